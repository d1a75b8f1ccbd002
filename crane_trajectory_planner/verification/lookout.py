"""Check the rest of a verified plan against obstacles that it was not planned with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain

from crane_trajectory_planner.dynamics.dead_band import dead_banded
from crane_trajectory_planner.errors import KeepOutError
from crane_trajectory_planner.geometry.berth import PICK
from crane_trajectory_planner.geometry.zones import with_only
from crane_trajectory_planner.model.building import Model
from crane_trajectory_planner.model.plan import Change, Check, Plan
from crane_trajectory_planner.model.site import Zone
from crane_trajectory_planner.verification.checks.clearance import ObstacleClearance
from crane_trajectory_planner.verification.checks.structure import structure_checks
from crane_trajectory_planner.verification.judge import replays_to_check
from crane_trajectory_planner.verification.landing import landed_early
from crane_trajectory_planner.verification.load_check import SwingingLoad
from crane_trajectory_planner.verification.motion import Motion
from crane_trajectory_planner.verification.replays import Replays


class Lookout:
    """Runs the verifier's own clearance checks, on replays that it makes only once."""

    def __init__(self, plan: Plan) -> None:
        self._dead_band = plan.verification.dead_band
        self._motion = Motion(
            plan.trajectory,
            plan.crane,
            plan.path,
            plan.options,
            plan.operations,
            plan.stopped_at,
            plan.given_up,
            is_trial=True,
            changes=[replace(each, new_obstacles=()) for each in plan.changes],
        )

    def conflict(self, obstacles: Sequence[Zone | Model], since: float) -> Check | None:
        """Give a clearance to these obstacles that the plan breaks from the time `since` on."""
        if not obstacles:
            return None
        motion = self._motion
        options = replace(motion.options, site=with_only(motion.site, obstacles))
        arrival = Change(since, since, 0, new_obstacles=tuple(range(len(obstacles))))
        return self._broken(replace(motion, options=options, changes=[*motion.changes, arrival]))

    def conflict_if_not_held(self) -> Check | None:
        """Give a clearance that the plan breaks if it starts in mid-air, where nobody holds it."""
        around = self._motion.surroundings
        berths = tuple(each for each in around.berths if each.name != PICK)
        return self._broken(replace(self._motion, of_lift=replace(around, berths=berths)))

    def _broken(self, motion: Motion) -> Check | None:
        of_load = (check for load in self._loads for check in ObstacleClearance(motion).run(load))
        checks = chain(of_load, structure_checks(motion, self._loads[0].replay))
        return next((check for check in checks if not check.passed), None)

    @cached_property
    def _loads(self) -> list[SwingingLoad]:
        """The nominal load first, then that at rest, within the tolerances and with a dead band."""
        motion, wind = self._motion, self._motion.options.wind
        replays = replays_to_check(motion)
        uncertain = replays.uncertain.replays() if replays.uncertain else ()
        each_replay = filter(None, (replays.nominal, replays.at_rest, *uncertain))
        loads = [SwingingLoad.of(each, motion, wind, None) for each in each_replay]
        if self._dead_band:
            actual = replace(motion, command=dead_banded(motion.command, motion.drives.min_speed))
            run = Replays(
                actual.trajectory, motion.rig.pendulum, motion.options.initial_swing, None
            )
            for replay in filter(None, (run.nominal, run.at_rest)):
                load = SwingingLoad.of(replay, actual, wind, None)
                standing = landed_early(motion, load.hanging, self._dead_band.deviation)
                loads.append(replace(load, hanging=standing))
        return loads


def keep_out_error(check: Check, hint: str) -> KeepOutError:
    """Make the error for a clearance that a lookout has found broken."""
    return KeepOutError(f"the {check.name}", check.value, check.limit, check.unit, hint=hint)
