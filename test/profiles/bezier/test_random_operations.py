"""Seeded random cranes and operations, judged by verification."""

from dataclasses import replace
from math import radians

import numpy as np
import pytest

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import AxisLimits, Crane, SwingLimits
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.values import AXES
from crane_trajectory_planner.profiles import motions_of
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.verification import verify


def random_operation(seed):
    random = np.random.default_rng(seed)

    def between(lowest, highest):
        return float(np.exp(random.uniform(np.log(lowest), np.log(highest))))

    def axis(speed, reach=None):
        acceleration = speed / between(0.5, 8)
        jerk = acceleration * between(0.5, 8) if random.random() < 0.7 else None
        return AxisLimits(speed, acceleration, jerk, range=reach)

    swing = SwingLimits(
        radians(between(1, 8)), radians(between(1, 8)), radians(between(5e-4, 0.01))
    )
    crane = Crane(
        name="random",
        jib_height=120,
        slew=axis(radians(between(2, 12))),
        trolley=axis(between(0.2, 2), (0.5, 80)),
        hoist=axis(between(0.2, 2), (0.5, 105)),
        swing=replace(swing, max_deflection=between(0.1, 2)) if random.random() < 0.3 else swing,
    )
    start = np.array([random.uniform(-7, 7), between(1, 70), between(1, 100)])
    whole = [
        random.uniform(-2 * np.pi, 2 * np.pi),
        *([between(1, 70), between(1, 100)] - start[1:]),
    ]
    moving = seed % 3
    change = np.zeros(3)
    change[moving] = whole[moving] * random.choice([1, between(0.01, 1), between(1e-6, 0.01)])
    if random.random() < 0.4:
        metres = np.array([start[1], 1, 1])
        largest = min(0.01, abs(change * metres).max())
        change = np.where(change, change, largest * random.uniform(-1, 1, 3) / metres)
    return Operation(
        rig=Rig(crane, Load(sling_length=between(0.5, 10) * (random.random() < 0.2))),
        leg=Leg(kinematics_of(crane), start, start + change),
        axis=AXES[moving],
        max_residual=swing.max_residual,
        max_deflection=crane.swing.max_deflection or np.inf,
    )


@pytest.mark.parametrize("seed", range(18))
def test_what_the_search_takes_for_feasible_passes_verification(seed):
    operation = random_operation(seed)
    motions = motions_of("bezier", operation)
    durations = motions.least_duration() * np.array([1, 1.001, 1.07, 1.4])
    efforts, violations = motions.evaluate(durations)
    assert violations[0] <= 0
    for duration, effort in zip(durations[violations <= 0], efforts[violations <= 0], strict=True):
        trajectory = motions.trajectory(duration)
        verification = verify(
            trajectory, operation.rig.crane, options=Options(load=operation.rig.load)
        )
        assert verification.failures == ()
        assert trajectory.effort(operation.rig.max_acceleration) == pytest.approx(effort, rel=0.02)
        assert trajectory.position[[0, -1]].tolist() == [
            *map(list, (operation.leg.start, operation.leg.end))
        ]
        moving = AXES.index(operation.axis)
        mean_speed = (operation.leg.end - operation.leg.start)[moving] / duration
        assert np.min(trajectory.velocity[:, moving] / mean_speed) > -1e-5
