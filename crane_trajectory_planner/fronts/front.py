"""The Pareto front of duration and effort, and the choice of one point on it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from crane_trajectory_planner.model.values import Array


@dataclass(frozen=True, eq=False)
class Front:
    """The feasible motions that no other beats in both duration and effort.

    Attributes:
        durations: In s and rising, with shape (points,).
        efforts: Their efforts, which fall.
        gaps: The durations that the search tried and found infeasible, rising.
    """

    durations: Array
    efforts: Array
    gaps: Array = field(default_factory=lambda: np.empty(0))

    @classmethod
    def among(cls, durations: Array, efforts: Array, gaps: Array | tuple[()] = ()) -> Front:
        """Keep the non-dominated ones of some feasible points."""
        order = np.lexsort((efforts, durations))
        least_before = np.minimum.accumulate(np.concatenate([[np.inf], efforts[order]]))[:-1]
        kept = order[efforts[order] < least_before]
        return cls(durations[kept], efforts[kept], np.sort(gaps))

    @property
    def membership(self) -> Array:
        """The paper's fuzzy membership of each point, from 0 to 1.

        It is the mean over both objectives f of (max f - f) / (max f - min f).
        """
        if len(self.durations) == 1:
            return np.ones(1)
        objectives = np.stack([self.durations, self.efforts])
        scores = (objectives.max(axis=1, keepdims=True) - objectives).T / np.ptp(objectives, axis=1)
        return np.asarray(scores.mean(axis=1))


def choose(front: Front, select: str) -> float:
    """Give the duration that the `select` option takes; "balanced" has the best membership."""
    if select == "balanced":
        return float(front.durations[front.membership.argmax()])
    return float(front.durations[{"fastest": 0, "least-effort": -1}[select]])
