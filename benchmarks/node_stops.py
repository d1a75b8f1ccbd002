"""The planner node on the slung lift, at real speed: its share of a core, and its stops."""

import os
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from benchmarks.cases import SLUNG, slung_lift
from benchmarks.table import Table
from crane_trajectory_planner import Crane, LiftPath
from crane_trajectory_planner.action import ExecuteLift
from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.ros.client import SPIN_TIMEOUT, lift_client, run_goal
from crane_trajectory_planner.ros.lift_messages import options_message, path_message
from crane_trajectory_planner.ros.local_nodes import local_crane, place

_STOPS = 20
# Seconds of motion before a stop. The stops that are planned before a start cover the first 1.8 s,
# so by then the node lives on those that it plans while the crane moves.
_RUN_UP = 6.0
# Seconds in which the planner comes to believe the readings of a crane that has been put elsewhere.
_SETTLING = 2.5


class _Operator:
    """Sends the lift to the planner node, and watches what comes of it."""

    def __init__(self, node: Node, planner: int, path: LiftPath) -> None:
        self._node, self._planner, self._client = node, planner, lift_client(node)
        self._goal = {"path": path_message(path), "options": options_message(SLUNG)}
        #: Whether a verified stop was ready, in each of the planner's diagnostics during a lift.
        self.stop_ready: list[bool] = []
        node.create_subscription(DiagnosticArray, "/diagnostics", self._read_diagnostics, 10)

    def whole_lift(self) -> tuple[float, float]:
        """Run the lift, and give the seconds of motion and the node's CPU seconds in them."""
        readings = []

        def read_clocks(feedback: Any) -> None:
            if feedback.phase == "moving":
                readings.append((time.monotonic(), _cpu_seconds(self._planner)))

        goal = ExecuteLift.Goal(**self._goal)
        if (outcome := run_goal(self._node, self._client, goal, read_clocks).outcome).code:
            raise RuntimeError(f"the lift failed: {outcome.message}")
        elapsed, cpu = np.subtract(readings[-1], readings[0])
        return elapsed, cpu

    def stop_after_run_up(self, position: Sequence[float]) -> Any:
        """Resume the lift from these joints, cancel it under way, and give the Outcome."""
        place(self._node, position)
        settled = time.monotonic() + _SETTLING
        while time.monotonic() < settled:
            rclpy.spin_once(self._node, timeout_sec=SPIN_TIMEOUT)
        moving: list[float] = []
        cancels: list[int] = []

        def cancel_when_due(feedback: Any) -> None:
            if feedback.progress > 0:
                moving.append(time.monotonic())
                if moving[-1] - moving[0] >= _RUN_UP and not cancels:
                    cancels.append(1)

        goal = ExecuteLift.Goal(**self._goal, resume=True)
        return run_goal(self._node, self._client, goal, cancel_when_due, cancels).outcome

    def _read_diagnostics(self, message: Any) -> None:
        for status in message.status:
            values = {each.key: each.value for each in status.values}
            ours = status.name.startswith(self._node.get_namespace())
            if ours and values.get("state") == "moving" and "stop_ready" in values:
                self.stop_ready.append(values["stop_ready"] == "True")


def run() -> Iterator[Table]:
    """Run the lift once to its end, and then stop it at places that are spread over it."""
    crane, path = slung_lift()
    load = {name: SLUNG[name] for name in ("load_mass", "sling_length")}
    start = path.positions[0].tolist()
    with local_crane(crane.name, real_time=True, position=start, **load) as (node, planner):
        operator = _Operator(node, planner, path)
        elapsed, cpu = operator.whole_lift()
        ready = f"{sum(operator.stop_ready)} of {len(operator.stop_ready)}"
        header = ["Moving, s", "Node's share of a core", "Diagnostics with a verified stop ready"]
        row = [f"{elapsed:.0f}", f"{cpu / elapsed:.2f}", ready]
        yield Table("The planner node during the slung lift", header, [row])

        outcomes = [operator.stop_after_run_up(each.tolist()) for each in _places(crane, path)]
    if others := [each.message for each in outcomes if each.code != Code.CANCELED]:
        raise RuntimeError(f"a lift ended otherwise than by its cancel: {others[0]}")
    counts = [
        str(sum(words in each.message for each in outcomes))
        for words in ("made a verified stop", "ramped down")
    ]
    header = ["Stops", "Verified stops", "Ramps"]
    yield Table("Stops of the slung lift in ROS", header, [[str(len(outcomes)), *counts]])


def _places(crane: Crane, path: LiftPath) -> Array:
    """Spread joints over the path, evenly in its time at top speed, each a run-up from the end."""
    top_speeds = [axis.max_speed for axis in crane.axes]
    passed_at = np.cumsum([0.0, *(abs(np.diff(path.positions, axis=0)) / top_speeds).max(axis=1)])
    instants = np.linspace(0.0, passed_at[-1] - _RUN_UP, _STOPS)
    return np.column_stack([np.interp(instants, passed_at, joint) for joint in path.positions.T])


def _cpu_seconds(process_id: int) -> float:
    """Give the user and system time of all of a process's threads: fields 14 and 15 in proc(5)."""
    after_name = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
    return (int(after_name[11]) + int(after_name[12])) / os.sysconf("SC_CLK_TCK")
