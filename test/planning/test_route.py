from dataclasses import replace
from math import radians, tau

import numpy as np
import pytest
from cranes import ELASTIC, SITE
from lifts import check_named
from sites import (
    CITY,
    PICK,
    PLACE,
    PLANK,
    TOWER,
    block,
    cylinder_to_block,
    options_among,
    round_the_tower,
    undersides,
)

from benchmarks.peers.up_over_down import up_over_down
from benchmarks.route_cases import Lift
from crane_trajectory_planner import InputError, Load, find_route, plan_lift, plan_stop
from crane_trajectory_planner.errors import NoRouteError, OverloadError, WindError
from crane_trajectory_planner.model.building import Element
from crane_trajectory_planner.model.crane import LoadChart, Outline
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.site import Box, Prism, Sector
from crane_trajectory_planner.planning import plan_route

RADIUS = np.hypot(4, 1.2) / 2
FLEXIBLE = replace(CITY, hook_mass=300.0, flexibility=ELASTIC.flexibility)
PANEL = Load(mass=5000, sling_length=5, size=(8, 0.2, 3), area=24)
ROAD = Sector("road", (radians(-5), radians(5)))


def turn_of(plan):
    return np.diff(plan.trajectory.position[[0, -1], 0])[0]


def test_a_tall_tower_is_passed_at_its_side_and_sooner_than_over_its_top():
    plan = round_the_tower()
    over = up_over_down(Lift(PICK, PLACE, CITY, plan.options))

    assert undersides(plan)[[0, -1]] == pytest.approx(np.array([PICK, PLACE]), abs=0.01)
    assert undersides(plan)[:, 2].max() < 10
    assert plan.duration < 0.6 * over.duration


def test_the_reported_clearance_is_the_true_one_or_a_little_less():
    plan = round_the_tower()
    true = cylinder_to_block(plan.verification.load_position, RADIUS, 0.2, TOWER).min()
    reported = check_named(plan.verification, "clearance to model 'tower'").value
    assert max(1.0, 0.95 * true) <= reported <= true


@pytest.mark.parametrize("crane", [CITY, FLEXIBLE], ids=["rigid", "flexible"])
def test_the_rope_of_a_small_load_rounds_a_tall_tower_in_one_motion(crane):
    tower = block("tower", (30, -5, 0), (42, 5, 43))
    options = options_among(tower, load=Load(mass=1000, sling_length=3, size=(0.6, 0.6, 0.6)))

    plan = plan_route((36, -20, 0), (36, 9, 0), crane, options)

    slew, trolley, _ = plan.trajectory.position.T
    below_pivot = np.column_stack([trolley * np.cos(slew), trolley * np.sin(slew), 0 * slew])
    assert len(plan.operations) == 3
    assert cylinder_to_block(below_pivot, 0, 0, tower).min() > 0.95


@pytest.mark.parametrize(("pick", "place"), [((28, 0, 0), (41, 7, 0)), ((14, 0, 0), (20, 9, 0))])
def test_a_short_hop_is_no_slower_than_up_over_down(pick, place):
    lift = Lift(pick, place, CITY, options_among(clearance=0.5))
    assert plan_route(*lift).duration <= up_over_down(lift).duration + 0.001


def test_a_low_wall_across_the_whole_reach_is_crossed_just_above_it():
    plan = plan_route(PICK, PLACE, CITY, options_among(block("wall", (2, -1, 0), (70, 1, 4))))
    assert 5 < undersides(plan)[:, 2].max() < 9
    assert abs(turn_of(plan)) < np.pi


def test_find_route_gives_the_path_of_that_plan():
    plan = round_the_tower()
    path = find_route(PICK, PLACE, CITY, plan.options)
    assert plan_lift(path, CITY, plan.options).duration == plan.duration


@pytest.mark.parametrize(("height", "speed"), [(0.3, 0.1), (2.0, 0.4)])
def test_the_load_leaves_and_lands_vertically_and_slowly(height, speed):
    plan = round_the_tower(landing_height=height, landing_speed=speed)
    places, speeds = undersides(plan), np.abs(plan.trajectory.velocity[:, 2])
    aside = np.minimum(*(np.hypot(*(places - end)[:, :2].T) for end in (PICK, PLACE)))
    is_low = places[:, 2] < height - 0.001

    assert len(plan.operations) == 3
    assert speeds[is_low].max() == pytest.approx(speed, rel=0.002)
    assert aside[is_low].max() < 0.01
    assert aside[places[:, 2] < 0.9].max() < 0.05


def test_the_way_round_that_is_free_is_taken():
    plan = plan_route(PICK, PLACE, CITY, options_among(zones=[ROAD]))
    assert turn_of(plan) == pytest.approx(2 * np.arctan2(20, 22) - tau)


def test_the_jib_is_turned_away_from_a_tower_that_is_higher_than_it():
    plan = plan_route(PICK, PLACE, CITY, options_among(block("spire", (50, -2, 0), (54, 2, 60))))
    assert turn_of(plan) < -np.pi


def test_a_heavy_load_passes_inside_of_what_a_light_one_passes_outside():
    crane = replace(CITY, load_chart=LoadChart(((20, 8000), (42, 3000), (60, 1500)), False))
    options = options_among(block("tower", (30, -4, 0), (39, 4, 43)), clearance=0.5)
    light, heavy = (
        plan_route((30, -26, 0), (30, 26, 0), crane, options.updated({"load_mass": mass}))
        for mass in (1000, 3000)
    )

    assert light.trajectory.position[:, 1].max() > 40.5
    assert heavy.trajectory.position[:, 1].min() < 28


def test_one_axis_at_a_time_moves_one_axis_in_each_operation():
    plan = round_the_tower(one_axis_at_a_time=True)
    assert {each.axis for each in plan.operations} == {"slew", "trolley", "hoist"}
    assert undersides(plan)[:, 2].max() < 10


def test_one_axis_at_a_time_finds_a_slalom():
    posts = [
        Box("outer", (42, -8, 50), (36, 1, 100), radians(-11), "load"),
        Box("inner", (14, 5, 50), (28, 1, 100), radians(19), "load"),
        Sector("behind", (radians(100), radians(260))),
    ]
    options = options_among(zones=posts, one_axis_at_a_time=True)
    plan = plan_route((22, -22, 0), (15, 20, 0), CITY, options)

    assert [each.axis for each in plan.operations].count("slew") >= 2
    assert "combined" not in {each.axis for each in plan.operations}


@pytest.mark.parametrize(
    ("crane", "wind"),
    [(CITY, 0.0), (replace(CITY, hook_mass=300.0), 1.5), (FLEXIBLE, 1.2)],
    ids=["rigid", "slings and wind", "flexible in wind"],
)
@pytest.mark.parametrize("offset", [(8.05, 0), (0, 0.25)], ids=["end to end", "side by side"])
def test_a_panel_is_set_down_with_5_cm_to_each_neighbour(crane, wind, offset):
    middle, half = np.array([30, 10, 4.5]), np.array([4, 0.1, 1.5])
    others = [middle + side * np.array([*offset, 0]) for side in (-1, 1)]
    panels = [block(f"panel {n}", at - half, at + half) for n, at in enumerate(others)]
    options = options_among(block("slab", (17, 6, 0), (43, 14, 3)), *panels, load=PANEL, wind=wind)

    plan = plan_route((20, -25, 0), (30, 10, 3), crane, options)

    centres = plan.verification.load_position
    between = centres[(centres[:, 2] < 7.5) & (centres[:, 1] > 5)]
    lean = 0.735 * 24 * wind**2 / (5000 * 9.81) * 40
    assert np.abs(between - middle)[:, :2].max() + lean < 0.05
    assert undersides(plan)[-1] == pytest.approx([30, 10, 3], abs=0.02)


@pytest.mark.parametrize(
    ("changes", "error"), [({"to_heading": radians(5)}, NoRouteError), ({"wind": 5}, WindError)]
)
def test_a_panel_that_is_askew_or_leans_does_not_fit_its_slot(changes, error):
    neighbour = block("neighbour", (26, 10.15, 0), (34, 10.35, 3))
    with pytest.raises(error, match="model 'neighbour' at the set point"):
        find_route((20, -25, 0), (30, 10, 0), CITY, options_among(neighbour, load=PANEL, **changes))


@pytest.mark.parametrize(
    ("base", "wind"), [(CITY, 0.0), (FLEXIBLE, 3.0)], ids=["rigid", "flexible in wind"]
)
def test_a_12_m_beam_clears_the_mast_or_is_refused(base, wind):
    crane = replace(base, outline=Outline(2, 62, 16, 3))
    beam = Load(mass=900, sling_length=6, size=(12, 0.3, 0.5), area=6)
    options, lean = options_among(load=beam, wind=wind), 0.735 * 6 * wind**2 / (1200 * 9.81) * 40

    plan = plan_route((9, 0, 0), (-9, 1, 0), crane, options)

    assert np.hypot(*plan.verification.load_position[:, :2].T).min() >= 6 + 2**0.5 + 1 + lean
    with pytest.raises(NoRouteError, match="clearance to the mast"):
        find_route((8.3, 0, 0), (-9, 1, 0), crane, options)


def test_a_load_that_just_fits_beside_a_tall_wall_does_not_rise_above_it():
    wall = block("wall", (20, -26.01 - RADIUS, 0), (24, -21.06 - RADIUS, 30))
    plan = plan_route(PICK, PLACE, CITY, options_among(wall, TOWER))
    assert undersides(plan)[:, 2].max() < 10


@pytest.mark.parametrize(
    ("crane", "options"),
    [
        (CITY, {"rope_tolerance": 0.05}),
        (replace(CITY, hoist=replace(CITY.hoist, min_speed=0.05, dead_time=0.1, lag=0.2)), {}),
        (CITY, {"wind": 8, "load_area": 3}),
    ],
    ids=["rope tolerance", "dead band", "wind"],
)
def test_an_inexact_crane_still_flies_in_one_motion(crane, options):
    plan = round_the_tower(crane, **options)
    assert len(plan.operations) == 3
    assert plan.duration < 1.15 * round_the_tower().duration


@pytest.mark.parametrize("share", [0.03, 0.2, 0.4, 0.6, 0.8, 0.95])
def test_a_route_can_be_stopped_at_any_time(share):
    plan = round_the_tower()
    stop = plan_stop(plan, share * plan.duration)
    assert stop.given_up == ()
    assert stop.duration < plan.duration


def test_survey_coordinates_give_the_same_lift():
    pose = Pose((2_600_123.456, 5_200_654.321, 412.5), radians(35))
    near = round_the_tower()
    options = replace(near.options, site=replace(near.options.site, crane_pose=pose))
    options = replace(options, from_heading=pose.yaw, to_heading=pose.yaw)

    far = plan_route(pose.to_site(PICK), pose.to_site(PLACE), CITY, options)

    assert far.path.positions == pytest.approx(near.path.positions, abs=1e-6)


def test_a_load_straight_above_its_place_is_only_lowered():
    plan = plan_route((22, 20, 5), PLACE, CITY, options_among())
    assert [each.axis for each in plan.operations] == ["hoist", "hoist"]


@pytest.mark.parametrize(
    ("pick", "place", "longest"),
    [((22, 20.1, 20), PLACE, 36), (PLACE, (22, 20.1, 20), 36), ((30, 0, 0), (0, 30, 20), 41)],
    ids=["from just beside its column", "to just beside it", "to a point in the air"],
)
def test_the_air_below_a_berth_is_passed_at_speed(pick, place, longest):
    assert plan_route(pick, place, CITY, options_among()).duration < longest


def test_a_load_is_not_turned_between_two_columns_that_overlap():
    with pytest.raises(InputError, match="cannot turn between them"):
        find_route((30, 0, 0), (30.3, 0, 0), CITY, options_among(to_heading=radians(90)))


@pytest.mark.parametrize("span", [(-270, 270), (-180, 540), (0, 540)])
def test_the_crane_starts_in_whichever_turn_opens_the_way(span):
    crane = replace(CITY, slew=replace(CITY.slew, range=tuple(np.radians(span))))
    options = options_among(zones=[ROAD])
    plan = plan_route((-10, 30, 0), (10, -30, 0.0), crane, options)
    assert turn_of(plan) == pytest.approx(np.pi)


def test_a_way_that_first_slews_far_backwards_is_found():
    arc = [np.array([np.cos(each), np.sin(each)]) for each in np.radians(np.arange(12, -90, -6))]
    outline = [*(20 * each for each in arc), *(22 * each for each in reversed(arc))]
    zones = [
        Sector("ahead", (radians(10), radians(12)), beyond_radius=20.5),
        Sector("behind", (radians(200), radians(202))),
        Prism("fence", tuple(map(tuple, outline)), top=100, applies_to="load"),
    ]
    plan = plan_route((35, -5, 0), (0, 30, 0), CITY, options_among(zones=zones))
    assert plan.trajectory.position[:, 0].min() < radians(-84)


def test_a_point_that_is_too_low_is_told_from_what_height_it_fits():
    with pytest.raises(NoRouteError, match=r"it does from z = 3\.0[01] m up"):
        find_route(
            PICK, (22, 20, 2.7), CITY, options_among(block("slab", (15, 15, 0), (30, 25, 3)))
        )


def test_a_barrier_is_named_and_not_the_tower_that_could_be_passed():
    zones = [
        Sector("road", (radians(20), radians(24))),
        Sector("rail", (radians(170), radians(190))),
    ]
    with pytest.raises(NoRouteError, match=r"zone 'road'.*no way leads round it") as refusal:
        find_route(PICK, PLACE, CITY, options_among(TOWER, zones=zones))
    assert 15 < np.degrees(np.arctan2(*refusal.value.point[1::-1])) < 29


def test_a_point_under_a_roof_is_refused_with_the_element():
    roof = block("hall", (15, 15, 6), (30, 25, 6.3))
    roof = replace(roof, elements=(Element("", "IfcRoof"),), element_of_face=np.zeros(12, np.int32))
    with pytest.raises(NoRouteError, match=r"model 'hall' at the set point.*IfcRoof"):
        find_route(PICK, PLACE, CITY, options_among(roof))


def test_a_jib_that_can_turn_neither_way_is_named():
    spires = block("east", (50, -2, 0), (54, 2, 60)), block("west", (-54, -2, 0), (-50, 2, 60))
    with pytest.raises(NoRouteError, match="jib to model 'east'"):
        find_route(PICK, PLACE, CITY, options_among(*spires))


@pytest.mark.parametrize(
    ("place", "crane", "load", "message"),
    [
        ((70, 0, 0), CITY, PLANK, "the set point: trolley is 70 m, out of its range"),
        ((2.6e6, 5.2e6, 0), FLEXIBLE, PLANK, "the set point: trolley is .* out of its range"),
        ((30, 0, -1), CITY, PLANK, "the set point puts the load's underside below ground"),
        (PLACE, SITE, PLANK, "the pick point: hoist is 66.8 m"),
        ((30, np.nan, 0), CITY, PLANK, "the set point's y must be a finite number"),
        ((30, 0), CITY, PLANK, "the set point needs three numbers"),
        (PICK, CITY, PLANK, "at the set point already"),
        (PLACE, CITY, Load(), "needs the load's size"),
    ],
)
def test_bad_input_is_named(place, crane, load, message):
    with pytest.raises(InputError, match=message):
        find_route(PICK, place, crane, options_among(load=load))


def test_an_overload_names_the_point():
    crane = replace(CITY, load_chart=LoadChart(((20, 4000), (60, 1000)), False))
    with pytest.raises(OverloadError, match="the set point, overload at a radius of 55 m"):
        find_route(PICK, (55, 0, 0), crane, options_among())
