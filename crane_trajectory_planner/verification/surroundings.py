"""Where the load goes: inside the load chart, and clear of the ground, the crane and zones."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.zones import least_allowed_gap, mast_gaps, zone_gaps
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import HOIST, TROLLEY, Array
from crane_trajectory_planner.verification.checks.load_chart import leaning_radius
from crane_trajectory_planner.verification.peaks import Peak, Peaks, at_most, bounded, smooth_peak
from crane_trajectory_planner.verification.tolerances import RANGE_SLACK

# A zone gets a figure of its own if the lift comes within its clearance and this share of the jib.
_NEAR = 0.2
#: The same share for a load that only swings about the nominal one, whose figures say most of it.
VERY_NEAR = 0.05
_DEFLECTION, _RADIUS, _MAST = "deflection", "radius", "mast"


def near_distance(crane: Crane, site: Site, share: float = _NEAR) -> float:
    """Give the gap in metres below which a zone is reported."""
    return site.clearance + share * crane.jib_length


def height_checks(hanging: Hanging, crane: Crane, site: Site, leeway: Array) -> Iterator[Check]:
    """Check the load's underside against the ground, and its top against the jib."""
    heights, (above, below) = hanging.points[:, 0, -1, 2], RANGE_SLACK + leeway[:, HOIST]
    depth, when = smooth_peak(hanging.time, site.load_radius - heights)
    yield bounded("load height", (-depth, when), crane.ground_height, "m", below, at_least=True)
    if site.load_radius:
        top, when = smooth_peak(hanging.time, heights + site.load_radius)
        gap = (crane.jib_height - top, when)
        yield bounded("clearance to the jib", gap, 0.0, "m", above, at_least=True)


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
        peaks[_RADIUS] = max(radius, run.position[:, TROLLEY].max() - RANGE_SLACK), when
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
