"""What ten times the operations, or a move ten times as long, costs in time and memory."""

import math
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.cases import DEFAULT, FASTEST, reference_lift, site_lift
from benchmarks.table import Table
from benchmarks.timing import cpu_times
from crane_trajectory_planner import LiftPath, plan_lift
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY


def run() -> Iterator[Table]:
    """Plan each lift at both sizes."""
    (scale_crane, reference), (site_crane, _) = reference_lift(), site_lift()
    cases = {
        "9 to 90 operations": (scale_crane, [reference, _to_and_fro(reference, 10)]),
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


def _short_and_long(axis: int, distance: float) -> list[LiftPath]:
    start, step = np.array([0.0, 5.0, 5.0]), distance * np.eye(3)[axis]
    return [LiftPath([start.tolist(), (start + factor * step).tolist()]) for factor in (1, 10)]


def _to_and_fro(path: LiftPath, passes: int) -> LiftPath:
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
