"""A mean wind, with seeded gusts from the Kaimal spectrum."""

from __future__ import annotations

import cmath
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crane_trajectory_planner.errors import OptionError
from crane_trajectory_planner.model.options import OPTION_SPECS
from crane_trajectory_planner.model.values import Array, require_between, require_finite

# IEC 61400-1: the gusts' length along the wind and across it, for each metre of height up to 60.
_LENGTH_SCALES = (8.1 * 0.7, 2.7 * 0.7)
_HEIGHTS = (1.0, 60.0)
# The gusts repeat after 68 minutes, and hold frequencies up to 4 Hz.
_STEP = 0.125
_SAMPLES = 2**15


def kaimal_spectrum(frequency: Array, mean: float, length_scale: float) -> Array:
    """Give the one-sided spectral density over the variance in 1/Hz, at the frequency f in Hz.

        S(f) / sigma^2 = 4 (L / U) / (1 + 6 f L / U)^(5/3),

    for the `mean` wind U in m/s and the gusts' `length_scale` L in m.
    """
    passage = length_scale / mean
    return np.asarray(4 * passage / (1 + 6 * frequency * passage) ** (5 / 3))


@dataclass(frozen=True)
class Wind:
    """Air that moves at `mean` m/s towards `direction`, counter-clockwise from +x.

    `turbulence` is the gusts' standard deviation over the mean, along the wind and across it.
    Gusts are shorter near the ground, so they depend on the `height` above it.
    """

    mean: float
    seed: int = 1
    direction: float = 0.0
    turbulence: tuple[float, float] = (0.18, 0.14)
    height: float = _HEIGHTS[1]

    def __post_init__(self) -> None:
        OPTION_SPECS["wind"].checked(self.mean)
        OPTION_SPECS["seed"].checked(self.seed)
        require_finite("the wind's direction", self.direction, OptionError)
        require_finite("the wind's height", self.height, OptionError)
        for intensity in self.turbulence:
            require_between("turbulence", intensity, 0, 1, OptionError)

    @property
    def steady(self) -> complex:
        """The air's mean velocity x + iy in m/s, in `crane_base`."""
        return cmath.rect(self.mean, self.direction)

    def __call__(self, time: float) -> complex:
        """Give the air's velocity x + iy in m/s, in `crane_base`, at a time in s."""
        if self.mean == 0:
            return 0j
        whole, part = divmod(time / _STEP, 1)
        before, after = (self._velocities[(int(whole) + step) % _SAMPLES] for step in (0, 1))
        return before + part * (after - before)

    @cached_property
    def _velocities(self) -> list[complex]:
        """The velocity at each step: the spectrum with random phases, scaled to the turbulence."""
        random = np.random.default_rng(self.seed)
        frequency = np.arange(_SAMPLES / 2 + 1) / (_SAMPLES * _STEP)
        height, gusts = float(np.clip(self.height, *_HEIGHTS)), []
        for intensity, scale in zip(self.turbulence, _LENGTH_SCALES, strict=True):
            amplitude = np.sqrt(kaimal_spectrum(frequency, self.mean, scale * height))
            amplitude[0] = 0.0
            series = np.fft.irfft(amplitude * np.exp(2j * np.pi * random.random(len(frequency))))
            gusts.append(intensity * series / series.std())
        return list((self.steady * (1 + gusts[0] + 1j * gusts[1])).tolist())
