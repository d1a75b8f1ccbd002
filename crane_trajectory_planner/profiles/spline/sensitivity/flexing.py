"""The optimiser's equations of a flexible crane, integrated by the Runge-Kutta rule.

The coordinates y are all zero under a load that hangs still:

    twist, in rad;  pitch beyond its static sag, in rad;  stretch beyond its static one, in m;
    and for each link, the horizontal part (x, y) of the unit vector n along it.

The inputs w are (q, q', q'') of the three joints. `_accelerations` gives y'' from y, y' and w.
Differences of it give the linear model about a motion,

    dy'' = A (dy, dy') + B dw,

which `flexing_jacobian` takes through the grid.

The grid need not follow a stiff rope's bounce. Such a rope is softened until the grid is stable on
it, and the load's mass is corrected so that the pitch keeps its frequency.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import Array3, Matrix, Vector, subroutine, vectorised_kernel

#: Where each coordinate lies in y. The links' directions follow from `ROPE` on.
TWIST, PITCH, STRETCH, ROPE = range(4)
# The step of the differences, in the coordinates' and the joints' units.
_PROBE = 1e-7
# A poor first guess may swing a link past the horizontal. Capping the sine keeps its depth real.
_GREATEST_SINE = 0.9
_SHORTEST_ROPE = 0.05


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
    rope_offset: float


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
    length += c.rope_offset * scale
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
    upper = true_rope + stretch + c.rope_offset * c.length_scale
    for link in range(2 if c.mass_ratio else 1):
        length = sling if link else upper + (0.0 if c.mass_ratio else sling)
        n_x, n_y = y[ROPE + 2 * link], y[ROPE + 2 * link + 1]
        x, across = x + length * n_x, across + length * n_y
        z += length * (1 - math.sqrt(1 - min(n_x * n_x + n_y * n_y, _GREATEST_SINE**2)))
    return (x, across, z), pivot


@subroutine
def _unpacked(values: Vector) -> Coefficients:
    g, z, sling, mu, scale, twists, w1, z1 = values[:8]
    inertia, w2, z2, pitch, depth, rope, z3, w3, offset = values[8:]
    return Coefficients(
        g, z, sling, mu, scale, twists, w1, z1, inertia, w2, z2, pitch, depth, rope, z3, w3, offset
    )
