"""Run the benchmarks and print their tables as Markdown: `python -m benchmarks [NAME...]`."""

import argparse
import os
import platform
import re
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_limits

# Each is a module here whose `run()` yields tables.
SUITES = [
    "quality",
    "speed",
    "mixed_lifts",
    "start_up",
    "scaling",
    "membership",
    "search_overhead",
    "optimality",
    "flexible_optimality",
    "robustness",
    "bounded_stops",
    "flexible",
    "routes",
    "route_cost",
    "changes",
    "days",
    "calibration",
    "log_cost",
    "damping",
    "node_memory",
    "node_stops",
]


def describe_machine() -> str:
    """Name the hardware and the versions that the figures depend on."""
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ("numpy", "scipy", "numba", "pymoo", "daqp", "casadi", "ruckig")
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores; "
        f"Python {platform.python_version()}, "
        f"{', '.join(f'{name} {version(name)}' for name in libraries)}."
    )


def main() -> None:
    """Run the named suites, or all of them."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(SUITES))
    names = parser.parse_args().names or SUITES
    if unknown := [name for name in names if name not in SUITES]:
        parser.error(f"no benchmark is named {unknown[0]}; choose from {', '.join(SUITES)}")
    print(describe_machine())
    for name in names:
        suite = import_module(f"benchmarks.{name}")
        with threadpool_limits(1):
            for table in suite.run():
                print(f"\n{table}", flush=True)


if __name__ == "__main__":
    main()
