"""The parts that every chart is made of: colours, lines, limits and labelled axes."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crane_trajectory_planner.model.values import Array

#: One of plotly's traces, as plain data.
Trace = dict[str, Any]

# Okabe and Ito's palette. Where colours meet, a dash or a marker tells them apart as well.
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"
VERMILION, SKY, PURPLE = "#D55E00", "#56B4E9", "#CC79A7"
INK, GREY, GRID = "#1c2430", "#66707d", "#e4e8ed"
FONT = {"family": "system-ui, sans-serif", "size": 12, "color": INK}
LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}

# A curve is thinned to this many buckets of samples, which is more than a chart has pixels.
_MOST_BUCKETS = 1500
# Significant digits of an array's largest value. More would only make the page larger.
_DIGITS = 7


@dataclass(frozen=True)
class Chart:
    """A plotly figure under a title. Charts `over_time` zoom together."""

    title: str
    data: Sequence[Trace]
    layout: dict[str, Any]
    over_time: bool = False

    @property
    def figure(self) -> dict[str, Any]:
        """The figure as plotly.js takes it."""
        return {"data": list(self.data), "layout": self.layout}


def plain_text(text: str) -> str:
    """Keep plotly from reading a user's text as its own markup, or as a %{template}."""
    return html.escape(text, quote=False).replace("%", "&#37;")


def numbers(values: ArrayLike, digits: int = _DIGITS) -> list[Any]:
    """Round an array to the digits that a chart can show. NaN becomes None, a gap in a line."""
    array = np.asarray(values, dtype=float)
    finite = np.isfinite(array)
    largest = np.abs(array[finite]).max(initial=1e-9)
    rounded = array.round(digits - math.ceil(math.log10(largest))).astype(object)
    rounded[~finite] = None
    return list(rounded.tolist())


def with_gaps(lines: Iterable[ArrayLike]) -> Array:
    """Join polylines into one array, with a row of NaN between them."""
    arrays = [np.asarray(each, dtype=float) for each in lines]
    return np.concatenate([part for each in arrays for part in (each, np.nan * each[:1])][:-1])


def line(x: ArrayLike, y: ArrayLike, name: str, color: str = BLUE, **style: Any) -> Trace:
    """Draw a line through the points."""
    return {
        "type": "scatter",
        "mode": "lines",
        "x": numbers(x),
        "y": numbers(y),
        "name": name,
        "line": {"color": color, "width": 1.6, **style},
    }


def history(time: Array, values: Array, name: str, color: str = BLUE, **style: Any) -> Trace:
    """Draw a value against time. A long one is thinned to its peaks and troughs."""
    size = math.ceil(len(time) / _MOST_BUCKETS)
    buckets = np.pad(values, (0, -len(time) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(buckets))
    extremes = [starts + buckets.argmin(axis=1), starts + buckets.argmax(axis=1)]
    kept = np.unique(np.concatenate([[0, len(time) - 1], *extremes]))
    return line(time[kept], values[kept], name, color, simplify=False, **style)


def markers(x: ArrayLike, y: ArrayLike, name: str, color: str, **style: Any) -> Trace:
    """Draw a marker at each point."""
    return {**line(x, y, name), "mode": "markers", "marker": {"color": color, "size": 10, **style}}


def limit_lines(span: ArrayLike, levels: Iterable[float], name: str = "Limit") -> list[Trace]:
    """Draw each finite level across `span`, as one trace or none."""
    lines = [np.column_stack([span, [level] * 2]) for level in levels if math.isfinite(level)]
    if not lines:
        return []
    x, y = with_gaps(lines).T
    return [line(x, y, name, VERMILION, dash="dash", width=1.3)]


def axis(title: str, **settings: Any) -> dict[str, Any]:
    """Lay out a labelled axis."""
    return {
        "title": {"text": title, "standoff": 6},
        "gridcolor": GRID,
        "zerolinecolor": "#c3cad3",
        "showline": True,
        "linecolor": GREY,
        "automargin": True,
        "exponentformat": "power",
        "minexponent": 6,
        **settings,
    }


def layout(x_axis: dict[str, Any], y_axis: dict[str, Any], **settings: Any) -> dict[str, Any]:
    """Lay out a 2D chart."""
    return {
        "xaxis": x_axis,
        "yaxis": y_axis,
        "font": FONT,
        "margin": {"l": 58, "r": 12, "t": 26, "b": 42},
        "legend": LEGEND,
        "showlegend": True,
        "hovermode": "closest",
        **settings,
    }


def without_legend(chart_layout: dict[str, Any]) -> dict[str, Any]:
    """Give a `layout` with no legend, and no room for one."""
    return chart_layout | {"showlegend": False, "margin": chart_layout["margin"] | {"t": 8}}
