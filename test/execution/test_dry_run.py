import math
from functools import cache

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT, path_in_degrees

from benchmarks.damping_cases import NOISE, Mix, broken_limits, overtime, rms_while_held
from crane_trajectory_planner import Load, Options, plan_lift, simulate
from crane_trajectory_planner.errors import OptionError

LIFTS = {
    "reference": (REFERENCE_LIFT, SCALE),
    "site": (SITE_LIFT, SITE),
    "short": (path_in_degrees((0, 2, 3), (20, 2, 3), (20, 2.5, 3)), SCALE),
    "target": (path_in_degrees((130, 46, 31)), SITE),
}
PANEL = Load(mass=2000, area=4)


@cache
def planned(lift, **options):
    return plan_lift(*LIFTS[lift], Options(optimizer="sweep", select="fastest", **options))


@pytest.mark.parametrize("swing", [None, (0.01, -0.01)])
def test_a_perfect_crane_does_what_was_verified(swing):
    plan = planned("short", initial_swing=swing)
    run = simulate(plan, drive_lag=0)
    assert (run.trajectory.time == plan.trajectory.time).all()
    assert run.trajectory.position == pytest.approx(plan.trajectory.position, abs=1e-9)
    assert run.swing == pytest.approx(plan.verification.swing, abs=1e-6)
    assert run.load_position == pytest.approx(plan.verification.load_position, abs=1e-5)
    assert run.residual_swing == pytest.approx(plan.verification.residual_swing, abs=1e-6)
    assert (run.max_correction, run.estimated_rope_error, run.fault) == (0, None, None)


def test_the_trajectory_lags_its_command_and_runs_until_the_axes_rest():
    run = simulate(planned("short"), drive_lag=0.3, damping=True, rope_error=0.1)
    axes = run.trajectory
    assert np.diff(axes.time).max() <= 0.1
    assert run.command(axes.time) - axes.position == pytest.approx(0.3 * axes.velocity, abs=1e-6)
    assert np.abs(axes.velocity[-2]).max() < 1e-6
    assert not axes.velocity[-1].any()


@pytest.mark.parametrize("error", [0.15, -0.15])
@pytest.mark.parametrize("lift", ["reference", "site"])
def test_damping_removes_the_swing_of_a_wrong_rope(lift, error):
    plan = planned(lift)
    free, damped = (simulate(plan, rope_error=error, damping=on) for on in (False, True))
    assert damped.residual_swing < math.radians(0.1) < free.residual_swing / 3
    assert overtime(plan, damped) <= 3
    assert damped.target_error < 0.01
    assert damped.estimated_rope_error == pytest.approx(error, abs=0.005)
    assert broken_limits(plan, damped.command) == []


@pytest.mark.parametrize(("mass", "hook", "slings"), [(1, 2, 1.0), (2, 1, 0.5), (10, 0.5, 0.3)])
def test_damping_calms_double_pendulums(mass, hook, slings):
    plan = planned("short", load=Load(mass=mass, hook_mass=hook, sling_length=slings))
    free, damped = (simulate(plan, rope_error=-0.15, damping=on) for on in (False, True))
    assert damped.residual_swing < math.radians(0.1) < free.residual_swing
    assert damped.fault is None


def test_damping_halves_the_swing_in_gusts():
    plan = planned("site", load=PANEL, wind=10.0)
    free, damped = (simulate(plan, damping=on, hold=300) for on in (False, True))
    assert rms_while_held(plan, damped) < rms_while_held(plan, free) / 2
    assert broken_limits(plan, damped.command) == []
    assert (damped.wind, damped.fault) == (10, None)
    assert damped.target_error < 0.01


def test_the_lean_is_the_mean_winds():
    run = simulate(planned("target", load=PANEL), wind=10, hold=1)
    lean = complex(*run.lean[0]) * np.exp(1j * math.radians(130))
    assert lean == pytest.approx(0.5 * 1.225 * 1.2 * 4 * 10**2 / (2000 * 9.81), rel=1e-3)


@pytest.mark.parametrize(
    ("lift", "seed"), [*(("site", n) for n in range(3)), *(("reference", n) for n in range(3, 9))]
)
def test_within_the_margins_damping_keeps_the_limits_and_does_no_harm(lift, seed):
    plan = planned(lift)
    free, damped = (Mix.within_margins(seed).run(plan, damping=on) for on in (False, True))
    assert broken_limits(plan, damped.command) == []
    assert damped.fault is None
    assert damped.residual_swing < min(free.residual_swing + NOISE, math.radians(0.1))
    assert damped.rms_swing < free.rms_swing + NOISE


def test_a_sensor_that_is_too_late_is_a_fault_and_moves_nothing():
    run = simulate(planned("short"), damping=True, sensor_delay=2, rope_error=0.1)
    assert "sensor" in run.fault
    assert run.max_correction == 0


def test_a_seed_repeats_a_run():
    plan = planned("short", load=Load(mass=20, area=0.1))
    first, again, other = (simulate(plan, wind=5, damping=True, seed=n) for n in (4, 4, 5))
    assert np.array_equal(first.swing, again.swing)
    assert first.rms_swing != other.rms_swing


def test_a_plan_that_moves_nothing_is_simulated():
    run = simulate(planned("target"), damping=True, drive_lag=0)
    assert (run.trajectory.duration, run.residual_swing, run.rms_swing) == (0, 0, 0)


@pytest.mark.parametrize(
    "bad",
    [
        {"rope_error": 15},
        {"rope_error": "long"},
        {"wind": -1},
        {"wind": math.nan},
        {"damping": "no"},
        {"seed": -1},
        {"seed": 1.5},
        {"drive_lag": -0.1},
        {"sensor_noise": 0.05},
        {"sensor_delay": math.inf},
        {"hold": -1},
    ],
    ids=str,
)
def test_a_bad_value_is_refused_by_name(bad):
    with pytest.raises(OptionError, match=next(iter(bad))):
        simulate(planned("short"), **bad)


@pytest.mark.parametrize("load", [Load(area=4), Load(mass=2000)], ids=["no mass", "no area"])
def test_a_wind_needs_the_loads_mass_and_area(load):
    with pytest.raises(OptionError, match="load_mass" if load.area else "load_area"):
        simulate(planned("target", load=load), wind=10)
