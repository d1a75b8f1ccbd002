"""All that the executor knows of the world in one step. Every time is in its own time base."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from crane_trajectory_planner.execution.faults import FaultReport
from crane_trajectory_planner.model.state import CraneState, Swing
from crane_trajectory_planner.model.values import AXES, Array


class JointReading(NamedTuple):
    """One joint's position and velocity at `time`, in its axis's units.

    A velocity that is a difference of positions held `velocity_age` seconds earlier.
    """

    time: float
    position: float
    velocity: float
    velocity_age: float = 0.0


class PoseReading(NamedTuple):
    """The positions of all three joints at `time`."""

    time: float
    position: Array


class SwingReading(NamedTuple):
    """The rope's swing at `time`. Its rates are NaN if the sensor gives none."""

    time: float
    swing: Swing


@dataclass(frozen=True)
class Measurements:
    """What the sensors show.

    Attributes:
        joints: By axis, the last reading of each joint that is neither stale nor erratic.
        state: Those readings as one state, if all three joints have one.
        moving: The axes among them that move the hook faster than `rest_speed`.
        erratic: By axis, a description of each joint whose readings cannot be believed.
        contradicted: Whether a joint's reading was kept although its newest sample disagrees.
        ignored: How many impossible samples have been ignored since start-up.
        swing: The last swing, unless it is stale.
        new_poses: The joint positions that came since the last step.
        new_swings: The swings that came since the last step.
        wind: The last wind speed in m/s.
        peak_wind: The highest wind speed of the last minute.
    """

    joints: Mapping[int, JointReading] = field(default_factory=dict)
    state: CraneState | None = None
    moving: tuple[int, ...] = ()
    erratic: Mapping[int, str] = field(default_factory=dict)
    contradicted: bool = False
    ignored: int = 0
    swing: SwingReading | None = None
    new_poses: tuple[PoseReading, ...] = ()
    new_swings: tuple[SwingReading, ...] = ()
    wind: float = 0.0
    peak_wind: float = 0.0

    @property
    def missing(self) -> list[int]:
        """The axes that are not in `joints`."""
        return [axis for axis in range(len(AXES)) if axis not in self.joints]


class ClockStatus(NamedTuple):
    """How the ROS clock behaves.

    Attributes:
        started: False while a simulated clock still reads 0.
        pace: Its seconds per real second, and at least 1.
        uptime: Real seconds since start-up.
        jump: The seconds by which it has jumped since the last step, if it has.
    """

    started: bool = True
    pace: float = 1.0
    uptime: float = 0.0
    jump: float = 0.0


class ControllerStatus(NamedTuple):
    """Whether all controllers have `accepted` a command of the open lift, and which have failed."""

    accepted: bool = False
    faults: tuple[FaultReport, ...] = ()


@dataclass(frozen=True)
class Snapshot:
    """The input of one step. `now` is the executor's time, and `steady` is real time, in s."""

    now: float
    steady: float
    clock: ClockStatus = field(default_factory=ClockStatus)
    measured: Measurements = field(default_factory=Measurements)
    controllers: ControllerStatus = field(default_factory=ControllerStatus)
