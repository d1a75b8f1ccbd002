"""Verified stops, planned ahead of the crane so that one is always ready."""

from __future__ import annotations

import logging
import math
from collections import deque
from concurrent.futures import Executor, Future
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import UnsafeError
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.planning.stop import StopPlanner
from crane_trajectory_planner.planning.stop_bound import stop_bound

# The stops that are planned before the lift starts, which gives the worker a head start.
_STOCK_AT_START = 5
# Each stop holds a whole trajectory, so the worker runs no further ahead than this many.
_MOST_HELD = 32
# Stops are this share of stop_latency - command_lead apart. The rest allows for a late step.
_SPACING_SHARE = 0.9
# A simulated clock waits for a stop that will be needed within this many seconds.
_SOON = 1.0
# Two trajectories that differ by less than this, in any derivative, are the same.
_SAME_STATE = 1e-9


@dataclass(frozen=True)
class Stop:
    """A stop from the lift's time `at`, which is the same as the lift until `diverges_at`.

    Those two times differ where finishing the running operation is the quickest stop. That stop
    then serves every instant up to the operation's end. From each instant that it serves, it is at
    rest within the bound on a stop's duration.
    """

    plan: Plan
    at: float
    diverges_at: float


class StopReserve:
    """The stops of one lift, planned one at a time by a worker. All times are the lift's own.

    Those of a changed plan begin at the time `first`, where the old plan's end.
    """

    def __init__(
        self, plan: Plan, settings: Settings, worker: Executor, first: float | None = None
    ) -> None:
        self._plan, self._planner, self._worker = plan, StopPlanner(plan), worker
        self._lead, self._latency = settings.command_lead, settings.stop_latency
        self._horizon = settings.command_horizon
        self._spacing = _SPACING_SHARE * (self._latency - self._lead)
        self._stops: deque[Stop] = deque()
        self._job: Future[Stop | None] | None = None
        self._next_at = self._spacing if first is None else first
        self._ordered_at, self._finished = 0.0, 0

    @property
    def stocked(self) -> bool:
        """Whether planning is far enough ahead for the lift to start."""
        return self._finished >= _STOCK_AT_START or self._next_at == math.inf

    def runs_short(self, time: float) -> bool:
        """Say whether the stop that is being planned will soon be needed."""
        return self._job is not None and self._next_at <= time + self._latency + _SOON

    def replenish(self, time: float, splice: float | None = None) -> None:
        """Drop the stops that have passed, collect a finished one, and order the next.

        While a change is due at the time `splice`, it needs the processor. The stock then reaches
        only as far past that as a lift's does at its start, in case the change fails.
        """
        while self._stops and self._stops[0].diverges_at < time:
            self._stops.popleft()
        took = 0.0
        if self._job:
            if not self._job.done():
                return
            if stop := self._job.result():
                self._stops.append(stop)
            self._next_at = (stop.diverges_at if stop else self._next_at) + self._spacing
            self._job, took = None, max(time - self._ordered_at, 0.0)
            self._finished += 1
        last = math.inf if splice is None else splice + _STOCK_AT_START * self._spacing
        if self._next_at >= last or len(self._stops) >= _MOST_HELD:
            return
        if self._next_at < time + self._lead:
            # The worker has fallen behind, and skips the stops that would come too late.
            self._next_at = time + self._lead + took
        if self._next_at < self._plan.duration:
            self._job = self._worker.submit(_stop_from, self._planner, self._plan, self._next_at)
            self._ordered_at = time
        else:
            self._stops.append(Stop(self._plan, self._plan.duration, math.inf))
            self._next_at = math.inf

    def ready(self, time: float) -> Stop | None:
        """Give the stop that can still reach the controllers and takes over in time."""
        stop = next((each for each in self._stops if each.diverges_at >= time + self._lead), None)
        return stop if stop and stop.at <= time + self._latency else None

    def within_horizon(self, time: float) -> Stop | None:
        """Give the stop that a command should end in under a command horizon.

        That is the last one that ends within the horizon. If none does, it is the first that leaves
        `stop_latency` for a renewal.
        """
        renewable = [each for each in self._stops if each.diverges_at >= time + self._latency]
        within = [each for each in renewable if each.plan.duration <= time + self._horizon]
        return within[-1] if within else next(iter(renewable), None)


def _stop_from(planner: StopPlanner, plan: Plan, at: float) -> Stop | None:
    """Plan the stop from `at`, and find for how long it is the same as the lift."""
    try:
        stop = planner.stop_from(at)
    except UnsafeError:
        return None
    except Exception:  # The ramp covers this instant, which is no reason to end a sound lift.
        logging.getLogger(__name__).exception("planning the stop at %.2f s failed", at)
        return None
    lift, stopping = plan.trajectory, stop.trajectory
    time = stopping.time[stopping.time > at]
    gaps = [np.abs(stopping(time, order) - lift(time, order)).max(axis=1) for order in range(3)]
    shared = time[np.logical_and.accumulate(np.max(gaps, axis=0) < _SAME_STATE)]
    # A rope that shortens also shortens the bound, so a later instant may need a stop of its own.
    bound = stop_bound(lift, Rig(plan.crane, plan.options.load), shared)
    in_time = shared[np.logical_and.accumulate(stop.duration <= shared + bound)]
    diverges_at = float(in_time.max(initial=at))
    return Stop(plan, at, math.inf) if diverges_at >= plan.duration else Stop(stop, at, diverges_at)
