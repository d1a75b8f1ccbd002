"""A motion q leaves a lagging drive's command q + lag q' within the speed limit and the range."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from cranes import SITE

from crane_trajectory_planner import Load
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.profiles import motions_of
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.searches.stop import StopSearch

LAGS = np.array([0.6, 0.8, 0.5])
RIG = Rig(
    replace(
        SITE,
        slew=replace(SITE.slew, lag=LAGS[0]),
        trolley=replace(SITE.trolley, lag=LAGS[1]),
        hoist=replace(SITE.hoist, lag=LAGS[2]),
    ),
    Load(),
)
NEAR_END = 60 - 0.0005


def operation(axis, *joints, cartesian=False, width=None, **fields):
    joints = np.array(joints, float)
    legs = [Leg(RIG.kinematics, *ends) for ends in pairwise(joints)]
    corridor = tuple(PathSegment(leg, 0.0, width) for leg in legs if width)
    leg = Leg(RIG.kinematics, joints[0], joints[-1], cartesian)
    return Operation(rig=RIG, leg=leg, axis=axis, max_residual=1e-4, corridor=corridor, **fields)


OPERATIONS = {
    "slew": operation("slew", (0, 20, 30), (1.5, 20, 30)),
    "trolley from end to end": operation("trolley", (0, 3, 30), (0, NEAR_END, 30)),
    "hoist to its end": operation("hoist", (0, 20, 30), (0, 20, 3.0005)),
    "cartesian": operation("combined", (0, 40, 30), (0.2, NEAR_END, 25), cartesian=True),
    "swinging start": operation(
        "trolley", (0, 40, 30), (0, NEAR_END, 30), initial_swing=(0.01, 0.01, 0, 0)
    ),
    "corridor": operation(
        "combined", (0, 3, 40), (0, 3, 20), (0.5, 3, 20), (0.5, NEAR_END, 20), width=1.0
    ),
}


def commanded(trajectory):
    """Give the greatest share of each speed limit, and how far the commands pass a range."""
    q, v, a = trajectory.derivatives(np.linspace(0, trajectory.duration, 20_000), 3)
    position = (q + LAGS * v)[:, 1:]
    excess = max(position.max() - 60, 3 - position.min())
    return np.abs((v + LAGS * a) / RIG.max_speed).max(), excess


@pytest.mark.parametrize("name", OPERATIONS)
@pytest.mark.parametrize("stretch", [1.0, 1.1])
def test_a_splines_commands_keep_the_limits(name, stretch):
    motions = motions_of("spline", OPERATIONS[name])
    speed, excess = commanded(motions.trajectory(stretch * motions.least_duration()))

    assert (0.99 if stretch == 1 else 0.5) < speed <= 1
    assert excess < 1e-6


@pytest.mark.parametrize("name", ["slew", "trolley from end to end", "hoist to its end"])
def test_a_bezier_curves_commands_keep_the_limits(name):
    motions = motions_of("bezier", OPERATIONS[name])
    speed, excess = commanded(motions.trajectory(motions.least_duration()))

    assert 0.9 < speed <= 1
    assert excess < 1e-6


@pytest.mark.parametrize("at", [1.0, 3.0, 4.0, 5.0, 7.0, 20.0])
def test_a_stop_keeps_the_commanded_speed_although_it_starts_on_the_limit(at):
    hoist = operation("hoist", (0, 20, 50), (0, 20, 10))
    motions = motions_of("spline", hoist)
    lift = motions.trajectory(motions.least_duration())
    search = StopSearch(hoist, lift.state_at(at), lift.between(at, lift.duration), 10.0)
    stop = next(search.still())

    assert stop.duration < 4
    assert commanded(stop)[0] < 1.001
