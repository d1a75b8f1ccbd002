import random
import subprocess
import sys

import numpy as np
import pytest

from crane_trajectory_planner.cancellation import cancelable
from crane_trajectory_planner.errors import CanceledError
from crane_trajectory_planner.fronts import Front, choose, find_front, longest_duration
from crane_trajectory_planner.model.options import Options

EVOLUTIONARY = ["gde3", "nsga2"]
OPTIMIZERS = [*EVOLUTIONARY, "sweep"]


class PowerLaw:
    """Motions whose effort falls with the cube of the duration, infeasible inside `gap`."""

    budget = (12, 48)

    def __init__(self, gap=(0, 0)):
        self.gap, self.asked = gap, []

    def evaluate(self, durations):
        self.asked += durations.tolist()
        inside = (durations > self.gap[0]) & (durations < self.gap[1])
        return np.where(inside, np.nan, 100 / durations**3), np.where(inside, np.inf, -1.0)


def best_membership(lowest, highest):
    durations = np.linspace(lowest, highest, 100_000)
    return Front(durations, 100 / durations**3).membership.max()


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
@pytest.mark.parametrize("highest", [4.6, 10, 40])
def test_a_small_budget_finds_both_ends_and_the_best_membership(optimizer, highest):
    for seed in range(5):
        front = find_front(PowerLaw(), (4, highest), Options(optimizer=optimizer, seed=seed))
        assert (front.durations[0], front.durations[-1]) == (4, highest)
        assert np.all(np.diff(front.durations) > 0)
        assert np.all(np.diff(front.efforts) < 0)
        assert front.membership.max() > 0.98 * best_membership(4, highest)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
@pytest.mark.parametrize("gap", [(5, 7), (8, 11), (4, 11)])
def test_no_point_lies_in_a_gap(optimizer, gap):
    front = find_front(PowerLaw(gap), (4, 10), Options(optimizer=optimizer))
    assert front.durations[0] == 4
    assert not np.any((front.durations > gap[0]) & (front.durations < gap[1]))
    assert len(front.gaps)


def test_sweep_closes_in_on_the_edge_of_a_gap_at_the_slow_end():
    front = find_front(PowerLaw((8, 11)), (4, 10), Options(optimizer="sweep"))
    assert choose(front, "least-effort") == pytest.approx(8, rel=0.01)


@pytest.mark.parametrize("optimizer", EVOLUTIONARY)
def test_the_seed_alone_decides_the_front(optimizer, capsys):
    def durations(seed):
        options = Options(optimizer=optimizer, seed=seed)
        return find_front(PowerLaw(), (4, 10), options).durations.tolist()

    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    assert durations(3) == durations(3) != durations(4)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before  # noqa: NPY002
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("optimizer", EVOLUTIONARY)
@pytest.mark.parametrize(("population", "evaluations"), [(4, 4), (4, 40), (50, 10), (7, 100)])
def test_the_budget_holds_and_no_duration_is_asked_twice(optimizer, population, evaluations):
    motions = PowerLaw()
    options = Options(optimizer=optimizer, population=population, evaluations=evaluations)
    front = find_front(motions, (4, 10), options)
    assert evaluations / 2 < len(set(motions.asked)) == len(motions.asked) <= evaluations
    assert len(front.durations) <= population + 1


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_a_cancel_ends_the_search_within_a_generation(optimizer):
    motions = PowerLaw()
    with pytest.raises(CanceledError), cancelable(lambda: bool(motions.asked)):
        find_front(motions, (4, 10), Options(optimizer=optimizer))
    assert len(motions.asked) <= 12


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
@pytest.mark.parametrize("highest", [3, 4, 4 + 1e-9])
def test_a_front_of_one_point_can_be_chosen_from(optimizer, highest):
    front = find_front(PowerLaw(), (4, highest), Options(optimizer=optimizer))
    assert front.membership.tolist() == [1]
    assert {choose(front, each) for each in ("fastest", "balanced", "least-effort")} == {4}


def test_each_selection_takes_its_point_and_dominated_points_are_dropped():
    front = Front.among(np.array([3.0, 1, 2, 2.5, 4]), np.array([1.0, 9, 2, 3, 1]))
    assert front.membership == pytest.approx([0.5, (0.5 + 7 / 8) / 2, 0.5])
    assert [choose(front, each) for each in ("fastest", "balanced", "least-effort")] == [1, 2, 3]


@pytest.mark.parametrize(("mean_speed_time", "longest"), [(None, 15), (2, 11.5), (30, 30)])
def test_the_slow_end_always_lies_above_the_least_duration(mean_speed_time, longest):
    assert longest_duration(10, mean_speed_time) == pytest.approx(longest)


def test_sweep_does_not_load_pymoo():
    code = "import sys, crane_trajectory_planner.fronts.sweep; sys.exit('pymoo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
