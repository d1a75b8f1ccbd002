"""crane-plan plan."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from crane_trajectory_planner.cli.console import DONE, complain, progress_bar, say
from crane_trajectory_planner.cli.flags import options_from
from crane_trajectory_planner.cli.tables import plan_lines
from crane_trajectory_planner.files import read_crane, read_path, write_plan
from crane_trajectory_planner.files.folder import require_writable
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.planning import plan_lift


def run(given: Namespace) -> int:
    path = read_path(given.path, unwrap=given.unwrap)
    crane, options = read_crane(given.crane), options_from(given)
    if given.out:
        require_writable(given.out)
    with progress_bar("Planning") as progress:
        plan = plan_lift(path, crane, options, progress=progress)
    deliver(plan, given.out, report=given.report)
    return DONE


def deliver(plan: Plan, out: Path | None, *, report: bool) -> None:
    """Write a plan and then print it, so that a closed pipe loses no file."""
    if out:
        write_plan(plan, out, report=report)
    for note in plan.notes:
        complain("warning", note)
    say(*plan_lines(plan), f"Written to {out}" if out else "Not saved; --out DIR saves it.")
