"""The time and the memory that a log of six minutes and one of an hour take, in each format."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.cases import ELASTIC_LOAD, elastic_lift
from benchmarks.log_files import messages_of, plotjuggler_export, save, write_bag
from benchmarks.logged_cranes import Site, recorded
from benchmarks.table import Table
from crane_trajectory_planner import LiftPath, Load, Options, Trajectory, plan_lift, write_plan
from crane_trajectory_planner.identification.parameters import with_values

_MINUTES, _PAUSE = (6, 60), 20.0
_FORMATS = {"Table": "{}.csv", "PlotJuggler": "{}-export.csv", "MCAP": "{}-bag"}
_ENTRY = "import sys; from crane_trajectory_planner.cli.main import main; sys.exit(main())"


def _write_logs(folder: Path) -> None:
    """Record the elastic lift there and back, again and again, on a crane that twists faster."""
    stated, path = elastic_lift()
    true = with_values(stated, {"flexibility.twist.frequency": 0.22, "slew.lag": 0.2})
    site = Site(stated, true, Load(mass=ELASTIC_LOAD))
    options = Options(optimizer="sweep", load=site.load, workers=1)
    plans = [
        plan_lift(LiftPath(path.positions[::way].tolist()), stated, options) for way in (1, -1)
    ]
    write_plan(plans[0], folder / "plan", report=False)
    cycle = [
        part
        for plan in plans
        for part in (plan.trajectory, Trajectory.at_rest(plan.trajectory.position[-1], _PAUSE))
    ]
    rows = recorded(Trajectory.joined(cycle * 15), site, 60.0 * max(_MINUTES))
    for minutes in _MINUTES:
        part = rows[rows[:, 0] <= 60 * minutes]
        table, export, bag = (folder / name.format(minutes) for name in _FORMATS.values())
        save(table, part)
        plotjuggler_export(export, part)
        write_bag(bag, messages_of(part))


def _cost(arguments: list[str]) -> tuple[float, float]:
    """Run a command, and give its processor time in s and its peak memory in MB."""
    command = [sys.executable, "-c", _ENTRY, *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    # A log of such a crane fails `verify`, with status 3.
    if process.returncode not in (0, 3):
        raise RuntimeError(f"crane-plan {' '.join(arguments)} ended with {process.returncode}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def run() -> Iterator[Table]:
    """Run each command on each format."""
    rows, crane = [], ["--crane", "site-crane-elastic", "--load-mass", str(ELASTIC_LOAD)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child starts with its parent's peak memory, so this process must stay small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(_write_logs, folder).result()
        commands = {
            "calibrate": ["calibrate", *crane, "--out", str(folder / "new.yaml")],
            "compare": ["compare", str(folder / "plan")],
            "verify": ["verify", *crane],
        }
        for command, arguments in commands.items():
            for form, pattern in _FORMATS.items():
                (short, _), (long, memory) = (
                    _cost([*arguments, str(folder / pattern.format(each))]) for each in _MINUTES
                )
                figures = f"{short:.1f}", f"{long:.1f}", f"{long / short:.1f}", f"{memory:.0f}"
                rows.append([command, form, *figures])
    header = ["Command", "Format", "6 min (s)", "60 min (s)", "Ratio", "60 min (MB)"]
    yield Table("Logs at 100 Hz", header, rows)
