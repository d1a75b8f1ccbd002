"""Integrate the optimiser's pendulum and its derivatives, with Numerov's rule.

Seen from above, the hook and the load, at x = (x1, x2) under the pivot at p, obey

    x'' = f - K x,   K = [[k1 + mu k2, -mu k2], [-k2, k2]],   f = (k1 p, 0),

in the normalised time tau. The slings carry the load, so k2 = T^2 (g + z2'') / h2, where z is a
mass's height and h its link's depth. The rope carries both masses, whose ratio is mu, so
k1 = T^2 (g + z1'' + mu (g + z2'')) / h1. A single link has mu = k2 = 0, and x2 stays zero.

For a known K(tau) this is linear. On an even grid with the step h, Numerov's rule is

    (x[i+1] - 2 x[i] + x[i-1]) / h = h (x''[i+1] + 10 x''[i] + x''[i-1]) / 12,

which is accurate to the fourth order. On any grid, it can be solved for the next position:

    x[i+1] = C[i] x[i] + E[i] x[i-1] + G[i] (w0 f[i-1] + w1 f[i] + w2 f[i+1]).

C, E and G are the step's *propagators*. Step 0 has no earlier sample, and takes the initial
velocity in place of w0 f[-1]. A variable acts on the swing as a further forcing f, so the same
propagators give the derivatives. Those leave out that K depends a little on the swing.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Array4,
    ComplexMatrix,
    Indices,
    Matrix,
    Vector,
    subroutine,
    vectorised_kernel,
)

# The fixed-point iteration ends at this estimated error in rad. Two or three rounds usually do.
_ANGLE_ACCURACY = 1e-7 / 4
_MOST_ROUNDS = 12
# A poor first guess may swing a link past the horizontal. Capping the sine keeps its depth real.
_GREATEST_SINE = 0.9
# Where each 2 x 2 matrix, row by row, and each weight w lies in a row of `steps`.
_K, _C, _E, _G, _W, _STEP_ENTRIES = 0, 4, 8, 12, 16, 19
# The forcing per unit of each input: of p, of the rope's length l, and for each mass, of z'' - l''.
_BY_PIVOT, _BY_ROPE, _BY_UPWARD = 0, 1, 2
# At each time, so many control points shape the speed.
_ACTIVE_POINTS = 4

#: A value for the hook and one for the load.
_Pair = tuple[Any, Any]


@vectorised_kernel
def swing(
    time: Vector,
    duration: float,
    pivot: Matrix,
    lengths: Matrix,
    upward: Vector,
    gravity: float,
    mass_ratio: float,
    start: ComplexMatrix,
) -> tuple[ComplexMatrix, Vector, ComplexMatrix, Matrix, ComplexMatrix]:
    """Alternate between the linear motion for a given K, and the K of that motion.

    Args:
        time: The grid's normalised times, and `duration` T in s.
        pivot: Its position (x, y, z) in m at each time.
        lengths: Each link's length in m, with shape (links, times).
        upward: z'' - l'' in m/s^2, the upward acceleration of a load that hangs still.
        gravity: g in m/s^2.
        mass_ratio: mu.
        start: Each mass's position x + iy in m and its velocity in m/s, with shape (2, links).

    Returns:
        Each link's offset d in m as (links, times); how far the swing lifts the load in m; the last
        d and d' as (2, links); and for the derivatives, the steps and the forcing's gains.
    """
    links, count = lengths.shape
    steps, positions = np.zeros((count, _STEP_ENTRIES)), np.zeros((2, count), np.complex128)
    offsets = np.zeros((links, count), np.complex128)
    rises, rising = np.zeros((2, count)), np.zeros((2, count))
    velocity = duration * start[1, 0], duration * start[1, -1] * (links - 1)
    for link in range(links):
        positions[link, 0] = start[0, link]
    for _ in range(_MOST_ROUNDS):
        _write_stiffness(time, duration, lengths, upward, gravity, mass_ratio, rises, rising, steps)
        _write_propagators(time, steps)
        _advance(steps, pivot, velocity, positions)
        change, sine = _write_offsets(positions, pivot, lengths, offsets, rises)
        # Each round shrinks the error by about change / angle, so change^2 / angle is left.
        if change * change < _ANGLE_ACCURACY * sine or change == 0:
            break
        _write_rising(time, duration, rises, rising)

    gains, rise = np.empty((count, _BY_UPWARD + 2), np.complex128), np.empty(count)
    accelerations = before = (0j, 0j)
    for now in range(count):
        rope_stiffness = _rope_stiffness(steps, now)
        hook, load = _times(steps, now, _K, (positions[0, now], positions[1, now]))
        before, accelerations = accelerations, (rope_stiffness * _at(pivot, now) - hook, -load)
        gains[now, _BY_PIVOT] = rope_stiffness
        gains[now, _BY_ROPE] = offsets[0, now] * (rope_stiffness / lengths[0, now])
        for mass in range(2):
            gains[now, _BY_UPWARD + mass] = accelerations[mass] * (1 / (gravity + upward[now]))
        rise[now] = rises[0, now] + rises[1, now]

    # The last velocity, for an acceleration that is linear over the last step. The pivot rests.
    final, step, above = np.empty((2, links), np.complex128), time[-1] - time[-2], 0j
    for link in range(links):
        rate = (positions[link, -1] - positions[link, -2]) / step
        rate += step / 6 * (before[link] + 2 * accelerations[link])
        final[0, link], final[1, link], above = offsets[link, -1], (rate - above) / duration, rate
    return offsets, rise, final, steps, gains


@vectorised_kernel
def final_jacobian(
    steps: Matrix,
    gains: ComplexMatrix,
    functions: Array3,
    first_active: Indices,
    pivot_slopes: Array3,
    rope_slopes: Matrix,
    duration: float,
    gravity: float,
    start: ComplexMatrix,
    last_step: float,
    final: ComplexMatrix,
) -> Array4:
    """Give the derivatives of the last d and d', with shape (2, links, xy, variables).

    This is the adjoint method: one pass backwards says what the forcing at each time adds to a
    final value, whichever variable it comes from. The arguments are those of `mass_jacobian`, the
    grid's last step, and the `final` values themselves.
    """
    count, coordinates = rope_slopes.shape
    links, size = final.shape[1], functions.shape[2]
    jacobian = np.zeros((2, links, 2, coordinates * size + 1))
    influence = np.empty((count, 2))
    by_points, passed = np.empty((2, coordinates, size), np.complex128)
    for is_rate in range(2):
        for link in range(links):
            # A link's offset is its own mass's position less that of the one above.
            of_masses = (-1.0, 1.0) if link else (1.0, 0.0)
            hook, load = _write_influence(steps, of_masses, is_rate, last_step, influence)
            by_duration = duration * (hook * start[1, 0] + load * start[1, -1] * (links - 1))
            by_points[:], passed[:] = 0.0, 0.0
            for now in range(count):
                hook, load, first = influence[now, 0], influence[now, 1], first_active[now]
                by_upward = hook * gains[now, _BY_UPWARD] + load * gains[now, _BY_UPWARD + 1]
                by_duration += 2 * gravity * by_upward
                for coordinate in range(coordinates):
                    by_value, raising = _inputs(gains, pivot_slopes, rope_slopes, now, coordinate)
                    by_value, by_second = hook * by_value, by_upward * (raising / duration**2)
                    passed[coordinate, first] += by_value
                    for point in range(first, first + _ACTIVE_POINTS):
                        by_points[coordinate, point] += _scaled(
                            functions[0, now, point], by_value
                        ) + _scaled(functions[2, now, point], by_second)
            scale, result = 1 / duration if is_rate else 1.0, jacobian[is_rate, link]
            for coordinate in range(coordinates):
                # After its last span, a control point adds its whole integral to the coordinate.
                later = 0j
                if not (is_rate or link):
                    later -= _at(pivot_slopes[-1], coordinate)
                for point in range(size - 1, -1, -1):
                    total = (by_points[coordinate, point] + later * functions[0, -1, point]) * scale
                    column = coordinate * size + point
                    result[0, column], result[1, column] = total.real, total.imag
                    later += passed[coordinate, point]
            total = by_duration * scale - is_rate * final[1, link]
            result[0, -1], result[1, -1] = total.real, total.imag
    return jacobian


@vectorised_kernel
def mass_jacobian(
    steps: Matrix,
    gains: ComplexMatrix,
    functions: Array3,
    first_active: Indices,
    pivot_slopes: Array3,
    rope_slopes: Matrix,
    duration: float,
    gravity: float,
    start: ComplexMatrix,
) -> Array4:
    """Give the derivatives of each mass's position, with shape (times, masses, xy, variables).

    A control point forces the swing through p and l, and through z'' - l''. For the last, only
    (slope) N_i'' / T^2 is kept: that is exact where it is linear in the coordinates, and otherwise
    drops a small part of a small effect. A longer T raises gravity and the initial velocity, as
    the normalised time sees them.

    Args:
        steps: As `swing` gives them, and so are `gains`.
        functions: The `Grid`'s, as is `first_active`.
        pivot_slopes: As in `CraneMotion`, and so are `rope_slopes`, but for this pendulum's length.
        duration: T in s, and `gravity` and `start` as for `swing`.
    """
    count, coordinates = rope_slopes.shape
    masses, size = start.shape[1], functions.shape[2]
    variables = coordinates * size + 1
    jacobian = np.empty((count, masses, 2, variables))
    # The forcings of the last three times, and their weighted sum. An absent load has none.
    forcings, summed = np.zeros((3, masses, 2, variables)), np.zeros((2, 2, variables))
    jacobian[0] = 0.0
    for now in range(count):
        newest = forcings[now % 3]
        for mass in range(masses):
            by_upward = gains[now, _BY_UPWARD + mass]
            for coordinate in range(coordinates):
                by_value, raising = _inputs(gains, pivot_slopes, rope_slopes, now, coordinate)
                by_value, by_second = by_value * (1 - mass), by_upward * (raising / duration**2)
                x, y = newest[mass, 0, coordinate * size :], newest[mass, 1, coordinate * size :]
                for point in range(first_active[now] + _ACTIVE_POINTS):
                    value, second = functions[0, now, point], functions[2, now, point]
                    x[point] = by_value.real * value + by_second.real * second
                    y[point] = by_value.imag * value + by_second.imag * second
            newest[mass, 0, -1] = 2 * gravity * by_upward.real
            newest[mass, 1, -1] = 2 * gravity * by_upward.imag
        if now:
            _advance_jacobian(steps, now - 1, duration, start, forcings, summed, jacobian)
    return jacobian


@subroutine
def _advance_jacobian(
    steps: Matrix,
    now: int,
    duration: float,
    start: ComplexMatrix,
    forcings: Array4,
    summed: Array3,
    jacobian: Array4,
) -> None:
    """Take the step from the time `now` for every variable, with x and y side by side."""
    count, masses = jacobian.shape[:2]
    rows, sums = jacobian.reshape(count, masses, -1), summed.reshape(2, -1)
    history, before = forcings.reshape(3, masses, -1), max(now - 1, 0)
    earlier, current, later = (now + 2) % 3, now % 3, (now + 1) % 3
    w0, w1, w2 = steps[now, _W], steps[now, _W + 1], steps[now, _W + 2]
    for mass in range(masses):
        for column in range(rows.shape[2]):
            sums[mass, column] = (
                w0 * history[earlier, mass, column]
                + w1 * history[current, mass, column]
                + w2 * history[later, mass, column]
            )
        if now == 0:
            summed[mass, 0, -1] += duration * start[1, mass].real
            summed[mass, 1, -1] += duration * start[1, mass].imag
    load = masses - 1
    for mass in range(masses):
        c1, c2 = steps[now, _C + 2 * mass], steps[now, _C + 2 * mass + 1]
        e1, e2 = steps[now, _E + 2 * mass], steps[now, _E + 2 * mass + 1]
        g1, g2 = steps[now, _G + 2 * mass], steps[now, _G + 2 * mass + 1]
        for column in range(rows.shape[2]):
            rows[now + 1, mass, column] = (
                (c1 * rows[now, 0, column] + c2 * rows[now, load, column])
                + (e1 * rows[before, 0, column] + e2 * rows[before, load, column])
                + (g1 * sums[0, column] + g2 * sums[1, column])
            )


@subroutine
def _inputs(
    gains: ComplexMatrix, pivot_slopes: Array3, rope_slopes: Matrix, now: int, coordinate: int
) -> tuple[complex, float]:
    """Give what one unit of a coordinate adds to the hook's forcing, and to z - l."""
    pivot = complex(pivot_slopes[now, coordinate, 0], pivot_slopes[now, coordinate, 1])
    rope = rope_slopes[now, coordinate]
    forcing = _scaled(gains[now, _BY_PIVOT].real, pivot) + _scaled(rope, gains[now, _BY_ROPE])
    return forcing, pivot_slopes[now, coordinate, 2] - rope


@subroutine
def _write_influence(
    steps: Matrix, of_masses: _Pair, is_rate: int, step: float, influence: Matrix
) -> _Pair:
    """Write what each mass's forcing at each time adds to a final value, by the transposed steps.

    The value is `of_masses` . x, or that of the last velocity, which after a last `step` h is
    (x[n] - x[n-1]) / h + h (x''[n-1] + 2 x''[n]) / 6. The result is the initial velocity's part.
    """
    last = len(steps) - 1
    influence[:] = 0.0
    following, pending = of_masses, (0.0, 0.0)
    if is_rate:
        following = _sum(1 / step, of_masses, -step / 3, _transposed(steps, last, _K, of_masses))
        pending = _sum(-1 / step, of_masses, -step / 6, _transposed(steps, last - 1, _K, of_masses))
        for mass in range(2):
            influence[last, mass] = step / 3 * of_masses[mass]
            influence[last - 1, mass] = step / 6 * of_masses[mass]
    by_forcing = (0.0, 0.0)
    for now in range(last - 1, -1, -1):
        by_forcing = _transposed(steps, now, _G, following)
        for shift in range(0 if now else 1, 3):
            influence[now + shift - 1, 0] += steps[now, _W + shift] * by_forcing[0]
            influence[now + shift - 1, 1] += steps[now, _W + shift] * by_forcing[1]
        following, pending = (
            _sum(1.0, pending, 1.0, _transposed(steps, now, _C, following)),
            _transposed(steps, now, _E, following),
        )
    return by_forcing


@subroutine
def _write_stiffness(
    time: Vector,
    duration: float,
    lengths: Matrix,
    upward: Vector,
    gravity: float,
    ratio: float,
    rises: Matrix,
    rising: Matrix,
    steps: Matrix,
) -> None:
    """Write K, from how far each link's swing raises its end, and each mass's z'' due to that."""
    links, count = lengths.shape
    for now in range(count):
        # Numerov's rule raises a squared frequency by the share (w h)^4 / 240. Over a long cruise
        # that would add up to an error in phase, so it is taken off beforehand.
        end = min(now + 1, count - 1)
        length = lengths[0, now] + (links - 1) * lengths[links - 1, now]
        squared_phase = (duration * (time[end] - time[end - 1])) ** 2 * gravity / length
        scale = duration**2 * (1 - squared_phase**2 * (1 / 240))
        hook = scale * (gravity + upward[now] + rising[0, now])
        load = scale * (gravity + upward[now] + rising[1, now])
        rope = (hook + ratio * load) / (lengths[0, now] - rises[0, now])
        slings = load / (lengths[1, now] - rises[1, now]) if links > 1 else 0.0
        steps[now, _K], steps[now, _K + 1] = rope + ratio * slings, -ratio * slings
        steps[now, _K + 2], steps[now, _K + 3] = -slings, slings


@subroutine
def _write_propagators(time: Vector, steps: Matrix) -> None:
    """Write C, E, G and w, from sum d_j x[i+j-1] = sum w_j x''[i+j-1] over j = 0, 1, 2.

    For the steps a before and b after a time, d = (1 / a, -1 / a - 1 / b, 1 / b), and the weights
    make that exact for a quartic. Then G = (d2 + w2 K[i+1])^-1, C = -G (d1 + w1 K[i]) and
    E = -G (d0 + w0 K[i-1]).
    """
    before = d0 = 0.0
    for now in range(len(time) - 1):
        after = time[now + 1] - time[now]
        d2 = 1 / after
        w0 = (before * before + before * after - after * after) * d0 * (1 / 12)
        w2 = (
            (after * after + before * after - before * before) * d2 * (1 / 12) if now else after / 6
        )
        w1 = (before + after) / 2 - w0 - w2
        a, b, c, d = _shifted(steps, now + 1, d2, w2)
        scale = 1 / (a * d - b * c)
        inverse = d * scale, -b * scale, -c * scale, a * scale
        _write_product(steps, now, _C, inverse, _shifted(steps, now, d0 + d2, -w1))
        _write_product(steps, now, _E, inverse, _shifted(steps, max(now - 1, 0), -d0, -w0))
        steps[now, _G], steps[now, _G + 1], steps[now, _G + 2], steps[now, _G + 3] = inverse
        steps[now, _W], steps[now, _W + 1], steps[now, _W + 2] = w0, w1, w2
        before, d0 = after, d2


@subroutine
def _advance(steps: Matrix, pivot: Matrix, velocity: _Pair, positions: ComplexMatrix) -> None:
    """Write the positions that follow from the first, and from the initial dx/dtau."""
    earlier, current = (0j, 0j), (positions[0, 0], positions[1, 0])
    f0, f1 = 0j, _scaled(_rope_stiffness(steps, 0), _at(pivot, 0))
    for now in range(len(steps) - 1):
        f2 = _scaled(_rope_stiffness(steps, now + 1), _at(pivot, now + 1))
        w0, w1, w2 = steps[now, _W], steps[now, _W + 1], steps[now, _W + 2]
        forcing = _scaled(w0, f0) + _scaled(w1, f1) + _scaled(w2, f2) + velocity[0], velocity[1]
        c, e = _times(steps, now, _C, current), _times(steps, now, _E, earlier)
        g = _times(steps, now, _G, forcing)
        earlier, current = current, (c[0] + e[0] + g[0], c[1] + e[1] + g[1])
        positions[0, now + 1], positions[1, now + 1] = current
        f0, f1, velocity = f1, f2, (0j, 0j)


@subroutine
def _write_offsets(
    positions: ComplexMatrix, pivot: Matrix, lengths: Matrix, offsets: ComplexMatrix, rises: Matrix
) -> tuple[float, float]:
    """Write each link's offset d, and its rise l - sqrt(l^2 - |d|^2).

    The results are the greatest change of d / l, and the greatest |d| / l.
    """
    change = sine = 0.0
    for link in range(len(lengths)):
        for now in range(len(pivot)):
            offset = positions[link, now] - (positions[0, now] if link else _at(pivot, now))
            moved, per_square = offset - offsets[link, now], 1 / lengths[link, now] ** 2
            square = min((offset.real**2 + offset.imag**2) * per_square, _GREATEST_SINE**2)
            change = max(change, (moved.real**2 + moved.imag**2) * per_square)
            offsets[link, now], sine = offset, max(sine, square)
            rises[link, now] = lengths[link, now] * (1 - math.sqrt(1 - square))
    return math.sqrt(change), math.sqrt(sine)


@subroutine
def _write_rising(time: Vector, duration: float, rises: Matrix, rising: Matrix) -> None:
    """Write each mass's z'' in m/s^2 due to the swing, by central differences."""
    for now in range(1, len(time) - 1):
        before, after = time[now] - time[now - 1], time[now + 1] - time[now]
        scale, total = 2 / (before * after * (before + after) * duration**2), 0.0
        for link in range(2):
            up, down = (
                rises[link, now + 1] - rises[link, now],
                rises[link, now] - rises[link, now - 1],
            )
            total += (up * before - down * after) * scale
            rising[link, now] = total
    for link in range(2):
        rising[link, 0], rising[link, -1] = rising[link, 1], rising[link, -2]


@subroutine
def _rope_stiffness(steps: Matrix, now: int) -> float:
    return float(steps[now, _K] + steps[now, _K + 1])


@subroutine
def _at(points: Matrix, row: int) -> complex:
    return complex(points[row, 0], points[row, 1])


@subroutine
def _scaled(factor: float, value: complex) -> complex:
    """Multiply with half the work of Numba, which would first make the factor complex."""
    return complex(factor * value.real, factor * value.imag)


@subroutine
def _times(steps: Matrix, now: int, matrix: int, pair: _Pair) -> _Pair:
    """Give M v, for one of a step's matrices and a complex v."""
    return (
        _scaled(steps[now, matrix], pair[0]) + _scaled(steps[now, matrix + 1], pair[1]),
        _scaled(steps[now, matrix + 2], pair[0]) + _scaled(steps[now, matrix + 3], pair[1]),
    )


@subroutine
def _transposed(steps: Matrix, now: int, matrix: int, pair: _Pair) -> _Pair:
    """Give M' v, for a real v."""
    return (
        steps[now, matrix] * pair[0] + steps[now, matrix + 2] * pair[1],
        steps[now, matrix + 1] * pair[0] + steps[now, matrix + 3] * pair[1],
    )


@subroutine
def _sum(a: float, first: _Pair, b: float, second: _Pair) -> _Pair:
    return a * first[0] + b * second[0], a * first[1] + b * second[1]


@subroutine
def _shifted(steps: Matrix, now: int, diagonal: float, weight: float) -> tuple[float, ...]:
    """Give diagonal I + weight K, row by row."""
    return (
        diagonal + weight * steps[now, _K],
        weight * steps[now, _K + 1],
        weight * steps[now, _K + 2],
        diagonal + weight * steps[now, _K + 3],
    )


@subroutine
def _write_product(
    steps: Matrix, now: int, matrix: int, left: tuple[float, ...], right: tuple[float, ...]
) -> None:
    for row in (0, 2):
        steps[now, matrix + row] = left[row] * right[0] + left[row + 1] * right[2]
        steps[now, matrix + row + 1] = left[row] * right[1] + left[row + 1] * right[3]
