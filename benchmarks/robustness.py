"""Checks that many seeded random lifts, and stops from many instants, all keep their limits."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.cases import DEFAULT, FASTEST, reference_lift, site_lift
from benchmarks.random_lifts import random_corridor_lift, random_lift
from benchmarks.table import Table
from crane_trajectory_planner import Crane, LiftPath, Options, Plan, PlannerError, plan_lift
from crane_trajectory_planner.model.values import AXES, HOIST
from crane_trajectory_planner.planning.stop import StopPlanner

_LIFTS, _CORRIDOR_LIFTS, _STOPS = 2000, 200, 200
# The limits are checked at this many instants, independently of the verifier.
_GRID_POINTS = 20_000
# An axis counts as cruising above this fraction of its speed limit.
_CRUISE = 0.99
# A stop from cruise is compared with the braking time plus this many pendulum periods.
_STOP_PERIODS = 1.5


def run() -> Iterator[Table]:
    """Plan the lifts, then stop the two example lifts."""
    # The default options are slower to plan with, so only every tenth lift uses them.
    plain = (
        _outcome(*random_lift(seed), FASTEST if seed % 10 else DEFAULT) for seed in range(_LIFTS)
    )
    together = (
        _outcome(crane, path, replace(FASTEST, corridor=corridor))
        for crane, path, corridor in map(random_corridor_lift, range(_CORRIDOR_LIFTS))
    )
    header = ["Lifts", "Count", "No plan", "Fell back", "Worst residual, deg", "Worst rate / limit"]
    yield Table(
        "Random lifts", header, [_row("one axis at a time", plain), _row("in a corridor", together)]
    )
    header = [
        "Lift",
        "Stops",
        "Worst residual, deg",
        "Worst rate / limit",
        "Ending after their operation",
        f"Longest from cruise / (braking + {_STOP_PERIODS} periods)",
    ]
    lifts = {"reference": reference_lift(), "site": site_lift()}
    yield Table("Stops", header, [[name, *_stops(*lift)] for name, lift in lifts.items()])


def _outcome(crane: Crane, path: LiftPath, options: Options) -> tuple[float, float, float]:
    """Give whether planning fell back, and then `_peaks`. All are NaN if there is no plan."""
    try:
        plan = plan_lift(path, crane, options)
    except PlannerError:
        return math.nan, math.nan, math.nan
    return any("falls back" in note for note in plan.notes), *_peaks(plan)


def _peaks(plan: Plan) -> tuple[float, float]:
    """Give the residual swing in degrees, and the worst speed, acceleration or jerk / limit."""
    time = np.linspace(0, plan.duration, _GRID_POINTS)
    limits = [
        (each.max_speed, each.max_acceleration, each.max_jerk or math.inf)
        for each in plan.crane.axes
    ]
    peaks = np.array([np.abs(plan.trajectory(time, order)).max(axis=0) for order in (1, 2, 3)])
    return math.degrees(plan.verification.residual_swing), float(np.max(peaks.T / limits))


def _row(name: str, outcomes: Iterator[tuple[float, float, float]]) -> list[str]:
    fell_back, residuals, rates = np.array(list(outcomes)).T
    counts = (len(rates), np.isnan(rates).sum(), int(np.nansum(fell_back)))
    return [name, *map(str, counts), f"{np.nanmax(residuals):.4f}", f"{np.nanmax(rates):.4f}"]


def _stops(crane: Crane, path: LiftPath) -> list[str]:
    """Stop the fastest plan from many instants, and give its row of the table."""
    plan = plan_lift(path, crane, FASTEST)
    planner, peaks, late, slowest = StopPlanner(plan), [], 0, 0.0
    for at in (np.arange(_STOPS) + 0.5) * plan.duration / _STOPS:
        stop, running = (
            planner.stop_from(at),
            next(each for each in plan.operations if each.end_time > at),
        )
        peaks.append(_peaks(stop))
        late += stop.duration > running.end_time
        axis = AXES.index(running.axis)
        limits = crane.axes[axis]
        if abs(plan.trajectory(at, 1)[axis]) > _CRUISE * limits.max_speed:
            period = 2 * math.pi * math.sqrt(plan.trajectory(at)[HOIST] / crane.gravity)
            bound = limits.max_speed / limits.max_acceleration + _STOP_PERIODS * period
            slowest = max(slowest, (stop.duration - at) / bound)
    residual, rate = np.max(peaks, axis=0)
    return [str(_STOPS), f"{residual:.4f}", f"{rate:.4f}", str(late), f"{slowest:.2f}"]
