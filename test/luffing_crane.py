"""A crane whose second joint is the angle of a luffing jib: one `Kinematics` class."""

from dataclasses import dataclass, replace
from math import cos, radians, sin

import numpy as np
from cranes import SITE, SWING

from crane_trajectory_planner import Crane
from crane_trajectory_planner.kinematics import (
    JibExtent,
    Kinematics,
    height,
    horizontal,
    in_space,
    kinematics_of,
)
from crane_trajectory_planner.model.crane import AxisLimits

FOOT, BOOM = 30.0, 40.0


@dataclass(frozen=True)
class LuffingCrane(Crane):
    pass


@kinematics_of.register(LuffingCrane)
class LuffingJib(Kinematics):
    revolute = (True, True, False)

    def pivot(self, joints):
        slew, luff, _ = np.moveaxis(joints, -1, 0)
        return in_space(BOOM * np.cos(luff) * np.exp(1j * slew), FOOT + BOOM * np.sin(luff))

    def jacobian(self, joints):
        slew, luff, _ = np.moveaxis(joints, -1, 0)
        by_slew = in_space(1j * np.cos(luff) * np.exp(1j * slew), 0.0)
        by_luff = in_space(-np.sin(luff) * np.exp(1j * slew), np.cos(luff))
        return BOOM * np.stack([by_slew, by_luff, 0 * by_slew], axis=-1)

    def bias_acceleration(self, joints, velocity):
        slew, luff, _ = np.moveaxis(joints, -1, 0)
        slewing, luffing, _ = np.moveaxis(velocity, -1, 0)
        level = -np.cos(luff) * (slewing**2 + luffing**2) - 2j * np.sin(luff) * slewing * luffing
        return BOOM * in_space(level * np.exp(1j * slew), -np.sin(luff) * luffing**2)

    def inverse(self, hook):
        luff = np.arccos(np.abs(horizontal(hook)) / BOOM)
        rope = FOOT + BOOM * np.sin(luff) - height(hook)
        return np.stack([np.angle(horizontal(hook)), luff, rope], axis=-1)

    def jib_extent(self, lowest, highest):
        return JibExtent(BOOM * cos(lowest[1]), FOOT, FOOT + BOOM * sin(highest[1]))


LUFFING = LuffingCrane(
    name="luffing",
    jib_height=FOOT,
    slew=SITE.slew,
    trolley=AxisLimits(0.05, 0.02, range=(radians(15), radians(80))),
    hoist=AxisLimits(1.0, 0.4, range=(1.0, 80.0)),
    swing=replace(SWING, max_residual=radians(0.5)),
)
