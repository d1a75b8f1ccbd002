"""All that a constraint may ask about an iterate's motion. Each part is computed on first use."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.model.state import NOMINAL, Variation
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.sensitivity.crane_motion import (
    CraneMotion,
    crane_motion,
)
from crane_trajectory_planner.profiles.spline.sensitivity.flexible_response import (
    FlexibleLoadMotion,
    FlexibleResponse,
)
from crane_trajectory_planner.profiles.spline.sensitivity.load_motion import (
    LoadMotion,
    RigidLoadMotion,
)
from crane_trajectory_planner.profiles.spline.sensitivity.response import Response, RigidResponse
from crane_trajectory_planner.profiles.spline.start import InitialConditions
from crane_trajectory_planner.profiles.spline.transcription import Transcription

# Neighbouring lengths within the rope tolerance drift at most this many rad apart in phase.
_PHASE_GAP = 0.6
_FEWEST_LENGTHS, _MOST_LENGTHS = 4, 120
# The same for a flexible crane's frequencies, which cost far more each, and the most of them.
_STRUCTURE_PHASE_GAP, _MOST_STRUCTURES = 1.0, 24
# So many of those lengths, with both extremes, are followed all the way, which costs far more.
_FOLLOWED_LENGTHS, _ROUGHLY_FOLLOWED_LENGTHS = 4, 2
# In s. At a change of course, the load is committed to the old plan's way for about this long.
_COMMITTED = 1.5


@dataclass(frozen=True, eq=False)
class Prediction:
    """The motion of crane and load that follows from `iterate`, with its derivatives.

    Attributes:
        is_stop: Whether it may end with the load in motion, so that what follows matters too.
    """

    transcription: Transcription
    start: InitialConditions
    iterate: Iterate
    is_stop: bool = True

    def is_committed(self, times: Array) -> NDArray[np.bool_]:
        """Say of normalised times whether a motion that takes over can hardly act on them yet.

        The old plan may run along a limit there, so a constraint has to waive its own margin.
        """
        takes_over = self.start.is_moving and not self.is_stop
        return (times * self.iterate.duration < _COMMITTED) & takes_over

    @cached_property
    def crane(self) -> CraneMotion:
        """The motion of the pivot and the rope."""
        return crane_motion(self.transcription, self.start.coordinates, self.iterate)

    @cached_property
    def nominal(self) -> Response:
        """The response with all figures as stated."""
        return self._response(NOMINAL)

    @cached_property
    def variations(self) -> list[Variation]:
        """The cranes that span the tolerances, if there are any.

        They run from the shortest pendulum on the stiffest structure to the longest on the softest,
        so that each mode's frequency passes through its whole range. Over a tolerance of +-e, the
        swing's final phase spreads by e times the phase that has passed, and the structure's by
        twice that. Two more have twist and pitch off in opposite directions.
        """
        transcription, crane, time = self.transcription, self.crane, self.crane.grid.time
        rope, structure = transcription.rope_tolerance, transcription.frequency_tolerance
        if not (rope or structure):
            return []
        pendulum, back_off = transcription.pendulum, transcription.back_off
        phase = crane.duration * float(pendulum.frequency(crane.rope[1:]) @ (time[1:] - time[:-1]))
        gaps = rope * phase / (_PHASE_GAP / (1 + back_off))
        if structure:
            modes = pendulum.flexible_structure.twist, pendulum.flexible_structure.pitch
            # A mode forgets what happened more than 1 / (zeta w) seconds ago.
            phase = max(min(m.frequency * crane.duration, 1 / (m.damping + 1e-9)) for m in modes)
            gaps = max(gaps, min(2 * structure * phase / _STRUCTURE_PHASE_GAP, _MOST_STRUCTURES))
        # An even count leaves out the nominal crane.
        count = min(2 * math.ceil(gaps / 2) + _FEWEST_LENGTHS, _MOST_LENGTHS)
        shares = [2 * index / (count - 1) - 1 for index in range(count)]
        along = [Variation(1 + rope * x, 1 - structure * x, 1 - structure * x) for x in shares]
        if not (structure and all(mode.flexes for mode in modes)):
            return along
        return [*along, *(Variation(1.0, 1 + x, 1 - x) for x in (-structure, structure))]

    def off_nominal(self) -> Iterator[Response]:
        """Give the response of each of `variations`. Only the `responses` among them are kept."""
        return (self._followed.get(each) or self._response(each) for each in self.variations)

    @property
    def responses(self) -> list[Response]:
        """Those that keep the limits all the way: the nominal one, and then a few others."""
        return [self.nominal, *self._followed.values()]

    @cached_property
    def load_motions(self) -> list[LoadMotion]:
        """The load in space for each of `responses`, with the motion that goes on afterwards."""
        rig = self.transcription.rig
        return [
            FlexibleLoadMotion(each, rig, at_rest=self.is_stop)
            if isinstance(each, FlexibleResponse)
            else RigidLoadMotion(cast(RigidResponse, each), rig)
            for each in self.responses
        ]

    @cached_property
    def _followed(self) -> dict[Variation, Response]:
        transcription = self.transcription
        if not (transcription.rope_tolerance or transcription.frequency_tolerance):
            return {}
        count = _FOLLOWED_LENGTHS * (1 + transcription.back_off)
        if transcription.flexible:
            # Its final state costs as much as its whole motion.
            count = len(self.variations)
        if transcription.is_rough:
            count = _ROUGHLY_FOLLOWED_LENGTHS
        spacing = (len(self.variations) - 1) / (count - 1)
        indices = sorted({round(index * spacing) for index in range(count)})
        return {self.variations[at]: self._response(self.variations[at]) for at in indices}

    def _response(self, variation: Variation) -> Response:
        start, pendulum = self.start.of_model(variation), self.transcription.pendulum
        if model := self.transcription.flexible:
            return FlexibleResponse(self.crane, variation, model.coefficients(variation), start)
        return RigidResponse(self.crane, pendulum, variation.length, start)
