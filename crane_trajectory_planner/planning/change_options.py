"""The options of a changed plan: those that were asked for, as far as the lift still allows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.geometry.zones import obstacle_label, obstacles_of
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import listed


def options_for_change(asked: Options, old: Options) -> tuple[Options, list[str]]:
    """Give the options, and a note on each thing that is passed over or has become weaker.

    Raises:
        OptionError: `asked` has another load, or another place for the crane.
    """
    if asked.load != old.load:
        names = _differing(replace(old, load=asked.load), old)
        raise OptionError(f"the load cannot change in flight, and its {listed(names)} would")
    site = asked.site or old.site
    pose, before = ((each or OPEN_SITE).crane_pose for each in (site, old.site))
    if not pose.matches(before):
        raise OptionError(f"the site's crane_pose is {pose}, and the plan's is {before}")
    # These are facts of the lift by now.
    options = replace(
        asked,
        site=site,
        initial_swing=old.initial_swing,
        from_heading=old.from_heading,
        start_tolerance=old.start_tolerance,
        rope_tolerance=max(asked.rope_tolerance, old.rope_tolerance),
    )
    return options, list(_notes(asked, old, options))


def _notes(asked: Options, old: Options, options: Options) -> Iterator[str]:
    stated = _differing(asked, Options())
    if kept := [name for name in _differing(asked, options) if name in stated]:
        yield f"a change of course keeps the plan's {listed(kept)}"
    if options.within is not None or options.select != "fastest":
        yield "a change of course takes the quickest motion, whatever select and within say"
    if options.wind < old.wind or options.peak_wind < old.peak_wind:
        yield f"the change is planned for less wind than the lift's {old.wind:g} m/s"
    before, now = old.site or OPEN_SITE, options.site or OPEN_SITE
    if now.clearance < before.clearance:
        yield f"the changed plan's site has a smaller clearance than {before.clearance:g} m"
    names = {each.name for each in obstacles_of(now)}
    if gone := [index for index, x in enumerate(obstacles_of(before)) if x.name not in names]:
        labels = listed([obstacle_label(before, index) for index in gone])
        yield f"the changed plan's site no longer has {labels}"


def _differing(one: Options, other: Options) -> list[str]:
    values = other.by_name()
    return [name for name, value in one.by_name().items() if value != values[name]]
