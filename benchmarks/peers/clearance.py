"""A second opinion on a plan's clearances, which shares no geometry with the package.

It puts a mesh of the load at each of the plan's samples, and asks FCL about the whole model.
"""

import cmath
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import fcl
import numpy as np
import trimesh

from crane_trajectory_planner import Plan
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.values import Array

# In m. The load counts as straight above an end within this distance, and may sink so far into it.
ABOVE, SINKING = 0.25, 0.011
# In m: above any building.
_SKY = 100.0


class Clearances(NamedTuple):
    """The least gaps in m: in flight, and straight above a berth."""

    in_flight: float
    held: float


class Buildings:
    """All triangles of some models."""

    def __init__(self, models: Sequence[Model]) -> None:
        meshes = [trimesh.Trimesh(each.vertices, each.faces, process=False) for each in models]
        self._all = solid(trimesh.util.concatenate(meshes))

    def surface_under(self, place: complex, size: Sequence[float], heading: float) -> float:
        """Give the height in m at which a box comes to stand, lowered onto x + iy."""
        shaft, low, high = fcl.CollisionObject(fcl.Box(*size[:2], _SKY)), -1e-4, _SKY
        while high - low > 1e-4:
            middle = (low + high) / 2
            shaft.setTransform(pose(np.array([place.real, place.imag, middle + _SKY / 2]), heading))
            low, high = (middle, high) if fcl.collide(shaft, self._all) else (low, middle)
        return round(high, 3)

    def clearances_of(self, plan: Plan) -> Clearances:
        """Measure a plan on a site without a `crane_pose`, at every sample."""
        options, centres = plan.options, plan.verification.load_position
        length, width, height = options.load.size or (0.0, 0.0, 0.0)
        hook = [[0.0, 0.0, options.load.sling_length]]
        box = trimesh.creation.box([length, width, height - 2 * SINKING])
        cylinder = trimesh.creation.cylinder(math.hypot(length, width) / 2, height, sections=48)
        held, turning = (
            solid(trimesh.convex.convex_hull(np.vstack([each.vertices, hook])))
            for each in (box, cylinder)
        )
        ends = [(centres[0], options.from_heading), (centres[-1], options.to_heading)]
        former = (each.former_berth for each in plan.changes)
        ends += [(np.array(each.centre), each.heading) for each in former if each]
        least = {True: math.inf, False: math.inf}
        for centre in centres:
            headings = [each for at, each in ends if math.dist(at[:2], centre[:2]) <= ABOVE]
            body = held if headings else turning
            body.setTransform(pose(centre, headings[0] if headings else 0.0))
            least[bool(headings)] = min(least[bool(headings)], fcl.distance(body, self._all))
        return Clearances(least[False], least[True])


def solid(mesh: Any) -> Any:
    """Hand a mesh to FCL."""
    model = fcl.BVHModel()
    model.beginModel(len(mesh.vertices), len(mesh.faces))
    model.addSubModel(mesh.vertices, mesh.faces)
    model.endModel()
    return fcl.CollisionObject(model)


def pose(position: Array, heading: float) -> Any:
    """Give FCL's transform for a position in m and a heading in rad."""
    half = cmath.rect(1.0, heading / 2)
    return fcl.Transform(np.array([half.real, 0.0, 0.0, half.imag]), position)
