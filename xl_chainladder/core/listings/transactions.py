"""A listing of transactions as a cumulative triangle.

Development periods are counted back from the valuation date, so every diagonal covers a whole
period and ends on the same day of the month as the latest.
"""

import datetime as dt
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import LIMIT, Floats, Ints, as_choice, as_count, without_residue
from xl_chainladder.core.months import Days, as_date, month_end, months_of, period_label
from xl_chainladder.errors import ReservingError

MONTHS = {"Y": 12, "H": 6, "Q": 3, "M": 1}
GRAINS = ("Y", "H", "Q", "M", "YY", "YH", "YQ", "YM", "HH", "HQ", "HM", "QQ", "QM", "MM")


class Grain(NamedTuple):
    """The lengths of an origin period and of a development period, in months."""

    origin: int
    development: int
    year_start: int = 1
    """The first month of the year, which origin periods are counted from."""

    def periods(self, days: Any) -> Ints:
        """The origin period of each day, counted from that month of the year 0."""
        return (months_of(days) - self.year_start + 1) // self.origin


class Developed(NamedTuple):
    values: Any
    """Cumulative amounts shaped ``(origins, ages)``, with NaN for the future."""
    origins: list[int | str]
    """2019, "2019H1", "2019Q1" or "2019-01"; a fiscal period is named by its first month."""
    ages: list[float]
    """Months from the start of the origin period."""
    step: int
    """Development periods in an origin period."""
    valuation: dt.date
    left_out: int
    """How many transactions fall after the valuation date."""

    @property
    def origin_months(self) -> int | None:
        """The length of an origin period, unless there is only one age to show it."""
        return round(self.ages[1] - self.ages[0]) * self.step if len(self.ages) > 1 else None


def as_grain(grain: str, year_start: int | None = None) -> Grain:
    letters = as_choice(grain, "grain", GRAINS)
    first = 1 if year_start is None else as_count(year_start, "year_start", 1, 12)
    return Grain(MONTHS[letters[0]], MONTHS[letters[-1]], first)


def develop(
    origin_dates: Days,
    transaction_dates: Days,
    amounts: Floats,
    grain: Grain,
    valuation: np.datetime64,
) -> Developed:
    """The triangle at `valuation` of transactions that are not dated before their origins.

    >>> origins = np.array(["2023-02-01", "2023-02-01", "2024-01-10"], "datetime64[D]")
    >>> paid_on = np.array(["2023-03-01", "2023-06-01", "2024-05-31"], "datetime64[D]")
    >>> built = develop(origins, paid_on, np.array([10.0, 5.0, 7.0]), Grain(12, 12), paid_on[-1])
    >>> built.ages, built.values.tolist()
    ([5, 17], [[10.0, 15.0], [7.0, nan]])
    """
    known = transaction_dates <= valuation
    if not known.any():
        raise ReservingError(
            f"valuation: {valuation} is before the first transaction, on "
            f"{transaction_dates.min()}; give a later date."
        )
    dates, amounts = transaction_dates[known], amounts[known]
    periods = grain.periods(origin_dates[known])
    now, months = int(months_of(valuation)), months_of(dates)
    as_at = as_date(valuation)
    day, last_day = as_at.day, month_end(now).day
    if day < last_day:
        months += dates - dates.astype("datetime64[M]") >= np.timedelta64(day, "D")

    oldest = int(periods.min())
    starts = np.arange(oldest * grain.origin + grain.year_start - 1, now + 1, grain.origin)
    ends = (now - starts) // grain.development
    shape = (len(starts), int(ends[0]) + 1)
    if max(shape) > LIMIT:
        raise ReservingError(
            f"grain: from {origin_dates[known].min()} to {valuation} there are {max(shape):,} "
            f"periods, past the limit of {LIMIT:,}; correct the dates, or use Q or Y."
        )
    rows = periods - oldest
    cells = rows * shape[1] + ends[rows] - (now - months) // grain.development
    totals, gross = (
        np.bincount(cells, weights, shape[0] * shape[1]).reshape(shape).cumsum(axis=1)
        for weights in (amounts, np.abs(amounts))
    )
    if not np.isfinite(gross).all():
        raise ReservingError("amounts: are too large to add up; rescale them.")
    first_age = (now - int(starts[0])) % grain.development + (
        1 if day == last_day else day / last_day
    )
    return Developed(
        np.where(np.arange(shape[1]) <= ends[:, None], without_residue(totals, gross), np.nan),
        [period_label(m, grain.origin, fiscal=grain.year_start != 1) for m in starts.tolist()],
        [round(first_age + j * grain.development, 2) for j in range(shape[1])],
        grain.origin // grain.development,
        as_at,
        len(known) - len(dates),
    )
