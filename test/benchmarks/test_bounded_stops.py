import pytest

from benchmarks.bounded_stops import STILL, stops_of
from benchmarks.random_lifts import FEATURES, mixed_features, random_mixed_lift
from crane_trajectory_planner import plan_lift

# Lifts that are quick to plan, and that have each feature at least twice between them.
SEEDS = (1, 2, 3, 4, 11, 12, 13)


def test_the_share_that_is_tested_has_every_feature():
    assert all(sum(each in mixed_features(seed) for seed in SEEDS) >= 2 for each in FEATURES)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mixed_lift_stops_from_ten_instants_within_the_bound_and_without_swing(seed):
    crane, path, options = random_mixed_lift(seed)
    stops = list(stops_of(plan_lift(path, crane, options)))
    assert max(each.share_of_bound for each in stops) <= 1
    assert max(each.residual for each in stops) <= STILL
