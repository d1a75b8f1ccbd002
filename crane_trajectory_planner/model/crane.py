"""A tower crane: its geometry, and the limits of its axes, its swing and its load."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.flexibility import Flexibility
from crane_trajectory_planner.model.values import (
    AXES,
    AXIS_UNITS,
    SHORTEST_ROPE,
    Array,
    require_between,
    require_finite,
    require_positive,
)

Table = tuple[tuple[float, float], ...]

# No crane is run with more swing than this. A larger limit is most likely degrees without a unit.
_MAX_SWING_LIMIT_DEGREES = 30
# In s. A drive that is later than this most likely has its figure in milliseconds without a unit.
_LONGEST_DELAY = 2.0
# A drive that stands still below more than this share of its top speed cannot shape a motion.
_GREATEST_DEAD_BAND = 0.3


@dataclass(frozen=True)
class AxisLimits:
    """The limits of one axis, which hold in both directions.

    Below, u stands for rad on the slew, and for m on the trolley and the hoist.

    Attributes:
        max_speed: In u/s.
        max_acceleration: In u/s^2.
        max_jerk: In u/s^3, or None for no limit.
        min_mean_speed: In u/s, or None. It only sets the longest duration that the search
            considers for an operation, which is the distance over this speed.
        range: The lowest and the highest position in u. None lets the slew turn freely.
        speed_by_load: Rows of (heaviest load in kg, speed limit in u/s), the lightest first. A load
            between two rows gets the speed of the heavier one.
        dead_time: D in s, by which the drive's response to a command starts late.
        lag: The time constant T in s of the response q to the command c: T q' + q = c(t - D).
        min_speed: In u/s. The drive stands still while it is commanded to go slower than this.
    """

    max_speed: float
    max_acceleration: float
    max_jerk: float | None = None
    min_mean_speed: float | None = None
    range: tuple[float, float] | None = None
    speed_by_load: Table = ()
    dead_time: float = 0.0
    lag: float = 0.0
    min_speed: float = 0.0


@dataclass(frozen=True)
class SwingLimits:
    """How far the load may swing. Angles are in rad, from the vertical.

    Attributes:
        max_radial: The largest angle during the lift, along the jib.
        max_tangential: The largest angle during the lift, across the jib.
        max_residual: The largest amplitude that may remain once the axes rest.
        max_uncertain_residual: The same, with the pendulum's length off by `rope_tolerance`.
        max_deflection: The largest horizontal distance in m between the load and the rope's pivot,
            including the lean in the wind. None sets no limit.
        max_lean: The largest steady lean of the load in the mean wind.
    """

    max_radial: float
    max_tangential: float
    max_residual: float
    max_uncertain_residual: float = math.radians(0.1)
    max_deflection: float | None = None
    max_lean: float = math.radians(10)

    def __post_init__(self) -> None:
        angles = ("radial", "tangential", "residual", "uncertain_residual", "lean")
        for name in (f"max_{angle}" for angle in angles):
            limit = require_positive(f"swing.{name}", getattr(self, name))
            if limit > math.radians(_MAX_SWING_LIMIT_DEGREES):
                raise InputError(
                    f"swing.{name} is {math.degrees(limit):g} degrees, and at most "
                    f"{_MAX_SWING_LIMIT_DEGREES} can be planned; a number without a unit is in "
                    "radians"
                )
        if self.max_deflection is not None:
            require_positive("swing.max_deflection", self.max_deflection)


@dataclass(frozen=True)
class LoadChart:
    """The crane's rated capacity against the radius.

    Attributes:
        rows: Rows of (radius in m, capacity in kg), the innermost first.
        includes_hook: Whether the hook block counts as part of the load.
    """

    rows: Table
    includes_hook: bool

    def __post_init__(self) -> None:
        if not self.rows:
            raise InputError("load_chart needs at least one row")
        _require_falling_table("load_chart", self.rows, "radius", "capacity")

    def capacity(self, radius: ArrayLike) -> Array:
        """Give the capacity in kg at a radius r in m, or at an array of radii.

        A real chart is convex, so linear interpolation would overrate the crane. Between the rows
        (r1, c1) and (r2, c2), the smaller load moment is used instead:

            c(r) = min(r1 c1, r2 c2) / r,  clipped to [c2, c1].

        Inside the first row, its capacity holds. Beyond the last row, which only a leaning load
        reaches, that row's load moment holds.
        """
        radii, capacities = np.array(self.rows).T
        at = np.maximum(radius, radii[0])
        outer = np.minimum(np.searchsorted(radii, at), len(radii) - 1)
        inner = np.searchsorted(radii, at, side="right") - 1
        moments = radii * capacities
        by_moment = np.minimum(moments[inner], moments[outer]) / at
        floor = np.where(at <= radii[outer], capacities[outer], 0.0)
        return np.asarray(np.clip(by_moment, floor, capacities[inner]))


@dataclass(frozen=True)
class Drives:
    """The drive data that the energy estimate needs.

    Attributes:
        slew_inertia: Of all that slews, about the mast, without trolley and load, in kg m^2.
        trolley_mass: In kg.
        efficiency: Mechanical power over electrical power.
    """

    slew_inertia: float
    trolley_mass: float
    efficiency: float

    def __post_init__(self) -> None:
        require_between("drives.slew_inertia", self.slew_inertia, 0)
        require_between("drives.trolley_mass", self.trolley_mass, 0)
        require_between("drives.efficiency", self.efficiency, 0.01, 1)


@dataclass(frozen=True)
class Outline:
    """The crane's structure, for collision checks. Each dimension is in m, or None if unknown.

    Attributes:
        mast_width: The side of the square mast, and the width of both jibs.
        jib_length: From the slewing axis to the jib's tip.
        counter_jib_length: From the slewing axis to the counter-jib's tip.
        height_above_jib: From `Crane.jib_height` up to the crane's highest point.
    """

    mast_width: float | None = None
    jib_length: float | None = None
    counter_jib_length: float | None = None
    height_above_jib: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                require_between(f"outline.{name}", value, 0)


@dataclass(frozen=True)
class Crane:
    """A tower crane. Get one from `read_crane`, and change it with `dataclasses.replace`.

    Heights are in the frame `crane_base`, whose origin is the foot of the mast and whose z is up.

    Attributes:
        name: Shown in reports and messages.
        jib_height: The height of the rope's pivot in m.
        slew: The limits of the jib's angle, counter-clockwise from +x.
        trolley: The limits of the trolley's distance from the slewing axis.
        hoist: The limits of the rope's length, from the pivot to the hook.
        swing: The limits of the load's swing.
        gravity: In m/s^2.
        ground_height: The height in m that the load's underside must stay above.
        hook_mass: The mass of the hook block in kg.
        max_wind_speed: The in-service limit for 3 s gusts at the crane's top in m/s, or None.
        load_chart: The rated capacity, or None if the load's mass is not to be checked.
        drives: The data for the energy estimate, or None for no estimate.
        source: Where the figures come from.
        assumptions: The figures that were assumed, in words. Reports repeat them.
        outline: The dimensions of the mast and the jibs.
        flexibility: How mast, jib and rope flex, or None for a rigid crane.
        pendulum_offset: How many metres longer the rope swings than the hoist says. It changes
            the swing, and not the height at which the hook hangs.

    Raises:
        InputError: A value is out of range, or conflicts with another.
    """

    name: str
    jib_height: float
    slew: AxisLimits
    trolley: AxisLimits
    hoist: AxisLimits
    swing: SwingLimits
    gravity: float = 9.81
    ground_height: float = 0.0
    hook_mass: float = 0.0
    max_wind_speed: float | None = None
    load_chart: LoadChart | None = None
    drives: Drives | None = None
    source: str = ""
    assumptions: tuple[str, ...] = ()
    outline: Outline = Outline()
    flexibility: Flexibility | None = None
    pendulum_offset: float = 0.0

    def __post_init__(self) -> None:
        require_between("gravity", self.gravity, 1, 30)
        require_positive("jib_height", self.jib_height)
        require_between("hook_mass", self.hook_mass, 0)
        if require_finite("ground_height", self.ground_height) >= self.jib_height:
            raise InputError("ground_height must lie below jib_height")
        if self.max_wind_speed is not None:
            require_positive("max_wind_speed", self.max_wind_speed)
        for name, axis in zip(AXES, self.axes, strict=True):
            _require_valid_axis(name, axis)
        # The shortest rope of the range must still have a length.
        lowest = min(SHORTEST_ROPE - min(self.hoist.range or (0.0,)), 0.0)
        require_between("pendulum_offset", self.pendulum_offset, lowest, self.jib_height, unit="m")
        if self.jib_length < (trolley_end := max(self.trolley.range or (0.0,))):
            raise InputError(
                f"outline.jib_length is {self.jib_length:g} m, and must reach the end of the "
                f"trolley's range, {trolley_end:g} m"
            )
        if self.flexibility:
            self.flexibility.require_plausible(self.jib_length, self.jib_height, self.twist_inertia)

    @property
    def twist_inertia(self) -> float:
        """The moment of inertia in kg m^2 that twists the mast, or infinity if nothing twists."""
        twist = self.flexibility and self.flexibility.twist
        if not twist:
            return math.inf
        if twist.inertia is not None:
            return twist.inertia
        if self.drives is None:
            raise InputError(
                "flexibility.twist.inertia is missing: give it in kg m^2 or t m^2, or give "
                "drives.slew_inertia"
            )
        return self.drives.slew_inertia

    @property
    def jib_length(self) -> float:
        """The radius of the jib's tip in m. If it is not stated, the end of the trolley's range."""
        stated = self.outline.jib_length
        return max(self.trolley.range or (0.0,)) if stated is None else stated

    @property
    def mast_radius(self) -> float:
        """The distance in m from the slewing axis to the mast's corners, or 0 if unknown."""
        return (self.outline.mast_width or 0.0) / math.sqrt(2)

    @property
    def axes(self) -> tuple[AxisLimits, AxisLimits, AxisLimits]:
        """The limits of slew, trolley and hoist."""
        return self.slew, self.trolley, self.hoist


def _require_valid_min_speed(name: str, axis: AxisLimits) -> None:
    unit = f"{AXIS_UNITS[AXES.index(name)]}/s"
    share = require_finite(f"{name}.min_speed", axis.min_speed, unit=unit) / axis.max_speed
    # The division may round a band of exactly the greatest share upwards.
    if not 0 <= share <= _GREATEST_DEAD_BAND * (1 + 1e-9):
        raise InputError(
            f"{name}.min_speed must be 0 to {_GREATEST_DEAD_BAND:.0%} of {name}.max_speed, not "
            f"{100 * share:.3g}%; a number without a unit is in {unit}"
        )


def _require_valid_axis(name: str, axis: AxisLimits) -> None:
    require_positive(f"{name}.max_speed", axis.max_speed)
    require_positive(f"{name}.max_acceleration", axis.max_acceleration)
    if axis.max_jerk is not None:
        require_positive(f"{name}.max_jerk", axis.max_jerk)
    slowest = axis.min_mean_speed
    if slowest is not None and require_positive(f"{name}.min_mean_speed", slowest) > axis.max_speed:
        raise InputError(f"{name}.min_mean_speed must not exceed {name}.max_speed")
    _require_falling_table(f"{name}.speed_by_load", axis.speed_by_load, "load", "speed")
    require_between(f"{name}.dead_time", axis.dead_time, 0, _LONGEST_DELAY, unit="s")
    require_between(f"{name}.lag", axis.lag, 0, _LONGEST_DELAY, unit="s")
    _require_valid_min_speed(name, axis)
    if axis.range is None:
        if name != "slew":
            raise InputError(f"{name}.range is missing")
        return
    lowest, highest = (require_finite(f"{name}.range", end) for end in axis.range)
    if lowest >= highest:
        raise InputError(f"{name}.range must run from low to high, not {lowest:g} to {highest:g}")
    if name != "slew" and lowest < 0:
        raise InputError(f"{name}.range must not start below zero, as {lowest:g} does")


def _require_falling_table(name: str, rows: Table, key: str, value: str) -> None:
    """Require positive rows whose first column rises and whose second does not."""
    for number, row in enumerate(rows, start=1):
        require_positive(f"{name}, row {number}: the {key}", row[0])
        require_positive(f"{name}, row {number}: the {value}", row[1])
    for number, (before, row) in enumerate(pairwise(rows), start=2):
        if row[0] <= before[0] or row[1] > before[1]:
            raise InputError(f"{name}, row {number}: the {key} must rise, and the {value} must not")
