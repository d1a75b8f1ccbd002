"""The simulated load on a crane that flexes."""

import math
from dataclasses import replace

import numpy as np
import pytest
from simulated import smooth_move

from crane_trajectory_planner import Load, read_crane
from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.state import Variation
from crane_trajectory_planner.simulation.command import Command
from crane_trajectory_planner.simulation.crane import SimulatedCrane

ELASTIC = read_crane("site-crane-elastic")
START = (0.5, 40.0, 20.0)
DEGREE = math.radians(1)
SINGLE, DOUBLE = Load(mass=2000, area=4), Load(mass=2000, sling_length=5, area=4)
LOADS = pytest.mark.parametrize("load", [SINGLE, DOUBLE], ids=["single", "double"])


def without(*parts):
    return replace(ELASTIC, flexibility=replace(ELASTIC.flexibility, **dict.fromkeys(parts)))


def simulated(load=SINGLE, crane=ELASTIC, **settings):
    return SimulatedCrane(Rig(crane, load), START, **settings)


def steady_command(change, speed, seconds=60.0):
    """Command a jump by `change`, and then a constant `speed` of each joint."""
    first = np.add(START, change)
    ends = [first.tolist(), (first + seconds * np.array(speed)).tolist()]
    return Command((0, 1, 2), None, [0.0, seconds], ends, None, None)


@LOADS
@pytest.mark.parametrize("crane", [ELASTIC, without("twist", "rope"), without("pitch")])
def test_it_moves_as_verification_says(load, crane):
    swing, move = (0.01, -0.005, 0.0, 0.004), smooth_move((0.2, 5, -4), 12, START)
    run = simulated(load, crane, swing=swing, rope_error=0.1, variation=Variation(1, 0.9, 1.1))
    run.send(move)
    run.advance_to(12.0)
    pendulum = Rig(crane, load).pendulum.varied(Variation(1.1, 0.9, 1.1))
    expected = replay(move, pendulum, swing)
    assert run.load.state == pytest.approx(expected.states[:, -1], abs=2e-5)
    assert run.residual() == pytest.approx(expected.residual(), abs=2e-6)
    assert run.load.angles() == pytest.approx(expected.swing().angles[-1], abs=2e-6)
    assert run.joint_state().position == pytest.approx(move.position[-1], abs=1e-9)


@LOADS
def test_a_load_that_leans_in_a_steady_wind_holds_the_jib_still(load):
    run = simulated(load, air=lambda _: 12j, variation=Variation(1, 0.9, 1))
    first = list(run.load.state)
    run.advance_to(7.0)
    assert run.flex.twist > 3e-4
    assert run.load.state == pytest.approx(first, abs=5e-4)


@LOADS
def test_a_knock_swings_the_load_and_that_twists_the_jib(load):
    run, twists, angles = simulated(load), [], []
    run.knock(0.0, DEGREE)
    for time in np.arange(0, 10, 0.1):
        run.advance_to(time)
        twists.append(run.flex.twist)
        angles.append(run.swing().tangential)
    assert 0.8 * DEGREE < max(angles) < 1.3 * DEGREE
    # The static twist under that pull is R m g angle / (J w^2), and the swing amplifies it.
    assert 1 < max(twists) / (40 * 2300 * 9.81 * DEGREE / 3.16e7) < 2


@pytest.mark.parametrize("lag", [0.0, 0.002])
def test_a_kink_leaves_jib_and_hook_behind(lag):
    run = simulated(lag=lag)
    run.follow(steady_command((0, 0, 0), (0.01, 0.2, -0.1)))
    run.advance_to(0.02)
    assert run.flex.twist_rate == pytest.approx(-0.01, rel=0.01)
    assert run.swing().radial_rate == pytest.approx(-0.2 / 20, rel=0.02)
    assert abs(run.swing().tangential_rate) < 1e-4
    assert run.flex.stretch_rate == pytest.approx(0.1, rel=0.15)


@pytest.mark.parametrize("lag", [0.0, 0.002, 0.02])
def test_a_step_of_the_trolley_leaves_the_load_where_it_was(lag):
    run = simulated(lag=lag)
    run.follow(steady_command((0, 0.2, 0), (0, 0, 0)))
    run.advance_to(0.15)
    assert run.swing().radial == pytest.approx(-0.2 / 20, rel=0.02)


@LOADS
@pytest.mark.parametrize("lag", [0.0, 0.05])
@pytest.mark.parametrize("jump", [(3, 0, 0), (0, -39, 0), (0, 0, -25), (0.3, 1e4, 1e4)])
def test_an_absurd_command_leaves_the_state_finite(load, lag, jump):
    run = simulated(load, lag=lag, air=lambda _: 10.0)
    run.follow(steady_command(jump, (0, 0, 0)))
    for time in np.arange(0, 4, 0.1):
        run.advance_to(time)
        assert np.isfinite([*run.load.state, *run.swing(), *run.load.angles()]).all()
