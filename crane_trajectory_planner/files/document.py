"""Values of a YAML or JSON document that know where they stand, read into the model's types."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.text import quoted, split_quantity, yes_or_no
from crane_trajectory_planner.files.units import Dimension
from crane_trajectory_planner.model.values import suggestion

T = TypeVar("T")
Reader = Callable[["Entry"], Any]
_COMMA_HINT = "inside [ ] or { } a comma separates values, so write decimals with a point"


@dataclasses.dataclass(frozen=True)
class Entry:
    """A scalar's text, None, or further entries; `name` is the dotted way to it."""

    value: str | list[Entry] | dict[str, Entry] | None
    source: str
    line: int | None = None
    name: str = ""

    @classmethod
    def of(cls, data: Any, source: str) -> Entry:
        """Wrap what `json.loads` gave."""
        if isinstance(data, dict):
            return cls({key: cls.of(each, source) for key, each in data.items()}, source)
        if isinstance(data, list):
            return cls([cls.of(each, source) for each in data], source)
        return cls(None if data is None else str(data), source)

    def error(self, message: str) -> InputError:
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
        # In [10, 200 ft] the unit was probably meant for both, which a zero does not mind.
        bare = [value for value, has in zip(values, with_unit, strict=True) if not has]
        if len(set(dimensions)) == 1 and any(with_unit) and any(bare):
            raise self.error(f"{self.name} has a unit on some values only; give each its unit")
        return values

    def keys(self, known: Collection[str], required: Collection[str] = ()) -> dict[str, Entry]:
        """Give a mapping's entries, without those that are null."""
        if not isinstance(self.value, dict):
            raise self.error(f"{self.name or 'the file'} must hold keys: {', '.join(known)}")
        for key, entry in self.value.items():
            if key not in known:
                hint = _COMMA_HINT if key[:1].isdigit() else suggestion(key[:60], known)
                raise entry.error(f"unknown key {quoted(self._child(entry, key).name)}: {hint}")
        given = {key: self._child(e, key) for key, e in self.value.items() if e.value is not None}
        for key in required:
            if key not in given:
                raise self.error(f"{self._child(self, key).name} is missing")
        return given

    def record(self, kind: type[T], readers: Mapping[str, Reader], **defaults: Any) -> T:
        """Build the dataclass `kind` from a mapping that has a key for each of `readers`."""
        required = [
            field.name
            for field in dataclasses.fields(kind)  # type: ignore[arg-type]
            if field.default is dataclasses.MISSING and field.name not in defaults
        ]
        values = {key: readers[key](entry) for key, entry in self.keys(readers, required).items()}
        with self.blamed():
            return kind(**defaults | values)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Add the file and the line to what the model finds wrong with this entry's values."""
        try:
            yield
        except InputError as error:
            raise self._named_by(str(error)).error(str(error)) from None

    def _child(self, entry: Entry, key: str) -> Entry:
        return dataclasses.replace(entry, name=f"{self.name}.{key}" if self.name else key)

    def _named_by(self, message: str) -> Entry:
        """Find the entry that a message of the model starts by naming."""
        entry = self
        for key in re.split(r"[^\w.]", message, maxsplit=1)[0].split("."):
            if isinstance(entry.value, dict):
                entry = entry.value.get(key, entry)
        return entry


def quantity(dimension: Dimension) -> Reader:
    return lambda entry: entry.quantity(dimension)


def quantities(*dimensions: Dimension) -> Reader:
    return lambda entry: entry.quantities(*dimensions)


def list_of(reader: Reader) -> Reader:
    return lambda entry: tuple(reader(item) for item in entry.items())


def record(kind: type, **readers: Reader) -> Reader:
    return lambda entry: entry.record(kind, readers)
