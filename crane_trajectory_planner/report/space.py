"""What every view in 3D has: its box and its camera, the mast, and the zones."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from typing import Any

import numpy as np

from crane_trajectory_planner.kinematics import in_space, kinematics_of
from crane_trajectory_planner.model.site import LOAD, Sector, Zone
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.charts import Trace
from crane_trajectory_planner.report.crane_sketch import STEEL, mast_lines
from crane_trajectory_planner.report.frame import DrawnFrame
from crane_trajectory_planner.report.obstacles import Obstacles
from crane_trajectory_planner.report.traces import line, mesh, without_legend

# The 3D box reaches this share of the jib's height below the ground, so that lines on it show.
_BELOW_GROUND = 0.01
# The 3D box's diagonals in space and on the ground, in plotly's units, of which the view has two.
# With these the box and its labels fit however it is turned.
_BOX_DIAGONAL, _GROUND_DIAGONAL = 2.1, 1.9
# The camera's distance and height in the same units, and the angle in rad by which it stands beside
# the jib, so as not to see it end-on.
_CAMERA_DISTANCE, _CAMERA_HEIGHT, _CAMERA_ANGLE = 1.35, 0.6, 0.6
# plotly sets a title at a fixed distance from its axis, where larger type would meet the ticks.
_AXIS_FONT = {"size": 11}


def is_airspace(zone: Zone) -> bool:
    """Say whether a zone is drawn faintly, and may reach beyond the view."""
    return isinstance(zone, Sector) or zone.applies_to == LOAD


def mast_trace(obstacles: Obstacles) -> Trace:
    """Draw the mast."""
    lines = mast_lines(kinematics_of(obstacles.crane))
    drawn = DrawnFrame(obstacles.site.crane_pose).points(lines)
    return without_legend(line(drawn, "Mast", STEEL, width=2))


def zone_traces(obstacles: Obstacles) -> Iterator[Trace]:
    """Draw each zone, and its outline on its base."""
    for zone, prism in obstacles.zones:
        # Airspace is often as tall as the crane, so it must not hide what lies behind it.
        opacity = 0.04 if is_airspace(zone) else 0.25
        yield mesh(*prism.triangles(), charts.VERMILION, opacity, zone.name)
        base = in_space(prism.footprint, prism.bottom)
        yield line(base, "Keep-out zone", charts.VERMILION, width=1)


def space_layout(obstacles: Obstacles, low: Array, high: Array, side: complex) -> dict[str, Any]:
    """Lay out a view to scale, from the ground up, of the box between two drawn corners in m.

    The camera looks from the direction `side`, which is x + iy in `crane_base`.
    """
    crane, frame = obstacles.crane, DrawnFrame(obstacles.site.crane_pose)
    ground = frame.mast[2] + min(crane.ground_height, 0.0) - _BELOW_GROUND * crane.jib_height
    low = np.append(low[:2], ground)
    extent = high - low
    diagonal, ground_diagonal = np.linalg.norm(extent), np.linalg.norm(extent[:2])
    size = extent / max(diagonal / _BOX_DIAGONAL, ground_diagonal / _GROUND_DIAGONAL)
    scene: dict[str, Any] = {
        f"{name}axis": {"title": {"text": frame.title(name), "font": _AXIS_FONT}}
        | {"range": ends, "nticks": 6, "tickfont": _AXIS_FONT}
        | {"gridcolor": charts.GRID, "zeroline": False, "showspikes": False, "tickangle": 0}
        for name, ends in zip("xyz", np.column_stack([low, high]).tolist(), strict=True)
    }
    scene["zaxis"] |= {"showbackground": True, "backgroundcolor": "#f0f3f7"}
    scene |= {"aspectmode": "manual", "aspectratio": dict(zip("xyz", size.tolist(), strict=True))}
    place = cmath.rect(_CAMERA_DISTANCE, cmath.phase(side) + frame.pose.yaw - _CAMERA_ANGLE)
    eye = {"x": place.real, "y": place.imag, "z": _CAMERA_HEIGHT}
    scene["camera"] = {"eye": eye, "projection": {"type": "orthographic"}}
    layout = {"scene": scene, "font": charts.FONT, "margin": dict.fromkeys("lrtb", 0)}
    return layout | {"showlegend": False, "uirevision": "kept while playing"}
