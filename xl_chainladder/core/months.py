"""The one way in which months are counted: 12 × year + month − 1."""

import calendar
import datetime as dt
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xl_chainladder.core.arrays import Ints

Days: TypeAlias = NDArray[np.datetime64]

EXCEL_EPOCH = dt.date(1899, 12, 30)
_NUMPY_EPOCH = 12 * 1970


def month_index(date: dt.date) -> int:
    return date.year * 12 + date.month - 1


def month_end(month: int) -> dt.date:
    year, within = divmod(month, 12)
    return dt.date(year, within + 1, calendar.monthrange(year, within + 1)[1])


def months_of(days: Any) -> Ints:
    """`month_index`, of numpy's dates."""
    return days.astype("datetime64[M]").astype(np.int64) + _NUMPY_EPOCH


def last_days(months: Any) -> Any:
    """`month_end`, as numpy's dates."""
    following = (np.asarray(months) - _NUMPY_EPOCH + 1).astype("datetime64[M]")
    return following.astype("datetime64[D]") - 1


def as_date(day: np.datetime64) -> dt.date:
    return dt.date.fromisoformat(str(day))


def period_label(start: int, length: int, *, fiscal: bool = False) -> int | str:
    """The label of a period of `length` months. A fiscal one is named by its first month.

    >>> [period_label(12 * 2019 + 6, length) for length in (12, 6, 3, 1)]
    ['2019-07', '2019H2', '2019Q3', '2019-07']
    """
    year, within = divmod(start, 12)
    if length == 1 or fiscal or start % length:
        return f"{year}-{within + 1:02}"
    return year if length == 12 else f"{year}{'Q' if length == 3 else 'H'}{within // length + 1}"
