"""A short cut for the commonest range: positive numbers in a perfect triangle.

It may have titles above it, years and ages for labels, and blanks or zeros below the diagonal.
Whatever this declines goes to the full reader, and whatever it accepts the full reader would read
the same way.
"""

import math
from functools import lru_cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import LIMIT, Floats, Ints
from xl_chainladder.inputs.calendar.ages import AGE_GAPS
from xl_chainladder.inputs.calendar.periods import FIRST_SERIAL, months_of_numbers
from xl_chainladder.inputs.cells.grid import as_published, scan
from xl_chainladder.inputs.cells.kinds import TEXT
from xl_chainladder.inputs.cells.numerals import tidy
from xl_chainladder.inputs.grid.frame import is_label
from xl_chainladder.inputs.grid.margins import TITLE_NOTE
from xl_chainladder.inputs.triangles.triangle import Triangle

_NUMBERS = frozenset({float, int})
_MOST_TITLES = 8


class _Outline(NamedTuple):
    """Where a perfect triangle lies in a range whose rows are laid end to end."""

    observed: bytes
    """One byte for each cell of the range, true for the triangle's values."""
    values: int
    blanks: int
    source: Ints
    """For each cell of the array, its place among the values; one past them for the future."""


@lru_cache(maxsize=8)
def _outline(origins: int, ages: int, margin: int) -> _Outline:
    observed = np.arange(ages) < np.arange(origins, 0, -1)[:, None]
    count = int(np.count_nonzero(observed))
    source = np.where(observed, observed.cumsum().reshape(origins, ages) - 1, count)
    in_range = np.pad(observed, ((0, 0), (margin, 0)))
    return _Outline(in_range.tobytes(), count, observed.size - count, source)


def _is_padded(flat: list[Any], blanks: int) -> bool:
    # FALSE would pass for 0.
    return flat.count(0) == blanks and _NUMBERS.issuperset(map(type, flat))


def _values(rows: list[Any], margin: int, ages: int) -> Floats | None:
    """The triangle that follows `margin` columns of labels in `rows`."""
    if not 3 <= ages <= len(rows) <= LIMIT:
        return None
    flat: list[Any] = []
    for row in rows:
        if type(row) is not list or len(row) != margin + ages:
            return None
        flat += row
    observed, count, blanks, source = _outline(len(rows), ages, margin)
    past = list(compress(flat, observed))
    try:
        # Text, dates and blanks cannot be summed, and NaN spoils the sum.
        if not sum(past, 0.0) < 1e300:
            return None
        if flat.count(None) != blanks and not (len(rows) == ages and _is_padded(flat, blanks)):
            return None
        least = min(past)
    except (TypeError, ValueError, OverflowError):
        return None
    # TRUE would pass for 1.
    if least <= 1 and (least <= 0 or not _NUMBERS.issuperset(map(type, past))):
        return None
    past.append(math.nan)
    return np.fromiter(past, np.float64, count + 1)[source]


@lru_cache(maxsize=8)
def _run(start: float, gap: float, length: int) -> tuple[int, ...]:
    return tuple(range(int(start), int(start + gap * length), int(gap)))


def padding_note(count: int) -> str:
    return f"{count} cells beyond the latest diagonal were read as padding."


def _labelled(cells: list[Any]) -> Triangle | None:
    """Years down the side, and 12, 24, 36 or 1, 2, 3 across the top."""
    header, rows = cells[0], cells[1:]
    values = _values(rows, 1, len(header) - 1)
    if values is None:
        return None
    age, year = header[1], rows[0][0]
    if type(age) not in _NUMBERS or type(year) not in _NUMBERS:
        return None
    if age not in (1, 12) or not 1900 <= year <= 2200 - len(rows):
        return None
    ages, origins = _run(age, age, len(header) - 1), _run(year, 1, len(rows))
    if tuple(header[1:]) != ages or next(zip(*rows, strict=True)) != origins:
        return None
    return Triangle(values, 1, origins, ages, 12, corner=(1, 1), perfect=True)


@lru_cache(maxsize=64)
def _is_words(text: str) -> bool:
    """Whether text is neither a number nor a label."""
    worded = as_published(scan([[text]], "title")).kinds[0, 0] == TEXT
    return bool(worded) and not is_label(text)


def _bare(cells: list[Any]) -> Triangle | None:
    """No labels, and a first row and column that could not be taken for any."""
    top = cells[0]
    corner = top[0]
    values = _values(cells, 0, len(top))
    if values is None:
        return None
    if abs(cells[1][0] - corner) == 1 or (corner <= 12 and round(top[1] - corner, 6) in AGE_GAPS):
        return None
    if len(cells) == len(top) + 1 and corner <= 365:  # The top row could be a header.
        return None
    could_be_date = 1900 <= corner <= 2200 or (corner >= FIRST_SERIAL and corner % 1 == 0)
    if could_be_date and (months_of_numbers(top) or months_of_numbers([r[0] for r in cells])):
        return None
    return Triangle(values, perfect=True)


def _is_empty(cell: Any) -> bool:
    return cell is None or (type(cell) is str and not cell)


def _titles(cells: list[Any]) -> int:
    """How many rows at the top hold nothing but words in their first cell."""
    for i, row in enumerate(cells[:_MOST_TITLES]):
        if type(row) is not list or not all(map(_is_empty, row[1:])):
            return i
        blank = not row or _is_empty(row[0])
        if not (i if blank else type(row[0]) is str and _is_words(row[0])):
            return 0
    return 0


def read_clean(cells: Any) -> Triangle | None:
    """The triangle in `cells`, or None if they need a closer look."""
    if type(cells) is not list or not cells or type(top := cells[0]) is not list or not top:
        return None
    titles = _titles(cells) if type(top[0]) is str else 0
    rows = cells[titles:] if titles else cells
    if type(rows[0]) is not list or not rows[0]:
        return None
    corner = rows[0][0]
    labelled = corner is None or (type(corner) is str and (not corner or _is_words(corner)))
    read = _labelled(rows) if labelled else _bare(rows)
    if read is not None and (titles or rows[-1][-1] is not None):
        ages = read.values.shape[1]
        padded = [padding_note(ages * (ages - 1) // 2)] if rows[-1][-1] is not None else []
        read.notes = [TITLE_NOTE] * bool(titles) + padded
        read.title = tidy(top[0]) if titles else ""
        read.corner = (titles + labelled, int(labelled))
    return read
