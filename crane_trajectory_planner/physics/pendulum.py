"""The nonlinear spherical pendulum, single or double, under a moving trolley and a changing rope.

A state is a tuple with two entries for each link (the rope, then any slings): the horizontal
offset of its lower end from its upper one, and that offset's rate. Entries are complex numbers,
or arrays of them to run many pendulums at once. docs/model.md derives the equations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array

State = Sequence[Any]
# The trolley's horizontal acceleration; the rope's length, and its rate and acceleration.
Drive = Sequence[Any]


def drive_of(position: Array, velocity: Array, acceleration: Array) -> Drive:
    """Turn joint states, in the last array axis, into what the pendulum feels of them."""
    radius, turning = position[..., TROLLEY], velocity[..., SLEW]
    outwards = acceleration[..., TROLLEY] - radius * turning**2
    sideways = radius * acceleration[..., SLEW] + 2 * velocity[..., TROLLEY] * turning
    horizontal = (outwards + 1j * sideways) * np.exp(1j * position[..., SLEW])
    return horizontal, position[..., HOIST], velocity[..., HOIST], acceleration[..., HOIST]


@dataclass(frozen=True)
class Pendulum:
    """A hook on the rope and a load `sling_length` below it, `mass_ratio` times as heavy.

    Without a mass ratio, rope and slings are one straight link. `length_scale`, a number or an
    array of them, multiplies both lengths: it models an error in what is known of them.
    """

    gravity: float
    sling_length: float = 0.0
    mass_ratio: float | None = None
    length_scale: Any = 1.0

    def lengths(self, rope_length: Any) -> tuple[Any, ...]:
        """Give the length of each link."""
        if self.mass_ratio is None:
            return ((rope_length + self.sling_length) * self.length_scale,)
        return rope_length * self.length_scale, self.sling_length * self.length_scale

    def modes(self, rope_length: Any) -> list[tuple[Any, tuple[Any, ...], tuple[Any, ...]]]:
        """List each small-swing mode, slowest first, as (frequency in rad/s, shape, weights).

        A mode's coordinate is the sum of the links' offsets times its `weights`, and it offsets
        each link by that coordinate times its `shape`.
        """
        if self.mass_ratio is None:
            return [((self.gravity / self.lengths(rope_length)[0]) ** 0.5, (1.0,), (1.0,))]
        rope, sling = self.lengths(rope_length)
        ratio = self.mass_ratio
        mean = (1 + ratio) * self.gravity * (1 / rope + 1 / sling) / 2
        spread = (mean**2 - (1 + ratio) * self.gravity**2 / (rope * sling)) ** 0.5
        modes = []
        for squared in (mean - spread, mean + spread):
            hook = 1 - squared * sling / self.gravity  # for each metre that the load moves
            inertia = hook**2 + ratio
            weights = ((hook + ratio) / inertia, ratio / inertia)
            modes.append((squared**0.5, (hook, 1 - hook), weights))
        return modes

    def period(self, rope_length: Any) -> Any:
        """Give the period of the slowest mode."""
        return 2 * np.pi / self.modes(rope_length)[0][0]

    def step(
        self, state: State, step: float, drives: Sequence[Drive], push: Any = 0.0
    ) -> list[Any]:
        """Advance by one Runge-Kutta step, given the drive at its start, middle and end.

        `push` is a horizontal force on the load, such as the wind's, over the swinging mass: the
        load's in a double pendulum, and all of it in a single one.
        """
        rates = self._single_rates if self.mass_ratio is None else self._double_rates
        start, middle, end = drives
        half = step / 2
        k1 = rates(state, start, push)
        k2 = rates([x + half * k for x, k in zip(state, k1)], middle, push)  # noqa: B905
        k3 = rates([x + half * k for x, k in zip(state, k2)], middle, push)  # noqa: B905
        k4 = rates([x + step * k for x, k in zip(state, k3)], end, push)  # noqa: B905
        sixth = step / 6
        return [x + sixth * (a + 2 * (b + c) + d) for x, a, b, c, d in zip(state, k1, k2, k3, k4)]  # noqa: B905

    def _single_rates(self, state: State, drive: Drive, push: Any) -> State:
        offset, rate = state
        scale = self.length_scale
        length = (drive[1] + self.sling_length) * scale
        depth, pull = _link(offset, rate, length, drive[2] * scale, drive[3] * scale)
        forcing = push - drive[0]
        pull += self.gravity * depth + (offset * forcing.conjugate()).real
        return rate, forcing - pull / (length * length) * offset

    def _double_rates(self, state: State, drive: Drive, push: Any) -> State:
        rope, sling = self._double_tensions(state, drive, push)
        on_load = sling * state[2]
        hook = (self.mass_ratio or 0.0) * on_load - rope * state[0]
        return state[1], hook - drive[0], state[3], push - on_load - hook

    def _double_tensions(self, state: State, drive: Drive, push: Any) -> tuple[Any, Any]:
        """Give each link's tension over its length and the mass at its end, in 1/s^2."""
        upper, upper_rate, lower, lower_rate = state
        scale, ratio = self.length_scale, self.mass_ratio or 0.0
        rope, sling = drive[1] * scale, self.sling_length * scale
        upper_depth, upper_pull = _link(upper, upper_rate, rope, drive[2] * scale, drive[3] * scale)
        lower_depth, lower_pull = _link(lower, lower_rate, sling, 0.0, 0.0)
        upper_pull += self.gravity * upper_depth - (upper * drive[0].conjugate()).real
        lower_pull += (lower * push.conjugate()).real
        aligned = (upper * lower.conjugate()).real + upper_depth * lower_depth
        # Both links keep their lengths: two linear equations in the two tensions.
        lower_inertia = (1 + ratio) * sling * sling
        determinant = rope * rope * lower_inertia - ratio * aligned * aligned
        return (
            (upper_pull * lower_inertia + ratio * aligned * lower_pull) / determinant,
            (rope * rope * lower_pull + aligned * upper_pull) / determinant,
        )

    def tension(self, state: State, drive: Drive) -> Any:
        """Give the least tension in rope and slings, over that at rest; below 0, one is slack."""
        lengths, scale = self.lengths(drive[1]), self.length_scale
        if self.mass_ratio is None:
            depth, own = _link(state[0], state[1], lengths[0], drive[2] * scale, drive[3] * scale)
            along = own + self.gravity * depth - (state[0] * drive[0].conjugate()).real
            return along / (lengths[0] * self.gravity)
        rope, sling = self._double_tensions(state, drive, 0j)
        return (
            np.minimum(rope * lengths[0] / (1 + self.mass_ratio), sling * lengths[1]) / self.gravity
        )

    def residual(self, state: State, rope_length: Any) -> Any:
        """Give the largest angle that hook or load would reach under a trolley that stays still."""
        lengths = self.lengths(rope_length)
        if self.mass_ratio is None:
            return _spherical_amplitude(state[0], state[1], lengths[0], self.gravity)
        hook = load = 0.0
        # The modes' periods are unrelated, so sooner or later their peaks coincide.
        for frequency, shape, weights in self.modes(rope_length):
            offset = weights[0] * state[0] + weights[1] * state[2]
            quarter_later = 1j * (weights[0] * state[1] + weights[1] * state[3]) / frequency
            amplitude = (abs(offset + quarter_later) + abs(offset - quarter_later)) / 2
            hook += amplitude * abs(shape[0]) / lengths[0]
            load += amplitude / sum(lengths)
        return np.maximum(hook, load)

    def state_of(self, swing: Sequence[float], position: Array, velocity: Array) -> list[Any]:
        """Build the state in which all links have (radial, tangential, and their two rates)."""
        radial, tangential, radial_rate, tangential_rate = swing
        lean = np.cos(tangential) * np.sin(radial) + 1j * np.sin(tangential)
        lean_rate = (
            np.cos(tangential) * (np.cos(radial) * radial_rate + 1j * tangential_rate)
            - np.sin(tangential) * np.sin(radial) * tangential_rate
            + 1j * velocity[SLEW] * lean
        )
        jib = np.exp(1j * position[SLEW])
        lean, lean_rate = complex(lean * jib), complex(lean_rate * jib)
        paying_out = float(velocity[HOIST]) * self.length_scale
        state = []
        for length in self.lengths(float(position[HOIST])):
            state += [length * lean, length * lean_rate + paying_out * lean]
            paying_out = 0.0
        return state

    def amplitude_of(self, swing: Sequence[float], position: Array) -> float:
        """Give how far, in metres, a load with that swing moves out under a crane at rest."""
        state = self.state_of(swing, position, np.zeros(3))
        return float(self.residual(state, position[HOIST]) * sum(self.lengths(position[HOIST])))

    def swing_of(self, state: State, position: Array, velocity: Array, link: int = 0) -> Array:
        """Give a link's (radial, tangential, and their two rates), in the last array axis.

        These are the paper's alpha and beta; link 0 is the rope, which a sensor measures.
        """
        length = self.lengths(position[..., HOIST])[link]
        paying_out = velocity[..., HOIST] * self.length_scale * (link == 0)
        to_jib = np.exp(-1j * position[..., SLEW]) / length
        lean = state[2 * link] * to_jib
        lean_rate = state[2 * link + 1] * to_jib
        lean_rate = lean_rate - lean * (1j * velocity[..., SLEW] + paying_out / length)
        down = np.sqrt(np.maximum(1 - abs(lean) ** 2, 1e-12))
        down_rate = -(lean * lean_rate.conjugate()).real / down
        level = lean.real**2 + down**2
        swing = [
            np.arctan2(lean.real, down),
            np.arctan2(lean.imag, np.sqrt(level)),
            (lean_rate.real * down - lean.real * down_rate) / level,
            lean_rate.imag / np.sqrt(level),
        ]
        return np.stack(swing, axis=-1)


def _link(offset: Any, rate: Any, length: Any, speed: Any, acceleration: Any) -> tuple[Any, Any]:
    """Give a link's vertical extent, and what its own motion adds to tension * length / mass."""
    x, y, vx, vy = offset.real, offset.imag, rate.real, rate.imag
    depth = abs(length * length - x * x - y * y) ** 0.5
    sinking = (length * speed - x * vx - y * vy) / depth
    return depth, vx * vx + vy * vy + sinking * sinking - speed * speed - length * acceleration


def _spherical_amplitude(offset: Any, rate: Any, length: Any, gravity: float) -> Any:
    """Solve conserved energy and angular momentum for the highest rise, 1 - cos(angle)."""
    depth, speed_squared = _link(offset, rate, length, 0.0, 0.0)
    energy = speed_squared / (2 * gravity * length) + abs(offset) ** 2 / (length * (length + depth))
    momentum = (offset.conjugate() * rate).imag ** 2 / (2 * gravity * length**3)
    rise = np.minimum(energy, 1.0)
    for _ in range(20):
        rise = np.minimum((energy + np.abs(energy**2 - 4 * momentum / (2 - rise)) ** 0.5) / 2, 1.0)
    return 2 * np.arcsin(np.sqrt(rise / 2))
