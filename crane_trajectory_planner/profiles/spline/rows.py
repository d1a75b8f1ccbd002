"""A candidate motion, and limits linearised about it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from crane_trajectory_planner.model.values import Array


@dataclass(frozen=True, eq=False)
class Candidate:
    """Speed control points in normalised time, a row for each coordinate, and the duration.

    In a corridor, `handovers` are the normalised times at which the load enters each next leg.
    `slack` is by how much the step that led here had to break its rows.
    """

    speeds: Array
    duration: float
    handovers: Array = field(default_factory=lambda: np.zeros(0))
    slack: float = 0.0


@dataclass(frozen=True, eq=False)
class Rows:
    """Instances of one limit, each as a ratio that a step should bring to at most `target`.

    A candidate is feasible when no ratio is above 1. `gradient` has a column for each control
    point, then for the duration's logarithm, then for any handovers. A step may break `soft`
    rows, at a price, since far from a solution their linear forms can contradict each other.
    """

    name: str
    limit: float
    unit: str
    ratio: Array
    gradient: Array
    target: float
    soft: bool = True

    @property
    def worst(self) -> float:
        """The largest ratio."""
        return float(self.ratio.max(initial=0.0))
