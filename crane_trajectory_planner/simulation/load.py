"""The hanging load, stepped under whatever the drives do, sudden stops included.

It is the pendulum of `dynamics.pendulum`, with two additions. Air that passes the load at the
velocity v gives it the specific force f = rho c_d A |v| v / (2 m). And a command with a step or a
kink, which no plan has, acts on it as an impulse.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import OVERTURNED, Excitation
from crane_trajectory_planner.dynamics.replay import step_length
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import free_amplitude, link_swing, state_vector
from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.kinematics import PivotInstant
from crane_trajectory_planner.model.state import CraneState, Swing
from crane_trajectory_planner.model.values import HOIST, MAX_MAGNITUDE
from crane_trajectory_planner.simulation.drive import Motion, Stages

#: Seconds since the simulation began -> the air's velocity x + iy in m/s, in `crane_base`.
Air = Callable[[float], complex]

# In m. Nothing keeps a simulated hoist in its range, but a pendulum needs some length.
_SHORTEST_ROPE = 0.05
# Accelerations are clipped to this share of gravity, beyond which a step could not resolve them.
# What is clipped off the pivot's horizontal one reaches the load as an impulse.
_MAX_ACCELERATION = 0.5
# Finding the integration step is costly. It is found for a rope that is this share of the present
# one, and then kept while the rope stays between that length and this multiple of it.
_STEP_ROPE_SHARE, _STEP_ROPE_RANGE = 0.9, 1.25


class HangingLoad:
    """A pendulum under a pivot that the joints move in three dimensions.

    Attributes:
        pendulum: The true one, which is longer than the rig's by the fraction `rope_error`.
        state: Its state vector. The load starts still, in the wind's lean.
    """

    def __init__(
        self, rig: Rig, position: Sequence[float], rope_error: float, air: Air | None
    ) -> None:
        if air and rig.drag(1.0) and not rig.load.mass:
            raise OptionError("a load's swing in the wind depends on its mass: set load_mass")
        self.pendulum = replace(rig.pendulum, length_scale=1 + rope_error)
        self._kinematics, self._air, self._elapsed = rig.kinematics, air, 0.0
        swinging_mass = rig.load.mass if self.pendulum.mass_ratio else rig.hanging_mass
        # rho c_d A / (2 m), in 1/m.
        self._drag = rig.drag(1.0) / (swinging_mass or math.inf)
        self._max_acceleration = _MAX_ACCELERATION * self.pendulum.gravity
        self._joints: Sequence[Motion] = [(float(each), 0.0, 0.0) for each in position]
        self._pivot = self._kinematics.pivot_instant(self._joints)
        self._step_rope, self._step = math.inf, 0.0
        self._measure_rope()
        self.state: list[complex] = []
        self.set_swing(Swing())

    def set_swing(self, swing: Swing) -> None:
        """Give the load this swing about the wind's lean, with rope and slings in line."""
        vector = state_vector(self.pendulum, replace(self._crane_state(), swing=(swing,)))
        self.state = [complex(entry) for entry in vector]
        # The tangent of a link's lean is the drag over the weight that hangs from the link.
        wind = self.air_velocity()
        of_load = self._drag * abs(wind) * wind / self.pendulum.gravity
        ratio = self.pendulum.mass_ratio
        tangents = [of_load * ratio / (1 + ratio), of_load] if ratio else [of_load]
        for link, (length, tangent) in enumerate(zip(self._lengths, tangents, strict=True)):
            self.state[2 * link] += length * tangent / math.hypot(1, abs(tangent))

    def knock(self, radial: float, tangential: float) -> None:
        """Add the velocity sqrt(g l) angle, which swings a still load to about these angles."""
        speed = math.sqrt(self.pendulum.gravity * sum(self._lengths))
        self.state[-1] += speed * complex(radial, tangential) * cmath.rect(1, self._heading())

    def swing(self) -> Swing:
        """Give the rope's angles and their rates."""
        return Swing(*map(float, link_swing(self.pendulum, self.state, self._crane_state())))

    def angles(self) -> tuple[float, float]:
        """Give the rope's radial and tangential angle alone, much faster than `swing`."""
        direction = self.state[0] * cmath.rect(1 / self._lengths[0], -self._heading())
        down = math.sqrt(1 - abs(direction) ** 2)
        return math.atan2(direction.real, down), math.asin(direction.imag)

    def residual(self) -> float:
        """Give the largest angle from the vertical that the load would reach under still axes."""
        return float(free_amplitude(self.pendulum, self.state, self._rope))

    def air_velocity(self) -> complex:
        """Give the wind at this moment, in m/s."""
        return self._air(self._elapsed) if self._air else 0j

    def longest_step(self) -> float:
        """Give the longest accurate step in s. It is verification's, on a slightly shorter rope."""
        if not self._step_rope <= self._rope <= _STEP_ROPE_RANGE * self._step_rope:
            self._step_rope = _STEP_ROPE_SHARE * self._rope
            self._step = step_length(self.pendulum, self._step_rope)
        return self._step

    def move(self, axes: Sequence[Stages], step: float) -> None:
        """Advance by one Runge-Kutta step of `step` seconds, given each joint's stages in it."""
        stages = []
        for joints in zip(*axes, strict=True):
            pivot = self._kinematics.pivot_instant(joints)
            stages.append(self._excitation(pivot, joints[HOIST]))
        state = self.pendulum.step(self.state, step, stages, self._drag_force(step))

        # A step or a kink in the command moves the pivot by more than Simpson's rule gives for its
        # accelerations. The load has no time to follow, so it is left behind by the difference.
        start, middle, end = stages
        a0, a1 = start.horizontal_acceleration, middle.horizontal_acceleration
        a2, old = end.horizontal_acceleration, self._pivot
        state[0] -= pivot.position - old.position - step * (old.velocity + step * (a0 + 2 * a1) / 6)
        state[1] -= pivot.velocity - old.velocity - step * (a0 + 4 * a1 + a2) / 6

        self.state, self._pivot, self._joints = state, pivot, joints
        self._elapsed += step
        if end.rope_length != self._rope:
            self._measure_rope()
        self._keep_below_the_pivot()

    def _excitation(self, pivot: PivotInstant, hoist: Motion) -> Excitation:
        most, (rope, rope_speed, rope_acceleration) = self._max_acceleration, hoist
        sideways, upwards = pivot.acceleration, pivot.vertical_acceleration
        if abs(sideways) > most:
            sideways *= most / abs(sideways)
        if abs(upwards) > most:
            upwards = math.copysign(most, upwards)
        if abs(rope_acceleration) > most:
            rope_acceleration = math.copysign(most, rope_acceleration)
        rope = max(rope, _SHORTEST_ROPE)
        return Excitation(sideways, upwards, rope, rope_speed, rope_acceleration)

    def _measure_rope(self) -> None:
        """Keep the rope's length and those of the links, which every step reads several times."""
        self._rope = max(self._joints[HOIST][0], _SHORTEST_ROPE)
        self._lengths: tuple[float, ...] = self.pendulum.lengths(self._rope)

    def _heading(self) -> float:
        return float(self._kinematics.heading(np.array([joint[0] for joint in self._joints])))

    def _crane_state(self) -> CraneState:
        position, velocity, _ = np.array(self._joints).T
        position[HOIST] = self._rope
        return CraneState(position, velocity)

    def _drag_force(self, step: float) -> complex:
        """Give f in m/s^2, from the wind in the middle of the step and the load's velocity now."""
        if self._air is None:
            return 0j
        wind = self._air(self._elapsed + step / 2)
        relative = wind - self._pivot.velocity - sum(self.state[1::2])
        return self._drag * abs(relative) * relative

    def _keep_below_the_pivot(self) -> None:
        """Let a link that was flung to the horizontal, where the equations end, fall from there."""
        for link, length in enumerate(self._lengths):
            offset, rate = self.state[2 * link], self.state[2 * link + 1]
            if not (abs(offset) <= OVERTURNED * length and abs(rate) < MAX_MAGNITUDE):
                direction = cmath.phase(offset) if cmath.isfinite(offset) else 0.0
                self.state[2 * link : 2 * link + 2] = cmath.rect(OVERTURNED * length, direction), 0j
