"""crane-plan cranes."""

from __future__ import annotations

from argparse import Namespace

from crane_trajectory_planner.cli.console import DONE, columns, say, write
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.crane import built_in_cranes, read_crane
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.values import suggestion


def run(given: Namespace) -> int:
    files = built_in_cranes()
    if given.name is None:
        header = ["name", "radius (m)", "jib height (m)", "capacity (t)", "at the tip (t)"]
        say(*columns([header, *(_row(read_crane(file)) for file in files.values())], "<>>>>"))
    elif given.name in files:
        write(files[given.name].read_text(encoding="utf-8"))
    else:
        hint = suggestion(given.name, files)
        raise InputError(f"there is no built-in crane {quoted(given.name)}: {hint}")
    return DONE


def _row(crane: Crane) -> list[str]:
    chart = crane.load_chart
    capacities = [f"{chart.rows[end][1] / 1000:g}" if chart else "-" for end in (0, -1)]
    radii = " to ".join(f"{end:g}" for end in crane.trolley.range or ())
    return [crane.name, radii, f"{crane.jib_height:g}", *capacities]
