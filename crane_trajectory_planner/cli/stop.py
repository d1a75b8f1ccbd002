"""crane-plan stop."""

from __future__ import annotations

from argparse import Namespace

from crane_trajectory_planner.cli.console import DONE, say
from crane_trajectory_planner.cli.plan import deliver
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files import read_plan
from crane_trajectory_planner.files.folder import require_writable
from crane_trajectory_planner.planning import plan_stop


def run(given: Namespace) -> int:
    plan = read_plan(given.plan)
    require_writable(given.out)
    if given.out.resolve() == given.plan.resolve():
        raise InputError(f"the stop would replace the plan in {given.plan}; choose another --out")
    stopped = plan_stop(plan, given.at)
    deliver(stopped, given.out, report=given.report)
    if stopped.stopped_at is not None:
        braking = stopped.duration - stopped.stopped_at
        say(f"The stop takes over at {stopped.stopped_at:.2f} s, and lasts {braking:.2f} s.")
    return DONE
