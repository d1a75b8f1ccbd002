"""The measured wind: its peak over the last minute counts, and not its last sample."""

from dataclasses import replace

import pytest
from cranes import SCALE
from lift_bench import NEAR, QUICK, START, Bench

from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.previews import Previews
from crane_trajectory_planner.execution.request import Request
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.path import LiftPath


def after_a_gust(gust, lull=5.0):
    """Make a crane with a limit of 15 m/s, which has measured a gust and then a weaker wind."""
    bench = Bench(crane=replace(SCALE, max_wind_speed=15.0))
    for speed in (lull, gust, float("nan"), lull):
        bench.sensors.observe_wind(speed)
        bench.run_for(0.5)
    return bench


@pytest.mark.parametrize(
    ("gust", "age", "code"), [(16, 55, Code.WIND), (16, 61, Code.OK), (14, 0, Code.OK)]
)
def test_a_gust_over_the_limit_refuses_lifts_for_a_minute(gust, age, code):
    bench = after_a_gust(gust)
    bench.run_for(age)
    bench.sensors.observe_wind(5.0)
    bench.finish(bench.submit(START, NEAR), code)
    assert bool(bench.controllers.sent) == (code == Code.OK)


def test_a_gust_that_comes_and_goes_during_planning_refuses_the_lift():
    bench = after_a_gust(5.0)
    bench.lift_worker.takes = 2.0
    lift = bench.submit(START, NEAR)
    bench.run_for(1.0)
    bench.sensors.observe_wind(16.0)
    bench.sensors.observe_wind(5.0)
    assert "16 m/s" in bench.finish(lift, Code.WIND)


@pytest.mark.parametrize(("peak", "code"), [(11.0, Code.WIND), (9.0, Code.OK)])
def test_a_lift_does_not_start_above_its_own_highest_wind(peak, code):
    bench = after_a_gust(5.0)
    bench.lift_worker.takes = 2.0
    lift = bench.submit(START, NEAR, options=replace(QUICK, load=Load(mass=500, area=12)))
    bench.run_for(1.0)
    bench.sensors.observe_wind(peak)
    assert ("lean in the wind" in bench.finish(lift, code)) == (code == Code.WIND)


@pytest.mark.parametrize(
    ("stated", "planned"),
    [
        ({}, (12, 12)),
        ({"wind": 9.0}, (12, 13.5)),
        ({"wind": 2.0, "gust": 14.0}, (12, 14)),
        ({"wind": 13.0, "gust": 14.0}, (13, 14)),
    ],
)
def test_lifts_and_previews_take_the_stronger_of_the_stated_wind_and_the_peak(stated, planned):
    bench, options = after_a_gust(12.0), replace(QUICK, **stated)
    previews = Previews(bench.executor.crane, bench.lift_worker, bench.executor.zones)
    preview = previews.submit(Request(LiftPath([START, NEAR]), options), bench.loop.snapshot)
    lift = bench.submit(START, NEAR, options=options)
    bench.finish(lift, Code.OK)
    previews.tick(bench.loop.snapshot)
    for plan in (lift.plan, preview.plan):
        assert (plan.options.wind, plan.options.peak_wind) == planned


def test_a_weaker_gust_counts_once_a_stronger_one_has_aged():
    bench = after_a_gust(12.0)
    bench.run_for(30)
    bench.sensors.observe_wind(9.0)
    bench.sensors.observe_wind(3.0)
    bench.step()
    peaks = []
    for _ in range(3):
        peaks.append(bench.measured.peak_wind)
        bench.run_for(31)
    assert peaks == [12, 9, 0]


@pytest.mark.parametrize("jump", [-90.0, 1000.0])
def test_a_jump_of_the_clock_neither_forgets_a_gust_nor_prolongs_it(jump):
    bench = after_a_gust(16.0)
    bench.crane.jump_clock(jump)
    bench.run_for(55)
    assert bench.measured.peak_wind == 16
    bench.run_for(6)
    assert bench.measured.peak_wind == 0


@pytest.mark.parametrize(
    ("load", "gust", "limit"),
    [(Load(), 16.0, "15 m/s"), (Load(mass=500, area=12), 11.0, "lean in the wind")],
    ids=["the crane's limit", "the plan's highest wind"],
)
def test_wind_that_passes_a_limit_during_a_lift_gives_a_verified_stop(load, gust, limit):
    bench = after_a_gust(5.0)
    lift = bench.cruising(options=replace(QUICK, load=load), stop_latency=1.0)
    bench.sensors.observe_wind(gust)
    bench.sensors.observe_wind(5.0)
    message = bench.finish(lift, Code.WIND)
    assert limit in message
    assert "verified stop" in message
    assert bench.crane.position[1] < 3.0
    assert bench.swing_left <= 0.02
    assert bench.executor.latch.code == Code.WIND


def test_a_gust_that_was_stated_does_not_stop_a_lift_whose_highest_mean_wind_it_passes():
    bench = after_a_gust(5.0)
    options = replace(QUICK, load=Load(mass=500, area=12), wind=8.0, gust=12.0)
    lift = bench.cruising(options=options, stop_latency=3.0)
    assert lift.plan.verification.highest_wind.mean < 11.0
    bench.sensors.observe_wind(11.0)
    bench.finish(lift, Code.OK)


def test_wind_within_the_limit_does_not_stop_a_lift():
    bench = after_a_gust(5.0)
    lift = bench.cruising(stop_latency=30.0)
    bench.sensors.observe_wind(14.9)
    bench.finish(lift, Code.OK)
