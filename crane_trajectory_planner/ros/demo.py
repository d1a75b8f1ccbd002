"""Run one path in three ways, through the planner node, on the simulated crane in fast time."""

from __future__ import annotations

import argparse
import contextlib
import math
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import rclpy
import yaml
from ament_index_python.packages import get_package_prefix
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from crane_trajectory_planner.errors import InputError, PlannerError
from crane_trajectory_planner.execution.lift.outcome import Code, RefusalError
from crane_trajectory_planner.files import read_crane, read_path
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.msg import SwingAngles
from crane_trajectory_planner.physics.kinematics import path_joints
from crane_trajectory_planner.physics.pendulum import Pendulum
from crane_trajectory_planner.ros.client import goal_from, run_goal
from crane_trajectory_planner.ros.lift_messages import options_message
from crane_trajectory_planner.ros.messages import seconds_of

_PACKAGE = "crane_trajectory_planner"
_WAYS: dict[str, dict[str, Any]] = {
    "The paper's way (bezier)": {"profile": "bezier"},
    "Default (spline, balanced)": {},
    "0.1 m corridor, fastest": {"corridor": 0.1, "select": "fastest"},
}
_ROW = "{:<28}{:>9}{:>9}{:>17}{:>17}"
_CLOCK_SPEED = 20
# Simulated time waits for the stops that are held ready, and nobody asks for one here.
_STOP_LATENCY = 3.0
_PATIENCE = 60.0


@contextlib.contextmanager
def _running(executable: str, namespace: str, parameters: dict[str, Any]) -> Iterator[None]:
    command = [f"{get_package_prefix(_PACKAGE)}/lib/{_PACKAGE}/{executable}", "--ros-args"]
    command += ["--log-level", "warn", "-r", f"__ns:={namespace}", "-r", "/clock:=clock"]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={yaml.safe_dump([value], default_flow_style=True)[1:-2]}"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(5)
            process.kill()


class _Bench:
    """Puts the simulated crane at the start, runs a lift, and reads the simulator's sensor."""

    def __init__(self, node: Node, crane: Crane, joints: Array) -> None:
        self._node, self._start = node, joints[0].tolist()
        self._period = Pendulum(crane.gravity).period(joints[-1, HOIST])
        self._swings: list[tuple[float, float]] = []
        node.create_subscription(SwingAngles, "swing/measured", self._record, 1000)
        service = "crane_simulator/set_parameters_atomically"
        self._simulator: Any = node.create_client(SetParametersAtomically, service)

    def row(self, label: str, goal: Any) -> str:
        if not self._simulator.wait_for_service(_PATIENCE):
            raise RefusalError(Code.INTERNAL, "the simulator did not start")
        placing = options_message({"position": self._start})
        placed = self._simulator.call_async(SetParametersAtomically.Request(parameters=placing))
        rclpy.spin_until_future_complete(self._node, placed, timeout_sec=_PATIENCE)
        self._watch(self._period)
        self._swings.clear()
        result = run_goal(self._node, goal)
        if result.outcome.code != Code.OK:
            raise RefusalError(Code(result.outcome.code), result.outcome.message)
        peak = max(angle for _, angle in self._swings)
        self._watch(self._period)  # Readings from the lift may still be queued.
        left = self._watch(self._period)
        duration = seconds_of(result.plan.trajectory.points[-1].time_from_start)
        effort = sum(operation.effort for operation in result.plan.operations)
        return _ROW.format(label, f"{duration:.2f}", f"{effort:.2f}", f"{peak:.3f}", f"{left:.4f}")

    def _record(self, message: Any) -> None:
        angle = math.degrees(math.hypot(message.radial, message.tangential))
        self._swings.append((seconds_of(message.header.stamp), angle))

    def _watch(self, seconds: float) -> float:
        """Give the largest swing of the next seconds."""
        swings, first = self._swings, len(self._swings)
        for _ in range(int(_PATIENCE / 0.02) + len(swings)):
            rclpy.spin_once(self._node, timeout_sec=0.02)
            if len(swings) > first and swings[-1][0] - swings[first][0] >= seconds:
                return max(angle for _, angle in swings[first:])
        raise RefusalError(Code.INTERNAL, "the simulator fell silent")


def _show(source: Path, crane_name: str) -> None:
    crane = read_crane(crane_name)
    joints = path_joints(read_path(source), crane.jib_height)
    # Even on a network with a real crane, nothing in this namespace is that crane's.
    namespace = f"/demo_{os.getpid()}"
    planner = {"crane": crane_name, "use_sim_time": True, "stop_latency": _STOP_LATENCY}
    with (
        _running("crane_simulator", namespace, {"crane": crane_name, "clock_speed": _CLOCK_SPEED}),
        _running("crane_planner", namespace, {**planner, "connect_timeout": _PATIENCE}),
    ):
        bench = _Bench(Node("crane_demo", namespace=namespace), crane, joints)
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
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        _show(arguments.path, arguments.crane)
    except PlannerError as error:
        print(f"demo: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    finally:
        rclpy.try_shutdown()
    return 0


if __name__ == "__main__":
    sys.exit(main())
