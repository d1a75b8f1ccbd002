"""MuJoCo's opinion of the flexible crane: on our own model of it, and on a richer one."""

from dataclasses import replace

import numpy as np
import pytest
from lifts import quickest
from mujoco_crane import flexible_replay
from mujoco_segmented_crane import SegmentedCrane

from benchmarks.cases import ELASTIC_LOAD, elastic_lift
from benchmarks.peers.structure import Structure
from crane_trajectory_planner import Load, Options, verify

ELASTIC, PATH = elastic_lift()
RIGID = replace(ELASTIC, flexibility=None)
LOAD, SLUNG = Load(mass=ELASTIC_LOAD), Load(mass=ELASTIC_LOAD, sling_length=5)
TOLERANCE = 0.005
# The crane that each case is planned for, and its options. All are replayed on the elastic crane.
CASES = {
    "elastic plan": (ELASTIC, {"load": LOAD}),
    "elastic plan, corridor": (ELASTIC, {"load": LOAD, "corridor": 1.0}),
    "elastic plan, slings": (ELASTIC, {"load": SLUNG}),
    "rigid plan": (RIGID, {"load": LOAD}),
    "rigid plan, slings": (RIGID, {"load": SLUNG}),
}


def distance_from_mujoco(trajectory, load, mujocos_crane=ELASTIC):
    predicted = verify(trajectory, ELASTIC, options=Options(load=load)).load_position
    replayed = flexible_replay(trajectory, mujocos_crane, load)
    return np.linalg.norm(replayed - predicted, axis=1).max()


@pytest.mark.parametrize("case", CASES)
def test_mujoco_agrees_with_the_predicted_position_of_the_load(case):
    crane, options = CASES[case]
    apart = distance_from_mujoco(quickest(PATH, crane, **options).trajectory, options["load"])
    print(f"\n{case}: the load is at most {1000 * apart:.2f} mm from MuJoCo's")
    assert apart <= TOLERANCE


@pytest.mark.parametrize("part", ["twist", "pitch"])
def test_mujoco_notices_a_frequency_that_is_a_tenth_lower(part):
    mode = getattr(ELASTIC.flexibility, part)
    softer = replace(ELASTIC.flexibility, **{part: replace(mode, frequency=0.9 * mode.frequency)})
    trajectory = quickest(PATH, RIGID, load=LOAD).trajectory
    assert distance_from_mujoco(trajectory, LOAD, replace(ELASTIC, flexibility=softer)) > TOLERANCE


@pytest.fixture(scope="module")
def segmented():
    return SegmentedCrane(ELASTIC, ELASTIC_LOAD, radius=PATH.positions[-1, 1])


def test_the_segmented_crane_has_the_same_first_frequencies_and_sag(segmented):
    end = PATH.positions[-1]
    pivot, _ = segmented.settle(end)
    expected = Structure.of(ELASTIC, ELASTIC_LOAD).pivot_at_rest(end)

    assert segmented.first_frequencies() == pytest.approx([0.2, 0.3], rel=1e-6)
    assert 52 - pivot[2] == pytest.approx(52 - expected[2], rel=0.01)


def test_on_the_segmented_crane_our_plan_leaves_a_fifth_of_the_rigid_plans_motion(segmented):
    elastic, rigid = (
        segmented.motion_left(quickest(PATH, crane, load=LOAD).trajectory)
        for crane in (ELASTIC, RIGID)
    )
    print(f"\nthe load moves by {elastic:.3f} m after our plan, {rigid:.3f} m after the rigid one")
    assert elastic <= rigid / 5
