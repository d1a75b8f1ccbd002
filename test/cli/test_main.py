import fcntl
import logging
import os
import pty
import re
import signal
import struct
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import pytest

from crane_trajectory_planner import compiled
from crane_trajectory_planner.cli.console import compilation_notes, progress_bar
from crane_trajectory_planner.files import read_plan

QUICK = "plan short.csv --crane scale.yaml --optimizer sweep --no-report --out lift"


@pytest.mark.parametrize(
    "command", ["", "plan", "verify", "stop", "simulate", "batch", "reproduce", "cranes"]
)
def test_every_command_has_help(crane_plan, command):
    result = crane_plan(f"{command} --help")
    assert result.status == 0
    assert result.out.startswith(f"usage: crane-plan {command}")


@pytest.mark.parametrize("line", ["", "fly", "plan short.csv"])
def test_an_incomplete_command_is_bad_input(crane_plan, line):
    result = crane_plan(line)
    assert (result.status, result.out) == (2, "")
    assert "usage" in result.err


def test_a_name_cannot_steer_the_terminal(crane_plan):
    assert "cannot read \\x1b[2J.csv" in crane_plan("plan \x1b[2J.csv --crane scale.yaml").err


def test_a_closed_pipe_is_quiet_and_loses_no_file(started):
    reading, writing = os.pipe()
    os.close(reading)
    process = started(QUICK, stdout=writing)
    os.close(writing)
    assert (process.communicate()[1], process.returncode) == ("", 141)
    assert read_plan("lift").duration > 0


@pytest.mark.parametrize("line", [QUICK, "cranes site-crane", "--help"])
def test_a_full_disk_behind_standard_output_is_one_line_of_error(started, line):
    with Path("/dev/full").open("w") as full:
        process = started(line, stdout=full)
    message = "crane-plan: error: cannot write to standard output: No space left on device\n"
    assert (process.communicate()[1], process.returncode) == (message, 2)


def test_the_version_is_the_package_s(crane_plan):
    manifest = (Path(__file__).parents[2] / "package.xml").read_text()
    version = re.search("<version>(.*)</version>", manifest)[1]
    assert crane_plan("--version") == (0, f"crane-plan {version}\n", "")


def test_ctrl_c_is_quiet_and_writes_nothing(started):
    os.mkfifo("slow.csv")
    # A test runner in the background ignores the signal, and its children would inherit that.
    process = started(
        "plan slow.csv --crane scale.yaml --out lift",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    with Path("slow.csv").open("w"):
        process.send_signal(signal.SIGINT)
    assert (*process.communicate(), process.returncode) == ("", "", 130)
    assert not Path("lift").exists()


def test_a_terminal_gets_a_progress_bar(started):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    process = started(QUICK, stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert b"Planning" in shown
    assert b"2/2" in shown
    assert "Planning" not in process.communicate()[0]


def test_a_note_on_compiling_gets_a_line_of_its_own_above_the_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with compilation_notes(), progress_bar("Planning"):
        logging.getLogger(compiled.__name__).warning("compiling")

    out, err = capsys.readouterr()
    assert re.search(r"Planning.*\r +\rcrane-plan: note: compiling\n\rPlanning", err)
    assert out == ""


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("plan --help", ["scipy", "numba"]),
        ("--version", ["scipy", "numba"]),
        ("cranes", ["scipy", "numba"]),
        ("plan scale.yaml --crane scale.yaml", ["numba"]),
        ("verify short.csv --crane scale.yaml", ["numba"]),
        (QUICK, ["shapely", "scipy.interpolate", "scipy.optimize", "scipy.spatial"]),
        (QUICK, ["pymoo", "matplotlib", "plotly", "jinja2", "openpyxl", "dask", "tqdm", "rclpy"]),
    ],
)
def test_a_command_loads_only_what_it_needs(line, unwanted):
    script = "import sys, crane_trajectory_planner.cli.main as m; m.main(); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, *line.split()],
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])},
        capture_output=True,
        text=True,
        check=True,
    )
    assert not set(unwanted) & set(run.stdout.splitlines()[-1].split())
