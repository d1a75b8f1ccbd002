"""`crane-plan stop`: plan the stop of a stored lift from a given time."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Iterator

from crane_trajectory_planner.cli.console import DONE, print_lines
from crane_trajectory_planner.cli.plan import require_new_folder, write_and_print
from crane_trajectory_planner.dynamics.rig import Rig
from crane_trajectory_planner.files import read_plan
from crane_trajectory_planner.model.plan import FREQUENCY_TOLERANCE, ROPE_TOLERANCE, STILLNESS, Plan
from crane_trajectory_planner.planning import plan_stop
from crane_trajectory_planner.planning.stop_bound import stop_bound
from crane_trajectory_planner.report.residual_motion import ResidualMotion
from crane_trajectory_planner.report.wording import millimetres


def run(arguments: Namespace) -> int:
    plan = read_plan(arguments.plan)
    require_new_folder(arguments.out, arguments.plan, "the stop")
    stopped = plan_stop(plan, arguments.at)
    write_and_print(stopped, arguments.out, report=arguments.report)
    print_lines(*_stop_lines(plan, stopped))
    return DONE


def _stop_lines(lift: Plan, stop: Plan) -> Iterator[str]:
    """Describe the stop's duration, its time bound, and what it gave up to meet that bound."""
    at = stop.stopped_at or 0.0
    bound = stop_bound(lift.trajectory, Rig(lift.crane, lift.options.load), at)
    yield f"The stop takes over at {at:.2f} s, and lasts {stop.duration - at:.2f} s."
    if not stop.given_up:
        yield f"It ends within its bound of {bound:.2f} s, and gives up nothing."
        return
    yield f"No stop within the bound of {bound:.2f} s was found to keep all, so it gives up:"
    if ROPE_TOLERANCE in stop.given_up:
        yield "  the rope tolerance: swing, corridor and zones hold on the nominal rope only"
    if FREQUENCY_TOLERANCE in stop.given_up:
        yield (
            "  the frequency tolerance: residual motion, swing, corridor and zones hold only if "
            "the crane twists and pitches at its stated frequencies"
        )
    if STILLNESS in stop.given_up:
        most = math.degrees(abs(stop.verification.swing[stop.trajectory.time >= at]).max())
        yield f"  stillness: the rope swings by up to {most:.3g} deg, and {_what_is_left(stop)}"


def _what_is_left(stop: Plan) -> str:
    if left := ResidualMotion.of(stop):
        load, jib = millimetres(left.load), millimetres(left.jib)
        return f"the load goes on moving by {load} and the jib by {jib}"
    return f"{math.degrees(stop.verification.residual_swing):.3g} deg is left"
