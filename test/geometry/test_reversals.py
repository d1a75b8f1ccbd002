"""The runs of a sampled joint."""

import numpy as np
import pytest

from crane_trajectory_planner.geometry.reversals import runs_of


@pytest.mark.parametrize(
    ("positions", "runs"),
    [
        ([2], []),
        ([2, 2, 2.05, 2], []),
        ([0, 1, 1, 2], [(1, 0)]),
        ([0, 1, 0.95, 2, 1.95], [(1, 0)]),
        ([0, 0.05, -1, -0.5, -0.55, 1, 0], [(-1, 1), (1, 2), (-1, 5)]),
        ([0, 1, 0.94, 0.95, 0.88], [(1, 0), (-1, 1)]),
    ],
)
def test_a_run_counts_once_it_is_longer_than_the_hysteresis(positions, runs):
    assert runs_of(np.array(positions, float), 0.1) == runs
