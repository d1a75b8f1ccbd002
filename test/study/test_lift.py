from math import degrees

import pytest
from cranes import SCALE
from luffing_crane import LUFFING

from crane_trajectory_planner import InputError
from crane_trajectory_planner.study import published
from crane_trajectory_planner.study.history import history_of
from crane_trajectory_planner.study.lift import compare_slew, published_slews, recompute
from crane_trajectory_planner.study.printed import PrintedMove


@pytest.mark.parametrize("number", [1, 4, 5, 6, 9])
def test_five_operations_reproduce(number):
    operation = recompute(SCALE, number, [1])
    assert operation.chosen[0] == pytest.approx(operation.published[0], rel=0.01)
    assert operation.chosen[1] == pytest.approx(operation.published[1], abs=0.02)
    assert operation.reproduces


@pytest.mark.parametrize("number", [2, 3, 7])
def test_three_operations_match_only_in_their_effort_at_the_published_time(number):
    operation = recompute(SCALE, number, [1])
    assert operation.effort_at_published_time == pytest.approx(operation.published[1], abs=0.01)
    assert not operation.reproduces


def test_the_long_slew_breaks_the_papers_own_swing_limit_at_any_duration():
    operation = recompute(SCALE, 8, [1])
    assert operation.chosen is None
    assert degrees(operation.radial_at_published_time) == pytest.approx(21, abs=0.5)


def test_the_published_slew_leaves_a_degree_and_ours_none():
    slew = compare_slew(*published_slews(SCALE)[0])
    assert degrees(slew.residual) == pytest.approx(1, abs=0.1)
    assert degrees(slew.corrected.verification.residual_swing) <= 0.01


def test_the_printed_trolley_swings_as_the_paper_claims():
    history = history_of([PrintedMove(SCALE, published.COMPARED["trolley"])], [6.44])
    assert history.true_swing == pytest.approx(history.claimed_swing, abs=5e-5)
    assert degrees(history.residual) < 0.01


def test_the_printed_formulas_refuse_a_luffing_jib():
    with pytest.raises(InputError, match="need a trolley on a level jib"):
        PrintedMove(LUFFING, published.COMPARED["slew"])
