"""Plan an operation of a flexible crane again, from the motion that those before it really leave.

Operations are planned side by side, each from a still crane. Where what they leave adds up to more
than the limit, the one that takes it over the limit can mostly still the whole at little cost.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.model.flexibility import Flexibility
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.planning.quickest import FeasibleOperation, solved
from crane_trajectory_planner.planning.timing import chosen_motions, with_front
from crane_trajectory_planner.verification.replays import Replays, replays_of


def with_inherited_motion(
    operations: Sequence[FeasibleOperation], so_far: Replays, options: Options
) -> list[FeasibleOperation] | None:
    """Replace each operation after which too much is left, in the order in which they run.

    `so_far` is the motion before the first. The result is None if such an operation cannot still
    what it inherits. A hoist is not tried, since it has no good way to.
    """
    rig, result = operations[0].operation.rig, []
    flexibility = cast(Flexibility, rig.crane.flexibility)

    def followed_by(found: FeasibleOperation) -> Replays:
        ((part, _),) = chosen_motions([found], options)
        longer = Trajectory.joined([so_far.trajectory, part])
        return replays_of(longer, rig.pendulum, options, so_far)

    for found in operations:
        replays = followed_by(found)
        left = replays.nominal.free_motion()
        result.append(found)
        if max(left.load, left.jib) > flexibility.max_residual:
            if not found.operation.leg.moves_pivot:
                return None
            at_rest = so_far.state_at(so_far.trajectory.duration).halted()
            inheriting = replace(
                found.operation,
                inherited=found.operation.inherited or at_rest,
                max_residual=flexibility.max_residual,
                max_uncertain_residual=flexibility.max_uncertain_residual,
            )
            try:
                result[-1] = with_front(solved(inheriting, options), options, spare_ratio=0.0)
            except InfeasibleError:
                return None
            replays = followed_by(result[-1])
        so_far = replays
    return result
