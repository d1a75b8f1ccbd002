"""The site's models as the pictures draw them: near the crane, bounded, and shaded by height."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from crane_trajectory_planner.geometry.drawn_model import drawn_triangles
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report import charts, traces
from crane_trajectory_planner.report.charts import Trace
from crane_trajectory_planner.report.frame import DrawnFrame

#: For all models together. That adds at most 4 MB to a page. plotly works through every triangle
#: in each frame of the playback, so more would make it jerky.
MOST_TRIANGLES = 40_000
#: The shades of the lowest and of the highest point of the models.
LOW_SHADE, HIGH_SHADE = "#e3e7ec", "#566273"
_CONCRETE = "#d5dae1"
# plotly lights no triangle that is small for its scene, unless `facenormalsepsilon` is 0.
_LIGHTING = {"ambient": 0.7, "diffuse": 0.4, "specular": 0, "fresnel": 0, "facenormalsepsilon": 0}
# Drawn corners are rounded to the millimetre.
_DECIMALS = 3
# In m. It keeps a wall at the image's edge in sight, and gives a lone wall's image a width.
_IMAGE_MARGIN = 0.5


@dataclass(frozen=True, eq=False)
class Building:
    """What is drawn of a model.

    Attributes:
        triangles: In m in the `DrawnFrame`, with shape (triangles, 3, 3).
        true_count: How many of the model's triangles they stand for.
        index: The model's place among those that were to be drawn.
    """

    name: str
    triangles: Array
    true_count: int
    index: int

    @property
    def is_simplified(self) -> bool:
        """Whether boxes stand for some of its triangles."""
        return len(self.triangles) < self.true_count

    @cached_property
    def bounds(self) -> Array:
        """The lowest and the highest corner of its axis-aligned box, with shape (2, 3)."""
        return np.array([self.triangles.min(axis=(0, 1)), self.triangles.max(axis=(0, 1))])

    def mesh(self) -> Trace:
        """Draw it in space. buildings.js paints the view from above from the same trace."""
        corners = self.triangles.reshape(-1, 3).round(_DECIMALS)
        # As one value of raw bytes, a corner sorts several times faster than as three numbers.
        packed = corners.view(f"V{3 * corners.itemsize}").ravel()
        _, first, numbers = np.unique(packed, return_index=True, return_inverse=True)
        mesh = traces.mesh(corners[first], numbers.reshape(-1, 3), _CONCRETE, 1.0, self.name)
        return mesh | {"meta": "building", "lighting": _LIGHTING}


def shared_mesh(name: str, parts: Sequence[str]) -> Trace:
    """Draw a model whose triangles data.js takes from a day's shared site, by these digests."""
    nothing = Building(name, np.empty((0, 3, 3)), 0, 0)
    return nothing.mesh() | {"parts": list(parts)}


def buildings_near(models: Sequence[Model], frame: DrawnFrame, within: float) -> list[Building]:
    """Give the parts of `models` that come `within` m of the mast in both x and y."""
    near = dict(_cropped(models, within))
    drawn = drawn_triangles(list(near.values()), MOST_TRIANGLES)
    return [
        Building(model.name, frame.points(triangles), len(model.faces), index)
        for (index, model), triangles in zip(near.items(), drawn, strict=True)
    ]


def height_range(buildings: Sequence[Building]) -> tuple[float, float]:
    """Give the heights in m that get `LOW_SHADE` and `HIGH_SHADE`, at least 1 m apart."""
    heights = [float(z) for each in buildings for _, _, z in each.bounds]
    return min(heights), max(*heights, min(heights) + 1)


def height_key(buildings: Sequence[Building], title: str) -> Trace:
    """Give the colour bar of the view from above, from which buildings.js takes its shades."""
    lowest, highest = height_range(buildings)
    bar = {"title": {"text": title, "side": "right"}, "thickness": 8, "outlinewidth": 0}
    bar |= {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "ypad": 2}
    scale = {"colorscale": [[0, LOW_SHADE], [1, HIGH_SHADE]], "cmin": lowest, "cmax": highest}
    key = charts.markers([np.nan], [np.nan], "Buildings", LOW_SHADE, colorbar=bar, **scale)
    key["marker"] |= {"color": [lowest], "showscale": True}
    return traces.without_legend(key) | {"meta": "heights"}


def roofs_image(buildings: Sequence[Building], mast: Array, within: float) -> dict[str, Any]:
    """Lay out the image that buildings.js paints, over the buildings `within` m of the mast."""
    corners = np.clip([each.bounds for each in buildings], mast - within, mast + within)
    west, south, _ = (corners.min(axis=(0, 1)) - _IMAGE_MARGIN).tolist()
    east, north, _ = (corners.max(axis=(0, 1)) + _IMAGE_MARGIN).tolist()
    place = {"x": west, "y": north, "sizex": east - west, "sizey": north - south}
    return place | {"xref": "x", "yref": "y", "sizing": "stretch", "layer": "below"}


def _cropped(models: Sequence[Model], within: float) -> Iterator[tuple[int, Model]]:
    """Drop each triangle that lies wholly beyond one side of the square about the mast."""
    for index, model in enumerate(models):
        x, y, _ = model.vertices.T
        sides = (x < -within, x > within, y < -within, y > within)
        beyond = np.sum([side.view(np.uint8) << bit for bit, side in enumerate(sides)], 0, np.uint8)
        is_near = np.bitwise_and.reduce([beyond[corner] for corner in model.faces.T]) == 0
        if is_near.any():
            yield index, Model(model.name, model.vertices, model.faces[is_near])
