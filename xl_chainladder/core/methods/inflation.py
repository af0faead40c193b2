"""The inflation-adjusted chain ladder."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Ints, as_triangle
from xl_chainladder.core.development.factors import Method, cdf, ratios
from xl_chainladder.core.development.projection import completed, diagonal, incremental
from xl_chainladder.core.development.selection import require_estimator, select
from xl_chainladder.core.diagonals import lags, step_of, strides
from xl_chainladder.core.methods.companions import origin_length
from xl_chainladder.core.methods.rates import (
    believable,
    calendar_years,
    listed,
    rates_into,
    require_growth,
    require_rates,
)
from xl_chainladder.errors import ReservingError

_STEP_DOWN = (
    "give a rate for each year, and end future with later years that step down to 0.9, such as "
    "4, 2, 0.9"
)


def _believed(past: ArrayLike, future: ArrayLike) -> tuple[Floats, Floats]:
    """Both lists of rates, if any of 100% or more has others to vouch for it.

    The triangle will test the past, so the future may vouch for that. Nothing tests the future, so
    it goes higher than the past only on the evidence of its own list.
    """
    before, after = listed(past, "past"), listed(future, "future")
    most = believable(np.append(before, after)) if before.size > 1 else 0.0
    require_rates(before, "past", most, _STEP_DOWN)
    require_rates(after, "future", max(before.max(), believable(after)), _STEP_DOWN)
    return before, after


def _future_rates(rates: Floats, years: Ints) -> Floats:
    """The rate that leads into each future diagonal, given the calendar year of each."""
    if rates.size == 1 or not years.size:
        return np.full(len(years), rates[0])
    if rates.size < (span := years[-1] - years[0] + 1):
        raise ReservingError(
            f"future: has {rates.size} rates but payments run for {span} calendar years; give one "
            "for each, or one for all."
        )
    return rates[years - years[0]]


def _bridged(triangle: Floats) -> Floats:
    """The triangle with what was paid across each hole spread on the chain ladder's pattern."""
    observed = ~np.isnan(triangle)
    holes = ~observed & np.logical_or.accumulate(observed[:, ::-1], axis=1)[:, ::-1]
    filled = triangle.copy()
    if holes.any():
        shares = np.abs(np.diff(1 / cdf(ratios(triangle, "VWGA")), prepend=0.0))
        progress = np.append(0.0, np.cumsum(shares + 1e-9))
        for i in np.flatnonzero(holes.any(axis=1)):
            points = (
                progress[np.append(True, observed[i])],
                np.append(0.0, triangle[i, observed[i]]),
            )
            filled[i, holes[i]] = np.interp(progress[1:][holes[i]], *points)
    return filled


def inflation_adjusted(
    values: ArrayLike,
    past: ArrayLike,
    future: ArrayLike,
    method: Method = "VWA",
    tail: float = 1.0,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    *,
    step: float | None = None,
    origin_years: float | None = None,
    first_month: int = 1,
) -> Floats:
    """Ultimates in money of the day: latest, plus real projected payments at `future` inflation.

    Increments are brought to the latest diagonal's prices at `past` inflation, and `method`
    develops their totals. Each argument is one yearly rate, or a rate for each calendar year,
    oldest first: the rise in prices into that year. `future` starts with the year of the next
    diagonal. A diagonal belongs to the year in which it ends; `first_month` is the month of the
    year in which the oldest origin starts.

    `last_n`, `exclude` and `tail` apply to the real amounts. An origin's tail is paid, and so
    inflated, in the development period after its last age, or in the next period if that is past.

    >>> inflation_adjusted([[100, 210], [110, np.nan]], 0.1, 0.2).round(6).tolist()
    [210.0, 242.0]
    """
    triangle = as_triangle(values)
    observed = ~np.isnan(triangle)
    if not observed.any():
        raise ReservingError("triangle: is empty; give one that has values.")
    step = step_of(observed, step)
    down, across = strides(step)
    length = origin_length(triangle, step, origin_years) / down
    latest, age = diagonal(triangle)
    lag = lags(triangle, step)
    today = lag[0, 0]
    place = today - lag
    # The tail is one more age, and is paid in the next period if it is overdue.
    place = np.c_[place, np.maximum(place[:, -1] + across, today + 1)]
    years = calendar_years((np.arange(place.max() + 1) + across) * length, first_month)
    before, after = _believed(past, future)
    rates = rates_into(before, "past", years[: today + 1], "the triangle covers")
    index = np.cumprod(np.append(1.0, (1 + rates) ** length))
    index /= index[today]
    prices = index[place[:, :-1].clip(max=today)]
    require_growth(before, "past", triangle, prices, "restate the triangle in a stable currency")
    real = np.cumsum(incremental(_bridged(triangle)) / prices, axis=1)
    # A payment and its reversal leave nothing to develop, whatever prices did between them.
    real = np.where(observed & (triangle != 0), real, triangle)
    require_estimator(method, last_n, exclude)
    chosen = select(real, method, tail, last_n, exclude, step=step)
    square = completed(chosen)
    payments = incremental(np.c_[square, square[:, -1] * chosen.tail])
    # Past the oldest age reached, only own factors or a tail bring payments that need a rate.
    reached = np.arange(place.shape[1]) <= age[~np.isnan(latest)].max()
    due = (np.arange(place.shape[1]) > age[:, None]) & (reached | (np.abs(payments) > 0))
    last = place.max(where=due, initial=today)
    rates = _future_rates(after, years[today + 1 : last + 1])
    index = np.append(index, np.cumprod((1 + rates) ** length))
    return latest + (payments * index[place.clip(max=last)]).sum(axis=1, where=due)
