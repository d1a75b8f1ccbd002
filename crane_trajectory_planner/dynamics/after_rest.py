"""What a flexible crane and its load go on doing once the axes rest, as histories to look at."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay, replay_from, step_length
from crane_trajectory_planner.dynamics.swing import state_vector
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.simulation import AfterRest
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.trajectory import subdivided

# Periods of the slowest mode that are followed: enough to show how swing and structure beat.
_PERIODS = 4


def after_rest(run: Replay) -> AfterRest | None:
    """Continue a replay of one pendulum from its end, in still air. A rigid crane gives None."""
    if run.pendulum.structure is None:
        return None
    pendulum, joints = run.pendulum, run.position[-1]
    rope = float(rope_length(joints))
    span = np.array([0.0, _PERIODS * float(pendulum.longest_period(rope))])
    time = subdivided(run.time[-1] + span, step_length(pendulum, rope))
    free = replay_from(run.trajectory, pendulum, time, run.states[:, -1])
    at_rest = np.array(state_vector(pendulum, CraneState(joints)), complex)
    still = replace(free, states=np.broadcast_to(at_rest[:, None], free.states.shape))
    pivot, *_, load = np.linalg.norm(np.subtract(free.chain(), still.chain()), axis=-1)
    bounds = run.free_motion()
    return AfterRest(
        load=float(bounds.load),
        jib=float(bounds.jib),
        time=time,
        flex=np.asarray(free.flex_rows()),
        load_distance=load,
        jib_distance=pivot,
    )
