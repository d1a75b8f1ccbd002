"""Where the rope, the slings and the load are in space."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.sweep import Sweep
from crane_trajectory_planner.kinematics import in_space
from crane_trajectory_planner.model.values import HOIST, Array, ComplexArray


@dataclass(frozen=True, eq=False)
class Hanging:
    """The chain of straight links below the trolley, for one pendulum length or for several.

    `points` has the axes (time, pendulum length, point, xyz), from the trolley downwards.
    `leans` says how far the steady wind displaces each point sideways, in metres. Its direction
    is unknown, so it counts in every one. The point `load_index` is the pendulum's end; only
    empty slings hang below it.
    """

    time: Array
    points: Array
    leans: Array
    load_index: int
    smooth: bool

    @classmethod
    def swinging(cls, run: Replay, rig: Rig, wind: float) -> Hanging:
        """Follow a replay.

        An error in the pendulum's length changes how the load swings and leans, but does not
        lower it: the height at which it hangs is the crane's to measure.
        """
        offsets = run.states[::2].reshape(len(run.states) // 2, -1, len(run.time)).T
        scales = np.atleast_1d(run.pendulum.length_scale)
        return cls._of(run.time, run.position, offsets, scales, rig, wind, smooth=True)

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
        rope, load_index = joints[:, HOIST], offsets.shape[-1]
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
        """The load's places, as (time, pendulum length, xyz)."""
        return self.points[:, :, self.load_index]

    @property
    def load_lean(self) -> Array:
        """The load's lean in metres, as (time, pendulum length)."""
        return self.leans[:, :, self.load_index]

    def in_any_wind(self) -> tuple[Array, Array]:
        """Give an upright cylinder for each point, which holds it whichever way the wind blows.

        The results are the cylinders' centres, and their radii and half heights in the last axis.
        A point at the distance l from the trolley that hangs d aside is raised by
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
        """Give what the ball at the chain's end sweeps, and what its links do."""
        parts, count = self.in_any_wind(), self.points.shape[2]
        ends = np.column_stack([np.arange(count - 1), np.arange(1, count)])
        centres, margins = (each[:, :, -1] for each in parts)
        ball = Sweep.through(self.time, centres, margins, load_radius, smooth=self.smooth)
        centres, margins = (
            each[:, :, ends].reshape(len(self.time), -1, 2, each.shape[-1]) for each in parts
        )
        return [ball, Sweep.through(self.time, centres, margins, smooth=self.smooth)]
