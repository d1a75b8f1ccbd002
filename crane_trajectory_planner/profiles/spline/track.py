"""Which joints a motion's coordinates stand for.

Along a leg there is one coordinate, the progress. Where axes are free, each is a coordinate.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.model.values import HOIST, Array

_SURVEY = np.linspace(0.0, 1.0, 33)


@dataclass(frozen=True, eq=False)
class Track:
    """Joints as `origin + coordinates @ directions`, with each coordinate within `bounds`.

    On a `curve`, the one coordinate is the progress along that leg instead, and `directions`
    is only typical of it. A `one_way` track is never run backwards.
    """

    origin: Array
    directions: Array
    bounds: Array
    one_way: bool = False
    curve: Leg | None = None

    @classmethod
    def along(cls, leg: Leg) -> Track:
        """Make the track that runs from 0 to 1 along a leg."""
        bounds = np.array([[0.0], [1.0]])
        if not leg.cartesian:
            return cls(leg.start, (leg.end - leg.start)[None], bounds, one_way=True)
        typical = np.sqrt(np.mean(leg(_SURVEY, 1) ** 2, axis=0))
        typical[HOIST] = leg.end[HOIST] - leg.start[HOIST]
        return cls(leg.start, typical[None], bounds, one_way=True, curve=leg)

    @classmethod
    def free(cls, origin: Array, box: Array, rig: Rig) -> Track:
        """Make the track on which the axes move as they like between the two rows of `box`."""
        axes = np.flatnonzero(box[1] > box[0])
        units = rig.max_speed[axes]
        directions = np.eye(3)[axes] * units[:, None]
        return cls(origin, directions, (box - origin)[:, axes] / units)

    @property
    def moves_trolley(self) -> bool:
        """Whether the trolley moves over the ground, and so can start a swing."""
        return bool(self.directions[:, :HOIST].any())

    def limits(self, rig: Rig) -> Array:
        """Give the coordinates' speed, acceleration and jerk limits, typical on a curve."""
        joint_limits = np.array([rig.max_speed, rig.max_acceleration, rig.max_jerk])
        with np.errstate(divide="ignore"):
            return np.asarray((joint_limits[:, None] / np.abs(self.directions)).min(axis=2))

    def joints(self, coordinates: Array) -> Array:
        """Give the joints for each row of coordinates."""
        if self.curve:
            return self.curve(coordinates[:, 0])
        return np.asarray(self.origin + coordinates @ self.directions)

    def coordinates(self, change: Array) -> Array:
        """Give the coordinates of joints, or of their rates, as a change from `origin`."""
        return np.asarray(change @ np.linalg.pinv(self.directions))

    def slopes(self, coordinates: Array) -> Array:
        """Give the joints' derivatives as (row, coordinate, joint), or one row that serves all."""
        return self.curve(coordinates, 1) if self.curve else self.directions[None]

    def motion(self, derivatives: Sequence[Array]) -> tuple[Array, Array, Array]:
        """Turn the coordinates and their first two derivatives in time into the joints'."""
        place, speed, acceleration = derivatives
        if not self.curve:
            return self.joints(place), speed @ self.directions, acceleration @ self.directions
        slope, bend = self.curve(place[:, 0], 1), self.curve(place[:, 0], 2)
        return self.joints(place), slope * speed, slope * acceleration + bend * speed**2
