"""The profile of Dutta and Cai: one Bezier curve for each operation. docs/model.md derives it.

curve        the paper's curves, and the joints that they give
response     the nonlinear pendulum under many curves at once
limits       how near each curve comes to each limit
correction   the least change to a curve that leaves the load still
family       the curves of all durations, for a search
"""

from __future__ import annotations

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.profiles.bezier.family import BezierMotions
from crane_trajectory_planner.profiles.operation import Motions, Operation


def motions(operation: Operation) -> Motions:
    """Give an operation's motions, or raise OptionError if one polynomial cannot serve it."""
    unsupported = {
        "move several axes together": operation.axis not in AXES,
        "still a double pendulum": operation.rig.pendulum.mass_ratio is not None,
        "bring a flexible crane to rest": operation.rig.structure is not None,
        "allow for a rope_tolerance": operation.rope_tolerance > 0,
        "absorb an initial_swing": any(operation.initial_swing or ()),
    }
    for task, asked in unsupported.items():
        if asked:
            raise OptionError(f"the bezier profile cannot {task}: use the spline profile")
    return BezierMotions(operation)
