"""The flexible crane's equations against closed forms. MuJoCo holds them over whole lifts."""

from dataclasses import replace
from math import pi, sqrt

import numpy as np
import pytest
from cranes import ELASTIC, flexing

from crane_trajectory_planner import Load, Trajectory
from crane_trajectory_planner.dynamics.free_motion import free_motion
from crane_trajectory_planner.dynamics.replay import replay, replay_from
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import flex_of, link_swings, state_vector, static_flex
from crane_trajectory_planner.model.flexibility import Pitch, RopeStretch, Twist
from crane_trajectory_planner.model.state import CraneState, Flex, Swing, Variation

POSE = np.array([0.7, 45.0, 20.0])
WEIGHT = 2300 * 9.81
LOADS = {"point": Load(mass=2000), "slings": Load(mass=2000, sling_length=4)}
UNDAMPED = flexing(twist=Twist(0.2, 0, 2e7), pitch=Pitch(0.3, 0, 1e8, 26), rope=RopeStretch(2e7, 0))


def released(rig, seconds, swing=(), **displaced):
    """Replay a crane that stands, from a flex that differs from the static one by `displaced`."""
    still = CraneState(POSE)
    flex = Flex(*np.add(static_flex(rig.pendulum, still), Flex(**displaced)))
    first = np.array(state_vector(rig.pendulum, replace(still, swing=swing, flex=flex)), complex)
    time = np.arange(0, seconds, 0.02)
    return replay_from(Trajectory.at_rest(POSE), rig.pendulum, time, first)


def frequency_of(time, values):
    values = values - (values.max() + values.min()) / 2
    rising = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
    return (len(rising) - 1) / (time[rising[-1]] - time[rising[0]])


@pytest.mark.parametrize("load", LOADS.values(), ids=LOADS)
def test_a_still_load_stays_where_the_loaded_kinematics_put_it(load):
    rig, pitch = Rig(ELASTIC, load), 45 * WEIGHT / 1e8
    place = replay(Trajectory.at_rest(POSE, 20.0), rig.pendulum).chain()[-1]

    assert place == pytest.approx(0 * place + rig.kinematics.hook(POSE, load.sling_length))
    assert np.hypot(*place[-1, :2]) == pytest.approx(45 + 26 * pitch)
    depth = 45 * pitch + 20 * (1 + WEIGHT / 2e7) + load.sling_length
    assert place[-1, 2] == pytest.approx(52 - depth)


@pytest.mark.parametrize(("part", "frequency"), [("twist", 0.2), ("pitch", 0.3)])
def test_with_nothing_on_the_hook_a_mode_has_its_stated_frequency(part, frequency):
    run = released(Rig(UNDAMPED, Load(mass=0, hook_mass=0)), 100, **{part: 1e-4})

    assert frequency_of(run.time, getattr(run.flex, part)) == pytest.approx(frequency, rel=1e-3)


def test_the_load_bounces_on_the_rope_as_a_mass_on_a_spring():
    crane = flexing(UNDAMPED, twist=None, pitch=None)
    run = released(Rig(crane, LOADS["point"]), 30, stretch=0.001)

    expected = sqrt(2e7 / (20 * 2300)) / (2 * pi)
    assert frequency_of(run.time, run.flex.stretch) == pytest.approx(expected, rel=2e-3)


def test_a_rope_that_is_let_go_slack_does_not_push_and_says_so():
    run = released(Rig(flexing(twist=None, pitch=None), LOADS["point"]), 0.1, stretch=-0.5)

    assert run.tension().max() < 0
    assert run.flex.stretch_rate[-1] == pytest.approx(9.81 * run.time[-1])


@pytest.mark.parametrize("crane", [ELASTIC, UNDAMPED], ids=["damped", "undamped"])
@pytest.mark.parametrize("load", LOADS.values(), ids=LOADS)
def test_the_free_motion_is_what_ten_minutes_of_the_nonlinear_model_reach(crane, load):
    rig, swing = Rig(crane, load), (Swing(3e-4, -2e-4, 1e-4, 2e-4), Swing(5e-4, 1e-4))
    run = released(rig, 600, swing, twist=2e-4, pitch_rate=3e-4, stretch=0.002)
    left, (pivot, *_, end) = run.free_motion(0), run.chain()

    for stated, places, rest in [
        (left.load, end, rig.kinematics.hook(POSE, load.sling_length)),
        (left.jib, pivot, rig.kinematics.pivot(POSE)),
    ]:
        assert 1 <= stated / np.linalg.norm(places - rest, axis=1).max() < 1.03


def test_an_ensembles_free_motion_is_that_of_each_member():
    rig = Rig(ELASTIC, LOADS["slings"])
    factors = np.array([[1.05, 0.9, 1.1], [0.95, 1.1, 0.9]])
    start = CraneState(POSE, swing=(Swing(1e-3, 2e-3),))

    def left(variation):
        pendulum = rig.pendulum.varied(variation)
        return free_motion(pendulum, np.array(state_vector(pendulum, start), complex), POSE)

    alone = [left(Variation(*each)) for each in factors]
    assert pytest.approx(np.array(alone)) == np.array(left(Variation(*factors.T))).T


def test_swing_and_flex_come_back_from_the_state_vector():
    pendulum, flex = Rig(ELASTIC, LOADS["slings"]).pendulum, Flex(0.01, 0.02, 0.03, 0.01, 0.1, 0.2)
    swing = (Swing(0.03, -0.02, 0.01, 0.02), Swing(0.01, 0.02, -0.03, 0.01))
    state = CraneState(POSE, np.array([0.05, 0.5, -0.4]), swing=swing, flex=flex)
    vector = state_vector(pendulum, state)

    assert np.array(link_swings(pendulum, vector, state)) == pytest.approx(np.array(swing))
    assert flex_of(pendulum, vector) == pytest.approx(flex)


def test_a_cartesian_leg_takes_the_loaded_hook_straight():
    kinematics = Rig(ELASTIC, Load(mass=8000)).kinematics
    first, last = np.array([[12.0, -5, 4], [40, 35, 9]])
    curve = kinematics.straight_line(kinematics.inverse(first), kinematics.inverse(last))
    progress = np.linspace(0, 1, 9)

    assert kinematics.hook(curve(progress, 0)) == pytest.approx(np.linspace(first, last, 9))
    for order in range(4):
        slope = (curve(progress + 1e-6, order) - curve(progress - 1e-6, order)) / 2e-6
        assert curve(progress, order + 1) == pytest.approx(slope, rel=1e-5, abs=1e-5)


def test_the_winds_drag_on_the_load_also_moves_the_jib():
    load = Load(mass=2000, area=20)
    rig, rigid = Rig(ELASTIC, load), Rig(replace(ELASTIC, flexibility=None), load)
    at_the_tip = rig.drag(10) * 60**2 / (2e7 * (2 * pi * 0.2) ** 2)

    assert rig.wind_offset(10, 20) - rigid.wind_offset(10, 20) == pytest.approx(at_the_tip)
    assert rig.lean_angle(10, 20) == rigid.lean_angle(10, 20)
