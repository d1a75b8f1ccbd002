"""Move a load round a building, through the planner node's `move_load`, on the simulated crane."""

from __future__ import annotations

import argparse
import math
import sys
from typing import Any

import numpy as np
from sensor_msgs.msg import JointState

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.files import read_crane, read_site
from crane_trajectory_planner.files.arguments import three_lengths
from crane_trajectory_planner.geometry.berth import PICK, SET
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.ros.client import move_client, move_goal
from crane_trajectory_planner.ros.demo import QUEUE_DEPTH, Bench, exit_status
from crane_trajectory_planner.ros.local_nodes import local_crane
from crane_trajectory_planner.ros.messages import seconds_of
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS

_ROW = "{:<44}{:>8.{}f}"


def _print_move(arguments: argparse.Namespace) -> None:
    crane, site = read_crane(arguments.crane), read_site(arguments.site)
    hanging = {"load_mass": arguments.load_mass, "sling_length": arguments.sling_length}
    load = Load(
        mass=arguments.load_mass, sling_length=arguments.sling_length, size=arguments.load_size
    )
    rig, below_hook = Rig(crane, load), load.sling_length + arguments.load_size[2] / 2
    ends = site.crane_pose.from_site([arguments.pick, arguments.target])
    hooks = LiftPath((ends + np.array([0, 0, below_hook])).tolist(), cartesian=True)
    options = {**hanging, "load_size": load.size, "site": arguments.site, "select": "fastest"}
    pick, target = (", ".join(map("{:g}".format, at)) for at in (arguments.pick, arguments.target))
    print(f"\nmove_load from ({pick}) to ({target}) on the simulated {crane.name}.\n", flush=True)

    readings: list[Any] = []
    with local_crane(arguments.crane, **hanging) as (node, _):
        bench = Bench(node, move_client(node), rig, rig.kinematics.waypoint_joints(hooks))
        node.create_subscription(JointState, "joint_states", readings.append, QUEUE_DEPTH)
        run = bench.run(move_goal(arguments.target, options))
    # The planner publishes its two swing joints on the same topic.
    readings = [each for each in readings if tuple(each.name) == STANDARD_JOINTS]
    moving = [seconds_of(each.header.stamp) for each in readings if any(each.velocity)]
    joints = np.array(readings[-1].position)
    miss = math.dist(rig.kinematics.hook(joints, below_hook), ends[1])
    motion = math.radians(run.swing_left) * (float(rope_length(joints)) + load.sling_length)
    # At the pick and the set point, the load touches what it stands on.
    in_flight = (each for each in run.plan.checks if PICK not in each.name and SET not in each.name)
    clearance = min(each.value for each in in_flight if each.name.startswith("clearance"))
    print(_ROW.format("Time in motion (s)", np.ptp(moving) if moving else 0.0, 1))
    print(_ROW.format("The load ends this far from the target (m)", miss, 3))
    print(_ROW.format("Swing left, at the load (m)", motion, 3))
    print(_ROW.format("Least clearance in flight, as planned (m)", clearance, 2))


def main() -> int:
    """Print what the simulator measured. Both nodes have ended by the time this returns."""
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, name, metavar in (
        ("--from", "pick", "X,Y,Z"),
        ("--to", "target", "X,Y,Z"),
        ("--load-size", "load_size", "L,W,H"),
    ):
        parser.add_argument(flag, dest=name, type=three_lengths, metavar=metavar, required=True)
    parser.add_argument("--crane", metavar="NAME|FILE", required=True)
    parser.add_argument("--site", metavar="FILE", required=True)
    parser.add_argument("--load-mass", type=float, metavar="KG", required=True)
    parser.add_argument("--sling-length", type=float, metavar="M", required=True)
    arguments = parser.parse_args()
    return exit_status(lambda: _print_move(arguments))


if __name__ == "__main__":
    sys.exit(main())
