"""A day's folder: one for each lift with its return inside, and one for all that they share."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.folder import write_files, write_if_changed
from crane_trajectory_planner.files.names import name_key
from crane_trajectory_planner.files.notes import redirect_notes
from crane_trajectory_planner.files.plan import (
    PICTURE_FILE,
    PLAN_FILE,
    TRAJECTORY_FILE,
    read_draft,
    read_revision,
)
from crane_trajectory_planner.files.schedule import INDEX_FILE, SUMMARY_FILE
from crane_trajectory_planner.files.stored_site import part_file, stored_geometry
from crane_trajectory_planner.many_lifts.jobs import NO_FILES, Files
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.draft import Draft
from crane_trajectory_planner.model.schedule import SHARED_FOLDER, SharedParts
from crane_trajectory_planner.planning.schedule.growing_site import GrowingSite

RETURN_FOLDER = "return"
# Keeps the motion of a plan that is out of date, since the rerun may yet take it over.
_WITHDRAWN_FOLDER = ".withdrawn"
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

    def sharing(self, standing: Sequence[int], *, depth: int) -> SharedParts:
        """Name the parts of the site with these rows' loads, for a plan `depth` folders down."""
        parts: list[tuple[str, ...]] = [(digest,) for digest in self.fixed_parts]
        parts += [tuple(self.load_parts[index] for index in standing)] if standing else []
        return SharedParts("../" * depth + SHARED_FOLDER, tuple(parts))

    def require_own(self, folders: Collection[str]) -> None:
        """Refuse to replace or remove a file that no run of a schedule has written."""
        if not (self.root / SHARED_FOLDER / _FOLDERS_FILE).exists():
            shared = (self.root / SHARED_FOLDER).glob("[!.]*")
            for file in (self.root / INDEX_FILE, self.root / SUMMARY_FILE, *shared):
                _require_absent(file)
        written = set(map(name_key, self._written_folders()))
        for folder in (self.root / name for name in folders if name_key(name) not in written):
            if not folder.is_dir():
                _require_absent(folder)
            for name in (*NO_FILES, RETURN_FOLDER):
                _require_absent(folder / name)

    def open(self, folders: Collection[str]) -> None:
        """Take on the lifts' `folders`, and clear those of rows that are gone.

        The summary and the index go until the day is done, since they would be out of date.
        """
        earlier = self._written_folders()
        # The list comes first, so that an interrupted run has left nothing that it does not name.
        self._list_folders({*earlier, *folders})
        write_files(self.root, {INDEX_FILE: None, SUMMARY_FILE: None})
        for folder in (each for each in self.root.iterdir() if each.name in earlier):
            if folder.name not in folders and not self._is_one_of(folder, folders):
                self.store(folder / RETURN_FOLDER, NO_FILES)
                self.store(folder, NO_FILES)
        self._list_folders(folders)

    def write_shared(self, crane: Crane) -> None:
        """Write the site's parts, and the pages' scripts."""
        from crane_trajectory_planner.report.day.shared_files import shared_files

        drawn = shared_files(self._site, crane, self.fixed_parts, self.load_parts)
        for name, content in (self._archives | drawn).items():
            write_if_changed(self.root / SHARED_FOLDER, {name: content})

    def close(self, summary: str, index: str) -> None:
        """Write the summary and the index, and remove the parts that no plan names any more."""
        shared = self.root / SHARED_FOLDER
        parts = (file.name for file in shared.iterdir() if _PART_FILE.fullmatch(file.name))
        write_if_changed(shared, dict.fromkeys(set(parts) - set(self._archives)))
        write_files(self.root, {INDEX_FILE: index, SUMMARY_FILE: summary})

    def _written_folders(self) -> list[str]:
        with suppress(OSError):
            listing = self.root / SHARED_FOLDER / _FOLDERS_FILE
            return listing.read_text(encoding="utf-8", errors="replace").splitlines()
        return []

    def _list_folders(self, folders: Collection[str]) -> None:
        names = "".join(f"{name}\n" for name in sorted(folders))
        write_if_changed(self.root / SHARED_FOLDER, {_FOLDERS_FILE: names})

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
        for each in (folder, folder / _WITHDRAWN_FOLDER):
            with suppress(InputError), redirect_notes(lambda _: None):
                return read_draft(each)
        return None

    @staticmethod
    def revision(folder: Path) -> str:
        """Give the revision of the plan in a folder, or "" if it has none that can be read."""
        with suppress(InputError):
            return read_revision(folder)
        return ""

    @staticmethod
    def withdraw(folder: Path) -> None:
        """Take away the plans of a lift and of its return, so that nobody runs or signs them."""
        for each in (folder, folder / RETURN_FOLDER):
            if (each / PLAN_FILE).exists():
                with suppress(OSError):
                    kept = {
                        name: (each / name).read_bytes() for name in (TRAJECTORY_FILE, PLAN_FILE)
                    }
                    write_files(each / _WITHDRAWN_FOLDER, kept)
                write_files(each, NO_FILES)

    @staticmethod
    def store(folder: Path, files: Files) -> None:
        """Replace the files of a move's folder with these, and remove it if that empties it."""
        write_if_changed(folder, files)
        write_if_changed(folder / _WITHDRAWN_FOLDER, NO_FILES)
        for each in (folder / _WITHDRAWN_FOLDER, folder):
            with suppress(OSError):
                each.rmdir()


def _require_absent(file: Path) -> None:
    if os.path.lexists(file):
        raise InputError(
            f"the results would replace {file}, which no schedule has written; move it away, or "
            "write them to another folder"
        )
