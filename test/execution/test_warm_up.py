import subprocess
import sys
from pathlib import Path

# Plans and stops lifts with every option, and prints the modules that this had to import.
AFTER_WARMING_UP = """
import sys
from dataclasses import replace
from crane_trajectory_planner import *
from crane_trajectory_planner.execution.warm_up import warm_up
from crane_trajectory_planner.planning import plan_route

warm_up(lambda: False)
crane, path = read_crane("examples/site-crane.yaml"), read_path("examples/site-lift.csv")
plain = Options(workers=1, optimizer="sweep", select="fastest")
precast = read_crane("examples/precast-crane.yaml")
slab = Load(mass=2100, sling_length=4, size=(6, 1.2, 0.2))
round_a_building = replace(plain, load=slab, site=read_site("examples/precast-site.yaml"))
warm = set(sys.modules)
for options in [
    replace(plain, optimizer="gde3", within=200.0),
    replace(plain, optimizer="nsga2", initial_swing=(0.01, 0.01)),
    replace(plain, profile="bezier"),
    replace(plain, corridor=2.0, rope_tolerance=0.05, site=read_site("examples/site-zones.yaml")),
]:
    plan = plan_lift(path, crane, options)
    plan_stop(plan, plan.duration / 2)
plan = plan_route((30, 30, 0), (59.1, 45.6, 9.4), precast, round_a_building)
plan_stop(plan, plan.duration / 2)
print(*set(sys.modules) - warm)
"""


def test_no_plan_or_stop_has_to_wait_for_an_import():
    command = [sys.executable, "-c", AFTER_WARMING_UP]

    assert subprocess.check_output(command, cwd=Path(__file__).parents[2]).split() == []
