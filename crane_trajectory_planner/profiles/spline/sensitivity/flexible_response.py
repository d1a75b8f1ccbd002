"""The response of a flexible crane and its load to a motion of the drives, and its derivatives."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import NamedTuple, cast

import numpy as np

from crane_trajectory_planner.compiled import Indices
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.model.state import NOMINAL, Variation
from crane_trajectory_planner.model.values import SLEW, Array, ComplexArray
from crane_trajectory_planner.profiles.spline.sensitivity import flexing, flexing_jacobian
from crane_trajectory_planner.profiles.spline.sensitivity.crane_motion import CraneMotion, Stages
from crane_trajectory_planner.profiles.spline.sensitivity.flexing import ROPE, TWIST, Coefficients
from crane_trajectory_planner.profiles.spline.sensitivity.load_motion import LoadMotion

# What goes on after the axes rest is sampled at so many times, over so many of its longest periods.
_SAMPLES_AT_REST, _PERIODS_AT_REST = 40, 2
#: The modes of so many poses are kept. A motion with a goal asks for the same at every iterate.
KEPT_MODES = 256
# A pose is rounded to these digits first, so that its last bits do not count.
_POSE_DIGITS = 6


class RestModes(NamedTuple):
    """The modes of small motions under axes that stand, the slowest first.

    Each has the complex coordinate c = weights . (y, y'), which goes on as c exp(rate t). The state
    is the real part of the sum of shape * c.

    Attributes:
        rates: In 1/s, with shape (modes,).
        shapes: With shape (2 n, modes), and `weights` (modes, 2 n).
    """

    rates: ComplexArray
    shapes: ComplexArray
    weights: ComplexArray


class FlexibleResponse:
    """How one variation of a flexible crane moves. `sensitivity.flexing` names its coordinates y.

    Attributes:
        states: (y, y') at each time of the grid, with shape (times, 2 n).
        joints: q at those times.
        lengths: Each link's length in m without its stretch, with shape (links, times).
    """

    def __init__(
        self, crane: CraneMotion, variation: Variation, model: Coefficients, start: Array
    ) -> None:
        self.crane, self.length_scale = crane, variation.length
        self.is_nominal = variation == NOMINAL
        self.model, self._stages = model, cast(Stages, crane.stages)
        self.coefficients, self._time = np.array(model), crane.grid.time * crane.duration
        self.joints = self._stages.inputs[::2, :3]
        self.states, self._rates = flexing.integrate(
            self.coefficients, self._time, self._stages.inputs, start
        )
        rope = crane.rope + model.rope_offset
        links = [rope + model.sling_length]
        if model.mass_ratio:
            links = [rope, np.full(len(rope), model.sling_length)]
        self.lengths = np.array(links) * variation.length

    @cached_property
    def directions(self) -> ComplexArray:
        """The horizontal part of each link's unit vector, in the twisted jib's frame."""
        return np.asarray(self._directions_on_the_ground * self._to_jib)

    def direction_jacobian(self, near: Indices, is_tangential: int) -> Array:
        """Differentiate one part of `directions`: dn = dn_ground exp(-i psi) - i n dpsi."""
        link, now = np.divmod(near, len(self._time))
        turn = self._to_jib[now] * (-1j if is_tangential else 1)
        by_heading = (self._directions_on_the_ground[link, now] * turn).imag
        # The columns are the coordinates y, and then the three joints.
        gradients = np.zeros((len(near), 1, self.states.shape[1] // 2 + 3))
        rows, link_x = np.arange(len(near)), ROPE + 2 * link
        gradients[rows, 0, link_x] = turn.real
        gradients[rows, 0, link_x + 1] = -turn.imag
        gradients[:, 0, TWIST] = gradients[:, 0, SLEW - 3] = by_heading
        return self.chained(gradients, now)

    def chained(self, gradients: Array, times: Indices) -> Array:
        """Turn gradients by the state's first entries and by q into Jacobians, at these times."""
        slopes, functions = self._stages.slopes, self.crane.grid.stage_functions
        return flexing_jacobian.chained(gradients, times, self._jacobian, slopes, functions)

    def final_jacobian(self, rows: Array) -> Array:
        """Differentiate rows . (the last state), for `rows` of shape (points, components, 2 n)."""
        gradients = np.concatenate([rows, np.zeros((*rows.shape[:2], 3))], axis=2)
        return self.chained(gradients, np.full(len(rows), len(self.states) - 1))

    @property
    def last_pose(self) -> tuple[float, ...]:
        """The joints at which the axes rest, as `rest_modes` takes them."""
        return tuple(self.joints[-1].round(_POSE_DIGITS).tolist())

    @cached_property
    def _jacobian(self) -> Array:
        inputs, slopes, grid = *self._stages, self.crane.grid
        axes = slopes[0].any(axis=(0, 1)).astype(float)
        linear = flexing.linear_model(self.coefficients, self.states, inputs[::2], axes)
        return flexing_jacobian.state_jacobian(
            linear, self._time, self._rates, inputs, slopes, grid.stage_functions, grid.first_active
        )

    @cached_property
    def _to_jib(self) -> ComplexArray:
        return np.asarray(np.exp(-1j * (self.crane.heading + self.states[:, TWIST])))

    @cached_property
    def _directions_on_the_ground(self) -> ComplexArray:
        x, y = (self.states[:, ROPE + axis : self.states.shape[1] // 2 : 2].T for axis in range(2))
        return np.asarray(x + 1j * y)


class FlexibleLoadMotion(LoadMotion):
    """A `LoadMotion` on a flexible crane.

    Args:
        at_rest: Whether to add the samples in which the `rest_modes` die away, as stops need.
    """

    def __init__(self, response: FlexibleResponse, rig: Rig, *, at_rest: bool) -> None:
        self._flexible, moving, size = response, *response.states.shape
        #: From the last state to each later one.
        self._onwards = _onwards(response, rig) if at_rest else np.zeros((0, size, size))
        self._times = np.minimum(np.arange(moving + len(self._onwards)), moving - 1)
        self._states = np.concatenate([response.states, self._onwards @ response.states[-1]])
        self._joints = response.joints[self._times]
        load, pivot = flexing.places(response.coefficients, self._states, self._joints)
        super().__init__(response, rig, load, pivot, response.crane.rope[self._times])

    def jacobian(
        self, samples: Array | Indices, of_load: float = 1.0, of_pivot: float = 0.0, spare: int = 0
    ) -> Array:
        below, variables = np.floor(samples).astype(np.int64), self.response.crane.variables
        jacobian = np.zeros((len(below), 3, variables + spare))
        share, between = (samples - below)[:, None, None], jacobian[:, :, :variables]
        between += self._flexible.chained(
            (1 - share) * self._gradients(below, of_load, of_pivot), self._times[below]
        )
        if share.any():
            above = np.ceil(samples).astype(np.int64)
            gradients = share * self._gradients(above, of_load, of_pivot)
            between += self._flexible.chained(gradients, self._times[above])
        return jacobian

    def still_positions(self) -> Array:
        """Give where the load would hang still at each `moving` sample, with shape (samples, 3)."""
        response = self._flexible
        return np.asarray(
            flexing.places(response.coefficients, 0 * response.states, response.joints)[0]
        )

    def still_jacobian(self, samples: Indices) -> Array:
        """Give the derivatives of `still_positions`, as `jacobian` does."""
        rest, joints = 0 * self._states[samples], self._joints[samples]
        gradients = flexing.place_gradients(self._flexible.coefficients, rest, joints, 1.0, 0.0)
        return self._flexible.chained(gradients[..., -3:], samples)

    def _gradients(self, samples: Indices, of_load: float, of_pivot: float) -> Array:
        """Differentiate by the state and the joints, which for a sample at rest are the last."""
        states, joints = self._states[samples], self._joints[samples]
        gradients = flexing.place_gradients(
            self._flexible.coefficients, states, joints, of_load, of_pivot
        )
        later, half = np.flatnonzero(samples >= self.moving), states.shape[1] // 2
        if not len(later):
            return gradients
        by_state = np.concatenate([gradients[..., :half], 0 * gradients[..., :half]], axis=2)
        by_state[later] = by_state[later] @ self._onwards[samples[later] - self.moving]
        return np.concatenate([by_state, gradients[..., half:]], axis=2, dtype=float)


def _onwards(response: FlexibleResponse, rig: Rig) -> Array:
    """Give the matrices that take the last state to each sample at rest."""
    rates, shapes, weights = rest_modes(response.model, response.last_pose)
    span = _PERIODS_AT_REST * rig.pendulum.longest_period(float(response.crane.rope[-1]))
    after = np.arange(1, _SAMPLES_AT_REST + 1) * (span / _SAMPLES_AT_REST)
    return np.asarray(((shapes * np.exp(after[:, None, None] * rates)) @ weights).real)


@lru_cache(KEPT_MODES)
def rest_modes(model: Coefficients, joints: tuple[float, ...]) -> RestModes:
    """Find the modes from the eigenvectors of the linear model at rest."""
    half, inputs = ROPE + (4 if model.mass_ratio else 2), np.zeros((1, 9))
    inputs[0, :3] = 0.0, *joints[1:]
    matrix, rest = np.eye(2 * half, k=half), np.zeros((1, 2 * half))
    matrix[half:] = flexing.linear_model(np.array(model), rest, inputs, np.zeros(3))[0, :, :-9]
    rates, shapes = np.linalg.eig(matrix)
    # They are found with the jib along x, where its plane and that across it do not mix.
    turn, cos, sin = np.eye(2 * half), np.cos(joints[SLEW]), np.sin(joints[SLEW])
    for x in (*range(ROPE, half, 2), *range(half + ROPE, 2 * half, 2)):
        turn[x : x + 2, x : x + 2] = [[cos, -sin], [sin, cos]]
    # One of a conjugate pair stands for both.
    kept = np.flatnonzero(rates.imag >= 0)
    kept = kept[rates.imag[kept].argsort()]
    pairs = 1 + np.sign(rates.imag[kept])
    return RestModes(
        rates[kept], turn @ shapes[:, kept] * pairs, np.linalg.inv(shapes)[kept] @ turn.T
    )
