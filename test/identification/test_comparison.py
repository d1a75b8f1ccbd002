from dataclasses import replace
from math import degrees, tau

import numpy as np
import pytest
from cranes import ELASTIC, SCALE, path_in_degrees
from late_drives import late
from logs import ANGLES, JOINTS, QUICK, as_log, logged, short_plan

from crane_trajectory_planner import InputError, Load, plan_lift, plan_stop
from crane_trajectory_planner.identification.comparison import compared
from crane_trajectory_planner.model.flexibility import Flexibility, Twist
from crane_trajectory_planner.model.log import COMMANDS, SWING


def comparison(rows, plan=None, without=()):
    return compared(plan or short_plan(), as_log(rows, without))


def kinds(result):
    return [cause.kind for cause in result.causes]


def in_sequence(*parts):
    rows = np.vstack(parts)
    rows[:, 0] = 0.05 * np.arange(len(rows))
    return rows


def rest_at(row, seconds):
    rows = np.tile(row, (20 * seconds, 1))
    rows[:, ANGLES] = np.random.default_rng(1).normal(0, 0.001, (len(rows), 2))
    return rows


def test_a_lift_that_went_as_planned_is_found_among_other_motion():
    lift = logged()
    result = comparison(in_sequence(lift[::-1], rest_at(lift[0], 7), lift))
    assert result.start == pytest.approx(0.05 * len(lift) + 7, abs=0.002)
    assert (result.causes, result.unchecked) == ((), ())
    assert max(axis.max_error for axis in result.axes) < 1e-4
    assert result.swing.measured_peak == pytest.approx(result.swing.planned_peak, rel=0.05)
    assert degrees(result.swing.measured_residual) < 0.1


def test_of_two_runs_the_first_is_compared_and_the_other_is_named():
    lift = logged()
    result = comparison(in_sequence(lift, lift[::-1], lift), without=SWING)
    assert result.start == pytest.approx(0, abs=0.002)
    assert f"also starts at {0.1 * len(lift):.0f} s" in result.notes[0]


def test_a_wrong_length_is_named_with_its_size():
    result = comparison(logged(rope_error=0.1))
    assert kinds(result) == ["pendulum length"]
    assert float(result.causes[0].message.split(" or ")[1].split("%")[0]) == pytest.approx(
        10, abs=1
    )


def test_a_late_drive_is_named_with_or_without_its_command():
    rows = logged(replace(short_plan(), crane=late(SCALE, (0, 0.25, 0), (0, 0.1, 0))))
    for without in (SWING, SWING + COMMANDS):
        result = comparison(rows, without=without)
        assert [axis.delay.value for axis in result.axes] == pytest.approx([0, 0.35, 0], abs=0.01)
        assert kinds(result) == ["late drive"]
        assert "trolley drive is late" in result.causes[0].message


def test_a_dead_time_that_all_drives_share_needs_the_commands():
    rows = logged(replace(short_plan(), crane=late(SCALE, (0.2,) * 3, (0,) * 3)))
    assert kinds(comparison(rows, without=SWING)) == ["late drive"] * 3
    blind = comparison(rows, without=SWING + COMMANDS)
    assert (blind.causes, blind.start) == ((), pytest.approx(0.2, abs=0.01))
    assert "no commands were logged" in blind.unchecked[0]


def test_drives_that_are_as_late_as_their_file_says_are_no_cause():
    plan = short_plan(late(SCALE))
    assert comparison(logged(plan), plan).causes == ()


@pytest.mark.parametrize(
    ("wiring", "words"),
    [
        ([[-1, 0], [0, 1]], "wrong sign for the radial angle"),
        ([[1, 0], [0, -1]], "wrong sign for the tangential angle"),
        ([[0, 1], [1, 0]], "swapped"),
    ],
)
def test_a_sensor_s_wrong_sign_is_named(wiring, words):
    rows = logged()
    rows[:, ANGLES] = rows[:, ANGLES] @ wiring
    [cause] = comparison(rows).causes
    assert (cause.kind, words in cause.message) == ("sensor sign", True)


def test_a_mode_that_is_off_is_named_and_so_is_one_that_the_file_lacks():
    path = path_in_degrees((0, 45, 8), (10, 45, 8))
    twisting = replace(
        ELASTIC, flexibility=Flexibility(Twist(0.2, 0.02, 2e7), rope=ELASTIC.flexibility.rope)
    )
    options = replace(QUICK, load=Load(mass=2000))
    for crane, words in (
        (twisting, "rings at 0.24"),
        (replace(ELASTIC, flexibility=None), "lacks: a twist"),
    ):
        plan = plan_lift(path, crane, options)
        result = comparison(logged(replace(plan, crane=twisting), frequency_error=0.2), plan)
        assert result.causes[0].kind == "structural mode"
        assert words in result.causes[0].message


def test_a_swing_at_the_start_is_named():
    plan = short_plan()
    rows = logged(replace(plan, options=replace(QUICK, initial_swing=(0.02, 0))))
    assert kinds(comparison(rows)) == ["initial swing"]


def test_joints_with_another_sign_or_zero_are_named_and_whole_turns_are_not():
    rows = logged()
    rows[:, 1:7] = rows[:, 1:7] * np.tile([1, 1, -1], 2) + np.tile([tau, -1.41, 1.91], 2)
    result = comparison(rows, without=SWING)
    assert kinds(result) == ["joint zero", "sensor sign"]
    assert "hoist_scale -1 and hoist_offset 1.91" in result.causes[1].message
    assert max(axis.max_error for axis in result.axes) < 1e-4


def test_a_stopped_lift_has_left_the_plan():
    assert kinds(comparison(logged(plan_stop(short_plan(), 6.0)), without=SWING)) == [
        "left the plan"
    ]


def test_a_glitch_and_what_a_short_log_lacks_are_listed():
    rows = logged()[:200]
    rows[100, JOINTS] = 0
    result = comparison(rows)
    assert result.causes == ()
    assert "impossible readings of the trolley are ignored: 1" in " ".join(result.notes)
    assert result.unchecked[0].endswith("the log ends earlier")


@pytest.mark.parametrize(
    "part", [slice(None, 90), slice(None, 110), slice(90, None), slice(60, 150)]
)
def test_a_part_of_one_long_move_is_found_where_it_is(part):
    plan = plan_lift(path_in_degrees((0, 3, 3), (60, 3, 3)), SCALE, QUICK)
    rows = logged(plan)[part]
    result = comparison(rows, plan)
    assert (result.start, result.causes) == (pytest.approx(-rows[0, 0], abs=0.01), ())


def test_a_dead_sensor_shows_no_swing_and_an_angle_that_ends_is_not_continued():
    rows = logged()
    rows[:, ANGLES] = 0
    dead = comparison(rows)
    assert (kinds(dead), dead.swing.measured_peak) == (["unexplained"], 0)
    rows = logged()
    rows[160:, 8] = np.nan
    cut = comparison(rows)
    assert (cut.causes, cut.swing.measured_residual) == ((), None)
    assert cut.unchecked[0].startswith("much of the swing")


def test_a_log_without_the_lift_is_refused():
    other = plan_lift(path_in_degrees((50, 4, 2), (50, 3, 2), (0, 3, 2)), SCALE, QUICK)
    for rows in (in_sequence(rest_at(logged()[0], 30)), logged(other)):
        with pytest.raises(InputError, match="the plan's lift is not in log"):
            comparison(rows)
