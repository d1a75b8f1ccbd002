"""The minimum-time move by direct multiple shooting: the model that IPOPT and Fatrop share.

The input is the jerk, constant on each interval. The state is the distance covered, the speed and
the acceleration, then the swing angles that the move can excite, then their rates. The pendulum
is the full nonlinear one. Every variable is scaled by its limit, and the duration by its guess.
"""

import math
from typing import Any

import casadi
import numpy as np

from benchmarks.peers.move import Move
from benchmarks.peers.shaping import ZV, shaped
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array

#: The number of shooting intervals.
INTERVALS = 100

# How many swing angles a move of each axis excites: none, the radial one, or both.
_SWING_ANGLES = {HOIST: 0, TROLLEY: 1, SLEW: 2}
# The fewest Runge-Kutta steps in one period of the swing.
_STEPS_PER_PERIOD = 16


class ShootingModel:
    """One move's dynamics, bounds and initial guess on a rigid crane, in scaled variables."""

    #: CasADi's scalar expressions are the quickest to evaluate, and the slowest to build.
    symbols: Any = casadi.SX

    def __init__(self, move: Move) -> None:
        self._move = move
        self._scale = self._state_scale()
        self._guess = shaped(move, ZV)
        self._time_scale = self._guess.duration
        #: The number of components of the state.
        self.size = len(self._scale)

    def trajectory(self, duration: float, states: Array) -> Trajectory:
        """Give the motion with a sample at each node. `states` has a row for each node."""
        time = np.linspace(0.0, duration * self._time_scale, INTERVALS + 1)
        return self._move.trajectory(time, (states * self._scale)[:, :3])

    def interval(self) -> Any:
        """Integrate over one interval with Runge-Kutta steps that are short beside the period."""
        move = self._move
        first = casadi.SX.sym("state", len(self._scale))
        jerk, duration = casadi.SX.sym("jerk"), casadi.SX.sym("duration")
        periods = self._time_scale / self._shortest_period()
        steps = max(1, math.ceil(_STEPS_PER_PERIOD * periods / INTERVALS))
        step = duration * self._time_scale / (INTERVALS * steps)

        def rate(state: Any) -> Any:
            return self._state_rate(state * self._scale, jerk * move.max_jerk) / self._scale

        state = first
        for _ in range(steps):
            k1 = rate(state)
            k2 = rate(state + step / 2 * k1)
            k3 = rate(state + step / 2 * k2)
            k4 = rate(state + step * k3)
            state = state + step / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        return casadi.Function("interval", [first, jerk, duration], [state], {"cse": True})

    def state_bounds(self) -> tuple[Array, Array]:
        """Give the bounds of the scaled state at each node: the limits, and rest at both ends."""
        upper = np.full((INTERVALS + 1, len(self._scale)), np.inf)
        upper[:, 1 : 3 + _SWING_ANGLES[self._move.axis]] = 1.0
        lower = -upper
        lower[:, 1] = 0.0  # The axis never reverses.
        for bound in (lower, upper):
            bound[[0, -1]] = 0.0
            bound[-1, 0] = 1.0
        return lower, upper

    def end_constraints(self, state: Any) -> Any:
        """Give expressions of the last scaled state that must not be positive. Here, none."""
        return state[:0]

    def state_guess(self) -> Array:
        """Give the scaled state at each node of the ZV-shaped motion, with no swing."""
        move, guess = self._move, self._guess
        time = np.linspace(0.0, guess.duration, INTERVALS + 1)
        travel = [guess(time) - move.start, guess(time, 1), guess(time, 2)]
        states = np.zeros((INTERVALS + 1, len(self._scale)))
        states[:, :3] = np.sign(move.distance) * np.array(travel)[..., move.axis].T
        return states / self._scale

    def _shortest_period(self) -> float:
        """Give the period in s of the quickest mode that the move excites."""
        return self._move.swing_period or math.inf

    def _state_scale(self) -> Array:
        """Give the limit, or the typical size, of each component of the state."""
        move = self._move
        swing, limits = move.crane.swing, move.limits
        angles = np.array([swing.max_radial, swing.max_tangential])[: _SWING_ANGLES[move.axis]]
        frequency = math.sqrt(move.crane.gravity / move.start[HOIST])
        travel = [abs(move.distance), limits.max_speed, limits.max_acceleration]
        return np.concatenate([travel, angles, angles * frequency])

    def _state_rate(self, state: Any, jerk: Any) -> Any:
        """Give the state's time derivative. By symmetry, every move can be taken to run forwards.

        A trolley that accelerates by a swings the load by L alpha'' = -a cos(alpha) - g sin(alpha).
        """
        move = self._move
        _, speed, acceleration, *swing = casadi.vertsplit(state)
        rope, gravity = move.start[HOIST], move.crane.gravity
        swing_acceleration = []
        if move.axis == TROLLEY:
            restoring = acceleration * casadi.cos(swing[0]) + gravity * casadi.sin(swing[0])
            swing_acceleration = [-restoring / rope]
        elif move.axis == SLEW:
            swing_acceleration = _slewing_pendulum(
                swing, speed, acceleration, move.start[TROLLEY] / rope, gravity / rope
            )
        swing_rate = swing[len(swing) // 2 :]
        return casadi.vertcat(speed, acceleration, jerk, *swing_rate, *swing_acceleration)


def _slewing_pendulum(
    swing: list[Any], speed: Any, acceleration: Any, radius: float, gravity: float
) -> list[Any]:
    """Give alpha'' and beta'' in rad/s^2, for a fixed trolley and rope under a slewing jib.

    Args:
        swing: The radial angle alpha, the tangential angle beta, and their rates.
        speed: The slew's speed in rad/s.
        acceleration: The slew's acceleration in rad/s^2.
        radius: The trolley's radius divided by the rope's length.
        gravity: g divided by the rope's length, in 1/s^2.
    """
    alpha, beta, alpha_rate, beta_rate = swing
    sin_a, cos_a = casadi.sin(alpha), casadi.cos(alpha)
    sin_b, cos_b = casadi.sin(beta), casadi.cos(beta)
    radial = (
        acceleration * sin_b * cos_a
        + 2 * beta_rate * (alpha_rate * sin_b + speed * cos_b * cos_a)
        + speed**2 * cos_a * (cos_b * sin_a + radius)
        - gravity * sin_a
    ) / cos_b
    tangential = (
        -acceleration * (radius * cos_b + sin_a)
        + ((speed * cos_a) ** 2 - alpha_rate**2) * sin_b * cos_b
        - 2 * speed * alpha_rate * cos_b**2 * cos_a
        - (radius * speed**2 * sin_a + gravity * cos_a) * sin_b
    )
    return [radial, tangential]
