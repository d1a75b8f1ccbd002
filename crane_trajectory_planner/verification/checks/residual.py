"""The swing that is left whenever the axes come to rest."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.plan import STILLNESS, Check
from crane_trajectory_planner.verification.amplitude import residual_swing
from crane_trajectory_planner.verification.ensemble import LengthEnsemble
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

# Stops, swinging starts and double pendulums are harder to bring to rest, and may leave this many
# times the crane's `max_residual`.
_HARD_CASE_FACTOR = 2


def residual_checks(motion: Motion, replay: Replay) -> Iterator[Check]:
    """Check the residual swing at the end of each operation, on the nominal rope."""
    times = np.array(motion.rest_times)
    if STILLNESS in motion.given_up:
        times = times[times < times[-1] - SAME_OPERATION_TIME]
    if not len(times):
        return
    steps = replay.time[:-1].searchsorted(times - SAME_OPERATION_TIME)
    ropes = rope_length(replay.position[steps])
    residuals = residual_swing(replay.pendulum, list(replay.states[:, steps]), ropes)
    is_hard = (
        motion.stopped_at is not None
        or motion.options.initial_swing is not None
        or replay.pendulum.mass_ratio is not None
    )
    limit = motion.crane.swing.max_residual * (_HARD_CASE_FACTOR if is_hard else 1)
    peak = sampled_peak(replay.time[steps], residuals)
    yield at_most("residual swing", peak, limit, "rad", tolerance=0.0)


def ensemble_residual_check(motion: Motion, ensemble: LengthEnsemble) -> Check:
    """Check the final residual over the whole band of lengths that the rope tolerance allows."""
    worst = smooth_peak(ensemble.pendulum.length_scale, ensemble.residuals()).value
    peak, limit = Peak(worst, motion.trajectory.duration), motion.crane.swing.max_uncertain_residual
    return at_most("residual swing within the rope tolerance", peak, limit, "rad", tolerance=0.0)
