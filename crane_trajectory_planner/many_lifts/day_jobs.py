"""The job of each lift and of each return, on the site that the lifts before it leave."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.geometry.load_shape import LoadShape
from crane_trajectory_planner.many_lifts.day_folder import RETURN_FOLDER, DayFolder
from crane_trajectory_planner.many_lifts.jobs import Job
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.schedule import Brief, Point, Row
from crane_trajectory_planner.model.values import listed
from crane_trajectory_planner.planning.route import Slews
from crane_trajectory_planner.planning.schedule.growing_site import GrowingSite
from crane_trajectory_planner.planning.schedule.moves import Move, empty_return
from crane_trajectory_planner.planning.schedule.placements import JOINT, footprint_among

# A route's widest corridor is this share of the jib's length, and it may swerve about as far.
_STRAY_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class DayJobs:
    """Makes the jobs of a schedule's `rows`, which are known by their indices.

    Attributes:
        notes: Warnings that every lift's plan is to carry.
    """

    rows: Sequence[Row]
    crane: Crane
    site: GrowingSite
    folder: DayFolder
    report: bool
    notes: tuple[str, ...]

    def lift_folder(self, index: int) -> Path:
        """Give the folder of a row's lift."""
        return self.folder.root / self.rows[index].folder

    def return_folder(self, index: int) -> Path:
        """Give the folder of the return that follows a row's lift."""
        return self.lift_folder(index) / RETURN_FOLDER

    def missing(self, index: int, placed: Collection[int]) -> tuple[str, ...]:
        """Name the rows above this one that are not among the `placed` ones."""
        return tuple(self.name(other) for other in range(index) if other not in placed)

    def name(self, index: int) -> str:
        """Give a row's id, with its line if that does not tell it from the others."""
        row = self.rows[index]
        return row.brief.id if row.folder else f"{row.brief.id} ({row.line})".lstrip()

    def lift(self, index: int, placed: Collection[int]) -> Job:
        """Give a row's lift, after the `placed` rows above it."""
        task, standing = self.site.tasks[index], self.site.standing_during(index, placed)
        footprint, touches = footprint_among(task.placement, self.site.site_with(standing))
        options = replace(task.options, load=replace(task.options.load, footprint=footprint))
        move = replace(
            self._move(task.pick, task.placement.point, options, standing),
            notes=tuple(self._notes(index, placed, touches=touches)),
        )
        sharing, earlier = self.folder.sharing(standing, depth=1), self.lift_folder(index)
        return Job(move, self.rows[index].brief, sharing, self.folder.draft(earlier), self.report)

    def empty_return(
        self, index: int, following: int, placed: Collection[int], slews: Slews
    ) -> Job | None:
        """Give the way from one row's load to the `following` one, or None if the hook is there.

        `placed` ends with the first of the two. The one lift ends at the first of the `slews`, and
        the other starts at the second.
        """
        pick, place, options = empty_return(self.site.tasks[index], self.site.tasks[following])
        if math.dist(pick, place) <= options.start_tolerance:
            return None
        standing = self.site.standing(placed)
        move = self._move(pick, place, options, standing)
        if self.crane.slew.range:
            # They only choose the turn, so a change in their last digits is to change nothing.
            move = replace(move, slews=(round(slews[0], 1), round(slews[1], 1)))
        brief = Brief(self.rows[index].brief.id, "The empty hook's return")
        earlier = self.folder.draft(self.return_folder(index))
        return Job(move, brief, self.folder.sharing(standing, depth=2), earlier, report=False)

    def _move(self, pick: Point, place: Point, options: Options, standing: Sequence[int]) -> Move:
        reach = LoadShape.of(options).radius + self.site.fixed.clearance
        reach += _STRAY_SHARE * self.crane.jib_length
        nearby = self.site.site_with(self.site.near(standing, (pick, place), reach))
        options = replace(options, site=self.site.site_with(standing), workers=1)
        return Move(pick, place, self.crane, options, nearby)

    def _notes(self, index: int, placed: Collection[int], *, touches: bool) -> Iterator[str]:
        if missing := self.missing(index, placed):
            names = listed([quoted(name) for name in missing])
            yield f"planned without {names} in place: plan the day again if that changes"
        if touches:
            yield (
                f"the load is to stand against its neighbours, so its outer {1000 * JOINT:g} mm "
                "are not checked above the set point"
            )
        yield from self.notes
