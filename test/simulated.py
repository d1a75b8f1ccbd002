"""A simulated scale crane and smooth moves for it, which need no planner."""

import numpy as np
from cranes import SCALE

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.simulation.crane import SimulatedCrane

START = (0.5, 2.0, 4.0)


def scale_crane(load=None, **settings):
    return SimulatedCrane(Rig(SCALE, load or Load()), START, **settings)


def quintic_move(change, duration, start=START):
    """Make a rest-to-rest quintic of two points. It does not cancel the swing."""
    ends = np.array([start, np.add(start, change)])
    return Trajectory(np.array([0, duration]), ends, np.zeros((2, 3)), np.zeros((2, 3)))


def smooth_move(change, duration, start=START):
    """Sample such a quintic as densely as a plan is."""
    whole = quintic_move(change, duration, start)
    end = whole.position[-1]
    return Trajectory.sampled(lambda t: [whole(t, n) for n in range(3)], whole.time, end)
