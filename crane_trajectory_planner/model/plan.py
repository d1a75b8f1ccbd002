"""The results of planning and of verification."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from crane_trajectory_planner.errors import VerificationError
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array

#: What a stop may sacrifice to end within its time bound. The two tolerances go first.
ROPE_TOLERANCE, FREQUENCY_TOLERANCE = "rope tolerance", "frequency tolerance"
STILLNESS = "stillness"
#: The checks of the swing's angles on the way.
RADIAL_SWING, TANGENTIAL_SWING = "radial swing", "tangential swing"
#: The checks that a stop may also waive once it has given up stillness, if it cannot keep them.
SWING_LIMITS = (RADIAL_SWING, TANGENTIAL_SWING, "load deflection")
#: How the name of each check of a gap to the load, its slings or the rope begins.
CLEARANCE = "clearance to"
#: The checks that take the place of the residual swing on a flexible crane.
RESIDUAL_OF_LOAD, RESIDUAL_OF_JIB = "residual motion of the load", "residual motion of the jib"


@dataclass(frozen=True)
class Check:
    """The worst value that one limited quantity takes on a trajectory.

    Attributes:
        name: The quantity, such as "radial swing".
        value: Its worst value, in `unit`.
        limit: The limit on it, in `unit`.
        unit: An SI unit. Angles are in "rad".
        time: When the worst value occurs, in s from the start.
        passed: Whether the value keeps the limit, within the verifier's numerical tolerance.
        at_least: True for a lower limit, such as a clearance, and False for an upper one.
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
    """The strongest wind in which a trajectory still passes verification.

    Attributes:
        mean: The mean wind speed in m/s.
        gust: The 3 s gust that goes with it, in m/s.
        limited_by: The name of the check that a stronger wind would fail.
    """

    mean: float
    gust: float
    limited_by: str


@dataclass(frozen=True)
class DeadBand:
    """What becomes of a motion on drives that stand still below their `min_speed`.

    Attributes:
        miss: How far in m the hook comes to rest from where it is sent.
        deviation: The greatest distance in m of the load from where it would be without the band.
        residual_swing: The amplitude of the swing that then remains, in rad.
        idle_axes: The axes that are given a move so slow that they never start.
        broken: The checks of ranges, swing, corridor, load chart and clearance that then fail.
            They fail a lift. A stop is given all the same.
    """

    miss: float
    deviation: float
    residual_swing: float
    idle_axes: tuple[str, ...] = ()
    broken: tuple[Check, ...] = ()

    def __str__(self) -> str:
        idle = "".join(f"; a move of the {axis} is too slow to start it" for axis in self.idle_axes)
        return (
            f"the hook ends {self.miss:.3f} m from its target, the load strays by up to "
            f"{self.deviation:.3f} m, and {math.degrees(self.residual_swing):.3f} deg of swing "
            f"is left{idle}"
        )


@dataclass(frozen=True, eq=False)
class Verification:
    """The result of replaying a trajectory of n samples on the nonlinear pendulum.

    Attributes:
        checks: The worst value of each limited quantity, beside its limit.
        unchecked: What could not be checked, in words, such as a capacity without a load chart.
        residual_swing: The amplitude of the swing that remains once the axes rest, in rad.
        swing: The rope's (radial, tangential) angles at each sample in rad, with shape (n, 2).
            Radial is positive away from the mast, and tangential towards increasing slew.
        swing_rate: The rates of those angles in rad/s, with shape (n, 2).
        load_position: The load's (x, y, z) in m, in `crane_base`, with shape (n, 3).
        dead_band: What the drives' `min_speed` does, or None without one. The swing, the load's
            position and `flex` leave it out.
        flex: A flexible crane's twist and pitch in rad and its rope's stretch in m, static sag
            included, with shape (n, 3). None on a rigid crane.
        within_noise: None, unless positions were smoothed. Then it names the checks that pass only
            because the noise could explain their excess.
    """

    checks: tuple[Check, ...]
    unchecked: tuple[str, ...]
    residual_swing: float
    swing: Array
    swing_rate: Array
    load_position: Array
    _find_highest_wind: Callable[[], WindLimit] | None = field(default=None, repr=False)
    dead_band: DeadBand | None = None
    flex: Array | None = None
    within_noise: tuple[str, ...] | None = None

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
    """One motion of a lift, from rest to rest.

    Attributes:
        axis: "slew", "trolley" or "hoist", or "combined" if several axes move.
        start_time: When the axes set off, in s from the lift's first command.
        duration: In s.
        effort: In s, as defined for `Plan.effort`.
        front: The (duration, effort) points of the Pareto front that it was chosen from.
    """

    axis: str
    start_time: float
    duration: float
    effort: float
    front: tuple[tuple[float, float], ...] = ()

    @property
    def end_time(self) -> float:
        """When the axes rest again, in s from the start of the lift."""
        return round(self.start_time + self.duration, 9)


@dataclass(frozen=True)
class FormerBerth:
    """A set point that was given up after the load had come to be straight above it.

    Attributes:
        centre: That of the load as it would have stood there, in m in `crane_base`.
        heading: The direction of its length there, in rad from the +x of `crane_base`.
        creep_height: How far above `centre` the landing speed holds, in m. It is 0 unless the load
            had come that low.
    """

    centre: tuple[float, float, float]
    heading: float
    creep_height: float


@dataclass(frozen=True)
class Change:
    """One change of course.

    Attributes:
        time: When the commands leave those of the plan that was changed, in s.
        sets_off: When the axes begin the new motion, in s. That is after the drives' dead time,
            and after any stop that the change begins with.
        waypoint: The index of the path's waypoint at which the new motion begins.
        new_obstacles: The indices of the site's obstacles, its zones and then its models, that
            were not there before `time`.
        former_berth: The set point that the load has to leave as it would a pick point, if any.
    """

    time: float
    sets_off: float
    waypoint: int
    new_obstacles: tuple[int, ...] = ()
    former_berth: FormerBerth | None = None


@dataclass(frozen=True, eq=False)
class Plan:
    """A verified lift, with all the inputs that are needed to repeat it.

    Get one from `plan_lift`, `plan_stop`, `plan_change` or `read_plan`.

    Attributes:
        crane: The crane that it was planned for.
        path: The path that it follows. After a change, that is the old path as far as the load had
            come, and then the new one.
        options: The options that it was planned with.
        trajectory: The commands for the axes' controllers. For drives with a dead time or a lag,
            they run ahead of the motion.
        operations: The parts of the axes' motion, in the order in which they run.
        verification: The checks of `trajectory`, and the swing that it causes.
        notes: Warnings for the user.
        stopped_at: The time in s at which a stop takes over from the lift, or None.
        given_up: What that stop sacrifices to end within its time bound: any of "rope tolerance",
            "frequency tolerance" and "stillness".
        changes: Its changes of course in their order. Each has the `time` in s at which it begins.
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
    changes: tuple[Change, ...] = ()

    @property
    def duration(self) -> float:
        """The time in s from the start until the axes rest."""
        return self.trajectory.duration

    @property
    def effort(self) -> float:
        """The integral of (acceleration / max_acceleration)^2, summed over the axes, in s."""
        return float(sum(operation.effort for operation in self.operations))

    def require_passed(
        self, hint: str = "the plan fails this check, so plan the lift anew"
    ) -> None:
        """Refuse a plan that fails a check. Call this before sending a stored plan to a crane.

        A new plan always passes, but one that an earlier release stored may fail a newer check.

        Args:
            hint: The advice that ends the error's message.

        Raises:
            UnsafeError: For the earliest check that failed.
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
