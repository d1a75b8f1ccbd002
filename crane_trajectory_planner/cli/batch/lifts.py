"""The lifts of a folder: their files, their loads, and where each one's plan goes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.loads import read_loads
from crane_trajectory_planner.files.models.reading import MODEL_SUFFIXES
from crane_trajectory_planner.files.names import name_key
from crane_trajectory_planner.files.notes import note
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.values import listed, suggestion

SUMMARY_FILE = "summary.csv"
_SUFFIXES = (".csv", ".tsv", ".xlsx")
# A crane, a site and its models may well lie beside the paths, with an OBJ's materials and a
# glTF's buffers.
_COMPANIONS = (".yaml", ".yml", *MODEL_SUFFIXES, ".mtl", ".bin")
# Hidden files, and the lock files of open workbooks.
_IGNORED_PREFIXES = (".", "~$")
# A hint may list every file of a large folder, so it is cut to this many characters.
_MAX_HINT_LENGTH = 200


@dataclass(frozen=True)
class Lift:
    """One lift of a batch.

    Attributes:
        file: Its path file.
        out: The folder for its plan.
        options: Its options with its own load, or the error in its row of the loads.
    """

    file: Path
    out: Path
    options: Options | InputError


def find_lifts(
    folder: Path, out: Path, options: Options
) -> tuple[list[Lift], dict[str, InputError]]:
    """Find the lifts in a folder, and match each to its row of the loads.

    Returns:
        The lifts in the order of their names, and by name, an error for each row of the loads that
        matches no path file.
    """
    present = _files(folder, out)
    tables = [file for file in present if file.suffix.lower() in _SUFFIXES]
    load_files = [file for file in tables if name_key(file.stem) == "loads"]
    files = [file for file in tables if file not in load_files]
    if not files:
        raise InputError(f"{folder} has no path file: none ends in {' or '.join(_SUFFIXES)}")
    if len(load_files) > 1:
        raise InputError(f"{' and '.join(map(str, load_files))} both give loads; keep one")
    _report_other_files(
        [file for file in present if file not in tables], has_loads=bool(load_files)
    )
    loads = read_loads(load_files[0], options) if load_files else {}
    rows: dict[str, list[str]] = {}
    for name in loads:
        rows.setdefault(name_key(name), []).append(name)

    # A plan's folder drops the file's suffix, unless another output would then have its name.
    name_counts = Counter([SUMMARY_FILE, *(key for file in files for key in _keys(file))])
    lifts = []
    for file in files:
        own = [loads[name] for key in _keys(file) for name in rows.get(key, ())] or [options]
        duplicate_error = InputError(f"{quoted(file.name)} has several rows in the loads; keep one")
        name = file.stem if name_counts[name_key(file.stem)] == 1 else file.name
        lifts.append(Lift(file, out / name, own[0] if len(own) == 1 else duplicate_error))
    unlisted = [quoted(file.name) for file in files if rows.keys().isdisjoint(_keys(file))]
    if load_files and unlisted:
        note(f"{load_files[0]} has no row for {listed(unlisted)}, so the flags give the load")
    known = {key for file in files for key in _keys(file)}
    unmatched_loads = {
        name: InputError(
            f"{load_files[0]} names {quoted(name)}, which is not in the folder: "
            f"{suggestion(name, [file.name for file in files])[:_MAX_HINT_LENGTH]}"
        )
        for name in loads
        if name_key(name) not in known
    }
    return lifts, unmatched_loads


def _report_other_files(files: list[Path], *, has_loads: bool) -> None:
    """Warn of files in formats that are not read. Refuse one that may hold the only loads."""
    for file in files:
        if not has_loads and name_key(file.name).startswith("loads."):
            raise InputError(f"{file} would not be read; save it as loads.csv or loads.xlsx")
    if names := [quoted(file.name) for file in files if file.suffix.lower() not in _COMPANIONS]:
        note(f"files passed over, since a path ends in {' or '.join(_SUFFIXES)}: {listed(names)}")


def _files(folder: Path, out: Path) -> list[Path]:
    try:
        own_summary = SUMMARY_FILE if folder.resolve() == out.resolve() else None
        return sorted(
            file
            for file in folder.iterdir()
            if not (
                file.name.startswith(_IGNORED_PREFIXES) or file.name == own_summary or file.is_dir()
            )
        )
    except OSError as error:
        raise InputError(f"cannot read the folder {folder}: {error.strerror}") from None


def _keys(file: Path) -> tuple[str, str]:
    """Give the two names by which the loads may refer to a file: with its suffix, and without."""
    return name_key(file.name), name_key(file.stem)
