"""`crane-plan route`: find the quickest way between two points, and plan and verify it."""

from __future__ import annotations

from argparse import Namespace

from crane_trajectory_planner.cli.console import DONE, print_diagnostic, progress_bar
from crane_trajectory_planner.cli.flags import options_from
from crane_trajectory_planner.cli.plan import print_plan
from crane_trajectory_planner.errors import PathError, UnsafeError
from crane_trajectory_planner.files import read_crane
from crane_trajectory_planner.files.folder import require_writable, write_files
from crane_trajectory_planner.files.path import path_csv
from crane_trajectory_planner.files.plan import (
    PATH_FILE,
    PICTURE_FILE,
    PLAN_FILE,
    details_for,
    plan_files,
)
from crane_trajectory_planner.planning import plan_route


def run(arguments: Namespace) -> int:
    pick, place, out = arguments.pick, arguments.place, arguments.out
    crane, options = read_crane(arguments.crane), options_from(arguments)
    if out:
        require_writable(out)
    try:
        with progress_bar("Planning") as progress:
            plan = plan_route(pick, place, crane, options, progress=progress)
    except (UnsafeError, PathError) as error:
        if out:
            from crane_trajectory_planner.report.no_route import no_route_picture

            write_files(out, {PICTURE_FILE: no_route_picture(pick, place, crane, options, error)})
            print_diagnostic("note", f"{out / PICTURE_FILE} shows why there is no route")
            if (out / PLAN_FILE).exists():
                print_diagnostic(
                    "warning", f"the plan in {out} is an earlier one, and is unchanged"
                )
        raise
    if out:
        of_route = {PICTURE_FILE: None, PATH_FILE: path_csv(plan.path)}
        write_files(out, of_route | plan_files(plan, details_for(out), report=arguments.report))
    print_plan(plan, out)
    return DONE
