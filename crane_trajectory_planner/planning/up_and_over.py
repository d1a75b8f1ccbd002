"""The plain route: straight up, across at one height, and straight down.

Its height is found with the exact checks, and not on the height map. So it also fits through gaps
that the map rounds away, and no lift is refused where this route would do.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from crane_trajectory_planner.cancellation import check_canceled
from crane_trajectory_planner.errors import KeepOutError, WindError
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.kinematics import height, moves_pivot
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array
from crane_trajectory_planner.planning.admission import admitted_segments, segments_in_turn
from crane_trajectory_planner.planning.obstacles import require_clear_path
from crane_trajectory_planner.routing.airspace import WIDEST, Airspace
from crane_trajectory_planner.routing.candidates import Candidate, Candidates
from crane_trajectory_planner.routing.corridor import SHARE_OF_MARGIN, Measure
from crane_trajectory_planner.routing.flights import FlightSearch

# Heights are tried this many cells of the height map apart, and then bisected to one cell.
_RUNG_CELLS = 8
# It flies so many cells above the lowest clear height: for a quick hoist, and for a slow one.
_MARGINS = (8, 2)
# The map's rounding matters where it leaves a smaller margin than so many cells.
_SMALL_MARGIN = 3
# In m. Ropes that differ by less are the same.
_ROUNDING = 1e-9


def up_and_over(candidates: Candidates, to_beat: float) -> Iterator[Candidate]:
    """Give each such flight whose estimate is below `to_beat` seconds.

    Its corridor lets the load cut the detour above the lowest clear height. So the estimate is for
    that height, and errs low.
    """
    airspace = candidates.airspace
    widest, least = WIDEST * airspace.cell, airspace.joint_range[0, HOIST]
    for search in candidates.searches:
        for across in _ways_across(search):
            longest = _longest_rope(search, across)
            spare_time = to_beat - candidates.scored(_at(across, longest), widest).estimate
            shortest = max(longest - spare_time / 2 * airspace.rig.max_speed[HOIST], least)
            if spare_time > 0 and (rope := _lowest_clear(candidates, across, longest, shortest)):
                yield from _raised(candidates, candidates.scored(_at(across, rope), widest))


def margin_measure(airspace: Airspace, candidate: Candidate) -> Measure:
    """Give the function that says how wide a candidate's corridor may be."""
    if candidate.width:
        # Below its flight, the load is not free to turn.
        longest, margin = candidate.flight[0, HOIST] + _ROUNDING, candidate.width / SHARE_OF_MARGIN
        return lambda joints, _: np.where(joints[:, HOIST] <= longest, margin, 0.0)
    return airspace.margin if candidate.is_on_the_map else partial(_exact_margin, airspace)


def highest_flights(candidates: Candidates) -> Iterator[Array]:
    """Give each such flight at the greatest height."""
    shortest = candidates.airspace.joint_range[0, HOIST]
    return (_at(way, shortest) for each in candidates.searches for way in _ways_across(each))


def refusal(candidates: Candidates, flight: Array) -> KeepOutError | WindError | None:
    """Give what the exact checks object to on a flight with its two columns, if anything.

    The load must be free to turn on the whole flight, even where that is still within a column.
    """
    check_canceled()
    airspace = candidates.airspace
    rig, options, site = airspace.rig, airspace.options, airspace.site
    try:
        in_flight = segments_in_turn(LiftPath(flight), rig, options, None)
        require_clear_path(in_flight, Surroundings(rig, site), options)
        admitted_segments(LiftPath(candidates.corners(flight)), rig, options, None)
    except (KeepOutError, WindError) as error:
        return error
    return None


def _raised(candidates: Candidates, lowest: Candidate) -> Iterator[Candidate]:
    """Fly each margin above the lowest clear flight, where that is clear too.

    A corridor that is cut to the free space is quicker on some lifts, and an even one on others.
    """
    airspace, ends = candidates.airspace, lowest.flight[[0, -1]]
    for margin in (cells * airspace.cell for cells in _MARGINS):
        raised = _at(lowest.flight, max(ends[0, HOIST] - margin, airspace.joint_range[0, HOIST]))
        flight = lowest.flight if refusal(candidates, raised) else raised
        yield lowest._replace(flight=flight)
        if not airspace.options.one_axis_at_a_time:
            yield lowest._replace(flight=np.array([ends[0], *flight, ends[1]]), width=margin)


def _exact_margin(airspace: Airspace, joints: Array, most: float) -> Array:
    """Do what `Airspace.margin` does, but with the exact distances where the map leaves little."""
    rig, options, margins = airspace.rig, airspace.options, airspace.margin(joints, most)
    small = _SMALL_MARGIN * airspace.cell
    # In a column the load is held anyway, so a wider corridor there would gain little.
    if moves_pivot(joints[-1] - joints[0]) and len(tight := np.flatnonzero(margins < small)):
        part = slice(tight[0], tight[-1] + 1)
        hanging = Hanging.still(joints[part], rig, options.wind, options.rope_tolerance)
        exact = Surroundings(rig, airspace.site).spare(hanging, small)
        margins[part] = np.maximum(margins[part], exact)
    return margins


def _ways_across(search: FlightSearch) -> Iterator[Array]:
    first, last = search.first, search.last
    if not search.airspace.options.one_axis_at_a_time:
        yield np.array([first, last])
        return
    for axis in (SLEW, TROLLEY):
        yield np.array([first, np.where(np.arange(3) == axis, last, first), last])


def _longest_rope(search: FlightSearch, across: Array) -> float:
    """Give the rope in m that clears both landing heights, and the ground by the clearance."""
    airspace = search.airspace
    above_floor = height(airspace.undersides(_at(across, 0.0))).min() - airspace.lowest_flight
    longest = min(across[:, HOIST].min(), above_floor / (1 + airspace.rig.kinematics.rope_strain))
    return float(max(longest, airspace.joint_range[0, HOIST]))


def _lowest_clear(
    candidates: Candidates, across: Array, longest: float, shortest: float
) -> float | None:
    """Give the longest rope in m between these two with which the flight is clear."""
    cell, blocked = candidates.airspace.cell, longest
    rungs = math.ceil((longest - shortest) / (_RUNG_CELLS * cell)) + 1
    for clear in np.linspace(longest, shortest, rungs).tolist():
        if refusal(candidates, _at(across, clear)) is None:
            break
        blocked = clear
    else:
        return None
    while blocked - clear > cell:
        middle = (blocked + clear) / 2
        is_clear = refusal(candidates, _at(across, middle)) is None
        clear, blocked = (middle, blocked) if is_clear else (clear, middle)
    return float(clear)


def _at(across: Array, rope: float) -> Array:
    return np.column_stack([across[:, :HOIST], np.full(len(across), rope)])
