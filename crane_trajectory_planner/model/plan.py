"""What planning and verification produce."""

from __future__ import annotations

from dataclasses import dataclass

from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array


@dataclass(frozen=True)
class Check:
    """The worst `value` of one quantity, at `time`, beside its `limit` (SI, in `unit`).

    The limit is an upper one unless `at_least`. `passed` allows for the stated tolerance.
    """

    name: str
    value: float
    limit: float
    unit: str
    time: float
    passed: bool
    at_least: bool = False


@dataclass(frozen=True, eq=False)
class Verification:
    """A trajectory's replay on the nonlinear pendulum.

    For each sample, `swing` has the rope's (radial, tangential) angle, `swing_rate` their rates
    and `load_position` the load's (x, y, z). `residual_swing` is the angle left at the end.
    `unchecked` says in words what could not be judged.
    """

    checks: tuple[Check, ...]
    unchecked: tuple[str, ...]
    residual_swing: float
    swing: Array
    swing_rate: Array
    load_position: Array

    @property
    def failures(self) -> tuple[Check, ...]:
        """The checks that did not pass."""
        return tuple(check for check in self.checks if not check.passed)

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return not self.failures


@dataclass(frozen=True)
class PlannedOperation:
    """One motion between two rests, and the (duration, effort) front that it was chosen from."""

    axis: str
    start_time: float
    duration: float
    effort: float
    front: tuple[tuple[float, float], ...] = ()

    @property
    def end_time(self) -> float:
        """When the axes rest again."""
        return round(self.start_time + self.duration, 9)


@dataclass(frozen=True, eq=False)
class Plan:
    """A verified lift, with all that is needed to repeat it.

    `notes` are warnings for the user. `stopped_at` is when a stop takes over from the lift.
    """

    crane: Crane
    path: LiftPath
    options: Options
    trajectory: Trajectory
    operations: tuple[PlannedOperation, ...]
    verification: Verification
    notes: tuple[str, ...] = ()
    stopped_at: float | None = None

    @property
    def duration(self) -> float:
        """Seconds from the start until the axes rest."""
        return self.trajectory.duration

    @property
    def effort(self) -> float:
        """The integral of (acceleration / max_acceleration)^2, summed over the axes."""
        return float(sum(operation.effort for operation in self.operations))
