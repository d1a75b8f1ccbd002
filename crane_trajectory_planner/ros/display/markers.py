"""A plan and the rope as RViz markers. Each kind has a namespace, so a user can hide it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.swing import state_vector
from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.geometry.outlines import zone_prism
from crane_trajectory_planner.kinematics import in_space, kinematics_of, rope_length
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.ros.display.urdf import drawing_unit

_COLORS = {
    "waypoints": (1.0, 1.0, 1.0, 1.0),
    "load_path": (0.2, 0.6, 1.0, 1.0),
    "corridor": (0.3, 0.9, 0.5, 0.2),
    "zones": (1.0, 0.25, 0.2, 0.35),
    "rope": (0.85, 0.85, 0.85, 1.0),
    "load": (0.2, 0.6, 1.0, 1.0),
}
# The widths of lines and spheres, in drawing units, so that they show on a crane of any size.
_WIDTHS = {"waypoints": 0.3, "load_path": 0.08, "rope": 0.06, "load": 0.5}
# A line is thinned to this many points. More cost the planner's time and show nothing more.
_MOST_POINTS = 1000


class Markers:
    """Draws in `frame`, to the scale of a crane."""

    def __init__(self, crane: Crane, frame: str) -> None:
        self._crane, self._frame, self._unit = crane, frame, drawing_unit(crane)

    def of_plan(self, plan: Plan, rig: Rig) -> Iterator[Any]:
        """Clear the last plan, and draw the waypoints, the load's path, the corridor and zones."""
        route, site = Route.of(plan, rig), plan.options.site
        clear = Marker(action=Marker.DELETEALL)
        clear.header.frame_id = self._frame
        yield clear
        yield self._marker("waypoints", Marker.SPHERE_LIST, _thinned(route.waypoints))
        load_path = _thinned(plan.verification.load_position)
        if len(load_path) > 1:
            yield self._marker("load_path", Marker.LINE_STRIP, load_path)
        if route.widest:
            yield self._surface("corridor", *route.corridor_surface())
        for number, zone in enumerate(site.zones if site else ()):
            yield self._surface("zones", *zone_prism(zone, self._crane).triangles(), number)

    def of_rope(self, state: CraneState, sling_length: float) -> list[Any]:
        """Draw the rope, and the slings in line with it, down to the load's centre of gravity."""
        kinematics = kinematics_of(self._crane)
        pendulum = Pendulum(kinematics, self._crane.gravity, sling_length)
        offset, _ = state_vector(pendulum, state)
        length = float(rope_length(state.position)) + sling_length
        depth = math.sqrt(max(length**2 - abs(offset) ** 2, 0.0))
        ends = kinematics.pivot(state.position) + in_space([0, offset], [0, -depth])
        return [
            self._marker("rope", Marker.LINE_STRIP, ends),
            self._marker("load", Marker.SPHERE_LIST, ends[1:]),
        ]

    def _surface(self, name: str, vertices: Array, faces: Any, number: int = 0) -> Any:
        marker = self._marker(name, Marker.TRIANGLE_LIST, vertices)
        marker.id = number
        corners = marker.points
        marker.points = [corners[index] for index in faces.ravel().tolist()]
        return marker

    def _marker(self, name: str, kind: int, points: Array) -> Any:
        """Make a marker in the style of `name`, from points in m with shape (points, 3)."""
        red, green, blue, alpha = _COLORS[name]
        # For triangles the scale multiplies the coordinates, so it must be 1.
        size = 1.0 if kind == Marker.TRIANGLE_LIST else _WIDTHS[name] * self._unit
        marker = Marker(
            ns=name,
            type=kind,
            scale=Vector3(x=size) if kind == Marker.LINE_STRIP else Vector3(x=size, y=size, z=size),
            color=ColorRGBA(r=red, g=green, b=blue, a=alpha),
            points=[Point(x=x, y=y, z=z) for x, y, z in points.tolist()],
        )
        marker.header.frame_id = self._frame
        return marker


def _thinned(points: Array) -> Array:
    kept = np.linspace(0, len(points) - 1, min(len(points), _MOST_POINTS))
    return np.asarray(points[kept.round().astype(int)])
