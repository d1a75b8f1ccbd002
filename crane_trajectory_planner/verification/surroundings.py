"""Where the load goes: inside the load chart, and clear of the ground, the crane and zones."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.structure import full_extent
from crane_trajectory_planner.geometry.zones import (
    jib_gaps,
    jib_slope,
    least_allowed_gap,
    mast_gaps,
    zone_gaps,
)
from crane_trajectory_planner.kinematics import Kinematics, height
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.verification.checks.load_chart import leaning_radius
from crane_trajectory_planner.verification.peaks import Peak, Peaks, at_most, bounded, smooth_peak
from crane_trajectory_planner.verification.tolerances import RANGE_SLACK

# A zone gets a figure of its own if the lift comes within its clearance and this share of the jib.
_NEAR = 0.2
#: The same share for a load that only swings about the nominal one, whose figures say most of it.
VERY_NEAR = 0.05
_DEFLECTION, _RADIUS, _MAST, _JIB = "deflection", "radius", "mast", "jib"


def near_distance(kinematics: Kinematics, site: Site, share: float = _NEAR) -> float:
    """Give the gap in metres below which a zone is reported."""
    return site.clearance + share * full_extent(kinematics).length


def ground_check(hanging: Hanging, rig: Rig, site: Site, start: Array, tolerance: float) -> Check:
    """Check the load's underside against the ground.

    A load that is picked off the ground may be measured below it, by up to `tolerance` metres.
    """
    ground = rig.crane.ground_height
    sunk = ground - float(height(rig.kinematics.hook(start, rig.load.sling_length)))
    slack = RANGE_SLACK + (sunk if 0 < sunk <= tolerance else 0.0)
    depth, when = smooth_peak(hanging.time, site.load_radius - height(hanging.points[:, 0, -1]))
    return bounded("load height", (-depth, when), ground, "m", slack, at_least=True)


def jib_peaks(hanging: Hanging, crane: Crane, site: Site, *, if_sloping: bool = False) -> Peaks:
    """Find the negative of the least gap between the load's top and the jib."""
    if not site.load_radius or (if_sloping and not jib_slope(crane, hanging).any()):
        return {}
    return {_JIB: smooth_peak(hanging.time, -jib_gaps(crane, site, hanging))}


def jib_checks(peaks: Peaks, leeway: Array) -> Iterator[Check]:
    """Require that the load stays below the jib."""
    if _JIB in peaks:
        gap, slack = (-peaks[_JIB][0], peaks[_JIB][1]), RANGE_SLACK + leeway[0, HOIST]
        yield bounded("clearance to the jib", gap, 0.0, "m", slack, at_least=True)


def sideways_peaks(
    run: Replay, hanging: Hanging, rig: Rig, site: Site, within: float, *, and_nearest: bool = False
) -> Peaks:
    """Find how far the load reaches sideways with its lean. A gap's peak is its negative.

    Each zone `within` that many metres has its gap under its index; `and_nearest` adds the
    nearest zone, however far.
    """
    crane, time, peaks = rig.crane, run.time, Peaks()
    if crane.swing.max_deflection is not None:
        offsets = np.linalg.norm((hanging.load - hanging.points[:, :, 0])[..., :2], axis=-1)
        peaks[_DEFLECTION] = smooth_peak(time, (offsets + hanging.load_lean).max(axis=1))
    if crane.load_chart:
        radii = leaning_radius(rig, hanging.load, run.position[:, HOIST, None], hanging.load_lean)
        radius, when = smooth_peak(time, radii.max(axis=1))
        peaks[_RADIUS] = max(radius, rig.kinematics.radius(run.position).max() - RANGE_SLACK), when
    if np.isfinite(to_mast := mast_gaps(crane, site, hanging)).all():
        peaks[_MAST] = smooth_peak(time, -to_mast)
    if site.zones:
        sweeps = hanging.sweeps(site.load_radius)
        for index, gap in zone_gaps(site, sweeps, within, and_nearest=and_nearest).items():
            peaks[index] = -gap.distance, gap.time
    return peaks


def clearance_checks(peaks: Peaks, crane: Crane, site: Site) -> Iterator[Check]:
    """Set the deflection and the gaps among `sideways_peaks` beside their limits."""
    if crane.swing.max_deflection is not None:
        yield at_most("load deflection", peaks[_DEFLECTION], crane.swing.max_deflection, "m")
    names: dict[str | int, str] = {_MAST: "clearance to the mast"} if _MAST in peaks else {}
    for index in sorted(key for key in peaks if isinstance(key, int)):
        names[index] = f"clearance to zone '{site.zones[index].name}'"
    for key, name in names.items():
        yield gap_check(name, (-peaks[key][0], peaks[key][1]), site)


def gap_check(name: str, gap: Peak, site: Site) -> Check:
    """Set a gap beside the site's clearance."""
    slack = site.clearance - least_allowed_gap(site)
    return bounded(name, gap, site.clearance, "m", slack, at_least=True)


def capacity_checks(peaks: Peaks, rig: Rig, first_radius: float, slack: float) -> Iterator[Check]:
    """Set the load beside the chart's capacity at the largest radius among `sideways_peaks`.

    A load that is picked up at its limit may be measured past it, at `first_radius`, by `slack`.
    """
    if rig.crane.load_chart is None:
        return
    (radius, when), overhang = peaks[_RADIUS], first_radius - rig.max_load_radius
    if 0 < overhang <= slack:
        radius -= overhang + RANGE_SLACK
    name, capacity = f"load at a radius of {radius:.2f} m", rig.crane.load_chart.capacity(radius)
    yield at_most(name, (rig.rated_mass, when), float(capacity), "kg", tolerance=0.0)
