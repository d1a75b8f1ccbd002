"""The nonlinear pendulum on a crane that twists and pitches, and on a rope that stretches.

The state vector is that of `dynamics.pendulum`, followed by the six fields of a `Flex`. Since the
rope is a spring, its tension follows from the state, and every acceleration from that tension.
docs/flexibility.md derives the equations. As in `dynamics.pendulum`, Python runs them for `step`,
and `integrate` runs the same source as machine code.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    ComplexMatrix,
    Indices,
    Matrix,
    Vector,
    kernel,
    subroutine,
)
from crane_trajectory_planner.dynamics.pendulum import Pendulum, StateVector
from crane_trajectory_planner.dynamics.structure import Structure
from crane_trajectory_planner.model.values import Array, ComplexArray

#: In rad/s, about 10 Hz. A stiffer rope is integrated as one that bounces at this frequency, with
#: its true static stretch. That misplaces the load by 0.3 mm for each m/s^2 that it accelerates.
FASTEST_BOUNCE = 60.0
# Radians of the bounce in one step. Runge-Kutta then adds 0.05% to its damping ratio.
_BOUNCE_PHASE_STEP = 0.6
# Past this sine of its angle, a link counts as having gone over the horizontal.
_OVERTURNED = 0.98
# In m. A rope that is hoisted to less counts as this long.
_SHORTEST_ROPE = 0.05

#: One instant of the drives: (q, q', q'') of slew, trolley and hoist in turn.
Joints = Sequence[Sequence[float]]
#: Inside this file a state always has two links. With one, the second stays at zero.
_State = tuple[complex, complex, complex, complex, float, float, float, float, float, float]


class _Constants(NamedTuple):
    """One pendulum on its `Structure`, in SI. Compliances and moments are for each kg."""

    gravity: float
    sling: float
    #: mu, or 0 for one link.
    ratio: float
    length_scale: float
    twist_frequency: float
    twist_damping: float
    #: m / J.
    per_twist_inertia: float
    #: 1 if the mast twists, and otherwise 0.
    twists: float
    pitch_frequency: float
    pitch_damping: float
    #: m / K.
    pitch_compliance: float
    pivot_depth: float
    rope_compliance: float
    rope_damping: float
    rope_offset: float


def longest_step(structure: Structure, rope: Any) -> Any:
    """Give the longest step in s that follows the load's bounce on `rope` metres."""
    return _BOUNCE_PHASE_STEP / np.minimum(structure.bounce_frequency(rope), FASTEST_BOUNCE)


def step(
    pendulum: Pendulum, vector: StateVector, seconds: float, stages: Sequence[Joints], force: Any
) -> list[complex]:
    """Advance by one Runge-Kutta step, as `Pendulum.step` does on a rigid crane."""
    constants = _Constants(*_constants(pendulum)[0].tolist())
    after = _step(constants, _unpacked(vector), seconds, stages, force)
    return [complex(each) for each in (*after[: 2 * pendulum.links], *after[4:])]


def integrate(
    pendulum: Pendulum, first: ComplexArray, time: Array, joints: Array, kept: Indices
) -> ComplexArray:
    """Take a step from each of `time` to the next, in still air.

    A link that reaches the horizontal is pinned there, so that every check fails.

    Args:
        first: The state vector at the start, with shape (entry,) or (entry, members).
        time: In s, in steps of at most `longest_step`.
        joints: As (derivative, axis, stage), at those times and half way between them.
        kept: The rising indices of the times whose states are wanted. The last time is one.

    Returns:
        The state vectors, with shape (*first.shape, kept).
    """
    states = _integrate(_constants(pendulum), first.reshape(len(first), -1).T, time, joints, kept)
    return states.T.reshape(*first.shape, len(kept))


def tension(pendulum: Pendulum, states: ComplexArray, joints: Array) -> Array:
    """Give the least tension in rope and slings over that at rest, were they able to push.

    `states` has shape (entry, times), and `joints` has (derivative, axis, times).
    """
    return _tension(_constants(pendulum), states.T, joints)


def linearised(pendulum: Pendulum, rest: ComplexArray, joints: Array) -> Array:
    """Differentiate the equations about a state of `rest`, under axes that stand at `joints`.

    `rest` has shape (members, entry). The result is A in x' = A x, as (members, n, n). Here x holds
    the real part of each entry, and then the imaginary part of each of the links' entries.
    """
    standing = np.zeros((3, 3, 1))
    standing[0, :, 0] = joints
    return _linearised(_constants(pendulum), rest, standing)


def _constants(pendulum: Pendulum) -> Array:
    """Give the fields of `_Constants` for each member of an ensemble, as (members, fields)."""
    structure = pendulum.flexible_structure
    twist, pitch = structure.twist, structure.pitch
    fields = _Constants(
        pendulum.gravity,
        pendulum.sling_length,
        pendulum.mass_ratio or 0.0,
        pendulum.length_scale,
        twist.frequency * structure.twist_scale,
        twist.damping,
        twist.compliance * twist.frequency**2,
        twist.flexes,
        pitch.frequency * structure.pitch_scale,
        pitch.damping,
        pitch.compliance,
        structure.pivot_depth,
        structure.rope_compliance,
        structure.rope_damping,
        pendulum.rope_offset,
    )
    if isinstance(pendulum.length_scale, np.ndarray):
        return np.column_stack(np.broadcast_arrays(*fields))
    return np.array([fields], float)


@subroutine
def _rates(c: _Constants, x: _State, joints: Joints, force: Any) -> tuple[_State, float]:
    """Give the state's derivative, and the least tension over that at rest.

    Each link pulls by k d, with the stiffness k = tension / (mass * length), as on a rigid crane.
    """
    upper, upper_rate, lower, lower_rate, twist, twist_rate, pitch, pitch_rate, stretch, rate = x
    (slew, turning, slew_acceleration), (trolley, outwards, trolley_acceleration), hoist = joints
    rope, paying_out = max(hoist[0], _SHORTEST_ROPE) * c.length_scale, hoist[1] * c.length_scale
    sling = c.sling * c.length_scale

    # The rope is a spring and a damper. `pull` is its tension over the hanging mass.
    strain = c.rope_compliance * c.gravity
    bounce = 1 / math.sqrt(max(c.rope_compliance * rope, 1 / FASTEST_BOUNCE**2))
    spring = bounce * (stretch - strain * rope) + 2 * c.rope_damping * (rate - strain * paying_out)
    least = 1 + bounce * spring / c.gravity
    pull = c.gravity * max(least, 0.0)
    length = rope + stretch + (0.0 if c.ratio else sling) + c.rope_offset * c.length_scale
    lengthening = paying_out + rate
    depth, squared_speed = _depth_and_speed(upper, upper_rate, length, lengthening)
    stiffness = pull / length

    # The structure yields to that pull, and so the pivot accelerates.
    jib = complex(math.cos(slew + twist), math.sin(slew + twist))
    on_trolley, radius = stiffness * upper * jib.conjugate(), trolley + c.pivot_depth * pitch
    w = c.twist_frequency
    twisting = radius * on_trolley.imag * c.per_twist_inertia - c.twists * slew_acceleration
    twisting -= w * (w * twist + 2 * c.twist_damping * twist_rate)
    w, moment = c.pitch_frequency, c.pivot_depth * on_trolley.real + trolley * stiffness * depth
    pitching = w * (w * (c.pitch_compliance * moment - pitch) - 2 * c.pitch_damping * pitch_rate)
    turning += twist_rate
    sideways = jib * complex(
        trolley_acceleration + c.pivot_depth * pitching - radius * turning * turning,
        radius * (slew_acceleration + twisting)
        + 2 * (outwards + c.pivot_depth * pitch_rate) * turning,
    )
    sinking = trolley_acceleration * pitch + 2 * outwards * pitch_rate + trolley * pitching

    # What accelerates the hook besides gravity: horizontally, and downwards.
    hook, falling, lower_acceleration = force - stiffness * upper, -stiffness * depth, 0j
    if c.ratio:
        # The slings keep their length: l2^2 k2 = k1 (d1 . d2 + h1 h2) + (c2 + d2 . f) / (1 + mu).
        lower_depth, centripetal = _depth_and_speed(lower, lower_rate, sling, 0.0)
        alignment = (upper * lower.conjugate()).real + depth * lower_depth
        centripetal += (lower * force.conjugate()).real
        slings = (stiffness * alignment + centripetal / (1 + c.ratio)) / (sling * sling)
        least = min(least, slings * sling / c.gravity)
        hook = c.ratio * slings * lower - (1 + c.ratio) * stiffness * upper
        falling = c.ratio * slings * lower_depth - (1 + c.ratio) * stiffness * depth
        lower_acceleration = force - slings * lower - hook

    # The rope's length L has L L'' + L'^2 = d . d'' + h h'' + |d'|^2 + h'^2.
    swinging, falling = hook - sideways, c.gravity + falling - sinking
    along = (upper * swinging.conjugate()).real + depth * falling
    stretching = (along + squared_speed - lengthening**2) / length - hoist[2] * c.length_scale
    links = upper_rate, swinging, lower_rate, lower_acceleration
    return (*links, twist_rate, twisting, pitch_rate, pitching, rate, stretching), least


@subroutine
def _depth_and_speed(
    offset: complex, rate: complex, length: float, lengthening: float
) -> tuple[float, float]:
    """Give a link's depth h in m, and |d'|^2 + h'^2 in m^2/s^2."""
    depth = math.sqrt(abs(length * length - offset.real**2 - offset.imag**2))
    sinking = (length * lengthening - offset.real * rate.real - offset.imag * rate.imag) / depth
    return depth, rate.real**2 + rate.imag**2 + sinking * sinking


@subroutine
def _step(c: _Constants, x: _State, seconds: float, stages: Sequence[Joints], force: Any) -> _State:
    start, middle, end = stages
    k1 = _rates(c, x, start, force)[0]
    k2 = _rates(c, _plus(x, seconds / 2, k1), middle, force)[0]
    k3 = _rates(c, _plus(x, seconds / 2, k2), middle, force)[0]
    k4 = _rates(c, _plus(x, seconds, k3), end, force)[0]
    return _plus(x, seconds / 6, _plus(_plus(k1, 1.0, k4), 2.0, _plus(k2, 1.0, k3)))


@subroutine
def _plus(x: _State, a: float, y: _State) -> _State:
    """Give x + a y."""
    links = x[0] + a * y[0], x[1] + a * y[1], x[2] + a * y[2], x[3] + a * y[3]
    structure = x[4] + a * y[4], x[5] + a * y[5], x[6] + a * y[6], x[7] + a * y[7]
    return (*links, *structure, x[8] + a * y[8], x[9] + a * y[9])


@subroutine
def _unpacked(vector: Any) -> _State:
    slings = (vector[2], vector[3]) if len(vector) == 10 else (0j, 0j)
    structure = vector[-6].real, vector[-5].real, vector[-4].real, vector[-3].real
    return (vector[0], vector[1], *slings, *structure, vector[-2].real, vector[-1].real)


@subroutine
def _pack(x: _State, vector: ComplexArray) -> None:
    # With one link, the structure's entries overwrite those of the slings.
    vector[0], vector[1], vector[2], vector[3] = x[:4]
    vector[-6], vector[-5], vector[-4], vector[-3], vector[-2], vector[-1] = x[4:]


@subroutine
def _member(constants: Array, row: int) -> _Constants:
    gravity, sling, ratio, scale, w1, z1, per_inertia, twists = constants[row, :8]
    w2, z2, compliance, depth, rope, z3, offset = constants[row, 8:]
    return _Constants(
        gravity,
        sling,
        ratio,
        scale,
        w1,
        z1,
        per_inertia,
        twists,
        w2,
        z2,
        compliance,
        depth,
        rope,
        z3,
        offset,
    )


@subroutine
def _stage(joints: Array, at: int) -> Joints:
    return (
        (joints[0, 0, at], joints[1, 0, at], joints[2, 0, at]),
        (joints[0, 1, at], joints[1, 1, at], joints[2, 1, at]),
        (joints[0, 2, at], joints[1, 2, at], joints[2, 2, at]),
    )


@kernel
def _integrate(
    constants: Matrix, first: ComplexMatrix, time: Vector, joints: Array3, kept: Indices
) -> ComplexArray:
    """Do the work of `integrate`, with the result as (kept, members, entry)."""
    states = np.empty((len(kept), *first.shape), np.complex128)
    for member in range(len(first)):
        c, x, now, is_lost = _member(constants, member), _unpacked(first[member]), 0, False
        for row, until in enumerate(kept):
            while now < until and not is_lost:
                at = 2 * now
                stages = _stage(joints, at), _stage(joints, at + 1), _stage(joints, at + 2)
                x, now = _step(c, x, time[now + 1] - time[now], stages, 0j), now + 1
            rope = max(joints[0, 2, 2 * until], _SHORTEST_ROPE) + (0.0 if c.ratio else c.sling)
            rope += c.rope_offset
            upper, lower = (
                _OVERTURNED * c.length_scale * rope,
                _OVERTURNED * c.length_scale * c.sling,
            )
            is_lost = is_lost or not (abs(x[0]) < upper and abs(x[2]) <= lower)
            if is_lost:
                x = (complex(upper), 0j, 0j, 0j, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
            _pack(x, states[row, member])
    return states


@kernel
def _tension(constants: Matrix, states: ComplexMatrix, joints: Array3) -> Array:
    c, least = _member(constants, 0), np.empty(len(states))
    for now in range(len(states)):
        least[now] = _rates(c, _unpacked(states[now]), _stage(joints, now), 0j)[1]
    return least


@kernel
def _linearised(constants: Matrix, rest: ComplexMatrix, standing: Array3) -> Array:
    """Do the work of `linearised`, by central differences of a micrometre or a microradian."""
    members, entries = rest.shape
    size, probe = 2 * entries - 6, 1e-6
    matrices = np.zeros((members, size, size))
    vector, rates = np.empty(entries, np.complex128), np.empty(entries, np.complex128)
    for member in range(members):
        for column in range(size):
            for sign in (-1, 1):
                vector[:] = rest[member]
                vector[column % entries] += sign * probe * (1 if column < entries else 1j)
                c, x = _member(constants, member), _unpacked(vector)
                _pack(_rates(c, x, _stage(standing, 0), 0j)[0], rates)
                for row in range(size):
                    rate = rates[row].real if row < entries else rates[row - entries].imag
                    matrices[member, row, column] += sign * rate / (2 * probe)
    return matrices
