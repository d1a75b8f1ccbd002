"""Rounded positions: rounding is no motion, and a true violation still fails."""

from math import degrees, radians

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE
from late_drives import late, swung
from logs import QUICK, short_plan
from simulated import quintic_move

from crane_trajectory_planner import Trajectory, plan_lift, verify

COUNTS = np.array([radians(0.01), 0.001, 0.001])
ROUNDINGS = {
    "six significant digits": (100, np.vectorize(lambda value: float(f"{value:.6g}"))),
    "the slew to 0.01 degrees": (50, lambda rows: counted(rows, [COUNTS[0], 1e-15, 1e-15])),
    "encoders": (50, lambda rows: counted(rows, COUNTS)),
    "noise": (100, lambda rows: rows + np.random.default_rng(1).normal(0, COUNTS / 2, rows.shape)),
}


def counted(rows, counts):
    return np.round(rows / counts) * counts


def positions(trajectory, rate, rounding, faster=1.0):
    time = np.arange(0, trajectory.duration + 1 / rate, 1 / rate)
    return Trajectory.fitted(time / faster, rounding(trajectory(time)))


def failed(verification):
    return {check.name for check in verification.failures}


@pytest.fixture(scope="module")
def plan():
    return plan_lift(REFERENCE_LIFT, SCALE, QUICK)


@pytest.mark.parametrize("form", ROUNDINGS)
def test_our_own_plan_passes_and_the_verdict_says_what_it_assumed(plan, form):
    given = positions(plan.trajectory, *ROUNDINGS[form])
    verification = verify(given, SCALE, plan.path)
    assert verification.failures == ()
    assert (
        "smoothed by a least-squares spline, taking it that the slew" in verification.unchecked[1]
    )
    assert verification.swing.shape == (len(given.time), 2)


@pytest.mark.parametrize("form", ROUNDINGS)
def test_the_same_plan_fails_when_it_runs_three_percent_too_fast(plan, form):
    verification = verify(positions(plan.trajectory, *ROUNDINGS[form], faster=1.03), SCALE)
    assert {"slew speed", "hoist speed"} <= failed(verification)


def test_commands_for_late_drives_pass_too():
    crane = late(SCALE)
    assert verify(positions(short_plan(crane).trajectory, *ROUNDINGS["encoders"]), crane).passed


def test_a_jolt_that_stands_out_from_the_noise_fails(plan):
    given = positions(plan.trajectory, *ROUNDINGS["encoders"])
    jolted = given.position + np.outer(given.time > 20, [0, 0.02, 0])
    assert "trolley acceleration" in failed(verify(Trajectory.fitted(given.time, jolted), SCALE))


def test_an_excess_within_the_noise_passes_and_is_listed(plan):
    coarse = positions(plan.trajectory, 10, lambda rows: counted(rows, COUNTS))
    verification = verify(coarse, SCALE)
    assert verification.passed
    assert verification.residual_swing > SCALE.swing.max_residual
    assert verification.unchecked[2].startswith("residual swing: it reads 0.01")
    assert verification.within_noise == ("residual swing",)


def test_uneven_rows_that_repeat_a_reading_leave_the_swing_of_the_true_motion():
    move, random = quintic_move((0, 0.3, 0), 2.5, (0, 1, 0.5)), np.random.default_rng(3)
    time = np.append(0, random.uniform(0.001, 0.014, 550).cumsum())
    even = np.linspace(0, time[-1], 2000)
    true = swung(even, move(even), SCALE)[1][even > 2.5].max()
    verification = verify(Trajectory.fitted(time, move(time // 0.02 * 0.02).round(6)), SCALE)
    assert degrees(verification.residual_swing) == pytest.approx(true, abs=0.15)
    assert "residual swing" in failed(verification)
    assert "stale reading" in verification.unchecked[1]


def test_a_gap_is_listed_and_a_move_that_is_lost_in_one_fails(plan):
    given = positions(plan.trajectory, *ROUNDINGS["six significant digits"])

    def without(start, end):
        kept = (given.time < start) | (given.time > end)
        return verify(Trajectory.fitted(given.time[kept], given.position[kept]), SCALE)

    assert any("gaps of the readings" in each for each in without(2, 2.5).unchecked)
    assert not without(5, 15).passed


TEN_HERTZ, HUNDRED_HERTZ = np.arange(0, 20, 0.1), np.arange(0, 20, 0.01)


@pytest.mark.parametrize(
    ("time", "rope"),
    [
        (TEN_HERTZ, np.clip(0.15 * (TEN_HERTZ - 5), 0, 1.5)),
        (HUNDRED_HERTZ, 0.015 * (HUNDRED_HERTZ > 5)),
        (TEN_HERTZ, 0.03 * np.sin(8 * np.pi * TEN_HERTZ)),
        (TEN_HERTZ, 0.01 * np.sin(6 * np.pi * TEN_HERTZ)),
        (HUNDRED_HERTZ, 1 - np.cos(np.pi / 20 * (HUNDRED_HERTZ // 0.2 * 0.2))),
    ],
    ids=["step in speed", "jump", "large vibration", "small vibration", "staircase"],
)
def test_exact_motion_that_resembles_rounding_or_noise_still_fails(time, rope):
    rows = np.column_stack(np.broadcast_arrays(0, 2, 3 + rope)).round(9)
    assert "hoist acceleration" in failed(verify(Trajectory.fitted(time, rows), SCALE))
