"""Has an IFC file read by a process of its own.

Some malformed files crash IfcOpenShell, which must not end the caller: that may be a crane's node.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.models.archive import unpacked
from crane_trajectory_planner.files.models.mesh import Mesh
from crane_trajectory_planner.files.text import quoted

NEEDS_EXTRA = "reading IFC needs IfcOpenShell: pip install 'crane_trajectory_planner[bim]'"
#: What the worker leaves in its folder: the mesh, or else the message of its refusal.
MESH_FILE, REFUSAL_FILE = "mesh.npz", "refusal.json"
#: It starts each line of progress, since the library prints lines of its own.
PROGRESS_MARK = "progress "
_WORKER = f"{__package__}.worker"


def read_ifc(file: Path, unit: float | None, *, georeferenced: bool) -> Mesh:
    """Tessellate an .ifc or .ifczip file, with a progress bar if there is a terminal."""
    if find_spec("ifcopenshell") is None:
        raise InputError(NEEDS_EXTRA)
    with tempfile.TemporaryDirectory() as folder:
        last_words = _run_worker(json.dumps([str(file), unit, georeferenced, folder]), file.name)
        if Path(folder, REFUSAL_FILE).exists():
            raise InputError(json.loads(Path(folder, REFUSAL_FILE).read_text()))
        if last_words is not None:
            raise InputError(f"IfcOpenShell failed on it, at {last_words}")
        with Path(folder, MESH_FILE).open("rb") as stream:
            return unpacked(stream)[0]


def _run_worker(request: str, name: str) -> str | None:
    """Run the worker. If it fails, give the element that it had reached, and its last output."""
    from tqdm import tqdm

    place, output = "its start", ""
    on_terminal = bool(sys.stderr and sys.stderr.isatty())
    with (
        subprocess.Popen(
            # With -P, a module in the current folder cannot stand in for a library.
            [sys.executable, "-P", "-m", _WORKER, request],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        ) as worker,
        tqdm(desc=f"Tessellating {quoted(name)}", leave=False, disable=not on_terminal) as bar,
    ):
        try:
            for line in worker.stdout or ():
                if line.startswith(PROGRESS_MARK):
                    bar.total, place = json.loads(line.removeprefix(PROGRESS_MARK))
                    bar.update()
                else:
                    output = f": {quoted(line.strip())}"
        except BaseException:
            worker.kill()
            raise
    return place + output if worker.returncode else None
