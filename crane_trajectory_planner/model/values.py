"""Array types, the order of the axes, and the input checks that the model's types share."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import cast

import numpy as np
from numpy.typing import NDArray

from crane_trajectory_planner.errors import InputError, format_quantity

# A message lists this many items, and counts the rest.
_MAX_LISTED = 12

Array = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]

AXES = ("slew", "trolley", "hoist")
AXIS_UNITS = ("rad", "m", "m")
SLEW, TROLLEY, HOIST = range(3)
#: Stands in place of an axis's name for an operation that moves several axes.
COMBINED = "combined"

# These three are far above real use. They keep a wrong file from occupying the planner for hours.
MAX_WAYPOINTS = 20_000
MAX_TURNS = 1000
MAX_LIFT_DURATION = 4 * 3600.0  # s
#: No input is this large in SI units, and powers of smaller numbers cannot overflow.
MAX_MAGNITUDE = 1e12
#: The shortest rope in m that can be planned for. The pendulum's frequency diverges towards zero.
SHORTEST_ROPE = 0.05


def require_finite(
    name: str, value: object, error: type[InputError] = InputError, unit: str = ""
) -> float:
    """Return `value` as a float, or raise `error` unless it is a number below `MAX_MAGNITUDE`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise error(f"{name} must be a number, not {value!r}")
    if not -MAX_MAGNITUDE < cast(float, value) < MAX_MAGNITUDE:
        raise error(f"{name} must be a finite number of ordinary size, not {value} {unit}".rstrip())
    return float(value)


def require_between(
    name: str,
    value: object,
    lowest: float,
    highest: float = math.inf,
    error: type[InputError] = InputError,
    unit: str = "",
) -> float:
    """Return `value` as a float, or raise `error` if it lies outside the closed interval."""
    number = require_finite(name, value, error, unit)
    if not lowest <= number <= highest:
        wanted = f"{lowest:g} to {highest:g}" if highest < MAX_MAGNITUDE else f"at least {lowest:g}"
        wanted = f"{wanted} {unit}".rstrip()
        raise error(f"{name} must be {wanted}, not {number:g}")
    return number


def require_positive(name: str, value: object, error: type[InputError] = InputError) -> float:
    """Return `value` as a float, or raise `error` unless it is above zero."""
    number = require_finite(name, value, error)
    if number <= 0:
        raise error(f"{name} must be positive, not {number:g}")
    return number


def described_joints(joints: Array) -> str:
    """Format one set of joints for a message, with the slew in degrees."""
    parts = zip(AXES, joints, AXIS_UNITS, strict=True)
    return ", ".join(f"{name} {format_quantity(value, unit)}" for name, value, unit in parts)


def listed(items: Sequence[str]) -> str:
    """Join items with commas for a message. A long list is cut short, and the rest counted."""
    more = len(items) - _MAX_LISTED
    return ", ".join(items[:_MAX_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """Give a hint that names the closest of the `known` names, or lists them if none is close."""
    names = list(known)
    nearest = difflib.get_close_matches(unknown.lower(), names, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(names)}"
