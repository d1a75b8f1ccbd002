"""Find each operation's quickest motion, and decide whether a section's axes move together."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from crane_trajectory_planner.errors import InfeasibleError, UnsafeError
from crane_trajectory_planner.fronts import Front
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import MIN_CORRIDOR, LiftPath
from crane_trajectory_planner.planning.carried_swing import less_carried
from crane_trajectory_planner.planning.dwelling import dwelling_note
from crane_trajectory_planner.planning.operations import LegOperation, Section
from crane_trajectory_planner.profiles import motions_of
from crane_trajectory_planner.profiles.operation import Motions, Operation
from crane_trajectory_planner.verification.judge import Judge
from crane_trajectory_planner.verification.motion import Motion

# The limits on the deflection that are tried in turn, in clearances. A load that trails along its
# path does no harm, so the loose ones often pass. The last is sure to.
_DEFLECTION_CAPS = (math.inf, 2.0, 0.98)
# A leg that is verified alone keeps to this share of its corridor, so that it passes in the lift.
_SHARE_OF_CORRIDOR = 0.99
# A flexible crane's hoist may let the load stray by this share of its `sinking` in any case.
_SHARE_OF_SINKING = 0.4


@dataclass(frozen=True)
class FeasibleOperation:
    """An operation, its motions by duration, and their time-effort front once that is known."""

    operation: Operation
    motions: Motions
    front: Front | None = None


def feasible_operations(
    section: Section, options: Options
) -> tuple[list[FeasibleOperation], str | None]:
    """Give the section's operations, and a note for the plan on whatever they fall short of."""
    operations, fallback = _quickest(section, options)
    notes = [fallback, *(dwelling_note(each.operation, each.motions) for each in operations)]
    return operations, "; ".join(filter(None, notes)) or None


def _quickest(section: Section, options: Options) -> tuple[list[FeasibleOperation], str | None]:
    """Give the section's operations, and a note if its corridor could not be used."""
    if section.combined is None:
        note = section.fallback_reason and (
            "the axes could not be moved together, so the plan falls back to one leg at a time, "
            f"slowed to fit the corridor ({section.fallback_reason})"
        )
        return [_within_clearance(leg, options) for leg in section.legs], note
    try:
        combined = solved(section.combined, options)
    except InfeasibleError as error:
        if section.combined.takes_over:  # Single legs begin at rest.
            raise
        return _quickest(section.one_leg_at_a_time(str(error)), options)
    return _legs_if_quicker(section, combined.motions.least_duration(), options) or [combined], None


def solved(operation: Operation, options: Options) -> FeasibleOperation:
    """Find the operation's least duration, or raise an UnsafeError that names the operation."""
    motions = motions_of(options.profile, operation)
    try:
        # The model can overflow on an iterate that swings wildly, which then counts as infeasible.
        with np.errstate(over="ignore", invalid="ignore"):
            motions.least_duration()
    except UnsafeError as error:
        error.where = error.where or operation.description
        raise
    return FeasibleOperation(operation, motions)


def _legs_if_quicker(
    section: Section, duration: float, options: Options
) -> list[FeasibleOperation]:
    """Give the section's single legs if they beat `duration`, planning no more than that takes.

    Each step can only raise a leg's least time: from a bound, to that of its loosest limit on the
    deflection, to that of the limit that passes. Verifying costs most, and so comes last.
    """
    legs, least = section.legs, [_duration_bound(leg.operation) for leg in section.legs]
    found: list[FeasibleOperation] = []
    try:
        for index, leg in enumerate(legs):
            if sum(least) >= duration:
                return []
            found.append(solved(_capped_operations(leg)[0], options))
            least[index] = found[index].motions.least_duration()
        for index, leg in enumerate(legs):
            if sum(least) >= duration:
                return []
            found[index] = _within_clearance(leg, options, found[index])
            least[index] = found[index].motions.least_duration()
    except UnsafeError:
        return []
    return found if sum(least) < duration else []


def _within_clearance(
    leg: LegOperation, options: Options, loosest: FeasibleOperation | None = None
) -> FeasibleOperation:
    """Limit the deflection until even the quickest motion keeps the load within its clearance.

    `loosest` is the solution of the first of the `_capped_operations`, if that is known.
    """
    first, *tighter = _capped_operations(leg)
    found = loosest or solved(first, options)
    # A motion that takes over cannot be verified alone, so the whole plan's verification decides.
    for capped in () if first.takes_over else tighter:
        if _passes_alone(found.motions, leg, options):
            break
        found = solved(capped, options)
    return found


def _capped_operations(leg: LegOperation) -> list[Operation]:
    """Give the leg's operation with each limit on the deflection that is worth a try, in order."""
    operation = leg.operation
    if leg.clearance == math.inf:
        return [operation]
    # After a failed verification, only the cap that is sure to fit is tried. A motion that starts
    # no swing is the same under every cap.
    only_tightest = operation.back_off or not operation.leaves_swing
    caps = _DEFLECTION_CAPS[-1:] if only_tightest else _DEFLECTION_CAPS
    if flexibility := operation.rig.crane.flexibility:
        # A load that is set down has no clearance, so a hoist may use part of the allowed sinking.
        sinking = flexibility.sinking() * (not operation.leg.moves_pivot)
        clearance = max(leg.clearance, _SHARE_OF_SINKING * sinking)
        return [replace(operation, max_deviation=cap * clearance) for cap in caps]
    limits = dict.fromkeys(min(operation.max_deflection, cap * leg.clearance) for cap in caps)
    return [replace(operation, max_deflection=limit) for limit in limits]


def _passes_alone(motions: Motions, leg: LegOperation, options: Options) -> bool:
    """Verify the quickest motion along one leg, as if that were the whole lift."""
    operation, width = leg.operation, leg.segment.width
    ends, cartesian = operation.leg.ends, operation.leg.cartesian
    points = operation.rig.kinematics.hook(ends) if cartesian else ends
    path = LiftPath(points, cartesian=cartesian, in_crane_base=True)
    width = width and max(_SHARE_OF_CORRIDOR * less_carried(width, operation), MIN_CORRIDOR)
    alone = replace(options, corridor=width, initial_swing=operation.initial_swing)
    trajectory = motions.trajectory(motions.least_duration())
    crane, around = operation.rig.crane, leg.surroundings
    judge = Judge(Motion(trajectory, crane, path, alone, of_lift=around, is_trial=True))
    return judge.verification(judge.highest_wind).passed


def _duration_bound(operation: Operation) -> float:
    """Give a time in s that no motion from rest beats."""
    return operation.rig.least_time(np.abs(operation.leg.end - operation.leg.start))
