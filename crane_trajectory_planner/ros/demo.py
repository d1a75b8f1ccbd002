"""Run one path in three ways, through the planner node, on the simulated crane in fast time."""

from __future__ import annotations

import argparse
import math
import signal
import sys
import time
from pathlib import Path
from typing import Any

import rclpy
from rclpy.node import Node

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.errors import InputError, PlannerError
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.files import read_crane, read_path
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.msg import SwingAngles
from crane_trajectory_planner.ros.client import goal_from, lift_client, run_goal
from crane_trajectory_planner.ros.local_nodes import PATIENCE, local_crane, place
from crane_trajectory_planner.ros.messages import seconds_of

_WAYS: dict[str, dict[str, Any]] = {
    "The paper's way (bezier)": {"profile": "bezier"},
    "Default (spline, balanced)": {},
    "0.1 m corridor, fastest": {"corridor": 0.1, "select": "fastest"},
}
_ROW = "{:<28}{:>9}{:>9}{:>17}{:>17}"


class _Bench:
    """Puts the simulated crane at the start, runs a lift, and reads the simulator's sensor."""

    def __init__(self, node: Node, crane: Crane, joints: Array) -> None:
        self._node, self._start = node, joints[0].tolist()
        self._period = Pendulum(kinematics_of(crane), crane.gravity).period(joints[-1, HOIST])
        self._client = lift_client(node)
        self._swings: list[Any] = []
        node.create_subscription(SwingAngles, "swing/measured", self._swings.append, 1000)

    def row(self, label: str, goal: Any) -> str:
        place(self._node, self._start)
        self._watch(self._period)
        self._swings.clear()
        result = run_goal(self._node, self._client, goal)
        if result.outcome.code != Code.OK:
            raise RefusalError(Code(result.outcome.code), result.outcome.message)
        peak = math.degrees(max(max(abs(s.radial), abs(s.tangential)) for s in self._swings))
        self._watch(self._period)  # Readings from the lift may still be queued.
        left = self._watch(self._period)
        duration = seconds_of(result.plan.trajectory.points[-1].time_from_start)
        effort = sum(operation.effort for operation in result.plan.operations)
        return _ROW.format(label, f"{duration:.2f}", f"{effort:.2f}", f"{peak:.3f}", f"{left:.4f}")

    def _watch(self, seconds: float) -> float:
        """Give the load's largest angle from the vertical in the next seconds, in degrees."""
        first, deadline = len(self._swings), time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            rclpy.spin_once(self._node, timeout_sec=0.1)
            seen = self._swings[first:]
            if (
                seen
                and seconds_of(seen[-1].header.stamp) - seconds_of(seen[0].header.stamp) >= seconds
            ):
                return math.degrees(max(math.hypot(each.radial, each.tangential) for each in seen))
        raise RefusalError(Code.INTERNAL, "the simulator fell silent")


def _show(source: Path, crane_name: str) -> None:
    crane = read_crane(crane_name)
    joints = kinematics_of(crane).waypoint_joints(read_path(source))
    with local_crane(crane_name) as (node, _):
        bench = _Bench(node, crane, joints)
        print(f"{source.name} on the simulated {crane.name}; the simulator measures the swing.\n")
        header = ("", "Time (s)", "Effort", "Peak swing (deg)", "Swing left (deg)")
        print(_ROW.format(*header), flush=True)
        for label, options in _WAYS.items():
            print(bench.row(label, goal_from(source, options, crane_name)), flush=True)


def main() -> int:
    """Print a row for each way. Both nodes have ended by the time this returns."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path)
    parser.add_argument("--crane", default="terex-sk415-20-scale", metavar="NAME|FILE")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _show(arguments.path, arguments.crane)
    except PlannerError as error:
        print(f"demo: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0


if __name__ == "__main__":
    sys.exit(main())
