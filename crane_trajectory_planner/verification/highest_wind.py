"""Search for the highest wind in which a trajectory passes every check."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Iterable
from functools import cache

from crane_trajectory_planner.model.options import GUST_FACTOR, OPTION_SPECS, Options
from crane_trajectory_planner.model.plan import Check, WindLimit

#: Runs a group of checks in a mean wind, in m/s.
ChecksInWind = Callable[[float], Iterable[Check]]
# The highest wind is rounded down to a tenth of a metre per second.
_STEPS_PER_M_S = 10


def gust_in(mean: float, options: Options) -> float:
    """Give the gusts that go with a mean wind, in m/s.

    They keep the stated ratio to it. Above the stated wind, that ratio is at least the usual one.
    """
    stated = options.peak_wind / options.wind if options.wind else GUST_FACTOR
    return mean * (stated if mean <= options.wind else max(stated, GUST_FACTOR))


def highest_wind(groups: Iterable[ChecksInWind], options: Options) -> WindLimit:
    """Find the highest mean wind in which every group passes.

    A check that fails in one wind fails in every stronger one, since the lean only grows. So each
    group is tried in the highest wind so far, and only if it fails there, bisected below it.
    """
    steps = range(int(OPTION_SPECS["wind"].limits[1]) * _STEPS_PER_M_S + 1)
    winds, limited_by = sorted({options.wind, *(step / _STEPS_PER_M_S for step in steps)}), ""
    for group in groups:

        @cache
        def failure(wind: float, group: ChecksInWind = group) -> str:
            return next((check.name for check in group(wind) if not check.passed), "")

        if failure(winds[-1]):
            passing = bisect.bisect_left(winds, True, key=lambda wind: bool(failure(wind)))
            winds, limited_by = winds[: max(passing, 1)], failure(winds[passing])
            if not passing:
                break
    return WindLimit(winds[-1], gust_in(winds[-1], options), limited_by)
