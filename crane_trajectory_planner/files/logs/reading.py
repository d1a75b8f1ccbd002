"""Makes one `Log` of a recording's channels: on one clock, and in the planner's coordinates."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.logs.bags import bag_channels, is_bag
from crane_trajectory_planner.files.logs.channels import Joints, Readings, chosen
from crane_trajectory_planner.files.logs.tables import LogTable, note_measured_swing
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.slew import unwrapped
from crane_trajectory_planner.files.text import FileName
from crane_trajectory_planner.files.trajectory import OWN_HEADER, read_trajectory
from crane_trajectory_planner.model.log import COMMANDS, SWING, Log, Signal
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import (
    AXES,
    MAX_LIFT_DURATION,
    MAX_MAGNITUDE,
    SLEW,
    Array,
    listed,
)

# In s. Readings that are out of order by less are sorted. A clock that goes back further was reset.
_DISORDER = 0.5
# A clock beyond so many s, such as one since 1970, is held to only a microsecond by a float. Its
# times are rounded to that, which makes even steps exact again.
_LARGE_CLOCK, _LARGE_CLOCK_DIGITS, _DIGITS = 1e6, 6, 12


def read_log(file: FileName, joints: Joints) -> Log:
    """Read every signal of a table or a bag. A warning names what is passed over."""
    if is_bag(Path(file)):
        return _log(str(file), _of_bag(file, joints), joints, unwrap=True, disorder=_DISORDER)
    table = LogTable(file, joints)
    if table.titles == OWN_HEADER:
        note(f"{file} is a trajectory of this planner, so its swing was computed and not measured")
    readings = table.readings(as_trajectory=False)
    del table  # It holds the file's text.
    return _log(str(file), readings, joints, unwrap=True, disorder=_DISORDER)


def read_motion(file: FileName, joints: Joints, *, unwrap: bool) -> Trajectory | Log:
    """Read what `verify` judges: a planner's trajectory as it is, or else a log of the joints."""
    if is_bag(Path(file)):
        readings = _of_bag(file, joints)
        if readings.keys() & set(SWING):
            note_measured_swing(str(file))
        readings = {axis: readings[axis] for axis in AXES}
        return _log(str(file), readings, joints, unwrap=unwrap, disorder=_DISORDER)
    table = LogTable(file, joints)
    if table.is_trajectory:
        if table.has_swing and table.titles != OWN_HEADER:
            note_measured_swing(str(file))
        del table
        return read_trajectory(file, unwrap=unwrap)
    return _log(str(file), table.readings(as_trajectory=True), joints, unwrap=unwrap, disorder=0.0)


def _of_bag(file: FileName, joints: Joints) -> dict[str, Readings]:
    channels = bag_channels(Path(file))
    return {name: channels[each] for name, each in chosen(channels, joints, str(file)).items()}


def _log(
    source: str, recorded: dict[str, Readings], joints: Joints, *, unwrap: bool, disorder: float
) -> Log:
    """Put the readings on one clock, in order, and convert the joints.

    Args:
        unwrap: Whether the slew takes the short way from each reading to the next.
        disorder: By how many seconds the readings may be out of order.
    """
    recorded = _with_readings(source, recorded)
    times = _times(source, recorded)
    start = max(times[axis].min() for axis in AXES)
    digits = _LARGE_CLOCK_DIGITS if start > _LARGE_CLOCK else _DIGITS
    signals, repeats = {}, {}
    for name, readings in recorded.items():
        time = _in_order(source, name, (times[name] - start).round(digits), disorder)
        time, first = np.unique(time, return_index=True)
        signals[name], repeats[name] = (
            Signal(time, readings.values[first]),
            len(times[name]) - len(time),
        )
    if repeated := [f"{count:,} of {name}" for name, count in repeats.items() if count]:
        note(f"{source}: readings that repeat a time are passed over: {listed(repeated)}")
    for axis, scaling in enumerate(joints.scalings):
        for name in {AXES[axis], COMMANDS[axis]} & signals.keys():
            values = scaling.to_coordinate(signals[name].value)
            values = np.array(unwrapped(values.tolist())) if unwrap and axis == SLEW else values
            signals[name] = Signal(signals[name].time, values)
    return _on_common_clock(Log(source, signals, has_rounded_times=start > _LARGE_CLOCK))


def _with_readings(source: str, recorded: dict[str, Readings]) -> dict[str, Readings]:
    """Drop what is not a number, and any signal of which too little is then left."""
    kept = {}
    for name, (received, stamps, values) in recorded.items():
        has = ~np.isnan(values)
        if np.abs(values[has]).max(initial=0.0) >= MAX_MAGNITUDE:
            raise InputError(f"{source}: {name} has a reading that is no number of ordinary size")
        if has.sum() > 1:
            kept[name] = Readings(
                received[has], None if stamps is None else stamps[has], values[has]
            )
        elif name in AXES:
            raise InputError(f"{source} has fewer than two readings of the {name}")
        else:
            note(f"{source}: {name} is passed over, since it has no readings")
    return kept


def _times(source: str, recorded: dict[str, Readings]) -> dict[str, Array]:
    """Give the readings' own stamps if all have one, since the recorder's clock may be another."""
    stamps = {
        name: each.stamps
        for name, each in recorded.items()
        if each.stamps is not None and (each.stamps >= 0).all() and np.median(each.stamps) > 0
    }
    if len(stamps) == len(recorded):
        return stamps
    if stamps:
        lacking = listed([name for name in recorded if name not in stamps])
        note(f"{source}: the recorder's times are used, since there are no stamps for {lacking}")
    return {name: each.received for name, each in recorded.items()}


def _in_order(source: str, name: str, time: Array, disorder: float) -> Array:
    """Give `time`, unless it goes back by more than `disorder` seconds."""
    behind = np.maximum.accumulate(time) - time
    for index in np.flatnonzero(behind > disorder)[:1]:
        raise InputError(
            f"{source}: time must increase, but at reading {index + 1:,} of {name} it goes back by "
            f"{behind[index]:.6g} s; if the clock was reset, split the log there"
        )
    return time


def _on_common_clock(log: Log) -> Log:
    """Refuse signals that do not overlap in time, and cut off what lies far beyond the joints."""
    if log.duration > MAX_LIFT_DURATION:
        raise InputError(
            f"{log.source} lasts {log.duration:g} s; the limit is {MAX_LIFT_DURATION:g} s, and a "
            "time without a unit is in seconds"
        )
    signals = {n: each.between(-1.0, log.duration + 1.0) for n, each in log.signals.items()}
    for name, signal in signals.items():
        if len(signal.time) < 2 or log.duration <= 0:
            raise InputError(
                f"{log.source}: {name} has no readings at the times of the joints, so they may be "
                "stamped by different clocks"
            )
    return replace(log, signals=signals)
