"""How a request ends."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from enum import IntEnum

from crane_trajectory_planner import errors


class Code(IntEnum):
    """The constants of the Outcome message."""

    OK = 0
    CANCELED = 1
    BUSY = 2
    LATCHED = 3
    INTERNAL = 9
    INVALID_PATH = 10
    INVALID_OPTION = 11
    OVERLOAD = 12
    KEEP_OUT = 13
    WIND = 14
    INFEASIBLE = 15
    VERIFICATION_FAILED = 16
    NO_JOINT_STATES = 20
    NOT_AT_START = 21
    NOT_AT_REST = 22
    CONTROLLER_UNAVAILABLE = 23
    CONTROLLER_FAILED = 24
    TRACKING_ERROR = 25
    SWING_EXCEEDED = 26
    CLOCK_JUMP = 27
    STOPPED = 28


@dataclass(frozen=True)
class Outcome:
    """A code, and the cause in words."""

    code: Code
    message: str

    def __str__(self) -> str:
        return f"{self.code.name}: {self.message}"

    @property
    def is_failure(self) -> bool:
        """Whether something went wrong, which neither a cancel nor a requested stop is."""
        return self.code not in (Code.OK, Code.CANCELED, Code.STOPPED)

    def adding(self, remark: str) -> Outcome:
        """Give a copy whose message ends with a remark."""
        return Outcome(self.code, f"{self.message}; {remark}")


class RefusalError(errors.PlannerError):
    """The lift cannot start, for a reason that lies in the crane and not in the plan."""

    def __init__(self, code: Code, message: str) -> None:
        super().__init__(message)
        self.code = code


_CODES: dict[type, Code] = {
    errors.CanceledError: Code.CANCELED,
    errors.InputError: Code.INVALID_PATH,
    errors.StartError: Code.NOT_AT_START,
    errors.OptionError: Code.INVALID_OPTION,
    errors.UnsafeError: Code.INFEASIBLE,
    errors.VerificationError: Code.VERIFICATION_FAILED,
    errors.OverloadError: Code.OVERLOAD,
    errors.KeepOutError: Code.KEEP_OUT,
    errors.WindError: Code.WIND,
}


def outcome_of(error: BaseException) -> Outcome:
    """Turn an error into an outcome. An unexpected one is INTERNAL, and its traceback is logged."""
    if isinstance(error, RefusalError):
        return Outcome(error.code, str(error))
    for kind in type(error).__mro__:
        if kind in _CODES:
            return Outcome(_CODES[kind], str(error))
    logging.getLogger(__name__).error("unexpected error", exc_info=error)
    return Outcome(Code.INTERNAL, f"unexpected {type(error).__name__}: {error}")
