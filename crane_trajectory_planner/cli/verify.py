"""`crane-plan verify`: check any planner's trajectory, or a log of the joints."""

from __future__ import annotations

from argparse import Namespace

from crane_trajectory_planner.cli.console import DONE, UNSAFE, print_diagnostic, print_lines
from crane_trajectory_planner.cli.flags import joints_from, options_from
from crane_trajectory_planner.cli.tables import totals, verification_lines
from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import VerificationError
from crane_trajectory_planner.files import read_crane, read_path
from crane_trajectory_planner.files.logs.channels import Joints
from crane_trajectory_planner.files.logs.reading import read_motion
from crane_trajectory_planner.model.log import Log
from crane_trajectory_planner.model.values import listed
from crane_trajectory_planner.report.residual_motion import ResidualMotion
from crane_trajectory_planner.smoothing.noise import (
    LONGEST_HOLD,
    LONGEST_HOLD_OF_COMMANDS,
    fresh_readings,
)
from crane_trajectory_planner.verification.verdicts import verify, verify_positions


def run(arguments: Namespace) -> int:
    crane, options = read_crane(arguments.crane), options_from(arguments)
    path = None if arguments.path is None else read_path(arguments.path, unwrap=arguments.unwrap)
    joints = Joints.of(joints_from(arguments))
    motion = read_motion(arguments.trajectory, joints, unwrap=arguments.unwrap)
    if isinstance(motion, Log):
        trajectory, verification = verify_positions(motion, crane, path, options)
    else:
        trajectory, verification = motion, verify(motion, crane, path, options)
    effort = response_to(trajectory, crane).effort(Rig(crane, options.load).max_acceleration)
    verdict = "Passed" if verification.passed else "Failed"
    left = ResidualMotion.checked(verification)
    summary = f"{verdict}: {totals(trajectory.duration, effort, verification, left)}"
    if verification.within_noise is not None:
        summary += " That holds for the smoothed motion, and not for these rows sent as commands."
    if verification.within_noise:
        summary += f" Too noisy to decide: {listed(verification.within_noise)}."
    print_lines(*verification_lines(verification), "", summary)
    if isinstance(motion, Log) and not verification.passed and _holds_long(motion):
        print_diagnostic(
            "warning",
            f"readings are held for over {LONGEST_HOLD_OF_COMMANDS:g} s, and their steps count as "
            "motion; if they are a slow sensor's, delete the rows that repeat them",
        )
    for check in verification.failures:
        where = f"at {check.time:.2f} s"
        failure = VerificationError(check.name, check.value, check.limit, check.unit, where=where)
        print_diagnostic("error", str(failure))
    return DONE if verification.passed else UNSAFE


def _holds_long(log: Log) -> bool:
    """Say whether a joint has stale rows that `verify` takes for a staircase."""
    return any(
        fresh_readings(joint, axis, LONGEST_HOLD)[1].lateness
        > fresh_readings(joint, axis, LONGEST_HOLD_OF_COMMANDS)[1].lateness
        for axis, joint in enumerate(log.joints)
    )
