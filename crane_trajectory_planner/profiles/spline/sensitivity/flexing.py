"""Integrate the optimiser's flexible crane and its derivatives, with the Runge-Kutta rule.

The coordinates y are all zero under a load that hangs still:

    twist, in rad;  pitch beyond its static sag, in rad;  stretch beyond its static one, in m;
    and for each link, the horizontal part (x, y) of the unit vector n along it.

The inputs w are (q, q', q'') of the three joints. `_accelerations` gives y'' from y, y' and w.
Differences of it give the linear model about a motion,

    dy'' = A (dy, dy') + B dw,

and the same rule takes that through the grid for every variable at once.

The grid need not follow a stiff rope's bounce. Such a rope is softened until the grid is stable on
it, and the load's mass is corrected so that the pitch keeps its frequency.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Array4,
    Indices,
    Matrix,
    Vector,
    subroutine,
    vectorised_kernel,
)

#: Where each coordinate lies in y. The links' directions follow from `ROPE` on.
TWIST, PITCH, STRETCH, ROPE = range(4)
# The step of the differences, in the coordinates' and the joints' units.
_PROBE = 1e-7
# A poor first guess may swing a link past the horizontal. Capping the sine keeps its depth real.
_GREATEST_SINE = 0.9
_SHORTEST_ROPE = 0.05
# At each time, so many control points shape the speed.
_ACTIVE_POINTS = 4
# The numbers that a processor works on at once.
_LANES = 4


class Coefficients(NamedTuple):
    """One variation of a crane and its load, in SI. A kernel takes them as an array.

    Attributes:
        mass_ratio: mu, or 0 for one link.
        twists: 1 if the mast twists, and otherwise 0.
        per_twist_inertia: m / J, for the hanging mass m. `pitch_compliance` is m / K, and
            `rope_compliance` m / EA.
        fastest_bounce: In rad/s. A stiffer rope is softened to this.
    """

    gravity: float
    jib_height: float
    sling_length: float
    mass_ratio: float
    length_scale: float
    twists: float
    twist_frequency: float
    twist_damping: float
    per_twist_inertia: float
    pitch_frequency: float
    pitch_damping: float
    pitch_compliance: float
    pivot_depth: float
    rope_compliance: float
    rope_damping: float
    fastest_bounce: float


@vectorised_kernel
def integrate(
    coefficients: Vector, time: Vector, inputs: Matrix, first: Vector
) -> tuple[Matrix, Array3]:
    """Give (y, y') at each time in s, and its derivative at the four stages of each step.

    `inputs` holds w at those times and half way between them, with shape (2 times - 1, 9).
    """
    c, size = _unpacked(coefficients), len(first)
    states, rates = np.empty((len(time), size)), np.empty((len(time) - 1, 4, size))
    staged, states[0] = np.empty(size), first
    for now in range(len(time) - 1):
        step = time[now + 1] - time[now]
        for stage in range(4):
            ahead = step * ((stage + 1) // 2) / 2
            for entry in range(size):
                staged[entry] = states[now, entry]
                staged[entry] += ahead * rates[now, stage - 1, entry] if stage else 0.0
            for entry in range(size // 2):
                rates[now, stage, entry] = staged[size // 2 + entry]
            w = inputs[2 * now + (stage + 1) // 2]
            _accelerations(c, staged, w, _jib(staged, w), rates[now, stage, size // 2 :])
        for entry in range(size):
            k1, k2, k3, k4 = rates[now, :, entry]
            states[now + 1, entry] = states[now, entry] + step / 6 * (k1 + 2 * (k2 + k3) + k4)
    return states, rates


@vectorised_kernel
def linear_model(coefficients: Vector, states: Matrix, inputs: Matrix, axes: Vector) -> Array3:
    """Give (A, B) side by side for each row of `states` and `inputs`, as (rows, n, 2 n + 9).

    B is left at zero for each joint whose entry in `axes` is.
    """
    c, size = _unpacked(coefficients), states.shape[1]
    model, both = np.zeros((len(states), size // 2, size + 9)), np.empty(size + 9)
    plain, probed = np.empty(size // 2), np.empty(size // 2)
    for now in range(len(states)):
        both[:size], both[size:] = states[now], inputs[now]
        jib = _jib(both[:size], both[size:])
        _accelerations(c, both[:size], both[size:], jib, plain)
        for column in range(size + 9):
            if column >= size and not axes[(column - size) % 3]:
                continue
            kept, turn = both[column], complex(1, _PROBE * (column in (TWIST, size)))
            both[column] += _PROBE
            _accelerations(c, both[:size], both[size:], jib * turn, probed)
            both[column] = kept
            for row in range(size // 2):
                model[now, row, column] = (probed[row] - plain[row]) * (1 / _PROBE)
    return model


@vectorised_kernel
def state_jacobian(
    model: Array3,
    time: Vector,
    rates: Array3,
    inputs: Matrix,
    slopes: Array4,
    functions: Array3,
    first_active: Indices,
) -> Array3:
    """Give the derivatives of (y, y') at each time, with shape (times, 2 n, variables).

    Here the variables are log T, and then the control points in the order of time, so that a step
    can leave out those that have not acted yet. `chained` gives the usual order.

    A longer T stretches each step, which adds the state's own rate to the forcing. It also lowers
    q' and q'', by the powers 1 and 2.

    Args:
        model: As `linear_model` gives it at each time. `rates` are those of `integrate`.
        inputs: As for `integrate`.
        slopes: dq/dc and its first two derivatives by time, as (3, stages, coordinates, 3).
        functions: The basis at the stages, as (3, stages, points).
        first_active: The basis's, at each time.
    """
    half, coordinates = model.shape[1], slopes.shape[2]
    size, variables = 2 * half, 1 + coordinates * functions.shape[2]
    jacobian = np.zeros((len(time), size, variables))
    staged, accelerations = np.zeros((size, variables)), np.zeros((half, variables))
    forcing, linear = np.zeros((half, variables)), np.empty(model.shape[1:])
    for now in range(len(time) - 1):
        step, points = time[now + 1] - time[now], first_active[now] + _ACTIVE_POINTS
        # Whole vector registers are quicker than the few single columns that they would leave.
        width = min(-(-(1 + coordinates * points) // _LANES) * _LANES, variables)
        for stage in range(4):
            if stage % 2 or not (now or stage):
                at = 2 * now + (stage + 1) // 2
                _write_mean(model, at // 2, (at + 1) // 2, linear)
                _write_forcing(linear, inputs, slopes, functions, at, points, 1 / time[-1], forcing)
            _take_stage(
                linear, forcing, rates, now, stage, step, width, accelerations, staged, jacobian
            )
    return jacobian


@vectorised_kernel
def chained(
    gradients: Array3, times: Indices, jacobian: Array3, slopes: Array4, functions: Array3
) -> Array3:
    """Differentiate functions of the state and the joints, in the order that `Iterate` states.

    Args:
        gradients: By the state's first entries and then by q, as (rows, functions, entries + 3).
        times: The grid's time for each row.
        jacobian: As `state_jacobian` gives it, and `slopes` and `functions` as it takes them.
    """
    rows, count, entries = gradients.shape[0], gradients.shape[1], gradients.shape[2] - 3
    coordinates, size, variables = slopes.shape[2], functions.shape[2], jacobian.shape[2]
    result, in_time = np.empty((rows, count, variables)), np.empty(variables)
    for row, now in enumerate(times):
        for each in range(count):
            in_time[:] = 0.0
            for entry in range(entries):
                factor = gradients[row, each, entry]
                for column in range(variables if factor else 0):
                    in_time[column] += factor * jacobian[now, entry, column]
            result[row, each, -1] = in_time[0]
            for coordinate in range(coordinates):
                slope = 0.0
                for axis in range(3):
                    slope += (
                        gradients[row, each, entries + axis] * slopes[0, 2 * now, coordinate, axis]
                    )
                for point in range(size):
                    result[row, each, coordinate * size + point] = (
                        in_time[1 + point * coordinates + coordinate]
                        + slope * functions[0, 2 * now, point]
                    )
    return result


@vectorised_kernel
def places(coefficients: Vector, states: Matrix, joints: Matrix) -> Array3:
    """Give the (x, y, z) in m of the load and of the pivot, with shape (2, rows, 3)."""
    c, found = _unpacked(coefficients), np.empty((2, len(states), 3))
    for row in range(len(states)):
        load, pivot = _places(c, states[row], joints[row])
        for axis in range(3):
            found[0, row, axis], found[1, row, axis] = load[axis], pivot[axis]
    return found


@vectorised_kernel
def place_gradients(
    coefficients: Vector, states: Matrix, joints: Matrix, of_load: float, of_pivot: float
) -> Array3:
    """Differentiate of_load * load + of_pivot * pivot by y and by q, as (rows, xyz, n + 3)."""
    c, half = _unpacked(coefficients), states.shape[1] // 2
    gradients, both = np.empty((len(states), 3, half + 3)), np.empty(half + 3)
    for row in range(len(states)):
        both[:half], both[half:] = states[row, :half], joints[row]
        load, pivot = _places(c, both[:half], both[half:])
        for column in range(half + 3):
            kept = both[column]
            both[column] += _PROBE
            other_load, other_pivot = _places(c, both[:half], both[half:])
            both[column] = kept
            for axis in range(3):
                change = of_load * (other_load[axis] - load[axis])
                change += of_pivot * (other_pivot[axis] - pivot[axis])
                gradients[row, axis, column] = change * (1 / _PROBE)
    return gradients


@subroutine
def _jib(state: Vector, w: Vector) -> complex:
    """Give the twisted jib's direction x + iy."""
    return complex(math.cos(w[0] + state[TWIST]), math.sin(w[0] + state[TWIST]))


@subroutine
def _accelerations(c: Coefficients, state: Vector, w: Vector, jib: complex, into: Vector) -> None:
    """Write y''. A link along n, which points downwards, pulls with its tension over the mass.

    With b for the hook's acceleration less the pivot's, the rope of length L has

        L'' = n . b + L |n'|^2,    L n'' = b - L'' n - 2 L' n'.
    """
    half, scale, gravity = len(into), c.length_scale, c.gravity
    trolley, rope, turning, outwards, paying_out = w[1], w[2], w[3], w[4], w[5]
    sag, strain = c.pitch_compliance * gravity, c.rope_compliance * gravity
    pitch, pitch_rate = state[PITCH] + sag * trolley, state[half + PITCH] + sag * outwards
    rope = max(rope, _SHORTEST_ROPE) * scale
    length = rope * (1 + strain) + (0.0 if c.mass_ratio else c.sling_length * scale)
    n, n_rate, down, squared_rate = _direction(state, ROPE, half)

    true_share = _share_of_stretch(c, rope)
    bounce = c.fastest_bounce if true_share < 1 else 1 / math.sqrt(c.rope_compliance * rope)
    pull = gravity + bounce * (bounce * state[STRETCH] + 2 * c.rope_damping * state[half + STRETCH])
    # At the pitch's frequency v, a mass that bounces at w counts 1 / (1 - v^2 / w^2) times.
    squared = c.pitch_frequency**2
    lowered = squared / ((1 + squared * c.pitch_compliance * trolley**2) * bounce**2)
    correction = (1 - lowered) / (1 - lowered * true_share) if true_share < 1 else 1.0

    along_jib, radius = n * jib.conjugate(), trolley + c.pivot_depth * pitch
    twisting = radius * pull * along_jib.imag * c.per_twist_inertia - c.twists * w[6]
    twisting -= c.twist_frequency * (
        c.twist_frequency * state[TWIST] + 2 * c.twist_damping * state[half + TWIST]
    )
    moment = c.pivot_depth * pull * along_jib.real + trolley * correction * (pull * down - gravity)
    pitching = squared * (c.pitch_compliance * moment - state[PITCH])
    pitching -= 2 * c.pitch_damping * c.pitch_frequency * pitch_rate
    turning += state[half + TWIST]
    sideways = jib * complex(
        w[7] + c.pivot_depth * pitching - radius * turning**2,
        radius * (w[6] + twisting) + 2 * (outwards + c.pivot_depth * pitch_rate) * turning,
    )
    sinking = w[7] * pitch + 2 * outwards * pitch_rate + trolley * pitching

    hook, falling = -pull * n, -pull * down
    if c.mass_ratio:
        # The slings keep their length, which sets their tension over the load's mass.
        m, _, m_down, m_squared_rate = _direction(state, ROPE + 2, half)
        sling, total = c.sling_length * scale, 1 + c.mass_ratio
        slings = pull * ((n * m.conjugate()).real + down * m_down) + sling * m_squared_rate / total
        hook = total * hook + c.mass_ratio * slings * m
        falling = total * falling + c.mass_ratio * slings * m_down
        bending = (pull * n - slings * m) * (total / sling)
        into[ROPE + 2], into[ROPE + 3] = bending.real, bending.imag
    b, b_down = hook - sideways, gravity + falling - sinking
    lengthening = (n * b.conjugate()).real + down * b_down + length * squared_rate
    swinging = b - lengthening * n - 2 * paying_out * scale * (1 + strain) * n_rate
    into[TWIST], into[PITCH] = twisting, pitching - sag * w[7]
    into[STRETCH] = lengthening - w[8] * scale * (1 + strain)
    into[ROPE], into[ROPE + 1] = swinging.real / length, swinging.imag / length


@subroutine
def _share_of_stretch(c: Coefficients, rope: float) -> float:
    """Give the true rope's stretch over that of the softened one, under the same tension."""
    return min(c.rope_compliance * rope * c.fastest_bounce**2, 1.0)


@subroutine
def _direction(state: Vector, at: int, half: int) -> tuple[complex, complex, float, float]:
    """Give the horizontal parts of n and n', the downward part of n, and |n'|^2."""
    x, y, vx, vy = state[at], state[at + 1], state[half + at], state[half + at + 1]
    squared_down = 1 - min(x * x + y * y, _GREATEST_SINE**2)
    squared_rate = vx * vx + vy * vy + (x * vx + y * vy) ** 2 / squared_down
    return complex(x, y), complex(vx, vy), math.sqrt(squared_down), squared_rate


@subroutine
def _places(
    c: Coefficients, y: Vector, joints: Vector
) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
    """Give the load and the pivot. A wrong length does not change the load's known height."""
    slew, trolley, rope = joints[0], joints[1], max(joints[2], _SHORTEST_ROPE)
    pitch, true_rope = y[PITCH] + c.pitch_compliance * c.gravity * trolley, rope * c.length_scale
    radius, heading = trolley + c.pivot_depth * pitch, slew + y[TWIST]
    pivot = radius * math.cos(heading), radius * math.sin(heading), c.jib_height - trolley * pitch
    stretch = true_rope * c.rope_compliance * c.gravity + y[STRETCH] * _share_of_stretch(
        c, true_rope
    )
    x, across, z = pivot[0], pivot[1], pivot[2] - rope - c.sling_length - stretch
    sling = c.sling_length * c.length_scale
    for link in range(2 if c.mass_ratio else 1):
        length = sling if link else true_rope + stretch + (0.0 if c.mass_ratio else sling)
        n_x, n_y = y[ROPE + 2 * link], y[ROPE + 2 * link + 1]
        x, across = x + length * n_x, across + length * n_y
        z += length * (1 - math.sqrt(1 - min(n_x * n_x + n_y * n_y, _GREATEST_SINE**2)))
    return (x, across, z), pivot


@subroutine
def _write_forcing(
    linear: Matrix,
    inputs: Matrix,
    slopes: Array4,
    functions: Array3,
    at: int,
    points: int,
    per_time: float,
    forcing: Matrix,
) -> None:
    """Write B dw for each variable. With s = dq/dc and the basis N, a control point has

    dq = s N,    dq' = s' N + s N' / T,    dq'' = s'' N + 2 s' N' / T + s N'' / T^2.
    """
    size, coordinates, w = linear.shape[1] - 9, slopes.shape[2], inputs[at]
    for row in range(len(forcing)):
        forcing[row, 0] = 0.0
        for coordinate in range(coordinates):
            by_value = by_first = by_second = 0.0
            for axis in range(3):
                b0, b1 = linear[row, size + axis], linear[row, size + 3 + axis]
                b2, s0 = linear[row, size + 6 + axis], slopes[0, at, coordinate, axis]
                s1, s2 = slopes[1, at, coordinate, axis], slopes[2, at, coordinate, axis]
                by_value += b0 * s0 + b1 * s1 + b2 * s2
                by_first += (b1 * s0 + 2 * b2 * s1) * per_time
                by_second += b2 * s0 * (per_time * per_time)
                forcing[row, 0] -= 0.0 if coordinate else b1 * w[3 + axis] + 2 * b2 * w[6 + axis]
            for point in range(points):
                forcing[row, 1 + point * coordinates + coordinate] = (
                    by_value * functions[0, at, point]
                    + by_first * functions[1, at, point]
                    + by_second * functions[2, at, point]
                )


@subroutine
def _write_mean(model: Array3, first: int, second: int, linear: Matrix) -> None:
    for row in range(len(linear)):
        for column in range(linear.shape[1]):
            linear[row, column] = (model[first, row, column] + model[second, row, column]) / 2


@subroutine
def _take_stage(
    linear: Matrix,
    forcing: Matrix,
    rates: Array3,
    now: int,
    stage: int,
    step: float,
    width: int,
    accelerations: Matrix,
    staged: Matrix,
    jacobian: Array3,
) -> None:
    """Add one stage to the `jacobian` after `now`, and move `staged` on to the next stage.

    With the step h and the stages' slopes k, J_next = J + h (k1 + 2 k2 + 2 k3 + k4) / 6. The last
    three are taken at J + h k1 / 2, J + h k2 / 2 and J + h k3.
    """
    half, before, after = len(forcing), jacobian[now], jacobian[now + 1]
    source = staged if stage else before
    for row in range(half):
        _write_product(linear[row], source, forcing[row], width, accelerations[row])
        accelerations[row, 0] += rates[now, stage, half + row]
    ahead, weight = step * (1 + stage // 2) / 2, step * (2 if 0 < stage < 3 else 1) / 6
    for row in range(2 * half):
        slope = source[half + row] if row < half else accelerations[row - half]
        start, following, result = before[row], staged[row], after[row]
        if stage:
            for column in range(width):
                result[column] += weight * slope[column]
        else:
            for column in range(width):
                result[column] = start[column] + weight * slope[column]
        for column in range(width if stage < 3 else 0):
            following[column] = start[column] + ahead * slope[column]
        if row < half:
            result[0] += weight * rates[now, stage, row]
            following[0] += ahead * rates[now, stage, row]


@subroutine
def _write_product(a: Vector, x: Matrix, forcing: Vector, width: int, into: Vector) -> None:
    """Write forcing + a . x. Written out for the ten rows of one link, it is one quick pass."""
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9 = a[:10]
    for k in range(width):
        first = a0 * x[0, k] + a1 * x[1, k] + a2 * x[2, k] + a3 * x[3, k] + a4 * x[4, k]
        second = a5 * x[5, k] + a6 * x[6, k] + a7 * x[7, k] + a8 * x[8, k] + a9 * x[9, k]
        into[k] = forcing[k] + first + second
    if len(x) > 10:
        a0, a1, a2, a3 = a[10:14]
        for k in range(width):
            into[k] += a0 * x[10, k] + a1 * x[11, k] + a2 * x[12, k] + a3 * x[13, k]


@subroutine
def _unpacked(values: Vector) -> Coefficients:
    g, height, sling, ratio, scale, twists, w1, z1 = values[:8]
    inertia, w2, z2, pitch, depth, rope, z3, w3 = values[8:]
    return Coefficients(
        g, height, sling, ratio, scale, twists, w1, z1, inertia, w2, z2, pitch, depth, rope, z3, w3
    )
