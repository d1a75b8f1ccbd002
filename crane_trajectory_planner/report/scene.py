"""The lift from above and in 3D: the site, the crane, the path and the load's own path."""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from crane_trajectory_planner.geometry.berth import PICK, SET, Berth, berths_of
from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.geometry.outlines import Extrusion
from crane_trajectory_planner.kinematics import (
    Kinematics,
    height,
    horizontal,
    in_space,
    kinematics_of,
)
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import LOAD, OPEN_SITE, Sector, Site, Zone
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.buildings import height_key, roofs_image
from crane_trajectory_planner.report.charts import Chart, Trace
from crane_trajectory_planner.report.crane_sketch import (
    STEEL,
    jib_elevation,
    jib_length,
    jib_lines,
    mast_lines,
)
from crane_trajectory_planner.report.frame import DrawnFrame
from crane_trajectory_planner.report.load_sketch import load_box, sling_lines
from crane_trajectory_planner.report.obstacles import Obstacles
from crane_trajectory_planner.report.playback import playback_data, pose_samples
from crane_trajectory_planner.report.run import Run
from crane_trajectory_planner.report.traces import (
    area,
    label,
    line,
    mesh,
    projected,
    without_legend,
)
from crane_trajectory_planner.report.wording import coordinates, quantity

# More markers than this would hide the path that they lie on.
_MOST_MARKED_WAYPOINTS = 60
# The views open on no more than this many jib lengths from the mast, so that the lift stays large.
_SHOWN_WITHIN = 1.2
# The empty space around what is shown, as a share of its size. A lift that only hoists has no size
# from above, so the size counts as at least this share of the radius within which zones are shown.
_MARGIN, _LEAST_SIZE = 0.06, 0.1
# The 3D box reaches this share of the jib's height below the ground, so that lines on it show.
_BELOW_GROUND = 0.01
# The 3D box's diagonals in space and on the ground, in plotly's units, of which the view has two.
# With these the box and its labels fit however it is turned.
_BOX_DIAGONAL, _GROUND_DIAGONAL = 2.1, 1.9
# The camera's distance and height in the same units, and the angle in rad by which it stands beside
# the jib, so as not to see it end-on.
_CAMERA_DISTANCE, _CAMERA_HEIGHT, _CAMERA_ANGLE = 1.35, 0.6, 0.6
# Pixels from an end of the load's path to its label, in x and y. A word is wider than it is tall.
_LABEL_X, _LABEL_Y = 25.2, 18
# A path's first direction is taken where it has left its start by this share of its size, so that
# swing does not decide it, and by at least this many metres.
_DEPARTURE_SHARE, _LEAST_DEPARTURE = 0.05, 1e-3
_LOAD_FILL, _BERTH_FILL = "rgba(230, 159, 0, 0.85)", "#f8e2b3"


@dataclass(frozen=True)
class Scene:
    """Draws the load's path in each of `runs` on the plan's site. The crane plays the last run.

    The arguments are in `crane_base`, and all that is drawn is in the `DrawnFrame`.
    """

    plan: Plan
    route: Route
    runs: Sequence[Run]

    def from_above(self) -> Chart:
        """Chart the lift as a site plan."""
        frame, traces = self._frame, []
        if self.route.widest:
            outlines = self._route.corridor_from_above()
            traces.append(area(outlines, "Corridor", "rgba(86, 180, 233, 0.35)", charts.SKY, 0))
        if self.obstacles.zones:
            outlines, fill = (
                [prism.footprint for _, prism in self.obstacles.zones],
                "rgba(213, 94, 0, 0.16)",
            )
            traces.append(area(outlines, "Keep-out zone", fill, charts.VERMILION, 1.2))
        traces += [
            without_legend(area([box.footprint], name, _BERTH_FILL, charts.INK, 0.8))
            for name, box in self._standing_loads
        ]
        traces += [projected(trace) for trace in self._paths()]
        x, y, _ = frame.mast
        traces.append(without_legend(charts.markers([x], [y], "Mast", STEEL, symbol="square")))
        images = []
        if self.obstacles.buildings:
            traces.append(
                height_key(self.obstacles.buildings, f"Building's top, {frame.title('z')}")
            )
            images.append(roofs_image(self.obstacles.buildings, frame.mast, self.obstacles.within))
        if self.plan.options.load.size:
            box = area([np.array([np.nan], complex)], "Load", _LOAD_FILL, charts.INK, 1)
            traces.append(without_legend(box) | {"meta": "box"})
        traces += [projected(trace) for trace in self._moving_parts()]
        low, high = self._extent(frame.mast[None], [prism for _, prism in self.obstacles.zones])
        # A grid would lie over the buildings' image.
        lines = {"zeroline": False, "showgrid": not images, "ticks": "outside" if images else ""}
        x_axis = charts.axis(frame.title("x"), range=[low[0], high[0]], **lines)
        y_axis = charts.axis(frame.title("y"), range=[low[1], high[1]], **lines)
        settings = {"annotations": list(self._labels()), "images": images}
        layout = charts.layout(x_axis, y_axis | {"scaleanchor": "x"}, **settings)
        return Chart("From above", traces, layout)

    def in_space(self) -> Chart:
        """Chart the lift in 3D, to scale."""
        mast = line(self._frame.points(mast_lines(self._kinematics)), "Mast", STEEL, width=2)
        traces = [
            without_legend(mast),
            *self._paths(),
            *(each.mesh() for each in self.obstacles.buildings),
        ]
        for zone, prism in self.obstacles.zones:
            # Airspace is often as tall as the crane, so it must not hide what lies behind it.
            opacity = 0.04 if _is_airspace(zone) else 0.25
            traces.append(mesh(*prism.triangles(), charts.VERMILION, opacity, zone.name))
            base = in_space(prism.footprint, prism.bottom)
            traces.append(line(base, "Keep-out zone", charts.VERMILION, width=1))
        if self.route.widest:
            traces.append(mesh(*self._route.corridor_surface(), charts.SKY, 0.25, "Corridor"))
        traces += [*self._load_in_space(), *self._moving_parts()]
        layout = {"scene": self._axes_in_space() | {"camera": self._camera()}, "font": charts.FONT}
        layout |= {"margin": dict.fromkeys("lrtb", 0)}
        return Chart(
            "In 3D", traces, layout | {"showlegend": False, "uirevision": "kept while playing"}
        )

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

    def _paths(self) -> Iterator[Trace]:
        yield line(self._route.points, "Path", charts.GREY, dash="dot")
        for run in self.runs:
            name = "Load's path" if len(self.runs) == 1 else run.name
            points = self._frame.points(run.load_position[pose_samples(run)])
            yield line(points, name, run.color, width=2.4, dash=run.dash)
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

    def _labels(self) -> Iterator[dict[str, Any]]:
        yield from (_zone_label(zone, prism) for zone, prism in self.obstacles.zones)
        path, boxes = (
            horizontal(self._frame.points(self.runs[0].load_position)),
            dict(self._standing_loads),
        )
        for text, berth, points, fallback in (
            ("start", PICK, path, 1j),
            ("end", SET, path[::-1], -1j),
        ):
            away = _facing_away(points) or fallback
            if berth in boxes:
                yield _berth_label(berth, boxes[berth], is_above=away.imag > 0)
            else:
                shift = {"xshift": _LABEL_X * away.real, "yshift": _LABEL_Y * away.imag}
                yield label(complex(points[0]), text, **shift)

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

    def _axes_in_space(self) -> dict[str, Any]:
        crane, frame = self.plan.crane, self._frame
        obstacles = [prism for zone, prism in self.obstacles.zones if not _is_airspace(zone)]
        low, high = self._extent(self._swept(), obstacles)
        low[2] = frame.mast[2] + min(crane.ground_height, 0.0) - _BELOW_GROUND * crane.jib_height
        extent = high - low
        diagonal, ground_diagonal = np.linalg.norm(extent), np.linalg.norm(extent[:2])
        size = extent / max(diagonal / _BOX_DIAGONAL, ground_diagonal / _GROUND_DIAGONAL)
        axes: dict[str, Any] = {
            f"{name}axis": {"title": {"text": frame.title(name)}, "range": ends, "nticks": 6}
            | {"gridcolor": charts.GRID, "zeroline": False, "showspikes": False, "tickangle": 0}
            for name, ends in zip("xyz", np.column_stack([low, high]).tolist(), strict=True)
        }
        axes["zaxis"] |= {"showbackground": True, "backgroundcolor": "#f0f3f7"}
        ratio = dict(zip("xyz", size.tolist(), strict=True))
        return axes | {"aspectmode": "manual", "aspectratio": ratio}

    def _camera(self) -> dict[str, Any]:
        """Look from the side of the mast on which the load spends its time.

        Buildings would hide the load from there, so look past the mast to the lift's end instead.
        """
        pivots = horizontal(self._kinematics.pivot(self.plan.trajectory.position))
        side = -pivots[-1] if self.obstacles.buildings else pivots.mean()
        bearing = cmath.phase(side) + self._site.crane_pose.yaw - _CAMERA_ANGLE
        place = cmath.rect(_CAMERA_DISTANCE, bearing)
        eye = {"x": place.real, "y": place.imag, "z": _CAMERA_HEIGHT}
        return {"eye": eye, "projection": {"type": "orthographic"}}


def _is_airspace(zone: Zone) -> bool:
    return isinstance(zone, Sector) or zone.applies_to == LOAD


def _zone_label(zone: Zone, prism: Extrusion) -> dict[str, Any]:
    middle = prism.inner_point
    name, font = charts.plain_text(zone.name), {"color": "#8f3f00"}
    if isinstance(zone, Sector):
        return label(middle, name, font=font)
    # From above, a load that passes over a zone looks as if it went through, so give the height.
    beside = complex(middle.real, prism.footprint.imag.max())
    return label(beside, f"{name}, top {quantity(prism.top, 'm')}", font=font, yanchor="bottom")


def _berth_label(name: str, box: Extrusion, *, is_above: bool) -> dict[str, Any]:
    (west, south, _), (east, north, _) = box.bounds
    y, anchor, shift = (north, "bottom", 2) if is_above else (south, "top", -2)
    backing = "rgba(255, 255, 255, 0.75)"
    return label(complex((west + east) / 2, y), name, yanchor=anchor, yshift=shift, bgcolor=backing)


def _facing_away(points: ComplexArray) -> complex:
    """Give the direction opposite to that in which a line sets off, or 0 if it never does."""
    offsets = points[0] - points
    distances = np.abs(offsets)
    distant = offsets[distances > max(_DEPARTURE_SHARE * distances.max(), _LEAST_DEPARTURE)]
    return complex(distant[0] / abs(distant[0])) if len(distant) else 0j
