"""The keep-out zones that other nodes add, move and remove while the planner runs."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import replace

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.site import Site, Zone, merged

#: These bound the work of checking a lift, and of reading updates on the node's one thread.
MOST_ZONES, MOST_UPDATES_PER_SECOND = 100, 50


class LiveZones:
    """The zones by name, in `crane_base`. Those of a site's file are not among them.

    Attributes:
        zones: All of them. It is a new tuple whenever one has changed.
    """

    def __init__(self) -> None:
        self.zones: tuple[Zone, ...] = ()
        self._arrivals: deque[float] = deque(maxlen=MOST_UPDATES_PER_SECOND)

    def count_update(self, steady: float) -> None:
        """Note an update that arrives at this real time in s. Raise InputError past the rate."""
        if len(self._arrivals) == MOST_UPDATES_PER_SECOND and steady - self._arrivals[0] < 1.0:
            raise InputError(f"the limit is {MOST_UPDATES_PER_SECOND} updates a second")
        self._arrivals.append(steady)

    def update(self, zones: Sequence[Zone], removed: Sequence[str]) -> None:
        """Add or replace some zones and remove others, or raise InputError and change nothing.

        Removing a zone that is not there is no error, so that an update can be repeated.
        """
        for name, count in Counter([*(each.name for each in zones), *set(removed)]).items():
            if not name:
                raise InputError("a zone needs a name")
            if count > 1:
                raise InputError(f"zone '{name}' is named twice")
        by_name = {each.name: each for each in (*self.zones, *zones) if each.name not in removed}
        if len(by_name) > MOST_ZONES:
            raise InputError(f"it would make {len(by_name)} zones; the limit is {MOST_ZONES}")
        if (updated := tuple(by_name.values())) != self.zones:
            self.zones = updated

    def added_to(self, options: Options) -> Options:
        """Give the options with these zones on their site."""
        return (
            replace(options, site=merged(options.site, Site(self.zones))) if self.zones else options
        )
