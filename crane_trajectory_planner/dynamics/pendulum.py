"""The nonlinear spherical pendulum, single or double, under a pivot that moves in space.

The pendulum has one or two *links*: the rope, and below it any slings. A link of length l is
described by the horizontal offset d = x + iy of its lower end from its upper one, in m. Its depth
is then h = sqrt(l^2 - |d|^2). No small angle is assumed. docs/model.md derives the equations.

All numbers may be arrays that broadcast together, to run many pendulums or many instants at once.
The equations are subroutines: Python runs them for `Pendulum.step`, and `Pendulum.integrate` runs
the same source as machine code.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from crane_trajectory_planner.compiled import (
    ComplexMatrix,
    ComplexVector,
    Vector,
    kernel,
    subroutine,
)
from crane_trajectory_planner.dynamics.structure import Structure
from crane_trajectory_planner.kinematics import Kinematics, height, horizontal, rope_length
from crane_trajectory_planner.model.state import CraneState, Variation
from crane_trajectory_planner.model.values import Array, ComplexArray

#: Past this sine of its angle, a link counts as having gone over the horizontal.
OVERTURNED = 0.98
# In m. A rope that is hoisted to nothing counts as this long, so that it too overturns.
_VANISHING_ROPE = 1e-3

#: What the integrator advances: d in m and d' in m/s of the rope, and then those of any slings.
#: On a flexible crane, the fields of a `Flex` follow. `dynamics.swing` converts it to angles.
StateVector = Sequence[Any]
#: A `Pendulum` as its equations take it: gravity, rope_offset, sling_length, mass_ratio or 0, and
#: length_scale.
_Parameters = tuple[float, float, float, float, Any]


class Excitation(NamedTuple):
    """All that the pendulum feels of the crane's motion, in m and s."""

    #: The pivot's acceleration: a = x'' + iy'', and z'' upwards.
    horizontal_acceleration: Any
    vertical_acceleration: Any
    rope_length: Any
    rope_speed: Any
    rope_acceleration: Any


class Mode(NamedTuple):
    """One mode of small swings, with an entry of `shape` and `weights` for each link.

    The modal coordinate is eta = sum(weights * d), the load's offset from the pivot in this mode.
    It obeys eta'' = -frequency^2 eta, and offsets each link by shape * eta.
    """

    #: In rad/s.
    frequency: Any
    shape: tuple[Any, ...]
    weights: tuple[Any, ...]


@dataclass(frozen=True)
class Pendulum:
    """A hook on the rope, and a load `sling_length` metres below it.

    Attributes:
        kinematics: Of the crane from whose pivot it hangs.
        gravity: g in m/s^2.
        mass_ratio: mu, the load's mass over the hook's. Without one, rope and slings form one link.
        length_scale: A factor on all lengths, or an array of factors, which models an error in
            what is known of them.
        structure: What flexes above the hook, or None. `dynamics.flexing` has the equations with
            it; those in this file, the modes included, are for a pivot that does not yield.
        rope_offset: How many metres longer the rope swings than the hoist has paid out.
    """

    kinematics: Kinematics
    gravity: float
    sling_length: float = 0.0
    mass_ratio: float | None = None
    length_scale: Any = 1.0
    structure: Structure | None = None
    rope_offset: float = 0.0

    @property
    def links(self) -> int:
        """How many links it has."""
        return 1 if self.mass_ratio is None else 2

    @property
    def flexible_structure(self) -> Structure:
        """The `structure`, for code that runs only on a flexible crane."""
        return cast(Structure, self.structure)

    @property
    def frequency_tolerance(self) -> float:
        """The fraction by which the frequencies of its structure may be off."""
        return self.structure.tolerance if self.structure else 0.0

    def at_stated_frequencies(self) -> Pendulum:
        """Give the same pendulum with no `frequency_tolerance`."""
        return replace(self, structure=self.structure and replace(self.structure, tolerance=0.0))

    def varied(self, variation: Variation) -> Pendulum:
        """Give the pendulum with these factors. Arrays of one shape make an ensemble of them."""
        structure = self.structure and replace(
            self.structure, twist_scale=variation.twist, pitch_scale=variation.pitch
        )
        return replace(self, length_scale=variation.length, structure=structure)

    def lengths(self, rope: Any) -> tuple[Any, ...]:
        """Give the length of each link in m, where the hoist has paid out `rope` metres."""
        if self.rope_offset:
            # A measured rope may be too short for a negative offset.
            rope = np.maximum(rope + self.rope_offset, _VANISHING_ROPE)
        if self.mass_ratio is None:
            return ((rope + self.sling_length) * self.length_scale,)
        return rope * self.length_scale, self.sling_length * self.length_scale

    def whole_length(self, rope: Any) -> Any:
        """Give the length in m with which the load swings, without the `length_scale`."""
        return rope + self.rope_offset + self.sling_length

    def stated_lengths(self, rope: Array) -> Array:
        """Give `lengths` without scale or offset, as (link, times), for a rope at each time."""
        if self.mass_ratio is None:
            return (rope + self.sling_length)[None]
        return np.array([rope, np.full(len(rope), self.sling_length)])

    def modes(self, rope: Any) -> list[Mode]:
        """List the modes of small swings, the slowest first.

        One link has w^2 = g / l. With two, the frequencies w are the roots of

            w^4 - (1 + mu) g (1 / l1 + 1 / l2) w^2 + (1 + mu) g^2 / (l1 l2) = 0,

        and the hook moves 1 - w^2 l2 / g metres for each metre that the load does.
        """
        if self.mass_ratio is None:
            return [Mode((self.gravity / self.lengths(rope)[0]) ** 0.5, (1.0,), (1.0,))]
        upper, lower = self.lengths(rope)
        ratio = self.mass_ratio
        mean = (1 + ratio) * self.gravity * (1 / upper + 1 / lower) / 2
        spread = (mean**2 - (1 + ratio) * self.gravity**2 / (upper * lower)) ** 0.5
        modes = []
        for squared in (mean - spread, mean + spread):
            hook = 1 - squared * lower / self.gravity
            modal_mass = hook**2 + ratio
            weights = ((hook + ratio) / modal_mass, ratio / modal_mass)
            modes.append(Mode(squared**0.5, (hook, 1 - hook), weights))
        return modes

    def frequency(self, rope: Any) -> Any:
        """Give the frequency of the slowest mode in rad/s."""
        return self.modes(rope)[0].frequency

    def period(self, rope: Any) -> Any:
        """Give the period of the slowest mode in s."""
        return 2 * np.pi / self.frequency(rope)

    def longest_period(self, rope: Any) -> Any:
        """Give the `period` in s, or that of the structure's twist or pitch if it is longer."""
        slowest = min(self.structure.frequencies, default=np.inf) if self.structure else np.inf
        return np.maximum(self.period(rope), 2 * np.pi / slowest)

    def excitation(self, state: CraneState) -> Excitation:
        """Give what the pendulum feels of a crane in this state."""
        pivot = self.kinematics.pivot_acceleration(state)
        rope = map(rope_length, (state.position, state.velocity, state.acceleration))
        return Excitation(horizontal(pivot), height(pivot), *rope)

    def step(
        self, vector: StateVector, step: float, stages: Sequence[Excitation], force: Any = 0.0
    ) -> list[Any]:
        """Advance by one classical Runge-Kutta step.

        Args:
            vector: The state at the step's start.
            step: Its length in s.
            stages: The excitation at its start, its middle and its end.
            force: f in m/s^2, a horizontal specific force on the load, such as the wind's. It is
                the force over the load's mass with two links, and over all the mass with one.
        """
        advance = _single_step if self.mass_ratio is None else _double_step
        return list(advance(self._parameters, vector, step, stages, force))

    def integrate(self, first: ComplexArray, time: Array, excitation: Excitation) -> ComplexArray:
        """Take a `step` from each of `time` to the next, in still air.

        A link that reaches the horizontal is pinned there: the equations end, and every check
        fails. So is one whose offset is not a number.

        Args:
            first: The state vector at the start, with shape (entry,) or (entry, lengths).
            time: In s, with shape (steps,).
            excitation: At those times and half way between them, each of shape (2 steps - 1,).

        Returns:
            The state vectors, with shape (*first.shape, steps).
        """
        start = first.reshape(len(first), -1).T
        states = _integrate(*self._parameters, start, time, *excitation)
        return states.T.reshape(*first.shape, len(time))

    def rates(self, vector: StateVector, excitation: Excitation) -> StateVector:
        """Give the state vector's derivative in still air, for a pendulum of two links."""
        return _double_rates(self._parameters, vector, excitation, 0j)

    def tension(self, vector: StateVector, excitation: Excitation) -> Any:
        """Give the least tension in rope and slings, over that at rest. Below 0, one is slack."""
        lengths = self.lengths(excitation.rope_length)
        if self.mass_ratio is None:
            stiffness = _single_stiffness(self._parameters, vector[0], vector[1], excitation, 0j)
            return stiffness * lengths[0] / self.gravity
        upper, lower = _double_stiffnesses(self._parameters, vector, excitation, 0j)
        least = np.minimum(upper * lengths[0] / (1 + self.mass_ratio), lower * lengths[1])
        return least / self.gravity

    @cached_property
    def _parameters(self) -> _Parameters:
        ratio = self.mass_ratio or 0.0
        return self.gravity, self.rope_offset, self.sling_length, ratio, self.length_scale


@subroutine
def link_terms(
    offset: Any, rate: Any, length: Any, speed: Any, acceleration: Any
) -> tuple[Any, Any]:
    """Give a link's depth h in m, and its centripetal term c in m^2/s^2.

        c = |d'|^2 + h'^2 - l'^2 - l l''

    It comes from differentiating |d|^2 + h^2 = l^2 twice. `speed` is l' and `acceleration` is l''.
    """
    x, y, vx, vy = offset.real, offset.imag, rate.real, rate.imag
    depth = abs(length * length - x * x - y * y) ** 0.5
    sinking = (length * speed - x * vx - y * vy) / depth
    return depth, vx * vx + vy * vy + sinking * sinking - speed * speed - length * acceleration


@subroutine
def _single_stiffness(
    parameters: _Parameters, offset: Any, rate: Any, excitation: Excitation, force: Any
) -> Any:
    """Give k in 1/s^2, the tension over mass and length, that holds the link to its length.

    k l^2 = c + (g + z'') h + d . (f - a),  with c from `link_terms`.
    """
    gravity, rope_offset, sling, _, scale = parameters
    sideways, upwards, rope, speed, acceleration = excitation
    length = (rope + rope_offset + sling) * scale
    depth, centripetal = link_terms(offset, rate, length, speed * scale, acceleration * scale)
    applied = (gravity + upwards) * depth + (offset * (force - sideways).conjugate()).real
    return (centripetal + applied) / (length * length)


@subroutine
def _single_step(
    parameters: _Parameters,
    vector: StateVector,
    step: float,
    stages: Sequence[Excitation],
    force: Any,
) -> StateVector:
    """Take a Runge-Kutta step of d'' = f - a - k d.

    d, v and b are the offset, its rate and its acceleration, numbered by Runge-Kutta stage.
    """
    (d1, v1), (start, middle, end) = vector, stages
    half, sixth = step / 2, step / 6
    applied = force - middle.horizontal_acceleration
    k1 = _single_stiffness(parameters, d1, v1, start, force)
    b1 = force - start.horizontal_acceleration - k1 * d1
    d2, v2 = d1 + half * v1, v1 + half * b1
    b2 = applied - _single_stiffness(parameters, d2, v2, middle, force) * d2
    d3, v3 = d1 + half * v2, v1 + half * b2
    b3 = applied - _single_stiffness(parameters, d3, v3, middle, force) * d3
    d4, v4 = d1 + step * v3, v1 + step * b3
    k4 = _single_stiffness(parameters, d4, v4, end, force)
    b4 = force - end.horizontal_acceleration - k4 * d4
    return d1 + sixth * (v1 + 2 * (v2 + v3) + v4), v1 + sixth * (b1 + 2 * (b2 + b3) + b4)


@subroutine
def _double_stiffnesses(
    parameters: _Parameters, vector: StateVector, excitation: Excitation, force: Any
) -> tuple[Any, Any]:
    """Give (k1, k2) in 1/s^2: each link's tension over its length and the mass at its end.

    Both links keep their lengths. With s = d1 . d2 + h1 h2, that is

        l1^2 k1 - mu s k2           = c1 + (g + z'') h1 - d1 . a
        (1 + mu) l2^2 k2 - s k1     = c2 + d2 . f
    """
    gravity, rope_offset, sling, ratio, scale = parameters
    upper, upper_rate, lower, lower_rate = vector
    sideways, upwards, rope, speed, acceleration = excitation
    rope, sling = (rope + rope_offset) * scale, sling * scale
    upper_depth, first = link_terms(upper, upper_rate, rope, speed * scale, acceleration * scale)
    lower_depth, second = link_terms(lower, lower_rate, sling, 0.0, 0.0)
    first += (gravity + upwards) * upper_depth - (upper * sideways.conjugate()).real
    second += (lower * force.conjugate()).real
    alignment = (upper * lower.conjugate()).real + upper_depth * lower_depth
    lower_inertia = (1 + ratio) * sling * sling
    determinant = rope * rope * lower_inertia - ratio * alignment * alignment
    return (
        (first * lower_inertia + ratio * alignment * second) / determinant,
        (rope * rope * second + alignment * first) / determinant,
    )


@subroutine
def _double_rates(
    parameters: _Parameters, vector: StateVector, excitation: Excitation, force: Any
) -> StateVector:
    """Give (d1', d1'', d2', d2'').

    The hook accelerates by b = mu k2 d2 - k1 d1, so d1'' = b - a and d2'' = f - k2 d2 - b.
    """
    _, _, _, ratio, _ = parameters
    upper, upper_rate, lower, lower_rate = vector
    upper_stiffness, lower_stiffness = _double_stiffnesses(parameters, vector, excitation, force)
    on_load = lower_stiffness * lower
    hook = ratio * on_load - upper_stiffness * upper
    sideways = excitation.horizontal_acceleration
    return upper_rate, hook - sideways, lower_rate, force - on_load - hook


@subroutine
def _double_step(
    parameters: _Parameters,
    vector: StateVector,
    step: float,
    stages: Sequence[Excitation],
    force: Any,
) -> StateVector:
    """Take a Runge-Kutta step of `_double_rates`."""
    start, middle, end = stages
    k1 = _double_rates(parameters, vector, start, force)
    k2 = _double_rates(parameters, _plus(vector, step / 2, k1), middle, force)
    k3 = _double_rates(parameters, _plus(vector, step / 2, k2), middle, force)
    k4 = _double_rates(parameters, _plus(vector, step, k3), end, force)
    return _plus(
        _plus(_plus(_plus(vector, step / 6, k1), step / 3, k2), step / 3, k3), step / 6, k4
    )


@subroutine
def _plus(x: StateVector, factor: float, y: StateVector) -> StateVector:
    """Give x + factor y, for the four entries of two links."""
    return x[0] + factor * y[0], x[1] + factor * y[1], x[2] + factor * y[2], x[3] + factor * y[3]


@kernel
def _integrate(
    gravity: float,
    rope_offset: float,
    sling: float,
    ratio: float,
    scales: Vector,
    first: ComplexMatrix,
    time: Vector,
    sideways: ComplexVector,
    upwards: Vector,
    rope: Vector,
    rope_speed: Vector,
    rope_acceleration: Vector,
) -> ComplexArray:
    """Do the work of `Pendulum.integrate`, with the result as (steps, lengths, entry).

    The lengths are the inner loop, over a flat array with a constant stride. That lets the
    compiler advance several of them in one instruction.
    """
    count, entries = first.shape
    states, now = np.empty((len(time), count, entries), np.complex128), first.flatten()
    flat_states = states.reshape(len(time), count * entries)
    excitation = (sideways, upwards, rope, rope_speed, rope_acceleration)
    for index in range(len(time)):
        for place in range(len(now)):
            flat_states[index, place] = now[place]
        if index == len(time) - 1:
            break
        step, at = time[index + 1] - time[index], 2 * index
        stages = (_stage(excitation, at), _stage(excitation, at + 1), _stage(excitation, at + 2))
        if entries == 2:
            for each in range(count):
                parameters, at = (gravity, rope_offset, sling, ratio, scales[each]), 2 * each
                link = (now[at], now[at + 1])
                now[at], now[at + 1] = _single_step(parameters, link, step, stages, 0j)
        else:
            for each in range(count):
                parameters, at = (gravity, rope_offset, sling, ratio, scales[each]), 4 * each
                links = (now[at], now[at + 1], now[at + 2], now[at + 3])
                after = _double_step(parameters, links, step, stages, 0j)
                now[at], now[at + 1], now[at + 2], now[at + 3] = after
    _pin_once_overturned(states, rope + rope_offset, sling, scales)
    return states


@subroutine
def _stage(series: Any, index: int) -> Excitation:
    """Pick one instant from the five arrays of an excitation."""
    sideways, upwards, rope, speed, acceleration = series
    return Excitation(
        sideways[index], upwards[index], rope[index], speed[index], acceleration[index]
    )


@subroutine
def _pin_once_overturned(states: ComplexArray, rope: Array, sling: float, scales: Array) -> None:
    """Hold each link at `OVERTURNED` from the step at which it gets there. `rope` is by stage."""
    steps, count, entries = states.shape
    for entry in range(0, entries, 2):
        for each in range(count):
            is_lost = False
            for index in range(steps):
                length = sling if entry else max(rope[2 * index], _VANISHING_ROPE)
                if entries == 2:
                    length += sling
                offset, reach = states[index, each, entry], OVERTURNED * (length * scales[each])
                if is_lost or not offset.real**2 + offset.imag**2 < reach**2:
                    is_lost = True
                    states[index, each, entry], states[index, each, entry + 1] = reach, 0.0
