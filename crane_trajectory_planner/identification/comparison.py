"""Sets a lift in a log beside its plan. All times here are on the plan's clock, unless stated."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.replay import first_state, replay_from, step_under
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.identification.alignment import Match, find_lift
from crane_trajectory_planner.identification.causes import (
    causes_in_joints,
    causes_in_swing,
    unexplained_swing,
    unexplained_tracking,
)
from crane_trajectory_planner.identification.drives import (
    DriveFit,
    driven_by,
    fit_drive,
    logged_drive,
)
from crane_trajectory_planner.identification.parameters import (
    BIASES,
    OFFSET,
    SENSOR_DELAY,
    frequency_key,
    with_values,
)
from crane_trajectory_planner.identification.recording import Recording, without_glitches
from crane_trajectory_planner.identification.swing_fit import (
    WORST_SHARE,
    SwingFit,
    fit_swing,
    median_biases,
)
from crane_trajectory_planner.identification.windows import why_no_windows, windows_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.identification import (
    Cause,
    Comparison,
    Estimate,
    SwingFigures,
    Tracking,
)
from crane_trajectory_planner.model.log import COMMANDS, SWING, Log, Signal
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import AXES, HOIST, Array, listed
from crane_trajectory_planner.smoothing.curve import least_squares_spline, usual_step

# The log is used from so many s before the lift, until so many periods of the swing after it.
_LEAD_TIME, _PERIODS_AFTER = 3.0, 3.0
# In s. The axes are compared at this step, and have this long to settle after the plan's end.
_STEP, _SETTLING_TIME = 0.05, 3.0
# The measured swing is smoothed with so many knots in each period, which keeps the modes too.
_KNOTS_PER_PERIOD = 10
# The largest of the smoothed noise is about so many of its standard deviations.
_NOISE_PEAK = 3.0
# In s. So much of a lift may be missing from either end of a log.
_NEGLIGIBLE_TIME = 0.5
# The swing is listed as not compared if its readings cover less than this share of the time.
_COVERED = 0.7
# The start is given to so many decimals of a second.
_TIME_DIGITS = 3


def compared(plan: Plan, whole_log: Log) -> Comparison:
    """Find the plan's lift in a log and compare the two, or raise InputError."""
    crane, rig = plan.crane, Rig(plan.crane, plan.options.load)
    planned = response_to(plan.trajectory, crane)
    if not np.ptp(planned.position, axis=0).any():
        raise InputError("the plan moves no axis, so it cannot be found in a log")
    whole_log, notes = without_glitches(whole_log, crane)
    match = find_lift(whole_log, planned, crane)
    period = float(rig.pendulum.longest_period(planned.position[-1, HOIST]))
    origin = max(match.start - _LEAD_TIME, 0.0)
    end = match.start + planned.duration + _PERIODS_AFTER * period + _SETTLING_TIME
    recording = Recording.of(_excerpt(match.converted(whole_log), origin, end), crane)
    start, delays = _timing(plan, recording, replace(match, start=match.start - origin))
    end = _end_of_rest(recording, start + planned.duration)

    time = subdivided(np.array([max(-start, 0.0), end - start]), _STEP)
    joints = planned(time), recording.motion(time + start)
    errors = (joints[1] - joints[0])[time <= planned.duration + _SETTLING_TIME]
    axes = tuple(_tracking(errors, delays))
    histories = {
        name: (Signal(time, wanted), Signal(time, got))
        for name, wanted, got in zip(AXES, joints[0].T, joints[1].T, strict=True)
    }
    departure = list(_departure(match))
    causes = [*causes_in_joints(match, axes), *(departure or unexplained_tracking(plan, axes))]
    figures, unchecked = None, list(_unchecked_in_joints(recording, plan, start))
    if windows := list(windows_of(recording, rig, 0.0, end)):
        fit = fit_swing(windows, rig, fits_coupling=False)
        histories |= (swings := _swings(plan, rig, fit, start, end))
        figures = _swing_figures(swings, planned.duration, period, fit.problem.noise)
        causes += causes_in_swing(fit, plan, start)
        causes += unexplained_swing(fit, figures, has_cause=bool(causes))
        unchecked += _unchecked_in_swing(recording, fit, figures, end)
    else:
        unchecked.append(
            f"the swing, the pendulum's length and the modes: {why_no_windows([whole_log])}"
        )
    if match.repeats:
        others = listed([f"{each:.0f} s" for each in match.repeats])
        notes.append(f"{whole_log.source}: the lift also starts at {others}; the first is compared")
    return Comparison(
        round(origin + start, _TIME_DIGITS) + 0.0,
        axes,
        figures,
        tuple(causes),
        tuple(unchecked),
        (*notes, *recording.notes),
        histories,
    )


def _excerpt(log: Log, start: float, end: float) -> Log:
    """Give the log between two of its times, counted from the first, and one more reading."""
    signals = {}
    for name, (time, value) in log.signals.items():
        first, last = time.searchsorted([start, end])
        kept = slice(max(first - 1, 0), last + 1)
        if len(time[kept]) > 1 and time[0] < end and time[-1] > start:
            signals[name] = Signal(time[kept] - start, value[kept])
    return replace(log, signals=signals)


def _timing(plan: Plan, recording: Recording, match: Match) -> tuple[float, list[Estimate | None]]:
    """Give the plan's start on the log's clock, and each drive's delay.

    Logged commands show the start. Without them, a dead time that all drives share looks like
    a later start. The start is then the latest at which no drive is earlier than its file says, or
    than its own lag.
    """

    def against_plan(axis: int, signal: Signal | None = None) -> DriveFit | None:
        drive = driven_by(plan.trajectory, recording, axis, match.start)
        response = Signal(signal.time - match.start, signal.value) if signal else drive.response
        followed = response.between(-math.inf, until)
        # A command has no dead band.
        crane = recording.crane if signal is None else _without_dead_band(plan)
        return fit_drive([drive._replace(response=followed)], crane, axis)

    # The axes begin to leave the plan some time before that shows.
    until = plan.duration + _SETTLING_TIME if match.left_at is None else match.left_at / 3
    signals = recording.log.signals
    fits = [against_plan(axis) for axis in range(len(AXES))]
    sent = [against_plan(i, signals[name]) for i, name in enumerate(COMMANDS) if name in signals]
    if shifts := [each.delay for each in sent if each]:
        shift = min(shifts, key=lambda each: each.uncertainty)
    else:
        latest = [_latest_start(each) for each in fits if each]
        unknown = Estimate("", 0.0, _STEP, "s", 0.0)
        shift = min(latest, key=lambda each: each.value + each.uncertainty, default=unknown)
    delays: list[Estimate | None] = []
    for axis, fit in enumerate(fits):
        drive = logged_drive(recording, axis) if fit else None
        # Damping changes the commands, so the logged ones are the better reference.
        if own := drive and fit_drive([drive], plan.crane, axis):
            delays.append(own.delay)
        elif fit:
            value, spread = fit.delay.value - shift.value, fit.delay.uncertainty + shift.uncertainty
            delays.append(replace(fit.delay, value=value, uncertainty=spread))
        else:
            delays.append(None)
    return match.start + shift.value, delays


def _without_dead_band(plan: Plan) -> Crane:
    return with_values(plan.crane, {f"{axis}.min_speed": 0.0 for axis in AXES})


def _latest_start(fit: DriveFit) -> Estimate:
    """Give by how many s the plan may have started later, for all that this axis shows."""
    least_delay = max(fit.delay.stated, fit.lag.value - fit.lag.uncertainty)
    return replace(fit.delay, value=fit.delay.value - least_delay)


def _end_of_rest(recording: Recording, lift_end: float) -> float:
    """Give when the crane sets off again after the lift, or else the end, on the log's clock."""
    for time in np.arange(lift_end + _SETTLING_TIME, recording.log.duration - 1.0).tolist():
        if recording.moves(time, time + 1.0):
            return float(time - 1.0)
    return recording.log.duration


def _tracking(errors_by_time: Array, delays: list[Estimate | None]) -> Iterator[Tracking]:
    for name, errors, delay in zip(AXES, errors_by_time.T, delays, strict=True):
        largest, rms = float(np.abs(errors).max()), math.sqrt(np.mean(errors**2))
        yield Tracking(name, largest, rms, float(errors[-1]), delay)


def _departure(match: Match) -> Iterator[Cause]:
    if match.left_at is not None:
        yield Cause(
            "left the plan",
            f"the axes had left the plan by {match.left_at:.1f} s: the lift was stopped or "
            "changed, or an axis could not keep up",
        )


def _swings(
    plan: Plan, rig: Rig, fit: SwingFit, start: float, end: float
) -> dict[str, tuple[Signal, Signal]]:
    """Give each measured angle, without its bias and its delay, beside the planned one."""
    motion, values, windows = (
        response_to(plan.trajectory, plan.crane),
        fit.solution.values,
        fit.problem.windows,
    )
    if fit.unexplained > WORST_SHARE:
        values = {SENSOR_DELAY: 0.0} | median_biases(windows)
    last = max(end - start, motion.duration + _STEP)
    steps = subdivided(np.append(motion.time, last), step_under(motion, rig.pendulum))
    first = first_state(motion, rig.pendulum, plan.options.initial_swing)
    planned = replay_from(motion, rig.pendulum, steps, first).swing()
    time = (
        np.concatenate([each.start + each.time for each in windows]) - start - values[SENSOR_DELAY]
    )
    readings = np.hstack([each.readings for each in windows])
    time, order = np.unique(time, return_index=True)
    return {
        SWING[side]: (Signal(steps, planned[side]), Signal(time, row[order] - values[BIASES[side]]))
        for side, row in zip(windows[0].sides, readings, strict=True)
    }


def _swing_figures(
    swings: dict[str, tuple[Signal, Signal]], duration: float, period: float, noise: float
) -> SwingFigures:
    """Take the peaks from smoothed readings, in which the noise is far smaller."""
    planned, measured = zip(*swings.values(), strict=True)
    time = measured[0].time
    stride = max(int(period / _KNOTS_PER_PERIOD / usual_step(measured[0])), 1)
    smoothed = np.array([least_squares_spline(each, stride)(time) for each in measured])
    expected = np.array([np.interp(time, *each) for each in planned])
    # A spline's two ends follow the noise.
    inner = np.zeros(len(time), bool)
    inner[stride:-stride] = True
    angles, at_rest = np.linalg.norm(smoothed, axis=0), inner & (time >= duration)
    planned_angles = np.linalg.norm([each.value for each in planned], axis=0)
    has_rested = at_rest.any() and np.ptp(time[at_rest]) >= period / 2
    return SwingFigures(
        planned_peak=float(planned_angles.max()),
        measured_peak=float(angles[inner].max(initial=0.0)),
        planned_residual=float(planned_angles[planned[0].time >= duration].max()),
        measured_residual=float(angles[at_rest].max()) if has_rested else None,
        rms_difference=math.sqrt(np.mean(np.sum((smoothed - expected) ** 2, axis=0))),
        noise=_NOISE_PEAK * noise / math.sqrt(stride),
    )


def _unchecked_in_joints(recording: Recording, plan: Plan, start: float) -> Iterator[str]:
    if start < -_NEGLIGIBLE_TIME:
        yield f"the first {-start:.1f} s of the lift: the log starts later"
    if (missing := start + plan.duration - recording.log.duration) > _NEGLIGIBLE_TIME:
        yield f"the last {missing:.1f} s of the lift: the log ends earlier"
    if not recording.log.signals.keys() & set(COMMANDS):
        yield "a dead time that all drives share: no commands were logged"


def _unchecked_in_swing(
    recording: Recording, fit: SwingFit, figures: SwingFigures, duration: float
) -> Iterator[str]:
    yield from (f"{name}: it was not logged" for name in SWING if name not in recording.log.signals)
    read = sum(len(each.time) * np.median(np.diff(each.time)) for each in fit.problem.windows)
    if read < _COVERED * duration:
        yield f"much of the swing: there are readings of it for only {read:.0f} s"
    if figures.measured_residual is None:
        yield "the residual swing: its readings do not go on for half a period after the lift"
    model = fit.problem.model
    names = {OFFSET: "the pendulum's length"}
    names |= {
        frequency_key(m): f"the {m}'s frequency" for m in model.modes if m not in model.tried_modes
    }
    if unidentified := [name for key, name in names.items() if key not in fit.estimates]:
        yield f"{', '.join(unidentified)}: not identifiable from this lift's swing"
