"""Two solvers in CasADi for the shooting problem: IPOPT, which is the baseline, and Fatrop.

Each nonlinear program is built in advance, so that `solve` alone is timed.
"""

from typing import Any

import casadi
import numpy as np

from benchmarks.peers.move import Move
from benchmarks.peers.shooting import INTERVALS, ShootingModel
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import Array

_TOLERANCE = 1e-6
_IPOPT_OPTIONS: dict[str, Any] = {
    "print_time": False,
    "ipopt": {"print_level": 0, "sb": "yes", "tol": _TOLERANCE},
}
_FATROP_OPTIONS: dict[str, Any] = {
    "print_time": False,
    "structure_detection": "auto",
    "fatrop": {"print_level": 0, "tol": _TOLERANCE},
}


class IpoptProblem:
    """The variables are the duration, then every jerk, then every state."""

    def __init__(self, move: Move, model: ShootingModel | None = None) -> None:
        """State the move on the `model` of it, which is the rigid crane's unless one is given."""
        self._model = model = model or ShootingModel(move)
        duration = model.symbols.sym("duration")
        jerk = model.symbols.sym("jerk", 1, INTERVALS)
        states = model.symbols.sym("states", model.size, INTERVALS + 1)
        reached = model.interval().map(INTERVALS)(states[:, :-1], jerk, duration)
        gaps, at_end = casadi.vec(reached - states[:, 1:]), model.end_constraints(states[:, -1])
        problem = {
            "x": casadi.vertcat(duration, jerk.T, casadi.vec(states)),
            "f": duration,
            "g": casadi.vertcat(gaps, at_end),
        }
        self._solver = casadi.nlpsol("least_time", "ipopt", problem, _IPOPT_OPTIONS)

        lower, upper = model.state_bounds()
        self._arguments = {
            "x0": np.r_[1.0, np.zeros(INTERVALS), model.state_guess().ravel()],
            "lbx": np.r_[0.0, -np.ones(INTERVALS), lower.ravel()],
            "ubx": np.r_[np.inf, np.ones(INTERVALS), upper.ravel()],
            "lbg": np.r_[np.zeros(gaps.numel()), np.full(at_end.numel(), -np.inf)],
            "ubg": 0.0,
        }

    def solve(self) -> Array:
        """Run IPOPT from the initial guess, and raise RuntimeError unless it converges."""
        return _solution("IPOPT", self._solver, self._arguments)

    def trajectory(self) -> Trajectory:
        """Solve, and give the motion with a sample at each node."""
        solution = self.solve()
        states = solution[1 + INTERVALS :].reshape(INTERVALS + 1, -1)
        return self._model.trajectory(solution[0], states)


class FatropProblem:
    """The variables go stage by stage, as Fatrop's Riccati recursion needs: x_0, u_0, ..., x_N.

    A stage may depend only on the one before, so the duration T is a state, with T_k+1 = T_k.
    """

    def __init__(self, move: Move) -> None:
        self._model = model = ShootingModel(move)
        jerk = casadi.SX.sym("jerk", 1, INTERVALS)
        durations = casadi.SX.sym("duration", 1, INTERVALS + 1)
        states = casadi.SX.sym("states", model.size, INTERVALS + 1)
        reached = model.interval().map(INTERVALS)(states[:, :-1], jerk, durations[:, :-1])
        nodes = casadi.vertcat(states, durations)
        gaps = casadi.vec(nodes[:, 1:] - casadi.vertcat(reached, durations[:, :-1]))
        problem = {
            "x": casadi.vertcat(casadi.vec(casadi.vertcat(nodes[:, :-1], jerk)), nodes[:, -1]),
            "f": durations[0],
            "g": gaps,
        }
        options = {**_FATROP_OPTIONS, "equality": [True] * gaps.numel()}
        self._solver = casadi.nlpsol("least_time", "fatrop", problem, options)

        lower, upper = model.state_bounds()
        self._arguments = {
            "x0": _by_stage(model.state_guess(), duration=1.0, jerk=0.0),
            "lbx": _by_stage(lower, duration=0.0, jerk=-1.0),
            "ubx": _by_stage(upper, duration=np.inf, jerk=1.0),
            "lbg": 0.0,
            "ubg": 0.0,
        }

    def solve(self) -> Array:
        """Run Fatrop from the initial guess, and raise RuntimeError unless it converges."""
        return _solution("Fatrop", self._solver, self._arguments)

    def trajectory(self) -> Trajectory:
        """Solve, and give the motion with a sample at each node."""
        stages = np.append(self.solve(), np.nan).reshape(INTERVALS + 1, -1)
        return self._model.trajectory(stages[0, -2], stages[:, :-2])


def _by_stage(states: Array, duration: float, jerk: float) -> Array:
    """Lay values out in Fatrop's order. The last node has no jerk."""
    return np.column_stack([states, np.tile([duration, jerk], (len(states), 1))]).ravel()[:-1]


def _solution(name: str, solver: Any, arguments: dict[str, Any]) -> Array:
    solution = solver(**arguments)["x"]
    statistics = solver.stats()
    if not statistics["success"]:
        raise RuntimeError(f"{name} ended with {statistics['return_status']}")
    return np.ravel(solution.full())
