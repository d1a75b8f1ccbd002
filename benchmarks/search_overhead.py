"""Compares the CPU time of a bezier search with that of pymoo on a trivial function."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pymoo.algorithms.moo.gde3 import GDE3PCD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize

from benchmarks.cases import reference_lift, site_lift
from benchmarks.table import Table
from benchmarks.timing import cpu_times
from crane_trajectory_planner import Crane, Options
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.fronts import find_front, longest_duration
from crane_trajectory_planner.geometry.leg import Leg, legs_between
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.values import AXES, Array
from crane_trajectory_planner.profiles import motions_of
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.study import published

#: The highest ratio of those two times that we aim for, by the axis that moves.
TARGETS = {"hoist": 1.5, "trolley": 1.5, "slew": 3.0}


class Trivial(Problem):  # type: ignore[misc]
    """The objectives t and 1 / t, under a constraint that always holds."""

    def _evaluate(self, x: Array, out: dict[str, Array], *_: object, **__: object) -> None:
        out["F"], out["G"] = np.hstack([x, 1 / x]), -x


def trivial_search(optimizer: str) -> None:
    """Run pymoo alone with the paper's settings, so that all of our own code counts as overhead."""
    size = published.POPULATION
    if optimizer == "gde3":
        algorithm = GDE3PCD(size, CR=0.9, F=0.5, gamma=None)
    else:
        algorithm = NSGA2(size, crossover=SBX(prob=0.9, eta=20), mutation=PM(1.0, 20, prob_var=0.5))
    problem = Trivial(n_var=1, n_obj=2, n_ieq_constr=1, xl=5.0, xu=10.0)
    minimize(problem, algorithm, ("n_eval", published.EVALUATIONS), seed=1)


def bezier_search(crane: Crane, leg: Leg, optimizer: str) -> None:
    """Find an operation's minimum duration and its front, with nothing cached."""
    options = Options(profile="bezier", optimizer=optimizer)
    axis = moving_axis(leg)
    operation = Operation(
        rig=Rig(crane, options.load),
        leg=leg,
        axis=AXES[axis],
        # About what one operation of a lift is allowed.
        max_residual=crane.swing.max_residual / 5,
    )
    motions = motions_of(options.profile, operation)
    least, mean_speed = motions.least_duration(), crane.axes[axis].min_mean_speed
    mean_speed_time = abs(leg.end - leg.start)[axis] / mean_speed if mean_speed else None
    find_front(motions, (least, longest_duration(least, mean_speed_time)), options)


def moving_axis(leg: Leg) -> int:
    """Give the index of the one axis that a leg moves."""
    return int(np.flatnonzero(leg.end - leg.start)[0])


def run() -> Iterator[Table]:
    """Time the paper's three moves, and the site lift's first three."""
    (scale, _), (site, site_path) = reference_lift(), site_lift()
    moves = [
        ("paper's", scale, Leg(kinematics_of(scale), *ends)) for ends in published.COMPARED.values()
    ]
    moves += [
        ("site", site, leg) for leg in legs_between(kinematics_of(site), site_path.positions[:4])
    ]
    names = [f"{lift} {AXES[moving_axis(leg)]}" for lift, _, leg in moves]
    columns = []
    for optimizer in ("gde3", "nsga2"):
        jobs = {
            name: partial(bezier_search, crane, leg, optimizer)
            for name, (_, crane, leg) in zip(names, moves, strict=True)
        }
        seconds = cpu_times({"trivial": partial(trivial_search, optimizer), **jobs})
        columns.append([f"{seconds[name] / seconds['trivial']:.2f}" for name in names])
    targets = [f"{TARGETS[AXES[moving_axis(leg)]]:g}" for _, _, leg in moves]
    yield Table(
        "A bezier search's CPU time over that of pymoo on a trivial function",
        ["Move", "GDE3", "NSGA-II", "Target, at most"],
        list(zip(names, *columns, targets, strict=True)),
    )
