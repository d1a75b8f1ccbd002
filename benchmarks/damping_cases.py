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

NOISE = math.radians(0.05)


@dataclass(frozen=True)
class Mix:
    """What is wrong with a crane. The sensor's stamps show its `delay`, but not `hidden_delay`."""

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
    """The sensor of a mix."""

    def __init__(self, mix: Mix) -> None:
        delay = mix.delay + mix.hidden_delay
        super().__init__(noise=NOISE, delay=delay, dropout=mix.dropout, seed=mix.seed)
        self._mix = mix

    def sample(self, time: float, swing: Sequence[float]) -> None:
        """Measure, and stamp the reading too late."""
        self.failure = self._mix.failure if time >= self._mix.fails_at else None
        super().sample(time + self._mix.hidden_delay, swing)


def broken_limits(plan: Plan, command: Trajectory) -> list[str]:
    """Name the axes' limits that a command breaks, between its samples too."""
    checks = verify(command, plan.crane, None, Options(load=plan.options.load)).failures
    return [check.name for check in checks if check.name.startswith((*AXES, "motion"))]


def overtime(plan: Plan, run: Simulation) -> float:
    """Give the true pendulum periods from the plan's end until the axes rest."""
    stated = Rig(plan.crane, plan.options.load).pendulum.period(plan.trajectory.position[-1, HOIST])
    return float((run.trajectory.duration - plan.duration) / stated / math.sqrt(1 + run.rope_error))


def rms_while_held(plan: Plan, run: Simulation) -> float:
    """Give the root mean square of the rope's angle from the mean wind's lean, during the hold."""
    held = np.abs(run.trajectory.time - plan.duration - run.hold / 2) <= run.hold / 2
    return math.sqrt(np.mean(np.sum((run.swing - run.lean)[held] ** 2, axis=1)))


def watch(crane: SimulatedCrane, estimator: SwingEstimator, seconds: float) -> None:
    """Let the crane run, and show the estimator what it measures."""
    for time in crane.time + np.linspace(0, seconds, round(seconds / 0.05) + 1):
        crane.advance_to(time)
        estimator.observe_joints(time, crane.position)
        for reading in crane.sensor.read():
            estimator.observe_swing(reading.time, reading.radial, reading.tangential)


def timing_error(crane: SimulatedCrane, estimator: SwingEstimator, ahead: float) -> float:
    """Let `ahead` seconds pass, and give how many the swing's prediction for then is off by."""
    predicted = np.array(estimator.predict(crane.time + ahead))
    crane.advance_to(crane.time + ahead)
    frequency = crane.load.pendulum.modes(crane.position[HOIST])[0][0]
    guess, truth = (
        each[:2] - 1j * each[2:] / frequency for each in (predicted, np.array(crane.swing()))
    )
    return float(np.angle(np.vdot(truth, guess)) / frequency)
