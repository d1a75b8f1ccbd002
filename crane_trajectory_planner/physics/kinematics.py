"""Between joints and space, and the two kinds of straight leg."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array, ComplexArray

_Angles = TypeVar("_Angles", float, Array)


def trolley_position(joints: Array) -> ComplexArray:
    """Locate the trolley, seen from above."""
    return np.asarray(joints[..., TROLLEY] * np.exp(1j * joints[..., SLEW]))


def in_space(horizontal: ArrayLike, height: ArrayLike) -> Array:
    """Join horizontal positions and heights into rows of (x, y, z)."""
    points = np.empty((*np.broadcast(horizontal, height).shape, 3))
    points[..., 0], points[..., 1], points[..., 2] = (
        np.real(horizontal),
        np.imag(horizontal),
        height,
    )
    return points


def hook_position(joints: Array, jib_height: float) -> Array:
    """Give the (x, y, z) of a hook that hangs straight down."""
    return in_space(trolley_position(joints), jib_height - joints[..., HOIST])


def hook_travel(start: Array, end: Array) -> Array:
    """Give the metres that each axis moves the hook, between two sets of joints."""
    travel = np.abs(end - start)
    # A slew counts even with the hook at the mast, since the jib still turns.
    travel[..., SLEW] *= np.maximum(np.maximum(start[..., TROLLEY], end[..., TROLLEY]), 0.01)
    return np.asarray(travel)


def nearest_turn(angle: _Angles, reference: float) -> _Angles:
    """Add the whole turns that bring `angle` nearest to `reference`."""
    turns: _Angles = np.rint((reference - angle) / (2 * np.pi))
    return angle + 2 * np.pi * turns


def path_joints(path: LiftPath, jib_height: float, near_slew: float = 0.0) -> Array:
    """Give each waypoint's joints; a Cartesian path starts in the turn nearest `near_slew`."""
    if not path.cartesian:
        return path.positions
    x, y, z = path.positions.T
    slew = np.unwrap(np.arctan2(y, x))
    slew += nearest_turn(slew[0], near_slew) - slew[0]
    return np.stack([slew, np.hypot(x, y), jib_height - z], axis=-1)


@dataclass(frozen=True, eq=False)
class Leg:
    """The way between two sets of joints: straight in joint space, or if `cartesian` in space."""

    start: Array
    end: Array
    cartesian: bool = False

    def __call__(self, progress: ArrayLike, order: int = 0) -> Array:
        """Give the joints, or their derivative of that order, at a progress from 0 to 1."""
        at = np.asarray(progress, dtype=float)[..., None]
        change = self.end - self.start
        joints = (
            self.start + at * change if order == 0 else np.zeros_like(at) + change * (order == 1)
        )
        if self.cartesian:
            joints[..., SLEW], joints[..., TROLLEY] = self._polar(at[..., 0], order)
        return np.asarray(joints)

    @property
    def moves(self) -> bool:
        """Whether the leg ends anywhere but at its start."""
        return bool(np.any(self.start != self.end))

    def _polar(self, progress: Array, order: int) -> tuple[Array, Array]:
        # With w the trolley's position over its first one, log w = log(radius ratio) + i * turn.
        chord = trolley_position(self.end) / trolley_position(self.start) - 1
        relative = 1 + progress * chord
        radius = self.start[TROLLEY] * np.abs(relative)
        if order == 0:
            return self.start[SLEW] + np.angle(relative), radius
        rate = chord / relative
        logs = [rate, -(rate**2), 2 * rate**3, -6 * rate**4]
        a, b, c, d = (each.real for each in logs)
        growth = [a, b + a**2, c + 3 * a * b + a**3, d + 4 * a * c + 3 * b**2 + 6 * a**2 * b + a**4]
        return logs[order - 1].imag, radius * growth[order - 1]

    def least_radius(self) -> float:
        """Give the trolley's radius where the leg passes nearest to the mast."""
        first, last = trolley_position(self.start), trolley_position(self.end)
        if not self.cartesian or first == last:
            return float(min(self.start[TROLLEY], self.end[TROLLEY]))
        return float(abs(first + np.clip((first / (first - last)).real, 0, 1) * (last - first)))


def legs_between(joints: Array, cartesian: bool) -> list[Leg]:
    """Join consecutive rows of joints."""
    return [Leg(start, end, cartesian) for start, end in pairwise(joints)]
