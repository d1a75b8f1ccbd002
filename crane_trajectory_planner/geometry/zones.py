"""Gaps between moving bodies and a site's obstacles, which are its zones and then its models."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from crane_trajectory_planner.geometry.gap_search import Obstacle
from crane_trajectory_planner.geometry.model_gaps import least_model_gap
from crane_trajectory_planner.geometry.solids import CONTACT
from crane_trajectory_planner.geometry.sweep import Gap, Sweep
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.site import ALL, Site, Zone
from crane_trajectory_planner.model.values import Array

# The share by which a gap may fall short of the clearance, as with the verifier's other limits.
_CLEARANCE_TOLERANCE = 0.001


def least_allowed_gap(clearance: float) -> float:
    """Give a clearance less its tolerance, in metres."""
    return clearance * (1 - _CLEARANCE_TOLERANCE) - CONTACT


def obstacle_bounds(site: Site) -> Array:
    """Give the lowest and the highest corner of each obstacle, with shape (obstacles, 2, 3)."""
    return np.concatenate([site.bounds, *(model.bounds[None] for model in site.models)])


def obstacle_at(site: Site, index: int) -> Zone | Model:
    """Give the zone or the model that has this index."""
    zones = site.zones
    return zones[index] if index < len(zones) else site.models[index - len(zones)]


def obstacles_of(site: Site) -> tuple[Zone | Model, ...]:
    """Give the zones and the models in the order of their indices."""
    return (*site.zones, *site.models)


def with_only(site: Site, kept: Sequence[Zone | Model]) -> Site:
    """Give the site with these obstacles in place of its own."""
    zones = tuple(each for each in kept if not isinstance(each, Model))
    return replace(site, zones=zones, models=tuple(x for x in kept if isinstance(x, Model)))


def indexed_models(site: Site) -> dict[int, Model]:
    """Give the models by their index among the obstacles."""
    return dict(enumerate(site.models, start=len(site.zones)))


def is_zone(site: Site, index: int) -> bool:
    """Say whether an obstacle is a zone, and not a model."""
    return not isinstance(obstacle_at(site, index), Model)


def obstacle_label(site: Site, index: int) -> str:
    """Name an obstacle for a check or a message."""
    return f"{'zone' if is_zone(site, index) else 'model'} '{obstacle_at(site, index).name}'"


def is_solid(site: Site, index: int) -> bool:
    """Say whether an obstacle is solid, and not just airspace that the load has to keep out of."""
    obstacle = obstacle_at(site, index)
    return isinstance(obstacle, Model) or obstacle.applies_to == ALL


def obstacle_gaps(
    site: Site,
    sweeps: Sequence[Sweep],
    within: float,
    *,
    among: Callable[[int], bool] = lambda _: True,
    and_nearest: bool = False,
    reduced: Mapping[int, float] | None = None,
) -> dict[int, Gap]:
    """Give the least gap to each obstacle that the sweeps come `within` metres of, by its index.

    An obstacle costs next to nothing if its bounding box is further away than that.

    Args:
        among: Says by its index whether an obstacle counts.
        and_nearest: Whether the nearest obstacle is included, however far away it is.
        reduced: By index, the clearances in m that are to be proven in place of the site's.
    """
    boxes = obstacle_bounds(site)
    bounds = np.array([sweep.bounds_to_boxes(boxes) for sweep in sweeps])
    nearest = math.inf if and_nearest else within
    gaps: dict[int, Gap] = {}
    for index in bounds.min(axis=0).argsort().tolist():
        ceiling = max(within, nearest)
        if bounds[:, index].min() > ceiling:
            break
        if not among(index):
            continue
        limit = least_allowed_gap((reduced or {}).get(index, site.clearance))
        search = _search(obstacle_at(site, index))
        for sweep, bound in zip(sweeps, bounds[:, index], strict=True):
            if bound <= ceiling and (gap := search(sweep, limit=limit, ceiling=ceiling)):
                gaps[index] = min(gap, gaps.get(index, gap))
                ceiling, nearest = gap.distance, min(nearest, gap.distance)
    kept = max(within, nearest)
    return {index: gap for index, gap in sorted(gaps.items()) if gap.distance <= kept}


def deciding_gaps(
    site: Site, sweeps: Sequence[Sweep], reduced: Mapping[int, float]
) -> dict[int, Gap]:
    """Give enough of the `obstacle_gaps` to decide whether every clearance is kept, far sooner.

    They are those of the zones within the clearance, and one gap of one model that is too near.
    """
    zones = partial(is_zone, site)
    gaps = obstacle_gaps(site, sweeps, site.clearance, among=zones, reduced=reduced)
    for index, model in indexed_models(site).items():
        limit = least_allowed_gap(reduced.get(index, site.clearance))
        for sweep in sweeps:
            is_near = sweep.bounds_to_boxes(model.bounds[None])[0] < limit
            if is_near and (gap := least_model_gap(sweep, model, limit, limit)):
                return gaps | {index: gap}
    return gaps


def _search(obstacle: Zone | Model) -> Callable[..., Gap | None]:
    if isinstance(obstacle, Model):
        return partial(least_model_gap, model=obstacle)
    return partial(Sweep.least_gap, obstacle=Obstacle.of(obstacle))
