"""A refused lift from the side: an upright section along the jib, through the trouble."""

from __future__ import annotations

import cmath
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from crane_trajectory_planner.geometry.load_shape import LoadShape
from crane_trajectory_planner.geometry.structure import range_ends
from crane_trajectory_planner.kinematics import height, in_space
from crane_trajectory_planner.model.pose import Pose
from crane_trajectory_planner.model.values import HOIST, Array
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.buildings import HIGH_SHADE, LOW_SHADE
from crane_trajectory_planner.report.crane_sketch import STEEL, jib_lines, mast_lines
from crane_trajectory_planner.report.load_sketch import sling_lines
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

# The empty space around what is shown, as a share of the jib's length.
_MARGIN = 0.08
# For zones and the two ends, the section is at least this many metres thick to each side.
_LEAST_HALF_THICKNESS = 0.5


def draw_section(axes: Axes, lift: RefusedLift) -> None:
    """Draw the section through the blockage, or else through the end further from the mast."""
    furthest = max(lift.ends, key=lambda end: lift.radius_of(end.point))
    name, through = furthest.name, furthest.point
    if lift.blocked_at is not None:
        name, through = "blockage", lift.blocked_at
    x, y, _ = lift.frame.mast
    plane = Pose((x, y, 0.0), cmath.phase(lift.direction_of(through)))
    axes.set(title=f"Section from the mast through the {name}", aspect="equal")
    axes.set(xlabel="Distance from the mast (m)", ylabel=lift.frame.title("z"))
    _Section(axes, lift, plane).draw()


@dataclass(frozen=True)
class _Section:
    """Draws in the xz plane of the frame `plane`, which stands in the `DrawnFrame`."""

    axes: Axes
    lift: RefusedLift
    plane: Pose

    def draw(self) -> None:
        lift = self.lift
        shown = [self._draw_crane(), self._draw_reach()]
        self._draw_buildings()
        self._draw_zones()
        for end in lift.ends:
            point = self.plane.from_site(end.point)
            if lift.is_near(end.point) and point[0] >= 0 and abs(point[1]) <= self._half_thickness:
                shown.append(self._draw_end(end))
        if lift.blocked_at is not None:
            shown.append(self.plane.from_site([lift.blocked_at]))
            mark_blockage(self.axes, *shown[-1][0, ::2])
        points, margin = np.concatenate(shown), _MARGIN * lift.jib_length
        low, high = np.nanmin(points, axis=0) - margin, np.nanmax(points, axis=0) + margin
        self.axes.set(xlim=(low[0], high[0]), ylim=(low[2], high[2]))

    @property
    def _half_thickness(self) -> float:
        """How far in m to each side an obstacle is in the way of a load on the plane."""
        radius = LoadShape.of(self.lift.options).radius
        return max(radius + self.lift.site.clearance, _LEAST_HALF_THICKNESS)

    def _draw_crane(self) -> Array:
        kinematics, foot = self.lift.kinematics, in_space(0, self.lift.frame.mast[2])
        lines = foot + charts.with_gaps([mast_lines(kinematics), jib_lines(kinematics)])
        self.axes.plot(lines[:, 0], lines[:, 2], color=STEEL, linewidth=0.7, zorder=3)
        self.axes.axhline(foot[2] + self.lift.crane.ground_height, color=charts.GREY, linewidth=1)
        return np.asarray(lines)

    def _draw_reach(self) -> Array:
        """Outline where the load's underside can be, without the sag of a flexible crane."""
        lift, load = self.lift, self.lift.options.load
        lowest, highest = range_ends(lift.crane)
        joints = np.array([lowest, highest, highest, lowest, lowest])
        joints[:, HOIST] = [lowest[HOIST]] * 2 + [highest[HOIST]] * 2 + [lowest[HOIST]]
        drop = load.sling_length + (load.size[2] / 2 if load.size else 0.0)
        z = np.maximum(height(lift.kinematics.hook(joints, drop)), lift.crane.ground_height)
        radii, z = lift.kinematics.radius(joints), z + lift.frame.mast[2]
        self.axes.plot(radii, z, zorder=4, **REACH_STYLE)
        write(
            self.axes, radii[:2].mean(), z[:2].mean(), "highest the load can go", color=charts.BLUE
        )
        if (radius := lift.chart_radius) is not None:
            label = f"Load chart's limit for this load, {radius:.1f} m"
            self.axes.plot([radius] * 2, [z.min(), z.max()], label=label, zorder=4, **CHART_STYLE)
        return in_space(radii, z)

    def _draw_buildings(self) -> None:
        """Draw where the plane cuts each building, in front of its pale silhouette."""
        for building in self.lift.obstacles.buildings:
            triangles = self.plane.from_site(building.triangles)
            is_blocker = self.lift.is_blocker(building.name)
            pale, dark = BLOCKER_SHADES if is_blocker else (LOW_SHADE, HIGH_SHADE)
            faces = list(triangles[..., ::2])
            self.axes.add_collection(PolyCollection(faces, color=pale, linewidth=0.4, zorder=0))
            self.axes.add_collection(LineCollection(list(_cuts(triangles)), color=dark, zorder=1))

    def _draw_zones(self) -> None:
        length, half = self.lift.obstacles.within, self._half_thickness
        for zone, prism in self.lift.obstacles.zones:
            outline = self.plane.from_site(in_space(prism.corners, 0.0))[:, :2]
            cut = shapely.clip_by_rect(shapely.Polygon(outline), -length, -half, length, half)
            for part in shapely.get_parts(cut):
                near, _, far, _ = part.bounds
                heights = [prism.bottom] * 2 + [prism.top] * 2
                self.axes.fill([near, far, far, near], heights, **self.lift.zone_style(zone.name))

    def _draw_end(self, end: End) -> Array:
        point = self.plane.from_site(end.point)
        self.axes.plot(point[0], point[2], ".", color=charts.INK, zorder=6)
        below = point[2] - _MARGIN * self.lift.jib_length / 2
        write(self.axes, point[0], below, end.name, weight="bold")
        if end.box is None:
            return point[None]
        slings = self.plane.from_site(sling_lines(end.box, self.lift.options.load.sling_length))
        near, far = np.nanmin(slings[:, 0]), np.nanmax(slings[:, 0])
        heights = [end.box.bottom] * 2 + [end.box.top] * 2
        self.axes.fill([near, far, far, near], heights, **LOAD_STYLE)
        self.axes.plot(slings[:, 0], slings[:, 2], color=charts.INK, linewidth=0.7, zorder=5)
        return np.vstack([point, slings])


def _cuts(triangles: Array) -> Array:
    """Give the lines in which triangles cross the plane y = 0, as (lines, ends, x and z)."""
    ahead = np.roll(triangles, -1, axis=1)
    # Of a triangle's edges, either none crosses the plane or two do.
    crosses = (triangles[..., 1] > 0) != (ahead[..., 1] > 0)
    start, end = triangles[crosses], ahead[crosses]
    share = start[:, 1:2] / (start[:, 1:2] - end[:, 1:2])
    return np.asarray(start + share * (end - start))[:, ::2].reshape(-1, 2, 2)
