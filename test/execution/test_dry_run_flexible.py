"""What `simulate` tells of a crane that flexes."""

import numpy as np
import pytest
from cranes import path_in_degrees
from lifts import check_named, quickest

from crane_trajectory_planner import Load, read_crane, simulate
from crane_trajectory_planner.dynamics.wind import Wind
from crane_trajectory_planner.execution.dry_run import simulate_with
from crane_trajectory_planner.model.plan import RESIDUAL_OF_JIB, RESIDUAL_OF_LOAD
from crane_trajectory_planner.simulation.sensor import SwingSensor

ELASTIC = read_crane("site-crane-elastic")
SLEW = path_in_degrees((0, 40, 20), (8, 40, 20))


@pytest.mark.parametrize("slings", [0, 4])
def test_a_perfect_crane_flexes_and_goes_on_moving_as_verified(slings):
    plan = quickest(SLEW, ELASTIC, load=Load(mass=2000, sling_length=slings))
    run, found = simulate(plan, drive_lag=0), plan.verification
    assert run.flex == pytest.approx(found.flex, abs=1e-5)
    assert run.after_rest.load == pytest.approx(
        check_named(found, RESIDUAL_OF_LOAD).value, abs=1e-4
    )
    assert run.after_rest.jib == pytest.approx(check_named(found, RESIDUAL_OF_JIB).value, abs=1e-4)


def test_the_motion_after_the_end_reaches_its_stated_amplitudes():
    run = simulate(quickest(SLEW, ELASTIC, load=Load(mass=2000)), frequency_error=-0.2)
    after = run.after_rest
    assert (run.frequency_error, after.time[0]) == (-0.2, run.trajectory.duration)
    assert after.flex[0] == pytest.approx(run.flex[-1])
    assert after.jib > 0.05
    assert after.load_distance.max() == pytest.approx(after.load, rel=0.03)
    assert after.jib_distance.max() == pytest.approx(after.jib, rel=0.03)


def test_a_steady_wind_deflects_the_crane_and_leaves_it_still():
    plan = quickest(path_in_degrees((60, 40, 20)), ELASTIC, load=Load(mass=2000, area=10))
    steady = Wind(10.0, turbulence=(0, 0))
    run = simulate_with(
        plan, SwingSensor(), steady, rope_error=0, damping=False, drive_lag=0, hold=2
    )
    assert 40 * abs(run.flex[-1, 0]) > 0.02
    assert np.allclose(run.after_rest.flex, run.flex[-1], atol=1e-4)
    assert max(run.after_rest.load, run.after_rest.jib) < 1e-3
