"""The parts of a step's quadratic program that are the same for every iterate."""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.problem import MotionProblem
from crane_trajectory_planner.profiles.spline.sqp.quadratic_program import EQUALITY

# A position bound counts as kept within this many units of a coordinate.
_ROUNDING = 1e-8


class ControlPointVariables:
    """The control points u of all coordinates, flattened into one vector.

    Attributes:
        free: The indices that a step may change. The last of each spline stay zero, for rest.
        initial: The indices that the start fixes.
        effort: W, such that the effort is u' W u / T^3; and `free_effort`, its part for `free`.
        positions: P, such that P u are control points of the distance covered. They must lie
            between the two rows of `position_bounds`. The last of each spline is where it ends,
            and equals any goal, which `position_sense` marks.
    """

    def __init__(self, problem: MotionProblem) -> None:
        transcription, start = problem.transcription, problem.initial_conditions.coordinates
        basis, parameterisation = transcription.basis, transcription.parameterisation
        indices = np.arange(parameterisation.count * basis.size).reshape(-1, basis.size)
        self.free = indices[:, END_POINTS:-END_POINTS].ravel()
        self.initial = indices[:, :END_POINTS].ravel()
        self.effort = _block_diagonal(transcription.effort_weights, basis.gram)
        self.free_effort = self.effort[self.free][:, self.free]

        # Where no axis reverses, the end bounds all positions before it.
        bounded = (
            slice(-1, None) if parameterisation.monotonic else slice(END_POINTS + 1, -END_POINTS)
        )
        positions = basis.derivative_control_points[0][bounded]
        self.positions = _block_diagonal(np.ones(parameterisation.count), positions)
        bounds = np.repeat((parameterisation.bounds - start)[..., None], len(positions), axis=2)
        sense = np.zeros(bounds.shape[1:], np.int32)
        if problem.goal is not None:
            bounds[:, :, -1] = parameterisation.coordinates(problem.goal) - start
            sense[:, -1] = EQUALITY
        self.position_bounds, self.position_sense = bounds.reshape(2, -1), sense.ravel()

    def keeps_position_bounds(self, iterate: Iterate) -> bool:
        """Say whether an iterate stays within the coordinates' bounds, and ends on any goal."""
        positions = self.positions @ iterate.control_points.ravel()
        lowest, highest = self.position_bounds
        return bool(np.all((positions > lowest - _ROUNDING) & (positions < highest + _ROUNDING)))


def _block_diagonal(weights: Array, block: Array) -> Array:
    return np.asarray(weights[0] * block if len(weights) == 1 else np.kron(np.diag(weights), block))
