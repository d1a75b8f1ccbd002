"""The running nodes and crane_send still offer all that has been released."""

import time

import pytest
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy import action
from rclpy.parameter import parameter_value_to_python
from ros_harness import PATIENCE, RosNetwork
from surface import command_surface, lost

from crane_trajectory_planner.ros.client import build_parser

NODES = {"crane_planner": "crane_trajectory_planner", "crane_simulator": "crane_simulator"}


@pytest.fixture(scope="module")
def ros():
    with RosNetwork() as network:
        for executable in NODES:
            network.start(executable, {"crane": "terex-sk415-20-scale"})
        yield network


def parameters_of(ros, node):
    names = ros.call(ListParameters, f"{node}/list_parameters").result.names
    request = GetParameters.Request(names=names)
    values = map(
        parameter_value_to_python, ros.call(GetParameters, f"{node}/get_parameters", request).values
    )
    return [
        f"{name}={list(value) if hasattr(value, 'append') else value!r}"
        for name, value in zip(names, values, strict=True)
    ]


def endpoints_of(probe, node):
    """List a node's topics with their quality of service, its services and its actions."""
    facts = [
        f"{role} {topic} {each.topic_type} "
        f"{each.qos_profile.reliability.short_key} {each.qos_profile.durability.short_key}"
        for role, find in (
            ("publishes", probe.get_publishers_info_by_topic),
            ("subscribes", probe.get_subscriptions_info_by_topic),
        )
        for topic, _ in probe.get_topic_names_and_types()
        for each in find(topic)
        if each.node_name == node
    ]
    for role, found in (
        ("serves", probe.get_service_names_and_types_by_node(node, "/")),
        ("serves", action.get_action_server_names_and_types_by_node(probe, node, "/")),
        ("calls", action.get_action_client_names_and_types_by_node(probe, node, "/")),
    ):
        facts += [f"{role} {name} {kind}" for name, kinds in found for kind in kinds]
    return facts


def test_the_nodes_keep_their_parameters_and_defaults(ros):
    assert lost("parameters", {node: parameters_of(ros, node) for node in NODES.values()}) == []


def test_the_nodes_keep_their_topics_services_and_actions(ros):
    def missing():
        return lost("endpoints", {node: endpoints_of(ros.node, node) for node in NODES.values()})

    ros.wait_until(lambda: set(NODES.values()) <= set(ros.node.get_node_names()))
    # Endpoints are discovered one by one.
    deadline = time.monotonic() + PATIENCE / 2
    ros.wait_until(lambda: not missing() or time.monotonic() > deadline)
    assert missing() == []


def test_crane_send_keeps_its_flags():
    # --to may take the argument's place, which breaks no caller.
    relaxed = {"crane_send: requires argument 1"}
    assert set(lost("crane_send", command_surface(build_parser()))) <= relaxed
