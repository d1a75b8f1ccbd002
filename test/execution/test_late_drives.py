"""Supervision expects the response of the drives that the crane's file describes."""

import numpy as np
import pytest
from cranes import SCALE
from late_drives import NONE, late
from lift_bench import FAR, QUICK, START, Bench

from crane_trajectory_planner import LiftPath, Load, plan_lift
from crane_trajectory_planner.dynamics.drives import DriveModel, response_to
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.commands.ramp import ramped
from crane_trajectory_planner.execution.faults import Fault
from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.request import Approved
from crane_trajectory_planner.model.values import TROLLEY

# Each is much later than `max_lag`, which would catch it if its file did not say so.
CRANES = {
    "late": late(SCALE, (0.3, 0.7, 0.2), (0.6, 0.5, 0.1)),
    "dead time alone": late(SCALE, (0.0, 1.0, 0.2), NONE),
    "dead band": late(SCALE, (0.3, 0.7, 0.2), (0.6, 0.5, 0.1), dead_band=0.25),
}
LATE, ACROSS = CRANES["late"], (1.0, 3.0, 2.5)
each_crane = pytest.mark.parametrize("crane", CRANES.values(), ids=CRANES)


@each_crane
@pytest.mark.parametrize("horizon", [0.0, 9.0])
def test_a_crane_that_is_as_late_as_its_file_says_raises_no_fault(crane, horizon):
    bench = Bench(crane=crane)
    lift = bench.submit(START, ACROSS, command_horizon=horizon)
    message = bench.finish(lift, Code.OK)
    assert (bench.faults, lift.progress.warning) == ([], "")
    assert len(bench.controllers.sent) > 1 or not horizon
    if dead_band := lift.plan.verification.dead_band:
        assert dead_band.miss > 0.05
        assert f"the hook ends {dead_band.miss:.3f} m from its target" in message
    else:
        assert bench.crane.position == pytest.approx(ACROSS, abs=1e-6)
        assert bench.swing_left <= 0.01


def test_a_crane_that_is_much_later_is_a_tracking_error():
    bench = Bench(crane=LATE, lag=0.8)
    message = bench.finish(bench.submit(START, FAR), Code.TRACKING_ERROR)
    assert "more than its crane states" in message


def test_a_drive_that_makes_up_for_its_dead_band_arrives_too():
    bench = Bench(crane=CRANES["dead band"])
    for drive in bench.crane.drives:
        drive.min_speed = 0.0
    assert "is 0.000 m from its target" in bench.finish(bench.submit(START, ACROSS), Code.OK)


def test_a_miss_beyond_the_predicted_one_is_no_success():
    bench = Bench(crane=late(SCALE, dead_band=0.05))
    bench.crane.drives[TROLLEY].min_speed = 0.075
    bench.finish(bench.submit(START, (0.5, 1.3, 2.0)), Code.TRACKING_ERROR)


@each_crane
def test_a_cancel_gets_a_verified_stop_and_the_lift_resumes(crane):
    bench = Bench(crane=crane)
    lift = bench.cruising()
    bench.executor.cancel(lift)
    assert "verified stop" in bench.finish(lift, Code.CANCELED)
    assert bench.crane.position[TROLLEY] < 3
    bench.run_for(3)
    if not crane.trolley.min_speed:
        assert bench.moved_smoothly()
        assert bench.swing_left <= 0.02
    bench.crane.set_swing((0, 0))
    bench.run_for(10)
    bench.finish(bench.submit(START, FAR, resume=True), Code.OK)
    assert bench.faults == [Fault.CANCEL]


@each_crane
def test_a_stalled_axis_is_caught_and_one_ramp_stops_the_others(crane):
    bench = Bench(crane=crane)
    lift = bench.submit(START, ACROSS)
    bench.run_until(lambda: bench.crane.position[TROLLEY] > 1.6)
    bench.crane.drives[TROLLEY].stalled = True
    message = bench.finish(lift, Code.TRACKING_ERROR)
    bench.run_for(5)
    assert message.startswith("trolley")
    assert Fault.STOP_MISSED not in bench.faults
    assert sum(command.is_stop for _, command in bench.controllers.sent) == 1


def test_the_swing_that_a_ramp_leaves_is_predicted_from_the_response():
    bench = Bench(crane=LATE)
    bench.crane.sensor.failure = "silent"
    lift = bench.cruising()
    bench.executor.report_error(RuntimeError("a bug"))
    message = bench.finish(lift, Code.INTERNAL)
    bench.run_for(3)
    predicted = float(message.split("a swing of ")[1].split()[0])
    assert predicted == pytest.approx(bench.swing_left, rel=0.05)
    assert bench.moved_smoothly()


def test_a_controller_that_missed_the_stop_is_still_caught():
    bench = Bench(crane=LATE)
    lift = bench.cruising()
    with bench.commands_lost():
        bench.executor.cancel(lift)
    bench.finish(lift, Code.TRACKING_ERROR)
    assert bench.crane.position[TROLLEY] < 3.5


def test_an_approved_plan_runs_after_a_lead_in():
    plan = plan_lift(LiftPath([START, ACROSS]), LATE, QUICK)
    bench = Bench(np.add(START, (0, 0.005, 0)), crane=LATE)
    approved = Approved(plan.trajectory, plan.operations)
    bench.finish(bench.submit(START, ACROSS, approved=approved), Code.OK)
    assert bench.swing_left <= 0.01


def test_from_any_instant_the_axes_keep_their_limits_under_a_ramp():
    rig, path = Rig(LATE, Load()), LiftPath([(0.5, 6.5, 2.0), (0.5, 7.5, 2.0), (0.5, 7.5, 1.5)])
    lift = Command(0.0, plan_lift(path, LATE, QUICK).trajectory, drives=DriveModel.of(LATE))
    for now in np.linspace(0, lift.end, 40):
        ramp = ramped(lift, now, now + 0.1, rig, {})
        time = np.linspace(now, ramp.end + 1, 300)
        axes = response_to(ramp.trajectory, LATE).derivatives(time - ramp.start, 3)
        assert ramp.expected(time) == pytest.approx(axes[0], abs=1e-4)
        assert ramp.expected(now) == pytest.approx(lift.expected(now), abs=1e-4)
        assert ramp.position(time)[:, TROLLEY].max() <= 7.5 + 1e-6
        assert (np.abs(axes[1]) <= 1.002 * rig.max_speed).all()
        assert (np.abs(axes[2]) <= 1.01 * rig.max_acceleration).all()
