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
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS, SLEW

# The signals are compared at this step in s. Their speeds are means over so many steps.
_STEP, _SPEED_STEPS = 0.1, 5
# An axis follows the plan while it is within the distance of so many s at its highest speed in the
# plan, this share of its travel, and so many m at the hook.
_FOLLOWING_TIME, _FOLLOWING_SHARE, _FOLLOWING_DISTANCE = 2.0, 0.03, 0.1
# The lift is in the log if the axes follow the first share of its motion, or with another zero the
# second.
_LEAST_FOLLOWED, _FOLLOWED_WITH_OTHER_ZERO = 0.2, 0.9
# A move has set off at this share of the plan's highest speed.
_SETTING_OFF = 0.1
# This share of the plan's squared speeds is added to each norm, so that a brief overlap scores low.
_LEAST_ENERGY = 0.001
# So many of the best matches are looked at. Those within this share of the best are as good.
_CANDIDATES, _AS_GOOD = 200, 0.1
# In m at the hook. A joint that starts further from the plan has another zero.
_OTHER_ZERO = 0.1


@dataclass(frozen=True)
class Match:
    """Where a plan lies in a log.

    Attributes:
        start: The plan's time 0, in s on the log's clock, to about a tenth of a second.
        scalings: From each logged joint to the plan's, as a sign and an offset.
        other_zeros: The axes whose offset is more than whole turns.
        left_at: The plan's time in s by which the axes have left it, or None if they do not.
        followed: The share of the plan's motion that the log shows them to follow.
        merit: That share, reduced by how far they are from it meanwhile.
        repeats: The starts of other runs that match as well.
    """

    start: float
    scalings: tuple[JointScaling, ...]
    other_zeros: tuple[int, ...]
    left_at: float | None
    followed: float
    merit: float
    repeats: tuple[float, ...] = ()

    def converted(self, log: Log) -> Log:
        """Give the log with its joints and their commands counted as the plan counts them."""
        signals = dict(log.signals)
        for axis, scaling in enumerate(self.scalings):
            for name in {AXES[axis], COMMANDS[axis]} & signals.keys():
                time, value = signals[name]
                signals[name] = Signal(time, scaling.to_coordinate(value))
        return replace(log, signals=signals)


def find_lift(log: Log, planned: Trajectory, crane: Crane) -> Match:
    """Find the axes' `planned` motion in a log, or raise InputError."""
    search = _Search(log, planned, crane)
    matches = [each for each in map(search.match_at, search.candidates()) if each]
    if not matches:
        raise _not_found(log, planned)
    # Several candidates may be one run. The best of them stands for it.
    runs: list[Match] = []
    for match in sorted(matches, key=lambda each: -each.merit):
        if all(abs(match.start - each.start) > planned.duration / 2 for each in runs):
            runs.append(match)
    good = [each for each in runs if each.merit >= (1 - _AS_GOOD) * runs[0].merit]
    fewest = min(len(each.other_zeros) for each in good)
    first, *others = sorted(
        (m for m in good if len(m.other_zeros) == fewest), key=lambda m: m.start
    )
    return replace(first, repeats=tuple(each.start for each in others))


class _Search:
    """The log and the plan on even steps, with shape (steps, 3). The log is padded with rest."""

    def __init__(self, log: Log, planned: Trajectory, crane: Crane) -> None:
        self._time = np.arange(0.0, planned.duration + _STEP * _SPEED_STEPS + _STEP, _STEP)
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
        self._speeds = [
            np.pad(each[_SPEED_STEPS:] - each[:-_SPEED_STEPS], ((_SPEED_STEPS, 0), (0, 0)))
            * self.levers
            for each in (self.logged, self.wanted)
        ]
        travel = np.linalg.norm(np.diff(self.wanted, axis=0) * self.levers, axis=1)
        self._progress = np.append(0.0, travel.cumsum()) / (travel.sum() + 1e-300)

    def candidates(self) -> list[int]:
        """Give the steps of the padded log at which the plan may start.

        They are the peaks of the speeds' normalised cross-correlation, for either sign of each
        joint. A lift that was stopped early correlates badly, so each start of a move is one too.
        """
        from scipy.signal import correlate, find_peaks

        logged, wanted = self._speeds
        likeness = sum(
            np.abs(correlate(*pair, "valid")) for pair in zip(logged.T, wanted.T, strict=True)
        )
        of_log, of_plan = (np.sum(each**2, axis=1) for each in self._speeds)
        in_log = np.zeros(len(logged))
        in_log[len(wanted) + _SPEED_STEPS - 1 : -len(wanted)] = 1.0
        # Each is summed only where the plan and the log overlap.
        energies = (
            correlate(of_log, np.ones(len(wanted)), "valid"),
            correlate(in_log, of_plan, "valid"),
        )
        score = likeness / np.sqrt(np.prod(np.add(energies, _LEAST_ENERGY * of_plan.sum()), axis=0))
        peaks = find_peaks(score, distance=max(len(wanted) // 20, 1))[0]
        is_moving = [each > _SETTING_OFF**2 * of_plan.max() for each in (of_log, of_plan)]
        starts = np.flatnonzero(is_moving[0][1:] & ~is_moving[0][:-1]) + 1 - is_moving[1].argmax()
        starts = starts[(starts >= 0) & (starts < len(score))]
        return [
            int(s) for each in (peaks, starts) for s in each[np.argsort(-score[each])[:_CANDIDATES]]
        ]

    def match_at(self, shift: int) -> Match | None:
        """Set the plan beside the log from a step on. Give None if the axes do not follow it."""
        products = np.sum(
            self._speeds[0][shift : shift + len(self.wanted)] * self._speeds[1], axis=0
        )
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
        errors = (np.abs(signs * logged + offsets - self.wanted) / self._allowed).max(axis=1)
        end = max(int(self._time.searchsorted(self._log.duration - start, "right")), first + 1)
        lost = np.flatnonzero(errors[first:end] > 1)
        last = max(first + lost[0] - 1, first) if len(lost) else end - 1
        followed = float(self._progress[last] - self._progress[first])
        # The start of any move resembles a log at rest, or another move with another zero.
        if has_other_zero.any():
            is_followed = followed >= _FOLLOWED_WITH_OTHER_ZERO and not len(lost)
        else:
            is_followed = followed >= _LEAST_FOLLOWED and (moves.any() or not len(lost))
        if not is_followed:
            return None
        return Match(
            start,
            tuple(map(JointScaling, signs.tolist(), offsets.tolist())),
            tuple(np.flatnonzero(has_other_zero).tolist()),
            float(self._time[last]) if len(lost) else None,
            followed,
            merit=followed * (1 - float(np.median(errors[first : last + 1]))) ** 2,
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
