import pickle
import subprocess
import sys

import crane_trajectory_planner as package
from crane_trajectory_planner.errors import OverloadError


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
