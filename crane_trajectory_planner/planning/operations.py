"""Turn a path's sections into operations, each with its share of the lift's limits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import OverloadError
from crane_trajectory_planner.geometry.leg import Leg
from crane_trajectory_planner.geometry.segments import PathSegment
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.values import AXES, COMBINED, HOIST, SLEW, TROLLEY, Array
from crane_trajectory_planner.planning.carried_swing import less_carried, with_carried_swing
from crane_trajectory_planner.planning.room import greatest_lean, least_room, narrowed
from crane_trajectory_planner.planning.thinning import axis_of
from crane_trajectory_planner.profiles.operation import Operation

# A slew that the load chart would hold below this share of its top speed is refused instead.
_CRAWL = 0.05
_CRAMPED = 0.02


@dataclass(frozen=True)
class Step:
    """An operation that follows `segment`, and how far the load may stray from that."""

    operation: Operation
    segment: PathSegment
    room: float


@dataclass(frozen=True)
class Section:
    """The way from one compulsory rest to the next: in `steps`, or in a corridor all `together`."""

    steps: tuple[Step, ...]
    together: Operation | None
    #: Why the axes do not move together, though there is a corridor.
    obstacle: str | None = None

    def one_leg_at_a_time(self, obstacle: str) -> Section:
        """Give up on moving the axes together, for that reason."""
        return Section(self.steps, None, obstacle) if self.together else self


def planned_sections(
    sections: Sequence[Sequence[PathSegment]],
    rig: Rig,
    options: Options,
    start: Array,
    back_off: int,
) -> list[Section]:
    """Make the operations. The first begins at `start`, and absorbs any initial swing."""
    labelled = [[(each, axis_of(each.leg)) for each in section] for section in sections]
    labelled[0][:1] = _opening(sections[0][0], start, swinging=bool(options.initial_swing))
    steps = iter(_steps([each for section in labelled for each in section], rig, options, back_off))
    result = []
    for section in labelled:
        for cramped, run in groupby(islice(steps, len(section)), key=_is_cramped):
            alike = tuple(run)
            result.append(Section(alike, None if cramped else _together(alike, options)))
    return result


def operation_along(
    leg: Leg, axis: str, rig: Rig, options: Options, share: float, back_off: int = 0
) -> Operation:
    """Make an operation that may leave `share` of the swing that the lift may."""
    swing, ropes = rig.crane.swing, (leg.start[HOIST], leg.end[HOIST])
    # Verification lets a load at its very limit keep the swing that counts as none.
    still = swing.max_residual * (min(ropes) + rig.pendulum.sling_length) / 2
    lean = float(greatest_lean(rig, options, max(ropes)))
    return Operation(
        rig=rig,
        leg=leg,
        axis=axis,
        max_residual=swing.max_residual * share / 2**back_off,
        max_deflection=(swing.max_deflection or math.inf) - lean,
        max_load_radius=max(rig.max_load_radius - lean, leg.start[TROLLEY]) + still,
        rope_tolerance=options.rope_tolerance,
        max_uncertain_residual=swing.max_uncertain_residual * share * 0.93 * 0.8**back_off,
        back_off=back_off,
        site=options.site or OPEN_SITE,
    )


def _steps(
    labelled: Sequence[tuple[PathSegment, str]], rig: Rig, options: Options, back_off: int
) -> list[Step]:
    """Make a step of each segment, which comes with its axis."""
    segments, swing = [segment for segment, _ in labelled], options.initial_swing
    shares = _shares([each.leg for each in segments], rig, swinging=bool(swing))
    operations: list[Operation] = []
    for (segment, axis), share in zip(labelled, shares, strict=True):
        operation = operation_along(segment.leg, axis, rig, options, share, back_off)
        _require_room_to_slew(operation, options)
        operations.append(operation if operations else replace(operation, initial_swing=swing))
    rooms = [least_room(each, rig, options) for each in segments]
    operations = with_carried_swing(operations, segments, rooms, options)
    return [
        Step(operation, segment, less_carried(room, operation))
        for operation, segment, room in zip(operations, segments, rooms, strict=True)
    ]


def _opening(first: PathSegment, start: Array, *, swinging: bool) -> list[tuple[PathSegment, str]]:
    """Give what takes the place of the first leg, each segment with its axis."""
    leg = replace(first.leg, start=start)
    # An offset at the start rides along, and does not make the leg a combined one.
    axis = axis_of(first.leg) if first.leg.moves else AXES[leg.hook_travel.argmax()]
    opening = [(replace(first, leg=leg), axis)] if leg.moves else []
    if swinging and not (leg.moves and axis in AXES[:HOIST]):
        opening.insert(0, (replace(first, leg=Leg(leg.kinematics, start, start)), COMBINED))
    return opening


def _shares(legs: Sequence[Leg], rig: Rig, *, swinging: bool) -> list[float]:
    """Share the residual among the legs that start a swing, allowing for later hoists."""
    if not legs:
        return []
    lengths = np.array([leg.end[HOIST] for leg in legs]) + rig.pendulum.sling_length
    shortest_later = np.minimum.accumulate(lengths[::-1])[::-1]
    starters = sum(bool(np.any(leg.start[:HOIST] != leg.end[:HOIST])) for leg in legs) + swinging
    return list((shortest_later / lengths) ** 0.75 / max(starters, 1))


def _is_cramped(step: Step) -> bool:
    """Say whether a zone leaves so little of the corridor that the leg is best followed exactly."""
    return step.room < min(_CRAMPED, 0.1 * (step.segment.width or math.inf))


def _together(steps: Sequence[Step], options: Options) -> Operation | None:
    moving = [step for step in steps if step.segment.width and step.segment.leg.moves]
    if not moving:
        return None
    first, last = steps[0].operation, steps[-1].operation
    count = max(sum(step.operation.axis != AXES[HOIST] for step in steps), 1)
    return replace(
        last,
        leg=Leg(first.leg.kinematics, first.leg.start, last.leg.end),
        axis=COMBINED,
        initial_swing=first.initial_swing,
        carried_swing=first.carried_swing,
        max_deflection=min(step.operation.max_deflection for step in steps),
        max_residual=last.max_residual * count / 2,
        max_uncertain_residual=last.max_uncertain_residual * count,
        max_load_radius=min(step.operation.max_load_radius for step in steps),
        corridor=tuple(
            replace(part, width=less_carried(part.width or 0.0, carrying))
            for step in moving
            for carrying in [replace(step.operation, carried_swing=first.carried_swing)]
            for part in narrowed(step.segment, last.rig, options)
        ),
    )


def _require_room_to_slew(operation: Operation, options: Options) -> None:
    rig, leg, chart = operation.rig, operation.leg, operation.rig.crane.load_chart
    if chart is None or operation.axis != AXES[SLEW]:
        return
    radius, rope = leg.end[TROLLEY], leg.end[HOIST]
    reachable = math.sqrt(abs(leg.end - leg.start)[SLEW] * rig.max_acceleration[SLEW])
    speed, length = min(rig.max_speed[SLEW], reachable), rope + rig.pendulum.sling_length
    lean = speed**2 * radius * length / rig.crane.gravity
    hanging = radius + float(greatest_lean(rig, options, rope))
    if hanging + lean * _CRAWL**2 > rig.max_load_radius:
        raise OverloadError(
            "the load",
            rig.rated_mass,
            float(chart.capacity(hanging + lean)),
            "kg",
            where=f"overload at a radius of {hanging + lean:.4g} m",
            hint=f"a load that slews at {radius:.4g} m leans out that far, so slew further in",
        )
