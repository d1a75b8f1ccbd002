"""The planner node's memory over 200 lifts on the simulator, in simulated time."""

import re
from collections.abc import Iterator
from pathlib import Path

from benchmarks.table import Table

# How many lifts are run, and after how many the memory is read each time.
_LIFTS, _LIFTS_PER_READING = 200, 25
_CRANE = "terex-sk415-20-scale"


def _resident_megabytes(process_id: int) -> float:
    status = Path(f"/proc/{process_id}/status").read_text()
    return int(re.findall(r"VmRSS:\s*(\d+) kB", status)[0]) * 1024 / 1e6


def run() -> Iterator[Table]:
    """Move the trolley out and back, and read the resident memory as the lifts go by."""
    from crane_trajectory_planner.action import ExecuteLift
    from crane_trajectory_planner.model.path import LiftPath
    from crane_trajectory_planner.ros.client import lift_client, run_goal
    from crane_trajectory_planner.ros.lift_messages import options_message, path_message
    from crane_trajectory_planner.ros.local_nodes import local_crane

    ends = [(0.0, 2.0, 2.0), (0.0, 2.2, 2.0)]
    options = options_message({"optimizer": "sweep", "select": "fastest"})
    sizes = {}
    with local_crane(_CRANE, position=ends[0]) as (node, planner):
        client = lift_client(node)
        for count in range(1, _LIFTS + 1):
            goal = ExecuteLift.Goal(path=path_message(LiftPath(ends)), options=options)
            if (outcome := run_goal(node, client, goal).outcome).code:
                raise RuntimeError(f"lift {count} failed: {outcome.message}")
            ends.reverse()
            if count % _LIFTS_PER_READING == 0:
                sizes[count] = _resident_megabytes(planner)
    rows = [
        [str(n), f"{size:.1f}", f"{size / sizes[_LIFTS_PER_READING]:.3f}"]
        for n, size in sizes.items()
    ]
    header = ["Lifts", "Resident MB", f"Ratio to {_LIFTS_PER_READING} lifts"]
    yield Table("Memory of the planner node", header, rows)
