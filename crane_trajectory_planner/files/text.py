"""Reads text as people save it: its encoding, its numbers, and its ways to say yes or no."""

from __future__ import annotations

import math
import os
import re
from pathlib import Path

import charset_normalizer

from crane_trajectory_planner.errors import InputError
from crane_trajectory_planner.files.notes import note

FileName = str | os.PathLike[str]
MEGABYTE = 2**20
#: The most characters of a user's text that a message repeats.
MAX_QUOTED = 60

# Our files are short and mostly digits. Offered every code page, the library would find a degree
# sign or an umlaut just as plausible in a dozen others.
_CODE_PAGES = ["cp1252", "cp1251"]
_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]
# The library takes two readings as equally good if their share of odd characters is this close.
_TIE = 0.005
_CODE_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
# What word processors and locales put in place of the ASCII characters of a number.
_LOOKALIKES = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
    | dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", " ")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{LEFT-TO-RIGHT MARK}\N{BYTE ORDER MARK}", "")
    | {chr(ord(each) + 0xFEE0): each for each in "0123456789+-.,"}  # full-width forms
)
_QUANTITY = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '_](?=[0-9]))*)"
    r"(?P<exponent>[eE][-+]?[0-9]+)?(?P<unit>.*)",
    re.DOTALL,
)
# For each decimal mark, the digits that are valid with it, with or without thousands separators.
_SPELLINGS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other} '_])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "on", "1", "1.0", "1,0"), True) | dict.fromkeys(
    ("no", "n", "false", "off", "0", "0.0", "0,0"), False
)


def read_bytes(file: FileName, limit: int) -> bytes:
    """Read a whole file of at most `limit` bytes."""
    try:
        with Path(file).open("rb") as stream:
            # A pipe or a device states no size, so its content is measured as well.
            is_too_large = os.fstat(stream.fileno()).st_size > limit
            content = b"" if is_too_large else stream.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {file}: {getattr(error, 'strerror', error)}") from None
    if is_too_large or len(content) > limit:
        raise InputError(f"{file} is larger than the limit of {limit // MEGABYTE} MB")
    return content


def decoded(content: bytes, source: str) -> str:
    """Decode Unicode or Windows text, with line feeds and without a Markdown code fence."""
    # The library's thresholds assume prose, so they are turned off. Dense punctuation is normal in
    # a table, and the English of its headers says nothing about the language of its names.
    readings = charset_normalizer.from_bytes(
        content, cp_isolation=_UNICODE + _CODE_PAGES, threshold=math.inf, language_threshold=1.0
    )
    # The library would rank valid UTF-8 below a code page for one minus sign or Chinese name.
    best = min(
        readings, key=lambda r: (r.encoding != "utf_8" or "\0" in str(r), r.chaos), default=None
    )
    if best is None or "\0" in str(best):
        raise InputError(f"{source} is not a text file; save it as UTF-8")
    if best.encoding in _CODE_PAGES and sum(r.chaos < best.chaos + _TIE for r in readings) > 1:
        note(
            f"{source} is read as {best.encoding.replace('cp', 'Windows-')}, but another encoding "
            "fits as well; if a name looks wrong, save the file as UTF-8"
        )
    text = str(best).strip("\ufeff\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return _CODE_FENCE.sub("", text)


def quoted(text: object) -> str:
    """Quote a user's text for a message, shortened and with control characters escaped."""
    shown = str(text)
    return repr(shown if len(shown) <= MAX_QUOTED else shown[: MAX_QUOTED - 3] + "...")


def split_quantity(text: str) -> tuple[dict[str, float], str]:
    """Split text into the number that it starts with, and the rest, which may be a unit.

    Returns:
        The number's value for each character that could be its decimal mark, and the rest. So
        "2,4 m" gives ({",": 2.4}, "m"), and "2,400" gives ({".": 2400, ",": 2.4}, ""). The mapping
        is empty if the text does not start with a finite number.
    """
    match = _QUANTITY.fullmatch(text.translate(_LOOKALIKES).strip())
    if not match:
        return {}, text
    readings = {}
    for mark, spelling in _SPELLINGS.items():
        if spelling.fullmatch(match["digits"]):
            digits = re.sub(f"[^0-9{mark}]", "", match["digits"]).replace(",", ".")
            number = float(match["sign"] + digits + (match["exponent"] or ""))
            if math.isfinite(number):
                readings[mark] = number
    return readings, match["unit"].strip()


def ambiguous_number_message(text: str, readings: dict[str, float]) -> str:
    """Word the error for a number that can be read in two ways."""
    small, large = sorted(readings.values(), key=abs)
    return (
        f"{quoted(text)} may mean {small:g} or {large:g}; "
        "write it without a thousands separator, or with a fourth decimal"
    )


def yes_or_no(text: str) -> bool | None:
    """Read a spelling of yes or no, or give None for any other text."""
    return _ANSWERS.get(text.strip().lower())
