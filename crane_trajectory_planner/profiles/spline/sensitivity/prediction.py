"""All that a constraint may ask about an iterate's motion. Each part is computed on first use."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.sensitivity.crane_motion import (
    CraneMotion,
    crane_motion,
)
from crane_trajectory_planner.profiles.spline.sensitivity.load_motion import LoadMotion
from crane_trajectory_planner.profiles.spline.sensitivity.response import Response, respond
from crane_trajectory_planner.profiles.spline.start import InitialConditions
from crane_trajectory_planner.profiles.spline.transcription import Transcription

# Neighbouring lengths within the rope tolerance drift at most this many rad apart in phase.
_PHASE_GAP = 0.6
_FEWEST_LENGTHS, _MOST_LENGTHS = 4, 120
# So many of those lengths, with both extremes, are followed all the way, which costs far more.
_FOLLOWED_LENGTHS = 4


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
        pendulum = self.transcription.rig.pendulum
        return respond(self.crane, pendulum, self.start.masses(pendulum))

    @cached_property
    def off_nominal(self) -> list[Response]:
        """The swing on lengths that span the rope tolerance. Most of them give only its end.

        Over a tolerance of +-e, the final phase spreads by e times the phase that has passed.
        """
        crane, pendulum = self.crane, self.transcription.rig.pendulum
        tolerance, back_off = self.transcription.rope_tolerance, self.transcription.back_off
        if not tolerance:
            return []
        phase = crane.duration * pendulum.frequency(crane.rope[0, 1:]) @ crane.grid.steps
        gaps = tolerance * phase / (_PHASE_GAP / (1 + back_off))
        # An even count leaves out the nominal length.
        count = min(2 * math.ceil(gaps / 2) + _FEWEST_LENGTHS, _MOST_LENGTHS)
        followed = np.linspace(0, count - 1, _FOLLOWED_LENGTHS * 2**back_off).round()
        errors = np.linspace(-tolerance, tolerance, count)
        others = (replace(pendulum, length_scale=1 + error) for error in errors)
        return [
            respond(crane, other, self.start.masses(other), end_only=index not in followed)
            for index, other in enumerate(others)
        ]

    @cached_property
    def responses(self) -> list[Response]:
        """The swings that are known at every time of the grid, the nominal one first."""
        times = len(self.crane.grid.time)
        followed = (each for each in self.off_nominal if each.offsets.shape[-1] == times)
        return [self.nominal, *followed]

    @cached_property
    def load_motions(self) -> list[LoadMotion]:
        """The load in space for each of `responses`, with the swing that goes on afterwards."""
        return [LoadMotion.of(self.crane, each) for each in self.responses]
