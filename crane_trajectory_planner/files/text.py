"""Text as people save it: encodings, numbers, and yes or no."""

from __future__ import annotations

import codecs
import math
import os
import re
from pathlib import Path

from crane_trajectory_planner.errors import InputError

FileName = str | os.PathLike[str]
MEGABYTE = 2**20

# The UTF-32 marks come first, because one of them starts with a UTF-16 mark.
_MARKED_ENCODINGS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
_CODE_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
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
            content = stream.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {file}: {getattr(error, 'strerror', error)}") from None
    if len(content) > limit:
        raise InputError(f"{file} is larger than the limit of {limit // MEGABYTE} MB")
    return content


def decoded(content: bytes, source: str) -> str:
    """Decode Unicode or Windows text, with line feeds and without a Markdown code fence."""
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            text = text.strip("\ufeff\x1a").replace("\r\n", "\n").replace("\r", "\n")
            return _CODE_FENCE.sub("", text)
    raise InputError(f"{source} is not a text file; save it as UTF-8")


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for marks, encoding in _MARKED_ENCODINGS:
        if content.startswith(marks):
            return (encoding,)
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if even != odd and min(even, odd) == 0:
        return ("utf-16-be" if even else "utf-16-le",)
    return ("utf-8", "cp1252")


def quoted(text: object) -> str:
    """Show a user's text in a message: short, and without control characters."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")


def split_quantity(text: str) -> tuple[dict[str, float], str]:
    """Give the number that `text` starts with, for each decimal mark it may have, and the rest.

    "2,4 m" has the one reading {",": 2.4}; "2,400" has two; what is no finite number has none.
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


def two_readings(text: str, readings: dict[str, float]) -> str:
    """Explain that a number can be read in two ways."""
    small, large = sorted(readings.values(), key=abs)
    return (
        f"{quoted(text)} may mean {small:g} or {large:g}; "
        "write it without a thousands separator, or with a fourth decimal"
    )


def yes_or_no(text: str) -> bool | None:
    """Read an answer, or give None if `text` is none."""
    return _ANSWERS.get(text.strip().lower())
