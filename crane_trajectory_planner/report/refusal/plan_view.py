"""A refused lift from above: the buildings by height, the zones, the reach and both ends."""

from __future__ import annotations

import math

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.patches import Circle
from matplotlib.transforms import ScaledTranslation

from crane_trajectory_planner.geometry.outlines import Extrusion
from crane_trajectory_planner.kinematics import height, horizontal
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.buildings import HIGH_SHADE, LOW_SHADE, height_range
from crane_trajectory_planner.report.crane_sketch import STEEL
from crane_trajectory_planner.report.refusal.refused_lift import (
    BLOCKER_SHADES,
    CHART_STYLE,
    LOAD_STYLE,
    REACH_STYLE,
    End,
    RefusedLift,
    mark_blockage,
    write,
)
from crane_trajectory_planner.report.wording import quantity

# The empty space around what is shown, as a share of the jib's length.
_MARGIN = 0.25
# Beyond this many labels, they would cover each other.
_MOST_LABELS = 12
# The arrow to a point beyond the view runs between these jib lengths from the mast.
_ARROW = np.array([0.85, 1.2])
# In inches, from the load's box to its label.
_LABEL_GAP = 0.08


def draw_plan_view(axes: Axes, lift: RefusedLift) -> None:
    """Draw the site about the mast, in the `DrawnFrame`."""
    _frame_the_view(axes, lift)
    axes.set(title="From above", xlabel=lift.frame.title("x"), ylabel=lift.frame.title("y"))
    if lift.obstacles.buildings:
        _draw_buildings(axes, lift)
    for zone, prism in lift.obstacles.zones:
        axes.fill(prism.corners.real, prism.corners.imag, **lift.zone_style(zone.name))
        if lift.is_blocker(zone.name) or len(lift.obstacles.zones) <= _MOST_LABELS:
            _name_zone(axes, zone.name, prism)
    _draw_crane(axes, lift)
    for end in lift.ends:
        if lift.is_near(end.point):
            _draw_end(axes, lift, end)
        else:
            _point_to(axes, lift, end)
    if lift.blocked_at is not None:
        mark_blockage(axes, *lift.blocked_at[:2])


def _frame_the_view(axes: Axes, lift: RefusedLift) -> None:
    """Show a square about the mast, the blockage, both ends, and the jib's tip over each."""
    mast = horizontal(lift.frame.mast)
    points = [end.point for end in lift.ends] + (
        [] if lift.blocked_at is None else [lift.blocked_at]
    )
    tips = [mast + lift.jib_length * lift.direction_of(each) for each in points]
    shown = np.array([mast, *tips, *(horizontal(each) for each in points if lift.is_near(each))])
    x, y = ((each.min() + each.max()) / 2 for each in (shown.real, shown.imag))
    half = max(np.ptp(shown.real), np.ptp(shown.imag)) / 2 + _MARGIN * lift.jib_length
    axes.set(xlim=(x - half, x + half), ylim=(y - half, y + half), aspect="equal")


def _draw_buildings(axes: Axes, lift: RefusedLift) -> None:
    """Paint all triangles from the lowest to the highest, each in the shade of its top."""
    buildings = lift.obstacles.buildings
    scale = Normalize(*height_range(buildings))
    grey, red = (
        LinearSegmentedColormap.from_list("height", shades)
        for shades in ((LOW_SHADE, HIGH_SHADE), BLOCKER_SHADES)
    )
    triangles = np.concatenate([each.triangles for each in buildings])
    blocks = np.concatenate(
        [[lift.is_blocker(each.name)] * len(each.triangles) for each in buildings]
    )
    tops = height(triangles).max(axis=1)
    colors, order = np.where(blocks[:, None], red(scale(tops)), grey(scale(tops))), tops.argsort()
    # An upright triangle has no area from above, and shows only by its edge.
    faces = list(triangles[order, :, :2])
    axes.add_collection(PolyCollection(faces, color=colors[order], linewidth=0.4))
    if blocks.any():
        axes.fill([], [], color=red(0.6), label="What blocks the load")
    bar = axes.inset_axes((1.02, 0.2, 0.025, 0.6))
    shades = ScalarMappable(scale, red if blocks.all() else grey)
    axes.figure.colorbar(shades, cax=bar, label=f"Building's top, {lift.frame.title('z')}")


def _name_zone(axes: Axes, name: str, prism: Extrusion) -> None:
    """Label the part of a zone that is in view, if any is."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    outline = shapely.Polygon(np.column_stack([prism.corners.real, prism.corners.imag]))
    in_view = shapely.clip_by_rect(outline, west, south, east, north)
    for x, y in shapely.get_coordinates(in_view.representative_point()):
        write(axes, x, y, name, style="italic")


def _draw_crane(axes: Axes, lift: RefusedLift) -> None:
    x, y, _ = lift.frame.mast
    axes.plot(x, y, "s", color=STEEL, label="Crane", zorder=4)
    first, last = lift.crane.slew.range or (0.0, math.tau)
    arc = np.exp(1j * (lift.frame.pose.yaw + np.linspace(first, min(last, first + math.tau), 181)))
    inner, outer = (complex(x, y) + radius * arc for radius in lift.reach)
    is_ring = last - first >= math.tau
    for rim in (inner, outer) if is_ring else [np.concatenate([inner, outer[::-1], inner[:1]])]:
        axes.plot(rim.real, rim.imag, label=lift.reach_label, **REACH_STYLE)
    if lift.chart_radius is not None:
        axes.add_patch(Circle((x, y), lift.chart_radius, fill=False, zorder=3, **CHART_STYLE))


def _draw_end(axes: Axes, lift: RefusedLift, end: End) -> None:
    corners = end.box.corners if end.box else horizontal(end.point[None])
    axes.fill(corners.real, corners.imag, label="Load", **LOAD_STYLE)
    axes.plot(*end.point[:2], ".", color=charts.INK, zorder=6)
    # The two labels face away from each other, so that they never overlap.
    is_upper = end is max(lift.ends, key=lambda each: each.point[1])
    y, side = (corners.imag.max(), "bottom") if is_upper else (corners.imag.min(), "top")
    gap = _LABEL_GAP if is_upper else -_LABEL_GAP
    beside = axes.transData + ScaledTranslation(0, gap, axes.figure.dpi_scale_trans)
    write(axes, end.point[0], y, end.name, va=side, weight="bold", transform=beside)


def _point_to(axes: Axes, lift: RefusedLift, end: End) -> None:
    """Draw an arrow towards an end that lies too far away to be shown."""
    mast = complex(horizontal(lift.frame.mast))
    tail, head = mast + lift.jib_length * _ARROW * lift.direction_of(end.point)
    arrow = {"arrowstyle": "-|>", "color": charts.VERMILION, "linewidth": 2}
    axes.annotate("", (head.real, head.imag), (tail.real, tail.imag), arrowprops=arrow)
    words = f"{end.name}, {quantity(math.dist(end.point, lift.frame.mast), 'm')} from the mast"
    across = "right" if tail.real > mast.real else "left"
    side = "bottom" if end is lift.ends[0] else "top"
    write(axes, tail.real, tail.imag, words, ha=across, va=side, weight="bold")
