"""How finely the optimiser follows a flexible crane, and the state in which its model starts."""

from __future__ import annotations

import math

import numpy as np

from crane_trajectory_planner.dynamics.flexing import FASTEST_BOUNCE
from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.swing import static_flex
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.state import CraneState, Variation
from crane_trajectory_planner.model.values import HOIST, Array, ComplexArray
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.sensitivity.flexing import Coefficients

# The phase in rad by which twist and pitch may advance in one step of the grid, and a bounce that
# matters. Runge-Kutta's error in phase is then a part in 8,000, and in 900.
_PHASE_STEP, _BOUNCE_PHASE_STEP = 0.35, 0.6
# The bounce matters if the hoist could leave more than this share of `still_deflection` in it.
_BOUNCE_SHARE = 0.15
# Runge-Kutta is stable up to 2.8 rad in a step. A stiffer rope is softened to this.
_STABLE_PHASE_STEP = 1.8


class FlexibleModel:
    """The optimiser's model of a flexible crane during one operation.

    Args:
        operation: What it is for.
        pendulum: The one whose swing is predicted.
        swing_step: The longest step in s that its swing allows, on the operation's shortest rope.
    """

    def __init__(self, operation: Operation, pendulum: Pendulum, swing_step: float) -> None:
        self._pendulum, self._structure = pendulum, pendulum.flexible_structure
        self._jib_height, rig = operation.rig.crane.jib_height, operation.rig
        self._radius, rope = operation.greatest_radius, operation.longest_rope

        # A step j in the jerk leaves a bounce of j / w^3, and a step a in the acceleration a / w^2.
        bounce = self._structure.bounce_frequency(rope)
        left = 2 * min(rig.max_jerk[HOIST] / bounce, rig.max_acceleration[HOIST]) / bounce**2
        matters = left > _BOUNCE_SHARE * rig.still_deflection(rope)
        self._bounce_step = _BOUNCE_PHASE_STEP / bounce if matters else math.inf
        # The pitch gives way under the rope, which quickens the bounce by sqrt(1 + m r^2 / I).
        pitch = self._structure.pitch
        mass_share = pitch.compliance * (pitch.frequency * (1 + self._structure.tolerance)) ** 2
        quickening = math.sqrt(1 + mass_share * self._radius**2)
        self._longest_step = min(swing_step, self._step_on(operation.shortest_rope))
        self._fastest_bounce = _STABLE_PHASE_STEP / (self._longest_step * quickening)

    def longest_step(self, rope: float) -> float:
        """Give the longest step of the grid in s, with `rope` metres paid out."""
        return min(self._longest_step, self._step_on(rope))

    def coefficients(self, variation: Variation) -> Coefficients:
        """Give the equations' coefficients for one variation of the crane."""
        pendulum, structure = self._pendulum, self._structure
        twist, pitch = structure.twist, structure.pitch
        return Coefficients(
            gravity=pendulum.gravity,
            jib_height=self._jib_height,
            sling_length=pendulum.sling_length,
            mass_ratio=pendulum.mass_ratio or 0.0,
            length_scale=variation.length,
            twists=float(twist.flexes),
            twist_frequency=twist.frequency * variation.twist,
            twist_damping=twist.damping,
            per_twist_inertia=twist.compliance * twist.frequency**2,
            pitch_frequency=pitch.frequency * variation.pitch,
            pitch_damping=pitch.damping,
            pitch_compliance=pitch.compliance,
            pivot_depth=structure.pivot_depth,
            rope_compliance=structure.rope_compliance,
            rope_damping=structure.rope_damping,
            fastest_bounce=self._fastest_bounce,
            rope_offset=pendulum.rope_offset,
        )

    def first_state(self, state: CraneState, variation: Variation, links: ComplexArray) -> Array:
        """Give (y, y') for a state whose links have the offsets and the rates `links` as (2, link).

        A softened rope starts with the true one's tension, and its load with the true velocity.
        """
        pendulum, rope = self._pendulum.varied(variation), float(rope_length(state.position))
        static = np.array(static_flex(pendulum, state)).reshape(3, 2).T
        flex = np.array(state.flex).reshape(3, 2).T if state.flex else static
        lengths, lengthening = np.array(pendulum.lengths(rope)), np.zeros(pendulum.links)
        lengths[0] += flex[0, 2]
        lengthening[0] = rope_length(state.velocity) * variation.length + flex[1, 2]
        directions = links[0] / lengths
        rates = (links[1] - lengthening * directions) / lengths
        beyond = flex - static
        bounce = min(self._structure.bounce_frequency(rope * variation.length), FASTEST_BOUNCE)
        beyond[0, 2] *= max(bounce / self._fastest_bounce, 1.0) ** 2
        return np.concatenate([beyond[0], directions.view(float), beyond[1], rates.view(float)])

    def _step_on(self, rope: float) -> float:
        """Give the step in s that the structure asks for.

        The load holds the pivot back like a spring of the stiffness m g / l. At the lever a, that
        raises a squared frequency w^2 by the share m g a^2 / (l K).
        """
        structure, pull = self._structure, self._pendulum.gravity / rope
        steps = [self._bounce_step]
        for mode, lever in (
            (structure.twist, self._radius),
            (structure.pitch, structure.pivot_depth),
        ):
            raised = (1 + structure.tolerance) ** 2 + mode.compliance * pull * lever**2
            steps.append(_PHASE_STEP / (mode.frequency * math.sqrt(raised)))
        return min(steps)
