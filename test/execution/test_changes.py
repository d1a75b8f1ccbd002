"""New courses and live zones, for a lift that runs."""

from dataclasses import replace

import numpy as np
import pytest
from cranes import SCALE
from lift_bench import FAR, QUICK, START, Bench

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.execution.faults import Fault
from crane_trajectory_planner.execution.outcome import Code
from crane_trajectory_planner.execution.request import Approved, Request, Target
from crane_trajectory_planner.execution.settings import Settings
from crane_trajectory_planner.execution.states import State
from crane_trajectory_planner.execution.zones import MOST_UPDATES_PER_SECOND, MOST_ZONES, LiveZones
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.site import Cylinder, Site

# Fewer stops keep these tests quick.
CHANGE = {"change_in_flight": True, "change_delay": 2.0, "stop_latency": 1.5}
FURTHER = (0.5, 5.0, 2.0)
LOAD = Load(sling_length=0.4, size=(0.4, 0.2, 0.1))
HALF_DIAGONAL = np.hypot(0.2, 0.1)


def post(radius, slew=0.5, name="post"):
    """Give a zone that stands under the jib, and reaches above the load."""
    return Cylinder(name, (radius * np.cos(slew), radius * np.sin(slew)), 0.1, 6.0, None, "load")


def gap_to(zone, bench):
    hooks = kinematics_of(SCALE).hook(np.array([each[0] for each in bench.history]))
    return np.hypot(*(hooks[:, :2] - zone.center).T).min() - zone.radius


def never_rested(bench):
    """Say whether the trolley moved in one run."""
    moving = np.flatnonzero([abs(velocity[1]) > 1e-3 for _, velocity, _ in bench.history])
    return np.diff(moving).max() == 1


def moving_to_a_target():
    bench = Bench((0.0, 2.0, 2.0), load=LOAD)
    options = replace(QUICK, load=LOAD)
    lift = bench.executor.submit(Request(Target(7, 0, 4), options, Settings(**CHANGE)))
    bench.run_until(lambda: bench.crane.position[1] > 2.5)
    return bench, lift


@pytest.mark.parametrize("settings", [{}, {"command_horizon": 6.0}, {"damping": True}])
def test_a_new_path_takes_over_with_a_stop_ready_throughout(settings):
    bench, ready = Bench(), []
    first = bench.cruising(**CHANGE, **settings)
    second = bench.submit(START, FURTHER, **CHANGE, **settings)
    bench.run_until(lambda: ready.append(bench.executor.lift.progress.stop_ready) or first.outcome)

    assert (first.outcome.code, bench.crane.velocity[1] > 0.2) == (Code.CANCELED, True)
    bench.finish(second, Code.OK)
    assert all(ready[:-1])
    assert bench.crane.position == pytest.approx(FURTHER, abs=1e-3)
    assert never_rested(bench)
    assert bench.moved_smoothly()
    assert bench.swing_left < 0.05
    assert not bench.faults


@pytest.mark.parametrize(
    ("points", "request_", "takes", "code", "why"),
    [
        ([(1.5, 1, 2), (1.5, 3, 2)], {}, 0, Code.NOT_AT_START, "from where the load is"),
        ([START, FURTHER], {}, 2.5, Code.BUSY, "late: its plan was not ready"),
        ([START, FURTHER], {"damping": True}, 0, Code.INVALID_OPTION, "damping"),
        ([START, FURTHER], {"approved": Approved(None, ())}, 0, Code.BUSY, "approved plan"),
    ],
    ids=["far", "late", "damping", "approved"],
)
def test_a_change_that_fails_says_why_and_the_old_lift_goes_on(points, request_, takes, code, why):
    bench = Bench()
    first, bench.lift_worker.takes = bench.cruising(**CHANGE), takes
    second = bench.submit(*points, **request_, **CHANGE)
    bench.finish(first, Code.OK)

    assert second.outcome.code == code
    assert why in second.outcome.message
    assert len(bench.controllers.sent) == 1


def test_a_change_without_a_verified_stop_is_not_taken():
    bench = Bench()
    first = bench.cruising(**CHANGE)
    bench.stop_worker.takes = 3.0
    second = bench.submit(START, FURTHER, **CHANGE)
    bench.finish(first, Code.OK)
    assert "its verified stops were not ready" in second.outcome.message


def test_of_two_changes_in_a_row_the_newer_counts():
    bench = Bench()
    bench.cruising(**CHANGE)
    second = bench.submit(START, FURTHER, **CHANGE)
    bench.run_for(0.2)
    bench.finish(bench.submit(START, (0.5, 3.5, 2.0), **CHANGE), Code.OK)
    assert second.outcome.code == Code.CANCELED
    assert bench.crane.position[1] == pytest.approx(3.5, abs=1e-3)


def test_a_change_that_is_canceled_leaves_the_lift_alone():
    bench = Bench()
    first, second = bench.cruising(**CHANGE), bench.submit(START, FURTHER, **CHANGE)
    bench.run_for(0.2)
    bench.executor.cancel(second)
    bench.finish(first, Code.OK)
    assert (second.outcome.code, len(bench.controllers.sent)) == (Code.CANCELED, 1)


@pytest.mark.parametrize("after", [0.2, 1.0, 3.0], ids=["planning", "sent", "taken over"])
def test_a_stop_during_a_change_is_a_verified_one(after):
    bench = Bench()
    first, second = bench.cruising(**CHANGE), bench.submit(START, FURTHER, **CHANGE)
    bench.run_for(after)
    bench.executor.stop()
    bench.run_until(lambda: first.outcome and second.outcome)

    assert bench.faults == [Fault.STOP_REQUEST]
    assert (bench.executor.state, second.outcome.code) == (State.LATCHED, Code.STOPPED)
    assert bench.moved_smoothly()
    assert bench.swing_left < 0.02


def test_a_path_that_comes_too_late_to_take_over_follows_the_lift():
    bench = Bench()
    first = bench.cruising(**CHANGE)
    bench.run_until(lambda: first.progress.time_left < 1.5)
    bench.finish(bench.submit(START, FURTHER, **CHANGE), Code.OK)
    assert first.outcome.code == Code.OK


@pytest.mark.parametrize("time_left", [5.0, 1.5], ids=["in flight", "from rest"])
def test_a_new_goal_keeps_the_site_of_the_running_lift(time_left):
    bench = Bench()
    first = bench.submit(START, FAR, options=replace(QUICK, site=Site((post(4.6),))), **CHANGE)
    bench.run_until(lambda: 0 < first.progress.time_left < time_left)
    second = bench.submit(START, FURTHER, **CHANGE)
    bench.run_until(lambda: first.outcome and second.outcome)
    assert (first.outcome.code, second.outcome.code) == (Code.OK, Code.KEEP_OUT)


def test_a_goals_own_zone_counts_before_the_splice_too():
    bench = Bench()
    bench.cruising(**CHANGE)
    options = replace(QUICK, site=Site((post(2.05),)))
    second = bench.submit(START, FURTHER, options=options, **CHANGE)
    bench.run_until(lambda: second.outcome)
    assert "before the change can take over" in second.outcome.message


def test_a_zone_that_appears_on_the_new_course_meanwhile_refuses_the_change():
    bench = Bench()
    first, second = bench.cruising(**CHANGE), bench.submit(START, FURTHER, **CHANGE)
    bench.run_for(0.2)
    bench.executor.zones.update([post(4.6)], [])
    bench.finish(first, Code.OK)
    assert (second.outcome.code, bench.faults) == (Code.KEEP_OUT, [])


def test_a_zone_that_has_gone_does_not_block_a_change():
    bench = Bench()
    bench.executor.zones.update([post(4.6)], [])
    bench.cruising(**CHANGE)
    bench.executor.zones.update([], ["post"])
    bench.finish(bench.submit(START, FURTHER, **CHANGE), Code.OK)


def test_zones_that_do_not_conflict_change_nothing():
    bench = Bench()
    lift = bench.cruising(**CHANGE)
    for step in range(40):
        bench.executor.zones.update([post(1.2, name="behind"), post(step / 10, slew=2.0)], [])
        bench.run_for(0.1)
    bench.finish(lift, Code.OK)
    assert (bench.faults, len(bench.controllers.sent)) == ([], 1)


def test_a_lift_along_a_path_stops_short_of_a_zone_and_goes_on_once_that_has_gone():
    bench = Bench()
    lift = bench.cruising(**CHANGE)
    bench.executor.zones.update([post(3.5)], [])

    assert "zone 'post'" in bench.finish(lift, Code.KEEP_OUT)
    assert gap_to(post(3.5), bench) > 0
    assert bench.swing_left < 0.02
    bench.finish(bench.submit(START, FAR, resume=True, **CHANGE), Code.KEEP_OUT)
    bench.executor.zones.update([], ["post"])
    bench.finish(bench.submit(START, FAR, resume=True, **CHANGE), Code.OK)


def test_a_zone_that_even_the_stop_would_meet_brings_the_ramp_and_the_latch():
    bench = Bench()
    lift = bench.cruising(**CHANGE)
    bench.executor.zones.update([post(2.15)], [])

    assert "even the verified stop cannot keep clear" in bench.finish(lift, Code.KEEP_OUT)
    assert bench.faults == [Fault.ZONE_IN_THE_WAY, Fault.ZONE_TOO_NEAR]
    assert bench.executor.state is State.LATCHED
    assert bench.crane.position[1] < 2.15


def test_a_zone_that_appears_before_the_start_withdraws_the_lift():
    bench = Bench()
    lift = bench.submit(START, FAR, **CHANGE)
    bench.run_until(lambda: bench.executor.state is State.STARTING)
    bench.executor.zones.update([post(3.5)], [])
    bench.finish(lift, Code.KEEP_OUT)
    assert (tuple(bench.crane.position), bench.executor.latch) == (START, None)


def test_a_lift_with_a_target_is_routed_round_a_zone_in_flight():
    (bench, lift), zone = moving_to_a_target(), post(5.5, slew=0.0)
    bench.executor.zones.update([zone], [])

    bench.finish(lift, Code.OK)
    assert bench.faults == [Fault.ZONE_AHEAD]
    assert gap_to(zone, bench) > HALF_DIAGONAL - 0.05
    assert len(lift.plan.changes) == 1


def test_a_lift_with_a_target_stops_first_for_a_near_zone_and_is_then_routed_round_it():
    (bench, lift), zone = moving_to_a_target(), post(3.9, slew=0.0)
    bench.executor.zones.update([zone], [])

    bench.finish(lift, Code.OK)
    assert bench.faults == [Fault.ZONE_IN_THE_WAY]
    assert gap_to(zone, bench) > HALF_DIAGONAL - 0.05


def test_a_load_that_a_zone_has_stopped_is_not_taken_to_be_held_by_riggers():
    bench, lift = moving_to_a_target()
    bench.executor.zones.update([post(3.9, slew=0.0)], [])
    bench.run_until(lambda: bench.executor.state is State.PLANNING)
    # It clears the load's box, and not the circle in which that can turn.
    beside = Cylinder("beside", (bench.crane.position[1], 0.3), 0.1, 4.9)
    bench.executor.zones.update([beside], [])
    assert "may turn" in bench.finish(lift, Code.KEEP_OUT)


def test_a_cancel_ends_a_lift_that_is_stopping_for_a_zone():
    bench, lift = moving_to_a_target()
    bench.executor.zones.update([post(3.9, slew=0.0)], [])
    bench.run_until(lambda: bench.executor.state is State.STOPPING)
    bench.executor.cancel(lift)
    bench.finish(lift, Code.KEEP_OUT)
    assert bench.crane.position[1] < 3.6


def test_a_zone_on_the_target_stops_the_lift():
    bench, lift = moving_to_a_target()
    bench.executor.zones.update([post(7.0, slew=0.0)], [])
    assert "there is no way on" in bench.finish(lift, Code.KEEP_OUT)
    assert bench.executor.latch is None


@pytest.mark.parametrize(
    ("zones", "removed", "why"),
    [
        ([post(1, name="")], [], "needs a name"),
        ([post(1), post(2)], [], "'post' is named twice"),
        ([post(1)], ["post"], "'post' is named twice"),
        ([post(1, name=str(n)) for n in range(MOST_ZONES)], [], "the limit is 100"),
    ],
)
def test_a_bad_update_changes_nothing(zones, removed, why):
    live = LiveZones()
    live.update([post(3, name="kept")], ["unknown"])
    with pytest.raises(InputError, match=why):
        live.update(zones, removed)
    assert live.zones == (post(3, name="kept"),)


def test_updates_past_the_rate_are_refused_until_it_falls():
    live = LiveZones()
    for _ in range(MOST_UPDATES_PER_SECOND):
        live.count_update(5.0)
    with pytest.raises(InputError, match="50 updates a second"):
        live.count_update(5.9)
    live.count_update(6.0)
