"""Integrate the nonlinear pendulum under a trajectory."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import HOIST, SHORTEST_ROPE, Array, ComplexArray
from crane_trajectory_planner.physics.kinematics import in_space, trolley_position
from crane_trajectory_planner.physics.pendulum import Pendulum, drive_of

STILL = (0.0, 0.0, 0.0, 0.0)
# Radians of each mode in one step. The hook's own mode is barely stirred, so it needs less.
_PHASE_STEPS = (0.1, 0.3)
_LONGEST_STEP = 0.1
# Under a resting crane the swing repeats itself, but for the slow beat of two modes.
_PERIODS_AT_REST = 2
# Sine of the angle past which the rope is taken to have gone over the horizontal.
OVERTURNED = 0.98


@dataclass(frozen=True, eq=False)
class Replay:
    """Joints and pendulum at every integration step, the trajectory's own samples among them.

    `states` has a row for each entry of a state and time in its last axis.
    """

    trajectory: Trajectory
    pendulum: Pendulum
    time: Array
    position: Array
    velocity: Array
    states: ComplexArray

    def swing(self, link: int = 0) -> Array:
        """Give a link's (radial, tangential, and their two rates) at every step."""
        pendulum = _over_time(self.pendulum)
        return pendulum.swing_of(list(self.states), self.position, self.velocity, link)

    def tension(self) -> Array:
        """Give the least tension in rope and slings at every step, over that at rest."""
        drive = drive_of(self.position, self.velocity, _rates(self.trajectory, self.time, 2))
        return np.asarray(_over_time(self.pendulum).tension(list(self.states), drive))

    def joints_in_space(self, jib_height: float) -> list[Array]:
        """Give the (x, y, z) of the trolley and of each link's lower end; the last is the load."""
        horizontal, height = trolley_position(self.position), np.full(len(self.time), jib_height)
        points = [in_space(horizontal, height)]
        lengths = self.pendulum.lengths(self.position[:, HOIST])
        for offset, length in zip(self.states[::2], lengths, strict=True):
            horizontal = horizontal + offset
            height = height - np.sqrt(np.maximum(length**2 - np.abs(offset) ** 2, 0.0))
            points.append(in_space(horizontal, height))
        return points

    def residual(self, step: Any = -1) -> Any:
        """Give the residual swing if the axes, at rest at that step (or those), stayed so."""
        return self.pendulum.residual(list(self.states[..., step]), self.position[step, HOIST])


def replay(
    trajectory: Trajectory,
    pendulum: Pendulum,
    initial_swing: tuple[float, ...] | None = None,
    earlier: Replay | None = None,
) -> Replay:
    """Run the pendulum, or all that an array of length scales describes, through a trajectory.

    An `earlier` replay of the same pendulum and swing serves as far as its samples are the same.
    """
    shared = trajectory.shared_samples(earlier.trajectory) if earlier else 0
    if earlier and shared:
        steps = int(np.searchsorted(earlier.time, trajectory.time[shared - 1] - 1e-11))
        time, states = earlier.time[:steps], earlier.states[..., : steps + 1]
    else:
        time, states = np.zeros(0), first_state(trajectory, pendulum, initial_swing)[..., None]
    longest = step_length(pendulum, float(trajectory.position[:, HOIST].min()))
    fresh = subdivided(trajectory.time[max(shared - 1, 0) :], longest)
    states = np.concatenate(
        [states[..., :-1], _integrated(trajectory, pendulum, fresh, states[..., -1])], axis=-1
    )
    time = np.concatenate([time, fresh])
    return Replay(trajectory, pendulum, time, trajectory(time), trajectory(time, 1), states)


def replay_from(
    trajectory: Trajectory, pendulum: Pendulum, time: Array, first: ComplexArray
) -> Replay:
    """Replay the steps `time` from the state `first`. Past the trajectory's end, the axes rest."""
    states = _integrated(trajectory, pendulum, time, first)
    return Replay(trajectory, pendulum, time, trajectory(time), _rates(trajectory, time, 1), states)


def replay_at_rest(trajectory: Trajectory, pendulum: Pendulum, last: ComplexArray) -> Replay:
    """Replay the swing that goes on from the state `last`, at the trajectory's end."""
    rope = float(trajectory.position[-1, HOIST])
    span = _PERIODS_AT_REST * np.max(pendulum.period(rope))
    time = subdivided(trajectory.duration + np.array([0.0, span]), step_length(pendulum, rope))
    return replay_from(trajectory, pendulum, time, last)


def first_state(
    trajectory: Trajectory, pendulum: Pendulum, initial_swing: tuple[float, ...] | None
) -> ComplexArray:
    """Give the pendulum's state at the trajectory's start."""
    start = trajectory.position[0], trajectory.velocity[0]
    return np.array(pendulum.state_of(initial_swing or STILL, *start), dtype=complex)


def residual_by_length_error(
    trajectory: Trajectory,
    pendulum: Pendulum,
    errors: Array,
    initial_swing: tuple[float, ...] | None = None,
) -> Array:
    """Give the final residual swing with the pendulum too long by each fraction in `errors`."""
    family = replace(pendulum, length_scale=1 + errors)
    return np.asarray(replay(trajectory, family, initial_swing).residual())


def step_length(pendulum: Pendulum, rope_length: float) -> float:
    """Give the longest integration step that is accurate on this rope."""
    shortest = replace(pendulum, length_scale=float(np.min(pendulum.length_scale)))
    modes = shortest.modes(max(rope_length, SHORTEST_ROPE))
    steps = (phase / mode[0] for phase, mode in zip(_PHASE_STEPS, modes, strict=False))
    return float(min(_LONGEST_STEP, *steps))


def _over_time(pendulum: Pendulum) -> Pendulum:
    """Give the length scales a last axis, so that they broadcast against time."""
    return replace(pendulum, length_scale=np.asarray(pendulum.length_scale)[..., None])


def _rates(trajectory: Trajectory, time: Array, order: int) -> Array:
    return np.asarray(trajectory(time, order) * (time <= trajectory.duration)[:, None])


def _integrated(
    trajectory: Trajectory, pendulum: Pendulum, time: Array, first: ComplexArray
) -> ComplexArray:
    stages = subdivided(time, np.inf, fewest=2)
    parts = drive_of(trajectory(stages), *(_rates(trajectory, stages, order) for order in (1, 2)))
    drives = list(zip(*(part.tolist() for part in parts), strict=True))
    # Python's own numbers are several times quicker than NumPy's.
    history = [first.tolist() if first.ndim == 1 else list(first)]
    with np.errstate(all="ignore"):
        try:
            for index, step in enumerate(np.diff(time).tolist()):
                history.append(pendulum.step(history[-1], step, drives[2 * index : 2 * index + 3]))
        except (OverflowError, ZeroDivisionError):
            history += [list(np.nan * first)] * (len(time) - len(history))
        states = np.moveaxis(np.array(history, dtype=complex), 0, -1)
        _hold_once_overturned(states, pendulum, parts[1][::2])
    return states


def _hold_once_overturned(states: ComplexArray, pendulum: Pendulum, rope: Array) -> None:
    """Pin a link that reached the horizontal there: the equations end, and every check fails."""
    for link, length in enumerate(_over_time(pendulum).lengths(np.maximum(rope, 1e-3))):
        inside = np.abs(states[2 * link]) < OVERTURNED * length
        lost = np.logical_or.accumulate(~inside, axis=-1)
        states[2 * link] = np.where(lost, OVERTURNED * length, states[2 * link])
        states[2 * link + 1] = np.where(lost, 0.0, states[2 * link + 1])
