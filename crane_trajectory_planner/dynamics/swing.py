"""Between the swing's angles and the pendulum's state vector, and the amplitude of a free swing.

With the radial angle alpha and the tangential angle beta, a link of length l is offset by

    d = l (cos(beta) sin(alpha) + i sin(beta)) exp(i psi),

where psi is the jib's heading. The bracket is called the link's *direction* here.
"""

from __future__ import annotations

import cmath
import math
from typing import Any

import numpy as np

from crane_trajectory_planner.compiled import ComplexArray3, Matrix, Vector, kernel
from crane_trajectory_planner.dynamics.pendulum import Pendulum, StateVector, link_terms
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.state import CraneState, Flex, LinkSwings, Swing
from crane_trajectory_planner.model.values import TROLLEY, Array, ComplexArray

# Each fixed-point round multiplies the error by about 1 - cos(angle), so this many are ample.
_AMPLITUDE_ROUNDS = 20


def state_vector(pendulum: Pendulum, state: CraneState) -> list[Any]:
    """Give the pendulum's state vector for one state of the crane, with `swing` and `flex`."""
    if pendulum.structure is None:
        return _link_entries(pendulum, state, Flex())
    flex = state.flex or static_flex(pendulum, state)
    return list(np.broadcast_arrays(*_link_entries(pendulum, state, flex), *flex))


def static_flex(pendulum: Pendulum, state: CraneState) -> Flex:
    """Give how a flexible crane yields to a load that hangs still: r m g / K, and l m g / EA."""
    structure, gravity = pendulum.flexible_structure, pendulum.gravity
    pitch = structure.pitch.compliance * gravity
    strain = structure.rope_compliance * gravity * pendulum.length_scale
    (trolley, rope), (outwards, paying_out) = (
        (each[..., TROLLEY], rope_length(each)) for each in (state.position, state.velocity)
    )
    return Flex(0.0, 0.0, pitch * trolley, pitch * outwards, strain * rope, strain * paying_out)


def flex_of(pendulum: Pendulum, vector: StateVector | ComplexArray) -> Flex:
    """Pick the flex from a state vector. On a rigid crane it is zero."""
    return Flex(*(each.real for each in vector[2 * pendulum.links :]))


def _link_entries(pendulum: Pendulum, state: CraneState, flex: Flex) -> list[Any]:
    """Give d and d' of each link."""
    heading = pendulum.kinematics.heading
    jib = cmath.rect(1.0, float(heading(state.position) + flex.twist))
    turning, stretch = float(heading(state.velocity) + flex.twist_rate), flex.stretch
    paying_out = float(rope_length(state.velocity)) * pendulum.length_scale + flex.stretch_rate
    swings, vector = state.swing or (Swing(),), []
    for link, length in enumerate(pendulum.lengths(float(rope_length(state.position)))):
        radial, tangential, radial_rate, tangential_rate = swings[min(link, len(swings) - 1)]
        sin_radial, cos_radial = math.sin(radial), math.cos(radial)
        sin_tangential, cos_tangential = math.sin(tangential), math.cos(tangential)
        direction = complex(cos_tangential * sin_radial, sin_tangential)
        direction_rate = (
            cos_tangential * complex(cos_radial * radial_rate, tangential_rate)
            - sin_tangential * sin_radial * float(tangential_rate)
            + 1j * turning * direction
        )
        direction, direction_rate = direction * jib, direction_rate * jib
        stretched = length + stretch
        vector += [stretched * direction, stretched * direction_rate + paying_out * direction]
        paying_out = stretch = 0.0
    return vector


def link_swing(pendulum: Pendulum, vector: StateVector, state: CraneState, link: int = 0) -> Swing:
    """Give one link's swing, for the joints of `state`. Link 0 is the rope, which sensors see."""
    heading, flex, is_rope = pendulum.kinematics.heading, flex_of(pendulum, vector), link == 0
    length = pendulum.lengths(rope_length(state.position))[link] + flex.stretch * is_rope
    paying_out = (rope_length(state.velocity) * pendulum.length_scale + flex.stretch_rate) * is_rope
    to_jib = np.exp(-1j * (heading(state.position) + flex.twist)) / length
    direction = vector[2 * link] * to_jib
    direction_rate = vector[2 * link + 1] * to_jib
    direction_rate = direction_rate - direction * (
        1j * (heading(state.velocity) + flex.twist_rate) + paying_out / length
    )
    down = np.sqrt(np.maximum(1 - abs(direction) ** 2, 1e-12))
    down_rate = -(direction * direction_rate.conjugate()).real / down
    cos_tangential = np.sqrt(direction.real**2 + down**2)
    return Swing(
        radial=np.arctan2(direction.real, down),
        tangential=np.arctan2(direction.imag, cos_tangential),
        radial_rate=(direction_rate.real * down - direction.real * down_rate) / cos_tangential**2,
        tangential_rate=direction_rate.imag / cos_tangential,
    )


def link_swings(pendulum: Pendulum, vector: StateVector, state: CraneState) -> LinkSwings:
    """Give the swing of every link: the inverse of `state_vector`."""
    return tuple(link_swing(pendulum, vector, state, link) for link in range(pendulum.links))


def widest_angles(pendulum: Pendulum, states: ComplexArray, joints: Array) -> tuple[Array, Array]:
    """Give the largest |alpha| and |beta| in rad of any link and length, at each time.

    `states` has shape (entry, times) or (entry, lengths, times), and `joints` has (times, 3).
    """
    by_time = states.reshape(len(states), -1, len(joints)).T
    lengths = pendulum.stated_lengths(rope_length(joints) + pendulum.rope_offset)
    flex = flex_of(pendulum, states)
    heading = np.atleast_2d(pendulum.kinematics.heading(joints) + flex.twist).T
    stretch = np.atleast_2d(np.zeros(len(joints)) + flex.stretch).T
    tangents, sines = _widest(by_time, lengths, pendulum.length_scale, heading, stretch)
    return np.arctan(tangents), np.arcsin(sines)


@kernel
def _widest(
    states: ComplexArray3, lengths: Matrix, scales: Vector, heading: Matrix, stretch: Matrix
) -> tuple[Array, Array]:
    """Give the largest |tan(alpha)| and |sin(beta)|, which rise with the angles.

    For the direction x + iy they are |x| / sqrt(1 - x^2 - y^2) and |y|. `states` has shape
    (time, pendulum length, entry), and the stated `lengths` in m have (link, time). The jib's
    `heading` and the rope's `stretch` have a column for each length, or one for all.
    """
    times, count, _ = states.shape
    tangents, sines, angle, to_jib = np.empty(times), np.empty(times), 0.0, 1 + 0j
    for time in range(times):
        radial = tangential = 0.0
        for each in range(count):
            column = min(each, heading.shape[1] - 1)
            if heading[time, column] != angle:
                angle = heading[time, column]
                to_jib = complex(math.cos(angle), -math.sin(angle))
            for link in range(len(lengths)):
                offset = states[time, each, 2 * link] * to_jib
                length = lengths[link, time] * scales[each] + (0 if link else stretch[time, column])
                x2, y2, l2 = offset.real**2, offset.imag**2, length**2
                if not x2 + y2 < l2:
                    radial, tangential = np.inf, 1.0
                else:
                    radial, tangential = max(radial, x2 / (l2 - x2 - y2)), max(tangential, y2 / l2)
        tangents[time], sines[time] = math.sqrt(radial), math.sqrt(tangential)
    return tangents, sines


def free_amplitude(pendulum: Pendulum, vector: StateVector, rope: Any) -> Any:
    """Give the largest angle in rad that hook or load would reach under a crane at rest.

    For one link this is exact. For two it comes from the modes of small swings. Each mode moves on
    an ellipse with the semi-major axis (|eta + i eta' / w| + |eta - i eta' / w|) / 2, and since
    their periods are unrelated, sooner or later their peaks coincide. The pivot counts as
    rigid; `dynamics.free_motion` is for a flexible crane.
    """
    lengths = pendulum.lengths(rope)
    if pendulum.mass_ratio is None:
        return _spherical_amplitude(vector[0], vector[1], lengths[0], pendulum.gravity)
    hook = load = 0.0
    for frequency, shape, weights in pendulum.modes(rope):
        offset = weights[0] * vector[0] + weights[1] * vector[2]
        quadrature = 1j * (weights[0] * vector[1] + weights[1] * vector[3]) / frequency
        semi_major = (abs(offset + quadrature) + abs(offset - quadrature)) / 2
        hook += semi_major * abs(shape[0]) / lengths[0]
        load += semi_major / sum(lengths)
    return np.maximum(hook, load)


def free_deflection(pendulum: Pendulum, state: CraneState) -> float:
    """Give about how far in m the load of `state` swings out, if the crane stands still."""
    vector = state_vector(pendulum, CraneState(state.position, swing=state.swing))
    rope = rope_length(state.position)
    return float(free_amplitude(pendulum, vector, rope) * sum(pendulum.lengths(rope)))


def _spherical_amplitude(offset: Any, rate: Any, length: Any, gravity: float) -> Any:
    """Give one link's largest angle, from its conserved energy and angular momentum.

    At the top of the swing the rise u = 1 - cos(angle) solves u^2 - e u + m / (2 - u) = 0. Here e
    is the energy over mass * g * l, and m = (d x d')^2 / (2 g l^3). The larger root is iterated.
    """
    depth, speed_squared = link_terms(offset, rate, length, 0.0, 0.0)
    energy = speed_squared / (2 * gravity * length) + abs(offset) ** 2 / (length * (length + depth))
    momentum = (offset.conjugate() * rate).imag ** 2 / (2 * gravity * length**3)
    rise = np.minimum(energy, 1.0)
    for _ in range(_AMPLITUDE_ROUNDS):
        last = rise
        rise = np.minimum((energy + abs(energy**2 - 4 * momentum / (2 - rise)) ** 0.5) / 2, 1.0)
        if (rise == last).all():
            break
    return 2 * np.arcsin(np.sqrt(rise / 2))
