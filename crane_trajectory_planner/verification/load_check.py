"""The interface of the checks that depend on where the swinging load is.

They run on the nominal replay, and are repeated on the swing that goes on once the axes rest, on
every length within a rope tolerance, and in stronger winds. An ensemble of lengths is replayed a
window at a time, so each check has two steps: find the peaks of one replay, and then compare the
greatest peaks of all with their limits.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.model.plan import Check
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.peaks import Peaks


@dataclass(frozen=True, eq=False)
class SwingingLoad:
    """One replay in one wind.

    Attributes:
        hanging: Where rope, slings and load are at each of the replay's steps.
        wind: The mean wind in m/s.
        report_within: An obstacle gets its own check if the load comes within so many metres.
            With None, only the verdict matters.
        is_repeat: False for the nominal replay in the stated wind, which is reported in full.
    """

    replay: Replay
    hanging: Hanging
    wind: float
    report_within: float | None
    is_repeat: bool

    @classmethod
    def of(
        cls,
        replay: Replay,
        motion: Motion,
        wind: float,
        report_within: float | None,
        *,
        is_repeat: bool = True,
    ) -> SwingingLoad:
        """Place a replay's load in space."""
        hanging = Hanging.swinging(replay, motion.rig, wind)
        return cls(replay, hanging, wind, report_within, is_repeat)


class LoadCheck(ABC):
    """One kind of limit on a swinging load."""

    @abstractmethod
    def peaks(self, load: SwingingLoad) -> Peaks:
        """Find the worst values, under keys that no other check uses. Greater is worse."""

    @abstractmethod
    def checks(self, peaks: Peaks) -> Iterator[Check]:
        """Compare this check's own entries of `peaks` with their limits."""

    def run(self, load: SwingingLoad) -> Iterator[Check]:
        """Take both steps on one replay."""
        return self.checks(self.peaks(load))


class LoadChecks(LoadCheck):
    """Several checks, run in order as one."""

    def __init__(self, *members: LoadCheck) -> None:
        self._members = members

    def peaks(self, load: SwingingLoad) -> Peaks:
        return {key: peak for each in self._members for key, peak in each.peaks(load).items()}

    def checks(self, peaks: Peaks) -> Iterator[Check]:
        for each in self._members:
            yield from each.checks(peaks)
