"""crane-plan reproduce."""

from __future__ import annotations

from argparse import Namespace

from crane_trajectory_planner.cli.console import DONE, progress_bar, write
from crane_trajectory_planner.files.folder import require_writable
from crane_trajectory_planner.study import reproduce


def run(given: Namespace) -> int:
    if given.out:
        require_writable(given.out)
    with progress_bar("Reproducing") as progress:
        text = reproduce(given.out, progress=progress)
    write(text.rstrip() + "\n")
    return DONE
