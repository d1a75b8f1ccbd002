"""The axes' limits on a spline: range, speed, acceleration and jerk."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.basis import END_POINTS, Basis
from crane_trajectory_planner.profiles.spline.rows import Candidate, Rows
from crane_trajectory_planner.profiles.spline.track import Track

_NAME = "an axis's speed, acceleration or jerk, as a share of its limit"
_TARGET = 1 - 1e-6
_CURVE_MARGIN = 0.004


class AxisLimits:
    """Limits on the control points, which hold between them too. Curves need samples instead."""

    def __init__(self, rig: Rig, track: Track, basis: Basis, start: Array, back_off: int) -> None:
        """`start` has rows of the coordinates and of their first three derivatives."""
        self._basis, self._start, self._limits = basis, start, track.limits(rig)
        self._curve = _CurveLimits(rig, track.curve, basis, back_off) if track.curve else None
        count, size = len(track.directions), basis.size
        blocks, orders = [], []
        for coordinate in range(count):
            for order in (1, 2, 3):
                limit = self._limits[order - 1, coordinate]
                if np.isfinite(limit) and not track.curve:
                    hull = basis.hulls[order][END_POINTS + 1 - order : order - END_POINTS - 1]
                    signed = [hull] if order == 1 and track.one_way else [hull, -hull]
                    block = np.zeros((len(signed) * len(hull), count * size + 1))
                    block[:, coordinate * size : (coordinate + 1) * size] = (
                        np.vstack(signed) / limit
                    )
                    blocks.append(block)
                    orders.append(np.full(len(block), order))
        self._matrix = np.vstack(blocks) if blocks else np.zeros((0, count * size + 1))
        self._orders = np.concatenate(orders) if orders else np.zeros(0)

    def rows(self, candidate: Candidate) -> Iterator[Rows]:
        """Linearise; a power of the duration lies above its tangent, so a step keeps these."""
        if self._curve:
            yield self._curve.rows(candidate, self._start[0, 0])
            return
        gradient = self._matrix * (candidate.duration**-self._orders)[:, None]
        ratio = gradient[:, :-1] @ candidate.speeds.ravel()
        if self._start[1:].any():
            ratio -= self._unavoidable(candidate, gradient)
        gradient[:, -1] = -self._orders
        yield Rows(_NAME, 1.0, "", ratio, gradient, _TARGET, soft=False)

    def _unavoidable(self, candidate: Candidate, gradient: Array) -> Array:
        """Give the excess that even the hardest levelling-off has, when the start is in motion."""
        speeds, duration = candidate.speeds.copy(), candidate.duration
        to_acceleration, to_jerk = self._basis.hulls[2:]
        for row, (speed_limit, acceleration_limit, jerk_limit) in zip(
            speeds, self._limits.T * duration ** np.arange(1, 4), strict=True
        ):
            acceleration = to_acceleration[END_POINTS - 2] @ row
            for index in range(END_POINTS, len(row) - END_POINTS):
                gain = to_acceleration[index - 1, index]
                change = 0.999 * jerk_limit * gain / to_jerk[index - 2, index]
                held = np.clip(row[index - 1], -speed_limit, speed_limit)
                wanted = np.sign(held - row[index - 1]) * 0.999 * acceleration_limit
                acceleration = np.clip(wanted, acceleration - change, acceleration + change)
                row[index] = row[index - 1] + acceleration / gain
        excess = gradient[:, :-1] @ speeds.ravel() - 0.9999
        # Only the first rows of a kind can be forced; later ones are the way back to rest.
        early = np.abs(gradient[:, :-1]).argmax(axis=1) % speeds.shape[1] < speeds.shape[1] // 2
        return np.asarray(np.where(early & (self._orders < 3), np.maximum(excess, 0.0), 0.0))


class _CurveLimits:
    """On a leg that is straight in space, the joints' rates depend on the place along it."""

    def __init__(self, rig: Rig, curve: Leg, basis: Basis, back_off: int) -> None:
        self._curve, self._margin = curve, _CURVE_MARGIN * 2**back_off
        self._limits = np.array([rig.max_speed, rig.max_acceleration, rig.max_jerk])
        time = subdivided(basis.breaks, 0.01, fewest=3 + back_off)[1:-1]
        self._shapes = [basis.evaluate(np.eye(basis.size), time, order) for order in range(4)]

    def rows(self, candidate: Candidate, start: float) -> Rows:
        shapes = [each / candidate.duration**order for order, each in enumerate(self._shapes)]
        place, v, a, j = ((each @ candidate.speeds[0])[:, None] for each in shapes)
        q1, q2, q3, q4 = (self._curve(place[:, 0] + start, order) for order in range(1, 5))
        rates = [q1 * v, q2 * v**2 + q1 * a, q3 * v**3 + 3 * q2 * v * a + q1 * j]
        # Each rate's derivatives by the place, the speed, the acceleration and the jerk.
        partials = [
            [q2 * v, q1],
            [q3 * v**2 + q2 * a, 2 * q2 * v, q1],
            [q4 * v**3 + 3 * q3 * v * a + q2 * j, 3 * (q3 * v**2 + q2 * a), 3 * q2 * v, q1],
        ]
        ratios, gradients = [], []
        for order, (rate, parts, limit) in enumerate(
            zip(rates, partials, self._limits, strict=True), start=1
        ):
            # An axis that stays far below its limit, beside the others, cannot become the bound.
            share = np.abs(q1) / limit
            times, axes = np.nonzero(
                (share > 0.5 * share.max(axis=1)[:, None]) | (abs(rate) > 0.3 * limit)
            )
            ratio = (rate / limit)[times, axes]
            by_point = sum(
                (part / limit)[times, axes, None] * shape[times]
                for part, shape in zip(parts, shapes, strict=False)
            )
            gradient = np.column_stack([by_point, -order * ratio])
            ratios += [ratio, -ratio]
            gradients += [gradient, -gradient]
        scale = 1 / (1 - self._margin)
        return Rows(
            _NAME, 1.0, "", np.concatenate(ratios) * scale, np.vstack(gradients) * scale, 0.999
        )
