"""A triangle at an earlier valuation, or in longer periods."""

import datetime as dt
from dataclasses import replace

import numpy as np

from xl_chainladder.core.arrays import without_residue
from xl_chainladder.core.diagonals import lags, row_ends, strides
from xl_chainladder.core.listings.transactions import Grain
from xl_chainladder.core.months import month_end, month_index, period_label
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.triangles.triangle import Triangle


def first_rows(triangle: Triangle, height: int) -> Triangle:
    """The triangle's oldest origins. The user's rows for the others are left with no result."""
    return replace(
        triangle,
        values=triangle.values[:height],
        origins=triangle.origins and triangle.origins[:height],
        premium=None if triangle.premium is None else triangle.premium[:height],
        rows=triangle.rows and [i if i < height else -1 for i in triangle.rows],
    )


def cut_back(triangle: Triangle, date: dt.date, name: str = "valuation") -> Triangle:
    """The triangle at its last diagonal on or before `date`, without the origins after that."""
    calendar = triangle.calendar
    if (latest := calendar.valuation) is None:
        raise ReservingError(
            f"{name}: the triangle's labels do not date its diagonals; give it origins that are "
            "years or dates, and evenly spaced ages."
        )
    months = min(calendar.origin_months, calendar.period_months)
    now = month_index(latest)
    wanted = month_index(date) - ((date + dt.timedelta(1)).day != 1)
    if wanted - now >= months:
        raise ReservingError(
            f"{name}: {date} is after the latest diagonal, {latest}; give that date or an earlier."
        )
    if wanted >= now:
        return triangle
    whole = now + (1 - (triangle.last_period_fraction or 1)) * calendar.period_months
    back = int(np.ceil(round((whole - wanted) / months, 6)))
    lag = lags(triangle.values, triangle.step)
    values = np.where(lag >= back, triangle.values, np.nan)
    if np.isnan(values).all():
        raise ReservingError(f"{name}: {date} is before the first diagonal; give a later date.")
    height = int(np.count_nonzero(lag[:, 0] >= back))
    width = int(row_ends(~np.isnan(values)).max()) + 1
    return replace(
        first_rows(triangle, height),
        values=values[:height, :width],
        ages=triangle.ages and triangle.ages[:width],
        valuation=month_end(round(whole - back * months)),
        last_period_fraction=None,
        perfect=False,
    )


def newest_origin_date(triangle: Triangle) -> dt.date | None:
    """The date of the diagonal on which the newest origin ends, or else first shows.

    Cut back to that, a complete square is a triangle.
    """
    calendar, started = triangle.calendar, np.flatnonzero(~np.isnan(triangle.values).all(axis=1))
    if calendar.valuation is None or not calendar.step > 0 or len(started) < 2:
        return None
    ages = calendar.ages
    age = max((age for age in ages if age <= calendar.origin_months), default=ages[0])
    back = max(round(calendar.origin_ages[started[-1]] - age), 0)
    return month_end(month_index(calendar.valuation) - back)


def _own_grain(triangle: Triangle, grain: Grain) -> Grain:
    """The triangle's periods in months, if `grain` is made of whole ones."""
    if triangle.last_period_fraction is not None:
        raise ReservingError(
            "grain: the last diagonal is short of a period; give the valuation of the one before."
        )
    down, across = strides(triangle.step)
    if triangle.origin_months is None and down == across:
        raise ReservingError(
            "grain: the labels do not show how long a period is; label the origins as 2023Q1 or "
            "2023-01, or the ages in months."
        )
    length = round(triangle.calendar.origin_months)
    own = Grain(length, max(length * across // down, 1))
    if grain.origin % own.origin or grain.development % own.development or across > 1:
        raise ReservingError(
            f"grain: the triangle has origins of {own.origin} months and ages {own.development} "
            "apart, which cannot be split; give a grain that is a whole number of each."
        )
    return own


def coarsened(triangle: Triangle, grain: Grain) -> Triangle:
    """The cumulative triangle in longer periods, counted back from its latest diagonal.

    Dated origins are grouped by the calendar, and others from the oldest. An origin past the last
    age keeps its last value, as in the chain ladder.
    """
    own = _own_grain(triangle, grain)
    if own == grain:
        return triangle
    values, calendar = triangle.values, triangle.calendar
    first = calendar.start or 0
    opening = first if grain.origin == own.origin else first - first % grain.origin
    starts = first - opening + own.origin * np.arange(len(values))
    groups = starts // grain.origin
    ages, now = np.array(calendar.ages), first - opening + calendar.span
    youngest = (now - 1e-6) % grain.development + 1e-6
    wanted = np.arange(youngest, now + 1e-3, grain.development)

    # Each origin's own age at each of its group's, and so the column to take.
    own_ages = wanted - (starts - groups * grain.origin)[:, None]
    columns = np.rint((own_ages - ages[0]) / own.development).astype(np.int64)
    taken = np.take_along_axis(values, columns.clip(0, len(ages) - 1), axis=1)
    empty = row_ends(~np.isnan(values)) < 0
    taken[columns < 0] = np.nan
    taken[(own_ages < 1e-3) | empty[:, None]] = 0
    totals, gross = np.zeros((2, groups[-1] + 1, len(wanted)))
    np.add.at(totals, groups, taken)
    np.add.at(gross, groups, np.abs(taken))
    totals = without_residue(totals, gross)
    totals[grain.origin * np.arange(len(totals))[:, None] + wanted > now + 1e-3] = np.nan
    totals[np.bincount(groups, ~empty) == 0] = np.nan
    width = int(np.count_nonzero((columns < len(ages)).any(axis=0)))
    width += width < len(wanted) and columns[:, width - 1].min() < len(ages) - 1
    months = (opening + grain.origin * k for k in range(len(totals)))
    backwards = triangle.order[0] > triangle.order[-1]
    return Triangle(
        totals[:, :width],
        grain.origin // grain.development,
        [period_label(month, grain.origin) for month in months] if calendar.start else None,
        [int(age) if age % 1 == 0 else age for age in wanted[:width].round(2).tolist()],
        grain.origin,
        rows=list(reversed(range(len(totals)))) if backwards else None,
        aside=triangle.aside,
        guessed=triangle.guessed,
        valuation=calendar.valuation,
    )
