import pickle
import subprocess
import sys
from pathlib import Path

import pytest
import surface

import crane_trajectory_planner as package
from crane_trajectory_planner.cli.parser import build_parser
from crane_trajectory_planner.errors import OverloadError
from crane_trajectory_planner.model.options import OPTION_SPECS

ROOT = Path(__file__).parents[1]
# test/ros/test_released_names.py has the sections that need ROS.
SECTIONS = {
    "python": lambda: surface.python_surface(getattr(package, name) for name in package.__all__),
    "crane-plan": lambda: surface.command_surface(build_parser()),
    "choices": lambda: {name: spec.choices for name, spec in OPTION_SPECS.items()},
    "interfaces": lambda: surface.interface_surface(ROOT),
    "launch": lambda: surface.launch_surface(ROOT),
}


@pytest.mark.parametrize("section", SECTIONS)
def test_nothing_released_is_removed_or_changed(section):
    assert surface.lost(section, SECTIONS[section]()) == []


@pytest.mark.parametrize(
    ("changed", "is_compatible"),
    [
        (lambda a, b=1, c=2, *, d=3: (a, b, c, d), True),
        (lambda a, b=1, *, c: (a, b, c), False),
        (lambda a, c=2, b=1: (a, b, c), False),
        (lambda a, *, b=1: (a, b), False),
        (lambda a, b=2: (a, b), False),
        (lambda x, b=1: (x, b), False),
    ],
    ids=["optional added", "required added", "reordered", "keyword only", "default", "renamed"],
)
def test_a_signature_may_only_gain_optional_arguments(changed, is_compatible):
    released = surface.signature_facts(lambda a, b=1: (a, b))
    assert set(surface.signature_facts(changed)).issuperset(released) == is_compatible


def test_a_plan_is_pickled_with_its_search_for_the_highest_wind():
    path = package.LiftPath([(0.0, 20.0, 20.0), (0.0, 20.0, 19.0)])
    load = package.Load(mass=2000, area=4)
    options = package.Options(optimizer="sweep", select="fastest", load=load)
    plan = package.plan_lift(path, package.read_crane("site-crane"), options)

    copy = pickle.loads(pickle.dumps(plan))

    assert (copy.crane, copy.path, copy.options) == (plan.crane, path, options)
    assert copy.trajectory(1.0).tolist() == plan.trajectory(1.0).tolist()
    assert copy.verification.highest_wind.mean == plan.verification.highest_wind.mean > 0


def test_every_public_name_is_the_thing_of_that_name():
    assert [getattr(package, name).__name__ for name in package.__all__] == package.__all__


def test_the_whole_api_loads_neither_ros_nor_plotting():
    program = (
        "import sys; from crane_trajectory_planner import *;"
        "print(*{'rclpy', 'plotly', 'matplotlib', 'pymoo'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert result.stdout.strip() == ""


def test_an_error_keeps_its_numbers_across_processes():
    error = pickle.loads(pickle.dumps(OverloadError("the load", 9, 8, "kg", where="waypoint 2")))
    assert (error.value, error.bound) == (9, 8)
    assert str(error) == "waypoint 2: the load is 9 kg, and its limit is 8 kg"
