"""How good the point that each evolutionary search chooses is, beside the sweep's."""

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


def _memberships(plan: Plan, yardstick: Plan) -> list[float]:
    """Give each chosen point's mean fuzzy membership between the ends of the yardstick's front."""
    memberships = []
    for chosen, reference in zip(plan.operations, yardstick.operations, strict=True):
        best, worst = np.min(reference.front, axis=0), np.max(reference.front, axis=0)
        shares = (worst - [chosen.duration, chosen.effort]) / (worst - best)
        memberships.append(float(np.clip(shares, 0, 1).mean()))
    return memberships
