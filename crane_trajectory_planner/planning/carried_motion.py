"""Share out the motion that operations leave on a flexible crane.

Each operation is planned for a crane that starts still, and what it leaves is carried into the
later ones. Equal shares of the limit can make a short hoist half as long again, for motions that
mostly die away or lie in other directions. So the first attempts let every operation leave much of
the limit, and only a lift that fails verification falls back to equal shares.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.flexibility import Flexibility
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.planning.carried_swing import (
    fitting_swing,
    pendulum_length,
    tightened,
)
from crane_trajectory_planner.profiles.operation import Operation

# The share of the limit that an operation may leave at the back-off levels 0 and 1.
_FIRST_SHARE = 0.75
# At level 1, one that a hoist follows gets only this, since a hoist cannot still what it inherits.
_SHARE_BEFORE_A_HOIST = 0.35
# Each back-off level multiplies the equal shares within a tolerance by this factor.
_UNCERTAIN_BACK_OFF = 0.7
# In m. An operation is never asked to leave less than its share of this, which no model resolves.
_LEAST_BUDGET = 0.002
# The share of a swing limit that a budget may take, on a later operation's shortest rope.
_SHARE_OF_ANGLE = 0.1


def with_carried_motion(
    operations: Sequence[Operation],
    segments: Sequence[PathSegment],
    clearances: Sequence[float],
    options: Options,
) -> list[Operation]:
    """Give each operation its residuals and its carried swing, as `with_carried_swing` does.

    An operation's budget in m is the crane's limit, or what fits the clearances of those after it.
    Its own limits keep free a carried motion in m, which at the back-off level b is

        carried = 2^b max(what the one before may leave, what all before may within a tolerance).
    """
    if not operations:
        return []
    crane, back_off = operations[0].rig.crane, operations[0].back_off
    flexibility = cast(Flexibility, crane.flexibility)
    lengths = np.array([each.leg.shortest_rope for each in operations])
    lengths = operations[0].rig.pendulum.whole_length(lengths)
    # In m: the motion that fits into each operation's limits, and then into all later ones.
    legs = zip(operations, segments, clearances, strict=True)
    fitting = np.array([fitting_swing(*each, options) * pendulum_length(each[0]) for each in legs])
    angle = _SHARE_OF_ANGLE * min(crane.swing.max_radial, crane.swing.max_tangential)
    fitting = np.minimum(fitting, angle * lengths)
    fits_later = np.minimum.accumulate(np.append(fitting[1:], np.inf)[::-1])[::-1]
    # What is left at the end must also fit between the load and whatever it is set down on.
    last = operations[-1]
    underside = last.rig.kinematics.hook(
        last.leg.end, last.rig.load.sling_length + last.load_shape.half_height
    )
    gap_below = max(min(float(height(underside)) - crane.ground_height, clearances[-1]), 0.0)
    moving = max(sum(each.leg.moves_pivot for each in operations) + bool(options.initial_swing), 1)

    result, carried, uncertain_sum = [], 0.0, 0.0
    limits = zip(fits_later.tolist(), lengths.tolist(), _shares(operations), strict=True)
    for operation, (fits, length, share) in zip(operations, limits, strict=True):
        budget = max(fits, _LEAST_BUDGET)
        nominal = min(flexibility.max_residual, budget, gap_below + flexibility.sinking()) * share
        budget = min(budget, gap_below + flexibility.sinking(uncertain=True))
        uncertain = min(flexibility.max_uncertain_residual, budget) / moving
        uncertain *= _UNCERTAIN_BACK_OFF**back_off
        limited = replace(operation, max_residual=nominal, max_uncertain_residual=uncertain)
        result.append(tightened(limited, carried / length, share=1.0))
        uncertain_sum += uncertain * operation.is_uncertain
        carried = max(nominal, uncertain_sum) * 2**back_off
    return result


def _shares(operations: Sequence[Operation]) -> list[float]:
    """Give the share of its budget that each operation may leave on the stated crane."""
    back_off, count = operations[0].back_off, len(operations)
    if back_off > 1:
        return [min(1 / count, _SHARE_BEFORE_A_HOIST) / (back_off - 1)] * count
    before_a_hoist = [not each.leg.moves_pivot for each in operations[1:]] + [False]
    return [_SHARE_BEFORE_A_HOIST if back_off and each else _FIRST_SHARE for each in before_a_hoist]
