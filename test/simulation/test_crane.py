import math

import numpy as np
import pytest
from cranes import REFERENCE_LIFT, SCALE, SITE, SITE_LIFT
from late_drives import LAGS, driven, late
from lifts import quickest
from scipy.integrate import solve_ivp
from simulated import START, scale_crane, smooth_move

from crane_trajectory_planner.dynamics.replay import replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.values import TROLLEY
from crane_trajectory_planner.simulation.command import Command
from crane_trajectory_planner.simulation.crane import SimulatedCrane

MOVE = smooth_move((0.6, 1.0, -1.5), 9)
SINGLE = Load(mass=20, area=0.5)
DOUBLE = Load(mass=20, hook_mass=3, sling_length=0.8, area=0.5)


@pytest.mark.parametrize("load", [SINGLE, DOUBLE], ids=["single", "double"])
@pytest.mark.parametrize("tick", [0.013, 0.1, 9])
@pytest.mark.parametrize("epoch", [0.0, 1.8e9])
def test_an_ideal_crane_swings_as_verification_says(load, tick, epoch):
    swing = (0.01, -0.005, 0.0, 0.004)
    crane = scale_crane(load, swing=swing, rope_error=0.1, time=epoch)
    crane.send(MOVE, epoch)
    for time in [*np.arange(0, 9, tick), 9]:
        crane.advance_to(epoch + time)
    expected = replay(MOVE, crane.load.pendulum, swing)
    assert crane.residual() == pytest.approx(expected.residual(), abs=2e-6)
    assert crane.swing()[:2] == pytest.approx(expected.swing().angles[-1], abs=2e-6)
    assert crane.load.angles() == pytest.approx(crane.swing()[:2], abs=1e-12)


@pytest.mark.parametrize(
    ("crane", "path", "load"),
    [
        (SCALE, REFERENCE_LIFT, Load()),
        (SITE, SITE_LIFT, Load(mass=2000, hook_mass=300, sling_length=6)),
    ],
    ids=["reference", "site-in-slings"],
)
def test_a_verified_plan_leaves_its_verified_residual(crane, path, load):
    plan = quickest(path, crane, load=load)
    simulated = SimulatedCrane(Rig(crane, load), path.positions[0])
    simulated.send(plan.trajectory)
    simulated.advance_to(plan.duration)
    assert simulated.position == pytest.approx(path.positions[-1], abs=1e-9)
    expected = plan.verification.residual_swing
    assert simulated.residual() == pytest.approx(expected, abs=math.radians(1e-4))


@pytest.mark.parametrize("lag", [0.002, 0.1, 1.0])
def test_a_lagging_drive_and_its_load_match_a_general_solver(lag):
    move, length = smooth_move((0, 0.5, 0), 5), START[2]

    def rates(time, state):
        position, angle, rate = state
        speed = (move(time)[TROLLEY] - position) / lag
        acceleration = (move(time, 1)[TROLLEY] - speed) / lag
        return speed, rate, -(9.8 * math.sin(angle) + acceleration * math.cos(angle)) / length

    solved = solve_ivp(rates, (0, 7), [START[1], 0, 0], "LSODA", rtol=1e-9, atol=1e-11)
    crane = scale_crane(lag=lag)
    crane.send(move)
    crane.advance_to(7.0)
    assert (crane.position[TROLLEY], crane.swing()[0]) == pytest.approx(solved.y[:2, -1], abs=1e-6)


@pytest.mark.parametrize("lag", [0.0, 0.001])
def test_a_sudden_start_leaves_the_load_behind(lag):
    crane = scale_crane(lag=lag)
    crane.controllers[TROLLEY].follow(Command((TROLLEY,), None, [10.0], [[3.0]]))
    crane.advance_to(5.0)
    assert crane.residual() == pytest.approx(0.1 / math.sqrt(9.8 * START[2]), rel=0.01)


@pytest.mark.parametrize("load", [SINGLE, DOUBLE], ids=["single", "double"])
@pytest.mark.parametrize("target", [(3.0, 7.0, 4.0), (0.5, 2.5, 0.0), (1e9,) * 3, (1e300,) * 3])
def test_an_absurd_command_leaves_the_state_finite(load, target):
    crane = scale_crane(load, swing=(0.1, 0.1))
    crane.follow(Command((0, 1, 2), None, [0.2], [target]))
    crane.advance_to(5.0)
    assert np.isfinite([*crane.swing(), crane.residual()]).all()


@pytest.mark.parametrize("load", [SINGLE, DOUBLE], ids=["single", "double"])
def test_a_steady_wind_leans_the_load_and_does_not_swing_it(load):
    crane = scale_crane(load, air=lambda _: 5 * np.exp(1j * START[0]))
    lean = math.atan(1.225 / 2 * 1.2 * 0.5 * 25 / (9.8 * (load.mass + (load.hook_mass or 0))))
    for time in (0.0, 1.0, 30.0):
        crane.advance_to(time)
        assert crane.swing() == pytest.approx((lean, 0, 0, 0), abs=1e-9)


def test_still_air_slows_a_swinging_load():
    crane = scale_crane(SINGLE, air=lambda _: 0j, swing=(0.1, 0))
    crane.advance_to(60.0)
    # Quadratic drag c v^2 makes 1 / amplitude grow by 4 c frequency / (3 pi) a second.
    growth = 4 * (1.225 / 2 * 1.2 * 0.5 / 20) * math.sqrt(9.8 / 4) / (3 * math.pi)
    assert 4 * crane.residual() == pytest.approx(1 / (1 / 0.4 + 60 * growth), rel=0.01)


def test_wind_needs_the_mass():
    with pytest.raises(OptionError, match="load_mass"):
        scale_crane(Load(area=1), air=lambda _: 5)


def test_a_knock_swings_the_load_by_its_size_and_it_can_be_steadied():
    crane = scale_crane()
    crane.knock(0.0, 0.02)
    crane.advance_to(math.pi / 2 * math.sqrt(START[2] / SCALE.gravity))
    assert crane.swing()[:2] == pytest.approx((0, 0.02), abs=1e-5)
    crane.set_swing((0, 0))
    assert crane.residual() == 0


def test_stale_joint_states_repeat_the_last_reading():
    crane = scale_crane()
    crane.send(MOVE)
    crane.advance_to(1.0)
    last = crane.joint_state()
    crane.joint_states_stale = True
    crane.advance_to(2.0)
    assert crane.joint_state() == last
    crane.joint_states_stale = False
    assert crane.joint_state() == (2.0, crane.position, crane.velocity)


@pytest.mark.parametrize("jump", [-50, 50])
def test_a_clock_jump_changes_the_stamps_and_not_the_motion(jump):
    crane = scale_crane(time=100.0)
    crane.send(MOVE, 100.0)
    crane.advance_to(102.0)
    crane.jump_clock(jump)
    crane.advance_to(103.0 + jump)
    assert crane.position == pytest.approx(MOVE(3.0))
    assert crane.sensor.read()[-1].time == pytest.approx(103.0 + jump)


@pytest.mark.parametrize("dead_band", [0.0, 0.2])
def test_the_drives_are_those_of_the_crane_and_lag_adds_to_them(dead_band):
    move, stated = smooth_move((0.4, 1.0, -0.8), 8), late(SCALE, (0.013, 0.2, 1.0), LAGS, dead_band)
    crane = SimulatedCrane(Rig(stated, Load()), START, lag=0.1)
    crane.send(move)
    slower = late(SCALE, (0.013, 0.2, 1.0), np.add(LAGS, 0.1), dead_band)
    time, joints = driven(move, slower, longer=3, step=0.0005)
    for now, expected in zip(time[::700], joints[::700], strict=True):
        crane.advance_to(now)
        assert crane.position == pytest.approx(expected, abs=5e-5 if dead_band else 1e-6)
