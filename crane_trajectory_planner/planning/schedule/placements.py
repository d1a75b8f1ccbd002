"""Where and how a load will stand: as a box that a row describes, or as an element of a model."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.geometry.load_shape import TOUCH
from crane_trajectory_planner.geometry.outlines import load_box
from crane_trajectory_planner.model.building import Element, Model
from crane_trajectory_planner.model.options import MAX_FOOTPRINT_CORNERS
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.schedule import Placement, Point
from crane_trajectory_planner.model.site import Polygon, Site
from crane_trajectory_planner.model.values import Array, listed

#: In m. A load that is to stand against its neighbours may reach this far into them. A model draws
#: elements at their nominal size, without the joints that they are made with.
JOINT = 0.01
# In m. An outline keeps no detail that is finer, and is rounded to these decimals.
_DETAIL, _DECIMALS = 1e-3, 5
# In m^2. An upright triangle has less area from above.
_NO_AREA = 1e-10


def box_placement(point: Point, heading: float, size: Point, label: str, pose: Pose) -> Placement:
    """Stand a box with the middle of its underside at a point of the site's frame."""
    centre = pose.from_site(point) + np.array([0.0, 0.0, size[2] / 2])
    vertices, faces = load_box(size, centre, heading - pose.yaw).triangles()
    owners = np.zeros(len(faces), np.int32)
    body = Model(label, vertices, faces.astype(np.int32), (Element("", label),), owners)
    return Placement(point, heading, size, _corners(_rectangle(size)), body)


class Elements:
    """The elements of a site's models, by their IFC GlobalId."""

    def __init__(self, site: Site) -> None:
        self._site, self._places = site, dict[str, list[tuple[Model, int]]]()
        for model in site.models:
            for index, element in enumerate(model.elements):
                self._places.setdefault(element.identifier, []).append((model, index))

    def placement(self, identifier: str) -> Placement:
        """Give an element in the upright box of least area from above, or raise InputError."""
        model, index = self._find(identifier)
        body = model.part(np.flatnonzero(model.element_of_face == index))
        pose = self._site.crane_pose
        heading = math.remainder(_direction_of_length(body.vertices) + pose.yaw, math.pi)
        # Rounding must not decide which way round an element along y is.
        heading = abs(heading) if math.isclose(abs(heading), math.pi / 2) else heading
        axes = Pose(yaw=heading - pose.yaw)
        points = axes.from_site(body.vertices)
        low, high = points.min(axis=0), points.max(axis=0)
        underside = np.append((low + high)[:2] / 2, low[2])
        x, y, z = pose.to_site(axes.to_site(underside)).round(_DECIMALS + 3).tolist()
        length, width, height = np.maximum(high - low, _DETAIL).round(_DECIMALS + 1).tolist()
        size = length, width, height
        outline = _outline((points - underside)[body.faces][..., :2], size)
        return Placement((x, y, z), heading, size, outline, body)

    def _find(self, identifier: str) -> tuple[Model, int]:
        places = self._places.get(identifier, [])
        if len(places) == 1:
            return places[0]
        if places:
            names = listed([repr(model.name) for model, _ in places])
            raise InputError(f"stands more than once, in {names}; keep it in one model")
        remedy = "or else empty the cell, and give the size and the set point"
        if not self._places:
            raise InputError(f"is unknown, since the site has no IFC model; add one, {remedy}")
        raise InputError(
            "is in none of the site's models; copy the GlobalId, in its exact letter case, of an "
            f"element that has a shape of its own, {remedy}"
        )


def footprint_among(placement: Placement, site: Site) -> tuple[Polygon | None, bool]:
    """Give the outline by which a load is lowered into its place, or None if its box will do.

    Returns:
        That outline, and whether the load stands within `JOINT` of a model beside it. If so, the
        outline is `JOINT` smaller all round.
    """
    pose, outline = site.crane_pose, shapely.Polygon(placement.outline)
    x, y, z = pose.from_site(placement.point).tolist()
    frame = Pose((x, y, z), placement.heading - pose.yaw)
    # Just under JOINT, so that rounding does not decide for a joint of exactly that width.
    reach = JOINT - _DETAIL
    touches = any(
        shapely.dwithin(outline, each, reach).any()
        for each in _neighbours(site.models, frame, placement.size)
    )
    inner = outline.buffer(-JOINT, join_style="mitre") if touches else outline
    if not _is_usable(inner):
        inner, touches = outline, False
    is_box = not touches and placement.outline == _corners(_rectangle(placement.size))
    return (None if is_box else _corners(inner)), touches


def named(placement: Placement, name: str) -> Placement:
    """Put a lift's name before the label of its element, for messages and pictures."""
    (element,) = placement.body.elements
    elements = (element._replace(label=f"{name}, {element.label}"),)
    return replace(placement, body=replace(placement.body, name=name, elements=elements))


def _neighbours(models: Sequence[Model], frame: Pose, size: Point) -> Iterator[Any]:
    """Give, from above and in a load's `frame`, the triangles near it that pass its underside."""
    reach = np.array(size[:2]) / 2 + JOINT
    for model in models:
        corners = frame.from_site(model.vertices)[model.faces]
        low, high = corners.min(axis=1), corners.max(axis=1)
        is_near = ((low[:, :2] <= reach) & (high[:, :2] >= -reach)).all(axis=1)
        beside = corners[is_near & (high[:, 2] > TOUCH), :, :2]
        yield shapely.convex_hull(shapely.multipoints(beside))


def _direction_of_length(vertices: Array) -> float:
    """Give the direction in rad of the longer side of the least rectangle round some points."""
    rectangle = shapely.oriented_envelope(shapely.multipoints(vertices[:, :2]))
    sides = np.diff(shapely.get_coordinates(rectangle), axis=0) @ np.array([1, 1j])
    return float(np.angle(max(sides, key=abs, default=1.0)))


def _outline(triangles: Array, size: Point) -> Polygon:
    """Give the rim of some flat triangles, or else the first simpler shape that holds them."""
    faces, box = shapely.polygons(triangles.round(_DECIMALS)), _rectangle(size)
    covered = shapely.union_all(faces[shapely.area(faces) > _NO_AREA])
    for shape in (covered, covered.convex_hull):
        if isinstance(shape, shapely.Polygon) and not shape.is_empty:
            rim = shapely.Polygon(shape.exterior).simplify(_DETAIL)
            if _is_usable(rim):
                return _corners(box if rim.buffer(2 * _DETAIL).covers(box) else rim)
    return _corners(box)


def _is_usable(shape: Any) -> bool:
    """Say whether a shape is one polygon that a load may have as its footprint."""
    is_polygon = isinstance(shape, shapely.Polygon) and not shape.is_empty
    if not (is_polygon and 3 <= len(corners := _corners(shape)) <= MAX_FOOTPRINT_CORNERS):
        return False
    return bool(shapely.Polygon(corners).is_valid)


def _rectangle(size: Point) -> Any:
    return shapely.box(-size[0] / 2, -size[1] / 2, size[0] / 2, size[1] / 2)


def _corners(polygon: Any) -> Polygon:
    ring = shapely.get_coordinates(polygon.exterior)[:-1].round(_DECIMALS)
    return tuple((x, y) for x, y in ring.tolist())
