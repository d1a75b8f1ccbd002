"""Damping through the planner node, on a simulator in another process whose rope is wrong."""

import math

import numpy as np
import pytest
import yaml
from cranes import SITE_LIFT
from planner_client import FAR, START, Crane
from ros_harness import CONFIG, RosNetwork

from crane_trajectory_planner.execution.faults import Fault
from crane_trajectory_planner.msg import Outcome
from crane_trajectory_planner.ros.messages import seconds_of

SETTINGS = [CONFIG / "simulator_damping.yaml"]
ONE_CONTROLLER = {"controllers": ["crane_controller"]}


def fitted_swing(crane, period):
    """Fit two periods of readings with a sine, which takes out the noise, in degrees."""
    crane.wait_for_readings()
    first = len(crane.swings)
    crane.run_for(2 * period)
    readings = crane.swings[first:]
    phase = 2 * math.pi / period * np.array([seconds_of(each.header.stamp) for each in readings])
    angles = [(each.radial, each.tangential) for each in readings]
    fitted = np.linalg.lstsq(np.column_stack([np.cos(phase), np.sin(phase)]), angles, rcond=None)[0]
    return math.degrees(np.linalg.norm(fitted, 2))


def full_size_crane(ros, settings, start, clock_speed):
    """Start a crane whose slow swing allows a fast clock. The lead must cover that clock's step."""
    return Crane(
        ros,
        both=settings | ONE_CONTROLLER,
        planner={"stop_latency": 10.0, "command_lead": 0.4},
        simulator={"position": start.tolist()},
        clock_speed=clock_speed,
        files=SETTINGS,
    )


def test_the_site_lift_ends_calm_and_on_target_with_a_rope_too_long():
    waypoints = SITE_LIFT.positions
    period = 2 * math.pi * math.sqrt(1.15 * waypoints[-1, 2] / 9.81)
    with RosNetwork() as ros:
        settings = {"crane": str(CONFIG.parent / "examples" / "site-crane.yaml")}
        crane = full_size_crane(ros, settings, waypoints[0], clock_speed=40)
        goal = crane.execute(*waypoints)
        ros.wait_until(goal.done, timeout=600)
        result = goal.expect(Outcome.OK)
        planned = seconds_of(result.plan.trajectory.points[-1].time_from_start)
        swing = fitted_swing(crane, period)
        moving = [
            seconds_of(each.header.stamp)
            for each in crane.joints
            if max(map(abs, each.velocity)) > 1e-5
        ]
        assert "damping" not in result.outcome.message
        assert swing < 0.1
        assert moving[-1] - moving[0] < planned + 3 * period
        assert np.abs((crane.position - waypoints[-1]) * [46, 1, 1]).max() < 0.01


def test_a_flexible_crane_ends_calm_and_on_target_with_a_rope_too_long():
    waypoints = np.array([(0.0, 40.0, 15.0), (0.5, 40.0, 15.0), (0.5, 46.0, 15.0)])
    period = 2 * math.pi * math.sqrt(1.15 * 15 / 9.81)
    with RosNetwork() as ros:
        settings = {"crane": "site-crane-elastic", "load_mass": 2000.0}
        crane = full_size_crane(ros, settings, waypoints[0], clock_speed=8)
        goal = crane.execute(*waypoints)
        ros.wait_until(goal.done, timeout=600)
        assert "damping" not in goal.expect(Outcome.OK).outcome.message
        assert fitted_swing(crane, period) < 0.1
        assert np.abs((crane.position - waypoints[-1]) * [46, 1, 1]).max() < 0.01


@pytest.fixture(scope="module")
def shared_crane():
    with RosNetwork() as ros:
        yield Crane(ros, both=ONE_CONTROLLER, files=SETTINGS)


@pytest.fixture(params=[False, True], ids=["dropping", "splicing"])
def scale(request, shared_crane):
    imperfect = yaml.safe_load(SETTINGS[0].read_text())["/**/crane_simulator"]["ros__parameters"]
    return shared_crane.renew(**imperfect, allow_trajectory_replacement=request.param)


def test_a_stop_is_damped_and_a_sensor_that_fails_is_reported(scale):
    goal = scale.cruising()
    scale.stop()
    assert "verified stop" in goal.expect(Outcome.STOPPED).outcome.message
    assert fitted_swing(scale, 2 * math.pi * math.sqrt(1.15 * START[2] / 9.8)) < 0.1
    assert scale.reset().success

    goal = scale.execute(scale.position, FAR)
    scale.ros.wait_until(lambda: scale.velocity[1] > 0.2 or goal.done())
    scale.set_simulator({"fault.sensor": "frozen"})
    assert "damping faded out" in goal.expect(Outcome.OK).outcome.message
    assert scale.met(Fault.DAMPING_FAILED)
    scale.set_simulator({"fault.sensor": "none", "swing": [0.0, 0.0]})
    assert scale.serves_the_next_goal()
