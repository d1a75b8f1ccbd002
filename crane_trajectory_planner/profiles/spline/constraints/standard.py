"""The constraints that every motion of an operation has."""

from __future__ import annotations

import math
from collections.abc import Iterator

from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.constraints.axis_rates import AxisRates
from crane_trajectory_planner.profiles.spline.constraints.axis_rates_on_curve import (
    AxisRatesOnCurve,
)
from crane_trajectory_planner.profiles.spline.constraints.commands import (
    CommandLimits,
    lagging_axes,
)
from crane_trajectory_planner.profiles.spline.constraints.constraint import Constraint
from crane_trajectory_planner.profiles.spline.constraints.deflection import Deflection
from crane_trajectory_planner.profiles.spline.constraints.deviation import Deviation
from crane_trajectory_planner.profiles.spline.constraints.ground import Ground
from crane_trajectory_planner.profiles.spline.constraints.load_radius import LoadRadius
from crane_trajectory_planner.profiles.spline.constraints.residual_motion import (
    ResidualMotion,
    ResidualMotionWithinTolerance,
)
from crane_trajectory_planner.profiles.spline.constraints.residual_swing import (
    ResidualSwing,
    ResidualSwingWithinTolerance,
)
from crane_trajectory_planner.profiles.spline.constraints.swing_angles import SwingAngles
from crane_trajectory_planner.profiles.spline.transcription import Transcription


def standard_constraints(operation: Operation, transcription: Transcription) -> list[Constraint]:
    """List the limits of the axes and, unless a rigid crane only hoists, those of the swing."""
    parameterisation, swing = transcription.parameterisation, operation.rig.crane.swing
    curve = parameterisation.curve
    constraints: list[Constraint] = [
        AxisRatesOnCurve(transcription, curve) if curve else AxisRates(transcription)
    ]
    if lagging_axes(transcription):
        constraints.append(CommandLimits(transcription, operation.leg.ends))
    if not (parameterisation.moves_pivot or operation.rig.yields_to_hoist):
        return constraints
    constraints.append(SwingAngles(swing.max_radial, swing.max_tangential, operation.carried_swing))
    if operation.max_deflection < math.inf:
        constraints.append(Deflection(operation.max_deflection))
    if operation.max_load_radius < math.inf:
        constraints.append(LoadRadius(operation.max_load_radius))
    return [
        *constraints,
        *(_of_flexible_crane if transcription.flexible else _of_rigid_crane)(operation),
    ]


def _of_rigid_crane(operation: Operation) -> Iterator[Constraint]:
    yield ResidualSwing(operation.max_residual)
    if operation.is_uncertain:
        yield ResidualSwingWithinTolerance(operation.max_uncertain_residual)


def _of_flexible_crane(operation: Operation) -> Iterator[Constraint]:
    if operation.max_deviation < math.inf:
        yield Deviation(operation.max_deviation)
    if Ground.is_near(operation):
        yield Ground(operation)
    yield ResidualMotion(operation)
    if operation.is_uncertain:
        yield ResidualMotionWithinTolerance(operation.max_uncertain_residual)
