"""Where the rope, the slings and the load are in space."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.sweep import Sweep
from crane_trajectory_planner.kinematics import in_space, rope_length
from crane_trajectory_planner.model.values import Array, ComplexArray


@dataclass(frozen=True, eq=False)
class Hanging:
    """The chain of straight links that hangs from the pivot, for one pendulum length or several.

    Attributes:
        time: In s, with shape (times,).
        points: The pivot and each link's lower end in m, as (time, pendulum length, point, xyz).
        leans: How far in m the steady wind displaces each point sideways, as (time, pendulum
            length, point). The wind's direction is unknown, so this counts in every direction.
        load_index: Which point is the pendulum's end. Only empty slings hang below it.
        smooth: Whether the chain moves smoothly between the times, or else in straight lines.
    """

    time: Array
    points: Array
    leans: Array
    load_index: int
    smooth: bool

    @classmethod
    def swinging(cls, replay: Replay, rig: Rig, wind: float) -> Hanging:
        """Follow a replay, in a mean `wind` in m/s.

        An error in the pendulum's length changes how the load swings and leans, but does not
        lower it: the height at which it hangs is the crane's to measure.
        """
        offsets = replay.offsets.reshape(len(replay.offsets), -1, len(replay.time)).T
        scales = np.atleast_1d(replay.pendulum.length_scale)
        return cls._of(replay.time, replay.position, offsets, scales, rig, wind, smooth=True)

    @classmethod
    def still(cls, joints: Array, rig: Rig, wind: float, rope_tolerance: float = 0.0) -> Hanging:
        """Hang the load straight down at each row of joints. Time counts the rows.

        It leans as far as it does on the longest rope within `rope_tolerance`.
        """
        offsets = np.zeros((len(joints), 1, len(rig.pendulum.lengths(1.0))), complex)
        rows = np.arange(len(joints), dtype=float)
        return cls._of(
            rows, joints, offsets, np.array([1 + rope_tolerance]), rig, wind, smooth=False
        )

    @classmethod
    def _of(
        cls,
        time: Array,
        joints: Array,
        offsets: ComplexArray,
        scales: Array,
        rig: Rig,
        wind: float,
        *,
        smooth: bool,
    ) -> Hanging:
        """Stack the links, from their `offsets` in m with shape (time, pendulum length, link).

        A link of the true length l with the offset d raises its end by l - sqrt(l^2 - |d|^2).
        """
        rope, load_index = rope_length(joints), offsets.shape[-1]
        lengths = np.stack(np.broadcast_arrays(*rig.pendulum.lengths(rope)), axis=-1)[:, None]
        if rig.empty_slings:
            # They weigh too little to swing by themselves, and so hang in line with the rope.
            slings = np.full_like(lengths, rig.empty_slings)
            offsets = np.concatenate([offsets, offsets * slings / lengths], axis=-1)
            lengths = np.concatenate([lengths, slings], axis=-1)
        true_lengths = lengths * scales[:, None]
        rises = true_lengths - np.sqrt(np.maximum(true_lengths**2 - np.abs(offsets) ** 2, 0.0))

        def summed(links: Array | ComplexArray) -> Array:
            return np.cumsum(np.insert(links, 0, 0.0, axis=-1), axis=-1)

        below_pivot = in_space(summed(offsets), -summed(lengths - rises))
        points = rig.kinematics.pivot(joints)[:, None, None] + below_pivot
        sine = rig.wind_offset(wind, rope) / (rope + rig.pendulum.sling_length)
        return cls(time, points, sine[:, None, None] * summed(true_lengths), load_index, smooth)

    @property
    def pivot(self) -> Array:
        """The pivot's positions, as (time, pendulum length, xyz)."""
        return self.points[:, :, 0]

    @property
    def load(self) -> Array:
        """The load's positions, as (time, pendulum length, xyz)."""
        return self.points[:, :, self.load_index]

    @property
    def load_lean(self) -> Array:
        """The load's lean in metres, as (time, pendulum length)."""
        return self.leans[:, :, self.load_index]

    def in_any_wind(self) -> tuple[Array, Array]:
        """Give an upright cylinder for each point, which holds it whichever way the wind blows.

        The results are the cylinders' centres, and their radii and half heights in the last axis.
        A point at the distance l from the pivot that hangs d aside is raised by
        l - sqrt(l^2 - d^2). The lean s changes d to anything from max(d - s, 0) to d + s.
        """
        aside = np.linalg.norm((self.points - self.points[:, :, :1])[..., :2], axis=-1)
        depth = self.points[:, :, :1, 2] - self.points[..., 2]
        least, most = (
            np.sqrt(np.maximum(depth**2 + aside**2 - each**2, 0.0))
            for each in (aside + self.leans, np.maximum(aside - self.leans, 0.0))
        )
        centres = self.points.copy()
        centres[..., 2] += depth - (least + most) / 2
        return centres, np.stack([self.leans, (most - least) / 2], axis=-1)

    def sweeps(self, load_radius: float) -> list[Sweep]:
        """Give the swept volumes of the ball at the chain's end, and of its links."""
        parts, count = self.in_any_wind(), self.points.shape[2]
        ends = np.column_stack([np.arange(count - 1), np.arange(1, count)])
        centres, margins = (each[:, :, -1] for each in parts)
        ball = Sweep.through(self.time, centres, margins, load_radius, smooth=self.smooth)
        centres, margins = (
            each[:, :, ends].reshape(len(self.time), -1, 2, each.shape[-1]) for each in parts
        )
        return [ball, Sweep.through(self.time, centres, margins, smooth=self.smooth)]
