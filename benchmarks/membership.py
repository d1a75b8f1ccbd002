"""Compares the point that each evolutionary search chooses with the sweep's.

The balanced choice maximises the mean over both objectives f of the fuzzy membership

    (f_worst - f) / (f_worst - f_best),

where the best and the worst values are those at the ends of the front.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.cases import DEFAULT, reference_lift, site_lift
from benchmarks.table import Table
from crane_trajectory_planner import Plan, plan_lift

_SEEDS = range(1, 6)


def run() -> Iterator[Table]:
    """Compare the balanced choice of every operation, over several seeds."""
    rows = []
    for name, (crane, path) in {"reference": reference_lift(), "site": site_lift()}.items():
        sweep = plan_lift(path, crane, replace(DEFAULT, optimizer="sweep"))
        for optimizer in ("gde3", "nsga2"):
            plans = [
                plan_lift(path, crane, replace(DEFAULT, optimizer=optimizer, seed=seed))
                for seed in _SEEDS
            ]
            chosen = [_memberships(plan, sweep) for plan in plans]
            loss = 100 * (1 - np.divide(chosen, _memberships(sweep, sweep)))
            rows.append([name, optimizer, f"{loss.mean():.2f}", f"{loss.max():.2f}"])
    title = f"Membership of the chosen point below the sweep's, over {len(_SEEDS)} seeds"
    yield Table(title, ["Lift", "Optimiser", "Mean, %", "Worst operation, %"], rows)


def _memberships(plan: Plan, reference_plan: Plan) -> list[float]:
    """Give the membership of each operation's chosen point, on the fronts of `reference_plan`."""
    memberships = []
    for chosen, reference in zip(plan.operations, reference_plan.operations, strict=True):
        best, worst = np.min(reference.front, axis=0), np.max(reference.front, axis=0)
        shares = (worst - [chosen.duration, chosen.effort]) / (worst - best)
        memberships.append(float(np.clip(shares, 0, 1).mean()))
    return memberships
