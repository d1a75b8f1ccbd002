"""What the planner needs of its libraries. scripts/test-versions repeats it on other versions."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import shapely

from crane_trajectory_planner.cli.console import progress_bar
from crane_trajectory_planner.cli.main import main

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
REFERENCE = (EXAMPLES / "reference-lift.csv", "--crane", EXAMPLES / "scale-crane.yaml")

# Plans a lift, and notes midway which BLAS libraries are loaded and how many threads each has.
WATCH_THREADS = """
import json, pathlib, threadpoolctl
import crane_trajectory_planner as planner

def look(*_):
    global seen
    mapped = {line.split()[-1] for line in pathlib.Path("/proc/self/maps").read_text().splitlines()}
    threads = {each["filepath"]: each["num_threads"] for each in threadpoolctl.threadpool_info()}
    threads = {str(pathlib.Path(file).resolve()): count for file, count in threads.items()}
    seen = {file: threads.get(file) for file in mapped if "openblas" in pathlib.Path(file).name}

path = planner.LiftPath([(0.5, 1.0, 2.0), (0.5, 1.5, 2.0)])
options = planner.Options(optimizer="sweep", select="fastest")
planner.plan_lift(path, planner.read_crane("examples/scale-crane.yaml"), options, progress=look)
print(json.dumps(seen))
"""


def test_every_requirement_has_a_lower_bound_that_can_be_tested():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    requirements = [line for line in lines if line and not line.startswith("#")]

    assert [each for each in requirements if not re.match(r"[\w.-]+>=\d", each)] == []


@pytest.mark.parametrize(
    ("options", "published"),
    [
        (("--optimizer", "gde3", "--select", "fastest"), 45.69),
        (("--optimizer", "sweep", "--select", "fastest", "--corridor", "0.1"), 21.18),
    ],
    ids=["one axis at a time", "in a corridor"],
)
def test_the_reference_lift_is_planned_in_its_published_time_and_reported(
    options, published, tmp_path
):
    assert main(["plan", *map(str, REFERENCE), *options, "--out", str(tmp_path / "plan")]) == 0

    last_row = (tmp_path / "plan/trajectory.csv").read_text().splitlines()[-1]
    assert float(last_row.split(",")[0]) == pytest.approx(published, rel=0.01)
    assert "Plotly" in (tmp_path / "plan/report.html").read_text()


def test_planning_holds_every_loaded_blas_to_one_thread():
    environment = os.environ | {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    output = subprocess.check_output(
        [sys.executable, "-c", WATCH_THREADS], cwd=ROOT, env=environment
    )
    threads = json.loads(output)
    if not threads:
        pytest.skip("this NumPy does not use OpenBLAS")

    assert threads == dict.fromkeys(threads, 1)


def test_a_terminal_is_shown_the_progress(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress_bar("Planning") as progress:
        progress(3, 9)

    assert "3/9" in capsys.readouterr().err


def test_a_concave_polygon_is_triangulated_within_its_outline():
    outline = shapely.Polygon([(0, 0), (3, 0), (3, 1), (1, 1), (1, 3), (0, 3)])
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(outline))

    assert len(triangles) == 4
    assert shapely.union_all(triangles).equals(outline)
