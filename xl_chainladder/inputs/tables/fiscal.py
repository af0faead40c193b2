"""Years that do not start in January, and periods that are numbered within their year."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Mask
from xl_chainladder.core.months import Days, last_days, months_of
from xl_chainladder.inputs.calendar.dates import Dates
from xl_chainladder.inputs.cells.kinds import distinct_of
from xl_chainladder.inputs.cells.words import fold
from xl_chainladder.inputs.tables.columns import Column, Spelling

_FISCAL = re.compile(r"fiscal|financial|geschaftsjahr|wirtschaftsjahr|(?<![a-z])fy(?![a-z])")
_NUMBERED = re.compile(r"((?:19|20)\d\d)[-/._ ]?0?([1-4])(?:\.0)?")
_UNITS = (("H", 2, r"half|semest|halbjahr"), ("Q", 4, r"quarter|qtr|trimest|quartal"))


def _unit(heading: str, numbered: set[tuple[int, int]], by_shape: bool) -> str | None:
    parts = {part for _, part in numbered}
    for letter, count, words in _UNITS:
        # January and April alone are months, whatever the heading.
        if re.search(words, heading) and max(parts) <= count and (parts - {1, 4} or parts == {1}):
            return letter
    first, last = min(numbered)[0], max(numbered)[0]
    for letter, count, _ in _UNITS:
        unbroken = (last - first) * count + max(numbered)[1] - min(numbered)[1] + 1 == len(numbered)
        if by_shape and last > first and unbroken and parts == set(range(1, count + 1)):
            return letter
    return None


def with_periods_named(column: Column, *, by_shape: bool) -> Sequence[Any]:
    """The cells, with "2021-02" as "2021H2" or "2021Q2" where it numbers a half or a quarter.

    The heading shows that; or, `by_shape`, numbers that return to 1 after every 2 or 4.
    """
    if not any(_NUMBERED.fullmatch(str(cell).strip()) for cell in column.cells[:100]):
        return column.cells
    cells, places = distinct_of(column.cells)
    texts = ["" if cell is None else str(cell).strip() for cell in cells]
    found = [_NUMBERED.fullmatch(text) for text in texts]
    if any(text and not match for text, match in zip(texts, found, strict=True)):
        return column.cells
    unit = _unit(fold(column.heading), {(int(m[1]), int(m[2])) for m in found if m}, by_shape)
    if unit is None:
        return column.cells
    return np.array([f"{m[1]}{unit}{m[2]}" if m else "" for m in found], object)[places].tolist()


def _is_fiscal(column: Column, dates: Dates) -> bool:
    labels = (str(cell) for cell in column.cells[:100])
    return dates.split_years or any(_FISCAL.search(fold(t)) for t in (column.heading, *labels))


def _moved(days: Days, which: Mask, months: int, *, ends: bool) -> Days:
    moved = months_of(days) + months
    return np.where(which, last_days(moved) if ends else last_days(moved - 1) + 1, days)


def in_fiscal_years(
    columns: tuple[Column, Column],
    dates: tuple[Dates, Dates],
    days: tuple[Days, Days],
    year_start: int | None,
    spelling: Spelling,
) -> tuple[Days, Days]:
    """The origins' first days and the other column's last, with years that start in `year_start`.

    A year such as 2020 is named by its start if nothing is dated before that, and otherwise by its
    end. Where both columns hold such years nothing tells, and they are named by their ends.
    """
    (origins, _), (begun, moved), (starts, ends) = columns, dates, days
    years, year_ends = begun.spans == 12, moved.spans == 12
    if year_start is None:
        if years.any() and _is_fiscal(origins, begun):
            dated = ~year_ends & ~moved.blank
            origins.refuse(
                years & dated & (begun.split_years or (months_of(ends[dated]) % 12 != 11).any()),
                f"is a fiscal year, whose first month is not known; {spelling.year_start_cure}, "
                "as in 7 for a year from July",
            )
        return starts, ends
    if year_start == 1:
        return starts, ends
    for column, read in zip(columns, dates, strict=True):
        column.refuse(
            np.isin(read.spans, (3, 6)),
            "could be a period of the fiscal or of the calendar year; give its dates or months",
        )
    by_start, by_end = year_start - 1, year_start - 13
    early = _moved(ends, year_ends, by_end, ends=True)
    is_late = moved.split_years or (~years & year_ends & (early < starts)).any()
    ends = _moved(ends, year_ends, by_start, ends=True) if is_late else early
    late = _moved(starts, years, by_start, ends=False)
    if begun.split_years or not (years & (ends < late)).any():
        return late, ends
    return _moved(starts, years, by_end, ends=False), ends
