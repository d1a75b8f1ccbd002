"""The hidden folder in which new files are written before they are moved into place.

The writer holds a lock on it. The operating system releases that lock however the process ends, so
a folder whose lock can be taken has been abandoned, and may be removed.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_PREFIX = ".writing-"


@contextmanager
def staging_folder(parent: Path) -> Iterator[Path]:
    """Make a locked staging folder in `parent`, and remove it when the block ends."""
    while True:
        with ExitStack() as stack:
            folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            # Without file locks this is still safe, as no other writer can lock the folder either.
            with suppress(OSError):
                stack.enter_context(_locked(folder, wait=True))
            # Another writer may have cleared it in the instant before it was locked.
            if folder.is_dir():
                yield folder
                return


def clear_abandoned(parent: Path) -> None:
    """Remove the staging folders that killed writers left in `parent`."""
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError), _locked(folder, wait=False):
            shutil.rmtree(folder)


@contextmanager
def _locked(folder: Path, *, wait: bool) -> Iterator[None]:
    """Hold the folder's lock, or raise OSError."""
    if sys.platform == "win32":
        raise OSError("folders cannot be locked")
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        yield
    finally:
        os.close(descriptor)
