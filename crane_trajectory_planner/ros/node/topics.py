"""Paths that come by topic."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from builtin_interfaces.msg import Time
from rclpy.node import Node
from rclpy.serialization import deserialize_message, serialize_message

from crane_trajectory_planner.errors import PathError
from crane_trajectory_planner.execution.loop import ControlLoop
from crane_trajectory_planner.execution.outcome import Outcome, outcome_of
from crane_trajectory_planner.execution.previews import Preview
from crane_trajectory_planner.execution.request import Request
from crane_trajectory_planner.execution.resends import ResendFilter
from crane_trajectory_planner.model.values import MAX_WAYPOINTS
from crane_trajectory_planner.ros.node.jobs import Job, Jobs

#: Room for the longest path, with a frame's name in each pose.
MAX_MESSAGE_BYTES = 160 * MAX_WAYPOINTS


def split_stamp(data: bytes) -> tuple[object, bytes]:
    """Give the stamp of a serialised message that begins with a header, and the bytes after it.

    Unpacking the longest path takes half a second, too long to find out that it is a copy. If the
    sender's encoding is not ours, the stamp stays among the bytes, and a copy only costs that time.
    """
    try:
        stamp = deserialize_message(data, Time)
    except RuntimeError:  # Too short for a stamp. It is refused when it is unpacked.
        return data, data
    return stamp, data.removeprefix(serialize_message(stamp))


class PathTopic:
    """Takes its messages as bytes, so that an oversized one is refused before it is unpacked."""

    def __init__(
        self,
        node: Node,
        message_type: Any,
        name: str,
        read: Callable[[Any], Request],
        jobs: Jobs,
        loop: ControlLoop,
    ) -> None:
        self._type, self._read, self._jobs, self._loop = message_type, read, jobs, loop
        self._resends = ResendFilter()
        self._body = b""
        self._last: Request | Outcome | None = None
        self._preview: Job | None = None
        node.create_subscription(message_type, name, self._receive, 10, raw=True)

    def _receive(self, data: Any) -> None:
        stamp, body = split_stamp(data)
        # Reading a dense path takes long, and a stream of copies must not hold up a stop.
        copy = body == self._body
        if not copy:
            self._body, self._last = body, self._request_or_refusal(data)
        last, steady = self._last, self._loop.time_base.steady
        content = (last.path, last.options.load) if isinstance(last, Request) else last
        under_way = isinstance(last, Request) and self._serves(last)
        if self._resends.is_resend(stamp, content, steady, under_way=under_way):
            return
        if copy:  # The parameters may have changed since it was read.
            self._last = self._request_or_refusal(data)
        if isinstance(self._last, Request):
            self._start(self._last)
        elif self._last:
            self._jobs.refuse(self._last)

    def _request_or_refusal(self, data: bytes) -> Request | Outcome:
        try:
            return self._read(self._unpacked(data))
        except Exception as error:  # noqa: BLE001 - the node serves the next path whatever this was
            return outcome_of(error)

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
        return planning or self._loop.executor.is_serving(request)

    def _start(self, request: Request) -> None:
        if self._preview:
            self._jobs.cancel(self._preview)
        run = request.settings.execute_topic_paths
        job = self._jobs.start(lambda: request, run=run)
        self._preview = None if run else job
