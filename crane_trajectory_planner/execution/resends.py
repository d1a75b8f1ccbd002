"""Tell a path that is published again from a new request."""

from __future__ import annotations

import math

# Real seconds. A longer silence ends a stream of copies.
STREAM_GAP = 2.0


class ResendFilter:
    """Compares each path on a topic with the one before.

    A copy is a resend if it has the last one's stamp. With a new stamp it is one while its lift is
    under way, and for as long as copies keep coming after that, since a steady stream would
    otherwise run it twice.
    """

    def __init__(self) -> None:
        self._stamp: object = None
        self._content: object = None
        self._streaming_until = -math.inf

    def is_resend(self, stamp: object, content: object, steady: float, *, under_way: bool) -> bool:
        """Take a message that came at the real time `steady`, and say whether to ignore it."""
        same = content == self._content
        streaming = under_way or (same and steady <= self._streaming_until)
        resend = streaming or (same and stamp == self._stamp)
        self._stamp, self._content = stamp, content
        self._streaming_until = steady + STREAM_GAP if streaming else -math.inf
        return resend
