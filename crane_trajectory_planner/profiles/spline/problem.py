"""The optimal control problem behind every lift, stop, change and swinging start.

    minimise    the duration T, or for a given T the effort E = integral of |q'' / a_max|^2 dt
    subject to  the pendulum's equations of motion, from the state `start`,
                q(T) = goal, if there is one, and q'(T) = q''(T) = q'''(T) = 0,
                ratio <= 1 for each of the `constraints`.

It is solved by single shooting: the speed of each coordinate is a B-spline, whose control points u
are the variables, together with T. The positions and the swing follow by integration.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array
from crane_trajectory_planner.profiles.spline.basis import END_POINTS
from crane_trajectory_planner.profiles.spline.constraints.constraint import (
    Constraint,
    LinearisedConstraints,
)
from crane_trajectory_planner.profiles.spline.iterate import Iterate
from crane_trajectory_planner.profiles.spline.sensitivity.prediction import Prediction
from crane_trajectory_planner.profiles.spline.start import InitialConditions
from crane_trajectory_planner.profiles.spline.transcription import Transcription


@dataclass(frozen=True, eq=False)
class MotionProblem:
    """A motion from any state to rest.

    Attributes:
        start: The joints, their derivatives and the swing at time 0.
        goal: The joints at which to rest, or None to rest anywhere, as a stop does.
        constraints: Every limit that the motion must keep.
        transcription: The splines that stand for the motion.
        subspaces: If given, a matrix K for each coordinate, with shape (points, fewer). Its control
            points are then u = K z, and a step changes only z. The columns are B-splines on some of
            the knots, in their order. The first guess must be of this form too.
    """

    start: CraneState
    goal: Array | None
    constraints: Sequence[Constraint]
    transcription: Transcription
    subspaces: Sequence[Array] = ()

    @cached_property
    def initial_conditions(self) -> InitialConditions:
        """What `start` fixes of the splines and of the pendulum."""
        return InitialConditions(self.start, self.transcription)

    @cached_property
    def is_quadratic(self) -> bool:
        """Whether one quadratic program gives the least effort for a duration, as for a hoist."""
        return all(constraint.is_linear for constraint in self.constraints)

    def linearise(self, iterate: Iterate) -> list[LinearisedConstraints]:
        """Predict an iterate's motion, and linearise every constraint about it."""
        prediction = Prediction(
            self.transcription, self.initial_conditions, iterate, self.goal is None
        )
        return [each for limit in self.constraints for each in limit.linearise(prediction)]

    def stretched(self, iterate: Iterate, duration: float) -> Iterate:
        """Change the duration. This keeps the distances, or for a stop the speeds."""
        points, start = iterate.control_points, self.initial_conditions
        if not start.is_moving:
            return replace(iterate, duration=duration)
        if self.goal is not None:
            return self._ending_later(iterate, duration)
        points = points * (duration / iterate.duration)
        points[:, :END_POINTS] = start.control_points(duration)
        return Iterate(points, duration, iterate.handovers)

    def _ending_later(self, iterate: Iterate, duration: float) -> Iterate:
        """Prolong a motion, but not its beginning, which the start's momentum dictates.

        What happened at the share s of the duration T then happens at T s + (T' - T) s^2. Fitting
        the splines to that misses the distances a little, so the speeds share the difference.
        """
        basis, gain = self.transcription.basis, duration / iterate.duration - 1
        now = basis.greville_abscissae
        rates = np.sqrt(1 + 4 * gain * (1 + gain) * now)
        speeds = basis.evaluate(iterate.control_points, 2 * (1 + gain) * now / (1 + rates))[1]
        fitted = np.linalg.solve(basis.functions(now)[1], speeds * (1 + gain) / rates[:, None])
        # A control point at zero stays there, or rounding would make a reversal of it.
        points = self.guess(
            np.where(iterate.control_points, fitted.T, 0.0), duration
        ).control_points
        missed, inner = (iterate.control_points - points) @ basis.integrals, np.abs(points)
        inner[:, :END_POINTS] = 0.0
        points += inner * (missed / (inner @ basis.integrals + 1e-300))[:, None]
        handovers = iterate.handovers * (1 + gain * iterate.handovers) / (1 + gain)
        return Iterate(np.ascontiguousarray(points), duration, handovers)

    def guess(self, points: Array, duration: float) -> Iterate:
        """Make the first control points continue the start, and the last ones come to rest."""
        points[:, :END_POINTS] = self.initial_conditions.control_points(duration)
        points[:, -END_POINTS:] = 0.0
        return Iterate(points, duration)

    def trajectory(self, iterate: Iterate) -> Trajectory:
        """Sample an iterate's motion. It ends exactly on any goal."""
        basis, parameterisation = self.transcription.basis, self.transcription.parameterisation
        duration, first = iterate.duration, self.initial_conditions.coordinates

        def motion(time: Array) -> Array:
            derivatives = basis.evaluate(iterate.control_points, time / duration)
            derivatives[0] += first
            return parameterisation.motion(derivatives, duration)

        end = self.goal
        if end is None:
            last = first + iterate.control_points @ basis.integrals
            end = parameterisation.joints(last[None])[0]
        return Trajectory.sampled(motion, basis.breaks * duration, end)
