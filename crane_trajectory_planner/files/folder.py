"""Writes a set of files atomically: either all of them are replaced, or none is."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.staging import clear_abandoned, staging_folder
from crane_trajectory_planner.files.text import FileName


def require_writable(directory: FileName) -> None:
    """Raise InputError unless files could be written into `directory`. It is not created."""
    with _as_input_error(directory):
        target = Path(directory).absolute()
        nearest = next(each for each in (target, *target.parents) if os.path.lexists(each))
        tempfile.TemporaryFile(dir=nearest).close()


def require_not_among(file: Path, inputs: Iterable[FileName]) -> None:
    """Raise InputError if writing `file` would replace an input, or a part of one that is a bag."""
    for each in inputs:
        with suppress(OSError, ValueError):
            if file.samefile(each) or file.parent.samefile(each):
                raise InputError(
                    f"writing {file} would replace the input {each}; choose another --out"
                )


def write_files(directory: FileName, contents: Mapping[str, str | bytes | None]) -> None:
    """Write each named file, or remove it if its content is None. A failure changes nothing.

    All old files are moved away before any new one is moved in, so even a power cut cannot mix the
    two sets. The last file in `contents` is removed first and written last, so that its presence
    shows that the set is complete.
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


def write_if_changed(directory: Path, contents: Mapping[str, str | bytes | None]) -> None:
    """Do `write_files`, unless the folder is in that state already."""
    if not all(_holds(directory / name, content) for name, content in contents.items()):
        write_files(directory, contents)


def _holds(file: Path, content: str | bytes | None) -> bool:
    if content is None:
        return not file.exists()
    data = _encoded(content)
    with suppress(OSError):
        return file.is_file() and file.stat().st_size == len(data) and file.read_bytes() == data
    return False


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def _write(file: Path, content: str | bytes) -> None:
    with file.open("wb") as stream:
        stream.write(_encoded(content))
        stream.flush()
        os.fsync(stream.fileno())


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Rename each source to its target, and undo all of the moves if one fails."""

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
