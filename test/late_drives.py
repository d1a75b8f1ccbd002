"""Cranes with late drives, and what they do with a command, by none of the package's models."""

from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid, solve_ivp
from scipy.interpolate import CubicSpline
from scipy.signal import lsim
from scipy.spatial import KDTree

from crane_trajectory_planner.model.values import AXES

DEAD_TIMES, LAGS, NONE = (0.1, 0.2, 0.3), (0.3, 0.2, 0.1), (0.0, 0.0, 0.0)


def late(crane, dead_times=DEAD_TIMES, lags=LAGS, dead_band=0.0):
    """Give the crane with these drives. `dead_band` is a share of each axis's top speed."""
    axes = {
        name: replace(axis, dead_time=dead_time, lag=lag, min_speed=dead_band * axis.max_speed)
        for name, axis, dead_time, lag in zip(AXES, crane.axes, dead_times, lags, strict=True)
    }
    return replace(crane, **axes)


def driven(command, crane, longer=0.0, step=0.002):
    """Integrate lag * y' + y = u(t - dead_time) on an even grid. Give the times and the joints."""
    time, joints = np.arange(0, command.duration + longer + step, step), []
    for index, axis in enumerate(crane.axes):
        first = command.position[0, index]
        moved = command(time - axis.dead_time)[:, index] - first
        if axis.min_speed:
            speed = command(time - axis.dead_time, 1)[:, index]
            moved = cumulative_trapezoid(speed * (abs(speed) > axis.min_speed), time, initial=0)
        joints.append(first + (lsim(([1], [axis.lag, 1]), moved, time)[1] if axis.lag else moved))
    return time, np.transpose(joints)


def swung(time, joints, crane):
    """Give the (x, y, z) of a point mass on a rigid crane, and its angle from the vertical in deg.

    With d the offset from the pivot p, and |d| = l: d'' = g - p'' - k d, where k keeps the length.
    """
    slew, radius, rope = joints.T
    pivots = np.transpose([radius * np.cos(slew), radius * np.sin(slew), 0 * slew])
    pivot, square = CubicSpline(time, pivots), CubicSpline(time, rope**2 / 2)

    def rates(now, state):
        offset, speed = state[:3], state[3:]
        force = [0, 0, -crane.gravity] - pivot(now, 2)
        pull = (speed @ speed + offset @ force - square(now, 2)) / (offset @ offset)
        return np.append(speed, force - pull * offset)

    first = [0, 0, -rope[0], 0, 0, 0]
    offset = solve_ivp(rates, time[[0, -1]], first, t_eval=time, rtol=1e-8, atol=1e-8).y[:3].T
    angle = np.degrees(np.arctan2(np.hypot(*offset.T[:2]), -offset[:, 2]))
    return pivots + offset + [0, 0, crane.jib_height], angle


def distance_from_path(load, hook, waypoints):
    """Give the load's greatest distance in m from legs that are straight in the joints."""
    legs = np.linspace(waypoints[:-1], waypoints[1:], 3000).reshape(-1, 3)
    return KDTree(hook(legs)).query(load)[0].max()
