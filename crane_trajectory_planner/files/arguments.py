"""Values that are typed on a command line, with the units that a file may have."""

from __future__ import annotations

import argparse

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.document import Entry
from crane_trajectory_planner.files.units import LENGTH


def three_lengths(text: str) -> tuple[float, ...]:
    """Read a point or a size, such as 40,-28,0, in m unless each value has its unit."""
    parts = text.split(",")
    if len(parts) != 3:
        raise argparse.ArgumentTypeError(
            f"needs three values between commas, not {len(parts)}; write decimals with a point"
        )
    try:
        listed = Entry([Entry(part.strip(), text) for part in parts], text, name="the value")
        return listed.quantities(LENGTH, LENGTH, LENGTH)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
