"""A day as strips of time, one below the other like the lines of a text."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from crane_trajectory_planner.model.schedule import Schedule, ScheduledLift

# In minutes: the times that a strip may span. Each has six ticks.
_SPANS, _TICKS = (6, 12, 30, 60, 120, 180, 360, 720, 1440), 6
# A strip is the shortest that holds about this many lifts, which leaves room for their ids.
_LIFTS_PER_STRIP = 8


class Bar(NamedTuple):
    """One part of a lift, with its left end and its width as shares of a strip.

    Its `kind` is "rigging", "lift" or "return", or "cycle" for the label above them.
    """

    lift: ScheduledLift
    kind: str
    left: float
    width: float


class Strip(NamedTuple):
    """One line of the timeline. Each of its `ticks` is a share of it, and a time of day."""

    ticks: list[tuple[float, str]]
    bars: list[Bar]


def strips(schedule: Schedule) -> list[Strip]:
    """Lay out the planned lifts. The first strip starts at a tick, at or before the day's start."""
    if not (lifts := schedule.planned):
        return []
    wanted = schedule.duration * min(_LIFTS_PER_STRIP / len(lifts), 1.0)
    span = 60.0 * next((each for each in _SPANS if 60 * each >= wanted), _SPANS[-1])
    origin = -(schedule.start_seconds % (span / _TICKS))
    lines = []
    for number in range(max(math.ceil((schedule.duration - origin) / span), 1)):
        shares = (tick / _TICKS for tick in range(_TICKS))
        times = ((share, origin + (number + share) * span) for share in shares)
        lines.append(Strip([(x, schedule.clock(t, with_seconds=False)) for x, t in times], []))
    for lift in lifts:
        for kind, start, end in _parts(lift):
            first, last = (start - origin) / span, (end - origin) / span
            pieces = [
                (n, Bar(lift, kind, max(first - n, 0), min(last, n + 1) - max(first, n)))
                for n in range(int(first), min(math.ceil(last), len(lines)))
            ]
            if kind == "cycle":
                pieces = sorted(pieces, key=lambda piece: piece[1].width)[-1:]
            for number, bar in pieces:
                lines[number].bars.append(bar)
    return lines


def _parts(lift: ScheduledLift) -> Iterator[tuple[str, float, float]]:
    """Give the kind, the start and the end in s of each of a lift's bars."""
    start, end, details = lift.start or 0.0, lift.end or 0.0, lift.row.details
    lifts, lands, returned = (
        start + details.rig_time,
        end - details.unrig_time,
        end + lift.return_time,
    )
    parts = [("rigging", start, lifts), ("lift", lifts, lands), ("rigging", lands, end)]
    parts += [("return", end, returned), ("cycle", start, returned)]
    return (part for part in parts if part[2] > part[1])
