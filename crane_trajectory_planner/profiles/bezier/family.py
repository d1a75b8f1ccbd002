"""An operation's Bezier motions: solved on a grid of durations, and interpolated for the search."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.model.trajectory import TICK, Trajectory, on_tick
from crane_trajectory_planner.model.values import MAX_LIFT_DURATION, Array
from crane_trajectory_planner.profiles.bezier.correction import Corrected, corrected
from crane_trajectory_planner.profiles.bezier.curve import (
    CORRECTION_BASIS,
    corrected_curves,
    crane_states,
    efforts,
    published_curves,
)
from crane_trajectory_planner.profiles.bezier.limits import Peak, axis_peaks, utilisation
from crane_trajectory_planner.profiles.operation import Operation

# The least duration in s. In a shorter motion, the samples would be so close that the rounding of
# their positions shows as jerk.
_SHORTEST = 0.2
# Durations on the grid for each doubling, so that neighbours are 2.2% apart.
_PER_OCTAVE = 32
# A correction can make a curve feasible this many grid steps sooner than the paper's.
_HEAD_START = 6
# The uncorrected curve's least duration is found to within this share of it.
_DURATION_ACCURACY = 1e-5
# The share of each limit that the search leaves unused, and that each level of back-off adds.
_MARGIN, _MARGIN_PER_BACK_OFF = 1e-4, 5e-3
# With this many quintics, the controller's jerk is within 0.1% of the curve's.
_PIECES = 64


class BezierMotions:
    """The `Motions` of the bezier profile.

    Between two durations of the grid, the correction is interpolated, and a duration counts as
    feasible only if both neighbours are. The one that is chosen is solved afresh. The grid starts
    at the *anchor*, the least duration of the uncorrected curve, and grows an octave at a time.
    """

    #: The paper's population and number of evaluations.
    budget = (100, 5000)

    def __init__(self, operation: Operation) -> None:
        self._operation = operation
        self._allowed = 1 - _MARGIN - _MARGIN_PER_BACK_OFF * operation.back_off
        self._durations = np.empty(0)
        self._violations = np.empty(0)
        self._corrections = np.empty((0, len(CORRECTION_BASIS)))
        self._anchor = self._octaves = 0.0
        self._least: float | None = None

    def least_duration(self) -> float:
        """Give the shortest feasible duration, or raise InfeasibleError."""
        if self._least is None:
            self._anchor = self._least_published()
            while not np.any(self._violations <= 0):
                peaks = self._add_octave().peaks
                if self._durations[-1] >= MAX_LIFT_DURATION and self._violations.min() > 0:
                    raise _infeasible(peaks, f"no motion of up to {MAX_LIFT_DURATION:g} s keeps it")
            first = int(np.argmax(self._violations <= 0))
            # The anchor is already exact for a curve that needs no correction.
            exact = self._durations[first] == self._anchor and not self._corrections[first].any()
            if first and not exact:
                infeasible, feasible = self._durations[first - 1 : first + 1]
                self._add(np.linspace(infeasible, feasible, _PER_OCTAVE)[1:-1])
            self._least = float(self._durations[np.argmax(self._violations <= 0)])
        return self._least

    def evaluate(self, durations: Array) -> tuple[Array, Array]:
        """Give each duration's effort, and its violation: positive where it is infeasible."""
        self.least_duration()
        while self._durations[-1] < min(durations.max(), MAX_LIFT_DURATION):
            self._add_octave()
        grid = self._durations
        corrections = np.transpose(
            [np.interp(durations, grid, each) for each in self._corrections.T]
        )
        curves = corrected_curves(self._operation, durations, corrections)
        padded = np.concatenate([[np.inf], self._violations, [np.inf]])
        before = padded[np.searchsorted(grid, durations, side="right")]
        after = padded[np.searchsorted(grid, durations, side="left") + 1]
        return efforts(self._operation, curves, durations), np.maximum(before, after)

    def trajectory(self, duration: float) -> Trajectory:
        """Sample the motion of that duration, or raise InfeasibleError."""
        leg = self._operation.leg
        moving, corrections = self._solution(duration)
        curves = corrected_curves(self._operation, np.array([moving]), corrections)

        def motion(times: Array) -> list[Array]:
            crane = crane_states(leg, curves, np.array([moving]), np.minimum(times / moving, 1.0))
            return [crane.position[0], crane.velocity[0], crane.acceleration[0]]

        breaks = np.union1d(np.linspace(0, moving, _PIECES + 1), [duration])
        return Trajectory.sampled(motion, breaks, leg.end)

    def _solution(self, duration: float) -> tuple[float, Array]:
        """Give how long in s the axes move, and their curve's correction with shape (1, 4)."""
        durations = np.array([duration])
        is_feasible_on_grid = self.evaluate(durations)[1][0] <= 0
        below = int(np.searchsorted(self._durations, duration, side="right")) - 1
        if not is_feasible_on_grid or self._durations[below] < duration:
            corrections, peaks = corrected(self._operation, durations)
            if utilisation(peaks).max() <= 1:
                return duration, corrections
            if not is_feasible_on_grid:
                raise _infeasible(peaks, f"the bezier profile has no motion of {duration:g} s")
        # Either the duration is on the grid, or it lies in an infeasible gap too narrow for the
        # grid to see. Then the next shorter motion of the grid serves, and the axes rest early.
        return float(self._durations[below]), self._corrections[[below]]

    def _least_published(self) -> float:
        """Find the least duration at which the uncorrected curve keeps the axes' own limits."""
        lowest, highest = _SHORTEST, MAX_LIFT_DURATION
        while highest - lowest > _DURATION_ACCURACY * highest:
            durations = np.geomspace(lowest, highest, _PER_OCTAVE)
            curves = published_curves(self._operation, durations)
            kept = (
                utilisation(axis_peaks(self._operation, curves, durations)).max(axis=0)
                < self._allowed
            )
            first = int(kept.argmax()) if kept.any() else len(kept) - 1
            lowest, highest = durations[max(first - 1, 0)], durations[first]
        return on_tick(highest + TICK)

    def _add_octave(self) -> Corrected:
        octaves = self._octaves + (np.arange(_PER_OCTAVE) - _HEAD_START) / _PER_OCTAVE
        solved = self._add(np.clip(self._anchor * 2**octaves, _SHORTEST, MAX_LIFT_DURATION))
        self._octaves += 1
        return solved

    def _add(self, durations: Array) -> Corrected:
        """Solve these durations, and merge them into the sorted grid."""
        durations = np.array([on_tick(each) for each in durations])
        solved = corrected(self._operation, durations)
        violations = utilisation(solved.peaks).max(axis=0) - self._allowed
        self._durations, order = np.unique(np.append(self._durations, durations), return_index=True)
        self._violations = np.append(self._violations, violations)[order]
        self._corrections = np.concatenate([self._corrections, solved.corrections])[order]
        return solved


def _infeasible(peaks: list[Peak], hint: str) -> InfeasibleError:
    """Name the limit that the last curve exceeds the most."""
    peak = peaks[int(utilisation(peaks)[:, -1].argmax())]
    return InfeasibleError(peak.name, peak.values[-1], peak.bound, peak.unit, hint=hint)
