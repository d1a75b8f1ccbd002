"""A sensor of the rope's angle: sampled, noisy, late, and sometimes silent."""

from __future__ import annotations

import math
import random
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from crane_trajectory_planner.model.values import require_between

FAILURES = ("silent", "frozen", "nan", "reversed")
# Samples that nobody reads are dropped, oldest first.
_MAX_UNREAD = 100_000


class SwingSample(NamedTuple):
    """Angles and their rates, as they were at `time`."""

    time: float
    radial: float
    tangential: float
    radial_rate: float = math.nan
    tangential_rate: float = math.nan


class SwingSensor:
    """Samples every `period`, loses a share `dropout`, and delivers the rest `delay` later.

    `noise` is each angle's standard deviation. With `rates` it gives the true rates too, and
    otherwise NaN. `failure` is None or one of `FAILURES`.
    """

    def __init__(
        self,
        *,
        period: float = 0.05,
        noise: float = 0.0,
        delay: float = 0.0,
        dropout: float = 0.0,
        seed: int = 1,
        rates: bool = False,
    ) -> None:
        self.period = require_between("the sensor's period", period, 0.001)
        self.noise = require_between("the sensor's noise", noise, 0)
        self.delay = require_between("the sensor's delay", delay, 0)
        self.dropout = require_between("the sensor's dropout", dropout, 0, 1)
        self.rates = rates
        self.failure: str | None = None
        self.time_to_sample = 0.0
        self._random = random.Random(seed)
        self._age = 0.0
        self._last: Sequence[float] = (0.0, 0.0)
        self._under_way: deque[tuple[float, SwingSample]] = deque(maxlen=_MAX_UNREAD)

    def wait(self, step: float) -> None:
        """Let time pass."""
        self._age += step
        self.time_to_sample -= step

    def sample(self, time: float, swing: Sequence[float]) -> None:
        """Measure the true angles, and the rates if they follow."""
        self.time_to_sample += self.period
        # Drawn every time, so that a seed gives the same noise whatever is lost.
        gauss, lost = self._random.gauss, self._random.random() < self.dropout
        seen = [swing[0] + gauss(0.0, self.noise), swing[1] + gauss(0.0, self.noise), *swing[2:]]
        if self.failure == "frozen":
            seen = list(self._last)
        self._last = seen
        if self.failure == "reversed":
            seen = [-value for value in seen]
        elif self.failure == "nan":
            seen = [math.nan, math.nan]
        if not lost and self.failure != "silent":
            self._under_way.append((self._age + self.delay, SwingSample(time, *seen)))

    def read(self) -> list[SwingSample]:
        """Take the samples that have arrived since the last call."""
        arrived = []
        while self._under_way and self._under_way[0][0] <= self._age + 1e-6:
            arrived.append(self._under_way.popleft()[1])
        return arrived
