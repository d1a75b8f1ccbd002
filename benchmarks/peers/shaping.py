"""Ruckig's time-optimal motion, which ignores swing, and the input shapers that follow it."""

from collections.abc import Sequence

import numpy as np
import ruckig

from benchmarks.peers.move import Move
from crane_trajectory_planner.model.trajectory import Trajectory

# The impulses of no shaper, and of the zero-vibration (ZV) and zero-vibration-and-derivative (ZVD)
# shapers for an undamped pendulum. They are half a period apart.
UNSHAPED = (1.0,)
ZV = (0.5, 0.5)
ZVD = (0.25, 0.5, 0.25)

# Between samples closer than this many seconds, rounding would show as jerk.
_CLOSEST_SAMPLES = 1e-4


def rigid_motion(move: Move) -> ruckig.Trajectory:
    """Cover the move's distance in the least time that the axis's limits allow."""
    request = ruckig.InputParameter(1)
    request.target_position = [abs(move.distance)]
    request.max_velocity = [move.limits.max_speed]
    request.max_acceleration = [move.limits.max_acceleration]
    request.max_jerk = [move.max_jerk]
    motion = ruckig.Trajectory(1)
    ruckig.Ruckig(1).calculate(request, motion)
    return motion


def shaped(move: Move, impulses: Sequence[float]) -> Trajectory:
    """Convolve the rigid motion x with a shaper. A hoist is left unshaped.

    y(t) = sum over i of impulses[i] * x(t - i T / 2),  where T is the swing's period.
    """
    motion = rigid_motion(move)
    delays = np.arange(len(impulses)) * move.swing_period / 2
    # With a sample wherever the jerk switches, interpolation gives back the motion exactly.
    switches = np.cumsum([0.0, *motion.profiles[0][0].t])
    time = np.sort(np.add.outer(delays, switches), axis=None)
    time = time[np.diff(time, prepend=-np.inf) > _CLOSEST_SAMPLES]
    local_times = np.clip(time[:, None] - delays, 0.0, motion.duration)
    copies = np.array([[np.ravel(motion.at_time(each)) for each in row] for row in local_times])
    return move.trajectory(time, np.einsum("i,tid->td", impulses, copies))
