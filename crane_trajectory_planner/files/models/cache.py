"""The user's cache of tessellated models. If it is damaged or unwritable, that only costs time."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

import platformdirs

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.folder import write_files
from crane_trajectory_planner.files.models.archive import packed, unpacked
from crane_trajectory_planner.files.models.mesh import Mesh
from crane_trajectory_planner.files.text import MEGABYTE

#: Room for several sites of the largest size. Past it, the entries used longest ago are removed.
MAX_CACHE_BYTES = 1024 * MEGABYTE


def cache_folder() -> Path:
    return platformdirs.user_cache_path("crane_trajectory_planner", appauthor=False) / "models"


def cached(key: str) -> Mesh | None:
    """Give the mesh that is stored under a key, or None if there is none that can be read."""
    entry = cache_folder() / f"{key}.npz"
    try:
        with entry.open("rb") as stream:
            [mesh] = unpacked(stream)
    except (InputError, OSError, ValueError):
        return None
    with suppress(OSError):
        os.utime(entry)
    return mesh


def store(key: str, mesh: Mesh) -> None:
    """Store a mesh under a key if that is possible, and keep the cache within its size."""
    folder = cache_folder()
    with suppress(InputError, OSError):
        write_files(folder, {f"{key}.npz": packed([mesh])})
        entries = {entry: entry.stat() for entry in folder.glob("*.npz")}
        size = 0
        for entry in sorted(entries, key=lambda each: entries[each].st_mtime_ns, reverse=True):
            size += entries[entry].st_size
            if size > MAX_CACHE_BYTES:
                entry.unlink()
