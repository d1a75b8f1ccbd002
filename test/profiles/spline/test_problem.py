from dataclasses import replace

import numpy as np
import pytest
from cranes import SITE

from crane_trajectory_planner import Load
from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.profiles import motions_of
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.along_leg import leg_search
from crane_trajectory_planner.profiles.spline.solver import Solver

LOADS = [Load(), Load(mass=2000, hook_mass=300, sling_length=6)]


def operation(load, cartesian=False):
    leg = Leg(kinematics_of(SITE), np.array([0.1, 20, 30]), np.array([0.6, 28, 18]), cartesian)
    return Operation(rig=Rig(SITE, load), leg=leg, axis="combined", max_residual=1e-4)


def residual_rows(problem, candidate):
    return next(rows for rows in problem.rows(candidate) if rows.name == "residual swing")


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("cartesian", [False, True])
def test_the_residuals_gradient_matches_differences(load, cartesian):
    search = leg_search(operation(load, cartesian))
    problem, guess = search.solver.problem, search.solver.quickest(search.guess)
    direction = np.append(np.sin(np.pi * problem.basis.places) * guess.speeds[0], 0.5) * 1e-6
    moved = replace(
        guess, speeds=guess.speeds + direction[:-1], duration=guess.duration * (1 + direction[-1])
    )
    before, after = residual_rows(problem, guess), residual_rows(problem, moved)
    change = after.ratio - before.ratio
    assert before.gradient @ direction == pytest.approx(change, abs=0.02 * np.abs(change).max())


@pytest.mark.parametrize("load", LOADS)
def test_the_optimisers_model_agrees_with_the_verifiers(load):
    motions = motions_of("spline", replace(operation(load), max_residual=1e-7))
    trajectory = motions.trajectory(motions.least_duration())
    assert np.degrees(replay(trajectory, Rig(SITE, load).pendulum).residual()) < 0.001


def test_no_duration_is_solved_twice(monkeypatch):
    motions, solved, estimate = motions_of("spline", operation(Load())), [], Solver.estimate
    monkeypatch.setattr(
        Solver, "estimate", lambda *args: solved.append(args[1].duration) or estimate(*args)
    )
    least = motions.least_duration()
    for durations in ([least + 2, least + 1, least + 2], [least + 1, least, least - 1]):
        efforts, violations = motions.evaluate(np.array(durations))
    assert solved == [least + 1, least + 2]
    assert efforts[0] < efforts[1]
    assert list(violations > 0) == [False, False, True]
