"""Reads YAML into entries, within limits on its size.

Scalars stay text, because YAML 1.1 would read 010 as octal, 1e3 as a string and `no` as false.
"""

from __future__ import annotations

from dataclasses import replace

import yaml

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.document import Entry
from crane_trajectory_planner.files.text import MEGABYTE, FileName, decoded, quoted, read_bytes

# These are far above real use. They bound the time and memory that a wrong file can cost.
MAX_YAML_BYTES = MEGABYTE
MAX_NESTING = 20
MAX_ALIASES = 1000
MAX_VALUES = 100_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("null", "Null", "NULL", "~")
_MERGE = "<<"


def read_yaml(file: FileName) -> Entry:
    """Read a file of one YAML document."""
    source = str(file)
    text = decoded(read_bytes(file, MAX_YAML_BYTES), source).replace("\u00a0", " ")
    try:
        documents = _Composer(text, source).documents()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        tabs = "; indent with spaces, not tabs" * ("\n\t" in text)
        raise Entry(None, source, line).error(f"not valid YAML: {error.problem}{tabs}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{source} is not valid YAML: {str(error).splitlines()[0]}") from None
    if not documents:
        raise InputError(f"{source} is empty")
    if len(documents) > 1:
        raise documents[1].error("a second document starts here; keep one to a file")
    return documents[0]


class _Composer:
    """Builds entries from the parser's events.

    It counts values as if each alias were expanded, so that nested aliases cannot exhaust memory.
    """

    def __init__(self, text: str, source: str) -> None:
        self._events = yaml.parse(text, _LOADER)
        self._source = source
        self._anchors: dict[str | None, tuple[Entry, int]] = {}
        self._values = self._aliases = 0

    def documents(self) -> list[Entry]:
        roots = (self._entry(e, 1) for e in self._events if isinstance(e, yaml.NodeEvent))
        return [root for root in roots if root.value]

    def _entry(self, event: yaml.NodeEvent, depth: int) -> Entry:
        entry = Entry(None, self._source, event.start_mark.line + 1 if event.start_mark else None)
        if depth > MAX_NESTING:
            raise entry.error(f"values are nested more than the limit of {MAX_NESTING} deep")
        if isinstance(event, yaml.AliasEvent):
            return self._aliased(event, entry)
        before = self._values
        self._count(1, entry)
        if isinstance(event, yaml.ScalarEvent):
            is_null = event.value in _NULLS and not event.style
            entry = replace(entry, value=None if is_null else event.value)
        else:
            items = []
            while isinstance(inner := next(self._events), yaml.NodeEvent):
                items.append(self._entry(inner, depth + 1))
            is_list = isinstance(event, yaml.SequenceStartEvent)
            entry = replace(entry, value=items if is_list else _mapping(items))
        self._anchors[event.anchor] = entry, self._values - before
        return entry

    def _aliased(self, event: yaml.AliasEvent, place: Entry) -> Entry:
        self._aliases += 1
        if self._aliases > MAX_ALIASES:
            raise place.error(f"there are more aliases than the limit of {MAX_ALIASES}")
        if event.anchor not in self._anchors:
            raise place.error(f"the alias {quoted(event.anchor)} needs a complete anchor above it")
        entry, size = self._anchors[event.anchor]
        self._count(size, place)
        return entry

    def _count(self, values: int, place: Entry) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise place.error(
                f"with aliases expanded, there are more values than the limit of {MAX_VALUES}"
            )


def _mapping(keys_and_values: list[Entry]) -> dict[str, Entry]:
    """Pair alternating keys and values, refuse duplicate keys, and apply any `<<` merge."""
    own: dict[str, Entry] = {}
    for key, entry in zip(keys_and_values[::2], keys_and_values[1::2], strict=True):
        if not isinstance(key.value, str):
            raise key.error("a key must be a plain name")
        if key.value in own:
            first = own[key.value].line
            raise key.error(f"{quoted(key.value)} is also given on line {first}; keep one of them")
        own[key.value] = replace(entry, line=key.line)
    merged = own.pop(_MERGE, None)
    if merged is not None:
        for base in merged.value if isinstance(merged.value, list) else [merged]:
            if not isinstance(base.value, dict):
                raise merged.error(f"{_MERGE} can only merge keys")
            own = base.value | own
    return own
