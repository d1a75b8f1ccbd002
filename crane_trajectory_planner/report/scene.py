"""The lift from above and in 3D, and the poses that the page plays through both."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.geometry.drawn_route import Route
from crane_trajectory_planner.geometry.outlines import Extrusion, zone_prism
from crane_trajectory_planner.kinematics import horizontal, in_space, kinematics_of
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.site import OPEN_SITE, Sector, Zone
from crane_trajectory_planner.model.values import SLEW, Array, ComplexArray
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Chart, Trace
from crane_trajectory_planner.report.run import Run
from crane_trajectory_planner.report.structure import jib_lines, mast_lines
from crane_trajectory_planner.report.wording import quantity

_MOST_POSES = 8000
_MOST_MARKED_WAYPOINTS = 60
# In lengths of the jib, from the mast. A town's worth of zones would only slow the page down.
_ZONES_DRAWN_WITHIN = 1.5
_STEEL = "#9a7b1c"
_LABEL_PIXELS = 18


@dataclass(frozen=True)
class Scene:
    """The site, the path, and the load's way in each run. The crane plays the last run."""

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
        traces += [_flat(trace) for trace in self._ways()]
        traces.append(_unlisted(charts.markers([0], [0], "Mast", _STEEL, symbol="square")))
        traces += [_flat(trace) for trace in self._moving_parts()]
        low, high = self._extent(np.zeros((1, 3)), [prism for _, prism in self._zones])
        y_axis = charts.axis("y (m)", range=[low[1], high[1]], scaleanchor="x", zeroline=False)
        x_axis = charts.axis("x (m)", range=[low[0], high[0]], zeroline=False)
        layout = charts.layout(x_axis, y_axis, annotations=list(self._labels()))
        return Chart("From above", traces, layout)

    def in_space(self) -> Chart:
        """Chart the lift in 3D, to scale."""
        crane = self.plan.crane
        traces = [_unlisted(_line(mast_lines(crane), "Mast", _STEEL, width=2)), *self._ways()]
        for zone, prism in self._zones:
            # A sector is a rule, not a thing, and is as tall as the crane: it must hide nothing.
            opacity = 0.04 if isinstance(zone, Sector) else 0.25
            traces.append(_solid(*prism.triangles(), charts.VERMILION, opacity, zone.name))
            base = in_space(prism.footprint, prism.bottom)
            traces.append(_line(base, "Keep-out zone", charts.VERMILION, width=1))
        if self.route.widest:
            traces.append(_solid(*self.route.corridor_surface(), charts.SKY, 0.25, "Corridor"))
        traces += self._moving_parts()
        things = [prism for zone, prism in self._zones if not isinstance(zone, Sector)]
        low, high = self._extent(self._swept(), things)
        low[2] = min(crane.ground_height, 0.0) - 0.01 * crane.jib_height
        # The view is two units across, and the box must fit with its labels however it is turned.
        extent = high - low
        size = extent / max(np.linalg.norm(extent) / 2.1, np.linalg.norm(extent[:2]) / 1.9)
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
        """Give the poses to play, and the jib's lines for the page to turn."""
        run, crane = self.runs[-1], self.plan.crane
        poses = _poses(run)
        return {
            "time": run.trajectory.time[poses].tolist(),
            "joints": charts.numbers(run.trajectory.position[poses]),
            "swing": charts.numbers(run.swing[poses]),
            "hook": charts.numbers(run.hook_position(kinematics_of(crane))[poses]),
            "load": charts.numbers(run.load_position[poses]),
            "jib": charts.numbers(jib_lines(crane)),
            "jibHeight": crane.jib_height,
            "operations": [[each.start_time, each.axis] for each in self.plan.operations],
        }

    @cached_property
    def _zones(self) -> list[tuple[Zone, Extrusion]]:
        site, crane = self.plan.options.site or OPEN_SITE, self.plan.crane
        nearest = np.clip(0.0, site.bounds[:, 0, :2], site.bounds[:, 1, :2])
        near = (
            np.linalg.norm(nearest, axis=1)
            <= _ZONES_DRAWN_WITHIN * crane.jib_length + site.clearance
        )
        return [(zone, zone_prism(zone, crane)) for zone in compress(site.zones, near)]

    def _ways(self) -> Iterator[Trace]:
        yield _line(self.route.points, "Path", charts.GREY, dash="dot")
        for run in self.runs:
            name = "Load's way" if len(self.runs) == 1 else run.name
            yield _line(run.load_position[_poses(run)], name, run.color, width=2.4, dash=run.dash)
        if len(self.route.waypoints) <= _MOST_MARKED_WAYPOINTS:
            style = {"color": charts.GREY, "size": 2.2}
            yield _unlisted(_line(self.route.waypoints, "Waypoint")) | {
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
        return [_unlisted(trace) | {"meta": part} for part, trace in parts.items()]

    def _labels(self) -> Iterator[dict[str, Any]]:
        yield from (_zone_label(zone, prism) for zone, prism in self._zones)
        way = self.runs[0].load_position @ np.array([1, 1j, 0])
        for text, points, aside in (("start", way, 1j), ("end", way[::-1], -1j)):
            shift = _LABEL_PIXELS * (_facing_away(points) or aside)
            yield _label(complex(points[0]), text, xshift=1.4 * shift.real, yshift=shift.imag)

    def _swept(self) -> Array:
        """Give the places that the jib's two ends and the crane's top pass through."""
        jib = jib_lines(self.plan.crane)
        run = self.runs[-1]
        turns = np.exp(1j * run.trajectory.position[_poses(run), SLEW])
        ends = np.outer([np.nanmin(jib[:, 0]), np.nanmax(jib[:, 0])], turns).ravel()
        return np.column_stack([ends.real, ends.imag, np.full(len(ends), np.nanmax(jib[:, 2]))])

    def _extent(self, also: Array, prisms: Sequence[Extrusion]) -> tuple[Array, Array]:
        """Give the corners of a box about the lift, `also`, and `prisms` where they are near."""
        near = 1.2 * self.plan.crane.jib_length
        zones = [in_space(prism.corners, z) for prism in prisms for z in (prism.bottom, prism.top)]
        limit = np.array([near, near, self.plan.crane.jib_height])
        ways = [self.route.points + side * self.route.widest for side in (-1, 1)]
        ways += [run.load_position for run in self.runs]
        points = np.concatenate([also, *ways, *(np.clip(each, -limit, limit) for each in zones)])
        low, high = points.min(axis=0), points.max(axis=0)
        margin = 0.06 * max(*(high - low)[:2], 0.1 * near)
        return low - margin, high + margin

    def _camera(self) -> dict[str, Any]:
        """Look at the side on which the load spends its time, askew so that the jib shows."""
        joints = self.plan.trajectory.position
        bearing = np.angle(horizontal(kinematics_of(self.plan.crane).pivot(joints)).mean()) - 0.6
        eye = {"x": 1.35 * float(np.cos(bearing)), "y": 1.35 * float(np.sin(bearing)), "z": 0.6}
        return {"eye": eye, "projection": {"type": "orthographic"}}


def _poses(run: Run) -> NDArray[np.int64]:
    count = len(run.trajectory.time)
    return np.asarray(np.linspace(0, count - 1, min(count, _MOST_POSES)).round(), dtype=np.int64)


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
    gone = offsets[np.abs(offsets) > max(0.05 * np.abs(offsets).max(), 1e-3)]
    return complex(gone[0] / abs(gone[0])) if len(gone) else 0j


def _line(points: Array, name: str, color: str = charts.INK, **style: Any) -> Trace:
    x, y, z = points.T
    trace = charts.line(x, y, name, color, **style)
    # WebGL draws lines at half their width.
    trace["line"]["width"] *= 2
    return trace | {"type": "scatter3d", "z": charts.numbers(z)}


def _flat(trace: Trace) -> Trace:
    """Turn a trace in space into its view from above."""
    flat = {key: value for key, value in trace.items() if key != "z"} | {"type": "scatter"}
    flat["line"] = trace["line"] | {"width": trace["line"]["width"] / 2}
    if "marker" in trace:
        flat["marker"] = trace["marker"] | {"size": 2.6 * trace["marker"]["size"]}
    return flat


def _unlisted(trace: Trace) -> Trace:
    return trace | {"showlegend": False}


def _area(outlines: Sequence[ComplexArray], name: str, color: str, edge: float) -> Trace:
    x, y = charts.with_gaps(np.column_stack([each.real, each.imag]) for each in outlines).T
    outline = charts.line(x, y, name, charts.VERMILION, width=edge)
    return outline | {"fill": "toself", "fillcolor": color, "hoverinfo": "skip"}


def _solid(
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
