"""The state of a crane and its load at one instant, or at many."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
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


class Flex(NamedTuple):
    """How a flexible crane has yielded, static sag included. Each field is a number or an array.

    Attributes:
        twist: The jib's angle beyond the slew drive's in rad, and `twist_rate` its rate in rad/s.
        pitch: The angle in rad by which the jib has nodded downwards.
        stretch: The rope's in m.
    """

    twist: Any = 0.0
    twist_rate: Any = 0.0
    pitch: Any = 0.0
    pitch_rate: Any = 0.0
    stretch: Any = 0.0
    stretch_rate: Any = 0.0


class Variation(NamedTuple):
    """Factors on what is known only roughly: the pendulum's length, and two frequencies."""

    length: Any = 1.0
    twist: Any = 1.0
    pitch: Any = 1.0


NOMINAL = Variation()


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
        flex: How the crane has yielded. None is its static equilibrium under a still load.
        by_variation: Where the model is uncertain and the swing has built up under the crane's
            motion, the state that a given variation of it has reached.
    """

    position: Array
    velocity: Array = field(default_factory=_zero_joints)
    acceleration: Array = field(default_factory=_zero_joints)
    jerk: Array = field(default_factory=_zero_joints)
    swing: LinkSwings = ()
    flex: Flex | None = None
    by_variation: Callable[[Variation], CraneState] | None = None

    @property
    def is_moving(self) -> bool:
        """Whether any axis has a speed, an acceleration or a jerk."""
        return any(map(np.count_nonzero, (self.velocity, self.acceleration, self.jerk)))

    def halted(self) -> CraneState:
        """Give the same state with the axes exactly at rest, where only rounding moves them."""
        still = _zero_joints()
        return replace(self, velocity=still, acceleration=still, jerk=still)

    def varied(self, variation: Variation) -> CraneState:
        """Give the same joints, with the swing and the flex of a crane that differs so."""
        if self.by_variation is None or variation == NOMINAL:
            return self
        other = self.by_variation(variation)
        return replace(self, swing=other.swing, flex=other.flex)


def in_line(initial_swing: tuple[float, ...] | None) -> LinkSwings:
    """Read the `initial_swing` option, in which rope and slings form one straight line."""
    return (Swing(*initial_swing),) if initial_swing else ()
