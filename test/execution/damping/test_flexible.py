"""The estimator and the damper on a crane that flexes, and on drives that are late."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cranes import SCALE, path_in_degrees
from simulated import smooth_move

from benchmarks.cases import FASTEST
from benchmarks.damping_cases import NOISE, Mix, PoorSensor, broken_limits, watch
from benchmarks.damping_flexible import Trial, knocked, with_late_drives
from crane_trajectory_planner import Load, plan_lift, plan_stop, read_crane
from crane_trajectory_planner.dynamics import flexing
from crane_trajectory_planner.dynamics.free_motion import free_motion
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import state_vector
from crane_trajectory_planner.execution.damping.coupled import CoupledModel, flexible_parts
from crane_trajectory_planner.execution.damping.damper import (
    DEAD_BAND,
    SWING_GREW,
    TOO_LATE,
    Damper,
)
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.model.state import NOMINAL, CraneState, Variation
from crane_trajectory_planner.simulation.crane import SimulatedCrane

DEGREE = math.radians(1)
ELASTIC = read_crane("site-crane-elastic")
# On this rope the load swings at the twist's 0.2 Hz.
RESONANT = np.array([0.7, 45.0, 6.2])
SINGLE, SLINGS = Load(mass=2000), Load(mass=2000, sling_length=2)
SHORT = path_in_degrees((0, 44, 6.2), (6, 44, 6.2), (6, 45, 6.2))


def without(*parts):
    return replace(ELASTIC, flexibility=replace(ELASTIC.flexibility, **dict.fromkeys(parts)))


@cache
def short_lift(crane=ELASTIC):
    return plan_lift(SHORT, crane, replace(FASTEST, load=SINGLE))


@pytest.mark.parametrize("load", [SINGLE, SLINGS], ids=["single", "double"])
@pytest.mark.parametrize("crane", [ELASTIC, without("twist"), without("pitch", "rope")])
def test_the_linear_model_has_the_modes_of_the_nonlinear_one(crane, load):
    rig = Rig(crane, load)
    rest = np.array([state_vector(rig.pendulum, CraneState(RESONANT))], complex)
    true = np.linalg.eigvals(flexing.linearised(rig.pendulum, rest, RESONANT)[0])
    rope = RESONANT[2] * (1 + rig.kinematics.rope_strain)
    model = CoupledModel(rig.pendulum, np.exp(0.7j), rig.kinematics.radius(RESONANT), rope)
    stiffness = model.stiffness(1.0, np.ones(len(flexible_parts(rig.pendulum))))
    for each in np.linalg.eigvals(model.dynamics(stiffness)):
        assert np.abs(true - each).min() < 0.002 * abs(each)


def test_the_estimator_tells_wrong_frequencies_from_a_wrong_length():
    rig = Rig(ELASTIC, SINGLE)
    crane = SimulatedCrane(
        rig, RESONANT, variation=Variation(1.1, 0.9, 1.1), sensor=PoorSensor(Mix(dropout=0.3))
    )
    estimator = SwingEstimator(rig)
    crane.send(smooth_move((0.03, 1, 0), 6, RESONANT))
    watch(crane, estimator, 35)
    left = free_motion(crane.load.pendulum, np.array(crane.load.state), np.array(crane.position))
    assert estimator.rope_error == pytest.approx(0.1, abs=0.02)
    assert estimator.estimate.stiffness[0] == pytest.approx(0.9**2, abs=0.02)
    assert estimator.amplitude() == pytest.approx(left.swing, rel=0.1)
    assert estimator.jib_motion() == pytest.approx(left.jib, rel=0.15)


def test_a_still_load_tells_nothing_of_the_length_or_the_frequencies():
    rig = Rig(ELASTIC, SINGLE)
    estimator = SwingEstimator(rig)
    watch(SimulatedCrane(rig, RESONANT, sensor=PoorSensor(Mix())), estimator, 60)
    assert abs(estimator.rope_error) < 0.1
    assert estimator.estimate.stiffness == pytest.approx(1, abs=0.2)
    assert estimator.jib_motion() < 0.005


@pytest.mark.parametrize("wild", [(3, 45, 6.2), (0.7, 0, 0), (0.7, -5, 6.2), (0.7, 1e7, 1e7)])
def test_wild_joints_and_readings_leave_an_estimate_that_recovers(wild):
    rig = Rig(ELASTIC, SLINGS)
    estimator, random = SwingEstimator(rig), np.random.default_rng(1)
    for time in np.arange(-3, 0, 0.05):
        estimator.observe_joints(time, wild)
        estimator.observe_swing(time, *random.uniform(-0.2, 0.2, 2))
    assert np.isfinite([estimator.amplitude(), estimator.jib_motion(), *estimator.predict(0)]).all()
    crane = SimulatedCrane(rig, RESONANT, swing=(DEGREE, 0), sensor=PoorSensor(Mix()))
    watch(crane, estimator, 25)
    assert estimator.amplitude() == pytest.approx(crane.residual(), rel=0.2)


@pytest.mark.parametrize(
    ("crane", "load", "variation"),
    [
        (ELASTIC, SINGLE, Variation(1, 0.9, 1.1)),
        (with_late_drives(ELASTIC), SLINGS, Variation(1, 1.1, 0.9)),
    ],
    ids=["at-resonance", "late-in-slings"],
)
def test_a_knock_is_calmed_and_the_jib_with_it(crane, load, variation):
    trial = knocked(crane, RESONANT, load, variation)
    free, damped = trial.run(damping=False), trial.run(damping=True)
    assert damped.fault is None
    assert damped.load < 0.02 < 0.1 < free.load
    assert damped.jib < 0.2 * free.jib
    assert damped.energy.mean() < 0.6 * free.energy.mean()
    assert broken_limits(trial.plan, damped.command) == []


def test_a_lift_that_goes_as_planned_is_neither_prolonged_nor_made_worse():
    plan = short_lift(with_late_drives(ELASTIC))
    damped = Trial(plan, mix=Mix(lag=0)).run(damping=True)
    assert damped.fault is None
    assert damped.command.duration == plan.duration
    assert max(damped.load, damped.jib) <= ELASTIC.flexibility.max_residual


def test_a_lift_on_wrong_frequencies_keeps_the_limits_of_late_drives_and_ends_calmer():
    trial = Trial(short_lift(with_late_drives(ELASTIC)), Variation(1.1, 0.9, 0.9))
    free, damped = trial.run(damping=False), trial.run(damping=True)
    assert broken_limits(trial.plan, damped.command) == []
    assert damped.load < 0.25 * free.load
    assert damped.jib < 0.25 * free.jib


def test_a_stop_takes_the_correction_over_on_a_flexible_crane():
    plan, rig = short_lift(with_late_drives(ELASTIC)), Rig(with_late_drives(ELASTIC), SINGLE)
    crane = SimulatedCrane(
        rig, SHORT.positions[0], swing=(DEGREE, 0), sensor=PoorSensor(Mix()), groups=[(0, 1, 2)]
    )
    estimator = SwingEstimator(rig)
    damper, stop = Damper(plan, estimator, 0.0), plan_stop(plan, 6.0)
    crane.send(damper.trajectory, 0.0)
    for tick in range(300):
        watch(crane, estimator, 0.1)
        if tick == 56:
            damper = damper.diverted(stop)
        if damper.update(crane.time) or tick == 56:
            crane.send(damper.trajectory, 0.0)
    assert broken_limits(plan, damper.trajectory) == []
    assert crane.position == pytest.approx(stop.trajectory.position[-1], abs=1e-4)
    assert crane.residual() < 0.25 * DEGREE


def test_a_reversed_sensor_is_reported_on_a_flexible_crane():
    trial = replace(knocked(ELASTIC, RESONANT, SINGLE, NOMINAL), mix=Mix(failure="reversed"))
    assert trial.run(damping=True).fault == SWING_GREW


def test_late_drives_are_allowed_for_on_a_rigid_crane():
    slew, trolley = replace(SCALE.slew, dead_time=0.7), replace(SCALE.trolley, lag=0.5)
    path = path_in_degrees((0, 2, 3), (30, 2, 3), (30, 3, 3))
    plan = plan_lift(path, replace(SCALE, slew=slew, trolley=trolley), FASTEST)
    free, damped = (Mix(0.15, lag=0).run(plan, damping=on) for on in (False, True))
    assert damped.fault is None
    assert broken_limits(plan, damped.command) == []
    assert damped.residual_swing < NOISE < 3 * NOISE < free.residual_swing


@pytest.mark.parametrize(
    ("drive", "fault"), [({"min_speed": 0.01}, DEAD_BAND), ({"dead_time": 1.0}, TOO_LATE)]
)
def test_damping_is_off_on_drives_that_it_cannot_trust_and_says_so(drive, fault):
    crane = replace(SCALE, trolley=replace(SCALE.trolley, **drive))
    plan = plan_lift(path_in_degrees((0, 2, 3), (0, 3, 3)), crane, FASTEST)
    run = Mix(0.2).run(plan)
    assert run.fault == fault
    assert run.max_correction < 1e-9
