"""The last-resort ramp."""

from dataclasses import replace

import numpy as np
import pytest
from cranes import SCALE, SITE

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.execution.lift.ramp import ramp_to_rest
from crane_trajectory_planner.model.options import Load

NO_JERK_LIMIT = replace(SCALE, trolley=replace(SCALE.trolley, max_jerk=None))
HERE = np.array([1.0, 4.0, 4.0])


def peaks(ramp, order):
    return np.abs(ramp(np.linspace(0, ramp.duration, 3000), order)).max(axis=0)


@pytest.mark.parametrize("crane", [SCALE, SITE, NO_JERK_LIMIT], ids=["scale", "site", "no jerk"])
def test_it_joins_any_state_keeps_the_limits_and_ends_exactly_at_rest(crane):
    rig, random = Rig(crane, Load()), np.random.default_rng(1)
    for _ in range(100):
        shares = random.choice([-1, 1e-4, 0.05, 1], (2, 3)) * random.choice([1, random.random()])
        velocity, acceleration = shares * [rig.max_speed, rig.max_acceleration]
        ramp = ramp_to_rest(HERE, velocity, acceleration, rig)
        assert ramp.velocity[0] == pytest.approx(velocity)
        assert ramp.acceleration[0] == pytest.approx(acceleration)
        assert not ramp.velocity[-1].any()
        assert not ramp.acceleration[-1].any()
        assert (peaks(ramp, 2) <= 1.001 * rig.max_acceleration).all()
        assert (peaks(ramp, 3) <= 1.01 * rig.max_jerk).all()


def test_from_just_over_the_speed_limit_it_only_brakes_and_nearly_as_hard_as_it_may():
    rig = Rig(SCALE, Load())
    ramp = ramp_to_rest(HERE, np.array([0, 1.01 * 0.25, 0]), np.zeros(3), rig)
    assert (np.diff(ramp.velocity[:, 1]) <= 1e-6).all()
    assert ramp.duration <= 1.05 * (1.01 * 0.25 / 0.2 + 0.2 / 0.8)
    assert (ramp.position[:, [0, 2]] == HERE[[0, 2]]).all()
