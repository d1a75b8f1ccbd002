"""Where the load goes: above the ground, inside the load chart, clear of zones, in the wind."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.model.values import HOIST, TROLLEY, Array
from crane_trajectory_planner.physics.replay import Replay
from crane_trajectory_planner.physics.rig import Rig
from crane_trajectory_planner.physics.zones import least_clearance
from crane_trajectory_planner.verification.axes import RANGE_SLACK
from crane_trajectory_planner.verification.peaks import TOLERANCE, at_most, bounded, smooth_peak


def surroundings_checks(
    run: Replay, rig: Rig, options: Options, leeway: Array, start_tolerance: float
) -> Iterator[Check]:
    """Check the swinging load. The wind's direction is unknown, so its lean counts everywhere."""
    crane = rig.crane
    chain = run.joints_in_space(crane.jib_height)
    lean = rig.wind_offset(options.wind, run.position[:, HOIST])
    depth, when = smooth_peak(run.time, -chain[-1][:, 2])
    yield bounded(
        "load height",
        (-depth, when),
        crane.ground_height,
        "m",
        RANGE_SLACK + leeway[1, HOIST],
        at_least=True,
    )
    if crane.max_wind_speed is not None and options.wind:
        yield at_most("wind speed", (options.wind, 0.0), crane.max_wind_speed, "m/s", tolerance=0.0)
    if crane.load_chart:
        leaning = leaning_radius(rig, chain[-1], run.position[:, HOIST], options.wind)
        radius, when = smooth_peak(run.time, leaning)
        radius = max(radius, run.position[:, TROLLEY].max() - RANGE_SLACK)
        overhang = run.position[0, TROLLEY] + lean[0] - rig.max_load_radius
        if (
            0 < overhang <= start_tolerance
        ):  # A load picked up at its limit may be measured past it.
            radius -= overhang + RANGE_SLACK
        capacity = float(crane.load_chart.capacity(radius))
        name = f"load at a radius of {radius:.2f} m"
        yield at_most(name, (rig.rated_mass, when), capacity, "kg", tolerance=0.0)
    if options.site and options.site.zones:
        gap, zone, step = least_clearance(options.site, chain, lean)
        limit = options.site.clearance
        name = f"clearance to zone '{zone.name}'"
        yield bounded(name, (gap, run.time[step]), limit, "m", limit * TOLERANCE, at_least=True)


def leaning_radius(rig: Rig, load_position: Array, rope_length: Array, wind: float) -> Array:
    """Give the load's radius as it counts against the load chart, with its swing and its lean."""
    # A load set down at its very limit may keep the swing that counts as none.
    still = rig.crane.swing.max_residual * (rope_length + rig.pendulum.sling_length)
    swinging = np.linalg.norm(load_position[:, :2], axis=1)
    return np.asarray(swinging + rig.wind_offset(wind, rope_length) - still)
