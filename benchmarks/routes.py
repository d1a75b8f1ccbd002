"""Seeded routes among buildings, beside up-over-down and beside OMPL.

`python -m benchmarks.routes FOLDER` uses the IFC models in a folder in place of the example's.
"""

import argparse
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.baseline import beside_baseline
from benchmarks.peers.clearance import Buildings
from benchmarks.peers.sampling import sampled_flight
from benchmarks.peers.up_over_down import up_over_down
from benchmarks.route_cases import Lift, buildings_in, seeded_lifts
from benchmarks.table import Table
from crane_trajectory_planner import PlannerError, find_route, plan_lift
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.routing.airspace import Airspace
from crane_trajectory_planner.routing.candidates import Candidates

_LIFTS = 200


class Result(NamedTuple):
    """One lift. A duration in s is None where that planner has no verified plan.

    Attributes:
        refusal: The kind of our error, or "".
        seconds: The CPU time of `find_route` and `plan_lift` together.
        is_clear: Whether the second opinion finds our plan clear of the buildings.
    """

    ours: float | None
    plain: float | None
    sampled: float | None = None
    refusal: str = ""
    seconds: float = 0.0
    is_clear: bool = True


def result_of(lift: Lift) -> Result:
    """Plan one lift in all three ways."""
    plain = plan.duration if (plan := up_over_down(lift)) else None
    began = time.process_time()
    try:
        path = find_route(*lift)
    except PlannerError as error:
        return Result(None, plain, refusal=type(error).__name__)
    seconds, site = time.process_time() - began, lift.options.site or OPEN_SITE
    plan = plan_lift(path, lift.crane, lift.options)
    in_all = time.process_time() - began
    in_flight, held = _buildings(site.models).clearances_of(plan)
    is_clear = in_flight >= 0.999 * site.clearance and held > 0
    sampled = _by_sampling(lift, path.positions[[0, -1]], seconds)
    return Result(plan.duration, plain, sampled, seconds=in_all, is_clear=is_clear)


_buildings = cache(Buildings)


def _by_sampling(lift: Lift, ends: Array, seconds: float) -> float | None:
    """Give OMPL all the time that `find_route` took, and its flight our corridor and planner."""
    _, _, crane, options = lift
    candidates = Candidates(Airspace(Rig(crane, options.load), options, ends))
    if (flight := sampled_flight(candidates.searches, seconds)) is not None:
        with suppress(PlannerError):
            path = candidates.path(flight, candidates.airspace.margin)
            return plan_lift(path, crane, options).duration
    return None


def tables(results: Sequence[Result]) -> Iterator[Table]:
    """Count the outcomes, and compare the durations."""
    refusals = Counter(each.refusal for each in results if each.refusal)
    counts = {
        "Verified": sum(each.ours is not None for each in results),
        "Too near a building by the second opinion": sum(not each.is_clear for each in results),
        **{f"Refused: {kind}": count for kind, count in refusals.items()},
        "Refused, though up-over-down exists": sum(
            each.ours is None and each.plain is not None for each in results
        ),
    }
    rows = [[name, str(count)] for name, count in counts.items()]
    yield Table(f"{len(results)} seeded routes", ["Outcome", "Lifts"], rows)
    rows = [
        _comparison("Up-over-down", [(each.ours, each.plain) for each in results]),
        _comparison("RRTConnect", [(each.ours, each.sampled) for each in results]),
    ]
    header = [
        "Peer",
        "Both plan",
        "Only ours",
        "Median",
        "Least",
        "Greatest",
        "Over 1",
        "Over 1.02",
    ]
    yield Table("Our duration over the peer's", header, rows)
    costs = np.array([each.seconds for each in results if each.ours]) / beside_baseline({}, 5)[1]
    row = [f"{each:.2f}" for each in np.percentile(costs, [50, 90, 100])]
    header = ["Median", "90th percentile", "Greatest"]
    yield Table("`find_route` and `plan_lift` over the IPOPT baseline", header, [row])


def _comparison(peer: str, pairs: Sequence[tuple[float | None, float | None]]) -> list[str]:
    ratios = np.array([ours / theirs for ours, theirs in pairs if ours and theirs])
    only_ours = sum(bool(ours) and not theirs for ours, theirs in pairs)
    figures = (f"{each:.3f}" for each in (np.median(ratios), ratios.min(), ratios.max()))
    counts = (str((ratios > each).sum()) for each in (1.0, 1.02))
    return [peer, str(len(ratios)), str(only_ours), *figures, *counts]


def run(folder: Path | None = None) -> Iterator[Table]:
    """Plan the seeded lifts."""
    return tables([result_of(lift) for lift in seeded_lifts(buildings_in(folder), _LIFTS)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.routes", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    print(*run(parser.parse_args().folder), sep="\n\n")
