"""What the swing can tell of a crane, and the pendulum that each set of those values gives."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.dynamics.structure import Structure
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.flexibility import Flexibility, Pitch, RopeStretch, Twist
from crane_trajectory_planner.model.values import Array

T = TypeVar("T")
#: Values by their parameters' names.
Values = Mapping[str, float]

OFFSET, LENGTH_SCALE = "pendulum_offset", "length for each metre of rope"
SENSOR_DELAY, BIASES = "sensor delay", ("radial sensor bias", "tangential sensor bias")
INERTIA, STIFFNESS = "flexibility.twist.inertia", "flexibility.pitch.stiffness"
MODES = ("twist", "pitch")
#: In s. A sensor may be late by the second, or seem early by the first if the joints are late.
EARLIEST_READING, LATEST_READING = 0.3, 1.0

# A frequency is searched for within this factor of the stated one, at so many values.
_FREQUENCY_FACTOR, _FREQUENCY_GRID = 2.4, 64
# The pendulum's length is searched for within this share of the stated one.
_LENGTH_SHARE, _LENGTH_GRID = 0.45, 31
# The models have one mode for each part, and point masses. So they are trusted no more closely
# than these shares of a frequency and of a length, and than this damping ratio.
_FREQUENCY_ACCURACY, _LENGTH_ACCURACY, _DAMPING_ACCURACY = 0.005, 0.002, 0.001
# The same for the share of the length's scale, of the inertia and of the stiffness.
_SCALE_ACCURACY = 0.025
# The logs identify a frequency or a length if they give it within these shares, and so on.
_FREQUENCY_SPREAD, _LENGTH_SPREAD, _DAMPING_SPREAD = 0.1, 0.03, 0.015
# A typical crane with a jib of L metres, for trying modes that a file lacks: its frequencies are
# this factor over sqrt(L), its inertia this times L^5, its stiffness times L^4, its load times L^3.
_TYPICAL_FREQUENCY, _TYPICAL_INERTIA, _TYPICAL_STIFFNESS, _TYPICAL_MASS = 2.0, 0.025, 8.0, 0.01
_TYPICAL_DAMPING, _TYPICAL_STRAIN = 0.02, 0.001


def frequency_key(mode: str) -> str:
    """Give the crane file's key of a mode's frequency."""
    return f"flexibility.{mode}.frequency"


def damping_key(mode: str) -> str:
    """Give the crane file's key of a mode's damping ratio."""
    return f"flexibility.{mode}.damping"


@dataclass(frozen=True, eq=False)
class Parameter:
    """One unknown, with all figures in its SI `unit`.

    Attributes:
        prior: The standard deviation of what is known of it beforehand. It only keeps a parameter
            that the logs do not identify from wandering.
        accuracy: What is added to its uncertainty for the limits of the model.
        largest_uncertainty: Up to this, the fitted value is taken. Beyond it, it is taken only if
            the logs rule out the stated one.
        grid: Values to try in turn, for a parameter whose cost has many local minima.
    """

    name: str
    unit: str
    stated: float
    prior: float
    bounds: tuple[float, float]
    accuracy: float
    largest_uncertainty: float
    grid: Array | None = None


@dataclass(frozen=True, eq=False)
class SwingModel:
    """A rig whose figures are uncertain.

    Attributes:
        rope: The mean length in m that the hoist has paid out in the logs, and `shortest_rope`.
        tried_modes: Modes that the crane file lacks, and that are tried with typical figures.
        fits_coupling: Whether the stated inertia and stiffness are unknowns too. One lift can
            seldom tell them from the pendulum's length.
    """

    rig: Rig
    rope: float
    shortest_rope: float
    fits_coupling: bool
    tried_modes: tuple[str, ...] = ()

    @property
    def length(self) -> float:
        """The stated length of the pendulum in m, on the mean rope."""
        return float(self.rig.pendulum.whole_length(self.rope))

    @property
    def modes(self) -> list[str]:
        """The parts that flex in this model."""
        return [mode for mode in MODES if getattr(self._crane.flexibility, mode, None)]

    def with_every_mode(self) -> SwingModel:
        """Give the model that also has the modes that the crane file lacks."""
        return replace(self, tried_modes=tuple(mode for mode in MODES if mode not in self.modes))

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """The unknowns, by name."""
        parameters = (*self._of_the_length(), *self._of_the_modes(), *self._of_the_sensor())
        return {each.name: each for each in parameters}

    def pendulum(self, values: Values) -> Pendulum:
        """Give the pendulum with these values.

        With the scale s, the offset d and the stated length L, which is L_m on the mean rope, its
        length is L + d + (s - 1) (L - L_m). So the scale leaves the mean length as it is.
        """
        crane = with_values(self._crane, {k: v for k, v in values.items() if "." in k})
        scale, mean = values[LENGTH_SCALE], self.length - self.rig.crane.pendulum_offset
        return replace(
            self.rig.pendulum,
            structure=Structure.of(crane, self._mass),
            length_scale=scale,
            rope_offset=(values[OFFSET] - (scale - 1) * mean) / scale,
        )

    @property
    def _mass(self) -> float:
        typical = _TYPICAL_MASS * self.rig.crane.jib_length**3 if self.tried_modes else 0.0
        return self.rig.hanging_mass or typical

    @cached_property
    def _crane(self) -> Crane:
        crane, size = self.rig.crane, self.rig.crane.jib_length
        if not self.tried_modes:
            return crane
        mode = _TYPICAL_FREQUENCY / math.sqrt(size), _TYPICAL_DAMPING
        typical = Flexibility(
            Twist(*mode, _TYPICAL_INERTIA * size**5),
            Pitch(*mode, _TYPICAL_STIFFNESS * size**4, crane.jib_height / 2),
            RopeStretch(max(self._mass * crane.gravity / _TYPICAL_STRAIN, 100.0), _TYPICAL_DAMPING),
        )
        tried = {mode: getattr(typical, mode) for mode in self.tried_modes}
        return replace(crane, flexibility=replace(crane.flexibility or typical, **tried))

    def _of_the_length(self) -> Iterator[Parameter]:
        stated, length = self.rig.crane.pendulum_offset, self.length
        reach = _LENGTH_SHARE * length
        bounds = max(stated - reach, -0.8 * self.shortest_rope), stated + reach
        shares = _LENGTH_ACCURACY * length, _LENGTH_SPREAD * length
        grid = np.linspace(*bounds, _LENGTH_GRID)
        yield Parameter(OFFSET, "m", stated, reach, bounds, *shares, grid)
        yield Parameter(LENGTH_SCALE, "", 1.0, 0.1, (0.5, 1.5), _SCALE_ACCURACY, 0.0)

    def _of_the_modes(self) -> Iterator[Parameter]:
        for mode in self.modes:
            part = getattr(self._crane.flexibility, mode)
            stated, damping = part.frequency, part.damping
            bounds = max(stated / _FREQUENCY_FACTOR, 0.02), min(stated * _FREQUENCY_FACTOR, 10.0)
            shares = _FREQUENCY_ACCURACY * stated, _FREQUENCY_SPREAD * stated
            grid = np.geomspace(*bounds, _FREQUENCY_GRID)
            yield Parameter(frequency_key(mode), "Hz", stated, stated, bounds, *shares, grid)
            limits = (0.0, 0.5), _DAMPING_ACCURACY, _DAMPING_SPREAD
            yield Parameter(damping_key(mode), "", damping, 0.03, *limits)
            if not (self.fits_coupling or mode in self.tried_modes):
                continue
            # How strongly the load acts back on the part. It shifts the frequency under load.
            name, unit, size = (
                (INERTIA, "kg m^2", self._crane.twist_inertia)
                if mode == "twist"
                else (STIFFNESS, "N m/rad", part.stiffness)
            )
            prior = size * (2.0 if mode in self.tried_modes else 0.2)
            yield Parameter(
                name, unit, size, prior, (size / 20, size * 20), _SCALE_ACCURACY * size, 0.0
            )

    def _of_the_sensor(self) -> Iterator[Parameter]:
        # Half a period of delay would look like a reversed sign.
        quarter = float(self.rig.pendulum.period(self.shortest_rope)) / 4
        bounds = -min(EARLIEST_READING, quarter), min(LATEST_READING, quarter)
        grid = np.linspace(0.0, bounds[1], 6)
        yield Parameter(SENSOR_DELAY, "s", 0.0, bounds[1], bounds, 0.005, math.inf, grid)
        for name in BIASES:
            yield Parameter(name, "rad", 0.0, 0.05, (-1.0, 1.0), 0.0, math.inf)


def with_values(record: T, values: Mapping[str, Any]) -> T:
    """Give a copy of nested dataclasses with these values, by dotted names such as "slew.lag"."""
    changes = {name: value for name, value in values.items() if "." not in name}
    for field in {name.partition(".")[0] for name in values if "." in name}:
        prefix = f"{field}."
        inner = {k.removeprefix(prefix): v for k, v in values.items() if k.startswith(prefix)}
        changes[field] = with_values(getattr(record, field), inner)
    return replace(record, **changes)  # type: ignore[type-var]
