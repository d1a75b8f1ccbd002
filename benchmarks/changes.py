"""Changes of target, beside a stop and a new lift, and beside knowing the target from the start.

`python -m benchmarks.changes FOLDER` uses the IFC models in a folder in place of the example's.
"""

import argparse
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.baseline import beside_baseline
from benchmarks.change_cases import Case, seeded_changes, solids_of
from benchmarks.route_cases import buildings_in
from benchmarks.table import Table
from crane_trajectory_planner import PlannerError, plan_change, plan_stop
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.plan import RESIDUAL_OF_LOAD
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import HOIST
from crane_trajectory_planner.planning import plan_route

_CHANGES, _SMALL_CHANGES = 200, 50
# In m/s. A pivot that moves faster than this is in flight, and not above a berth.
_IN_FLIGHT = 0.5
# In m. A load is straight above a point within this distance.
_ABOVE = 0.25
# The baseline is measured again after so many changes, since a machine's speed drifts.
_BASELINE_EVERY = 20


class Result(NamedTuple):
    """One change that was verified.

    Attributes:
        left: The residual swing in degrees, or on the elastic crane the load's motion in cm.
        saved: The seconds by which it beats a stop and a new lift, or NaN if those have no plan.
        cost: The seconds that it takes longer than if its target had been known from the start.
        seconds: The CPU time of `plan_change`.
        is_clear: Whether the second opinion finds it clear of the buildings.
    """

    is_elastic: bool
    in_flight: bool
    left: float
    saved: float
    period: float
    cost: float
    seconds: float
    is_clear: bool


def result_of(case: Case) -> Result | None:
    """Change one lift, or give None if that is refused."""
    plan, (_, _, crane, options) = case.plan, case.lift
    site = options.site or OPEN_SITE
    began = time.process_time()
    try:
        changed = plan_change(plan, case.at, case.target)
    except PlannerError:
        return None
    seconds, saved = time.process_time() - began, math.nan
    with suppress(PlannerError):
        stop = plan_stop(plan, case.at)
        # Above its old set point, the load is held at that heading.
        has_come = math.dist(*(x.verification.load_position[-1, :2] for x in (stop, plan))) < _ABOVE
        anew = replace(options, from_heading=options.to_heading) if has_come else options
        again = plan_route(None, case.target, crane, anew, start=stop.trajectory.position[-1])
        saved = stop.duration + again.duration - changed.duration
    left = math.degrees(changed.verification.residual_swing)
    if crane.flexibility:
        left = 100 * next(
            x.value for x in changed.verification.checks if x.name == RESIDUAL_OF_LOAD
        )
    rig, state = Rig(crane, options.load), plan.trajectory.state_at(case.at)
    speed = math.hypot(*rig.kinematics.hook_velocity(state.position, state.velocity)[:2])
    in_flight, held = solids_of(site.models).clearances_of(changed)
    return Result(
        bool(crane.flexibility),
        speed > _IN_FLIGHT,
        left,
        saved,
        float(rig.pendulum.period(state.position[HOIST])),
        changed.duration - case.known.duration,
        seconds,
        in_flight >= 0.999 * site.clearance and held > 0,
    )


def _measured(cases: Iterator[Case]) -> tuple[list[Result], int, float]:
    """Give the results, the number of refusals, and the baseline's median time in s."""
    results, baselines = [], []
    for number, case in enumerate(cases):
        results.append(result_of(case))
        if number % _BASELINE_EVERY == 0:
            baselines.append(beside_baseline({}, 1)[1])
    return [each for each in results if each], results.count(None), float(np.median(baselines))


def _outcomes(results: Sequence[Result], refused: int) -> Table:
    def most_left(*, elastic: bool) -> float:
        return max(each.left for each in results if each.is_elastic == elastic)

    rows = {
        "Verified": len(results),
        "Refused": refused,
        "On the elastic crane": sum(each.is_elastic for each in results),
        "Too near a building by the second opinion": sum(not each.is_clear for each in results),
        "Most swing left, degrees": f"{most_left(elastic=False):.4f}",
        "Most motion left on the elastic crane, cm": f"{most_left(elastic=True):.2f}",
        "A stop and a new lift have no plan": sum(math.isnan(each.saved) for each in results),
        "Slower than those, by over 0.01 s": sum(each.saved < -0.01 for each in results),
    }
    title = f"{len(results) + refused} changes of target by 1 to 40 m"
    return Table(title, ["Outcome", "Figure"], [[name, str(x)] for name, x in rows.items()])


def _savings(name: str, results: Sequence[Result], baseline: float) -> list[str]:
    saved, periods, seconds = np.array([(x.saved, x.period, x.seconds) for x in results]).T
    return [
        name,
        str(len(results)),
        *(f"{each:.2f}" for each in np.nanpercentile(saved, [0, 50])),
        f"{np.nanmedian(saved / periods):.2f}",
        *(f"{each:.2f}" for each in np.percentile(seconds / baseline, [50, 90, 100])),
    ]


def run(folder: Path | None = None) -> Iterator[Table]:
    """Change the seeded lifts."""
    buildings = buildings_in(folder)
    results, refused, baseline = _measured(seeded_changes(buildings, _CHANGES))
    yield _outcomes(results, refused)
    rows = [
        _savings("Any", results, baseline),
        _savings("In flight", [each for each in results if each.in_flight], baseline),
        _savings("Above a berth", [each for each in results if not each.in_flight], baseline),
    ]
    header = ["Instant", "Changes", "Least saving, s", "Median, s", "Median, periods"]
    header += ["Median cost", "90th percentile", "Greatest"]
    yield Table("Time saved, and CPU time over the IPOPT baseline", header, rows)
    results, refused, _ = _measured(seeded_changes(buildings, _SMALL_CHANGES, (0.4, 0.4), (4, 4)))
    costs = np.array([each.cost for each in results])
    row = [len(results), refused, *np.percentile(costs, [50, 90, 100]).round(2), (costs > 6).sum()]
    header = ["Verified", "Refused", "Median, s", "90th percentile", "Greatest", "Over 6 s"]
    title = "A target moved by 4 m at 40%: time beyond that if it had been known"
    yield Table(title, header, [[str(each) for each in row]])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.changes", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    for table in run(parser.parse_args().folder):
        print(table, end="\n\n", flush=True)
