"""The crane's own jib, counter-jib and mast against solid zones and models."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.sag import SaggingJib
from crane_trajectory_planner.geometry.structure import structure_gaps
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.values import SLEW, TROLLEY
from crane_trajectory_planner.verification.checks.clearance import (
    NOMINAL_REPORT_RANGE,
    clearance_check,
    report_distance,
)
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
)


def structure_checks(motion: Motion, replay: Replay) -> Iterator[Check]:
    """Check each solid near the crane against the part that comes nearest to it."""
    if not motion.site.has_obstacles:
        return
    envelope, within = motion.envelope, report_distance(motion, NOMINAL_REPORT_RANGE)
    # Each piece's lowest and highest joints in turn, between which the whole piece lies.
    joints = np.stack([envelope.lows[0].T, envelope.highs[0].T], axis=1).reshape(-1, 3)
    kinematics, times = motion.rig.kinematics, envelope.times.repeat(2)
    if isinstance(kinematics, SaggingJib):
        # The jib points where its twist takes it, and counts as nodding as far as it ever does.
        joints, times = replay.position.copy(), replay.time
        joints[:, SLEW] += replay.flex.twist
        beyond_static = replay.flex.pitch - kinematics.pitch_per_metre * joints[:, TROLLEY]
        kinematics = replace(kinematics, dynamic_pitch=float(beyond_static.max()))
    for since, around in motion.obstacles_by_time.items():
        # A piece has two rows, and the one that holds that instant counts whole.
        first = max(int(times.searchsorted(since)) - 2, 0)
        for gap in structure_gaps(kinematics, around.site, joints[first:], within):
            peak = Peak(gap.distance, times[first + gap.row])
            yield clearance_check(gap.name, peak, gap.clearance)
