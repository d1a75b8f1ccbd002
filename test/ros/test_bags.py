"""A lift by the two nodes, recorded in the very bytes that ROS serialises."""

import csv
from dataclasses import astuple

import numpy as np
import pytest
from planner_client import CRANE, QUICK, START, Crane
from rclpy.serialization import serialize_message
from ros_harness import RosNetwork
from sensor_msgs.msg import JointState

from benchmarks.log_files import JOINT_STATE, SWING_ANGLES, write_bag
from crane_trajectory_planner import LiftPath, Options, calibrate, compare, plan_lift, read_crane
from crane_trajectory_planner.msg import Outcome, SwingAngles
from crane_trajectory_planner.ros.messages import seconds_of

WAYPOINTS = (START, (1.0, 1.0, 2.0), (1.0, 1.8, 2.0))
TRAJECTORY = "trajectory_msgs/msg/JointTrajectory"
# The recorder's clock is the wall's, and the stamps are the simulator's.
RECORDER_START = 1_790_000_000


@pytest.fixture(scope="module")
def recording():
    """Give (topic, type, message) for all that was published, by the order of the stamps."""
    with RosNetwork() as ros:
        imperfect = {"rope_error": 0.1, "drive_lag": 0.1, "sensor_noise": 0.0009}
        crane = Crane(ros, simulator=imperfect, clock_speed=5).record_commands()
        topics = {
            ("/joint_states", JOINT_STATE): ros.record(JointState, "/joint_states"),
            ("/swing/measured", SWING_ANGLES): crane.swings,
            ("/swing/planned", SWING_ANGLES): ros.record(SwingAngles, "/swing/planned"),
        }
        ros.wait_until(lambda: topics["/joint_states", JOINT_STATE])
        crane.run_for(3.0)
        crane.execute(*WAYPOINTS).expect(Outcome.OK)
        crane.run_for(10.0)
    for axis, sent in crane.commands.items():
        topics[f"/{axis}_controller/joint_trajectory", TRAJECTORY] = sent
    messages = [(*topic, message) for topic, sent in topics.items() for message in sent]
    return sorted(messages, key=lambda each: seconds_of(each[2].header.stamp))


def received(message):
    return RECORDER_START + seconds_of(message.header.stamp) / 5


def as_bag(folder, messages):
    rows = [(t, kind, round(1e9 * received(m)), serialize_message(m)) for t, kind, m in messages]
    return write_bag(folder, rows)


def as_export(file, messages):
    """Write a row for each message, with the series that PlotJuggler makes of it."""
    rows = []
    for topic, kind, message in messages:
        series = {f"header/stamp/{n}": getattr(message.header.stamp, n) for n in ("sec", "nanosec")}
        if kind == JOINT_STATE:
            series |= {
                f"{n}/position": x for n, x in zip(message.name, message.position, strict=True)
            }
        else:
            series |= {"radial": message.radial, "tangential": message.tangential}
        rows.append({"__time": received(message)} | {f"{topic}/{n}": x for n, x in series.items()})
    with file.open("w", newline="") as stream:
        writer = csv.DictWriter(stream, sorted(set().union(*rows), reverse=True))
        writer.writeheader()
        writer.writerows(rows)
    return file


@pytest.fixture(scope="module")
def plan():
    return plan_lift(LiftPath(WAYPOINTS), read_crane(CRANE), Options(**QUICK))


def test_a_bag_gives_the_same_comparison_as_its_export(recording, plan, tmp_path):
    measured = [each for each in recording if each[1] != TRAJECTORY]
    of_bag = compare(plan, as_bag(tmp_path / "bag", measured))
    with pytest.warns(UserWarning, match="columns passed over"):
        of_export = compare(plan, as_export(tmp_path / "export.csv", measured))

    def figures(each):
        errors = [(axis.max_error, axis.rms_error, axis.final_error) for axis in each.axes]
        delays = [axis.delay.value for axis in each.axes[:2]]
        return [each.start, *np.ravel(errors), *delays, *astuple(each.swing)]

    assert figures(of_bag) == pytest.approx(figures(of_export), abs=1e-9)
    assert of_bag.causes == of_export.causes
    assert "pendulum length" in [cause.kind for cause in of_bag.causes]


def test_the_trajectories_that_were_sent_give_the_drives_lag(recording, plan, tmp_path):
    crane = calibrate(as_bag(tmp_path / "bag", recording), plan.crane).crane
    assert [axis.dead_time + axis.lag for axis in crane.axes] == pytest.approx(
        [0.1, 0.1, 0], abs=0.02
    )
    assert crane.pendulum_offset == pytest.approx(0.2, abs=0.02)
