"""The lift from above and in 3D: the site, the crane, the path and the load's own path."""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.geometry.outlines import Extrusion, zone_prism
from crane_trajectory_planner.kinematics import (
    Kinematics,
    height,
    horizontal,
    in_space,
    kinematics_of,
)
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE, Sector, Zone
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Chart, Trace
from crane_trajectory_planner.report.crane_sketch import (
    jib_elevation,
    jib_length,
    jib_lines,
    mast_lines,
)
from crane_trajectory_planner.report.playback import playback_data, pose_samples
from crane_trajectory_planner.report.run import Run
from crane_trajectory_planner.report.wording import quantity

# More markers than this would hide the path that they lie on.
_MOST_MARKED_WAYPOINTS = 60
# Both in lengths of the jib, from the mast. Zones beyond the first are not drawn, as they would
# only slow the page down. The views open on no more than the second, so that the lift stays large.
_ZONES_DRAWN_WITHIN = 1.5
_ZONES_SHOWN_WITHIN = 1.2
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
# A marker in WebGL looks this many times as large as one of the same size in a flat chart.
_WEBGL_MARKER_SCALE = 2.6
_STEEL = "#9a7b1c"


@dataclass(frozen=True)
class Scene:
    """Draws the load's path in each of `runs` on the plan's site. The crane plays the last run."""

    plan: Plan
    route: Route
    runs: Sequence[Run]

    def from_above(self) -> Chart:
        """Chart the lift as a site plan."""
        traces = []
        if self.route.widest:
            outlines = self.route.corridor_from_above()
            traces.append(_area(outlines, "Corridor", "rgba(86, 180, 233, 0.35)", edge=0))
        if self._zones:
            outlines = [prism.footprint for _, prism in self._zones]
            traces.append(_area(outlines, "Keep-out zone", "rgba(213, 94, 0, 0.16)", edge=1.2))
        traces += [_projected(trace) for trace in self._paths()]
        traces.append(_without_legend(charts.markers([0], [0], "Mast", _STEEL, symbol="square")))
        traces += [_projected(trace) for trace in self._moving_parts()]
        low, high = self._extent(np.zeros((1, 3)), [prism for _, prism in self._zones])
        y_axis = charts.axis("y (m)", range=[low[1], high[1]], scaleanchor="x", zeroline=False)
        x_axis = charts.axis("x (m)", range=[low[0], high[0]], zeroline=False)
        layout = charts.layout(x_axis, y_axis, annotations=list(self._labels()))
        return Chart("From above", traces, layout)

    def in_space(self) -> Chart:
        """Chart the lift in 3D, to scale."""
        crane = self.plan.crane
        mast = _line(mast_lines(self._kinematics), "Mast", _STEEL, width=2)
        traces = [_without_legend(mast), *self._paths()]
        for zone, prism in self._zones:
            # A sector is airspace as tall as the crane, so it must not hide what lies behind it.
            opacity = 0.04 if isinstance(zone, Sector) else 0.25
            traces.append(_mesh(*prism.triangles(), charts.VERMILION, opacity, zone.name))
            base = in_space(prism.footprint, prism.bottom)
            traces.append(_line(base, "Keep-out zone", charts.VERMILION, width=1))
        if self.route.widest:
            traces.append(_mesh(*self.route.corridor_surface(), charts.SKY, 0.25, "Corridor"))
        traces += self._moving_parts()
        obstacles = [prism for zone, prism in self._zones if not isinstance(zone, Sector)]
        low, high = self._extent(self._swept(), obstacles)
        low[2] = min(crane.ground_height, 0.0) - _BELOW_GROUND * crane.jib_height
        extent = high - low
        diagonal, ground_diagonal = np.linalg.norm(extent), np.linalg.norm(extent[:2])
        size = extent / max(diagonal / _BOX_DIAGONAL, ground_diagonal / _GROUND_DIAGONAL)
        scene: dict[str, Any] = {
            f"{name}axis": {"title": {"text": f"{name} (m)"}, "range": [first, last], "nticks": 6}
            | {"gridcolor": charts.GRID, "zeroline": False, "showspikes": False, "tickangle": 0}
            for name, first, last in zip("xyz", low.tolist(), high.tolist(), strict=True)
        }
        scene |= {
            "aspectmode": "manual",
            "aspectratio": dict(zip("xyz", size.tolist(), strict=True)),
        }
        scene["zaxis"] |= {"showbackground": True, "backgroundcolor": "#f0f3f7"}
        scene["camera"] = self._camera()
        margin = dict.fromkeys("lrtb", 0)
        layout = {"scene": scene, "font": charts.FONT, "margin": margin, "showlegend": False}
        return Chart("In 3D", traces, layout | {"uirevision": "kept while playing"})

    def playback(self) -> dict[str, Any]:
        """Give the poses that the page plays through both views."""
        return playback_data(self.plan, self.runs[-1])

    @cached_property
    def _kinematics(self) -> Kinematics:
        return kinematics_of(self.plan.crane)

    @cached_property
    def _zones(self) -> list[tuple[Zone, Extrusion]]:
        site, crane = self.plan.options.site or OPEN_SITE, self.plan.crane
        nearest = np.clip(0.0, site.bounds[:, 0, :2], site.bounds[:, 1, :2])
        within = _ZONES_DRAWN_WITHIN * jib_length(self._kinematics) + site.clearance
        near = np.linalg.norm(nearest, axis=1) <= within
        return [(zone, zone_prism(zone, crane)) for zone in compress(site.zones, near)]

    def _paths(self) -> Iterator[Trace]:
        yield _line(self.route.points, "Path", charts.GREY, dash="dot")
        for run in self.runs:
            name = "Load's path" if len(self.runs) == 1 else run.name
            yield _line(
                run.load_position[pose_samples(run)], name, run.color, width=2.4, dash=run.dash
            )
        if len(self.route.waypoints) <= _MOST_MARKED_WAYPOINTS:
            style = {"color": charts.GREY, "size": 2.2}
            yield _without_legend(_line(self.route.waypoints, "Waypoint")) | {
                "mode": "markers",
                "marker": style,
            }

    def _moving_parts(self) -> list[Trace]:
        """Give empty traces, which playback.js finds by their `meta` and fills."""
        nowhere = np.empty((0, 3))
        hanging = {"color": charts.INK, "size": 2}
        load = {"color": charts.ORANGE, "size": 4.5, "line": {"color": charts.INK, "width": 1}}
        parts = {
            "jib": _line(nowhere, "Jib", _STEEL, width=1.2),
            "rope": _line(nowhere, "Rope", charts.INK)
            | {"mode": "lines+markers", "marker": hanging},
            "slings": _line(nowhere, "Slings", charts.INK, width=1),
            "load": _line(nowhere, "Load") | {"mode": "markers", "marker": load},
        }
        return [_without_legend(trace) | {"meta": part} for part, trace in parts.items()]

    def _labels(self) -> Iterator[dict[str, Any]]:
        yield from (_zone_label(zone, prism) for zone, prism in self._zones)
        path = horizontal(self.runs[0].load_position)
        for text, points, fallback in (("start", path, 1j), ("end", path[::-1], -1j)):
            away = _facing_away(points) or fallback
            shift = {"xshift": _LABEL_X * away.real, "yshift": _LABEL_Y * away.imag}
            yield _label(complex(points[0]), text, **shift)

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
        return np.concatenate([in_space(tail * direction, top), tips])

    def _extent(self, included: Array, prisms: Sequence[Extrusion]) -> tuple[Array, Array]:
        """Give the lowest and the highest corner of the box to show.

        It holds the lift, the `included` points, and the parts of `prisms` that are near the crane.
        """
        near = _ZONES_SHOWN_WITHIN * jib_length(self._kinematics)
        zones = [in_space(prism.corners, z) for prism in prisms for z in (prism.bottom, prism.top)]
        highest_pivot = height(self._kinematics.pivot(self.plan.trajectory.position)).max()
        limit = np.array([near, near, highest_pivot])
        paths = [self.route.points + side * self.route.widest for side in (-1, 1)]
        paths += [run.load_position for run in self.runs]
        clipped = [np.clip(each, -limit, limit) for each in zones]
        points = np.concatenate([included, *paths, *clipped])
        low, high = points.min(axis=0), points.max(axis=0)
        margin = _MARGIN * max(*(high - low)[:2], _LEAST_SIZE * near)
        return low - margin, high + margin

    def _camera(self) -> dict[str, Any]:
        """Look from the side of the mast on which the load spends its time."""
        mean_pivot = horizontal(self._kinematics.pivot(self.plan.trajectory.position)).mean()
        place = cmath.rect(_CAMERA_DISTANCE, cmath.phase(mean_pivot) - _CAMERA_ANGLE)
        eye = {"x": place.real, "y": place.imag, "z": _CAMERA_HEIGHT}
        return {"eye": eye, "projection": {"type": "orthographic"}}


def _label(place: complex, text: str, **style: Any) -> dict[str, Any]:
    return {"x": place.real, "y": place.imag, "text": text, "showarrow": False, **style}


def _zone_label(zone: Zone, prism: Extrusion) -> dict[str, Any]:
    middle = prism.inner_point
    name, font = charts.plain_text(zone.name), {"color": "#8f3f00"}
    if isinstance(zone, Sector):
        return _label(middle, name, font=font)
    # From above, a load that passes over a zone looks as if it went through, so give the height.
    beside = complex(middle.real, prism.footprint.imag.max())
    return _label(beside, f"{name}, top {quantity(prism.top, 'm')}", font=font, yanchor="bottom")


def _facing_away(points: ComplexArray) -> complex:
    """Give the direction opposite to that in which a line sets off, or 0 if it never does."""
    offsets = points[0] - points
    distances = np.abs(offsets)
    distant = offsets[distances > max(_DEPARTURE_SHARE * distances.max(), _LEAST_DEPARTURE)]
    return complex(distant[0] / abs(distant[0])) if len(distant) else 0j


def _line(points: Array, name: str, color: str = charts.INK, **style: Any) -> Trace:
    x, y, z = points.T
    trace = charts.line(x, y, name, color, **style)
    # WebGL draws lines at half their width.
    trace["line"]["width"] *= 2
    return trace | {"type": "scatter3d", "z": charts.numbers(z)}


def _projected(trace: Trace) -> Trace:
    """Turn a trace in space into its view from above."""
    flat = {key: value for key, value in trace.items() if key != "z"} | {"type": "scatter"}
    flat["line"] = trace["line"] | {"width": trace["line"]["width"] / 2}
    if "marker" in trace:
        flat["marker"] = trace["marker"] | {"size": _WEBGL_MARKER_SCALE * trace["marker"]["size"]}
    return flat


def _without_legend(trace: Trace) -> Trace:
    return trace | {"showlegend": False}


def _area(outlines: Sequence[ComplexArray], name: str, color: str, edge: float) -> Trace:
    x, y = charts.with_gaps(np.column_stack([each.real, each.imag]) for each in outlines).T
    outline = charts.line(x, y, name, charts.VERMILION, width=edge)
    return outline | {"fill": "toself", "fillcolor": color, "hoverinfo": "skip"}


def _mesh(
    vertices: Array, faces: NDArray[np.int64], color: str, opacity: float, name: str
) -> Trace:
    return {
        "type": "mesh3d",
        **dict(zip("xyz", map(charts.numbers, vertices.T), strict=True)),
        **dict(zip("ijk", faces.T.tolist(), strict=True)),
        "color": color,
        "opacity": opacity,
        "flatshading": True,
        "hoverinfo": "text",
        "hovertext": charts.plain_text(name),
    }
