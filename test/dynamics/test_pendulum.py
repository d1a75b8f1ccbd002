import numpy as np
import pytest
from cranes import SITE
from scipy.special import ellipk

from crane_trajectory_planner import Trajectory
from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.dynamics.swing import link_swings, state_vector
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.state import CraneState, Swing

LEVEL_JIB = kinematics_of(SITE)
GRAVITY, ROPE = 9.81, 5.0
SINGLE, DOUBLE = (
    Pendulum(LEVEL_JIB, GRAVITY),
    Pendulum(LEVEL_JIB, GRAVITY, sling_length=2.0, mass_ratio=4.0),
)


def steady(duration, start=(0.0, 3.0, ROPE), velocity=(0.0, 0.0, 0.0)):
    time = np.linspace(0, duration, 2001)
    speeds = np.tile(velocity, (len(time), 1))
    return Trajectory(time, start + time[:, None] * speeds, speeds, 0 * speeds)


def test_a_wide_swing_has_the_period_of_the_elliptic_integral():
    angle = np.radians(40)
    period = 4 * np.sqrt(ROPE / GRAVITY) * ellipk(np.sin(angle / 2) ** 2)
    swing = np.transpose(replay(steady(period), SINGLE, (angle, 0, 0, 0)).swing())
    assert swing[-1] == pytest.approx([angle, 0, 0, 0], abs=1e-8)
    assert swing[1000, 0] == pytest.approx(-angle, abs=1e-8)


def test_a_conical_pendulum_keeps_its_angle():
    angle = np.radians(25)
    turning = np.sqrt(GRAVITY / (ROPE * np.cos(angle)))
    run = replay(steady(20), SINGLE, (angle, 0, 0, turning * np.sin(angle)))
    assert run.states[0] == pytest.approx(
        ROPE * np.sin(angle) * np.exp(1j * turning * run.time), abs=1e-6
    )


def test_a_steady_slew_leans_the_load_outwards():
    angle, radius = np.radians(10), 3.0
    turning = np.sqrt(GRAVITY * np.tan(angle) / (radius + ROPE * np.sin(angle)))
    swing = np.transpose(
        replay(steady(20, velocity=(turning, 0, 0)), SINGLE, (angle, 0, 0, 0)).swing()
    )
    assert np.abs(swing - [angle, 0, 0, 0]).max() < 1e-7


@pytest.mark.parametrize(("pendulum", "masses"), [(SINGLE, [1]), (DOUBLE, [1, 4])])
def test_energy_is_conserved_under_a_still_trolley(pendulum, masses):
    run = replay(steady(10), pendulum, (0.3, 0.1, -0.1, 0.3))
    energy = sum(
        mass * (GRAVITY * points[2:-2, 2] + np.sum(speed**2, axis=1) / 2)
        for mass, points in zip(masses, run.chain()[1:], strict=True)
        for speed in [
            (8 * (points[3:-1] - points[1:-3]) - points[4:] + points[:-4]) / (12 * run.time[1])
        ]
    )
    assert np.ptp(energy) < 1e-5


def test_slow_hoisting_multiplies_the_swing_by_the_length_ratio_to_three_quarters():
    run = replay(steady(150, (0, 3, 8.0), (0, 0, -0.04)), SINGLE, (0.01, 0, 0, 0))
    assert run.residual() == pytest.approx(0.01 * 4**0.75, rel=0.01)


@pytest.mark.parametrize(
    ("pendulum", "swing", "accuracy"),
    [(SINGLE, (0.3, 0.1, 0.2, 0.4), 1e-4), (DOUBLE, (0.01, 0.0, 0.005, 0.0), 0.01)],
)
def test_the_residual_is_the_largest_angle_that_the_free_swing_reaches(pendulum, swing, accuracy):
    run = replay(steady(120), pendulum, swing)
    pivot, *below = run.chain()
    angles = [
        np.arccos(-line[:, 2] / np.linalg.norm(line, axis=1)) for line in np.subtract(below, pivot)
    ]
    assert run.residual(0) == pytest.approx(np.max(angles), rel=accuracy)


def test_angles_and_rates_survive_the_way_to_a_state_and_back():
    swing = (Swing(0.2, -0.1, 0.05, 0.3), Swing(-0.1, 0.3, 0.2, -0.05))
    state = CraneState(np.array([2.0, 3, 4]), np.array([0.1, 0.2, 0.3]), swing=swing)
    assert np.array(link_swings(DOUBLE, state_vector(DOUBLE, state), state)) == pytest.approx(
        np.array(swing)
    )
