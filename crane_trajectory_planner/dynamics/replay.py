"""Integrate the nonlinear pendulum under a trajectory."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crane_trajectory_planner.compiled import Array3, Vector, kernel
from crane_trajectory_planner.dynamics import flexing
from crane_trajectory_planner.dynamics.free_motion import FreeMotion, free_motion
from crane_trajectory_planner.dynamics.pendulum import Excitation, Pendulum
from crane_trajectory_planner.dynamics.sag import flexed_pivot
from crane_trajectory_planner.dynamics.swing import (
    flex_of,
    free_amplitude,
    link_swing,
    state_vector,
    widest_angles,
)
from crane_trajectory_planner.kinematics import height, horizontal, in_space, rope_length
from crane_trajectory_planner.model.state import CraneState, Flex, Swing, Variation, in_line
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import SHORTEST_ROPE, Array, ComplexArray

# Radians of each mode in one step. At 0.1, Runge-Kutta's error in phase is a part in a million.
# The hook's own mode is barely excited, so it can bear a larger error.
_PHASE_STEPS = (0.1, 0.3)
# The same for twist and pitch.
_STRUCTURE_PHASE_STEP = 0.2
# The rope's bounce is integrated in finer steps than are kept. Those that are kept lie this many
# radians of it apart, but no closer than these seconds: a faster bounce is below a millimetre.
_BOUNCE_SAMPLE_PHASE, _SHORTEST_BOUNCE_SAMPLE = 1.5, 0.05
# Seconds. No step is longer than those between a plan's samples.
_LONGEST_STEP = 0.1
# Under a resting crane the swing repeats itself, but for the slow beat of two modes.
_PERIODS_AT_REST = 2
# Seconds. Two steps' times that differ by less than this differ only by rounding.
_SAME_STEP = 1e-11


@dataclass(frozen=True, eq=False)
class Replay:
    """The crane and the pendulum at every integration step. The trajectory's samples are steps.

    Attributes:
        time: In s, with shape (steps,).
        position: The joints, with shape (steps, 3).
        velocity: Their rates.
        states: The pendulum's state vectors with shape (entry, steps), or for an array of length
            scales (entry, lengths, steps).
        excitation: What the pendulum felt at each step, if it was integrated.
    """

    trajectory: Trajectory
    pendulum: Pendulum
    time: Array
    position: Array
    velocity: Array
    states: ComplexArray
    excitation: Excitation | None = None

    @property
    def offsets(self) -> ComplexArray:
        """Each link's horizontal offset in m, with the link in the first axis."""
        return self.states[: 2 * self.pendulum.links : 2]

    @property
    def flex(self) -> Flex:
        """How the crane has yielded at each step. On a rigid crane it is zero."""
        return flex_of(self.pendulum, self.states)

    def flex_rows(self) -> Array | None:
        """Give one pendulum's twist, pitch and stretch as (steps, 3), or None on a rigid crane."""
        if self.pendulum.structure is None:
            return None
        flex = self.flex
        return np.asarray(np.stack([flex.twist, flex.pitch, flex.stretch], axis=-1))

    def pivot(self) -> Array:
        """Give where the pivot really is as (steps, xyz), after any axis of members that differ."""
        if (structure := self.pendulum.structure) is None:
            return self.pendulum.kinematics.pivot(self.position)
        jib_height = self.pendulum.kinematics.crane.jib_height
        return flexed_pivot(self.position, self.flex, structure.pivot_depth, jib_height)

    def swing(self, link: int = 0, steps: Any = slice(None)) -> Swing:
        """Give a link's swing at every step, or at those of an index. Link 0 is the rope."""
        crane = CraneState(self.position[steps], self.velocity[steps])
        return link_swing(_over_time(self.pendulum), list(self.states[..., steps]), crane, link)

    def widest_angles(self) -> tuple[Array, Array]:
        """Give the largest |alpha| and |beta| in rad of any link and length, at every step."""
        return widest_angles(self.pendulum, self.states, self.position)

    def tension(self) -> Array:
        """Give the least tension in rope and slings at every step, over that at rest."""
        if self.pendulum.structure:
            joints = _joints_at(self.trajectory.coefficients, self.trajectory.time, self.time)
            return flexing.tension(self.pendulum, self.states, joints)
        pendulum = _over_time(self.pendulum)
        felt = self.excitation or pendulum.excitation(_crane_at(self.trajectory, self.time))
        return np.asarray(pendulum.tension(list(self.states), felt))

    def chain(self) -> list[Array]:
        """Give the pivot and then each link's lower end, as (steps, xyz). The last is the load."""
        points, (rope, *slings) = [self.pivot()], self.pendulum.lengths(rope_length(self.position))
        for offset, length in zip(self.offsets, [rope + self.flex.stretch, *slings], strict=True):
            depth = np.sqrt(np.maximum(length**2 - offset.real**2 - offset.imag**2, 0.0))
            points.append(in_space(horizontal(points[-1]) + offset, height(points[-1]) - depth))
        for point in points[1:]:
            point[..., 2] += self.pendulum.rope_offset  # It does not lower the hook.
        return points

    def residual(self, step: Any = -1) -> Any:
        """Give the `free_amplitude` in rad at a step where the axes rest, or at several."""
        if self.pendulum.structure:
            steps = np.arange(len(self.time))[step]
            angles = [self.free_motion(each).swing for each in np.ravel(steps)]
            return np.stack(angles, axis=-1) if np.ndim(steps) else angles[0]
        rope = rope_length(self.position[step])
        return free_amplitude(self.pendulum, list(self.states[..., step]), rope)

    def free_motion(self, step: int = -1) -> FreeMotion:
        """Give what a flexible crane goes on doing from a step where the axes rest."""
        return free_motion(self.pendulum, self.states[..., step], self.position[step])

    def continued(self, trajectory: Trajectory, time: Array) -> Replay:
        """Keep the steps before `time[0]`, which must be one of them, and replay `time` from there.

        Up to that instant, `trajectory` must be the same as this replay's.
        """
        kept = int(self.time.searchsorted(time[0] - _SAME_STEP))
        rest = replay_from(trajectory, self.pendulum, time, self.states[..., kept])
        if not kept:
            return rest

        def joined(before: Any, after: Any) -> Any:
            return np.concatenate([before[:kept], after])

        felt = self.excitation and rest.excitation
        return Replay(
            trajectory,
            self.pendulum,
            joined(self.time, time),
            joined(self.position, rest.position),
            joined(self.velocity, rest.velocity),
            joined(self.states.T, rest.states.T).T,
            felt and Excitation._make(map(joined, self.excitation or (), felt)),
        )


def replay(
    trajectory: Trajectory, pendulum: Pendulum, initial_swing: tuple[float, ...] | None = None
) -> Replay:
    """Run the pendulum, or all that an array of length scales describes, through a trajectory."""
    time = subdivided(trajectory.time, step_under(trajectory, pendulum))
    return replay_from(trajectory, pendulum, time, first_state(trajectory, pendulum, initial_swing))


def replay_from(
    trajectory: Trajectory, pendulum: Pendulum, time: Array, first: ComplexArray
) -> Replay:
    """Replay the steps `time` from the state vector `first`. After the end, the axes rest."""
    if pendulum.structure:
        return _flexible_replay(trajectory, pendulum, time, first)
    crane = _crane_at(trajectory, _stages(time))
    felt = pendulum.excitation(crane)
    states = pendulum.integrate(first, time, felt)
    at_steps = Excitation._make(each[::2] for each in felt)
    position, velocity = crane.position[::2], crane.velocity[::2]
    return Replay(trajectory, pendulum, time, position, velocity, states, at_steps)


def _flexible_replay(
    trajectory: Trajectory, pendulum: Pendulum, time: Array, first: ComplexArray
) -> Replay:
    """Do the work of `replay_from` on a flexible crane, whose rope's bounce needs shorter steps."""
    crane = _crane_at(trajectory, time)
    ropes = np.maximum(rope_length(crane.position), SHORTEST_ROPE) * np.min(pendulum.length_scale)
    longest = flexing.longest_step(pendulum.flexible_structure, np.minimum(ropes[1:], ropes[:-1]))
    fine = subdivided(time, longest)
    joints = _joints_at(trajectory.coefficients, trajectory.time, _stages(fine))
    states = flexing.integrate(pendulum, first, fine, joints, fine.searchsorted(time - _SAME_STEP))
    return Replay(trajectory, pendulum, time, crane.position, crane.velocity, states)


def _stages(time: Array) -> Array:
    """Add the middle of each step, which Runge-Kutta also needs."""
    stages = np.empty(2 * len(time) - 1)
    stages[::2], stages[1::2] = time, (time[:-1] + time[1:]) / 2
    return stages


def replay_at_rest(trajectory: Trajectory, pendulum: Pendulum, last: ComplexArray) -> Replay:
    """Replay the free swing that goes on from the state vector `last`, at the trajectory's end."""
    rope = max(float(rope_length(trajectory.position[-1])), SHORTEST_ROPE)
    span = _PERIODS_AT_REST * np.max(pendulum.longest_period(rope))
    time = subdivided(trajectory.duration + np.array([0.0, span]), step_length(pendulum, rope))
    return replay_from(trajectory, pendulum, time, last)


def first_state(
    trajectory: Trajectory, pendulum: Pendulum, initial_swing: tuple[float, ...] | None
) -> ComplexArray:
    """Give the pendulum's state vector at the trajectory's start."""
    start = CraneState(trajectory.position[0], trajectory.velocity[0], swing=in_line(initial_swing))
    return np.array(state_vector(pendulum, start), dtype=complex)


def residual_by_length_error(
    trajectory: Trajectory,
    pendulum: Pendulum,
    errors: Array,
    initial_swing: tuple[float, ...] | None = None,
) -> Array:
    """Give the final residual swing in rad, with the pendulum too long by each fraction."""
    family = pendulum.varied(Variation(1 + errors))
    return np.asarray(replay(trajectory, family, initial_swing).residual())


def step_length(pendulum: Pendulum, rope: float) -> float:
    """Give the longest integration step in s that is accurate with `rope` metres paid out."""
    if isinstance(pendulum.length_scale, np.ndarray):
        pendulum = replace(pendulum, length_scale=float(pendulum.length_scale.min()))
    modes = pendulum.modes(max(rope, SHORTEST_ROPE))
    steps = [phase / mode.frequency for phase, mode in zip(_PHASE_STEPS, modes, strict=False)]
    if structure := pendulum.structure:
        steps += [_STRUCTURE_PHASE_STEP / each for each in structure.frequencies]
        bounce = float(structure.bounce_frequency(max(rope, SHORTEST_ROPE)))
        steps.append(max(_BOUNCE_SAMPLE_PHASE / bounce, _SHORTEST_BOUNCE_SAMPLE))
    return float(min(_LONGEST_STEP, *steps))


def step_under(trajectory: Trajectory, pendulum: Pendulum) -> float:
    """Give the `step_length` in s on a trajectory's shortest rope."""
    return step_length(pendulum, float(rope_length(trajectory.position).min()))


def _over_time(pendulum: Pendulum) -> Pendulum:
    """Give the length scales a last axis, so that they broadcast against time."""
    scales = pendulum.length_scale
    if isinstance(scales, np.ndarray):
        return replace(pendulum, length_scale=scales[..., None])
    return pendulum


def _crane_at(trajectory: Trajectory, time: Array) -> CraneState:
    """Give the joints and two derivatives at increasing times. After the end, those are zero."""
    joints = _joints_at(trajectory.coefficients, trajectory.time, time)
    return CraneState(joints[0].T, joints[1].T, joints[2].T)


@kernel
def _joints_at(coefficients: Array3, samples: Vector, time: Vector) -> Array:
    """Evaluate `Trajectory.coefficients` by Horner's rule, as (derivative, axis, time).

    A trajectory can do so itself, but ten times more slowly. It uses no kernel, so that reading a
    file or following a trajectory never waits for the compiler.
    """
    joints, piece = np.zeros((3, 3, len(time))), 0
    for index in range(len(time)):
        while piece < len(samples) - 2 and time[index] >= samples[piece + 1]:
            piece += 1
        elapsed = min(time[index], samples[-1]) - samples[piece]
        for axis in range(3):
            position = velocity = acceleration = 0.0
            for power in range(5, -1, -1):
                acceleration = acceleration * elapsed + 2 * velocity
                velocity = velocity * elapsed + position
                position = position * elapsed + coefficients[power, axis, piece]
            joints[0, axis, index] = position
            if time[index] <= samples[-1]:
                joints[1, axis, index], joints[2, axis, index] = velocity, acceleration
    return joints
