"""Lines, areas, meshes and labels for the views from above and in 3D."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Trace

# A marker in WebGL looks this many times as large as one of the same size in a flat chart.
_WEBGL_MARKER_SCALE = 2.6


def line(points: Array, name: str, color: str = charts.INK, **style: Any) -> Trace:
    """Draw a line in space through points of shape (points, 3)."""
    x, y, z = points.T
    trace = charts.line(x, y, name, color, **style)
    # WebGL draws lines at half their width.
    trace["line"]["width"] *= 2
    return trace | {"type": "scatter3d", "z": charts.numbers(z)}


def projected(trace: Trace) -> Trace:
    """Turn a `line` into its view from above."""
    flat = {key: value for key, value in trace.items() if key != "z"} | {"type": "scatter"}
    flat["line"] = trace["line"] | {"width": trace["line"]["width"] / 2}
    if "marker" in trace:
        flat["marker"] = trace["marker"] | {"size": _WEBGL_MARKER_SCALE * trace["marker"]["size"]}
    return flat


def without_legend(trace: Trace) -> Trace:
    """Leave a trace out of its chart's legend."""
    return trace | {"showlegend": False}


def area(
    outlines: Sequence[ComplexArray], name: str, color: str, edge: str, edge_width: float
) -> Trace:
    """Fill closed outlines x + iy, as seen from above."""
    x, y = charts.with_gaps(np.column_stack([each.real, each.imag]) for each in outlines).T
    outline = charts.line(x, y, name, edge, width=edge_width)
    return outline | {"fill": "toself", "fillcolor": color, "hoverinfo": "skip"}


def mesh(vertices: Array, faces: NDArray[np.int64], color: str, opacity: float, name: str) -> Trace:
    """Draw triangles in space. The `name`, which may be a user's, shows under the pointer."""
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


def label(place: complex, text: str, **style: Any) -> dict[str, Any]:
    """Write on the view from above, at x + iy."""
    return {"x": place.real, "y": place.imag, "text": text, "showarrow": False, **style}
