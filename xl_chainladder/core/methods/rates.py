"""Yearly rates of inflation and trend: which to believe, and the periods that each applies to."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Ints, as_count, as_floats, first
from xl_chainladder.errors import ReservingError

# A rate in this range shows high inflation written as a fraction. Nearer 1, it may be a factor.
_HIGH = 0.25, 0.9
# It vouches for a year in which prices multiply by up to this much more, and so on upwards.
_LEAP = 2.0
# The share of such rates' pace at which the triangle must grow. The rest may be a shrinking book.
_LEAST_PACE = 1 / 3


def listed(rates: ArrayLike, name: str) -> Floats:
    """One rate or a list of them, as a list."""
    array = as_floats(rates, name)
    if not array.size or array.size != max(array.shape, default=1):
        raise ReservingError(f"{name}: has shape {array.shape}; give one rate, or a list of them.")
    return array.ravel()


def believable(rates: Floats) -> float:
    """The highest of `rates` that steps lead up to from a high one under 100%; 0 if none does.

    >>> believable(np.array([0.9, 2.1, 1.2, 30])), believable(np.array([0.04, 3, 4]))
    (2.1, 0.0)
    """
    reached = float(rates.max(where=(rates >= _HIGH[0]) & (rates <= _HIGH[1]), initial=0))
    for rate in np.sort(rates[rates > reached]).tolist() if reached else ():
        if 1 + rate <= _LEAP * (1 + reached):
            reached = rate
    return reached


def require_rates(
    rates: Floats, name: str, most: float = 0.0, cure: str = "", least: float = -0.5
) -> None:
    """Refuse a rate that looks like a percentage or a factor: 100% or more, and above `most`."""
    if (bad := ~((rates > least) & ((rates < 1) | (rates <= most)))).any():
        place, rate = f"value {first(bad)[0] + 1} " if rates.size > 1 else "", rates[bad][0]
        raise ReservingError(
            f"{name}: {place}is {rate:g}; give a yearly rate such as 0.04 for 4%."
            + (f" If it is truly {rate:.0%}, {cure}." if cure and rate >= 1 else "")
        )


def require_growth(rates: Floats, name: str, amounts: Floats, levels: Floats, cure: str) -> None:
    """Refuse rates of 100% or more, if `amounts` do not follow their `levels` down the origins.

    No list can show by itself whether 0.9 and 2.1 are fractions or percentages, but a triangle can.
    """
    if rates.max() < 1:
        return
    grown = np.diff(np.log(np.where(amounts != 0, np.abs(amounts), np.nan)), axis=-2)
    implied = np.diff(np.log(levels), axis=-2)
    if (np.nansum(grown - _LEAST_PACE * implied, axis=(-2, -1)) < 0).any():
        raise ReservingError(
            f"{name}: value {rates.argmax() + 1} is {rates.max():g}, but the triangle shows no "
            f"such growth; give yearly rates such as 0.04 for 4%. If it is truly "
            f"{rates.max():.0%}, {cure}."
        )


def calendar_years(ends: Floats, first_month: int) -> Ints:
    """The year in which each period ends, given in years from the start of the oldest origin."""
    months_gone = as_count(first_month, "first_month", 1, 12) - 1
    return np.ceil(ends + months_gone / 12 - 1e-9).astype(np.int64)


def rates_into(rates: Floats, name: str, years: Ints, covering: str) -> Floats:
    """The rate that leads into each period but the first, given the calendar year of each."""
    if rates.size == 1:
        return np.full(len(years) - 1, rates[0])
    span = years[-1] - years[0] + 1
    # Where the first year is a single period, nothing needs its rate.
    if rates.size != span and (rates.size != span - 1 or years[1] == years[0]):
        raise ReservingError(
            f"{name}: has {rates.size} rates but {covering} {span} calendar years; give one "
            "for each, oldest first, or one for all."
        )
    return rates[years[1:] - years[-1] - 1]


def trend_levels(
    values: Floats,
    exposure: Floats,
    trend: ArrayLike,
    origin_years: float,
    first_month: int,
    least: float = -0.5,
) -> Floats:
    """Each origin's level of cost beside the newest's, at one yearly `trend` or one for each year.

    >>> trend_levels(np.ones((3, 1)), np.ones(3), [0.6, 0.25], 1, 1).round(6).tolist()
    [0.5, 0.8, 1.0]
    """
    rates, cure = listed(trend, "trend"), "multiply the exposure by its index, and leave trend out"
    require_rates(rates, "trend", believable(rates), cure, least)
    if rates.size > 1 and not 0 < origin_years <= 1:
        raise ReservingError("trend: is a list, which needs origins of a year or less; give one.")
    years = calendar_years(origin_years * np.arange(1, values.shape[-2] + 1), first_month)
    rises = (1 + rates_into(rates, "trend", years, "the origins cover")) ** origin_years
    levels = np.append(1 / np.cumprod(rises[::-1])[::-1], 1.0)
    per_unit = values / np.where(exposure > 0, exposure, np.nan)[..., None]
    require_growth(rates, "trend", per_unit, levels[:, None], cure)
    return levels
