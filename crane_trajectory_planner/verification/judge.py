"""Run every check on one replay, and let only what passes become a plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.plan import (
    ROPE_TOLERANCE,
    STILLNESS,
    Plan,
    PlannedOperation,
    Verification,
)
from crane_trajectory_planner.model.trajectory import Trajectory
from crane_trajectory_planner.model.values import AXES, HOIST
from crane_trajectory_planner.physics.rig import Rig
from crane_trajectory_planner.verification.axes import axis_checks
from crane_trajectory_planner.verification.route import route_checks
from crane_trajectory_planner.verification.runs import Runs, runs_of
from crane_trajectory_planner.verification.surroundings import surroundings_checks
from crane_trajectory_planner.verification.swing import swing_checks, uncertain_length_check


def verify(
    trajectory: Trajectory,
    crane: Crane,
    path: LiftPath | None = None,
    options: Options | None = None,
) -> Verification:
    """Judge any planner's trajectory. A broken limit is a failed check in the result, no error."""
    return _judge(trajectory, crane, path, options or Options(), ())


def verified_plan(
    *,
    crane: Crane,
    path: LiftPath,
    options: Options,
    trajectory: Trajectory,
    operations: Sequence[PlannedOperation],
    notes: Sequence[str] = (),
    stopped_at: float | None = None,
    given_up: Sequence[str] = (),
    earlier: Runs | None = None,
) -> Plan:
    """Make a plan of these parts, or raise VerificationError for the first limit that it breaks.

    `earlier` are the runs of a plan that this one branches off from. Only then may a stop
    start beyond a limit: the time of a stop that was read from a file proves nothing.
    """
    for number, operation in enumerate(operations, start=1):
        if not 0 <= operation.start_time <= operation.end_time <= trajectory.duration + 1e-8:
            raise InputError(f"operation {number} lies outside the trajectory's times")
    judged = replace(options, rope_tolerance=0.0) if ROPE_TOLERANCE in given_up else options
    verification = _judge(
        trajectory, crane, path, judged, operations, stopped_at, earlier, given_up
    )
    parts = (crane, path, options, trajectory, tuple(operations), verification)
    plan = Plan(*parts, tuple(notes), stopped_at, tuple(given_up))
    plan.require_passed()
    return plan


def _judge(
    trajectory: Trajectory,
    crane: Crane,
    path: LiftPath | None,
    options: Options,
    operations: Sequence[PlannedOperation],
    stopped_at: float | None = None,
    earlier: Runs | None = None,
    given_up: Sequence[str] = (),
) -> Verification:
    rig = Rig(crane, options.load)
    if trajectory.position[:, HOIST].min() <= 0:
        raise InputError("the trajectory's hoist is a rope length, and must be positive")
    runs = runs_of(trajectory, rig.pendulum, options, earlier)
    run = runs.nominal
    rests = [*(operation.end_time for operation in operations), trajectory.duration]
    still_at = [time for time in rests if STILLNESS not in given_up or time < rests[-1] - 1e-8]
    swinging = options.initial_swing is not None
    one_way = [operation for operation in operations[swinging:] if operation.axis in AXES]
    lenient = swinging or stopped_at is not None or rig.pendulum.mass_ratio is not None
    # A crane that stands at the end of its range may measure itself just outside.
    start_tolerance = options.start_tolerance if path else 0.0
    reach = rig.reach_from(trajectory.position[0], start_tolerance)
    leeway = np.abs(np.nan_to_num(reach) - np.nan_to_num(rig.reach))
    checks = [
        *axis_checks(trajectory, rig, leeway, one_way, stopped_at if earlier else None),
        *swing_checks(run, crane.swing, still_at, lenient=lenient),
        *surroundings_checks(run, rig, options, leeway, start_tolerance),
    ]
    if runs.uncertain:
        checks.append(uncertain_length_check(runs.uncertain, crane.swing))
    if path:
        complete = stopped_at is None
        checks += route_checks(run, rig, path, options, settled_at=rests[0], complete=complete)
    samples = np.searchsorted(run.time, trajectory.time - 1e-11)
    swing = run.swing()[samples]
    return Verification(
        checks=tuple(checks),
        unchecked=tuple(_unchecked(trajectory, crane, path, options)),
        residual_swing=float(run.residual()),
        swing=swing[:, :2],
        swing_rate=swing[:, 2:],
        load_position=run.joints_in_space(crane.jib_height)[-1][samples],
    )


def _unchecked(
    trajectory: Trajectory, crane: Crane, path: LiftPath | None, options: Options
) -> Iterator[str]:
    if trajectory.estimated:
        yield (
            "peaks between the samples: they have no accelerations, so speed, acceleration and "
            "jerk are the least that their positions prove, and the swing follows a fitted curve"
        )
    if unlimited := [
        name for name, axis in zip(AXES, crane.axes, strict=True) if not axis.max_jerk
    ]:
        yield f"jerk of {', '.join(unlimited)}: the crane has no limit for it"
    if path is None:
        yield "waypoints and corridor: no path was given"
    if crane.load_chart is None:
        yield "capacity: the crane has no load chart"
    if options.site is None:
        yield "keep-out zones: no site was given"
    if options.wind and crane.max_wind_speed is None:
        yield "wind speed: the crane has no limit for it"
    if options.wind and not options.load.area:
        yield "lean in the wind: the load's area was not given"
