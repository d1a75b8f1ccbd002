"""Name what keeps a load from every way over the height map."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.errors import NoRouteError
from crane_trajectory_planner.geometry.zones import indexed_models, obstacle_at, obstacle_label
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.routing.airspace import Airspace
from crane_trajectory_planner.routing.flights import FlightSearch
from crane_trajectory_planner.routing.height_map import MAST, NOTHING
from crane_trajectory_planner.routing.search import connected


def blockage(search: FlightSearch) -> NoRouteError | None:
    """Find where the barrier between the two ends is thinnest, or give None if there is none."""
    from scipy.ndimage import distance_transform_edt

    airspace, grid = search.airspace, search.grid
    shortest = airspace.joint_range[0, HOIST]
    passable = search.longest_ropes(grid.joints, airspace.cell) >= shortest
    sides = [connected(passable, end) for end in (grid.start, grid.goal)]
    if sides[0][grid.goal]:
        return None
    if not sides[0].any():
        node, place = grid.start, "the load cannot leave the pick point"
    elif not sides[1].any():
        node, place = grid.goal, "the load cannot reach the set point"
    else:
        to_sides = [distance_transform_edt(~side) for side in sides]
        # The greater distance is least in the very middle of the barrier.
        row, column = np.unravel_index(np.maximum(*to_sides).argmin(), passable.shape)
        node, place = (int(row), int(column)), "no way leads round it"
    return _error(airspace, np.array([*grid.joints[node][:HOIST], shortest]), place)


def _error(airspace: Airspace, joints: Array, place: str) -> NoRouteError:
    site, underside = airspace.site, airspace.undersides(joints)
    gap, owner, face, point = airspace.map.nearest(underside, airspace.radius, _reach(airspace))
    label = {NOTHING: "the ground", MAST: "the mast"}.get(owner) or obstacle_label(site, owner)
    if element := _element(site, owner, face):
        label += f" ({element})"
    x, y, z = site.crane_pose.to_site([*point[:2], underside[2]])
    hint = (
        f"{place}: in flight the load is a cylinder of {airspace.radius:.3g} m radius, and its "
        f"underside rises no higher than {z:.2f} m"
    )
    where = f"no route: at x = {x:.1f} m, y = {y:.1f} m"
    needed = site.clearance + airspace.cell
    hint += f". The limit is the site's clearance, and {airspace.cell:.2g} m for the search's grid"
    error = NoRouteError(f"the clearance to {label}", gap, needed, "m", where=where, hint=hint)
    return error.at(point, obstacle_at(site, owner).name if owner >= 0 else "")


def _reach(airspace: Airspace) -> float:
    return airspace.radius + airspace.site.clearance + 2 * airspace.cell


def _element(site: Site, owner: int, face: int) -> str:
    model = indexed_models(site).get(owner)
    element = model.element_at(face) if model else None
    return element.label if element else ""
