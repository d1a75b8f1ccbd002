"""Compress the data of a page's charts without loss. data.js unpacks it.

Curves are smooth, and rounded to a few decimals. As whole numbers of their last decimal, their
second differences are small, and deflate to under half of what their digits would.
For the values x_n with d decimals, and with w_n = 0 before the first,

    w_n = 10^d x_n,   and w_n - 2 w_(n-1) + w_(n-2) is stored.
"""

from __future__ import annotations

import base64
import json
import zlib
from typing import Any

import numpy as np

#: How the pages write JSON.
COMPACT: dict[str, Any] = {"separators": (",", ":"), "allow_nan": False}
# A shorter list is not worth it.
_LEAST_LENGTH = 32
# With more decimals, or larger numbers, the sums in JavaScript might not be exact.
_MOST_DECIMALS, _LARGEST = 12, 2**48


def packed(data: object) -> str:
    """Give JSON data as deflated text in base 64."""
    text = json.dumps(_differenced(data), **COMPACT)
    return base64.b64encode(zlib.compress(text.encode())).decode()


def _differenced(data: object) -> object:
    """Replace each long list of numbers by its second differences, and a table by its columns."""
    if isinstance(data, dict):
        return {key: _differenced(each) for key, each in data.items()}
    if not isinstance(data, list):
        return data
    if len(data) >= _LEAST_LENGTH:
        if all(type(each) is list and len(each) == len(data[0]) > 0 for each in data):
            return {"columns": [_differenced(list(each)) for each in zip(*data, strict=True)]}
        if all(type(each) in (int, float) for each in data):
            return _second_differences(data)
    return [_differenced(each) for each in data]


def _second_differences(numbers: list[float]) -> object:
    values = np.array(numbers, float)
    for scale in (10**decimals for decimals in range(_MOST_DECIMALS + 1)):
        whole = np.round(values * scale)
        if (whole / scale == values).all() and np.abs(whole).max() < _LARGEST:
            differences = np.diff(whole, 2, prepend=[0, 0]).astype(int).tolist()
            return {"scale": scale, "secondDifferences": differences}
    return numbers
