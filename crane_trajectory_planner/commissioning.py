"""The public functions that take a crane's logs: they read the files, and identify the crane."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping

from threadpoolctl import threadpool_limits

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.files.logs.channels import Joints
from crane_trajectory_planner.files.logs.reading import read_log
from crane_trajectory_planner.files.text import FileName
from crane_trajectory_planner.identification.calibration import calibrated
from crane_trajectory_planner.identification.comparison import compared
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.identification import Calibration, Comparison
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.plan import Plan


def compare(plan: Plan, log: FileName, *, joints: Mapping[str, object] | None = None) -> Comparison:
    """Find a plan's lift in a log, and say how the crane followed it and why it may have differed.

    A `UserWarning` names anything in the log that is not read.

    Args:
        plan: What the crane was sent.
        log: A table, a rosbag2 folder or an MCAP file.
        joints: How the log names and counts the joints, by the planner node's parameters
            `AXIS_joint`, `AXIS_scale` and `AXIS_offset`, such as {"hoist_scale": -1}.

    Raises:
        InputError: The log is invalid or ambiguous, or the lift is not in it.
    """
    if not isinstance(plan, Plan):
        raise OptionError(f"compare needs a Plan, not {type(plan).__name__}")
    recorded = read_log(log, Joints.of(joints))
    with threadpool_limits(1):
        return compared(plan, recorded)


def calibrate(
    logs: FileName | Iterable[FileName],
    crane: Crane,
    options: Options | None = None,
    *,
    joints: Mapping[str, object] | None = None,
) -> Calibration:
    """Fit a crane's drives, pendulum length and flexible modes to logs of its lifts.

    No limit is raised, and what the logs cannot tell stays as it is.

    Args:
        logs: One or more tables, rosbag2 folders or MCAP files.
        crane: The crane as it is known so far.
        options: Their `load` is what hung on the hook in every log. The others do not matter.
        joints: As for `compare`.

    Raises:
        InputError: A log is invalid or tells nothing, or no credible fit explains the logs.
    """
    if not isinstance(crane, Crane):
        raise OptionError(f"calibrate needs a Crane, not {type(crane).__name__}")
    files, naming = [logs] if isinstance(logs, str | os.PathLike) else list(logs), Joints.of(joints)
    if not files:
        raise OptionError("calibrate needs at least one log")
    recorded = [read_log(file, naming) for file in files]
    with threadpool_limits(1):
        return calibrated(recorded, crane, (options or Options()).load)
