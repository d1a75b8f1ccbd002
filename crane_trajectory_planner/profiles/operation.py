"""What a profile is asked for, and what it answers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.structure import free_slew
from crane_trajectory_planner.model.site import OPEN_SITE, Site
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import HOIST, SLEW, Array, described_joints


@dataclass(frozen=True, eq=False, kw_only=True)
class Operation:
    """One motion from rest to rest along `leg`, and the limits that it must keep.

    Where `axis` names one axis, the others may still have a tiny offset to cover on the way.
    """

    rig: Rig
    leg: Leg
    axis: str
    #: This operation's share of the lift's residual swing, in radians.
    max_residual: float
    #: How far the load may hang from below the trolley, and from the mast, in metres.
    max_deflection: float = math.inf
    max_load_radius: float = math.inf
    #: With a length error of up to `rope_tolerance`, `max_uncertain_residual` is its share.
    rope_tolerance: float = 0.0
    max_uncertain_residual: float = math.inf
    #: The most swing, in radians, that earlier operations leave on a rope of another length.
    carried_swing: float = 0.0
    #: The swing to absorb: (radial, tangential, and their two rates).
    initial_swing: tuple[float, ...] | None = None
    #: If given, the load may take any way through these segments from `leg`'s start to its end.
    corridor: tuple[PathSegment, ...] = ()
    #: How often the plan has failed verification; a profile answers with wider margins.
    back_off: int = 0
    site: Site = OPEN_SITE

    @cached_property
    def joint_range(self) -> Array:
        """Rows of the lowest and the highest joints to which a free motion may stray.

        They keep the load off the ground and the jib, and the jib out of solid zones.
        """
        crane, ball, slings = self.rig.crane, self.site.load_radius, self.rig.load.sling_length
        limits = np.array([[-math.inf], [math.inf]]).repeat(3, axis=1)
        limits[:, HOIST] = ball - slings, crane.jib_height - crane.ground_height - slings - ball
        limits[:, SLEW] = free_slew(self.rig.kinematics, self.site, self.leg.ends)
        return np.asarray(np.clip(limits, *self.rig.joint_range))

    @property
    def starts_swing(self) -> bool:
        """Whether the trolley moves over the ground."""
        return bool(self.initial_swing or np.any(self.leg.start[:HOIST] != self.leg.end[:HOIST]))

    @property
    def description(self) -> str:
        """Name the operation in a message."""
        ends = (described_joints(each) for each in (self.leg.start, self.leg.end))
        return "the {} operation from ({}) to ({})".format(self.axis, *ends)


class Motions(Protocol):
    """An operation's motions, one for each feasible duration."""

    #: The population and the number of evaluations that suit an evolutionary search.
    budget: tuple[int, int]

    def least_duration(self) -> float:
        """Give the shortest feasible duration, or raise InfeasibleError."""

    def evaluate(self, durations: Array) -> tuple[Array, Array]:
        """Give each duration's effort, and its violation: positive where it is infeasible."""

    def trajectory(self, duration: float) -> Trajectory:
        """Sample the motion of that duration, or raise InfeasibleError."""
