"""How far load and jib go on moving on a flexible crane, once its axes stand.

What is left is small, so the nonlinear equations are differentiated about the state of rest. The
eigenvectors of x' = A x then give each point's displacement as a sum of decaying oscillations,

    y(t) = Re sum_k c_k exp(lambda_k t),

which is followed until no later peak can be higher, or for `HORIZON` seconds.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from crane_trajectory_planner.compiled import ComplexArray3, ComplexMatrix, kernel, subroutine
from crane_trajectory_planner.dynamics import flexing
from crane_trajectory_planner.dynamics.pendulum import Pendulum
from crane_trajectory_planner.dynamics.swing import state_vector
from crane_trajectory_planner.kinematics import rope_length
from crane_trajectory_planner.model.state import CraneState
from crane_trajectory_planner.model.values import SLEW, TROLLEY, Array, ComplexArray

#: For how many seconds a residual holds. It is long beside the time that a load hangs between two
#: operations, or before it is set down.
HORIZON = 600.0
# Radians of the fastest oscillation between two samples. A peak is at most 1 - cos(half) higher.
_PHASE_STEP = 0.25
# An oscillation below this share of a point's whole motion is not followed. It is added in full.
_MINOR_SHARE = 0.005
# In m or rad. A motion below this is none.
_NEGLIGIBLE = 1e-9


class FreeMotion(NamedTuple):
    """The furthest that things get from their places of rest. Each is a number, or one per member.

    Attributes:
        load: In m.
        jib: That of the rope's pivot, in m.
        swing: The angle in rad from the vertical at which the pivot sees the hook or the load.
    """

    load: Any
    jib: Any
    swing: Any


def free_motion(pendulum: Pendulum, vector: ComplexArray, joints: Array) -> FreeMotion:
    """Follow a state vector, of shape (entry,) or (entry, members), under axes at `joints`."""
    # Turning the crane to the heading 0 makes x point outwards and y sideways.
    links, along_x = 2 * pendulum.links, np.array(joints, float)
    along_x[SLEW] = 0.0
    at_rest = np.broadcast_arrays(*state_vector(pendulum, CraneState(along_x)))
    rest = np.array(at_rest, complex).reshape(len(vector), -1).T
    away = vector.reshape(len(vector), -1).T - rest
    away[:, :links] *= np.exp(-1j * joints[SLEW])

    rates, shapes = np.linalg.eig(flexing.linearised(pendulum, rest, along_x))
    weights = np.linalg.solve(shapes, np.hstack([away.real, away[:, :links].imag])[..., None])
    amplitudes = _displacements(pendulum, joints) @ (shapes * weights.transpose(0, 2, 1))
    load, jib, hook_offset, load_offset = _peaks(amplitudes, rates, HORIZON).T
    lengths = pendulum.lengths(rope_length(joints))
    sine = np.maximum(hook_offset / lengths[0], load_offset / sum(lengths))
    parts = load, jib, np.arcsin(np.minimum(sine, 1.0))
    return FreeMotion(*(each.reshape(vector.shape[1:]) for each in parts))


def _displacements(pendulum: Pendulum, joints: Array) -> Array:
    """Give what each entry of x adds to the (x, y, z) of four points, as (point * 3, entry).

    They are the load, the pivot, and the horizontal offsets of hook and load from the pivot.
    """
    links = 2 * pendulum.links
    twist, pitch, stretch, sideways = links, links + 2, links + 4, links + 6
    load, pivot, hook_offset, load_offset = rows = np.zeros((4, 3, sideways + links))
    pivot[0, pitch], pivot[2, pitch] = pendulum.flexible_structure.pivot_depth, -joints[TROLLEY]
    pivot[1, twist] = pendulum.kinematics.radius(joints)
    hook_offset[0, 0] = hook_offset[1, sideways] = 1.0
    load_offset[0, :links:2] = load_offset[1, sideways::2] = 1.0
    load[:] = pivot + load_offset
    load[2, stretch] = -1.0
    return rows.reshape(12, -1)


@kernel
def _peaks(amplitudes: ComplexArray3, rates: ComplexMatrix, horizon: float) -> Array:
    """Give each point's greatest |y(t)|, as (member, point).

    `amplitudes` holds c as (member, point * 3, mode), and `rates` holds lambda as (member, mode).
    """
    members, rows, modes = amplitudes.shape
    peaks, sizes = np.zeros((members, rows // 3)), np.empty(modes)
    terms, envelopes = np.empty((modes, 4), np.complex128), np.empty((modes, 4))
    for member in range(members):
        for point in range(rows // 3):
            x, y, z = amplitudes[member, 3 * point : 3 * point + 3]
            for mode, rate in enumerate(rates[member]):
                size = math.sqrt(abs(x[mode]) ** 2 + abs(y[mode]) ** 2 + abs(z[mode]) ** 2)
                # One of a conjugate pair stands for both.
                sizes[mode] = (1 + np.sign(rate.imag)) * size
            threshold, count, minor = _MINOR_SHARE * sizes.sum() + _NEGLIGIBLE, 0, 0.0
            for mode, rate in enumerate(rates[member]):
                if sizes[mode] > threshold:
                    pair, term, count = 1 + np.sign(rate.imag), terms[count], count + 1
                    term[0], term[1], term[2] = pair * x[mode], pair * y[mode], pair * z[mode]
                    term[3] = rate
                else:
                    minor += sizes[mode]
            peaks[member, point] = _peak(terms[:count], envelopes, horizon) + minor
    return peaks


@subroutine
def _peak(terms: ComplexArray, envelopes: Array, horizon: float) -> float:
    """Step through time. Each row of `terms` holds a mode's c as (x, y, z), and then its lambda.

    No later |y| exceeds the root of the squares of its components' envelopes, sum_k |c_k(t)|. Both
    arrays are overwritten.
    """
    fastest = highest = 0.0
    for mode in range(len(terms)):
        fastest = max(fastest, abs(terms[mode, 3]))
    for mode in range(len(terms)):
        terms[mode, 3] = np.exp(terms[mode, 3] * _PHASE_STEP / fastest)
        for column in range(4):
            envelopes[mode, column] = abs(terms[mode, column])
    for _ in range(int(horizon * fastest / _PHASE_STEP)):
        now = later = 0.0
        for axis in range(3):
            value = envelope = 0.0
            for mode in range(len(terms)):
                value, envelope = value + terms[mode, axis].real, envelope + envelopes[mode, axis]
                terms[mode, axis] *= terms[mode, 3]
                envelopes[mode, axis] *= envelopes[mode, 3]
            now, later = now + value * value, later + envelope * envelope
        highest = max(highest, now / math.cos(_PHASE_STEP / 2) ** 2)
        if later <= highest:
            break
    return math.sqrt(highest)
