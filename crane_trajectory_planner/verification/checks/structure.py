"""The crane's own jib, counter-jib and mast against solid zones."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.geometry.structure import structure_gaps
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.verification.checks.clearance import (
    NOMINAL_REPORT_RANGE,
    clearance_check,
    report_distance,
)
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
)


def structure_checks(motion: Motion) -> Iterator[Check]:
    """Check each solid zone near the crane against the part that comes nearest to it."""
    if not motion.site.zones:
        return
    envelope, within = motion.envelope, report_distance(motion, NOMINAL_REPORT_RANGE)
    # Each piece's lowest and highest joints in turn, between which the whole piece lies.
    joints = np.stack([envelope.lows[0].T, envelope.highs[0].T], axis=1).reshape(-1, 3)
    for gap in structure_gaps(motion.rig.kinematics, motion.site, joints, within):
        least = Peak(gap.distance, envelope.times[gap.row // 2])
        yield clearance_check(gap.name, least, motion.site)
