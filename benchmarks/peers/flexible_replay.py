"""Replays a trajectory on the flexible crane, with none of the verifier's code or coordinates.

`structure.py` has the modes' equations. Hook and load are free masses in the inertial frame, and
rope and slings are damped springs that only pull. A link that the model takes as rigid is a very
stiff spring. The state is the jib's absolute angle theta + phi, the pitch psi, and the position of
each mass, followed by all their rates.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar, cast

import numba
import numpy as np

from benchmarks.peers.structure import Structure
from crane_trajectory_planner import Crane, Options, Trajectory
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array

# The seconds that are replayed after the axes stand: several periods of the longest rope.
_SETTLING_TIME = 60.0
# The load bounces on a "rigid" link at this many rad/s, so 1% more tension stretches it by 0.01 mm.
_RIGID_LINK_FREQUENCY = 100.0
_RIGID_LINK_DAMPING = 0.02
# The Runge-Kutta step: at most this many seconds, and this many radians of the quickest mode.
_LONGEST_STEP, _LARGEST_PHASE_STEP = 0.005, 1.0

_Function = TypeVar("_Function")


@dataclass(frozen=True, eq=False)
class Replay:
    """The motion of the load and of the rope's pivot, in m in the frame `crane_base`.

    Attributes:
        time: In s, with shape (n,). It goes on for a minute after the trajectory's end.
        load: With shape (n, 3).
        pivot: With shape (n, 3).
        load_at_rest: Where the load would hang still at the trajectory's last joints.
        load_motion: The load's greatest distance from there once the axes stand.
        pivot_motion: The same for the pivot, from its own place of rest.
    """

    time: Array
    load: Array
    pivot: Array
    load_at_rest: Array
    load_motion: float
    pivot_motion: float


class _Constants(NamedTuple):
    """The model's numbers in SI, for the compiled code. A rigid mode has a frequency of 0."""

    gravity: float
    jib_height: float
    pivot_depth: float
    twist: tuple[float, float, float]  # Each mode's angular frequency, damping ratio and inertia.
    pitch: tuple[float, float, float]
    rope_compliance: float
    rope_damping: float
    sling_length: float
    masses: Array


def replay(trajectory: Trajectory, crane: Crane, options: Options) -> Replay:
    """Start with the structure at its static sag, and with the `options`' load and swing angles."""
    load = options.load
    structure = Structure.of(crane, load.mass or 0.0)
    rope = crane.flexibility.rope if crane.flexibility else None
    twist, pitch = (
        (mode.angular_frequency, mode.damping, mode.inertia) if mode else (0.0, 0.0, 0.0)
        for mode in (structure.twist, structure.pitch)
    )
    masses = np.array([crane.hook_mass, load.mass] if load.sling_length else [structure.mass])
    constants = _Constants(
        crane.gravity,
        crane.jib_height,
        structure.pivot_depth,
        twist,
        pitch,
        structure.rope_compliance,
        rope.damping if rope else _RIGID_LINK_DAMPING,
        load.sling_length,
        masses,
    )

    step = _step(constants, trajectory.position[:, HOIST].min())
    half_steps = np.arange(2 * round((trajectory.duration + _SETTLING_TIME) / step) + 1) * step / 2
    moving = np.minimum(half_steps, trajectory.duration)
    start = _start(structure, trajectory.position[0], options)
    loads, pivots = _integrate(start, trajectory(moving), trajectory(moving, 1), step, constants)

    time, end = half_steps[:-1:2], trajectory.position[-1]
    load_at_rest = structure.hook_at_rest(end) - [0, 0, load.sling_length]
    load_motion, pivot_motion = (
        float(np.linalg.norm(track[time >= trajectory.duration] - rest, axis=1).max())
        for track, rest in ((loads, load_at_rest), (pivots, structure.pivot_at_rest(end)))
    )
    return Replay(time, loads, pivots, load_at_rest, load_motion, pivot_motion)


def _step(constants: _Constants, shortest_rope: float) -> float:
    """Give a step in s that resolves the lightest mass's vibration between rope and slings."""
    rigid = constants.masses.sum() * _RIGID_LINK_FREQUENCY**2
    rope = 1 / (constants.rope_compliance * shortest_rope) if constants.rope_compliance else rigid
    stiffness = rope + rigid * (len(constants.masses) - 1)
    return min(_LONGEST_STEP, _LARGEST_PHASE_STEP / math.sqrt(stiffness / constants.masses.min()))


def _start(structure: Structure, joints: Array, options: Options) -> Array:
    """Give the first state, in which rope and slings form one straight line that stands still."""
    radial, tangential, *rates = options.initial_swing or (0.0, 0.0)
    if any(rates):
        raise ValueError("the replay starts a swing from its angles alone")
    in_plan = complex(math.sin(radial) * math.cos(tangential), math.sin(tangential))
    in_plan *= np.exp(1j * joints[SLEW])
    direction = [in_plan.real, in_plan.imag, -math.cos(radial) * math.cos(tangential)]
    depths = joints[HOIST] * structure.static_stretch + np.unique([0, options.load.sling_length])
    masses = structure.pivot_at_rest(joints) + np.outer(depths, direction)
    coordinates = np.r_[joints[SLEW], structure.static_pitch(joints[TROLLEY]), masses.ravel()]
    return np.concatenate([coordinates, np.zeros_like(coordinates)])


def _compiled(function: _Function) -> _Function:
    """Have Numba compile a function on its first call, and keep its type."""
    return cast(_Function, numba.njit(function))


@_compiled
def _integrate(
    state: Array, joints: Array, speeds: Array, step: float, constants: _Constants
) -> tuple[Array, Array]:
    """Give the load and the pivot at each Runge-Kutta step. The joints come at every half step."""
    steps, size = len(joints) // 2, len(state) // 2
    loads, pivots = np.empty((steps, 3)), np.empty((steps, 3))
    for index in range(steps):
        first, middle, last = 2 * index, 2 * index + 1, 2 * index + 2
        loads[index] = state[size - 3 : size]
        pivots[index] = _pivot(state, joints[first], speeds[first], constants)[1]
        k1 = _rate(state, joints[first], speeds[first], constants)
        k2 = _rate(state + step / 2 * k1, joints[middle], speeds[middle], constants)
        k3 = _rate(state + step / 2 * k2, joints[middle], speeds[middle], constants)
        k4 = _rate(state + step * k3, joints[last], speeds[last], constants)
        state = state + step / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return loads, pivots


@_compiled
def _pivot(
    state: Array, joints: Array, speeds: Array, constants: _Constants
) -> tuple[float, Array, Array]:
    """Give the jib's angle, and the pivot's position and velocity."""
    size = len(state) // 2
    angle, spin = (state[0], state[size]) if constants.twist[0] else (joints[SLEW], speeds[SLEW])
    psi, psi_rate = state[1], state[size + 1]
    outward = complex(math.cos(angle), math.sin(angle))
    radius = joints[TROLLEY] + constants.pivot_depth * psi
    place = radius * outward
    rate = complex(speeds[TROLLEY] + constants.pivot_depth * psi_rate, radius * spin) * outward
    height = constants.jib_height - joints[TROLLEY] * psi
    climb = -speeds[TROLLEY] * psi - joints[TROLLEY] * psi_rate
    return (
        angle,
        np.array([place.real, place.imag, height]),
        np.array([rate.real, rate.imag, climb]),
    )


@_compiled
def _rate(state: Array, joints: Array, speeds: Array, constants: _Constants) -> Array:
    """Give the state's time derivative."""
    size, masses = len(state) // 2, constants.masses
    coordinates, velocities = state[:size], state[size:]
    rate = np.zeros_like(state)
    rate[:size] = velocities
    accelerations = rate[size:]
    angle, pivot, pivot_velocity = _pivot(state, joints, speeds, constants)

    total, rigid = masses.sum(), masses.sum() * _RIGID_LINK_FREQUENCY**2
    if constants.rope_compliance:
        stiffness, free_length = 1 / (constants.rope_compliance * joints[HOIST]), joints[HOIST]
    else:
        stiffness, free_length = rigid, joints[HOIST] - total * constants.gravity / rigid
    damping = 2 * constants.rope_damping * math.sqrt(stiffness * total)
    span, span_rate = coordinates[2:5] - pivot, velocities[2:5] - pivot_velocity
    pull = _pull(span, span_rate, free_length, speeds[HOIST], stiffness, damping)
    accelerations[2:5] = -pull / masses[0]
    if len(masses) == 2:
        free_length = constants.sling_length - masses[1] * constants.gravity / rigid
        damping = 2 * _RIGID_LINK_DAMPING * math.sqrt(rigid * total)
        span, span_rate = coordinates[5:] - coordinates[2:5], velocities[5:] - velocities[2:5]
        sling = _pull(span, span_rate, free_length, 0.0, rigid, damping)
        accelerations[2:5] += sling / masses[0]
        accelerations[5:] = -sling / masses[1]
    accelerations[4::3] -= constants.gravity

    # The real part is the outward pull, and the imaginary part the tangential one.
    across = complex(pull[0], pull[1]) * complex(math.cos(angle), -math.sin(angle))
    omega, zeta, inertia = constants.twist
    if omega:
        moment = math.hypot(pivot[0], pivot[1]) * across.imag
        phi, phi_rate = angle - joints[SLEW], velocities[0] - speeds[SLEW]
        accelerations[0] = moment / inertia - 2 * zeta * omega * phi_rate - omega**2 * phi
    omega, zeta, inertia = constants.pitch
    if omega:
        moment = constants.pivot_depth * across.real - joints[TROLLEY] * pull[2]
        psi, psi_rate = coordinates[1], velocities[1]
        accelerations[1] = moment / inertia - 2 * zeta * omega * psi_rate - omega**2 * psi
    return rate


@_compiled
def _pull(
    span: Array, span_rate: Array, free: float, free_rate: float, stiffness: float, damping: float
) -> Array:
    """Give a link's pull in N on its upper end. `free` is its unstretched length in m."""
    length = math.sqrt((span * span).sum())
    stretch_rate = (span * span_rate).sum() / length - free_rate
    return max(stiffness * (length - free) + damping * stretch_rate, 0.0) / length * span
