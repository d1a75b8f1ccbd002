"""Everything that can cut a lift short, and the one table of what the executor does about it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from crane_trajectory_planner.execution.outcome import Code, Outcome, RefusalError
from crane_trajectory_planner.model.values import AXES


class Fault(Enum):
    """A cause for ending a lift early. A user's request to end one counts as one too."""

    CANCEL = auto()
    NEW_PATH = auto()
    STOP_REQUEST = auto()
    SHUTDOWN = auto()
    STALE_JOINT_STATES = auto()
    EXCESS_SWING = auto()
    EXCESS_WIND = auto()
    CONTROLLER_FAILED = auto()
    CONTROLLER_LOST = auto()
    COMMAND_LAPSED = auto()
    NO_VERIFIED_STOP = auto()
    TRACKING_ERROR = auto()
    OFF_SCHEDULE = auto()
    TARGET_MISSED = auto()
    STOP_MISSED = auto()
    ERRATIC_JOINT_STATES = auto()
    CLOCK_JUMP = auto()
    INTERNAL_ERROR = auto()
    START_UNCONFIRMED = auto()
    DAMPING_FAILED = auto()
    ZONE_AHEAD = auto()
    ZONE_IN_THE_WAY = auto()
    ZONE_TOO_NEAR = auto()


class Response(Enum):
    """What happens to a crane that moves. Before it moves, all but WARN withdraw the lift."""

    #: Take the stop that was planned ahead, which stays on the path and cancels the swing.
    VERIFIED_STOP = auto()
    #: Brake each axis at its limits, whatever that does to the load.
    RAMP = auto()
    #: Go on while a way round is planned. A lift that cannot have one gets ZONE_IN_THE_WAY.
    REROUTE = auto()
    #: Go on, and say so.
    WARN = auto()


class Reaction(NamedTuple):
    """A row of the table. A `code` of None keeps that of the fault which came before."""

    response: Response
    code: Code | None
    latches: bool


REACTIONS: dict[Fault, Reaction] = {
    Fault.CANCEL: Reaction(Response.VERIFIED_STOP, Code.CANCELED, latches=False),
    Fault.NEW_PATH: Reaction(Response.VERIFIED_STOP, Code.CANCELED, latches=False),
    Fault.STOP_REQUEST: Reaction(Response.VERIFIED_STOP, Code.STOPPED, latches=True),
    Fault.SHUTDOWN: Reaction(Response.VERIFIED_STOP, Code.STOPPED, latches=True),
    Fault.STALE_JOINT_STATES: Reaction(Response.VERIFIED_STOP, Code.NO_JOINT_STATES, latches=True),
    Fault.EXCESS_SWING: Reaction(Response.VERIFIED_STOP, Code.SWING_EXCEEDED, latches=True),
    Fault.EXCESS_WIND: Reaction(Response.VERIFIED_STOP, Code.WIND, latches=True),
    Fault.CONTROLLER_FAILED: Reaction(Response.VERIFIED_STOP, Code.CONTROLLER_FAILED, latches=True),
    Fault.CONTROLLER_LOST: Reaction(
        Response.VERIFIED_STOP, Code.CONTROLLER_UNAVAILABLE, latches=True
    ),
    Fault.COMMAND_LAPSED: Reaction(Response.VERIFIED_STOP, Code.INTERNAL, latches=True),
    # This only follows another fault, whose code and latch stand.
    Fault.NO_VERIFIED_STOP: Reaction(Response.RAMP, None, latches=False),
    # A verified stop continues the lift's trajectory. After these faults nobody knows where on
    # that trajectory an axis is, so joining a stop to it could command a step.
    Fault.TRACKING_ERROR: Reaction(Response.RAMP, Code.TRACKING_ERROR, latches=True),
    Fault.OFF_SCHEDULE: Reaction(Response.RAMP, Code.TRACKING_ERROR, latches=True),
    Fault.TARGET_MISSED: Reaction(Response.RAMP, Code.TRACKING_ERROR, latches=True),
    Fault.STOP_MISSED: Reaction(Response.RAMP, Code.TRACKING_ERROR, latches=True),
    Fault.ERRATIC_JOINT_STATES: Reaction(Response.RAMP, Code.TRACKING_ERROR, latches=True),
    Fault.CLOCK_JUMP: Reaction(Response.RAMP, Code.CLOCK_JUMP, latches=True),
    Fault.INTERNAL_ERROR: Reaction(Response.RAMP, Code.INTERNAL, latches=True),
    # Like any fault, this latches only if the crane may have moved. It normally comes before that.
    Fault.START_UNCONFIRMED: Reaction(Response.RAMP, Code.CONTROLLER_UNAVAILABLE, latches=True),
    Fault.DAMPING_FAILED: Reaction(Response.WARN, Code.OK, latches=False),
    Fault.ZONE_AHEAD: Reaction(Response.REROUTE, Code.OK, latches=False),
    # Each further lift is planned round the zones, so a stop that keeps clear needs no reset.
    Fault.ZONE_IN_THE_WAY: Reaction(Response.VERIFIED_STOP, Code.KEEP_OUT, latches=False),
    Fault.ZONE_TOO_NEAR: Reaction(Response.RAMP, Code.KEEP_OUT, latches=True),
}


@dataclass(frozen=True)
class FaultReport:
    """One occurrence of a fault. `axes` are those that may no longer follow their command."""

    fault: Fault
    message: str
    axes: tuple[int, ...] = ()

    @property
    def reaction(self) -> Reaction:
        """The fault's row of the table."""
        return REACTIONS[self.fault]

    @property
    def outcome(self) -> Outcome:
        """How a lift ends for which this is the first fault."""
        code = self.reaction.code
        return Outcome(Code.INTERNAL if code is None else code, self.message)

    def refusal(self) -> RefusalError:
        """Make the error that refuses a lift for this fault."""
        return RefusalError(self.outcome.code, self.message)


def named(axes: Iterable[int]) -> str:
    """List axes for a message, as in "slew, hoist"."""
    return ", ".join(AXES[axis] for axis in axes)
