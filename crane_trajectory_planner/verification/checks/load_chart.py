"""The load against the crane's capacity, at the radius that it reaches with swing and lean."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.kinematics import horizontal_length, rope_length
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.verification.load_check import LoadCheck, SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import (
    Peak,
    Peaks,
    at_most,
    smooth_peak,
)
from crane_trajectory_planner.verification.tolerances import (
    RANGE_SLACK,
)

_RADIUS, _START_RADIUS = "load radius", "load radius at the start"


@dataclass(frozen=True)
class LoadCapacity(LoadCheck):
    """rated mass <= capacity(r) in kg, where r is the greatest radius of the load or the pivot.

    A load that is picked up at its limit may be measured beyond it, by up to the start tolerance.
    """

    motion: Motion

    def peaks(self, load: SwingingLoad) -> Peaks:
        rig, start, hanging = self.motion.rig, self.motion.start, load.hanging
        if rig.crane.load_chart is None:
            return {}
        joints, pivot_radius = load.replay.position, rig.kinematics.radius
        radii = leaning_radius(rig, hanging.load, rope_length(joints)[:, None], hanging.load_lean)
        peak = smooth_peak(hanging.time, radii.max(axis=1))
        at_start = pivot_radius(start) + rig.wind_offset(load.wind, rope_length(start))
        return {
            _RADIUS: Peak(max(peak.value, pivot_radius(joints).max() - RANGE_SLACK), peak.time),
            _START_RADIUS: Peak(float(at_start), 0.0),
        }

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        rig, chart = self.motion.rig, self.motion.crane.load_chart
        if chart is None:
            return
        (radius, time), excess = peaks[_RADIUS], peaks[_START_RADIUS].value - rig.max_load_radius
        if 0 < excess <= self.motion.start_tolerance:
            radius -= excess + RANGE_SLACK
        name, capacity = f"load at a radius of {radius:.2f} m", float(chart.capacity(radius))
        yield at_most(name, Peak(rig.rated_mass, time), capacity, "kg", tolerance=0.0)


def leaning_radius(rig: Rig, load_position: Array, rope: Array, lean: Array) -> Array:
    """Give the load's radius in m as it counts against the chart: |x + iy| + lean - allowance.

    The allowance is the rig's `still_deflection`, so that a load which is set down at its very
    limit may keep the swing that counts as none. `load_position` has shape (..., 3).
    """
    return np.asarray(horizontal_length(load_position) + lean - rig.still_deflection(rope))
