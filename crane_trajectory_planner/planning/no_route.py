"""Say why a lift has no route, in terms of its two points and its site."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from crane_trajectory_planner.errors import KeepOutError, NoRouteError, UnsafeError
from crane_trajectory_planner.geometry.berth import PICK, SET
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.load_shape import TOUCH
from crane_trajectory_planner.geometry.model_gaps import COLLISION
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import HOIST, SLEW, Array
from crane_trajectory_planner.planning.admission import admitted_segments
from crane_trajectory_planner.planning.up_and_over import highest_flights, refusal
from crane_trajectory_planner.routing.airspace import Airspace
from crane_trajectory_planner.routing.blockage import blockage
from crane_trajectory_planner.routing.candidates import Candidates

# In m. The height from which a load fits is found this closely.
_RESOLUTION = 0.005
# Of the elements whose boxes are near a refused load, at most so many are measured.
_MOST_ELEMENTS = 100


def require_fit_at_the_ends(candidates: Candidates) -> None:
    """Refuse at once a load that could not even stand at one of its ends."""
    airspace = candidates.airspace
    for name, joints in zip((PICK, SET), airspace.ends, strict=True):
        error = None if name == PICK and airspace.is_airborne else _misfit(airspace, name, joints)
        if isinstance(error, KeepOutError):
            hint = f"the load with its slings and its rope does not fit at the {name}"
            if not error.obstacle:
                hint += f", where it needs a radius of {airspace.shape.radius:.3g} m to turn in"
            elif (z := _lowest_fit(airspace, name, joints)) is not None:
                hint += f"; it does from z = {z:.2f} m up"
            centre = airspace.rig.kinematics.hook(joints, airspace.shape.sling_length)
            raise _restated(error.at(centre, error.obstacle), candidates, hint)
        if error:
            error.where = "" if name in error.limit else f"at the {name}"
            raise error


def reason(candidates: Candidates, failures: Sequence[UnsafeError]) -> UnsafeError:
    """Give the error that best says why no route passed, from those of the routes that failed."""
    lowest, highest = candidates.airspace.joint_range[:, SLEW]
    if not failures:
        reached = [each for each in candidates.searches if lowest <= each.last[SLEW] <= highest]
        if reached and (blocked := blockage(reached[0])):
            return blocked
        refusals = (refusal(candidates, each) for each in highest_flights(candidates))
        failures = [each for each in refusals if each]
    if isinstance(error := failures[0], KeepOutError):
        return _restated(error, candidates, "no other way was found either")
    error.where = ": ".join(filter(None, ["on the quickest route", error.where]))
    return error


def _misfit(airspace: Airspace, name: str, joints: Array) -> UnsafeError | None:
    """Give what the exact checks object to in the lowest cell of a berth's column, if anything."""
    rope = max(joints[HOIST] - airspace.cell, airspace.joint_range[0, HOIST])
    outwards = [joints, np.array([*joints[:HOIST], rope])]
    try:
        path = LiftPath(outwards if name == PICK else outwards[::-1])
        admitted_segments(path, airspace.rig, airspace.options, None)
    except UnsafeError as error:
        return error
    return None


def _lowest_fit(airspace: Airspace, name: str, joints: Array) -> float | None:
    """Give the site's z from which the underside would fit there, if it does at the very top."""

    def at(rope: float) -> Array:
        return np.array([*joints[:HOIST], rope])

    fits, blocked = airspace.joint_range[0, HOIST] + airspace.cell, joints[HOIST]
    if fits >= blocked or _misfit(airspace, name, at(fits)):
        return None
    while blocked - fits > _RESOLUTION:
        middle = (fits + blocked) / 2
        fits, blocked = (fits, middle) if _misfit(airspace, name, at(middle)) else (middle, blocked)
    return float(airspace.site.crane_pose.to_site(airspace.undersides(at(fits)))[2] + TOUCH)


def _restated(error: KeepOutError, candidates: Candidates, hint: str) -> NoRouteError:
    """Restate an error about a path's leg for a user who gave no path."""
    airspace, where, limit = candidates.airspace, "no route", error.limit
    if error.point:
        x, y, z = airspace.site.crane_pose.to_site(error.point)
        where += f": with the load at ({x:.2f}, {y:.2f}, {z - airspace.shape.half_height:.2f}) m"
        if element := _nearest_element(error, candidates):
            limit += f" ({element})"
    if error.value == COLLISION:
        hint = f"that stands for a collision of any depth: {hint}"
    restated = NoRouteError(limit, error.value, error.bound, error.unit, where=where, hint=hint)
    restated.point, restated.obstacle = error.point, error.obstacle
    return restated


def _nearest_element(error: KeepOutError, candidates: Candidates) -> str:
    """Name the element of the refusing model that is nearest to the load, or give ""."""
    airspace, rig = candidates.airspace, candidates.airspace.rig
    model = next((each for each in airspace.site.models if each.name == error.obstacle), None)
    if model is None or error.point is None:
        return ""
    elements = tuple(islice(_elements_near(model, np.array(error.point), airspace), _MOST_ELEMENTS))
    corners = candidates.corners(next(highest_flights(candidates)))
    around = Surroundings.along(corners, rig, airspace.options)
    around = replace(around, site=Site((), airspace.site.clearance, models=elements))
    hook = np.add([error.point], [0.0, 0.0, airspace.shape.sling_length])
    gaps = around.gaps(
        Hanging.still(rig.kinematics.inverse(hook), rig, 0.0), airspace.site.clearance
    )
    return elements[min(gaps, key=gaps.__getitem__).obstacle].name if gaps else ""


def _elements_near(model: Model, centre: Array, airspace: Airspace) -> Iterator[Model]:
    """Give each element with a triangle near the load or above it as a model, the lowest first."""
    if model.element_of_face is None:
        return
    reach = airspace.site.clearance + np.array([airspace.radius] * 2 + [airspace.shape.half_height])
    corners = model.vertices[model.faces] - centre
    lows, highs = corners.min(axis=1), corners.max(axis=1)
    (near,) = ((highs >= -reach).all(axis=1) & (lows[:, :2] <= reach[:2]).all(axis=1)).nonzero()
    owners = model.element_of_face[near]
    for element in dict.fromkeys(owners[lows[near, 2].argsort()].tolist()):
        vertices = model.vertices[model.faces[near[owners == element]]].reshape(-1, 3)
        faces = np.arange(len(vertices), dtype=np.int32).reshape(-1, 3)
        yield Model(model.elements[element].label, vertices, faces)
