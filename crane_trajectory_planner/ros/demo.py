"""Run one path with three sets of options, through the planner node, on the simulated crane."""

from __future__ import annotations

import argparse
import math
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import rclpy
from rclpy.node import Node

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InputError, PlannerError
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.files import read_crane, read_path
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.msg import SwingAngles
from crane_trajectory_planner.ros.client import SPIN_TIMEOUT, goal_from, lift_client, run_goal
from crane_trajectory_planner.ros.local_nodes import STARTUP_TIMEOUT, local_crane, place
from crane_trajectory_planner.ros.messages import seconds_of

_CASES: dict[str, dict[str, Any]] = {
    "The paper's way (bezier)": {"profile": "bezier"},
    "Default (spline, balanced)": {},
    "0.1 m corridor, fastest": {"corridor": 0.1, "select": "fastest"},
}
_ROW = "{:<28}{:>9}{:>9}{:>17}{:>17}"
#: Simulated time runs fast, so readings arrive in bursts. None of them may be dropped.
QUEUE_DEPTH = 1000


class Run(NamedTuple):
    """A lift's LiftPlan message, and its measured swing in degrees, on the way and at the end."""

    plan: Any
    peak_swing: float
    swing_left: float


class Bench:
    """Runs lifts on the simulated crane, and measures their swing with the simulator's sensor."""

    def __init__(self, node: Node, client: Any, rig: Rig, joints: Array) -> None:
        self._node, self._client, self._start = node, client, joints[0].tolist()
        self._period = rig.pendulum.longest_period(rope_length(joints[-1]))
        self._swings: list[Any] = []
        node.create_subscription(SwingAngles, "swing/measured", self._swings.append, QUEUE_DEPTH)

    def run(self, goal: Any) -> Run:
        """Put the crane at the start, and run a goal. Raise RefusalError unless it succeeds."""
        place(self._node, self._start)
        self._peak_swing_over(self._period)
        self._swings.clear()
        result = run_goal(self._node, self._client, goal)
        if result.outcome.code != Code.OK:
            raise RefusalError(Code(result.outcome.code), result.outcome.message)
        peak = math.degrees(max(max(abs(s.radial), abs(s.tangential)) for s in self._swings))
        self._peak_swing_over(self._period)  # Readings from the lift may still be queued.
        return Run(result.plan, peak, self._peak_swing_over(self._period))

    def _peak_swing_over(self, seconds: float) -> float:
        """Wait for `seconds` of simulated time, and give the load's largest angle in degrees."""
        first, deadline = len(self._swings), time.monotonic() + STARTUP_TIMEOUT
        while time.monotonic() < deadline:
            rclpy.spin_once(self._node, timeout_sec=SPIN_TIMEOUT)
            seen = self._swings[first:]
            if (
                seen
                and seconds_of(seen[-1].header.stamp) - seconds_of(seen[0].header.stamp) >= seconds
            ):
                return math.degrees(max(math.hypot(each.radial, each.tangential) for each in seen))
        raise RefusalError(Code.INTERNAL, "the simulator fell silent")


def _row(label: str, run: Run) -> str:
    duration = seconds_of(run.plan.trajectory.points[-1].time_from_start)
    effort = sum(operation.effort for operation in run.plan.operations)
    swings = f"{run.peak_swing:.3f}", f"{run.swing_left:.4f}"
    return _ROW.format(label, f"{duration:.2f}", f"{effort:.2f}", *swings)


def _print_table(source: Path, crane_name: str, load_mass: float) -> None:
    crane, load = read_crane(crane_name), {"load_mass": load_mass}
    rig = Rig(crane, Load(mass=load_mass))
    joints = rig.kinematics.waypoint_joints(read_path(source))
    with local_crane(crane_name, load_mass=load_mass) as (node, _):
        bench = Bench(node, lift_client(node), rig, joints)
        print(f"{source.name} on the simulated {crane.name}; the simulator measures the swing.\n")
        header = ("", "Time (s)", "Effort", "Peak swing (deg)", "Swing left (deg)")
        print(_ROW.format(*header), flush=True)
        for label, options in _CASES.items():
            if crane.flexibility and options.get("profile") == "bezier":
                print(f"{label:<28}cannot bring a crane that flexes to rest", flush=True)
                continue
            print(_row(label, bench.run(goal_from(source, options | load, crane_name))), flush=True)


def main() -> int:
    """Print a row for each set of options. Both nodes have ended by the time this returns."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path)
    parser.add_argument("--crane", default="terex-sk415-20-scale", metavar="NAME|FILE")
    parser.add_argument(
        "--load-mass", type=float, default=0.0, metavar="KG", help="By default, the hook is empty."
    )
    arguments = parser.parse_args()
    return exit_status(lambda: _print_table(arguments.path, arguments.crane, arguments.load_mass))


def exit_status(demo: Callable[[], None]) -> int:
    """Run a demo so that a signal lets it end its nodes, and give the process's exit status."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        demo()
    except PlannerError as error:
        print(f"demo: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0


if __name__ == "__main__":
    sys.exit(main())
