"""Measures the command in a new process: its first run, which compiles, and its later ones."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

import numpy as np

from benchmarks.baseline import beside_baseline
from benchmarks.cases import EXAMPLES
from benchmarks.table import Table

_FLAGS = ("--optimizer sweep --select fastest --no-report", "--no-report", "")
_REPEATS = 5

# A child inherits its parent's peak memory, so the command is started from a small process.
_MEASURE = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(json.dumps([time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss]))
"""


def run() -> Iterator[Table]:
    """Start from an empty cache, which the first run fills for the others."""
    with tempfile.TemporaryDirectory() as cache:
        runs = {("first", _FLAGS[0]): [_measured(_FLAGS[0], cache)]}
        for flags in _FLAGS:
            runs["later", flags] = [_measured(flags, cache) for _ in range(_REPEATS)]
    _, baseline = beside_baseline({}, _REPEATS)
    rows = []
    for (which, flags), measurements in runs.items():
        wall, cpu, kibibytes = np.median(measurements, axis=0)
        times = [f"{wall:.2f}", f"{cpu:.2f}", f"{cpu / baseline:.3g}"]
        name = f"`{flags}`" if flags else "none"
        rows.append([which, name, *times, f"{kibibytes * 1024 / 1e6:.0f}"])
    header = ["Run", "Flags", "Elapsed, s", "CPU, s", "Ratio to IPOPT", "Peak memory, MB"]
    yield Table("`crane-plan plan` on the reference lift, in a new process", header, rows)


def _measured(flags: str, cache: str) -> list[float]:
    """Run the command, and give its elapsed time in s, its CPU time in s and its peak KiB."""
    lift = [str(EXAMPLES / "reference-lift.csv"), "--crane", str(EXAMPLES / "scale-crane.yaml")]
    with tempfile.TemporaryDirectory() as folder:
        command = ["crane-plan", "plan", *lift, *flags.split(), "--out", folder]
        output = subprocess.check_output(
            [sys.executable, "-c", _MEASURE, *command], env=os.environ | {"NUMBA_CACHE_DIR": cache}
        )
    return list(json.loads(output))
