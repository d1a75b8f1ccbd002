"""The flexible crane's coefficients and statics, written out apart from the planner's physics.

The jib twists by phi beyond the slew angle theta, and the upper works pitch by psi about a point h
below the jib. With F the rope's pull on the trolley, r the trolley's position and R = r + h psi,

    phi'' + 2 zeta w phi' + w^2 phi = R F_tangential / J - theta''
    psi'' + 2 zeta w psi' + w^2 psi = w^2 (h F_outward + r F_down) / K

The rope's pivot is at the angle theta + phi, the radius R and the height `jib_height` - r psi. A
rope of unstretched length l stretches by l / EA for each newton of tension.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.flexibility import Pitch, Twist
from crane_trajectory_planner.model.values import HOIST, Array


@dataclass(frozen=True)
class Mode:
    """A structural mode: angle'' = moment / inertia - 2 zeta w angle' - w^2 angle.

    Attributes:
        angular_frequency: w in rad/s.
        damping: The damping ratio zeta.
        inertia: In kg m^2.
    """

    angular_frequency: float
    damping: float
    inertia: float

    @property
    def stiffness(self) -> float:
        """The moment for each radian, in N m/rad."""
        return self.inertia * self.angular_frequency**2

    def acceleration(self, angle: Any, rate: Any, moment: Any) -> Any:
        """Give angle'' in rad/s^2 under a `moment` in N m, for numbers or CasADi expressions."""
        omega = self.angular_frequency
        return moment / self.inertia - 2 * self.damping * omega * rate - omega**2 * angle


@dataclass(frozen=True)
class Structure:
    """A crane's flexible parts and what hangs on them. A mode that is None is rigid.

    Attributes:
        crane: The crane.
        mass: Of hook and load together, in kg.
        twist: The mode of phi.
        pitch: The mode of psi.
        pivot_depth: h in m.
        rope_compliance: 1 / EA in 1/N, which is 0 for a rope that does not stretch.
    """

    crane: Crane
    mass: float
    twist: Mode | None
    pitch: Mode | None
    pivot_depth: float
    rope_compliance: float

    @classmethod
    def of(cls, crane: Crane, load_mass: float) -> Structure:
        """Read a flexible crane that has `load_mass` in kg below its hook."""
        if crane.flexibility is None:
            raise ValueError(f"crane '{crane.name}' is rigid")
        twist, pitch, rope = (getattr(crane.flexibility, x) for x in ("twist", "pitch", "rope"))
        return cls(
            crane,
            load_mass + crane.hook_mass,
            twist and Mode(_omega(twist), twist.damping, crane.twist_inertia),
            pitch and Mode(_omega(pitch), pitch.damping, pitch.stiffness / _omega(pitch) ** 2),
            pitch.pivot_depth if pitch else 0.0,
            1 / rope.stiffness if rope else 0.0,
        )

    @property
    def weight(self) -> float:
        """Of hook and load together, in N."""
        return self.mass * self.crane.gravity

    @property
    def static_stretch(self) -> float:
        """The rope's length under the weight, over its unstretched length."""
        return 1 + self.weight * self.rope_compliance

    def static_pitch(self, trolley: Any) -> Any:
        """Give psi = r m g / K in rad, with the load hanging still at the trolley's r in m."""
        return trolley * (self.weight / self.pitch.stiffness if self.pitch else 0.0)

    def pivot_at_rest(self, joints: Array) -> Array:
        """Give the pivot's (x, y, z) in m under a still load, for joints of shape (..., 3)."""
        slew, trolley, _ = np.moveaxis(joints, -1, 0)
        pitch = self.static_pitch(trolley)
        radius, height = trolley + self.pivot_depth * pitch, self.crane.jib_height - trolley * pitch
        return np.stack([radius * np.cos(slew), radius * np.sin(slew), height], axis=-1)

    def hook_at_rest(self, joints: Array) -> Array:
        """Give the loaded hook's (x, y, z) in m, for joints of shape (..., 3)."""
        hook = self.pivot_at_rest(joints)
        hook[..., 2] -= joints[..., HOIST] * self.static_stretch
        return hook


def _omega(mode: Twist | Pitch) -> float:
    return 2 * math.pi * mode.frequency
