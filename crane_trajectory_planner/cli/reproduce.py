"""`crane-plan reproduce`: repeat the paper's study."""

from __future__ import annotations

from argparse import Namespace

from crane_trajectory_planner.cli.console import DONE, progress_bar, write_stdout
from crane_trajectory_planner.files.folder import require_writable
from crane_trajectory_planner.study import reproduce


def run(arguments: Namespace) -> int:
    if arguments.out:
        require_writable(arguments.out)
    with progress_bar("Reproducing") as progress:
        text = reproduce(arguments.out, progress=progress)
    write_stdout(text.rstrip() + "\n")
    return DONE
