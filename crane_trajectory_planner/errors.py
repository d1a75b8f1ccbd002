"""The errors that the package raises. A safety error carries the numbers that caused it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, Self


def format_quantity(value: float, unit: str, digits: int = 6) -> str:
    """Format an SI value and its unit for a message, with angles converted to degrees."""
    if unit.startswith("rad"):
        value, unit = math.degrees(value), unit.replace("rad", "deg")
    return f"{value:.{digits}g} {unit}".rstrip()


def printable(text: str) -> str:
    """Escape control characters, so that text from a user's file cannot steer the terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


class PlannerError(Exception):
    """The base class of every error that this package raises on purpose."""

    def __reduce__(self) -> tuple[Any, ...]:
        # Errors cross process boundaries, and their constructors do not take `args`.
        return (type(self).__new__, (type(self), *self.args), self.__dict__)


class InputError(PlannerError):
    """A file, crane, path or option is invalid. The message says where and why."""


class PathError(InputError):
    """The path is malformed, or the crane cannot reach it."""


class StartError(PathError):
    """The crane does not stand where the path starts."""


class OptionError(InputError):
    """An option is unknown, is out of range, or conflicts with another."""


class CanceledError(PlannerError):
    """The caller canceled planning before the plan was ready."""


class UnsafeError(PlannerError):
    """The input is valid, but no safe plan exists for it, because a limit would be broken.

    Attributes:
        limit: The name of the limited quantity, such as "radial swing".
        value: The value that the quantity reaches, in `unit`.
        bound: The limit on it, in `unit`. This is a lower limit for quantities such as a clearance.
        unit: An SI unit. Angles are in "rad" here, and in degrees in the message.
        where: The waypoint, operation or time at which the limit is broken, or "".
        hint: What the user could change, or "".
    """

    def __init__(
        self, limit: str, value: float, bound: float, unit: str, *, where: str = "", hint: str = ""
    ) -> None:
        super().__init__()
        self.limit, self.value, self.bound, self.unit = limit, float(value), float(bound), unit
        self.where, self.hint = where, hint

    def __str__(self) -> str:
        value, bound = (format_quantity(each, self.unit) for each in (self.value, self.bound))
        text = f"{self.limit} is {value}, and its limit is {bound}"
        return ": ".join(filter(None, [self.where, "; ".join(filter(None, [text, self.hint]))]))


class InfeasibleError(UnsafeError):
    """The optimiser found no motion that satisfies the named limit."""


class VerificationError(UnsafeError):
    """A trajectory broke a limit when it was replayed on the nonlinear pendulum."""


class OverloadError(UnsafeError):
    """The load is heavier than the crane may carry."""


class KeepOutError(UnsafeError):
    """The path comes too near a keep-out zone, a building or the crane.

    Attributes:
        point: Where the load then is, as (x, y, z) in m in `crane_base`, or None if unknown.
        obstacle: The name of the zone or the model, or "" if it is neither.
    """

    point: tuple[float, float, float] | None = None
    obstacle: str = ""

    def at(self, point: Iterable[float], obstacle: str) -> Self:
        """Say where and with what."""
        x, y, z = map(float, point)
        self.point, self.obstacle = (x, y, z), obstacle
        return self


class NoRouteError(KeepOutError):
    """Something blocks every way from the pick point to the set point."""


class WindError(UnsafeError):
    """The wind is too strong for the crane or for the lift."""
