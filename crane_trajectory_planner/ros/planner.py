"""The planner node, `crane_trajectory_planner`.

One thread serves ROS and ticks the lift's state machine, so neither needs a lock. Workers plan.
"""

from __future__ import annotations

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from nav_msgs.msg import Path
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_srvs.srv import Trigger

from crane_trajectory_planner.action import ExecuteLift, PlanLift
from crane_trajectory_planner.execution.lift.clock import Clock
from crane_trajectory_planner.execution.lift.equipment import Equipment
from crane_trajectory_planner.execution.lift.machine import LiftMachine
from crane_trajectory_planner.execution.lift.previews import Preview, Previews
from crane_trajectory_planner.execution.lift.sensors import Sensors
from crane_trajectory_planner.execution.request import Lift
from crane_trajectory_planner.msg import LiftPath
from crane_trajectory_planner.ros.middleware import RCLError
from crane_trajectory_planner.ros.node.configuration import Configuration
from crane_trajectory_planner.ros.node.controllers import RosControllers
from crane_trajectory_planner.ros.node.diagnostics import Diagnostics
from crane_trajectory_planner.ros.node.frames import Frames
from crane_trajectory_planner.ros.node.goals import Goals
from crane_trajectory_planner.ros.node.jobs import Job, Jobs
from crane_trajectory_planner.ros.node.measurements import subscribe_sensors
from crane_trajectory_planner.ros.node.reports import Reports
from crane_trajectory_planner.ros.node.requests import RequestReader
from crane_trajectory_planner.ros.node.topics import PathTopic
from crane_trajectory_planner.ros.parameters import declare_crane, declare_names
from crane_trajectory_planner.ros.process import run_node
from crane_trajectory_planner.ros.simulation.lockstep import ClockEcho

_TICK = 0.02
# Python's default of 5 ms would let a worker hold up every callback for that long.
_THREAD_TURN = 0.0005
# Real seconds: for the last messages to leave, and after which a simulated clock has died.
_FAREWELL, _DEAD_CLOCK = 0.3, 2.0
# Real seconds after which a tick is late, and how many callbacks may then go before it.
_LATE, _CATCH_UP = 0.05, 40


class Planner:
    """Connects a node's topics, services and actions to one crane's state machine."""

    def __init__(self, node: Node) -> None:
        crane, names = declare_crane(node), declare_names(node)
        frames, controllers = Frames(node, names.base_frame), RosControllers(node, names)
        configuration = Configuration(node)
        self._node, self._closing = node, False
        self.clock = Clock(self._now(), time.monotonic(), simulated=self._uses_sim_time())
        workers = [ThreadPoolExecutor(1, name) for name in ("lift", "stop", "preview")]
        sensors = Sensors(crane, self.clock)
        equipment = Equipment(crane, self.clock, sensors, controllers, *workers[:2])
        self.machine = machine = LiftMachine(equipment)
        self._previews = Previews(equipment, workers[2])
        self._reports = Reports(node, names, machine, configuration)
        self._diagnostics = Diagnostics(node, machine, configuration)
        self._jobs = jobs = Jobs(machine, self._previews, self._reports, self._diagnostics)
        self._read = read = RequestReader(crane, names.joints, configuration, frames)

        ClockEcho(node, busy=lambda: machine.needs_time)
        subscribe_sensors(node, sensors, names)
        PathTopic(node, LiftPath, "planned_path", read.of_path, jobs, machine)
        PathTopic(node, Path, "planned_cartesian_path", read.of_cartesian_path, jobs, machine)
        node.create_service(Trigger, "stop", self._stop)
        node.create_service(Trigger, "reset", self._reset)
        self._actions = [
            Goals(node, PlanLift, "plan_lift", jobs, self._plan, self._plan_feedback),
            Goals(node, ExecuteLift, "execute_lift", jobs, self._execute, self._lift_feedback),
        ]
        node.get_logger().info(f"ready for lifts of crane '{crane.name}'")

    def tick_if_due(self) -> None:
        """Tick once a period has passed, on the node's clock or on the wall's."""
        clock = self.clock
        if max(abs(self._now() - clock.now), time.monotonic() - clock.steady) >= 0.95 * _TICK:
            self.tick()

    def may_miss_answers(self) -> bool:
        """Say whether a late tick could withdraw a lift whose answers are merely queued."""
        motion, late = self.machine.motion, time.monotonic() - self.clock.steady > _LATE
        return late and motion is not None and motion.awaits_answers

    def tick(self) -> None:
        """Advance the state machine, and publish what has changed."""
        self.clock.simulated = self._uses_sim_time()
        self.machine.tick(self._now(), time.monotonic())
        for action in self._actions:
            action.pass_on_cancels()
        self._previews.tick()
        self._jobs.tick()
        for action in self._actions:
            action.tick(self.clock.steady)
        self._reports.tick()
        self._diagnostics.tick()

    def close(self) -> None:
        """Send the stop, and move nothing any more."""
        self._closing = True
        self.machine.tick(self._now(), time.monotonic())
        self.machine.stop("the planner is shutting down")
        self._previews.cancel_all()

    def _now(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9

    def _uses_sim_time(self) -> bool:
        return bool(self._node.get_parameter("use_sim_time").value)

    def _stop(self, _: Any, response: Any) -> Any:
        self.tick()
        self.machine.stop()
        state = "stopping" if self.machine.motion else "nothing moves"
        response.success, response.message = True, f"{state}; call reset to go on"
        return response

    def _reset(self, _: Any, response: Any) -> Any:
        response.success = not self._closing and self.machine.reset()
        response.message = "ready" if response.success else "the crane is still stopping"
        if response.success:
            self._diagnostics.clear()
            if self.machine.load_swings:
                response.message += (
                    "; the load may swing, so without a swing sensor, reset again once it is still"
                )
        return response

    def _plan(self, goal: Any) -> Job:
        return self._jobs.start(lambda: self._read.of_path(goal.path, goal.options), run=False)

    def _execute(self, goal: Any) -> Job:
        return self._jobs.start(lambda: self._read.of_goal(goal), run=True)

    def _plan_feedback(self, preview: Preview) -> Any:
        done, total = preview.progress
        return PlanLift.Feedback(operations_done=done, operations_total=total)

    def _lift_feedback(self, lift: Lift) -> Any:
        progress = lift.progress
        return ExecuteLift.Feedback(
            phase=str(progress.phase),
            operation=progress.operation,
            progress=progress.fraction,
            time_left=float(progress.time_left),
            swing=self._reports.swing_now(),
        )


def _serve(node: Node, executor: SingleThreadedExecutor, signals: list[int]) -> None:
    """Spin until a signal. Then watch the stop to its end, unless another signal comes."""
    planner = Planner(node)

    def spin() -> None:
        try:
            executor.spin_once(timeout_sec=_TICK)
            for _ in range(_CATCH_UP):
                if not planner.may_miss_answers():
                    break
                executor.spin_once(timeout_sec=0)
            planner.tick_if_due()
        except RCLError as error:  # On an overloaded machine, the middleware can fail to publish.
            node.get_logger().error(str(error), throttle_duration_sec=1.0)

    try:
        while not signals:
            spin()
    finally:
        planner.close()
        # However the node ends, the stop needs a moment to leave the process.
        time.sleep(_TICK)
    seen, alive_until = planner.clock.now, time.monotonic() + _DEAD_CLOCK
    while planner.machine.busy and len(signals) == 1 and time.monotonic() < alive_until:
        spin()
        if planner.clock.now != seen:
            seen, alive_until = planner.clock.now, time.monotonic() + _DEAD_CLOCK
    farewell = time.monotonic() + _FAREWELL
    while time.monotonic() < farewell:
        spin()


def main() -> int:
    """Run the node until it is interrupted."""
    sys.setswitchinterval(_THREAD_TURN)
    return run_node("crane_planner", "crane_trajectory_planner", _serve)
