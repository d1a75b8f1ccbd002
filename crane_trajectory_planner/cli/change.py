"""`crane-plan change`: give a stored lift a new target or a new path, from a given time."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace

from crane_trajectory_planner.cli.console import DONE, print_lines
from crane_trajectory_planner.cli.plan import require_new_folder, write_and_print
from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.files import read_path, read_plan, read_site
from crane_trajectory_planner.planning import plan_change


def run(arguments: Namespace) -> int:
    plan = read_plan(arguments.plan)
    require_new_folder(arguments.out, arguments.plan, "the change")
    if arguments.unwrap and not arguments.path:
        raise OptionError("--unwrap applies only to a --path")
    course = arguments.place or read_path(arguments.path, unwrap=arguments.unwrap)
    options = plan.options
    if arguments.site:
        options = replace(options, site=read_site(arguments.site))
    if arguments.to_heading is not None:
        options = replace(options, to_heading=arguments.to_heading)
    changed = plan_change(plan, arguments.at, course, options)
    write_and_print(changed, arguments.out, report=arguments.report)
    at = changed.changes[-1].time
    print_lines(f"The change takes over at {at:.2f} s, and lasts {changed.duration - at:.2f} s.")
    return DONE
