"""The limits of speed and range on what a lagging drive is sent.

A drive with the time constant L follows its command w as L q' + q = w. For it to make the motion q,
it is sent w = q + L q', which runs ahead of q and is faster while the axis gains speed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.constraints.axis_rates import levelled
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    Limit,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction
from crane_trajectory_planner.profiles.spline.transcription import Transcription

_SPEED = Limit("a lagging drive's commanded speed, as a share of its limit", 1.0, "", 0.9997)
_RANGE = Limit(
    "a lagging drive's commanded position, against its range", 1.0, "", 0.999, soft=False
)
# On a curve, samples lie at most this share of the duration apart, and each span has this many.
_LONGEST_STEP, _FEWEST_STEPS = 0.01, 4
# There, this share of the speed limit is kept free for peaks between samples. Each back-off level
# doubles it.
_SPEED_MARGIN_ON_CURVE = 0.004
# The hardest levelling-off of a moving start is given this ratio, which lies below the target.
_LEVELLING_RATIO = 0.9995
# A step aims inside the range by this share of what the leg's ends leave of it, and by at most
# these metres or radians. Each back-off level doubles both, up to the greatest share.
_RANGE_SHARE, _GREATEST_RANGE_SHARE, _RANGE_MARGIN = 0.2, 0.8, 0.001
# In m or rad. An axis that rests on the end of its range is still within it after this rounding.
_ROUNDING = 5e-7
# A row whose weights on the free control points are below this share of all is fixed by the ends.
_FIXED = 1e-9


class Linearised(NamedTuple):
    """Values with shape (rows,), and their derivatives by u and log T as (rows, variables)."""

    values: Array
    jacobian: Array


class Commands:
    """One axis's commanded position w = q + L q' and speed w' = q' + L q'', in rows.

    Where the joints are linear in the coordinates, the rows are the Bezier points of each span,
    whose convex hull holds the command at every instant. On a curve they are samples.

    Attributes:
        time: The normalised time of each row.
    """

    def __init__(self, transcription: Transcription) -> None:
        basis, self._parameterisation = transcription.basis, transcription.parameterisation
        self._lags = [axis.lag for axis in transcription.rig.crane.axes]
        if self._parameterisation.curve:
            steps = _FEWEST_STEPS + transcription.back_off
            self.time = subdivided(basis.breaks, _LONGEST_STEP, steps)[1:-1]
            self._functions = basis.functions(self.time)
        else:
            self.time, self._functions = basis.inner_bezier_points()

    def can_change(self, order: int) -> Array:
        """Say which rows of w (`order` 0) or of w' (1) depend on a free control point."""
        weights = np.abs(self._functions[order + 1])
        return np.asarray(weights[:, END_POINTS:-END_POINTS].sum(1) > _FIXED * weights.sum(1))

    def of_axis(self, axis: int, iterate: Iterate, start: Array) -> tuple[Linearised, Linearised]:
        """Give w and w' of an iterate that begins at the coordinates `start`.

        With the derivatives q1 to q3 of the joint by a coordinate, whose speed is v and whose
        acceleration is a, q' = q1 v and q'' = q1 a + q2 v^2. Only a curve has q2 and q3.
        """
        lag, curve = self._lags[axis], self._parameterisation.curve
        functions = [each / iterate.duration**order for order, each in enumerate(self._functions)]
        covered, v, a = (each @ iterate.control_points.T for each in functions)
        coordinates = start + covered
        joint = self._parameterisation.joints(coordinates)[:, axis]
        q1 = self._parameterisation.jacobian(coordinates)[..., axis]
        q2, q3 = (curve(coordinates, order)[..., axis] if curve else 0.0 * q1 for order in (2, 3))
        speed, acceleration = (q1 * v).sum(axis=1), (q1 * a + q2 * v**2).sum(axis=1)

        def linearised(values: Array, by_duration: Array, *partials: Array) -> Linearised:
            """Apply the chain rule to the partial derivatives by the coordinate, v and a."""
            pairs = zip(partials, functions, strict=False)
            by_points = sum(partial[:, :, None] * function[:, None] for partial, function in pairs)
            by_points = np.reshape(by_points, (len(values), -1))
            return Linearised(values, np.column_stack([by_points, by_duration]))

        return (
            linearised(joint + lag * speed, -lag * speed, q1 + lag * q2 * v, lag * q1),
            linearised(
                speed + lag * acceleration,
                -speed - 2 * lag * acceleration,
                q2 * v + lag * (q2 * a + q3 * v**2),
                q1 + 2 * lag * q2 * v,
                lag * q1,
            ),
        )


class CommandLimits(Constraint):
    """|q' + L q''| <= v_max and lowest <= q + L q' <= highest, for each axis with a lag L.

    A command that stands on the end of its range lets the axis approach it only exponentially, so
    a goal has to lie a little inside.

    Args:
        transcription: The splines that stand for the motion.
        ends: The joints at both ends of the operation's leg, with shape (2, 3).
    """

    is_linear = True

    def __init__(self, transcription: Transcription, ends: Array) -> None:
        self._transcription, self._ends = transcription, ends
        self._commands, self._axes = Commands(transcription), lagging_axes(transcription)
        self._is_curved = transcription.parameterisation.curve is not None
        self._position_rows, self._speed_rows = map(self._commands.can_change, (0, 1))

    def linearise(self, prediction: Prediction) -> Iterator[LinearisedConstraints]:
        for axis in self._axes:
            start = prediction.start.coordinates
            position, speed = self._commands.of_axis(axis, prediction.iterate, start)
            yield self._speed_limit(axis, speed, prediction)
            yield from self._range_limits(axis, position, prediction)

    def _speed_limit(
        self, axis: int, speed: Linearised, prediction: Prediction
    ) -> LinearisedConstraints:
        transcription, rows = self._transcription, self._speed_rows
        limit = transcription.rig.max_speed[axis]
        if self._is_curved:
            limit *= 1 - _SPEED_MARGIN_ON_CURVE * 2**transcription.back_off
        both = LinearisedConstraints.on_both_sides(
            _SPEED._replace(soft=self._is_curved),
            speed.values[rows] / limit,
            speed.jacobian[rows] / limit,
        )
        if not prediction.start.is_moving or self._is_curved:
            return both
        # As in `AxisRates`, a start on the limit is forgiven the excess that it cannot avoid.
        iterate = prediction.iterate
        hardest = replace(iterate, control_points=levelled(iterate, transcription))
        _, forced = self._commands.of_axis(axis, hardest, prediction.start.coordinates)
        shares = (forced.values * (self._commands.time < 0.5))[rows] / limit
        excess = np.outer(shares, [1, -1]).ravel() - _LEVELLING_RATIO
        return both.with_ratio(both.ratio - np.maximum(excess, 0.0))

    def _range_limits(
        self, axis: int, position: Linearised, prediction: Prediction
    ) -> Iterator[LinearisedConstraints]:
        """Give the limit of each end of the range that a command can reach."""
        transcription, rows, start = self._transcription, self._position_rows, prediction.start
        parameterisation, limits = (
            transcription.parameterisation,
            transcription.rig.crane.axes[axis],
        )
        lead = limits.lag * transcription.rig.max_speed[axis]
        reached = parameterisation.joint_bounds[:, axis]
        first = parameterisation.joints((start.coordinates + limits.lag * start.rates[0])[None])
        growth = 2**transcription.back_off
        for sign, end, farthest in zip((-1, 1), limits.range or (), reached, strict=False):
            if sign * (end - farthest) > lead:
                continue
            spare = np.min(sign * (end - self._ends[:, axis]))
            share = min(_RANGE_SHARE * growth, _GREATEST_RANGE_SHARE)
            margin = min(share * max(spare, 0.0), _RANGE_MARGIN * growth) + _ROUNDING
            # A measured start may lie outside the range, and a stop may take over in the margin.
            bound = max(sign * end - min(spare, 0.0) + _ROUNDING, sign * first[0, axis] + margin)
            scale = margin / (1 - _RANGE.target)
            yield LinearisedConstraints.of_rows(
                _RANGE,
                np.asarray(1 + (sign * position.values[rows] - bound) / scale, float),
                position.jacobian[rows] * (sign / scale),
            )


def lagging_axes(transcription: Transcription) -> list[int]:
    """List the axes that can move, and whose drives have a lag."""
    moves = transcription.parameterisation.directions.any(axis=0)
    return [
        axis for axis, each in enumerate(transcription.rig.crane.axes) if each.lag and moves[axis]
    ]
