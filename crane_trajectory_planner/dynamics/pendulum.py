"""The nonlinear spherical pendulum, single or double, under a pivot that moves in space.

The pendulum has one or two *links*: the rope, and below it any slings. A link of length l is
described by the horizontal offset d = x + iy of its lower end from its upper one, in m. Its depth
is then h = sqrt(l^2 - |d|^2). No small angle is assumed. docs/model.md derives the equations.

All numbers may be arrays that broadcast together, to run many pendulums or many instants at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.kinematics import Kinematics, height, horizontal, rope_length
from crane_trajectory_planner.model.state import CraneState

#: What the integrator advances: d in m and d' in m/s of the rope, and then those of any slings.
#: `dynamics.swing` converts it to and from angles.
StateVector = Sequence[Any]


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
    """

    kinematics: Kinematics
    gravity: float
    sling_length: float = 0.0
    mass_ratio: float | None = None
    length_scale: Any = 1.0

    def lengths(self, rope: Any) -> tuple[Any, ...]:
        """Give the length of each link in m, where the hoist has paid out `rope` metres."""
        if self.mass_ratio is None:
            return ((rope + self.sling_length) * self.length_scale,)
        return rope * self.length_scale, self.sling_length * self.length_scale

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
        if self.mass_ratio is None:
            return self._single_step(vector, step, stages, force)
        rates, (start, middle, end) = self._double_rates, stages
        half = step / 2
        k1 = rates(vector, start, force)
        k2 = rates([x + half * k for x, k in zip(vector, k1)], middle, force)  # noqa: B905
        k3 = rates([x + half * k for x, k in zip(vector, k2)], middle, force)  # noqa: B905
        k4 = rates([x + step * k for x, k in zip(vector, k3)], end, force)  # noqa: B905
        sixth = step / 6
        return [x + sixth * (a + 2 * (b + c) + d) for x, a, b, c, d in zip(vector, k1, k2, k3, k4)]  # noqa: B905

    def tension(self, vector: StateVector, excitation: Excitation) -> Any:
        """Give the least tension in rope and slings, over that at rest. Below 0, one is slack."""
        lengths = self.lengths(excitation.rope_length)
        if self.mass_ratio is None:
            stiffness = self._single_stiffness(vector[0], vector[1], excitation, 0j)
            return stiffness * lengths[0] / self.gravity
        upper, lower = self._double_stiffnesses(vector, excitation, 0j)
        least = np.minimum(upper * lengths[0] / (1 + self.mass_ratio), lower * lengths[1])
        return least / self.gravity

    def _single_step(
        self, vector: StateVector, step: float, stages: Sequence[Excitation], force: Any
    ) -> list[Any]:
        """Take the same step for d'' = f - a - k d, written out since replays spend most time here.

        d, v and b are the offset, its rate and its acceleration, numbered by Runge-Kutta stage.
        """
        (d1, v1), (start, middle, end) = vector, stages
        k, half, sixth = self._single_stiffness, step / 2, step / 6
        applied = force - middle.horizontal_acceleration
        b1 = force - start.horizontal_acceleration - k(d1, v1, start, force) * d1
        d2, v2 = d1 + half * v1, v1 + half * b1
        b2 = applied - k(d2, v2, middle, force) * d2
        d3, v3 = d1 + half * v2, v1 + half * b2
        b3 = applied - k(d3, v3, middle, force) * d3
        d4, v4 = d1 + step * v3, v1 + step * b3
        b4 = force - end.horizontal_acceleration - k(d4, v4, end, force) * d4
        return [d1 + sixth * (v1 + 2 * (v2 + v3) + v4), v1 + sixth * (b1 + 2 * (b2 + b3) + b4)]

    def _single_stiffness(self, offset: Any, rate: Any, excitation: Excitation, force: Any) -> Any:
        """Give k in 1/s^2, the tension over mass and length, that holds the link to its length.

        k l^2 = c + (g + z'') h + d . (f - a),  with c from `link_terms`.
        """
        sideways, upwards, rope, speed, acceleration = excitation
        scale = self.length_scale
        length = (rope + self.sling_length) * scale
        depth, centripetal = link_terms(offset, rate, length, speed * scale, acceleration * scale)
        applied = (self.gravity + upwards) * depth + (offset * (force - sideways).conjugate()).real
        return (centripetal + applied) / (length * length)

    def _double_rates(self, vector: StateVector, excitation: Excitation, force: Any) -> StateVector:
        """Give (d1', d1'', d2', d2'').

        The hook accelerates by b = mu k2 d2 - k1 d1, so d1'' = b - a and d2'' = f - k2 d2 - b.
        """
        upper, upper_rate, lower, lower_rate = vector
        upper_stiffness, lower_stiffness = self._double_stiffnesses(vector, excitation, force)
        on_load = lower_stiffness * lower
        hook = (self.mass_ratio or 0.0) * on_load - upper_stiffness * upper
        sideways = excitation.horizontal_acceleration
        return upper_rate, hook - sideways, lower_rate, force - on_load - hook

    def _double_stiffnesses(
        self, vector: StateVector, excitation: Excitation, force: Any
    ) -> tuple[Any, Any]:
        """Give (k1, k2) in 1/s^2: each link's tension over its length and the mass at its end.

        Both links keep their lengths. With s = d1 . d2 + h1 h2, that is

            l1^2 k1 - mu s k2           = c1 + (g + z'') h1 - d1 . a
            (1 + mu) l2^2 k2 - s k1     = c2 + d2 . f
        """
        upper, upper_rate, lower, lower_rate = vector
        sideways, upwards, rope, speed, acceleration = excitation
        scale, ratio = self.length_scale, self.mass_ratio or 0.0
        rope, sling = rope * scale, self.sling_length * scale
        upper_depth, first = link_terms(
            upper, upper_rate, rope, speed * scale, acceleration * scale
        )
        lower_depth, second = link_terms(lower, lower_rate, sling, 0.0, 0.0)
        first += (self.gravity + upwards) * upper_depth - (upper * sideways.conjugate()).real
        second += (lower * force.conjugate()).real
        alignment = (upper * lower.conjugate()).real + upper_depth * lower_depth
        lower_inertia = (1 + ratio) * sling * sling
        determinant = rope * rope * lower_inertia - ratio * alignment * alignment
        return (
            (first * lower_inertia + ratio * alignment * second) / determinant,
            (rope * rope * second + alignment * first) / determinant,
        )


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
