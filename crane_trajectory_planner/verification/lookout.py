"""Check the rest of a verified plan against zones that it was not planned with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from crane_trajectory_planner.dynamics.dead_band import dead_banded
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

    def conflict(self, zones: Sequence[Zone], since: float) -> Check | None:
        """Give a clearance to these zones that the plan breaks from the time `since` on, in s."""
        if not zones:
            return None
        motion = self._motion
        site = replace(motion.site, zones=tuple(zones), models=())
        arrival = Change(since, since, 0, new_obstacles=tuple(range(len(zones))))
        among_them = replace(
            motion, options=replace(motion.options, site=site), changes=[*motion.changes, arrival]
        )
        return next((check for check in self._checks(among_them) if not check.passed), None)

    def _checks(self, motion: Motion) -> Iterator[Check]:
        for load in self._loads:
            yield from ObstacleClearance(motion).run(load)
        yield from structure_checks(motion, self._loads[0].replay)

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
