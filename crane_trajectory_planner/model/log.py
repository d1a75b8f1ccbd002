"""What a crane has recorded: its joints, and perhaps their commands and the load's swing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from crane_trajectory_planner.model.values import AXES, Array

#: The names of the commanded positions, and of the rope's two angles.
COMMANDS = tuple(f"{axis}_command" for axis in AXES)
SWING = ("swing_radial", "swing_tangential")


class Signal(NamedTuple):
    """The readings of one quantity in SI, at strictly increasing times in s. Both are (n,)."""

    time: Array
    value: Array

    def between(self, start: float, end: float) -> Signal:
        """Give the readings from `start` to `end`, both included."""
        inside = slice(self.time.searchsorted(start), self.time.searchsorted(end, "right"))
        return Signal(self.time[inside], self.value[inside])


@dataclass(frozen=True, eq=False)
class Log:
    """Signals on one clock, each at its own rate, in the planner's coordinates.

    Attributes:
        source: What messages call it.
        signals: By their names in `AXES`, `COMMANDS` and `SWING`. The three axes are always there,
            and time 0 is the first instant at which all of them are known.
        has_rounded_times: Whether its clock was too large for the times to be held exactly.
    """

    source: str
    signals: Mapping[str, Signal]
    has_rounded_times: bool = False

    @property
    def joints(self) -> list[Signal]:
        """The positions of slew, trolley and hoist."""
        return [self.signals[axis] for axis in AXES]

    @property
    def duration(self) -> float:
        """The last time in s at which all three axes are known."""
        return min(float(joint.time[-1]) for joint in self.joints)
