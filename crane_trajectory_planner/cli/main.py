"""The entry point. It runs one command, and maps its result or its error to an exit status."""

from __future__ import annotations

import atexit
import gc
import importlib
import io
import signal
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from functools import partial

from crane_trajectory_planner.cli.console import (
    compilation_notes,
    exit_status,
    print_diagnostic,
    write_stdout,
)
from crane_trajectory_planner.errors import PlannerError

# By the shell's convention, a process that a signal ends exits with this plus the signal's number.
_BY_SIGNAL = 128
# Garbage is collected after this many new objects, which is more than the imports make.
_OBJECTS_PER_COLLECTION = 500_000


def main(arguments: Sequence[str] | None = None) -> int:
    """Run crane-plan with these arguments, or with the process's own."""
    if arguments is None:
        _collect_garbage_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        return _BY_SIGNAL + signal.SIGINT
    except BrokenPipeError:
        return _BY_SIGNAL + signal.SIGPIPE


def _collect_garbage_rarely() -> None:
    """Spare a short process the scans of its modules' objects, as it imports and as it exits."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)


def _run(arguments: Sequence[str]) -> int:
    # Slow imports come late, so that Ctrl-C during them prints no traceback, and so that each
    # command loads only what it needs.
    from crane_trajectory_planner.cli.flags import in_terms_of_flags

    try:
        return _command(arguments)
    except PlannerError as error:
        print_diagnostic("error", in_terms_of_flags(error))
        return exit_status(error)


def _command(arguments: Sequence[str]) -> int:
    from crane_trajectory_planner.cli.parser import parse

    # argparse ignores a failure to print the help or the version, so we print them ourselves.
    printed = io.StringIO()
    try:
        with redirect_stdout(printed):
            parsed = parse(arguments)
    except SystemExit as finished:
        write_stdout(printed.getvalue())
        return int(finished.code or 0)
    from crane_trajectory_planner.files.notes import redirect_notes

    with redirect_notes(partial(print_diagnostic, "warning")), compilation_notes():
        return int(importlib.import_module(f"{__package__}.{parsed.module}").run(parsed))
