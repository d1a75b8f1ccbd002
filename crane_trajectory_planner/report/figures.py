"""The figures by which a lift is judged on site, from its plan's verification."""

from __future__ import annotations

from collections.abc import Iterator

from crane_trajectory_planner.dynamics.drives import response_to
from crane_trajectory_planner.dynamics.energy import drive_energy
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.geometry.berth import FORMER, PICK, SET
from crane_trajectory_planner.kinematics import horizontal_length, rope_length
from crane_trajectory_planner.model.plan import CLEARANCE, Check, Plan
from crane_trajectory_planner.model.schedule import Figures

_AT_A_BERTH = tuple(f" at the {name}" for name in (PICK, SET, FORMER))


def figures_of(plan: Plan) -> Figures:
    """Give a plan's figures."""
    rig, verification = Rig(plan.crane, plan.options.load), plan.verification
    energy = drive_energy(response_to(plan.trajectory, plan.crane), rig)
    lean = rig.wind_offset(plan.options.wind, rope_length(plan.trajectory.position))
    capacity = fullest_capacity(plan)
    return Figures(
        duration=plan.duration,
        energy=energy.kwh if energy else None,
        weight=rig.load.mass,
        greatest_radius=float((horizontal_length(verification.load_position) + lean).max()),
        utilisation=capacity.value / capacity.limit if capacity else None,
        highest_wind=verification.highest_wind.mean if verification.highest_wind else None,
        least_clearance=min((check.value for check in clearances(plan)), default=None),
    )


def fullest_capacity(plan: Plan) -> Check | None:
    """Give the check of the load chart that uses the greatest share of its capacity, if any."""
    loads = [check for check in plan.verification.checks if check.unit == "kg" and check.limit > 0]
    return max(loads, key=lambda check: check.value / check.limit, default=None)


def clearances(plan: Plan, *, at_berths: bool = False) -> Iterator[Check]:
    """Give the checks of the gaps to zones, models and the mast: in flight, or else `at_berths`."""
    for check in plan.verification.checks:
        # An obstacle's name is a user's text, and stands in quotation marks.
        is_at_berth = check.name.rpartition("'")[2].startswith(_AT_A_BERTH)
        is_gap = check.name.startswith("clearance") and not check.name.startswith(
            f"{CLEARANCE} the jib"
        )
        if is_gap and is_at_berth == at_berths:
            yield check
