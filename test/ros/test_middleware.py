"""What the nodes assume of rclpy and its serialisation, held for each ROS release."""

import pytest
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.duration import Duration
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import serialize_message
from ros_harness import PATIENCE, RosNetwork
from std_msgs.msg import Header, Int32

from crane_trajectory_planner.msg import LiftPath, Waypoint
from crane_trajectory_planner.ros.middleware import QosEvents, subscribe_draining
from crane_trajectory_planner.ros.node.topics import split_stamp


def test_one_turn_of_the_executor_reads_the_whole_queue_in_order():
    qos, received = QoSProfile(depth=10), []
    with RosNetwork() as ros:
        subscribe_draining(ros.node, Int32, "numbers", received.append, qos)
        publisher = ros.node.create_publisher(Int32, "numbers", qos)
        ros.wait_until(publisher.get_subscription_count)
        for number in range(10):
            publisher.publish(Int32(data=number))
        assert publisher.wait_for_all_acked(Duration(seconds=PATIENCE))
        ros.wait_until(lambda: received)
    assert [each.data for each in received] == list(range(10))


def test_an_incompatible_publisher_is_reported_at_the_next_look_for_events():
    reported = []
    with RosNetwork() as ros:
        callbacks = SubscriptionEventCallbacks(incompatible_qos=reported.append)
        ros.node.create_subscription(Int32, "numbers", print, 1, event_callbacks=callbacks)
        events = QosEvents(ros.node)
        events.tick(0.0)
        events.tick(0.5)
        lossy = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        ros.node.create_publisher(Int32, "numbers", lossy)
        for _ in range(10):
            ros.executor.spin_once(timeout_sec=0.02)
        assert not reported
        events.tick(1.0)
        ros.wait_until(lambda: reported)


@pytest.mark.parametrize("path", [LiftPath(waypoints=[Waypoint()]), Path(poses=[PoseStamped()])])
def test_the_stamp_of_a_serialised_path_is_parted_from_all_else(path):
    path.header = Header(stamp=Time(sec=7, nanosec=1), frame_id="site")
    data = serialize_message(path)
    stamp, rest = split_stamp(data)

    assert stamp == path.header.stamp
    assert serialize_message(stamp) + rest == data


def test_a_message_too_short_for_a_stamp_is_left_whole_for_its_refusal():
    data = serialize_message(Int32())
    assert split_stamp(data)[1] == data
