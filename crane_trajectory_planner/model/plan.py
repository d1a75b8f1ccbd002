"""What planning and verification produce."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from crane_trajectory_planner.errors import VerificationError
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array

#: What a stop may give up in order to end within its bound, in the order in which it does.
ROPE_TOLERANCE, STILLNESS = "rope tolerance", "stillness"
#: The limits on the way that go with stillness, where no stop within the bound can keep them.
SWING_LIMITS = ("radial swing", "tangential swing", "load deflection")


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


@dataclass(frozen=True)
class WindLimit:
    """The highest `mean` wind in m/s for a trajectory, with its `gust`.

    `limited_by` names the check that a stronger wind would fail.
    """

    mean: float
    gust: float
    limited_by: str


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
    _find_highest_wind: Callable[[], WindLimit] | None = field(default=None, repr=False)

    @cached_property
    def highest_wind(self) -> WindLimit | None:
        """The highest wind in which this motion may run; None without the load's area and mass.

        It takes several verifications, so it is found only when it is first asked for.
        """
        return self._find_highest_wind() if self._find_highest_wind else None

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

    `notes` are warnings for the user. `stopped_at` is when a stop takes over from the lift, and
    `given_up` names what that stop does not honour: "rope tolerance", "stillness" or both.
    """

    crane: Crane
    path: LiftPath
    options: Options
    trajectory: Trajectory
    operations: tuple[PlannedOperation, ...]
    verification: Verification
    notes: tuple[str, ...] = ()
    stopped_at: float | None = None
    given_up: tuple[str, ...] = ()

    @property
    def duration(self) -> float:
        """Seconds from the start until the axes rest."""
        return self.trajectory.duration

    @property
    def effort(self) -> float:
        """The integral of (acceleration / max_acceleration)^2, summed over the axes."""
        return float(sum(operation.effort for operation in self.operations))

    def require_passed(
        self, hint: str = "the plan fails this check, so plan the lift anew"
    ) -> None:
        """Raise VerificationError for the earliest check that failed, if any did.

        Only a plan that an earlier release stored can hold one, and nothing may run or extend it.
        """
        if self.verification.passed:
            return
        check = min(self.verification.failures, key=lambda each: each.time)
        where = f"at {check.time:.2f} s"
        for number, operation in enumerate(self.operations, start=1):
            if check.time <= operation.end_time:
                where = f"operation {number} ({operation.axis}), {where}"
                break
        raise VerificationError(
            check.name, check.value, check.limit, check.unit, where=where, hint=hint
        )
