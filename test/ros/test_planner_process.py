"""The planner's process and its clock: signals, a hold-up, the wall's clock and none at all.

A killed node lingers in the graph, so each test has a network of its own.
"""

import signal
import time

import pytest
import rclpy
from planner_client import CRANE, FAR, START, Crane, Goal, path_through
from rclpy.action import ActionClient
from ros_harness import CONFIG, PATIENCE, RosNetwork

from crane_trajectory_planner.action import ExecuteLift
from crane_trajectory_planner.execution.faults import Fault
from crane_trajectory_planner.msg import Outcome
from crane_trajectory_planner.ros.messages import seconds_of

PLANNER_WITH_A_BUG = """
from crane_trajectory_planner.execution.monitors.wind import WindMonitor
from crane_trajectory_planner.ros.planner import main
WindMonitor.check = lambda _, seen: [1 / 0] if seen.time > 4 else []
main()
"""
PLANNER_THAT_COUNTS_KERNELS = """
from crane_trajectory_planner import compiled
from crane_trajectory_planner.ros import planner

def offer_action(*arguments, offer=planner.Goals):
    cold = [each for each in compiled._kernels if each._machine_code is None]
    print(f"an action is offered with {len(cold)} cold kernels", flush=True)
    return offer(*arguments)

planner.Goals = offer_action
planner.main()
"""


@pytest.fixture
def ros():
    with RosNetwork() as network:
        yield network


def test_sigint_and_sigterm_send_the_stop_first(ros):
    crane = Crane(ros)
    for number in (signal.SIGINT, signal.SIGTERM):
        goal = crane.renew().cruising()
        crane.planner.signal(number)
        assert "shutting down" in goal.expect(Outcome.STOPPED).outcome.message
        assert crane.met(Fault.SHUTDOWN)
        ros.wait_until(lambda: crane.planner.returncode is not None)
        assert (crane.planner.returncode, "Traceback" in crane.planner.log) == (0, False)
        crane.restart_planner()
        assert crane.stopped_well()
        assert crane.serves_the_next_goal()


@pytest.mark.parametrize("horizon", [0.0, 7.0])
def test_a_killed_planner_leaves_the_whole_lift_or_a_stop_within_the_horizon(
    ros, horizon, monkeypatch
):
    # As the manual advises for a planner that is restarted after a kill.
    for variable in ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"):
        monkeypatch.setenv(variable, str(CONFIG / "fastdds-udp.xml"))
    crane = Crane(ros, planner={"command_horizon": horizon})
    # An ignored profile would otherwise show only when the kill falls at a rare instant.
    assert not crane.planner.shared_memory_ports()
    crane.cruising()
    crane.planner.signal(signal.SIGKILL)
    ros.wait_until(lambda: crane.planner.returncode)
    crane.wait_for_readings()
    killed_at = crane.now
    crane.leave_the_planner_behind()
    crane.wait_for_rest()
    moved_until = max(seconds_of(j.header.stamp) for j in crane.joints if any(j.velocity))
    assert crane.swing_left() <= 0.02
    if horizon:
        assert moved_until <= killed_at + horizon
        assert crane.position[1] < 6.9
    else:
        assert crane.position == pytest.approx(FAR)
    crane.restart_planner()
    assert crane.serves_the_next_goal()


def test_a_planner_that_is_held_up_past_its_horizon_finds_the_crane_stopped_and_latches(ros):
    # No stop is this short, so renewals depend on the clock alone, and none is due while it stands.
    # With this latency, each command lapses within 1 s.
    planner = {"controller_interface": "action", "command_horizon": 2.0, "stop_latency": 0.7}
    crane = Crane(ros, planner=planner | {"clock_jump_tolerance": 3600.0})
    goal = crane.cruising()
    crane.run_for(3)
    crane.freeze_the_planner()
    assert crane.stopped_well()
    crane.set_simulator({"clock_patience": PATIENCE})
    crane.planner.signal(signal.SIGCONT)
    assert "not renewed" in goal.expect(Outcome.INTERNAL).outcome.message
    assert crane.met(Fault.COMMAND_LAPSED)
    crane.execute(crane.position).expect(Outcome.LATCHED)
    assert crane.reset().success
    assert crane.serves_the_next_goal()


def test_a_bug_in_a_monitor_ramps_the_axes_down_and_latches(ros):
    crane = Crane(ros, program=("python", "-c", PLANNER_WITH_A_BUG))
    outcome = crane.execute(START, FAR).expect(Outcome.INTERNAL).outcome
    assert "ZeroDivisionError" in outcome.message
    assert crane.met(Fault.INTERNAL_ERROR)
    crane.wait_for_rest()
    assert crane.moved_smoothly()
    assert START[1] + 0.5 < crane.position[1] < START[1] + 1.5
    crane.execute(crane.position).expect(Outcome.LATCHED)


def test_on_the_wall_clock_the_stamp_is_taken_after_planning(ros):
    # Loose supervision, since a busy machine holds up the two processes by different amounts.
    planner = {"start_delay": 0.2, "command_lead": 0.1, "sensor_timeout": 30.0}
    slow = {"profile": "bezier", "optimizer": "gde3", "select": "balanced"}
    crane = Crane(ros, planner=planner | {"max_lag": 5.0}, clock_speed=0).record_commands()
    asked = time.time()
    plan = crane.execute(START, (0.5, 1.0, 1.98), options=slow).expect(Outcome.OK).plan
    start = seconds_of(ros.wait_until(lambda: crane.commands["hoist"])[0].header.stamp)
    assert asked < seconds_of(plan.header.stamp) <= start - 0.2
    assert crane.serves_the_next_goal()


def test_with_simulated_time_and_no_clock_a_goal_is_told_so(ros):
    ros.start("crane_planner", {"crane": CRANE, "use_sim_time": True, "connect_timeout": 0.2})
    client = ActionClient(ros.node, ExecuteLift, "execute_lift")
    ros.wait_until(client.server_is_ready)
    ros.first_answer(lambda: client.send_goal_async(ExecuteLift.Goal()))
    goal = Goal(ros, client, ExecuteLift.Goal(path=path_through(START)))
    assert "/clock is silent" in goal.expect(Outcome.CLOCK_JUMP).outcome.message


def test_a_first_start_says_that_it_compiles_and_can_be_interrupted(ros, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    planner = ros.start("crane_planner", {"crane": CRANE})
    ros.wait_until(lambda: "[crane_trajectory_planner]: compiling" in planner.log)

    assert planner.stop(patience=PATIENCE) == 0
    assert planner.log.count("compiling") == 1
    assert "ready for lifts" not in planner.log


def test_every_kernel_is_loaded_before_a_goal_can_arrive(ros):
    planner = ros.start("python", {"crane": CRANE}, args=["-c", PLANNER_THAT_COUNTS_KERNELS])
    ros.wait_until(lambda: "ready for lifts" in planner.log)

    assert planner.log.count("an action is offered with 0 cold kernels") == 3


def test_a_client_waits_for_a_planner_that_is_still_starting(ros):
    starting = rclpy.create_node("crane_trajectory_planner", context=ros.context)
    client = ros.start("crane_send", args=[CONFIG.parent / "examples/reference-lift.csv"])
    ros.wait_until(lambda: "waiting for the planner" in client.log)
    starting.destroy_node()

    assert client.stop(patience=PATIENCE) == 3
    assert "nothing was sent" in client.log
