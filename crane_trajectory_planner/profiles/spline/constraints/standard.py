"""The constraints that every motion of an operation has."""

from __future__ import annotations

import math

from crane_trajectory_planner.profiles.operation import Operation
from crane_trajectory_planner.profiles.spline.constraints.axis_rates import AxisRates
from crane_trajectory_planner.profiles.spline.constraints.axis_rates_on_curve import (
    AxisRatesOnCurve,
)
from crane_trajectory_planner.profiles.spline.constraints.constraint import Constraint
from crane_trajectory_planner.profiles.spline.constraints.deflection import Deflection
from crane_trajectory_planner.profiles.spline.constraints.load_radius import LoadRadius
from crane_trajectory_planner.profiles.spline.constraints.residual_swing import (
    ResidualSwing,
    ResidualSwingWithinTolerance,
)
from crane_trajectory_planner.profiles.spline.constraints.swing_angles import SwingAngles
from crane_trajectory_planner.profiles.spline.transcription import Transcription


def standard_constraints(operation: Operation, transcription: Transcription) -> list[Constraint]:
    """List the limits of the axes and, unless the motion is only a hoist, those of the swing."""
    parameterisation, swing = transcription.parameterisation, operation.rig.crane.swing
    curve = parameterisation.curve
    constraints: list[Constraint] = [
        AxisRatesOnCurve(transcription, curve) if curve else AxisRates(transcription)
    ]
    if not parameterisation.moves_pivot:
        return constraints
    constraints.append(SwingAngles(swing.max_radial, swing.max_tangential, operation.carried_swing))
    if operation.max_deflection < math.inf:
        constraints.append(Deflection(operation.max_deflection))
    if operation.max_load_radius < math.inf:
        constraints.append(LoadRadius(operation.max_load_radius))
    constraints.append(ResidualSwing(operation.max_residual))
    if operation.rope_tolerance:
        constraints.append(ResidualSwingWithinTolerance(operation.max_uncertain_residual))
    return constraints
