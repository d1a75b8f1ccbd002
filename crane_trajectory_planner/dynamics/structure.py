"""A flexible crane with one load on its hook: the coefficients of its equations of motion."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.flexibility import Pitch, Twist


class Oscillator(NamedTuple):
    """Twist or pitch, with nothing on the hook.

    Attributes:
        frequency: w in rad/s.
        damping: The damping ratio zeta.
        compliance: m / K, for the hanging mass m in kg and the stiffness K in N m/rad. It is 0 for
            a rigid part.
        flexes: Whether the crane has this part. If not, nothing drives it, so it stays at zero.
    """

    frequency: float
    damping: float
    compliance: float
    flexes: bool


# A part that is rigid keeps its coordinate, so that all cranes have the same equations. It is slow
# and well damped, so that it asks for no short steps and resonates with nothing.
_RIGID = Oscillator(0.1, 0.5, 0.0, False)
_RIGID_ROPE_DAMPING = 0.5


@dataclass(frozen=True)
class Structure:
    """What flexes between the drives and the hook. docs/flexibility.md has the equations.

    Attributes:
        pivot_depth: h in m, from the jib down to the point that it nods about.
        rope_compliance: m / EA in s^2/m, the rope's strain for each m/s^2 that it pulls with.
        rope_damping: The damping ratio of the load's bounce.
        tolerance: The fraction by which the frequencies of twist and pitch may be off.
        twist_scale: A factor on the twist's frequency, or an array of factors, which models such an
            error. The inertia stays as it is.
        pitch_scale: The same for the pitch, whose stiffness stays, and with it the sag.
    """

    twist: Oscillator
    pitch: Oscillator
    pivot_depth: float
    rope_compliance: float
    rope_damping: float
    tolerance: float
    twist_scale: Any = 1.0
    pitch_scale: Any = 1.0

    @classmethod
    def of(cls, crane: Crane, mass: float) -> Structure | None:
        """Hang `mass` kg on a crane. A rigid crane gives None."""
        if crane.flexibility is None:
            return None
        twist, pitch, rope = (
            crane.flexibility.twist,
            crane.flexibility.pitch,
            crane.flexibility.rope,
        )
        twist_stiffness = crane.twist_inertia * (math.tau * twist.frequency) ** 2 if twist else 0.0
        return cls(
            twist=_oscillator(twist, mass / twist_stiffness) if twist else _RIGID,
            pitch=_oscillator(pitch, mass / pitch.stiffness) if pitch else _RIGID,
            pivot_depth=pitch.pivot_depth if pitch else 0.0,
            rope_compliance=mass / rope.stiffness if rope else 0.0,
            rope_damping=rope.damping if rope and mass else _RIGID_ROPE_DAMPING,
            tolerance=crane.flexibility.tolerance if twist or pitch else 0.0,
        )

    @property
    def frequencies(self) -> list[float]:
        """The stated frequencies in rad/s of those of twist and pitch that flex."""
        return [each.frequency for each in (self.twist, self.pitch) if each.flexes]

    def sideways_compliance(self, radius: float) -> float:
        """Bound the metres by which a pivot within `radius` metres yields, for each m/s^2 sideways.

        Across the jib that is m r^2 / K of the softest twist, and along it m h sqrt(h^2 + r^2) / K.
        """
        across = self.twist.compliance * (radius / (1 - self.tolerance)) ** 2
        along = self.pitch.compliance * self.pivot_depth * math.hypot(self.pivot_depth, radius)
        return max(across, along)

    def bounce_frequency(self, rope: Any) -> Any:
        """Give sqrt(EA / (m l)) in rad/s, at which the load bounces on `rope` metres."""
        return (self.rope_compliance * rope + 1e-300) ** -0.5


def _oscillator(part: Twist | Pitch, compliance: float) -> Oscillator:
    return Oscillator(math.tau * part.frequency, part.damping, compliance, True)
