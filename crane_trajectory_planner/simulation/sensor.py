"""A sensor of the rope's angle: sampled, noisy, late, and sometimes silent."""

from __future__ import annotations

import math
import random
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from crane_trajectory_planner.model.state import Swing
from crane_trajectory_planner.model.values import require_between

#: The sensor gives nothing, repeats its last sample, gives NaN, or has the wrong sign.
FAILURES = ("silent", "frozen", "nan", "reversed")
# Beyond this many, samples that nobody reads are dropped, oldest first, to bound the memory.
_MAX_UNREAD = 100_000
# In s. A sample that is due within this time has arrived, since a sum of steps is rounded.
_ARRIVAL_ROUNDING = 1e-6


class SwingSample(NamedTuple):
    """The rope's angles in rad at `time`, and their rates in rad/s, or NaN if not measured."""

    time: float
    radial: float
    tangential: float
    radial_rate: float = math.nan
    tangential_rate: float = math.nan

    @property
    def swing(self) -> Swing:
        """The measurement without its time."""
        return Swing(*self[1:])


class SwingSensor:
    """Samples the rope's angles, loses some samples, and delivers the others late.

    Attributes:
        period: Seconds between samples.
        noise: The standard deviation of each angle's white Gaussian noise, in rad.
        delay: Seconds from taking a sample to delivering it. Its stamp is the time of taking.
        dropout: The probability that a sample is lost.
        rates: Whether it also gives the angles' rates, which have no noise.
        failure: None, or one of `FAILURES`.
        time_to_sample: Seconds until `sample` is to be called next.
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
        self._elapsed = 0.0
        self._last: Sequence[float] = (0.0, 0.0)
        self._in_transit: deque[tuple[float, SwingSample]] = deque(maxlen=_MAX_UNREAD)

    def wait(self, step: float) -> None:
        """Let `step` seconds pass. The sensor keeps its own time, which no clock jump affects."""
        self._elapsed += step
        self.time_to_sample -= step

    def sample(self, time: float, swing: Sequence[float]) -> None:
        """Take a sample of the true (radial, tangential), and of their rates if those follow."""
        self.time_to_sample += self.period
        # Drawn every time, so that a seed gives the same noise whatever is lost.
        gauss, lost = self._random.gauss, self._random.random() < self.dropout
        measured = [
            swing[0] + gauss(0.0, self.noise),
            swing[1] + gauss(0.0, self.noise),
            *swing[2:],
        ]
        if self.failure == "frozen":
            measured = list(self._last)
        self._last = measured
        if self.failure == "reversed":
            measured = [-value for value in measured]
        elif self.failure == "nan":
            measured = [math.nan, math.nan]
        if not lost and self.failure != "silent":
            self._in_transit.append((self._elapsed + self.delay, SwingSample(time, *measured)))

    def read(self) -> list[SwingSample]:
        """Take the samples that have arrived since the last call."""
        arrived = []
        while self._in_transit and self._in_transit[0][0] <= self._elapsed + _ARRIVAL_ROUNDING:
            arrived.append(self._in_transit.popleft()[1])
        return arrived
