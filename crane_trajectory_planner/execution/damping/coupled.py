"""The linear model of a pendulum on a jib that twists and pitches, about any pose.

The estimator and the prediction share it. It is `dynamics.flexing` for small motions, with the
rope's stretch taken as static. Each flexible *part* has an angle: the twist phi, and the pitch psi
beyond its static sag. They shift the pivot by S = (h psi + i R phi) exp(i theta) from the place p
where the joints put it.

The pendulum's modal coordinates eta (see `dynamics.pendulum.Mode`) are measured from p, and not
from the shifted pivot. No derivative of S then appears, and with it no Coriolis term:

    eta''                              = -k n w^2 (eta - s S) - s p'' + e f
    phi''   + 2 z w phi' + K w^2 phi   = w^2 C R F_t - theta''
    M psi'' + 2 z w psi' + K w^2 psi   = w^2 C (h F_r - r D'') - C g r''
    F = n g y,      y = k * sum over the modes of  c (eta - s S) / l

    w, z, C    the frequency, the damping ratio and the compliance of that line's mode or part
    k, K       the stated length over the true one, and a part's true stiffness over its stated one
    n          the rope's tension over that at rest
    s, e, c    the mode's first weight, its last weight and the first entry of its shape
    f          the wind's specific force on the load
    y, F       the rope's direction, and its pull on the trolley for each kg, radial and tangential
    D          the depth of a hook that hangs still, below any fixed height
    M          1 plus the load's share of the pitch's inertia, since the load nods with the jib

With q = (eta_x, eta_y, the parts' angles), this is  q'' = -stiffness q - damping q' + G f + B a.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.structure import Structure
from crane_trajectory_planner.model.values import Array

# In m. A trolley at the mast still feels the parts through this lever.
_SHORTEST_LEVER = 1.0


class DriveInput(NamedTuple):
    """One derivative of p, theta, the radius R and the depth D. The second makes the vector a."""

    x: Any
    y: Any
    heading: Any
    radius: Any
    depth: Any


def flexible_parts(pendulum: Pendulum) -> list[int]:
    """List those of the twist (0) and the pitch (1) that the pendulum's crane has."""
    structure = pendulum.structure
    parts = (structure.twist, structure.pitch) if structure else ()
    return [index for index, part in enumerate(parts) if part.flexes]


class CoupledModel:
    """The model's matrices. Any axes of the pose's arrays come first in each attribute's shape.

    Attributes:
        modes: How many modes the pendulum has. q has twice as many entries, and one for each part.
        frequencies: Each entry's w in rad/s if nothing coupled it to the others, with shape (q,).
        levers: How far in m each part moves the pivot for one radian, vertically too.
        shift: S for one radian of each part, as x + iy.
        rope_stiffness: The part of the stiffness that k multiplies, with shape (q, q).
        wind_gain: G, with shape (q, 2).
        drive_gain: B, with shape (q, 5), for a `DriveInput`.
        direction: y / k in x and in y, as a matrix of shape (2, q).
    """

    def __init__(
        self, pendulum: Pendulum, jib: Any, radius: Any, rope: Any, tension: float = 1.0
    ) -> None:
        """Linearise about the jib's direction exp(i theta), and R and the stretched rope in m."""
        structure, gravity = pendulum.flexible_structure, pendulum.gravity
        twist, pitch, depth = structure.twist, structure.pitch, structure.pivot_depth
        reach = 1 + pitch.compliance * gravity * depth
        trolley, batch = radius / reach, np.shape(rope)
        inertia = _pitch_inertia(structure, trolley, rope)
        nodding = pitch.frequency**2 * pitch.compliance / inertia
        self.modes = count = pendulum.links
        size = 2 * count + 2

        self.shift = np.stack([1j * radius * jib, depth * jib], axis=-1)
        self.levers = np.maximum(np.stack([radius, np.hypot(depth, trolley)], -1), _SHORTEST_LEVER)
        shift = np.stack([self.shift.real, self.shift.imag], axis=-2)
        self.frequencies, self._damping = np.zeros((2, *batch, size))
        self.rope_stiffness = np.zeros((*batch, size, size))
        self.wind_gain = np.zeros((*batch, size, 2))
        self.drive_gain = np.zeros((*batch, size, len(DriveInput._fields)))
        self.direction = np.zeros((*batch, 2, size))

        upper = pendulum.lengths(rope)[0]
        for mode, (frequency, shape, weights) in enumerate(pendulum.modes(rope)):
            for axis, row in enumerate((mode, count + mode)):
                # eta - s S, as a row.
                relative = np.zeros((*batch, size))
                relative[..., row] = 1.0
                relative[..., -2:] = -_column(weights[0]) * shift[..., axis, :]
                self.rope_stiffness[..., row, :] = _column(tension * frequency**2) * relative
                self.direction[..., axis, :] += _column(shape[0] / upper) * relative
                self.frequencies[..., row] = frequency
                self.wind_gain[..., row, axis] = weights[-1]
                self.drive_gain[..., row, axis] = -weights[0]

        # The pull's moment on a part is F . S for one radian of it.
        moments = tension * gravity * shift.swapaxes(-1, -2) @ self.direction
        self.rope_stiffness[..., -2, :] = (
            -(twist.frequency**2) * twist.compliance * moments[..., 0, :]
        )
        self.rope_stiffness[..., -1, :] = -_column(nodding) * moments[..., 1, :]
        self.frequencies[..., -2] = twist.frequency
        self.frequencies[..., -1] = pitch.frequency / inertia**0.5
        self._damping[..., -2] = 2 * twist.damping * twist.frequency
        self._damping[..., -1] = 2 * pitch.damping * pitch.frequency / inertia
        self.drive_gain[..., -2, 2] = -1.0
        self.drive_gain[..., -1, 3] = -pitch.compliance * gravity / reach / inertia
        self.drive_gain[..., -1, 4] = -nodding * trolley
        if len(parts := flexible_parts(pendulum)) < 2:
            self._keep(parts)

    def stiffness(self, ratio: float, factors: Array) -> Array:
        """Give the stiffness in 1/s^2, with shape (q, q), for k and for each part's K."""
        stiffness, parts = ratio * self.rope_stiffness, np.arange(-len(factors), 0)
        stiffness[..., parts, parts] += factors * self.frequencies[..., parts] ** 2
        return stiffness

    def dynamics(self, stiffness: Array) -> Array:
        """Give A in x' = A x, for the state x = (q, q')."""
        size = stiffness.shape[-1]
        matrix, each = np.zeros((*stiffness.shape[:-2], 2 * size, 2 * size)), np.arange(size)
        matrix[..., each, size + each] = 1.0
        matrix[..., size:, :size] = -stiffness
        matrix[..., size + each, size + each] = -self._damping
        return matrix

    def _keep(self, parts: list[int]) -> None:
        """Drop a part that is rigid."""
        kept = [*range(2 * self.modes), *(2 * self.modes + part for part in parts)]
        self.shift, self.levers = self.shift[..., parts], self.levers[..., parts]
        self.frequencies, self._damping = self.frequencies[..., kept], self._damping[..., kept]
        self.rope_stiffness = self.rope_stiffness[..., kept, :][..., kept]
        self.wind_gain, self.drive_gain = (
            self.wind_gain[..., kept, :],
            self.drive_gain[..., kept, :],
        )
        self.direction = self.direction[..., kept]


def coordinates(modes: Any, parts: Any) -> Array:
    """Give q or q' from the modes' x + iy and the parts' values, each in its last axis."""
    return np.concatenate([modes.real, modes.imag, parts], axis=-1)


def _pitch_inertia(structure: Structure, trolley: Any, rope: Any) -> Any:
    """Give M, such that w / sqrt(M) is the slower mode of the pitch and the load's bounce.

    With u = w^2 C r^2 and b = (w / the bounce's frequency)^2, that is the larger root of
    M^2 - (1 + u + b) M + b = 0. On a rope that does not stretch, it is 1 + u.
    """
    squared = structure.pitch.frequency**2
    bounce = squared * structure.rope_compliance * rope
    half = (1 + squared * structure.pitch.compliance * trolley**2 + bounce) / 2
    return half + np.maximum(half * half - bounce, 0.0) ** 0.5


def _column(values: Any) -> Array:
    return np.asarray(values)[..., None]
