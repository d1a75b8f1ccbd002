"""Results on standard output; progress, warnings and errors on standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from crane_trajectory_planner.errors import InputError, UnsafeError

DONE, FAULT, BAD_INPUT, UNSAFE = 0, 1, 2, 3


def exit_status(error: BaseException) -> int:
    if isinstance(error, InputError):
        return BAD_INPUT
    return UNSAFE if isinstance(error, UnsafeError) else FAULT


def printable(text: str) -> str:
    """Escape what would steer the terminal, since names and cells come from users' files."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def say(*lines: str) -> None:
    write("\n".join(map(printable, lines)) + "\n")


def write(text: str) -> None:
    """Send text to standard output at once, so that a failure is known for what it is."""
    try:
        print(text, end="", flush=True)
    except OSError as error:
        # Python flushes once more as it exits, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def complain(kind: str, message: str) -> None:
    print(f"crane-plan: {kind}: {printable(message)}", file=sys.stderr)


def columns(rows: Sequence[Sequence[str]], alignment: str) -> list[str]:
    """Line cells up; `alignment` has a < or a > for each column."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pattern = "  ".join(f"{{:{side}{n}}}" for side, n in zip(alignment, widths, strict=True))
    return [pattern.format(*row).rstrip() for row in rows]


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give a `progress(done, total)` that draws a bar, on a terminal only."""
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
