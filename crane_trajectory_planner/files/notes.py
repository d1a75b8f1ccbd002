"""How a reader tells its caller what it passed over."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

# A message lists this many items, and counts the rest.
_MAX_LISTED = 12

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def note(message: str) -> None:
    """Hand a message to the innermost `listening` block, or else issue it as a Python warning."""
    if listener := _listener.get():
        listener(message)
    else:
        warnings.warn(message, stacklevel=2)


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Pass the notes of all that is read inside the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def listed(items: Sequence[str]) -> str:
    """Join items for a message, which stays short however many there are."""
    more = len(items) - _MAX_LISTED
    return ", ".join(items[:_MAX_LISTED]) + (f" and {more} more" if more > 0 else "")
