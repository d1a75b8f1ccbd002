"""Between the joints and space: the one place that knows what slew and trolley do.

The joints are q = (slew, trolley, hoist), in the last axis of an array of shape (..., 3). The first
two place the *pivot* p(q), the point from which the rope hangs, and the third is the rope's length.
A point in space is (x, y, z) in metres, in `crane_base`, also with shape (..., 3).

A horizontal vector is often held as one complex number x + iy, so that turning it is a product.
"""

from __future__ import annotations

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import singledispatch
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from crane_trajectory_planner.compiled import Array3, Matrix, kernel
from crane_trajectory_planner.model.crane import Crane
from crane_trajectory_planner.model.path import LiftPath
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import HOIST, SLEW, TROLLEY, Array, ComplexArray

#: (progress from 0 to 1, order) -> the joints, or their derivative of that order by the progress.
JointCurve = Callable[[Array, int], Array]
_Angles = TypeVar("_Angles", float, Array)

# A slew counts as moving the hook by at least this many metres per radian, since the jib turns
# even with the hook at the mast.
_SHORTEST_LEVER = 0.01
# A polynomial of this degree follows a 90 degree chord within a micrometre. The rounding in a
# higher one would show in its fourth derivative.
_LINE_DEGREE = 24


def horizontal(points: Array) -> ComplexArray:
    """Give x + iy of points or vectors of shape (..., 3)."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def horizontal_length(points: Array) -> Array:
    """Give |x + iy| of points or vectors of shape (..., 3)."""
    return np.asarray(np.sqrt(points[..., 0] ** 2 + points[..., 1] ** 2))


def height(points: Array) -> Array:
    """Give z of points or vectors of shape (..., 3)."""
    return points[..., 2]


def in_space(x_and_y: ArrayLike, z: ArrayLike) -> Array:
    """Join horizontal positions x + iy and heights into points of shape (..., 3)."""
    points = np.empty((*np.broadcast(x_and_y, z).shape, 3))
    points[..., 0], points[..., 1], points[..., 2] = np.real(x_and_y), np.imag(x_and_y), z
    return points


def rope_length(joints: Array) -> Array:
    """Give the rope's length in m, or from the joints' derivatives, the same derivative of it."""
    return joints[..., HOIST]


def moves_pivot(change: Array) -> bool:
    """Say whether changes of the joints move the pivot, and so can start a swing."""
    return bool(np.count_nonzero(change[..., :HOIST]))


def nearest_turn(angle: _Angles, reference: float | _Angles) -> _Angles:
    """Add the whole turns that bring `angle` nearest to `reference`, both in rad."""
    turns: _Angles = np.rint((reference - angle) / (2 * np.pi))
    return angle + 2 * np.pi * turns


class PivotMotion(NamedTuple):
    """The pivot's position in m, velocity in m/s and acceleration in m/s^2, each (..., 3)."""

    position: Array
    velocity: Array
    acceleration: Array


class PivotInstant(NamedTuple):
    """`PivotMotion` at one instant in plain numbers: first as x + iy, and then as z."""

    position: complex
    velocity: complex
    acceleration: complex
    height: float
    vertical_velocity: float
    vertical_acceleration: float


class JibExtent(NamedTuple):
    """The rectangle in the jib's vertical plane that holds the jib, in m.

    It runs from the slewing axis out to `length`, between the heights `bottom` and `top`.
    """

    length: float
    bottom: float
    top: float


@dataclass(frozen=True)
class Kinematics(ABC):
    """How the joints of one crane place its pivot.

    A kind of crane implements the five abstract methods, and registers with `kinematics_of`. All
    else follows from them. The pivot's radius and height must each be monotonic in the second
    joint, so that their extremes over a range lie at its ends.

    Attributes:
        rope_strain: The share by which a still load stretches the rope.
    """

    crane: Crane
    rope_strain: float = 0.0
    #: Which joints are angles.
    revolute: ClassVar[tuple[bool, bool, bool]] = (True, False, False)

    @property
    def curved(self) -> tuple[bool, bool, bool]:
        """Which joints move the hook along a curve, and not along a straight line."""
        return self.revolute

    @abstractmethod
    def pivot(self, joints: Array) -> Array:
        """Give the pivot's position p(q)."""

    @abstractmethod
    def jacobian(self, joints: Array) -> Array:
        """Give J = dp/dq with shape (..., xyz, joint). The hoist's column is zero."""

    @abstractmethod
    def bias_acceleration(self, joints: Array, velocity: Array) -> Array:
        """Give (dJ/dt) q', the pivot's centripetal and Coriolis acceleration in m/s^2."""

    @abstractmethod
    def inverse(self, hook: Array) -> Array:
        """Give the joints that put a still hook at these points, with the slew in (-pi, pi]."""

    @abstractmethod
    def jib_extent(self, lowest: Array, highest: Array) -> JibExtent:
        """Bound the jib, for all joints between `lowest` and `highest`."""

    def pivot_motion(self, state: CraneState) -> PivotMotion:
        """Give p(q), p' = J q' and p''."""
        velocity = _product(self.jacobian(state.position), state.velocity)
        return PivotMotion(self.pivot(state.position), velocity, self.pivot_acceleration(state))

    def pivot_acceleration(self, state: CraneState) -> Array:
        """Give p'' = J q'' + (dJ/dt) q'."""
        bias = self.bias_acceleration(state.position, state.velocity)
        return _product(self.jacobian(state.position), state.acceleration) + bias

    def pivot_instant(self, joints: Sequence[Sequence[float]]) -> PivotInstant:
        """Give `pivot_motion` at one instant, from (q, q', q'') of each joint in turn.

        This is for loops that run in real time, where NumPy's overhead would be most of the cost.
        """
        position, velocity, acceleration = np.array(joints, float).T
        motion = np.array(self.pivot_motion(CraneState(position, velocity, acceleration)))
        return PivotInstant(*horizontal(motion).tolist(), *height(motion).tolist())

    def pivot_with_changes(self, joints: Array, changes: Array) -> tuple[Array, Array]:
        """Give p(q), and J dq for several small changes dq of the joints at each time.

        `joints` and p have shape (times, 3). `changes` and J dq have shape (times, n, 3).
        """
        return self.pivot(joints), changes @ np.swapaxes(self.jacobian(joints), -1, -2)

    def hook(self, joints: Array, drop: float = 0.0) -> Array:
        """Give the position of a hook that hangs still, or of the point `drop` metres below it."""
        point = self.pivot(joints)
        point[..., 2] -= rope_length(joints) * (1 + self.rope_strain) + drop
        return point

    def hook_velocity(self, joints: Array, velocity: Array) -> Array:
        """Give the derivative of `hook` for joints that change at this rate."""
        rate = _product(self.jacobian(joints), velocity)
        rate[..., 2] -= rope_length(velocity) * (1 + self.rope_strain)
        return rate

    def radius(self, joints: Array) -> Array:
        """Give the pivot's distance from the slewing axis in m, which the load chart is read at."""
        return np.abs(horizontal(self.pivot(joints)))

    def within_radius(self, joints: Array, radius: float) -> Array:
        """Move the second joint alone, wherever the pivot is further out than `radius` metres."""
        pivot, moved = self.pivot(joints), np.array(joints, float)
        beyond = np.abs(horizontal(pivot)) > radius
        moved[beyond, TROLLEY] = self.inverse(in_space(radius, height(pivot)[beyond]))[:, TROLLEY]
        return moved

    def heading(self, joints: Array) -> Array:
        """Give the jib's direction from +x in rad, from which the swing's angles are measured.

        It is linear in the joints, so their derivatives give the same derivative of it.
        """
        return joints[..., SLEW]

    def levers(self, joints: Array) -> Array:
        """Give the metres that the hook moves for one unit of each joint, with shape (..., 3)."""
        levers = np.linalg.norm(self.jacobian(joints), axis=-2)
        levers[..., HOIST] = 1.0
        return np.asarray(np.maximum(levers, _SHORTEST_LEVER))

    def hook_travel(self, start: Array, end: Array) -> Array:
        """Give the metres by which each joint moves the hook between two poses, as (..., 3)."""
        return np.asarray(np.abs(end - start) * np.maximum(self.levers(start), self.levers(end)))

    def in_turn_of(self, joints: Array, reference: Array) -> Array:
        """Add to the slew the whole turns that bring it nearest to that of `reference`."""
        turned = np.array(joints, float)
        turned[..., SLEW] = nearest_turn(joints[..., SLEW], reference[..., SLEW])
        return turned

    def waypoint_joints(self, path: LiftPath, near: Array | None = None) -> Array:
        """Give the joints of each waypoint, with shape (waypoints, 3).

        A Cartesian path slews the short way on each leg, and starts in the turn of `near`.
        """
        if not path.cartesian:
            return path.positions
        joints = self.inverse(path.positions)
        joints[:, SLEW] = np.unwrap(joints[:, SLEW])
        return joints if near is None else joints + (self.in_turn_of(joints[0], near) - joints[0])

    def straight_line(self, start: Array, end: Array) -> JointCurve:
        """Give the joints that move the hook along the straight line between two poses.

        This interpolates the inverse at Chebyshev points, where a closed form is not known.
        """
        nodes = chebyshev.chebpts2(_LINE_DEGREE + 1)
        first, last = self.hook(start), self.hook(end)
        joints = self.inverse(first + np.outer((nodes + 1) / 2, last - first))
        series = chebyshev.chebfit(nodes, self.in_turn_of(joints, start) - start, _LINE_DEGREE)

        def curve(progress: Array, order: int) -> Array:
            derivative = chebyshev.chebder(series, order, scl=2)
            change = np.moveaxis(chebyshev.chebval(2 * progress - 1, derivative), 0, -1)
            return np.asarray(change + start * (order == 0))

        return curve


class TrolleyJib(Kinematics):
    """A trolley at the radius r on a level jib, which slews by theta at the height H.

    p = (r cos theta, r sin theta, H)
    """

    def pivot(self, joints: Array) -> Array:
        points, slew, radius = np.empty(joints.shape), joints[..., SLEW], joints[..., TROLLEY]
        points[..., 0], points[..., 1] = radius * np.cos(slew), radius * np.sin(slew)
        points[..., 2] = self.crane.jib_height
        return points

    def jacobian(self, joints: Array) -> Array:
        radius, cos, sin = (
            joints[..., TROLLEY],
            np.cos(joints[..., SLEW]),
            np.sin(joints[..., SLEW]),
        )
        jacobian = np.zeros((*joints.shape, 3))
        jacobian[..., 0, SLEW], jacobian[..., 1, SLEW] = -radius * sin, radius * cos
        jacobian[..., 0, TROLLEY], jacobian[..., 1, TROLLEY] = cos, sin
        return jacobian

    def bias_acceleration(self, joints: Array, velocity: Array) -> Array:
        """In the jib's frame, this is -r theta'^2 outwards and 2 r' theta' sideways."""
        turning = velocity[..., SLEW]
        along_jib = turning * (2j * velocity[..., TROLLEY] - joints[..., TROLLEY] * turning)
        return in_space(along_jib * np.exp(1j * joints[..., SLEW]), 0.0)

    def inverse(self, hook: Array) -> Array:
        x, y, z = np.moveaxis(hook, -1, 0)
        return np.stack([np.arctan2(y, x), np.hypot(x, y), self.crane.jib_height - z], axis=-1)

    def jib_extent(self, lowest: Array, highest: Array) -> JibExtent:  # noqa: ARG002
        crane = self.crane
        top = crane.jib_height + (crane.outline.height_above_jib or 0.0)
        return JibExtent(crane.jib_length, crane.jib_height, top)

    # Those below only put closed forms in place of the general ones, which are slower.

    def pivot_acceleration(self, state: CraneState) -> Array:
        """In the jib's frame: r'' - r theta'^2 outwards, and r theta'' + 2 r' theta' sideways."""
        slew, radius = state.position[..., SLEW], state.position[..., TROLLEY]
        turning, speed = state.velocity[..., SLEW], state.velocity[..., TROLLEY]
        outwards = state.acceleration[..., TROLLEY] - radius * turning**2
        sideways = radius * state.acceleration[..., SLEW] + 2 * speed * turning
        cos, sin = np.cos(slew), np.sin(slew)
        points = np.zeros((*outwards.shape, 3))
        points[..., 0] = outwards * cos - sideways * sin
        points[..., 1] = outwards * sin + sideways * cos
        return points

    def pivot_instant(self, joints: Sequence[Sequence[float]]) -> PivotInstant:
        (slew, turning, slew_acceleration), (radius, outwards, trolley_acceleration), _ = joints
        jib = cmath.rect(1.0, slew)
        velocity = complex(outwards, radius * turning)
        acceleration = complex(
            trolley_acceleration - radius * turning * turning,
            radius * slew_acceleration + 2 * outwards * turning,
        )
        return PivotInstant(
            radius * jib, velocity * jib, acceleration * jib, self.crane.jib_height, 0.0, 0.0
        )

    def pivot_with_changes(self, joints: Array, changes: Array) -> tuple[Array, Array]:
        return _trolley_with_changes(joints, changes, self.crane.jib_height)

    def radius(self, joints: Array) -> Array:
        return joints[..., TROLLEY]

    def levers(self, joints: Array) -> Array:
        levers = np.ones(joints.shape)
        levers[..., SLEW] = np.maximum(joints[..., TROLLEY], _SHORTEST_LEVER)
        return levers

    def straight_line(self, start: Array, end: Array) -> JointCurve:
        """With w(s) = 1 + c s the trolley's place over its first one, log w = log(r / r0) + i turn.

        The n-th derivative of log w is (n - 1)! (-1)^(n - 1) (c / w)^n. Its imaginary part is the
        slew's derivative, and the real parts give the radius's by the chain rule for exp.
        """
        chord = _trolley(end) / _trolley(start) - 1

        def curve(progress: Array, order: int) -> Array:
            joints = straight_in_joints(start, end, progress, order)
            relative = 1 + progress * chord
            radius = start[TROLLEY] * np.abs(relative)
            if order == 0:
                joints[..., SLEW], joints[..., TROLLEY] = start[SLEW] + np.angle(relative), radius
                return joints
            rate = chord / relative
            logs = [rate]
            for power in range(1, order):
                logs.append(-power * rate * logs[-1])
            joints[..., SLEW] = logs[-1].imag
            joints[..., TROLLEY] = radius * _growth(*(each.real for each in logs))
            return joints

        return curve


@singledispatch
def kinematics_of(crane: Crane) -> Kinematics:
    """Give a crane's kinematics. Another kind of crane registers its own class here."""
    return TrolleyJib(crane)


def straight_in_joints(start: Array, end: Array, progress: Array, order: int) -> Array:
    """Give q(s) = start + s (end - start), or its derivative of that order by the progress s."""
    along, change = progress[..., None], end - start
    if order == 0:
        return np.asarray(start + along * change)
    return np.asarray(np.zeros_like(along) + change * (order == 1))


def _growth(*logs: Array) -> Array:
    """Give the n-th derivative of r over r, from the first n <= 4 derivatives of log r."""
    match logs:
        case (a,):
            return a
        case (a, b):
            return b + a * a
        case (a, b, c):
            return c + a * (3 * b + a * a)
    a, b, c, d = logs
    return d + 3 * b * b + a * (4 * c + a * (6 * b + a * a))


@kernel
def _trolley_with_changes(
    joints: Matrix, changes: Array3, jib_height: float
) -> tuple[Matrix, Array3]:
    """Give the pivot p = r exp(i theta) at the jib's height, and dp = (dr + i r dtheta) p / r."""
    pivot, moves = np.empty(joints.shape), np.zeros(changes.shape)
    for now in range(len(joints)):
        slew, radius, _ = joints[now]
        cos, sin = math.cos(slew), math.sin(slew)
        pivot[now, 0], pivot[now, 1], pivot[now, 2] = radius * cos, radius * sin, jib_height
        for index in range(changes.shape[1]):
            turn, outwards, _ = changes[now, index]
            moves[now, index, 0] = outwards * cos - radius * turn * sin
            moves[now, index, 1] = outwards * sin + radius * turn * cos
    return pivot, moves


def _trolley(joints: Array) -> ComplexArray:
    return np.asarray(joints[..., TROLLEY] * np.exp(1j * joints[..., SLEW]))


def _product(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("...ij,...j->...i", matrices, vectors))
