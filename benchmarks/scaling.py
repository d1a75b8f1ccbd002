"""What ten times the operations, or a move ten times as long, costs in time and memory."""

import math
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.cases import DEFAULT, FASTEST, reference_lift, site_lift
from benchmarks.table import Table
from benchmarks.timing import cpu_times
from crane_trajectory_planner import LiftPath, plan_lift


def run() -> Iterator[Table]:
    """Plan each lift at both sizes."""
    (scale_crane, reference), (site_crane, _) = reference_lift(), site_lift()
    start = (0.0, 5.0, 5.0)
    cases = {
        "9 to 90 operations": (scale_crane, reference, _to_and_fro(reference, 10)),
        "slew, 36 to 360 deg": (
            scale_crane,
            *(LiftPath([start, (math.radians(turn), 5.0, 5.0)]) for turn in (36, 360)),
        ),
        "trolley, 5 to 50 m": (
            site_crane,
            *(LiftPath([start, (0.0, 5.0 + way, 5.0)]) for way in (5, 50)),
        ),
        "hoist, 5 to 50 m": (
            site_crane,
            *(LiftPath([start, (0.0, 5.0, 5.0 + way)]) for way in (5, 50)),
        ),
    }
    rows = []
    for name, (crane, *paths) in cases.items():
        for label, options in {"default": DEFAULT, "sweep, fastest": FASTEST}.items():
            small, large = (partial(plan_lift, path, crane, options) for path in paths)
            seconds = cpu_times({"small": small, "large": large}, repeats=3)
            time_ratio = seconds["large"] / seconds["small"]
            memory_ratio = _peak_allocation(large) / _peak_allocation(small)
            rows.append([name, label, f"{time_ratio:.1f}", f"{memory_ratio:.1f}"])
    yield Table("Ten times the size", ["Growth", "Options", "Time ratio", "Memory ratio"], rows)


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
