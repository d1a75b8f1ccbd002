"""The signs that are fitted to an iterate's control points."""

from itertools import product

import numpy as np

from crane_trajectory_planner.profiles.spline.constraints.one_way import sign_pattern


def signs_of(speeds, directions):
    return sign_pattern(np.array(speeds, float), np.ones(len(speeds)), directions)


def test_the_slower_point_at_a_reversal_is_free():
    assert signs_of([1, 1, 0.2, -1, -1], [1, -1]).tolist() == [1, 1, 0, -1, -1]
    assert signs_of([1, 1, 1, -0.2, -1], [1, -1]).tolist() == [1, 1, 1, 0, -1]


def test_runs_meet_halfway_through_a_standstill():
    assert signs_of([1, 0, 0, 0, 0, 0, -1], [1, -1]).tolist() == [1, 1, 1, 0, -1, -1, -1]


def test_a_small_extra_run_is_given_its_neighbours_direction():
    assert signs_of([1, -0.1, 1, 0.5, -1], [1, -1]).tolist() == [1, 1, 1, 0, -1]


def test_no_choice_for_the_free_points_adds_a_run():
    random = np.random.default_rng(0)
    for count in random.integers(1, 6, 200):
        signs = signs_of(random.normal(size=7), (-1) ** np.arange(count))
        free = np.flatnonzero(signs == 0)
        for choice in product((-1, 1), repeat=len(free)):
            signs[free] = choice
            # A motion that skips the first run has used it up.
            assert np.count_nonzero(np.diff([1, *signs])) < count
