"""The simulator node, `crane_simulator`: a crane and its controllers, for a planner to drive."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from crane_trajectory_planner.errors import InputError, OptionError
from crane_trajectory_planner.ros.parameters import declare_crane, declare_names
from crane_trajectory_planner.ros.process import run_node
from crane_trajectory_planner.ros.simulation.controller_port import ControllerPort
from crane_trajectory_planner.ros.simulation.instruments import Instruments
from crane_trajectory_planner.ros.simulation.pacing import Pacing
from crane_trajectory_planner.ros.simulation.scenario import build_crane, inject_faults
from crane_trajectory_planner.ros.simulation.settings import MODEL, checked, declare_settings
from crane_trajectory_planner.simulation.controller import TrajectoryController
from crane_trajectory_planner.simulation.crane import SimulatedCrane


class Simulator:
    """Puts a simulated crane on a node, and keeps it as the node's parameters say."""

    def __init__(self, node: Node) -> None:
        self._names = names = declare_names(node)
        self._build = partial(build_crane, declare_crane(node), groups=names.groups)
        self._settings = settings = declare_settings(node)
        self._pacing = Pacing(node, settings["clock_speed"], lambda: self._crane, self._publish)
        self._pacing.set_patience(settings["clock_patience"])
        self._crane: SimulatedCrane = self._build(settings, time=self._pacing.start_time())
        self._check_clock_settings(settings)
        inject_faults(self._crane, settings, just_set=settings)
        self._instruments = Instruments(node, names)
        self._ports = [
            ControllerPort(node, name, names, partial(self._current_controller, index))
            for index, name in enumerate(names.controllers)
        ]
        node.add_on_set_parameters_callback(self._validate)
        node.add_post_set_parameters_callback(self._apply)

    def _current_controller(self, index: int) -> TrajectoryController:
        self._pacing.catch_up()
        return self._crane.controllers[index]

    def _publish(self) -> None:
        silent = self._settings["fault.joint_states"] == "silent"
        self._instruments.publish(self._crane, joint_states=not silent)
        for port, controller in zip(self._ports, self._crane.controllers, strict=True):
            port.update(controller, self._crane.time)

    def _validate(self, parameters: Sequence[Any]) -> Any:
        """Accept the parameters only if all are valid, and a crane can be built from them."""
        try:
            changes = checked({each.name: each.value for each in parameters})
            self._check_clock_settings(changes)
            self._crane_after(changes)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _apply(self, parameters: Sequence[Any]) -> None:
        changes = checked({each.name: each.value for each in parameters})
        crane = self._crane_after(changes)
        self._pacing.catch_up()
        if crane is not self._crane:
            for controller in self._crane.controllers:
                controller.abort()
        self._crane = crane
        self._settings.update(changes)
        self._pacing.set_speed(self._settings["clock_speed"])
        self._pacing.set_patience(self._settings["clock_patience"])
        inject_faults(crane, self._settings, just_set=changes)

    def _crane_after(self, changes: dict[str, Any]) -> SimulatedCrane:
        """Give the present crane, or a new one in its place if the changes concern the model."""
        if changes.keys().isdisjoint(MODEL):
            return self._crane
        settings = {**self._settings, "position": self._crane.position, **changes}
        return self._build(settings, time=self._crane.time)

    def _check_clock_settings(self, changes: dict[str, Any]) -> None:
        publishes_clock = bool(self._settings["clock_speed"])
        if bool(changes.get("clock_speed", publishes_clock)) != publishes_clock:
            raise OptionError("clock_speed cannot change to or from 0 while the simulator runs")
        jump = changes.get("fault.clock_jump")
        if jump and not (publishes_clock and self._crane.time + jump > 0):
            raise OptionError("fault.clock_jump needs a clock_speed, and must land after time 0")


def _serve(node: Node, executor: SingleThreadedExecutor, signals: list[int]) -> None:
    Simulator(node)
    while not signals:
        executor.spin_once()


def main() -> int:
    """Run the node until it is interrupted."""
    return run_node("crane_simulator", "crane_simulator", _serve)
