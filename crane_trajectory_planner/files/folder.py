"""Writing a set of files whole or not at all."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.staging import clear_abandoned, staging_folder
from crane_trajectory_planner.files.text import FileName


def require_writable(directory: FileName) -> None:
    """Find out, without making it, whether files can be written into `directory`."""
    with _as_input_error(directory):
        target = Path(directory).absolute()
        nearest = next(each for each in (target, *target.parents) if os.path.lexists(each))
        tempfile.TemporaryFile(dir=nearest).close()


def write_files(directory: FileName, contents: Mapping[str, str | bytes | None]) -> None:
    """Give each named file its content, or remove it for None; a failure changes nothing.

    Every old file leaves before a new one arrives, so even a power cut cannot mix the two sets.
    The last file named is the first to leave and the last to arrive: it vouches for the others.
    """
    folder = Path(directory)
    with _as_input_error(directory):
        for name in contents:
            if (folder / name).is_dir():
                raise InputError(f"cannot write {folder / name}: it is a folder")
        folder.mkdir(parents=True, exist_ok=True)
        clear_abandoned(folder)
        with staging_folder(folder) as staging:
            written = {name: each for name, each in contents.items() if each is not None}
            for name, content in written.items():
                _write(Path(staging, name), content)
            old = [name for name in reversed(list(contents)) if os.path.lexists(folder / name)]
            _move_all(
                [(folder / name, Path(staging, f"{name}.old")) for name in old]
                + [(Path(staging, name), folder / name) for name in written]
            )


def _write(file: Path, content: str | bytes) -> None:
    if isinstance(content, str):
        content = content.encode(errors="backslashreplace")
    with file.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    def move_back(source: Path, target: Path) -> None:
        if not os.path.lexists(source):
            target.replace(source)

    with ExitStack() as undo:
        for source, target in moves:
            undo.callback(move_back, source, target)
            source.replace(target)
        undo.pop_all()


@contextmanager
def _as_input_error(directory: FileName) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"cannot write into {directory}: {reason}") from None
