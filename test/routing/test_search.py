from itertools import product

import numpy as np
import pytest

from crane_trajectory_planner.routing.search import Grid, quickest_way

SIZE, LONGEST = 12, 15


def flat_grid():
    joints = np.zeros((SIZE, SIZE, 3))
    joints[..., :2] = np.stack(np.mgrid[:SIZE, :SIZE], axis=-1)
    return Grid(joints, (1, 2), (10, 8), 1.0)


def fewest_steps(longest, start, goal):
    """A plain breadth-first search with the rope as a third axis."""
    front, seen = {start}, {start}
    for steps in range(200):
        if goal in front:
            return steps
        moved = {
            tuple(np.add(node, move)) for node in front for move in product((-1, 0, 1), repeat=3)
        }
        inside = {each for each in moved - seen if min(each) >= 0 and max(each[:2]) < SIZE}
        front = {each for each in inside if each[2] <= longest[each[:2]]}
        seen |= front
    return None


@pytest.mark.parametrize("seed", range(8))
def test_the_way_is_as_quick_as_a_search_in_all_three_axes_finds(seed):
    grid, random = flat_grid(), np.random.default_rng(seed)
    longest = random.choice([-1, 2, 8, 12, LONGEST], (4, 4)).repeat(3, 0).repeat(3, 1).astype(float)
    longest[grid.start] = longest[grid.goal] = LONGEST
    steps = fewest_steps(longest, (*grid.start, LONGEST), (*grid.goal, LONGEST))

    way = quickest_way(grid, longest, (LONGEST, LONGEST, 0), 1.0)

    assert (way is None) == (steps is None)
    if steps:
        corners = np.vstack([[*grid.start, LONGEST], way, [*grid.goal, LONGEST]])
        assert np.abs(np.diff(corners, axis=0)).max(axis=1).sum() == pytest.approx(steps)
        assert (way[:, 2] <= longest[tuple(way[:, :2].astype(int).T)] + 1e-9).all()
