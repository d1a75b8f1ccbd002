"""Turn a path's sections into operations, each with its share of the lift's limits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import OverloadError
from crane_trajectory_planner.geometry.hanging import greatest_lean
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.geometry.surroundings import Surroundings
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import AXES, COMBINED, HOIST, SLEW, Array
from crane_trajectory_planner.planning.carried_motion import with_carried_motion
from crane_trajectory_planner.planning.carried_swing import less_carried, with_carried_swing
from crane_trajectory_planner.planning.clearance import (
    Clearances,
    clearances_of,
    narrowed,
)
from crane_trajectory_planner.planning.creep import creeps
from crane_trajectory_planner.planning.thinning import NEGLIGIBLE, axis_of
from crane_trajectory_planner.profiles.operation import Operation

# A slew that the load chart would hold below this share of its top speed is refused instead.
_SLOWEST_SLEW = 0.05
# A leg is followed exactly if a zone leaves less than these metres and this share of its corridor.
_TIGHT_CLEARANCE, _TIGHT_SHARE = 0.02, 0.1
# The residual over the rope tolerance aims at this share of its limit, to leave a margin for the
# lengths between those that are checked.
_UNCERTAIN_RESIDUAL_SHARE = 0.93
# Each back-off level multiplies that share by this factor.
_UNCERTAIN_BACK_OFF = 0.8
# When the rope shortens slowly, the swing's angle grows as (length)^(-3/4).
_ADIABATIC_EXPONENT = 0.75


@dataclass(frozen=True)
class LegOperation:
    """An operation that follows `segment` exactly, among the `surroundings` of its lift.

    Attributes:
        clearance: How far in m the load may stray from it, at the narrowest place.
        along: The clearance all along it, before any is set aside for swing that is carried in.
    """

    operation: Operation
    segment: PathSegment
    surroundings: Surroundings
    clearance: float
    along: Clearances


@dataclass(frozen=True)
class Section:
    """The way from one compulsory rest to the next.

    Attributes:
        legs: The operations that take it one leg at a time.
        combined: In a corridor, the one operation that can take it with all axes together.
        fallback_reason: Why there is no such operation, although there is a corridor.
    """

    legs: tuple[LegOperation, ...]
    combined: Operation | None
    fallback_reason: str | None = None

    def one_leg_at_a_time(self, reason: str) -> Section:
        """Give up on moving the axes together, for that reason."""
        return Section(self.legs, None, reason) if self.combined else self

    def holding_the_rope(self) -> Section:
        """Keep the rope above the corridor, and not only the load within it."""
        return replace(self, combined=self.combined and replace(self.combined, holds_the_rope=True))


class _NamedSegment(NamedTuple):
    """A segment, and the name of the axis that moves along it, or "combined"."""

    segment: PathSegment
    axis: str


def planned_sections(
    sections: Sequence[Sequence[PathSegment]],
    surroundings: Surroundings,
    options: Options,
    start: Array,
    back_off: int,
    inherited: CraneState | None = None,
) -> list[Section]:
    """Make the operations. The first begins at the joints `start` and absorbs any initial swing.

    At a change of course it begins in the `inherited` state, anywhere within its corridor.
    """
    if inherited and not (sections := _still_ahead(sections, start)):
        return []
    named = [[_NamedSegment(each, axis_of(each.leg)) for each in section] for section in sections]
    swinging, crane = bool(options.initial_swing), surroundings.rig.crane
    # Absorbing a swing takes reversals, so it is over before a one-way corridor begins.
    apart = swinging and bool(sections[0][0].width) and options.is_one_way_on(crane)
    if not (inherited and sections[0][0].width and sections[0][0].leg.moves):
        named[0][:1] = _opening(sections[0][0], start, swinging=swinging, apart=apart)
    if apart:
        named[:1] = [named[0][:1], named[0][1:]]
    in_order = [each for section in named for each in section]
    operations = _leg_operations(in_order, surroundings, options, back_off)
    if inherited:
        operations = [
            replace(each, operation=replace(each.operation, follows_a_change=True))
            for each in operations
        ]
        operations[:1] = (_inheriting(each, inherited) for each in operations[:1])
    legs, result = iter(operations), []
    for section in named:
        for tight, run in groupby(islice(legs, len(section)), key=_is_tight):
            alike = tuple(run)
            result.append(Section(alike, None if tight else _combined(alike)))
    return result


def operation_along(
    leg: Leg,
    axis: str,
    surroundings: Surroundings,
    options: Options,
    share: float,
    back_off: int = 0,
) -> Operation:
    """Make an operation that may leave `share` of the swing that the lift may."""
    rig = surroundings.rig
    if creeps(leg, surroundings):
        rig = replace(rig, max_hoist_speed=options.landing_speed / (1 + rig.kinematics.rope_strain))
    swing, start_radius = rig.crane.swing, float(rig.kinematics.radius(leg.start))
    limits = rig.crane.flexibility or swing
    # Verification lets a load on the chart's very limit keep the swing that counts as none.
    allowance = float(rig.still_deflection(leg.shortest_rope)) / 2
    lean = float(greatest_lean(rig, options, leg.longest_rope))
    uncertain_share = share * _UNCERTAIN_RESIDUAL_SHARE * _UNCERTAIN_BACK_OFF**back_off
    return Operation(
        rig=rig,
        leg=leg,
        axis=axis,
        max_residual=limits.max_residual * share / 2**back_off,
        max_deflection=(swing.max_deflection or math.inf) - lean,
        max_load_radius=max(rig.max_load_radius - lean, start_radius) + allowance,
        rope_tolerance=options.rope_tolerance,
        frequency_tolerance=rig.pendulum.frequency_tolerance,
        later_radius=leg.greatest_radius,
        max_uncertain_residual=limits.max_uncertain_residual * uncertain_share,
        one_way=options.is_one_way_on(rig.crane),
        back_off=back_off,
        site=options.site or OPEN_SITE,
    )


def _leg_operations(
    named: Sequence[_NamedSegment], surroundings: Surroundings, options: Options, back_off: int
) -> list[LegOperation]:
    """Make an operation of each segment of the whole lift."""
    segments, swing = [each.segment for each in named], options.initial_swing
    rig = surroundings.rig
    shares = _residual_shares([each.leg for each in segments], rig, swinging=bool(swing))
    operations: list[Operation] = []
    radii = np.maximum.accumulate([each.leg.greatest_radius for each in reversed(segments)])[::-1]
    for (segment, axis), share, radius in zip(named, shares, radii.tolist(), strict=True):
        operation = operation_along(segment.leg, axis, surroundings, options, share, back_off)
        operation = replace(operation, later_radius=radius)
        _require_capacity_to_slew(operation, options)
        operations.append(operation if operations else replace(operation, initial_swing=swing))
    clearances = [clearances_of(each, surroundings, options) for each in segments]
    least = [float(each.values.min()) for each in clearances]
    with_carried = with_carried_motion if rig.structure else with_carried_swing
    operations = with_carried(operations, segments, least, options)
    return [
        LegOperation(operation, segment, surroundings, less_carried(clearance, operation), along)
        for operation, segment, clearance, along in zip(
            operations, segments, least, clearances, strict=True
        )
    ]


def _still_ahead(
    sections: Sequence[Sequence[PathSegment]], start: Array
) -> list[list[PathSegment]]:
    """Leave out a first segment whose end the hook has reached already, ahead of its load."""
    (first, *others), *later = (list(each) for each in sections)
    has_arrived = replace(first.leg, start=start).hook_travel.max() < NEGLIGIBLE
    return [each for each in (others if has_arrived else [first, *others], *later) if each]


def _inheriting(first: LegOperation, state: CraneState) -> LegOperation:
    """Let an operation begin in this state. Its segment stays as it is.

    Without a corridor, it cannot still what the old plan has left across its leg. So it may leave
    that too, which a changed plan's wider limit allows for.
    """
    leg = replace(first.operation.leg, start=state.position)
    operation = replace(first.operation, leg=leg, inherited=state)
    if first.segment.width:
        operation = replace(operation, axis=axis_of(leg))
    elif not operation.rig.structure:
        left = operation.rig.crane.swing.max_residual / 2**operation.back_off
        operation = replace(operation, max_residual=operation.max_residual + left)
    return replace(first, operation=operation)


def _opening(
    first: PathSegment, start: Array, *, swinging: bool, apart: bool
) -> list[_NamedSegment]:
    """Give what takes the place of the first leg, for a crane that stands at `start`.

    A slew or a trolley move absorbs an initial swing on its way. Before any other leg, or if the
    two must be kept `apart`, an operation that ends where it began does that.
    """
    leg = replace(first.leg, start=start)
    # An offset at the start is covered on the way, and does not make the leg a combined one.
    axis = axis_of(first.leg) if first.leg.moves else AXES[leg.hook_travel.argmax()]
    opening = [_NamedSegment(replace(first, leg=leg), axis)] if leg.moves else []
    if apart or (swinging and not (leg.moves and axis in AXES[:HOIST])):
        in_place = replace(first, leg=Leg(leg.kinematics, start, start))
        opening.insert(0, _NamedSegment(in_place, COMBINED))
    return opening


def _residual_shares(legs: Sequence[Leg], rig: Rig, *, swinging: bool) -> list[float]:
    """Share the lift's residual among the n operations that leave a swing.

    One that ends on the length l gets (l_min / l)^(3/4) / n, where l_min is the shortest length
    that follows. Its swing then stays within 1 / n of the limit, however far the load is hoisted.
    """
    if not legs:
        return []
    lengths = rig.pendulum.whole_length(np.array([rope_length(leg.end) for leg in legs]))
    shortest_later = np.minimum.accumulate(lengths[::-1])[::-1]
    count = sum(leg.moves_pivot for leg in legs) + swinging
    return list((shortest_later / lengths) ** _ADIABATIC_EXPONENT / max(count, 1))


def _is_tight(leg: LegOperation) -> bool:
    """Say whether a leg is to be followed exactly, from rest to rest, even in a corridor."""
    least = min(_TIGHT_CLEARANCE, _TIGHT_SHARE * (leg.segment.width or math.inf))
    return leg.clearance < least or creeps(leg.segment.leg, leg.surroundings)


def _combined(legs: Sequence[LegOperation]) -> Operation | None:
    """Make the operation that takes these legs in one motion, if they have a corridor.

    It has the residual's shares of all of them. On the stated rope it uses only half of that, since
    the model errs more over one long motion. On a flexible crane, one leg may already leave most of
    the limit (see `carried_motion`), so the whole motion gets no more than its last leg.
    """
    moving = [leg for leg in legs if leg.segment.width and leg.segment.leg.moves]
    if not moving:
        return None
    first, last = legs[0].operation, legs[-1].operation
    shares = max(sum(leg.operation.axis != AXES[HOIST] for leg in legs), 1)
    corridor: list[PathSegment] = []
    for leg in moving:
        carrying = replace(leg.operation, carried_swing=first.carried_swing)
        parts = narrowed(leg.segment, leg.along)
        corridor += [
            replace(part, width=less_carried(part.width or 0.0, carrying)) for part in parts
        ]
    return replace(
        last,
        leg=Leg(first.leg.kinematics, first.leg.start, last.leg.end),
        axis=COMBINED,
        initial_swing=first.initial_swing,
        inherited=first.inherited,
        carried_swing=first.carried_swing,
        max_deflection=min(leg.operation.max_deflection for leg in legs),
        max_residual=last.max_residual * (1 if last.rig.structure else shares / 2),
        max_uncertain_residual=last.max_uncertain_residual * shares,
        max_load_radius=min(leg.operation.max_load_radius for leg in legs),
        corridor=tuple(corridor),
    )


def _require_capacity_to_slew(operation: Operation, options: Options) -> None:
    """Refuse a slew that only a crawl would keep within the load chart.

    At the slew rate w and the radius r, a load on the length l leans outwards by w^2 r l / g.
    """
    rig, leg, chart = operation.rig, operation.leg, operation.rig.crane.load_chart
    if chart is None or operation.axis != AXES[SLEW]:
        return
    radius, rope = float(rig.kinematics.radius(leg.end)), float(rope_length(leg.end))
    top_speed = min(rig.max_speed[SLEW], math.sqrt(leg.turn * rig.max_acceleration[SLEW]))
    lean = top_speed**2 * radius * rig.pendulum.whole_length(rope) / rig.crane.gravity
    in_wind = radius + float(greatest_lean(rig, options, rope))
    if in_wind + lean * _SLOWEST_SLEW**2 > rig.max_load_radius:
        raise OverloadError(
            "the load",
            rig.rated_mass,
            float(chart.capacity(in_wind + lean)),
            "kg",
            where=f"overload at a radius of {in_wind + lean:.4g} m",
            hint=f"a load that slews at {radius:.4g} m leans out that far, so slew further in",
        )
