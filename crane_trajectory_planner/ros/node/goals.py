"""An action server whose goals are jobs."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from typing import Any

from rclpy.action.server import ActionServer, CancelResponse
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.task import Future

from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.ros.lift_messages import outcome_message
from crane_trajectory_planner.ros.middleware import RCLError
from crane_trajectory_planner.ros.node.jobs import Job, Jobs

# With the default depth of 10, a burst of goals would lose some without an answer.
_BURST_QOS = QoSProfile(depth=1000)
_RESULT_TIMEOUT = 60
_FEEDBACK_PERIOD = 0.05  # Real seconds.


class Goals:
    """Accepts every goal, since only a result can carry the reason for a refusal."""

    def __init__(
        self,
        node: Node,
        action: Any,
        name: str,
        jobs: Jobs,
        start: Callable[[Any], Job],
        feedback: Callable[[Any], Any],
    ) -> None:
        self._node, self._result_type, self._jobs = node, action.Result, jobs
        self._start, self._feedback = start, feedback
        # Each job's goal handle, and a Future, which takes a type argument only after Jazzy.
        self._waiting: dict[Job, tuple[Any, Any]] = {}
        self._fed_back_at = -math.inf
        self._server: Any = ActionServer(
            node,
            action,
            name,
            self._serve,
            handle_accepted_callback=self._begin,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            goal_service_qos_profile=_BURST_QOS,
            result_service_qos_profile=_BURST_QOS,
            cancel_service_qos_profile=_BURST_QOS,
            result_timeout=_RESULT_TIMEOUT,
        )

    def pass_on_cancels(self) -> None:
        """Give up the jobs whose clients have."""
        for job, (goal, _) in self._waiting.items():
            if goal.is_cancel_requested:
                self._jobs.cancel(job)

    def tick(self, steady: float) -> None:
        """Send feedback, and release the goals whose jobs have ended."""
        due = steady - self._fed_back_at >= _FEEDBACK_PERIOD
        self._fed_back_at = steady if due else self._fed_back_at
        for job, (goal, ended) in list(self._waiting.items()):
            still_open = self._jobs.is_open(job)
            if due or not still_open:
                self._feed_back(goal, job)
            if not still_open:
                del self._waiting[job]
                ended.set_result(None)

    def _feed_back(self, goal: Any, job: Job) -> None:
        if job.record.outcome is None or job.record.plan is not None:
            goal.publish_feedback(self._feedback(job.record))

    def _begin(self, goal: Any) -> None:
        try:
            goal.execute()
        except RCLError:  # Only the status message failed, and the goal still needs its answer.
            self._server.notify_execute(goal, None)

    async def _serve(self, goal: Any) -> Any:
        job = self._start(goal.request)
        ended: Any = Future(executor=self._node.executor)
        self._waiting[job] = goal, ended
        await ended
        outcome: Any = job.record.outcome
        with contextlib.suppress(RCLError):
            if outcome.code == Code.OK:
                goal.succeed()
            elif outcome.code == Code.CANCELED and goal.is_cancel_requested:
                goal.canceled()
            else:
                goal.abort()
        result = self._result_type(outcome=outcome_message(outcome))
        if job.plan_message is not None:
            result.plan = job.plan_message
        return result
