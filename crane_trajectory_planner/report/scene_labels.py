"""The labels of a view from above. labels.js moves any that would overlap or be cut off."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from crane_trajectory_planner.geometry.berth import PICK, SET
from crane_trajectory_planner.geometry.outlines import Extrusion
from crane_trajectory_planner.model.site import Sector, Zone
from crane_trajectory_planner.model.values import ComplexArray
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.traces import label
from crane_trajectory_planner.report.wording import quantity

Label = dict[str, Any]

# Pixels from an end of the load's path to its label, in x and y. A word is wider than it is tall.
_LABEL_X, _LABEL_Y = 25.2, 18
# A path's first direction is taken where it has left its start by this share of its size, so that
# swing does not decide it, and by at least this many metres.
_DEPARTURE_SHARE, _LEAST_DEPARTURE = 0.05, 1e-3
# In letters and lines. A larger label would cover the view.
_LABEL_WIDTH, _LABEL_LINES = 28, 5
_BACKING = "rgba(255, 255, 255, 0.75)"


def zone_label(zone: Zone, prism: Extrusion) -> Label:
    """Name a zone."""
    middle, font = prism.inner_point, {"color": "#8f3f00"}
    if isinstance(zone, Sector):
        return label(middle, _wrapped(zone.name), font=font)
    # From above, a load that passes over a zone looks as if it went through, so give the height.
    beside = complex(middle.real, prism.footprint.imag.max())
    text = f"{_wrapped(zone.name)}, top {quantity(prism.top, 'm')}"
    return label(beside, text, font=font, yanchor="bottom")


def end_labels(path: ComplexArray, boxes: Mapping[str, Extrusion]) -> Iterator[Label]:
    """Name both ends of the load's path x + iy, as berths where they have one of the `boxes`."""
    for text, berth, points, fallback in (("start", PICK, path, 1j), ("end", SET, path[::-1], -1j)):
        away = _facing_away(points) or fallback
        if berth in boxes:
            yield _berth_label(berth, boxes[berth], is_above=away.imag > 0)
        else:
            shift = {"xshift": _LABEL_X * away.real, "yshift": _LABEL_Y * away.imag}
            yield label(complex(points[0]), text, **shift)


def _wrapped(text: str) -> str:
    lines = textwrap.wrap(text, _LABEL_WIDTH, max_lines=_LABEL_LINES, drop_whitespace=False)
    return "<br>".join(map(charts.plain_text, lines))


def _berth_label(name: str, box: Extrusion, *, is_above: bool) -> Label:
    (west, south, _), (east, north, _) = box.bounds
    y, anchor, shift = (north, "bottom", 2) if is_above else (south, "top", -2)
    return label(
        complex((west + east) / 2, y), name, yanchor=anchor, yshift=shift, bgcolor=_BACKING
    )


def _facing_away(points: ComplexArray) -> complex:
    """Give the direction opposite to that in which a line sets off, or 0 if it never does."""
    offsets = points[0] - points
    distances = np.abs(offsets)
    distant = offsets[distances > max(_DEPARTURE_SHARE * distances.max(), _LEAST_DEPARTURE)]
    return complex(distant[0] / abs(distant[0])) if len(distant) else 0j
