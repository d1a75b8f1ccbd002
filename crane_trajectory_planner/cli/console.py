"""Prints results to standard output, and progress, warnings and errors to standard error."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext

from crane_trajectory_planner.errors import InputError, UnsafeError, printable

#: The exit statuses. FAULT is any failure that is neither bad input nor an unsafe lift.
DONE, FAULT, BAD_INPUT, UNSAFE = 0, 1, 2, 3


def exit_status(error: BaseException) -> int:
    """Give the exit status with which this error ends a command."""
    if isinstance(error, InputError):
        return BAD_INPUT
    return UNSAFE if isinstance(error, UnsafeError) else FAULT


def print_lines(*lines: str) -> None:
    """Print lines of results."""
    write_stdout("\n".join(map(printable, lines)) + "\n")


def write_stdout(text: str) -> None:
    """Write to standard output and flush it, so that a failure is raised here and not at exit."""
    try:
        print(text, end="", flush=True)
    except OSError as error:
        # Python flushes once more as it exits, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def print_diagnostic(kind: str, message: str) -> None:
    """Print one line to standard error. `kind` is "note", "warning" or "error"."""
    # tqdm is loaded only to draw a bar, which has to make way for the line.
    bars = sys.modules.get("tqdm")
    with bars.tqdm.external_write_mode(file=sys.stderr) if bars else nullcontext():
        print(f"crane-plan: {kind}: {printable(message)}", file=sys.stderr)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print_diagnostic("note", record.getMessage())


@contextmanager
def compilation_notes() -> Iterator[None]:
    """Print what the library logs about compiling its kernels, in the command's own form."""
    logger, handler = logging.getLogger("crane_trajectory_planner.compiled"), _Notes()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def aligned_columns(rows: Sequence[Sequence[str]], alignment: str) -> list[str]:
    """Lay rows out as aligned lines. `alignment` has "<" (left) or ">" (right) for each column."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pattern = "  ".join(f"{{:{side}{n}}}" for side, n in zip(alignment, widths, strict=True))
    return [pattern.format(*row).rstrip() for row in rows]


def headed_list(heading: str, items: Sequence[str]) -> list[str]:
    """Lay out items under a heading, after an empty line. Without items, give no lines."""
    return ["", f"{heading}:", *(f"  {each}" for each in items)] if items else []


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give a callback `progress(done, total)`, which draws a bar if there is a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda _done, _total: None
        return
    from tqdm import tqdm

    layout = "{desc} |{bar}| {n_fmt}/{total_fmt} [{elapsed}]"
    with tqdm(desc=label, leave=False, bar_format=layout) as bar:

        def progress(done: int, total: int) -> None:
            bar.n, bar.total = done, total
            bar.refresh()

        yield progress
