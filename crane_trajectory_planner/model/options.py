"""The planning options.

Each is declared once, as a field with an `OptionSpec`. The command line's flags, the ROS parameters
and the manual's table are derived from those declarations.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral
from typing import Any, Literal

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.path import MIN_CORRIDOR
from crane_trajectory_planner.model.site import Polygon, Site
from crane_trajectory_planner.model.values import MAX_LIFT_DURATION, require_between, suggestion

#: The ratio of the strongest 3 s gust to the mean wind, assumed where only one of them is given.
GUST_FACTOR = 1.5
#: Each corner of a load's footprint adds a body to every check above the set point.
MAX_FOOTPRINT_CORNERS = 32
# In m. A footprint may pass its box by this much, for rounding.
_FOOTPRINT_SLACK = 0.001


@dataclass(frozen=True)
class OptionSpec:
    """The declaration of one option.

    Attributes:
        name: Its name as a ROS parameter and in plan.json, from which its flag is made.
        kind: The type of its value.
        description: Its help text.
        default: Its default. Only an option whose default is None may be left unset.
        unit: Its SI unit, or "" for none.
        limits: The closed interval that a number must lie in.
        choices: The values that an option of the kind "choice" may take.
    """

    name: str
    kind: Literal["choice", "integer", "number", "switch", "swing", "size", "site"]
    description: str
    default: Any = None
    unit: str = ""
    limits: tuple[float, float] = (0.0, math.inf)
    choices: tuple[str, ...] = ()

    def checked(self, value: Any) -> Any:
        """Return `value` in its stored form, or raise OptionError."""
        if value is None and self.default is None:
            return None
        if self.kind == "choice":
            if value not in self.choices:
                hint = suggestion(str(value), self.choices)
                raise OptionError(f"unknown {self.name} '{value}': {hint}")
            return value
        if self.kind == "site":
            if not isinstance(value, Site):
                raise OptionError(f"{self.name} must be what read_site returns, not {value!r}")
            return value
        if self.kind == "switch":
            if not isinstance(value, bool):
                raise OptionError(f"{self.name} must be true or false, not {value!r}")
            return value
        checks = {"swing": self._checked_swing, "size": self._checked_size}
        return checks.get(self.kind, self._checked_number)(value)

    def _checked_number(self, value: Any) -> float:
        number = require_between(self.name, value, *self.limits, error=OptionError)
        if self.kind == "integer" and not isinstance(value, Integral):
            raise OptionError(f"{self.name} must be a whole number, not {value!r}")
        return int(number) if self.kind == "integer" else number

    def _checked_swing(self, value: Any) -> tuple[float, ...] | None:
        """Give two angles and two rates, or None for a load that hangs still."""
        if not hasattr(value, "__len__") or len(value) not in (2, 4):
            raise OptionError(f"{self.name} needs two angles, or two angles and their two rates")
        label = f"{self.name} (in radians)"
        given = [require_between(label, each, *self.limits, error=OptionError) for each in value]
        return (*given, 0.0, 0.0)[:4] if any(given) else None

    def _checked_size(self, value: Any) -> tuple[float, ...]:
        if not hasattr(value, "__len__") or len(value) != 3:
            raise OptionError(f"{self.name} needs three numbers: length, width and height")
        return tuple(
            require_between(self.name, each, *self.limits, OptionError, self.unit) for each in value
        )


def _option(name: str, kind: Any, description: str, **details: Any) -> Any:
    """Declare a dataclass field that carries its `OptionSpec`."""
    spec = OptionSpec(name, kind, description, **details)
    return field(default=spec.default, metadata={"spec": spec})


def _specs(owner: Any) -> dict[str, OptionSpec]:
    """Give the options of `Options` or `Load` by the names of their attributes."""
    return {each.name: each.metadata["spec"] for each in fields(owner) if each.metadata}


def _check_fields(owner: Any) -> None:
    for attribute, spec in _specs(owner).items():
        object.__setattr__(owner, attribute, spec.checked(getattr(owner, attribute)))


@dataclass(frozen=True, kw_only=True)
class Load:
    """What hangs on the rope.

    With slings, a load's mass and a hook's mass, it is modelled as a double pendulum. Otherwise
    the rope and the slings form one straight pendulum.

    Attributes:
        mass: The mass below the hook in kg. 0 is an empty hook, and None is an unknown load, which
            is refused on a crane with a load chart or with speeds that depend on the load.
        hook_mass: The mass of the hook block in kg, or None to take the crane's.
        sling_length: The distance from the hook to the load's centre of gravity in m.
        area: The area that the load presents to the wind in m^2.
        drag_coefficient: The drag coefficient for that area.
        size: The (length, width, height) in m of a box whose centre hangs `sling_length` below the
            hook. With None, the load is a sphere of the site's `load_radius`.
        footprint: The corners (x, y) in m of an outline within that box, about its centre and with
            x along its length. Straight above the set point, the load counts as this outline in
            place of its box, so that a notched slab fits round a shaft.

    Raises:
        InputError: A value is out of range.
    """

    mass: float | None = _option(
        "load_mass", "number", "Mass below the hook; 0 is an empty hook.", unit="kg"
    )
    hook_mass: float | None = _option(
        "hook_mass", "number", "Mass of the hook block. By default, the crane file's.", unit="kg"
    )
    sling_length: float = _option(
        "sling_length",
        "number",
        "Distance from the hook to the load's centre of gravity.",
        default=0.0,
        unit="m",
        limits=(0, 200),
    )
    area: float = _option(
        "load_area", "number", "Area that the load presents to the wind.", default=0.0, unit="m^2"
    )
    drag_coefficient: float = _option(
        "drag_coefficient", "number", "The load's drag coefficient.", default=1.2, limits=(0, 10)
    )
    size: tuple[float, float, float] | None = _option(
        "load_size",
        "size",
        "Length, width and height of the load, a box about its centre of gravity.",
        unit="m",
        limits=(0.001, 200),
    )
    footprint: Polygon | None = None

    def __post_init__(self) -> None:
        _check_fields(self)
        if self.footprint is not None:
            object.__setattr__(self, "footprint", _checked_footprint(self.footprint, self.size))


def _checked_footprint(given: Any, size: tuple[float, float, float] | None) -> Polygon:
    import shapely  # Slow to import, and few loads have a footprint.

    if size is None:
        raise OptionError("a footprint needs the load's size")
    half_length, half_width = (each / 2 + _FOOTPRINT_SLACK for each in size[:2])
    try:
        corners = tuple(
            (
                require_between("footprint: x", x, -half_length, half_length, OptionError, "m"),
                require_between("footprint: y", y, -half_width, half_width, OptionError, "m"),
            )
            for x, y in given
        )
    except (TypeError, ValueError):
        raise OptionError("each corner of a footprint needs two numbers: x, y") from None
    if not (3 <= len(corners) <= MAX_FOOTPRINT_CORNERS and shapely.Polygon(corners).is_valid):
        raise OptionError(
            f"a footprint needs 3 to {MAX_FOOTPRINT_CORNERS} corners, in order round its outline"
        )
    return corners


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to plan a lift, and what is known about its load and its site.

    A lift is planned as a series of operations, each from rest to rest. For each one, the planner
    finds the Pareto front of duration against effort, and takes one point of it.

    Attributes:
        profile: The family of motions: "spline", or "bezier", which is the paper's.
        optimizer: The search for the front: "gde3", "nsga2", or the deterministic "sweep".
        select: The point of each front to take: "balanced", "fastest" or "least-effort".
        within: If set, take the least effort that ends the lift within this time in s. It
            overrides `select`.
        seed: The seed of the evolutionary search.
        population: Its population size, or None for the profile's default.
        evaluations: Its evaluations for each front, or None for the profile's default.
        workers: The number of processes that plan operations, or None to choose it automatically.
            The plan does not depend on it.
        load: What hangs on the rope.
        rope_tolerance: The relative error in the pendulum's length that the plan must tolerate.
        wind: The mean wind speed at the load in m/s. If only `gust` is given, gust / 1.5.
        gust: The strongest 3 s gust at the crane's top in m/s, or None for 1.5 * wind.
        corridor: If set, the axes move together, and the load stays within this distance in m of
            the path.
        one_way: Whether, in a corridor, no axis may reverse more often than its path does. None
            means so on a crane that states a `min_speed`, and for a load with a size.
        site: The keep-out zones and the buildings, from `read_site`.
        initial_swing: The (radial, tangential) angles at the start in rad, optionally followed by
            their rates in rad/s.
        start_tolerance: How far the hook may stand from the first waypoint, in m.
        from_heading: The direction of the load's length where it is picked up, in rad,
            counter-clockwise from the site's +x.
        to_heading: The same where it is set down.
        landing_speed: The hoist's speed limit in m/s near those two places, for a load with a size.
        landing_height: How far above them that limit holds, in m.
        one_axis_at_a_time: Whether a route is to move only one axis on each leg.

    Raises:
        InputError: A value is out of range, or conflicts with another.
    """

    profile: str = _option(
        "profile",
        "choice",
        "The family of motions to optimise; bezier is the paper's.",
        default="spline",
        choices=("spline", "bezier"),
    )
    optimizer: str = _option(
        "optimizer",
        "choice",
        "How the time-effort front is searched; sweep is deterministic and quickest.",
        default="gde3",
        choices=("gde3", "nsga2", "sweep"),
    )
    select: str = _option(
        "select",
        "choice",
        "Which point of each front is taken.",
        default="balanced",
        choices=("balanced", "fastest", "least-effort"),
    )
    within: float | None = _option(
        "within",
        "number",
        "Take the least effort that ends the lift within this time. Overrides select.",
        unit="s",
        limits=(0.001, MAX_LIFT_DURATION),
    )
    seed: int = _option(
        "seed", "integer", "Seed of the evolutionary search.", default=1, limits=(0, 2**32 - 1)
    )
    population: int | None = _option(
        "population",
        "integer",
        "Population size of the evolutionary search. By default, the profile sets it.",
        limits=(4, 10_000),
    )
    evaluations: int | None = _option(
        "evaluations",
        "integer",
        "Evaluations for each front. By default, the profile sets them.",
        limits=(4, 1_000_000),
    )
    workers: int | None = _option(
        "workers",
        "integer",
        "Processes to plan with, chosen automatically by default. The plan does not depend on it.",
        limits=(1, 256),
    )
    load: Load = field(default_factory=Load)
    rope_tolerance: float = _option(
        "rope_tolerance",
        "number",
        "Stay nearly swing-free when the pendulum's length is off by up to this fraction.",
        default=0.0,
        limits=(0, 0.5),
    )
    wind: float = _option(
        "wind", "number", "Mean wind speed at the load.", default=0.0, unit="m/s", limits=(0, 100)
    )
    gust: float | None = _option(
        "gust",
        "number",
        f"Strongest 3 s gust at the crane's top. By default, {GUST_FACTOR} times the mean wind.",
        unit="m/s",
        limits=(0, 150),
    )
    corridor: float | None = _option(
        "corridor",
        "number",
        "Move the axes together, and keep the load within this distance of the path.",
        unit="m",
        limits=(MIN_CORRIDOR, 1000),
    )
    one_way: bool | None = _option(
        "one_way",
        "switch",
        "In a corridor, reverse no axis more often than its path does. "
        "By default, on for a crane that states a min_speed, and for a load with a size.",
    )
    site: Site | None = _option("site", "site", "Keep-out zones and buildings.")  # noqa: RUF009
    initial_swing: tuple[float, ...] | None = _option(
        "initial_swing",
        "swing",
        "Radial and tangential swing at the start, and optionally their rates.",
        unit="rad",
        limits=(-0.5, 0.5),
    )
    start_tolerance: float = _option(
        "start_tolerance",
        "number",
        "How far the hook may stand from the first waypoint.",
        default=0.01,
        unit="m",
        limits=(0, 1),
    )
    from_heading: float = _option(
        "from_heading",
        "number",
        "Direction of the load's length at the pick point, counter-clockwise from the site's x.",
        default=0.0,
        unit="rad",
        limits=(-math.tau, math.tau),
    )
    to_heading: float = _option(
        "to_heading",
        "number",
        "Direction of the load's length at the set point, counter-clockwise from the site's x.",
        default=0.0,
        unit="rad",
        limits=(-math.tau, math.tau),
    )
    landing_speed: float = _option(
        "landing_speed",
        "number",
        "Speed at which a load with a size leaves the pick point and reaches the set point.",
        default=0.1,
        unit="m/s",
        limits=(0.001, 10),
    )
    landing_height: float = _option(
        "landing_height",
        "number",
        "Height above those points within which the landing speed holds; 0 turns it off.",
        default=0.3,
        unit="m",
        limits=(0, 100),
    )
    one_axis_at_a_time: bool | None = _option(
        "one_axis_at_a_time", "switch", "Find a route on which each leg moves one axis."
    )

    def __post_init__(self) -> None:
        _check_fields(self)
        if not isinstance(self.load, Load):
            raise OptionError(f"load must be a Load, not {self.load!r}")
        if self.gust and not self.wind:
            # Gusts never come without a mean wind, and the load's lean must not go unchecked.
            object.__setattr__(self, "wind", self.gust / GUST_FACTOR)
        if self.peak_wind < self.wind:
            raise OptionError(
                f"gust is {self.gust:g} m/s, and cannot be below the mean wind, {self.wind:g} m/s"
            )

    @property
    def peak_wind(self) -> float:
        """The gust in m/s that counts against the crane's `max_wind_speed`."""
        return GUST_FACTOR * self.wind if self.gust is None else self.gust

    def is_one_way_on(self, crane: Crane) -> bool:
        """Say whether `one_way` holds on this crane.

        Each reversal crosses a drive's dead band, and surprises the riggers who wait for a load.
        """
        if self.one_way is not None:
            return self.one_way
        return bool(self.load.size) or any(axis.min_speed for axis in crane.axes)

    def by_name(self) -> dict[str, Any]:
        """Give the value of every option, the load's included, by its name in plan.json.

        The load's mass, area and size are called "load_mass", "load_area" and "load_size" there.
        """
        return {
            spec.name: getattr(owner, attribute)
            for owner in (self, self.load)
            for attribute, spec in _specs(owner).items()
        }

    def updated(self, values: Mapping[str, Any]) -> Options:
        """Give a copy with these options changed. They are named as in `by_name`."""
        for name in values:
            if name not in OPTION_SPECS:
                raise OptionError(f"unknown option '{name}': {suggestion(name, OPTION_SPECS)}")

        def changes(owner: Any) -> dict[str, Any]:
            return {key: values[s.name] for key, s in _specs(owner).items() if s.name in values}

        return replace(self, load=replace(self.load, **changes(Load)), **changes(Options))


OPTION_SPECS = {spec.name: spec for owner in (Options, Load) for spec in _specs(owner).values()}
