"""The zones and the buildings that a picture draws."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from crane_trajectory_planner.geometry.outlines import Extrusion, zone_prism
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.site import Site, Zone
from crane_trajectory_planner.report.buildings import Building, buildings_near
from crane_trajectory_planner.report.crane_sketch import jib_length
from crane_trajectory_planner.report.frame import DrawnFrame

# In lengths of the jib, from the mast. What lies further off would only slow the drawing down.
_DRAWN_WITHIN = 1.5


@dataclass(frozen=True, eq=False)
class Obstacles:
    """What stands near the crane on a site, in the `DrawnFrame`."""

    site: Site
    crane: Crane

    @property
    def within(self) -> float:
        """How near to the mast, in m, something must come to be drawn."""
        return _DRAWN_WITHIN * jib_length(kinematics_of(self.crane)) + self.site.clearance

    @cached_property
    def zones(self) -> list[tuple[Zone, Extrusion]]:
        """Each zone, with its outline."""
        site, frame = self.site, DrawnFrame(self.site.crane_pose)
        nearest = np.clip(0.0, site.bounds[:, 0, :2], site.bounds[:, 1, :2])
        near = compress(site.zones, np.linalg.norm(nearest, axis=1) <= self.within)
        return [(zone, frame.prism(zone_prism(zone, self.crane))) for zone in near]

    @cached_property
    def buildings(self) -> list[Building]:
        """What is drawn of the models."""
        return buildings_near(self.site.models, DrawnFrame(self.site.crane_pose), self.within)
