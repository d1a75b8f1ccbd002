"""Measures planning time beside the peers', the time to plan a stop, and a cold start."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

from benchmarks.cases import DEFAULT, EXAMPLES, FASTEST, reference_lift, site_lift
from benchmarks.peers.move import moves_of
from benchmarks.peers.optimal_control import ShootingProblem
from benchmarks.peers.shaping import rigid_motion
from benchmarks.table import Table
from benchmarks.timing import cpu_times
from crane_trajectory_planner import plan_lift, plan_stop

_BASELINE = "CasADi/IPOPT, solver only"
_STOPS = 20

# A child inherits its parent's peak memory, so the command is started from a small process.
_MEASURE = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(json.dumps([time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss]))
"""


def run() -> Iterator[Table]:
    """Time planning, stopping and the command."""
    yield _planning()
    yield _stopping()
    yield _cold_start()


def _planning() -> Table:
    crane, path = reference_lift()
    moves = moves_of(path, crane)
    problems = [ShootingProblem(move) for move in moves]
    plan = partial(plan_lift, path, crane)
    jobs: dict[str, Callable[[], object]] = {
        _BASELINE: lambda: [problem.solve() for problem in problems],
        "`--optimizer sweep --select fastest`": partial(plan, FASTEST),
        "default options, with nine fronts": partial(plan, DEFAULT),
        "`--corridor 0.1 --select fastest`": partial(
            plan, replace(DEFAULT, select="fastest", corridor=0.1)
        ),
        "Ruckig, with or without a shaper": lambda: [rigid_motion(move) for move in moves],
    }
    seconds = cpu_times(jobs)
    rows = [
        [name, f"{1000 * each:.1f}", f"{each / seconds[_BASELINE]:.2g}"]
        for name, each in seconds.items()
    ]
    return Table("Planning the reference lift", ["Planner", "CPU, ms", "Ratio to IPOPT"], rows)


def _stopping() -> Table:
    rows = []
    for name, (crane, path) in {"reference": reference_lift(), "site": site_lift()}.items():
        plan = plan_lift(path, crane, FASTEST)
        instants = (np.arange(_STOPS) + 0.5) / _STOPS * plan.duration
        stops = {str(at): partial(plan_stop, plan, float(at)) for at in instants}
        seconds = cpu_times(stops, repeats=3).values()
        rows.append([name, f"{1000 * median(seconds):.0f}", f"{1000 * max(seconds):.0f}"])
    title = f"Planning and verifying a stop, at {_STOPS} instants"
    return Table(title, ["Fastest plan of the lift", "Median CPU, ms", "Worst CPU, ms"], rows)


def _cold_start() -> Table:
    lift = [str(EXAMPLES / "reference-lift.csv"), "--crane", str(EXAMPLES / "scale-crane.yaml")]
    rows = []
    for flags in ("--optimizer sweep --select fastest --no-report", "--no-report", ""):
        runs = [_measured(["crane-plan", "plan", *lift, *flags.split()]) for _ in range(3)]
        wall, cpu, kibibytes = np.median(runs, axis=0)
        name = f"`{flags}`" if flags else "none"
        rows.append([name, f"{wall:.2f}", f"{cpu:.2f}", f"{kibibytes * 1024 / 1e6:.0f}"])
    header = ["Flags", "Elapsed, s", "CPU, s", "Peak memory, MB"]
    return Table("`crane-plan plan` on the reference lift, in a new process", header, rows)


def _measured(command: list[str]) -> list[float]:
    """Run a command, and give its elapsed time in s, its CPU time in s and its peak KiB."""
    with tempfile.TemporaryDirectory() as folder:
        output = subprocess.check_output(
            [sys.executable, "-c", _MEASURE, *command, "--out", folder]
        )
    return list(json.loads(output))
