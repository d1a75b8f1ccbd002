"""The words and figures of the lift sheet: what a site manager needs to know before signing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.kinematics import horizontal_length, in_space
from crane_trajectory_planner.model.plan import Check, Plan
from crane_trajectory_planner.model.schedule import Figures, LiftDetails
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report.figures import clearances, figures_of, fullest_capacity
from crane_trajectory_planner.report.tables import Row, load_size
from crane_trajectory_planner.report.wording import (
    capacity_text,
    clearance_text,
    coordinates,
    hours_and_minutes,
    quantity,
    wind_limit,
    wind_text,
)

# The sheet names so many of the nearest obstacles. The table of checks has the others.
_NEAREST = 3
# In m. A smaller gap would read "0.00 m".
_TOUCHING = 0.01


@dataclass(frozen=True)
class LiftSheet:
    """The sheet of a plan that follows this `route`."""

    plan: Plan
    details: LiftDetails
    rig: Rig
    route: Route

    def headlines(self) -> Iterator[Row]:
        """Give the five figures that the sheet opens with."""
        figures, weight = self._figures, self._figures.weight
        yield "Load with rigging", "not stated" if weight is None else quantity(weight, "kg")
        yield "Capacity used", capacity_text(figures.utilisation)
        yield "Highest mean wind", wind_text(figures.highest_wind)
        yield "Least clearance", clearance_text(figures.least_clearance)
        yield "Lifting time", hours_and_minutes(figures.duration)

    def facts(self) -> Iterator[Row]:
        """Give the load, its two ends, and what lies behind each headline."""
        yield from self._load()
        yield from self._ends()
        yield "Greatest radius", f"{self._figures.greatest_radius:.2f} m"
        if check := fullest_capacity(self.plan):
            used, capacity = (
                quantity(math.floor(each), "kg") for each in (check.value, check.limit)
            )
            yield "Load chart", f"{used} of {capacity}"
        yield "Wind", self._wind()
        if gaps := self._nearest(at_berths=False):
            yield "Clearances", "\n".join(f"{clearance_text(m)} {to}" for to, m in gaps)
        if gaps := self._nearest(at_berths=True):
            yield "Guided by riggers", "\n".join(f"{_gap_at_berth(m)} {to}" for to, m in gaps)
        if self.details.rig_time or self.details.unrig_time:
            times = self.details.rig_time, self.plan.duration, self.details.unrig_time
            rig, lift, unrig = map(hours_and_minutes, times)
            yield "Time", f"{rig} to rig, {lift} to lift, {unrig} to unrig"

    def wind_limit(self) -> str:
        """Say how strong the wind may be and what bounds it, or give "" if that is not known."""
        if (limit := self.plan.verification.highest_wind) is None:
            return ""
        if limit.limited_by.startswith("distance from"):
            limit = replace(limit, limited_by="load's lean off its planned path")
        return wind_limit(limit)

    @cached_property
    def _figures(self) -> Figures:
        return figures_of(self.plan)

    def _load(self) -> Iterator[Row]:
        load, rigging = self.rig.load, self.details.rigging_mass
        parts = [] if load.mass is None else [quantity(load.mass - rigging, "kg")]
        parts += [load_size(load.size)] if load.size else []
        yield "Load", ", ".join(parts) or "not stated"
        unknown = "taken to be in the load's weight" if load.mass else "not stated"
        parts = [f"{quantity(rigging, 'kg')} of rigging" if rigging else unknown]
        if load.sling_length:
            parts.append(f"hook {quantity(load.sling_length, 'm')} above the load's centre")
        yield "Rigging", "\n".join(parts)
        if self.rig.hook_mass:
            yield "Hook block", quantity(self.rig.hook_mass, "kg")

    def _ends(self) -> Iterator[Row]:
        options, (first, last) = self.plan.options, self.route.waypoints[[0, -1]]
        yield "Pick point", self._place(first, options.from_heading)
        if self.plan.stopped_at is None:
            yield "Set point", self._place(last, options.to_heading)
        else:
            yield "Stops at", self._place(self.plan.verification.load_position[-1], None)

    def _place(self, centre: Array, heading: float | None) -> str:
        """Say where the load is: its underside if it has a size, and otherwise its centre."""
        size, pose = self.rig.load.size, (self.plan.options.site or OPEN_SITE).crane_pose
        point = pose.to_site(centre - in_space(0, size[2] / 2 if size else 0.0))
        text = f"{coordinates(point.round(2))}\nradius {horizontal_length(centre):.2f} m"
        if size and heading is not None:
            text += f", heading {quantity(math.radians(round(math.degrees(heading), 1)), 'rad')}"
        return text

    def _wind(self) -> str:
        options = self.plan.options
        text = "planned for still air"
        if options.wind:
            mean, gust = (quantity(each, "m/s") for each in (options.wind, options.peak_wind))
            text = f"planned for {mean} mean, gusts of {gust}"
        if self._figures.highest_wind is None:
            text += "\nthe highest wind needs the load's area and mass"
        return text

    def _nearest(self, *, at_berths: bool) -> list[tuple[str, float]]:
        """Give the least gaps in m, and to what. A check that is repeated counts by its worst."""
        gaps: dict[str, float] = {}
        for check in sorted(clearances(self.plan, at_berths=at_berths), key=lambda c: c.value):
            gaps.setdefault(_between_what(check), check.value)
        return list(gaps.items())[:_NEAREST]


def _gap_at_berth(gap: float) -> str:
    """Write a gap at a berth, where the load mostly comes to stand on what it is measured to."""
    return "no gap" if gap < _TOUCHING else clearance_text(gap)


def _between_what(check: Check) -> str:
    """Give a check's name without its first word, and without what a repeated check adds."""
    before, quote, after = check.name.removeprefix("clearance ").rpartition("'")
    for ending in ("point", "mast"):
        head, found, _ = after.partition(ending)
        if found:
            return before + quote + head + found
    return before + quote
