"""Runs a planner and a simulator as child processes, by default in fast simulated time."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import time
from collections.abc import Iterator, Sequence
from typing import Any

import rclpy
from ament_index_python.packages import get_package_prefix
from rcl_interfaces.srv import SetParameters
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.execution.outcome import Code, RefusalError
from crane_trajectory_planner.ros.lift_messages import options_message

#: How long a node may take to start on a busy machine, in s of real time.
STARTUP_TIMEOUT = 60.0
# In s: how long to wait for one reply before asking again.
_RETRY_PERIOD = 3.0
# In s: how long a node may take to shut down before it is killed.
_SHUTDOWN_TIMEOUT = 5.0
_PACKAGE = "crane_trajectory_planner"
_FAST_SIMULATOR = {"clock_speed": 50}
# At that speed the clock advances in long steps, so the delays and timeouts are long too. The clock
# also pauses while a stop is planned in advance, and a long stop latency needs fewer of those.
_FAST_PLANNER: dict[str, Any] = {
    "use_sim_time": True,
    "start_delay": 2.0,
    "sensor_timeout": 2.0,
    "stop_latency": 5.0,
    "connect_timeout": STARTUP_TIMEOUT,
}


@contextlib.contextmanager
def local_crane(
    crane: str, *, real_time: bool = False, **simulation: Any
) -> Iterator[tuple[Node, int]]:
    """Run both nodes, and give a node in their namespace and the planner's process id.

    With `real_time`, they follow the wall's clock and keep their default parameters. `simulation`
    holds further parameters of the simulator.
    """
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    # A namespace of its own keeps these topics apart from those of any real crane on this host.
    namespace = f"/simulated_{os.getpid()}"
    with contextlib.ExitStack() as stack:
        simulator, planner = ({}, {}) if real_time else (_FAST_SIMULATOR, _FAST_PLANNER)
        simulation = {"crane": crane, **simulator, **simulation}
        stack.enter_context(_running("crane_simulator", namespace, simulation))
        process_id = stack.enter_context(
            _running("crane_planner", namespace, {"crane": crane, **planner})
        )
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        stack.callback(rclpy.try_shutdown)
        yield Node("operator", namespace=namespace), process_id


def place(node: Node, position: Sequence[float]) -> None:
    """Put the simulated crane at these joints, with its load hanging still."""
    client: Any = node.create_client(SetParameters, "crane_simulator/set_parameters")
    request = SetParameters.Request(parameters=options_message({"position": list(position)}))
    answer, deadline = None, time.monotonic() + STARTUP_TIMEOUT
    # A server drops its reply to a client that it has not discovered yet.
    while answer is None and time.monotonic() < deadline:
        if client.wait_for_service(_RETRY_PERIOD):
            call = client.call_async(request)
            rclpy.spin_until_future_complete(node, call, timeout_sec=_RETRY_PERIOD)
            answer = call.result()
    node.destroy_client(client)
    if answer is None:
        raise RefusalError(Code.INTERNAL, "the simulator does not answer")
    if not (result := answer.results[0]).successful:
        raise PathError(result.reason)


@contextlib.contextmanager
def _running(executable: str, namespace: str, parameters: dict[str, Any]) -> Iterator[int]:
    """Run one of the package's nodes for the length of the block, and give its process id."""
    command = [f"{get_package_prefix(_PACKAGE)}/lib/{_PACKAGE}/{executable}", "--ros-args"]
    command += ["--log-level", "warn", "-r", f"__ns:={namespace}", "-r", "/clock:=clock"]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL) as process:
        try:
            yield process.pid
        finally:
            process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_SHUTDOWN_TIMEOUT)
            process.kill()
