"""The derivatives of a flexible crane's motion by the optimiser's variables.

`flexing` names the coordinates y and the inputs w, and gives the linear model about a motion,

    dy'' = A (dy, dy') + B dw.

The Runge-Kutta rule takes that model through the grid, for every variable at once.
"""

from __future__ import annotations

import numpy as np

from crane_trajectory_planner.compiled import (
    Array3,
    Array4,
    Indices,
    Matrix,
    Vector,
    subroutine,
    vectorised_kernel,
)

# At each time, so many control points shape the speed.
_ACTIVE_POINTS = 4
# The numbers that a processor works on at once.
_LANES = 4


@vectorised_kernel
def state_jacobian(
    model: Array3,
    time: Vector,
    rates: Array3,
    inputs: Matrix,
    slopes: Array4,
    functions: Array3,
    first_active: Indices,
) -> Array3:
    """Give the derivatives of (y, y') at each time, with shape (times, 2 n, variables).

    Here the variables are log T, and then the control points in the order of time, so that a step
    can leave out those that have not acted yet. `chained` gives the usual order.

    A longer T stretches each step, which adds the state's own rate to the forcing. It also lowers
    q' and q'', by the powers 1 and 2.

    Args:
        model: As `flexing.linear_model` gives it at each time.
        rates: As `flexing.integrate` gives them, and `inputs` as it takes them.
        slopes: dq/dc and its first two derivatives by time, as (3, stages, coordinates, 3).
        functions: The basis at the stages, as (3, stages, points).
        first_active: The basis's, at each time.
    """
    half, coordinates = model.shape[1], slopes.shape[2]
    size, variables = 2 * half, 1 + coordinates * functions.shape[2]
    jacobian = np.zeros((len(time), size, variables))
    staged, accelerations = np.zeros((size, variables)), np.zeros((half, variables))
    forcing, linear = np.zeros((half, variables)), np.empty(model.shape[1:])
    for now in range(len(time) - 1):
        step, points = time[now + 1] - time[now], first_active[now] + _ACTIVE_POINTS
        # Whole vector registers are quicker than the few single columns that they would leave.
        width = min(-(-(1 + coordinates * points) // _LANES) * _LANES, variables)
        for stage in range(4):
            if stage % 2 or not (now or stage):
                at = 2 * now + (stage + 1) // 2
                _write_mean(model, at // 2, (at + 1) // 2, linear)
                _write_forcing(linear, inputs, slopes, functions, at, points, 1 / time[-1], forcing)
            _take_stage(
                linear, forcing, rates, now, stage, step, width, accelerations, staged, jacobian
            )
    return jacobian


@vectorised_kernel
def chained(
    gradients: Array3, times: Indices, jacobian: Array3, slopes: Array4, functions: Array3
) -> Array3:
    """Differentiate functions of the state and the joints, in the order that `Iterate` states.

    Args:
        gradients: By the state's first entries and then by q, as (rows, functions, entries + 3).
        times: The grid's time for each row.
        jacobian: As `state_jacobian` gives it, and `slopes` and `functions` as it takes them.
    """
    rows, count, entries = gradients.shape[0], gradients.shape[1], gradients.shape[2] - 3
    coordinates, size, variables = slopes.shape[2], functions.shape[2], jacobian.shape[2]
    result, in_time = np.empty((rows, count, variables)), np.empty(variables)
    for row, now in enumerate(times):
        for each in range(count):
            in_time[:] = 0.0
            for entry in range(entries):
                factor = gradients[row, each, entry]
                for column in range(variables if factor else 0):
                    in_time[column] += factor * jacobian[now, entry, column]
            result[row, each, -1] = in_time[0]
            for coordinate in range(coordinates):
                slope = 0.0
                for axis in range(3):
                    slope += (
                        gradients[row, each, entries + axis] * slopes[0, 2 * now, coordinate, axis]
                    )
                for point in range(size):
                    result[row, each, coordinate * size + point] = (
                        in_time[1 + point * coordinates + coordinate]
                        + slope * functions[0, 2 * now, point]
                    )
    return result


@subroutine
def _write_forcing(
    linear: Matrix,
    inputs: Matrix,
    slopes: Array4,
    functions: Array3,
    at: int,
    points: int,
    per_time: float,
    forcing: Matrix,
) -> None:
    """Write B dw for each variable. With s = dq/dc and the basis N, a control point has

    dq = s N,    dq' = s' N + s N' / T,    dq'' = s'' N + 2 s' N' / T + s N'' / T^2.
    """
    size, coordinates, w = linear.shape[1] - 9, slopes.shape[2], inputs[at]
    for row in range(len(forcing)):
        forcing[row, 0] = 0.0
        for coordinate in range(coordinates):
            by_value = by_first = by_second = 0.0
            for axis in range(3):
                b0, b1 = linear[row, size + axis], linear[row, size + 3 + axis]
                b2, s0 = linear[row, size + 6 + axis], slopes[0, at, coordinate, axis]
                s1, s2 = slopes[1, at, coordinate, axis], slopes[2, at, coordinate, axis]
                by_value += b0 * s0 + b1 * s1 + b2 * s2
                by_first += (b1 * s0 + 2 * b2 * s1) * per_time
                by_second += b2 * s0 * (per_time * per_time)
                forcing[row, 0] -= 0.0 if coordinate else b1 * w[3 + axis] + 2 * b2 * w[6 + axis]
            for point in range(points):
                forcing[row, 1 + point * coordinates + coordinate] = (
                    by_value * functions[0, at, point]
                    + by_first * functions[1, at, point]
                    + by_second * functions[2, at, point]
                )


@subroutine
def _write_mean(model: Array3, first: int, second: int, linear: Matrix) -> None:
    for row in range(len(linear)):
        for column in range(linear.shape[1]):
            linear[row, column] = (model[first, row, column] + model[second, row, column]) / 2


@subroutine
def _take_stage(
    linear: Matrix,
    forcing: Matrix,
    rates: Array3,
    now: int,
    stage: int,
    step: float,
    width: int,
    accelerations: Matrix,
    staged: Matrix,
    jacobian: Array3,
) -> None:
    """Add one stage to the `jacobian` after `now`, and move `staged` on to the next stage.

    With the step h and the stages' slopes k, J_next = J + h (k1 + 2 k2 + 2 k3 + k4) / 6. The last
    three are taken at J + h k1 / 2, J + h k2 / 2 and J + h k3.
    """
    half, before, after = len(forcing), jacobian[now], jacobian[now + 1]
    source = staged if stage else before
    for row in range(half):
        _write_product(linear[row], source, forcing[row], width, accelerations[row])
        accelerations[row, 0] += rates[now, stage, half + row]
    ahead, weight = step * (1 + stage // 2) / 2, step * (2 if 0 < stage < 3 else 1) / 6
    for row in range(2 * half):
        slope = source[half + row] if row < half else accelerations[row - half]
        start, following, result = before[row], staged[row], after[row]
        if stage:
            for column in range(width):
                result[column] += weight * slope[column]
        else:
            for column in range(width):
                result[column] = start[column] + weight * slope[column]
        for column in range(width if stage < 3 else 0):
            following[column] = start[column] + ahead * slope[column]
        if row < half:
            result[0] += weight * rates[now, stage, row]
            following[0] += ahead * rates[now, stage, row]


@subroutine
def _write_product(a: Vector, x: Matrix, forcing: Vector, width: int, into: Vector) -> None:
    """Write forcing + a . x. Written out for the ten rows of one link, it is one quick pass."""
    a0, a1, a2, a3, a4, a5, a6, a7, a8, a9 = a[:10]
    for k in range(width):
        first = a0 * x[0, k] + a1 * x[1, k] + a2 * x[2, k] + a3 * x[3, k] + a4 * x[4, k]
        second = a5 * x[5, k] + a6 * x[6, k] + a7 * x[7, k] + a8 * x[8, k] + a9 * x[9, k]
        into[k] = forcing[k] + first + second
    if len(x) > 10:
        a0, a1, a2, a3 = a[10:14]
        for k in range(width):
            into[k] += a0 * x[10, k] + a1 * x[11, k] + a2 * x[12, k] + a3 * x[13, k]
