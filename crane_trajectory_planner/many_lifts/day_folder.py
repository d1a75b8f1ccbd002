"""A day's folder: one for each lift with its return inside, and one for all that they share."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.folder import write_files
from crane_trajectory_planner.files.names import name_key
from crane_trajectory_planner.files.notes import redirect_notes
from crane_trajectory_planner.files.plan import PICTURE_FILE, PLAN_FILE, read_draft
from crane_trajectory_planner.files.schedule import INDEX_FILE, SUMMARY_FILE
from crane_trajectory_planner.files.stored_site import part_file, stored_geometry
from crane_trajectory_planner.many_lifts.jobs import NO_FILES
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.draft import Draft
from crane_trajectory_planner.model.schedule import SHARED_FOLDER, Sharing
from crane_trajectory_planner.planning.schedule.growing_site import GrowingSite

RETURN_FOLDER = "return"
# Lists the lifts' folders that runs have written, so that no other folder is ever cleared.
_FOLDERS_FILE = "folders.txt"
_PART_FILE = re.compile(r"[0-9a-f]{64}\.npz")


class DayFolder:
    """Reads and writes the files under `root`, for the day on this `site`."""

    def __init__(self, root: Path, site: GrowingSite) -> None:
        self.root, self._site = root, site
        fixed = [stored_geometry([model]) for model in site.fixed.models]
        loads = {n: stored_geometry([task.placement.body]) for n, task in site.tasks.items()}
        self._archives = {part_file(digest): data for digest, data in (*fixed, *loads.values())}
        self.fixed_parts = [digest for digest, _ in fixed]
        self.load_parts = {index: digest for index, (digest, _) in loads.items()}

    def sharing(self, standing: Sequence[int], *, depth: int) -> Sharing:
        """Give what a plan so many folders down shares, on the site with these rows' loads."""
        parts: list[tuple[str, ...]] = [(digest,) for digest in self.fixed_parts]
        parts += [tuple(self.load_parts[index] for index in standing)] if standing else []
        return Sharing("../" * depth + SHARED_FOLDER, tuple(parts))

    def open(self, folders: Collection[str], crane: Crane) -> None:
        """Write the shared files, and clear the lifts' folders that are not among `folders`.

        The summary and the index go until the day is done, since they would be out of date.
        """
        from crane_trajectory_planner.report.day.shared_files import shared_files

        write_files(self.root, {INDEX_FILE: None, SUMMARY_FILE: None})
        listing = self.root / SHARED_FOLDER / _FOLDERS_FILE
        with suppress(FileNotFoundError):
            earlier = set(listing.read_text(encoding="utf-8", errors="replace").splitlines())
            for folder in (each for each in self.root.iterdir() if each.name in earlier):
                if folder.name not in folders and not self._is_one_of(folder, folders):
                    self.store(folder / RETURN_FOLDER, NO_FILES)
                    self.store(folder, NO_FILES)
        drawn = shared_files(self._site, crane, self.fixed_parts, self.load_parts)
        names = "".join(f"{name}\n" for name in folders)
        for name, content in (self._archives | drawn | {_FOLDERS_FILE: names}).items():
            self.store(self.root / SHARED_FOLDER, {name: content})

    def close(self, summary: str, index: str) -> None:
        """Write the summary and the index, and remove the parts that no plan names any more."""
        shared = self.root / SHARED_FOLDER
        parts = (file.name for file in shared.iterdir() if _PART_FILE.fullmatch(file.name))
        self.store(shared, dict.fromkeys(name for name in parts if name not in self._archives))
        write_files(self.root, {INDEX_FILE: index, SUMMARY_FILE: summary})

    def _is_one_of(self, folder: Path, names: Collection[str]) -> bool:
        """Say whether a row has this folder. On some file systems, letter case does not count."""
        alike = (self.root / name for name in names if name_key(name) == name_key(folder.name))
        return any(each.exists() and each.samefile(folder) for each in alike)

    @staticmethod
    def was_refused(folder: Path) -> bool:
        """Say whether an earlier run refused the lift of this folder."""
        return (folder / PICTURE_FILE).exists() and not (folder / PLAN_FILE).exists()

    @staticmethod
    def draft(folder: Path) -> Draft | None:
        """Give the motion that an earlier run left in a folder, if one can be read."""
        with suppress(InputError), redirect_notes(lambda _: None):
            return read_draft(folder)
        return None

    @staticmethod
    def store(folder: Path, files: Mapping[str, str | bytes | None]) -> None:
        """Write the files unless the folder has them already, and remove it if it is left empty."""
        if not all(_holds(folder / name, content) for name, content in files.items()):
            write_files(folder, files)
        with suppress(OSError):
            folder.rmdir()


def _holds(file: Path, content: str | bytes | None) -> bool:
    if content is None or not file.is_file():
        return content is None and not file.exists()
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with suppress(OSError):
        return file.stat().st_size == len(data) and file.read_bytes() == data
    return False
