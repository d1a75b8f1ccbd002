"""Units as datasheets and column headers spell them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.text import ambiguous_number_message, quoted, split_quantity

#: A name or a unit as `words` splits it, so that "m/s", "m_s" and "M S" are the same.
Words = tuple[str, ...]
# Windows-1251 has letters where Windows-1252 has these signs, and one sign in a file of numbers
# does not tell the two apart. A unit means the same in either reading.
_SIGNS = str.maketrans("º²³".encode("cp1252").decode("cp1251"), "º²³")


@dataclass(frozen=True)
class Unit:
    """A unit that equals `ratio * factor` in SI.

    The ratio is applied in decimal, so that 2400 mm gives exactly the same float as 2.4 m. The
    factor holds any irrational part, such as pi / 180.
    """

    ratio: Fraction = Fraction(1)
    factor: float = 1.0

    def to_si(self, number: float) -> float:
        if self.ratio != 1:
            number = float(Decimal(repr(number)) * self.ratio.numerator / self.ratio.denominator)
        return number * self.factor

    def scaled(self, ratio: Fraction | int) -> Unit:
        return Unit(self.ratio * ratio, self.factor)


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity, such as a length.

    Attributes:
        name: What messages call it.
        usual: The units that messages suggest.
        units: Each accepted unit, by the `words` of its spelling.
    """

    name: str
    usual: tuple[str, ...]
    units: Mapping[Words, Unit]

    @property
    def remedy(self) -> str:
        """The advice for a value in an unknown unit."""
        return f"{self.name} is in {' or '.join(self.usual)}"

    def unit(self, spelling: Words) -> Unit | None:
        """Look a unit up; "in metres" and "m per s" are understood."""
        if len(spelling) > 1 and spelling[0] == "in" and spelling not in self.units:
            spelling = spelling[1:]
        return self.units.get(tuple(word for word in spelling if word != "per"))

    def read(self, text: str, name: str, bare: Unit | None = None) -> float:
        """Convert a number and its unit, such as "4.8 t", to SI.

        A number without a unit is in `bare`, or else in SI. `name` is what an error calls it.
        """
        readings, spelling = split_quantity(text)
        if not readings:
            raise InputError(f"{name} must be a finite number, not {quoted(text)}")
        if "," in text and len(set(readings.values())) > 1:
            raise InputError(f"{name}: {ambiguous_number_message(text, readings)}")
        unit = self.unit(words(spelling)) if spelling else bare or SI
        if unit is None:
            raise InputError(f"{name} cannot be in {quoted(spelling)}; {self.remedy}")
        return unit.to_si(next(iter(readings.values())))


def words(text: str) -> Words:
    """Split a name or a unit into lower-case words, whatever joins them."""
    text = unicodedata.normalize("NFKC", re.sub("[°º˚]", " deg ", text.translate(_SIGNS)))
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]\b)", " ", text)
    return tuple(re.findall(r"[^\W\d_]+|\d+|%", text.lower()))


def _spelled(units: Mapping[str, Unit]) -> dict[Words, Unit]:
    """Index units by their words. Each key lists spellings, separated by spaces."""
    return {words(name): unit for names, unit in units.items() for name in names.split()}


def _per_time(units: Mapping[Words, Unit], order: int) -> dict[Words, Unit]:
    """Divide each unit by each unit of time to the power `order`, spelled "s s" or "s 2"."""
    rates = {}
    for time, time_unit in _TIMES.items():
        ratio = time_unit.ratio**-order
        for name, unit in units.items():
            rates[*name, *time * order] = rates[*name, *time, str(order)] = unit.scaled(ratio)
    return rates


SI = Unit()
_DEGREE = Unit(factor=math.pi / 180)
_FOOT = Unit(Fraction("0.3048"))
_POUND = Unit(Fraction("0.45359237"))
_TIMES = _spelled(
    {
        "s sec secs second seconds": SI,
        "ms": Unit(Fraction(1, 10**3)),
        "us μs": Unit(Fraction(1, 10**6)),
        "ns": Unit(Fraction(1, 10**9)),
        "min minute minutes": SI.scaled(60),
        "h hour hours": SI.scaled(3600),
    }
)
_LENGTHS = _spelled(
    {
        "m metre metres meter meters": SI,
        "cm": Unit(Fraction(1, 100)),
        "mm": Unit(Fraction(1, 1000)),
        "km": SI.scaled(1000),
        "ft foot feet": _FOOT,
        "in inch inches": _FOOT.scaled(Fraction(1, 12)),
    }
)
# Left out because each has two meanings: "grad" (degree or gon) and "ton" (metric, short or long).
_ANGLES = _spelled({"rad radian radians": SI, "deg degree degrees": _DEGREE})
_MASSES = _spelled(
    {"kg kgs kilograms": SI, "t tonne tonnes": SI.scaled(1000), "lb lbs pounds": _POUND}
)
_FORCES = {"N": SI, "kN KN": SI.scaled(10**3), "MN": SI.scaled(10**6)}
_SPEEDS = {
    "mps": SI,
    "fpm": _FOOT.scaled(Fraction(1, 60)),
    "mph": _FOOT.scaled(Fraction(5280, 3600)),
    "kn knots": Unit(Fraction(1852, 3600)),
}

TIME = Dimension("a time", ("s", "ms"), _TIMES)
LENGTH = Dimension("a length", ("m", "mm", "ft"), _LENGTHS)
SPEED = Dimension("a speed", ("m/s", "m/min", "ft/min"), _per_time(_LENGTHS, 1) | _spelled(_SPEEDS))
ACCELERATION = Dimension("an acceleration", ("m/s^2", "ft/s^2"), _per_time(_LENGTHS, 2))
JERK = Dimension("a jerk", ("m/s^3", "ft/s^3"), _per_time(_LENGTHS, 3))
ANGLE = Dimension("an angle", ("deg", "rad"), _ANGLES)
ANGULAR_SPEED = Dimension(
    "a slew speed",
    ("deg/s", "rad/s", "rpm"),
    _per_time(_ANGLES, 1) | _spelled({"rpm r.p.m. r/min rev/min tr/min U/min": _DEGREE.scaled(6)}),
)
ANGULAR_ACCELERATION = Dimension(
    "a slew acceleration", ("deg/s^2", "rad/s^2"), _per_time(_ANGLES, 2)
)
ANGULAR_JERK = Dimension("a slew jerk", ("deg/s^3", "rad/s^3"), _per_time(_ANGLES, 3))
MASS = Dimension("a mass", ("kg", "t", "lb"), _MASSES)
AREA = Dimension(
    "an area",
    ("m^2", "ft^2"),
    _spelled({"m^2 sqm sq.m": SI, "ft^2 sqft sq.ft": _FOOT.scaled(_FOOT.ratio)}),
)
INERTIA = Dimension(
    "a moment of inertia",
    ("kg m^2", "t m^2", "lb ft^2"),
    _spelled(
        {
            "kg.m^2 kgm^2": SI,
            "t.m^2 tm^2": SI.scaled(1000),
            "lb.ft^2": _POUND.scaled(_FOOT.ratio**2),
        }
    ),
)
FREQUENCY = Dimension("a frequency", ("Hz",), _spelled({"Hz hertz 1/s": SI}))
FORCE = Dimension("a force", ("N", "kN", "MN"), _spelled(_FORCES))
ANGULAR_STIFFNESS = Dimension(
    "an angular stiffness",
    ("N m/rad", "kN m/rad", "MN m/rad"),
    {
        words(f"{force}{times}m/rad"): unit
        for forces, unit in _FORCES.items()
        for force in forces.split()
        for times in ("", " ")
    },
)
RATIO = Dimension("a ratio", ("plain numbers", "%"), {(): SI, ("%",): Unit(Fraction(1, 100))})

# Position, speed, acceleration and jerk of the slew, the trolley and the hoist.
_LINEAR = (LENGTH, SPEED, ACCELERATION, JERK)
AXIS_DIMENSIONS = ((ANGLE, ANGULAR_SPEED, ANGULAR_ACCELERATION, ANGULAR_JERK), _LINEAR, _LINEAR)
