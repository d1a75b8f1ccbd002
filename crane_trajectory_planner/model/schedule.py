"""A day's lifts: the rows of a schedule, and what becomes of each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import time
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import Polygon
from crane_trajectory_planner.model.values import listed

Point = tuple[float, float, float]
#: The statuses of a lift that has a verified plan: a new one, or that of an earlier run.
PLANNED, SKIPPED = "planned", "skipped"
#: The statuses of a lift that has none.
BAD_INPUT, NO_SAFE_PLAN, FAILED = "bad input", "no safe plan", "failed"
#: The folder that holds once what a day's plans and pages have in common.
SHARED_FOLDER = "common"
#: When a day starts, unless the user says.
DAY_START = time(7, 0)
_SECONDS_PER_DAY = 24 * 3600


@dataclass(frozen=True)
class LiftDetails:
    """What a lift sheet says of a lift, beyond its plan.

    Attributes:
        rigging_mass: The part in kg of the load's mass that is its rigging, or 0 if not known.
        rig_time, unrig_time: The riggers' seconds before and after the motion.
        revision: A digest of the lift's row and site, which tells an old printout from a new one.
        unchecked: What a schedule leaves unchecked, beyond what the plan lists.
    """

    id: str = ""
    description: str = ""
    rigging_mass: float = 0.0
    rig_time: float = 0.0
    unrig_time: float = 0.0
    revision: str = ""
    unchecked: tuple[str, ...] = ()


@dataclass(frozen=True)
class SharedParts:
    """Where a plan's files find the scripts and the triangles that a whole day shares.

    Attributes:
        folder: The way from the plan's folder to the shared one.
        parts: For each of the site's models, the digests of the parts that it is joined from.
    """

    folder: str
    parts: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True, eq=False)
class Placement:
    """A load as it stands once it has been set down.

    Attributes:
        point: The middle of its box's underside, in m in the site's frame.
        heading: The direction of its length, in rad from the site's +x.
        size: Its box's length, width and height in m.
        outline: Its corners from above in m, about the box's centre and with x along its length.
        body: Its triangles.
    """

    point: Point
    heading: float
    size: Point
    outline: Polygon
    body: Model


@dataclass(frozen=True, eq=False)
class Task:
    """A load, the `pick` point of its underside in the site's frame, and where it is to stand.

    Attributes:
        source: The index of the row above whose load it picks up again, or None.
        notes: Warnings that its plan is to carry.
    """

    pick: Point
    placement: Placement
    options: Options
    source: int | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class ScheduleRow:
    """One row of a schedule.

    Attributes:
        task: What it asks for, or the error in it.
        element: The IFC GlobalId that it names, or "".
        folder: The name of its plan's folder, or "" if it has no id of its own.
        line: Where it stands in its file, such as "line 7".
    """

    details: LiftDetails
    task: Task | InputError
    element: str = ""
    folder: str = ""
    line: str = ""


@dataclass(frozen=True)
class Figures:
    """The figures by which a lift is judged on site. One that cannot be known is None.

    Attributes:
        duration: Of the motion, in s.
        energy: What the drives draw, in kWh.
        weight: The mass below the hook in kg.
        greatest_radius: Of the load from the slewing axis, with swing and lean, in m.
        utilisation: The greatest share of the load chart's capacity that is used.
        highest_wind: The highest mean wind in which the plan holds, in m/s.
        least_clearance: The least gap in m of load, rope or crane to a zone, a model or the mast,
            leaving out the load's neighbours straight above the pick and the set point.
    """

    duration: float
    energy: float | None
    weight: float | None
    greatest_radius: float
    utilisation: float | None
    highest_wind: float | None
    least_clearance: float | None

    @classmethod
    def total(cls, lifts: Sequence[Figures], returns: Sequence[Figures] = ()) -> Figures | None:
        """Sum duration, energy and weight, and take the worst of each other figure.

        Energy and clearance take in the `returns`. Energy, weight and wind are unknown if they are
        for any one lift. Without a lift there is no total.
        """
        if not lifts:
            return None
        motions = [*lifts, *returns]
        utilisations = [each.utilisation for each in lifts if each.utilisation is not None]
        gaps = [each.least_clearance for each in motions if each.least_clearance is not None]
        return cls(
            duration=sum(each.duration for each in lifts),
            energy=_of_all(sum, [each.energy for each in motions]),
            weight=_of_all(sum, [each.weight for each in lifts]),
            greatest_radius=max(each.greatest_radius for each in lifts),
            utilisation=max(utilisations, default=None),
            highest_wind=_of_all(min, [each.highest_wind for each in lifts]),
            least_clearance=min(gaps, default=None),
        )


@dataclass(frozen=True, eq=False)
class ScheduledLift:
    """What became of one row of a schedule.

    Attributes:
        status: "planned", "skipped" if an earlier run's plan still holds, "bad input",
            "no safe plan" or "failed".
        reason: Why it has no plan, or why its return has none.
        remedy: What would give it a plan, in numbers, if that is known.
        notes: Its plan's warnings, or else which lifts were planned without it.
        folder: Where its plan or the picture of its refusal is, or None if it has neither.
        start, end: When its rigging begins and its unrigging ends, in s from the start of the day.
            None without a plan.
        planned_without: The ids of the rows above it whose loads are not in place.
        figures: Those of its plan.
        return_figures: Those of the empty hook's way from it to the next planned lift.
        return_status: The status of that return, or "" if there is none to make.
        revision: That on its sheet.
        picture: The file that shows why it or its return was refused, or None.
        track: Some positions of its load on the way, in m in `crane_base`.
    """

    row: ScheduleRow
    status: str
    reason: str = ""
    remedy: str = ""
    notes: tuple[str, ...] = ()
    folder: Path | None = None
    start: float | None = None
    end: float | None = None
    planned_without: tuple[str, ...] = ()
    figures: Figures | None = None
    return_figures: Figures | None = None
    return_status: str = ""
    revision: str = ""
    picture: Path | None = None
    track: tuple[Point, ...] = ()

    @property
    def id(self) -> str:
        """The id in its row."""
        return self.row.details.id

    @property
    def message(self) -> str:
        """Its reason, its remedy and its notes."""
        return "; ".join(filter(None, (self.reason, self.remedy, *self.notes)))

    @property
    def return_time(self) -> float:
        """The seconds that the empty return takes."""
        return self.return_figures.duration if self.return_figures else 0.0

    @property
    def cycle_time(self) -> float | None:
        """The seconds from its start to that of the next lift."""
        if self.start is None or self.end is None:
            return None
        return self.end - self.start + self.return_time

    @property
    def cycle_figures(self) -> Figures | None:
        """Its figures, with the energy of its return added."""
        if self.figures and self.figures.energy and self.return_figures:
            energy = self.figures.energy + (self.return_figures.energy or 0.0)
            return replace(self.figures, energy=energy)
        return self.figures


@dataclass(frozen=True, eq=False)
class Schedule:
    """A planned day. Get one from `plan_schedule`.

    Attributes:
        lifts: One for each row, in the rows' order.
        start: The time of day at which the first lift's rigging begins.
        notes: Warnings that concern the whole day.
    """

    lifts: tuple[ScheduledLift, ...]
    start: time
    notes: tuple[str, ...] = ()

    @property
    def planned(self) -> list[ScheduledLift]:
        """The lifts that have a verified plan."""
        return [each for each in self.lifts if each.figures]

    @property
    def duration(self) -> float:
        """The seconds from the first lift's start to the last one's end."""
        return max((each.end or 0.0 for each in self.lifts), default=0.0)

    @property
    def totals(self) -> Figures | None:
        """The `Figures.total` of the planned lifts and their returns."""
        lifts = [each.figures for each in self.lifts if each.figures]
        returns = [each.return_figures for each in self.lifts if each.return_figures]
        return Figures.total(lifts, returns)

    @property
    def lifts_by_note(self) -> dict[str, str]:
        """Each warning of some planned lifts, but not of the whole day, with their ids."""
        ids: dict[str, list[str]] = {}
        for lift in self.planned:
            for note in (each for each in lift.notes if each not in self.notes):
                ids.setdefault(note, []).append(lift.id)
        return {note: listed(names) for note, names in ids.items()}

    @property
    def start_seconds(self) -> int:
        """The seconds from midnight to `start`."""
        return 3600 * self.start.hour + 60 * self.start.minute + self.start.second

    def clock(self, elapsed: float, *, with_seconds: bool = True) -> str:
        """Give the time of day so many seconds after the start, such as "01:10:00 +1 d"."""
        days, seconds = divmod(self.start_seconds + round(elapsed), _SECONDS_PER_DAY)
        text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
        return text + f":{seconds % 60:02}" * with_seconds + f" +{days} d" * (days > 0)


def _of_all(combined: Callable[[list[float]], float], values: list[float | None]) -> float | None:
    known = [each for each in values if each is not None]
    return combined(known) if len(known) == len(values) else None
