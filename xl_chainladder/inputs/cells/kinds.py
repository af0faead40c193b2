"""The kinds of cell, and a cell as a number, a name or a quotation."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import lru_cache, wraps
from itertools import count
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from xl_chainladder.core.arrays import Ints
from xl_chainladder.inputs.cells.numerals import (
    is_dash,
    readings,
    tidy,
)

BLANK, NUMBER, NUMERAL, DASH, NOT_AVAILABLE, TEXT, DATE, ERROR, BOOLEAN = range(9)
"""The kinds of cell. A NUMERAL is a number stored as text."""

_Found = TypeVar("_Found")

# COM delivers an error cell as 0x800A0000 plus Excel's error number, as a signed 32-bit integer.
_COM_ERROR_BASE = -2146828288
_ERROR_NUMBERS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
_ERROR_TEXTS = frozenset(_ERROR_NUMBERS.values()) | {"#PYTHON!", "#EXTERNAL!", "#TIMEOUT!"}


def error_name(cell: Any) -> str | None:
    """The Excel error that a cell holds, if it holds one."""
    if isinstance(cell, str):
        name = cell.strip().upper()
        return name if name in _ERROR_TEXTS else None
    if type(cell) is int and 2000 <= cell - _COM_ERROR_BASE < 2100:
        return _ERROR_NUMBERS.get(cell - _COM_ERROR_BASE, "#UNKNOWN!")
    return None


def classify(cell: Any) -> tuple[int, float]:
    """A cell's kind, and its likeliest value as a number or NaN."""
    if cell is None:
        return BLANK, math.nan
    if type(cell) is float and math.isfinite(cell):
        return NUMBER, cell
    if error := error_name(cell):
        return (NOT_AVAILABLE if error == "#N/A" else ERROR), math.nan
    if isinstance(cell, str):
        text = tidy(cell)
        if not text:
            return BLANK, math.nan
        if number := readings(text):
            return NUMERAL, number.likeliest
        return (DASH, 0.0) if is_dash(text) else (TEXT, math.nan)
    if isinstance(cell, bool | np.bool_):
        return BOOLEAN, math.nan
    if isinstance(cell, Real | Decimal):
        try:
            value = float(cell)
        except (OverflowError, ValueError):
            return ERROR, math.nan
        if math.isfinite(value):
            return NUMBER, value
        return (BLANK if math.isnan(value) else ERROR), math.nan
    return (DATE if isinstance(cell, dt.date) else ERROR), math.nan


def shown(cell: Any) -> str:
    """A cell as an error message quotes it."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.10g}"
    if cell is None:
        return "blank"
    return error_name(cell) or (repr(cell[:40]) if isinstance(cell, str) else str(cell)[:40])


def as_rows(cells: Any) -> Sequence[Sequence[Any]]:
    """A scalar, a flat list (one row), an array or a list of rows, as a list of rows."""
    if isinstance(cells, np.ndarray):
        cells = cells.tolist()
    if not isinstance(cells, list | tuple):
        return [[cells]]
    return cells if cells and isinstance(cells[0], list | tuple) else [cells]


def remembered(read: Callable[..., _Found]) -> Callable[..., _Found]:
    """Keep what was last made of a line of labels, as every formula on a sheet reads the same.

    What is found is shared, so it must not be changed.
    """

    @lru_cache(maxsize=256, typed=True)
    def known(*cells: Any, **options: Any) -> _Found:
        return read(cells, **options)

    @wraps(read)
    def lookup(cells: Sequence[Any], **options: Any) -> _Found:
        try:
            return known(*cells, **options)
        except TypeError:
            return read(cells, **options)

    return lookup


def distinct_of(cells: Sequence[Any]) -> tuple[list[Any], Ints]:
    """The distinct cells in order of appearance, and the place of each cell among them."""
    known: dict[Any, int] = defaultdict(count().__next__)
    places = np.fromiter(map(known.__getitem__, cells), np.int64, len(cells))
    return list(known), places


def text_of(cell: Any) -> str:
    """A cell as a name."""
    if isinstance(cell, float) and cell.is_integer():
        return f"{cell:.0f}"
    return tidy(str(cell))
