"""The entry point: run one command, and turn how it ends into an exit status."""

from __future__ import annotations

import importlib
import io
import signal
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from functools import partial

from crane_trajectory_planner.cli.console import complain, exit_status, write
from crane_trajectory_planner.errors import PlannerError

_BY_SIGNAL = 128


def main(arguments: Sequence[str] | None = None) -> int:
    """Run crane-plan with these arguments, or with the process's own."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        return _BY_SIGNAL + signal.SIGINT
    except BrokenPipeError:
        return _BY_SIGNAL + signal.SIGPIPE


def _run(arguments: Sequence[str]) -> int:
    # Imports that take time are made here, where Ctrl-C is quiet, and only for the one command.
    from crane_trajectory_planner.cli.flags import in_terms_of_flags

    try:
        return _command(arguments)
    except PlannerError as error:
        complain("error", in_terms_of_flags(error))
        return exit_status(error)


def _command(arguments: Sequence[str]) -> int:
    from crane_trajectory_planner.cli.parser import parse

    # argparse would say nothing of a failure to print the help or the version.
    printed = io.StringIO()
    try:
        with redirect_stdout(printed):
            given = parse(arguments)
    except SystemExit as finished:
        write(printed.getvalue())
        return int(finished.code or 0)
    from crane_trajectory_planner.files.notes import listening

    with listening(partial(complain, "warning")):
        return int(importlib.import_module(f"{__package__}.{given.module}").run(given))
