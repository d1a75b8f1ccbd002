"""Quartic B-splines over normalised time, parametrised by the control points of their speed.

A quartic is the lowest degree with continuous jerk. It lies within its control points, and so do
its derivatives, so limits on those few numbers hold at every instant.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.interpolate import BSpline

from crane_trajectory_planner.model.values import Array

#: At each end, this many control points fix the speed, the acceleration and the jerk.
END_POINTS = 3
#: Rounding in the positions of samples closer than this many seconds would show as jerk.
SHORTEST_SPAN = 0.002
_GROWTH = 1.7
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


class Basis:
    """The splines with the given `breaks`, which run from 0 to 1."""

    def __init__(self, breaks: Array) -> None:
        self.breaks = breaks
        self.size = size = len(breaks) + 2
        knots = np.concatenate([np.zeros(3), breaks, np.ones(3)])
        #: The time that each control point has most say over, and the distance that it covers.
        self.places = (knots[1:-3] + knots[2:-2] + knots[3:-1]) / 3
        self.areas = (knots[4:] - knots[:-4]) / 4
        speed = np.eye(size)
        acceleration = np.diff(speed, axis=0) * (3 / (knots[4:-1] - knots[1:-4]))[:, None]
        jerk = np.diff(acceleration, axis=0) * (2 / (knots[4:-2] - knots[2:-4]))[:, None]
        #: By order, what turns the speed's control points into that derivative's.
        self.hulls = (np.tri(size + 1, size, -1) * self.areas, speed, acceleration, jerk)
        self._knots = np.concatenate([[0.0], knots, [1.0]])
        half = np.diff(breaks)[:, None] / 2
        weighted = self.evaluate(speed, (breaks[:-1, None] + half * (_GAUSS_NODES + 1)).ravel(), 2)
        weighted *= np.sqrt(half * _GAUSS_WEIGHTS).reshape(-1, 1)
        #: The integral of the squared acceleration, as a quadratic form.
        self.effort = weighted.T @ weighted

    def evaluate(self, speeds: Array, time: Array, order: int = 0) -> Array:
        """Give the distance covered, or a derivative, with a column for each row of `speeds`."""
        spline = BSpline.construct_fast(self._knots, self.hulls[0] @ speeds.T, 4)
        return np.asarray(spline(time, order))


def crowded_breaks(duration: float, busy: float, spans: int) -> Array:
    """Lay about `spans` spans over the `busy` seconds at each end, and few over the cruise.

    Spans shrink towards the very ends, where the jerk has to rise from zero, and where a short
    move under a long rope has all of its motion.
    """
    busy = min(busy, duration / 2)
    even = max(busy / spans, SHORTEST_SPAN)
    widths = graded(max(min(0.004 * duration, even / 2), SHORTEST_SPAN), even)
    widths += [even] * max(math.ceil((busy - sum(widths)) / even - 0.5), 1)
    covered = sum(widths)
    while covered + widths[-1] < duration / 2:
        widths.append(min(3 * widths[-1], duration / 2 - covered))
        covered += widths[-1]
    return breaks_of([*widths, *reversed(widths)])


def graded(first: float, limit: float) -> list[float]:
    """List widths that grow from `first` until they would reach `limit`."""
    count = math.ceil(math.log(limit / first, _GROWTH) - 0.3)
    return [first * _GROWTH**index for index in range(count)]


def breaks_of(widths: Array | list[float]) -> Array:
    """Turn spans' widths into breaks from 0 to 1."""
    ends = np.concatenate([[0.0], np.cumsum(widths)])
    return np.asarray(ends / ends[-1])
