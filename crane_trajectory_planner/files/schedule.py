"""A schedule: a row for each of a day's lifts. A row that is invalid fails only itself."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import schedule_columns as columns
from crane_trajectory_planner.files.header import Column
from crane_trajectory_planner.files.models.mesh import MAX_COORDINATE
from crane_trajectory_planner.files.names import folder_name, name_key
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.sheet import Cell
from crane_trajectory_planner.files.table import HeaderError, Table
from crane_trajectory_planner.files.table_file import read_table
from crane_trajectory_planner.files.text import FileName, quoted
from crane_trajectory_planner.files.unused_columns import report_unused_columns
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.schedule import (
    SHARED_FOLDER,
    Brief,
    Placement,
    Point,
    Row,
    Task,
)
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import require_between
from crane_trajectory_planner.planning.schedule.placements import Elements, box_placement, named

#: Many weeks of one crane's work. Each plan names all loads before it, which bounds a day's size.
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
_REMEDY = "give it the name and the unit of one of a schedule's columns, or else delete it"
_LONGEST_RIGGING = 24 * 3600.0  # s
# In m and rad. What a row says of an element may differ from the model by this much.
_SAME_LENGTH, _SAME_HEADING = 0.05, math.radians(1)


def read_schedule(file: FileName, options: Options) -> list[Row]:
    """Read the rows in their order. `options` give the site, and whatever a row leaves empty."""
    table = read_table(file, columns.COLUMNS, _EXAMPLE, MAX_ROWS)
    _require_columns(table, options)
    report_unused_columns(
        table, table.found, _REMEDY, lambda name: not _SAFETY_WORDS.isdisjoint(name)
    )
    if not table.rows:
        raise table.header_error("the schedule is empty: no lift follows the header")
    untimed = [
        each.name for each in (columns.RIG_TIME, columns.UNRIG_TIME) if each not in table.found
    ]
    if untimed:
        note(f"{table.sheet.source} has no {' or '.join(untimed)}, so that takes no time")
    elements, first_lines = Elements(options.site or OPEN_SITE), dict[tuple[Column, str], int]()
    return [
        _RowReader(table, line, cells, options, elements, first_lines).row()
        for line, cells in table.rows
    ]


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
    """One row of a table. `first_lines` has the line that first gave each id and each element."""

    table: Table
    line: int
    cells: list[Cell]
    options: Options
    elements: Elements
    first_lines: dict[tuple[Column, str], int]

    def row(self) -> Row:
        identifier, description, element = (
            " ".join(self.table.text(self.cells, each).split())
            for each in (columns.ID, columns.DESCRIPTION, columns.ELEMENT)
        )
        element = "" if element == "-" else element
        brief = Brief(identifier[:MAX_ID_LENGTH], description[:MAX_DESCRIPTION_LENGTH])
        sheet = self.table.sheet
        folder, line = "", f"{sheet.row_noun} {self.line}"
        try:
            self._require_own_id(identifier)
            folder = folder_name(identifier, (SUMMARY_FILE, INDEX_FILE, SHARED_FOLDER))
            self._require_short(columns.DESCRIPTION, description, MAX_DESCRIPTION_LENGTH)
            if element:
                self._require_first(columns.ELEMENT, element, "set it down in one row only")
            brief = replace(
                brief,
                rigging_mass=self._number(columns.RIGGING_MASS, 0, math.inf, "kg") or 0.0,
                rig_time=self._number(columns.RIG_TIME, 0, _LONGEST_RIGGING, "s") or 0.0,
                unrig_time=self._number(columns.UNRIG_TIME, 0, _LONGEST_RIGGING, "s") or 0.0,
            )
            return Row(brief, self._task(brief, element), element, folder, line)
        except HeaderError:
            raise
        except InputError as error:
            # The table's own errors have their place already.
            message = str(error).removeprefix(str(sheet.error(self.line, "")))
            return Row(brief, sheet.error(self.line, message), element, folder, line)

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

    def _task(self, brief: Brief, element: str) -> Task:
        pick = self._three(columns.PICK, "the pick point")
        given = {column.name: self._number(column) for column in columns.OPTIONS}
        values: dict[str, object] = {name: each for name, each in given.items() if each is not None}
        for column in (columns.FROM_HEADING, columns.TO_HEADING):
            if (heading := given[column.name]) is not None:
                values[column.name] = math.remainder(heading, math.tau)
        if columns.SLINGS.name not in values and not self.options.load.sling_length:
            raise self._missing(columns.SLINGS, "the slings' length")
        options = self.options.updated(values | {"load_mass": self._weight() + brief.rigging_mass})
        name = f"lift {quoted(brief.id)}"
        if element:
            placement = named(self._element(element), name)
        else:
            options = options.updated({"load_size": self._size()})
            place = self._three(columns.PLACE, "the set point")
            pose = (options.site or OPEN_SITE).crane_pose
            placement = box_placement(place, options.to_heading, self._size(), name, pose)
        of_placement = {"load_size": placement.size, "to_heading": placement.heading}
        return Task(pick, placement, options.updated(of_placement))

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
                raise self._contradiction(column, f"{own:.3f} m", f"{value:.3f} m")
        own, value = self._number(columns.TO_HEADING), placement.heading
        if own is not None and abs(math.remainder(own - value, math.pi)) > _SAME_HEADING:
            headings = (f"{math.degrees(each):.1f} deg" for each in (own, value))
            raise self._contradiction(columns.TO_HEADING, *headings)
        return placement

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

    def _contradiction(self, column: Column, own: str, in_model: str) -> InputError:
        return InputError(
            f"{self._label(column)} is {own}, and the element's is {in_model}; "
            "empty that cell, so that the model gives the value"
        )
