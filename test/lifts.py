"""Plans that several tests look at, each made once, and measures that share no planner code."""

from functools import cache
from itertools import pairwise

import numpy as np
from cranes import SCALE
from scipy.spatial import KDTree

from crane_trajectory_planner import Options, Trajectory, plan_lift, verify

QUICK = {"optimizer": "sweep", "select": "fastest", "workers": 1}
STEP = np.polynomial.Polynomial([0, 0, 0, 0, 35, -84, 70, -20])


@cache
def quickest(path, crane, **options):
    return plan_lift(path, crane, Options(**(QUICK | options)))


def slowly_through(path, seconds=40.0):
    def move(start, end):
        def motion(time):
            parts = [
                np.outer(STEP.deriv(n)(time / seconds) / seconds**n, end - start) for n in range(3)
            ]
            return start + parts[0], parts[1], parts[2]

        return Trajectory.sampled(motion, np.array([0, seconds]), end)

    return Trajectory.joined(list(map(move, path.positions[:-1], path.positions[1:])))


def residual_degrees(plan):
    return np.degrees(plan.verification.residual_swing)


def braking_and_periods(plan, at):
    """The braking time at the acceleration limits, and 2.5 periods on the rope of that instant."""
    limits = [axis.max_acceleration for axis in plan.crane.axes]
    period = 2 * np.pi * np.sqrt(plan.trajectory(at)[2] / plan.crane.gravity)
    return np.max(np.abs(plan.trajectory(at, 1)) / limits) + 2.5 * period


def failed(trajectory, crane=SCALE, path=None, **options):
    return [check.name for check in verify(trajectory, crane, path, Options(**options)).failures]


def check_named(verification, name):
    return next(check for check in verification.checks if check.name.startswith(name))


def densely(trajectory, order):
    return trajectory(np.linspace(0, trajectory.duration, 20_001), order)


def keeps_axis_limits(plan):
    limits = [
        (axis.max_speed, axis.max_acceleration, axis.max_jerk or np.inf) for axis in plan.crane.axes
    ]
    peaks = [np.abs(densely(plan.trajectory, order)).max(axis=0) for order in (1, 2, 3)]
    return np.all(np.transpose(peaks) <= np.multiply(limits, [1.001, 1.001, 1.01]))


def distance_from_path(points, path, jib_height):
    """The farthest that any point lies from a fine chain of beads along a joint-space path."""
    joints = path.positions
    beads = np.concatenate([np.linspace(a, b, 5000) for a, b in pairwise(joints)])
    slew, radius, rope = beads.T
    tree = KDTree(
        np.stack([radius * np.cos(slew), radius * np.sin(slew), jib_height - rope], axis=1)
    )
    return tree.query(points)[0].max()
