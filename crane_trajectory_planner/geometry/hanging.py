"""Where the rope, the slings and the load are in space."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import Array3, Array4, ComplexArray3, Matrix, Vector, kernel
from crane_trajectory_planner.dynamics.replay import Replay
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.sweep import Sweep
from crane_trajectory_planner.kinematics import height, horizontal_length, rope_length
from crane_trajectory_planner.model.options import Options
from crane_trajectory_planner.model.values import Array, ComplexArray

# In m. A load that stands is put this far above its place, since the curves through its samples
# overshoot a little where it lands.
_STANDING_HEIGHT = 0.001


def greatest_lean(rig: Rig, options: Options, rope: Array | float) -> Array:
    """Give the lean in the wind in m, on the longest rope within the tolerance of `rope` metres."""
    return rig.wind_offset(options.wind, rope) * (1 + options.rope_tolerance)


class _Chain(NamedTuple):
    """The links before they are stacked. All are in m, and `_stacked` gives their shapes."""

    pivot: Array
    offsets: ComplexArray
    rope: Array
    stretch: Array
    scales: Array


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
        times, rope = len(replay.time), rope_length(replay.position)
        chain = _Chain(
            replay.pivot().reshape(-1, times, 3).transpose(1, 0, 2),
            replay.offsets.reshape(replay.pendulum.links, -1, times).T,
            rope,
            np.atleast_2d(np.zeros(times) + replay.flex.stretch).T,
            np.atleast_1d(replay.pendulum.length_scale),
        )
        return cls._of(replay.time, chain, rig, wind, smooth=True)

    @classmethod
    def still(cls, joints: Array, rig: Rig, wind: float, rope_tolerance: float = 0.0) -> Hanging:
        """Hang the load straight down at each row of joints. Time counts the rows.

        It leans as far as it does on the longest rope within `rope_tolerance`.
        """
        rope, scale = rope_length(joints), 1 + rope_tolerance
        chain = _Chain(
            rig.kinematics.pivot(joints)[:, None],
            np.zeros((len(joints), 1, rig.pendulum.links), complex),
            rope,
            rope[:, None] * (rig.kinematics.rope_strain * scale),
            np.array([scale]),
        )
        return cls._of(np.arange(len(joints), dtype=float), chain, rig, wind, smooth=False)

    @classmethod
    def _of(cls, time: Array, chain: _Chain, rig: Rig, wind: float, *, smooth: bool) -> Hanging:
        """Stack the links."""
        (pivot, offsets, rope, stretch, scales), swinging = chain, rig.pendulum.links
        lengths = rig.pendulum.stated_lengths(rope)
        if rig.empty_slings:
            lengths = np.vstack([lengths, np.full(len(time), rig.empty_slings)])
        sine = rig.wind_offset(wind, rope) / rig.pendulum.whole_length(rope)
        longer = rig.pendulum.rope_offset
        points, leans = _stacked(pivot, offsets, lengths, longer, stretch, scales, sine)
        return cls(time, points.transpose(1, 2, 0, 3), leans.transpose(1, 2, 0), swinging, smooth)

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

    def set_down(self, places: Array, depth: float, reach: float) -> Hanging:
        """Let a load stand on any of the `places` that it sinks below by at most `depth` metres.

        It may be `reach` metres aside. `places` has shape (places, xyz).
        """
        points = self.points.copy()
        for place in places:
            away = self.load - place
            is_there = (horizontal_length(away) <= reach) & (height(away) >= -depth)
            raised = np.maximum(_STANDING_HEIGHT - height(away), 0.0) * is_there
            points[:, :, 1:, 2] += raised[..., None]
        return replace(self, points=points)

    @cached_property
    def in_any_wind(self) -> Array:
        """An upright cylinder for each point, which holds it whichever way the wind blows.

        The shape is (time, pendulum length, point, 5), with the centre's x, y and z, the radius and
        the half height in the last axis, all in m.
        """
        return _cylinders(self.points.transpose(2, 0, 1, 3), self.leans.transpose(2, 0, 1))

    def during(self, samples: slice) -> Hanging:
        """Give a part of the motion."""
        time, points, leans = self.time[samples], self.points[samples], self.leans[samples]
        return replace(self, time=time, points=points, leans=leans)

    def since(self, time: float) -> Hanging:
        """Give the motion from the last sample that is no later than this time in s."""
        first = int(self.time.searchsorted(time, "right")) - 1
        return self.during(slice(first, None)) if first > 0 else self

    def sweeps(self, load_radius: float) -> list[Sweep]:
        """Give the swept volumes of the ball at the chain's end, and of its links."""
        return [self.swept(self.in_any_wind[:, :, -1], load_radius), self.link_sweep()]

    def link_sweep(self) -> Sweep:
        """Give the volume that the chain's links sweep."""
        ends = [(upper, upper + 1) for upper in range(self.points.shape[2] - 1)]
        links = self.in_any_wind.take(ends, axis=2)
        return self.swept(links.reshape(len(self.time), -1, 2, links.shape[-1]))

    def swept(self, cylinders: Array, ball: float = 0.0) -> Sweep:
        """Give the sweep of bodies that move with the chain; see `Sweep.of_cylinders`."""
        return Sweep.of_cylinders(self.time, cylinders, ball, smooth=self.smooth)


@kernel
def _stacked(
    pivot: Array3,
    offsets: ComplexArray3,
    lengths: Matrix,
    rope_offset: float,
    stretch: Matrix,
    scales: Vector,
    lean_sine: Vector,
) -> tuple[Array, Array]:
    """Give the `points` and `leans` of a `Hanging`, but with the point in the first axis.

    A link of the true length l with the offset d raises its end by l - sqrt(l^2 - |d|^2).

    Args:
        pivot: In m, as (time, pendulum length, xyz). One length may stand for all.
        offsets: Each swinging link's d in m, as (time, pendulum length, link).
        lengths: The stated length of each link in m, as (link, time). Empty slings come last.
        rope_offset: How much longer the rope swings, in m.
        stretch: The rope's in m, as (time, pendulum length). One length may stand for all.
        scales: Each pendulum's true length over the stated one.
        lean_sine: The lean in m for each metre below the pivot, at each time.
    """
    times, count, swinging = offsets.shape
    points = np.empty((len(lengths) + 1, times, count, 3))
    leans = np.zeros((len(lengths) + 1, times, count))
    for time in range(times):
        for each in range(count):
            for axis in range(3):
                points[0, time, each, axis] = pivot[time, min(each, pivot.shape[1] - 1), axis]
    for link in range(len(lengths)):
        is_empty = link == swinging
        for time in range(times):
            # Empty slings weigh too little to swing by themselves, and hang in line with the rope.
            entry, length = 0 if is_empty else link, lengths[link, time]
            share = length / (lengths[0, time] + rope_offset) if is_empty else 1.0
            swung = length if link else length + rope_offset
            for each in range(count):
                added = 0.0 if link else stretch[time, min(each, stretch.shape[1] - 1)]
                offset, true_length = offsets[time, each, entry], swung * scales[each] + added
                x, y = share * offset.real, share * offset.imag
                rise = true_length - np.sqrt(max(true_length**2 - (x * x + y * y), 0.0))
                points[link + 1, time, each, 0] = points[link, time, each, 0] + x
                points[link + 1, time, each, 1] = points[link, time, each, 1] + y
                points[link + 1, time, each, 2] = points[link, time, each, 2] - (
                    length + added - rise
                )
                leans[link + 1, time, each] = (
                    leans[link, time, each] + lean_sine[time] * true_length
                )
    return points, leans


@kernel
def _cylinders(points: Array4, leans: Array3) -> Array:
    """Do the work of `Hanging.in_any_wind`, from arrays that have the point in the first axis.

    A point at the distance l from the pivot that hangs d aside is sqrt(l^2 - d^2) below it. The
    lean s changes d to anything from max(d - s, 0) to d + s.
    """
    chain, times, count = leans.shape
    cylinders = np.empty((times, count, chain, 5))
    for time in range(times):
        for each in range(count):
            pivot = points[0, time, each]
            for index in range(chain):
                point, lean = points[index, time, each], leans[index, time, each]
                aside = np.sqrt((point[0] - pivot[0]) ** 2 + (point[1] - pivot[1]) ** 2)
                depth = pivot[2] - point[2]
                least = np.sqrt(max(depth**2 + aside**2 - (aside + lean) ** 2, 0.0))
                most = np.sqrt(max(depth**2 + aside**2 - max(aside - lean, 0.0) ** 2, 0.0))
                cylinder = cylinders[time, each, index]
                cylinder[0], cylinder[1] = point[0], point[1]
                cylinder[2] = point[2] + (depth - (least + most) / 2)
                cylinder[3], cylinder[4] = lean, (most - least) / 2
    return cylinders
