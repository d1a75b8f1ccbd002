"""A short move as pulses of speed half a period apart, whose swings cancel each other.

Two pulses do that on a straight line. On an arc of the angle theta and the radius r, their
directions differ by theta / 2 and they leave a swing of r theta^2 / 4, so a slew takes three.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.basis import Basis
from crane_trajectory_planner.profiles.spline.searches.quasi_static import (
    ProgressLimits,
    SCurve,
    over_unit_distance,
    s_curve,
    trapezium,
)

# The last pulse is surely needed if the others would leave this many times the residual allowed.
_SURELY_NEEDED = 100


class Pulses(NamedTuple):
    """`number` pulses that start `spacing` seconds apart, each timed as `curve`."""

    number: int
    spacing: float
    curve: SCurve

    @property
    def duration(self) -> float:
        """From the start of the first to the end of the last, in s."""
        return (self.number - 1) * self.spacing + self.curve.duration

    def control_points(self, basis: Basis) -> Array:
        """Add up the pulses, with the binomial weights 1:1 or 1:2:1 of an input shaper."""
        time, last = basis.greville_abscissae * self.duration, self.number - 1
        speeds = [
            math.comb(last, index) * trapezium(time - index * self.spacing, self.curve)
            for index in range(self.number)
        ]
        return over_unit_distance(basis, sum(speeds[1:], speeds[0]))


def pulses_of(operation: Operation, limits: ProgressLimits, period: float) -> Pulses | None:
    """Time the pulses of the operation's leg, or give None if their number is not clear.

    A tiny move may do with fewer, since some residual is allowed. With a rope tolerance, a move may
    need more. `period` is the swing's, in s.
    """
    leg, rig = operation.leg, operation.rig
    # `left` is the swing that one pulse fewer would leave. It and `allowed` are in m.
    if leg.turn and not leg.cartesian:
        count, left = 3, float(rig.kinematics.radius(leg.end)) * leg.turn**2 / 4
    else:
        count, left = 2, float(leg.hook_travel[:HOIST].max())
    length = sum(rig.pendulum.lengths(leg.longest_rope))
    allowed = operation.max_residual * (1 if rig.structure else length)
    if operation.is_uncertain or left <= _SURELY_NEEDED * allowed:
        return None
    return Pulses(count, period / 2, s_curve(limits, 1 / count))
