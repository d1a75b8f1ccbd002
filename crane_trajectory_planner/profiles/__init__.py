"""Motion shapes: an operation and a duration give a motion.

A profile is the module or package of its name, with a function `motions(operation) -> Motions`.
"""

from __future__ import annotations

from importlib import import_module

from crane_trajectory_planner.profiles.operation import Motions, Operation


def motions_of(profile: str, operation: Operation) -> Motions:
    """Give the motions that the named profile has for an operation."""
    motions: Motions = import_module(f"{__name__}.{profile}").motions(operation)
    return motions
