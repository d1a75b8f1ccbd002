from math import radians

import numpy as np
import pytest
from cranes import path_in_degrees

from crane_trajectory_planner.errors import OptionError, OverloadError
from crane_trajectory_planner.files.crane import built_in_cranes, read_crane
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.planning import plan_lift

# Hook height in m, slew in rpm, hoist at full load in m/min, and the load in t at 40 m.
DATASHEETS = {
    "terex-sk415-20": (65.5, 0.9, 16.8, 6.9),
    "liebherr-172-ec-b-8": (49.0, 0.8, 29, 2.9),
    "liebherr-125-ec-b-6": (55.8, 0.8, 26, 2.27),
    "terex-ctt-222-10": (73.9, 0.7, 18, 3.85),
    "potain-md-1600": (91.6, 0.6, 25.5, 40),
}


def plan_across(crane, radius, mass):
    """Lift from the ground at the mast to the top, slew, go out to `radius`, and set down."""
    inner, (short, long) = crane.trolley.range[0], crane.hoist.range
    # A slewing load leans outwards, which at the chart's very radius would be an overload.
    rows = [(0, inner, long), (0, inner, short), (0, radius - 2, short), (170, radius - 2, short)]
    path = path_in_degrees(*rows, (170, radius, short), (170, radius, long))
    options = Options(optimizer="sweep", select="fastest", workers=1, load=Load(mass=mass))
    plan = plan_lift(path, crane, options)
    assert plan.verification.passed
    assert crane.flexibility or plan.verification.residual_swing <= radians(0.01)
    assert plan.trajectory.position[-1] == pytest.approx(path.positions[-1])
    return plan


def test_each_file_is_called_after_its_crane():
    assert set(DATASHEETS) < set(built_in_cranes())
    assert all(read_crane(name).name == name for name in built_in_cranes())


@pytest.mark.parametrize("name", DATASHEETS)
def test_published_figures_have_their_source_and_the_others_are_marked(name):
    crane = read_crane(name)
    figures = (
        crane.jib_height - crane.hoist.range[0],
        crane.slew.max_speed * 30 / np.pi,
        crane.hoist.speed_by_load[-1][1] * 60,
        crane.load_chart.capacity(40) / 1000,
    )
    assert figures == pytest.approx(DATASHEETS[name])
    assert crane.hoist.speed_by_load[-1][0] == crane.load_chart.rows[0][1]
    assert crane.trolley.range[1] == crane.load_chart.rows[-1][0]
    assert "pages" in crane.source
    for unpublished in ("accelerations", "jerks", "swing", "hook block", "wind", "inertia"):
        assert unpublished in " ".join(crane.assumptions)


@pytest.mark.parametrize("name", built_in_cranes())
def test_an_empty_hook_crosses_the_whole_range(name):
    crane = read_crane(name)
    plan = plan_across(crane, crane.trolley.range[1], 0)
    assert len(plan.operations) == 5


@pytest.mark.parametrize("row", [0, -1], ids=["full load", "tip load"])
@pytest.mark.parametrize("name", DATASHEETS)
def test_a_load_at_capacity_goes_out_to_its_radius(name, row):
    crane = read_crane(name)
    radius, capacity = crane.load_chart.rows[row]
    plan = plan_across(crane, radius, capacity)
    speed = next(speed for load, speed in crane.hoist.speed_by_load if load >= capacity)
    assert np.abs(plan.trajectory.velocity[:, 2]).max() <= speed * 1.001


@pytest.mark.parametrize("name", DATASHEETS)
def test_an_overload_and_an_unstated_mass_are_refused(name):
    crane = read_crane(name)
    radius, capacity = crane.load_chart.rows[-1]
    with pytest.raises(OverloadError):
        plan_across(crane, radius, capacity * 1.01)
    with pytest.raises(OptionError, match="load_mass"):
        plan_across(crane, radius, None)
