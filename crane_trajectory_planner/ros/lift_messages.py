"""Converts paths, options, plans and outcomes to and from their messages."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from rclpy.parameter import Parameter, parameter_value_to_python

from crane_trajectory_planner import msg
from crane_trajectory_planner.errors import OptionError, PathError
from crane_trajectory_planner.execution.outcome import Outcome
from crane_trajectory_planner.execution.request import Approved
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.path import LiftPath, Waypoint
from crane_trajectory_planner.model.plan import Plan, PlannedOperation
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import AXES, COMBINED, Array
from crane_trajectory_planner.ros.messages import trajectory_message, trajectory_of
from crane_trajectory_planner.ros.parameters import STANDARD_JOINTS

#: A message's waypoints are always joints. With this option, its legs are straight in space.
CARTESIAN_LEGS = "cartesian_legs"
#: A plan's message has no site. This option holds the yaw of its `crane_pose` in rad, without which
#: the load's headings would mean something else on another site.
CRANE_YAW = "crane_yaw"


def options_of(parameters: Iterable[Any]) -> dict[str, Any]:
    """Convert a list of Parameter messages to values by name."""
    values = {}
    for each in parameters:
        try:
            values[each.name] = parameter_value_to_python(each.value)
        except RuntimeError:
            raise OptionError(f"option '{each.name}' has a value of no known type") from None
    return values


def options_message(values: Mapping[str, Any]) -> list[Any]:
    """Convert values by name to a list of Parameter messages."""
    return [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]


def load_options(load: Any) -> dict[str, Any]:
    """Convert a Load message to the options that it sets.

    No real load has a drag coefficient of 0, so that value is read as a field that was left unset.
    """
    if not load.known:
        return {}
    drag = {"drag_coefficient": load.drag_coefficient} if load.drag_coefficient else {}
    return {
        "load_mass": load.mass,
        "sling_length": load.sling_length,
        "load_area": load.area,
    } | drag


def path_of(message: Any, crane: Crane, *, cartesian: bool = False) -> LiftPath:
    """Convert a LiftPath message. If `cartesian`, its legs become straight lines in space."""
    path = LiftPath(
        Waypoint((each.slew, each.trolley, each.hoist), each.stop, each.corridor or None)
        for each in message.waypoints
    )
    if not cartesian:
        return path
    points = kinematics_of(crane).hook(path.positions).tolist()
    moved = (each._replace(position=at) for each, at in zip(path.waypoints, points, strict=True))
    return LiftPath(moved, cartesian=True, in_crane_base=True)


def path_message(path: LiftPath, crane: Crane | None = None, near: Array | None = None) -> Any:
    """Convert a path to a LiftPath message, whose waypoints are always joints.

    A Cartesian path needs `crane` for that. Its slew then starts in the same turn as the joints
    `near`, if they are given.
    """
    joints = (
        kinematics_of(crane).waypoint_joints(path, near) if crane else path.positions
    ).tolist()
    waypoints = [
        msg.Waypoint(slew=a, trolley=b, hoist=c, stop=each.stop, corridor=each.corridor or 0.0)
        for (a, b, c), each in zip(joints, path.waypoints, strict=True)
    ]
    return msg.LiftPath(waypoints=waypoints)


def _load_message(load: Load) -> Any:
    return msg.Load(
        known=load.mass is not None,
        mass=load.mass or 0.0,
        sling_length=load.sling_length,
        area=load.area,
        drag_coefficient=load.drag_coefficient,
    )


def plan_message(plan: Plan, joints: tuple[str, ...] = STANDARD_JOINTS) -> Any:
    """Convert a plan to a LiftPlan message. The header is left empty, and the site is left out."""
    path = path_message(plan.path, plan.crane, plan.trajectory.position[0])
    path.load = _load_message(plan.options.load)
    options = {**plan.options.by_name(), "site": None, CARTESIAN_LEGS: plan.path.cartesian or None}
    options[CRANE_YAW] = (plan.options.site or OPEN_SITE).crane_pose.yaw or None
    radial, tangential = plan.verification.swing.T.tolist()
    return msg.LiftPlan(
        path=path,
        options=options_message({k: v for k, v in options.items() if v is not None}),
        trajectory=trajectory_message(plan.trajectory, joints, range(len(AXES))),
        swing_radial=radial,
        swing_tangential=tangential,
        operations=[_operation_message(each) for each in plan.operations],
        checks=[
            msg.Check(name=each.name, value=float(each.value), limit=float(each.limit))
            for each in plan.verification.checks
        ],
    )


def _operation_message(operation: PlannedOperation) -> Any:
    durations, efforts = np.array(operation.front, dtype=float).reshape(-1, 2).T.tolist()
    return msg.Operation(
        axis=operation.axis,
        start_time=float(operation.start_time),
        duration=float(operation.duration),
        effort=float(operation.effort),
        front_durations=durations,
        front_efforts=efforts,
    )


def approved_of(plan: Any, joints: tuple[str, ...]) -> Approved:
    """Extract the trajectory and the operations of a LiftPlan message.

    The trajectory may use either this crane's `joints` or the standard names, which `crane_send`
    writes because it does not know the crane's.
    """
    standard = set(plan.trajectory.joint_names) == set(STANDARD_JOINTS) != set(joints)
    trajectory = trajectory_of(plan.trajectory, STANDARD_JOINTS if standard else joints)
    operations = []
    for each in plan.operations:
        if each.axis not in (*AXES, COMBINED):
            raise PathError(f"the plan has an operation of an unknown axis, '{each.axis}'")
        front = tuple(zip(each.front_durations, each.front_efforts, strict=False))
        timing = (each.start_time, each.duration, each.effort)
        operations.append(PlannedOperation(each.axis, *timing, front))
    return Approved(trajectory, tuple(operations))


def outcome_message(outcome: Outcome) -> Any:
    """Convert an outcome to an Outcome message."""
    return msg.Outcome(code=int(outcome.code), message=outcome.message)
