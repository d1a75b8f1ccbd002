from dataclasses import replace
from math import radians

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE
from lifts import check_named, failed, slowly_through

from crane_trajectory_planner import LiftPath, Load, Trajectory, verify
from crane_trajectory_planner.model.crane import LoadChart
from crane_trajectory_planner.model.site import Cylinder, Site


@pytest.mark.parametrize("kind", ["radial", "tangential", "residual"])
def test_each_swing_limit_is_enforced_on_its_own(lift, kind):
    limit = {f"max_{kind}": check_named(lift.verification, f"{kind} swing").value / 1.002}
    if kind == "residual":
        limit = {"max_residual": lift.verification.residual_swing / 1.002}
    assert failed(lift.trajectory, replace(SCALE, swing=replace(SCALE.swing, **limit))) == [
        f"{kind} swing"
    ]


@pytest.mark.parametrize(
    ("change", "options", "name"),
    [
        ({"slew": replace(SCALE.slew, range=(radians(8), 2))}, {}, "slew minimum"),
        ({"trolley": replace(SCALE.trolley, range=(1, 3.39))}, {}, "trolley maximum"),
        ({"hoist": replace(SCALE.hoist, range=(2.21, 6))}, {}, "hoist minimum"),
        ({"ground_height": 1.06}, {}, "load height"),
        ({"swing": replace(SCALE.swing, max_deflection=0.05)}, {}, "load deflection"),
        ({"max_wind_speed": 5}, {"wind": 6}, "wind speed"),
        (
            {"load_chart": LoadChart(((3.41, 100), (7.5, 40)), False)},
            {"load": Load(mass=100)},
            "load at a radius",
        ),
        (
            {},
            {"site": Site((Cylinder("post", (3.0, 2.0), 0.1, 6),), 0.1)},
            "clearance to zone 'post'",
        ),
        ({}, {"corridor": 0.02}, "distance from the path"),
    ],
)
def test_each_other_limit_is_enforced_on_its_own(lift, change, options, name):
    path = REFERENCE_LIFT if "corridor" in options else None
    (failure,) = failed(lift.trajectory, replace(SCALE, **change), path, **options)
    assert failure.startswith(name)


def test_a_plan_for_one_rope_length_fails_on_the_others_alone(lift):
    assert failed(lift.trajectory, rope_tolerance=0.1) == [
        f"{kind} swing within the rope tolerance" for kind in ("radial", "tangential", "residual")
    ]


@pytest.mark.parametrize("digits", [17, 6])
def test_bare_positions_at_the_limits_pass_and_hurried_ones_fail(lift, digits):
    time = np.linspace(0, lift.duration, 1500)
    position = lift.trajectory(time).round(digits)
    verification = verify(Trajectory.fitted(time, position), SCALE, REFERENCE_LIFT)
    assert verification.passed
    assert "between the samples" in verification.unchecked[0]
    hurried = failed(Trajectory.fitted(time / 1.02, position))
    assert {"hoist speed", "hoist acceleration", "hoist jerk", "residual swing"} <= set(hurried)


def test_a_load_thrown_over_the_jib_fails_and_does_not_crash():
    wild = slowly_through(LiftPath([(0, 1, 0.5), (9, 7, 0.5)]), seconds=0.7)
    assert "residual swing" in failed(wild, path=REFERENCE_LIFT, rope_tolerance=0.1)


def test_given_speeds_count_when_accelerations_are_missing(lift):
    time, position, velocity = (
        lift.trajectory.time,
        lift.trajectory.position,
        lift.trajectory.velocity,
    )
    assert not failed(Trajectory.fitted(time, position, velocity))
    spike = np.where(np.arange(len(time))[:, None] == 40, 3, 1) * velocity
    assert "hoist speed" in failed(Trajectory.fitted(time, position, spike))
