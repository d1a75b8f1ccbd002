"""Describes what users' programs depend on, for comparison with released_surface.ini.

A description maps each subject, such as a function or a node, to a list of facts about it. The
facts are worded so that a compatible change only adds some, and any other change loses one.
"""

import argparse
import dataclasses
import inspect
import re
import typing
from configparser import ConfigParser
from pathlib import Path

RELEASED = ConfigParser(delimiters=[":"], interpolation=None)
RELEASED.optionxform = str  # Keeps the subjects' letter case.
RELEASED.read_string(Path(__file__).with_name("released_surface.ini").read_text())


def lost(section, current):
    """List the released facts of a section that the description `current` lacks."""
    return [
        f"{subject}: {fact}"
        for subject, facts in RELEASED[section].items()
        for fact in re.split(r" \| |\n", facts.strip())
        if fact not in current.get(subject, ())
    ]


def signature_facts(function):
    """Give each argument with its default, after its position unless it is keyword-only."""
    parameters = inspect.signature(function).parameters.values()
    facts = [f"{sum(each.default is each.empty for each in parameters)} required"]
    for position, each in enumerate(parameters, start=1):
        fact = each.name if each.kind is each.KEYWORD_ONLY else f"{position} {each.name}"
        if dataclasses.is_dataclass(each.default):
            fact += f"={type(each.default).__name__}()"
        elif each.default is not each.empty:
            fact += f"={each.default!r}"
        facts.append(fact)
    return facts


def python_surface(public):
    """Describe functions and classes, and the package's types that they return or hold."""
    described, pending = {}, list(public)
    while pending:
        item = pending.pop(0)
        if item.__name__ in described:
            continue
        if inspect.isclass(item):
            described |= _class_surface(item)
            properties = [getattr(each, "func", each) for each in vars(item).values()]
            annotated = [item, *filter(inspect.isfunction, properties)]
        else:
            described[item.__name__], annotated = signature_facts(item), [item]
        for each in annotated:
            pending += _own_types(typing.get_type_hints(each).values())
    return described


def _class_surface(kind):
    name = kind.__name__
    # A pickle names the module of each class in it.
    facts = [f"in {kind.__module__.partition('.')[2]}"]
    facts += [f"is {base.__name__}" for base in kind.__mro__[1:] if base.__name__.endswith("Error")]
    described = {name: facts}
    if "__init__" in vars(kind) or "__new__" in vars(kind):
        facts += [each for each in signature_facts(kind) if not re.match(r"\d+ _", each)]
    for member in vars(kind):
        if member.startswith("_") and member != "__call__":
            continue
        value = getattr(kind, member)
        if inspect.isfunction(value) or inspect.ismethod(value):
            described[f"{name}.{member}"] = signature_facts(value)
        elif member not in inspect.get_annotations(kind):
            facts.append(f".{member}")
    return described


def _own_types(hints):
    for hint in hints:
        if inspect.isclass(hint) and hint.__module__.startswith("crane_trajectory_planner"):
            yield hint
        yield from _own_types(typing.get_args(hint))


def command_surface(parser):
    """Describe a command and its subcommands. A flag that takes a value ends in "="."""
    described, facts, required, position = {}, [], [], 0
    for action in parser._actions:  # noqa: SLF001 (argparse has no public list of them)
        if isinstance(action, argparse._SubParsersAction):  # noqa: SLF001
            for name, command in action.choices.items():
                (described[f"{parser.prog} {name}"],) = command_surface(command).values()
            continue
        names = [flag + "=" * (action.nargs != 0) for flag in action.option_strings]
        if not names:
            position += 1
            names = [f"argument {position}"]
        facts += names
        required += names[-1:] * action.required
    return {parser.prog: [f"requires {' '.join(required) or 'nothing'}", *facts]} | described


def interface_surface(root):
    """Describe the messages and actions.

    A type's fields are one fact, because a peer cannot talk to a type that has gained a field.
    """
    described = {}
    for file in sorted([*root.glob("msg/*.msg"), *root.glob("action/*.action")]):
        lines = [" ".join(line.partition("#")[0].split()) for line in file.read_text().splitlines()]
        fields = [line for line in lines if line and "=" not in line]
        described[file.name] = ["; ".join(fields), *(line for line in lines if "=" in line)]
    return described


def launch_surface(root):
    """Describe the launch files by the arguments that they declare by name."""
    return {
        file.name: re.findall(r'DeclareLaunchArgument\(\s*"(\w+)"', file.read_text())
        for file in sorted(root.glob("launch/*.launch.py"))
    }
