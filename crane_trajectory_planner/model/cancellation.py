"""Let a caller give up on a long search, from any depth of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from crane_trajectory_planner.errors import CanceledError

_canceled: ContextVar[Callable[[], bool] | None] = ContextVar("canceled", default=None)


@contextmanager
def cancelable(canceled: Callable[[], bool] | None) -> Iterator[None]:
    """Within this block, `check_canceled` asks `canceled`."""
    token = _canceled.set(canceled)
    try:
        yield
    finally:
        _canceled.reset(token)


def check_canceled() -> None:
    """Raise CanceledError if the caller has given up."""
    canceled = _canceled.get()
    if canceled and canceled():
        raise CanceledError("planning was canceled")
