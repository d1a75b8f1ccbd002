"""Crane files, and the cranes that are built in."""

from __future__ import annotations

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import units
from crane_trajectory_planner.files.document import (
    Entry,
    Reader,
    list_of,
    quantities,
    quantity,
    record,
)
from crane_trajectory_planner.files.text import FileName, quoted
from crane_trajectory_planner.files.yaml_file import read_yaml
from crane_trajectory_planner.model.crane import (
    AxisLimits,
    Crane,
    Drives,
    LoadChart,
    Outline,
    SwingLimits,
)
from crane_trajectory_planner.model.flexibility import Flexibility, Pitch, RopeStretch, Twist
from crane_trajectory_planner.model.values import AXES, suggestion


def _axis(
    position: units.Dimension,
    speed: units.Dimension,
    acceleration: units.Dimension,
    jerk: units.Dimension,
) -> Reader:
    """Make the reader of one axis, whose limits have these dimensions."""
    return record(
        AxisLimits,
        range=quantities(position, position),
        min_mean_speed=quantity(speed),
        max_speed=quantity(speed),
        max_acceleration=quantity(acceleration),
        max_jerk=quantity(jerk),
        speed_by_load=list_of(quantities(units.MASS, speed)),
        dead_time=quantity(units.TIME),
        lag=quantity(units.TIME),
        min_speed=quantity(speed),
    )


_MODE = {"frequency": quantity(units.FREQUENCY), "damping": quantity(units.RATIO)}
_FLEXIBILITY = record(
    Flexibility,
    twist=record(Twist, **_MODE, inertia=quantity(units.INERTIA)),
    pitch=record(
        Pitch,
        **_MODE,
        stiffness=quantity(units.ANGULAR_STIFFNESS),
        pivot_depth=quantity(units.LENGTH),
    ),
    rope=record(RopeStretch, stiffness=quantity(units.FORCE), damping=quantity(units.RATIO)),
    max_residual=quantity(units.LENGTH),
    tolerance=quantity(units.RATIO),
    max_uncertain_residual=quantity(units.LENGTH),
)
_KEYS: dict[str, Reader] = {
    "name": Entry.text,
    "source": Entry.text,
    "assumptions": list_of(Entry.text),
    "gravity": quantity(units.ACCELERATION),
    "jib_height": quantity(units.LENGTH),
    "ground_height": quantity(units.LENGTH),
    "hook_mass": quantity(units.MASS),
    "pendulum_offset": quantity(units.LENGTH),
    "max_wind_speed": quantity(units.SPEED),
    **{name: _axis(*each) for name, each in zip(AXES, units.AXIS_DIMENSIONS, strict=True)},
    "swing": record(
        SwingLimits,
        max_radial=quantity(units.ANGLE),
        max_tangential=quantity(units.ANGLE),
        max_residual=quantity(units.ANGLE),
        max_uncertain_residual=quantity(units.ANGLE),
        max_deflection=quantity(units.LENGTH),
        max_lean=quantity(units.ANGLE),
    ),
    "outline": record(Outline, **dict.fromkeys(asdict(Outline()), quantity(units.LENGTH))),
    "load_chart": record(
        LoadChart, includes_hook=Entry.flag, rows=list_of(quantities(units.LENGTH, units.MASS))
    ),
    "drives": record(
        Drives,
        slew_inertia=quantity(units.INERTIA),
        trolley_mass=quantity(units.MASS),
        efficiency=quantity(units.RATIO),
    ),
    "flexibility": _FLEXIBILITY,
}


def built_in_cranes() -> dict[str, Path]:
    """Give the file of each built-in crane, by name."""
    files = Path(__file__).with_name("cranes").glob("*.yaml")
    return dict(sorted((file.stem, file) for file in files))


def read_crane(name_or_file: FileName) -> Crane:
    """Read a crane.

    Args:
        name_or_file: A YAML crane file, or the name of a built-in crane, as `crane-plan cranes`
            lists them. An existing file takes precedence over a built-in crane of the same name.

    Raises:
        InputError: There is no such crane, or its file is invalid.
    """
    return crane_from(read_yaml(crane_file(name_or_file)))


def crane_file(name_or_file: FileName) -> str:
    """Give the file that `read_crane` reads, or raise InputError if there is none."""
    built_in, name = built_in_cranes(), os.fspath(name_or_file)
    if name in built_in and not os.path.isfile(name):  # noqa: PTH113 (never raises)
        name = str(built_in[name])
    elif not os.path.lexists(name):
        raise InputError(
            f"there is no crane file {name}, and no built-in crane {quoted(name)}: "
            f"{suggestion(name, built_in)}"
        )
    return name


def crane_from(entry: Entry) -> Crane:
    """Build a crane from a document. A crane without a name is named after its file."""
    return entry.record(Crane, _KEYS, name=Path(entry.source).stem)


def crane_data(crane: Crane) -> dict[str, Any]:
    """Convert a crane to the document that `crane_from` reads, in SI."""
    return asdict(crane)
