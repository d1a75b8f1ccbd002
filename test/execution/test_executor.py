"""The executor's promises hold under any sequence of requests, faults and steps of the clock."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
from cranes import SCALE
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from hypothesis.stateful import run_state_machine_as_test as run_machine
from lift_bench import Bench

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution import executor
from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.request import Lift
from crane_trajectory_planner.execution.states import State
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.site import Cylinder

CRANE = replace(SCALE, max_wind_speed=15.0)
RIG = Rig(CRANE, Load())
# Every lift takes an axis to the very end of its range, where a careless ramp would pass it.
HOME = (0.5, 7.0, 0.8)
TARGETS = [(0.5, 7.5, 0.8), (0.5, 7.0, 0.3), (0.52, 7.5, 0.3)]
CHOICES = {
    "replace_running_lift": st.booleans(),
    "command_horizon": st.sampled_from([0.0, 0.0, 4.0]),
    "damping": st.sampled_from([False, False, True]),
}
# A target, its settings, and the seconds that pass before anything else happens.
LIFT = st.tuples(
    st.sampled_from(TARGETS),
    st.fixed_dictionaries(CHOICES),
    st.sampled_from([2.5, 1.5, 3.5, 4.5, 0.7, 0.1]),
)
AXIS = st.sampled_from(range(3))
INJECTED = "injected by the test"


class CountingLift(Lift):
    """Counts how often it is given an outcome."""

    outcomes = 0

    def __setattr__(self, name, value):
        if name == "outcome" and value is not None:
            self.outcomes += 1
        super().__setattr__(name, value)


def broken(*_, **__):
    raise RuntimeError(INJECTED)


class Operator(RuleBasedStateMachine):
    """Does anything to the crane at any time, and adds the executor's states to `visited`."""

    def __init__(self, visited):
        super().__init__()
        self.visited = visited

    @initialize(lag=st.sampled_from([0.0, 0.1]), pace=st.sampled_from([1, 4]), lift=LIFT)
    def switch_on(self, lag, pace, lift):
        self.bench = Bench(HOME, CRANE, lag=lag, pace=pace)
        self.executor, self.crane = self.bench.executor, self.bench.crane
        self.true_encoders, self.lifts = self.bench.encoders, []
        self.bench.run_for(2.0)
        self.request(lift)

    def run(self, seconds):
        """Step the crane, and check each command as it is sent."""
        for _ in range(max(round(seconds / 0.05), 1)):
            latched, known = self.executor.latch, len(self.bench.controllers.sent)
            self.bench.step()
            self.visited.add(self.executor.state)
            assert not (latched and self.executor.state in (State.PLANNING, State.STARTING))
            for sent_at, command in self.bench.controllers.sent[known:]:
                assert_keeps_the_limits(command, sent_at)
                assert command.is_stop or not latched

    # Requests

    @rule(lift=LIFT)
    def request(self, lift):
        (target, choices, after), latched = lift, self.executor.latch
        here = np.clip(np.round(self.crane.position, 4), *RIG.joint_range)
        self.lifts.append(self.bench.submit(here, target, stop_latency=1.5, **choices))
        if latched:
            assert self.lifts[-1].outcome.code == Code.LATCHED
        self.run(after)

    @precondition(lambda self: not self.executor.lift)
    @rule(lift=LIFT)
    def start_afresh(self, lift):
        """Clear the way for a lift, since few would begin otherwise."""
        self.mend()
        self.run(0.5)
        self.executor.reset()
        self.executor.reset()
        self.crane.set_swing((0.0, 0.0))
        self.run(1.5)
        self.request(lift)

    @precondition(lambda self: self.executor.motion)
    @rule(goal=st.sampled_from(TARGETS))
    def replace_the_lift(self, goal):
        self.request((goal, {"replace_running_lift": True}, 0.05))

    @precondition(lambda self: self.executor.motion)
    @rule(goal=st.sampled_from(TARGETS), after=st.sampled_from([0.05, 0.5, 2.5]))
    def change_the_course(self, goal, after):
        damping = self.executor.motion.settings.damping
        choices = {"change_in_flight": True, "change_delay": 1.0, "damping": damping}
        self.request((goal, choices, after))

    @precondition(lambda self: self.lifts)
    @rule(age=st.integers(1, 2))
    def cancel(self, age):
        self.executor.cancel(self.lifts[-age:][0])

    @rule()
    def stop(self):
        self.executor.stop()
        assert self.executor.latch

    @rule()
    def reset(self):
        assert self.executor.reset() == (self.executor.latch is None)

    @rule(seconds=st.sampled_from([0.05, 0.3, 1.0, 4.0]))
    def wait(self, seconds):
        self.run(seconds)

    # Faults

    @rule(axis=AXIS, fault=st.sampled_from(["stall", "slow", "fast", "refuse", "abort", "vanish"]))
    def fail_an_axis(self, axis, fault):
        controller = self.crane.controllers[axis]
        self.crane.drives[axis].stalled |= fault == "stall"
        controller.refusing |= fault == "refuse"
        controller.speed_scale = {"slow": 0.5, "fast": 1.3}.get(fault, controller.speed_scale)
        if fault in ("abort", "vanish"):
            getattr(controller, fault)()
        self.run(0.5)

    @rule(fault=st.sampled_from(["stale", "one zero", "zeros", "no swing", "knock", "gust"]))
    def disturb_the_sensors(self, fault):
        bench, crane = self.bench, self.crane
        crane.joint_states_stale |= fault == "stale"
        if fault in ("one zero", "zeros"):
            bench.encoders = lambda *_: dict.fromkeys(range(3), (0.0, 0.0))
            self.run(0.05 if fault == "one zero" else 0.5)
            bench.encoders = self.true_encoders
        elif fault == "no swing":
            crane.sensor.failure = "silent"
        elif fault == "knock":
            crane.knock(0.0, 0.08)
        elif fault == "gust" and self.executor.motion:  # It bars all lifts for a minute.
            bench.sensors.observe_wind(20.0)
        self.run(0.8)

    @rule(radius=st.sampled_from([5.0, 7.2, 7.45]))
    def drop_a_zone(self, radius):
        centre = radius * np.cos(HOME[0]), radius * np.sin(HOME[0])
        self.executor.zones.update([Cylinder("post", centre, 0.02, 6.4, None, "load")], [])
        self.run(0.3)

    @precondition(lambda self: self.executor.state is State.MOVING)
    @rule(seconds_left=st.sampled_from([2.0, 1.2, 0.6]), pace=st.sampled_from([1.0, 1.3]))
    def jump_the_clock_near_the_end(self, seconds_left, pace):
        for controller in self.crane.controllers:
            controller.speed_scale = pace
        self.run(self.executor.motion.time_left - seconds_left)
        self.step_the_clock(30.0)

    @rule(seconds=st.sampled_from([0.1, 2.0]), with_a_stop=st.booleans())
    def lose_commands(self, seconds, with_a_stop):
        if with_a_stop:
            self.executor.stop()
        with patch.object(self.bench.controllers, "_start_goals"):
            self.run(seconds)

    @rule(call=st.sampled_from(["send", "status"]))
    def raise_an_error(self, call):
        with patch.object(self.bench.controllers, call, broken):
            self.run(0.1)

    @rule(seconds=st.sampled_from([-30.0, -0.04, 0.3, 0.9, 30.0]))
    def step_the_clock(self, seconds):
        if self.crane.time + seconds > 1:
            self.crane.jump_clock(seconds)
        self.run(0.1)

    @rule()
    def mend(self):
        self.crane.joint_states_stale, self.crane.sensor.failure = False, None
        self.executor.zones.update([], ["post"])
        for drive, controller in zip(self.crane.drives, self.crane.controllers, strict=True):
            drive.stalled = controller.refusing = False
            controller.speed_scale = 1.0
            controller.reappear()

    # Promises

    @invariant()
    def each_lift_has_one_outcome_or_is_still_open(self):
        assert all(lift.outcomes <= 1 for lift in self.lifts)
        still_open = [lift for lift in self.lifts if not lift.outcome]
        assert len(still_open) <= 2
        assert (self.executor.lift is None) == (not still_open)

    @invariant()
    def no_error_arises_inside(self):
        for outcome in [self.executor.latch, *(lift.outcome for lift in self.lifts)]:
            if outcome and "unexpected" in outcome.message:
                assert INJECTED in outcome.message

    def teardown(self):
        """Whatever happened, a crane that works again comes to rest, and stays there."""
        if not hasattr(self, "bench"):
            return
        self.mend()
        resting_for = 0
        for _ in range(90):
            self.run(1.0)
            at_rest = np.abs([each[1] for each in self.bench.history[-20:]]).max() < 1e-4
            resting_for = resting_for + 1 if at_rest and not self.executor.busy else 0
            if resting_for == 3:
                break
        assert resting_for == 3
        assert [lift.outcomes for lift in self.lifts] == [1] * len(self.lifts)
        assert self.executor.reset()
        assert self.executor.state is State.IDLE


def assert_keeps_the_limits(command, sent_at):
    trajectory = command.trajectory
    time = np.arange(max(sent_at - command.start, 0.0), command.end - command.start + 0.02, 0.01)
    lowest, highest = RIG.joint_range
    assert np.all((lowest - 1e-6 <= trajectory(time)) & (trajectory(time) <= highest + 1e-6))
    for order, limit in enumerate((RIG.max_speed, RIG.max_acceleration, RIG.max_jerk), start=1):
        assert np.all(np.abs(trajectory(time, order)) <= 1.001 * limit)
    assert np.abs([trajectory.velocity[-1], trajectory.acceleration[-1]]).max() < 1e-9


def test_outcomes_limits_latch_and_rest_hold_whatever_happens(monkeypatch):
    monkeypatch.setattr(executor, "Lift", CountingLift)
    seeded = settings(
        derandomize=True,
        database=None,
        max_examples=60,
        phases=[Phase.generate],
        stateful_step_count=20,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    visited = set()
    run_machine(lambda: Operator(visited), settings=seeded)
    assert visited == set(State)
