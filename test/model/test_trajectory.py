import numpy as np
import pytest

from crane_trajectory_planner import Trajectory

RANDOM = np.random.default_rng(1)
ANY = Trajectory(np.array([0, 0.4, 0.5, 1.3, 2]), *RANDOM.normal(size=(3, 5, 3)))


@pytest.mark.parametrize("order", range(7))
@pytest.mark.parametrize("trajectory", [ANY, Trajectory.at_rest((1, 2, 3))])
def test_one_time_and_many_give_what_the_scipy_pieces_give(trajectory, order):
    times = np.array([[-1, 0, 0.2, 0.4], [0.45, 1.9, 2, 5]])
    expected = trajectory.pieces(times.clip(0, trajectory.duration), order)
    assert trajectory(times, order) == pytest.approx(expected, rel=1e-9, abs=1e-9)
    for time, row in zip(times.ravel(), expected.reshape(-1, 3), strict=True):
        assert trajectory(time, order) == pytest.approx(row, rel=1e-9, abs=1e-9)


def test_a_part_keeps_the_samples_that_it_shares_exactly():
    assert ANY.between(0.0, 1.3).shared_samples(ANY) == 4
    assert ANY.between(0.0, 1.0).shared_samples(ANY) == 3
    assert ANY.between(0.7, 0.7).position == pytest.approx(ANY([0.7]))


def test_the_effort_is_the_integral_of_the_squared_accelerations():
    limits, middles = np.array([0.5, 2, 3]), (np.arange(200_000) + 0.5) * 1e-5
    expected = ((ANY(middles, 2) / limits) ** 2).sum() * 1e-5
    assert ANY.effort(limits) == pytest.approx(expected, rel=1e-6)
