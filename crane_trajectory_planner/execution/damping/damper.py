"""Correct slew and trolley around a running plan, so that the load swings as it was planned to.

The command is the plan plus a correction. At each update the damper predicts the swing error from
the newest estimate, and unless that error is negligible it replaces the part of the correction that
has not yet reached the controllers. Every correction ends at rest on the plan, so any command is
safe to run to its end.
"""

from __future__ import annotations

import copy
import math

import numpy as np

from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.execution.damping.bounds import (
    CORRECTED,
    eased,
    lag_memory,
    response_keeps_limits,
)
from crane_trajectory_planner.execution.damping.coupled import flexible_parts
from crane_trajectory_planner.execution.damping.divergence import DivergenceMonitor
from crane_trajectory_planner.execution.damping.estimator import SENSOR_TIMEOUT, SwingEstimator
from crane_trajectory_planner.execution.damping.flexible_prediction import FlexiblePrediction
from crane_trajectory_planner.execution.damping.kalman import Estimate
from crane_trajectory_planner.execution.damping.prediction import (
    Prediction,
    RigidPrediction,
    SwingError,
)
from crane_trajectory_planner.execution.damping.reference import Indices, Reference
from crane_trajectory_planner.execution.damping.regulator import FEWEST_PIECES, regulate
from crane_trajectory_planner.execution.lag import LagEstimator
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.plan import STILLNESS, Plan
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array

SENSOR_FAILED = f"the swing sensor gave no usable reading for {SENSOR_TIMEOUT:g} s"
SWING_GREW = (
    "the swing grew, or did not answer the correction; check the sensor's signs and its stamps"
)
DEAD_BAND = "it is off, since a drive with a min_speed would lose a correction's slow parts"
TOO_LATE = "it is off, since a drive's dead_time and lag add up to over a quarter of a period"
# The longest stated delay of a drive, in periods of the swing. Beyond it, a small error in a
# frequency puts a correction out of phase.
_LONGEST_DELAY = 0.25
# A smaller swing error is left alone, so that the drives can rest. It is below a sensor's noise.
_DEADBAND = math.radians(0.03)
# On a flexible crane, a correction that has begun goes on to this share of what a plan may leave.
_RESIDUAL_SHARE = 0.75
# The linear model and the stamps account for a jib's planned motion to within this share of it.
_BENDING_ACCURACY = 0.03
# An error of this many standard deviations of its estimate is not noise.
_SIGNIFICANCE = 3.0
# The longest correction, in radians of the slowest mode: one and a half periods. It is also how
# long the crane can stay off its plan once updates cease.
_HORIZON = 3 * math.pi
# A correction that the plan's end would cut short is prolonged by this many pieces at a time, which
# is a quarter period. Finer steps would only cost more quadratic programs.
_PROLONGATION = 3
# Every change is a whole new command for the controllers, so they come at least this many s apart.
_LEAST_INTERVAL = 0.25
# The drives' lag in s that is assumed at first, unless the crane states how late they are.
_USUAL_LAG = 0.1
# That assumption weighs as much as one observation at this speed, in m/s.
_USUAL_LAG_SPEED = 0.02
# No longer lag than this, in s, is compensated.
_LONGEST_LAG = 1.0
# The commanded speed, from which the lag is estimated, is a difference over this many seconds.
_SPEED_SPAN = 0.1


class Damper:
    """Keeps the command for one plan up to date.

    Attributes:
        fault: Why damping ended or never began, or None. After a fault the correction returns to
            zero, and the plan runs on without it.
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
        """Begin with no correction.

        Args:
            plan: What is to be followed.
            estimator: It is only read. The caller gives it the measurements.
            start: When the plan starts, on the estimator's clock.
            lead: Seconds that a command needs to arrive. Nothing before `now + lead` is changed.
            hold: Seconds for which the load is kept at the target after the plan.
        """
        self._estimator, self._start, self._lead = estimator, start, lead
        # This is the lag beyond the stated one.
        usual_lag = 0.0 if DriveModel.of(plan.crane).are_late else _USUAL_LAG
        self._lag, self._divergence = LagEstimator(usual_lag, _USUAL_LAG_SPEED), DivergenceMonitor()
        self._reference = Reference(plan, hold)
        self.fault: str | None = _obstacle(self._reference)
        # (derivative, sample, corrected joint), and zero from the sample `_correction_end` on.
        self._correction = np.zeros_like(self._reference.motion[..., CORRECTED])
        self._correction_end = 0
        # The index of the first sample at which another correction may start.
        self._next_update = 0
        # In the plan's time: how far the command can no longer change, and when it must have ended.
        self._committed_until, self._rest_by = 0.0, math.inf
        self._trajectory: Trajectory | None = None

    @property
    def trajectory(self) -> Trajectory:
        """The plan plus its correction, from the plan's time 0 until both rest on the target."""
        if self._trajectory is None:
            count = self._command_end + 1
            motion = self._reference.motion[:, :count].copy()
            motion[..., CORRECTED] += self._correction[:, :count]
            self._trajectory = Trajectory(self._reference.time[:count], *motion)
        return self._trajectory

    def update(self, now: float) -> bool:
        """Compute a new correction if one is due, and say whether `trajectory` has changed."""
        reference = self._reference
        self._committed_until = max(now - self._start + self._lead, self._committed_until)
        first = reference.sample_from(self._committed_until)
        if self.fault or not self._next_update <= first <= self._command_end:
            return False
        knots = self._knots_from(first)
        next_knot = int(knots[min(1, len(knots) - 1)])
        soonest = reference.sample_from(reference.time[first] + _LEAST_INTERVAL)
        self._next_update = max(next_knot, soonest)
        prediction = self._predict_and_monitor(now, knots)
        if self.fault:
            return self._fade_out(knots)
        if prediction is None:
            return False
        changed = not self._is_sufficient(prediction, first) and self._correct(prediction, knots)
        self._divergence.expect(self._swing_error(prediction))
        return changed

    def diverted(self, stop: Plan) -> Damper | None:
        """Give a damper that goes on with `stop`, or None if the sum would break a limit.

        This damper is left as it is.
        """
        other = copy.copy(self)
        return other if other._divert(stop) else None  # noqa: SLF001

    def rest_by(self, time: float) -> None:
        """Let no further correction prolong the command beyond `time`, in s of the plan."""
        self._rest_by = time

    @property
    def _command_end(self) -> int:
        """The index of the sample at which both the plan and the correction have ended."""
        return max(self._reference.end, self._correction_end)

    def _divert(self, stop: Plan) -> bool:
        """Keep the correction until the stop leaves the plan, and fade it out from there."""
        old, reference = self._reference, Reference(stop, 0.0)
        at = stop.duration if stop.stopped_at is None else stop.stopped_at
        first = reference.sample_from(at if at < stop.duration else max(at, self._committed_until))
        first = min(first, reference.deadline)
        kept = _resampled(old.time, self._correction, reference.time[: first + 1])
        self._reference, self._divergence = reference, DivergenceMonitor()
        self._correction = np.zeros_like(reference.motion[..., CORRECTED])
        self._correction[:, : first + 1] = kept
        is_correcting = bool(kept[:, -1].any())
        self._correction_end, self._trajectory = first + is_correcting, None
        # A stop that gave up stillness did so to rest in time, and damping it would drive on.
        self._next_update = len(reference.time) if STILLNESS in stop.given_up else 0
        # Lagging drives go on answering the correction, which was bounded for the old plan. So the
        # whole response is checked, and nothing is changed until they have forgotten all of that.
        memory = lag_memory(reference.rig) if kept.any() else 0.0
        if memory:
            last, later = (
                reference.sample_from(reference.time[first] + n * memory) for n in (1, 2)
            )
            reference.bounds = eased(reference.bounds, stop, reference.rig, slice(first, last))
            self._next_update = max(self._next_update, later)
        if is_correcting and not self._fade_out(self._knots_from(first)):
            return False
        return not memory or response_keeps_limits(self.trajectory, reference.rig)

    def _knots_from(self, first: int) -> Indices:
        """Give the knots of the longest correction that may start at the sample `first`."""
        reference = self._reference
        horizon = np.searchsorted(reference.phase, reference.phase[first] + _HORIZON)
        ahead = reference.knots[(reference.knots > first) & (reference.knots <= horizon)]
        in_time = (ahead <= self._command_end) | (reference.time[ahead] <= self._rest_by)
        return np.concatenate([[first], ahead[in_time]])

    def _predict_and_monitor(self, now: float, knots: Indices) -> Prediction | None:
        """Predict from the newest estimate if there is one, and set `fault` if one shows."""
        estimator, pose = self._estimator, self._estimator.pose
        if not estimator.fresh(now) or pose is None:
            self.fault = SENSOR_FAILED if now - self._start > SENSOR_TIMEOUT else None
            return None
        reference, measured = self._reference, pose.time - self._start
        if measured <= 0:
            return None
        around = np.array([measured - _SPEED_SPAN, measured])
        before, wanted = reference.pivot(around, self._acting(around)[0]).tolist()
        self._lag.observe(wanted - pose.pivot, (wanted - before) / _SPEED_SPAN)
        # The drives lag, so what is measured now is the response to an earlier part of the command.
        lag = self._lag.seconds(_LONGEST_LAG)
        commanded = min(max(measured - lag, 0.0), reference.time[knots[0]])
        prediction = self._predict(commanded, knots, estimator.estimate)
        if self._divergence.diverged(self._swing_error(prediction), prediction.planned, estimator):
            self.fault = SWING_GREW
        return prediction

    def _is_sufficient(self, prediction: Prediction, first: int) -> bool:
        """Say whether the error that the present command leaves is within the deadband.

        The deadband has hysteresis. Only a significant error starts a correction, and one that has
        begun goes on down to `_DEADBAND`. But gusts keep the estimate uncertain for ever, so one
        that would prolong the plan may end at an insignificant error no larger than the lean.
        On a flexible crane, the error must evidently exceed what a plan may leave before it starts
        a correction, or first prolongs the plan.
        """
        reference, (swing, _, jib) = self._reference, self._estimator.uncertainty
        allowed, noise = _allowed_residual(reference, first), _SIGNIFICANCE * (swing + jib)
        allowed += _BENDING_ACCURACY * prediction.planned_bending
        threshold = allowed + noise
        if self._correction_end > first:
            prolongs = self._correction_end >= reference.end
            threshold = min(noise, abs(self._estimator.lean)) if prolongs else 0.0
            if self._correction_end == reference.end:
                threshold = max(threshold, allowed + _SIGNIFICANCE * jib)
        ended = reference.time[max(first, self._correction_end)]
        after = prediction.time[:-1] >= ended + reference.lateness.delay
        if not after.any():
            return False
        residual = self._swing_error(prediction).amplitude[after].max()
        return bool(residual < max(_DEADBAND, _RESIDUAL_SHARE * allowed + jib, threshold))

    def _fade_out(self, knots: Indices) -> bool:
        """Return to the plan without feedback, in a way that itself adds no swing."""
        open_loop = self._predict(self._reference.time[knots[0]], knots, None)
        return self._correction_end > knots[0] and self._correct(open_loop, knots)

    def _predict(self, start: float, knots: Indices, estimate: Estimate | None) -> Prediction:
        reference, correction = self._reference, self._acting(np.array([start]))[:2, 0]
        kind = FlexiblePrediction if flexible_parts(reference.rig.pendulum) else RigidPrediction
        return kind(reference, start, knots[-1], correction, estimate)

    def _correct(self, prediction: Prediction, knots: Indices) -> bool:
        """Adopt the optimal correction that ends with the command, or as soon after as suffices."""
        reference, authority = self._reference, self._divergence.authority
        most, changed = len(knots) - 1, False
        if most < FEWEST_PIECES:
            return False
        fewest = max(int(np.searchsorted(knots, self._command_end)), FEWEST_PIECES)
        initial, past = self._correction[:, knots[0]].copy(), self._tapped(prediction.time)[..., 0]
        for pieces in [*range(fewest, most, _PROLONGATION), most]:
            spline = regulate(reference, prediction, knots[: pieces + 1], initial, past, authority)
            if spline is None:
                continue
            first, end = knots[0] + 1, int(knots[pieces])
            times = reference.time[first:end]
            self._correction[:, first:end] = [spline(times, order) for order in range(3)]
            self._correction[:, end:] = 0.0
            self._correction_end, self._trajectory, changed = end, None, True
            if pieces == most or self._is_sufficient(prediction, knots[0]):
                break
        return changed

    def _swing_error(self, prediction: Prediction) -> SwingError:
        return prediction.swing_error(self._acting(prediction.time)[0])

    def _acting(self, times: Array) -> Array:
        """Give the correction as the drives carry it out, as (derivative, time, joint)."""
        return self._reference.lateness.acting(self._tapped(times)).T

    def _tapped(self, times: Array) -> Array:
        """Give the commanded correction that acts at `times`, as (joint, time, tap, derivative)."""
        reference, joints = self._reference, []
        for joint, taps in enumerate(reference.lateness.taps(times)):
            motion = _resampled(reference.time, self._correction, taps.ravel())[..., joint]
            joints.append(motion.T.reshape(*taps.shape, -1))
        return np.array(joints)


def _obstacle(reference: Reference) -> str | None:
    """Say why the loop cannot be trusted with these drives, if it cannot.

    What a dead band loses is never made up, so the crane would leave its bounds and its target.
    """
    rig = reference.rig
    if DriveModel.of(rig.crane).min_speed[CORRECTED].any():
        return DEAD_BAND
    period = rig.pendulum.period(float(rope_length(reference.motion[0]).min()))
    return TOO_LATE if reference.lateness.delay > _LONGEST_DELAY * period else None


def _allowed_residual(reference: Reference, sample: int) -> float:
    """Give the angle in rad that a flexible crane's `max_residual` amounts to, or else 0.

    A plan may leave that much, and it is not worth ringing the jib for.
    """
    rig, rope = reference.rig, float(rope_length(reference.motion[0, sample]))
    flexibility = rig.crane.flexibility
    return flexibility.max_residual / sum(rig.pendulum.lengths(rope)) if flexibility else 0.0


def _resampled(time: Array, motion: Array, times: Array) -> Array:
    """Evaluate at `times` a motion of constant jerk between its samples, as a cubic spline is.

    `motion` and the result are (derivative, time, joint), for the derivatives 0 to 2.
    """
    index = np.searchsorted(time[1:-1], times, side="right")
    elapsed, step = (times - time[index])[:, None], (time[index + 1] - time[index])[:, None]
    position, velocity, acceleration = motion[:, index]
    change = (motion[2, index + 1] - acceleration) * elapsed / step
    return np.array(
        [
            position + elapsed * (velocity + elapsed * (acceleration / 2 + change / 6)),
            velocity + elapsed * (acceleration + change / 2),
            acceleration + change,
        ]
    )
