from dataclasses import replace
from math import radians

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, path_in_degrees
from lifts import check_named, densely, quickest, slowly_through

from crane_trajectory_planner import LiftPath, Load, Options, Trajectory, UnsafeError, verify
from crane_trajectory_planner.model.crane import AxisLimits, LoadChart
from crane_trajectory_planner.model.plan import PlannedOperation
from crane_trajectory_planner.model.site import Cylinder, Site
from crane_trajectory_planner.verification import verified_plan


@pytest.fixture
def lift():
    return quickest(REFERENCE_LIFT, SCALE)


def failed(trajectory, crane=SCALE, path=None, **options):
    return [check.name for check in verify(trajectory, crane, path, Options(**options)).failures]


@pytest.mark.parametrize("axis", ["slew", "trolley", "hoist"])
@pytest.mark.parametrize(
    ("quantity", "excess"), [("speed", 0.002), ("acceleration", 0.002), ("jerk", 0.02)]
)
def test_each_axis_limit_is_enforced_on_its_own(lift, axis, quantity, excess):
    name = f"{axis} {quantity}"
    limit = {f"max_{quantity}": check_named(lift.verification, name).value / (1 + excess)}
    crane = replace(SCALE, **{axis: replace(getattr(SCALE, axis), **limit)})
    assert failed(lift.trajectory, crane) == [name]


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


def test_limits_hold_between_samples_and_not_only_at_them():
    position = [(0, 2, 3.0), (0, 2, 3.05)]
    hop = Trajectory([0, 0.1], position, np.zeros((2, 3)), np.zeros((2, 3)))
    assert check_named(verify(hop, SCALE), "hoist speed").value == pytest.approx(0.5 * 15 / 8)


def test_a_trajectory_must_end_at_rest(lift):
    assert failed(lift.trajectory.between(0, 3)) == ["motion at the ends, as a share of the limits"]


@pytest.mark.parametrize(
    ("taken", "name"),
    [
        ([(10, 3, 3), (10, 3, 2), (20, 3, 2), (10, 3, 2)], None),
        ([(10, 3, 3), (10, 3, 2)], "distance from a waypoint"),
        ([(10, 3, 3), (20, 3, 2), (10, 3, 2)], "distance from the path"),
        ([(10, 3, 3), (10, 3, 2), (20, 3, 2)], "distance from the last waypoint"),
        ([(10, 3, 3), (10, 3, 2), (-340, 3, 2), (10, 3, 2)], "distance from the path"),
    ],
)
def test_every_leg_must_be_followed_in_order(taken, name):
    path = path_in_degrees((10, 3, 3), (10, 3, 2), (20, 3, 2), (10, 3, 2))
    names = [
        each
        for each in failed(slowly_through(path_in_degrees(*taken)), path=path)
        if "distance" in each
    ]
    assert name in names if name else not names


def test_a_plan_that_reverses_an_axis_names_the_operation():
    path = LiftPath([(0, 3, 3), (0, 3, 2)])
    trajectory = slowly_through(LiftPath([(0, 3, 3), (0, 3, 2.2), (0, 3, 2.8), (0, 3, 2)]))
    with pytest.raises(UnsafeError, match=r"operation 1 \(hoist\).*reversal") as raised:
        verified_plan(
            crane=SCALE,
            path=path,
            options=Options(),
            trajectory=trajectory,
            operations=[PlannedOperation("hoist", 0.0, 120.0, 0.0)],
        )
    assert raised.value.value > raised.value.bound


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


def test_a_waypoint_marked_stop_may_not_be_cruised_through():
    trajectory = slowly_through(LiftPath([(0, 3, 5), (0, 3, 3)]))
    path = LiftPath([(0, 3, 5), ((0, 3, 4), True), (0, 3, 3)])
    assert failed(trajectory, path=path) == ["speed at a stop, as a share of top speed"]


def test_calling_a_lift_a_stop_excuses_no_speed(lift):
    slower = replace(SCALE, hoist=replace(SCALE.hoist, max_speed=0.2))
    parts = {"path": lift.path, "options": lift.options, "operations": lift.operations}
    with pytest.raises(UnsafeError, match="hoist speed"):
        verified_plan(crane=slower, trajectory=lift.trajectory, stopped_at=3.0, **parts)


@pytest.mark.parametrize(("seconds", "slack"), [(0.8, True), (1.0, False)])
def test_a_hoist_that_outruns_gravity_slackens_its_rope(seconds, slack):
    # A step of 1 m peaks at 7.5 / seconds^2 m/s^2.
    crane = replace(SCALE, hoist=AxisLimits(9, 30, range=(0.3, 6.5)))
    drop = slowly_through(LiftPath([(0, 2, 2), (0, 2, 3)]), seconds)
    assert failed(drop, crane) == ["rope tension, as a share of the weight"] * slack


def test_a_hoist_that_could_outrun_gravity_is_planned_with_a_taut_rope():
    crane = replace(SCALE, hoist=AxisLimits(9, 30, range=(0.3, 6.5)))
    plan = quickest(LiftPath([(0, 2, 1), (0, 2, 6)]), crane)
    assert 0.7 * SCALE.gravity < densely(plan.trajectory, 2)[:, 2].max() < 0.81 * SCALE.gravity
