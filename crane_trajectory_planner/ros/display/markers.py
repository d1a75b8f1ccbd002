"""A plan, zones, buildings, the load and a flexed jib as RViz markers, each in a namespace."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Quaternion, Vector3
from std_msgs.msg import ColorRGBA
from transforms3d.euler import euler2quat
from visualization_msgs.msg import Marker

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.sag import flexed_pivot
from crane_trajectory_planner.dynamics.swing import state_vector, static_flex
from crane_trajectory_planner.geometry.berth import Berth
from crane_trajectory_planner.geometry.drawn_model import drawn_triangles
from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.geometry.load_shape import LoadShape
from crane_trajectory_planner.geometry.outlines import zone_prism
from crane_trajectory_planner.kinematics import in_space, rope_length
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE, Zone
from crane_trajectory_planner.model.state import CraneState, Flex
from crane_trajectory_planner.model.values import SLEW, TROLLEY, Array
from crane_trajectory_planner.ros.display.urdf import drawing_unit

_COLORS = {
    "waypoints": (1.0, 1.0, 1.0, 1.0),
    "load_path": (0.2, 0.6, 1.0, 1.0),
    "corridor": (0.3, 0.9, 0.5, 0.2),
    "zones": (1.0, 0.25, 0.2, 0.35),
    "live_zones": (1.0, 0.6, 0.0, 0.45),
    "buildings": (0.72, 0.72, 0.7, 1.0),
    "berths": (0.2, 0.6, 1.0, 0.35),
    "jib": (1.0, 0.45, 0.1, 1.0),
    "rope": (0.85, 0.85, 0.85, 1.0),
    "load": (0.2, 0.6, 1.0, 1.0),
}
# The widths of lines and spheres, in drawing units, so that they show on a crane of any size.
_WIDTHS = {"waypoints": 0.3, "load_path": 0.08, "jib": 0.2, "rope": 0.06, "load": 0.5}
# A line is thinned to this many points. More cost the planner's time and show nothing more.
_MOST_POINTS = 1000
# The buildings are simplified to this many triangles. Their message then has 720 kB, and writing it
# takes the node's thread about as long as one of its steps.
_MOST_TRIANGLES = 10_000


class Markers:
    """Draws in `frame`, to the scale of a crane."""

    def __init__(self, crane: Crane, frame: str) -> None:
        self._crane, self._frame, self._unit = crane, frame, drawing_unit(crane)

    def of_plan(self, plan: Plan, rig: Rig, berths: Sequence[Berth]) -> Iterator[Any]:
        """Clear the last plan, and draw the waypoints, the load's path, the corridor and zones.

        A load with a size is also drawn where it stands at each of the `berths`.
        """
        route, site = Route.of(plan, rig), plan.options.site
        yield self.clearing()
        yield self._marker("waypoints", Marker.SPHERE_LIST, _thinned(route.waypoints))
        load_path = _thinned(plan.verification.load_position)
        if len(load_path) > 1:
            yield self._marker("load_path", Marker.LINE_STRIP, load_path)
        if route.widest:
            yield self._surface("corridor", *route.corridor_surface())
        for number, zone in enumerate(site.zones if site else ()):
            yield self._zone("zones", zone, number)
        if size := rig.load.size:
            for number, berth in enumerate(berths):
                yield self._solid("berths", Marker.CUBE, berth.centre, size, berth.heading, number)

    def of_live_zone(self, zone: Zone) -> Any:
        """Draw a zone that came by topic."""
        return self._zone("live_zones", zone, 0)

    def of_models(self, models: Sequence[Model]) -> list[Any]:
        """Clear the last buildings, and draw these."""
        markers = [self.clearing()]
        for number, triangles in enumerate(drawn_triangles(models, _MOST_TRIANGLES)):
            markers.append(
                self._marker("buildings", Marker.TRIANGLE_LIST, triangles.reshape(-1, 3))
            )
            markers[-1].id = number
        return markers

    def of_rope(self, state: CraneState, rig: Rig, berths: Sequence[Berth]) -> list[Any]:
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
        length = float(pendulum.whole_length(rope_length(joints))) + flex.stretch
        drop = math.sqrt(max(length**2 - abs(offset) ** 2, 0.0)) - pendulum.rope_offset
        ends = pivot + in_space([0, offset], [0, -drop])
        return [
            self._marker("rope", Marker.LINE_STRIP, ends),
            self._load(ends[1], rig.load, berths),
            *jib,
        ]

    def _load(self, centre: Array, load: Load, berths: Sequence[Berth]) -> Any:
        """Draw a load with a size as it is verified: its box above a berth, or else a cylinder."""
        if not load.size:
            return self._marker("load", Marker.SPHERE_LIST, centre[None])
        for berth in berths:
            if berth.holds(centre):
                return self._solid("load", Marker.CUBE, centre, load.size, berth.heading)
        shape = LoadShape.on_site(load, OPEN_SITE)
        swept = 2 * shape.radius, 2 * shape.radius, 2 * shape.half_height
        return self._solid("load", Marker.CYLINDER, centre, swept)

    def _solid(
        self,
        name: str,
        kind: int,
        centre: Sequence[float] | Array,
        size: Sequence[float],
        heading: float = 0.0,
        number: int = 0,
    ) -> Any:
        """Make an upright box or cylinder of a `size` in m, turned by `heading` in rad."""
        marker = self._marker(name, kind, np.empty((0, 3)))
        marker.id, marker.scale = number, Vector3(x=size[0], y=size[1], z=size[2])
        x, y, z = map(float, centre)
        marker.pose.position = Point(x=x, y=y, z=z)
        w, x, y, z = euler2quat(0.0, 0.0, heading).tolist()
        marker.pose.orientation = Quaternion(x=x, y=y, z=z, w=w)
        return marker

    def _flexed_jib(self, joints: Array, flex: Flex, pivot_depth: float) -> Any:
        """Draw a line from the point that the crane nods about, over the mast's top, to the tip."""
        crane, along = self._crane, np.zeros((2, 3))
        along[:, SLEW], along[1, TROLLEY] = joints[SLEW], crane.jib_length
        top_and_tip = flexed_pivot(along, flex, pivot_depth, crane.jib_height)
        hinge = [0.0, 0.0, crane.jib_height - pivot_depth]
        return self._marker("jib", Marker.LINE_STRIP, np.vstack([hinge, top_and_tip]))

    def _zone(self, name: str, zone: Zone, number: int) -> Any:
        return self._surface(name, *zone_prism(zone, self._crane).triangles(), number)

    def clearing(self) -> Any:
        """Make the marker that removes all others of its topic."""
        marker = Marker(action=Marker.DELETEALL)
        marker.header.frame_id = self._frame
        return marker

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
        has_width = kind in (Marker.LINE_STRIP, Marker.SPHERE_LIST)
        size = _WIDTHS[name] * self._unit if has_width else 1.0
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
