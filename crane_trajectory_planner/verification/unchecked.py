"""What could hurt, and was not checked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.geometry.berth import PICK, SET
from crane_trajectory_planner.geometry.load_shape import TOUCH, LoadShape
from crane_trajectory_planner.geometry.zones import obstacle_label
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.plan import (
    FREQUENCY_TOLERANCE,
    ROPE_TOLERANCE,
    STILLNESS,
    Check,
    DeadBand,
)
from crane_trajectory_planner.model.values import AXES, listed
from crane_trajectory_planner.verification.checks.reversals import reversing_in_stop
from crane_trajectory_planner.verification.landing import EARLY_LANDING
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.replays import Replays
from crane_trajectory_planner.verification.variations import MOST_LENGTHS

_OUTLINE_PARTS = {
    "jib_length": "the jib beyond the trolley's end",
    "counter_jib_length": "the counter-jib",
    "mast_width": "the width of mast and jib",
    "height_above_jib": "all above the jib's underside",
}


def unchecked(
    motion: Motion, replays: Replays, waived: Sequence[Check], dead_band: DeadBand | None
) -> Iterator[str]:
    """List each thing, with the reason after a colon. What this lift's inputs lack comes first.

    `waived` are the limits that a stop exceeds.
    """
    crane, options, given_up = motion.crane, motion.options, motion.given_up
    if motion.trajectory.estimated:
        yield (
            "peaks between the samples: they have no accelerations, so speed, acceleration and "
            "jerk are the least that the samples prove, and the swing follows a fitted curve"
        )
    yield from _of_the_stop(given_up, waived)
    if axes := reversing_in_stop(motion):
        yield f"one-way motion of {', '.join(axes)}: this stop reverses more often than the path"
    if dead_band:
        yield from _of_the_dead_band(motion, dead_band)
    if motion.path is None:
        yield "waypoints and corridor: no path was given"
    yield from _of_the_crane(crane)
    yield from _of_the_site(options)
    yield from _of_the_changes(motion)
    yield from _of_the_berths(motion)
    yield from _of_the_wind(crane, options)
    if ROPE_TOLERANCE in given_up:
        yield (
            "an error in the rope's length: this stop gave up the rope tolerance, so even corridor "
            "and zones are checked on the nominal rope only"
        )
    elif replays.uncertain is None or not options.rope_tolerance:
        yield "an error in the rope's length: no rope_tolerance was given"
    elif len(replays.uncertain.pendulum.length_scale) >= MOST_LENGTHS:
        yield f"rope lengths between the {MOST_LENGTHS} that were replayed: the motion is very long"
    if options.initial_swing is None:
        yield "swing at the start: the load is taken to hang still"
    if crane.load_chart:
        yield "dynamic loads: the load chart is taken as static"
    yield from _of_the_structure(motion, replays)
    yield from _of_the_drives(crane)
    unmodelled = "tilting" if options.load.size else "turning and tilting"
    yield f"the rigging's strength, and the load's {unmodelled}: they are not modelled"


def _of_the_stop(given_up: Sequence[str], waived: Sequence[Check]) -> Iterator[str]:
    if STILLNESS in given_up:
        yield "residual swing: this stop gave up stillness, and leaves the load swinging"
    for check in waived:
        value, limit = (format_quantity(each, check.unit) for each in (check.value, check.limit))
        yield f"{check.name}: this stop reaches {value}, beyond the limit of {limit}"


def _of_the_dead_band(motion: Motion, dead_band: DeadBand) -> Iterator[str]:
    yield f"arrival and stillness with the drives' dead band: {dead_band}"
    yield (
        f"landing early: with the dead band, the load may come {EARLY_LANDING:g} m too low where "
        "the axes rest, and then counts as standing there"
    )
    if motion.options.rope_tolerance or motion.rig.pendulum.frequency_tolerance or motion.can_lean:
        yield "the dead band in any other case: it is replayed on the stated crane, rope and wind"


def _of_the_crane(crane: Crane) -> Iterator[str]:
    if axes := [name for name, axis in zip(AXES, crane.axes, strict=True) if not axis.max_jerk]:
        yield f"jerk of {', '.join(axes)}: the crane has no limit for it"
    if crane.load_chart is None:
        yield "capacity: the crane has no load chart"
    missing = {
        key: part for key, part in _OUTLINE_PARTS.items() if vars(crane.outline)[key] is None
    }
    if missing:
        lacking = "has no outline" if missing == _OUTLINE_PARTS else f"lacks {', '.join(missing)}"
        yield f"collisions of {', '.join(missing.values())}: the crane {lacking}"


def _of_the_structure(motion: Motion, replays: Replays) -> Iterator[str]:
    flexibility = motion.crane.flexibility
    if flexibility is None:
        yield "flexing of mast, jib and rope: the crane is taken as rigid"
        return
    if rigid := [part for part in ("twist", "pitch", "rope") if not getattr(flexibility, part)]:
        yield f"flexing in {' and '.join(rigid)}: the crane's flexibility leaves that out"
    yield "higher modes, stresses, and the motion of mast and counter-jib: they are not modelled"
    yield (
        f"touching down: where the axes rest, the load may sink {flexibility.sinking():g} m into "
        "the ground or a zone, and then counts as standing on it"
    )
    if motion.crane.load_chart:
        yield f"the load chart's radius: the load may pass it by up to {flexibility.sinking():g} m"
    if FREQUENCY_TOLERANCE in motion.given_up:
        yield "an error in the structure's frequencies: this stop gave up the frequency tolerance"
    elif replays.uncertain and replays.pendulum.frequency_tolerance:
        count = len(replays.uncertain.pendulum.length_scale)
        yield (
            f"frequencies between the {count} combinations that were replayed, and the jib's own "
            "clearance on any but the stated ones"
        )
    elif flexibility.twist or flexibility.pitch:
        yield "an error in the structure's frequencies: flexibility has no tolerance"


def _of_the_drives(crane: Crane) -> Iterator[str]:
    named = list(zip(AXES, crane.axes, strict=True))
    prompt = [name for name, axis in named if not (axis.dead_time or axis.lag)]
    if len(prompt) == len(AXES) and not any(axis.min_speed for axis in crane.axes):
        yield "the drives' lag, dead time and backlash: they are taken to follow exactly"
        return
    if prompt:
        yield f"lag and dead time of {', '.join(prompt)}: the crane states none"
    if creeping := [name for name, axis in named if not axis.min_speed]:
        yield f"a dead band of {', '.join(creeping)}: the crane states no min_speed"
    yield "the drives' backlash, and errors in their stated figures: they are not modelled"


def _of_the_site(options: Options) -> Iterator[str]:
    if options.site is None or not options.site.has_obstacles:
        yield f"keep-out zones: {'the site has none' if options.site else 'no site was given'}"
    else:
        given = "zones and models" if options.site.models else "zones"
        yield f"people, other cranes and all else that the site's {given} leave out"
    if not LoadShape.of(options).radius:
        yield "the load's size: without a load_size or a site's load_radius, it is taken as a point"


def _of_the_changes(motion: Motion) -> Iterator[str]:
    for change in motion.changes:
        if names := [obstacle_label(motion.site, each) for each in change.new_obstacles]:
            yield f"{listed(names)} before {change.time:.2f} s: new at that change of course"


def _of_the_berths(motion: Motion) -> Iterator[str]:
    options, berths = motion.options, motion.surroundings.berths
    vertical = {berth.name: berth.creep_height for berth in berths}
    for name in (PICK, SET) if options.load.size else ():
        if name not in vertical:
            yield f"landing speed and heading at the {name}: the path is not vertical there"
        elif vertical[name] < options.landing_height:
            yield (
                f"landing speed more than {vertical[name]:.3g} m above the {name}: the path is "
                "vertical for no further"
            )
    if berths:
        places = " and ".join(f"the {name}" for name in vertical)
        yield (
            f"the load's heading straight above {places}: riggers are taken to hold it there, and "
            "it need not keep the site's clearance from a model, or a zone that it stands by"
        )
        yield f"what carries the load at {places}: it may be in the air, or {TOUCH:.2f} m too low"
    if options.load.footprint and SET in vertical:
        yield (
            f"the load's box outside its footprint, straight above the {SET}: only the footprint "
            "is checked there, and riggers are taken to guide it in"
        )


def _of_the_wind(crane: Crane, options: Options) -> Iterator[str]:
    if not options.peak_wind:
        yield "wind: none was given, so the air is taken as still"
    elif not options.load.area:
        yield "lean in the wind: the load's area was not given"
    # With a load area, the highest wind is stated even in still air.
    if options.peak_wind or options.load.area:
        if crane.max_wind_speed is None:
            yield "wind speed: the crane has no limit for it"
        yield "swing from gusts: only the steady lean in the mean wind is counted"
    if options.load.area and not Rig(crane, options.load).weighed:
        yield "the highest wind for this lift: it needs the load's mass"
