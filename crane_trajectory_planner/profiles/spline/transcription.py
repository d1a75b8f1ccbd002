"""How a motion in continuous time becomes finitely many numbers: its splines and its time grid."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import Indices
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.trajectory import subdivided
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.basis import Basis
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.parameterisation import Parameterisation
from crane_trajectory_planner.profiles.spline.sensitivity.flexible_model import FlexibleModel

# The phase in rad by which the slow and the fast mode may advance in one step of the grid. The fast
# mode, the hook's, is barely excited, so it needs less accuracy.
_PHASE_STEPS = (0.2, 0.5)
# A flexible crane's motion mixes the slow mode with those of the structure, whose steps are longer.
_FLEXIBLE_PHASE_STEP = 0.28
# Grids come in this many sizes for each doubling, so that nearby durations share one.
_GRIDS_PER_OCTAVE = 3
# The share of each limit that is kept free for the model's error, times the back-off level squared.
_BACK_OFF_MARGIN = 0.001
# With a frequency tolerance, this share more is kept free for the cranes between those that are
# followed. Each back-off level doubles it.
_FREQUENCY_MARGIN = 0.015


class Grid(NamedTuple):
    """Uneven normalised times from 0 to 1, and the `Basis` on them.

    Attributes:
        functions: `Basis.functions` of the orders 0 to 2, with shape (3, times, points).
        first_active: `Basis.first_active` of each time.
        stage_functions: For a flexible crane, `functions` at each time and half way to the next.
    """

    time: Array
    functions: Array
    first_active: Indices
    stage_functions: Array


class Transcription:
    """The splines among which a motion of `operation` is sought, and the grids it is checked on.

    Each back-off level halves the grid's steps. A flexible crane's plan mostly fails for what its
    operations carry into each other, so there only every second level does.

    Args:
        rough_about: If given, the swing is modelled roughly, for about this rope length in m. One
            link then stands for the slow mode of hook and load, and few lengths are followed.

    Attributes:
        pendulum: The one whose swing is predicted.
        flexible: The model of the crane that it hangs from, unless that is rigid.
        rate_limits: The limits of each coordinate's speed, acceleration and jerk, as (3, count).
        effort_weights: w = sum over the axes of (dq/dc / a_max)^2, for each coordinate c.
    """

    def __init__(
        self,
        operation: Operation,
        parameterisation: Parameterisation,
        basis: Basis,
        rough_about: float | None = None,
    ) -> None:
        self.parameterisation, self.basis = parameterisation, basis
        self.rig: Rig = operation.rig
        self.pendulum, self.is_rough = self.rig.pendulum, rough_about is not None
        if rough_about is not None:
            # A single link has w^2 = g / l.
            length = self.pendulum.gravity / self.pendulum.frequency(rough_about) ** 2
            below = length - rough_about - self.pendulum.rope_offset
            self.pendulum = replace(self.pendulum, sling_length=below, mass_ratio=None)
        self.rope_tolerance, self.back_off = operation.rope_tolerance, operation.back_off
        self.frequency_tolerance, self.flexible = operation.frequency_tolerance, None
        if self.pendulum.structure:
            swing_step = 1 / self._steps(1.0, operation.shortest_rope)
            self.flexible = FlexibleModel(operation, self.pendulum, swing_step)
        self._refinement = self.back_off // 2 if self.flexible else self.back_off
        self.rate_limits = parameterisation.rate_limits(self.rig)
        shares_of_limit = parameterisation.directions / self.rig.max_acceleration
        self.effort_weights = np.sum(shares_of_limit**2, axis=1)
        self._grids: dict[int, Grid] = {}

    @property
    def peak_margin(self) -> float:
        """The share of a swing limit to keep free, since a peak can fall between two grid times.

        Half a phase step p from its peak, a sinusoid has fallen by the share p^2 / 8.
        """
        phase_step = (
            _FLEXIBLE_PHASE_STEP if self.flexible else _PHASE_STEPS[0]
        ) / 2**self._refinement
        between_cranes = _FREQUENCY_MARGIN * bool(self.frequency_tolerance) * 2**self.back_off
        return float(phase_step**2 / 8 + _BACK_OFF_MARGIN * self.back_off**2 + between_cranes)

    def effort(self, iterate: Iterate) -> float:
        """Give E = sum over the coordinates of w u' G u / T^3, in s. On a curve it is a guide."""
        points = iterate.control_points
        products = points.dot(self.basis.gram).dot(points.T)
        return float(products.diagonal().dot(self.effort_weights)) / iterate.duration**3

    def grid(self, duration: float, shortest_rope: float) -> Grid:
        """Give a grid that resolves the swing for `duration` seconds, on `shortest_rope` metres."""
        steps = self._steps(duration, shortest_rope)
        if self.flexible:
            steps = max(steps, duration / self.flexible.longest_step(shortest_rope))
        size = (
            math.ceil(_GRIDS_PER_OCTAVE * math.log2(steps)) + _GRIDS_PER_OCTAVE * self._refinement
        )
        if size not in self._grids:
            basis, longest_step = self.basis, 2 ** (-size / _GRIDS_PER_OCTAVE)
            time = subdivided(basis.breaks, longest_step, fewest=1 + self._refinement)
            stages = subdivided(time, math.inf, fewest=2) if self.flexible else time[:0]
            self._grids[size] = Grid(
                time, basis.functions(time), basis.first_active(time), basis.functions(stages)
            )
        return self._grids[size]

    def _steps(self, duration: float, rope: float) -> float:
        """Give how many steps the swing on `rope` metres needs over `duration` seconds."""
        modes = self.pendulum.modes(rope * (1 - self.rope_tolerance))
        pairs = zip(modes, _PHASE_STEPS, strict=False)
        return float(max([duration * mode.frequency / phase_step for mode, phase_step in pairs]))
