"""Turn goals and paths into requests, under the parameters of that moment."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from crane_trajectory_planner.errors import OptionError, PathError
from crane_trajectory_planner.execution.request import Request
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.values import MAX_WAYPOINTS
from crane_trajectory_planner.ros.lift_messages import (
    CARTESIAN_LEGS,
    approved_of,
    load_options,
    options_of,
    path_of,
)
from crane_trajectory_planner.ros.node.configuration import Configuration
from crane_trajectory_planner.ros.node.frames import Frames

# These describe the occasion and not the lift, so an earlier plan has no say in them.
_OF_THE_MOMENT = ("site", "initial_swing", "start_tolerance", "workers", "wind", "gust", "damping")


@dataclass(frozen=True)
class RequestReader:
    """The node's parameters yield to a plan's options, those to the load, and all to the goal's."""

    crane: Crane
    joints: tuple[str, ...]
    configuration: Configuration
    frames: Frames

    def of_path(
        self, path: Any, options: Iterable[Any] = (), earlier: Iterable[Any] = ()
    ) -> Request:
        """Read a LiftPath message, with a goal's `options` and those of an `earlier` plan."""
        _require_few_enough(path.waypoints)
        kept = {k: v for k, v in options_of(earlier).items() if k not in _OF_THE_MOMENT}
        values = kept | load_options(path.load) | options_of(options)
        cartesian = values.pop(CARTESIAN_LEGS, False)
        if not isinstance(cartesian, bool):
            raise OptionError(f"{CARTESIAN_LEGS} must be true or false, not {cartesian!r}")
        chosen = self.configuration.choices.overridden(values)
        lift_path = path_of(path, self.crane, cartesian=cartesian)
        return Request(lift_path, chosen.options, chosen.settings)

    def of_cartesian_path(self, path: Any) -> Request:
        """Read a nav_msgs/Path."""
        _require_few_enough(path.poses)
        chosen = self.configuration.choices
        return Request(self.frames.path_of(path), chosen.options, chosen.settings)

    def of_goal(self, goal: Any) -> Request:
        """Read an ExecuteLift goal."""
        if not goal.plan.trajectory.points:
            return replace(self.of_path(goal.path, goal.options), resume=goal.resume)
        if goal.path.waypoints:
            raise PathError("the goal has both a path and a plan; give one of them")
        request = self.of_path(goal.plan.path, goal.options, goal.plan.options)
        return replace(request, approved=approved_of(goal.plan, self.joints), resume=goal.resume)


def _require_few_enough(waypoints: Any) -> None:
    """Refuse an oversized path before any time goes into reading it."""
    if len(waypoints) > MAX_WAYPOINTS:
        raise PathError(f"the path has {len(waypoints)} waypoints; the limit is {MAX_WAYPOINTS}")
