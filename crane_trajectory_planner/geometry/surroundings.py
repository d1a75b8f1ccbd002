"""The gaps between all that hangs from the jib and all that it could meet."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.berth import Berth, berths_of
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.load_shape import TOUCH, LoadShape
from crane_trajectory_planner.geometry.model_gaps import gaps_by_pose
from crane_trajectory_planner.geometry.solids import solid_of
from crane_trajectory_planner.geometry.sweep import Gap, Sweep
from crane_trajectory_planner.geometry.zones import (
    deciding_gaps,
    indexed_models,
    is_solid,
    is_zone,
    obstacle_at,
    obstacle_bounds,
    obstacle_gaps,
    obstacle_label,
)
from crane_trajectory_planner.kinematics import height, horizontal, horizontal_length
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.plan import CLEARANCE, Change
from crane_trajectory_planner.model.site import OPEN_SITE, Site
from crane_trajectory_planner.model.values import Array

# In m. A standing load counts as within the clearance unless it has this much to spare for swing.
_STANDING_MARGIN = 0.02
# From such a neighbour it keeps this share of its standing gap, less these metres.
_KEPT_SHARE, _FORGIVEN = 0.5, 0.1
#: Gives the gaps of some sweeps by the obstacles' indices, as `obstacle_gaps` does.
_Measure = Callable[..., dict[int, Gap]]


class Encounter(NamedTuple):
    """The load and one obstacle, in flight or in the column of one berth.

    Attributes:
        berth: The berth's name, or "" in flight.
        obstacle: Its index among the site's obstacles.
        name: That of the check.
        clearance: The gap in m that has to be kept.
    """

    berth: str
    obstacle: int
    name: str
    clearance: float


@dataclass(frozen=True, eq=False)
class Surroundings:
    """A rigged crane on its site, with the places where this lift's load stands."""

    rig: Rig
    site: Site = OPEN_SITE
    berths: tuple[Berth, ...] = ()

    @classmethod
    def along(
        cls, joints: Array, rig: Rig, options: Options, changes: Sequence[Change] = ()
    ) -> Surroundings:
        """Give those of the lift that passes these joints, of shape (waypoints, 3)."""
        centres = rig.kinematics.hook(joints, rig.load.sling_length)
        return cls(rig, options.site or OPEN_SITE, berths_of(centres, options, rig.crane, changes))

    @cached_property
    def shape(self) -> LoadShape:
        """What the load counts as."""
        return LoadShape.on_site(self.rig.load, self.site)

    @property
    def mast_is_obstacle(self) -> bool:
        """Whether the load is checked against the mast, which needs the size of one of them."""
        return bool(self.rig.crane.mast_radius or self.shape.radius)

    @property
    def has_obstacles(self) -> bool:
        """Whether there is anything for the load to meet on its way, be it only the mast."""
        return self.site.has_obstacles or self.mast_is_obstacle

    def gaps(
        self, hanging: Hanging, within: float, *, and_nearest: bool = False
    ) -> dict[Encounter, Gap]:
        """Give the least gap of each encounter that is `within` metres.

        With `and_nearest`, the nearest one in flight is among them however far away it is. In a
        column, only those within the site's clearance are, since the rest add nothing.
        """
        site = self.site
        in_flight = partial(obstacle_gaps, site, within=within, and_nearest=and_nearest)
        held = partial(obstacle_gaps, site, within=site.clearance + _STANDING_MARGIN)
        return self._encounters(hanging, in_flight, held)

    def breaches(self, hanging: Hanging) -> dict[Encounter, Gap]:
        """Give just enough of the `gaps` to decide whether every clearance is kept."""
        deciding = partial(deciding_gaps, self.site)
        return self._encounters(hanging, deciding, deciding)

    def _encounters(
        self, hanging: Hanging, in_flight: _Measure, held: _Measure
    ) -> dict[Encounter, Gap]:
        site, found = self.site, dict[Encounter, Gap]()
        for berth, part in self._parts(hanging) if site.has_obstacles else ():
            reduced = self._reduced[berth] if berth else {}
            if berth:
                gaps = held(self.shape.held(part, berth), reduced=reduced)
            else:
                gaps = in_flight(self.shape.in_flight(part), reduced=reduced)
            for index, measured in gaps.items():
                key = _encounter(site, index, berth, reduced.get(index, site.clearance))
                gap = _of_the_whole_box(measured, key.clearance) if berth else measured
                found[key] = min(gap, found.get(key, gap))
        return found

    def mast_gaps(self, hanging: Hanging) -> Array:
        """Give the horizontal gap in m between the mast and all that hangs, at each time.

        It is infinite where neither the mast nor the load has a known size.
        """
        if not self.mast_is_obstacle:
            return np.full(len(hanging.time), math.inf)
        from_axis = horizontal_length(hanging.points[:, :, 1:]) - hanging.leans[:, :, 1:]
        from_axis[..., -1] -= self.shape.radius
        return np.asarray(from_axis.min(axis=2).min(axis=1) - self.rig.crane.mast_radius)

    def jib_slope(self, hanging: Hanging) -> Array:
        """Give the angle in rad by which the jib's underside rises, as (time, pendulum length).

        The underside runs from the jib's foot, at `jib_height` on the slewing axis, to the pivot.
        """
        pivot, foot = hanging.pivot, self.rig.crane.jib_height
        return np.asarray(np.arctan2(height(pivot) - foot, horizontal_length(pivot)))

    def jib_gaps(self, hanging: Hanging) -> Array:
        """Give the gap in m between the load's top and the jib's underside, at each time.

        A load that hangs h below the pivot and d outwards of it, leans by s, and reaches R towards
        the jib, leaves h cos(slope) + (d - s) sin(slope) - R.
        """
        pivot, slope = hanging.pivot, self.jib_slope(hanging)
        offset = hanging.points[:, :, -1] - pivot
        outwards = (horizontal(offset) * np.exp(-1j * np.angle(horizontal(pivot)))).real
        gaps = -height(offset) * np.cos(slope) + outwards * np.sin(slope)
        gaps -= hanging.leans[:, :, -1] * np.abs(np.sin(slope))
        return np.asarray((gaps - self.shape.reach_towards(slope)).min(axis=1))

    def spare(self, hanging: Hanging, most: float, *, least_only: bool = False) -> Array:
        """Give how much further the load could stray at each time, clear of obstacles and mast.

        The result is in metres and errs low. No more than `most` is looked for. If `least_only`
        matters, a model counts as equally near at all times, which is far quicker.
        """
        spare = np.minimum(self.mast_gaps(hanging) - self.site.clearance, most)
        if not self.site.has_obstacles:
            return np.asarray(spare)
        centres, held = hanging.points[:, :, -1], np.full(len(spare), -math.inf)
        for berth in self.berths:
            to_wall = berth.radius - berth.offsets(centres).max(axis=1)
            for run in runs_of_true(berth.holds(centres).all(axis=1)):
                sweeps = self.shape.held(hanging.during(run), berth)
                beside = self._spare(
                    sweeps, self._reduced[berth], min(most, berth.radius), least_only
                )
                beside = np.minimum(beside, to_wall[run])
                # Where two columns overlap, the load has to keep the clearances of both.
                held[run] = np.where(np.isinf(held[run]), beside, np.minimum(held[run], beside))
        # The cylinder holds the box, so a load that is clear in flight is clear in a column too.
        for run in runs_of_true(held < most):
            free = self._spare(self.shape.in_flight(hanging.during(run)), {}, most, least_only)
            held[run] = np.maximum(held[run], free)
        return np.asarray(np.minimum(spare, held))

    def _spare(
        self, sweeps: list[Sweep], reduced: dict[int, float], most: float, least_only: bool
    ) -> Array:
        site, boxes = self.site, obstacle_bounds(self.site)
        spare = np.full(len(sweeps[0].time), most)
        for sweep in sweeps:
            for index in np.flatnonzero(
                sweep.bounds_to_boxes(boxes) < site.clearance + most
            ).tolist():
                clearance = reduced.get(index, site.clearance)
                if isinstance(obstacle := obstacle_at(site, index), Model):
                    enough = clearance + spare.max()
                    gaps = gaps_by_pose(sweep, obstacle, clearance, enough, least_only=least_only)
                else:
                    gaps = sweep.bounds_by_pose(solid_of(obstacle))
                spare = np.minimum(spare, gaps[: len(spare)] - clearance)
        return spare

    def _parts(self, hanging: Hanging) -> Iterator[tuple[Berth | None, Hanging]]:
        """Cut a motion into its stays in each column and its flights, which have None.

        A step between two samples is in a column only if both are, on every pendulum length.
        """
        flies = np.ones(max(len(hanging.time) - 1, 1), bool)
        for berth in self.berths:
            inside = berth.holds(hanging.points[:, :, -1]).all(axis=1)
            stays = inside[:-1] & inside[1:] if len(inside) > 1 else inside
            flies &= ~stays
            for steps in runs_of_true(stays):
                yield berth, hanging.during(slice(steps.start, steps.stop + 1))
        for steps in runs_of_true(flies):
            yield None, hanging.during(slice(steps.start, steps.stop + 1))

    @cached_property
    def _reduced(self) -> dict[Berth, dict[int, float]]:
        """For each berth, the clearances in m that hold in its column in place of the site's.

        A load that is guided onto a slab or between two panels cannot keep the site's clearance,
        so it only must not meet a model. A zone may stand for a power line as well as for a
        building. Only if the load stands within the clearance of a solid zone, at some gap, may it
        come nearer to that one: to max(gap / 2 - 0.1 m, 0).
        """
        site, rig, reduced = self.site, self.rig, {}

        def is_solid_zone(index: int) -> bool:
            return is_zone(site, index) and is_solid(site, index)

        for berth in self.berths:
            hook = np.add([berth.centre], [0.0, 0.0, rig.load.sling_length])
            standing = Hanging.still(rig.kinematics.inverse(hook), rig, wind=0.0)
            box = [self.shape.held_box(standing, berth)]
            within = site.clearance + _STANDING_MARGIN
            gaps = obstacle_gaps(site, box, within, among=is_solid_zone)
            kept = {i: max(_KEPT_SHARE * gap.distance - _FORGIVEN, 0.0) for i, gap in gaps.items()}
            reduced[berth] = kept | dict.fromkeys(indexed_models(site), 0.0)
        return reduced


def _encounter(site: Site, index: int, berth: Berth | None, clearance: float) -> Encounter:
    name = f"{CLEARANCE} {obstacle_label(site, index)}"
    if berth is None:
        return Encounter("", index, name, clearance)
    return Encounter(berth.name, index, f"{name} at the {berth.name}", clearance)


def _of_the_whole_box(gap: Gap, clearance: float) -> Gap:
    """Take the `TOUCH` that a held box leaves out off its gap, as far as that keeps the verdict."""
    return Gap(max(gap.distance - TOUCH, min(gap.distance, clearance)), gap.time)


def runs_of_true(flags: NDArray[np.bool_]) -> list[slice]:
    """Give the spans over which the flags are true."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [slice(*span) for span in pairwise(changes)][::2]
