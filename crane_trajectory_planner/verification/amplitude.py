"""The residual swing: the largest angle that hook or load reaches once the axes rest.

The optimisers steer by the closed-form modes in `Pendulum.modes`. Nothing here uses those. All
comes from the nonlinear model's energy and its equations of motion.

The state vector's entries, the rope's length and the length scale broadcast to one shape, which is
written (...) below. Index 1 is the rope with the hook, and index 2 the slings with the load.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.free_motion import HORIZON
from crane_trajectory_planner.dynamics.pendulum import Excitation, Pendulum, StateVector, link_terms
from crane_trajectory_planner.dynamics.swing import free_amplitude
from crane_trajectory_planner.model.values import Array

# The offset in m that probes the equations of motion. It is so small that the stiffness is right
# to a part in a million, even for slings of a centimetre.
_PROBE_OFFSET = 1e-8


class _Harmonics(NamedTuple):
    """The two oscillations that make up a small free swing."""

    #: The sum of their amplitudes in rad, for the hook and for the load, with shape (2, ...).
    amplitudes: Array
    #: About how fast in rad/s the nonlinear terms can move energy between them, with shape (...).
    exchange_rate: Array


def residual_swing(pendulum: Pendulum, vector: StateVector, rope: Any) -> Array:
    """Bound the angle in rad from the vertical at which the pivot will see the hook or the load.

    For one link, energy and angular momentum give the angle exactly. For two, the energy gives a
    bound B that holds for ever. B is reached only if the energy is shared in the worst way between
    the two oscillations, and with the share that they have, their amplitudes add up to
    A = B cos(delta). The nonlinear terms shift that share, and so delta, at about the rate r:

        residual = B cos(max(0, delta - r * HORIZON))

    That is A for a small swing, and B for one of a degree or two.
    """
    if pendulum.mass_ratio is None:
        return np.asarray(free_amplitude(pendulum, vector, rope))
    bounds, harmonics = energy_bounds(pendulum, vector, rope), _harmonics(pendulum, vector, rope)
    delta = np.arccos(np.minimum(harmonics.amplitudes / np.maximum(bounds, 1e-300), 1.0))
    shifted = np.maximum(delta - harmonics.exchange_rate * HORIZON, 0.0)
    return np.asarray(np.max(bounds * np.cos(shifted), axis=0))


def energy_bounds(pendulum: Pendulum, vector: StateVector, rope: Any) -> Array:
    """Bound the angles in rad of the hook and of the load for all time, with shape (2, ...).

    With mu the mass ratio and u = 1 - cos(angle) of each link, the conserved energy over the hook's
    weight is, in m,

        e = (|v1|^2 + mu |v2|^2) / (2 g) + (1 + mu) l1 u1 + mu l2 u2.

    So u1 <= e / ((1 + mu) l1), and the load rises by at most e / mu. By the Cauchy-Schwarz
    inequality, it is at most sqrt(2 e (l1 / (1 + mu) + l2 / mu)) aside.
    """
    ratio, (upper, lower) = pendulum.mass_ratio or 0.0, pendulum.lengths(rope)
    energy = rise = sideways = upwards = 0.0
    for mass, length, offset, rate in zip(
        (1.0, ratio), (upper, lower), vector[::2], vector[1::2], strict=True
    ):
        depth, _ = link_terms(offset, rate, length, 0.0, 0.0)
        # This form of length - depth loses no digits in a small swing.
        rise = rise + abs(offset) ** 2 / (length + depth)
        sideways, upwards = sideways + rate, upwards + (offset * np.conj(rate)).real / depth
        energy += mass * (rise + (abs(sideways) ** 2 + upwards**2) / (2 * pendulum.gravity))
    hook = 2 * np.arcsin(np.sqrt(np.minimum(energy / (2 * (1 + ratio) * upper), 0.5)))
    aside = np.sqrt(2 * energy * (upper / (1 + ratio) + lower / ratio))
    return np.array([hook, np.arctan2(aside, np.maximum(upper + lower - energy / ratio, 0.0))])


def _harmonics(pendulum: Pendulum, vector: StateVector, rope: Any) -> _Harmonics:
    """Split the swing along the eigenvectors of `_stiffness`, whose eigenvalues are w^2.

    With the eigenvalues w^2 and v^2, the part of the offsets d that has the frequency w is
    (K - v^2) d / (w^2 - v^2). Each offset eta in a part moves on an ellipse with the semi-major
    axis (|eta + i eta' / w| + |eta - i eta' / w|) / 2. The two are added as if they pointed the
    same way, since an ellipse slowly precesses. The nonlinear terms are cubic, so they act at about
    the rate (largest angle of a link)^2 * (highest w).
    """
    upper, lower = pendulum.lengths(rope)
    k11, k12, k21, k22 = _stiffness(pendulum, rope)
    mean, spread = (k11 + k22) / 2, ((k11 - k22) ** 2 / 4 + k12 * k21) ** 0.5
    hook = slings = load = 0.0
    for own, other in ((mean - spread, mean + spread), (mean + spread, mean - spread)):
        for turn in (1j / own**0.5, -1j / own**0.5):
            d1, d2 = vector[0] + turn * vector[1], vector[2] + turn * vector[3]
            eta1, eta2 = (k11 - other) * d1 + k12 * d2, k21 * d1 + (k22 - other) * d2
            hook, slings, load = hook + abs(eta1), slings + abs(eta2), load + abs(eta1 + eta2)
    # The sums still hold the 2 of the semi-major axis, and |w^2 - v^2| = 2 spread.
    hook, slings = hook / (4 * spread * upper), slings / (4 * spread * lower)
    load = load / (4 * spread * (upper + lower))
    exchange_rate = np.maximum(hook, slings) ** 2 * (mean + spread) ** 0.5
    return _Harmonics(np.array([hook, load]), exchange_rate)


def _stiffness(pendulum: Pendulum, rope: Any) -> tuple[Any, Any, Any, Any]:
    """Measure K in (d1, d2)'' = -K (d1, d2) on the nonlinear model, in 1/s^2, row by row.

    The rope is offset along x and the slings along y, so one probe gives both columns.
    """
    at_rest = Excitation(0j, 0.0, rope, 0.0, 0.0)
    probe = [complex(_PROBE_OFFSET), 0j, 1j * _PROBE_OFFSET, 0j]
    upper, lower = (each / -_PROBE_OFFSET for each in pendulum.rates(probe, at_rest)[1::2])
    return upper.real, upper.imag, lower.real, lower.imag
