"""Integrate the nonlinear pendulum under a trajectory."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Excitation, Pendulum
from crane_trajectory_planner.dynamics.swing import free_amplitude, link_swing, state_vector
from crane_trajectory_planner.kinematics import height, horizontal, in_space, rope_length
from crane_trajectory_planner.model.state import CraneState, Swing, in_line
from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import SHORTEST_ROPE, Array, ComplexArray

#: Past this sine of its angle, a link counts as having gone over the horizontal.
OVERTURNED = 0.98
# Radians of each mode in one step. At 0.1, Runge-Kutta's error in phase is a part in a million.
# The hook's own mode is barely excited, so it can bear a larger error.
_PHASE_STEPS = (0.1, 0.3)
# Seconds. No step is longer than those between a plan's samples.
_LONGEST_STEP = 0.1
# Under a resting crane the swing repeats itself, but for the slow beat of two modes.
_PERIODS_AT_REST = 2


@dataclass(frozen=True, eq=False)
class Replay:
    """The crane and the pendulum at every integration step. The trajectory's samples are steps.

    Attributes:
        time: In s, with shape (steps,).
        position: The joints, with shape (steps, 3).
        velocity: Their rates.
        states: The pendulum's state vectors with shape (entry, steps), or for an array of length
            scales (entry, lengths, steps).
    """

    trajectory: Trajectory
    pendulum: Pendulum
    time: Array
    position: Array
    velocity: Array
    states: ComplexArray

    @property
    def offsets(self) -> ComplexArray:
        """Each link's horizontal offset in m, with the link in the first axis."""
        return self.states[::2]

    def swing(self, link: int = 0) -> Swing:
        """Give a link's swing at every step. Link 0 is the rope."""
        crane = CraneState(self.position, self.velocity)
        return link_swing(_over_time(self.pendulum), list(self.states), crane, link)

    def tension(self) -> Array:
        """Give the least tension in rope and slings at every step, over that at rest."""
        crane = CraneState(self.position, self.velocity, _rates(self.trajectory, self.time, 2))
        pendulum = _over_time(self.pendulum)
        return np.asarray(pendulum.tension(list(self.states), pendulum.excitation(crane)))

    def chain(self) -> list[Array]:
        """Give the pivot and then each link's lower end, as (steps, xyz). The last is the load."""
        points = [self.pendulum.kinematics.pivot(self.position)]
        lengths = self.pendulum.lengths(rope_length(self.position))
        for offset, length in zip(self.offsets, lengths, strict=True):
            depth = np.sqrt(np.maximum(length**2 - np.abs(offset) ** 2, 0.0))
            points.append(in_space(horizontal(points[-1]) + offset, height(points[-1]) - depth))
        return points

    def residual(self, step: Any = -1) -> Any:
        """Give the `free_amplitude` in rad at a step where the axes rest, or at several."""
        rope = rope_length(self.position[step])
        return free_amplitude(self.pendulum, list(self.states[..., step]), rope)


def replay(
    trajectory: Trajectory,
    pendulum: Pendulum,
    initial_swing: tuple[float, ...] | None = None,
    earlier: Replay | None = None,
) -> Replay:
    """Run the pendulum, or all that an array of length scales describes, through a trajectory.

    An `earlier` replay of the same pendulum and swing is reused as far as its samples are the same.
    """
    shared = trajectory.shared_samples(earlier.trajectory) if earlier else 0
    if earlier and shared:
        steps = int(np.searchsorted(earlier.time, trajectory.time[shared - 1] - 1e-11))
        time, states = earlier.time[:steps], earlier.states[..., : steps + 1]
    else:
        time, states = np.zeros(0), first_state(trajectory, pendulum, initial_swing)[..., None]
    longest = step_length(pendulum, float(rope_length(trajectory.position).min()))
    fresh = subdivided(trajectory.time[max(shared - 1, 0) :], longest)
    states = np.concatenate(
        [states[..., :-1], _integrated(trajectory, pendulum, fresh, states[..., -1])], axis=-1
    )
    time = np.concatenate([time, fresh])
    return Replay(trajectory, pendulum, time, trajectory(time), trajectory(time, 1), states)


def replay_from(
    trajectory: Trajectory, pendulum: Pendulum, time: Array, first: ComplexArray
) -> Replay:
    """Replay the steps `time` from the state vector `first`. After the end, the axes rest."""
    states = _integrated(trajectory, pendulum, time, first)
    return Replay(trajectory, pendulum, time, trajectory(time), _rates(trajectory, time, 1), states)


def replay_at_rest(trajectory: Trajectory, pendulum: Pendulum, last: ComplexArray) -> Replay:
    """Replay the free swing that goes on from the state vector `last`, at the trajectory's end."""
    rope = float(rope_length(trajectory.position[-1]))
    span = _PERIODS_AT_REST * np.max(pendulum.period(rope))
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
    family = replace(pendulum, length_scale=1 + errors)
    return np.asarray(replay(trajectory, family, initial_swing).residual())


def step_length(pendulum: Pendulum, rope: float) -> float:
    """Give the longest integration step in s that is accurate with `rope` metres paid out."""
    shortest = replace(pendulum, length_scale=float(np.min(pendulum.length_scale)))
    modes = shortest.modes(max(rope, SHORTEST_ROPE))
    steps = (phase / mode.frequency for phase, mode in zip(_PHASE_STEPS, modes, strict=False))
    return float(min(_LONGEST_STEP, *steps))


def _over_time(pendulum: Pendulum) -> Pendulum:
    """Give the length scales a last axis, so that they broadcast against time."""
    return replace(pendulum, length_scale=np.asarray(pendulum.length_scale)[..., None])


def _rates(trajectory: Trajectory, time: Array, order: int) -> Array:
    """Give a derivative of the joints, which is zero after the trajectory's end."""
    return np.asarray(trajectory(time, order) * (time <= trajectory.duration)[:, None])


def _integrated(
    trajectory: Trajectory, pendulum: Pendulum, time: Array, first: ComplexArray
) -> ComplexArray:
    """Give the state vector at each of `time`, with time in the last axis."""
    halves = subdivided(time, np.inf, fewest=2)
    velocity, acceleration = (_rates(trajectory, halves, order) for order in (1, 2))
    excitation = pendulum.excitation(CraneState(trajectory(halves), velocity, acceleration))
    # Python's own numbers are several times quicker than NumPy's.
    stages = list(map(Excitation._make, zip(*(each.tolist() for each in excitation), strict=True)))
    history = [first.tolist() if first.ndim == 1 else list(first)]
    with np.errstate(all="ignore"):
        try:
            for index, step in enumerate(np.diff(time).tolist()):
                history.append(pendulum.step(history[-1], step, stages[2 * index : 2 * index + 3]))
        except (OverflowError, ZeroDivisionError):
            history += [list(np.nan * first)] * (len(time) - len(history))
        states = np.moveaxis(np.array(history, dtype=complex), 0, -1)
        _hold_once_overturned(states, pendulum, excitation.rope_length[::2])
    return states


def _hold_once_overturned(states: ComplexArray, pendulum: Pendulum, rope: Array) -> None:
    """Pin a link that reached the horizontal there: the equations end, and every check fails."""
    for link, length in enumerate(_over_time(pendulum).lengths(np.maximum(rope, 1e-3))):
        inside = np.abs(states[2 * link]) < OVERTURNED * length
        lost = np.logical_or.accumulate(~inside, axis=-1)
        states[2 * link] = np.where(lost, OVERTURNED * length, states[2 * link])
        states[2 * link + 1] = np.where(lost, 0.0, states[2 * link + 1])
