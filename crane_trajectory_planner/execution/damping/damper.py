"""Correct slew and trolley around a running plan, so that the load swings as it was planned to."""

from __future__ import annotations

import copy
import math

import numpy as np

from crane_trajectory_planner.execution.damping.course import CORRECTED, Course, Indices
from crane_trajectory_planner.execution.damping.estimator import SENSOR_TIMEOUT, SwingEstimator
from crane_trajectory_planner.execution.damping.forecast import Forecast, Outlook
from crane_trajectory_planner.execution.damping.kalman import Estimate
from crane_trajectory_planner.execution.damping.monitors import GrowthMonitor, LagMonitor
from crane_trajectory_planner.execution.damping.regulator import FEWEST_PIECES, regulate
from crane_trajectory_planner.model.plan import STILLNESS, Plan
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array

#: A departure from the planned swing that is smaller than this is left alone.
CALM = math.radians(0.03)
SENSOR_FAILED = f"the swing sensor gave no usable reading for {SENSOR_TIMEOUT:g} s"
SWING_GREW = (
    "the swing grew, or did not answer the correction; check the sensor's signs and its stamps"
)
# Radians of the pendulum's phase that a correction may last.
_HORIZON = 3 * math.pi
# A correction that the plan's end would cut short is prolonged by this many pieces at a time.
_PROLONGATION = 3
# A swing of this many standard deviations of its estimate is not noise.
_CLEAR = 3.0
# Every change is a whole new command, so they come at least this many seconds apart.
_LEAST_INTERVAL = 0.25


class Damper:
    """The command for a plan that starts at the clock time `start`, and is then held for `hold`.

    A command needs `lead` seconds to arrive, so nothing before `now + lead` is ever changed.
    After a `fault`, the correction returns to zero and the plan runs on without it.
    """

    def __init__(
        self,
        plan: Plan,
        estimator: SwingEstimator,
        start: float,
        *,
        lead: float = 0.1,
        hold: float = 0.0,
    ) -> None:
        self.fault: str | None = None
        self._estimator, self._start, self._lead = estimator, start, lead
        self._lag, self._growth = LagMonitor(), GrowthMonitor()
        self._course = Course(plan, hold)
        # Indexed as the course's motion, and zero from the sample `_rest` on.
        self._correction = np.zeros_like(self._course.motion[..., CORRECTED])
        self._rest = self._due = 0
        self._settled_until, self._rest_by = 0.0, math.inf
        self._trajectory: Trajectory | None = None

    @property
    def trajectory(self) -> Trajectory:
        """The plan and its correction, from the plan's time 0 until both rest on the target."""
        if self._trajectory is None:
            count = self._last + 1
            motion = self._course.motion[:, :count].copy()
            motion[..., CORRECTED] += self._correction[:, :count]
            self._trajectory = Trajectory(self._course.time[:count], *motion)
        return self._trajectory

    def update(self, now: float) -> bool:
        """Correct anew if that is due, and say whether `trajectory` has changed."""
        self._settled_until = max(now - self._start + self._lead, self._settled_until)
        first = self._course.sample_from(self._settled_until)
        if self.fault or not self._due <= first <= self._last:
            return False
        knots = self._knots_from(first)
        soonest = self._course.sample_from(self._course.time[first] + _LEAST_INTERVAL)
        self._due = max(int(knots[:2][-1]), soonest)
        forecast = self._forecast(now, knots)
        if self.fault:
            return self._fade(knots)
        if forecast is None:
            return False
        changed = not self._leaves_calm(forecast, first) and self._correct(forecast, knots)
        self._growth.expect(self._outlook(forecast))
        return changed

    def diverted(self, stop: Plan) -> Damper | None:
        """Give the damper that goes on with `stop`, or None if the sum would break a limit."""
        other = copy.copy(self)
        return other if other._divert(stop) else None  # noqa: SLF001

    def rest_by(self, time: float) -> None:
        """Let no further correction prolong the plan beyond its own `time`, in seconds."""
        self._rest_by = time

    @property
    def _last(self) -> int:
        return max(self._course.end, self._rest)

    def _divert(self, stop: Plan) -> bool:
        old, course = self._course, Course(stop, 0.0)
        at = stop.duration if stop.stopped_at is None else stop.stopped_at
        first = course.sample_from(at if at < stop.duration else max(at, self._settled_until))
        first = min(first, course.deadline)
        kept = _resampled(old.time, self._correction, course.time[: first + 1])
        self._course, self._correction = course, np.zeros_like(course.motion[..., CORRECTED])
        self._correction[:, : first + 1] = kept
        self._rest, self._due, self._trajectory = first + int(kept[:, -1].any()), 0, None
        self._growth = GrowthMonitor()
        if STILLNESS in stop.given_up:
            # That swing is the price of resting in time, and damping it would drive on.
            self._due = len(course.time)
        return self._rest == first or self._fade(self._knots_from(first))

    def _knots_from(self, first: int) -> Indices:
        course = self._course
        farthest = np.searchsorted(course.phase, course.phase[first] + _HORIZON)
        ahead = course.knots[(course.knots > first) & (course.knots <= farthest)]
        in_time = (ahead <= self._last) | (course.time[ahead] <= self._rest_by)
        return np.concatenate([[first], ahead[in_time]])

    def _forecast(self, now: float, knots: Indices) -> Forecast | None:
        """Look ahead from the newest estimate, unless there is none or it shows a fault."""
        estimator, pose = self._estimator, self._estimator.pose
        if not estimator.fresh(now) or pose is None:
            self.fault = SENSOR_FAILED if now - self._start > SENSOR_TIMEOUT else None
            return None
        course, measured = self._course, pose.time - self._start
        if measured <= 0:
            return None
        around = np.array([measured - LagMonitor.SPAN, measured])
        self._lag.observe(course.trolley(around, self._correction_at(around)), pose.trolley)
        # The drives follow late, so what is measured now answers an earlier part of the command.
        commanded = min(max(measured - self._lag.seconds, 0.0), course.time[knots[0]])
        forecast = self._forecast_from(commanded, knots, estimator.estimate)
        if self._growth.grew(self._outlook(forecast), forecast.planned, estimator):
            self.fault = SWING_GREW
        return forecast

    def _leaves_calm(self, forecast: Forecast, first: int) -> bool:
        """Say whether the command will do as it is."""
        # Only a clear swing starts a correction. Once begun, it may end in doubt only when the plan
        # does, and only in a wind, where waiting would not settle the doubt.
        doubt = _CLEAR * self._estimator.uncertainty[0]
        if self._rest > first:
            doubt = min(doubt, abs(self._estimator.lean)) if self._rest >= self._course.end else 0.0
        after = forecast.time[:-1] >= self._course.time[max(first, self._rest)]
        return bool(
            after.any() and self._outlook(forecast).amplitude[after].max() < max(CALM, doubt)
        )

    def _fade(self, knots: Indices) -> bool:
        """Return to the plan in a way that adds no swing, whatever the load does."""
        blind = self._forecast_from(self._course.time[knots[0]], knots, None)
        return self._rest > knots[0] and self._correct(blind, knots)

    def _forecast_from(self, start: float, knots: Indices, estimate: Estimate | None) -> Forecast:
        correction = _resampled(self._course.time, self._correction, np.array([start]))[:2, 0]
        return Forecast(self._course, start, knots[-1], correction, estimate)

    def _correct(self, forecast: Forecast, knots: Indices) -> bool:
        """Take the best correction that ends with the plan, or as soon after as leaves it calm."""
        most, changed = len(knots) - 1, False
        if most < FEWEST_PIECES:
            return False
        fewest = max(int(np.searchsorted(knots, self._last)), FEWEST_PIECES)
        state, past = self._correction[:, knots[0]].copy(), self._correction_at(forecast.time)
        for pieces in [*range(fewest, most, _PROLONGATION), most]:
            spline = regulate(
                self._course, forecast, knots[: pieces + 1], state, past, self._growth.authority
            )
            if spline is None:
                continue
            first, self._rest = knots[0] + 1, int(knots[pieces])
            times = self._course.time[first : self._rest]
            self._correction[:, first : self._rest] = [spline(times, order) for order in range(3)]
            self._correction[:, self._rest :] = 0.0
            self._trajectory, changed = None, True
            if pieces == most or self._leaves_calm(forecast, knots[0]):
                break
        return changed

    def _outlook(self, forecast: Forecast) -> Outlook:
        return forecast.outlook(self._correction_at(forecast.time))

    def _correction_at(self, times: Array) -> Array:
        return np.asarray(_resampled(self._course.time, self._correction, times)[0])


def _resampled(time: Array, motion: Array, times: Array) -> Array:
    """Evaluate (derivative, sample, axis) of a motion whose jerk is even between its samples."""
    index = np.searchsorted(time[1:-1], times, side="right")
    since, step = (times - time[index])[:, None], (time[index + 1] - time[index])[:, None]
    position, velocity, acceleration = motion[:, index]
    gained = (motion[2, index + 1] - acceleration) * since / step
    return np.array(
        [
            position + since * (velocity + since * (acceleration / 2 + gained / 6)),
            velocity + since * (acceleration + gained / 2),
            acceleration + gained,
        ]
    )
