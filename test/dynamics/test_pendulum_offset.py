"""A rope that swings longer than the hoist says, while the hook hangs where it did."""

from dataclasses import replace
from math import degrees

import numpy as np
import pytest
from cranes import ELASTIC, SCALE, path_in_degrees
from logs import PATH, QUICK
from mujoco_crane import flexible_replay, mujoco_replay

from crane_trajectory_planner import InputError, Load, plan_lift, plan_stop, simulate, verify


@pytest.mark.parametrize("offset", [-0.2, 0.5])
@pytest.mark.parametrize("load", [Load(), Load(mass=5, hook_mass=1, sling_length=0.6)])
def test_a_plan_stills_the_true_pendulum_at_the_stated_height(offset, load):
    options = replace(QUICK, load=load, corridor=0.1)
    plan = plan_lift(PATH, replace(SCALE, pendulum_offset=offset), options)
    longer = replace(plan.trajectory, position=np.add(plan.trajectory.position, [0, 0, offset]))
    swing, place = mujoco_replay(longer, SCALE, load)

    assert plan.verification.swing == pytest.approx(swing, abs=1e-5)
    assert plan.verification.load_position == pytest.approx(np.add(place, [0, 0, offset]), abs=1e-4)
    assert degrees(simulate(plan, drive_lag=0).residual_swing) < 0.02
    assert plan_stop(plan, 3.0).verification.passed
    assert not verify(plan.trajectory, SCALE, options=options).passed


@pytest.mark.parametrize("sling_length", [0, 4])
def test_a_flexible_crane_has_the_offset_too(sling_length):
    crane, load = replace(ELASTIC, pendulum_offset=1.5), Load(mass=2000, sling_length=sling_length)
    plan = plan_lift(path_in_degrees((0, 40, 15), (10, 40, 15)), crane, replace(QUICK, load=load))
    lower = plan.verification.load_position - [0, 0, 1.5]
    assert flexible_replay(plan.trajectory, crane, load) == pytest.approx(lower, abs=0.004)


def test_an_offset_that_leaves_the_shortest_rope_no_length_is_refused():
    with pytest.raises(InputError, match=r"pendulum_offset must be -0\.25 to 6\.55 m, not -0\.4"):
        replace(SCALE, pendulum_offset=-0.4)
