"""One motion of a day: a lift, or the empty hook's return to the next pick point."""

from __future__ import annotations

import hashlib
import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from crane_trajectory_planner.errors import PlannerError, VerificationError
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.draft import Draft
from crane_trajectory_planner.model.options import OPTION_SPECS, Load, Options
from crane_trajectory_planner.model.plan import Plan
from crane_trajectory_planner.model.schedule import Point, Task
from crane_trajectory_planner.model.site import Site
from crane_trajectory_planner.planning.route import Slews, route_trial
from crane_trajectory_planner.planning.workers import one_thread
from crane_trajectory_planner.verification.verdicts import EDITION, verified_plan

# In m. The lower ends of empty slings count as a cube of this side, or less above a narrow load.
_SLING_ENDS = 0.5
_LEAST_SIZE = OPTION_SPECS["load_size"].limits[0]


@dataclass(frozen=True, eq=False)
class Move:
    """A route between two points of the site's frame.

    It is sought among the loads that stand near its way, and then verified among all of them. So
    an edit to a load that stands elsewhere does not change it.

    Attributes:
        options: They have the whole site.
        nearby: The site with only those loads.
        slews: The turns in which it has to start and to end, or None for any.
        notes: Warnings that its plan is to carry.
    """

    pick: Point
    place: Point
    crane: Crane
    options: Options
    nearby: Site | None
    slews: Slews | None = None
    notes: tuple[str, ...] = ()

    def planned(self, earlier: Draft | None = None) -> tuple[Plan, Draft]:
        """Give the verified plan and its draft, which is the `earlier` one if that still holds."""
        whole = self.options.site
        with one_thread():
            if earlier and earlier.inputs in map(self._digest, (self.nearby, whole)):
                with suppress(PlannerError):
                    return self._verified(earlier), earlier
            if self.nearby != whole:
                draft = self._draft(self.nearby)
                with suppress(VerificationError):
                    return self._verified(draft), draft
            draft = self._draft(whole)
            return self._verified(draft), draft

    def _draft(self, site: Site | None) -> Draft:
        options = replace(self.options, site=site)
        trial = route_trial(self.pick, self.place, self.crane, options, self.slews)
        return Draft(
            self._digest(site), trial.path, trial.trajectory, trial.operations, trial.notes
        )

    def _verified(self, draft: Draft) -> Plan:
        return verified_plan(
            crane=self.crane,
            path=draft.path,
            options=self.options,
            trajectory=draft.trajectory,
            operations=draft.operations,
            notes=(*self.notes, *draft.notes),
        )

    def _digest(self, site: Site | None) -> str:
        # A model's repr holds the digest of its triangles.
        inputs = self.pick, self.place, self.crane, replace(self.options, site=site), self.slews
        return hashlib.sha256(ascii((EDITION, inputs)).encode()).hexdigest()


def empty_return(done: Task, following: Task) -> tuple[Point, Point, Options]:
    """Give the two points and the options of the hook's way from one load to the next.

    It carries the slings of the lift that is `done`. For a load of the length L, the width W and
    the height H, whose centre hung s below the hook, each leg reaches down by

        sqrt(max(s - H / 2, 0)^2 + (L^2 + W^2) / 4),   all in m.

    Their ends leave the top of the one load, and arrive at the top of the other.
    """
    load, (length, width, height) = done.options.load, done.placement.size
    leg = math.hypot(max(load.sling_length - height / 2, 0.0), length / 2, width / 2)
    # At any heading, the cube then fits wherever the two loads do.
    narrowest = min(length, width, *following.placement.size[:2])
    side = float(np.clip(narrowest / math.sqrt(2), _LEAST_SIZE, _SLING_ENDS))
    slings = Load(
        mass=0.0,
        hook_mass=load.hook_mass,
        sling_length=max(leg - side / 2, 0.0),
        size=(side, side, side),
    )
    heading = done.options.to_heading
    options = replace(
        done.options,
        load=slings,
        within=None,
        initial_swing=None,
        from_heading=heading,
        to_heading=heading,
    )
    pick = _raised(done.placement.point, height)
    return pick, _raised(following.pick, following.placement.size[2]), options


def _raised(point: Point, rise: float) -> Point:
    x, y, z = point
    return x, y, z + rise
