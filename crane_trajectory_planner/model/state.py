"""The state of a crane and its load at one instant, or at many."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.model.values import Array


class Swing(NamedTuple):
    """The angles of one link from the vertical in rad, and their rates in rad/s.

    These are the paper's alpha and beta, in a frame that turns with the jib. `radial` is positive
    away from the mast, and `tangential` in the direction of positive slew. Each field is a number,
    or an array over time.
    """

    radial: Any = 0.0
    tangential: Any = 0.0
    radial_rate: Any = 0.0
    tangential_rate: Any = 0.0

    @property
    def angles(self) -> Array:
        """The radial and the tangential angle, with shape (..., 2)."""
        return np.stack([self.radial, self.tangential], axis=-1)

    @property
    def rates(self) -> Array:
        """The rates of `angles`, with shape (..., 2)."""
        return np.stack([self.radial_rate, self.tangential_rate], axis=-1)


#: The swing of each link from the top down: the rope, and then any slings. A link without an entry
#: is in line with the one above it, so () is a load that hangs straight down.
LinkSwings = tuple[Swing, ...]


def _zero_joints() -> Array:
    return np.zeros(3)


@dataclass(frozen=True, eq=False)
class CraneState:
    """The joints, their derivatives in time, and the swing of the load.

    Each array has shape (..., 3), with (slew, trolley, hoist) in the last axis and any times
    before it. Units are rad for the slew and m for the others, per second to the derivative's
    order. `CraneState(position)` is a crane at rest with its load still.

    Attributes:
        swing: The swing on the pendulum's stated length.
        swing_by_length: Where that length is uncertain and the swing has built up under the
            crane's motion, the swing on a pendulum that is a given factor longer.
    """

    position: Array
    velocity: Array = field(default_factory=_zero_joints)
    acceleration: Array = field(default_factory=_zero_joints)
    jerk: Array = field(default_factory=_zero_joints)
    swing: LinkSwings = ()
    swing_by_length: Callable[[float], LinkSwings] | None = None

    @property
    def is_moving(self) -> bool:
        """Whether any axis has a speed, an acceleration or a jerk."""
        return any(map(np.count_nonzero, (self.velocity, self.acceleration, self.jerk)))

    def swing_on(self, length_scale: float) -> LinkSwings:
        """Give the swing on a pendulum `length_scale` times as long as stated."""
        return self.swing_by_length(length_scale) if self.swing_by_length else self.swing


def in_line(initial_swing: tuple[float, ...] | None) -> LinkSwings:
    """Read the `initial_swing` option, in which rope and slings form one straight line."""
    return (Swing(*initial_swing),) if initial_swing else ()
