from dataclasses import replace

import numpy as np
import pytest
from cranes import SITE
from luffing_crane import LUFFING

from crane_trajectory_planner import Load
from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.profiles import motions_of
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.searches.along_leg import leg_search
from crane_trajectory_planner.profiles.spline.sqp.solver import Solver

LOADS = [Load(), Load(mass=2000, hook_mass=300, sling_length=6)]


def operation(load, cartesian=False, crane=SITE):
    inner, outer = (1.0, 0.7) if crane is LUFFING else (20, 28)
    ends = np.array([[0.1, inner, 30], [0.6, outer, 18]])
    leg = Leg(kinematics_of(crane), *ends, cartesian)
    return Operation(rig=Rig(crane, load), leg=leg, axis="combined", max_residual=1e-4)


def residual(problem, iterate):
    return next(each for each in problem.linearise(iterate) if each.limit.name == "residual swing")


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("cartesian", [False, True])
@pytest.mark.parametrize("crane", [SITE, LUFFING], ids=lambda crane: crane.name)
def test_the_residuals_jacobian_matches_differences(crane, load, cartesian):
    search = leg_search(operation(load, cartesian, crane))
    problem = search.problem
    found = Solver(problem, search.settings).least_time(search.guess)
    bump = np.sin(np.pi * problem.transcription.basis.greville_abscissae)
    direction = np.append(bump * found.control_points[0], 0.5) * 1e-6
    moved = Iterate(found.control_points + direction[:-1], found.duration * (1 + direction[-1]))
    before, after = residual(problem, found), residual(problem, moved)
    change = after.ratio - before.ratio
    predicted = np.sum(before.normals * (before.jacobians @ direction)[before.points], axis=1)
    assert predicted == pytest.approx(change, abs=0.02 * np.abs(change).max())


@pytest.mark.parametrize("load", LOADS)
@pytest.mark.parametrize("crane", [SITE, LUFFING], ids=lambda crane: crane.name)
def test_the_optimisers_model_agrees_with_the_verifiers(crane, load):
    motions = motions_of("spline", replace(operation(load, crane=crane), max_residual=1e-7))
    trajectory = motions.trajectory(motions.least_duration())
    assert np.degrees(replay(trajectory, Rig(crane, load).pendulum).residual()) < 0.001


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
