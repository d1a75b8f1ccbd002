"""The optimiser's own model of the swing, and its derivatives.

Once the links' tensions are known, the horizontal motion of hook and load is linear, and
Numerov's rule makes it one banded system. A few rounds of updating the tensions then give the
nonlinear motion, and the last factorisation gives every derivative at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.model.values import Array, ComplexArray

_MOST_ROUNDS = 12
_ANGLE_ACCURACY = 1e-7


class Grid:
    """Normalised times, with the weights of Numerov's rule for uneven steps."""

    def __init__(self, time: Array) -> None:
        self.time = time
        self.steps = after = np.diff(time)
        before = np.concatenate([[0.0], after[:-1]])
        with np.errstate(divide="ignore"):
            inverse = 1 / before
        # The first row starts from a known speed, so it has no earlier sample.
        inverse[0] = 0.0
        earlier = (before**2 + before * after - after**2) * inverse / 12
        later = (after**2 + before * after - before**2) / (12 * after)
        later[0] = after[0] / 6
        #: Rows of the weights that each step gives to the earlier, the present and the later
        #: sample, in the change of speed and in the acceleration that causes it.
        self.differences = np.array([inverse, -inverse - 1 / after, 1 / after])
        self.weights = np.array([earlier, (before + after) / 2 - earlier - later, later])
        self.spans = (before + after) / 2
        self.fourth_powers = np.append(after, after[-1]) ** 4

    def curvature(self, values: Array) -> Array:
        """Give the second derivative along the last axis."""
        inner = np.diff(np.diff(values) / self.steps) / self.spans[1:]
        return np.concatenate([inner[..., :1], inner, inner[..., -1:]], axis=-1)


@dataclass(frozen=True)
class Excitation:
    """What moves the pendulum at each time of a grid.

    In every array, row 0 is the value. The others are its derivatives: by each control point, and
    last by the duration's logarithm. The rope's arrays have row 0 alone if it keeps its length.
    """

    duration: float
    trolley: ComplexArray
    rope: Array
    rope_acceleration: Array


@dataclass(frozen=True)
class Response:
    """The links' offsets as (row, link, time), and the final rates as (row, link).

    Rows are those of `Excitation`. `sag` is how far the swing lifts the load, and
    `length_scale` is that of the pendulum that responded.
    """

    offsets: ComplexArray
    final_rates: ComplexArray
    sag: Array
    length_scale: float


def respond(
    grid: Grid, pendulum: Pendulum, drive: Excitation, start: ComplexArray, *, whole: bool = True
) -> Response:
    """Follow the pendulum from `start`: rows of each mass's horizontal place and speed.

    Unless `whole`, only the last two times are given, which is far less work.
    """
    duration, trolley = drive.duration, drive.trolley
    lengths = np.array(np.broadcast_arrays(*pendulum.lengths(drive.rope[0])))
    felt = pendulum.gravity - pendulum.length_scale * drive.rope_acceleration[0]
    # Numerov's rule runs slightly fast, which would add up over a long cruise.
    detuning = (duration**2 * pendulum.gravity / lengths.sum(axis=0)) ** 2 / 240
    scale = duration**2 * (1 - detuning * grid.fourth_powers)
    sags, offsets = np.zeros_like(lengths), np.zeros(lengths.shape, complex)
    for _ in range(_MOST_ROUNDS):
        lifted = felt + grid.curvature(np.cumsum(sags, axis=0)) / duration**2
        system = _System(grid, _stiffness(pendulum, scale * lifted, lengths - sags))
        forcing = np.zeros((1, *lengths.shape), complex)
        forcing[0, 0] = system.rope_stiffness * trolley[0]
        places = system.solve(forcing, start[:1], duration * start[1:])
        earlier, offsets = offsets, _offsets(places, trolley[:1])[0]
        angles = np.minimum(np.abs(offsets) / lengths, 0.9)
        sags = lengths * (1 - np.sqrt(1 - angles**2))
        # Each round shrinks the error by about as much as the last one did.
        change = (np.abs(offsets - earlier) / lengths).max()
        if change**2 < _ANGLE_ACCURACY * angles.max() / 4 or change == 0:
            break

    accelerations = forcing[0] - system.restoring(places)[0]
    # How each signal's derivatives force each mass.
    on_top = np.eye(len(lengths), 1) * system.rope_stiffness
    terms: list[tuple[Any, Any]] = [(trolley[1:], on_top)]
    if len(drive.rope) > 1:
        lengthening = on_top * offsets[0] * (pendulum.length_scale / lengths[0])
        lightening = accelerations * (-pendulum.length_scale / felt)
        terms += [(drive.rope[1:], lengthening), (drive.rope_acceleration[1:], lightening)]
    times = slice(None) if whole else slice(-2, None)
    forced = sum(signal[:, None, times] * gain[:, times] for signal, gain in terms)
    forcing = np.concatenate([forcing[..., times], forced])
    forcing[-1] += 2 * accelerations[:, times]
    first = np.zeros((2, len(trolley) - 1, len(lengths)), complex)
    first[1, -1] = duration * start[1]
    if whole:
        changes = system.solve(forcing[1:], *first)
    else:
        changes = system.last_places(terms)
        changes[-1:] += system.solve(2 * accelerations[None], *first[:, -1:])[..., times]
    places, trolley = np.concatenate([places[..., times], changes]), trolley[:, times]

    last = grid.steps[-1]
    ending = forcing[..., -2:] - system.restoring(places[..., -2:])
    speeds = (places[..., -1] - places[..., -2]) / last + last / 6 * (ending @ [1.0, 2.0])
    speeds[-1] -= speeds[0]
    speeds[:, 1:] -= speeds[:, :-1]
    offsets = _offsets(places, trolley)
    return Response(offsets, speeds / duration, sags.sum(axis=0), pendulum.length_scale)


def _offsets(places: ComplexArray, trolley: ComplexArray) -> ComplexArray:
    offsets = places.copy()
    offsets[:, 0] -= trolley
    offsets[:, 1:] -= places[:, :-1]
    return offsets


def _stiffness(pendulum: Pendulum, weights: Array, depths: Array) -> Array:
    """Give the matrix, at each time, by which the masses' places pull them back."""
    if pendulum.mass_ratio is None:
        return np.asarray((weights / depths)[None])
    ratio = pendulum.mass_ratio
    rope, sling = (weights[0] + ratio * weights[1]) / depths[0], weights[1] / depths[1]
    return np.array([[rope + ratio * sling, -ratio * sling], [-sling, sling]])


class _System:
    """The factorised equations for every mass's place at every time but the first."""

    def __init__(self, grid: Grid, stiffness: Array) -> None:
        self._grid, self._stiffness = grid, stiffness
        self.rope_stiffness = stiffness[0].sum(axis=0)
        masses, count = len(stiffness), len(grid.steps)
        self._bands = below, above = 3 * masses - 1, masses - 1
        band = np.zeros((count, masses, 2 * below + above + 1))
        for lag in range(3):
            for row in range(masses):
                for column in range(masses):
                    entry = (
                        grid.weights[2 - lag, lag:] * stiffness[row, column, 1 : count + 1 - lag]
                    )
                    if row == column:
                        entry += grid.differences[2 - lag, lag:]
                    band[: count - lag, column, below + above + lag * masses + row - column] = entry
        columns = band.reshape(count * masses, -1).T
        self._factors, self._pivots, _ = dgbtrf(columns, below, above, overwrite_ab=True)

    def last_places(self, terms: Sequence[tuple[Any, Any]]) -> ComplexArray:
        """Give `solve`'s last two places from rest, for forcing that sums (signals, gain) products.

        The transposed system says what each instant's forcing adds to them, whatever the signal.
        """
        weights, masses = self._grid.weights, len(self._stiffness)
        count = len(self._grid.steps)
        ends = np.eye(count * masses, 2 * masses, (2 - count) * masses)
        solved, _ = dgbtrs(self._factors, *self._bands, ends, self._pivots, trans=1)
        by_row = solved.T.reshape(2, masses, count, masses).transpose(1, 0, 3, 2)
        influence = np.zeros((masses, 2, masses, count + 1))
        influence[..., :-1] += weights[1] * by_row
        influence[..., 1:] += weights[2] * by_row
        influence[..., :-2] += (weights[0] * by_row)[..., 1:]
        parts = (
            signals @ (influence * gain).sum(axis=2).reshape(2 * masses, -1).T
            for signals, gain in terms
        )
        return np.asarray(sum(parts)).reshape(-1, masses, 2)

    def restoring(self, places: ComplexArray) -> ComplexArray:
        """Multiply places, as (row, mass, time) for the last times, by the stiffness."""
        stiffness = self._stiffness[..., -places.shape[-1] :]
        return np.asarray((stiffness * places[:, None]).sum(axis=2))

    def solve(
        self, forcing: ComplexArray, place: ComplexArray, speed: ComplexArray
    ) -> ComplexArray:
        """Give places as (row, mass, time), like `forcing`, from a first place and speed."""
        weights, differences = self._grid.weights, self._grid.differences
        right = weights[1] * forcing[..., :-1] + weights[2] * forcing[..., 1:]
        right[..., 1:] += weights[0, 1:] * forcing[..., :-2]
        pull = place @ self._stiffness[..., 0].T
        right[..., 0] += speed - differences[1, 0] * place - weights[1, 0] * pull
        right[..., 1] -= differences[0, 1] * place + weights[0, 1] * pull
        rows, masses, count = right.shape
        parts = np.concatenate([right.real, right.imag]).transpose(0, 2, 1).reshape(2 * rows, -1)
        solved, _ = dgbtrs(self._factors, *self._bands, parts.T, self._pivots, overwrite_b=True)
        parts = solved.T.reshape(2, rows, count, masses).transpose(0, 1, 3, 2)
        places = np.empty(forcing.shape, complex)
        places[..., 0], places.real[..., 1:], places.imag[..., 1:] = place, parts[0], parts[1]
        return places
