"""Measures the time to plan seeded lifts that mix all options, on the makers' cranes."""

from collections.abc import Callable, Iterator
from statistics import median

from benchmarks.baseline import beside_baseline, figures
from benchmarks.random_lifts import FEATURES, by_feature, mixed_features, random_mixed_lift
from benchmarks.table import Table
from crane_trajectory_planner import PlannerError, plan_lift

_LIFTS = 100


def run() -> Iterator[Table]:
    """Time each lift, and summarise all of them and those with each feature."""
    # An odd seed has a maker's crane.
    seeds = list(range(1, 2 * _LIFTS, 2))
    refused: set[int] = set()
    jobs = {str(seed): _planning(seed, refused) for seed in seeds}
    seconds, baseline = beside_baseline(jobs, repeats=3)
    groups = by_feature(seeds, FEATURES, mixed_features)
    rows = []
    for name, members in groups.items():
        times = [seconds[str(seed)] for seed in members]
        typical, worst = (figures(pick(times), baseline) for pick in (median, max))
        slowest = members[times.index(max(times))]
        rows.append([f"{name} ({len(members)})", *typical, *worst, str(slowest)])
    header = ["Lifts", "Median CPU, ms", "Ratio to IPOPT", "Slowest CPU, ms", "Ratio to IPOPT"]
    yield Table(f"Planning mixed lifts ({len(refused)} had no plan)", [*header, "Its seed"], rows)


def _planning(seed: int, refused: set[int]) -> Callable[[], None]:
    """Give the job of planning a seed's lift. A refusal is timed like a plan, and noted."""
    crane, path, options = random_mixed_lift(seed)

    def plan() -> None:
        try:
            plan_lift(path, crane, options)
        except PlannerError:
            refused.add(seed)

    return plan
