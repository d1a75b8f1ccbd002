"""SI values as people read them."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from crane_trajectory_planner.kinematics import Kinematics
from crane_trajectory_planner.model.plan import WindLimit

_SHOWN_AS = {"rad": "°", "^2": "²", "^3": "³"}
MILLIMETRES_PER_METRE = 1000.0


def joint_units(kinematics: Kinematics) -> list[str]:
    """Give the SI unit of each joint's position."""
    return ["rad" if revolute else "m" for revolute in kinematics.revolute]


def shown_scale(unit: str) -> float:
    """Give the factor from an SI unit to the one that is shown."""
    return math.degrees(1) if unit.startswith("rad") else 1.0


def shown_unit(unit: str) -> str:
    """Write the unit that is shown in place of an SI one."""
    for written, shown in _SHOWN_AS.items():
        unit = unit.replace(written, shown)
    return unit


def number(value: float) -> str:
    """Write four significant digits, and at most five decimals, with no exponent."""
    rounded = round(value, 5) + 0.0  # the sum turns -0.0 into 0.0
    if abs(rounded) >= 1000:
        return f"{rounded:,.0f}"
    return np.format_float_positional(rounded, precision=4, fractional=False, trim="-")


def quantity(value: float, unit: str) -> str:
    """Write an SI value with its unit, angles in degrees."""
    shown = shown_unit(unit)
    space = "" if shown.startswith(("°", "%")) else " "
    return f"{number(value * shown_scale(unit))}{space}{shown}".rstrip()


def coordinates(point: Iterable[float]) -> str:
    """Write a position to the millimetre, however far from the origin it lies."""
    figures = (np.format_float_positional(round(each, 3) + 0.0, trim="-") for each in point)
    return f"({', '.join(figures)}) m"


def millimetres(metres: float) -> str:
    """Write a small distance to a tenth of a millimetre."""
    return quantity(round(MILLIMETRES_PER_METRE * metres, 1), "mm")


def seconds(time: float) -> str:
    """Write a time to a hundredth of a second."""
    return f"{time:,.2f} s"


def hours_and_minutes(time: float) -> str:
    """Write a time in s in its two largest units: "6 h 05 min" or "1 min 20 s"."""
    minutes, rest = divmod(round(time), 60)
    if minutes < 60:
        return f"{minutes} min {rest:02} s".removesuffix(" 00 s") if minutes else f"{rest} s"
    return "{} h {:02} min".format(*divmod(round(time / 60), 60))


def _rounded_down(value: float, decimals: int, unit: str) -> str:
    """Write a figure that must not look larger than it is, such as a clearance."""
    scale = 10**decimals
    return f"{math.floor(round(value * scale, 6)) / scale + 0.0:,.{decimals}f} {unit}"


def capacity_text(share: float | None, unknown: str = "not checked") -> str:
    """Write the share of the capacity that is used, rounded up so that it never looks smaller."""
    return unknown if share is None else f"{math.ceil(round(100 * share, 6))}%"


def wind_text(speed: float | None, unknown: str = "not known") -> str:
    """Write a highest wind in m/s."""
    return unknown if speed is None else _rounded_down(speed, 1, "m/s")


def clearance_text(gap: float | None, unknown: str = "not checked") -> str:
    """Write a clearance in m."""
    return unknown if gap is None else _rounded_down(gap, 2, "m")


def sentence(text: str) -> str:
    """Start with a capital letter, and leave the rest as it is."""
    return text[:1].upper() + text[1:]


def wind_limit(limit: WindLimit) -> str:
    """Say how strong the wind may be, and what bounds it."""
    speeds = f"{limit.mean:g} m/s mean, with gusts of {limit.gust:.4g} m/s"
    return f"{speeds}, limited by the {limit.limited_by}" if limit.limited_by else speeds
