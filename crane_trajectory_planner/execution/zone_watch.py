"""Check a running lift against the live zones, on a worker of its own."""

from __future__ import annotations

import math
from concurrent.futures import Executor, Future
from typing import NamedTuple

from crane_trajectory_planner.errors import format_quantity
from crane_trajectory_planner.execution.zones import LiveZones
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE, Zone
from crane_trajectory_planner.verification.lookout import Lookout


class Conflict(NamedTuple):
    """A zone that the rest of a plan comes too near to.

    Attributes:
        message: Which zone, how near and when.
        clear_until: Up to this time of the lift, in s, a stop is known to keep clear of all zones.
    """

    message: str
    clear_until: float


class ZoneWatch:
    """Watches one plan. Updates that arrive during a check are checked together after it.

    Attributes:
        conflict: What the last check found.
        has_answered: Whether a check has finished, or none was needed.
    """

    def __init__(self, plan: Plan, live: LiveZones, worker: Executor) -> None:
        self.plan, self._live, self._worker = plan, live, worker
        self.conflict: Conflict | None = None
        self.has_answered = not live.zones
        self._lookout, self._planned_with = Lookout(plan), (plan.options.site or OPEN_SITE).zones
        # The rest of the plan only gets shorter, so a zone that was clear of it stays so.
        self._clear: set[Zone] = set()
        self._checked: tuple[Zone, ...] | None = None if live.zones else live.zones
        self._job: Future[Conflict | None] | None = None

    @property
    def is_checking(self) -> bool:
        """Whether it waits for the worker."""
        return self._job is not None

    def update(self, time: float, later: float = 0.0, stop_then: Plan | None = None) -> None:
        """Collect a finished check, and order the next if the zones have changed.

        Args:
            time: The lift's own, in s.
            later: The time until which the lift would have to go on, for a change of course.
            stop_then: The verified stop that is ready at that time, if any is.
        """
        if self._job:
            if not self._job.done():
                return
            job, self._job = self._job, None
            self.conflict, self.has_answered = job.result(), True
        if (zones := self._live.zones) is not self._checked:
            self._checked = zones
            self._job = self._worker.submit(self._check, zones, time, later, stop_then)

    def _check(
        self, zones: tuple[Zone, ...], time: float, later: float, stop_then: Plan | None
    ) -> Conflict | None:
        known = self._clear.union(self._planned_with)
        check = self._lookout.conflict([each for each in zones if each not in known], time)
        if check is None:
            self._clear = set(zones)
            return None
        gap, clearance = (format_quantity(each, "m") for each in (check.value, check.limit))
        message = (
            f"the {check.name} would be {gap} at {check.time:.1f} s, and its limit is {clearance}"
        )
        can_wait = stop_then is not None and Lookout(stop_then).conflict(zones, time) is None
        return Conflict(message, later if can_wait else -math.inf)
