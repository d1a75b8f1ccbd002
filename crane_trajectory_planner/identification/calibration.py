"""Fits a crane to its logs, and refuses logs that do not bear the result out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InputError, OptionError, format_quantity
from crane_trajectory_planner.identification.causes import missing_mode_text, wiring_text
from crane_trajectory_planner.identification.drives import DriveFit, fit_drive, logged_drive
from crane_trajectory_planner.identification.parameters import (
    BIASES,
    LENGTH_SCALE,
    MODES,
    OFFSET,
    SENSOR_DELAY,
    STIFFNESS,
    damping_key,
    frequency_key,
    with_values,
)
from crane_trajectory_planner.identification.recording import Recording
from crane_trajectory_planner.identification.swing_fit import WORST_SHARE, SwingFit, fit_swing
from crane_trajectory_planner.identification.swing_problem import WIRINGS, Wiring
from crane_trajectory_planner.identification.windows import why_no_windows, windows_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.identification import Calibration, Estimate, Fit
from crane_trajectory_planner.model.log import Log
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS, SHORTEST_ROPE

#: How the name of the estimate of the pendulum's whole length begins.
LENGTH = "pendulum length on"

# A figure this far from the file's is more likely another crane's or another load's: a factor on a
# frequency, and a share of the pendulum's length.
_FREQUENCY_FACTOR, _LENGTH_SHARE = 2.0, 1 / 3
# An offset beyond this share of the pendulum's length is more likely the load's than the crane's.
_LARGE_OFFSET = 0.05
# In s. A drive's fit is refused if its `timing_error` is larger.
_WORST_TIMING = 0.05
# In s. A delay that is more uncertain than this stays as stated.
_LARGEST_DELAY_UNCERTAINTY = 0.1
# Figures are stored with so many significant digits, and times with so many decimals.
_DIGITS, _TIME_DECIMALS = 4, 3
# These are fitted, but are no figures of the crane's file, or are better measured statically.
_NOT_STORED = (LENGTH_SCALE, STIFFNESS, SENSOR_DELAY, *BIASES)


@dataclass
class _Findings:
    """The parts of a `Calibration` so far. `changes` are by the dotted keys of the crane file."""

    changes: dict[str, Any] = field(default_factory=dict)
    estimates: list[Estimate] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    fits: list[Fit] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def calibrated(logs: Sequence[Log], crane: Crane, load: Load) -> Calibration:
    """Fit the crane to logs of lifts with this load, or raise InputError."""
    rig, found = Rig(crane, load), _Findings()
    recordings = [Recording.of(log, crane) for log in logs]
    for recording in recordings:
        recording.require_of_this_crane()
        found.notes += recording.notes
    if not any(each.moves(0.0, each.log.duration) for each in recordings):
        raise InputError("the crane is at rest in the logs, so they tell nothing; record lifts")
    for axis in range(len(AXES)):
        _add_drive(found, recordings, crane, axis)
    windows = [w for each in recordings for w in windows_of(each, rig, 0.0, each.log.duration)]
    if windows:
        _add_swing(found, fit_swing(windows, rig, fits_coupling=True))
    else:
        found.unchanged.append(f"{OFFSET}, and any frequency and damping: {why_no_windows(logs)}")
    if not found.changes:
        raise InputError(f"the logs tell nothing of the crane; {'; '.join(found.unchanged)}")
    parts = found.estimates, found.unchanged, found.fits, found.notes
    return Calibration(with_values(crane, found.changes), *map(tuple, parts))  # type: ignore[arg-type]


def _add_drive(found: _Findings, recordings: list[Recording], crane: Crane, axis: int) -> None:
    name = AXES[axis]
    drives = [drive for each in recordings if (drive := logged_drive(each, axis))]
    fit = fit_drive(drives, crane, axis)
    if fit:
        _require_first_order(fit, name)
    if not fit or fit.delay.uncertainty > _LARGEST_DELAY_UNCERTAINTY:
        reason = (
            "the axis moves too little, or is read too seldom"
            if drives
            else "its command was not logged"
        )
        found.unchanged.append(f"{name}.dead_time and {name}.lag: {reason}")
        return
    # The sum is what the logs tell best, so it is kept where a part would be negative.
    delay = max(round(fit.delay.value, _TIME_DECIMALS), 0.0)
    lag = min(round(fit.lag.value, _TIME_DECIMALS), delay)
    parts = (
        replace(fit.dead_time, value=round(delay - lag, _TIME_DECIMALS)),
        replace(fit.lag, value=lag),
    )
    found.estimates += [fit.delay, *parts]
    found.changes |= {each.name: each.value for each in parts}
    found.fits.append(Fit(name, fit.before, fit.after, fit.noise, AXIS_UNITS[axis]))


def _require_first_order(fit: DriveFit, name: str) -> None:
    if fit.timing_error > _WORST_TIMING:
        raise InputError(
            f"no dead time and lag explain how the {name} follows its command: the best fit is off "
            f"by {fit.timing_error:.2g} s of its motion; the command must be a position with the "
            f"joint's unit and sign, and the drive must not be at a limit"
        )
    if fit.delay.value < -fit.delay.uncertainty:
        raise InputError(
            f"the {name} moves {-fit.delay.value:.3g} s before its command, so the two are stamped "
            "by different clocks, or are swapped"
        )


def _add_swing(found: _Findings, fit: SwingFit) -> None:
    _require_credible(fit)
    model, estimates = fit.problem.model, fit.estimates
    stored = {
        name: float(f"{each.value:.{_DIGITS}g}")
        for name, each in estimates.items()
        if name not in _NOT_STORED
    }
    sides = {side for window in fit.problem.windows for side in window.sides}
    unmeasured = [name for side, name in enumerate(BIASES) if side not in sides]
    if offset := estimates.get(OFFSET):
        name = f"{LENGTH} {model.rope:.4g} m of rope"
        length = model.length + offset.value - offset.stated
        found.estimates.append(Estimate(name, length, offset.uncertainty, "m", model.length))
    found.estimates += [each for name, each in estimates.items() if name not in unmeasured]
    found.unchanged += _unidentified(fit)
    found.changes |= stored | _tolerance(fit) | _hoist_range(model.rig.crane, stored, found.notes)
    found.notes += _warnings(fit)
    of_crane = [name for name in estimates if name not in (SENSOR_DELAY, *BIASES)]
    stated = {name: estimates[name].stated for name in of_crane}
    errors = fit.rms_error(stated), fit.rms_error(stated | stored)
    found.fits.append(Fit("swing", *errors, fit.problem.noise, "rad"))


def _require_credible(fit: SwingFit) -> None:
    """Refuse a fit that explains the swing badly, or that describes some other crane."""
    model = fit.problem.model
    if fit.unexplained > 1:
        raise InputError(
            "the measured swing is far smaller than this motion must cause; check that the swing "
            "sensor works, and its unit"
        )
    if fit.unexplained > WORST_SHARE:
        raise OptionError(
            f"the best fit leaves {fit.unexplained:.0%} of the measured swing "
            f"unexplained, and at most {WORST_SHARE:.0%} is accepted; check that the logs are of "
            "this crane, with the load in calm air throughout, and check load_mass, sling_length, "
            "the units, and the joints' signs and zeros"
        )
    if fit.problem.wiring != WIRINGS[0]:
        # In a mirror image of the crane, only the tangential angle has another sign.
        is_mirrored = fit.problem.wiring == Wiring(signs=(1, -1))
        other = ", or the slew counts clockwise and needs slew_scale -1" * is_mirrored
        raise OptionError(f"{wiring_text(fit.problem.wiring)}{other}; correct that first")
    for mode, frequency in fit.missing_modes.items():
        raise InputError(missing_mode_text(mode, frequency))
    for mode in model.modes:
        each = fit.estimates.get(frequency_key(mode))
        if each and abs(math.log(each.value / each.stated)) > math.log(_FREQUENCY_FACTOR):
            raise InputError(
                f"the logs put {each.name} at {each.value:.3g} Hz, far from the stated "
                f"{each.stated:.3g} Hz; if they are of this crane, state that and calibrate again"
            )
    if fit.contradicted:
        raise OptionError(
            "the swing rules out the crane file's flexibility, but no frequencies near the stated "
            "ones explain it; check that the logs are of this crane in calm air, and check "
            "load_mass"
        )
    offset = fit.estimates.get(OFFSET)
    if offset and abs(change := offset.value - offset.stated) > _LENGTH_SHARE * model.length:
        raise OptionError(
            f"the load swings on {model.length + change:.3g} m, far from the stated "
            f"{model.length:.3g} m; check sling_length and hoist_offset, and that the logs are of "
            "this crane"
        )


def _unidentified(fit: SwingFit) -> Iterator[str]:
    modes = fit.problem.model.modes
    if OFFSET not in fit.estimates:
        yield f"{OFFSET}: the load swings too little"
    for mode in MODES:
        if mode not in modes:
            yield f"flexibility.{mode}: the crane file has none, and the swing shows none"
        elif frequency_key(mode) not in fit.estimates:
            yield (
                f"{frequency_key(mode)} and its damping: the lifts excite this mode too little, so "
                "the tolerance may not cover it"
            )
        elif damping_key(mode) not in fit.estimates:
            yield f"{damping_key(mode)}: the mode rings too briefly, or too little"


def _tolerance(fit: SwingFit) -> dict[str, float]:
    """Give the tolerance that covers each fitted frequency. One that stays keeps its own."""
    model = fit.problem.model
    identified = [fit.estimates.get(frequency_key(mode)) for mode in model.modes]
    if not (any(identified) and (flexibility := model.rig.crane.flexibility)):
        return {}
    shares = [
        each.uncertainty / each.value if each else flexibility.tolerance for each in identified
    ]
    return {"flexibility.tolerance": math.ceil(round(1000 * max(shares), 6)) / 1000}


def _hoist_range(crane: Crane, stored: dict[str, float], notes: list[str]) -> dict[str, Any]:
    """Shorten the hoist's range, if a negative offset would leave its top no pendulum."""
    lowest, highest = crane.hoist.range or (0.0, 0.0)
    offset = stored.get(OFFSET, 0.0)
    if offset >= 0 or lowest + offset >= SHORTEST_ROPE:
        return {}
    lowest = math.ceil(100 * (SHORTEST_ROPE - offset) + 0.5) / 100
    notes.append(f"hoist.range now starts at {lowest:g} m, since {OFFSET} is {offset:g} m")
    return {"hoist.range": (lowest, highest)}


def _warnings(fit: SwingFit) -> Iterator[str]:
    estimates, model = fit.estimates, fit.problem.model
    if scale := estimates.get(LENGTH_SCALE):
        yield (
            f"the pendulum grows by {scale.value:.3g} m for each metre of rope, so {OFFSET} holds "
            f"only near {model.rope:.3g} m of rope; correct the hoist's scale, and calibrate again"
        )
    elif (offset := estimates.get(OFFSET)) and abs(offset.value) > _LARGE_OFFSET * model.length:
        yield (
            f"{OFFSET} is large, and will count for every load; if it comes from this load's "
            "slings, give their length and calibrate again"
        )
    if stiffness := estimates.get(STIFFNESS):
        yield (
            f"the swing puts {STIFFNESS} at {stiffness.value:.3g} N m/rad; it stays as stated, "
            "since it sets the sag, so measure it and check the load's mass"
        )
    for name in (SENSOR_DELAY, *BIASES):
        if (each := estimates[name]).differs:
            yield (
                f"the {name} of {format_quantity(each.value, each.unit, 3)} is not stored in the "
                "crane file; if the sensor has it, and not only the log, correct its driver"
            )
