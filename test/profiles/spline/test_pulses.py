"""A short move's first guess, as pulses of speed half a period apart."""

import pytest
from cranes import SCALE, path_in_degrees
from lifts import quickest

from crane_trajectory_planner.profiles.spline.searches import along_leg


@pytest.fixture
def guesses(monkeypatch):
    found, original = [], along_leg.pulses_of
    monkeypatch.setattr(
        along_leg, "pulses_of", lambda *args: found.append(original(*args)) or found[-1]
    )
    return found


@pytest.mark.parametrize(("goal", "count"), [((0, 3.15, 4), 2), ((20, 3, 4), 3)])
def test_the_pulses_take_about_as_long_as_the_quickest_motion(goal, count, guesses):
    plan = quickest(path_in_degrees((0, 3, 4), goal), SCALE)

    (pulses,) = guesses
    assert pulses.number == count
    assert pulses.duration == pytest.approx(plan.duration, rel=0.03)


@pytest.mark.parametrize(
    ("goal", "options"), [((0.2, 3, 4), {}), ((0, 3.16, 4), {"rope_tolerance": 0.05})]
)
def test_no_pulses_are_guessed_where_their_number_is_not_clear(goal, options, guesses):
    quickest(path_in_degrees((0, 3, 4), goal), SCALE, **options)

    assert guesses == [None]
