"""What a profile is asked for, and what it answers."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np

from crane_trajectory_planner.dynamics.drives import DriveModel
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.load_shape import LoadShape
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.structure import free_slew
from crane_trajectory_planner.kinematics import height
from crane_trajectory_planner.model.site import OPEN_SITE, Site
from crane_trajectory_planner.model.state import NOMINAL, CraneState, Variation, in_line
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import HOIST, SLEW, Array, described_joints
from crane_trajectory_planner.verification.replays import Replays


@dataclass(frozen=True, eq=False, kw_only=True)
class Operation:
    """One motion of the axes that ends at rest, and the limits that it must keep.

    Attributes:
        leg: From where to where. Without a corridor, the axes follow it exactly.
        axis: The name of the axis that moves, or "combined". The others may still have a tiny
            offset to cover on the way.
        max_residual: This operation's share of the lift's residual swing, in rad. On a flexible
            crane it is its share of the residual motion, in m.
        max_deflection: How far the load may hang from below the pivot, in m.
        max_deviation: How far a flexible crane may let it stray from where it would hang still.
        max_load_radius: How far it may be from the slewing axis, in m.
        rope_tolerance: The share by which the pendulum's length may be off.
        frequency_tolerance: The share by which a flexible crane's frequencies may be off.
        max_uncertain_residual: What `max_residual` is within those tolerances.
        later_radius: The greatest radius in m to which this and later operations take the pivot.
        carried_swing: The most swing in rad that earlier operations leave within them, or on a
            flexible crane at all.
        initial_swing: The swing to absorb, as the fields of a `Swing`.
        inherited: If it is known, the state in which the motion before leaves load and structure.
            Only at a change of course do the axes still move in it.
        follows_a_change: Whether it comes anywhere after a change of course.
        corridor: If given, the load may take any way through these segments.
        one_way: Whether no axis may reverse in that corridor more often than the segments do.
        holds_the_rope: Whether the rope must also stay above that corridor.
        back_off: How often the plan has failed verification. A profile answers each level with
            wider margins and finer grids.
    """

    rig: Rig
    leg: Leg
    axis: str
    max_residual: float
    max_deflection: float = math.inf
    max_deviation: float = math.inf
    max_load_radius: float = math.inf
    rope_tolerance: float = 0.0
    frequency_tolerance: float = 0.0
    max_uncertain_residual: float = math.inf
    later_radius: float = 0.0
    carried_swing: float = 0.0
    initial_swing: tuple[float, ...] | None = None
    inherited: CraneState | None = None
    follows_a_change: bool = False
    corridor: tuple[PathSegment, ...] = ()
    one_way: bool = False
    holds_the_rope: bool = False
    back_off: int = 0
    site: Site = OPEN_SITE

    @property
    def load_shape(self) -> LoadShape:
        """What the load counts as."""
        return LoadShape.on_site(self.rig.load, self.site)

    @property
    def start(self) -> CraneState:
        """The crane at the start of the leg: as `inherited`, or at rest with any initial swing.

        That swing is given for the plan's time 0, and goes on while the drives' dead time passes.
        """
        if self.inherited:
            return replace(self.inherited, position=self.leg.start)
        delay = DriveModel.of(self.rig.crane).delay if self.initial_swing else 0.0
        if not delay:
            return CraneState(self.leg.start, swing=in_line(self.initial_swing))
        by_variation = partial(_state_after, self, delay)
        return replace(by_variation(NOMINAL), by_variation=by_variation)

    @property
    def takes_over(self) -> bool:
        """Whether the axes are moving as it starts."""
        return self.inherited is not None and self.inherited.is_moving

    @cached_property
    def joint_range(self) -> Array:
        """The lowest and the highest joints, as (2, 3), to which a free motion may go.

        They keep the load off the jib, the jib out of solid zones, and the load off the ground
        under a pivot that is no lower than at the leg's ends.
        """
        kinematics, ground = self.rig.kinematics, self.rig.crane.ground_height
        half, slings = self.load_shape.half_height, self.rig.load.sling_length
        lowest_pivot = height(kinematics.pivot(self.leg.ends)).min()
        limits = np.array([[-math.inf], [math.inf]]).repeat(3, axis=1)
        limits[:, HOIST] = half - slings, lowest_pivot - ground - slings - half
        limits[1, HOIST] /= 1 + kinematics.rope_strain
        limits[:, SLEW] = free_slew(kinematics, self.site, self.leg.ends)
        return np.asarray(np.clip(limits, *self.rig.joint_range))

    @property
    def leaves_swing(self) -> bool:
        """Whether the operation starts or absorbs a swing, and so leaves a residual."""
        return bool(self.initial_swing or self.leg.moves_pivot or self.rig.yields_to_hoist)

    @property
    def is_uncertain(self) -> bool:
        """Whether it has to allow for an error in the rope or in the structure's frequencies."""
        return bool(self.rope_tolerance or self.frequency_tolerance)

    @property
    def greatest_radius(self) -> float:
        """The pivot's greatest distance from the slewing axis along the path, in m."""
        return max(leg.greatest_radius for leg in self.legs)

    @property
    def longest_rope(self) -> float:
        """The longest rope along the path, in m."""
        return max(leg.longest_rope for leg in self.legs)

    @property
    def shortest_rope(self) -> float:
        """The shortest rope along the path, in m."""
        return min(leg.shortest_rope for leg in self.legs)

    @property
    def legs(self) -> list[Leg]:
        """Its own leg, and those of any corridor."""
        return [self.leg, *(segment.leg for segment in self.corridor)]

    @property
    def description(self) -> str:
        """The operation's name in a message."""
        ends = (described_joints(each) for each in (self.leg.start, self.leg.end))
        return "the {} operation from ({}) to ({})".format(self.axis, *ends)


def _state_after(operation: Operation, seconds: float, variation: Variation) -> CraneState:
    """Let the initial swing go on for so many seconds, under a resting crane that differs so."""
    waiting = Trajectory.at_rest(operation.leg.start, seconds)
    pendulum = operation.rig.pendulum.varied(variation)
    return Replays(waiting, pendulum, operation.initial_swing, None).state_at(seconds)


class SearchBudget(NamedTuple):
    """The size of an evolutionary search over the durations."""

    population: int
    evaluations: int


class Motions(Protocol):
    """An operation's motions, one for each feasible duration."""

    @property
    def budget(self) -> tuple[int, int]:
        """The `SearchBudget` that the cost of one evaluation allows."""

    def least_duration(self) -> float:
        """Give the shortest feasible duration in s, or raise InfeasibleError."""

    def evaluate(self, durations: Array) -> tuple[Array, Array]:
        """Give each duration's effort, and its violation: positive where it is infeasible."""

    def trajectory(self, duration: float) -> Trajectory:
        """Sample the motion of that duration, or raise InfeasibleError."""
