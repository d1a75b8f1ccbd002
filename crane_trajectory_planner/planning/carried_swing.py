"""Share out the swing that operations leave on a rope of another length.

Each operation is planned for a load that starts still. Within a rope tolerance that is not quite
so: every operation leaves a little swing, which later ones carry on top of their own. So the swing
that an operation may leave is bounded by the room that follows it, and later ones keep room for it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.values import HOIST, TROLLEY
from crane_trajectory_planner.planning.room import greatest_lean
from crane_trajectory_planner.profiles.operation import Operation

# The share of any room that carried swing may take.
_SHARE_OF_ROOM = 0.4
# After each failed verification, the room beside zones may cut the swing by this factor more. A
# load that lands on a zone has no room there, and yet swings harmlessly above it.
_ZONE_CUT = 3.0


def with_carried_swing(
    operations: Sequence[Operation],
    segments: Sequence[PathSegment],
    rooms: Sequence[float],
    options: Options,
) -> list[Operation]:
    """Give the operations with a residual that fits all later room, and the swing they carry.

    Operation i gets the budget b_i = min(max_uncertain_residual, f_j for all j >= i), where f_j is
    the swing that operation j has room for. Of the n operations that start a swing, each leaves at
    most b_i / n, so operation k carries the sum of that over those before it. All are in radians.
    """
    if not options.rope_tolerance or not operations:
        return list(operations)
    whole = operations[0].rig.crane.swing.max_uncertain_residual
    fitting = [
        _fitting_swing(*each, options) for each in zip(operations, segments, rooms, strict=True)
    ]
    budgets = np.minimum.accumulate(np.minimum(fitting, whole)[::-1])[::-1]
    starters = [each.starts_swing for each in operations]
    carried = np.cumsum([0.0, *(budgets * starters)]) / max(sum(starters), 1)
    return [
        _making_way(operation, float(angle), float(budget / whole))
        for operation, budget, angle in zip(operations, budgets, carried, strict=False)
    ]


def less_carried(room: float, operation: Operation) -> float:
    """Give what the operation's carried swing leaves of a room, in metres."""
    return max(room - operation.carried_swing * _length(operation), room * (1 - _SHARE_OF_ROOM))


def _fitting_swing(
    operation: Operation, segment: PathSegment, room: float, options: Options
) -> float:
    """Give the carried swing in radians that the operation has room for."""
    rig, leg = operation.rig, operation.leg
    lean = float(greatest_lean(rig, options, max(leg.start[HOIST], leg.end[HOIST])))
    to_chart = operation.max_load_radius - max(leg.start[TROLLEY], leg.end[TROLLEY])
    to_wall = segment.width - lean if segment.width else np.inf
    per_metre = _SHARE_OF_ROOM / _length(operation)
    least = rig.crane.swing.max_uncertain_residual / _ZONE_CUT**operation.back_off
    sideways = max(min(to_chart, to_wall, operation.max_deflection), 1e-6)
    return float(min(sideways * per_metre, max(room * per_metre, least)))


def _making_way(operation: Operation, carried: float, share: float) -> Operation:
    operation = replace(operation, carried_swing=carried)
    outermost = max(operation.leg.start[TROLLEY], operation.leg.end[TROLLEY])
    return replace(
        operation,
        max_uncertain_residual=operation.max_uncertain_residual * share,
        max_deflection=less_carried(operation.max_deflection, operation),
        max_load_radius=outermost + less_carried(operation.max_load_radius - outermost, operation),
    )


def _length(operation: Operation) -> float:
    """Give the pendulum's greatest length during the operation, in metres."""
    rope = max(operation.leg.start[HOIST], operation.leg.end[HOIST])
    return float((rope + operation.rig.load.sling_length) * (1 + operation.rope_tolerance))
