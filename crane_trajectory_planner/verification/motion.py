"""What is being verified: a trajectory, and all that it is judged against."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crane_trajectory_planner.dynamics.drives import DriveModel, Response, whole_response
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.geometry.zones import obstacles_of, with_only
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import Change, PlannedOperation
from crane_trajectory_planner.model.site import OPEN_SITE, Site, Zone
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.verification.envelope import Envelope, envelope_of
from crane_trajectory_planner.verification.tolerances import RANGE_SLACK
from crane_trajectory_planner.verification.tubes import Tubes


@dataclass(frozen=True, eq=False)
class Motion:
    """Commands with their crane, path and options. The other fields are those of a `Plan`.

    Attributes:
        command: What is sent to the drives. What the axes then do is the `trajectory`.
        inherits_excess: Whether this is a stop that branches off a verified plan, and so may start
            beyond a limit. The `stopped_at` of a plan that was read from a file proves nothing.
        of_lift: Surroundings in place of the path's own, as for one leg that is verified alone.
        is_trial: Whether only the verdict matters, and no figure for a clearance that is kept.
        position_errors: If `command` was smoothed, how far each joint may lie from it in rad or m.
    """

    command: Trajectory
    crane: Crane
    path: LiftPath | None
    options: Options
    operations: Sequence[PlannedOperation] = ()
    stopped_at: float | None = None
    given_up: Sequence[str] = ()
    inherits_excess: bool = False
    of_lift: Surroundings | None = None
    is_trial: bool = False
    changes: Sequence[Change] = ()
    position_errors: Array | None = None

    def __post_init__(self) -> None:
        if rope_length(self.command.position).min() <= 0:
            raise InputError("the trajectory's hoist is a rope length, and must be positive")

    @cached_property
    def drives(self) -> DriveModel:
        """The crane's drives."""
        return DriveModel.of(self.crane)

    @cached_property
    def response(self) -> Response:
        """The solution of the drives' equation for the command."""
        return whole_response(self.command, self.crane)

    @property
    def trajectory(self) -> Trajectory:
        """What the axes do, on the command's clock. It has a sample at each of the command's."""
        return self.response.axes

    @cached_property
    def rig(self) -> Rig:
        """The crane with this load."""
        return Rig(self.crane, self.options.load)

    @property
    def site(self) -> Site:
        """The site, which is open if none was given."""
        return self.options.site or OPEN_SITE

    @cached_property
    def surroundings(self) -> Surroundings:
        """What the load could meet. Without a path, the samples show where it stands."""
        joints = self.waypoint_joints if self.path else self.trajectory.position
        return self.of_lift or Surroundings.along(joints, self.rig, self.options, self.changes)

    @cached_property
    def obstacles_by_time(self) -> dict[float, Surroundings]:
        """The surroundings, split by the time in s from which their obstacles have been there."""
        around = self.surroundings
        since = {index: each.time for each in self.changes for index in each.new_obstacles}
        if not since:
            return {0.0: around} if around.site.has_obstacles else {}
        groups: dict[float, list[Zone | Model]] = {}
        for index, obstacle in enumerate(obstacles_of(around.site)):
            groups.setdefault(since.get(index, 0.0), []).append(obstacle)
        return {at: replace(around, site=with_only(around.site, of)) for at, of in groups.items()}

    @cached_property
    def envelope(self) -> Envelope:
        """The axes' extremes between the samples."""
        return self.envelope_of(self.trajectory)

    def envelope_of(self, trajectory: Trajectory, source: Trajectory | None = None) -> Envelope:
        """Give the extremes of the command, or of a response to it."""
        return envelope_of(trajectory, self.rig.kinematics.revolute, source, self.position_errors)

    @cached_property
    def waypoint_joints(self) -> Array:
        """The joints of the path's waypoints, with shape (waypoints, 3). There may be none."""
        if self.path is None:
            return np.zeros((0, 3))
        return self.rig.kinematics.waypoint_joints(self.path, self.start)

    @cached_property
    def tubes(self) -> Tubes | None:
        """The path in space with its corridor, if there is a path."""
        if self.path is None:
            return None
        return Tubes.along(self.path, self.rig, self.options.corridor, self.waypoint_joints)

    @property
    def can_lean(self) -> bool:
        """Whether the load's area and mass are known, from which its lean in the wind follows."""
        return bool(self.rig.load.area) and self.rig.weighed

    @property
    def rest_times(self) -> list[float]:
        """The times in s at which an operation, or the whole motion, ends."""
        return [*(each.end_time for each in self.operations), self.trajectory.duration]

    @property
    def start(self) -> Array:
        """The first joints."""
        return np.asarray(self.trajectory.position[0])

    @property
    def start_tolerance(self) -> float:
        """How far in m the measured start may lie from the path's, and so beyond a boundary."""
        return self.options.start_tolerance if self.path else 0.0

    @cached_property
    def range_slack(self) -> Array:
        """How far each joint may lie below and above its range, with shape (2, 3).

        A crane that stands at the end of its range may measure itself just outside.
        """
        usual = self.rig.joint_range
        if (usual[0] <= self.start).all() and (self.start <= usual[1]).all():
            return np.full((2, 3), RANGE_SLACK)
        widened = self.rig.joint_range_from(self.start, self.start_tolerance)
        return np.asarray(np.abs(np.nan_to_num(widened) - np.nan_to_num(usual)) + RANGE_SLACK)
