"""What both views show of a lift that was refused, and the styles that they share."""

from __future__ import annotations

import cmath
import math
import textwrap
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import NoRouteError, PlannerError
from crane_trajectory_planner.geometry.berth import PICK, SET
from crane_trajectory_planner.geometry.outlines import Extrusion, load_box
from crane_trajectory_planner.geometry.structure import range_ends
from crane_trajectory_planner.kinematics import Kinematics, horizontal, in_space, kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import OPEN_SITE, Site
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.report import charts
from crane_trajectory_planner.report.crane_sketch import jib_length
from crane_trajectory_planner.report.frame import DrawnFrame
from crane_trajectory_planner.report.obstacles import Obstacles

LOAD_STYLE: dict[str, Any] = {"facecolor": charts.ORANGE, "edgecolor": charts.INK, "zorder": 5}
REACH_STYLE: dict[str, Any] = {"color": charts.BLUE, "linestyle": "--", "linewidth": 1.2}
CHART_STYLE: dict[str, Any] = {"color": charts.GREEN, "linestyle": "-.", "linewidth": 1.4}
#: What `LOW_SHADE` and `HIGH_SHADE` are to other buildings.
BLOCKER_SHADES = ("#fbdcd5", "#b2182b")
# In letters and lines. A larger label would cover the view.
_LABEL_WIDTH, _LABEL_LINES = 24, 2


class End(NamedTuple):
    """The pick or the set point in m in the `DrawnFrame`, and the load's box if it has a size."""

    name: str
    point: Array
    box: Extrusion | None


@dataclass(frozen=True, eq=False)
class RefusedLift:
    """A lift between two `points` in the site's frame, which ended in `error`."""

    points: Array
    crane: Crane
    options: Options
    error: PlannerError

    @property
    def site(self) -> Site:
        """The site, which may be empty."""
        return self.options.site or OPEN_SITE

    @property
    def frame(self) -> DrawnFrame:
        """The frame of all that is drawn."""
        return DrawnFrame(self.site.crane_pose)

    @cached_property
    def kinematics(self) -> Kinematics:
        """Those of the crane without a load."""
        return kinematics_of(self.crane)

    @cached_property
    def obstacles(self) -> Obstacles:
        """The zones and the buildings near the crane."""
        return Obstacles(self.site, self.crane)

    @cached_property
    def ends(self) -> list[End]:
        """The pick point and the set point."""
        size, headings = (
            self.options.load.size,
            (self.options.from_heading, self.options.to_heading),
        )
        names, points = (PICK, SET), self.points - self.frame.origin
        return [
            End(name, point, size and load_box(size, point + in_space(0, size[2] / 2), heading))
            for name, point, heading in zip(names, points, headings, strict=True)
        ]

    @property
    def blocked_at(self) -> Array | None:
        """Where the load meets what blocks it, if that is known."""
        point = self.error.point if isinstance(self.error, NoRouteError) else None
        return None if point is None else self.frame.points(point)

    @property
    def reach(self) -> Array:
        """The hook's least and greatest radius in m."""
        return np.sort(self.kinematics.radius(range_ends(self.crane)))

    @property
    def chart_radius(self) -> float | None:
        """The radius in m that the load chart allows this load, if that is less than the reach."""
        if self.options.load.mass is None:
            return None
        radius = Rig(self.crane, self.options.load).max_load_radius
        return radius if radius < self.reach[1] else None

    @property
    def jib_length(self) -> float:
        """In m. The views' sizes follow from it."""
        return jib_length(self.kinematics)

    @property
    def reach_label(self) -> str:
        """The reach's entry in the key."""
        return f"Reach, {self.reach[0]:.3g} to {self.reach[1]:.3g} m"

    def radius_of(self, point: Array) -> float:
        """Give a point's horizontal distance from the mast, in m."""
        return math.dist(point[:2], self.frame.mast[:2])

    def direction_of(self, point: Array) -> complex:
        """Give the unit vector x + iy from the mast towards a point."""
        return cmath.rect(1.0, cmath.phase(complex(horizontal(point - self.frame.mast))))

    def is_near(self, point: Array) -> bool:
        """Say whether a view can hold both this point and a crane of legible size."""
        within = self.obstacles.within
        above_or_below = abs(point[2] - self.frame.mast[2]) - self.crane.jib_height
        return bool(self.radius_of(point) <= within and above_or_below <= within)

    def is_blocker(self, name: str) -> bool:
        """Say whether the error names this zone or model."""
        return isinstance(self.error, NoRouteError) and name == self.error.obstacle != ""

    def zone_style(self, name: str) -> dict[str, Any]:
        """Give the style of a zone's polygon."""
        if self.is_blocker(name):
            style = {"facecolor": to_rgba(BLOCKER_SHADES[1], 0.45), "edgecolor": BLOCKER_SHADES[1]}
            return style | {"linewidth": 2, "label": "What blocks the load", "zorder": 2}
        style = {"facecolor": to_rgba(charts.PURPLE, 0.15), "edgecolor": charts.PURPLE}
        return style | {"linewidth": 1, "label": "Keep-out zone", "zorder": 2}


def as_text(words: str) -> dict[str, Any]:
    """Give the arguments with which matplotlib draws a user's words, and never as a formula."""
    printable = "".join(each if each.isprintable() or each == "\n" else "?" for each in words)
    return {"s": printable, "parse_math": False, "usetex": False}


def write(axes: Axes, x: float, y: float, words: str, **style: Any) -> None:
    """Label a place on a view."""
    short = "\n".join(textwrap.wrap(words, _LABEL_WIDTH, max_lines=_LABEL_LINES))
    backing = {"facecolor": "white", "alpha": 0.8, "edgecolor": "none", "pad": 1.5}
    usual: dict[str, Any] = {"size": 9.5, "ha": "center", "va": "center", "bbox": backing}
    axes.text(x, y, **as_text(short), **usual | style, clip_on=True, zorder=8)


def mark_blockage(axes: Axes, x: float, y: float) -> None:
    """Mark where the load is blocked."""
    style: dict[str, Any] = {"markersize": 11, "color": charts.INK, "markeredgecolor": "white"}
    axes.plot(x, y, "X", label="Blocked here", zorder=9, **style)
