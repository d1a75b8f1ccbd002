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
from crane_trajectory_planner.report.residual_motion import ResidualMotion
from crane_trajectory_planner.verification.verdicts import verify, verify_positions


def run(arguments: Namespace) -> int:
    crane, options = read_crane(arguments.crane), options_from(arguments)
    path = None if arguments.path is None else read_path(arguments.path, unwrap=arguments.unwrap)
    joints = Joints.of(joints_from(arguments))
    motion = read_motion(arguments.trajectory, joints, unwrap=arguments.unwrap)
    if isinstance(motion, Log):
        trajectory, verification = verify_positions(motion.joints, crane, path, options)
    else:
        trajectory, verification = motion, verify(motion, crane, path, options)
    effort = response_to(trajectory, crane).effort(Rig(crane, options.load).max_acceleration)
    verdict = "Passed" if verification.passed else "Failed"
    left = ResidualMotion.checked(verification)
    summary = f"{verdict}: {totals(trajectory.duration, effort, verification, left)}"
    print_lines(*verification_lines(verification), "", summary)
    for check in verification.failures:
        where = f"at {check.time:.2f} s"
        failure = VerificationError(check.name, check.value, check.limit, check.unit, where=where)
        print_diagnostic("error", str(failure))
    return DONE if verification.passed else UNSAFE
