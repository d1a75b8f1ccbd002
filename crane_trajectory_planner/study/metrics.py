"""The paper's two measures of a front."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.fronts import Front


def spacing(front: Front) -> float:
    """Give the sample standard deviation of each point's L1 distance to its nearest neighbour."""
    steps = np.diff(front.durations) - np.diff(front.efforts)
    if not len(steps):
        return 0.0
    nearest = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
    return float(np.std(nearest, ddof=1))


def hyperarea(front: Front, reference: tuple[float, float]) -> float:
    """Give the share that the front dominates of the box from 0 to (duration, effort)."""
    duration, effort = reference
    widths = np.diff(np.minimum(np.append(front.durations, duration), duration))
    return float(widths @ np.maximum(effort - front.efforts, 0.0) / (duration * effort))
