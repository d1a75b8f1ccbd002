"""Finds the parameters that explain the measured swing, and which of them the logs identify."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.identification.parameters import (
    BIASES,
    INERTIA,
    LENGTH_SCALE,
    MODES,
    OFFSET,
    SENSOR_DELAY,
    STIFFNESS,
    SwingModel,
    Values,
    frequency_key,
)
from crane_trajectory_planner.identification.swing_problem import (
    WIRINGS,
    Solution,
    SwingProblem,
    Wiring,
)
from crane_trajectory_planner.identification.uncertainty import uncertainties
from crane_trajectory_planner.identification.windows import Window, sensor_noise
from crane_trajectory_planner.model.identification import Estimate
from crane_trajectory_planner.model.values import HOIST, Array

#: A fit explains the swing badly if it leaves more than this share of it, beyond the noise.
WORST_SHARE = 0.25
# Below this share, a fit is good enough. A missing mode is found if it at least halves the share.
_NEGLIGIBLE_SHARE, _BY_A_MODE = 0.03, 0.5
# Above this share, the search may have missed the best minimum, and is tried in another order.
_RESTART_SHARE = 0.1
# In rad. Even exact readings count as this noisy.
_LEAST_NOISE = 2e-5
# Another value is ruled out if it costs this much more, in units of the noise's variance. Among
# some hundred values tried, chance gains about half of it.
_RULED_OUT = 40.0
# The search moves to a grid's value that gains this share of the margin `_RULED_OUT` + misfit.
_WORTH_MOVING = 0.25
# An uncertain parameter is fitted after all if it gains this share of the margin. The last two
# end in a warning, and so need more evidence.
_SHARES_TO_GAIN = {INERTIA: 0.25, OFFSET: 0.25, LENGTH_SCALE: 1.0, STIFFNESS: 1.0}
# The margin reaches about so many uncertainties from a minimum. Beyond lies another minimum.
_SAME_MINIMUM = 2.5
# The grids are searched at most so many times, on so many of the windows that excite each axis.
_ROUNDS, _WINDOWS_FOR_EACH_AXIS = 4, 2


@dataclass(frozen=True, eq=False)
class SwingFit:
    """What the logs say of a model.

    Attributes:
        problem: With the sensor's most likely wiring.
        solution: The best fit in which all that the logs do not identify is as stated.
        estimates: The parameters that they do identify, by name.
        contradicted: Whether they rule out some of what stays as stated, without giving a value.
    """

    problem: SwingProblem
    solution: Solution
    estimates: dict[str, Estimate]
    contradicted: bool = False

    @cached_property
    def unexplained(self) -> float:
        """The RMS of what the fit leaves beyond the noise, as a share of the measured swing's."""
        # The fitted bias is not used here, since a bad fit may have driven it anywhere.
        medians = median_biases(self.problem.windows)
        squares = sum(
            np.sum(WIRINGS[0].angles(each, medians) ** 2) for each in self.problem.windows
        )
        return math.sqrt(self.solution.misfit * self.problem.noise**2 / (squares + 1e-30))

    def rms_error(self, values: Values) -> float:
        """Give the readings' RMS error in rad, with these values in place of the fitted ones."""
        fits = self.problem.fits({**self.solution.values, **values})
        errors = np.concatenate([each.errors.ravel() for each in fits])
        return self.problem.noise * math.sqrt(np.mean(errors**2))

    @property
    def missing_modes(self) -> dict[str, Estimate]:
        """The frequency of each mode that the swing shows and the crane file lacks."""
        keys = {mode: frequency_key(mode) for mode in self.problem.model.tried_modes}
        return {mode: self.estimates[key] for mode, key in keys.items() if key in self.estimates}


def fit_swing(windows: Sequence[Window], rig: Rig, *, fits_coupling: bool) -> SwingFit:
    """Fit the rig to at least one window. If that leaves much, try the modes that it lacks."""
    ropes = np.concatenate([each.trajectory.position[:, HOIST] for each in windows])
    model = SwingModel(rig, float(ropes.mean()), float(ropes.min()), fits_coupling)
    problem = SwingProblem(model, windows, max(sensor_noise(windows), _LEAST_NOISE))
    fit, richer = _best_fit(problem), model.with_every_mode()
    if fit.unexplained > _NEGLIGIBLE_SHARE and richer.tried_modes:
        other = _best_fit(replace(problem, model=richer))
        if other.missing_modes and other.unexplained < _BY_A_MODE * fit.unexplained:
            return other
    return fit


def _best_fit(problem: SwingProblem) -> SwingFit:
    """Search the modes first. A wrong length can mislead that, so if need be start with it."""
    fit = _fit(problem, length_last=True)
    if fit.unexplained <= _RESTART_SHARE or not problem.model.modes:
        return fit
    return min(fit, _fit(problem, length_last=False), key=lambda each: each.unexplained)


def _fit(problem: SwingProblem, *, length_last: bool) -> SwingFit:
    """Fit every parameter for the uncertainties, and then only those that the logs identify."""
    parameters = problem.model.parameters
    searched = [name for name, each in parameters.items() if each.grid is not None]
    searched.sort(key=lambda name: (name == SENSOR_DELAY, length_last and name == OFFSET))
    sample = replace(problem, windows=_most_excited(problem.windows))
    wiring, start, plausible = _searched(sample, searched, WIRINGS)
    if wiring != WIRINGS[0]:
        # The right wiring may fit as well, with other values.
        right = _searched(sample, searched, WIRINGS[:1])
        wrong = replace(sample, wiring=wiring).solved(start, parameters)
        if sample.solved(right[1], parameters).cost <= wrong.cost + _RULED_OUT + wrong.misfit:
            wiring, start, plausible = right
    problem = replace(problem, wiring=wiring)
    full = problem.solved(start, parameters)
    estimates = {}
    for (name, each), linear in zip(
        parameters.items(), uncertainties(full.jacobian, full.misfit), strict=True
    ):
        value = full.values[name]
        furthest = float(np.abs(plausible.get(name, value) - value).max())
        spread = furthest if furthest > _SAME_MINIMUM * linear else float(linear)
        estimates[name] = Estimate(name, value, spread + each.accuracy, each.unit, each.stated)
    identified = _identified(estimates, problem.model)
    solution, margin = _restricted(problem, full, identified), _RULED_OUT + full.misfit
    # A figure that is uncertain is still better than a stated one that the swing rules out.
    for name, share in _SHARES_TO_GAIN.items():
        may_add = name in parameters and name not in identified and _has_its_mode(name, identified)
        if may_add and solution.cost > full.cost + share * margin:
            freer = _restricted(problem, full, [*identified, name])
            if freer.cost < solution.cost - share * margin:
                solution, identified = freer, [*identified, name]
    moved = {name: _moved(estimates[name], solution.values[name]) for name in identified}
    fit = SwingFit(problem, solution, moved)
    is_worse = solution.cost > full.cost + margin
    return replace(fit, contradicted=is_worse and fit.unexplained > _NEGLIGIBLE_SHARE)


def _restricted(problem: SwingProblem, full: Solution, free: list[str]) -> Solution:
    """Fit again, with all but the `free` parameters as stated."""
    parameters = problem.model.parameters
    stated = {name: each.stated for name, each in parameters.items() if name not in free}
    return problem.solved(full.values | stated, free)


def _identified(estimates: dict[str, Estimate], model: SwingModel) -> list[str]:
    """Name the parameters that are certain enough to be taken."""
    certain = [
        name
        for name, each in estimates.items()
        if each.uncertainty <= model.parameters[name].largest_uncertainty
    ]
    return [name for name in certain if _has_its_mode(name, certain)]


def _has_its_mode(name: str, identified: list[str]) -> bool:
    """Say no for the figure of a mode whose frequency is not identified."""
    return all(frequency_key(mode) in identified for mode in MODES if f".{mode}." in name)


def _moved(estimate: Estimate, value: float) -> Estimate:
    """Give an estimate another value, with an uncertainty that covers all that it did before."""
    return replace(
        estimate, value=value, uncertainty=estimate.uncertainty + abs(value - estimate.value)
    )


def _most_excited(windows: Sequence[Window]) -> list[Window]:
    ranks = np.argsort([-each.excitation for each in windows], axis=0, kind="stable")
    return [windows[index] for index in np.unique(ranks[:_WINDOWS_FOR_EACH_AXIS])]


def _searched(
    problem: SwingProblem, names: list[str], wirings: Sequence[Wiring]
) -> tuple[Wiring, dict[str, float], dict[str, Array]]:
    """Search the named grids in turn and refine, until no grid has a better value.

    Returns:
        The wiring, the values, and for each grid those of its values that are not ruled out.
    """
    parameters = problem.model.parameters
    values = {name: each.stated for name, each in parameters.items()} | median_biases(
        problem.windows
    )
    wiring, margin, plausible, jacobian = WIRINGS[0], _RULED_OUT, {}, None
    for _ in range(_ROUNDS):
        has_gained = jacobian is None
        for name in names:
            # A wrong length can make up for a wrong frequency, so the others may follow linearly.
            others: Array | None = (
                None if jacobian is None else jacobian[:, [n != name for n in parameters]]
            )
            tried = np.append(values[name], np.asarray(parameters[name].grid))
            costs = np.array(
                [problem.costs(values | {name: x}, wirings, others).min() for x in tried]
            )
            plausible[name] = tried[costs <= costs.min() + margin]
            if costs[0] > costs.min() + _WORTH_MOVING * margin:
                values[name], has_gained = float(tried[costs.argmin()]), True
        costs = problem.costs(values, wirings)
        # A channel that the lifts do not excite fits with either sign, and counts as right.
        simplest = wirings[int(np.argmax(costs <= costs.min() + margin))]
        if not has_gained and simplest == wiring:
            break
        wiring = simplest
        solution = replace(problem, wiring=wiring).solved(values, parameters)
        values, margin, jacobian = solution.values, _RULED_OUT + solution.misfit, solution.jacobian
    return wiring, values, plausible


def median_biases(windows: Sequence[Window]) -> dict[str, float]:
    """Guess the sensor's bias, since a load swings about the vertical."""
    medians = {}
    for side, name in enumerate(BIASES):
        rows = [each.readings[each.sides.index(side)] for each in windows if side in each.sides]
        medians[name] = float(np.median(np.concatenate(rows))) if rows else 0.0
    return medians
