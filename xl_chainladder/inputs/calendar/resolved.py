"""A triangle's calendar, worked out once from its labels, its shape and any date that it was given.

Nothing after the readers parses a label: it asks `Triangle.calendar`.
"""

import datetime as dt
import math
import statistics
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.earning import earned_share
from xl_chainladder.core.months import month_end, month_index
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import Ages, ages_of
from xl_chainladder.inputs.calendar.periods import first_month, origins_of


class Calendar(NamedTuple):
    """Lengths and ages are in months, and a month in time is a `month_index`."""

    origin_months: float
    """Where nothing shows it, the longer of an origin and a development period is a year."""
    step: float
    """Development periods in an origin period; NaN if the ages are unevenly spaced."""
    ages: tuple[float, ...]
    """Of each column, from the start of its origin. Unless uneven, they rise by `period_months`."""
    header: Ages | None
    """The ages as the labels have them, if they are ages."""
    origin_ages: tuple[float, ...]
    """Of each origin, at the latest diagonal."""
    start: int | None
    """The month in which the oldest origin starts; None if nothing dates the triangle."""
    valuation: dt.date | None
    """The date of the latest diagonal."""

    @property
    def period_months(self) -> float:
        return self.origin_months / self.step

    @property
    def span(self) -> float:
        """From the start of the oldest origin to the latest diagonal."""
        return self.origin_ages[0]

    @property
    def starts(self) -> list[int]:
        """The month in which each origin starts; empty if nothing dates the triangle."""
        first, length = self.start, round(self.origin_months)
        return [] if first is None else [first + i * length for i in range(len(self.origin_ages))]

    @property
    def earned(self) -> Floats:
        """The share of each origin period that had passed at the latest diagonal; 1 if unknown."""
        if not self.step > 0:
            return np.ones(len(self.origin_ages))
        return earned_share(np.array(self.origin_ages), self.origin_months).round(9)

    @property
    def first_month(self) -> int:
        """The month of the year in which the oldest origin starts. Years set the year, so 1."""
        if self.start is None or not 1 <= self.origin_months < 12:
            return 1
        return int(self.start % 12 // self.origin_months * self.origin_months) + 1

    def labelled_ages(self) -> list[float] | None:
        """The ages as they are headed, an odd one too; None unless there are two or more."""
        if self.header is None or len(self.header.values) < 2:
            return None
        if (ages := _in_months(self.header, self.period_months)) is None:
            raise ReservingError(
                "triangle: its ages are unevenly spaced and have no unit; label them as 12m or 1y."
            )
        return ages


def _in_months(header: Ages, period: float) -> list[float] | None:
    """Ages that start at 0 count whole periods gone by, so the first column is one period old."""
    gaps = [later - age for age, later in pairwise(header.values)]
    gap = statistics.median(gaps) if period > 0 and not header.months else min(gaps)
    if header.months or period > 0:
        unit = (header.months or period) / gap
    elif gap in (3, 6, 12) or all(age % 12 == 0 for age in header.values):
        unit = 1.0
    else:
        return None
    return [(age + gap * (header.values[0] == 0)) * unit for age in header.values]


def _ages(header: Ages | None, width: int, period: float, in_months: bool) -> tuple[float, ...]:
    values = header.values if header else [0]
    if header and width > 1 and not period > 0:
        return tuple(_in_months(header, period) or values)
    period = period if period > 0 else 12
    if width > 1 and values[0]:
        first = period * values[0] / statistics.median(b - a for a, b in pairwise(values))
    else:
        # A lone age of 1 counts periods, unless the table has said otherwise.
        first = values[0] if values[0] > (0 if in_months else 1) else period
    return tuple(round(first + j * period, 9) for j in range(width))


def _labelled_start(labels: tuple[Any, ...], year_start: int | None) -> int | None:
    given = [label for label in labels if label is not None]
    origins = origins_of(given) if given else None
    return first_month(given[0], origins, year_start) if origins and origins.dated else None


@lru_cache(maxsize=256)
def resolve(
    origins: tuple[Any, ...],
    ages: tuple[Any, ...],
    ends: tuple[int, ...],
    width: int,
    origin_months: float,
    step: float,
    *,
    ages_in_months: bool = False,
    last_period_fraction: float | None = None,
    valuation: dt.date | None = None,
    year_start: int | None = None,
) -> Calendar:
    """`ends` has the last column of each origin, or -1. A `valuation` overrules the labels.

    >>> found = resolve(("2019-12", "2020-12"), (12, 24), (1, 0), 2, 12, 1)
    >>> divmod(found.start, 12), found.valuation
    ((2019, 0), datetime.date(2020, 12, 31))
    """
    header, period = ages_of(ages, known_to_be_ages=True), origin_months / step
    months = _ages(header, width, period, ages_in_months)
    reached = (i * origin_months + months[end] for i, end in enumerate(ends) if end >= 0)
    span = max(reached, default=len(ends) * origin_months)
    if last_period_fraction is not None:
        span -= (1 - last_period_fraction) * period
    if valuation:
        start: int | None = month_index(valuation) + 1 - math.ceil(span - 1e-6)
    elif (start := _labelled_start(origins, year_start)) is not None and step > 0:
        valuation = month_end(start + round(span) - 1)
    origin_ages = tuple(round(span - i * origin_months, 9) for i in range(len(ends)))
    return Calendar(origin_months, step, months, header, origin_ages, start, valuation)
