"""The log that a recorder on the simulated crane would have written."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.files.spreadsheet import Value, csv_text
from crane_trajectory_planner.model.log import COMMANDS, SWING
from crane_trajectory_planner.model.simulation import Simulation
from crane_trajectory_planner.model.values import AXES

LOG_FILE = "log.csv"
# The rows' spacing in s, and the decimals of a radian or a metre that they have.
_STEP, _DIGITS = 0.05, 7


def simulated_log(run: Simulation) -> str:
    """Give the joints, their commands and the sensor's readings as CSV, in SI.

    Each reading has the sensor's noise, and stands in the row of the time at which it arrives.
    """
    from scipy.interpolate import CubicSpline

    motion = run.trajectory
    time = np.arange(int(motion.duration / _STEP) + 1) * _STEP
    taken = time - run.sensor_delay
    swing = CubicSpline(motion.time, run.swing)(taken) if motion.duration else run.swing
    swing = swing + np.random.default_rng(run.seed).normal(0.0, run.sensor_noise, swing.shape)
    table = np.column_stack([time, motion(time), run.command(time), swing]).round(_DIGITS) + 0.0
    rows: list[list[Value]] = table.tolist()
    for index in np.flatnonzero(taken < 0):
        rows[index][-len(SWING) :] = [None] * len(SWING)
    return csv_text([["time", *AXES, *COMMANDS, *SWING], *rows])
