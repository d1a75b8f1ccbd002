"""The limits on a site's models. They bound the time and the memory that a wrong file can cost."""

from __future__ import annotations

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.text import MEGABYTE

#: For one model's file, once unpacked. A text STL of a million triangles has about half of this.
MAX_MODEL_BYTES = 512 * MEGABYTE
#: For all models of a site together. Planning among this many takes a few gigabytes of memory.
MAX_TRIANGLES = 4_000_000


def require_few_triangles(count: int) -> None:
    """Raise InputError if `count` triangles are more than a site may have."""
    if count > MAX_TRIANGLES:
        raise InputError(
            f"{count:,} triangles or more are past the limit of {MAX_TRIANGLES:,} for a site; "
            "export less detail, or only what lies within the crane's reach"
        )


def require_few_bytes(size: int) -> None:
    """Raise InputError if a model of `size` bytes is too large to be read."""
    if size > MAX_MODEL_BYTES:
        raise InputError(
            f"it holds {size // MEGABYTE:,} MB, and the limit is {MAX_MODEL_BYTES // MEGABYTE} MB"
        )
