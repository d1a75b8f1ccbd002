"""The simulated crane as a whole."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, require_between
from crane_trajectory_planner.simulation.command import Command
from crane_trajectory_planner.simulation.controller import (
    SAME_INSTANT,
    TrajectoryController,
)
from crane_trajectory_planner.simulation.drive import Drive, Stages
from crane_trajectory_planner.simulation.load import Air, HangingLoad
from crane_trajectory_planner.simulation.sensor import SwingSensor

Joints = tuple[float, float, float]

ONE_CONTROLLER_EACH = ((SLEW,), (TROLLEY,), (HOIST,))
_REFERENCE_START = (math.radians(83), 2.4, 5.5)


def parked_position(rig: Rig) -> Joints:
    """Give the reference lift's first waypoint, or if that is out of reach, the reach's middle."""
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

    `groups` has the axes of each controller. `from_desired_state` is their
    `interpolate_from_desired_state`, and `splices` their `allow_trajectory_replacement`.
    The pendulum is too long by the fraction `rope_error`.
    """

    def __init__(
        self,
        rig: Rig,
        position: Sequence[float],
        *,
        time: float = 0.0,
        lag: float = 0.0,
        rope_error: float = 0.0,
        swing: Sequence[float] | None = None,
        air: Air | None = None,
        sensor: SwingSensor | None = None,
        groups: Sequence[Sequence[int]] = ONE_CONTROLLER_EACH,
        from_desired_state: bool = False,
        splices: bool = False,
    ) -> None:
        require_between("the drives' lag", lag, 0)
        require_between("rope_error", rope_error, -0.9, 9)
        self.time = time
        self.drives = [Drive(float(each), lag) for each in position]
        self.controllers = [
            TrajectoryController(
                {axis: self.drives[axis] for axis in axes},
                lambda: self.time,
                from_desired_state=from_desired_state,
                splices=splices,
            )
            for axes in groups
        ]
        self.load = HangingLoad(rig, [drive.motion for drive in self.drives], rope_error, air)
        if swing is not None:
            self.set_swing(swing)
        self.sensor = sensor or SwingSensor()
        self.joint_states_stale = False
        self._last_joint_state = JointSample(time, self.position, self.velocity)
        self._sample_swing()

    @property
    def position(self) -> Joints:
        """Where slew, trolley and hoist truly are."""
        return self._joints(0)

    @property
    def velocity(self) -> Joints:
        """How fast they truly move."""
        return self._joints(1)

    @property
    def acceleration(self) -> Joints:
        """How hard they truly accelerate."""
        return self._joints(2)

    def swing(self) -> tuple[float, ...]:
        """Give the rope's true (radial, tangential, and their two rates)."""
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
        """Run until the clock shows `time`, in steps that end at every point and sample."""
        left = time - self.time
        while left > SAME_INSTANT:
            smooth = min(left, self.sensor.time_to_sample)
            for controller in self.controllers:
                smooth = min(smooth, controller.time_to_next_point())
            step = smooth / (1 + int(smooth / self.load.longest_step() - 1e-4))
            left -= step
            self.time = time - left
            self._step(step)

    def set_swing(self, swing: Sequence[float]) -> None:
        """Put the load at (radial, tangential), with their two rates if those follow."""
        self.load.set_swing(swing)

    def knock(self, radial: float, tangential: float) -> None:
        """Strike the load, hard enough to swing a still one out to about these angles."""
        self.load.knock(radial, tangential)

    def jump_clock(self, seconds: float) -> None:
        """Reset the clock. Stamps jump, but the controllers count periods and so run on."""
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
