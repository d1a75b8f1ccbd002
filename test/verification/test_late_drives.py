"""Anybody's commands are judged by the drives' response, and once more with their dead band."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from cranes import SCALE
from late_drives import NONE, driven, late, swung
from simulated import START, smooth_move

from crane_trajectory_planner import (
    LiftPath,
    Load,
    Options,
    Trajectory,
    plan_lift,
    plan_stop,
    read_plan,
    simulate,
    verify,
    write_plan,
)
from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.plan import DeadBand
from crane_trajectory_planner.model.site import Box, Site
from crane_trajectory_planner.planning.commands import lift_commands

WITH_BAND = "with the drives' dead band"
FASTEST = Options(optimizer="sweep", select="fastest", workers=1)
PATH = LiftPath([START, (0.5, 3.0, 4.0), (0.9, 3.0, 4.0), (0.9, 3.0, 3.5)])


def checks(command, crane):
    return {check.name: check for check in verify(command, crane).checks}


def test_the_swing_is_that_of_the_response_with_its_whole_tail():
    command, crane = smooth_move((0.3, 0.6, 0), 6), late(SCALE, lags=(1.0, 0.5, 0.0))
    time, joints = driven(command, crane, longer=25, step=0.01)
    left = swung(time, joints, crane)[1][time > 21].max()
    assert math.degrees(verify(command, crane).residual_swing) == pytest.approx(left, rel=0.01)
    assert math.degrees(verify(command, SCALE).residual_swing) > 1.3 * left


def test_limits_bind_the_response_at_its_own_time():
    command = smooth_move((0, 0.3, 0), 2.5)
    ideal = checks(command, SCALE)["trolley acceleration"]
    delayed = checks(command, late(SCALE, lags=NONE))["trolley acceleration"]
    assert (delayed.value, delayed.time) == pytest.approx((ideal.value, ideal.time + 0.2))
    assert not delayed.passed
    assert checks(command, late(SCALE, lags=(0, 1.0, 0)))["trolley acceleration"].passed


def test_a_command_beyond_the_speed_limit_fails_though_the_axis_keeps_it():
    found = checks(smooth_move((0, 0.6, 0), 4), late(SCALE, lags=(0, 1.0, 0)))
    assert found["trolley speed"].passed
    assert not found["trolley command speed"].passed


def test_a_command_beyond_the_range_fails_though_the_axis_keeps_it():
    crane, moves = late(SCALE), [smooth_move((0, 0.25, 0), 4, (0, 7.0, 3))]
    moves.append(smooth_move((0, 0.25, 0), 4, moves[0].position[-1]))
    found = checks(lift_commands(Trajectory.joined(moves), DriveModel.of(crane), ()), crane)
    assert not found["trolley command maximum"].passed
    assert found["trolley maximum"].value <= 7.5 + 1e-5


def test_rounded_positions_alone_prove_no_more_on_late_drives():
    move = smooth_move((0.3, 0.6, 0.2), 12)
    found = checks(Trajectory.fitted(move.time, move.position.round(4)), late(SCALE))
    assert {name for name, check in found.items() if not check.passed} <= {"residual swing"}


def test_not_checked_says_which_drives_are_modelled():
    unchecked = verify(smooth_move((0, 0.1, 0), 9), late(SCALE, (0.1, 0, 0), NONE)).unchecked
    assert "lag and dead time of trolley, hoist: the crane states none" in unchecked
    assert not any("follow exactly" in each for each in unchecked)


@pytest.mark.parametrize("lags", [(0.3, 0.2, 0.1), NONE])
def test_the_dead_bands_miss_and_swing_are_those_of_an_integration_and_the_simulator(lags):
    crane = late(SCALE, lags=lags, dead_band=0.15)
    plan = plan_lift(PATH, crane, FASTEST)
    stated, run = plan.verification.dead_band, simulate(plan)
    time, joints = driven(plan.trajectory, crane, longer=6, step=0.0005)
    hook = kinematics_of(crane).hook
    assert stated.miss == pytest.approx(math.dist(hook(joints[-1]), hook(PATH.positions[-1])), 0.01)
    assert run.trajectory.position[-1] == pytest.approx(joints[-1], abs=5e-5)
    assert stated.residual_swing == pytest.approx(run.residual_swing, rel=0.02)
    assert stated.deviation > stated.miss > 0.005
    if any(lags):
        left = swung(time[::10], joints[::10], crane)[1][time[::10] > plan.duration + 2].max()
        assert math.degrees(stated.residual_swing) == pytest.approx(left, rel=0.03)


def test_the_figures_are_in_the_notes_and_the_file_once_and_a_stop_has_its_own(tmp_path):
    plan = plan_lift(PATH, late(SCALE, dead_band=0.1), FASTEST)
    write_plan(plan, tmp_path, report=False)
    stated, stop = plan.verification.dead_band, plan_stop(plan, 2.0)
    data = json.loads((tmp_path / "plan.json").read_text())["verification"]["dead_band"]
    assert (data["miss"], data["residual_swing"]) == (stated.miss, stated.residual_swing)
    assert read_plan(tmp_path).notes == (f"with the drives' dead band, {stated}",)
    assert stop.notes == (f"with the drives' dead band, {stop.verification.dead_band}",)
    assert any(str(stated) in each for each in plan.verification.unchecked)


def test_a_move_too_small_to_start_the_drive_is_named():
    path = LiftPath([START, (0.5, 2.5, 4.0), (0.8, 2.5, 4.0), (0.8, 2.51, 4.0)])
    plan = plan_lift(path, late(SCALE, NONE, NONE, dead_band=0.1), FASTEST)
    assert plan.verification.dead_band.idle_axes == ("trolley",)
    assert "a move of the trolley is too slow to start it" in plan.notes[-1]


def there_and_quickly_back(axis, start, distance, back_in=6):
    there = smooth_move(np.eye(3)[axis] * distance, 60, start)
    return Trajectory.joined(
        [there, smooth_move(np.eye(3)[axis] * -distance, back_in, there.position[-1])]
    )


def failures(command, crane, options=None):
    return [check.name for check in verify(command, crane, None, options).failures]


def test_an_end_stop_that_the_dead_band_would_hit_fails():
    command = there_and_quickly_back(1, (0, 7.4, 3), -0.5)
    assert "trolley maximum" not in failures(command, late(SCALE))
    assert f"trolley maximum {WITH_BAND}" in failures(command, late(SCALE, dead_band=0.1))


def test_an_overload_that_the_dead_band_would_cause_fails():
    # The slow way in is lost in the band, so the way out ends 0.5 m too far.
    command, options = there_and_quickly_back(1, (0, 4.8, 3), -0.5), Options(load=Load(mass=100))
    crane = replace(SCALE, load_chart=LoadChart(((5.0, 100.0), (7.5, 60.0)), includes_hook=False))
    assert not any("radius" in name for name in failures(command, late(crane), options))
    assert any("radius" in name for name in failures(command, late(crane, dead_band=0.1), options))


@pytest.mark.parametrize(("lost", "passes"), [(0.08, True), (0.2, False)])
def test_a_load_may_land_a_little_early_and_no_more(lost, passes):
    # The slow way up is lost in the band, so the way down ends too low.
    command = there_and_quickly_back(2, (0, 3, 6), -lost, back_in=2)
    crane = replace(late(SCALE, NONE, NONE, dead_band=0.1), ground_height=SCALE.jib_height - 6)
    assert verify(command, crane).dead_band.miss > 0.8 * lost
    assert (f"load height {WITH_BAND}" not in failures(command, crane)) == passes


def test_a_rope_that_the_dead_band_would_take_through_a_thin_zone_fails():
    command = there_and_quickly_back(1, (0, 4, 3), -0.5)
    wire = Box(name="wire", center=(4.3, 0, SCALE.jib_height - 1), size=(0.02, 4, 0.02))
    options, name = Options(site=Site(zones=(wire,))), "clearance to zone 'wire'"
    assert name not in failures(command, late(SCALE), options)
    assert f"{name} {WITH_BAND}" in failures(command, late(SCALE, dead_band=0.1), options)


def test_a_dead_band_that_would_leave_no_rope_is_refused():
    with pytest.raises(InfeasibleError, match="hoist's dead band"):
        verify(there_and_quickly_back(2, (0, 3, 0.4), 0.6), late(SCALE, dead_band=0.1))


def test_a_lift_that_goes_nowhere_takes_no_time_and_misses_nothing():
    plan = plan_lift(LiftPath([START]), late(SCALE, dead_band=0.1), FASTEST)
    assert (plan.duration, plan_stop(plan, 0.0).duration) == (0, 0)
    assert plan.verification.dead_band == DeadBand(0.0, 0.0, 0.0)
