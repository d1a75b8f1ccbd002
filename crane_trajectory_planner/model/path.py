"""A lift path: the collision-free waypoints that a path planner or a person has chosen."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.model.values import (
    AXES,
    MAX_TURNS,
    MAX_WAYPOINTS,
    SLEW,
    Array,
    require_between,
    require_finite,
)

#: The narrowest corridor in m. Anything less is taken for a mistake, such as 0 for "none".
MIN_CORRIDOR = 0.001


class Waypoint(NamedTuple):
    """One point of a lift path.

    Attributes:
        position: (slew in rad, trolley in m, hoist in m), or in a Cartesian path (x, y, z) in m.
        stop: Whether the crane must come to rest here, even in a corridor.
        corridor: How far the load may stray, in m, from the leg that ends here. None takes
            `Options.corridor`.
    """

    position: tuple[float, float, float]
    stop: bool = False
    corridor: float | None = None


@dataclass(frozen=True, init=False)
class LiftPath:
    """The waypoints of one lift, in the order of travel.

    A leg joins two consecutive waypoints, and is straight in the coordinates they are given in.
    Slew angles are not wrapped, so a leg from 170 to -170 degrees turns through 340.

    Args:
        waypoints: Each is a position, or (position, stop, corridor) as in `Waypoint`. A position is
            (slew in rad, trolley in m, hoist in m), where the hoist is the rope's length.
        cartesian: If true, each position is instead the hook's (x, y, z) in m. That is in the
            site's frame if the site has a `crane_pose`, and otherwise in `crane_base`.
        in_crane_base: If true, those positions are in `crane_base` on any site, as a plan's are.

    Raises:
        InputError: The path is empty or too long, or a waypoint is malformed.
    """

    waypoints: tuple[Waypoint, ...]
    cartesian: bool
    in_crane_base: bool = field(compare=False)

    def __init__(
        self,
        waypoints: Iterable[Sequence[Any] | Array],
        *,
        cartesian: bool = False,
        in_crane_base: bool = False,
    ) -> None:
        given = list(waypoints)
        if not given:
            raise PathError("the path is empty: it needs at least one waypoint")
        if len(given) > MAX_WAYPOINTS:
            raise PathError(f"the path has {len(given)} waypoints; the limit is {MAX_WAYPOINTS}")
        names = ("x", "y", "z") if cartesian else AXES
        checked = (
            _checked_waypoint(f"waypoint {n}", each, names) for n, each in enumerate(given, start=1)
        )
        object.__setattr__(self, "waypoints", tuple(checked))
        object.__setattr__(self, "cartesian", cartesian)
        object.__setattr__(self, "in_crane_base", in_crane_base)
        turns = 0.0 if cartesian else np.abs(np.diff(self.positions[:, SLEW])).sum() / (2 * np.pi)
        if turns > MAX_TURNS:
            raise PathError(f"the path slews through {turns:.4g} turns; the limit is {MAX_TURNS}")

    @property
    def positions(self) -> Array:
        """The waypoints' positions, with shape (waypoints, 3)."""
        return np.array([waypoint.position for waypoint in self.waypoints])


def _checked_waypoint(label: str, given: Any, names: Sequence[str]) -> Waypoint:
    try:
        position, stop, corridor = Waypoint(*given) if np.ndim(given[0]) else Waypoint(given)
        a, b, c = (
            require_finite(f"{label}: {name}", value, PathError)
            for name, value in zip(names, position, strict=True)
        )
    except (TypeError, ValueError, LookupError):
        raise PathError(f"{label} needs three numbers: {', '.join(names)}") from None
    if corridor is not None:
        corridor = require_between(f"{label}: corridor", corridor, MIN_CORRIDOR, error=PathError)
    return Waypoint((a, b, c), bool(stop), corridor)
