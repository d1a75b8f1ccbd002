"""The commands and their arguments. Each command names the module whose `run` carries it out."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from datetime import time
from importlib import metadata
from pathlib import Path

from crane_trajectory_planner.cli.flags import (
    LIFT_OPTIONS,
    LOAD_OPTIONS,
    ROUTE_OPTIONS,
    SEARCH_OPTIONS,
    add_joint_flags,
    add_option_flags,
    quantity,
    three_lengths,
)
from crane_trajectory_planner.model.schedule import DAY_START


def parse(arguments: Sequence[str]) -> Namespace:
    return build_parser().parse_args(_with_negative_values_attached(arguments))


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="crane-plan",
        description="Quick, low-effort, swing-free trajectories for tower cranes.",
        epilog="Exit status: 0 done, 2 bad input, 3 no safe plan or a trajectory that fails.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {_version()}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module, declare in (
        ("plan", "plan", _plan),
        ("route", "route", _route),
        ("verify", "verify", _verify),
        ("stop", "stop", _stop),
        ("change", "change", _change),
        ("simulate", "simulate", _simulate),
        ("compare", "compare", _compare),
        ("calibrate", "calibrate", _calibrate),
        ("batch", "batch.command", _batch),
        ("schedule", "schedule", _schedule),
        ("reproduce", "reproduce", _reproduce),
        ("cranes", "cranes", _cranes),
    ):
        summary = _SUMMARIES[name]
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name not in ("reproduce", "cranes"):
            command.epilog = 'A value may carry its unit, as in files: 90s, "4.8 t", 30km/h, 5%.'
        command.set_defaults(module=module)
        declare(command)
    return parser


_SUMMARIES = {
    "plan": "Plan and verify a lift.",
    "route": "Find the quickest way between two points, and plan and verify it.",
    "verify": "Check any planner's trajectory.",
    "stop": "Plan a lift's swing-free stop from a given time.",
    "change": "Give a lift a new target or a new path, from a given time.",
    "simulate": "Run a plan on the simulated crane, with and without damping.",
    "compare": "Set a crane's log beside the plan, and name what caused any difference.",
    "calibrate": "Fit a crane file's drives, pendulum and modes to logs of its lifts.",
    "batch": "Plan every path in a folder.",
    "schedule": "Plan a day's lifts from a spreadsheet, on a site that grows.",
    "reproduce": "Print the paper's tables beside ours.",
    "cranes": "List the built-in cranes, or print one as YAML.",
}


def _plan(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s PATH --crane NAME|FILE [--out DIR] [options]"
    parser.add_argument("path", metavar="PATH", help="Waypoints, as a text table or .xlsx.")
    _crane(parser)
    _out(parser, "trajectory.csv, plan.json and report.html", required=False)
    _planning_options(parser)


def _route(parser: ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s --from X,Y,Z --to X,Y,Z --crane NAME|FILE --site FILE --load-size L,W,H "
        "[--out DIR] [options]"
    )
    for flag, name, verb in (("--from", "pick", "picked up"), ("--to", "place", "set down")):
        text = f"The middle of the load's underside where it is {verb}, in the site's frame."
        parser.add_argument(
            flag, dest=name, type=three_lengths, required=True, metavar="X,Y,Z", help=text
        )
    _crane(parser)
    _out(parser, "the plan and path.csv, or a picture of what blocks the way", required=False)
    _no_report(parser)
    add_option_flags(parser, "the search", (*ROUTE_OPTIONS, *SEARCH_OPTIONS))
    add_option_flags(parser, "the load and the site", LIFT_OPTIONS)


def _verify(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s TRAJECTORY --crane NAME|FILE [--path PATH] [options]"
    text = "A table of time, slew, trolley and hoist, or a bag."
    parser.add_argument("trajectory", metavar="TRAJECTORY", help=text)
    _crane(parser)
    parser.add_argument("--path", help="The waypoints that it should follow.")
    _unwrap(parser)
    add_option_flags(parser, "the load and the site", LIFT_OPTIONS)
    add_joint_flags(parser)


def _stop(parser: ArgumentParser) -> None:
    _plan_directory(parser)
    _at(parser, "stop")
    _out(parser, "the stopped lift's trajectory.csv, plan.json and report.html")
    _no_report(parser)


def _change(parser: ArgumentParser) -> None:
    _plan_directory(parser)
    _at(parser, "change")
    course = parser.add_mutually_exclusive_group(required=True)
    text = "The middle of the load's underside where it is now to be set down, in the site's frame."
    course.add_argument("--to", dest="place", type=three_lengths, metavar="X,Y,Z", help=text)
    course.add_argument("--path", help="New waypoints, which must pass near the load at that time.")
    _out(parser, "the changed lift's trajectory.csv, plan.json and report.html")
    _no_report(parser)
    _unwrap(parser)
    add_option_flags(parser, "in place of the plan's", ("site", "to_heading"), with_defaults=False)


def _simulate(parser: ArgumentParser) -> None:
    _plan_directory(parser)
    _out(parser, "the simulated trajectory.csv, log.csv and report.html")
    parser.add_argument(
        "--damping", action="store_true", help="Write the damped run as trajectory.csv."
    )
    parser.add_argument("--seed", type=int, metavar="N", help="Seed of the gusts and the noise.")
    for name, unit, metavar, text in (
        ("--rope-error", "", "FRACTION", "How much longer the true pendulum is than planned."),
        (
            "--frequency-error",
            "",
            "FRACTION",
            "How much faster a flexible crane twists and pitches than stated.",
        ),
        ("--wind", "m/s", "M_PER_S", "Mean speed of the gusty wind, in place of the plan's."),
        (
            "--drive-lag",
            "s",
            "SECONDS",
            "Added to each drive's time constant. Default: 0.1, or 0 if the crane states its own.",
        ),
        (
            "--sensor-noise",
            "deg",
            "DEGREES",
            "Standard deviation of measured swing. Default: 0.05.",
        ),
        ("--sensor-delay", "s", "SECONDS", "Age of a swing measurement on arrival. Default: 0.1."),
        ("--hold", "s", "SECONDS", "How long the load is held at the target afterwards."),
    ):
        parser.add_argument(name, type=quantity(unit), metavar=metavar, help=text)
    _no_report(parser)


def _compare(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s PLAN_DIR LOG [--out DIR] [options]"
    _plan_directory(parser)
    parser.add_argument("log", metavar="LOG", help="A table, a rosbag2 folder or an MCAP file.")
    _out(parser, "comparison.csv and report.html", required=False)
    _no_report(parser)
    add_joint_flags(parser)


def _calibrate(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s LOG... --crane NAME|FILE --out NEW_CRANE.yaml [options]"
    text = "Tables, rosbag2 folders or MCAP files, all with the same load."
    parser.add_argument("logs", nargs="+", metavar="LOG", help=text)
    _crane(parser)
    text = "Where to write the calibrated crane."
    parser.add_argument("--out", type=_folder, required=True, metavar="NEW_CRANE.yaml", help=text)
    add_option_flags(parser, "the load", LOAD_OPTIONS)
    add_joint_flags(parser)


def _batch(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FOLDER --crane NAME|FILE --out DIR [--scheduler ADDRESS] [options]"
    parser.add_argument(
        "folder", type=_folder, metavar="FOLDER", help="Path files, and optionally loads.csv."
    )
    _crane(parser)
    _out(parser, "summary.csv and a folder for each lift")
    _scheduler(parser)
    _planning_options(parser)


def _schedule(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --crane NAME|FILE --site FILE --out DIR [--start 07:30] [options]"
    parser.add_argument("file", metavar="FILE", help="A row for each lift, as CSV or .xlsx.")
    _crane(parser)
    _out(parser, "index.html, schedule.csv and a folder for each lift")
    text = f"When the first lift's rigging begins. Default: {DAY_START:%H:%M}."
    parser.add_argument("--start", type=_time, default=DAY_START, metavar="HH:MM", help=text)
    text = (
        "In the IFC models that the rows build on, nothing that starts at this z or above stands."
    )
    parser.add_argument("--built-below", type=quantity("m"), metavar="Z", help=text)
    _scheduler(parser)
    _no_report(parser)
    add_option_flags(parser, "the search", (*ROUTE_OPTIONS, *SEARCH_OPTIONS))
    add_option_flags(parser, "the site, and the load where a row does not say", LIFT_OPTIONS)


def _reproduce(parser: ArgumentParser) -> None:
    _out(parser, "the tables and the figures", required=False)


def _cranes(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="The crane to print.")


def _crane(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--crane", required=True, metavar="NAME|FILE", help="A built-in crane or a YAML file."
    )


def _scheduler(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="Plan on this Dask cluster, not on the local cores."
    )


def _plan_directory(parser: ArgumentParser) -> None:
    parser.add_argument("plan", type=_folder, metavar="PLAN_DIR", help="What `plan --out` wrote.")


def _at(parser: ArgumentParser, what: str) -> None:
    text = f"When the {what} takes over."
    parser.add_argument("--at", type=quantity("s"), required=True, metavar="SECONDS", help=text)


def _out(parser: ArgumentParser, content: str, *, required: bool = True) -> None:
    parser.add_argument(
        "--out", type=_folder, required=required, metavar="DIR", help=f"Where to write {content}."
    )


def _no_report(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--no-report", dest="report", action="store_false", help="Write no report.html."
    )


def _unwrap(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--unwrap", action="store_true", help="Slew the short way from each row to the next."
    )


def _planning_options(parser: ArgumentParser) -> None:
    _no_report(parser)
    _unwrap(parser)
    add_option_flags(parser, "the search", SEARCH_OPTIONS)
    add_option_flags(parser, "the load and the site", LIFT_OPTIONS)


def _version() -> str:
    try:
        return metadata.version("crane_trajectory_planner")
    except metadata.PackageNotFoundError:
        return "(not installed, so of unknown version)"


def _folder(text: str) -> Path:
    if not text:
        raise ArgumentTypeError("the name is empty")
    return Path(text)


def _time(text: str) -> time:
    if not (match := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?", text)):
        raise ArgumentTypeError("needs a time of day from 00:00 to 23:59, such as 07:30")
    hour, minute, second = map(int, match.groups("0"))
    return time(hour, minute, second)


def _with_negative_values_attached(arguments: Sequence[str]) -> list[str]:
    """Write `--flag -1,1` as `--flag=-1,1`, or argparse would take the value for a flag."""
    attached: list[str] = []
    for argument in arguments:
        if attached and re.fullmatch(r"--[a-z-]+", attached[-1]) and re.match(r"-\.?\d", argument):
            attached[-1] += f"={argument}"
        else:
            attached.append(argument)
    return attached
