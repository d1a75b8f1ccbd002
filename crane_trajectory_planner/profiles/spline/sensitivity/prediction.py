"""All that a constraint may ask about an iterate's motion. Each part is computed on first use."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.sensitivity.crane_motion import (
    CraneMotion,
    crane_motion,
)
from crane_trajectory_planner.profiles.spline.sensitivity.load_motion import LoadMotion
from crane_trajectory_planner.profiles.spline.sensitivity.response import Response
from crane_trajectory_planner.profiles.spline.start import InitialConditions
from crane_trajectory_planner.profiles.spline.transcription import Transcription

# Neighbouring lengths within the rope tolerance drift at most this many rad apart in phase.
_PHASE_GAP = 0.6
_FEWEST_LENGTHS, _MOST_LENGTHS = 4, 120
# So many of those lengths, with both extremes, are followed all the way, which costs far more.
_FOLLOWED_LENGTHS, _ROUGHLY_FOLLOWED_LENGTHS = 4, 2


@dataclass(frozen=True, eq=False)
class Prediction:
    """The motion of crane and load that follows from `iterate`, with its derivatives."""

    transcription: Transcription
    start: InitialConditions
    iterate: Iterate

    @cached_property
    def crane(self) -> CraneMotion:
        """The motion of the pivot and the rope."""
        return crane_motion(self.transcription, self.start.coordinates, self.iterate)

    @cached_property
    def nominal(self) -> Response:
        """The swing on the stated length."""
        return self._response(1.0)

    @cached_property
    def length_scales(self) -> list[float]:
        """The factors on the pendulum's length that span the rope tolerance, if there is one.

        Over a tolerance of +-e, the final phase spreads by e times the phase that has passed.
        """
        tolerance, back_off = self.transcription.rope_tolerance, self.transcription.back_off
        if not tolerance:
            return []
        crane, time = self.crane, self.crane.grid.time
        frequencies = self.transcription.pendulum.frequency(crane.rope[1:])
        phase = crane.duration * float(frequencies @ (time[1:] - time[:-1]))
        gaps = tolerance * phase / (_PHASE_GAP / (1 + back_off))
        # An even count leaves out the nominal length.
        count = min(2 * math.ceil(gaps / 2) + _FEWEST_LENGTHS, _MOST_LENGTHS)
        return [1 + tolerance * (2 * index / (count - 1) - 1) for index in range(count)]

    def off_nominal(self) -> Iterator[Response]:
        """Give the swing for each of `length_scales`. Only the `responses` among them are kept."""
        kept = {each.length_scale: each for each in self.responses}
        return (kept.get(scale) or self._response(scale) for scale in self.length_scales)

    @cached_property
    def responses(self) -> list[Response]:
        """The swings that keep the limits all the way: the nominal one, and then a few others."""
        if not self.transcription.rope_tolerance:
            return [self.nominal]
        scales, count = self.length_scales, _FOLLOWED_LENGTHS * (1 + self.transcription.back_off)
        if self.transcription.is_rough:
            count = _ROUGHLY_FOLLOWED_LENGTHS
        spacing = (len(scales) - 1) / (count - 1)
        followed = sorted({scales[round(index * spacing)] for index in range(count)})
        return [self.nominal, *map(self._response, followed)]

    @cached_property
    def load_motions(self) -> list[LoadMotion]:
        """The load in space for each of `responses`, with the swing that goes on afterwards."""
        return [LoadMotion(each, self.transcription.rig) for each in self.responses]

    def _response(self, length_scale: float) -> Response:
        pendulum = self.transcription.pendulum
        return Response(self.crane, pendulum, length_scale, self.start.masses(length_scale))
