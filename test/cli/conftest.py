import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from crane_trajectory_planner.cli.main import main

ROOT = Path(__file__).parents[2]
ENTRY = (
    f"import sys; sys.path.insert(0, {str(ROOT)!r}); "
    "from crane_trajectory_planner.cli.main import main; sys.exit(main())"
)


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    """Work in a folder that has the examples, and a short lift for the scale crane."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "short.csv").write_text("slew_deg,trolley_m,hoist_m\n0,2,3\n0,2.5,3\n0,2.5,3.5\n")
    (tmp_path / "scale.yaml").write_text((ROOT / "examples/scale-crane.yaml").read_text())
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def crane_plan(capfd):
    """Run a command line in this process."""
    return lambda line: Result(main(line.split()), *capfd.readouterr())


@pytest.fixture
def started():
    """Start a command line as a process of its own."""
    processes = []

    def start(line, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        command = [sys.executable, "-c", ENTRY, *line.split()]
        processes.append(subprocess.Popen(command, text=True, **streams))
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def lift(crane_plan):
    """Plan the short lift into the folder `lift`."""
    line = "plan short.csv --crane scale.yaml --select fastest --no-report --out lift"
    assert crane_plan(line).status == 0
    return Path("lift")


@pytest.fixture
def elastic_lift(crane_plan):
    """Plan a short move of the trolley on the flexible crane into the folder `elastic`."""
    Path("out.csv").write_text("slew_deg,trolley_m,hoist_m\n0,40,20\n0,44,20\n")
    flags = "--load-mass 2000 --optimizer sweep --select fastest --no-report --out elastic"
    result = crane_plan(f"plan out.csv --crane site-crane-elastic {flags}")
    assert result.status == 0
    return result
