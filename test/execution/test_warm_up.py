import subprocess
import sys
from pathlib import Path

# Plans and stops lifts with every option, and prints the modules that this had to import.
AFTER_WARMING_UP = """
import sys
from dataclasses import replace
from crane_trajectory_planner import *
from crane_trajectory_planner.execution.warm_up import warm_up

warm_up(lambda: False)
crane, path = read_crane("examples/site-crane.yaml"), read_path("examples/site-lift.csv")
plain = Options(workers=1, optimizer="sweep", select="fastest")
warm = set(sys.modules)
for options in [
    replace(plain, optimizer="gde3", within=200.0),
    replace(plain, optimizer="nsga2", initial_swing=(0.01, 0.01)),
    replace(plain, profile="bezier"),
    replace(plain, corridor=2.0, rope_tolerance=0.05, site=read_site("examples/site-zones.yaml")),
]:
    plan = plan_lift(path, crane, options)
    plan_stop(plan, plan.duration / 2)
print(*set(sys.modules) - warm)
"""


def test_no_plan_or_stop_has_to_wait_for_an_import():
    command = [sys.executable, "-c", AFTER_WARMING_UP]

    assert subprocess.check_output(command, cwd=Path(__file__).parents[2]).split() == []
