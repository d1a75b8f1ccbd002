"""Typed failures that carry their numbers."""

from __future__ import annotations

import math
from typing import Any


def format_quantity(value: float, unit: str) -> str:
    """Write an SI value for people, with angles in degrees."""
    if unit.startswith("rad"):
        value, unit = math.degrees(value), unit.replace("rad", "deg")
    return f"{value:.6g} {unit}".rstrip()


class PlannerError(Exception):
    """Base of every error that this package raises on purpose."""

    def __reduce__(self) -> tuple[Any, ...]:
        # Errors cross process boundaries, and their constructors do not take `args`.
        return (type(self).__new__, (type(self), *self.args), self.__dict__)


class InputError(PlannerError):
    """A file, crane, path or option is wrong."""


class PathError(InputError):
    """The path is malformed, or the crane cannot reach it."""


class StartError(PathError):
    """The crane does not stand where the path starts."""


class OptionError(InputError):
    """An option is unknown, out of range, or at odds with another."""


class CanceledError(PlannerError):
    """The caller gave up before the plan was ready."""


class UnsafeError(PlannerError):
    """No safe plan: `value` of the quantity named `limit` lies beyond `bound` (SI, in `unit`)."""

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
    """The search found no motion that keeps a limit."""


class VerificationError(UnsafeError):
    """A trajectory broke a limit when it was replayed on the nonlinear pendulum."""


class OverloadError(UnsafeError):
    """The load is heavier than the crane may carry."""


class KeepOutError(UnsafeError):
    """The path comes too near a keep-out zone."""


class WindError(UnsafeError):
    """The wind is too strong for the crane or for the lift."""
