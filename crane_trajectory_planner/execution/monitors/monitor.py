"""What a monitor is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.commands.command import Command
from crane_trajectory_planner.execution.faults import FaultReport
from crane_trajectory_planner.execution.schedule import ScheduledPlan
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.snapshot import Snapshot
from crane_trajectory_planner.execution.tracking import AxisTracking


@dataclass(frozen=True)
class Observation:
    """A lift in one step.

    Attributes:
        command: What the controllers were last sent.
        tracking: By axis, how each joint with a usable reading follows that command.
        lapsed: Whether the command has run into its final stop, because no renewal came.
        damping_fault: Why damping has faded out, if it has.
    """

    lift: ScheduledPlan
    rig: Rig
    settings: Settings
    snapshot: Snapshot
    command: Command
    tracking: Mapping[int, AxisTracking] = field(default_factory=dict)
    lapsed: bool = False
    damping_fault: str = ""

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


class Monitor(Protocol):
    """One question about a running lift. A monitor shares no state, and commands nothing."""

    def check(self, seen: Observation) -> Iterator[FaultReport]:
        """Report what is wrong now."""
