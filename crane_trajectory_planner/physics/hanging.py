"""Where the rope, the slings and the load are in space."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crane_trajectory_planner.geometry.sweep import Sweep
from crane_trajectory_planner.model.values import HOIST, Array, ComplexArray
from crane_trajectory_planner.physics.kinematics import in_space, trolley_position
from crane_trajectory_planner.physics.replay import Replay
from crane_trajectory_planner.physics.rig import Rig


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
    def still(cls, joints: Array, rig: Rig, wind: float) -> Hanging:
        """Hang the load straight down at each row of joints. Time counts the rows."""
        offsets = np.zeros((len(joints), 1, len(rig.pendulum.lengths(1.0))), complex)
        rows = np.arange(len(joints), dtype=float)
        return cls._of(rows, joints, offsets, np.ones(1), rig, wind, smooth=False)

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

        points = in_space(
            trolley_position(joints)[:, None, None] + summed(offsets),
            rig.crane.jib_height - summed(lengths - rises),
        )
        sine = rig.wind_offset(wind, rope) / (rope + rig.pendulum.sling_length)
        return cls(time, points, sine[:, None, None] * summed(true_lengths), load_index, smooth)

    @property
    def load(self) -> Array:
        """The load's places, as (time, pendulum length, xyz)."""
        return self.points[:, :, self.load_index]

    @property
    def load_lean(self) -> Array:
        """The load's lean in metres, as (time, pendulum length)."""
        return self.leans[:, :, self.load_index]

    def radii(self, load_radius: float) -> Array:
        """Give the sideways reach about each point: its lean, and for the lowest one the ball."""
        radii = self.leans.copy()
        radii[..., -1] += load_radius
        return radii

    def sweeps(self, load_radius: float) -> list[Sweep]:
        """Give what the ball at the chain's end sweeps, and what its links do."""
        count = self.points.shape[2]
        ends = np.column_stack([np.arange(count - 1), np.arange(1, count)])
        links = self.points[:, :, ends].reshape(len(self.time), -1, 2, 3)
        leans = self.leans[:, :, ends].reshape(links.shape[:-1])
        bodies = ((self.points[:, :, -1], self.radii(load_radius)[..., -1]), (links, leans))
        return [Sweep.through(self.time, *body, smooth=self.smooth) for body in bodies]
