"""Finds a planned lift in a log, by the cross-correlation of the axes' speeds."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from crane_trajectory_planner.errors import OptionError, format_quantity
from crane_trajectory_planner.kinematics import kinematics_of
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.log import COMMANDS, Log, Signal
from crane_trajectory_planner.model.scaling import JointScaling
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS, SLEW, Array

# The signals are compared at this step in s. Their speeds are means over so many steps.
_STEP, _SPEED_STEPS = 0.1, 5
# An axis follows the plan while it is within the distance of so many s at its highest speed in the
# plan, this share of its travel, and so many m at the hook.
_FOLLOWING_TIME, _FOLLOWING_SHARE, _FOLLOWING_DISTANCE = 2.0, 0.03, 0.1
# The lift is in the log if the axes follow this share of its motion, or with another zero, most.
_LEAST_FOLLOWED, _MOST = 0.2, 0.9
# So many of the best matches are looked at. Those within this share of the best are as good.
_CANDIDATES, _AS_GOOD = 50, 0.05
# In m at the hook. A joint that starts further from the plan has another zero.
_OTHER_ZERO = 0.1


@dataclass(frozen=True)
class Match:
    """Where a plan lies in a log.

    Attributes:
        start: The plan's time 0, in s on the log's clock, to about a tenth of a second.
        scalings: From each logged joint to the plan's, as a sign and an offset.
        other_zeros: The axes whose offset is more than whole turns.
        followed_until: The plan's time in s up to which the axes follow it, and the log goes on.
        followed: The share of the plan's motion up to then.
        repeats: The starts of other runs that match as well.
    """

    start: float
    scalings: tuple[JointScaling, ...]
    other_zeros: tuple[int, ...]
    followed_until: float
    followed: float
    repeats: tuple[float, ...] = ()

    def in_plan_s_terms(self, log: Log) -> Log:
        """Give the log with its joints and their commands counted as the plan counts them."""
        signals = dict(log.signals)
        for axis, scaling in enumerate(self.scalings):
            for name in {AXES[axis], COMMANDS[axis]} & signals.keys():
                time, value = signals[name]
                signals[name] = Signal(time, scaling.to_coordinate(value))
        return replace(log, signals=signals)


def find_lift(log: Log, planned: Trajectory, crane: Crane) -> Match:
    """Find the axes' `planned` motion in a log, or raise InputError."""
    from scipy.signal import correlate, find_peaks

    search = _Search(log, planned, crane)
    logged, wanted = (
        np.pad(each[_SPEED_STEPS:] - each[:-_SPEED_STEPS], ((_SPEED_STEPS, 0), (0, 0)))
        * search.levers
        for each in (search.logged, search.wanted)
    )
    # By (shift, axis), for either sign of each joint. Shift 0 starts the plan with the padding.
    products = np.transpose(
        [correlate(*pair, "valid") for pair in zip(logged.T, wanted.T, strict=True)]
    )
    energy = correlate((logged**2).sum(axis=1), np.ones(len(wanted)), "valid")
    likeness = np.abs(products).sum(axis=1)
    score = likeness / np.sqrt(np.maximum(energy, 0.0) + 0.01 * (wanted**2).sum() + 1e-300)
    peaks = find_peaks(score, distance=max(len(wanted) // 4, 1))[0]
    best = peaks[np.argsort(-score[peaks])[:_CANDIDATES]]
    matches = {
        shift: match
        for shift in best.tolist()
        if (match := search.match_at(shift, products[shift])).followed >= _LEAST_FOLLOWED
    }
    if not matches:
        raise _not_found(log, planned)

    def merit(shift: int) -> tuple[float, int]:
        match = matches[shift]
        return match.followed * score[shift], -len(match.other_zeros)

    most = max(map(merit, matches))[0]
    good = [shift for shift in sorted(matches) if merit(shift)[0] >= (1 - _AS_GOOD) * most]
    first, *others = (s for s in good if merit(s)[1] == max(merit(each)[1] for each in good))
    return replace(matches[first], repeats=tuple(matches[shift].start for shift in others))


class _Search:
    """The log and the plan on even steps, with shape (steps, 3). The log is padded with rest."""

    def __init__(self, log: Log, planned: Trajectory, crane: Crane) -> None:
        self._time = np.arange(0.0, planned.duration + _STEP, _STEP)
        self._padding, self._log = self._time[-1], log
        time = np.arange(-self._padding, log.duration + self._padding + _STEP, _STEP)
        self.logged = np.transpose([np.interp(time, *joint) for joint in log.joints])
        self.wanted = planned(self._time)
        #: The most metres that the hook moves for one unit of each joint.
        self.levers = kinematics_of(crane).levers(self.wanted).max(axis=0)
        self._allowed = (
            _FOLLOWING_TIME * np.abs(planned.velocity).max(axis=0)
            + _FOLLOWING_SHARE * np.ptp(self.wanted, axis=0)
            + _FOLLOWING_DISTANCE / self.levers
        )
        travel = np.linalg.norm(np.diff(self.wanted, axis=0) * self.levers, axis=1)
        self._progress = np.append(0.0, travel.cumsum()) / (travel.sum() + 1e-300)

    def match_at(self, shift: int, products: Array) -> Match:
        """Set the plan beside the log from a step on. `products` are the speeds' correlations."""
        logged, start = self.logged[shift : shift + len(self.wanted)], shift * _STEP - self._padding
        # The plan's first step that is in the log.
        first = min(max(math.ceil(-start / _STEP - 1e-6), 0), len(logged) - 1)
        moves = np.ptp(logged, axis=0) * self.levers > _FOLLOWING_DISTANCE
        signs = np.where(moves & (products < 0), -1.0, 1.0)
        offsets = self.wanted[first] - signs * logged[first]
        turns = np.zeros(len(AXES))
        turns[SLEW] = math.tau * round(offsets[SLEW] / math.tau)
        # In a log that starts in motion, a part of the offset is only the error of this alignment.
        usual = _OTHER_ZERO / self.levers + self._allowed * (self._progress[first] > 0.01)
        has_other_zero = (signs < 0) | (np.abs(offsets - turns) > usual)
        offsets = np.where(has_other_zero, offsets, turns)
        lost = (np.abs(signs * logged + offsets - self.wanted) > self._allowed).any(axis=1)
        lost[:first], lost[self._time > self._log.duration - start] = False, True
        last = max(int(lost.argmax()) - 1, 0) if lost.any() else len(lost) - 1
        followed = float(self._progress[last] - self._progress[first])
        # The start of any move resembles a log at rest, or another move with another zero.
        has_left = self._time[last] + 2 * _STEP < min(self._time[-1], self._log.duration - start)
        is_chance = (has_other_zero.any() and (has_left or followed < _MOST)) or (
            lost.any() and not moves.any()
        )
        return Match(
            start,
            tuple(map(JointScaling, signs.tolist(), offsets.tolist())),
            tuple(np.flatnonzero(has_other_zero).tolist()),
            float(self._time[last]),
            0.0 if is_chance else followed,
        )


def _not_found(log: Log, planned: Trajectory) -> OptionError:
    travels = ", ".join(
        f"{name} {format_quantity(float(np.ptp(joint.value)), unit, 3)} "
        f"({format_quantity(float(np.ptp(wanted)), unit, 3)} in the plan)"
        for name, unit, joint, wanted in zip(
            AXES, AXIS_UNITS, log.joints, planned.position.T, strict=True
        )
    )
    return OptionError(
        f"the plan's lift is not in {log.source}, where the axes travel by: {travels}; if it is "
        "the right log, check its units, or give scales and offsets, such as hoist_scale"
    )
