"""The limits on a spline's swing: angles, deflection, load radius, and the residual."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.model.values import Array, ComplexArray
from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.response import Excitation, Response
from crane_trajectory_planner.profiles.spline.rows import Rows

# A row whose ratio is lower than this is left out of a step; the next step sees it if it rises.
_NEAR = 0.6


def transient_rows(
    operation: Operation, drive: Excitation, slew: Array, response: Response, margin: float
) -> Iterator[Rows]:
    """Limit the swing at each time of the grid; `margin` allows for peaks between them.

    `slew` has the rows of an `Excitation`.
    """
    limits = operation.rig.crane.swing
    pendulum = replace(operation.rig.pendulum, length_scale=response.length_scale)
    carried = 0.0 if response.length_scale == 1 else operation.carried_swing
    to_jib = np.exp(-1j * slew[0])
    for link, length in enumerate(pendulum.lengths(drive.rope[0])):
        offsets, turned = response.offsets[:, link], to_jib / length
        lean = offsets[0] * turned
        radial = lean.real / np.sqrt(np.maximum(1 - lean.imag**2, 0.1))
        for name, sines, limit, part in (
            ("radial swing", radial, limits.max_radial, 1),
            ("tangential swing", lean.imag, limits.max_tangential, -1j),
        ):
            bound = math.sin(max(limit - carried, limit / 2)) * (1 - margin)
            near = np.flatnonzero(np.abs(sines[1:]) > _NEAR * bound) + 1
            if not len(near):
                continue
            change = offsets[1:, near] * turned[near] - 1j * lean[near] * slew[1:, near]
            if link == 0 and len(drive.rope) > 1:
                change -= pendulum.length_scale * (lean / length)[near] * drive.rope[1:, near]
            gradient = (change * part).real * np.sign(sines[near]) / bound
            yield Rows(name, limit, "rad", np.abs(sines[near]) / bound, gradient.T, 0.999)
    if operation.max_deflection < math.inf:
        bound = operation.max_deflection * (1 - margin)
        yield _length_rows("load deflection", response.offsets.sum(axis=1), bound, 0.0)
    if operation.max_load_radius < math.inf:
        load = drive.trolley + response.offsets.sum(axis=1)
        # Measured from a little way in, so that the margins are shares of the swing's size.
        inner = operation.max_load_radius - limits.max_radial * sum(
            pendulum.lengths(drive.rope[0, 0])
        )
        yield _length_rows("the load's radius", load, operation.max_load_radius, inner, 0.9995)


def residual_rows(
    name: str,
    limit: float,
    pendulum: Pendulum,
    drive: Excitation,
    response: Response,
    *,
    snug: bool,
) -> Rows:
    """Limit the swing that is left: well below `limit`, or if `snug` to just that.

    Each mode's ellipse is the sum of two circular motions, and a polygon bounds each of them.
    """
    rope = float(drive.rope[0, -1])
    lengths, modes = pendulum.lengths(rope), pendulum.modes(rope)
    sides, target = (12, 0.98) if snug else (4, 0.5)
    normals = np.exp(2j * np.pi * np.arange(sides) / sides) / math.cos(math.pi / sides)
    circles = []
    for (frequency, shape, weights), share in zip(modes, _MODE_SHARES[len(modes)], strict=True):
        angle_per_metre = max(
            abs(part) / length for part, length in zip(shape, lengths, strict=True)
        )
        scaled = np.multiply(weights, angle_per_metre / (share * limit))
        offset, rate = response.offsets[..., -1] @ scaled, response.final_rates @ scaled / frequency
        circles += [offset + 1j * rate, offset - 1j * rate]
    rows = (np.array(circles)[:, None] * normals[:, None]).real.reshape(-1, len(response.offsets))
    return Rows(name, limit, "rad", rows[:, 0], rows[:, 1:], target)


# By the number of modes. The hook's own mode is quick, and so cheap to keep small.
_MODE_SHARES = {1: (1.0,), 2: (0.7, 0.3)}


def _length_rows(
    name: str, vectors: ComplexArray, limit: float, inner: float, target: float = 0.999
) -> Rows:
    lengths = np.abs(vectors[0])
    ratio = (lengths - inner) / (limit - inner)
    near = np.flatnonzero(ratio[1:] > _NEAR) + 1
    along = vectors[0, near].conjugate() / lengths[near]
    gradient = (vectors[1:, near] * along).real / (limit - inner)
    return Rows(name, limit, "m", ratio[near], gradient.T, target)
