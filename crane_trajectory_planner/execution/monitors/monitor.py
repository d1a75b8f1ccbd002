"""What a monitor is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.faults import FaultReport
from crane_trajectory_planner.execution.schedule import ScheduledPlan
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.snapshot import Snapshot
from crane_trajectory_planner.execution.tracking import AxisTracking
from crane_trajectory_planner.execution.zone_watch import Conflict


@dataclass(frozen=True)
class Observation:
    """A lift in one step.

    Attributes:
        command: What the controllers were last sent.
        tracking: By axis, how each joint with a usable reading follows that command.
        lapsed: Whether the command has run into its final stop, because no renewal came.
        damping_fault: Why damping has faded out, if it has.
        conflict: A live zone that the rest of the lift, or of its verified stop, comes too near to.
    """

    lift: ScheduledPlan
    rig: Rig
    settings: Settings
    snapshot: Snapshot
    command: Command
    tracking: Mapping[int, AxisTracking] = field(default_factory=dict)
    lapsed: bool = False
    damping_fault: str = ""
    conflict: Conflict | None = None

    @property
    def time(self) -> float:
        """The lift's own time in s, which is negative until it starts."""
        return self.snapshot.now - self.lift.start

    @property
    def start_is_due(self) -> bool:
        """Whether a command that is sent now may arrive after the lift has started."""
        return self.time + self.settings.command_lead >= 0

    @property
    def off_schedule(self) -> tuple[int, ...]:
        """The axes whose controllers have slipped against the command."""
        return tuple(axis for axis, each in self.tracking.items() if each.off_schedule)


class Debounce:
    """Confirms a finding once two readings in a row show it, so no single sample moves an axis."""

    def __init__(self) -> None:
        # By axis, the time of the first reading in the present run of findings.
        self._since: dict[int, float] = {}

    def confirmed(self, seen: Observation, found: Collection[int]) -> tuple[int, ...]:
        """Take the axes whose newest readings show it, and give those where an earlier one did."""
        times = {axis: seen.tracking[axis].reading.time for axis in found}
        self._since = {axis: self._since.get(axis, time) for axis, time in times.items()}
        return tuple(axis for axis, time in times.items() if time != self._since[axis])


class Monitor(Protocol):
    """One question about a running lift. A monitor shares no state, and commands nothing."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        """Report what is wrong now."""
