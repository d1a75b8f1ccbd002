"""The hanging load, stepped under whatever the drives do, sudden stops included."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Excitation
from crane_trajectory_planner.dynamics.replay import OVERTURNED, step_length
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import free_amplitude, link_swing, state_vector
from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.state import CraneState, Swing
from crane_trajectory_planner.model.values import HOIST, MAX_MAGNITUDE, SLEW, TROLLEY
from crane_trajectory_planner.simulation.drive import Motion, Stages

# Seconds since the simulation began -> the air's velocity in `crane_base`.
Air = Callable[[float], complex]
_Number = TypeVar("_Number", float, complex)

# Nothing keeps a simulated hoist in its range, but a pendulum needs some length.
_SHORTEST_ROPE = 0.05


class HangingLoad:
    """The pendulum's `state`, under a trolley whose joints are passed in axis by axis."""

    def __init__(
        self, rig: Rig, joints: Sequence[Motion], rope_error: float, air: Air | None
    ) -> None:
        self.pendulum = replace(rig.pendulum, length_scale=1 + rope_error)
        self._air = air
        if air and rig.drag(1.0) and not rig.load.mass:
            raise OptionError("a load's swing in the wind depends on its mass: set load_mass")
        swinging_mass = rig.load.mass if self.pendulum.mass_ratio else rig.hanging_mass
        self._drag = rig.drag(1.0) / (swinging_mass or math.inf)
        self._joints, self._age = joints, 0.0
        self._trolley = _trolley_motion(joints[SLEW], joints[TROLLEY])
        self._step_for = (math.inf, 0.0)
        self.state: list[complex] = []
        self.set_swing((0.0, 0.0, 0.0, 0.0))

    def set_swing(self, swing: Sequence[float]) -> None:
        """Put the load at (radial, tangential, and their two rates) from the wind's lean."""
        state = state_vector(self.pendulum, replace(self._crane_state(), swing=(Swing(*swing),)))
        self.state = [complex(entry) for entry in state]
        wind = self.air_velocity()
        slope = self._drag * abs(wind) * wind / self.pendulum.gravity
        ratio = self.pendulum.mass_ratio
        slopes = [slope * ratio / (1 + ratio), slope] if ratio else [slope]
        for link, (length, each) in enumerate(zip(self._lengths(), slopes, strict=True)):
            self.state[2 * link] += length * each / math.hypot(1, abs(each))

    def knock(self, radial: float, tangential: float) -> None:
        """Strike the load, hard enough to swing a still one out to about these angles."""
        speed = math.sqrt(self.pendulum.gravity * sum(self._lengths()))
        self.state[-1] += speed * complex(radial, tangential) * cmath.rect(1, self._joints[SLEW][0])

    def swing(self) -> tuple[float, ...]:
        """Give the rope's (radial, tangential, and their two rates)."""
        return tuple(map(float, link_swing(self.pendulum, self.state, self._crane_state())))

    def residual(self) -> float:
        """Give the largest angle from the vertical that the load would reach under still axes."""
        return float(free_amplitude(self.pendulum, self.state, self._rope()))

    def angles(self) -> tuple[float, float]:
        """Give the rope's radial and tangential angle, much faster than `swing`."""
        lean = self.state[0] * cmath.rect(1 / self._lengths()[0], -self._joints[SLEW][0])
        return math.atan2(lean.real, math.sqrt(1 - abs(lean) ** 2)), math.asin(lean.imag)

    def air_velocity(self) -> complex:
        """Give the wind at this moment."""
        return self._air(self._age) if self._air else 0j

    def longest_step(self) -> float:
        """Give the step that verification would take, on a rope a little shorter than this."""
        rope = self._rope()
        if not self._step_for[0] <= rope <= 1.25 * self._step_for[0]:
            self._step_for = (0.9 * rope, step_length(self.pendulum, 0.9 * rope))
        return self._step_for[1]

    def move(self, axes: Sequence[Stages], step: float) -> None:
        """Advance by one step, through which the axes moved so."""
        slew, trolley, hoist = axes
        most = self.pendulum.gravity / 2
        trolleys = [_trolley_motion(*stage) for stage in zip(slew, trolley, strict=True)]
        drives = [
            Excitation(
                _capped(each[2], most),
                0.0,
                max(rope, _SHORTEST_ROPE),
                speed,
                _capped(braking, most),
            )
            for each, (rope, speed, braking) in zip(trolleys, hoist, strict=True)
        ]
        state = self.pendulum.step(self.state, step, drives, self._push(step))
        # A command with a step or a kink moves the trolley by more than its accelerations
        # account for. The load has no time to follow, so it is left behind by the difference.
        (was, old_speed, _), (now, new_speed, _) = self._trolley, trolleys[2]
        first, middle, last = drives[0][0], drives[1][0], drives[2][0]
        state[0] -= now - was - step * (old_speed + step * (first + 2 * middle) / 6)
        state[1] -= new_speed - old_speed - step * (first + 4 * middle + last) / 6
        self.state, self._trolley = state, trolleys[2]
        self._joints = (slew[2], trolley[2], hoist[2])
        self._age += step
        self._keep_below_the_jib()

    def _rope(self) -> float:
        return max(self._joints[HOIST][0], _SHORTEST_ROPE)

    def _lengths(self) -> tuple[float, ...]:
        return self.pendulum.lengths(self._rope())

    def _crane_state(self) -> CraneState:
        position, velocity, _ = np.array(self._joints).T
        position[HOIST] = self._rope()
        return CraneState(position, velocity)

    def _push(self, step: float) -> complex:
        if self._air is None:
            return 0j
        past_load = self._air(self._age + step / 2) - self._trolley[1] - sum(self.state[1::2])
        return self._drag * abs(past_load) * past_load

    def _keep_below_the_jib(self) -> None:
        """Let a link that was flung to the horizontal, where the equations end, fall from there."""
        for link, length in enumerate(self._lengths()):
            offset, rate = self.state[2 * link : 2 * link + 2]
            if not (abs(offset) <= OVERTURNED * length and abs(rate) < MAX_MAGNITUDE):
                direction = cmath.phase(offset) if cmath.isfinite(offset) else 0.0
                self.state[2 * link : 2 * link + 2] = cmath.rect(OVERTURNED * length, direction), 0j


def _trolley_motion(slew: Motion, trolley: Motion) -> tuple[complex, complex, complex]:
    (angle, turning, spin_up), (radius, outwards, speeding) = slew, trolley
    jib = cmath.rect(1.0, angle)
    acceleration = complex(
        speeding - radius * turning * turning, radius * spin_up + 2 * outwards * turning
    )
    return radius * jib, complex(outwards, radius * turning) * jib, acceleration * jib


def _capped(value: _Number, most: float) -> _Number:
    return value if abs(value) <= most else value * (most / abs(value))
