"""How far along its path an unfinished lift got, for a path that passes a place twice."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Plan

# Each resume plans a remainder of the path, which a client may send back. So many are remembered.
_MOST_REMAINDERS = 8
# Waypoints within this many m or rad are the same. A Cartesian path comes back from a message
# rounded.
_SAME_PLACE = 1e-6


class Bookmark:
    """Keeps the metres covered of the requested path, and of each remainder of it."""

    def __init__(self) -> None:
        self._covered: list[tuple[LiftPath, float]] = []

    def covered(self, path: LiftPath) -> float:
        """Give the metres of a path that lie behind the crane, or 0 for an unknown one."""
        return next((metres for each, metres in self._covered if _same(each, path)), 0.0)

    def note_stop(self, asked: LiftPath, skipped: float, plan: Plan, travelled: float) -> None:
        """Take a lift that ended early. Its plan began `skipped` metres along the `asked` path."""
        if len(asked.waypoints) == 1:  # It only settled the load.
            return
        if not self._knows(asked):
            if travelled <= plan.options.start_tolerance:
                return
            self._covered = [(asked, 0.0)]
        gained = skipped + travelled - self.covered(asked)
        first, *others = [(each, metres + gained) for each, metres in self._covered]
        self._covered = [first, *[*others, (plan.path, travelled)][-_MOST_REMAINDERS:]]

    def note_arrival(self, asked: LiftPath, plan: Plan) -> None:
        """Forget the path once it is completed, or another lift has taken the crane elsewhere."""
        moved = kinematics_of(plan.crane).hook_travel(*plan.trajectory.position[[0, -1]]).max()
        if self._knows(asked) or moved > plan.options.start_tolerance:
            self._covered = []

    def _knows(self, path: LiftPath) -> bool:
        return any(_same(each, path) for each, _ in self._covered)


def _same(one: LiftPath, other: LiftPath) -> bool:
    alike = (len(one.waypoints), one.cartesian) == (len(other.waypoints), other.cartesian)
    return alike and np.allclose(one.positions, other.positions, rtol=0, atol=_SAME_PLACE)
