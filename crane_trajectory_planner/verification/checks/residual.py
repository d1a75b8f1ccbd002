"""The swing, and on a flexible crane the motion, that is left whenever the axes come to rest."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.compiled import Indices
from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.plan import RESIDUAL_OF_JIB, RESIDUAL_OF_LOAD, STILLNESS, Check
from crane_trajectory_planner.verification.amplitude import residual_swing
from crane_trajectory_planner.verification.ensemble import Ensemble
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
    at_most,
    sampled_peak,
    smooth_peak,
)
from crane_trajectory_planner.verification.tolerances import (
    SAME_OPERATION_TIME,
)

# Stops, changes, swinging starts and double pendulums are harder to bring to rest, and may leave
# this many times the crane's `max_residual`.
_HARD_CASE_FACTOR = 2


def residual_checks(motion: Motion, replay: Replay) -> Iterator[Check]:
    """Check the residual swing at the end of each operation, on the nominal rope."""
    times = np.array(motion.rest_times)
    if STILLNESS in motion.given_up:
        times = times[times < times[-1] - SAME_OPERATION_TIME]
    if not len(times):
        return
    steps = replay.time[:-1].searchsorted(times - SAME_OPERATION_TIME)
    if flexibility := motion.crane.flexibility:
        yield from _residual_motion_checks(replay, np.unique(steps), flexibility.max_residual)
        return
    ropes = rope_length(replay.position[steps])
    residuals = residual_swing(replay.pendulum, list(replay.states[:, steps]), ropes)
    is_hard = (
        motion.stopped_at is not None
        or bool(motion.changes)
        or motion.options.initial_swing is not None
        or replay.pendulum.mass_ratio is not None
    )
    limit = motion.crane.swing.max_residual * (_HARD_CASE_FACTOR if is_hard else 1)
    peak = sampled_peak(replay.time[steps], residuals)
    yield at_most("residual swing", peak, limit, "rad", tolerance=0.0)


def _residual_motion_checks(replay: Replay, steps: Indices, limit: float) -> Iterator[Check]:
    """Check how far in m a flexible crane's load and jib go on moving after each of the steps."""
    load, jib, _ = np.array([replay.free_motion(step) for step in steps]).T
    for name, values in ((RESIDUAL_OF_LOAD, load), (RESIDUAL_OF_JIB, jib)):
        yield at_most(name, sampled_peak(replay.time[steps], values), limit, "m", tolerance=0.0)


def ensemble_residual_check(motion: Motion, ensemble: Ensemble) -> Check:
    """Check the final residual of every member: in m on a flexible crane, and else in rad."""
    if flexibility := motion.crane.flexibility:
        peak = Peak(ensemble.free_motion().load.max(), motion.trajectory.duration)
        name, limit = RESIDUAL_OF_LOAD + ensemble.qualifier, flexibility.max_uncertain_residual
        return at_most(name, peak, limit, "m", tolerance=0.0)
    worst = smooth_peak(ensemble.pendulum.length_scale, ensemble.residuals()).value
    peak, limit = Peak(worst, motion.trajectory.duration), motion.crane.swing.max_uncertain_residual
    return at_most("residual swing" + ensemble.qualifier, peak, limit, "rad", tolerance=0.0)
