"""A segment's triangles at its valuation, and parted from a last diagonal that is short."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from xl_chainladder.core.diagonals import row_ends
from xl_chainladder.core.months import as_date, month_end, month_index
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.tables.columns import read_valuation
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.segments import Segment
from xl_chainladder.inputs.triangles import interim, regrain


def _asked(options: Options, is_dated: bool) -> dt.date:
    if not is_dated and read_dates([options.valuation]).spans[0] == 12:
        raise ReservingError(
            f"--valuation: a year alone needs dates in the file, and this has ages; give a day, "
            f"such as {read_valuation(options.valuation, '--valuation', options.spelling)}."
        )
    return as_date(read_valuation(options.valuation, "--valuation", options.spelling))


def _update(segment: Segment, **changes: Any) -> None:
    segment.triangles = {name: replace(t, **changes) for name, t in segment.triangles.items()}


def _cut_back(segment: Segment, date: dt.date) -> None:
    """Labels may be fiscal without saying so, so only the very date of a diagonal will do."""
    name = f"{segment.name}: --valuation"
    first = next(iter(segment.triangles.values()))
    cut = regrain.cut_back(first, date, name)
    if (reached := cut.calendar.valuation) != date:
        raise ReservingError(
            f"{name}: by its labels no diagonal ends on {date}, and the one before ends on "
            f"{reached}; give that date, head the ages in months, or pass --year-start."
        )
    if cut is not first:
        segment.control_totals, segment.rows_read = {}, 0
    for measure, triangle in segment.triangles.items():
        if measure == "premium" and triangle.ages is None:
            segment.triangles[measure] = regrain.first_rows(triangle, len(cut.values))
        else:
            segment.triangles[measure] = regrain.cut_back(triangle, date, name)


def at_valuation(segment: Segment, options: Options, is_wide: bool) -> None:
    """Cut back triangles that their labels date, and date those that they do not.

    A table with a date on every row has been cut back already.
    """
    _update(segment, year_start=options.year_start)
    first = next(iter(segment.triangles.values()))
    date = first.calendar.valuation
    if first.valuation and not is_wide:
        # A date that only the file's own order of day and month settles has been read already.
        with suppress(ReservingError):
            if options.valuation and date and date < (asked := _asked(options, True)):
                segment.warn(f"has no valuation at {asked}, so it is valued at {date}.")
        return
    if options.valuation:
        asked = _asked(options, False)
        if date is not None:
            _cut_back(segment, asked)
        date = asked
    if options.valuation or options.year_start or first.last_period_fraction:
        _update(segment, valuation=date)


def part_short_diagonal(segment: Segment) -> None:
    """Leave the triangles of the last whole period, and put the later figures beside them."""
    claims = [triangle for name, triangle in segment.triangles.items() if name != "premium"]
    first = claims[0]
    segment.valuation = first.valuation
    if any(triangle.last_period_fraction != first.last_period_fraction for triangle in claims):
        raise ReservingError(
            f"{segment.name}: only some of its measures have a value at the last valuation; add "
            "the others, or pass --valuation with the last whole period's end."
        )
    if first.last_period_fraction is None:
        return
    if first.valuation is None or not first.origin_months:
        raise ReservingError(
            f"{segment.name}: its last diagonal is short of a period, but it has no date; pass "
            "--valuation with that date."
        )
    months = round(first.last_period_fraction * first.calendar.period_months)
    segment.later = dict(segment.triangles)
    segment.valuation = month_end(month_index(first.valuation) - months)
    height, width = sum(age > months for age in first.calendar.origin_ages), 1
    for name, triangle in segment.later.items():
        whole = regrain.first_rows(interim.whole(triangle), height)
        width = max(row_ends(~np.isnan(whole.values)).max(initial=0) + 1, width)
        ages = whole.ages and whole.ages[:width]
        segment.triangles[name] = replace(
            whole, values=whole.values[:, :width], ages=ages, valuation=segment.valuation
        )
    if not height:
        raise ReservingError(
            f"{segment.name}: has no whole period before {first.valuation} to give a factor; "
            "give its earlier valuations."
        )
