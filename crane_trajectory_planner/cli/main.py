"""The entry point: run one command, and turn how it ends into an exit status."""

from __future__ import annotations

import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence

from crane_trajectory_planner.cli.console import complain, exit_status
from crane_trajectory_planner.errors import PlannerError

_BY_SIGNAL = 128


def main(arguments: Sequence[str] | None = None) -> int:
    """Run crane-plan with these arguments, or with the process's own."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _run(sys.argv[1:] if arguments is None else arguments)
        print(end="", flush=True)
    except KeyboardInterrupt:
        return _BY_SIGNAL + signal.SIGINT
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BY_SIGNAL + signal.SIGPIPE
    return status


def _run(arguments: Sequence[str]) -> int:
    # Imports that take time are made here, where Ctrl-C is quiet, and only for the one command.
    from crane_trajectory_planner.cli.flags import in_terms_of_flags
    from crane_trajectory_planner.cli.parser import parse

    try:
        given = parse(arguments)
    except SystemExit as finished:
        return int(finished.code or 0)
    try:
        return int(importlib.import_module(f"{__package__}.{given.module}").run(given))
    except PlannerError as error:
        complain("error", in_terms_of_flags(error))
        return exit_status(error)
