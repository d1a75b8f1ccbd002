"""The simulated crane as a whole: its parts, and the loop that steps them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.state import NOMINAL, Flex, Swing, Variation
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, require_between
from crane_trajectory_planner.simulation.command import Command
from crane_trajectory_planner.simulation.controller import TrajectoryController
from crane_trajectory_planner.simulation.drive import SAME_INSTANT, Drive, Stages
from crane_trajectory_planner.simulation.load import Air, HangingLoad
from crane_trajectory_planner.simulation.sensor import SwingSensor

#: (slew, trolley, hoist) in rad, m and m, or a derivative of them.
Joints = tuple[float, float, float]

ONE_CONTROLLER_EACH = ((SLEW,), (TROLLEY,), (HOIST,))
# The first waypoint of the reference lift, so that the first example runs with no settings.
_REFERENCE_START = (math.radians(83), 2.4, 5.5)
# In steps. Rounding must not add a step where the longest one divides an interval exactly.
_STEP_ROUNDING = 1e-4


def parked_position(rig: Rig) -> Joints:
    """Give where a crane starts: the reference lift's start, or else the middle of its ranges."""
    lowest, highest = rig.joint_range
    if np.all((lowest <= _REFERENCE_START) & (highest >= _REFERENCE_START)):
        return _REFERENCE_START
    trolley, hoist = ((lowest[TROLLEY:] + highest[TROLLEY:]) / 2).tolist()
    return float(np.clip(0.0, lowest[SLEW], highest[SLEW])), trolley, hoist


class JointSample(NamedTuple):
    """What the encoders showed at `time`."""

    time: float
    position: Joints
    velocity: Joints


class SimulatedCrane:
    """Controllers, drives, load and sensor, which move only in `advance_to`.

    Attributes:
        time: What the crane's clock shows, in s.
        drives: One for each joint.
        controllers: One for each of the `groups`.
        joint_states_stale: A fault, in which the encoders repeat their last reading.
    """

    def __init__(
        self,
        rig: Rig,
        position: Sequence[float],
        *,
        time: float = 0.0,
        lag: float = 0.0,
        rope_error: float = 0.0,
        variation: Variation = NOMINAL,
        swing: Sequence[float] | None = None,
        air: Air | None = None,
        sensor: SwingSensor | None = None,
        groups: Sequence[Sequence[int]] = ONE_CONTROLLER_EACH,
        from_desired_state: bool = False,
        splices: bool = False,
    ) -> None:
        """Stand the crane at rest.

        Args:
            rig: The crane and its load.
            position: The joints.
            time: The clock's first reading in s.
            lag: Seconds that are added to each drive's time constant, beyond the crane's own.
            rope_error: The fraction by which the pendulum is longer than the rig says.
            variation: Factors by which the true crane differs, as in its structure's frequencies.
            swing: The load's first swing about the wind's lean, as the fields of `Swing`.
            air: The wind, or None for no drag at all.
            sensor: By default an ideal one.
            groups: The axes of each controller.
            from_desired_state: The controllers' `interpolate_from_desired_state`.
            splices: The controllers' `allow_trajectory_replacement`.
        """
        require_between("the drives' lag", lag, 0)
        require_between("rope_error", rope_error, -0.9, 9)
        self.time = time
        self.drives = [
            Drive(float(at), axis.lag + lag, axis.dead_time, axis.min_speed)
            for at, axis in zip(position, rig.crane.axes, strict=True)
        ]
        self.controllers = [
            TrajectoryController(
                {axis: self.drives[axis] for axis in axes},
                lambda: self.time,
                from_desired_state=from_desired_state,
                splices=splices,
            )
            for axes in groups
        ]
        self.load = HangingLoad(rig, self.position, rope_error, air, variation)
        if swing is not None:
            self.set_swing(swing)
        self.sensor = sensor or SwingSensor()
        self.joint_states_stale = False
        self._last_joint_state = JointSample(time, self.position, self.velocity)
        self._sample_swing()

    @property
    def position(self) -> Joints:
        """The joints' true positions."""
        return self._joints(0)

    @property
    def velocity(self) -> Joints:
        """The joints' true velocities."""
        return self._joints(1)

    @property
    def acceleration(self) -> Joints:
        """The joints' true accelerations."""
        return self._joints(2)

    @property
    def flex(self) -> Flex:
        """How the crane has yielded beyond its joints, which the encoders do not see."""
        return self.load.flex

    def swing(self) -> Swing:
        """Give the rope's true swing."""
        return self.load.swing()

    def residual(self) -> float:
        """Give the largest angle from the vertical that the load would reach under still axes."""
        return self.load.residual()

    def joint_state(self) -> JointSample:
        """Read the encoders. While `joint_states_stale`, this repeats the last reading."""
        if not self.joint_states_stale:
            self._last_joint_state = JointSample(self.time, self.position, self.velocity)
        return self._last_joint_state

    def send(self, trajectory: Trajectory, start: float | None = None) -> None:
        """Have the controllers follow a trajectory from `start`, or else from now."""
        self.follow(Command.of(trajectory, start))

    def follow(self, command: Command) -> None:
        """Give each controller its part of a command for all axes."""
        for controller in self.controllers:
            whole = controller.axes == command.axes
            controller.follow(command if whole else command.only(controller.axes))

    def advance_to(self, time: float) -> None:
        """Run until the clock shows `time`, in steps that end at every point and sample.

        The commands are polynomials between their points, so each step keeps its order of accuracy.
        """
        left = time - self.time
        while left > SAME_INSTANT:
            smooth = min(left, self.sensor.time_to_sample)
            for controller in self.controllers:
                controller.command_drives()
                smooth = min(smooth, controller.time_to_next_point())
            step = smooth / (1 + int(smooth / self.load.longest_step() - _STEP_ROUNDING))
            for drive in self.drives:
                step = drive.smooth_for(step)
            left -= step
            self.time = time - left
            self._step(step)

    def set_swing(self, swing: Sequence[float]) -> None:
        """Set the swing about the wind's lean, from the fields of `Swing`. Rates are optional."""
        self.load.set_swing(Swing(*swing))

    def knock(self, radial: float, tangential: float) -> None:
        """Strike the load, hard enough to swing a still one out to about these angles."""
        self.load.knock(radial, tangential)

    def jump_clock(self, seconds: float) -> None:
        """Step the clock. Stamps jump, but the controllers count elapsed time and so run on."""
        self.time += seconds

    def _joints(self, order: int) -> Joints:
        slew, trolley, hoist = self.drives
        return slew.motion[order], trolley.motion[order], hoist.motion[order]

    def _step(self, step: float) -> None:
        moved: dict[int, Stages] = {}
        for controller in self.controllers:
            moved.update(controller.run(step))
        self.load.move((moved[SLEW], moved[TROLLEY], moved[HOIST]), step)
        self.sensor.wait(step)
        if self.sensor.time_to_sample <= SAME_INSTANT:
            self._sample_swing()

    def _sample_swing(self) -> None:
        self.sensor.sample(self.time, self.swing() if self.sensor.rates else self.load.angles())
