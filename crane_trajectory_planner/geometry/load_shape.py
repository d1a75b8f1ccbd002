"""The load as a body: a sphere, or a box in slings that may turn about the vertical."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from crane_trajectory_planner.geometry.berth import PICK, Berth
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.sweep import Sweep
from crane_trajectory_planner.model.options import Load, Options
from crane_trajectory_planner.model.site import OPEN_SITE, Polygon, Site
from crane_trajectory_planner.model.values import Array, ComplexArray

#: In m. A standing load may reach this far into what it stands on, since a point is given to about
#: a centimetre, and a crane measures its hook no better. The last 0.5 mm are for rounding.
TOUCH = 0.0105
# The coordinates of a cylinder of `Hanging.in_any_wind`.
_X, _Y, _Z, _RADIUS, _HALF_HEIGHT = range(5)


@dataclass(frozen=True)
class LoadShape:
    """What the load counts as. It stays upright, and its centre is the end of the hanging chain.

    Attributes:
        size: The box's (length, width, height) in m, or None for a sphere.
        ball: That sphere's radius in m, and 0 for a box.
        sling_length: From the hook to the centre, in m.
        footprint: The outline that stands for the box above a set point, or None.
    """

    size: tuple[float, float, float] | None
    ball: float
    sling_length: float
    footprint: Polygon | None = None

    @classmethod
    def of(cls, options: Options) -> LoadShape:
        """Give the shape of a lift's load."""
        return cls.on_site(options.load, options.site or OPEN_SITE)

    @classmethod
    def on_site(cls, load: Load, site: Site) -> LoadShape:
        """Take the load's own size, or without one the site's `load_radius`."""
        ball = 0.0 if load.size else site.load_radius
        return cls(load.size, ball, load.sling_length, load.footprint)

    @property
    def radius(self) -> float:
        """How far in m it can reach sideways from its centre, whichever way it has turned."""
        return math.hypot(*self.size[:2]) / 2 if self.size else self.ball

    @property
    def half_height(self) -> float:
        """How far in m it reaches up and down from its centre."""
        return self.size[2] / 2 if self.size else self.ball

    def reach_towards(self, slope: Array) -> Array | float:
        """Give how far in m it reaches towards a plane above it, which slopes by so many rad."""
        if not self.size:
            return self.ball
        return np.asarray(self.half_height * np.cos(slope) + self.radius * np.abs(np.sin(slope)))

    def in_flight(self, hanging: Hanging) -> list[Sweep]:
        """Give what load, slings and rope sweep, for a load that may turn.

        A box then sweeps a cylinder, and its slings the cone from the hook to that cylinder's top.
        """
        if not self.size:
            return hanging.sweeps(self.ball)
        hook, centre = self._hook_and_centre(hanging)
        cylinder, top = centre.copy(), centre.copy()
        cylinder[..., _RADIUS:] += self.radius, self.half_height
        top[..., _Z:_HALF_HEIGHT] += self.half_height, self.radius
        cone = np.stack([top, hook], axis=2)
        return [hanging.swept(cylinder), hanging.swept(cone), hanging.link_sweep()]

    def held(self, hanging: Hanging, berth: Berth) -> list[Sweep]:
        """Give the same for a load that is held at a berth's heading.

        Its slings are then the pyramid from the hook to its top. Its lowest `TOUCH` is left out.
        """
        hook, centre = self._hook_and_centre(hanging)
        sweeps = []
        for corners in self._prisms(berth):
            prism = centre[:, :, None, None, None] + corners
            pyramid = prism.copy()
            pyramid[:, :, 0], pyramid[:, :, 1] = prism[:, :, 1], hook[:, :, None, None]
            sweeps += [hanging.swept(prism), hanging.swept(pyramid)]
        return [*sweeps, hanging.link_sweep()]

    def held_box(self, hanging: Hanging, berth: Berth) -> Sweep:
        """Give what the box alone sweeps at a berth's heading."""
        return replace(self, footprint=None).held(hanging, berth)[0]

    def _prisms(self, berth: Berth) -> Array:
        """Give the load as convex prisms: its box, or one for each triangle of its footprint.

        Their corners are from its centre, as (prism, bottom or top, side, end, coordinate).
        """
        (length, width, height), ends = self.size or (0.0, 0.0, 0.0), np.array([-0.5, 0.5])
        in_plan = np.add.outer(1j * width * ends, length * ends)[None]
        if self.footprint and berth.name != PICK:
            in_plan = _triangles_of(self.footprint)
        turned = in_plan[:, None] * cmath.rect(1.0, berth.heading)
        corners = np.zeros((len(in_plan), 2, 2, 2, 5))
        corners[..., _X], corners[..., _Y] = turned.real, turned.imag
        corners[:, 0, ..., _Z] = TOUCH - height / 2
        corners[:, 1, ..., _Z] = max(height, TOUCH) / 2
        return corners

    def _hook_and_centre(self, hanging: Hanging) -> tuple[Array, Array]:
        """Give the cylinders of both, as (time, pendulum length, coordinate).

        Where rope and slings count as one link, the hook lies on that link.
        """
        cylinders = hanging.in_any_wind
        above, centre = cylinders[:, :, -2], cylinders[:, :, -1]
        link = np.linalg.norm(hanging.points[:, :, -2] - hanging.points[:, :, -1], axis=-1)
        share = np.minimum(self.sling_length / link, 1.0)[..., None]
        return centre + share * (above - centre), centre


@lru_cache(maxsize=8)
def _triangles_of(outline: Polygon) -> ComplexArray:
    """Cut an outline into triangles. Each has four corners x + iy, of which two are the same."""
    import shapely  # Slow to import, and few loads have a footprint.

    triangles = shapely.constrained_delaunay_triangles(shapely.Polygon(outline))
    # A ring repeats its first corner at its end.
    x, y = shapely.get_coordinates(triangles).T
    return np.asarray((x + 1j * y).reshape(-1, 4)[:, [[0, 3], [1, 2]]])
