"""What a worker does with one move of a day. It may share no file system with the main process."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.errors import PathError, PlannerError, UnsafeError
from crane_trajectory_planner.files.path import path_csv
from crane_trajectory_planner.files.plan import PATH_FILE, PICTURE_FILE, PLAN_FILES, plan_files
from crane_trajectory_planner.many_lifts.summary import status_of
from crane_trajectory_planner.model.draft import Draft
from crane_trajectory_planner.model.schedule import (
    PLANNED,
    SKIPPED,
    Figures,
    LiftDetails,
    Point,
    SharedParts,
)
from crane_trajectory_planner.model.values import SLEW
from crane_trajectory_planner.planning.schedule.moves import Move
from crane_trajectory_planner.planning.schedule.remedies import remedy_for
from crane_trajectory_planner.report.figures import figures_of

#: The content of each file in a move's folder, or None for one that must not be there.
Files = dict[str, str | bytes | None]
#: The folder of a move that has neither a plan nor a picture.
NO_FILES: Files = dict.fromkeys((PICTURE_FILE, PATH_FILE, *PLAN_FILES))
# So many points draw a load's way on the day's page.
_TRACK_POINTS = 60


@dataclass(frozen=True, eq=False)
class Result:
    """What became of a move.

    Attributes:
        files: What its folder is to hold. They are dropped once they have been written.
        reason: Why it has no plan.
        remedy: What would give it one, if that is known.
        has_picture: Whether its files include the picture of its refusal.
        notes: The warnings of its plan.
        slews: The slew angles in rad at its start and at its end.
        track: As in `ScheduledLift`.
    """

    status: str
    files: Files
    reason: str = ""
    remedy: str = ""
    has_picture: bool = False
    notes: tuple[str, ...] = ()
    figures: Figures | None = None
    slews: tuple[float, float] = (0.0, 0.0)
    track: tuple[Point, ...] = ()

    @classmethod
    def of_error(cls, error: BaseException) -> Result:
        """Record a failure that has no picture."""
        reason = str(error) if isinstance(error, PlannerError) else repr(error)
        return cls(status_of(error), NO_FILES, reason)


@dataclass(frozen=True, eq=False)
class MoveJob:
    """A move, what its files are to say, and the draft that an `earlier` run left of it."""

    move: Move
    details: LiftDetails
    sharing: SharedParts
    earlier: Draft | None
    report: bool

    def run(self) -> Result:
        """Plan the move, or else draw why it cannot be made."""
        move = self.move
        try:
            plan, draft = move.planned(self.earlier)
        except (UnsafeError, PathError) as error:
            from crane_trajectory_planner.report.no_route import no_route_picture

            picture = no_route_picture(move.pick, move.place, move.crane, move.options, error)
            files = NO_FILES | {PICTURE_FILE: picture}
            return Result(
                status_of(error), files, str(error), remedy_for(move, error), has_picture=True
            )
        files = NO_FILES | {PATH_FILE: path_csv(plan.path)}
        files |= plan_files(
            plan, self.details, report=self.report, sharing=self.sharing, draft=draft
        )
        first, last = plan.trajectory.position[[0, -1], SLEW].tolist()
        positions = plan.verification.load_position
        drawn = positions[np.linspace(0, len(positions) - 1, _TRACK_POINTS).astype(int)]
        return Result(
            SKIPPED if draft is self.earlier else PLANNED,
            files,
            notes=plan.notes,
            figures=figures_of(plan),
            slews=(first, last),
            track=tuple((x, y, z) for x, y, z in drawn.tolist()),
        )
