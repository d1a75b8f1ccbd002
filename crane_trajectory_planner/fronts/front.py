"""The durations for which no other is both quicker and easier, and the choice among them."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from crane_trajectory_planner.model.values import Array


@dataclass(frozen=True, eq=False)
class Front:
    """Feasible `durations`, rising, with their falling `efforts`.

    `gaps` are durations that the search tried and found infeasible.
    """

    durations: Array
    efforts: Array
    gaps: Array = field(default_factory=lambda: np.empty(0))

    @classmethod
    def among(cls, durations: Array, efforts: Array, gaps: Array | tuple[()] = ()) -> Front:
        """Keep the non-dominated ones of some feasible points."""
        order = np.lexsort((efforts, durations))
        easiest_before = np.minimum.accumulate(np.concatenate([[np.inf], efforts[order]]))[:-1]
        kept = order[efforts[order] < easiest_before]
        return cls(durations[kept], efforts[kept], np.sort(gaps))

    @property
    def membership(self) -> Array:
        """The paper's mean fuzzy membership: each objective scores 1 at best and 0 at worst."""
        if len(self.durations) == 1:
            return np.ones(1)
        objectives = np.stack([self.durations, self.efforts])
        scores = (objectives.max(axis=1, keepdims=True) - objectives).T / np.ptp(objectives, axis=1)
        return np.asarray(scores.mean(axis=1))


def choose(front: Front, select: str) -> float:
    """Give the duration that `select` takes from a front."""
    index = {"fastest": 0, "least-effort": -1, "balanced": int(front.membership.argmax())}[select]
    return float(front.durations[index])
