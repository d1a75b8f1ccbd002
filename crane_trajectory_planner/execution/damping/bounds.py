"""What a correction may use: the headroom that a plan leaves to each limit, and its clearance.

A correction cannot be verified in advance, so these bounds are constraints of its computation.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from crane_trajectory_planner.dynamics.drives import DriveModel, whole_response
from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.segments import segments_from
from crane_trajectory_planner.geometry.structure import free_slew
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.kinematics import horizontal, rope_length
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import SLEW, TROLLEY, Array
from crane_trajectory_planner.verification.envelope import envelope_of
from crane_trajectory_planner.verification.tolerances import JERK_TOLERANCE, TOLERANCE

#: The joints that are corrected: the two that move the pivot.
CORRECTED = slice(SLEW, TROLLEY + 1)
#: The pivot stays within this share of the pendulum's length of its planned place. That is an angle
#: of 2.3 degrees, about as much as a plan may swing.
MAX_CORRECTION_SHARE = 0.04
#: On a long rope it also stays within this many metres, so that the crane keeps to its path.
MAX_CORRECTION = 1.0
# An axis without a jerk limit still takes this many seconds to reach its full acceleration, since a
# command's acceleration is continuous and its samples are up to that far apart.
_SHORTEST_RISE = 0.1
# The path is sampled this many times in the width that is at stake, so little of that is lost.
_PATH_POINTS_PER_WIDTH = 20
# A jib that twists follows the slew drive with an overshoot of about the drive's own travel. So the
# drive gets this share of the clearance, and the rest is left for the twist.
_SHARE_BESIDE_TWIST = 0.5
# A lagging drive remembers a command for this many time constants. What is older weighs 0.03%,
# which is within verification's tolerance.
_LAG_MEMORY = 8.0
# In s. Times that differ by less than this are the same sample's, apart from rounding.
_SAME_SAMPLE = 1e-7


class Bounds(NamedTuple):
    """lower <= c, c', c'', c''' <= upper for the correction c, from each sample to the next.

    Both have shape (derivative, interval, corrected joint), in the joints' units. They allow c = 0.
    """

    lower: Array
    upper: Array


def correction_bounds(plan: Plan, rig: Rig, run: Replay, time: Array) -> Bounds:
    """Bound the correction at the samples `time`, of which those after the plan's are at rest.

    `run` is the replay of the drives' response. The range and the speed limit bind the commands,
    and thereby that response. All else binds the response alone. It is a weighted mean of earlier
    commands, so each sample gets the least headroom and clearance of the times at which it acts.
    """
    drives, intervals = DriveModel.of(plan.crane), len(time) - 1
    headroom = _headroom(plan.trajectory, rig, intervals)
    if drives.lag.any():
        lagged = whole_response(plan.trajectory, plan.crane).undelayed
        of_response = _headroom(lagged, rig, len(lagged.time))
    # Between the plan's samples, the clearance is taken as the lesser of that at both.
    steps = run.time.searchsorted(run.trajectory.time - _SAME_SAMPLE)
    clearance = _joint_clearance(plan, rig, run)[:, steps]
    clearance[:, :-1] = np.minimum(clearance[:, :-1], clearance[:, 1:])
    for joint in (SLEW, TROLLEY):
        lag, delayed = drives.lag[joint], time + drives.dead_time[joint]
        least = _least(clearance[..., joint], run.trajectory.time, delayed, _LAG_MEMORY * lag)
        headroom[:, 0, :, joint] = np.minimum(headroom[:, 0, :, joint], least)
        if lag:
            rates = of_response[:, 2:, :, joint]
            headroom[:, 2:, :, joint] = _least(rates, lagged.time, time, _LAG_MEMORY * lag)
    return Bounds(-headroom[0], headroom[1])


def lag_memory(rig: Rig) -> float:
    """Give the seconds for which a lagging slew or trolley still answers a past command."""
    return _LAG_MEMORY * float(DriveModel.of(rig.crane).lag[CORRECTED].max())


def eased(bounds: Bounds, plan: Plan, rig: Rig, intervals: slice) -> Bounds:
    """Bound acceleration and jerk in these `intervals` as if the drives did not lag.

    A correction may then give way to a stop that needs the headroom at once. That proves nothing
    about the response, so the result has to pass `response_keeps_limits`.
    """
    down, up = _headroom(plan.trajectory, rig, bounds.lower.shape[1])[:, 2:, intervals]
    lower, upper = bounds.lower.copy(), bounds.upper.copy()
    lower[2:, intervals], upper[2:, intervals] = -down, up
    return Bounds(lower, upper)


def response_keeps_limits(command: Trajectory, rig: Rig) -> bool:
    """Say whether the drives answer a command within their limits on acceleration and jerk."""
    envelope = envelope_of(DriveModel.of(rig.crane).response(command).undelayed)
    peaks = np.maximum(envelope.highs, -envelope.lows)[2:].max(axis=-1)
    limits = (1 + TOLERANCE) * rig.max_acceleration, (1 + JERK_TOLERANCE) * rig.max_jerk
    return bool((peaks <= limits)[:, CORRECTED].all())


def _least(values: Array, starts: Array, time: Array, longer: float) -> Array:
    """Give the least of `values` over each interval of `time`, prolonged by `longer` seconds.

    Each value in the last axis holds from its entry of `starts` to the next, and the last for ever.
    """
    first = starts.searchsorted(time[:-1] + _SAME_SAMPLE) - 1
    beyond = starts.searchsorted(time[1:] + longer - _SAME_SAMPLE)
    padded = np.concatenate([values, values[..., -1:]], axis=-1)
    spans = np.column_stack([first, beyond]).ravel()
    return np.asarray(np.minimum.reduceat(padded, spans, axis=-1)[..., ::2])


def _headroom(trajectory: Trajectory, rig: Rig, intervals: int) -> Array:
    """Give each limit less the plan's peak, as (down or up, derivative, interval, joint)."""
    no_jerk_limit, moving = np.isinf(rig.max_jerk), len(trajectory.time) - 1
    max_jerk = np.where(no_jerk_limit, rig.max_acceleration / _SHORTEST_RISE, rig.max_jerk)
    envelope, sides = envelope_of(trajectory), []
    for sign, end, peaks in zip(
        (-1, 1), rig.joint_range, (envelope.lows, envelope.highs), strict=True
    ):
        limits = np.array([sign * end, rig.max_speed, rig.max_acceleration, max_jerk])
        used = np.zeros((4, intervals, 3))
        used[0] = sign * trajectory.position[-1]
        used[:, :moving] = sign * peaks.transpose(0, 2, 1)[:, :moving]
        used[3][:, no_jerk_limit] = 0.0
        sides.append(np.maximum(limits[:, None] - used, 0.0)[..., CORRECTED])
    return np.array(sides)


def _joint_clearance(plan: Plan, rig: Rig, run: Replay) -> Array:
    """Give how far each joint may leave the plan, as (down or up, step of `run`, joint).

    The correction may use what the planned swing and the wind's lean leave of a corridor, of the
    gap to a zone or the mast, and of the load chart's radius. It moves the jib into no zone.
    """
    kinematics, joints, load = rig.kinematics, run.position, run.chain()[-1]
    site, rope = plan.options.site or OPEN_SITE, rope_length(joints)
    lean = rig.wind_offset(plan.options.wind, rope)
    waypoints = kinematics.waypoint_joints(plan.path, joints[0])
    hanging = Hanging.swinging(run, rig, plan.options.wind)
    clearances = [
        np.minimum(MAX_CORRECTION_SHARE * rig.pendulum.whole_length(rope), MAX_CORRECTION),
        _corridor_clearance(plan, rig, load) - lean,
        Surroundings.along(waypoints, rig, plan.options, plan.changes).spare(
            hanging, MAX_CORRECTION
        ),
    ]
    # In m for each joint. They move the pivot at right angles, and both may be at their bounds.
    travel = np.maximum(np.min(clearances, axis=0), 0.0) / math.sqrt(2)

    radius, heading = kinematics.radius(joints), kinematics.heading(joints)
    least, greatest = free_slew(kinematics, site, joints)
    slew = np.clip([heading - least, greatest - heading], 0.0, travel / (radius + travel + 1e-9))
    if rig.structure and rig.structure.twist.flexes:
        slew *= _SHARE_BESIDE_TWIST

    outermost = np.maximum(np.abs(horizontal(load)) + lean, radius)
    in_and_out = np.array([travel, np.clip(rig.max_load_radius - outermost, 0.0, travel)])
    ends = joints[[0, 0]]
    ends[:, TROLLEY] = rig.joint_range[:, TROLLEY]
    if site.has_obstacles and len({kinematics.jib_extent(end, end) for end in ends}) > 1:
        # This joint moves the jib itself, whose clearance is known only where the plan has it.
        in_and_out[:] = 0.0
    first_radius, last_radius = kinematics.radius(ends)
    down_and_up = in_and_out if first_radius <= last_radius else in_and_out[::-1]
    return np.stack([slew, down_and_up / kinematics.levers(joints)[:, TROLLEY]], axis=-1)


def _corridor_clearance(plan: Plan, rig: Rig, load: Array) -> Array:
    """Give the distance in m to the corridor's wall, for the load's positions of shape (steps, 3).

    It is measured from the nearest of many points on the path, and so errs low.
    """
    segments = segments_from(plan.trajectory.position[0], plan.path, rig, plan.options.corridor)
    narrowest = min(segment.width or math.inf for segment in segments)
    if narrowest == math.inf:
        return np.full(len(load), math.inf)
    spacing = min(narrowest, MAX_CORRECTION) / _PATH_POINTS_PER_WIDTH
    points = [segment.point(segment.stations(spacing)) for segment in segments]
    widths = np.repeat([each.width or math.inf for each in segments], list(map(len, points)))
    distance, nearest = KDTree(np.concatenate(points)).query(load)
    return np.asarray(widths[nearest] - distance)
