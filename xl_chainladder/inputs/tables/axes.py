"""Where each row of a long table falls: its origin, and its age from an age or a valuation."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.core.months import Days, last_days, months_of
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import age_of
from xl_chainladder.inputs.calendar.cycles import Cycle, broken_cycle, usual_gap
from xl_chainladder.inputs.calendar.dates import Dates, read_dates
from xl_chainladder.inputs.calendar.periods import origins_of
from xl_chainladder.inputs.cells.kinds import distinct_of, text_of
from xl_chainladder.inputs.offers import UnclearError
from xl_chainladder.inputs.tables.columns import Column, date_order, read_valuation
from xl_chainladder.inputs.tables.fiscal import in_fiscal_years
from xl_chainladder.inputs.tables.options import Options

_OLDEST_AGE = 1200
_SAME_MONTH = "is in the same month as another origin; give each origin period one label"


class RowContents(NamedTuple):
    """What the rows of a long table hold."""

    filled: Mask
    valued: Mask
    """Those with an amount, though it be 0."""
    moved: Mask
    """Those with an amount other than 0."""
    incremental: bool


class Axes(NamedTuple):
    kept: Mask
    """The rows that belong in the triangle. The next two fields have an entry for every row."""
    places: Ints
    """Origin periods from the oldest."""
    ages: Floats
    """On a short last diagonal, the whole age that it has yet to reach."""
    in_months: bool
    """Whether the ages are known to be months."""
    labels: dict[int, Any]
    """The label of each place."""
    origin_months: int | None
    dated: bool
    """False for origins that only count: 1, 2, 3."""
    cycle: Cycle | None = None
    """Given if the last diagonal is short, in months from the start of the oldest origin."""
    dates: dict[int, dt.date] | None = None
    """The date of each valuation, by those months, if the table has dates."""
    warnings: Sequence[str] = ()
    future: Mask | None = None
    """The rows dated after the last amount, whose zeros only fill out a square."""

    def months(self, places: Ints, ages: Floats) -> Floats:
        """From the start of the oldest origin to these ages of these origins."""
        return places * (self.origin_months or 12) + ages


def blank(column: Column) -> Mask:
    cells, places = distinct_of(column.cells)
    return np.array([not text_of(cell) for cell in cells])[places]


def ages_in(times: Column, filled: Mask) -> tuple[Floats, bool] | None:
    """Each row's age or NaN, and whether the ages name their unit; None if they are dates."""
    cells, codes = distinct_of(times.cells)
    found = [age_of(cell) or (math.nan, None) for cell in cells]
    ages = np.array([age * (unit or 1) for age, unit in found])
    ages = np.where((ages >= 0) & (ages <= _OLDEST_AGE), ages, np.nan)[codes]
    if 2 * np.count_nonzero(~np.isnan(ages)) <= np.count_nonzero(filled):
        return None
    return ages, any(unit for _, unit in found)


def _by_age(origins: Column, ages: Floats, in_months: bool, filled: Mask) -> Axes:
    cells, codes = distinct_of(origins.cells)
    spelled = {text_of(cell).casefold(): cell for cell in cells}
    spelled.pop("", None)
    found = origins_of(list(spelled.values()))
    if found is None:
        odd = np.array([origins_of([cell]) is None for cell in cells])[codes] & filled
        origins.refuse(odd, "is not an origin; give a year, a period such as 2019Q1, or a date")
        raise UnclearError(
            f"{origins.name}: has origins of mixed kinds", [], otherwise="label them all one way"
        )
    place_of = dict(zip(spelled, found.places, strict=True))
    labels = dict(zip(found.places, spelled.values(), strict=True))
    places = np.array([place_of.get(text_of(cell).casefold(), -1) for cell in cells])
    if len(labels) < len(spelled):
        other = [
            place >= 0 and text_of(labels[place]).casefold() != text_of(cell).casefold()
            for place, cell in zip(places.tolist(), cells, strict=True)
        ]
        origins.refuse(np.array(other)[codes], _SAME_MONTH)
    return Axes(filled, places[codes], ages, in_months, labels, found.months, found.dated)


def _on_cycle(axes: Axes, rows: RowContents, cycle: Cycle, name: str) -> Axes:
    """Without the valuations off `cycle`, and with a short last one moved to its next whole age."""
    months = axes.months(axes.places, axes.ages)
    off, late = (cycle.whole - months) % cycle.period != 0, months > cycle.whole
    moved = late & (rows.incremental or months == cycle.last)
    kept, warnings = axes.kept & (~off | moved), list(axes.warnings)
    if (aside := np.unique(months[axes.kept & ~kept])).size:
        first = axes.dates[int(aside[0])] if axes.dates else f"{aside[0]:g} months"
        warnings.append(
            f"{name}: valuations off the cycle of {cycle.period} months were set aside, the first "
            f"at {first} ({aside.size} in all)."
        )
    if cycle.last == cycle.whole:
        return axes._replace(kept=kept, warnings=warnings)
    end = cycle.whole + cycle.period
    dates = axes.dates and axes.dates | {end: axes.dates[cycle.last]}
    ages = np.where(moved, axes.ages + end - months, axes.ages)
    return axes._replace(kept=kept, ages=ages, cycle=cycle, dates=dates, warnings=warnings)


def _spaced(axes: Axes, rows: RowContents, times: Column) -> Axes:
    """Valuations off the usual cycle would leave ages with no pair to give a factor."""
    length = axes.origin_months or 12
    points = np.unique(axes.months(axes.places, axes.ages)[axes.kept]).astype(int).tolist()
    if cycle := broken_cycle(points, length, rows.incremental):
        return _on_cycle(axes, rows, cycle, times.name)
    gap = usual_gap(points, may_skip=rows.incremental)
    if len(points) > 1 and gap is None:
        raise ReservingError(
            f"{times.name}: the valuations are unevenly spaced, so their ages do not line up; "
            "leave out those off the cycle, or pass --valuation with the last that is on it."
        )
    if gap and length % gap:
        raise ReservingError(
            f"{times.name}: the valuations are {gap:g} months apart but the origins "
            f"{length}, so their ages do not line up; use longer origin periods."
        )
    return axes


def _starts(
    begun: Dates, days: Days, dates: Days, rows: RowContents, fiscal: bool
) -> tuple[Ints, int]:
    """Each origin's first month, and their length. A label may name a period by its end."""
    starts, spans = months_of(days), begun.spans[rows.filled]
    named = int(spans.max()) if spans.max() > 1 else 12
    length = math.gcd(named, *np.unique(starts - starts.min()).tolist())
    is_last_month = (starts % length == length - 1).all() and not fiscal and (spans <= 1).all()
    if (days == last_days(starts)).all() or (
        is_last_month and (months_of(dates) == starts)[rows.moved].any()
    ):
        starts -= length - 1
    return starts, length


def _period_ends(valued: Dates, dates: Days, starts: Ints, length: int, rows: RowContents) -> Days:
    """The valuations' last days, where they are named by a period's first day or month.

    If an origin has an amount on its own first day, such a date names the period that follows.
    Otherwise it means "as at", and so the end of the day before.
    """
    now, spans = months_of(dates), valued.spans[rows.filled]
    are_firsts = (spans == 0).all() and (dates == dates.astype("datetime64[M]")).all()
    if not are_firsts and not (spans == 1).all():
        return dates
    points = np.unique(now - starts.min()).tolist()
    if (now == starts)[rows.moved].any():
        period = math.gcd(length, *points)
        return last_days(now + period - 1) if period > 1 else dates
    period = math.gcd(length, *points[:2])
    return dates - 1 if are_firsts and period > 1 else dates


def _by_valuation(origins: Column, times: Column, rows: RowContents, options: Options) -> Axes:
    spelling, filled, warnings = options.spelling, rows.filled, []
    begun, valued = read_dates(origins.cells), read_dates(times.cells)
    given = valued.days(date_order(times, valued, spelling, begun.shown_order), ends=True)
    named = begun.days(date_order(origins, begun, spelling, valued.shown_order))
    days, given = in_fiscal_years(
        (origins, times), (begun, valued), (named, given), options.year_start, spelling
    )
    days, given = (np.where(filled, column, column[filled][0]) for column in (days, given))
    starts, length = _starts(begun, days, given, rows, (options.year_start or 1) > 1)
    dates = _period_ends(valued, given, starts, length, rows)
    if (dates > given).any() and valued.spans.max():
        warnings.append(
            f"{times.name}: each month was read as the start of a period, so the last valuation is "
            f"{dates.max()}; if it is the month itself, write its last day."
        )
    now = months_of(dates)
    fiscal = ", or for fiscal years pass --year-start" * (length == 12 and not options.year_start)
    times.refuse(
        rows.moved & (now < starts), f"is before its origin; correct one of the two{fiscal}"
    )
    kept = filled & (now >= starts)
    shown = rows.valued if rows.incremental else rows.moved
    future = dates > dates[shown if shown.any() else filled].max()
    if options.valuation:
        year_start = options.year_start or 1
        hint = valued.shown_order
        kept &= dates <= read_valuation(
            options.valuation, "--valuation", spelling, hint, year_start
        )
    places = (starts - starts.min()) // length
    distinct, firsts = np.unique(places[kept], return_index=True)
    labelled = np.flatnonzero(kept)[firsts].tolist()
    flag = "--transaction-date for a listing" if rows.incremental else "--claim for a loss run"
    if len(np.unique(days[kept])) > len(distinct):
        origins.refuse(kept & ~np.isin(days, days[labelled]), f"{_SAME_MONTH}, or pass {flag}")
    spans = begun.spans
    labels = [origins.cells[i] if spans[i] else str(days[i]) for i in labelled]
    before = int(starts.min()) - 1
    axes = Axes(
        kept & ~future,
        places,
        now - starts + 1.0,
        True,
        dict(zip(distinct.tolist(), labels, strict=True)),
        length,
        dated=True,
        dates={int(months_of(day)) - before: day.item() for day in np.unique(dates[kept])},
        warnings=warnings,
    )
    try:
        axes = _spaced(axes, rows, times)
    except ReservingError:
        within = days - days.astype("datetime64[M]")
        odd = (within != within[0]) & (days != last_days(months_of(days)))
        origins.refuse(odd, f"is a day, not a period; give origin periods, or pass {flag}")
        raise
    if np.array_equal(axes.kept, kept & ~future) and not axes.cycle:
        axes = axes._replace(kept=kept, future=future)
    return axes._replace(dates=None) if valued.split_years and not options.year_start else axes


def _counts_calendar_periods(places: Ints, times: Floats) -> bool:
    """Whether origins start ever later, and the newest ends no earlier than the oldest."""
    order = np.lexsort((times, places))
    starts = np.flatnonzero(np.diff(places[order], prepend=-1))
    first, last = times[order][starts], np.maximum.reduceat(times[order], starts)
    return bool(np.sign(np.diff(first)).sum() > len(starts) / 3 and last[-1] >= last[0])


def _short_by_age(axes: Axes, rows: RowContents, name: str) -> Axes:
    """Ages such as 12, 24, 33, where several origins end as far short of a whole age."""
    months = axes.months(axes.places, axes.ages)[rows.valued]
    if not axes.origin_months or not months.size or (months % 1).any():
        return axes
    points = np.unique(months).astype(int).tolist()
    cycle = broken_cycle(points, axes.origin_months, rows.incremental)
    if not cycle or len(np.unique(axes.places[rows.valued][months == cycle.last])) < 2:
        return axes
    return _on_cycle(axes._replace(kept=rows.valued, in_months=True), rows, cycle, name)


def axes_of(origins: Column, times: Column, rows: RowContents, options: Options) -> Axes:
    """Place the rows. Those with no amount may be valued before their origin."""
    found = ages_in(times, rows.filled)
    if found is None:
        return _by_valuation(origins, times, rows, options)
    ages, in_months = found
    times.refuse(rows.filled & np.isnan(ages), "is not an age like the others; correct it")
    axes = _by_age(origins, ages, in_months, rows.filled)
    if _counts_calendar_periods(axes.places[rows.filled], ages[rows.filled]):
        raise ReservingError(
            f"{times.name}: starts later for each newer origin, so it numbers calendar periods; "
            "give ages, or origins and valuations as four-digit years or dates."
        )
    is_lag = not in_months and 1 in np.diff(np.unique(ages[rows.filled]))[:1]
    return axes if is_lag else _short_by_age(axes, rows, times.name)
