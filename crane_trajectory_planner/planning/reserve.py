"""Keep part of each limit in reserve, for what the drives' dead band adds to a motion.

The optimiser plans for drives that follow at any speed, and the verifier also replays the motion
with the dead band. If a limit is broken only then, the lift is planned again within tighter ones.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from crane_trajectory_planner.errors import InfeasibleError
from crane_trajectory_planner.model.plan import (
    RADIAL_SWING,
    TANGENTIAL_SWING,
    Check,
    DeadBand,
    Plan,
)
from crane_trajectory_planner.planning.operations import Section
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.verification.dead_band import DeadBandError

#: The name of the limit that `--within` sets.
DURATION = "the lift's duration"
_MOST_RETRIES = 3
# A further factor on a swing limit that is cut, since the next motion's excess differs a little.
_SWING_MARGIN = 0.98
# A reserve leaves at least this share of each limit. A slower motion only dwells in the band.
_LEAST_SHARE = 0.5


@dataclass(frozen=True)
class Reserve:
    """How much tighter than the stated limits the operations are planned.

    Attributes:
        radial: The share of `max_radial` that they may use.
        tangential: The share of `max_tangential` that they may use.
        distance: How many metres the load stays inside its corridor, its clearances, the load
            chart's radius and `max_deflection`.
    """

    radial: float = 1.0
    tangential: float = 1.0
    distance: float = 0.0

    def grown(self, dead_band: DeadBand) -> Reserve:
        """Give the reserve that should cover the checks which this dead band breaks.

        Any check but the swing's raises the distance d to max(deviation, 2 d), in m.
        """
        radial, tangential, distance = self.radial, self.tangential, self.distance
        for check in dead_band.broken:
            if check.name.startswith(RADIAL_SWING):
                radial = min(radial, _share_to_keep(check, self.radial))
            elif check.name.startswith(TANGENTIAL_SWING):
                tangential = min(tangential, _share_to_keep(check, self.tangential))
            else:
                distance = max(dead_band.deviation, 2 * self.distance)
        return Reserve(radial, tangential, distance)

    def applied_to(self, section: Section) -> Section:
        """Give the section with the tighter limits."""
        if self == Reserve():
            return section
        legs = tuple(
            replace(
                leg,
                operation=self._tightened(leg.operation),
                clearance=self._clearance_left(leg.clearance),
            )
            for leg in section.legs
        )
        combined = section.combined and self._tightened(section.combined)
        return replace(section, legs=legs, combined=combined)

    def _tightened(self, operation: Operation) -> Operation:
        crane, radius = operation.rig.crane, operation.greatest_radius
        swing = replace(
            crane.swing,
            max_radial=self.radial * crane.swing.max_radial,
            max_tangential=self.tangential * crane.swing.max_tangential,
        )
        return replace(
            operation,
            rig=replace(operation.rig, crane=replace(crane, swing=swing)),
            max_deflection=self._clearance_left(operation.max_deflection),
            max_load_radius=radius + self._clearance_left(operation.max_load_radius - radius),
            corridor=tuple(
                replace(each, width=self._clearance_left(each.width or 0.0))
                for each in operation.corridor
            ),
        )

    def _clearance_left(self, clearance: float) -> float:
        """Give how far in m the load may still stray: max(c - distance, least share * c).

        A negative `clearance` c is returned as it is, since a share of it would loosen the limit.
        """
        return min(max(clearance - self.distance, _LEAST_SHARE * clearance), clearance)


def _share_to_keep(broken: Check, share: float) -> float:
    """Give the next share s' = s^2 * margin * limit / peak of a swing limit, after the share s.

    The square doubles a cut that has proved too small, so that a few tries reach the least share.
    """
    return max(share**2 * _SWING_MARGIN * broken.limit / broken.value, _LEAST_SHARE)


def with_enough_reserve(attempt: Callable[[Reserve], Plan]) -> Plan:
    """Plan with a growing reserve until the dead band breaks no limit.

    If none is enough, the error is that of the try which broke fewest, and so names what remains.
    """
    reserve, failures = Reserve(), []
    for _ in range(_MOST_RETRIES + 1):
        try:
            return attempt(reserve)
        except DeadBandError as error:
            failures.append(error)
        except InfeasibleError as error:
            if not failures or error.limit == DURATION:
                raise
            break
        # A swing limit that is already at its least share cannot be cut further.
        if _LEAST_SHARE in (reserve.radial, reserve.tangential):
            break
        reserve = reserve.grown(failures[-1].dead_band)
    raise min(failures, key=lambda each: len(each.dead_band.broken))
