from dataclasses import replace
from math import radians

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT, path_in_degrees
from lifts import quickest
from mujoco_crane import mujoco_replay

from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.site import Sector, Site
from crane_trajectory_planner.model.trajectory import Trajectory

TOLERANCE = radians(0.02)
SITE_LOAD = Load(mass=2000, hook_mass=300, sling_length=6)
CASES = {
    "reference lift, point load": (REFERENCE_LIFT, SCALE, Load()),
    "reference lift, slings": (REFERENCE_LIFT, SCALE, Load(mass=20, hook_mass=3, sling_length=0.6)),
    "site lift, point load": (SITE_LIFT, SITE, Load()),
    "site lift, slings": (SITE_LIFT, SITE, SITE_LOAD),
}


@pytest.mark.parametrize("case", CASES)
def test_mujoco_agrees_with_the_predicted_swing(case):
    path, crane, load = CASES[case]
    plan = quickest(path, crane, load=load)
    predicted = plan.verification
    swing, load_position = mujoco_replay(plan.trajectory, plan.crane, load)
    rope_difference = np.abs(swing - predicted.swing).max()
    apart = np.linalg.norm(load_position - predicted.load_position, axis=1)
    load_difference = np.max(apart / (plan.trajectory.position[:, 2] + load.sling_length))
    peak, rope, slung = np.degrees([np.abs(swing).max(), rope_difference, load_difference])
    print(f"\n{case}, in degrees: peak {peak:.2f}; differences: rope {rope:.1e}, load {slung:.1e}")
    assert np.abs(swing).max(axis=0).min() > 10 * TOLERANCE
    assert rope_difference <= TOLERANCE
    assert load_difference <= TOLERANCE


def test_mujoco_notices_slings_of_another_length():
    plan = quickest(SITE_LIFT, SITE, load=SITE_LOAD)
    swing, _ = mujoco_replay(plan.trajectory, SITE, replace(SITE_LOAD, sling_length=8))
    assert np.abs(swing - plan.verification.swing).max() > TOLERANCE


LONG_ROPE = path_in_degrees((0, 45, 50), (90, 45, 50))


def load_on_another_rope(plan, scale):
    """Replay with the rope `scale` times as long, and a minute's rest; give the load from above."""
    samples = plan.trajectory
    rest = np.arange(1, 61)
    time = np.concatenate([samples.time, samples.duration + rest])
    position, velocity, acceleration = (
        np.concatenate([each, np.tile(each[-1], (len(rest), 1))]) * [1, 1, scale]
        for each in (samples.position, samples.velocity, samples.acceleration)
    )
    load = replace(plan.options.load, sling_length=plan.options.load.sling_length * scale)
    _, places = mujoco_replay(Trajectory(time, position, velocity, acceleration), SITE, load)
    return places[:, 0] + 1j * places[:, 1]


@pytest.mark.parametrize("scale", [0.9, 1.1])
def test_the_load_keeps_to_its_corridor_at_the_ends_of_the_rope_tolerance(scale):
    plan = quickest(LONG_ROPE, SITE, rope_tolerance=0.1, corridor=0.5)
    load = load_on_another_rope(plan, scale)
    stray = np.abs(load - 45 * np.exp(1j * np.angle(load).clip(0, np.pi / 2))).max()
    print(f"\nrope x {scale}: {stray:.3f} m from the path")
    assert 0.3 < stray <= 0.5


@pytest.mark.parametrize("scale", [0.9, 1.1])
def test_the_load_keeps_out_of_a_zone_at_the_ends_of_the_rope_tolerance(scale):
    railway = Site((Sector("railway", (radians(10), radians(80)), 45.5),))
    load = load_on_another_rope(quickest(LONG_ROPE, SITE, rope_tolerance=0.1, site=railway), scale)
    gap = 45.5 - np.abs(load[np.abs(np.angle(load, deg=True) - 45) <= 35]).max()
    print(f"\nrope x {scale}: {gap:.3f} m from the zone")
    assert 0 <= gap < 0.2
