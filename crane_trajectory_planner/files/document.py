"""Converts a YAML or JSON document to the model's types, with file and line in every error."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.text import MAX_QUOTED, quoted, split_quantity, yes_or_no
from crane_trajectory_planner.files.units import Dimension
from crane_trajectory_planner.model.values import suggestion

T = TypeVar("T")
#: Converts an entry to a value of the model, or raises InputError.
Reader = Callable[["Entry"], Any]
_COMMA_HINT = "inside [ ] or { } a comma separates values, so write decimals with a point"


@dataclasses.dataclass(frozen=True)
class Entry:
    """One node of a document.

    Attributes:
        value: The text of a scalar, None for null, or the entries of a list or a mapping.
        source: The name of the file.
        line: The line on which the node starts, if the parser reports it.
        name: The dotted path of keys that leads to it, such as "slew.max_speed".
    """

    value: str | list[Entry] | dict[str, Entry] | None
    source: str
    line: int | None = None
    name: str = ""

    @classmethod
    def of(cls, data: Any, source: str) -> Entry:
        """Wrap the result of `json.loads`."""
        if isinstance(data, dict):
            return cls({key: cls.of(each, source) for key, each in data.items()}, source)
        if isinstance(data, list):
            return cls([cls.of(each, source) for each in data], source)
        return cls(None if data is None else str(data), source)

    def error(self, message: str) -> InputError:
        """Make an error that starts with the file and the line of this entry."""
        place = self.source if self.line is None else f"{self.source}, line {self.line}"
        return InputError(f"{place}: {message}")

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.error(f"{self.name} must be a single value")
        return self.value

    def flag(self) -> bool:
        answer = yes_or_no(self.text())
        if answer is None:
            raise self.error(f"{self.name} must be true or false, not {quoted(self.value)}")
        return answer

    def quantity(self, dimension: Dimension) -> float:
        """Read a number and its unit; without a unit it is SI."""
        text = self.text()
        try:
            return dimension.read(text, self.name)
        except InputError as error:
            raise self.error(str(error)) from None

    def items(self) -> list[Entry]:
        """Give the entries of a list, named by their positions from 1."""
        if not isinstance(self.value, list):
            raise self.error(f"{self.name} must be a list")
        return [self._child(each, str(number)) for number, each in enumerate(self.value, start=1)]

    def quantities(self, *dimensions: Dimension) -> tuple[float, ...]:
        """Read a list with one quantity of each dimension."""
        items = self.items()
        if len(items) != len(dimensions):
            hint = f"; {_COMMA_HINT}" * (len(items) > len(dimensions))
            raise self.error(f"{self.name} needs {len(dimensions)} values, not {len(items)}{hint}")
        with_unit = [bool(split_quantity(item.text())[1]) for item in items]
        values = tuple(item.quantity(each) for item, each in zip(items, dimensions, strict=True))
        # In [10, 200 ft] the unit was probably meant for both. A bare zero is the same in any unit.
        bare = [value for value, has in zip(values, with_unit, strict=True) if not has]
        if len(set(dimensions)) == 1 and any(with_unit) and any(bare):
            raise self.error(f"{self.name} has a unit on some values only; give each its unit")
        return values

    def keys(self, known: Collection[str], required: Collection[str] = ()) -> dict[str, Entry]:
        """Give a mapping's entries that are not null. Refuse unknown keys and missing ones.

        If `known` maps the keys to their readers, a missing quantity's error names its units.
        """
        if not isinstance(self.value, dict):
            raise self.error(f"{self.name or 'the file'} must hold keys: {', '.join(known)}")
        for key, entry in self.value.items():
            if key not in known:
                hint = _COMMA_HINT if key[:1].isdigit() else suggestion(key[:MAX_QUOTED], known)
                raise entry.error(f"unknown key {quoted(self._child(entry, key).name)}: {hint}")
        given = {key: self._child(e, key) for key, e in self.value.items() if e.value is not None}
        for key in required:
            if key not in given:
                reader = known[key] if isinstance(known, Mapping) else None
                hint = f"; {reader.dimension.remedy}" if isinstance(reader, _Quantity) else ""
                raise self.error(f"{self._child(self, key).name} is missing{hint}")
        return given

    def record(self, kind: type[T], readers: Mapping[str, Reader], **defaults: Any) -> T:
        """Build the dataclass `kind` from a mapping.

        `readers` converts each key to the field of that name. A key is required unless its field
        has a default, in the dataclass or in `defaults`.
        """
        required = [
            field.name
            for field in dataclasses.fields(kind)  # type: ignore[arg-type]
            if field.default is dataclasses.MISSING and field.name not in defaults
        ]
        values = {key: readers[key](entry) for key, entry in self.keys(readers, required).items()}
        with self.locating_errors():
            return kind(**defaults | values)

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Add the file and the line to any InputError that the block raises."""
        try:
            yield
        except InputError as error:
            raise self._named_by(str(error)).error(str(error)) from None

    def _child(self, entry: Entry, key: str) -> Entry:
        return dataclasses.replace(entry, name=f"{self.name}.{key}" if self.name else key)

    def _named_by(self, message: str) -> Entry:
        """Find the entry whose dotted name starts `message`, or the nearest one above it."""
        entry = self
        for key in re.split(r"[^\w.]", message, maxsplit=1)[0].split("."):
            if isinstance(entry.value, dict):
                entry = entry.value.get(key, entry)
        return entry


@dataclasses.dataclass(frozen=True)
class _Quantity:
    dimension: Dimension

    def __call__(self, entry: Entry) -> float:
        return entry.quantity(self.dimension)


def quantity(dimension: Dimension) -> Reader:
    """Make a reader of one number and its unit."""
    return _Quantity(dimension)


def quantities(*dimensions: Dimension) -> Reader:
    """Make a reader of a list with one quantity of each dimension."""
    return lambda entry: entry.quantities(*dimensions)


def list_of(reader: Reader) -> Reader:
    """Make a reader of a list of any length."""
    return lambda entry: tuple(reader(item) for item in entry.items())


def record(kind: type, **readers: Reader) -> Reader:
    """Make a reader of a mapping that builds the dataclass `kind`."""
    return lambda entry: entry.record(kind, readers)
