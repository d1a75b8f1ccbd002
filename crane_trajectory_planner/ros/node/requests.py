"""Turn goals and paths into requests, under the parameters of that moment."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from crane_trajectory_planner.errors import OptionError, PathError
from crane_trajectory_planner.execution.request import Request
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.values import MAX_WAYPOINTS, require_finite
from crane_trajectory_planner.ros.lift_messages import (
    CARTESIAN_LEGS,
    CRANE_YAW,
    approved_of,
    load_options,
    options_of,
    path_of,
)
from crane_trajectory_planner.ros.node.configuration import Configuration
from crane_trajectory_planner.ros.node.frames import Frames

# These describe the occasion and not the lift, so an earlier plan has no say in them.
_OF_THE_MOMENT = ("site", "initial_swing", "start_tolerance", "workers", "wind", "gust", "damping")
_HEADINGS = ("from_heading", "to_heading")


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
        planned_yaw = require_finite(CRANE_YAW, kept.pop(CRANE_YAW, 0.0), OptionError)
        given = options_of(options)
        values = kept | load_options(path.load) | given
        cartesian = values.pop(CARTESIAN_LEGS, False)
        if not isinstance(cartesian, bool):
            raise OptionError(f"{CARTESIAN_LEGS} must be true or false, not {cartesian!r}")
        chosen = self.configuration.overridden(values)
        # A plan's joints are the same on any site, so its headings keep their angle to the crane.
        turn = chosen.crane_pose.yaw - planned_yaw
        headings = {
            name: math.remainder(getattr(chosen.options, name) + turn, math.tau)
            for name in _HEADINGS
            if turn and name in kept and name not in given
        }
        lift_path = path_of(path, self.crane, cartesian=cartesian)
        return Request(lift_path, chosen.options.updated(headings), chosen.settings)

    def of_cartesian_path(self, path: Any) -> Request:
        """Read a nav_msgs/Path."""
        _require_few_enough(path.poses)
        chosen = self.configuration.choices
        lift_path = self.frames.path_of(path, chosen.crane_pose)
        return Request(lift_path, chosen.options, chosen.settings)

    def of_move(self, goal: Any) -> Request:
        """Read a MoveLoad goal."""
        size = (goal.load_size.x, goal.load_size.y, goal.load_size.z)
        load = load_options(goal.load) | ({"load_size": size} if any(size) else {})
        chosen = self.configuration.overridden(load | options_of(goal.options))
        target = self.frames.target_of(goal.target, chosen.crane_pose)
        if chosen.options.load.size is None:
            raise OptionError(
                "a route needs the load's size; give the goal's load_size, or set that parameter"
            )
        return Request(target, chosen.options, chosen.settings)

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
