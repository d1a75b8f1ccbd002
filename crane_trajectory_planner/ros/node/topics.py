"""Paths that come by topic."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message

from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.execution.lift.machine import LiftMachine
from crane_trajectory_planner.execution.lift.outcome import outcome_of
from crane_trajectory_planner.execution.lift.previews import Preview
from crane_trajectory_planner.execution.lift.request import Request
from crane_trajectory_planner.execution.lift.resends import ResendFilter
from crane_trajectory_planner.model.values import MAX_WAYPOINTS
from crane_trajectory_planner.ros.messages import seconds_of
from crane_trajectory_planner.ros.node.jobs import Job, Jobs

#: Room for the longest path, with a frame's name in each pose.
MAX_MESSAGE_BYTES = 160 * MAX_WAYPOINTS


class PathTopic:
    """Takes its messages as bytes, so that an oversized one is refused before it is unpacked."""

    def __init__(
        self,
        node: Node,
        message_type: Any,
        name: str,
        read: Callable[[Any], Request],
        jobs: Jobs,
        machine: LiftMachine,
    ) -> None:
        self._type, self._read, self._jobs, self._machine = message_type, read, jobs, machine
        self._resends = ResendFilter()
        self._last_bytes = b""
        self._preview: Job | None = None
        node.create_subscription(message_type, name, self._receive, 10, raw=True)

    def _receive(self, data: Any) -> None:
        if data == self._last_bytes:
            return
        self._last_bytes, stamp, steady = data, 0.0, self._machine.equipment.clock.steady
        try:
            message = self._unpacked(data)
            stamp = seconds_of(message.header.stamp)
            request = self._read(message)
        except Exception as error:  # noqa: BLE001 - the node serves the next path whatever this was
            outcome = outcome_of(error)
            if not self._resends.is_resend(stamp, outcome, steady, under_way=False):
                self._jobs.refuse(outcome)
            return
        content = (request.path, getattr(message, "load", None))
        if not self._resends.is_resend(stamp, content, steady, under_way=self._serves(request)):
            self._start(request)

    def _unpacked(self, data: bytes) -> Any:
        if len(data) > MAX_MESSAGE_BYTES:
            raise PathError(
                f"the path's message has {len(data)} bytes; the limit is {MAX_MESSAGE_BYTES}, "
                f"for at most {MAX_WAYPOINTS} waypoints"
            )
        return deserialize_message(data, self._type)

    def _serves(self, request: Request) -> bool:
        record = self._preview.record if self._preview else None
        planning = isinstance(record, Preview) and not record.outcome and record.request == request
        return planning or self._machine.is_serving(request)

    def _start(self, request: Request) -> None:
        if self._preview:
            self._jobs.cancel(self._preview)
        run = request.settings.execute_topic_paths
        job = self._jobs.start(lambda: request, run=run)
        self._preview = None if run else job
