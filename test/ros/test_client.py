"""crane_send with one action controller and renamed joints."""

import signal
from pathlib import Path

import pytest
from cranes import SCALE
from lift_bench import QUICK
from planner_client import CRANE, NEAR, START, Crane
from ros_harness import RosNetwork

from crane_trajectory_planner.files import write_plan
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.planning import plan_lift
from crane_trajectory_planner.ros.client import move_goal, parse
from crane_trajectory_planner.ros.lift_messages import options_of

SAMPLES = Path(__file__).parents[1] / "files" / "samples"


@pytest.fixture(scope="module")
def nodes():
    both = {"controllers": ["crane_controller"], "hoist_joint": "winch", "frame_prefix": "b/"}
    planner = {"controller_interface": "action", "stop_latency": 3.0}
    with RosNetwork() as ros:
        yield Crane(ros, "b", planner=planner, both=both)


@pytest.fixture
def crane(nodes):
    return nodes.renew()


def send(crane, *arguments):
    with crane.unhurried():
        crane.statuses.clear()
        process = crane.ros.start("crane_send", namespace="b", args=arguments)
        crane.ros.wait_until(lambda: process.returncode is not None or is_busy(crane))
    return process


def is_busy(crane):
    return any(each.message.startswith(("planning", "moving")) for each in crane.statuses)


def ended(crane, process):
    crane.ros.wait_until(lambda: process.returncode is not None)
    crane.wait_for_readings()
    assert "Traceback" not in process.log
    return process.returncode


def test_it_runs_a_saved_plan(crane, tmp_path):
    write_plan(plan_lift(LiftPath([START, NEAR]), SCALE, QUICK), tmp_path / "plan", report=False)
    process = send(crane, tmp_path / "plan")
    assert ended(crane, process) == 0, process.log
    assert crane.position == pytest.approx(NEAR)


@pytest.mark.parametrize("flags", [(), ("--resume",)], ids=["run", "resume"])
def test_a_saved_plan_that_fails_a_check_is_not_sent(crane, flags):
    process = send(crane, SAMPLES / "format-1-jib-in-a-tower", *flags)
    assert ended(crane, process) == 3
    assert "fails a check, so nothing was sent" in process.log
    assert "jib" in process.log.partition("nothing was sent")[2]


def test_ctrl_c_stops_the_lift_and_a_cartesian_path_resumes(crane, tmp_path):
    crane.renew(position=[0.0, 1.0, 2.0])
    file = tmp_path / "lift.csv"
    file.write_text("x_m,y_m,z_m\n1,0,4.55\n7,0,4.55\n")
    process = send(crane, file, "--crane", CRANE, "-o", "select=fastest")
    crane.ros.wait_until(lambda: crane.velocity[1] > 0.1 or process.returncode)
    process.signal(signal.SIGINT)
    assert ended(crane, process) == 3
    assert "CANCELED" in process.log
    assert crane.position[1] < 6.9
    assert ended(crane, send(crane, file, "--crane", CRANE, "--resume")) == 0
    assert crane.position[1] == pytest.approx(7)


def test_bad_input_is_named_and_ends_with_status_2(crane, tmp_path):
    file = tmp_path / "lift.csv"
    file.write_text("slew_rad,trolley_m,hoist_m\n0.5,1,2\n")
    missing, typo = send(crane, tmp_path / "none.csv"), send(crane, file, "-o", "selct=fastest")
    assert (ended(crane, missing), ended(crane, typo)) == (2, 2)
    assert "none.csv" in missing.log
    assert "did you mean 'select'" in typo.log


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "PATH|PLAN_DIR --to is required"),
        ("lift.csv --to 1,2,3", "not allowed with"),
        ("--to 1,2", "needs three values between commas, not 2"),
        ("--to 1,2,3 --resume", "neither --resume"),
        ("lift.csv --plan-only", "--plan-only needs --to"),
        ("--to 1,2,3 --load-size 1,1,1 -o load_size=[2,2,2]", "either --load-size or"),
    ],
)
def test_arguments_that_do_not_fit_together_are_refused(arguments, words, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse(arguments.split())
    assert words in capsys.readouterr().err


def test_a_target_may_be_negative_and_a_size_may_mix_whole_numbers_with_others():
    arguments = parse(["--to", "-14,-8,0", "-o", "load_size=[4, 1.2, 0.4]"])
    goal = move_goal(arguments.to, dict(arguments.option))
    assert (goal.target.point.x, goal.target.point.y) == (-14, -8)
    assert list(options_of(goal.options)["load_size"]) == [4, 1.2, 0.4]
