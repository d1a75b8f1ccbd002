"""Cooperative cancellation of a long search.

The caller's predicate is held in a context variable, so that inner loops can poll it without every
function in between passing it on.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from crane_trajectory_planner.errors import CanceledError

_canceled: ContextVar[Callable[[], bool] | None] = ContextVar("canceled", default=None)


@contextmanager
def cancelable(canceled: Callable[[], bool] | None) -> Iterator[None]:
    """Make `canceled` the predicate that `check_canceled` polls within this block."""
    token = _canceled.set(canceled)
    try:
        yield
    finally:
        _canceled.reset(token)


def check_canceled() -> None:
    """Raise CanceledError if the innermost `cancelable` block has been canceled."""
    canceled = _canceled.get()
    if canceled and canceled():
        raise CanceledError("planning was canceled")
