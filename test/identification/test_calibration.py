from dataclasses import replace

import numpy as np
import pytest
from cranes import ELASTIC, SCALE, SITE
from late_drives import DEAD_TIMES, LAGS, late
from logs import ANGLES, COMMANDED, as_log, logged, short_plan

from benchmarks import calibration as benchmark
from benchmarks.logged_cranes import gentle_plans, motion_left, seeded_site
from crane_trajectory_planner import InputError, Load, simulate
from crane_trajectory_planner.identification.calibration import calibrated
from crane_trajectory_planner.identification.parameters import with_values
from crane_trajectory_planner.model.log import COMMANDS, SWING

TRUE = replace(late(SCALE), pendulum_offset=0.2)


def on_the_true_crane():
    return logged(replace(short_plan(), crane=TRUE))


def calibration(rows, crane=SCALE, without=()):
    return calibrated([as_log(rows, without)], crane, Load())


def test_drives_length_and_sensor_are_found_and_no_limit_changes():
    rows = on_the_true_crane()
    rows[:, ANGLES] += [0.005, -0.003]
    result = calibration(rows)
    found, crane = {each.name: each for each in result.estimates}, result.crane
    truths = {"pendulum_offset": 0.2, "sensor delay": 0.1, "radial sensor bias": 0.005}

    assert [axis.dead_time for axis in crane.axes] == pytest.approx(DEAD_TIMES, abs=0.002)
    assert [axis.lag for axis in crane.axes] == pytest.approx(LAGS, abs=0.002)
    assert all(abs(found[name].value - x) < found[name].uncertainty for name, x in truths.items())
    assert replace(late(crane), pendulum_offset=0.2) == TRUE
    assert all(each.after < each.before / 2 for each in result.fits)
    residuals = [
        simulate(replace(short_plan(each), crane=TRUE)).residual_swing for each in (SCALE, crane)
    ]
    assert residuals[1] < residuals[0] / 10


def test_a_crane_in_mujoco_is_found_within_the_stated_uncertainty_and_then_left_still():
    site = seeded_site(5)
    result = benchmark.calibrated(site, benchmark.logs_of(site))
    error, uncertainty = benchmark.errors(site, result)[:5].T
    twist = next(each for each in result.estimates if each.name.endswith("twist.frequency"))
    before, after = (gentle_plans(each)[0] for each in (site, replace(site, stated=result.crane)))

    assert np.all(error < np.minimum(uncertainty, [2, 1, 20, 20, 20]))
    assert result.crane.flexibility.tolerance >= twist.uncertainty / twist.value
    assert max(motion_left(after, site)) < 0.05 < max(motion_left(before, site))


def test_what_was_not_logged_stays_and_is_listed():
    stated = replace(late(SCALE, (0.5,) * 3), pendulum_offset=0.1)
    drives = calibration(on_the_true_crane(), stated, without=(*SWING, COMMANDS[2]))
    assert (drives.crane.pendulum_offset, drives.crane.hoist) == (0.1, stated.hoist)
    assert drives.unchanged[0] == "hoist.dead_time and hoist.lag: its command was not logged"
    assert drives.unchanged[1].endswith("no swing was logged")
    with pytest.raises(InputError, match="tell nothing of the crane"):
        calibration(on_the_true_crane(), without=SWING + COMMANDS)


def test_a_mode_that_no_lift_excites_keeps_its_frequency_and_its_tolerance():
    site = seeded_site(1)
    stated = with_values(site.stated, {"flexibility.tolerance": 0.1})
    trolley_move = benchmark.recorded(gentle_plans(site)[1].trajectory, site, 35.0)
    result = calibrated([as_log(trolley_move)], stated, site.load)
    assert result.crane.flexibility.twist == stated.flexibility.twist
    assert result.crane.flexibility.tolerance == 0.1
    assert any("twist.frequency and its damping" in each for each in result.unchanged)


def test_a_length_that_is_off_in_proportion_is_warned_of():
    plan = short_plan()
    shifted = replace(plan.trajectory, position=np.add(plan.trajectory.position, [0, 0, -1.5]))
    logs = [logged(each, rope_error=0.1) for each in (plan, replace(plan, trajectory=shifted))]
    result = calibrated([as_log(each) for each in logs], SCALE, Load())
    assert "the pendulum grows by 1.1 m for each metre of rope" in result.notes[0]


def test_a_crane_at_rest_is_refused():
    rows = logged()
    rows[:, 1:7] = rows[0, 1:7]
    with pytest.raises(InputError, match="at rest"):
        calibration(rows)


@pytest.mark.parametrize("crane", [SITE, replace(ELASTIC, flexibility=None, hook_mass=0.0)])
def test_another_crane_s_log_is_refused(crane):
    with pytest.raises(InputError, match=r"does not fit crane.*another crane"):
        calibration(logged(), crane)


def test_the_log_of_a_much_stiffer_crane_of_the_same_size_is_refused():
    site = seeded_site(4)
    stiffer = with_values(
        site.true, {"flexibility.twist.frequency": 0.8, "flexibility.twist.inertia": 3e6}
    )
    rows = benchmark.recorded(gentle_plans(site)[0].trajectory, replace(site, true=stiffer), 35.0)
    with pytest.raises(InputError, match="of this crane"):
        calibrated([as_log(rows)], site.stated, site.load)


@pytest.mark.parametrize(
    ("columns", "factor", "message"),
    [
        (7, -1, "wrong sign for the radial angle"),
        (8, -1, "wrong sign for the tangential angle.*or the slew counts clockwise"),
        (ANGLES, 57.3, "if it is in degrees"),
        (ANGLES, 0, "check that the swing sensor works"),
        (COMMANDED, -1, "no dead time and lag explain"),
    ],
)
def test_a_wrong_sign_or_unit_is_refused(columns, factor, message):
    rows = logged()
    rows[:, columns] *= factor
    with pytest.raises(InputError, match=message):
        calibration(rows)


def test_joints_that_are_read_four_times_a_second_give_the_same_delay():
    rows = on_the_true_crane()
    rows[:, 1:4] = rows[np.arange(len(rows)) // 5 * 5, 1:4]
    delays = [each for each in calibration(rows, without=SWING).estimates if "+" in each.name]
    assert delays
    assert all(abs(each.value - 0.4) < min(each.uncertainty, 0.02) for each in delays)


@pytest.mark.parametrize("count", [2, 5, 33])
def test_a_very_short_log_is_refused(count):
    with pytest.raises(InputError, match="tell nothing"):
        calibration(on_the_true_crane()[120 : 120 + count])


def test_an_axis_that_leads_its_command_is_refused():
    rows = on_the_true_crane()[:, [0, 4, 5, 6, 1, 2, 3, 7, 8]]
    with pytest.raises(InputError, match=r"before its command|no dead time and lag explain"):
        calibration(rows, without=SWING)
