"""A tower crane: its geometry, and the limits of its axes, its swing and its load."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.values import (
    AXES,
    Array,
    require_between,
    require_finite,
    require_positive,
)

Table = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class AxisLimits:
    """What one axis may do, in radians for the slew and in metres for the others.

    `min_mean_speed` only bounds an operation's duration. `speed_by_load` has rows of
    (heaviest load in kg, speed); a load between two rows gets the heavier row's speed.
    """

    max_speed: float
    max_acceleration: float
    max_jerk: float | None = None
    min_mean_speed: float | None = None
    range: tuple[float, float] | None = None
    speed_by_load: Table = ()


@dataclass(frozen=True)
class SwingLimits:
    """How far the load may swing: angles in radians, `max_deflection` in metres.

    `max_lean` bounds the load's steady lean in the mean wind.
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
            if require_positive(f"swing.{name}", getattr(self, name)) > math.radians(30):
                raise InputError(
                    f"swing.{name} is {math.degrees(getattr(self, name)):g} degrees, and at most "
                    "30 can be planned; a number without a unit is in radians"
                )
        if self.max_deflection is not None:
            require_positive("swing.max_deflection", self.max_deflection)


@dataclass(frozen=True)
class LoadChart:
    """Rows of (radius in m, capacity in kg). If `includes_hook`, the hook block counts as load."""

    rows: Table
    includes_hook: bool

    def __post_init__(self) -> None:
        if not self.rows:
            raise InputError("load_chart needs at least one row")
        _require_falling_table("load_chart", self.rows, "radius", "capacity")

    def capacity(self, radius: ArrayLike) -> Array:
        """Give the capacity in kg, never more than the crane's convex curve has.

        Between two rows the smaller of their load moments holds, and past the last row (which
        only a leaning load reaches) that row's moment.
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
    """What the energy estimate needs: kg m^2 about the mast, kg, and a fraction."""

    slew_inertia: float
    trolley_mass: float
    efficiency: float

    def __post_init__(self) -> None:
        require_between("drives.slew_inertia", self.slew_inertia, 0)
        require_between("drives.trolley_mass", self.trolley_mass, 0)
        require_between("drives.efficiency", self.efficiency, 0.01, 1)


@dataclass(frozen=True)
class Outline:
    """The crane's own body in metres, with None for what is not known.

    The two lengths count from the slewing axis, and `height_above_jib` from `jib_height`.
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
    """A tower crane. Heights are in `crane_base`, whose origin is the foot of the mast.

    `source` says where the figures come from, and `assumptions` which of them do not.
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
        if self.jib_length < (trolley_end := max(self.trolley.range or (0.0,))):
            raise InputError(
                f"outline.jib_length is {self.jib_length:g} m, and must reach the end of the "
                f"trolley's range, {trolley_end:g} m"
            )

    @property
    def jib_length(self) -> float:
        """The radius of the jib's tip in metres; where it is not known, the trolley's last."""
        stated = self.outline.jib_length
        return max(self.trolley.range or (0.0,)) if stated is None else stated

    @property
    def mast_radius(self) -> float:
        """The radius of the square mast's corners in metres, or 0 where it is not known."""
        return (self.outline.mast_width or 0.0) / math.sqrt(2)

    @property
    def axes(self) -> tuple[AxisLimits, AxisLimits, AxisLimits]:
        """The limits of slew, trolley and hoist."""
        return self.slew, self.trolley, self.hoist


def _require_valid_axis(name: str, axis: AxisLimits) -> None:
    require_positive(f"{name}.max_speed", axis.max_speed)
    require_positive(f"{name}.max_acceleration", axis.max_acceleration)
    if axis.max_jerk is not None:
        require_positive(f"{name}.max_jerk", axis.max_jerk)
    slowest = axis.min_mean_speed
    if slowest is not None and require_positive(f"{name}.min_mean_speed", slowest) > axis.max_speed:
        raise InputError(f"{name}.min_mean_speed must not exceed {name}.max_speed")
    _require_falling_table(f"{name}.speed_by_load", axis.speed_by_load, "load", "speed")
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
    for number, row in enumerate(rows, start=1):
        require_positive(f"{name}, row {number}: the {key}", row[0])
        require_positive(f"{name}, row {number}: the {value}", row[1])
    for number, (before, row) in enumerate(pairwise(rows), start=2):
        if row[0] <= before[0] or row[1] > before[1]:
            raise InputError(f"{name}, row {number}: the {key} must rise, and the {value} must not")
