"""Share out the swing that operations leave on a rope of another length.

Each operation is planned for a load that starts still. Within a rope tolerance that is not quite
so: every operation leaves a little swing, which later ones carry on top of their own. So an
operation may leave only what fits the clearances after it, and later ones allow for that.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.geometry.hanging import greatest_lean
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.profiles.operation import Operation

# The share of any clearance that carried swing may take.
_SHARE_OF_CLEARANCE = 0.4
# At each back-off level, the clearance to zones may cut the swing by this factor more. It does not
# at first, since a load that lands on a zone has no clearance, and yet swings harmlessly above it.
_ZONE_CUT = 3.0
# In m. A load on the chart's very limit is given this much, so that its budget stays positive.
_LEAST_CLEARANCE = 1e-6


def with_carried_swing(
    operations: Sequence[Operation],
    segments: Sequence[PathSegment],
    clearances: Sequence[float],
    options: Options,
) -> list[Operation]:
    """Give the operations with a residual that fits all later clearances, and their carried swing.

    Operation i gets the budget b_i = min(max_uncertain_residual, f_j for all j >= i), where f_j is
    the swing that fits the clearances of operation j. Of the n operations that leave a swing, each
    leaves at most b_i / n, so operation k carries the sum of that over those before it. All are in
    rad. `clearances` holds the least clearance of each operation's segment.
    """
    if not options.rope_tolerance or not operations:
        return list(operations)
    whole = operations[0].rig.crane.swing.max_uncertain_residual
    legs = zip(operations, segments, clearances, strict=True)
    fitting = [fitting_swing(*each, options) for each in legs]
    budgets = np.minimum.accumulate(np.minimum(fitting, whole)[::-1])[::-1]
    leaves_swing = [each.leaves_swing for each in operations]
    carried = np.cumsum([0.0, *(budgets * leaves_swing)]) / max(sum(leaves_swing), 1)
    return [
        tightened(operation, float(angle), float(budget / whole))
        for operation, budget, angle in zip(operations, budgets, carried, strict=False)
    ]


def less_carried(clearance: float, operation: Operation) -> float:
    """Give what the operation's carried swing leaves of a clearance, in m."""
    taken = operation.carried_swing * pendulum_length(operation)
    return max(clearance - taken, clearance * (1 - _SHARE_OF_CLEARANCE))


def fitting_swing(
    operation: Operation, segment: PathSegment, clearance: float, options: Options
) -> float:
    """Give the carried swing in rad that fits the chart, the corridor, the deflection and zones."""
    rig, leg = operation.rig, operation.leg
    lean = float(greatest_lean(rig, options, leg.longest_rope))
    to_chart = operation.max_load_radius - leg.greatest_radius
    to_wall = segment.width - lean if segment.width else np.inf
    to_limits = max(min(to_chart, to_wall, operation.max_deflection), _LEAST_CLEARANCE)
    per_metre = _SHARE_OF_CLEARANCE / pendulum_length(operation)
    least_by_zones = rig.crane.swing.max_uncertain_residual / _ZONE_CUT**operation.back_off
    return float(min(to_limits * per_metre, max(clearance * per_metre, least_by_zones)))


def tightened(operation: Operation, carried: float, share: float) -> Operation:
    """Take `carried` rad off the operation's limits, and leave it `share` of its residual."""
    operation, radius = replace(operation, carried_swing=carried), operation.leg.greatest_radius
    return replace(
        operation,
        max_uncertain_residual=operation.max_uncertain_residual * share,
        max_deflection=less_carried(operation.max_deflection, operation),
        max_load_radius=radius + less_carried(operation.max_load_radius - radius, operation),
    )


def pendulum_length(operation: Operation) -> float:
    """Give the greatest length from pivot to load during the operation, in m."""
    rig = operation.rig
    stated = rig.pendulum.whole_length(operation.leg.longest_rope) + rig.empty_slings
    return float(stated * (1 + operation.rope_tolerance))
