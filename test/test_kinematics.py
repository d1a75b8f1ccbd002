import numpy as np
import pytest
from cranes import SITE
from luffing_crane import LUFFING

from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.kinematics import Kinematics, kinematics_of
from crane_trajectory_planner.model.state import CraneState

TROLLEY_JIB, LUFFING_JIB = kinematics_of(SITE), kinematics_of(LUFFING)
CHORDS = {
    "trolley": Leg(TROLLEY_JIB, np.array([0.2, 10, 5]), np.array([1.9, 25, 9]), cartesian=True),
    "luffing": Leg(LUFFING_JIB, np.array([0.2, 0.9, 5]), np.array([1.1, 0.6, 9]), cartesian=True),
}
for_each_kind = pytest.mark.parametrize("chord", CHORDS.values(), ids=CHORDS)


@for_each_kind
def test_a_cartesian_leg_is_straight_in_space(chord):
    points = chord.kinematics.hook(chord(np.linspace(0, 1, 9)))
    assert points == pytest.approx(np.linspace(points[0], points[-1], 9))


@for_each_kind
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_a_cartesian_legs_derivatives_match_differences(chord, order):
    difference = (chord(0.4 + 1e-6, order - 1) - chord(0.4 - 1e-6, order - 1)) / 2e-6
    assert chord(0.4, order) == pytest.approx(difference, rel=1e-5, abs=1e-6)


@for_each_kind
def test_the_pivots_velocity_and_acceleration_match_differences(chord):
    step, kinematics = 1e-4, chord.kinematics
    before, now, after = kinematics.pivot(chord([0.4 - step, 0.4, 0.4 + step]))
    motion = kinematics.pivot_motion(CraneState(chord(0.4), chord(0.4, 1), chord(0.4, 2)))
    assert motion.velocity == pytest.approx((after - before) / (2 * step), abs=1e-5)
    assert motion.acceleration == pytest.approx((after - 2 * now + before) / step**2, abs=1e-4)


@for_each_kind
def test_only_a_pivot_beyond_the_radius_is_moved_onto_it(chord):
    kinematics = chord.kinematics
    inner, outer = kinematics.radius(chord.ends)
    moved = kinematics.within_radius(chord.ends, (inner + outer) / 2)
    assert kinematics.radius(moved) == pytest.approx([inner, (inner + outer) / 2])
    assert np.array_equal(moved[:, [0, 2]], chord.ends[:, [0, 2]])


def test_the_general_straight_line_follows_a_quarter_turn_within_a_micrometre():
    ends, progress = np.array([[0, 60.0, 5], [np.pi / 2, 60, 9]]), np.linspace(0, 1, 101)
    points = TROLLEY_JIB.hook(Kinematics.straight_line(TROLLEY_JIB, *ends)(progress, 0))
    assert points == pytest.approx(np.linspace(points[0], points[-1], 101), abs=1e-6)


def test_the_trolley_jibs_closed_forms_are_the_general_ones():
    joints, changes = CHORDS["trolley"].ends, np.arange(12.0).reshape(2, 2, 3)
    instant = [(0.7, 0.05, -0.02), (20.0, -0.6, 0.3), (9, 0.4, 0.1)]
    for method, arguments in {
        "pivot_instant": [instant],
        "radius": [joints],
        "levers": [joints],
    }.items():
        general = getattr(Kinematics, method)(TROLLEY_JIB, *arguments)
        assert getattr(TROLLEY_JIB, method)(*arguments) == pytest.approx(general, abs=1e-12)
    general = Kinematics.pivot_with_changes(TROLLEY_JIB, joints, changes)
    for closed, each in zip(TROLLEY_JIB.pivot_with_changes(joints, changes), general, strict=True):
        assert closed == pytest.approx(each, abs=1e-12)
