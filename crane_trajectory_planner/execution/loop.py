"""The control loop: take a snapshot, step the executor, and send its command."""

from __future__ import annotations

import math
from typing import Protocol

from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.executor import LiftExecutor
from crane_trajectory_planner.execution.sensors.hub import Sensors
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.snapshot import ClockStatus, ControllerStatus, Snapshot
from crane_trajectory_planner.execution.states import State
from crane_trajectory_planner.execution.time_base import TimeBase


class Controllers(Protocol):
    """The trajectory controllers of all three axes. Times here are stamps on the ROS clock."""

    def reset(self) -> None:
        """Forget the answers and failures of earlier lifts."""

    def status(self) -> ControllerStatus:
        """Say what the controllers have answered, as far as their interface tells."""

    def send(self, command: Command, now: float, lead: float) -> None:
        """Dispatch a command to each controller that has not failed, to arrive within `lead` s."""


class ControlLoop:
    """Connects an executor to a crane. Call it from one thread, and `tick` it often.

    Stamps are converted to the executor's time on the way in, and back on the way out.
    """

    def __init__(
        self, executor: LiftExecutor, controllers: Controllers, time_base: TimeBase
    ) -> None:
        self.executor, self.time_base = executor, time_base
        self.sensors = Sensors(executor.crane)
        self.snapshot = Snapshot(time_base.now, time_base.steady)
        self._controllers = controllers
        self._begun = 0
        # A jump of the clock that the executor has yet to hear of, and when it happened.
        self._jump, self._jumped_at = 0.0, -math.inf

    @property
    def needs_time(self) -> bool:
        """Whether a clock that is able to wait, as a simulated one is, should do so."""
        return not self._jump and self.executor.needs_time

    def tick(self, stamp: float, steady: float, defaults: Settings, *, simulated: bool) -> None:
        """Run one cycle at the ROS time `stamp`. `defaults` apply while no lift has its own."""
        executor, time_base = self.executor, self.time_base
        settings = executor.settings or defaults
        jump = time_base.advance(stamp, steady, settings.clock_jump_tolerance, simulated=simulated)
        if jump and not self._jump:
            self._jump, self._jumped_at = jump, time_base.now
        self.snapshot = Snapshot(
            time_base.now,
            steady,
            ClockStatus(stamp != 0, time_base.pace, time_base.uptime, self._jump),
            self.sensors.read(time_base, settings),
            self._controller_status(),
        )
        if self._jump and self._awaits_joint_states(settings):
            return
        self._jump = 0.0
        if command := executor.step(self.snapshot):
            try:
                self._controllers.send(
                    command.shifted(time_base.offset), stamp, executor.command_lead
                )
            except Exception as error:  # noqa: BLE001 - the executor answers with the ramp
                executor.report_error(error)

    def _controller_status(self) -> ControllerStatus:
        if self.executor.lift is None:
            return ControllerStatus()
        try:
            # A lift that takes over in flight inherits the controllers' goals.
            if self.executor.begun != self._begun:
                self._begun = self.executor.begun
                self._controllers.reset()
            return self._controllers.status()
        except Exception as error:  # noqa: BLE001 - the executor answers with the ramp
            self.executor.report_error(error)
            return ControllerStatus()

    def _awaits_joint_states(self, settings: Settings) -> bool:
        """After a jump, wait up to `sensor_timeout` for readings that the new clock has stamped.

        Nobody knows how much real time the jump hides, so a ramp from older ones could be a step.
        Nothing holds up the withdrawal of a lift that must not start.
        """
        if self.executor.latch and self.executor.state is State.STARTING:
            return False
        joints = self.snapshot.measured.joints.values()
        patient = self.time_base.now < self._jumped_at + settings.sensor_timeout
        outdated = any(reading.time <= self._jumped_at for reading in joints)
        return outdated and patient and not self.time_base.stands_still
