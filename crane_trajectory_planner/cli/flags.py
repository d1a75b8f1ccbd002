"""Derives the flags of the planning options from `OPTION_SPECS`, and reads their values."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from crane_trajectory_planner.errors import InputError, OptionError
from crane_trajectory_planner.model.options import OPTION_SPECS, Options, OptionSpec
from crane_trajectory_planner.model.scaling import JOINT_PARAMETERS
from crane_trajectory_planner.model.values import AXES, AXIS_UNITS

# These steer the search for a plan; all the others describe the lift, and so matter to `verify`.
SEARCH_OPTIONS = (
    "profile",
    "optimizer",
    "select",
    "within",
    "seed",
    "population",
    "evaluations",
    "workers",
)
#: These matter only while a path is still to be found.
ROUTE_OPTIONS = ("one_axis_at_a_time",)
LIFT_OPTIONS = tuple(name for name in OPTION_SPECS if name not in SEARCH_OPTIONS + ROUTE_OPTIONS)
LOAD_OPTIONS = (
    "load_mass",
    "hook_mass",
    "sling_length",
    "load_area",
    "drag_coefficient",
    "load_size",
)
_EXCLUSIVE = ("select", "within")
_UNIT_NAMES = {
    "s": "SECONDS",
    "kg": "KG",
    "m": "M",
    "m^2": "M2",
    "m/s": "M_PER_S",
    "rad": "DEG",
    "": "NUMBER",
}
_KIND_NAMES = {
    "integer": "N",
    "site": "FILE",
    "size": "L,W,H",
    "swing": "RADIAL,TANGENTIAL[,RADIAL_RATE,TANGENTIAL_RATE]",
}


def flag(name: str) -> str:
    """Give an option's flag: --load-mass for load_mass."""
    return "--" + name.replace("_", "-")


def placeholder(spec: OptionSpec) -> str:
    """Give what stands for a flag's value in the help."""
    return "|".join(spec.choices) or _KIND_NAMES.get(spec.kind) or _UNIT_NAMES[spec.unit]


def description(spec: OptionSpec) -> str:
    """Give a flag's help text, without its default."""
    if spec.kind == "switch":
        return f"{spec.description} {flag('no_' + spec.name)} turns it off."
    return spec.description + " In degrees and degrees a second." * (spec.kind == "swing")


def add_option_flags(
    parser: argparse.ArgumentParser, title: str, names: Iterable[str], *, with_defaults: bool = True
) -> None:
    """Add the flags of the named options, as a group under `title` in the help."""
    group = parser.add_argument_group(title)
    exclusive = None
    for spec in (OPTION_SPECS[name] for name in names):
        owner: Any = group
        if spec.name in _EXCLUSIVE:
            owner = exclusive = exclusive or group.add_mutually_exclusive_group()
        default = "" if spec.default is None or not with_defaults else f" Default: {spec.default}."
        text = (description(spec) + default).replace("%", "%%")
        if spec.kind == "switch":
            owner.add_argument(flag(spec.name), action=argparse.BooleanOptionalAction, help=text)
        else:
            reader, metavar = _reader(spec), placeholder(spec)
            owner.add_argument(flag(spec.name), type=reader, metavar=metavar, help=text)


def add_joint_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how a log names and counts the joints, as the node's parameters do."""
    rule = "The planner's coordinate = scale * the logged position + offset, in rad and m."
    group = parser.add_argument_group("the log's joints", rule)
    for axis, unit in zip(AXES, AXIS_UNITS, strict=True):
        text = f"The joint or the column of the {axis}. By default, it is known by its name."
        group.add_argument(f"--{axis}-joint", metavar="NAME", help=text)
        group.add_argument(
            f"--{axis}-scale", type=quantity(""), metavar="NUMBER", help="Default: 1."
        )
        group.add_argument(
            f"--{axis}-offset", type=quantity(unit), metavar=unit.upper(), help="Default: 0."
        )


def joints_from(arguments: argparse.Namespace) -> dict[str, object]:
    """Give the values of those flags that were given, by the names of the parameters."""
    return {
        name: value for name in JOINT_PARAMETERS if (value := vars(arguments)[name]) is not None
    }


def options_from(arguments: argparse.Namespace) -> Options:
    """Build the options from the flags that were given, with defaults for the rest."""
    from crane_trajectory_planner.files import read_site

    values = {n: v for n, v in vars(arguments).items() if n in OPTION_SPECS and v is not None}
    if "site" in values:
        values["site"] = read_site(values["site"])
    return Options().updated(values)


def in_terms_of_flags(error: BaseException) -> str:
    """Give an error's message, with the names of options replaced by their flags."""
    return with_flags(str(error)) if isinstance(error, OptionError) else str(error)


def with_flags(message: str) -> str:
    """Replace the names of options and of the joints' parameters by their flags."""
    names = "|".join(name for name in OPTION_SPECS if "_" in name)
    # A joint in a log may have a parameter's very name, but is quoted.
    pattern = rf"\b(?:{names})\b|\b(?:{'|'.join(JOINT_PARAMETERS)})\b(?!['/])"
    return re.sub(pattern, lambda match: flag(match[0]), message)


def quantity(unit: str) -> Callable[[str], float]:
    """Make an argparse type that converts a value to SI. A bare number is in `unit`."""

    def read(text: str) -> float:
        from crane_trajectory_planner.files import units

        dimension = {
            "": units.RATIO,
            "s": units.TIME,
            "m": units.LENGTH,
            "m^2": units.AREA,
            "m/s": units.SPEED,
            "kg": units.MASS,
            "rad": units.ANGLE,
            "deg": units.ANGLE,
            "deg/s": units.ANGULAR_SPEED,
        }[unit]
        # Python's own spellings, such as 1_0.5, are numbers on a command line too.
        with suppress(ValueError):
            text = repr(float(text))
        try:
            return dimension.read(text, "the value", dimension.unit(units.words(unit)))
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return read


def three_lengths(text: str) -> tuple[float, ...]:
    """Read a point or a size. The readers are slow to import, and `--help` needs none."""
    from crane_trajectory_planner.files import arguments

    return arguments.three_lengths(text)


def _reader(spec: OptionSpec) -> Callable[[str], object]:
    if spec.kind == "number":
        return _angle if spec.unit == "rad" else quantity(spec.unit)
    readers: dict[str, Callable[[str], object]] = {
        "swing": _swing,
        "size": three_lengths,
        "integer": int,
    }
    return readers.get(spec.kind, str)


def _angle(text: str) -> float:
    """Read a direction in degrees, and convert it to rad within half a turn of 0."""
    return math.remainder(quantity("deg")(text), math.tau)


def _swing(text: str) -> tuple[float, ...]:
    """Read two angles in degrees and optionally their rates in deg/s, and convert them to SI."""
    parts = enumerate(text.split(","))
    values = tuple(quantity("deg" if index < 2 else "deg/s")(part) for index, part in parts)
    largest = OPTION_SPECS["initial_swing"].limits[1]
    if max(map(abs, values)) > largest:
        raise argparse.ArgumentTypeError(
            f"each value must be within {math.degrees(largest):.1f} degrees of 0"
        )
    return values
