"""The lift from above and in 3D: the site, the crane, the path and the load's own path."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import Any

import numpy as np

from crane_trajectory_planner.geometry.berth import Berth, berths_of
from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.geometry.outlines import Extrusion, load_box
from crane_trajectory_planner.kinematics import (
    Kinematics,
    height,
    horizontal,
    in_space,
    kinematics_of,
)
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.schedule import SharedParts
from crane_trajectory_planner.model.site import OPEN_SITE, Site
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.buildings import height_key, roofs_image, shared_mesh
from crane_trajectory_planner.report.charts import Chart, Trace
from crane_trajectory_planner.report.crane_sketch import (
    STEEL,
    jib_elevation,
    jib_length,
    jib_lines,
)
from crane_trajectory_planner.report.frame import DrawnFrame
from crane_trajectory_planner.report.load_sketch import sling_lines
from crane_trajectory_planner.report.obstacles import Obstacles
from crane_trajectory_planner.report.playback import playback_data, pose_samples
from crane_trajectory_planner.report.run import Run
from crane_trajectory_planner.report.scene_labels import Label, end_labels, zone_label
from crane_trajectory_planner.report.space import is_airspace, mast_trace, space_layout, zone_traces
from crane_trajectory_planner.report.traces import (
    area,
    label,
    line,
    mesh,
    projected,
    without_legend,
)
from crane_trajectory_planner.report.wording import coordinates

# More markers than this would hide the path that they lie on.
_MOST_MARKED_WAYPOINTS = 60
# The views open on no more than this many jib lengths from the mast, so that the lift stays large.
_SHOWN_WITHIN = 1.2
# The empty space around what is shown, as a share of its size. A lift that only hoists has no size
# from above, so the size counts as at least this share of the radius within which zones are shown.
_MARGIN, _LEAST_SIZE = 0.06, 0.1
# In pixels. The sheet is printed at about six tenths of its size.
_SHEET_FONT_SIZE = 16
# The corridor has many corners, which are drawn to the millimetre.
_DECIMALS = 3
_ZONE_FILL = "rgba(213, 94, 0, 0.16)"
_LOAD_FILL, _BERTH_FILL = "rgba(230, 159, 0, 0.85)", "#f8e2b3"


@dataclass(frozen=True)
class Scene:
    """Draws the load's path in each of `runs` on the plan's site. The crane plays the last run.

    The arguments are in `crane_base`, and all that is drawn is in the `DrawnFrame`. With
    `sharing`, the buildings' triangles are left to a day's shared site.
    """

    plan: Plan
    route: Route
    runs: Sequence[Run]
    sharing: SharedParts | None = None

    def plan_view(self) -> Chart:
        """Chart the lift as a site plan for its sheet, without anything that moves."""
        x, y, _ = self._frame.mast
        mast = label(complex(x, y), "mast", yanchor="top", yshift=-6)
        chart = self._site_plan("Plan view", [], list(self._load_paths()), [], [mast])
        chart.layout["font"] = charts.FONT | {"size": _SHEET_FONT_SIZE}
        return chart

    def from_above(self) -> Chart:
        """Chart the lift as a site plan, with the crane that playback.js moves."""
        below, above = [], []
        if self.route.widest:
            outlines = [each.round(_DECIMALS) for each in self._route.corridor_from_above()]
            below.append(area(outlines, "Corridor", "rgba(86, 180, 233, 0.35)", charts.SKY, 0))
        if self.plan.options.load.size:
            box = area([np.array([np.nan], complex)], "Load", _LOAD_FILL, charts.INK, 1)
            above.append(without_legend(box) | {"meta": "box"})
        above += [projected(trace) for trace in self._moving_parts()]
        return self._site_plan("From above", below, list(self._paths()), above, [])

    def _site_plan(
        self,
        title: str,
        below: list[Trace],
        paths: list[Trace],
        above: list[Trace],
        labels: list[Label],
    ) -> Chart:
        """Chart the site and the `paths` from above, between the traces `below` and `above`."""
        frame, traces, zones = self._frame, list(below), self.obstacles.zones
        if zones:
            outlines = [prism.footprint for _, prism in zones]
            traces.append(area(outlines, "Keep-out zone", _ZONE_FILL, charts.VERMILION, 1.2))
        traces += [
            without_legend(area([box.footprint], name, _BERTH_FILL, charts.INK, 0.8))
            for name, box in self._standing_loads
        ]
        traces += [projected(trace) for trace in paths]
        x, y, _ = frame.mast
        traces.append(without_legend(charts.markers([x], [y], "Mast", STEEL, symbol="square")))
        images = []
        if buildings := self.obstacles.buildings:
            traces.append(height_key(buildings, f"Building's top, {frame.title('z')}"))
            images.append(roofs_image(buildings, frame.mast, self.obstacles.within))
        low, high = self._extent(frame.mast[None], [prism for _, prism in zones])
        # A grid would lie over the buildings' image.
        lines = {"zeroline": False, "showgrid": not images, "ticks": "outside" if images else ""}
        x_axis = charts.axis(frame.title("x"), range=[low[0], high[0]], **lines)
        y_axis = charts.axis(frame.title("y"), range=[low[1], high[1]], **lines)
        path = horizontal(frame.points(self.runs[0].load_position))
        ends = end_labels(path, dict(self._standing_loads))
        settings = {"annotations": [*starmap(zone_label, zones), *labels, *ends], "images": images}
        layout = charts.layout(x_axis, y_axis | {"scaleanchor": "x"}, **settings)
        return Chart(title, traces + above, layout)

    def in_space(self) -> Chart:
        """Chart the lift in 3D, to scale.

        The camera stands on the side of the mast on which the load spends its time. Buildings would
        hide the load from there, so among them it looks past the mast to the lift's end instead.
        """
        obstacles = self.obstacles
        traces = [
            mast_trace(obstacles),
            *self._paths(),
            *self._buildings(),
            *zone_traces(obstacles),
        ]
        if self.route.widest:
            vertices, faces = self._route.corridor_surface()
            traces.append(mesh(vertices.round(_DECIMALS), faces, charts.SKY, 0.25, "Corridor"))
        traces += [*self._load_in_space(), *self._moving_parts()]
        solids = [prism for zone, prism in obstacles.zones if not is_airspace(zone)]
        pivots = horizontal(self._kinematics.pivot(self.plan.trajectory.position))
        side = -pivots[-1] if obstacles.buildings else pivots.mean()
        layout = space_layout(obstacles, *self._extent(self._swept(), solids), side)
        return Chart("In 3D", traces, layout)

    def playback(self) -> dict[str, Any]:
        """Give the poses that the page plays through both views."""
        return playback_data(self.plan, self.runs[-1], self._frame, self._berths)

    def berth_places(self) -> Iterator[tuple[str, str]]:
        """Give each berth's name, and the middle of the load's underside in the site's frame."""
        for name, box in self._standing_loads:
            yield name, coordinates(in_space(box.corners.mean(), box.bottom) + self._frame.origin)

    @cached_property
    def obstacles(self) -> Obstacles:
        """The zones and the buildings that are drawn."""
        return Obstacles(self._site, self.plan.crane)

    @cached_property
    def _kinematics(self) -> Kinematics:
        return kinematics_of(self.plan.crane)

    @property
    def _site(self) -> Site:
        return self.plan.options.site or OPEN_SITE

    @property
    def _frame(self) -> DrawnFrame:
        return DrawnFrame(self._site.crane_pose)

    @cached_property
    def _route(self) -> Route:
        placed = self._frame.points
        sections = [(placed(points), width) for points, width in self.route.sections]
        return Route(placed(self.route.waypoints), sections)

    @cached_property
    def _berths(self) -> tuple[Berth, ...]:
        return berths_of(self.route.waypoints, self.plan.options, self.plan.crane)

    @cached_property
    def _standing_loads(self) -> list[tuple[str, Extrusion]]:
        """The load's box at the pick point and at the set point, under those names."""
        if (size := self.plan.options.load.size) is None:
            return []
        return [
            (each.name, self._frame.prism(load_box(size, each.centre, each.heading)))
            for each in self._berths
        ]

    def _buildings(self) -> Iterator[Trace]:
        for each in self.obstacles.buildings:
            sharing = self.sharing
            yield shared_mesh(each.name, sharing.parts[each.index]) if sharing else each.mesh()

    def _load_paths(self) -> Iterator[Trace]:
        for run in self.runs:
            name = "Load's path" if len(self.runs) == 1 else run.name
            points = self._frame.points(run.load_position[pose_samples(run)])
            yield line(points, name, run.color, width=2.4, dash=run.dash)

    def _paths(self) -> Iterator[Trace]:
        yield line(self._route.points, "Path", charts.GREY, dash="dot")
        yield from self._load_paths()
        if len(self.route.waypoints) <= _MOST_MARKED_WAYPOINTS:
            # A route has several waypoints just above each berth, which must not hide the load.
            size = 1.3 if self._berths else 2.2
            style = {"mode": "markers", "marker": {"color": charts.GREY, "size": size}}
            yield without_legend(line(self._route.waypoints, "Waypoint")) | style

    def _load_in_space(self) -> Iterator[Trace]:
        """Give the load where it stands, and the box that playback.js moves."""
        load = self.plan.options.load
        for name, box in self._standing_loads:
            yield mesh(*box.triangles(), charts.ORANGE, 0.45, name)
            yield line(sling_lines(box, load.sling_length), name, charts.GREY, width=0.6)
        if load.size:
            box = self._frame.prism(load_box(load.size, self.runs[-1].load_position[0], 0.0))
            yield mesh(*box.triangles(), charts.ORANGE, 1.0, "Load") | {"meta": "box"}

    def _moving_parts(self) -> list[Trace]:
        """Give empty traces, which playback.js finds by their `meta` and fills."""
        nowhere, is_sized = np.empty((0, 3)), bool(self.plan.options.load.size)
        hanging = {"color": charts.INK, "size": 2}
        load = {"color": charts.ORANGE, "size": 4.5, "line": {"color": charts.INK, "width": 1}}
        parts = {
            "jib": line(nowhere, "Jib", STEEL, width=1.2),
            "rope": line(nowhere, "Rope", charts.INK)
            | {"mode": "lines+markers", "marker": hanging},
            "slings": line(nowhere, "Slings", charts.INK, width=1),
        }
        if is_sized:
            parts["swept"] = line(nowhere, "What the load may sweep", charts.ORANGE, width=1.2)
        else:
            parts["load"] = line(nowhere, "Load") | {"mode": "markers", "marker": load}
        return [without_legend(trace) | {"meta": part} for part, trace in parts.items()]

    def _swept(self) -> Array:
        """Give the points that the jib's tip and the counter-jib's end pass, at the crane's top."""
        kinematics, run = self._kinematics, self.runs[-1]
        joints, jib = run.trajectory.position[pose_samples(run)], jib_lines(kinematics)
        (tail, _, _), (tip, _, top) = np.nanmin(jib, axis=0), np.nanmax(jib, axis=0)
        direction, elevation = (
            np.exp(1j * kinematics.heading(joints)),
            jib_elevation(kinematics, joints),
        )
        tips = in_space(tip * np.cos(elevation) * direction, top + tip * np.sin(elevation))
        return self._frame.points(np.concatenate([in_space(tail * direction, top), tips]))

    def _extent(self, included: Array, prisms: Sequence[Extrusion]) -> tuple[Array, Array]:
        """Give the lowest and the highest corner of the box to show.

        It holds the lift, the `included` points, and the parts of `prisms` and of the buildings
        that are near the crane.
        """
        near, mast = _SHOWN_WITHIN * jib_length(self._kinematics), self._frame.mast
        obstacles = [
            *(each.bounds for each in prisms),
            *(each.bounds for each in self.obstacles.buildings),
        ]
        highest_pivot = height(self._kinematics.pivot(self.plan.trajectory.position)).max()
        limit = np.array([near, near, highest_pivot])
        paths = [self._route.points + side * self.route.widest for side in (-1, 1)]
        paths += [self._frame.points(run.load_position) for run in self.runs]
        paths += [box.bounds for _, box in self._standing_loads]
        clipped = [np.clip(each, mast - limit, mast + limit) for each in obstacles]
        points = np.concatenate([included, *paths, *clipped])
        low, high = points.min(axis=0), points.max(axis=0)
        margin = _MARGIN * max(*(high - low)[:2], _LEAST_SIZE * near)
        return low - margin, high + margin
