"""Lifts that run, and lifts that may not start."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cranes import SCALE
from lift_bench import FAR, NEAR, QUICK, START, Bench

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.request import Approved, Phase
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.site import Cylinder, Site
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.planning import plan_lift
from crane_trajectory_planner.simulation.sensor import SwingSensor


def approved(*points):
    plan = plan_lift(LiftPath(points), SCALE, QUICK)
    return Approved(plan.trajectory, plan.operations)


def test_a_lift_is_sent_once_and_succeeds_when_the_lagging_joints_have_arrived():
    bench, phases = Bench(lag=0.2), []
    lift = bench.submit(START, NEAR, (0.5, 1.2, 1.5), goal_tolerance=0.0005)
    bench.run_until(lambda: phases.append(lift.progress.phase) or lift.outcome)
    assert lift.outcome.code == Code.OK
    assert list(dict.fromkeys(phases)) == [Phase.PLANNING, Phase.MOVING, Phase.SETTLING]
    assert bench.crane.position == pytest.approx((0.5, 1.2, 1.5), abs=0.0005)
    assert (lift.progress.operation, lift.progress.fraction, lift.progress.time_left) == (1, 1, 0)
    assert len(bench.controllers.sent) == 1


def test_the_start_is_stamped_after_slow_planning():
    bench = Bench()
    bench.lift_worker.takes = 5.0
    bench.finish(bench.submit(START, NEAR), Code.OK)
    sent_at, command = bench.controllers.sent[0]
    assert sent_at > 105
    assert command.start - sent_at == pytest.approx(0.5, abs=0.05)


def test_nothing_to_do_is_a_success():
    bench = Bench()
    bench.finish(bench.submit(START), Code.OK)
    assert bench.crane.position == START


def test_a_crane_5_cm_from_the_start_is_refused_with_both_positions():
    bench = Bench((0.5, 1.05, 2.0))
    message = bench.finish(bench.submit(START, NEAR), Code.NOT_AT_START)
    assert "1.05 m" in message
    assert "trolley 1 m" in message
    assert not bench.controllers.sent
    assert bench.executor.latch is None


def test_a_crane_within_tolerance_starts_from_where_it_stands():
    bench = Bench((0.5, 1.005, 2.0))
    bench.finish(bench.submit(START, NEAR), Code.OK)
    assert bench.controllers.sent[0][1].trajectory.position[0].tolist() == [0.5, 1.005, 2.0]


def test_a_crane_that_is_moved_during_planning_is_refused():
    bench = Bench()
    bench.lift_worker.takes = 2.0
    lift = bench.submit(START, NEAR)
    bench.run_for(1.5)
    bench.crane.send(Trajectory.at_rest((0.5, 1.0, 2.1)))
    bench.finish(lift, Code.NOT_AT_START)
    assert not bench.controllers.sent


def test_a_wide_start_tolerance_allows_no_step_to_the_first_sample():
    bench, wide = Bench((0.5, 1.04, 2.0)), replace(QUICK, start_tolerance=0.1)
    lift = bench.submit(START, NEAR, options=wide, approved=approved(START, NEAR))
    bench.finish(lift, Code.OK)
    assert bench.controllers.sent[0][1].trajectory.position[0].tolist() == [0.5, 1.04, 2.0]
    assert bench.moved_smoothly()


def test_a_wide_start_tolerance_does_not_cover_a_crane_that_is_moved_during_planning():
    bench = Bench()
    bench.lift_worker.takes = 2.0
    lift = bench.submit(START, NEAR, options=replace(QUICK, start_tolerance=0.1))
    bench.run_for(1.5)
    bench.crane.send(Trajectory.at_rest((0.5, 1.0, 2.04)))
    assert "goal_tolerance" in bench.finish(lift, Code.NOT_AT_START)
    assert not bench.controllers.sent


def test_joint_states_that_are_not_required_still_count_once_they_come():
    bench = Bench((0.5, 3.0, 2.0))
    bench.lift_worker.takes = 2.0
    encoders, bench.encoders = bench.encoders, lambda *_: {}
    lift = bench.submit(START, NEAR, require_joint_states=False)
    bench.run_for(1)
    bench.encoders = encoders
    bench.finish(lift, Code.NOT_AT_START)
    assert not bench.controllers.sent


@pytest.mark.parametrize("position", [(0.5, 1.009, 2.0), (0.505, 0.996, 2.004)])
def test_the_way_to_an_approved_plan_s_first_sample_keeps_the_limits_and_leaves_no_swing(position):
    bench, motion = Bench(position), approved(START, NEAR)
    lift = bench.submit(START, NEAR, approved=motion)
    bench.finish(lift, Code.OK)
    assert bench.moved_smoothly()
    assert bench.swing_left <= 0.01
    assert "approved plan's start" in lift.plan.notes[0]
    sent, count = bench.controllers.sent[0][1].trajectory, len(motion.trajectory.time)
    assert sent.time[-count:] - sent.time[-count] == pytest.approx(motion.trajectory.time, abs=1e-9)
    for name in ("position", "velocity", "acceleration"):
        assert np.array_equal(getattr(sent, name)[-count:], getattr(motion.trajectory, name))


def test_a_moving_crane_is_refused():
    bench = Bench()
    bench.encoders = lambda at, _: {0: (at[0], 0.0), 1: (at[1], 0.0), 2: (at[2], 0.05)}
    assert "hoist" in bench.finish(bench.submit(START, NEAR), Code.NOT_AT_REST)


def test_commands_continue_from_an_encoder_that_has_counted_a_turn():
    bench = Bench((0.5 + math.tau, 1.0, 2.0))
    bench.finish(bench.submit(START, (0.7, 1.0, 2.0)), Code.OK)
    assert bench.crane.position[0] == pytest.approx(0.7 + math.tau)


def test_an_encoder_may_wrap_and_give_no_speeds():
    bench = Bench((3.0, 1.0, 2.0))
    bench.encoders = lambda at, _: {
        axis: (math.remainder(each, math.tau), math.nan) for axis, each in enumerate(at)
    }
    bench.finish(bench.submit((3.0, 1.0, 2.0), (3.4, 1.0, 2.0)), Code.OK)
    assert bench.crane.position[0] == pytest.approx(3.4)


@pytest.mark.parametrize("hoist", [{}, {2: (math.nan, 0.0)}], ids=["missing", "nan"])
def test_without_all_joint_states_nothing_moves_unless_they_are_not_required(hoist):
    bench = Bench()
    bench.encoders = lambda at, _: {0: (at[0], 0.0), 1: (at[1], 0.0), **hoist}
    assert "hoist" in bench.finish(bench.submit(START, NEAR), Code.NO_JOINT_STATES)
    assert not bench.controllers.sent
    bench.finish(bench.submit(START, NEAR, require_joint_states=False), Code.OK)
    assert bench.crane.position == pytest.approx(NEAR)


def test_a_second_lift_is_refused_while_one_runs():
    bench = Bench()
    lift = bench.cruising()
    assert bench.submit(START, NEAR).outcome.code == Code.BUSY
    bench.finish(lift, Code.OK)


def test_measured_wind_above_the_limit_refuses_a_lift_even_if_it_rises_during_planning():
    bench = Bench(crane=replace(SCALE, max_wind_speed=15.0))
    bench.lift_worker.takes = 2.0
    lift = bench.submit(START, NEAR)
    bench.run_for(1.5)
    bench.sensors.observe_wind(16.0)
    bench.finish(lift, Code.WIND)
    bench.run_for(61)
    bench.sensors.observe_wind(5.0)
    lift = bench.submit(START, NEAR)
    bench.finish(lift, Code.OK)
    assert lift.plan.options.wind == 5.0


def test_an_approved_plan_is_run_unchanged():
    bench, motion = Bench((0.5, 1.00005, 2.0)), approved(START, NEAR)
    bench.finish(bench.submit(START, NEAR, approved=motion), Code.OK)
    sent = bench.controllers.sent[0][1].trajectory
    for name in ("time", "position", "velocity", "acceleration"):
        assert np.array_equal(getattr(sent, name), getattr(motion.trajectory, name))


def test_an_approved_plan_without_its_operations_still_has_verified_stops():
    bench = Bench()
    lift = bench.cruising(approved=replace(approved(START, FAR), operations=()))
    bench.executor.cancel(lift)
    assert "verified stop" in bench.finish(lift, Code.CANCELED)
    assert bench.crane.position[1] < 3


def test_an_approved_plan_is_shifted_into_the_turn_of_the_encoder():
    bench = Bench((0.5 - math.tau, 1.0, 2.0))
    bench.finish(bench.submit(START, NEAR, approved=approved(START, NEAR)), Code.OK)
    assert bench.crane.position[0] == pytest.approx(0.5 - math.tau)


def test_an_approved_plan_must_suit_this_crane_and_this_site():
    motion = approved(START, FAR)
    slower = Bench(crane=replace(SCALE, trolley=replace(SCALE.trolley, max_speed=0.2)))
    assert "speed" in slower.finish(
        slower.submit(START, FAR, approved=motion), Code.VERIFICATION_FAILED
    )
    bench = Bench()
    silo = Cylinder("silo", (3 * math.cos(0.5), 3 * math.sin(0.5)), 0.2, 6.0)
    built_up = replace(QUICK, site=Site((silo,)))
    bench.finish(bench.submit(START, FAR, approved=motion, options=built_up), Code.KEEP_OUT)
    bench.finish(bench.submit(START, NEAR, approved=motion), Code.VERIFICATION_FAILED)
    assert not bench.controllers.sent + slower.controllers.sent


def test_an_approved_plan_that_starts_in_motion_is_refused():
    whole = approved(START, FAR).trajectory
    part = whole.between(5.0, whole.duration)
    bench = Bench(tuple(part.position[0]))
    lift = bench.submit(part.position[0], FAR, approved=Approved(part, ()))
    bench.finish(lift, Code.VERIFICATION_FAILED)


def test_an_approved_plan_whose_last_speed_a_controller_would_refuse_is_not_sent():
    bench, motion = Bench(), approved(START, NEAR)
    velocity = motion.trajectory.velocity.copy()
    velocity[-1, 1] = 1e-6
    creeping = replace(motion, trajectory=replace(motion.trajectory, velocity=velocity))
    lift = bench.submit(START, NEAR, approved=creeping)
    assert "trolley" in bench.finish(lift, Code.VERIFICATION_FAILED)
    assert not bench.controllers.sent


@pytest.mark.parametrize("planning_time", [0.0, 3.0], ids=["in time", "missed"])
def test_a_swinging_load_is_planned_for_at_its_phase(planning_time):
    bench = Bench(swing=np.radians([1, 1]))
    bench.lift_worker.takes = planning_time
    lift = bench.submit(START, FAR)
    bench.finish(lift, Code.OK)
    assert bench.lift_worker.ordered == (2 if planning_time else 1)
    assert bench.swing_left < 0.06


def test_a_crane_that_creeps_under_a_swinging_load_gets_the_time_to_come_back():
    bench = Bench(swing=np.radians([1, 1]))
    bench.lift_worker.takes = 0.8
    lift = bench.submit(START, NEAR, stop_latency=20.0)
    bench.run_until(lambda: bench.lift_worker.ordered)
    bench.crane.send(Trajectory.at_rest((0.5, 1.0, 2.009)))
    bench.run_until(lambda: bench.controllers.sent)
    bench.history.clear()
    bench.finish(lift, Code.OK)
    assert bench.moved_smoothly()


def test_a_load_that_is_knocked_during_planning_is_planned_for_again():
    bench = Bench((0.5, 3.0, 2.0))
    bench.lift_worker.takes = 1.5
    lift = bench.submit((0.5, 3.0, 2.0))
    bench.run_until(lambda: bench.lift_worker.ordered)
    bench.crane.knock(0.015, 0.0)
    bench.finish(lift, Code.OK)
    assert bench.swing_left < 0.06


def test_an_encoder_that_was_homed_does_not_spoil_the_estimate_of_the_swing():
    bench = Bench((0.5, 3.0, 2.0), swing=np.radians([1, 1]))
    true_encoders = bench.encoders
    bench.encoders = lambda _, speed: true_encoders(START, speed)
    bench.run_for(5)
    bench.encoders = true_encoders
    bench.run_for(1)
    bench.finish(bench.submit((0.5, 3.0, 2.0)), Code.OK)
    assert bench.swing_left < 0.06


def test_a_path_of_one_waypoint_settles_the_load():
    bench = Bench((0.5, 3.0, 2.0), swing=np.radians([1, -0.5]))
    bench.finish(bench.submit((0.5, 3.0, 2.0)), Code.OK)
    assert bench.swing_left < 0.06
    assert bench.crane.position == pytest.approx((0.5, 3.0, 2.0))


@pytest.mark.parametrize(
    "request_",
    [
        {"plan_for_swing": False},
        {"options": replace(QUICK, profile="bezier")},
        {"approved": Approved(Trajectory.at_rest(START), ())},
    ],
    ids=["switched off", "bezier", "approved"],
)
def test_a_swing_that_cannot_be_planned_for_is_refused(request_):
    bench = Bench(swing=np.radians([1, 0]))
    assert "swings by" in bench.finish(bench.submit(START, **request_), Code.NOT_AT_REST)
    assert not bench.controllers.sent


@pytest.mark.parametrize(("degrees", "failure"), [(4, None), (1, "frozen")])
def test_a_swing_beyond_the_limit_or_a_stuck_reading_is_refused(degrees, failure):
    bench = Bench(swing=np.radians([degrees, 0]))
    bench.run_for(0.2)
    bench.crane.sensor.failure = failure
    bench.finish(bench.submit(START, FAR), Code.NOT_AT_REST)
    assert not bench.controllers.sent


@pytest.mark.parametrize(("share", "code"), [(1, Code.OK), (2, Code.NOT_AT_REST)])
def test_a_constant_angle_is_no_swing_if_the_wind_explains_it(share, code):
    load = Load(mass=2000, area=4)
    bench, lean = Bench(), float(Rig(SCALE, load).wind_offset(10, START[2])) / START[2]
    bench.crane.sensor.read = lambda: [(bench.crane.time, share * lean, 0.0, 0.0, 0.0)]
    bench.sensors.observe_wind(10.0)
    bench.finish(bench.submit(START, NEAR, options=replace(QUICK, load=load)), code)


def test_sensor_noise_is_not_taken_for_swing():
    bench = Bench(sensor=SwingSensor(noise=math.radians(0.1), delay=0.1))
    bench.run_for(5)
    bench.finish(bench.submit(START, NEAR, plan_for_swing=False), Code.OK)


@pytest.mark.parametrize(("damping", "silence"), [(True, 2.5), (False, 1.5)])
def test_a_lift_just_after_start_up_waits_for_the_first_swing_reading(damping, silence):
    bench = Bench(swing=np.radians([1, 1]))
    bench.crane.sensor.failure = "silent"
    bench.crane.sensor.read()
    lift = bench.submit(START, FAR, damping=damping, stop_latency=2.0)
    bench.run_for(silence)
    bench.crane.sensor.failure = None
    bench.finish(lift, Code.OK)
    assert lift.plan.options.initial_swing
    assert bench.swing_left < 0.1


def test_damping_needs_a_swing_sensor():
    bench = Bench()
    bench.crane.sensor.failure = "silent"
    bench.run_for(1)
    bench.finish(bench.submit(START, NEAR, damping=True), Code.INVALID_OPTION)


@pytest.mark.parametrize("horizon", [0.0, 8.0])
def test_damping_takes_out_the_swing_that_a_wrong_rope_length_leaves(horizon):
    left = {}
    for damping in (False, True):
        bench = Bench((0.5, 2.0, 2.0), rope_error=0.15)
        lift = bench.submit((0.5, 2.0, 2.0), FAR, damping=damping, command_horizon=horizon)
        bench.finish(lift, Code.OK)
        assert bench.moved_smoothly()
        assert bench.crane.position == pytest.approx(FAR, abs=0.001)
        left[damping] = bench.swing_left
    assert left[True] < 0.1 < left[False]


def test_a_sensor_that_fails_under_damping_is_reported_and_the_lift_goes_on():
    bench = Bench(rope_error=0.15)
    lift = bench.cruising(damping=True)
    bench.crane.sensor.failure = "silent"
    assert "damping faded out" in bench.finish(lift, Code.OK)
