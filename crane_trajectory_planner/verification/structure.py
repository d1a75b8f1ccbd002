"""The crane's own jib, counter-jib and mast against solid zones."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.geometry.structure import structure_gaps
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import SLEW
from crane_trajectory_planner.verification.envelope import Envelope
from crane_trajectory_planner.verification.surroundings import gap_check, near_distance


def structure_checks(envelope: Envelope, crane: Crane, site: Site) -> Iterator[Check]:
    """Check each solid zone near the crane against the part that comes nearest to it."""
    lows, highs = envelope.lows[0, SLEW], envelope.highs[0, SLEW]
    near = near_distance(crane, site)
    for name, gap, slew in structure_gaps(crane, site, lows.min(), highs.max(), near):
        # How far each piece stays from that heading, in whichever turn.
        turn = (slew - (lows + highs) / 2 + math.pi) % math.tau - math.pi
        piece = np.maximum(np.abs(turn) - (highs - lows) / 2, 0.0).argmin()
        yield gap_check(name, (gap, envelope.times[piece]), site)
