"""Run every check on one trajectory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import filterfalse

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.geometry.hanging import Hanging
from crane_trajectory_planner.geometry.segments import segments_from
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import (
    ROPE_TOLERANCE,
    STILLNESS,
    SWING_LIMITS,
    Check,
    PlannedOperation,
    Verification,
    WindLimit,
)
from crane_trajectory_planner.model.site import OPEN_SITE
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import AXES, HOIST
from crane_trajectory_planner.verification import surroundings
from crane_trajectory_planner.verification.checks import swing
from crane_trajectory_planner.verification.checks.axes import axis_checks
from crane_trajectory_planner.verification.checks.corridor import Tubes, corridor_checks
from crane_trajectory_planner.verification.checks.route import route_checks
from crane_trajectory_planner.verification.checks.structure import structure_checks
from crane_trajectory_planner.verification.envelope import envelope_of
from crane_trajectory_planner.verification.peaks import Peaks
from crane_trajectory_planner.verification.replays import Replays, replays_of
from crane_trajectory_planner.verification.unchecked import unchecked
from crane_trajectory_planner.verification.wind import (
    InWind,
    gust_in,
    highest_wind,
    wind_checks,
)

_AFTERWARDS, _UNCERTAIN = " once the axes rest", " within the rope tolerance"


@dataclass(frozen=True)
class Motion:
    """A trajectory, and all that it is judged against."""

    trajectory: Trajectory
    crane: Crane
    path: LiftPath | None
    options: Options
    operations: Sequence[PlannedOperation] = ()
    stopped_at: float | None = None
    given_up: Sequence[str] = ()


class Judge:
    """The checks of one motion.

    `earlier` are the runs of a plan that this motion branches off from. Only then may a stop
    start beyond a limit: the time of a stop that was read from a file proves nothing.
    """

    def __init__(self, motion: Motion, earlier: Replays | None = None) -> None:
        trajectory, options = motion.trajectory, motion.options
        if ROPE_TOLERANCE in motion.given_up:
            options = replace(options, rope_tolerance=0.0)
        self._motion, self._options, self._branches = motion, options, earlier is not None
        self._rig, self._site = Rig(motion.crane, options.load), options.site or OPEN_SITE
        if trajectory.position[:, HOIST].min() <= 0:
            raise InputError("the trajectory's hoist is a rope length, and must be positive")
        self._runs = replays_of(trajectory, self._rig.pendulum, options, earlier)
        self._rests = [*(each.end_time for each in motion.operations), trajectory.duration]
        self._envelope = envelope_of(trajectory, self._rig.kinematics.revolute)
        # A crane that stands at the end of its range may measure itself just outside.
        self._start_tolerance = options.start_tolerance if motion.path else 0.0
        reach = self._rig.joint_range_from(trajectory.position[0], self._start_tolerance)
        self._leeway = np.abs(np.nan_to_num(reach) - np.nan_to_num(self._rig.joint_range))
        self._hanging = Hanging.swinging(self._runs.nominal, self._rig, options.wind)

    def verification(self) -> Verification:
        """Give the verdict."""
        motion, run = self._motion, self._runs.nominal
        samples = np.searchsorted(run.time, motion.trajectory.time - 1e-11)
        rope = run.swing()
        leans = self._rig.load.area and self._rig.weighed
        checks = [*self._motion_checks, *self._further_checks()]
        waived = [check for check in checks if self._is_waived(check)]
        lacking = unchecked(
            self._runs, motion.crane, motion.path, self._options, motion.given_up, waived
        )
        return Verification(
            checks=tuple(filterfalse(self._is_waived, checks)),
            unchecked=tuple(lacking),
            residual_swing=float(run.residual()),
            swing=rope.angles[samples],
            swing_rate=rope.rates[samples],
            load_position=self._hanging.load[samples, 0],
            _find_highest_wind=partial(_highest_wind_of, motion) if leans else None,
        )

    def passes_motion_checks(self) -> bool:
        """Say whether axes, swing, route and load chart pass on the nominal rope.

        Every release has checked these, so a stored plan that fails one has been altered.
        """
        return all(check.passed or self._is_waived(check) for check in self._motion_checks)

    @cached_property
    def _motion_checks(self) -> list[Check]:
        motion, rig, run, limits = (
            self._motion,
            self._rig,
            self._runs.nominal,
            self._rig.crane.swing,
        )
        swinging, rests = self._options.initial_swing is not None, self._rests
        one_way = [each for each in motion.operations[swinging:] if each.axis in AXES]
        excused_from = motion.stopped_at if self._branches else None
        checks = [
            *axis_checks(run.trajectory, self._envelope, rig, self._leeway, one_way, excused_from),
            *swing.angle_checks(swing.angle_peaks(run), limits),
        ]
        if STILLNESS in motion.given_up:
            rests = [time for time in rests if time < rests[-1] - 1e-8]
        if rests:
            lenient = (
                swinging or motion.stopped_at is not None or rig.pendulum.mass_ratio is not None
            )
            checks.append(swing.residual_check(run, limits.max_residual * (1 + lenient), rests))
        wind = self._options.wind
        return [*checks, *self._route_checks(wind), *self._capacity(self._nominal_peaks, wind)]

    def highest_wind(self) -> WindLimit:
        """Find the highest wind in which no check that depends on the wind fails."""

        def unwaived(part: InWind) -> InWind:
            return lambda wind: filterfalse(self._is_waived, part(wind))

        return highest_wind(map(unwaived, self._parts_in_wind()), self._options)

    def _is_waived(self, check: Check) -> bool:
        """Say whether it is a swing limit that a stop passes after it has given up stillness."""
        motion = self._motion
        since = (motion.stopped_at or 0.0) if STILLNESS in motion.given_up else np.inf
        return not check.passed and check.time >= since and check.name.startswith(SWING_LIMITS)

    def _further_checks(self) -> Iterator[Check]:
        """Check the rope, the wind, collisions, and the loads that swing about the nominal one."""
        rig, site, runs, wind = self._rig, self._site, self._runs, self._options.wind
        yield swing.tension_check(runs.nominal, self._envelope)
        yield from wind_checks(runs.nominal, rig, wind, self._options.peak_wind)
        start = self._motion.trajectory.position[0]
        yield surroundings.ground_check(self._hanging, rig, site, start, self._start_tolerance)
        to_jib = surroundings.jib_peaks(self._hanging, rig.crane, site)
        yield from surroundings.jib_checks(to_jib, self._leeway)
        yield from surroundings.clearance_checks(self._nominal_peaks, rig.crane, site)
        yield from structure_checks(self._envelope, rig.kinematics, site)
        near = surroundings.near_distance(rig.kinematics, site, surroundings.VERY_NEAR)
        if afterwards := runs.afterwards():
            yield from self._checks(self._peaks(afterwards, wind, near), _AFTERWARDS, wind)
        if runs.uncertain:
            peaks = runs.uncertain.peaks(partial(self._peaks, wind=wind, within=near))
            yield from self._checks(peaks, _UNCERTAIN, wind)
            yield swing.uncertain_length_check(runs.uncertain, rig.crane.swing)

    def _parts_in_wind(self) -> Iterator[InWind]:
        rig, site, run = self._rig, self._site, self._runs.nominal

        def nominal(wind: float) -> Iterator[Check]:
            hanging = Hanging.swinging(run, rig, wind)
            peaks = surroundings.sideways_peaks(run, hanging, rig, site, site.clearance)
            yield from self._capacity(peaks, wind)
            yield from surroundings.clearance_checks(peaks, rig.crane, site)
            to_jib = surroundings.jib_peaks(hanging, rig.crane, site, if_sloping=True)
            yield from surroundings.jib_checks(to_jib, self._leeway)

        def swinging_about(other: Replay, suffix: str, wind: float) -> Iterator[Check]:
            return self._checks(self._peaks(other, wind, site.clearance), suffix, wind)

        yield lambda wind: wind_checks(run, rig, wind, gust_in(wind, self._options))
        yield nominal
        if self._tubes:
            yield self._route_checks
        if afterwards := self._runs.afterwards():
            yield partial(swinging_about, afterwards, _AFTERWARDS)
        for window in self._runs.uncertain.replays() if self._runs.uncertain else ():
            yield partial(swinging_about, window, _UNCERTAIN)

    @cached_property
    def _nominal_peaks(self) -> Peaks:
        near = surroundings.near_distance(self._rig.kinematics, self._site)
        return surroundings.sideways_peaks(
            self._runs.nominal, self._hanging, self._rig, self._site, near, and_nearest=True
        )

    @cached_property
    def _tubes(self) -> Tubes | None:
        path, start = self._motion.path, self._motion.trajectory.position[0]
        if path is None:
            return None
        segments = segments_from(start, path, self._rig, self._options.corridor)
        return Tubes(segments) if any(each.width for each in segments) else None

    def _route_checks(self, wind: float) -> Iterator[Check]:
        if path := self._motion.path:
            yield from route_checks(
                self._runs.nominal,
                self._rig,
                path,
                replace(self._options, wind=wind, gust=None),
                settled_at=self._rests[0],
                complete=self._motion.stopped_at is None,
            )

    def _capacity(self, peaks: Peaks, wind: float) -> Iterator[Check]:
        first = self._motion.trajectory.position[0]
        radius = float(
            self._rig.kinematics.radius(first) + self._rig.wind_offset(wind, first[HOIST])
        )
        return surroundings.capacity_checks(peaks, self._rig, radius, self._start_tolerance)

    def _peaks(self, run: Replay, wind: float, within: float) -> Peaks:
        """Measure a load that swings about the nominal one: on another rope, or after the end."""
        hanging = Hanging.swinging(run, self._rig, wind)
        sideways = surroundings.sideways_peaks(run, hanging, self._rig, self._site, within)
        corridor = self._tubes.peaks(run, hanging) if self._tubes else {}
        to_jib = surroundings.jib_peaks(hanging, self._rig.crane, self._site, if_sloping=True)
        return swing.angle_peaks(run) | sideways | corridor | to_jib

    def _checks(self, peaks: Peaks, suffix: str, wind: float) -> Iterator[Check]:
        crane = self._rig.crane
        for check in (
            *swing.angle_checks(peaks, crane.swing),
            *corridor_checks(peaks),
            *self._capacity(peaks, wind),
            *surroundings.clearance_checks(peaks, crane, self._site),
            *surroundings.jib_checks(peaks, self._leeway),
        ):
            yield replace(check, name=check.name + suffix)


def _highest_wind_of(motion: Motion) -> WindLimit:
    return Judge(motion).highest_wind()
