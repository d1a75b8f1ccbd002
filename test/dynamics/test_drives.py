"""The drives' response, and the dead band, against closed forms and a plain integration."""

import numpy as np
import pytest
from cranes import SCALE
from late_drives import DEAD_TIMES, LAGS, NONE, driven, late
from simulated import START, quintic_move, smooth_move

from crane_trajectory_planner.dynamics.dead_band import dead_banded
from crane_trajectory_planner.dynamics.drives import DriveModel, response_to
from crane_trajectory_planner.dynamics.resampling import sample_times
from crane_trajectory_planner.model.trajectory import Trajectory

CHANGE = (0.4, 1.0, -0.8)
DRIVES = {
    "both": (DEAD_TIMES, LAGS),
    "dead times": ((0.0, 0.1234, 2.0), NONE),
    "lags": (NONE, (2.0, 0.0, 0.003)),
    "a lag too short to resolve": (NONE, (1e-4, 1e-9, 0.0)),
}


def test_ideal_drives_give_the_command_itself():
    command = smooth_move(CHANGE, 8)
    assert response_to(command, SCALE) is command
    assert dead_banded(command, np.zeros(3)) is command


@pytest.mark.parametrize("move", [smooth_move, quintic_move])
@pytest.mark.parametrize("drives", DRIVES.values(), ids=DRIVES)
def test_the_response_solves_the_equation_until_it_has_died_out(move, drives):
    command, crane = move(CHANGE, 8), late(SCALE, *drives)
    response = response_to(command, crane)
    time, joints = driven(command, crane, longer=35)
    assert response(time) == pytest.approx(joints, abs=3e-7)
    assert np.array_equal(response.position[-1], command.position[-1])
    assert not response.velocity[-1].any()
    assert np.isin(command.time, response.time).all()


def test_a_ramp_is_followed_one_dead_time_and_one_lag_behind():
    speed, time = np.array([0.1, 0.2, 0.1]), np.linspace(0, 20, 201)
    command = Trajectory(time, START + np.outer(time, speed), [speed] * 201, np.zeros((201, 3)))
    since = np.maximum(time[:, None] - DEAD_TIMES, 0)
    exact = START + speed * (since + np.multiply(LAGS, np.expm1(-since / LAGS)))
    assert response_to(command, late(SCALE))(time) == pytest.approx(exact, abs=1e-12)


def test_samples_a_microsecond_apart_do_not_disturb_a_long_lag():
    whole = quintic_move(CHANGE, 8)
    time = np.array([0, 3, 3.000001, 3.000002, 8])
    command, crane = Trajectory(time, *whole.derivatives(time, 3)), late(SCALE, NONE, (2, 2, 2))
    probes = np.linspace(0, 20, 99)
    expected = response_to(whole, crane)(probes)
    assert response_to(command, crane)(probes) == pytest.approx(expected, abs=1e-6)


def test_a_knot_that_finds_no_room_is_enclosed_in_a_short_step():
    time = sample_times(np.array([0.0, 0.25]), np.array([0.05, 0.0504, 0.2499]))
    assert time == pytest.approx([0, 0.05, 0.051, 0.15, 0.249, 0.25])


def test_a_dead_band_loses_what_is_commanded_below_it():
    there, crane = smooth_move(CHANGE, 8), late(SCALE, dead_band=0.2)
    back = smooth_move(np.multiply(CHANGE, -0.5), 6, there.position[-1])
    command, drives = Trajectory.joined([there, back]), DriveModel.of(crane)
    time, joints = driven(command, crane, longer=3, step=0.0005)
    response = drives.response(dead_banded(command, drives.min_speed)).axes
    assert response(time) == pytest.approx(joints, abs=1e-4)
    assert (np.abs(response(9) - response_to(command, crane)(9)) > 0.01).all()
