"""Assemble a verification: which checks run on which replay, and in which order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.model.plan import (
    FREQUENCY_TOLERANCE,
    ROPE_TOLERANCE,
    STILLNESS,
    SWING_LIMITS,
    Check,
    Verification,
    WindLimit,
)
from crane_trajectory_planner.verification.checks.axes import axis_checks, range_checks
from crane_trajectory_planner.verification.checks.clearance import (
    CHANGED_REPORT_RANGE,
    NOMINAL_REPORT_RANGE,
    REPEATED_REPORT_RANGE,
    MastClearance,
    ObstacleClearance,
    report_distance,
)
from crane_trajectory_planner.verification.checks.corridor import Corridor
from crane_trajectory_planner.verification.checks.deflection import Deflection
from crane_trajectory_planner.verification.checks.ground import GroundClearance
from crane_trajectory_planner.verification.checks.jib import JibClearance
from crane_trajectory_planner.verification.checks.landing_speed import landing_speed_checks
from crane_trajectory_planner.verification.checks.load_chart import LoadCapacity
from crane_trajectory_planner.verification.checks.residual import (
    ensemble_residual_check,
    residual_checks,
)
from crane_trajectory_planner.verification.checks.route import route_checks
from crane_trajectory_planner.verification.checks.structure import structure_checks
from crane_trajectory_planner.verification.checks.swing import SwingAngles
from crane_trajectory_planner.verification.checks.tension import tension_check
from crane_trajectory_planner.verification.checks.wind import wind_checks
from crane_trajectory_planner.verification.dead_band import dead_band_of
from crane_trajectory_planner.verification.highest_wind import ChecksInWind, gust_in, highest_wind
from crane_trajectory_planner.verification.landing import landed_early
from crane_trajectory_planner.verification.load_check import LoadChecks, SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.replays import Replays, replays_of
from crane_trajectory_planner.verification.tolerances import SAME_TIME
from crane_trajectory_planner.verification.unchecked import unchecked

# What the name of a repeated check ends with.
_AT_REST = " once the axes rest"


class Judge:
    """Runs the checks of one motion. A stop reuses the `earlier` replays of its lift."""

    def __init__(self, motion: Motion, earlier: Replays | None = None) -> None:
        self._motion, self._replays = motion, replays_to_check(motion, earlier)
        self._nominal_load = SwingingLoad.of(
            self._replays.nominal,
            motion,
            motion.options.wind,
            report_distance(
                motion, CHANGED_REPORT_RANGE if motion.changes else NOMINAL_REPORT_RANGE
            ),
            is_repeat=False,
        )
        self._swing, self._capacity = SwingAngles(motion), LoadCapacity(motion)
        self._corridor = Corridor(motion)
        self._clearances = LoadChecks(
            GroundClearance(motion),
            JibClearance(motion),
            Deflection(motion),
            MastClearance(motion),
            ObstacleClearance(motion),
        )
        self._repeated = LoadChecks(self._swing, self._corridor, self._capacity, self._clearances)

    def verification(self, find_highest_wind: Callable[[], WindLimit]) -> Verification:
        """Run every check. The highest wind is costly, so its finder is called only on demand."""
        motion, nominal = self._motion, self._replays.nominal
        checks = [*self._motion_checks, *self._further_checks()]
        waived = [check for check in checks if self._is_waived(check)]
        samples = np.searchsorted(nominal.time, motion.command.time - SAME_TIME)
        rope = nominal.swing(steps=samples)
        dead_band = dead_band_of(motion, nominal, self._checks_with_dead_band)
        # A stop is not refused for its dead band, since going on or braking hard would be worse.
        if dead_band and motion.stopped_at is None:
            checks += dead_band.broken
        elif dead_band:
            waived += dead_band.broken
        flex = nominal.flex_rows()
        return Verification(
            checks=tuple(self._unwaived(checks)),
            unchecked=tuple(unchecked(motion, self._replays, waived, dead_band)),
            residual_swing=self._replays.residual,
            swing=rope.angles,
            swing_rate=rope.rates,
            load_position=self._nominal_load.hanging.load[samples, 0],
            _find_highest_wind=find_highest_wind if motion.can_lean else None,
            dead_band=dead_band,
            flex=None if flex is None else flex[samples],
        )

    def passes_motion_checks(self) -> bool:
        """Say whether axes, swing, route and load chart pass on the nominal rope.

        Every release has checked these, so a stored plan that fails one has been altered.
        """
        return all(check.passed for check in self._unwaived(self._motion_checks))

    def highest_wind(self) -> WindLimit:
        """Find the highest wind in which no check that depends on the wind fails."""

        def unwaived(group: ChecksInWind) -> ChecksInWind:
            return lambda wind: self._unwaived(group(wind))

        return highest_wind(map(unwaived, self._groups_in_wind()), self._motion.options)

    @cached_property
    def _motion_checks(self) -> list[Check]:
        motion, nominal = self._motion, self._replays.nominal
        return [
            *axis_checks(motion),
            *self._swing.run(self._nominal_load),
            *residual_checks(motion, nominal),
            *route_checks(motion, nominal, motion.options.wind),
            *self._capacity.run(self._nominal_load),
        ]

    def _further_checks(self) -> Iterator[Check]:
        motion, replays, wind = self._motion, self._replays, self._motion.options.wind
        yield tension_check(motion, self._nominal_load)
        yield from wind_checks(motion, replays.nominal, wind, motion.options.peak_wind)
        yield from self._clearances.run(self._nominal_load)
        yield from landing_speed_checks(motion, replays.nominal)
        yield from structure_checks(motion, replays.nominal)
        within = report_distance(motion, REPEATED_REPORT_RANGE)

        def load(replay: Replay) -> SwingingLoad:
            return SwingingLoad.of(replay, motion, wind, within)

        if replays.at_rest:
            yield from _renamed(self._repeated.run(load(replays.at_rest)), _AT_REST)
            yield from _ringing_jib_checks(motion, replays.at_rest)
        if replays.uncertain:
            peaks = replays.uncertain.peaks(lambda window: self._repeated.peaks(load(window)))
            yield from _renamed(self._repeated.checks(peaks), replays.uncertain.qualifier)
            yield ensemble_residual_check(motion, replays.uncertain)

    def _checks_with_dead_band(
        self, actual: Motion, replays: Replays, deviation: float
    ) -> Iterator[Check]:
        """Check ranges, swing, corridor, chart and clearances on what a dead band leaves."""
        wind, within = actual.options.wind, report_distance(actual, REPEATED_REPORT_RANGE)

        def load_checks(replay: Replay, *, is_repeat: bool) -> Iterator[Check]:
            load = SwingingLoad.of(replay, actual, wind, within, is_repeat=is_repeat)
            yield from LoadChecks(self._swing, self._corridor, self._capacity).run(load)
            standing = landed_early(self._motion, load.hanging, deviation)
            yield from self._clearances.run(replace(load, hanging=standing))

        yield from range_checks(actual)
        yield from load_checks(replays.nominal, is_repeat=False)
        yield from structure_checks(actual, replays.nominal)
        if replays.at_rest:
            yield from _renamed(load_checks(replays.at_rest, is_repeat=True), _AT_REST)
            yield from _ringing_jib_checks(actual, replays.at_rest)

    def _groups_in_wind(self) -> Iterator[ChecksInWind]:
        """List the checks that depend on the wind, the cheapest first.

        The wind only leans the load, so one replay serves every wind.
        """
        motion, replays = self._motion, self._replays

        def on(checks: LoadChecks, replay: Replay, suffix: str = "") -> ChecksInWind:
            load = partial(SwingingLoad.of, replay, motion, report_within=None)
            return lambda wind: _renamed(checks.run(load(wind)), suffix)

        yield lambda wind: wind_checks(motion, replays.nominal, wind, gust_in(wind, motion.options))
        yield on(LoadChecks(self._capacity, self._clearances), replays.nominal)
        if self._corridor.exists:
            yield partial(route_checks, motion, replays.nominal)
        if replays.at_rest:
            yield on(self._repeated, replays.at_rest, _AT_REST)
        if ensemble := replays.uncertain:
            for window in ensemble.replays():
                yield on(self._repeated, window, ensemble.qualifier)

    def _unwaived(self, checks: Iterable[Check]) -> Iterator[Check]:
        return (check for check in checks if not self._is_waived(check))

    def _is_waived(self, check: Check) -> bool:
        """Say whether it is a swing limit that a stop exceeds after it has given up stillness."""
        motion = self._motion
        since = (motion.stopped_at or 0.0) if STILLNESS in motion.given_up else np.inf
        return not check.passed and check.time >= since and check.name.startswith(SWING_LIMITS)


def judged_in_full(motion: Motion) -> Verification:
    """Run every check of a motion that builds on no earlier one."""
    judge = Judge(motion)
    return judge.verification(judge.highest_wind)


def replays_to_check(motion: Motion, earlier: Replays | None = None) -> Replays:
    """Give a motion's replays, within the tolerances that it has not given up."""
    options, pendulum = motion.options, motion.rig.pendulum
    if ROPE_TOLERANCE in motion.given_up:
        options = replace(options, rope_tolerance=0.0)
    if FREQUENCY_TOLERANCE in motion.given_up:
        pendulum = pendulum.at_stated_frequencies()
    return replays_of(motion.trajectory, pendulum, options, earlier)


def _ringing_jib_checks(motion: Motion, at_rest: Replay) -> Iterator[Check]:
    """Check the jib's clearance once the axes rest. Only a flexible jib still moves then."""
    if motion.crane.flexibility:
        yield from _renamed(structure_checks(motion, at_rest), _AT_REST)


def _renamed(checks: Iterable[Check], suffix: str) -> Iterator[Check]:
    return (replace(check, name=check.name + suffix) for check in checks)
