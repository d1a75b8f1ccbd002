"""`crane-plan plan`: plan and verify a lift."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from crane_trajectory_planner.cli.console import DONE, print_diagnostic, print_lines, progress_bar
from crane_trajectory_planner.cli.flags import options_from
from crane_trajectory_planner.cli.tables import plan_lines
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import read_crane, read_path, write_plan
from crane_trajectory_planner.files.folder import require_writable
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.planning import plan_lift


def run(arguments: Namespace) -> int:
    path = read_path(arguments.path, unwrap=arguments.unwrap)
    crane, options = read_crane(arguments.crane), options_from(arguments)
    if arguments.out:
        require_writable(arguments.out)
    with progress_bar("Planning") as progress:
        plan = plan_lift(path, crane, options, progress=progress)
    write_and_print(plan, arguments.out, report=arguments.report)
    return DONE


def require_new_folder(out: Path, plan: Path, result: str) -> None:
    """Refuse to write a `result` into a folder that cannot take it, or that holds its plan."""
    require_writable(out)
    if out.resolve() == plan.resolve():
        raise InputError(f"{result} would replace the plan in {plan}; choose another --out")


def write_and_print(plan: Plan, out: Path | None, *, report: bool) -> None:
    """Write a plan and then print it. In this order, a closed pipe cannot cost the files."""
    if out:
        write_plan(plan, out, report=report)
    print_plan(plan, out)


def print_plan(plan: Plan, out: Path | None) -> None:
    """Print a plan's warnings and tables, and where it has been written."""
    for note in plan.notes:
        print_diagnostic("warning", note)
    print_lines(*plan_lines(plan), f"Written to {out}" if out else "Not saved; --out DIR saves it.")
