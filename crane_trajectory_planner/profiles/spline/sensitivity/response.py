"""The pendulum's response to a motion of the crane, and its derivatives.

Seen from above, a single mass at x under the pivot at p obeys

    x'' = -k (x - p),   k = (g + z'') / h,

where z is the height of the mass and h its depth below the pivot. Hook and load obey the same with
a matrix K in place of k. For a known K(t) this is linear, and `numerov` solves it. K depends a
little on the swing, so a few rounds of fixed-point iteration give the nonlinear motion. The last
factorisation then gives the derivatives by all variables at once, with that dependence left out.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.profiles.spline.sensitivity.crane_motion import CraneMotion
from crane_trajectory_planner.profiles.spline.sensitivity.numerov import NumerovSystem

# The iteration ends at this estimated error in rad. Two or three rounds usually reach it.
_ANGLE_ACCURACY = 1e-7 / 4
_MOST_ROUNDS = 12
# A poor first guess may swing a link past the horizontal. Capping the sine keeps its depth real.
_GREATEST_SINE = 0.9


@dataclass(frozen=True)
class Response:
    """How one `pendulum` swings.

    Attributes:
        offsets: Each link's horizontal offset d in m, as a sensitivity array (rows, links, times).
        final_rates: d' in m/s at the end, as a sensitivity array (rows, links).
        rise: How far the swing lifts the load in m, with shape (times,).
    """

    pendulum: Pendulum
    offsets: ComplexArray
    final_rates: ComplexArray
    rise: Array

    @property
    def is_nominal(self) -> bool:
        """Whether the pendulum has its stated length."""
        return bool(self.pendulum.length_scale == 1)

    @property
    def deflection(self) -> ComplexArray:
        """The load's offset from below the pivot in m, as a sensitivity array (rows, times)."""
        return np.asarray(self.offsets.sum(axis=1))


class _Solution(NamedTuple):
    """The nonlinear motion, without derivatives. Arrays have shape (masses, times)."""

    system: NumerovSystem
    #: What one metre of the pivot's position adds to the forcing. Only the top mass feels it.
    pivot_gain: Array
    positions: ComplexArray
    rises: Array


def respond(
    crane: CraneMotion, pendulum: Pendulum, start: ComplexArray, *, end_only: bool = False
) -> Response:
    """Integrate the pendulum under the crane's motion.

    Args:
        crane: What excites it.
        pendulum: Which pendulum, of which length.
        start: Each mass's horizontal position in m and velocity in m/s, with shape (2, masses).
        end_only: Give the offsets at the last two times only, which is far less work.
    """
    duration, pivot, scale = crane.duration, crane.pivot, pendulum.length_scale
    lengths = np.array(np.broadcast_arrays(*pendulum.lengths(crane.rope[0])))
    apparent_gravity = (
        pendulum.gravity + crane.pivot_height_acceleration[0] - scale * crane.rope_acceleration[0]
    )
    system, pivot_gain, positions, rises = _solution(
        crane, pendulum, start, lengths, apparent_gravity
    )
    forcing = pivot_gain * pivot[0]
    accelerations = forcing - system.restoring(positions[None])[0]

    # A variable acts on the swing as a forcing: the change that it makes in a signal, times a gain.
    terms: list[tuple[Any, Any]] = [(pivot[1:], pivot_gain)]
    if len(crane.rope) > 1:
        by_length = pivot_gain * (positions[0] - pivot[0]) * (scale / lengths[0])
        by_acceleration = accelerations * (-scale / apparent_gravity)
        terms += [(crane.rope[1:], by_length), (crane.rope_acceleration[1:], by_acceleration)]
    if len(crane.pivot_height) > 1:
        terms += [(crane.pivot_height_acceleration[1:], accelerations / apparent_gravity)]
    times = slice(-2, None) if end_only else slice(None)
    by_variables = sum(signal[:, None, times] * gain[:, times] for signal, gain in terms)
    forcings = np.concatenate([forcing[None, :, times], by_variables])
    # In normalised time, accelerations grow with T^2, and the initial velocity with T.
    forcings[-1] += 2 * accelerations[:, times]
    initial = np.zeros((2, len(pivot) - 1, len(lengths)), complex)
    initial[1, -1] = duration * start[1]
    if end_only:
        jacobian = system.last_two_positions(terms)
        jacobian[-1:] += system.solve(2 * accelerations[None], *initial[:, -1:])[..., times]
    else:
        jacobian = system.solve(forcings[1:], *initial)
    rows = np.concatenate([positions[None, :, times], jacobian])

    # The last velocity, for an acceleration that is linear over the last step. The pivot rests.
    step = crane.grid.steps[-1]
    last_accelerations = forcings[..., -2:] - system.restoring(rows[..., -2:])
    rates = (rows[..., -1] - rows[..., -2]) / step + step / 6 * (last_accelerations @ [1.0, 2.0])
    rates[-1] -= rates[0]  # the derivative by log T of the division by T below
    rates[:, 1:] -= rates[:, :-1]
    return Response(pendulum, _offsets(rows, pivot[:, times]), rates / duration, rises.sum(axis=0))


def _solution(
    crane: CraneMotion,
    pendulum: Pendulum,
    start: ComplexArray,
    lengths: Array,
    apparent_gravity: Array,
) -> _Solution:
    """Alternate between the linear motion for given stiffnesses, and the stiffnesses for that."""
    grid, duration = crane.grid, crane.duration
    # Numerov's rule raises a squared frequency by the share (w h)^4 / 240. Over a long cruise that
    # would add up to an error in phase, so it is taken off beforehand.
    frequency_error = (duration**2 * pendulum.gravity / lengths.sum(axis=0)) ** 2 / 240
    time_scale = duration**2 * (1 - frequency_error * grid.steps_to_the_fourth)
    rises, offsets = np.zeros_like(lengths), np.zeros(lengths.shape, complex)
    rising = np.zeros_like(lengths)
    for _ in range(_MOST_ROUNDS):
        stiffness = _stiffness(pendulum, time_scale * (apparent_gravity + rising), lengths - rises)
        system = NumerovSystem(grid, stiffness)
        pivot_gain = np.zeros(lengths.shape)
        pivot_gain[0] = stiffness[0].sum(axis=0)
        forcing = pivot_gain * crane.pivot[:1, None]
        positions = system.solve(forcing, start[:1], duration * start[1:])
        previous, offsets = offsets, _offsets(positions, crane.pivot[:1])[0]
        sines = np.minimum(np.abs(offsets) / lengths, _GREATEST_SINE)
        rises = lengths * (1 - np.sqrt(1 - sines**2))
        # Each round shrinks the error by about change / angle, so change^2 / angle is left.
        change = (np.abs(offsets - previous) / lengths).max()
        if change**2 < _ANGLE_ACCURACY * sines.max() or change == 0:
            break
        rising = grid.second_derivative(np.cumsum(rises, axis=0)) / duration**2
    return _Solution(system, pivot_gain, positions[0], rises)


def _offsets(positions: ComplexArray, pivot: ComplexArray) -> ComplexArray:
    """Turn the masses' positions, as (rows, masses, times), into the links' offsets."""
    offsets = positions.copy()
    offsets[:, 0] -= pivot
    offsets[:, 1:] -= positions[:, :-1]
    return offsets


def _stiffness(pendulum: Pendulum, specific_weights: Array, depths: Array) -> Array:
    """Give K as (masses, masses, times), from each mass's g + z'' and each link's depth h.

    The slings carry the load, so k2 = (g + z2'') / h2. The rope carries both masses, so
    k1 = (g + z1'' + mu (g + z2'')) / h1. Then K = [[k1 + mu k2, -mu k2], [-k2, k2]].
    """
    if pendulum.mass_ratio is None:
        return np.asarray((specific_weights / depths)[None])
    ratio, (hook, load) = pendulum.mass_ratio, specific_weights
    rope, slings = (hook + ratio * load) / depths[0], load / depths[1]
    return np.array([[rope + ratio * slings, -ratio * slings], [-slings, slings]])
