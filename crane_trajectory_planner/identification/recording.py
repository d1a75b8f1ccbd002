"""A log as identification uses it: without glitches, and with its joints smoothed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from crane_trajectory_planner.errors import OptionError, format_quantity
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.log import SWING, Log, Signal
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS, SLEW, Array, listed
from crane_trajectory_planner.smoothing.motion import SmoothedMotion
from crane_trajectory_planner.smoothing.noise import COARSEST

# No joint moves faster than this multiple of its speed limit.
_OVERSPEED = 2.0
# An axis moves if it goes faster than this share of its speed limit, over a second.
_MOVING_SHARE, _SPEED_SPAN = 0.02, 1.0
# A joint may pass its range by this share of it, since the range is the planner's.
_RANGE_SLACK = 0.05
# In rad. No rope hangs at such an angle for long, so it is most likely in degrees.
_WIDEST_SWING = 0.8


@dataclass(frozen=True, eq=False)
class Recording:
    """A `log` of `crane`, its smoothed `motion`, and `notes` for the user."""

    crane: Crane
    log: Log
    motion: SmoothedMotion
    notes: tuple[str, ...]

    @classmethod
    def of(cls, log: Log, crane: Crane) -> Recording:
        """Smooth a log, or raise InputError if its swing cannot be in radians."""
        for name in log.signals.keys() & set(SWING):
            if (widest := np.quantile(np.abs(log.signals[name].value), 0.99)) > _WIDEST_SWING:
                raise OptionError(
                    f"{log.source}: {name} reaches {widest:.3g} rad; if it is in degrees, call it "
                    f"'{name}_deg'"
                )
        log, notes = without_glitches(log, crane)
        motion = SmoothedMotion.of(log.joints, crane.gravity)
        if gaps := [f"{start:.1f} to {end:.1f} s" for start, end in motion.gaps]:
            notes.append(f"{log.source}: the joints have gaps in which they move: {listed(gaps)}")
        return cls(crane, log, motion, tuple(notes))

    def speeds(self, start: float, end: float) -> Array:
        """Give the axes' speeds as shares of their limits, with a row for about each second."""
        time = np.linspace(start, end, max(round((end - start) / _SPEED_SPAN), 1) + 1)
        limits = [axis.max_speed for axis in self.crane.axes]
        return np.asarray(np.diff(self.motion(time), axis=0) / (time[1] - time[0]) / limits)

    def moves(self, start: float, end: float) -> bool:
        """Say whether any axis moves between two times in s."""
        return bool(np.abs(self.speeds(start, end)).max() > _MOVING_SHARE)

    def require_of_this_crane(self) -> None:
        """Refuse a log whose joints leave the crane's ranges, or are much too fast for it."""
        fastest = np.abs(self.speeds(0.0, self.log.duration)).max(axis=0)
        for index, (name, unit) in enumerate(zip(AXES, AXIS_UNITS, strict=True)):
            axis, values, fault = self.crane.axes[index], self.log.signals[name].value, ""
            if fastest[index] > _OVERSPEED:
                fault = f"moves at {fastest[index]:.3g} times its max_speed"
            elif axis.range and index != SLEW:
                slack = _RANGE_SLACK * min(np.ptp(axis.range), values.max())
                if values.min() < axis.range[0] - slack or values.max() > axis.range[1] + slack:
                    logged, allowed = (
                        " to ".join(format_quantity(end, unit, 4) for end in ends)
                        for ends in ((values.min(), values.max()), axis.range)
                    )
                    fault = f"runs from {logged}, and its range is {allowed}"
            if fault:
                raise OptionError(
                    f"{self.log.source} does not fit crane '{self.crane.name}': the {name} "
                    f"{fault}; it is of another crane, or needs a unit, {name}_scale or "
                    f"{name}_offset"
                )


def without_glitches(log: Log, crane: Crane) -> tuple[Log, list[str]]:
    """Drop each lone reading that a joint cannot have reached and left, and count them in notes."""
    signals, notes = dict(log.signals), []
    for name, axis, coarsest in zip(AXES, crane.axes, COARSEST, strict=True):
        time, value = signals[name]
        steps = np.diff(value)
        too_fast = np.sign(steps) * (
            np.abs(steps) > _OVERSPEED * axis.max_speed * np.diff(time) + 4 * coarsest
        )
        is_glitch = np.pad(too_fast[1:] * too_fast[:-1] < 0, 1)
        if is_glitch.any():
            signals[name] = Signal(time[~is_glitch], value[~is_glitch])
            count = np.count_nonzero(is_glitch)
            notes.append(f"{log.source}: impossible readings of the {name} are ignored: {count:,}")
    return replace(log, signals=signals), notes
