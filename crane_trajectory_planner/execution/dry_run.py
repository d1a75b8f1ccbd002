"""Run a plan on the simulated crane, in wind, on a wrong rope length, with or without damping.

This is the damping loop alone, stepped at the plan's samples, with no executor and no ROS.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.after_rest import after_rest
from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.wind import Wind
from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.execution.damping.damper import Damper
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.damping.reference import sample_times
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.options import OPTION_SPECS
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.simulation import Simulation
from crane_trajectory_planner.model.state import NOMINAL, Variation
from crane_trajectory_planner.model.trajectory import MAX_SAMPLE_STEP, Trajectory
from crane_trajectory_planner.model.values import (
    HOIST,
    SLEW,
    TROLLEY,
    ComplexArray,
    require_between,
)
from crane_trajectory_planner.simulation.command import Command
from crane_trajectory_planner.simulation.crane import SimulatedCrane
from crane_trajectory_planner.simulation.load import HangingLoad
from crane_trajectory_planner.simulation.sensor import SwingSensor

# The run goes on for this many of the drives' time constants after the command's end. That leaves
# exp(-14), a millionth, of their tracking error.
_SETTLING_TIME_CONSTANTS = 14
# Commands are sent in windows of this many samples. Sending all the rest of a long lift at every
# correction would take most of the run's time.
_WINDOW = 50
_ALL_AXES = (SLEW, TROLLEY, HOIST)
# In rad: that of a good inclinometer or camera.
_DEFAULT_NOISE = math.radians(0.05)


class _DefaultLag(float):
    """The `drive_lag` of a caller who gave none. It stands in for drives that are not described."""


_DEFAULT_LAG = _DefaultLag(0.1)


def simulate(
    plan: Plan,
    *,
    rope_error: float = 0.0,
    wind: float | None = None,
    damping: bool = False,
    seed: int = 1,
    drive_lag: float = _DEFAULT_LAG,
    sensor_noise: float = _DEFAULT_NOISE,
    sensor_delay: float = 0.1,
    hold: float = 0.0,
    frequency_error: float = 0.0,
) -> Simulation:
    """Run `plan` from its initial swing, and keep the load at the target for `hold` seconds.

    Args:
        plan: A plan that passed its verification.
        rope_error: The fraction by which the pendulum is longer than planned.
        wind: The mean speed in m/s of a wind towards +x, by default the plan's. It has the gusts
            of the target's height.
        damping: Whether to correct slew and trolley from the measured swing.
        seed: Fixes the gusts and the sensor's noise.
        drive_lag: Seconds that are added to each drive's time constant. If it is not given, a
            crane that states a dead time or a lag runs with just those.
        sensor_noise: The standard deviation of each measured angle, in rad.
        sensor_delay: Seconds until a reading arrives.
        hold: Seconds at the target.
        frequency_error: The fraction by which a flexible crane's frequencies of twist and pitch
            are higher than stated.

    Raises:
        OptionError: If a value is out of range, the wind needs the load's mass or area, or there is
            a frequency error on a crane that neither twists nor pitches.
    """
    if not isinstance(plan, Plan):
        raise OptionError(f"simulate needs a Plan, not {type(plan).__name__}")
    plan.require_passed()
    if not isinstance(damping, bool | np.bool_):
        raise OptionError(f"damping must be True or False, not {damping!r}")
    if drive_lag is _DEFAULT_LAG and DriveModel.of(plan.crane).are_late:
        drive_lag = 0.0
    seed = OPTION_SPECS["seed"].checked(seed)
    sensor = SwingSensor(
        noise=require_between("sensor_noise (in radians)", sensor_noise, 0, 0.02, OptionError),
        delay=require_between("sensor_delay", sensor_delay, 0, 10, OptionError),
        seed=seed,
    )
    height = plan.verification.load_position[-1, 2] - plan.crane.ground_height
    air = Wind(plan.options.wind if wind is None else wind, seed, height=height)
    if air.mean not in (0, plan.options.wind) and not plan.options.load.area:
        raise OptionError("wind cannot move a load of no area: plan with load_area and load_mass")
    frequency_error = require_between("frequency_error", frequency_error, -0.5, 1, OptionError)
    flexibility = plan.crane.flexibility
    if frequency_error and not (flexibility and (flexibility.twist or flexibility.pitch)):
        raise OptionError(
            f"frequency_error needs a crane that twists or pitches, and '{plan.crane.name}' has "
            "neither under flexibility"
        )
    simulation = simulate_with(
        plan,
        sensor,
        air,
        rope_error=require_between("rope_error", rope_error, -0.5, 1, OptionError),
        damping=bool(damping),
        drive_lag=require_between("drive_lag", drive_lag, 0, 5, OptionError),
        hold=require_between("hold", hold, 0, 3600, OptionError),
        variation=Variation(twist=1 + frequency_error, pitch=1 + frequency_error),
    )
    return replace(simulation, frequency_error=frequency_error)


def simulate_with(
    plan: Plan,
    sensor: SwingSensor,
    wind: Wind,
    *,
    rope_error: float,
    damping: bool,
    drive_lag: float,
    hold: float = 0.0,
    variation: Variation = NOMINAL,
) -> Simulation:
    """Run `plan` as `simulate` does, with any sensor, any wind and any `variation` of the crane."""
    rig = Rig(plan.crane, plan.options.load)
    crane = SimulatedCrane(
        rig,
        plan.trajectory.position[0],
        lag=drive_lag,
        rope_error=rope_error,
        swing=plan.options.initial_swing,
        air=wind if wind.mean else None,
        sensor=sensor,
        groups=[_ALL_AXES],
        variation=variation,
    )
    estimator = SwingEstimator(rig)
    damper = Damper(plan, estimator, 0.0, hold=hold) if damping else None
    command, trajectory, states = _run(plan, crane, estimator, damper, hold)

    pendulum = crane.load.pendulum
    samples = (trajectory.time, trajectory.position, trajectory.velocity)
    run = Replay(trajectory, pendulum, *samples, states)
    leaning = replace(run, states=_leaning_states(run, rig, wind, variation))
    about_lean = replace(run, states=states - leaning.states)
    angle = np.linalg.norm(about_lean.swing().angles, axis=1)
    mean_square = np.average(angle**2, weights=np.diff(run.time, prepend=-MAX_SAMPLE_STEP))
    planned, commanded = (
        rig.kinematics.pivot(each(command.time)) for each in (plan.trajectory, command)
    )
    if free := after_rest(about_lean):
        # The structure goes on moving about where the mean wind holds it.
        free = replace(free, flex=free.flex + np.asarray(leaning.flex_rows())[-1])
    reached = rig.kinematics.pivot(trajectory.position[-1])
    return Simulation(
        rope_error=rope_error,
        wind=float(wind.mean),
        damping=damping,
        seed=wind.seed,
        drive_lag=drive_lag,
        sensor_noise=sensor.noise,
        sensor_delay=sensor.delay,
        hold=hold,
        trajectory=trajectory,
        command=command,
        swing=run.swing().angles,
        lean=leaning.swing().angles,
        load_position=run.chain()[-1],
        residual_swing=float(about_lean.residual()),
        peak_swing=float(angle.max()),
        rms_swing=math.sqrt(mean_square),
        target_error=float(np.linalg.norm(reached - planned[-1])),
        max_correction=float(np.linalg.norm(commanded - planned, axis=1).max()),
        estimated_rope_error=estimator.rope_error if damper else None,
        fault=damper.fault if damper else None,
        flex=run.flex_rows(),
        after_rest=free,
    )


def _run(
    plan: Plan, crane: SimulatedCrane, estimator: SwingEstimator, damper: Damper | None, hold: float
) -> tuple[Trajectory, Trajectory, ComplexArray]:
    """Give the last command, what the axes did, and the state vectors as (entry, sample)."""
    command = damper.trajectory if damper else plan.trajectory
    settling = max(each.dead_time + _SETTLING_TIME_CONSTANTS * each.lag for each in crane.drives)
    times, motion, states = [], [], []
    for sample, time in enumerate(sample_times(plan.trajectory)):
        crane.advance_to(time)
        times.append(time)
        motion.append((crane.position, crane.velocity, crane.acceleration))
        states.append(crane.load.state)
        changed = False
        if damper:
            estimator.observe_joints(time, crane.position)
            for reading in crane.sensor.read():
                estimator.observe_swing(reading.time, reading.radial, reading.tangential)
            changed, command = damper.update(time), damper.trajectory
        if (changed or sample % _WINDOW == 0) and time < command.duration:
            crane.follow(_window(command, sample))
        if time >= max(command.duration, plan.duration + hold) + settling:
            break
    position, velocity, acceleration = np.array(motion).swapaxes(0, 1)
    velocity[-1] = acceleration[-1] = 0.0
    return (
        command,
        Trajectory(np.array(times), position, velocity, acceleration),
        np.array(states).T,
    )


def _window(command: Trajectory, first: int) -> Command:
    """Cut a command down to one window, plus its last sample, since it must end at rest."""
    last = len(command.time) - 1
    kept = [*range(first, min(first + _WINDOW + 1, last)), last]
    parts = (command.time, command.position, command.velocity, command.acceleration)
    return Command(_ALL_AXES, 0.0, *(part[kept].tolist() for part in parts))


def _leaning_states(run: Replay, rig: Rig, wind: Wind, variation: Variation) -> ComplexArray:
    """Give what the mean wind adds to the state vector of a still load, at each step of `run`.

    What it adds to a flexible crane's twist and pitch is taken at the end, where the residual
    motion needs it. Before that, it would only turn the frame of the angles by a few milliradians.
    """
    last, rope_error = run.position[-1].tolist(), run.pendulum.length_scale - 1
    variation = variation._replace(length=1.0)
    leaning, still = (
        np.array(HangingLoad(rig, last, rope_error, air, variation).state)
        for air in ((lambda _: wind.steady) if wind.mean else None, None)
    )
    states = np.outer(leaning - still, np.ones(len(run.time)))
    for link, length in enumerate(run.pendulum.lengths(rope_length(run.position))):
        states[2 * link] *= length / np.ravel(length)[-1]
    return states
