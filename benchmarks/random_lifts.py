"""Seeded random cranes and lifts, for the robustness benchmark and for a share of it in tests."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from crane_trajectory_planner import Crane, LiftPath
from crane_trajectory_planner.model.crane import AxisLimits, SwingLimits
from crane_trajectory_planner.model.values import Array

DENSE_POINTS = 2000


def random_crane(random: np.random.Generator) -> Crane:
    """Make a crane from model size to full size, with ropes of 1 to 100 m; some limit no jerk."""
    jib = _spread(random, 5, 80)
    size, limits_jerk = math.sqrt(jib / 60), random.random() < 0.8

    def axis(
        speed: float, ramp: tuple[float, float], span: tuple[float, float] | None
    ) -> AxisLimits:
        acceleration = speed / _spread(random, *ramp)
        jerk = acceleration / _spread(random, 0.15, 1.5) if limits_jerk else None
        return AxisLimits(speed, acceleration, jerk, range=span)

    radial, tangential = np.radians(random.uniform(1.0, 4.0, 2))
    return Crane(
        name="random",
        jib_height=102.0,
        slew=axis(math.radians(random.uniform(3, 6)) / size**0.7, (1, 8), None),
        trolley=axis(random.uniform(0.6, 1.7) * size, (1, 6), (jib / 20, jib)),
        hoist=axis(random.uniform(0.6, 2.5) * size, (1, 5), (1.0, 100.0)),
        swing=SwingLimits(radial, tangential, math.radians(0.01)),
    )


def random_lift(seed: int) -> tuple[Crane, LiftPath]:
    """Make one to five single-axis moves, from 1 mm to the whole range or a full turn."""
    random = np.random.default_rng(seed)
    crane = random_crane(random)
    inner, outer = crane.trolley.range or (0.0, 0.0)
    joints = [
        np.array(
            [
                random.uniform(-math.pi, math.pi),
                random.uniform(inner, outer),
                _spread(random, 1, 100),
            ]
        )
    ]
    for axis in random.integers(3, size=random.integers(1, 6)):
        here = joints[-1].copy()
        lowest, highest = (
            (here[0] - 2 * math.pi, here[0] + 2 * math.pi),
            (inner, outer),
            (1, 100),
        )[axis]
        least = 0.001 / (here[1] if axis == 0 else 1.0)
        # Half of the moves are spread evenly over the range, and half over its decades.
        far = highest - lowest
        distance = (
            random.uniform(least, far) if random.random() < 0.5 else _spread(random, least, far)
        )
        here[axis] = np.clip(here[axis] + random.choice([-1, 1]) * distance, lowest, highest)
        joints.append(here)
    return crane, LiftPath(joints)


def random_corridor_lift(seed: int) -> tuple[Crane, LiftPath, float]:
    """Make a lift and its corridor: single-axis, combined or Cartesian legs, or a dense curve."""
    random = np.random.default_rng(seed)
    crane = random_crane(random)
    jib = (crane.trolley.range or (0.0, 0.0))[1]
    lowest, highest = np.array([[-1.0, 0.3 * jib, 1 + 0.1 * jib], [1.0, 0.95 * jib, 1 + 0.8 * jib]])
    joints: Array = random.uniform(lowest, highest, (random.integers(3, 8), 3))
    kind = ("single", "combined", "cartesian", "dense", "single")[seed % 5]
    corridor = jib * _spread(random, 0.004, 0.04)
    if kind == "single":
        for row, axis in enumerate(random.integers(3, size=len(joints) - 1), start=1):
            joints[row] = np.where(np.arange(3) == axis, joints[row], joints[row - 1])
    if kind == "dense":
        curve = CubicSpline(np.linspace(0, 1, len(joints)), joints, bc_type="natural")
        noise = random.normal(0, corridor / 50, (DENSE_POINTS, 3)) / [jib, 1, 1]
        joints = curve(np.linspace(0, 1, DENSE_POINTS)) + noise
        joints[:, 1:] = np.clip(joints[:, 1:], [0.15 * jib, 1.2], [jib, 99.0])
    if kind != "cartesian":
        return crane, LiftPath(joints), corridor
    slew, radius, rope = joints.T
    points = np.stack([radius * np.cos(slew), radius * np.sin(slew), crane.jib_height - rope], -1)
    return crane, LiftPath(points, cartesian=True), corridor


def _spread(random: np.random.Generator, lowest: float, highest: float) -> float:
    return math.exp(random.uniform(math.log(lowest), math.log(highest)))
