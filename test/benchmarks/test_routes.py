from sites import TOWER, block, round_the_tower

from benchmarks.peers.clearance import Buildings
from benchmarks.route_cases import buildings_in, seeded_lifts
from benchmarks.routes import result_of


def test_a_seeded_lift_is_planned_by_all_three_and_found_clear():
    result = result_of(next(seeded_lifts(buildings_in(None), 1)))

    assert result.is_clear
    assert result.ours <= 1.05 * result.plain
    # The sampling planner is random, and has only as long as we took.
    assert result.sampled is None or result.sampled > result.ours / 2


def test_the_second_opinion_sees_a_building_that_the_plan_did_not():
    plan, wider = round_the_tower(), block("wider", (10, -4, 0), (50, 4, 25))

    assert Buildings([TOWER]).clearances_of(plan).in_flight >= 1
    assert Buildings([wider]).clearances_of(plan).in_flight <= 0


def test_a_box_comes_to_stand_on_the_highest_thing_below_it():
    buildings = Buildings([TOWER])
    assert [buildings.surface_under(24.5, (4, 1, 1), each) for each in (0.0, 1.57)] == [25, 0]
