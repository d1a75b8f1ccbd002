"""The executor's states, and the only ways from one to another."""

from __future__ import annotations

from enum import Enum, auto


class State(Enum):
    """What the executor is doing."""

    #: There is no lift, and the crane is left to others.
    IDLE = auto()
    #: A request is being checked and planned. Nothing of it has been sent.
    PLANNING = auto()
    #: The lift has been sent with a start in the future, so it can still be withdrawn.
    STARTING = auto()
    #: The lift runs, until the measured joints have arrived.
    MOVING = auto()
    #: The lift runs on, while a change of its course is planned.
    CHANGING = auto()
    #: A verified stop runs.
    STOPPING = auto()
    #: The axes brake at their limits.
    RAMPING = auto()
    #: A lift has ended early without latching. Axes are held (hold.py); a lift may begin.
    HOLDING = auto()
    #: No lift may begin before a reset. If one was cut short, all axes are held.
    LATCHED = auto()


#: The states in which the crane follows its lift.
UNDER_WAY = (State.MOVING, State.CHANGING)


class Event(Enum):
    """What takes the executor from one state to the next."""

    REQUEST = auto()
    SEND = auto()
    START = auto()
    CHANGE = auto()
    GO_ON = auto()
    STOP = auto()
    RAMP = auto()
    HOLD = auto()
    LATCH = auto()
    RELEASE = auto()


TRANSITIONS: dict[State, dict[Event, State]] = {
    State.IDLE: {Event.REQUEST: State.PLANNING, Event.LATCH: State.LATCHED},
    State.PLANNING: {
        Event.SEND: State.STARTING,
        Event.RELEASE: State.IDLE,
        Event.HOLD: State.HOLDING,
        Event.LATCH: State.LATCHED,
    },
    State.STARTING: {Event.START: State.MOVING, Event.RAMP: State.RAMPING},
    State.MOVING: {
        Event.RELEASE: State.IDLE,
        Event.CHANGE: State.CHANGING,
        Event.STOP: State.STOPPING,
        Event.RAMP: State.RAMPING,
    },
    # The lift goes on along its new course, or along the old one if the change has failed.
    State.CHANGING: {
        Event.GO_ON: State.MOVING,
        Event.STOP: State.STOPPING,
        Event.RAMP: State.RAMPING,
    },
    State.STOPPING: {
        Event.RAMP: State.RAMPING,
        Event.HOLD: State.HOLDING,
        Event.LATCH: State.LATCHED,
    },
    State.RAMPING: {Event.HOLD: State.HOLDING, Event.LATCH: State.LATCHED},
    State.HOLDING: {
        Event.REQUEST: State.PLANNING,
        Event.RELEASE: State.IDLE,
        Event.LATCH: State.LATCHED,
    },
    State.LATCHED: {Event.RELEASE: State.IDLE},
}


def next_state(state: State, event: Event) -> State:
    """Follow a transition. One that is not in the table is a bug, and raises RuntimeError."""
    if event not in TRANSITIONS[state]:
        raise RuntimeError(f"the executor cannot {event.name} while it is {state.name}")
    return TRANSITIONS[state][event]
