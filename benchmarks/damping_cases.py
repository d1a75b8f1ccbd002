"""The imperfect cranes and sensors on which damping is measured, and tested."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner import Options, Plan, Trajectory, verify
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.wind import Wind
from crane_trajectory_planner.execution.damping.estimator import SwingEstimator
from crane_trajectory_planner.execution.dry_run import simulate_with
from crane_trajectory_planner.model.simulation import Simulation
from crane_trajectory_planner.model.values import AXES, HOIST
from crane_trajectory_planner.simulation.crane import SimulatedCrane
from crane_trajectory_planner.simulation.sensor import SwingSensor

#: The standard deviation of the sensor's noise in rad, which is also the default of `simulate`.
NOISE = math.radians(0.05)


@dataclass(frozen=True)
class Mix:
    """A combination of imperfections in a simulated crane and its swing sensor.

    Attributes:
        rope_error: The fraction by which the true pendulum is longer than planned.
        lag: The time constant of the drives in s.
        delay: The sensor's delay in s that its time stamps show.
        hidden_delay: Its further delay in s, which they do not show.
        dropout: The fraction of its readings that are lost.
        failure: How it fails: "silent", "frozen", "reversed", or None.
        fails_at: When it fails, in s.
        seed: The seed of its noise and its dropouts.
    """

    rope_error: float = 0.0
    lag: float = 0.1
    delay: float = 0.1
    hidden_delay: float = 0.0
    dropout: float = 0.0
    failure: str | None = None
    fails_at: float = 0.0
    seed: int = 1

    @classmethod
    def within_margins(cls, seed: int) -> "Mix":
        """Draw each imperfection evenly from within the margin that docs/damping.md states."""
        drawn = np.random.default_rng(seed).uniform([-0.3, 0, 0, 0, 0], [0.3, 0.3, 0.5, 0.3, 0.5])
        return cls(*drawn.tolist(), seed=seed)  # type: ignore[misc]

    def run(self, plan: Plan, *, damping: bool = True) -> Simulation:
        """Run a plan on this crane, in still air."""
        sensor, rope_error = PoorSensor(self), self.rope_error
        return simulate_with(
            plan, sensor, Wind(0.0), rope_error=rope_error, damping=damping, drive_lag=self.lag
        )


class PoorSensor(SwingSensor):
    """A swing sensor with the imperfections of a `Mix`."""

    def __init__(self, mix: Mix) -> None:
        delay = mix.delay + mix.hidden_delay
        super().__init__(noise=NOISE, delay=delay, dropout=mix.dropout, seed=mix.seed)
        self._mix = mix

    def sample(self, time: float, swing: Sequence[float]) -> None:
        """Take a reading, with a time stamp that is late by the hidden delay."""
        self.failure = self._mix.failure if time >= self._mix.fails_at else None
        super().sample(time + self._mix.hidden_delay, swing)


def broken_limits(plan: Plan, command: Trajectory) -> list[str]:
    """Name the axes' limits that a command breaks, between its samples too."""
    checks = verify(command, plan.crane, None, Options(load=plan.options.load)).failures
    return [check.name for check in checks if check.name.startswith((*AXES, "motion"))]


def overtime(plan: Plan, run: Simulation) -> float:
    """Give the time from the plan's end until the axes rest, in periods of the true pendulum."""
    stated = Rig(plan.crane, plan.options.load).pendulum.period(plan.trajectory.position[-1, HOIST])
    return float((run.trajectory.duration - plan.duration) / stated / math.sqrt(1 + run.rope_error))


def rms_while_held(plan: Plan, run: Simulation) -> float:
    """Give the root mean square of the rope's angle from the mean wind's lean, during the hold."""
    held = np.abs(run.trajectory.time - plan.duration - run.hold / 2) <= run.hold / 2
    return math.sqrt(np.mean(np.sum((run.swing - run.lean)[held] ** 2, axis=1)))


def watch(crane: SimulatedCrane, estimator: SwingEstimator, seconds: float) -> None:
    """Advance the crane by `seconds`, and feed its joints and swing readings to the estimator."""
    for time in crane.time + np.linspace(0, seconds, round(seconds / 0.05) + 1):
        crane.advance_to(time)
        estimator.observe_joints(time, crane.position)
        for reading in crane.sensor.read():
            estimator.observe_swing(reading.time, reading.radial, reading.tangential)


def timing_error(crane: SimulatedCrane, estimator: SwingEstimator, ahead: float) -> float:
    """Advance the crane by `ahead` s, and give the phase error in s of the predicted swing."""
    predicted = np.array(estimator.predict(crane.time + ahead))
    crane.advance_to(crane.time + ahead)
    frequency = crane.load.pendulum.modes(crane.position[HOIST])[0][0]
    guess, truth = (
        each[:2] - 1j * each[2:] / frequency for each in (predicted, np.array(crane.swing()))
    )
    return float(np.angle(np.vdot(truth, guess)) / frequency)
