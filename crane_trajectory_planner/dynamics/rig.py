"""A crane with one load on its hook: the limits and the pendulum that follow from both."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.sag import SaggingJib
from crane_trajectory_planner.dynamics.structure import Structure
from crane_trajectory_planner.dynamics.swing import static_flex
from crane_trajectory_planner.errors import InputError, OptionError, OverloadError
from crane_trajectory_planner.kinematics import Kinematics, height, kinematics_of
from crane_trajectory_planner.model.crane import AxisLimits, Crane
from crane_trajectory_planner.model.options import Load
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import AXES, HOIST, Array

#: In kg/m^3, at sea level and 15 degrees Celsius.
AIR_DENSITY = 1.225
# Past this ratio the hook cannot bend the line from pivot to load, and slings this short
# cannot swing apart from the rope; the second mode would only make the equations stiff.
_MASSLESS_HOOK_RATIO = 1000.0
_NEGLIGIBLE_SLING = 0.01
# A hoist that accelerates downwards at more than this share of gravity nearly slackens its rope.
_TAUT_ROPE = 0.8
# The flexible model is for small deflections. Real cranes and steel ropes stay far below these.
_GREATEST_PITCH, _GREATEST_STRAIN = math.radians(10), 0.05


@dataclass(frozen=True)
class Rig:
    """A crane rigged with one load. Limits are SI, with an entry for each joint.

    Attributes:
        max_hoist_speed: A further limit in m/s, as when the load creeps to its place.
    """

    crane: Crane
    load: Load
    max_hoist_speed: float = math.inf

    def __post_init__(self) -> None:
        if self.load.mass is not None:
            return
        if self.crane.load_chart or any(axis.speed_by_load for axis in self.crane.axes):
            raise OptionError(
                f"the limits of crane '{self.crane.name}' depend on the load, so its mass must "
                "be stated: set load_mass (0 for an empty hook)"
            )
        if self.crane.flexibility:
            raise OptionError(
                f"crane '{self.crane.name}' flexes under the load, so its mass must be stated: "
                "set load_mass (0 for an empty hook)"
            )
        if self.load.sling_length and self.hook_mass:
            raise OptionError("a load in slings below a hook of some mass needs load_mass")

    @property
    def hook_mass(self) -> float:
        """The hook block's mass in kg."""
        return self.crane.hook_mass if self.load.hook_mass is None else self.load.hook_mass

    @property
    def hanging_mass(self) -> float:
        """The mass of hook and load in kg."""
        return self.hook_mass + (self.load.mass or 0.0)

    @property
    def weighed(self) -> bool:
        """Whether the hanging mass is known and above zero, as the lean in the wind needs."""
        return self.load.mass is not None and self.hanging_mass > 0

    @property
    def rated_mass(self) -> float:
        """The mass that counts against the load chart and the speed tables."""
        chart = self.crane.load_chart
        if chart is None or chart.includes_hook:
            return self.hanging_mass
        # Such a chart allows for the crane's own hook block, and for no heavier one.
        heavier = self.hook_mass - self.crane.hook_mass if self.crane.hook_mass else 0.0
        return (self.load.mass or 0.0) + max(heavier, 0.0)

    @cached_property
    def kinematics(self) -> Kinematics:
        """How the crane's joints place the rope's pivot, under this load when it hangs still."""
        if self.structure is None:
            return kinematics_of(self.crane)
        return SaggingJib.under(self.crane, self.structure)

    @cached_property
    def structure(self) -> Structure | None:
        """What flexes under this load, or None on a rigid crane."""
        return Structure.of(self.crane, self.hanging_mass)

    @property
    def yields_to_hoist(self) -> bool:
        """Whether a hoist alone sets the load moving, since the jib nods or the rope stretches."""
        structure = self.structure
        return bool(structure and (structure.pitch.compliance or structure.rope_compliance))

    @cached_property
    def pendulum(self) -> Pendulum:
        """The pendulum that hook and load form."""
        mass, sling = self.load.mass, self.load.sling_length
        gravity, offset = self.crane.gravity, self.crane.pendulum_offset
        bare = Pendulum(self.kinematics, gravity, structure=self.structure, rope_offset=offset)
        if mass == 0:
            return bare
        if not mass or sling < _NEGLIGIBLE_SLING or mass > _MASSLESS_HOOK_RATIO * self.hook_mass:
            return replace(bare, sling_length=sling)
        return replace(bare, sling_length=sling, mass_ratio=mass / self.hook_mass)

    @property
    def empty_slings(self) -> float:
        """The length of slings that carry nothing, and so hang below the pendulum, in metres."""
        return self.load.sling_length - self.pendulum.sling_length

    @cached_property
    def max_speed(self) -> Array:
        """The speed limits with this load."""
        limits = np.array([self._speed(*pair) for pair in zip(AXES, self.crane.axes, strict=True)])
        limits[HOIST] = min(limits[HOIST], self.max_hoist_speed)
        return limits

    @cached_property
    def max_acceleration(self) -> Array:
        """Acceleration limits to plan with: the drives' own, and such that the rope stays taut."""
        limits = np.array([axis.max_acceleration for axis in self.crane.axes])
        limits[HOIST] = min(limits[HOIST], _TAUT_ROPE * self.crane.gravity)
        return limits

    @cached_property
    def max_jerk(self) -> Array:
        """Jerk limits, infinite where the crane has none."""
        return np.array([axis.max_jerk or math.inf for axis in self.crane.axes])

    def least_time(self, distances: Array) -> float:
        """Give a time in s that no motion from rest to rest beats, over each axis's distance d.

        That is the greatest d / v + v / a, for the peak speed v <= sqrt(a d).
        """
        peaks = np.minimum(self.max_speed, np.sqrt(distances * self.max_acceleration)) + 1e-300
        return float(np.max(distances / peaks + peaks / self.max_acceleration))

    @cached_property
    def joint_range(self) -> Array:
        """The lowest and the highest joints, with shape (2, 3); infinite for an endless slew.

        The hoist's ends where the load touches the ground from the highest pivot.
        """
        ends = np.array([axis.range or (-math.inf, math.inf) for axis in self.crane.axes], float).T
        highest_pivot = height(self.kinematics.pivot(self._range_ends)).max()
        headroom = highest_pivot - self.crane.ground_height - self.load.sling_length
        ends[1, HOIST] = min(ends[1, HOIST], headroom / (1 + self.kinematics.rope_strain))
        return ends

    @property
    def least_radius(self) -> float:
        """The nearest that the pivot comes to the slewing axis, in m."""
        return float(self.kinematics.radius(self._range_ends).min())

    @property
    def _range_ends(self) -> Array:
        """The joints at both ends of their ranges, as (2, 3), with 0 for an axis without one."""
        return np.array([axis.range or (0.0, 0.0) for axis in self.crane.axes], float).T

    def joint_range_from(self, start: Array, tolerance: float) -> Array:
        """Widen `joint_range` to a measured start that lies outside it by at most `tolerance` m."""
        lowest, highest = self.joint_range
        inside = np.clip(start, lowest, highest)
        start = np.where(self.kinematics.hook_travel(start, inside) <= tolerance, start, inside)
        return np.array([np.minimum(lowest, start), np.maximum(highest, start)])

    @cached_property
    def max_load_radius(self) -> float:
        """The radius in m out to which the load chart allows this load.

        This inverts `LoadChart.capacity`. Beyond the last row that carries the mass m, the capacity
        is a load moment M over the radius, which allows r = M / m.
        """
        chart, mass = self.crane.load_chart, self.rated_mass
        if chart is None or mass == 0:
            return math.inf
        carrying = sum(capacity >= mass for _, capacity in chart.rows)
        if not carrying:
            return 0.0
        around = chart.rows[carrying - 1 : carrying + 1]
        moment = min(radius * capacity for radius, capacity in around)
        last_row = float(around[0][0])
        radius = max(moment / mass, last_row)
        # The chart has the last word, should the division have rounded upwards.
        while radius > last_row and chart.capacity(radius) < mass:
            radius = math.nextafter(radius, 0.0)
        return radius

    def require_small_sag(self, joints: Array) -> None:
        """Refuse a load under which the crane would yield, at these joints, beyond its model."""
        if self.structure is None:
            return
        pitch = static_flex(self.pendulum, CraneState(joints)).pitch.max()
        load, hint = f"{self.hanging_mass:g} kg", "check it and the load's mass"
        if pitch > _GREATEST_PITCH:
            raise InputError(
                f"flexibility.pitch.stiffness, in N m/rad, lets {load} pitch the jib by "
                f"{math.degrees(pitch):.3g} degrees, and at most {math.degrees(_GREATEST_PITCH):g} "
                f"can be planned; {hint}"
            )
        if (strain := self.kinematics.rope_strain) > _GREATEST_STRAIN:
            raise InputError(
                f"flexibility.rope.stiffness, in N, lets {load} stretch the rope by {strain:.1%}, "
                f"and at most {_GREATEST_STRAIN:.0%} can be planned; {hint}"
            )

    def still_deflection(self, rope: Array | float) -> Array:
        """Give how far in m a load that counts as still may move, on `rope` metres.

        On a flexible crane that is capped as its `sinking` is, however large its `max_residual`.
        """
        if flexibility := self.crane.flexibility:
            return np.full(np.shape(rope), flexibility.sinking())
        return np.asarray(self.crane.swing.max_residual * self.pendulum.whole_length(rope))

    def drag(self, air_speed: float) -> float:
        """Give the wind's force F = rho c_d A v^2 / 2 on the load in N, for a speed v in m/s."""
        return AIR_DENSITY / 2 * self.load.drag_coefficient * self.load.area * air_speed**2

    def wind_offset(self, wind: float, rope_length: Array | float) -> Array:
        """Give how far a steady `wind` in m/s moves the load aside, in m.

        That is its lean, and on a flexible crane the most that the jib yields to the load's drag.
        """
        lean = self._lean(wind, rope_length)
        if self.structure is None or not self.drag(wind):
            return lean
        yielding = self.structure.sideways_compliance(self.crane.jib_length)
        return np.asarray(lean + yielding * self.drag(wind) / self.hanging_mass)

    def _lean(self, wind: float, rope_length: Array | float) -> Array:
        """Give how far a steady `wind` in m/s leans the load out from under the pivot, in m.

        Each link leans by atan(F / (m g)), where m is the mass that hangs from it.
        """
        force = self.drag(wind)
        if force == 0:
            return np.zeros(np.shape(rope_length))
        if not self.weighed:
            raise OptionError(
                "the lean in the wind depends on the mass: set load_mass, and hook_mass if it is 0"
            )
        gravity = self.crane.gravity
        rope = math.sin(math.atan(force / (self.hanging_mass * gravity)))
        sling = math.sin(math.atan2(force, (self.load.mass or 0.0) * gravity))
        swinging = rope_length + self.pendulum.rope_offset
        return np.asarray(rope * swinging + sling * self.pendulum.sling_length)

    def lean_angle(self, wind: float, rope_length: Array | float) -> Array:
        """Give the angle in radians by which a steady wind leans the line from pivot to load."""
        length = self.pendulum.whole_length(rope_length)
        return np.asarray(np.arcsin(self._lean(wind, rope_length) / length))

    def _speed(self, name: str, axis: AxisLimits) -> float:
        if not axis.speed_by_load:
            return axis.max_speed
        for heaviest, speed in axis.speed_by_load:
            if self.rated_mass <= heaviest:
                return min(speed, axis.max_speed)
        heaviest = axis.speed_by_load[-1][0]
        raise OverloadError(
            "the load", self.rated_mass, heaviest, "kg", where=f"{name}.speed_by_load"
        )
