"""How a crane flexes under its load. docs/flexibility.md has the equations."""

from __future__ import annotations

from dataclasses import dataclass

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.model.values import MAX_MAGNITUDE, require_between

# In Hz. Tower cranes have their first modes at 0.1 to 0.5, and scale models a few times that.
_FREQUENCIES = (0.02, 10.0)
# Steel structures have a few percent. More than this is most likely a percentage without its sign.
_DAMPING_RATIOS = (0.0, 0.5)
# Among cranes of one shape, the inertia grows with the jib's length to the power 5, and the
# stiffness with the power 4. In SI, real ones have over a hundred times these factors, so a figure
# below them is most likely in tonnes or kilonewtons without saying so.
_LEAST_INERTIA_FACTOR, _LEAST_STIFFNESS_FACTOR = 1e-4, 0.03
# In N. Even a laboratory model's string is stiffer.
_LEAST_ROPE_STIFFNESS = 100.0
# In m. Where the axes rest, a load that sinks no further below its place counts as standing there,
# however much motion the crane file allows. The second holds within a tolerance.
_MOST_SINKING, _MOST_UNCERTAIN_SINKING = 0.02, 0.05


@dataclass(frozen=True)
class Twist:
    """The jib's turning beyond the slew drive's angle, as the mast twists and the jib bends.

    Attributes:
        frequency: In Hz, with nothing on the hook.
        damping: The damping ratio.
        inertia: Of the upper works about the mast in kg m^2, or None for `drives.slew_inertia`.
    """

    frequency: float
    damping: float
    inertia: float | None = None

    def __post_init__(self) -> None:
        _require_mode("twist", self.frequency, self.damping)


@dataclass(frozen=True)
class Pitch:
    """The nodding of the upper works, as the mast bends under the load's moment.

    Attributes:
        frequency: In Hz, with nothing on the hook.
        damping: The damping ratio.
        stiffness: The moment for each radian, in N m/rad.
        pivot_depth: How far below the jib lies the point that it nods about, in m.
    """

    frequency: float
    damping: float
    stiffness: float
    pivot_depth: float

    def __post_init__(self) -> None:
        _require_mode("pitch", self.frequency, self.damping)


@dataclass(frozen=True)
class RopeStretch:
    """The hoist rope's elasticity.

    Attributes:
        stiffness: EA of all falls together, in N.
        damping: The damping ratio of the load's bounce on the rope.
    """

    stiffness: float
    damping: float

    def __post_init__(self) -> None:
        _require("rope.stiffness", self.stiffness, _LEAST_ROPE_STIFFNESS, MAX_MAGNITUDE, "N")
        _require("rope.damping", self.damping, *_DAMPING_RATIOS, "of critical damping")


@dataclass(frozen=True)
class Flexibility:
    """The parts of a crane that flex, and how still a lift must leave them. None is a rigid part.

    Attributes:
        max_residual: How far in m the load and the rope's pivot may still move from their places
            of rest, once the axes stand. It takes the place of `SwingLimits.max_residual`.
        tolerance: The fraction by which the frequencies of twist and pitch may be off.
        max_uncertain_residual: The load's bound in m over that range, and over a rope tolerance.
    """

    twist: Twist | None = None
    pitch: Pitch | None = None
    rope: RopeStretch | None = None
    max_residual: float = 0.02
    tolerance: float = 0.0
    max_uncertain_residual: float = 0.05

    def __post_init__(self) -> None:
        if not (self.twist or self.pitch or self.rope):
            raise InputError("flexibility needs twist, pitch or rope; leave it out if none flexes")
        _require("max_residual", self.max_residual, 0.001, 1, "m")
        _require("tolerance", self.tolerance, 0, 0.3, "of each frequency")
        _require("max_uncertain_residual", self.max_uncertain_residual, 0.001, 1, "m")

    def sinking(self, *, uncertain: bool = False) -> float:
        """Give how far in m a load may sink below a place of rest, and still count as standing."""
        if uncertain:
            return min(self.max_uncertain_residual, _MOST_UNCERTAIN_SINKING)
        return min(self.max_residual, _MOST_SINKING)

    def require_plausible(self, jib_length: float, jib_height: float, inertia: float) -> None:
        """Refuse figures that no crane of this size in m has. `inertia` is the twist's, in SI."""
        if self.twist:
            least = _LEAST_INERTIA_FACTOR * jib_length**5
            _require("twist.inertia", inertia, least, MAX_MAGNITUDE, "kg m^2")
        if self.pitch:
            least = _LEAST_STIFFNESS_FACTOR * jib_length**4
            _require("pitch.stiffness", self.pitch.stiffness, least, MAX_MAGNITUDE, "N m/rad")
            _require("pitch.pivot_depth", self.pitch.pivot_depth, 0, 2 * jib_height, "m")


def _require_mode(part: str, frequency: float, damping: float) -> None:
    _require(f"{part}.frequency", frequency, *_FREQUENCIES, "Hz")
    _require(f"{part}.damping", damping, *_DAMPING_RATIOS, "of critical damping")


def _require(key: str, value: float, lowest: float, highest: float, unit: str) -> None:
    require_between(f"flexibility.{key}", value, lowest, highest, unit=unit)
