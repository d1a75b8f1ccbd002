"""Writes a calibrated crane as its original file with other figures, so that its units stay."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import yaml

from crane_trajectory_planner.errors import printable
from crane_trajectory_planner.files.crane import crane_data, crane_from
from crane_trajectory_planner.files.document import Entry
from crane_trajectory_planner.model.crane import Crane

_LINE_WIDTH = 100


class _Dumper(yaml.SafeDumper):
    """Writes 9.81 without quotation marks, although a document holds it as text."""

    yaml_implicit_resolvers = {  # noqa: RUF012 (PyYAML's own attribute)
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith(":null")]
        for first, resolvers in yaml.SafeDumper.yaml_implicit_resolvers.items()
    }


def calibrated_yaml(original: Entry, calibrated: Crane, comments: Sequence[str]) -> str:
    """Give the text of a file that reads as `calibrated`, under lines of `comments`.

    Changed figures are in SI. Aliases are written out, since they may no longer be alike.
    """
    document = _plain(original)
    _update(document, crane_data(crane_from(original)), crane_data(calibrated))
    # A crane without a name would be named after its new file.
    document = {"name": calibrated.name} | document
    text = yaml.dump(
        document,
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=_LINE_WIDTH,
    )
    return "".join(f"# {printable(line)}".rstrip() + "\n" for line in comments) + text


def _plain(entry: Entry) -> Any:
    if isinstance(entry.value, dict):
        return {key: _plain(each) for key, each in entry.value.items() if each.value is not None}
    return [_plain(each) for each in entry.value] if isinstance(entry.value, list) else entry.value


def _update(document: dict[str, Any], old: dict[str, Any], new: dict[str, Any]) -> None:
    """Put each value of `new` that differs from that of `old` into `document`."""
    for key, value in new.items():
        if value == old[key]:
            continue
        if isinstance(value, dict):
            _update(document[key], old[key], value)
        else:
            document[key] = list(map(str, value)) if isinstance(value, tuple) else str(value)
