"""A plan, the rope and a flexed jib as RViz markers. Each has a namespace, for hiding it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.sag import flexed_pivot
from crane_trajectory_planner.dynamics.swing import state_vector, static_flex
from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.geometry.outlines import zone_prism
from crane_trajectory_planner.kinematics import in_space, rope_length
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.state import CraneState, Flex
from crane_trajectory_planner.model.values import SLEW, TROLLEY, Array
from crane_trajectory_planner.ros.display.urdf import drawing_unit

_COLORS = {
    "waypoints": (1.0, 1.0, 1.0, 1.0),
    "load_path": (0.2, 0.6, 1.0, 1.0),
    "corridor": (0.3, 0.9, 0.5, 0.2),
    "zones": (1.0, 0.25, 0.2, 0.35),
    "jib": (1.0, 0.45, 0.1, 1.0),
    "rope": (0.85, 0.85, 0.85, 1.0),
    "load": (0.2, 0.6, 1.0, 1.0),
}
# The widths of lines and spheres, in drawing units, so that they show on a crane of any size.
_WIDTHS = {"waypoints": 0.3, "load_path": 0.08, "jib": 0.2, "rope": 0.06, "load": 0.5}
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

    def of_rope(self, state: CraneState, rig: Rig) -> list[Any]:
        """Draw the rope, and the slings in line with it, down to the load's centre of gravity.

        A flexible crane also gets its jib drawn, with the state's flex or else its static sag.
        """
        pendulum, joints = replace(rig.pendulum, mass_ratio=None), state.position
        pivot, flex, jib = rig.kinematics.pivot(joints), Flex(), []
        if structure := rig.structure:
            flex, depth = state.flex or static_flex(pendulum, state), structure.pivot_depth
            pivot = flexed_pivot(joints, flex, depth, self._crane.jib_height)
            jib = [self._flexed_jib(joints, flex, depth)]
        offset = complex(state_vector(pendulum, state)[0])
        length = float(rope_length(joints)) + pendulum.sling_length + flex.stretch
        drop = math.sqrt(max(length**2 - abs(offset) ** 2, 0.0))
        ends = pivot + in_space([0, offset], [0, -drop])
        return [
            self._marker("rope", Marker.LINE_STRIP, ends),
            self._marker("load", Marker.SPHERE_LIST, ends[1:]),
            *jib,
        ]

    def _flexed_jib(self, joints: Array, flex: Flex, pivot_depth: float) -> Any:
        """Draw a line from the point that the crane nods about, over the mast's top, to the tip."""
        crane, along = self._crane, np.zeros((2, 3))
        along[:, SLEW], along[1, TROLLEY] = joints[SLEW], crane.jib_length
        top_and_tip = flexed_pivot(along, flex, pivot_depth, crane.jib_height)
        hinge = [0.0, 0.0, crane.jib_height - pivot_depth]
        return self._marker("jib", Marker.LINE_STRIP, np.vstack([hinge, top_and_tip]))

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
