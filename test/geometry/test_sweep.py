import numpy as np
import pytest

from crane_trajectory_planner.geometry.gap_search import ACCURACY, Obstacle
from crane_trajectory_planner.geometry.solids import CONTACT
from crane_trajectory_planner.geometry.sweep import Sweep
from crane_trajectory_planner.model.site import Box, Cylinder


def line_through(places, top=30.0, radius=0.0, smooth=False):
    """A vertical line from `top` down to each of `places` in turn."""
    lower = np.array(places, float)
    upper = lower * [1, 1, 0] + [0, 0, top]
    corners = np.stack([upper, lower], axis=1)[:, None]
    return Sweep.through(np.arange(len(lower)), corners, radius=radius, smooth=smooth)


@pytest.mark.parametrize("thickness", [0.05, 0.005, 1e-6])
def test_no_wire_is_thin_enough_to_slip_between_two_poses(thickness):
    wire = Obstacle.of(Box("wire", (0.123, 0, 17.77), (thickness, 50, thickness), 0.3))
    gap = line_through([[-3, 0, 0], [4, 0, 0]]).least_gap(wire, limit=-CONTACT)
    assert gap.distance < -CONTACT
    assert gap.time == pytest.approx(3.123 / 7, abs=0.01)


def test_a_line_that_passes_above_a_wire_clears_it():
    wire = Obstacle.of(Box("wire", (0, 0, 10), (0.005, 50, 0.005)))
    gap = line_through([[-3, 0, 10.0125], [4, 0, 10.0125]]).least_gap(wire, limit=0.0)
    assert gap.distance == pytest.approx(0.01, abs=ACCURACY)


def test_the_gap_is_measured_on_the_curve_between_poses_and_not_on_its_chords():
    turn = np.radians(np.arange(-35, 40, 10))
    arc = np.column_stack([50 * np.cos(turn), 50 * np.sin(turn), 0 * turn])
    pole = Obstacle.of(Cylinder("pole", (52, 0), 1, 40))
    gap = line_through(arc, radius=0.25, smooth=True).least_gap(pole, limit=0.0)
    assert gap.distance == pytest.approx(0.75, abs=2 * ACCURACY)


def test_a_solid_beyond_the_ceiling_has_no_figure():
    pole, sweep = (
        Obstacle.of(Cylinder("pole", (0, 9), 1, 40)),
        line_through([[-3, 0, 0], [4, 0, 0]]),
    )
    assert sweep.least_gap(pole, limit=0.0, ceiling=7.0) is None
    assert sweep.least_gap(pole, limit=0.0, ceiling=9.0).distance == pytest.approx(8, abs=ACCURACY)


def test_a_pose_that_is_not_a_number_is_refused():
    with pytest.raises(ValueError, match="not finite"):
        line_through([[0, 0, 0], [1, np.nan, 0]])
