"""Warnings from the readers, such as the names of rows and columns that were not read."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def note(message: str) -> None:
    """Pass a warning to the innermost `redirect_notes` block, or else issue a `UserWarning`."""
    if listener := _listener.get():
        listener(message)
    else:
        warnings.warn(message, stacklevel=2)


@contextmanager
def redirect_notes(listener: Callable[[str], None]) -> Iterator[None]:
    """Pass every warning of the readers inside this block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
