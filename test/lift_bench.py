"""The executor on a simulated crane, under a clock that the test moves."""

import contextlib
from concurrent.futures import Executor, Future

import numpy as np
from cranes import SCALE

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.executor import LiftExecutor
from crane_trajectory_planner.execution.faults import Fault, FaultReport
from crane_trajectory_planner.execution.loop import ControlLoop
from crane_trajectory_planner.execution.preparation.sequence import Workers
from crane_trajectory_planner.execution.request import Request
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.snapshot import ControllerStatus
from crane_trajectory_planner.execution.time_base import TimeBase
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.state import Swing
from crane_trajectory_planner.simulation.command import Command, RefusedError
from crane_trajectory_planner.simulation.crane import SimulatedCrane

START, NEAR, FAR = (0.5, 1.0, 2.0), (0.5, 1.2, 2.0), (0.5, 4.0, 2.0)
QUICK = Options(optimizer="sweep", select="fastest", workers=1)
TICK = 0.05


class Worker(Executor):
    """Finishes each job `takes` seconds after it was ordered, on the bench's steady clock."""

    def __init__(self, clock):
        self._clock, self._jobs, self.takes, self.ordered = clock, [], 0.0, 0

    def submit(self, work, /, *args, **kwargs):
        self.ordered += 1
        self._jobs.append((self._clock.steady, Future(), lambda: work(*args, **kwargs)))
        return self._jobs[-1][1]

    def run(self):
        while self._jobs and self._jobs[0][0] + self.takes <= self._clock.steady:
            _, future, work = self._jobs.pop(0)
            if not future.set_running_or_notify_cancel():
                continue
            try:
                future.set_result(work())
            except Exception as error:  # noqa: BLE001 - as a real executor does
                future.set_exception(error)


class Controllers:
    """The simulated controllers, with the answers that their actions would give.

    A command reaches them `latency` seconds after it is sent, rounded up to a tick.
    """

    def __init__(self, crane):
        self._crane, self.sent, self.answering = crane, [], True
        self.latency, self._in_transit = 0.0, []
        self.reset()

    def reset(self):
        self._goals, self._refused = {}, set()

    def send(self, command, now, lead):
        self.sent.append((now, command))
        stamp, time, states = command.dispatched(now, lead)
        whole = Command((0, 1, 2), stamp, time.tolist(), *states.tolist())
        self._in_transit.append((self._crane.time + self.latency, whole))
        self.deliver()

    def deliver(self):
        while self._in_transit and self._in_transit[0][0] <= self._crane.time + 1e-9:
            self._start_goals(self._in_transit.pop(0)[1])

    def _start_goals(self, whole):
        failed = self._failed()
        for controller in self._crane.controllers:
            if controller in failed:
                continue
            try:
                self._goals[controller] = controller.start_goal(whole.only(controller.axes))
            except RefusedError:
                self._refused.add(controller)
                with contextlib.suppress(KeyError):
                    controller.cancel(self._goals[controller])

    def status(self):
        absent = [each for each in self._crane.controllers if not each.present]
        faults = (
            *(FaultReport(Fault.CONTROLLER_LOST, "gone", each.axes) for each in absent),
            *(FaultReport(Fault.CONTROLLER_FAILED, "failed", each.axes) for each in self._failed()),
        )
        return ControllerStatus(self.answering and not self._refused, faults)

    def _failed(self):
        aborted = {c for c, goal in self._goals.items() if "VIOLATED" in goal.status.name}
        return self._refused | aborted


class Bench:
    """`encoders` turns the simulated joint sample into what the executor is told, if anything.

    The clock runs at `pace` times real time. `faults` lists those that the executor reacted to.
    """

    def __init__(self, position=START, crane=SCALE, load=None, pace=1, **simulation):
        self.crane = SimulatedCrane(Rig(crane, load or Load()), position, time=100.0, **simulation)
        self.clock, self.controllers = TimeBase(100.0, 0.0), Controllers(self.crane)
        self.lift_worker, self.stop_worker = Worker(self.clock), Worker(self.clock)
        self.faults = []
        self.zone_worker = Worker(self.clock)
        workers = Workers(self.lift_worker, self.stop_worker, self.zone_worker)
        self.executor = LiftExecutor(crane, workers, lambda each: self.faults.append(each.fault))
        self.loop = ControlLoop(self.executor, self.controllers, self.clock)
        self.sensors = self.loop.sensors
        self.encoders = lambda at, speed: dict(enumerate(zip(at, speed, strict=True)))
        self.history, self._pace, self._unseen = [], pace, 0.0

    def submit(self, *points, options=QUICK, approved=None, resume=False, **settings):
        request = Request(LiftPath(points), options, Settings(**settings), approved, resume)
        return self.executor.submit(request)

    def cruising(self, **settings):
        lift = self.submit(START, FAR, **settings)
        self.run_until(lambda: self.crane.position[1] > 1.8)
        return lift

    @contextlib.contextmanager
    def commands_lost(self):
        self.controllers.send = lambda *_, **__: None
        yield
        self.step()  # The executor answers a request in its next step.
        del self.controllers.send

    def advance(self):
        """Move the crane on by one tick, unknown to the executor."""
        crane = self.crane
        crane.advance_to(round(crane.time + TICK, 6))
        self.history.append((crane.position, crane.velocity, crane.acceleration))
        self.controllers.deliver()
        self._unseen += TICK

    def step(self):
        self.advance()
        crane, elapsed, self._unseen = self.crane, self._unseen, 0.0
        sample = crane.joint_state()
        self.sensors.observe_joints(sample.time, self.encoders(sample.position, sample.velocity))
        for time, *swing in crane.sensor.read():
            self.sensors.observe_swing(time, Swing(*swing))
        self.lift_worker.run()
        self.stop_worker.run()
        self.zone_worker.run()
        self.tick(elapsed / self._pace)

    def tick(self, real_seconds):
        """Run the control loop once, this long after the last time."""
        steady = self.clock.steady + real_seconds
        self.loop.tick(self.crane.time, steady, Settings(), simulated=self._pace != 1)

    def run_for(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.step()

    def run_until(self, condition, most=200.0):
        for _ in range(round(most / TICK)):
            if condition():
                return
            self.step()
        raise AssertionError(f"still waiting; the lift is {self.executor.lift}")

    def finish(self, lift, code):
        """Run a lift to its outcome, which must have this code, and give the message."""
        self.run_until(lambda: lift.outcome)
        assert lift.outcome.code == code, lift.outcome
        assert not any(np.abs(self.crane.velocity) > 0.01)
        return lift.outcome.message

    def moved_smoothly(self):
        """Say whether the axes kept their limits at every tick, which no jump would."""
        rig = Rig(self.executor.crane, Load(mass=0.0))
        limits = (rig.max_speed, rig.max_acceleration, rig.max_jerk)
        rates = np.abs(np.diff(self.history, axis=0)).max(axis=0) / TICK
        return bool((rates <= 1.01 * np.array(limits)).all())

    @property
    def measured(self):
        return self.loop.snapshot.measured

    @property
    def swing_left(self):
        return np.degrees(self.crane.residual())
