"""What the nodes assume of rclpy and its serialisation, held for each ROS release."""

import pytest
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.duration import Duration
from rclpy.qos import QoSProfile
from rclpy.serialization import serialize_message
from ros_harness import PATIENCE, RosNetwork
from std_msgs.msg import Header, Int32

from crane_trajectory_planner.msg import LiftPath, Waypoint
from crane_trajectory_planner.ros.middleware import subscribe_draining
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
