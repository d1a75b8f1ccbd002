"""Seeded changes of target, on the seeded routes."""

import cmath
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from benchmarks.peers.clearance import Buildings
from benchmarks.route_cases import Lift, seeded_lifts
from crane_trajectory_planner import Plan, PlannerError, read_crane
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.planning import plan_route

# Of so many lifts in a row, the last is on the elastic crane.
_ONE_ELASTIC_IN = 5
# So many targets are drawn for a lift before it is passed over.
_DRAWS = 20
_Range = tuple[float, float]


class Case(NamedTuple):
    """A change of a lift's `plan` to a `target`, and the plan if that had been `known` at first."""

    lift: Lift
    plan: Plan
    at: float
    target: Array
    known: Plan


#: The second opinion on a site's models, made once.
solids_of = cache(Buildings)


def seeded_changes(
    buildings: Sequence[tuple[Model, ...]],
    count: int,
    shares: _Range = (0.0, 1.0),
    metres: _Range = (1.0, 40.0),
) -> Iterator[Case]:
    """Give changes at these `shares` of a lift's time, to targets that moved by so many `metres`.

    A target is moved in any direction, onto whatever lies there. It is drawn again if no route
    leads to it from the pick point.
    """
    flexibility = read_crane("site-crane-elastic").flexibility
    for seed, lift in enumerate(seeded_lifts(buildings, 2 * count)):
        if seed % _ONE_ELASTIC_IN == _ONE_ELASTIC_IN - 1:
            lift = lift._replace(crane=replace(lift.crane, flexibility=flexibility))  # noqa: PLW2901
        if count and (case := _case(lift, np.random.default_rng(seed), shares, metres)):
            count -= 1
            yield case


def _case(lift: Lift, random: np.random.Generator, shares: _Range, metres: _Range) -> Case | None:
    options = lift.options
    solids, size = solids_of((options.site or OPEN_SITE).models), options.load.size or ()
    try:
        plan = plan_route(*lift)
    except PlannerError:
        return None
    at = random.uniform(*shares) * plan.duration
    for _ in range(_DRAWS):
        moved = cmath.rect(random.uniform(*metres), random.uniform(0, math.tau))
        place = complex(*lift.place[:2]) + moved
        height = solids.surface_under(place, size, options.to_heading)
        target = np.array([place.real, place.imag, height])
        with suppress(PlannerError):
            return Case(lift, plan, at, target, plan_route(*lift._replace(place=target)))
    return None
