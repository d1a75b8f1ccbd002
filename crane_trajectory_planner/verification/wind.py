"""The wind: gusts against the crane's limit, the load's lean, and the highest wind for a lift."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Iterable, Iterator

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.options import GUST_FACTOR, OPTION_SPECS, Options
from crane_trajectory_planner.model.plan import Check, WindLimit
from crane_trajectory_planner.model.values import HOIST
from crane_trajectory_planner.verification.peaks import at_most

#: Gives the checks of a part of the lift in that mean wind, in m/s.
InWind = Callable[[float], Iterable[Check]]
# The highest wind is rounded down to a tenth of a metre per second.
_STEPS_PER_M_S = 10


def wind_checks(run: Replay, rig: Rig, mean: float, gust: float) -> Iterator[Check]:
    """Check the gusts against the maker's limit, and the load's steady lean in the mean wind."""
    if gust and (limit := rig.crane.max_wind_speed) is not None:
        yield at_most("wind speed in gusts", (gust, 0.0), limit, "m/s", tolerance=1e-12)
    if mean and rig.load.area:
        rope = run.position[:, HOIST]
        angles, metres = rig.lean_angle(mean, rope), rig.wind_offset(mean, rope).max()
        peak = (angles.max(), run.time[angles.round(9).argmax()])
        name = f"lean in the wind (up to {metres:.2f} m)"
        yield at_most(name, peak, rig.crane.swing.max_lean, "rad", tolerance=0.0)


def gust_in(mean: float, options: Options) -> float:
    """Give the gusts that go with a mean wind, in m/s.

    They keep the stated ratio to it. Above the stated wind, they are no milder than usual.
    """
    stated = options.peak_wind / options.wind if options.wind else GUST_FACTOR
    return mean * (stated if mean <= options.wind else max(stated, GUST_FACTOR))


def highest_wind(parts: Iterable[InWind], options: Options) -> WindLimit:
    """Find the highest mean wind in which every part passes, by bisection.

    A check that fails in one wind fails in every stronger one, since the lean only grows.
    """
    steps = range(int(OPTION_SPECS["wind"].limits[1]) * _STEPS_PER_M_S + 1)
    winds, reason = sorted({options.wind, *(step / _STEPS_PER_M_S for step in steps)}), ""
    for part in parts:

        def failure(wind: float, part: InWind = part) -> str:
            return next((check.name for check in part(wind) if not check.passed), "")

        if failure(winds[-1]):
            passing = bisect.bisect_left(winds, True, key=lambda wind: bool(failure(wind)))
            winds, reason = winds[: max(passing, 1)], failure(winds[passing])
            if not passing:
                break
    return WindLimit(winds[-1], gust_in(winds[-1], options), reason)
