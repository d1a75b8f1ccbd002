"""The program that `process` starts. Its one argument is a JSON list of what `main` takes."""

from __future__ import annotations

import json
import sys
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.archive import packed
from crane_trajectory_planner.files.models.ifc.process import (
    MESH_FILE,
    NEEDS_EXTRA,
    PROGRESS_MARK,
    REFUSAL_FILE,
)


def main(file: str, unit: float | None, georeferenced: bool, folder: str) -> None:
    """Tessellate a file, and leave the mesh or the refusal in `folder`."""
    try:
        from crane_trajectory_planner.files.models.ifc.tessellation import tessellate

        mesh = tessellate(Path(file), unit, georeferenced, Path(folder), _report)
        Path(folder, MESH_FILE).write_bytes(packed([mesh]))
    except ImportError as error:
        Path(folder, REFUSAL_FILE).write_text(json.dumps(f"{NEEDS_EXTRA} ({error})"))
    except InputError as error:
        Path(folder, REFUSAL_FILE).write_text(json.dumps(str(error)))


def _report(total: int, element: str) -> None:
    # If the caller has been killed, this fails and ends the worker too.
    print(PROGRESS_MARK + json.dumps([total, element]), flush=True)


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
