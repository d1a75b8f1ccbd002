"""The series that a recording offers, and the choice of one for each signal of a log."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from crane_trajectory_planner.errors import InputError, OptionError
from crane_trajectory_planner.files.text import quoted
from crane_trajectory_planner.files.units import words
from crane_trajectory_planner.model.log import COMMANDS, SWING
from crane_trajectory_planner.model.scaling import (
    JOINT_PARAMETERS,
    UNSCALED,
    JointScaling,
    scalings_of,
)
from crane_trajectory_planner.model.values import AXES, Array, listed, suggestion

#: What a channel holds, unless it is one of `SWING`.
POSITION, COMMAND = "position", "command"

# A joint is taken for an axis if its name has one of these words, and none of another axis's.
_AXIS_WORDS = tuple(
    frozenset(words(each))
    for each in ("slew slewing", "trolley radius", "hoist hoisting rope cable winch")
)
# The planner publishes its prediction under the one name, and listens under the other.
_PLANNED, _MEASURED = "planned", "measured"


class Channel(NamedTuple):
    """One series of a recording.

    Attributes:
        kind: `POSITION`, `COMMAND`, or one of `SWING`.
        topic: Its ROS topic, or "" for a table's own column.
        joint: The name of its joint. For a controller's only joint, that of the controller.
    """

    kind: str
    topic: str = ""
    joint: str = ""

    @property
    def label(self) -> str:
        """What a message calls it, and what `AXIS_joint` may be set to."""
        return "/".join(filter(None, [self.topic, self.joint]))


class Readings(NamedTuple):
    """A channel's values, as they were recorded. Each array has shape (n,).

    Attributes:
        received: When the recorder got each one, in s.
        stamps: When each was measured, in s, or None if that is not recorded.
    """

    received: Array
    stamps: Array | None
    values: Array


@dataclass(frozen=True)
class Joints:
    """How a log names and counts slew, trolley and hoist. A name of "" is to be recognised."""

    names: tuple[str, ...] = ("",) * len(AXES)
    scalings: tuple[JointScaling, ...] = UNSCALED

    @classmethod
    def of(cls, parameters: Mapping[str, object] | None) -> Joints:
        """Read any of the `JOINT_PARAMETERS`, or raise OptionError."""
        given = dict(parameters or {})
        for name in given.keys() - JOINT_PARAMETERS:
            raise OptionError(f"unknown key '{name}': {suggestion(str(name), JOINT_PARAMETERS)}")
        return cls(tuple(str(given.get(f"{axis}_joint", "")) for axis in AXES), scalings_of(given))


def chosen(channels: Collection[Channel], joints: Joints, source: str) -> dict[str, Channel]:
    """Give the channel of each signal that the recording has, by the signal's name."""
    positions = [each for each in channels if each.kind == POSITION]
    signals = {
        axis: _position(positions, index, joints.names[index], source)
        for index, axis in enumerate(AXES)
    }
    if len(set(signals.values())) < len(AXES):
        raise OptionError(f"{source}: two axes are given the same joint")
    for index, name in enumerate(COMMANDS):
        joint = signals[AXES[index]]
        commands = [
            each
            for each in channels
            if each.kind == COMMAND and (each.joint == joint.joint or _names_axis(each, index))
        ]
        signals |= _nearest(name, commands, joint, source)
    for name in SWING:
        angles = [c for c in channels if c.kind == name and _PLANNED not in words(c.topic)]
        signals |= _nearest(name, angles, signals[AXES[0]], source)
    return signals


def _position(positions: list[Channel], index: int, wanted: str, source: str) -> Channel:
    axis = AXES[index]
    if wanted:
        found = [each for each in positions if wanted in (each.joint, each.label)]
    else:
        found = [each for each in positions if each.joint in (axis, f"{axis}_joint")]
        found = found or [each for each in positions if _names_axis(each, index)]
    if len(found) == 1:
        return found[0]
    names = listed([quoted(each.label) for each in found or positions])
    if found:
        raise OptionError(f"{source}: {names} could each be the {axis}; set {axis}_joint to one")
    if not positions:
        raise InputError(f"{source} has no positions of joints")
    missing = f"joint {quoted(wanted)}" if wanted else f"joint that is named like the {axis}"
    raise OptionError(f"{source} has no {missing} among {names}; set {axis}_joint to its name")


def _names_axis(channel: Channel, index: int) -> bool:
    named = [not each.isdisjoint(words(channel.joint)) for each in _AXIS_WORDS]
    return named[index] and sum(named) == 1


def _nearest(name: str, rivals: list[Channel], joint: Channel, source: str) -> dict[str, Channel]:
    """Choose among channels by the namespace that they share with a joint, and by their names.

    A controller's own state is better than the trajectories that were sent to it.
    """

    def rank(each: Channel) -> tuple[int, bool, bool]:
        tokens = zip(each.topic.split("/"), joint.topic.split("/"), strict=False)
        namespace = list(takewhile(lambda pair: pair[0] == pair[1], tokens))
        is_sent = each.topic.endswith("joint_trajectory")
        return len(namespace), _MEASURED in words(each.topic), not is_sent

    best = [each for each in rivals if rank(each) == max(map(rank, rivals))]
    if len(best) > 1:
        names = listed([quoted(each.label) for each in best])
        raise InputError(f"{source}: {names} could each give {name}; keep one of them")
    return {name: best[0]} if best else {}
