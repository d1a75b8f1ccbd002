"""Late drives across processes: planner and simulator read the same crane file."""

import numpy as np
import pytest
import yaml
from cranes import SITE, SITE_LIFT
from late_drives import distance_from_path, late
from planner_client import Crane
from ros_harness import RosNetwork

from crane_trajectory_planner.files.crane import crane_data
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.msg import Outcome
from crane_trajectory_planner.ros.messages import seconds_of

# Planning stops ahead of the crane is most of the work.
_FEW_STOPS = {"stop_latency": 4.0}


def measured_load(crane):
    """Give the load's (x, y, z) at each joint state. The swing has stamps of its own."""
    times = [seconds_of(each.header.stamp) for each in crane.joints]
    stamps, *angles = np.transpose(
        [(seconds_of(each.header.stamp), each.radial, each.tangential) for each in crane.swings]
    )
    radial, tangential = (np.interp(times, stamps, each) for each in angles)
    slew, radius, rope = np.transpose([each.position for each in crane.joints])
    in_plane = rope * np.cos(tangential)
    aside = (radius + in_plane * np.sin(radial) + 1j * rope * np.sin(tangential)) * np.exp(
        1j * slew
    )
    return np.transpose([aside.real, aside.imag, SITE.jib_height - in_plane * np.cos(radial)])


@pytest.mark.parametrize("dead_band", [0.0, 0.05])
def test_the_site_lift_keeps_its_corridor_and_ends_as_predicted(tmp_path, dead_band):
    file, waypoints = tmp_path / "late.yaml", SITE_LIFT.positions
    file.write_text(yaml.safe_dump(crane_data(late(SITE, dead_band=dead_band))))
    with RosNetwork() as ros:
        simulator = {"position": waypoints[0].tolist()}
        crane = Crane(ros, both={"crane": str(file)}, simulator=simulator, planner=_FEW_STOPS)
        outcome = crane.execute(*waypoints, options={"corridor": 2.0}).expect(Outcome.OK).outcome
        left = crane.swing_left()
        assert "reacting to" not in crane.planner.log

    hook = kinematics_of(SITE).hook
    miss = np.linalg.norm(hook(crane.position) - hook(waypoints[-1]))
    if dead_band:
        predicted = float(outcome.message.split("the hook ends ")[1].split()[0])
        assert miss == pytest.approx(predicted, abs=0.002)
        assert miss > 0.01
        return
    load = measured_load(crane)
    assert 1.5 < distance_from_path(load, hook, waypoints) <= 2.0
    assert left <= 0.02
    assert miss < 0.001
