"""The drives' dead bands, in the terms of a motion's coordinates."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.parameterisation import Parameterisation

# A crossing's spans are this factor longer than the limits need, so that the duration can shrink.
_SPAN_FACTOR = 1.03
# In s. A quicker crossing would gain nothing, and such short spans are badly conditioned.
_SHORTEST_SPAN = 0.03
# A floor above this share of the coordinate's top speed leaves no room to shape the motion.
_GREATEST_SHARE = 0.7
#: A cubic B-spline of speed needs this many spans to step from one level to another.
CROSSING_SPANS = 3


class Band(NamedTuple):
    """The speeds that one coordinate must not dwell at, in its own units per second.

    Attributes:
        least_speed: Below this a drive stands still.
        floor: The speed that a running coordinate keeps to, or exceeds.
        span: h in s. Over three such spans the speed can step from 0 to `floor`.
        lag: The longest lag in s of the drives that the coordinate moves.
    """

    least_speed: float
    floor: float
    span: float
    lag: float

    @property
    def crossing(self) -> float:
        """The seconds that a step between 0 and `floor` takes."""
        return CROSSING_SPANS * self.span


def bands_of(
    operation: Operation, parameterisation: Parameterisation, floor_factor: float
) -> list[list[Band]]:
    """List the bands of each coordinate, the widest first. There is one for each axis it moves.

    An axis with the slope dq/dc needs the speed c' = min_speed / |dq/dc|. On a curve the slope is
    that at the leg's ends. A step of the speed by v over three spans h has the acceleration v / h
    and the jerk v / h^2 at most, which gives h. The floor is `floor_factor` times the least speed.
    """
    rig, axes = operation.rig, operation.rig.crane.axes
    slopes = np.abs(parameterisation.jacobian(parameterisation.coordinates(operation.leg.ends)))
    limits = np.array([rig.max_speed, rig.max_acceleration, rig.max_jerk])
    bands = []
    for least, most in zip(slopes.min(axis=0), slopes.max(axis=0), strict=True):
        (moved,) = most.nonzero()
        speed, acceleration, jerk = (limits[:, moved] / most[moved]).min(axis=1, initial=math.inf)
        lag = max((axes[axis].lag for axis in moved), default=0.0)
        needs = {axes[axis].min_speed / least[axis] for axis in least.nonzero()[0]}
        of_coordinate = []
        for need in sorted(needs, reverse=True):
            floor = floor_factor * need
            span = _SPAN_FACTOR * max(floor / acceleration, math.sqrt(floor / jerk))
            if 0 < floor <= _GREATEST_SHARE * speed:
                of_coordinate.append(Band(need, floor, max(span, _SHORTEST_SPAN), lag))
        bands.append(of_coordinate)
    return bands
