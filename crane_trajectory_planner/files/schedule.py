"""A schedule: a row for each of a day's lifts. A row that is invalid fails only itself."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import schedule_columns as columns
from crane_trajectory_planner.files.header import Column
from crane_trajectory_planner.files.models.mesh import MAX_COORDINATE
from crane_trajectory_planner.files.names import folder_name, name_key
from crane_trajectory_planner.files.notes import note, redirect_notes
from crane_trajectory_planner.files.sheet import Cell
from crane_trajectory_planner.files.table import HeaderError, Table
from crane_trajectory_planner.files.table_file import read_table
from crane_trajectory_planner.files.text import FileName, quoted
from crane_trajectory_planner.files.units import ANGLE, AREA, SPEED, Words
from crane_trajectory_planner.files.unused_columns import report_unused_columns
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.schedule import (
    SHARED_FOLDER,
    LiftDetails,
    Placement,
    Point,
    ScheduleRow,
    Task,
)
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import require_between
from crane_trajectory_planner.planning.schedule.placements import Elements, box_placement, named

#: Many weeks of one crane's work. Each plan lists all earlier loads, so the lists grow as rows^2.
MAX_ROWS = 2000
#: In characters. More would not fit on a lift sheet.
MAX_ID_LENGTH, MAX_DESCRIPTION_LENGTH = 200, 1000
#: The files of a whole day. No lift's folder may have their names.
SUMMARY_FILE, INDEX_FILE = "schedule.csv", "index.html"

_EXAMPLE = (
    "id,from_x_m,from_y_m,from_z_m,to_x_m,to_y_m,to_z_m,load_mass_kg,"
    "load_length_m,load_width_m,load_height_m,sling_length_m"
)
# An unknown column of numbers with one of these words could bear on safety, so it is refused.
_SAFETY_WORDS = {"wind", "gust", "area", "sail", "drag", "sling", "slings", "rigging", "size"}
_SAFETY_WORDS |= {"heading", "bearing", "rotation", "orientation", "azimuth", "yaw", "angle"}
_SAFETY_WORDS |= {"direction", "depth", "gear", "tackle", "spreader", "factor"}
# So is one whose header ends in a unit of these.
_SAFETY_DIMENSIONS = (SPEED, ANGLE, AREA)
_REMEDY = "give it the name and the unit of one of a schedule's columns, or else delete it"
_LONGEST_RIGGING = 24 * 3600.0  # s
# In m and rad. A row may differ this much from the model, or from an earlier row of its load.
_SAME_LENGTH, _SAME_HEADING = 0.05, math.radians(1)


def read_schedule(file: FileName, options: Options) -> list[ScheduleRow]:
    """Read the rows in their order. `options` give the site, and whatever a row leaves empty."""
    table = read_table(file, columns.COLUMNS, _EXAMPLE, MAX_ROWS)
    _require_columns(table, options)
    unused: list[str] = []
    with redirect_notes(unused.append):
        report_unused_columns(table, table.found, _REMEDY, _may_bear_on_safety)
    for message in unused:
        note(message)
    # Whoever signs a lift's sheet is to see these too.
    notes = tuple(f"the schedule's{each.removeprefix(table.sheet.source + ':')}" for each in unused)
    if not table.rows:
        raise table.header_error("the schedule is empty: no lift follows the header")
    untimed = [
        each.name for each in (columns.RIG_TIME, columns.UNRIG_TIME) if each not in table.found
    ]
    if untimed:
        note(f"{table.sheet.source} has no {' or '.join(untimed)}, so that takes no time")
    elements, first_lines = Elements(options.site or OPEN_SITE), dict[tuple[Column, str], int]()
    rows: list[ScheduleRow] = []
    for line, cells in table.rows:
        rows.append(
            _RowReader(table, line, cells, options, elements, first_lines, rows, notes).row()
        )
    return rows


def _may_bear_on_safety(header: Words) -> bool:
    endings = (header[-count:] for count in (1, 2, 3))
    has_unit = any(each.unit(ending) for ending in endings for each in _SAFETY_DIMENSIONS)
    return has_unit or not _SAFETY_WORDS.isdisjoint(header)


def _require_columns(table: Table, options: Options) -> None:
    """Refuse a header without a column that neither an element nor the options stand in for."""
    required, load = [columns.ID, *columns.PICK], options.load
    if columns.ELEMENT not in table.found:
        required += columns.PLACE + (() if load.size else columns.SIZE)
    required += [columns.WEIGHT] * (not load.mass) + [columns.SLINGS] * (not load.sling_length)
    table.require(required, f"a schedule's header is like {_EXAMPLE}")
    table.refuse_lookalikes(columns.NUMERIC)


@dataclass(frozen=True)
class _RowReader:
    """Reads one row of a table.

    Attributes:
        first_lines: The line that first gave each id and each element.
        above: The rows that have been read.
        notes: Warnings that every lift's plan is to carry.
    """

    table: Table
    line: int
    cells: list[Cell]
    options: Options
    elements: Elements
    first_lines: dict[tuple[Column, str], int]
    above: Sequence[ScheduleRow]
    notes: tuple[str, ...]

    def row(self) -> ScheduleRow:
        identifier, description, element = (
            " ".join(unicodedata.normalize("NFC", self.table.text(self.cells, each)).split())
            for each in (columns.ID, columns.DESCRIPTION, columns.ELEMENT)
        )
        element = "" if element == "-" else element
        details = LiftDetails(identifier[:MAX_ID_LENGTH], description[:MAX_DESCRIPTION_LENGTH])
        sheet = self.table.sheet
        folder, line = "", f"{sheet.row_noun} {self.line}"
        try:
            self._require_own_id(identifier)
            folder = folder_name(identifier, (SUMMARY_FILE, INDEX_FILE, SHARED_FOLDER))
            self._require_short(columns.DESCRIPTION, description, MAX_DESCRIPTION_LENGTH)
            if element:
                self._require_first(columns.ELEMENT, element, "set it down in one row only")
            details = replace(
                details,
                rigging_mass=self._number(columns.RIGGING_MASS, 0, math.inf, "kg") or 0.0,
                rig_time=self._time(columns.RIG_TIME),
                unrig_time=self._time(columns.UNRIG_TIME),
            )
            return ScheduleRow(details, self._task(details, element), element, folder, line)
        except HeaderError:
            raise
        except InputError as error:
            # The table's own errors have their place already.
            message = str(error).removeprefix(str(sheet.error(self.line, "")))
            return ScheduleRow(details, sheet.error(self.line, message), element, folder, line)

    def _require_own_id(self, identifier: str) -> None:
        if not identifier:
            raise InputError("this lift has no id; give it one")
        self._require_short(columns.ID, identifier, MAX_ID_LENGTH)
        remedy = "give this lift an id of its own, which differs by more than letter case"
        self._require_first(columns.ID, identifier, remedy)

    def _require_first(self, column: Column, text: str, remedy: str) -> None:
        key = column, name_key(text) if column is columns.ID else text
        if (first := self.first_lines.setdefault(key, self.line)) != self.line:
            noun = self.table.sheet.row_noun
            raise InputError(
                f"the {column.name} {quoted(text)} is repeated from {noun} {first}; {remedy}"
            )

    @staticmethod
    def _require_short(column: Column, text: str, most: int) -> None:
        if len(text) > most:
            raise InputError(f"the {column.name} has {len(text)} characters; shorten it to {most}")

    def _task(self, details: LiftDetails, element: str) -> Task:
        pick = self._three(columns.PICK, "the pick point")
        given = {column.name: self._number(column) for column in columns.OPTIONS}
        values: dict[str, object] = {name: each for name, each in given.items() if each is not None}
        for column in (columns.FROM_HEADING, columns.TO_HEADING):
            if (heading := given[column.name]) is not None:
                values[column.name] = math.remainder(heading, math.tau)
        if columns.SLINGS.name not in values and not self.options.load.sling_length:
            raise self._missing(columns.SLINGS, "the slings' length")
        options = self.options.updated(
            values | {"load_mass": self._weight() + details.rigging_mass}
        )
        name = f"lift {quoted(details.id)}"
        if element:
            placement = named(self._element(element), name)
        else:
            size = self._size()
            # This refuses a size that is out of range, before a box is built from it.
            options = options.updated({"load_size": size})
            place = self._three(columns.PLACE, "the set point")
            pose = (options.site or OPEN_SITE).crane_pose
            placement = box_placement(place, options.to_heading, size, name, pose)
        of_placement = {"load_size": placement.size, "to_heading": placement.heading}
        return self._with_source(
            Task(pick, placement, options.updated(of_placement), notes=self.notes)
        )

    def _with_source(self, task: Task) -> Task:
        """If a row above has set this load down at the pick point, pick it up as it stands there.

        In a stack of thin loads, that is the nearest one alone, and of several there the last.
        """
        alike = {
            index: row.task
            for index, row in enumerate(self.above)
            if isinstance(row.task, Task)
            and math.dist(row.task.placement.size, task.placement.size) <= _SAME_LENGTH
        }
        distances = {n: math.dist(alike[n].placement.point, task.pick) for n in reversed(alike)}
        nearest = min(distances, key=distances.__getitem__, default=None)
        if nearest is None or distances[nearest] > _SAME_LENGTH:
            return task
        earlier, source = alike[nearest], self.above[nearest].details
        heading, notes = earlier.placement.heading, task.notes
        self._require_heading(columns.FROM_HEADING, heading, f"lift {quoted(source.id)}")
        # A skip may well have been emptied or filled meanwhile, so another weight is no error.
        weight = (earlier.options.load.mass or 0.0) - source.rigging_mass
        if not math.isclose(weight, self._weight()):
            notes += (f"this load weighed {weight:g} kg when lift {quoted(source.id)} set it down",)
        options = replace(task.options, from_heading=heading)
        return replace(task, options=options, source=nearest, notes=notes)

    def _time(self, column: Column) -> float:
        if ":" in (text := self.table.text(self.cells, column)):
            raise InputError(
                f"{quoted(text)} under {self._label(column)} may be hours or minutes; "
                "write it as a plain number"
            )
        return self._number(column, 0, _LONGEST_RIGGING, "s") or 0.0

    def _weight(self) -> float:
        """Give the load's mass. The options' stands in for a missing column, not an empty cell."""
        has_column = columns.WEIGHT in self.table.found
        weight = self._number(columns.WEIGHT) if has_column else self.options.load.mass
        if weight is None:
            raise self._missing(columns.WEIGHT, "the weight")
        if weight <= 0:
            raise InputError(f"the weight is {weight:g} kg; give the load's true weight")
        return weight

    def _size(self) -> Point:
        is_empty = all(self._number(column) is None for column in columns.SIZE)
        if is_empty and (size := self.options.load.size):
            return size
        return self._three(columns.SIZE, "the load's size")

    def _element(self, identifier: str) -> Placement:
        """Give an element's placement, and refuse a row that says something else of it."""
        try:
            placement = self.elements.placement(identifier)
        except InputError as error:
            raise InputError(f"the element {quoted(identifier)} {error}") from None
        stated = (*placement.point, *placement.size)
        for column, value in zip((*columns.PLACE, *columns.SIZE), stated, strict=True):
            if (own := self._number(column)) is not None and abs(own - value) > _SAME_LENGTH:
                raise self._contradiction(column, f"{own:.3f} m", "the model", f"{value:.3f} m")
        self._require_heading(columns.TO_HEADING, placement.heading, "the model")
        return placement

    def _require_heading(self, column: Column, known: float, source: str) -> None:
        own = self._number(column)
        if own is not None and abs(math.remainder(own - known, math.pi)) > _SAME_HEADING:
            stated, true = (f"{math.degrees(each):.1f} deg" for each in (own, known))
            raise self._contradiction(column, stated, source, true)

    def _three(self, of: Sequence[Column], what: str) -> Point:
        values = []
        for column in of:
            if (value := self._number(column, -MAX_COORDINATE, MAX_COORDINATE, "m")) is None:
                raise self._missing(column, what)
            values.append(value)
        first, second, third = values
        return first, second, third

    def _number(
        self, column: Column, lowest: float = -math.inf, highest: float = math.inf, unit: str = ""
    ) -> float | None:
        value = self.table.optional_number(column, self.line, self.cells)
        if value is None:
            return None
        return require_between(self._label(column), value, lowest, highest, unit=unit) + 0.0

    def _label(self, column: Column) -> str:
        heading = self.table.found.get(column)
        return heading.label if heading else f"a column '{column.name}'"

    def _missing(self, column: Column, what: str) -> InputError:
        return InputError(f"{what} is missing; fill in {self._label(column)}")

    def _contradiction(self, column: Column, own: str, source: str, known: str) -> InputError:
        return InputError(
            f"{self._label(column)} is {own}, and {source} has {known}; empty that cell to take "
            "the latter"
        )
