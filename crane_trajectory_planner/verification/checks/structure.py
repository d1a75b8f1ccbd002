"""The crane's own jib, counter-jib and mast against solid zones."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.geometry.structure import structure_gaps
from crane_trajectory_planner.kinematics import Kinematics
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.verification.envelope import Envelope
from crane_trajectory_planner.verification.surroundings import gap_check, near_distance


def structure_checks(envelope: Envelope, kinematics: Kinematics, site: Site) -> Iterator[Check]:
    """Check each solid zone near the crane against the part that comes nearest to it."""
    # Each piece's lowest and highest joints in turn, between which the whole piece lies.
    joints = np.stack([envelope.lows[0].T, envelope.highs[0].T], axis=1).reshape(-1, 3)
    for gap in structure_gaps(kinematics, site, joints, near_distance(kinematics, site)):
        yield gap_check(gap.name, (gap.distance, envelope.times[gap.row // 2]), site)
