"""Integrate the nonlinear pendulum under a trajectory."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crane_trajectory_planner.model.trajectory import Trajectory, subdivided
from crane_trajectory_planner.model.values import HOIST, Array, ComplexArray
from crane_trajectory_planner.physics.kinematics import in_space, trolley_position
from crane_trajectory_planner.physics.pendulum import Pendulum, drive_of

STILL = (0.0, 0.0, 0.0, 0.0)
# Radians of each mode in one step. The hook's own mode is barely stirred, so it needs less.
_PHASE_STEPS = (0.1, 0.3)
_LONGEST_STEP = 0.1
# Two neighbouring lengths drift this many radians apart over a lift.
_PHASE_GAP = 0.2
_MOST_LENGTHS = 600
# Sine of the angle past which the rope is taken to have gone over the horizontal.
OVERTURNED = 0.98


@dataclass(frozen=True, eq=False)
class Replay:
    """Joints and pendulum at every integration step, the trajectory's own samples among them.

    `states` has a row for each entry of a state and time in its last axis.
    """

    pendulum: Pendulum
    time: Array
    position: Array
    velocity: Array
    states: ComplexArray

    def swing(self, link: int = 0) -> Array:
        """Give a link's (radial, tangential, and their two rates) at every step."""
        return self.pendulum.swing_of(list(self.states), self.position, self.velocity, link)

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
    trajectory: Trajectory, pendulum: Pendulum, initial_swing: tuple[float, ...] | None = None
) -> Replay:
    """Run the pendulum, or all that an array of length scales describes, through a trajectory."""
    shortest_rope = float(trajectory.position[:, HOIST].min())
    time = subdivided(trajectory.time, step_length(pendulum, shortest_rope))
    stages = subdivided(time, np.inf, fewest=2)
    position, velocity, acceleration = (trajectory(stages, order) for order in range(3))
    parts = drive_of(position, velocity, acceleration)
    drives = list(zip(*(part.tolist() for part in parts), strict=True))
    state = pendulum.state_of(initial_swing or STILL, position[0], velocity[0])
    history = [state]
    with np.errstate(all="ignore"):
        try:
            for index, step in enumerate(np.diff(time).tolist()):
                state = pendulum.step(state, step, drives[2 * index : 2 * index + 3])
                history.append(state)
        except (OverflowError, ZeroDivisionError):
            history += [[np.nan * entry for entry in history[0]]] * (len(time) - len(history))
        states = np.moveaxis(np.array(history, dtype=complex), 0, -1)
        _hold_once_overturned(states, pendulum, position[::2, HOIST])
    return Replay(pendulum, time, position[::2], velocity[::2], states)


def length_errors(trajectory: Trajectory, pendulum: Pendulum, tolerance: float) -> Array:
    """Cover errors of up to `tolerance` so closely that no peak of the residual fits between."""
    frequency = pendulum.modes(trajectory.position[1:, HOIST])[0][0]
    drift = tolerance * float(np.sum(frequency * np.diff(trajectory.time)))
    return np.linspace(-tolerance, tolerance, min(int(drift / _PHASE_GAP) + 9, _MOST_LENGTHS))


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
    modes = shortest.modes(max(rope_length, 0.05))
    steps = (phase / mode[0] for phase, mode in zip(_PHASE_STEPS, modes, strict=False))
    return float(min(_LONGEST_STEP, *steps))


def _hold_once_overturned(states: ComplexArray, pendulum: Pendulum, rope: Array) -> None:
    """Pin a link that reached the horizontal there: the equations end, and every check fails."""
    shaped = replace(pendulum, length_scale=np.asarray(pendulum.length_scale)[..., None])
    for link, length in enumerate(shaped.lengths(np.maximum(rope, 1e-3))):
        inside = np.abs(states[2 * link]) < OVERTURNED * length
        lost = np.logical_or.accumulate(~inside, axis=-1)
        states[2 * link] = np.where(lost, OVERTURNED * length, states[2 * link])
        states[2 * link + 1] = np.where(lost, 0.0, states[2 * link + 1])
