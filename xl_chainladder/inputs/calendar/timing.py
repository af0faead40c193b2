"""What a triangle's labels say of each column's age, and of when its oldest origin starts."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import ages_of
from xl_chainladder.inputs.calendar.periods import month_of, months_of_numbers

_MONTHLY_GAPS = (3, 6, 12)


def age_months(
    labels: Sequence[Any] | None, origin_months: float, step: float
) -> list[float] | None:
    """Each column's age in months from the start of its origin; None if the labels are not ages.

    Ages that start at 0 count whole periods gone by, so the first column is one period old.

    >>> age_months([3, 15, 27], 12, 1), age_months([0, 1, 2], 12, 4)
    ([3.0, 15.0, 27.0], [3.0, 6.0, 9.0])
    """
    ages = None if labels is None else ages_of(labels, known_to_be_ages=True)
    if ages is None or len(ages.values) < 2:
        return None
    gap = min(later - age for age, later in pairwise(ages.values))
    if ages.months:
        unit = ages.months / gap
    elif step > 0:
        unit = origin_months / step / gap
    elif gap in _MONTHLY_GAPS or all(age % 12 == 0 for age in ages.values):
        unit = 1.0
    else:
        raise ReservingError(
            "triangle: its ages are unevenly spaced and have no unit; label them as 12m or 1y."
        )
    return [(age + gap * (ages.values[0] == 0)) * unit for age in ages.values]


def first_month(labels: Sequence[Any] | None, origin_months: float) -> int:
    """The month in which the first origin starts. Origins of a year set the year, so theirs is 1.

    >>> first_month(["2020Q3", "2020Q4"], 3), first_month(["2020-07", "2021-07"], 12)
    (7, 1)
    """
    given = [label for label in labels or () if label is not None]
    if not given or not 1 <= origin_months < 12:
        return 1
    if all(isinstance(label, int | float) for label in given):
        month = (months_of_numbers(given) or [0])[0]
    else:
        # Dates in text are read in whichever order of day and month keeps them apart.
        readings = ([month_of(label, order) for label in given] for order in (True, False))
        month = max(readings, key=lambda months: len(set(months) - {None}))[0] or 0
    return int(month % 12 // origin_months * origin_months) + 1
