"""Logs of the simulated scale crane, as rows that a test can spoil before it saves them."""

import io
from functools import cache

import numpy as np
from cranes import SCALE, path_in_degrees

from crane_trajectory_planner import Options, plan_lift, simulate
from crane_trajectory_planner.files.logs.simulated import simulated_log
from crane_trajectory_planner.model.log import COMMANDS, SWING, Log, Signal
from crane_trajectory_planner.model.values import AXES

NAMES = ("time", *AXES, *COMMANDS, *SWING)
JOINTS, COMMANDED, ANGLES = slice(1, 4), slice(4, 7), slice(7, 9)
PATH = path_in_degrees((0, 2, 3), (0, 2, 3.3), (30, 2, 3.3), (30, 2.8, 3.3))
QUICK = Options(optimizer="sweep", select="fastest", workers=1)


@cache
def short_plan(crane=SCALE):
    return plan_lift(PATH, crane, QUICK)


def logged(plan=None, **settings):
    """Give the rows of what `simulate` logs, by default on perfect drives."""
    return _logged(plan or short_plan(), **settings).copy()


@cache
def _logged(plan, **settings):
    text = simulated_log(simulate(plan, **({"drive_lag": 0.0, "hold": 10.0} | settings)))
    return np.genfromtxt(io.StringIO(text), delimiter=",", skip_header=1)


def as_log(rows, without=()):
    signals = {}
    for name, values in zip(NAMES[1:], rows.T[1:], strict=True):
        if name not in without:
            has = ~np.isnan(values)
            signals[name] = Signal(rows[has, 0] - rows[0, 0], values[has])
    return Log("log", signals)
