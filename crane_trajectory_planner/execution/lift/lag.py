"""How late a joint usually follows its command."""

from __future__ import annotations

# A lag is taken from the first seconds of motion, so that a later slip is not learnt.
_LEARNING_TIME, _FIRST_ESTIMATE_TIME = 3.0, 0.5


class Lag:
    """Fits `command - position = seconds * speed` by least squares, up to `most` seconds."""

    def __init__(self, most: float) -> None:
        self.seconds = 0.0
        self._most = most
        self._learnt_for = self._sum = self._weight = 0.0

    @property
    def begun(self) -> bool:
        """Whether anything has been learnt."""
        return self._learnt_for > 0

    @property
    def estimated(self) -> bool:
        """Whether `seconds` is good enough to judge the joint by."""
        return self._learnt_for > _FIRST_ESTIMATE_TIME

    @property
    def settled(self) -> bool:
        """Whether learning is over."""
        return self._learnt_for >= _LEARNING_TIME

    def learn(self, behind: float, speed: float, step: float) -> None:
        """Take a reading of a moving joint, `step` seconds after the last."""
        self._learnt_for += step
        self._sum += behind * speed
        self._weight += speed**2
        self.seconds = min(max(self._sum / self._weight, 0.0), self._most)

    def settle(self, seconds: float) -> None:
        """End the learning at this lag."""
        self.seconds, self._learnt_for = seconds, _LEARNING_TIME
