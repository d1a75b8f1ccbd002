"""Measures the time to plan the reference lift beside the peers', and the time to plan a stop."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

from benchmarks.baseline import BASELINE, FIGURES, beside_baseline, figures, solving
from benchmarks.cases import DEFAULT, FASTEST, SLUNG, reference_lift, site_lift, slung_lift
from benchmarks.peers.move import moves_of
from benchmarks.peers.optimal_control import FatropProblem
from benchmarks.peers.shaping import rigid_motion
from benchmarks.table import Table
from crane_trajectory_planner import Plan, plan_lift, plan_stop
from crane_trajectory_planner.planning.stop import StopPlanner

# From how many instants a plain lift is stopped, and from how many the slung one.
_STOPS, _SLUNG_STOPS = 20, 100


def run() -> Iterator[Table]:
    """Time planning and stopping."""
    yield _planning()
    yield _stopping()


def _planning() -> Table:
    crane, path = reference_lift()
    moves = moves_of(path, crane)
    plan = partial(plan_lift, path, crane)
    jobs: dict[str, Callable[[], object]] = {
        "CasADi/Fatrop, solver only": solving(FatropProblem),
        "`--optimizer sweep --select fastest`": partial(plan, FASTEST),
        "default options, with nine fronts": partial(plan, DEFAULT),
        "`--corridor 0.1 --select fastest`": partial(
            plan, replace(DEFAULT, select="fastest", corridor=0.1)
        ),
        "`--corridor 0.1 --optimizer sweep --select fastest`": partial(
            plan, replace(FASTEST, corridor=0.1)
        ),
        "Ruckig, with or without a shaper": lambda: [rigid_motion(move) for move in moves],
    }
    seconds, baseline = beside_baseline(jobs, repeats=5)
    rows = [
        [name, *figures(each, baseline)] for name, each in {BASELINE: baseline, **seconds}.items()
    ]
    return Table("Planning the reference lift", ["Planner", *FIGURES], rows)


def _stopping() -> Table:
    reference, site, slung = (
        plan_lift(path, crane, options)
        for (crane, path), options in [
            (reference_lift(), FASTEST),
            (site_lift(), FASTEST),
            (slung_lift(), FASTEST.updated(SLUNG)),
        ]
    )
    cases = {
        "reference": _each_afresh(reference, _STOPS),
        "site": _each_afresh(site, _STOPS),
        "slung": _each_afresh(slung, _SLUNG_STOPS),
        "slung, in sequence": _in_sequence(slung, _SLUNG_STOPS),
    }
    rows = []
    for name, stops in cases.items():
        jobs = {f"stop {index}": stop for index, stop in enumerate(stops)}
        seconds, baseline = beside_baseline(jobs, repeats=3)
        typical, worst = (figures(pick(seconds.values()), baseline) for pick in (median, max))
        rows.append([name, str(len(stops)), *typical, *worst])
    header = ["Fastest plan of the lift", "Stops"]
    header += ["Median CPU, ms", "Ratio to IPOPT", "Worst CPU, ms", "Ratio to IPOPT"]
    return Table("Planning and verifying a stop", header, rows)


def _each_afresh(plan: Plan, count: int) -> list[Callable[[], Plan]]:
    """Give jobs that each plan one stop, and share no work."""
    return [partial(plan_stop, plan, at) for at in _instants(plan, count)]


def _in_sequence(plan: Plan, count: int) -> list[Callable[[], Plan]]:
    """Give jobs that share a planner, as the node's stops do. The first job starts a new one."""
    instants, planner = _instants(plan, count), StopPlanner(plan)

    def stop_from(at: float) -> Plan:
        nonlocal planner
        if at == instants[0]:
            planner = StopPlanner(plan)
        return planner.stop_from(at)

    return [partial(stop_from, at) for at in instants]


def _instants(plan: Plan, count: int) -> list[float]:
    """Give the middles of `count` equal parts of the lift, in s."""
    return [float(at) for at in (np.arange(count) + 0.5) / count * plan.duration]
