"""Measures how time and memory grow with more operations, longer moves and more zones."""

import math
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.cases import DEFAULT, EXAMPLES, FASTEST, reference_lift, site_lift
from benchmarks.table import Table
from benchmarks.timing import cpu_times
from crane_trajectory_planner import LiftPath, Options, plan_lift, read_site
from crane_trajectory_planner.model.site import Box, Cylinder
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY


def run() -> Iterator[Table]:
    """Plan each lift at both sizes."""
    (scale_crane, reference), (site_crane, _) = reference_lift(), site_lift()
    cases = {
        "9 to 90 operations": (scale_crane, [reference, _back_and_forth(reference, 10)]),
        "slew, 36 to 360 deg": (scale_crane, _short_and_long(SLEW, math.radians(36))),
        "trolley, 5 to 50 m": (site_crane, _short_and_long(TROLLEY, 5)),
        "hoist, 5 to 50 m": (site_crane, _short_and_long(HOIST, 5)),
    }
    rows = []
    for name, (crane, paths) in cases.items():
        for label, options in {"default": DEFAULT, "sweep, fastest": FASTEST}.items():
            small, large = (partial(plan_lift, path, crane, options) for path in paths)
            seconds = cpu_times({"small": small, "large": large}, repeats=3)
            time_ratio = seconds["large"] / seconds["small"]
            memory_ratio = _peak_allocation(large) / _peak_allocation(small)
            rows.append([name, label, f"{time_ratio:.1f}", f"{memory_ratio:.1f}"])
    yield Table("Ten times the size", ["Growth", "Options", "Time ratio", "Memory ratio"], rows)
    yield _many_zones()


def _many_zones() -> Table:
    """Plan the site lift among its own three zones, and others that lie beyond the jib's reach."""
    (crane, path), own = site_lift(), read_site(EXAMPLES / "site-zones.yaml")
    random, zones = np.random.default_rng(1), list(own.zones)
    while len(zones) < 1000:
        place = random.uniform(90, 400) * np.exp(1j * random.uniform(0, math.tau))
        x, y, height, name = place.real, place.imag, random.uniform(5, 100), str(len(zones))
        box, cylinder = (
            Box(name, (x, y, height / 2), (8, 6, height)),
            Cylinder(name, (x, y), 4, height),
        )
        zones.append(box if len(zones) % 2 else cylinder)
    rows = []
    for label, options in {
        "sweep, fastest": FASTEST,
        "the same, `--corridor 2`": replace(FASTEST, corridor=2),
        "the same, `--rope-tolerance 0.1`": replace(FASTEST, rope_tolerance=0.1),
    }.items():

        def plan(count: int, options: Options = options) -> None:
            site = replace(own, zones=tuple(zones[:count]))
            plan_lift(path, crane, replace(options, site=site))

        seconds = cpu_times({"few": partial(plan, 10), "many": partial(plan, 1000)}, repeats=3)
        rows.append([label, f"{seconds['many'] / seconds['few']:.2f}"])
    return Table("The site lift among 1,000 zones, over 10", ["Options", "Time ratio"], rows)


def _short_and_long(axis: int, distance: float) -> list[LiftPath]:
    """Give two moves of one axis: over `distance`, and over ten times that."""
    start, step = np.array([0.0, 5.0, 5.0]), distance * np.eye(3)[axis]
    return [LiftPath([start.tolist(), (start + factor * step).tolist()]) for factor in (1, 10)]


def _back_and_forth(path: LiftPath, passes: int) -> LiftPath:
    """Run along the path and back again, a little less far each time, so that no move repeats."""
    waypoints = path.positions[:1].tolist()
    for number in range(passes):
        ahead = path.positions[:: -1 if number % 2 else 1]
        waypoints += (waypoints[-1] + (ahead[1:] - ahead[0]) * (1 - number / 100)).tolist()
    return LiftPath(waypoints)


def _peak_allocation(job: Callable[[], object]) -> int:
    """Give the most bytes that Python and NumPy hold for the job, apart from what was loaded."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
