"""Reads the joint scalings from a ROS parameter file.

The launch file needs them for the URDF, which it makes before any node has started.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.scaling import JointScaling, scalings_of

# In a node's name, "*" stands for one token and "**" for any number of them.
_WILDCARDS = {"*": r"/\w+", "**": r"(/\w+)*"}


def read_scalings(file: str | Path, namespace: str = "") -> tuple[JointScaling, ...]:
    """Give the joint scalings that a parameter file sets for the planner node in a namespace."""
    try:
        # Every value stays text, because PyYAML and ROS disagree on whether 1e-3 is a number.
        document = yaml.load(Path(file).read_bytes(), yaml.BaseLoader)
    except (OSError, yaml.YAMLError) as error:
        raise OptionError(f"the parameter file {file} cannot be read: {error}") from None
    node = "".join(f"/{token}" for token in _tokens(f"{namespace}/crane_trajectory_planner"))
    values: dict[str, object] = {}
    for pattern, parameters in _sections(document, ""):
        if re.fullmatch(pattern, node):
            values |= {name: _number_or_text(value) for name, value in parameters.items()}
    return scalings_of(values)


def _sections(entry: Any, pattern: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Give each block of parameters, with a regular expression for the nodes it applies to."""
    for key, inner in entry.items() if isinstance(entry, dict) else ():
        if key == "ros__parameters" and isinstance(inner, dict):
            yield pattern, inner
        else:
            parts = (_WILDCARDS.get(token, f"/{re.escape(token)}") for token in _tokens(key))
            yield from _sections(inner, pattern + "".join(parts))


def _tokens(name: str) -> list[str]:
    return [token for token in name.split("/") if token]


def _number_or_text(value: Any) -> object:
    try:
        return float(value)
    except (TypeError, ValueError):
        return str(value)
