"""The demo, on a short path."""

import subprocess
import sys

import psutil
from ros_harness import RosNetwork


def test_it_prints_three_swing_free_ways_and_leaves_no_process_behind(tmp_path):
    file = tmp_path / "lift.csv"
    file.write_text("slew_deg,trolley_m,hoist_m\n10,2,2\n10,2,1.6\n10,2.4,1.6\n")
    with RosNetwork() as ros:
        command = [sys.executable, "-m", "crane_trajectory_planner.ros.demo", file]
        with subprocess.Popen(
            command, env=ros.environment, stdout=subprocess.PIPE, text=True
        ) as run:
            lines = run.communicate(timeout=240)[0].splitlines()
    assert run.returncode == 0
    rows = [[float(cell) for cell in line.split()[-4:]] for line in lines[-3:]]
    times, _, peaks, left = zip(*rows, strict=True)
    assert times[0] > times[1] > times[2]
    assert min(peaks) > 0.1
    assert max(left) <= 0.01
    commands = (each.info["cmdline"] or [] for each in psutil.process_iter(["cmdline"]))
    assert not any(f"__ns:=/simulated_{run.pid}" in each for each in commands)
