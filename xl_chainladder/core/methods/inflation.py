"""The inflation-adjusted chain ladder."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Ints, as_count, as_triangle
from xl_chainladder.core.development.factors import Method, cdf, ratios
from xl_chainladder.core.development.projection import diagonal, incremental, project
from xl_chainladder.core.diagonals import lags, step_of, strides
from xl_chainladder.core.methods.companions import origin_length, yearly_rates
from xl_chainladder.errors import ReservingError


def _past_rates(past: ArrayLike, years: Ints) -> Floats:
    """The rate that leads into each diagonal but the first, given the calendar year of each."""
    rates, span = yearly_rates(past, "past"), years[-1] - years[0] + 1
    if rates.size == 1:
        return np.full(len(years) - 1, rates[0])
    # Where the first year is a single diagonal, nothing needs its rate.
    if rates.size != span and (rates.size != span - 1 or years[1] == years[0]):
        raise ReservingError(
            f"past: has {rates.size} rates but the triangle covers {span} calendar years; give one "
            "for each, oldest first, or one for all."
        )
    return rates[years[1:] - years[-1] - 1]


def _future_rates(future: ArrayLike, years: Ints) -> Floats:
    """The rate that leads into each future diagonal, given the calendar year of each."""
    rates = yearly_rates(future, "future")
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
    ahead = np.arange(triangle.shape[1]) > age[:, None]
    lag = lags(triangle, step)
    today = lag[0, 0]
    place = today - lag
    # In years from the start of the oldest origin's calendar year.
    ends = (np.arange(place.max() + 1) + across) * length
    ends += (as_count(first_month, "first_month", 1, 12) - 1) / 12
    years = np.ceil(ends - 1e-9).astype(np.int64)
    reached = ahead & (np.arange(triangle.shape[1]) <= age[~np.isnan(latest)].max())
    last = place.max(where=reached, initial=today)
    rates = (
        _past_rates(past, years[: today + 1]),
        _future_rates(future, years[today + 1 : last + 1]),
    )
    index = np.cumprod(np.append(1.0, (1 + np.concatenate(rates)) ** length))
    prices = index[place.clip(max=last)] / index[today]
    real = np.cumsum(incremental(_bridged(triangle)) / prices, axis=1)
    # A payment and its reversal leave nothing to develop, whatever prices did between them.
    real = np.where(observed & (triangle != 0), real, triangle)
    payments = incremental(project(real, method)) * prices
    return latest + payments.sum(axis=1, where=ahead)
