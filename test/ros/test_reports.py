"""What the planner's log says of a plan."""

from dataclasses import replace
from unittest.mock import Mock

import pytest
from cranes import SCALE
from lift_bench import NEAR, QUICK, START, Bench
from ros_harness import RosNetwork

from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.planning import plan_lift
from crane_trajectory_planner.ros.node.reports import Reports
from crane_trajectory_planner.ros.parameters import declare_names


@pytest.fixture(scope="module")
def plan():
    return plan_lift(LiftPath([START, NEAR]), SCALE, QUICK)


def log_of(plan):
    with RosNetwork() as ros:
        node, logger = ros.node, Mock()
        node.get_logger = lambda: logger
        Reports(node, declare_names(node), Bench().loop).plan(plan, None, drawn=False)
    return [f"{level}: {text}" for level, (text,), _ in logger.method_calls]


def test_the_log_lists_what_was_not_checked(plan):
    verification = replace(plan.verification, unchecked=("the load chart", "the wind"))
    log = log_of(replace(plan, verification=verification))
    assert "info: Not checked: the load chart; the wind" in log
    assert not any("gave up" in line for line in log)


def test_the_log_states_the_highest_wind():
    panel = plan_lift(LiftPath([START, NEAR]), SCALE, replace(QUICK, load=Load(mass=500, area=12)))
    assert any("Highest wind for this lift: 9.8 m/s" in line for line in log_of(panel))


def test_the_log_warns_of_what_a_stop_gave_up(plan):
    verification = replace(plan.verification, residual_swing=0.1)
    stop = replace(plan, verification=verification, given_up=("rope tolerance", "stillness"))
    wanted = "warning: the stop gave up rope tolerance and stillness, leaving a swing of 5.7"
    assert any(line.startswith(wanted) for line in log_of(stop))
