"""A site and its keep-out zones, in the frame `crane_base`. Lengths are in m and angles in rad.

A zone's `applies_to` is "all" for a solid, which the crane, the rope and the load must all clear.
It is "load" for airspace that the jib may cross, but the load and its rope may not.

A zone's `bounds` are the lowest and the highest corner of its axis-aligned bounding box.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crane_trajectory_planner.errors import InputError, OptionError
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.values import (
    Array,
    require_between,
    require_finite,
    require_positive,
    suggestion,
)

ALL, LOAD = "all", "load"
#: Far more than a drawn outline has. It bounds the time that a wrong file can cost.
MAX_OUTLINE_CORNERS = 1000

Polygon = tuple[tuple[float, float], ...]
Bounds = tuple[tuple[float, float, float], tuple[float, float, float]]


@dataclass(frozen=True)
class Box:
    """A box of `size` (x, y, z) about `center`, turned counter-clockwise by `yaw`."""

    name: str
    center: tuple[float, float, float]
    size: tuple[float, float, float]
    yaw: float = 0.0
    applies_to: str = ALL

    def __post_init__(self) -> None:
        for value in (*self.center, self.yaw):
            require_finite(f"zone '{self.name}': center and yaw", value)
        for value in self.size:
            require_positive(f"zone '{self.name}': size", value)
        _require_known_scope(self)

    @property
    def outline(self) -> Polygon:
        """The four corners (x, y) in plan view, counter-clockwise."""
        (x, y, _), (length, width, _) = self.center, self.size
        half, turn = complex(length, width) / 2, cmath.rect(1.0, self.yaw)
        corners = (turn * each for each in (-half, half.conjugate(), half, -half.conjugate()))
        return tuple((x + each.real, y + each.imag) for each in corners)

    @property
    def bounds(self) -> Bounds:
        middle, height = self.center[2], self.size[2]
        return _bounds(self.outline, middle - height / 2, middle + height / 2)


@dataclass(frozen=True)
class Cylinder:
    """An upright cylinder about `center` (x, y), from z = `base` up to z = `height`.

    Without a `base`, it extends downwards without end.
    """

    name: str
    center: tuple[float, float]
    radius: float
    height: float
    base: float | None = None
    applies_to: str = ALL

    def __post_init__(self) -> None:
        for value in self.center:
            require_finite(f"zone '{self.name}': center", value)
        require_positive(f"zone '{self.name}': radius", self.radius)
        require_finite(f"zone '{self.name}': height", self.height)
        _require_base_below(self, "height, which is the z of its top", self.height)
        _require_known_scope(self)

    @property
    def bounds(self) -> Bounds:
        (x, y), radius = self.center, self.radius
        return _bounds(((x - radius, y - radius), (x + radius, y + radius)), self.base, self.height)


@dataclass(frozen=True)
class Prism:
    """A polygon of (x, y) corners, convex or not, extruded from z = `base` up to z = `top`.

    Without a `base`, it extends downwards without end.
    """

    name: str
    outline: Polygon
    top: float
    base: float | None = None
    applies_to: str = ALL

    def __post_init__(self) -> None:
        label = f"zone '{self.name}': outline"
        if not 3 <= len(self.outline) <= MAX_OUTLINE_CORNERS:
            count = len(self.outline)
            raise InputError(f"{label} needs 3 to {MAX_OUTLINE_CORNERS} corners, not {count}")
        for corner in self.outline:
            for value in corner:
                require_finite(label, value)
        import shapely  # Slow to import, and most lifts have no zones.

        if not shapely.Polygon(self.outline).is_valid:
            raise InputError(
                f"{label} crosses itself or encloses nothing; list its corners in order round it"
            )
        _require_base_below(self, "top", require_finite(f"zone '{self.name}': top", self.top))
        _require_known_scope(self)

    @property
    def bounds(self) -> Bounds:
        return _bounds(self.outline, self.base, self.top)


@dataclass(frozen=True)
class Sector:
    """A sector about the mast, at all heights and all radii beyond `beyond_radius`.

    It runs counter-clockwise from the angle `slew[0]` to `slew[1]`.
    """

    name: str
    slew: tuple[float, float]
    beyond_radius: float = 0.0
    applies_to: str = LOAD

    def __post_init__(self) -> None:
        first, last = (require_finite(f"zone '{self.name}': slew", end) for end in self.slew)
        if first >= last:
            raise InputError(
                f"zone '{self.name}': slew must run from low to high; "
                "write a sector across zero as [-10 deg, 10 deg]"
            )
        require_between(f"zone '{self.name}': beyond_radius", self.beyond_radius, 0)
        _require_known_scope(self)

    @property
    def bounds(self) -> Bounds:
        return (-math.inf,) * 3, (math.inf,) * 3


Zone = Box | Cylinder | Prism | Sector


@dataclass(frozen=True)
class Site:
    """The keep-out zones and the buildings of a site. Get one from `read_site`.

    Zones and models are held in `crane_base`, whichever frame the site's file gives them in.

    Attributes:
        zones: The boxes, cylinders, prisms and sectors.
        clearance: The least distance in m to keep from every zone and model.
        load_radius: The radius in m of the sphere that stands for a load without a size.
        models: The buildings, as triangles.
        crane_pose: Where `crane_base` lies in the site's frame. Cartesian paths, pick and set
            points and the load's headings are given in that frame.
    """

    zones: tuple[Zone, ...]
    clearance: float = 0.0
    load_radius: float = 0.0
    models: tuple[Model, ...] = ()
    crane_pose: Pose = Pose()  # noqa: RUF009

    def __post_init__(self) -> None:
        require_between("clearance", self.clearance, 0)
        require_between("load_radius", self.load_radius, 0)

    @cached_property
    def bounds(self) -> Array:
        """The lowest and the highest corner of each zone's box, with shape (zones, 2, 3)."""
        return np.array([zone.bounds for zone in self.zones]).reshape(-1, 2, 3)

    @property
    def has_obstacles(self) -> bool:
        """Whether it has any zone or model."""
        return bool(self.zones or self.models)

    def path_in_crane_base(self, path: LiftPath) -> LiftPath:
        """Convert a Cartesian path from the site's frame. Any other path stays as it is."""
        if not path.cartesian or path.in_crane_base or self.crane_pose == Pose():
            return path
        points = self.crane_pose.from_site(path.positions).tolist()
        pairs = zip(path.waypoints, points, strict=True)
        moved = (waypoint._replace(position=point) for waypoint, point in pairs)
        return LiftPath(moved, cartesian=True, in_crane_base=True)


#: A site without zones, for lifts that are given none.
OPEN_SITE = Site(())


def merged(own: Site | None, added: Site | None) -> Site | None:
    """Give a site with the obstacles of both, their larger margins, and the pose that they state.

    Both hold their obstacles in `crane_base`, so those of a site without a pose stay as they are.

    Raises:
        OptionError: They state different poses.
    """
    if own is None or added is None or own is added:
        return own or added
    pose, other = own.crane_pose, added.crane_pose
    if Pose() not in (pose, other) and not pose.matches(other):
        raise OptionError(f"site: its crane_pose is {other}, and the node's is {pose}")
    return Site(
        tuple(dict.fromkeys(own.zones + added.zones)),
        max(own.clearance, added.clearance),
        max(own.load_radius, added.load_radius),
        tuple(dict.fromkeys(own.models + added.models)),
        other if pose == Pose() else pose,
    )


def _bounds(outline: Polygon, base: float | None, top: float) -> Bounds:
    xs, ys = zip(*outline, strict=True)
    return (min(xs), min(ys), -math.inf if base is None else base), (max(xs), max(ys), top)


def _require_base_below(zone: Cylinder | Prism, key: str, top: float) -> None:
    if zone.base is not None and require_finite(f"zone '{zone.name}': base", zone.base) >= top:
        raise InputError(f"zone '{zone.name}': base must lie below {key}")


def _require_known_scope(zone: Zone) -> None:
    if zone.applies_to not in (ALL, LOAD):
        hint = suggestion(zone.applies_to, (ALL, LOAD))
        raise InputError(f"zone '{zone.name}': unknown applies_to '{zone.applies_to}': {hint}")
