"""The columns of a schedule, under the names that surveyors and lift engineers give them."""

from __future__ import annotations

from itertools import product

from crane_trajectory_planner.files.header import Column
from crane_trajectory_planner.files.units import ANGLE, AREA, LENGTH, MASS, RATIO, SI, SPEED, TIME

_FROM = ("from", "pick", "pick up", "pickup", "pick point", "start", "source", "laydown")
_TO = ("to", "set", "set down", "setdown", "set point", "place", "drop", "end", "target")
_AXES = {
    "x": ("x", "e", "east", "easting"),
    "y": ("y", "n", "north", "northing"),
    "z": ("z", "rl", "level", "elevation", "elev"),
}


def _at(ends: tuple[str, ...], nouns: tuple[str, ...]) -> tuple[str, ...]:
    """Name a quantity at one end of a lift, in both orders: "pick easting" and "easting pick"."""
    return tuple(name for a, b in product(ends, nouns) for name in (f"{a} {b}", f"{b} {a}"))


ID = Column(
    "id",
    aliases=("lift id", "lift", "lift no", "lift number", "lift ref", "ref", "mark", "piece mark"),
)
DESCRIPTION = Column("description", aliases=("desc", "load description", "lift description"))
ELEMENT = Column(
    "element", aliases=("element id", "global id", "globalid", "guid", "ifc guid", "ifc global id")
)
PICK, PLACE = (
    tuple(Column(f"{ends[0]}_{axis}", LENGTH, _at(ends, nouns)) for axis, nouns in _AXES.items())
    for ends in (_FROM, _TO)
)
SIZE = (
    Column("load_length", LENGTH, ("length", "l")),
    Column("load_width", LENGTH, ("width", "w")),
    Column("load_height", LENGTH, ("height", "h", "thickness")),
)
WEIGHT = Column("load_mass", MASS, ("load", "mass", "weight", "load weight", "wt"))
RIGGING_MASS = Column("rigging_mass", MASS, ("rigging weight",), unit_aliases=("rigging",))
SLINGS = Column("sling_length", LENGTH, ("sling", "slings"))
RIG_TIME = Column(
    "rig_time", TIME, ("rig", "rigging time", "hook on", "hook on time"), unit_aliases=("rigging",)
)
UNRIG_TIME = Column(
    "unrig_time",
    TIME,
    ("unrig", "unrigging", "unrigging time", "derig", "de-rig", "hook off", "hook off time"),
)
FROM_HEADING = Column("from_heading", ANGLE, _at(_FROM, ("heading",)))
TO_HEADING = Column("to_heading", ANGLE, _at(_TO, ("heading",)))
#: Each of these is named as the option that it sets.
OPTIONS = (
    SLINGS,
    FROM_HEADING,
    TO_HEADING,
    Column("hook_mass", MASS, ("hook", "hook weight")),
    Column("wind", SPEED, ("wind speed", "windspeed", "mean wind")),
    Column("gust", SPEED, ("gusts", "gust speed")),
    Column("load_area", AREA, ("wind area", "sail area"), unit_aliases=("area",)),
    Column("drag_coefficient", RATIO, ("drag", "cd"), SI),
)
NUMERIC = (*PICK, *PLACE, *SIZE, WEIGHT, RIG_TIME, UNRIG_TIME, RIGGING_MASS, *OPTIONS)
COLUMNS = (ID, DESCRIPTION, ELEMENT, *NUMERIC)
