import numpy as np
import pytest
from cranes import SITE

from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.kinematics import Kinematics, kinematics_of

CHORD = Leg(
    kinematics_of(SITE), np.array([0.2, 10.0, 5.0]), np.array([1.9, 25.0, 9.0]), cartesian=True
)


def test_a_cartesian_leg_is_straight_in_space():
    points = CHORD.kinematics.hook(CHORD(np.linspace(0, 1, 9)))
    assert points == pytest.approx(np.linspace(points[0], points[-1], 9))


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_a_cartesian_legs_derivatives_match_differences(order):
    difference = (CHORD(0.4 + 1e-6, order - 1) - CHORD(0.4 - 1e-6, order - 1)) / 2e-6
    assert CHORD(0.4, order) == pytest.approx(difference, rel=1e-5, abs=1e-6)


def test_the_closed_form_of_the_pivot_at_one_instant_is_the_general_one():
    kinematics, joints = kinematics_of(SITE), [(0.7, 0.05, -0.02), (20.0, -0.6, 0.3), (9, 0.4, 0.1)]
    general = Kinematics.pivot_instant(kinematics, joints)
    assert kinematics.pivot_instant(joints) == pytest.approx(general, abs=1e-12)
