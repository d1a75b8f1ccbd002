"""The hanging load, stepped under whatever the drives do, sudden stops included.

It is the pendulum that verification replays, rigid or flexible, with two additions. Air that passes
the load at the velocity v gives it the specific force f = rho c_d A |v| v / (2 m). And a command
with a step or a kink, which no plan has, acts on it as an impulse (see `suspension`).
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics import flexing
from crane_trajectory_planner.dynamics.free_motion import free_motion
from crane_trajectory_planner.dynamics.pendulum import OVERTURNED
from crane_trajectory_planner.dynamics.replay import step_length
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import (
    flex_of,
    free_amplitude,
    link_swing,
    state_vector,
    static_flex,
)
from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.state import NOMINAL, CraneState, Flex, Swing, Variation
from crane_trajectory_planner.model.values import HOIST, MAX_MAGNITUDE, SHORTEST_ROPE, TROLLEY
from crane_trajectory_planner.simulation.command import Motion
from crane_trajectory_planner.simulation.drive import Stages
from crane_trajectory_planner.simulation.suspension import (
    FlexibleSuspension,
    RigidSuspension,
    Suspension,
)

#: Seconds since the simulation began -> the air's velocity x + iy in m/s, in `crane_base`.
Air = Callable[[float], complex]

# Finding the integration step is costly. It is found for a rope that is this share of the present
# one, and then kept while the rope stays between that length and this multiple of it.
_STEP_ROPE_SHARE, _STEP_ROPE_RANGE = 0.9, 1.25
# No steel bears a twist or a pitch of this many radians, nor a rope this strain. Only a command
# that jumps by metres gets there, and the equations do not hold beyond.
_MOST_FLEX = 0.5


class HangingLoad:
    """A pendulum under a pivot that the joints move in three dimensions.

    Attributes:
        pendulum: The true one. It is the rig's with the factors of `variation`, and longer than
            that by the fraction `rope_error`.
        state: Its state vector. The load starts still, in the wind's lean, and a flexible crane
            in static equilibrium with it.
    """

    def __init__(
        self,
        rig: Rig,
        position: Sequence[float],
        rope_error: float,
        air: Air | None,
        variation: Variation = NOMINAL,
    ) -> None:
        if air and rig.drag(1.0) and not rig.load.mass:
            raise OptionError("a load's swing in the wind depends on its mass: set load_mass")
        self.pendulum = rig.pendulum.varied(
            variation._replace(length=variation.length * (1 + rope_error))
        )
        self._kinematics, self._air, self._elapsed = rig.kinematics, air, 0.0
        swinging_mass = rig.load.mass if self.pendulum.mass_ratio else rig.hanging_mass
        # rho c_d A / (2 m), in 1/m.
        self._drag = rig.drag(1.0) / (swinging_mass or math.inf)
        self._joints: Sequence[Motion] = [(float(each), 0.0, 0.0) for each in position]
        suspension = FlexibleSuspension if rig.structure else RigidSuspension
        self._suspension: Suspension = suspension(self.pendulum, self._joints)
        self._step_rope, self._step = math.inf, 0.0
        self._measure_rope()
        self.state: list[complex] = []
        self.set_swing(Swing())

    @property
    def flex(self) -> Flex:
        """How the crane has yielded at present, static sag included. It is zero on a rigid one."""
        return flex_of(self.pendulum, self.state)

    def set_swing(self, swing: Swing) -> None:
        """Give the load this swing about the wind's lean, with rope and slings in line.

        A flexible crane is put at rest, where the load would hold it if it only leaned.
        """
        # The tangent of a link's lean is the drag over the weight that hangs from the link.
        wind = self.air_velocity()
        of_load = self._drag * abs(wind) * wind / self.pendulum.gravity
        ratio = self.pendulum.mass_ratio
        tangents = [of_load * ratio / (1 + ratio), of_load] if ratio else [of_load]
        crane = replace(self._crane_state(), swing=(swing,), flex=self._steady_flex(tangents[0]))
        self.state = [complex(entry) for entry in state_vector(self.pendulum, crane)]
        for link, (length, tangent) in enumerate(zip(self._stretched(), tangents, strict=True)):
            self.state[2 * link] += length * tangent / math.hypot(1, abs(tangent))

    def knock(self, radial: float, tangential: float) -> None:
        """Add the velocity sqrt(g l) angle, which swings a still load to about these angles."""
        speed = math.sqrt(self.pendulum.gravity * sum(self._lengths))
        jib = cmath.rect(1, self._heading())
        self.state[2 * self.pendulum.links - 1] += speed * complex(radial, tangential) * jib

    def swing(self) -> Swing:
        """Give the rope's angles from the vertical, in the twisted jib's frame, and their rates."""
        return Swing(*map(float, link_swing(self.pendulum, self.state, self._crane_state())))

    def angles(self) -> tuple[float, float]:
        """Give the rope's radial and tangential angle alone, much faster than `swing`."""
        direction = self.state[0] * cmath.rect(1 / self._stretched()[0], -self._heading())
        down = math.sqrt(1 - abs(direction) ** 2)
        return math.atan2(direction.real, down), math.asin(direction.imag)

    def residual(self) -> float:
        """Give the largest angle from the vertical that the load would reach under still axes."""
        if self.pendulum.structure:
            joints = self._crane_state().position
            return float(free_motion(self.pendulum, np.array(self.state), joints).swing)
        return float(free_amplitude(self.pendulum, self.state, self._rope))

    def air_velocity(self) -> complex:
        """Give the wind at this moment, in m/s."""
        return self._air(self._elapsed) if self._air else 0j

    def longest_step(self) -> float:
        """Give the longest accurate step in s. It is verification's, on a slightly shorter rope."""
        if not self._step_rope <= self._rope <= _STEP_ROPE_RANGE * self._step_rope:
            self._step_rope = _STEP_ROPE_SHARE * self._rope
            self._step = step_length(self.pendulum, self._step_rope)
            if structure := self.pendulum.structure:
                rope = self._step_rope * self.pendulum.length_scale
                self._step = min(self._step, float(flexing.longest_step(structure, rope)))
        return self._step

    def move(self, axes: Sequence[Stages], step: float) -> None:
        """Advance by one Runge-Kutta step of `step` seconds, given each joint's stages in it."""
        self.state = self._suspension.step(self.state, axes, step, self._drag_force(step))
        self._joints = [stages[-1] for stages in axes]
        self._elapsed += step
        if self._joints[HOIST][0] != self._rope:
            self._measure_rope()
        if self.pendulum.structure:
            self._keep_the_crane_whole()
        self._keep_below_the_pivot()

    def _steady_flex(self, lean: complex) -> Flex | None:
        """Give the flex under a load whose rope leans by the tangent `lean`, as x + iy.

        For each kg the rope then pulls the trolley sideways by F = g lean. That adds c R F_t to the
        twist and c h F_r to the pitch, for the compliances c, and raises the tension.
        """
        if (structure := self.pendulum.structure) is None:
            return None
        crane = self._crane_state()
        flex, heading = static_flex(self.pendulum, crane), self._kinematics.heading(crane.position)
        pull = self.pendulum.gravity * lean * cmath.rect(1, -heading)
        pitch = flex.pitch + structure.pitch.compliance * structure.pivot_depth * pull.real
        radius = crane.position[TROLLEY] + structure.pivot_depth * pitch
        twist = structure.twist.compliance / structure.twist_scale**2 * radius * pull.imag
        stretch = flex.stretch * math.hypot(1, abs(lean))
        return flex._replace(twist=twist, pitch=pitch, stretch=stretch)

    def _measure_rope(self) -> None:
        """Keep the rope's length and those of the links, which every step reads several times."""
        # Nothing keeps a simulated hoist in its range, but a pendulum needs some length.
        self._rope = max(self._joints[HOIST][0], SHORTEST_ROPE)
        self._lengths: tuple[float, ...] = self.pendulum.lengths(self._rope)

    def _stretched(self) -> tuple[float, ...]:
        """Give the links' lengths with the rope's stretch."""
        if self.pendulum.structure is None:
            return self._lengths
        return self._lengths[0] + self.flex.stretch, *self._lengths[1:]

    def _heading(self) -> float:
        """Give the jib's heading in rad, with its twist."""
        joints = np.array([joint[0] for joint in self._joints])
        return float(self._kinematics.heading(joints) + self.flex.twist)

    def _crane_state(self) -> CraneState:
        position, velocity, _ = np.array(self._joints).T
        position[HOIST] = self._rope
        return CraneState(position, velocity)

    def _drag_force(self, step: float) -> complex:
        """Give f in m/s^2, from the wind in the middle of the step and the load's velocity now."""
        if self._air is None:
            return 0j
        wind = self._air(self._elapsed + step / 2)
        swinging = sum(self.state[1 : 2 * self.pendulum.links : 2])
        relative = wind - self._suspension.pivot_velocity(self.state) - swinging
        return self._drag * abs(relative) * relative

    def _keep_the_crane_whole(self) -> None:
        """Put a structure that was bent beyond all reason back at rest, and hold the links."""
        flex = self.flex
        bent = math.hypot(flex.twist, flex.pitch, flex.stretch / self._lengths[0])
        if not (bent < _MOST_FLEX and math.hypot(*flex) < MAX_MAGNITUDE):
            links = 2 * self.pendulum.links
            self.state[1:links:2] = [0j] * self.pendulum.links
            self.state[links:] = map(complex, static_flex(self.pendulum, self._crane_state()))

    def _keep_below_the_pivot(self) -> None:
        """Let a link that was flung to the horizontal, where the equations end, fall from there."""
        for link, length in enumerate(self._stretched()):
            offset, rate = self.state[2 * link], self.state[2 * link + 1]
            if not (abs(offset) <= OVERTURNED * length and abs(rate) < MAX_MAGNITUDE):
                direction = cmath.phase(offset) if cmath.isfinite(offset) else 0.0
                self.state[2 * link : 2 * link + 2] = cmath.rect(OVERTURNED * length, direction), 0j
