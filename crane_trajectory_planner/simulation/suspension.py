"""What the simulated load hangs from, rigid or flexible, and how the drives' motion reaches it.

A plan is smooth, but a simulated drive follows whatever it is sent. A step or a kink in a command
moves the joints by more than Simpson's rule gives for their accelerations. What has mass has no
time to follow, so it is left behind by the difference: the command acts on it as an impulse.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import Protocol

from crane_trajectory_planner.dynamics import flexing
from crane_trajectory_planner.dynamics.pendulum import Excitation, Pendulum
from crane_trajectory_planner.kinematics import PivotInstant
from crane_trajectory_planner.model.state import Flex
from crane_trajectory_planner.model.values import HOIST, SHORTEST_ROPE, SLEW, TROLLEY
from crane_trajectory_planner.simulation.command import Motion
from crane_trajectory_planner.simulation.drive import Stages

# A step cannot resolve an acceleration beyond this share of gravity. It is given as an impulse.
_MAX_ACCELERATION = 0.5
# A joint that runs at more than this multiple of its speed limit counts as jumping.
_MAX_OVERSPEED = 2.0


class Suspension(Protocol):
    """Advances a pendulum's state vector under the joints, whose last motion it remembers."""

    def pivot_velocity(self, state: Sequence[complex]) -> complex:
        """Give the pivot's horizontal velocity in m/s."""

    def step(
        self, state: Sequence[complex], axes: Sequence[Stages], step: float, force: complex
    ) -> list[complex]:
        """Take a Runge-Kutta step of `step` s, with the specific force `force` on the load."""


class RigidSuspension:
    """A pivot that is where the joints put it: the equations of `dynamics.pendulum`."""

    def __init__(self, pendulum: Pendulum, joints: Sequence[Motion]) -> None:
        self._pendulum, self._pivot = pendulum, pendulum.kinematics.pivot_instant(joints)
        self._max_acceleration = _MAX_ACCELERATION * pendulum.gravity

    def pivot_velocity(self, state: Sequence[complex]) -> complex:  # noqa: ARG002
        return self._pivot.velocity

    def step(
        self, state: Sequence[complex], axes: Sequence[Stages], step: float, force: complex
    ) -> list[complex]:
        stages = []
        for joints in zip(*axes, strict=True):
            pivot = self._pendulum.kinematics.pivot_instant(joints)
            stages.append(self._excitation(pivot, joints[HOIST]))
        after = self._pendulum.step(state, step, stages, force)

        a0, a1, a2 = (stage.horizontal_acceleration for stage in stages)
        old, self._pivot = self._pivot, pivot
        after[0] -= pivot.position - old.position - step * (old.velocity + step * (a0 + 2 * a1) / 6)
        after[1] -= pivot.velocity - old.velocity - step * (a0 + 4 * a1 + a2) / 6
        return after

    def _excitation(self, pivot: PivotInstant, hoist: Motion) -> Excitation:
        most, (rope, rope_speed, rope_acceleration) = self._max_acceleration, hoist
        sideways, upwards = pivot.acceleration, pivot.vertical_acceleration
        if abs(sideways) > most:
            sideways *= most / abs(sideways)
        if abs(upwards) > most:
            upwards = math.copysign(most, upwards)
        if abs(rope_acceleration) > most:
            rope_acceleration = math.copysign(most, rope_acceleration)
        rope = max(rope, SHORTEST_ROPE)
        return Excitation(sideways, upwards, rope, rope_speed, rope_acceleration)


class FlexibleSuspension:
    """A jib that twists and pitches, and a rope that stretches: those of `dynamics.flexing`.

    An impulse leaves the hook behind, and a jib that twists as well. So a sudden stop of the slew
    rings the twist, and one of the hoist bounces the load. Only a jump in the rope's length takes
    the hook along, since a stretch of metres would snap the rope.
    """

    def __init__(self, pendulum: Pendulum, joints: Sequence[Motion]) -> None:
        self._pendulum, self._joints = pendulum, joints
        self._structure, crane = pendulum.flexible_structure, pendulum.kinematics.crane
        most = _MAX_ACCELERATION * pendulum.gravity
        self._max_accelerations = (most / crane.jib_length, most, most)
        self._max_speeds = [_MAX_OVERSPEED * axis.max_speed for axis in crane.axes]
        self._strain = self._structure.rope_compliance * pendulum.gravity

    def pivot_velocity(self, state: Sequence[complex]) -> complex:
        return self._pivot(self._joints, self._flex(state))[1]

    def step(
        self, state: Sequence[complex], axes: Sequence[Stages], step: float, force: complex
    ) -> list[complex]:
        resolved = [self._resolved(axis, stages, step) for axis, stages in enumerate(axes)]
        stages = list(zip(*resolved, strict=True))
        state = self._jumped(state, self._joints, stages[0])
        state = flexing.step(self._pendulum, state, step, stages, force)
        reached = [
            (q + step * (v + step * (a0 + 2 * a1) / 6), v + step * (a0 + 4 * a1 + a2) / 6, a2)
            for (q, v, a0), (_, _, a1), (_, _, a2) in resolved
        ]
        self._joints = [stages[-1] for stages in axes]
        return self._jumped(state, reached, self._joints)

    def _resolved(self, axis: int, stages: Stages, step: float) -> Stages:
        """Replace a joint's motion by a steady one between two kinks, if it is too violent."""
        fastest, most = self._max_speeds[axis], self._max_accelerations[axis]
        if all(abs(speed) <= fastest and abs(gain) <= most for _, speed, gain in stages):
            return stages
        start = stages[0][0]
        speed = min(max((stages[-1][0] - start) / step, -fastest), fastest)
        first, middle, last = ((start + speed * at, speed, 0.0) for at in (0.0, step / 2, step))
        return first, middle, last

    def _jumped(
        self, state: Sequence[complex], old: Sequence[Motion], new: Sequence[Motion]
    ) -> list[complex]:
        """Give the state after the joints' positions and speeds have changed in no time."""
        if all(was[:2] == now[:2] for was, now in zip(old, new, strict=True)):
            return list(state)
        before, twists = self._flex(state), self._structure.twist.flexes
        rope, new_rope = (max(each[HOIST][0], SHORTEST_ROPE) for each in (old, new))
        scale = self._pendulum.length_scale
        after = before._replace(
            twist=before.twist - twists * (new[SLEW][0] - old[SLEW][0]),
            twist_rate=before.twist_rate - twists * (new[SLEW][1] - old[SLEW][1]),
            stretch=before.stretch + self._strain * scale * (new_rope - rope),
        )
        (place, velocity), (new_place, new_velocity) = map(self._pivot, (old, new), (before, after))
        offset, kick = state[0] - (new_place - place), velocity - new_velocity

        # The rope's length L has L L' = d . d' + h h', and the pivot sinks at (r psi)'.
        length = self._pendulum.lengths(new_rope)[0] + after.stretch
        depth = math.sqrt(max(length * length - abs(offset) ** 2, 0.0))
        rise = (old[TROLLEY][1] - new[TROLLEY][1]) * before.pitch
        lengthening = ((offset * kick.conjugate()).real + depth * rise) / length
        stretch_rate = before.stretch_rate + lengthening - scale * (new[HOIST][1] - old[HOIST][1])
        return [offset, state[1] + kick, *state[2 : -len(after)], *after[:-1], stretch_rate]

    def _flex(self, state: Sequence[complex]) -> Flex:
        return Flex(*[each.real for each in state[2 * self._pendulum.links :]])

    def _pivot(self, joints: Sequence[Motion], flex: Flex) -> tuple[complex, complex]:
        """Give the pivot's horizontal position (r + h psi) exp(i (theta + phi)), and its rate."""
        (slew, turning, _), (trolley, outwards, _) = joints[SLEW], joints[TROLLEY]
        depth, jib = self._structure.pivot_depth, cmath.rect(1.0, slew + flex.twist)
        radius = trolley + depth * flex.pitch
        rate = complex(outwards + depth * flex.pitch_rate, radius * (turning + flex.twist_rate))
        return radius * jib, rate * jib
