"""Columns that are valuation dates, as in Schedule P, turned into columns that are ages."""

import datetime as dt
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import LIMIT, Ints
from xl_chainladder.core.months import month_end
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.periods import (
    MONTH_END,
    Origins,
    first_month,
    origin_length,
    origins_of,
    span_and_day,
)
from xl_chainladder.inputs.cells import words
from xl_chainladder.inputs.cells.grid import Grid
from xl_chainladder.inputs.cells.kinds import BLANK
from xl_chainladder.inputs.grid.extras import Separated
from xl_chainladder.inputs.grid.margins import too_large
from xl_chainladder.inputs.grid.shape import MOST

_AGES_IN_A_PERIOD = (1, 2, 3, 4, 6, 12)


class ByAge(NamedTuple):
    body: Grid
    step: float
    last: Ints
    guessed: bool
    ages: list[Any] | None = None
    age_months: float | None = None
    valuation: dt.date | None = None
    last_period_fraction: float | None = None


def _slid(body: Grid, source: Ints, last: Ints, step: int) -> ByAge:
    """The cells by age, without the ages past the table's last.

    Zeros are values, unless every origin turns to them at one age, as where a table stops.
    """
    by_age = body.gathered(source)
    given = ~np.isnan(by_age.numbers)
    width, solid = (
        int(np.flatnonzero(cells.any(axis=0)).max(initial=0)) + 1
        for cells in (given, by_age.figures)
    )
    stops = solid < width and given[:, solid].sum() > 2
    stops = stops and by_age.figures[given[:, solid], solid - 1].all()
    width = solid if stops else width
    return ByAge(by_age[:, :width], step, np.minimum(last, width - 1), bool(stops))


def _by_shape(body: Grid) -> ByAge:
    """Without dates on both sides, each origin starts where the stairs of first figures put it."""
    figures, (height, width) = body.figures, body.shape
    rows = np.flatnonzero(figures.any(axis=1))
    firsts = figures.argmax(axis=1)[rows]

    def starts(step: int) -> Ints:
        return step * np.arange(height) + (firsts - step * rows).min(initial=0)

    def hits(step: int) -> int:
        return int(np.count_nonzero(np.maximum(starts(step)[rows], 0) == firsts))

    step = max(_AGES_IN_A_PERIOD, key=hits)
    if hits(step) < MOST * len(rows) or (len(rows) > 1 and not firsts.any()):
        raise ReservingError(
            f"{body.name}: does not show in which column each origin starts; label both the "
            "origins and the valuations with years or dates."
        )
    end = int(np.flatnonzero(figures.any(axis=0)).max(initial=width - 1))
    source = starts(step)[:, None] + np.arange(max(end - starts(step)[0], 0) + 1)
    source[(source < 0) | (source > end)] = -1
    found = _slid(body, source, end - starts(step), step)
    return found._replace(guessed=found.guessed or bool(body.numeric[:, end + 1 :].any()))


def _ends(cells: Sequence[Any], dates: Origins, body: Grid, starts: Ints, shift: int) -> Ints:
    """The month at whose end each column is valued."""
    months = dates.first + np.array(dates.places) * (dates.months or 0)
    spans, days = np.array([span_and_day(cell) for cell in cells]).T
    if (spans > 1).any() or (days >= MONTH_END).any():
        return months + spans - 1 + np.where(spans == 12, shift, 0)
    # A month or a first day names the period that it starts, if an origin has a value by then.
    if (body.figures & (months == starts[:, None])).any():
        return months + (dates.months or 1) - 1
    return months - (days == 1)


def _cycle(top: Grid, ends: Ints, length: int) -> tuple[int, float | None]:
    """The months between valuations, and the share of that which the last covers if it is less."""
    order = ends.argsort()
    gaps = np.diff(ends[order])
    usual = gaps[:-1] if len(gaps) > 1 else gaps[length % np.maximum(gaps, 1) == 0]
    gap = int(usual.min()) if usual.size else length
    odd = np.zeros((1, len(ends)), dtype=bool)
    odd[0, order[1:]] = gaps == 0
    top.refuse(odd, "repeats a valuation; give one column for each")
    short = bool(gaps.size and gaps[-1] < gap)
    odd[0, order[1:]] = gaps % gap != 0
    odd[0, order[-1]] &= not short
    top.refuse(odd, "is off the cycle of the other valuations; correct it, or leave it out")
    if length % gap:
        raise ReservingError(
            f"{top.name}: the valuations are {gap} months apart but the origins {length}, so their "
            "ages do not line up; use longer origin periods."
        )
    return gap, int(gaps[-1]) / gap if short else None


def _by_dates(
    body: Grid, top: Grid, side: Grid, origins: Origins, corner: Any, year_start: int | None
) -> ByAge:
    label = side.cells[0, 0]
    # Columns for periods still to come hold no figure.
    dates = origins_of(top.cells[0].tolist())
    assert dates is not None
    places = np.array(dates.places)
    reached = places <= places[body.figures.any(axis=0)].max(initial=0)
    zeros_dropped = bool(body.numeric[:, ~reached].any())
    body, top = body[:, reached], top[:, reached]
    cells = top.cells[0].tolist()
    dates = origins_of(cells) or dates
    length = origin_length(label, origins)
    in_years = span_and_day(label)[0] == 12 == span_and_day(cells[0])[0]
    first = first_month(label, origins, year_start)
    starts = first + length * np.arange(body.shape[0])
    ends = _ends(cells, dates, body, starts, first - origins.first if in_years else 0)
    # Against dated valuations, a year is named by its start if nothing is valued before that.
    by_end = first < origins.first and span_and_day(label)[0] == 12 and not in_years
    if by_end and not (body.figures & (ends < starts[:, None] + 12)).any():
        first, starts = first + 12, starts + 12
    gap, short = _cycle(top, ends, length)
    named_fiscal = span_and_day(label)[0] == 12 and any(map(words.is_fiscal, (label, corner)))
    fiscal = named_fiscal or origins.split_years
    if year_start is None and fiscal and gap == 12 and ends.min() % 12 != 11:
        cure = "pass --year-start" if body.locate else "label it by its first month, as 2019-07"
        raise ReservingError(
            f"{side.describe(0, 0)} is a fiscal year, which does not show when it starts; {cure}."
        )
    body.refuse(
        body.figures & (ends < starts[:, None]),
        "is valued before its origin starts; clear it, or if the columns are ages, label them "
        "12, 24, 36",
    )
    now = int(ends.max())
    if short:
        ends = np.where(ends == now, now + round((1 - short) * gap), ends)
    ages = (ends - starts[:, None]) // gap
    if ages.max() >= LIMIT:
        raise too_large(body.name)
    source = np.full((len(starts), max(ages.max(), 0) + 1), -1)
    rows, columns = np.nonzero((ages >= 0) & (starts <= now)[:, None])
    source[rows, ages[rows, columns]] = columns
    found = _slid(body, source, np.where(starts <= now, ages.max(axis=1), -1), length // gap)
    youngest = int(ends[0] - first) % gap + 1
    return found._replace(
        guessed=found.guessed or zeros_dropped,
        ages=[youngest + gap * j for j in range(found.body.shape[1])],
        age_months=gap,
        valuation=month_end(now),
        last_period_fraction=short,
    )


def by_age(body: Grid, parts: Separated, year_start: int | None) -> ByAge:
    """Slide each row of `body`, which runs oldest first, so that its origin starts at the left."""
    if not body.figures.any():
        raise ReservingError(f"{body.name}: holds nothing but zeros; select a triangle of values.")
    top, side, origins = parts.top, parts.side, parts.origins
    dates = origins_of(top.cells[0].tolist()) if top else None
    if top and dates is None:
        odd = (top.kinds == BLANK) | [origins_of([cell]) is None for cell in top.cells[0]]
        top.refuse(odd, "is not a valuation like the others; correct it")
    if top and side and origins and origins.dated and dates and dates.dated:
        return _by_dates(body, top, side, origins, parts.corner, year_start)
    return _by_shape(body[:, np.argsort(dates.places)] if dates else body)
