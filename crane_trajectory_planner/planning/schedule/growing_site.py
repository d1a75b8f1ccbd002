"""The site as it stands at each row of a schedule."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from crane_trajectory_planner.kinematics import height, horizontal
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.schedule import Point, ScheduleRow, Task
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import Array

#: The name of the model that holds the loads which have been set down.
SET_DOWN = "loads set down"
# In m. An element that starts at the given height counts as above it, whatever the rounding.
_SAME_HEIGHT = 1e-6
# The chords of a route's sector are at most this many rad long.
_ARC_STEP = math.radians(5)


class GrowingSite:
    """A site, and the loads that a schedule's rows add to it. Rows are known by their indices.

    Args:
        built_below: A z in m of the site's frame. Elements that start there or higher are absent,
            until a row sets them down. That holds only for the models that the rows build on.

    Attributes:
        fixed: The site without those elements, and without any that a row names.
        unbuilt: By the model's name, how many elements are absent only because of `built_below`.
        tasks: Those of the rows that have no error.
    """

    def __init__(self, site: Site, rows: Sequence[ScheduleRow], built_below: float | None) -> None:
        self.tasks = {n: row.task for n, row in enumerate(rows) if isinstance(row.task, Task)}
        self._plan_boxes = {
            index: shapely.box(*task.placement.body.bounds[:, :2].ravel())
            for index, task in self.tasks.items()
        }
        named, models, self.unbuilt = {row.element for row in rows} - {""}, [], dict[str, int]()
        for model in site.models:
            if model.element_of_face is None:
                models.append(model)
                continue
            is_absent = np.array([each.identifier in named for each in model.elements])
            if built_below is not None and self._is_built_on(model):
                ceiling = built_below - site.crane_pose.position[2] - _SAME_HEIGHT
                is_unbuilt = (_undersides(model) >= ceiling) & ~is_absent
                self.unbuilt |= {model.name: int(is_unbuilt.sum())} if is_unbuilt.any() else {}
                is_absent |= is_unbuilt
            if len(kept := np.flatnonzero(~is_absent[model.element_of_face])):
                models.append(model.part(kept))
        self.fixed = replace(site, models=tuple(models))

    def standing(self, placed: Iterable[int]) -> list[int]:
        """Give the rows whose loads stand after these lifts. A load may have been moved again."""
        rows = sorted(placed)
        moved = {self.tasks[index].source for index in rows}
        return [index for index in rows if index not in moved]

    def standing_during(self, index: int, placed: Iterable[int]) -> list[int]:
        """Give the rows whose loads stand while this row's is lifted, after the `placed` ones."""
        return self.standing([*placed, index])[:-1]

    def site_with(self, standing: Sequence[int]) -> Site:
        """Give the site with the loads of these rows, which together are its last model."""
        if not standing:
            return self.fixed
        loads = Model.joined(SET_DOWN, [self.tasks[index].placement.body for index in standing])
        return replace(self.fixed, models=(*self.fixed.models, loads))

    def near(self, standing: Sequence[int], ends: Collection[Point], reach: float) -> list[int]:
        """Keep the rows whose loads are within `reach` m of the sector that a route would sweep.

        That is the sector between its `ends` the short way round, out to the further of the two.
        """
        first, last = horizontal(self.fixed.crane_pose.from_site(list(ends)))
        turn = float(np.angle(last * first.conjugate()))
        angles = np.angle(first) + np.linspace(0, turn, math.ceil(abs(turn) / _ARC_STEP) + 1)
        rim = np.append(max(abs(first), abs(last)) * np.exp(1j * angles), 0)
        sector = shapely.multipoints(np.column_stack([rim.real, rim.imag])).convex_hull
        is_near = shapely.dwithin(sector, [self._plan_boxes[index] for index in standing], reach)
        return [index for index, kept in zip(standing, is_near, strict=True) if kept]

    def _is_built_on(self, model: Model) -> bool:
        """Say whether a row sets a load down within a model's outline, unlike a neighbour's."""
        outline = shapely.linestrings(model.vertices[:, :2]).convex_hull
        return any(outline.intersects(box) for box in self._plan_boxes.values())


def _undersides(model: Model) -> Array:
    """Give the height in m of each element's lowest point."""
    lowest = np.full(len(model.elements), math.inf)
    if model.element_of_face is not None:
        np.minimum.at(
            lowest, model.element_of_face, height(model.vertices)[model.faces].min(axis=1)
        )
    return lowest
