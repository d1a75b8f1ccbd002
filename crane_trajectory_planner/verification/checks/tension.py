"""The tension that keeps rope and slings taut, without which the pendulum's model fails."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import HOIST
from crane_trajectory_planner.verification.load_check import SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
    not_below,
    sampled_peak,
    smooth_peak,
)

# An acceleration is a cubic between two samples, so four probes in each step find its peak.
_PROBES_PER_STEP = 4


def tension_check(motion: Motion, load: SwingingLoad) -> Check:
    """Check that rope and slings never go slack.

    A rope of length l under a pivot at the height z carries the share 1 - (l'' - z'') / g of a
    still load's weight. Where the samples have accelerations, the tension in the swinging links is
    known as well. On a flexible crane the rope is a spring, whose tension is part of the state.
    """
    replay, is_flexible, lows = load.replay, motion.rig.structure is not None, []
    if is_flexible or not motion.trajectory.estimated:
        lows.append(-sampled_peak(replay.time, -replay.tension()))
    if not is_flexible:
        falling = _greatest_downward_acceleration(motion, load)
        lows.append(Peak(1 - falling.value / replay.pendulum.gravity, falling.time))
    return not_below("rope tension, as a share of the weight", min(lows), 0.0, "", slack=0.0)


def _greatest_downward_acceleration(motion: Motion, load: SwingingLoad) -> Peak:
    """Find the peak of l'' - z'' in m/s^2."""
    if not np.ptp(height(load.hanging.pivot)):
        return sampled_peak(motion.envelope.times, motion.envelope.highs[2, HOIST])
    # The envelope bounds each joint alone, and here two of them move the hook vertically.
    time = subdivided(load.replay.time, np.inf, _PROBES_PER_STEP)
    excitation = load.replay.pendulum.excitation(motion.trajectory.state_at(time))
    return smooth_peak(time, excitation.rope_acceleration - excitation.vertical_acceleration)
