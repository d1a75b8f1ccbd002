"""How still a motion leaves a flexible crane. There it takes the place of the residual swing."""

from __future__ import annotations

from dataclasses import dataclass

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.replay import Replay, replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.plan import (
    RESIDUAL_OF_JIB,
    RESIDUAL_OF_LOAD,
    STILLNESS,
    Plan,
    Verification,
)
from crane_trajectory_planner.report.wording import millimetres


@dataclass(frozen=True)
class ResidualMotion:
    """How far in m the `load` and the `jib` still move from their places of rest.

    Attributes:
        limit: The crane's bound on both, in m.
        given_up: Whether this is a stop that was not held to that bound.
    """

    load: float
    jib: float
    limit: float
    given_up: bool = False

    @classmethod
    def checked(cls, verification: Verification) -> ResidualMotion | None:
        """Take the worst that any operation leaves. A rigid crane gives None."""
        checks = {check.name: check for check in verification.checks}
        if RESIDUAL_OF_LOAD not in checks:
            return None
        load, jib = checks[RESIDUAL_OF_LOAD], checks[RESIDUAL_OF_JIB]
        return cls(load.value, jib.value, load.limit)

    @classmethod
    def of(cls, plan: Plan) -> ResidualMotion | None:
        """Give what was `checked`. The end of a stop that gave up stillness is in no check."""
        flexibility = plan.crane.flexibility
        if flexibility is None or STILLNESS not in plan.given_up:
            return cls.checked(plan.verification)
        left = planned_replay(plan).free_motion()
        return cls(float(left.load), float(left.jib), flexibility.max_residual, given_up=True)

    @property
    def limit_text(self) -> str:
        """The limit in words."""
        return f"limit {millimetres(self.limit)}{', given up' * self.given_up}"

    def __str__(self) -> str:
        load, jib = millimetres(self.load), millimetres(self.jib)
        return f"residual motion {load} at the load and {jib} at the jib ({self.limit_text})"


def planned_replay(plan: Plan) -> Replay:
    """Replay the pendulum, with its stated figures, under the drives' response to a plan."""
    pendulum = Rig(plan.crane, plan.options.load).pendulum
    return replay(response_to(plan.trajectory, plan.crane), pendulum, plan.options.initial_swing)
