"""Keep-out zones, in `crane_base`."""

from __future__ import annotations

from dataclasses import dataclass

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.values import require_between, require_finite, require_positive


@dataclass(frozen=True)
class Box:
    """A box about `center`, turned by `yaw` about the vertical."""

    name: str
    center: tuple[float, float, float]
    size: tuple[float, float, float]
    yaw: float = 0.0

    def __post_init__(self) -> None:
        for value in (*self.center, self.yaw):
            require_finite(f"zone '{self.name}': center and yaw", value)
        for value in self.size:
            require_positive(f"zone '{self.name}': size", value)


@dataclass(frozen=True)
class Cylinder:
    """An upright cylinder whose top is at z = `height`; it reaches down into any pit."""

    name: str
    center: tuple[float, float]
    radius: float
    height: float

    def __post_init__(self) -> None:
        for value in self.center:
            require_finite(f"zone '{self.name}': center", value)
        require_positive(f"zone '{self.name}': radius", self.radius)
        require_positive(f"zone '{self.name}': height", self.height)


@dataclass(frozen=True)
class Sector:
    """All heights outside `beyond_radius`, counter-clockwise from `slew[0]` to `slew[1]`."""

    name: str
    slew: tuple[float, float]
    beyond_radius: float = 0.0

    def __post_init__(self) -> None:
        first, last = (require_finite(f"zone '{self.name}': slew", end) for end in self.slew)
        if first >= last:
            raise InputError(
                f"zone '{self.name}': slew must run from low to high; "
                "write a sector across zero as [-10 deg, 10 deg]"
            )
        require_between(f"zone '{self.name}': beyond_radius", self.beyond_radius, 0)


Zone = Box | Cylinder | Sector


@dataclass(frozen=True)
class Site:
    """Zones that the rope, and a ball of `load_radius` about the load, clear by `clearance`."""

    zones: tuple[Zone, ...]
    clearance: float = 0.0
    load_radius: float = 0.0

    def __post_init__(self) -> None:
        require_between("clearance", self.clearance, 0)
        require_between("load_radius", self.load_radius, 0)
