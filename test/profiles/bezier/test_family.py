import pickle
from dataclasses import replace
from math import degrees, radians

import numpy as np
import pytest
from cranes import SCALE, SITE, path_in_degrees
from luffing_crane import LUFFING

from crane_trajectory_planner.cancellation import cancelable
from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import CanceledError, InfeasibleError, OptionError
from crane_trajectory_planner.fronts import choose, find_front
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.kinematics import horizontal, kinematics_of
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.profiles import motions_of
from crane_trajectory_planner.profiles.bezier import family
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.verification import verify


def operation_of(axis, start, end, crane=SCALE, **details):
    leg = Leg(kinematics_of(crane), *path_in_degrees(start, end).positions)
    details = {"rig": Rig(crane, Load()), "leg": leg, "max_residual": radians(0.005)} | details
    return Operation(axis=axis, **details)


HOIST = operation_of("hoist", (0, 2, 5), (0, 2, 4))
TROLLEY = operation_of("trolley", (0, 2, 5), (0, 2.5, 5))
SLEW = operation_of("slew", (50, 2.5, 5), (80, 2.5, 5))


def fastest(operation):
    motions = motions_of("bezier", operation)
    return motions.trajectory(motions.least_duration())


def assert_safe(trajectory, operation):
    rig = operation.rig
    verification = verify(trajectory, rig.crane, options=Options(load=rig.load))
    assert verification.failures == ()
    assert verification.residual_swing <= operation.max_residual


@pytest.mark.parametrize(
    ("operation", "published"),
    [(HOIST, (7.29, 1.64, 0.64, 0.58, 8.48)), (TROLLEY, (5.25, 1.72, 0.15, 0.78, 6.46))],
)
def test_the_papers_hoist_and_trolley_fronts_come_out(operation, published):
    motions = motions_of("bezier", operation)
    front = find_front(motions, (motions.least_duration(), 10), Options(profile="bezier"))
    found = (
        front.durations[0],
        *front.efforts[[0, -1]],
        front.membership.max(),
        choose(front, "balanced"),
    )
    assert found == pytest.approx(published, rel=0.01, abs=0.005)


def test_a_hoist_is_the_papers_polynomial():
    trajectory = motions_of("bezier", HOIST).trajectory(8.0)
    polynomial = np.polyval([-20, 70, -84, 35, 0, 0, 0, 0], trajectory.time / 8)
    assert trajectory.position[:, 2] == pytest.approx(5 - polynomial, abs=1e-12)


def test_a_trolley_is_corrected_where_its_swing_is_not_small():
    quick = replace(SCALE.trolley, max_speed=5, max_acceleration=5, max_jerk=None)
    wide = replace(SCALE.swing, max_radial=radians(12))
    operation = operation_of(
        "trolley", (0, 1, 5), (0, 7, 5), replace(SCALE, trolley=quick, swing=wide)
    )
    uncorrected = fastest(replace(operation, max_residual=radians(5)))
    assert degrees(replay(uncorrected, operation.rig.pendulum).residual()) > 0.02
    assert_safe(fastest(operation), operation)


@pytest.mark.parametrize("start", [-15, 165, 710])
def test_a_slew_is_the_same_at_any_angle(start):
    operation = operation_of("slew", (start, 2.5, 5), (start + 30, 2.5, 5))
    trajectory = fastest(operation)
    assert trajectory.duration == pytest.approx(fastest(SLEW).duration, rel=0.005)
    assert_safe(trajectory, operation)


@pytest.mark.parametrize("rope", [1, 100])
@pytest.mark.parametrize("metres", [1e-6, 1e-3])
@pytest.mark.parametrize("axis", ["slew", "trolley", "hoist"])
def test_tiny_moves_keep_the_limits_between_their_samples(axis, metres, rope):
    crane = replace(SITE, jib_height=110, hoist=replace(SITE.hoist, range=(1, 105)))
    start = np.array([300, 50, rope])
    change = {
        "slew": (degrees(metres / 50), 0, 0),
        "trolley": (0, metres, 0),
        "hoist": (0, 0, metres),
    }
    operation = operation_of(axis, start, start + change[axis], crane)
    assert_safe(fastest(operation), operation)


def test_a_short_hoist_leaves_no_swing_from_the_offset_that_rides_along():
    operation = operation_of("hoist", (0, 2, 5), (0.2, 2.007, 5.02))
    assert_safe(fastest(operation), operation)


@pytest.mark.parametrize(
    ("axis", "end"), [("trolley", (0, radians(35), 20)), ("slew", (40, radians(60), 20))]
)
def test_the_correction_stills_the_load_under_a_luffing_jib(axis, end):
    operation = operation_of(axis, (0, radians(60), 20), end, LUFFING)
    assert_safe(fastest(operation), operation)


def test_a_cartesian_leg_stays_straight():
    leg = Leg(
        kinematics_of(SCALE), *path_in_degrees((0, 2, 5), (0.2, 4, 5)).positions, cartesian=True
    )
    operation = replace(TROLLEY, leg=leg)
    trajectory = fastest(operation)
    track = horizontal(kinematics_of(SCALE).pivot(trajectory.position)) - 2
    assert np.abs((track / track[-1]).imag).max() < 1e-12
    assert_safe(trajectory, operation)


def test_slings_below_a_massless_hook_lengthen_the_pendulum():
    rig = Rig(SCALE, Load(sling_length=2))
    slung = operation_of("trolley", (0, 2, 3), (0, 2.5, 3), rig=rig)
    assert fastest(slung).duration == fastest(TROLLEY).duration


def test_deflection_and_load_radius_slow_the_motion_just_enough():
    run = replay(fastest(replace(TROLLEY, max_deflection=0.03)), TROLLEY.rig.pendulum)
    assert 0.0297 < np.abs(run.states[0]).max() <= 0.03
    run = replay(fastest(replace(SLEW, max_load_radius=2.51)), SLEW.rig.pendulum)
    assert (
        2.509
        < np.abs(horizontal(kinematics_of(SCALE).pivot(run.position)) + run.states[0]).max()
        <= 2.51
    )


def test_a_trolley_may_end_within_a_millimetre_of_the_greatest_load_radius():
    assert fastest(replace(TROLLEY, max_load_radius=2.5004)).duration == fastest(TROLLEY).duration


def test_a_back_off_widens_the_margins():
    first, backed_off = fastest(SLEW), fastest(replace(SLEW, back_off=2))
    assert backed_off.duration > first.duration
    assert (
        replay(backed_off, SLEW.rig.pendulum).residual()
        < replay(first, SLEW.rig.pendulum).residual() / 2
    )


def test_a_pickled_copy_and_a_fresh_one_give_the_same_motion():
    used = motions_of("bezier", SLEW)
    used.evaluate(np.array([30.0]))
    first = pickle.loads(pickle.dumps(used)).trajectory(8.0)
    assert np.array_equal(first.position, motions_of("bezier", SLEW).trajectory(8.0).position)
    assert_safe(first, SLEW)


def test_a_gap_too_narrow_for_the_grid_gets_a_motion_that_ends_early(monkeypatch):
    motions = motions_of("bezier", SLEW)
    assert motions.evaluate(np.array([9.0]))[1][0] <= 0
    failed = family.corrected(SLEW, np.array([3.0]))
    monkeypatch.setattr(family, "corrected", lambda *_: failed)
    trajectory = motions.trajectory(9.0)
    assert trajectory.duration == 9
    assert not trajectory.velocity[-2].any()
    assert_safe(trajectory, SLEW)


def test_a_cancel_interrupts_the_correction():
    with pytest.raises(CanceledError), cancelable(lambda: True):
        fastest(SLEW)


def test_too_short_a_duration_is_refused_with_the_limit():
    motions = motions_of("bezier", HOIST)
    assert motions.evaluate(np.array([0.01, 7.0, 7.3]))[1].clip(0).astype(bool).tolist() == [
        True,
        True,
        False,
    ]
    with pytest.raises(InfeasibleError, match=r"hoist speed is 0\.3125 m/s"):
        motions.trajectory(7.0)


@pytest.mark.parametrize(
    ("operation", "limit"),
    [
        (
            replace(
                HOIST,
                rig=Rig(
                    replace(SCALE, hoist=replace(SCALE.hoist, max_speed=1e-5, min_mean_speed=None)),
                    Load(),
                ),
            ),
            "hoist speed",
        ),
        (replace(SLEW, max_load_radius=2.4), "load radius"),
        (replace(TROLLEY, max_deflection=0.0), "deflection"),
    ],
)
def test_an_operation_without_a_feasible_duration_names_the_limit(operation, limit):
    with pytest.raises(InfeasibleError, match=limit):
        fastest(operation)


@pytest.mark.parametrize(
    "changes",
    [
        {"axis": "combined"},
        {"rope_tolerance": 0.1},
        {"initial_swing": (0.01, 0, 0, 0)},
        {"rig": Rig(SCALE, Load(mass=10, hook_mass=2, sling_length=1))},
    ],
)
def test_what_one_polynomial_cannot_do_points_to_the_spline_profile(changes):
    with pytest.raises(OptionError, match="use the spline profile"):
        motions_of("bezier", replace(TROLLEY, **changes))
