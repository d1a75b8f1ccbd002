import numpy as np
import pytest
from cranes import SCALE

from crane_trajectory_planner.fronts import Front
from crane_trajectory_planner.study.comparison import compare
from crane_trajectory_planner.study.metrics import hyperarea, spacing
from crane_trajectory_planner.study.published import RESULTS


@pytest.mark.parametrize(("axis", "optimizer"), RESULTS)
def test_the_published_fronts_reproduce(axis, optimizer):
    found, printed = compare(SCALE, axis, optimizer, (1, 2)), RESULTS[axis, optimizer]
    assert found.mean[:6] == pytest.approx(printed[:6], rel=0.01, abs=0.005)
    assert found.mean.chosen_effort == pytest.approx(printed.chosen_effort, abs=0.02)
    assert found.deviation.spacing > 0


def test_spacing_is_the_deviation_of_the_nearest_neighbours_distances():
    assert spacing(Front(np.array([1.0, 2, 3]), np.array([3.0, 2, 1]))) == 0
    uneven = Front(np.array([1.0, 2, 5]), np.array([4.0, 3, 1]))
    assert spacing(uneven) == pytest.approx(np.std([2, 2, 5], ddof=1))


def test_hyperarea_counts_only_what_lies_inside_the_reference_point():
    front = Front(np.array([0.5, 1, 3, 7]), np.array([9, 3, 1, 0.5]))
    assert hyperarea(front, (5, 4)) == pytest.approx((2 * 1 + 2 * 3) / 20)
