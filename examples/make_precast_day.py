"""Generate precast-day.csv: the day on which the building of precast-site.yaml goes on rising.

The crew finishes the third storey's floor, and then builds two more storeys of the east bay.
Weights, rigging and times are our assumptions.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import make_precast_building as model
from make_precast_building import Element

SCHEDULE_FILE = Path(__file__).with_name("precast-day.csv")
#: Where precast-site.yaml puts the model's origin.
ORIGIN = (50.0, 40.0, 0.0)
WIND = 4.0  # m/s
HEADER = (
    *("Lift ID", "Description", "Pick E (m)", "Pick N (m)", "Pick RL (m)"),
    *("Set E (m)", "Set N (m)", "Set RL (m)", "Set heading (deg)"),
    *("Length (m)", "Width (m)", "Height (m)", "Weight (t)", "Rigging (kg)", "Slings (m)"),
    *("Sail area (m2)", "Wind (m/s)", "Rig (min)", "Unrig (min)"),
)


class Handling(NamedTuple):
    """Where a kind of element is delivered, its mass in t, its rigging in kg and m, and minutes."""

    noun: str
    pick: tuple[float, float, float]
    weight: float
    rigging: float
    slings: float
    rig_time: float
    unrig_time: float


HANDLING = {
    "slab": Handling("Hollow-core slab", (30, 30, 1.2), 2.1, 60, 4, 2, 3),
    "column": Handling("Column", (34, 14, 0), 1.05, 20, 2.5, 3, 6),
    "beam": Handling("Voided beam", (34, 22, 1.2), 2.9, 90, 6, 3, 5),
}


def day() -> Iterator[Element]:
    """Give the elements in the order of their erection."""
    yield from list(model.slabs(model.STOREYS))[model.TOP_SLABS :]
    east_bay = model.FRAME_LINES[-2] - model.COLUMN_WIDTH
    for storey in (model.STOREYS + 1, model.STOREYS + 2):
        for kind in (model.columns, model.beams, model.slabs):
            yield from (each for each in kind(storey) if each.low[model.X] > east_bay)


def row(element: Element) -> list[str]:
    """Give an element's cells under `HEADER`."""
    handling, (low, high) = HANDLING[element.kind], (element.low, element.high)
    along_x, along_y, height = (b - a for a, b in zip(low, high, strict=True))
    length, width = sorted((along_x, along_y), reverse=True)
    middle = ((low[0] + high[0]) / 2, (low[1] + high[1]) / 2, low[2])
    place = (a + b for a, b in zip(middle, ORIGIN, strict=True))
    heading = 90 if along_y > along_x + model.JOINT else 0
    numbers = (
        *(*handling.pick, *place, heading, length, width, height),
        *(handling.weight, handling.rigging, handling.slings, length * height, WIND),
        *(handling.rig_time, handling.unrig_time),
    )
    mark = f"{element.kind[0].upper()}{element.storey}-{element.number:02}"
    description = f"{handling.noun}, storey {element.storey}"
    return [mark, description, *(f"{round(each, 3):g}" for each in numbers)]


def csv_text() -> str:
    """Write the schedule."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([HEADER, *map(row, day())])
    return text.getvalue()


if __name__ == "__main__":
    SCHEDULE_FILE.write_text(csv_text(), encoding="utf-8")
