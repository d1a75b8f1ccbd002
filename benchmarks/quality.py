"""Compares the planners' lift time, effort and residual swing, all verified by one replay."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.cases import DEFAULT, FASTEST, reference_lift, site_lift
from benchmarks.peers.move import moves_of
from benchmarks.peers.optimal_control import FatropProblem, IpoptProblem
from benchmarks.peers.shaping import UNSHAPED, ZV, ZVD, shaped
from benchmarks.table import Table
from crane_trajectory_planner import Crane, LiftPath, Load, Trajectory, plan_lift, verify


def run() -> Iterator[Table]:
    """Compare the planners on both example lifts."""
    yield _compare("Reference lift", *reference_lift(), within=56, corridor=0.1)
    yield _compare("Site lift", *site_lift(), within=140, corridor=2)
    yield _harder_loads()


def _harder_loads() -> Table:
    slung, swing = Load(mass=2000, hook_mass=300, sling_length=6), (math.radians(1),) * 2
    cases = [
        ("site", "300 kg hook, 2,000 kg in 6 m slings", replace(FASTEST, load=slung)),
        ("site", "`--rope-tolerance 0.1`", replace(FASTEST, rope_tolerance=0.1)),
        ("site", "`--initial-swing 1,1`", replace(FASTEST, initial_swing=swing)),
        ("reference", "`--initial-swing 1,1`", replace(FASTEST, initial_swing=swing)),
    ]
    lifts, rows = {"site": site_lift(), "reference": reference_lift()}, []
    for lift, name, options in cases:
        crane, path = lifts[lift]
        plan = plan_lift(path, crane, options)
        residual = max(each.value for each in plan.verification.checks if "residual" in each.name)
        rows.append([lift, name, f"{plan.duration:.2f}", f"{math.degrees(residual):.4f}"])
    header = ["Lift", "Case", "Lift time, s", "Worst residual swing, deg"]
    return Table("Fastest plans for harder loads", header, rows)


def _compare(title: str, crane: Crane, path: LiftPath, within: float, corridor: float) -> Table:
    ours = {
        "`--select fastest`": replace(DEFAULT, select="fastest"),
        "default options": DEFAULT,
        f"`--within {within:g}`": replace(DEFAULT, within=within),
        "`--profile bezier`": replace(DEFAULT, profile="bezier"),
        f"`--corridor {corridor:g} --select fastest`": replace(FASTEST, corridor=corridor),
    }
    lifts = {name: plan_lift(path, crane, options).trajectory for name, options in ours.items()}
    moves = moves_of(path, crane)
    lifts["CasADi/IPOPT"] = Trajectory.joined([IpoptProblem(m).trajectory() for m in moves])
    lifts["CasADi/Fatrop"] = Trajectory.joined([FatropProblem(m).trajectory() for m in moves])
    for name, shaper in {"Ruckig": UNSHAPED, "Ruckig + ZV": ZV, "Ruckig + ZVD": ZVD}.items():
        lifts[name] = Trajectory.joined([shaped(move, shaper) for move in moves])
    header = ["Planner", "Lift time, s", "Effort", "Residual swing, deg", "Limits broken"]
    return Table(title, header, [[name, *_figures(lift, crane)] for name, lift in lifts.items()])


def _figures(lift: Trajectory, crane: Crane) -> list[str]:
    verification = verify(lift, crane)
    broken = [f"{check.name} {check.value / check.limit:.4g}x" for check in verification.failures]
    return [
        f"{lift.duration:.2f}",
        f"{lift.effort(np.array([axis.max_acceleration for axis in crane.axes])):.2f}",
        f"{math.degrees(verification.residual_swing):.4f}",
        ", ".join(broken) or "none",
    ]
