"""The job of each lift and of each return, on the site that the lifts before it leave."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.geometry.load_shape import LoadShape
from crane_trajectory_planner.many_lifts.day_folder import RETURN_FOLDER, DayFolder
from crane_trajectory_planner.many_lifts.jobs import MoveJob
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.schedule import LiftDetails, Point, ScheduleRow
from crane_trajectory_planner.model.values import listed
from crane_trajectory_planner.planning.route import Slews
from crane_trajectory_planner.planning.schedule.growing_site import GrowingSite
from crane_trajectory_planner.planning.schedule.moves import Move, empty_return
from crane_trajectory_planner.planning.schedule.placements import JOINT, footprint_among

# How far a route is expected to stray from its sector, as a share of the jib's length. That is
# twice its widest corridor. A route that strays further is still verified among all loads.
_STRAY_SHARE = 0.1
# In hexadecimal digits: few enough to compare by eye, and enough never to agree by chance.
_REVISION_LENGTH = 10
_UNCHECKED = (
    "loads that wait at their pick points: they count only if the site has a zone or a model there",
    "slackening and taking up the slings: those short hoists are the riggers' to signal",
    "the empty return: it has a plan of its own, unless the day's page lists it as refused",
)


@dataclass(frozen=True, eq=False)
class DayJobs:
    """Makes the jobs of a schedule's `rows`, which are known by their indices.

    Attributes:
        notes: Warnings that every lift's plan is to carry.
    """

    rows: Sequence[ScheduleRow]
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
        return row.details.id if row.folder else f"{row.details.id} ({row.line})".lstrip()

    def revision(self, index: int, placed: Collection[int]) -> str:
        """Give a digest of all that a row's plan is made from, after the `placed` rows above it."""
        task, standing = self.site.tasks[index], self.site.standing_during(index, placed)
        of_row = self.rows[index].details, task.pick, self.folder.load_parts[index]
        options = replace(task.options, site=replace(self.site.fixed, models=()), workers=1)
        of_site = self.folder.sharing(standing, depth=1), self.missing(index, placed), self.notes
        inputs = ascii((self.crane, of_row, options, task.notes, of_site))
        return hashlib.sha256(inputs.encode()).hexdigest()[:_REVISION_LENGTH]

    def lift(self, index: int, placed: Collection[int]) -> MoveJob:
        """Give a row's lift, after the `placed` rows above it."""
        task, standing = self.site.tasks[index], self.site.standing_during(index, placed)
        footprint, touches = footprint_among(task.placement, self.site.site_with(standing))
        options = replace(task.options, load=replace(task.options.load, footprint=footprint))
        move = replace(
            self._move(task.pick, task.placement.point, options, standing),
            notes=tuple(self._notes(index, placed, touches=touches)),
        )
        revision = self.revision(index, placed)
        details = replace(self.rows[index].details, revision=revision, unchecked=_UNCHECKED)
        earlier = self.folder.draft(self.lift_folder(index))
        return MoveJob(move, details, self.folder.sharing(standing, depth=1), earlier, self.report)

    def empty_return(
        self, index: int, following: int, placed: Collection[int], slews: Slews
    ) -> MoveJob | None:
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
            # Only their whole turns matter. Rounded, they stay the same when a lift is replanned.
            move = replace(move, slews=(round(slews[0], 1), round(slews[1], 1)))
        details = LiftDetails(self.rows[index].details.id, "The empty hook's return")
        earlier = self.folder.draft(self.return_folder(index))
        return MoveJob(move, details, self.folder.sharing(standing, depth=2), earlier, report=False)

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
        yield from self.site.tasks[index].notes
        yield from self.notes
