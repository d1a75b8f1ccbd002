"""The minimum-time move of a flexible crane, on which twist and pitch are coupled to the swing.

`structure.py` has the modes' equations. The load is a point, and the rope keeps its static stretch.
After the moving axis's three components, the state holds those of these coordinates that the move
can excite, and then their rates:

    a, b    the radial and tangential part of the rope's unit vector, in the twisted jib's frame
    phi     the twist
    delta   the pitch beyond its static value at the trolley's position

A move need not end at exact rest. It ends in a state from which the free vibration keeps the load
and the pivot within a given distance of their places of rest.
"""

import math
from typing import Any

import casadi
import numpy as np
from scipy.linalg import expm

from benchmarks.peers.move import Move
from benchmarks.peers.shooting import INTERVALS, ShootingModel
from benchmarks.peers.structure import Structure
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array

# The free vibration is bounded for this many periods of its slowest mode, so that beats peak.
_FREE_PERIODS = 6
# It is sampled this often in a period of its quickest mode, which misses a peak by at most 2%.
_SAMPLES_PER_PERIOD = 16
# A typical twist or pitch in rad, by which they are scaled.
_TYPICAL_DEFLECTION = 0.01


class FlexibleShootingModel(ShootingModel):
    """One move's dynamics, bounds and end constraints on a flexible crane.

    Args:
        move: The move, which starts in static equilibrium.
        structure: The crane's modes and its load.
        residual: How far in m load and pivot may move from their places of rest after the move.
    """

    # With this many states, scalar expressions would take longer to build than to solve.
    symbols = casadi.MX

    def __init__(self, move: Move, structure: Structure, residual: float) -> None:
        self._structure, self._residual = structure, residual
        slews = move.axis == SLEW
        excited = {
            "a": True,
            "b": slews,
            "phi": slews and structure.twist,
            "delta": structure.pitch,
        }
        self._names = [name for name, present in excited.items() if present]
        super().__init__(move)

    def state_bounds(self) -> tuple[Array, Array]:
        """Give the bounds of the scaled state at each node. Only the axis must end at rest."""
        upper = np.full((INTERVALS + 1, self.size), np.inf)
        upper[:, 1 : 4 + ("b" in self._names)] = 1.0
        lower = -upper
        lower[:, 1] = 0.0  # The axis never reverses.
        for bound in (lower, upper):
            bound[0] = 0.0
            bound[-1, :3] = 1.0, 0.0, 0.0
        return lower, upper

    def end_constraints(self, state: Any) -> Any:
        """Give |C exp(A t) x|^2 / residual^2 - 1 for load and pivot, at many times t after the end.

        x is the state without the axis, x' = A x its dynamics linearised about the place of rest,
        and C x the displacement from there.
        """
        dynamics, outputs = self._linearised(abs(self._move.distance))
        frequencies = np.abs(np.linalg.eigvals(dynamics))
        step = 2 * math.pi / frequencies.max() / _SAMPLES_PER_PERIOD
        times = np.arange(0, _FREE_PERIODS * 2 * math.pi / frequencies.min(), step)
        rows = np.vstack([outputs @ expm(dynamics * time) for time in times])
        displacements = (rows * self._scale[3:] / self._residual) @ state[3:]
        return casadi.sum1(casadi.reshape(displacements, 3, -1) ** 2).T - 1

    def _linearised(self, travel: float) -> tuple[Array, Array]:
        """Give A, and C for the load's and the pivot's position, with the axis at rest there."""
        free = casadi.SX.sym("free", self.size - 3)
        state = casadi.vertcat(travel, 0, 0, free)
        jacobians = [
            casadi.jacobian(each, free)
            for each in (self._state_rate(state, 0.0)[3:], self._positions(state))
        ]
        dynamics, outputs = casadi.Function("linearised", [free], jacobians)(0.0)
        return dynamics.full(), outputs.full()

    def _shortest_period(self) -> float:
        """Give the period in s of the quickest mode, at either end of the move."""
        ends = (self._linearised(travel)[0] for travel in (0.0, abs(self._move.distance)))
        return float(2 * math.pi / max(np.abs(np.linalg.eigvals(each)).max() for each in ends))

    def _state_scale(self) -> Array:
        """Give the limit, or the typical size, of each component of the state."""
        move = self._move
        swing, limits = move.crane.swing, move.limits
        limited = {"a": math.sin(swing.max_radial), "b": math.sin(swing.max_tangential)}
        sizes = np.array([limited.get(name, _TYPICAL_DEFLECTION) for name in self._names])
        frequency = math.sqrt(move.crane.gravity / move.start[HOIST])
        travel = [abs(move.distance), limits.max_speed, limits.max_acceleration]
        return np.concatenate([travel, sizes, sizes * frequency])

    def _unpacked(self, state: Any) -> tuple[list[Any], list[Any], list[Any]]:
        """Give each joint with its two derivatives, then (a, b, phi, delta), then their rates."""
        move, count = self._move, len(self._names)
        joints = [casadi.vertcat(position, 0, 0) for position in move.start]
        joints[move.axis] = joints[move.axis] + np.sign(move.distance) * state[:3]
        values, rates = (
            [
                state[first + self._names.index(name)] if name in self._names else 0.0
                for name in ("a", "b", "phi", "delta")
            ]
            for first in (3, 3 + count)
        )
        return joints, values, rates

    def _positions(self, state: Any) -> Any:
        """Give the load's and the pivot's position in m, in the frame of the slew drive."""
        structure = self._structure
        joints, (a, b, phi, delta), _ = self._unpacked(state)
        trolley, length = joints[TROLLEY][0], joints[HOIST][0] * structure.static_stretch
        psi = structure.static_pitch(trolley) + delta
        pivot = casadi.vertcat(trolley + structure.pivot_depth * psi, 0, -trolley * psi)
        cos, sin = casadi.cos(phi), casadi.sin(phi)
        twist = casadi.blockcat([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        return casadi.vertcat(twist @ (pivot + length * _rope_direction(a, b)), twist @ pivot)

    def _state_rate(self, state: Any, jerk: Any) -> Any:
        """Give the state's time derivative.

        The tension is the one that keeps the rope's direction n a unit vector, n . n'' = -|n'|^2.
        Every acceleration is affine in it, so one Newton step from the weight finds it exactly.
        """
        _, (a, b, _, _), (a_rate, b_rate, _, _) = self._unpacked(state)
        direction, direction_rate = _rope_direction(a, b), _rope_rate(a, b, a_rate, b_rate)
        tension, weight = casadi.SX.sym("tension"), self._structure.weight
        bend, phi, delta = self._accelerations(state, tension)
        gap = casadi.dot(direction, bend) + casadi.sumsqr(direction_rate)
        solved = casadi.substitute(tension - gap / casadi.jacobian(gap, tension), tension, weight)
        by_name = {"a": bend[0], "b": bend[1], "phi": phi, "delta": delta}
        accelerations = casadi.vertcat(*(by_name[name] for name in self._names))
        return casadi.vertcat(
            state[1:3],
            jerk,
            state[3 + len(self._names) :],
            casadi.substitute(accelerations, tension, solved),
        )

    def _accelerations(self, state: Any, tension: Any) -> tuple[Any, Any, Any]:
        """Give n'', phi'' and delta'' under a rope's `tension` T in N.

        The load is at p = P + L n, with P the pivot. In the twisted jib's frame, which turns at W,

            p'' + 2 W x p' + W' x p + W x (W x p) = g - T n / m.
        """
        structure, depth = self._structure, self._structure.pivot_depth
        (theta, r, hoist), (a, b, phi, delta), rates = self._unpacked(state)
        a_rate, b_rate, phi_rate, delta_rate = rates
        n, n_rate = _rope_direction(a, b), _rope_rate(a, b, a_rate, b_rate)
        pull, length, static = tension * n, hoist * structure.static_stretch, structure.static_pitch

        psi, psi_rate = static(r[0]) + delta, static(r[1]) + delta_rate
        radius, psi_acceleration, phi_acceleration = r[0] + depth * psi, 0.0, 0.0
        if structure.pitch:
            moment = depth * pull[0] - r[0] * pull[2]
            psi_acceleration = structure.pitch.acceleration(psi, psi_rate, moment)
        if structure.twist:
            moment = radius * pull[1]
            phi_acceleration = structure.twist.acceleration(phi, phi_rate, moment) - theta[2]

        # The pivot's height does not enter, since the frame turns about the vertical.
        position = casadi.vertcat(radius, 0, 0) + length[0] * n
        velocity = (
            casadi.vertcat(r[1] + depth * psi_rate, 0, 0) + length[1] * n + length[0] * n_rate
        )
        pivot_acceleration = casadi.vertcat(
            r[2] + depth * psi_acceleration,
            0,
            -(r[2] * psi + 2 * r[1] * psi_rate + r[0] * psi_acceleration),
        )
        spin = casadi.vertcat(0, 0, theta[1] + phi_rate)
        spin_rate = casadi.vertcat(0, 0, theta[2] + phi_acceleration)
        acceleration = (
            casadi.vertcat(0, 0, -structure.crane.gravity)
            - pull / structure.mass
            - 2 * casadi.cross(spin, velocity)
            - casadi.cross(spin_rate, position)
            - casadi.cross(spin, casadi.cross(spin, position))
        )
        relative = acceleration - pivot_acceleration - length[2] * n - 2 * length[1] * n_rate
        return relative / length[0], phi_acceleration, psi_acceleration - static(r[2])


def _rope_direction(a: Any, b: Any) -> Any:
    """Give the unit vector from the pivot to the load."""
    return casadi.vertcat(a, b, -casadi.sqrt(1 - a**2 - b**2))


def _rope_rate(a: Any, b: Any, a_rate: Any, b_rate: Any) -> Any:
    """Give the time derivative of `_rope_direction`."""
    return casadi.vertcat(a_rate, b_rate, (a * a_rate + b * b_rate) / casadi.sqrt(1 - a**2 - b**2))
