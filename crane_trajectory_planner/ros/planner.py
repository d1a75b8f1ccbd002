"""The planner node, `crane_trajectory_planner`.

One thread serves ROS and steps the lift's executor, so neither needs a lock. Workers plan.
"""

from __future__ import annotations

import gc
import logging
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from nav_msgs.msg import Path
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_srvs.srv import Trigger

from crane_trajectory_planner import compiled
from crane_trajectory_planner.action import ExecuteLift, MoveLoad, PlanLift
from crane_trajectory_planner.errors import CanceledError
from crane_trajectory_planner.execution.executor import LiftExecutor
from crane_trajectory_planner.execution.faults import FaultReport
from crane_trajectory_planner.execution.loop import ControlLoop
from crane_trajectory_planner.execution.preparation.sequence import Workers
from crane_trajectory_planner.execution.previews import Preview, Previews
from crane_trajectory_planner.execution.request import Lift, Progress
from crane_trajectory_planner.execution.states import State
from crane_trajectory_planner.execution.time_base import TimeBase, read_together
from crane_trajectory_planner.execution.warm_up import warm_up
from crane_trajectory_planner.msg import LiftPath
from crane_trajectory_planner.ros.middleware import QosEvents, RCLError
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
from crane_trajectory_planner.ros.node.zones import ZoneTopic
from crane_trajectory_planner.ros.parameters import declare_crane, declare_names
from crane_trajectory_planner.ros.process import PLANNER_NODE, LogForwarder, run_node
from crane_trajectory_planner.ros.simulation.lockstep import ClockEcho

# Seconds between two steps of the executor.
_TICK = 0.02
# Seconds after which Python switches threads. With its default of 5 ms, a worker would hold up
# every callback for that long.
_SWITCH_INTERVAL = 0.0005
# Real seconds in which the last messages leave the process.
_FLUSH_TIME = 0.3
# Real seconds after which a node that is shutting down no longer waits for a silent /clock.
_DEAD_CLOCK = 2.0
# Real seconds after which a tick is late, and how many queued callbacks may then go before it.
_LATE, _CATCH_UP = 0.05, 40


class Planner:
    """Connects a node's topics, services and actions to one crane's executor."""

    def __init__(self, node: Node, interrupted: Callable[[], bool]) -> None:
        crane, names = declare_crane(node), declare_names(node)
        frames, self._controllers = Frames(node, names.base_frame), RosControllers(node, names)
        # Reading a site warns of any element of a model that counts only as its bounding box.
        logging.captureWarnings(capture=True)
        logging.getLogger("py.warnings").addHandler(LogForwarder(node))
        self._configuration = configuration = Configuration(node)
        # A bad parameter is reported before this, and no request can arrive until after it.
        _warm_up(node, interrupted)
        self._node, self._closing = node, False
        workers = Workers(*(ThreadPoolExecutor(1, name) for name in Workers._fields))
        self.executor = LiftExecutor(crane, workers, self._log_fault)
        configuration.supervising = lambda: self.executor.lift is not None or self.executor.holds
        self.clock = TimeBase(*read_together(self._stamp, time.monotonic))
        self._loop = loop = ControlLoop(self.executor, self._controllers, self.clock)
        self._previews = Previews(crane, ThreadPoolExecutor(1, "preview"), self.executor.zones)
        self._reports = Reports(node, names, loop)
        self._diagnostics = Diagnostics(node, loop, configuration)
        self._jobs = jobs = Jobs(loop, self._previews, self._reports, self._diagnostics)
        self._read = read = RequestReader(crane, names.joints, configuration, frames)

        ClockEcho(node, busy=lambda: loop.needs_time)
        subscribe_sensors(node, loop.sensors, names)
        PathTopic(node, LiftPath, "planned_path", read.of_path, jobs, loop)
        PathTopic(node, Path, "planned_cartesian_path", read.of_cartesian_path, jobs, loop)
        ZoneTopic(node, self.executor.zones, frames, configuration, self._diagnostics.refuse_zones)
        node.create_service(Trigger, "stop", self._stop)
        node.create_service(Trigger, "reset", self._reset)
        lift_feedback = partial(self._lift_feedback, ExecuteLift)
        move_feedback = partial(self._lift_feedback, MoveLoad)
        self._actions = [
            Goals(node, PlanLift, "plan_lift", jobs, self._plan, self._plan_feedback),
            Goals(node, ExecuteLift, "execute_lift", jobs, self._execute, lift_feedback),
            Goals(node, MoveLoad, "move_load", jobs, self._move, move_feedback),
        ]
        self._qos_events = QosEvents(node)
        node.get_logger().info(f"ready for lifts of crane '{crane.name}'")

    def tick_if_due(self) -> None:
        """Tick once a period has passed, on the node's clock or on the wall's."""
        clock = self.clock
        if max(abs(self._stamp() - clock.stamp), time.monotonic() - clock.steady) >= 0.95 * _TICK:
            self.tick()

    def may_miss_answers(self) -> bool:
        """Say whether a late tick could withdraw a lift whose answers are merely queued."""
        late = time.monotonic() - self.clock.steady > _LATE
        return late and self.executor.state is State.STARTING and not self._controllers.accepted

    def tick(self) -> None:
        """Step the executor, and publish what has changed."""
        for action in self._actions:
            action.pass_on_cancels()
        self._step()
        self._previews.tick(self._loop.snapshot)
        self._jobs.tick()
        for action in self._actions:
            action.tick(self.clock.steady)
        self._reports.tick(self._configuration.choices.options.site)
        self._diagnostics.tick()
        self._qos_events.tick(self.clock.steady)

    def close(self) -> None:
        """Send the stop, and start nothing any more."""
        self._closing = True
        self.executor.stop(shutting_down=True)
        self._step()
        self._previews.cancel_all()

    def _step(self) -> None:
        simulated = bool(self._node.get_parameter("use_sim_time").value)
        stamp, steady = read_together(self._stamp, time.monotonic)
        self._loop.tick(stamp, steady, self._configuration.choices.settings, simulated=simulated)

    def _stamp(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9

    def _log_fault(self, report: FaultReport) -> None:
        self._node.get_logger().warning(f"reacting to {report.fault.name}: {report.message}")

    def _stop(self, _: Any, response: Any) -> Any:
        self.executor.stop()
        self.tick()
        state = "stopping" if self.executor.motion else "nothing moves"
        response.success, response.message = True, f"{state}; call reset to go on"
        return response

    def _reset(self, _: Any, response: Any) -> Any:
        response.success = not self._closing and self.executor.reset()
        response.message = "ready" if response.success else "the crane is still stopping"
        if response.success:
            self._diagnostics.clear()
            if self.executor.load_swings:
                response.message += (
                    "; the load may swing, so without a swing sensor, reset again once it is still"
                )
        return response

    def _plan(self, goal: Any) -> Job:
        return self._jobs.start(lambda: self._read.of_path(goal.path, goal.options), run=False)

    def _execute(self, goal: Any) -> Job:
        return self._jobs.start(lambda: self._read.of_goal(goal), run=True)

    def _move(self, goal: Any) -> Job:
        return self._jobs.start(lambda: self._read.of_move(goal), run=not goal.plan_only)

    def _plan_feedback(self, preview: Preview) -> Any:
        done, total = preview.progress
        return PlanLift.Feedback(operations_done=done, operations_total=total)

    def _lift_feedback(self, action: Any, record: Lift | Preview) -> Any:
        progress = record.progress if isinstance(record, Lift) else Progress()
        return action.Feedback(
            phase=str(progress.phase),
            operation=progress.operation,
            progress=progress.fraction,
            time_left=float(progress.time_left),
            swing=self._reports.swing_now(),
        )


def _warm_up(node: Node, interrupted: Callable[[], bool]) -> None:
    """Get ready to plan at full speed, or raise CanceledError."""
    logging.getLogger(compiled.__name__).addHandler(LogForwarder(node))
    warm_up(interrupted)
    if interrupted():
        raise CanceledError("interrupted before it was ready")
    # As in `run_node`: no garbage collection is to scan what has just been loaded.
    gc.collect()
    gc.freeze()


def _serve(node: Node, executor: SingleThreadedExecutor, signals: list[int]) -> None:
    """Spin until a signal. Then watch the stop to its end, unless another signal comes."""
    try:
        planner = Planner(node, interrupted=lambda: bool(signals))
    except CanceledError:
        return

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
    seen, alive_until = planner.clock.stamp, time.monotonic() + _DEAD_CLOCK
    while planner.executor.busy and len(signals) == 1 and time.monotonic() < alive_until:
        spin()
        if planner.clock.stamp != seen:
            seen, alive_until = planner.clock.stamp, time.monotonic() + _DEAD_CLOCK
    flushed_at = time.monotonic() + _FLUSH_TIME
    while time.monotonic() < flushed_at:
        spin()


def main() -> int:
    """Run the node until it is interrupted."""
    sys.setswitchinterval(_SWITCH_INTERVAL)
    return run_node("crane_planner", PLANNER_NODE, _serve)
