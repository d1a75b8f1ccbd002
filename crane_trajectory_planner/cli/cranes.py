"""`crane-plan cranes`: list the built-in cranes, or print the file of one."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.cli.console import DONE, aligned_columns, print_lines, write_stdout
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.crane import built_in_cranes, read_crane
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.values import suggestion
from crane_trajectory_planner.report.tables import drive_rows


def run(arguments: Namespace) -> int:
    files = built_in_cranes()
    if arguments.name is None:
        header = ["name", "radius (m)", "jib height (m)", "capacity (t)", "at the tip (t)"]
        rows = [_row(read_crane(file)) for file in files.values()]
        print_lines(*aligned_columns([[*header, "flexibility and drives"], *rows], "<>>>><"))
    elif arguments.name in files:
        write_stdout(files[arguments.name].read_text(encoding="utf-8"))
    else:
        hint = suggestion(arguments.name, files)
        raise InputError(f"there is no built-in crane {quoted(arguments.name)}: {hint}")
    return DONE


def _row(crane: Crane) -> list[str]:
    chart = crane.load_chart
    capacities = [f"{chart.rows[end][1] / 1000:g}" if chart else "-" for end in (0, -1)]
    range_ends = np.transpose([axis.range or (0.0, 0.0) for axis in crane.axes])
    radii = " to ".join(f"{end:g}" for end in sorted(kinematics_of(crane).radius(range_ends)))
    return [
        crane.name,
        radii,
        f"{crane.jib_height:g}",
        *capacities,
        "; ".join(_imperfections(crane)),
    ]


def _imperfections(crane: Crane) -> Iterator[str]:
    """Name what flexes, and each drive that is late or has a dead band."""
    if flexibility := crane.flexibility:
        modes = {"twist": flexibility.twist, "pitch": flexibility.pitch}
        yield from (f"{name} {mode.frequency:g} Hz" for name, mode in modes.items() if mode)
        if flexibility.rope:
            yield "rope stretch"
    yield from (f"{name.lower()}: {figures}" for name, figures in drive_rows(crane))
