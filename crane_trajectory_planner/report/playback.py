"""The poses through which playback.js moves the crane. All geometry of the joints is done here."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.kinematics import kinematics_of, rope_length
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.report.charts import numbers
from crane_trajectory_planner.report.crane_sketch import jib_elevation, jib_lines
from crane_trajectory_planner.report.run import Run

# This keeps every sample of a lift of up to 13 minutes, and bounds the page's size for longer ones.
_MOST_POSES = 8000


def pose_samples(run: Run) -> NDArray[np.int64]:
    """Give the indices of the evenly spaced samples that are drawn and played."""
    count = len(run.trajectory.time)
    return np.asarray(np.linspace(0, count - 1, min(count, _MOST_POSES)).round(), dtype=np.int64)


def playback_data(plan: Plan, run: Run) -> dict[str, Any]:
    """Give a run's poses in m and rad, with a row for each time, and the jib's lines to turn.

    A row of "crane" is the jib's heading, its elevation, the pivot's radius and the rope's length.
    """
    kinematics, samples = kinematics_of(plan.crane), pose_samples(run)
    joints = run.trajectory.position[samples]
    crane = [
        kinematics.heading(joints),
        jib_elevation(kinematics, joints),
        kinematics.radius(joints),
        rope_length(joints),
    ]
    return {
        "time": run.trajectory.time[samples].tolist(),
        "crane": numbers(np.column_stack(crane)),
        "swing": numbers(run.swing[samples]),
        "pivot": numbers(kinematics.pivot(joints)),
        "hook": numbers(run.hook_position(kinematics)[samples]),
        "load": numbers(run.load_position[samples]),
        "jib": numbers(jib_lines(kinematics)),
        "jibFootHeight": plan.crane.jib_height,
        "operations": [[each.start_time, each.axis] for each in plan.operations],
    }
