"""The poses through which playback.js moves the crane. All geometry of the joints is done here."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.berth import Berth
from crane_trajectory_planner.geometry.outlines import load_box
from crane_trajectory_planner.kinematics import horizontal, kinematics_of, rope_length
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report.charts import numbers
from crane_trajectory_planner.report.crane_sketch import jib_elevation, jib_lines
from crane_trajectory_planner.report.frame import DrawnFrame
from crane_trajectory_planner.report.load_sketch import swept_lines
from crane_trajectory_planner.report.run import Run, flex_in_metres

# This keeps every sample of a lift of up to 13 minutes, and bounds the page's size for longer ones.
_MOST_POSES = 8000
# Significant digits of an array's largest value: a millimetre within 100 m of the mast.
_DIGITS = 5


def pose_samples(run: Run) -> NDArray[np.int64]:
    """Give the indices of the evenly spaced samples that are drawn and played."""
    count = len(run.trajectory.time)
    return np.asarray(np.linspace(0, count - 1, min(count, _MOST_POSES)).round(), dtype=np.int64)


def playback_data(
    plan: Plan, run: Run, frame: DrawnFrame, berths: Sequence[Berth]
) -> dict[str, Any]:
    """Give a run's poses in m and rad, with a row for each time, and the jib's lines to turn.

    A row of "crane" is the jib's heading, its elevation, the pivot's radius and the rope's length,
    all as the joints alone give them. On a flexible crane, a row of "flex" is the twist and the
    pitch that come on top, followed by the three distances of `flex_in_metres`. All is in
    `crane_base`, whose pose in the drawn frame is "base".

    A load with a size has its "box" and the "swept" cylinder about its centre, and the rows of
    `_attitudes`.
    """
    rig = Rig(plan.crane, plan.options.load)
    kinematics, samples = kinematics_of(plan.crane), pose_samples(run)
    joints = run.trajectory.position[samples]
    crane = [
        kinematics.heading(joints),
        jib_elevation(kinematics, joints),
        kinematics.radius(joints),
        rope_length(joints),
    ]
    poses = {
        "time": run.trajectory.time[samples].round(6).tolist(),
        "crane": numbers(np.column_stack(crane)),
        "swing": numbers(run.swing[samples], _DIGITS),
        "pivot": numbers(run.pivot(rig)[samples], _DIGITS),
        "hook": numbers(run.hook_position(rig)[samples], _DIGITS),
        "load": numbers(run.load_position[samples], _DIGITS),
        "jib": numbers(jib_lines(kinematics)),
        "base": [*frame.pose.position, frame.pose.yaw],
        "jibFootHeight": plan.crane.jib_height,
        "operations": [[each.start_time, each.axis] for each in plan.operations],
    }
    if rig.structure and run.flex is not None:
        flex = run.flex[samples]
        poses["flex"] = numbers(
            np.hstack([flex[:, :2], flex_in_metres(rig, joints, flex)]), _DIGITS
        )
        poses["nodHeight"] = plan.crane.jib_height - rig.structure.pivot_depth
    if size := plan.options.load.size:
        box = load_box(size, np.zeros(3), 0.0)
        still = rig.kinematics.hook(joints, rig.pendulum.sling_length)
        poses["box"], poses["swept"] = numbers(box.triangles()[0]), numbers(swept_lines(box))
        poses["attitude"] = numbers(_attitudes(still, berths))
    return poses


def _attitudes(centres: Array, berths: Sequence[Berth]) -> Array:
    """Give a row for each place of the load: its heading in rad, and 1 if it is free to turn.

    Nothing decides how it turns in flight. It is drawn turning evenly with the distance covered,
    and by the least angle that brings its box from one heading to the next.
    """
    covered = np.cumsum(np.abs(np.diff(horizontal(centres), prepend=horizontal(centres[:1]))))
    headings = np.full(len(centres), np.nan)
    for berth in berths:
        headings[berth.holds(centres)] = berth.heading
    is_held = np.isfinite(headings)
    if not is_held.any():
        return np.tile([0.0, 1.0], (len(centres), 1))
    turned = np.interp(covered, covered[is_held], np.unwrap(headings[is_held], period=np.pi))
    return np.column_stack([turned, ~is_held])
