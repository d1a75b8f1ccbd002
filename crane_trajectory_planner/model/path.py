"""A lift path: the waypoints that a path planner cleared."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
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

MIN_CORRIDOR = 0.001


class Waypoint(NamedTuple):
    """Where to go, whether to rest there, and the corridor (m) of the leg that ends there."""

    position: tuple[float, float, float]
    stop: bool = False
    corridor: float | None = None


@dataclass(frozen=True, init=False)
class LiftPath:
    """Waypoints as (slew, trolley, hoist), or if `cartesian` as the hook's (x, y, z).

    Legs are straight in the coordinates that the waypoints are given in. A waypoint is three
    numbers, or `(three numbers, stop, corridor)`.
    """

    waypoints: tuple[Waypoint, ...]
    cartesian: bool

    def __init__(
        self, waypoints: Iterable[Sequence[Any] | Array], *, cartesian: bool = False
    ) -> None:
        given = list(waypoints)
        if not given:
            raise PathError("the path is empty: it needs at least one waypoint")
        if len(given) > MAX_WAYPOINTS:
            raise PathError(f"the path has {len(given)} waypoints; the limit is {MAX_WAYPOINTS}")
        names = ("x", "y", "z") if cartesian else AXES
        checked = (_checked(f"waypoint {n}", each, names) for n, each in enumerate(given, start=1))
        object.__setattr__(self, "waypoints", tuple(checked))
        object.__setattr__(self, "cartesian", cartesian)
        turns = 0.0 if cartesian else np.abs(np.diff(self.positions[:, SLEW])).sum() / (2 * np.pi)
        if turns > MAX_TURNS:
            raise PathError(f"the path slews through {turns:.4g} turns; the limit is {MAX_TURNS}")

    @property
    def positions(self) -> Array:
        """The waypoints' coordinates, one row each."""
        return np.array([waypoint.position for waypoint in self.waypoints])


def _checked(label: str, given: Any, names: Sequence[str]) -> Waypoint:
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
