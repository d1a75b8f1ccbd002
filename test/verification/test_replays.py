import numpy as np
import pytest
from cranes import SITE, path_in_degrees
from lifts import check_named, quickest

from crane_trajectory_planner import Load, Options, Trajectory, plan_stop, verify
from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.replay import replay, replay_from
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.verification.replays import replays_of

SLEW = path_in_degrees((0, 45, 50), (90, 45, 50))
SLINGS = Load(mass=2000, hook_mass=300, sling_length=6)
LOADS = pytest.mark.parametrize("load", [Load(), SLINGS], ids=["one link", "two links"])


def replays_of_plan(plan, earlier=None):
    pendulum = Rig(plan.crane, plan.options.load).pendulum
    return replays_of(plan.trajectory, pendulum, plan.options, earlier)


@LOADS
def test_the_compiled_replay_takes_the_steps_that_python_takes(load):
    pendulum, trajectory = Rig(SITE, load).pendulum, quickest(SLEW, SITE).trajectory
    run = replay(trajectory, pendulum, (0.02, -0.01, 0, 0.003))
    vector = run.states[:, 0].tolist()
    for start, end in zip(run.time[:100], run.time[1:], strict=False):
        times = (start, (start + end) / 2, end)
        stages = [pendulum.excitation(trajectory.state_at(each)) for each in times]
        vector = pendulum.step(vector, end - start, stages)
    assert run.states[:, 100] == pytest.approx(vector, abs=1e-11)


def test_a_stop_carries_on_from_its_lift_whatever_was_asked_of_that_before():
    lift = quickest(SLEW, SITE, load=SLINGS)
    stop, earlier = plan_stop(lift, 9.03), replays_of_plan(lift)
    alone = replays_of_plan(stop).nominal
    for time in (3.0, 20.0, lift.duration):
        earlier.state_at(time)
        carried_on = replays_of_plan(stop, earlier).nominal
        assert carried_on.time == pytest.approx(alone.time, abs=1e-12)
        assert carried_on.states == pytest.approx(alone.states, abs=1e-11)
        assert carried_on.tension() == pytest.approx(alone.tension(), abs=1e-11)


def test_the_state_at_a_time_needs_no_replay_of_what_comes_later(monkeypatch):
    lift, ends, integrate = quickest(SLEW, SITE, rope_tolerance=0.05), [], Pendulum.integrate

    def noted(pendulum, first, time, excitation):
        ends.append(time[-1])
        return integrate(pendulum, first, time, excitation)

    monkeypatch.setattr(Pendulum, "integrate", noted)
    replays_of_plan(lift).state_at(15.03)
    assert max(ends) == 15.03


@LOADS
def test_a_state_that_is_not_a_number_counts_as_overturned(load):
    pendulum, still = Rig(SITE, load).pendulum, Trajectory.at_rest((0, 30, 30))
    first = np.full(2 * len(pendulum.lengths(30)), np.nan, complex)
    run = replay_from(still, pendulum, np.linspace(0, 1, 11), first)
    assert np.isfinite(run.states).all()
    assert run.widest_angles()[0].min() > 1.3


@LOADS
def test_a_load_that_is_flung_over_the_horizontal_fails_on_every_length(load):
    time = np.linspace(0, 5, 51)
    acceleration = np.tile([8.0, 0, 0], (len(time), 1))
    velocity = acceleration * time[:, None]
    flung = Trajectory(time, velocity * time[:, None] / 2 + [0, 30, 30], velocity, acceleration)
    judged = verify(flung, SITE, None, Options(load=load, rope_tolerance=0.05))
    for name in ("residual swing", "residual swing within the rope tolerance"):
        assert check_named(judged, name).value > 1.3
    assert not check_named(judged, "radial swing within").passed


@LOADS
@pytest.mark.parametrize("rope", [1e-9, 1e-30])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_rope_that_all_but_vanishes_fails_its_checks(load, rope):
    trajectory = Trajectory.fitted([0, 1, 2], [(0, 20, 5), (0, 20.2, 2), (0, 20.5, rope)])

    assert not verify(trajectory, SITE, options=Options(load=load)).passed
