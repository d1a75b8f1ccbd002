"""The demos, on short lifts."""

import subprocess
import sys
from pathlib import Path

import psutil
from ros_harness import RosNetwork

EXAMPLES = Path(__file__).parents[2] / "examples"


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


def test_a_flexible_crane_runs_all_but_the_paper_s_way(tmp_path):
    file = tmp_path / "lift.csv"
    file.write_text("slew_deg,trolley_m,hoist_m\n10,30,15\n10,32,15\n")
    command = [sys.executable, "-m", "crane_trajectory_planner.ros.demo", file]
    command += ["--crane", "site-crane-elastic", "--load-mass", "2000"]
    with RosNetwork() as ros:
        run = subprocess.run(
            command, env=ros.environment, stdout=subprocess.PIPE, text=True, timeout=240, check=True
        )
    bezier, *rows = run.stdout.splitlines()[-3:]
    assert "cannot" in bezier
    # The load and the jib may each move by 2 cm, which on this rope is 0.15 degrees together.
    assert max(float(row.split()[-1]) for row in rows) < 0.15


def test_the_route_demo_sets_the_load_down_still_on_its_target():
    command = [sys.executable, "-m", "crane_trajectory_planner.ros.route_demo"]
    command += [
        "--crane",
        EXAMPLES / "precast-crane.yaml",
        "--site",
        EXAMPLES / "precast-site.yaml",
    ]
    command += ["--from", "59.1,45.6,9.9", "--to", "59.1,45.6,9.4", "--load-size", "6,1.2,0.2"]
    command += ["--load-mass", "2100", "--sling-length", "4"]
    with RosNetwork() as ros:
        run = subprocess.run(
            command, env=ros.environment, stdout=subprocess.PIPE, text=True, timeout=240, check=True
        )
    time, miss, left, gap = (float(row.split()[-1]) for row in run.stdout.splitlines()[-4:])
    assert time > 3  # The load creeps for that long.
    assert miss <= 0.002
    assert left <= 0.04
    assert gap >= 1
