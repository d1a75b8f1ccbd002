"""Keep each axis from reversing more often than its path does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction

# In shares of top speed. A step keeps a bound only to about this accuracy.
_ROUNDING = 1e-8
_LIMIT = Limit("an axis's motion against its direction", 1.0, "", target=1 - _ROUNDING, soft=False)


class OneWay(Constraint):
    """s_i u_i >= 0, for signs s_i that take the `directions` of a coordinate's runs in their order.

    A B-spline changes its sign no more often than its control points do (variation diminishing), so
    the axis has no further runs. The signs are fitted afresh to each iterate. Where two runs meet,
    one control point is left without a sign, since it can join either. So each step can move a
    reversal on by one span, or by half of a standstill.

    Args:
        directions: For each coordinate, 1 or -1 for each of its runs. There is at least one.
    """

    is_linear = True

    def __init__(self, directions: Sequence[Sequence[int]]) -> None:
        self._directions = directions

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        iterate, transcription = prediction.iterate, prediction.transcription
        top_speeds = transcription.rate_limits[0][:, None] * iterate.duration
        shares, inner = iterate.control_points / top_speeds, slice(END_POINTS, -END_POINTS)
        signs, spans = np.zeros(shares.shape), transcription.basis.integrals[inner]
        for coordinate, directions in enumerate(self._directions):
            signs[coordinate, inner] = sign_pattern(shares[coordinate, inner], spans, directions)
        (signed,) = signs.ravel().nonzero()
        jacobians = np.zeros((len(signed), 1, shares.size + 1))
        jacobians[np.arange(len(signed)), 0, signed] = (-signs / top_speeds).ravel()[signed]
        # From a moving start, a change of T carries the control points along. Their signs stay.
        backwards = -(signs * shares).ravel()[signed]
        jacobians[:, 0, -1] = -backwards * prediction.start.is_moving
        normals, points = np.ones((len(signed), 1)), np.arange(len(signed))
        yield LinearisedConstraints(
            _LIMIT, _LIMIT.target + backwards, normals, points, jacobians, signed
        )


def one_way_within(
    box: Array, start: Array, directions: Sequence[Sequence[int]]
) -> tuple[Array, OneWay]:
    """Hold each axis that has no run at `start`, and keep the others to their `directions`.

    `box` has the lowest and the highest joints, as (2, 3). The result has the narrowed box, and the
    constraint for the axes that are still free in it.
    """
    moves = np.array([bool(each) for each in directions]) & (box[1] > box[0])
    return np.where(moves, box, start), OneWay(list(compress(directions, moves)))


def sign_pattern(speeds: Array, spans: Array, directions: Sequence[int]) -> Array:
    """Give each control point's sign, or 0 for the one that is free where two runs meet.

    The runs are those that cover the most distance, the sum of s_i `speeds`_i `spans`_i, in their
    own direction. Dynamic programming finds them: with C(i) for the distance before the point i,
    the best that the first k runs cover up to there is

        B_k(i) = max over j <= i of B_k-1(j) + direction_k (C(i) - C(j)).
    """
    count, (moving,) = len(speeds), (np.abs(speeds) > _ROUNDING).nonzero()
    # A point that stands counts a little for the nearest motion, so runs meet halfway between.
    if len(moving):
        nearest = np.interp(np.arange(count), moving, np.sign(speeds[moving]))
        speeds = np.where(np.abs(speeds) > _ROUNDING, speeds, _ROUNDING * nearest)
    covered = np.concatenate([[0.0], np.cumsum(speeds * spans)])
    best, gains = directions[0] * covered, []
    for direction in directions[1:]:
        gains.append(best - direction * covered)
        best = np.maximum.accumulate(gains[-1]) + direction * covered
    firsts = [count]
    for gain in reversed(gains):
        firsts.insert(0, int(gain[: firsts[0] + 1].argmax()))

    signs = np.repeat(np.array(directions, float), np.diff([0, *firsts]))
    for first in firsts[:-1]:
        beside = range(max(first - 1, 0), min(first + 1, count))
        signs[min(beside, key=lambda point: abs(speeds[point]))] = 0.0
    return signs
