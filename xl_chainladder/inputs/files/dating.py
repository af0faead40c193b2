"""A segment's triangles at its valuation, and parted from a last diagonal that is short."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace

import numpy as np

from xl_chainladder.core.development.projection import latest
from xl_chainladder.core.diagonals import row_ends
from xl_chainladder.core.listings.transactions import as_date
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.calendar.periods import month_end, month_index
from xl_chainladder.inputs.tables.columns import read_valuation
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.segments import Later, Segment
from xl_chainladder.inputs.triangles import interim, regrain
from xl_chainladder.inputs.triangles.triangle import Triangle


def _asked(options: Options, is_dated: bool) -> dt.date:
    if not is_dated and read_dates([options.valuation]).spans[0] == 12:
        raise ReservingError(
            f"--valuation: a year alone needs dates in the file, and this has ages; give a day, "
            f"such as {read_valuation(options.valuation, '--valuation', options.spelling)}."
        )
    return as_date(read_valuation(options.valuation, "--valuation", options.spelling))


def _cut_back(segment: Segment, date: dt.date, options: Options) -> None:
    """Labels may be fiscal without saying so, so only the very date of a diagonal will do."""
    name, year_start = f"{segment.name}: --valuation", options.year_start
    first = next(iter(segment.triangles.values()))
    cut = regrain.cut_back(first, date, name, year_start)
    if (reached := regrain.valued_at(cut, year_start)) != date:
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
            segment.triangles[measure] = regrain.cut_back(triangle, date, name, year_start)


def at_valuation(segment: Segment, options: Options, is_wide: bool) -> None:
    """Cut back triangles that their labels date, and date those that they do not.

    A table with a date on every row has been cut back already.
    """
    first = next(iter(segment.triangles.values()))
    date = regrain.valued_at(first, options.year_start)
    if first.valuation and not is_wide:
        # A date that only the file's own order of day and month settles has been read already.
        with suppress(ReservingError):
            if options.valuation and date and date < (asked := _asked(options, True)):
                segment.warn(f"has no valuation at {asked}, so it is valued at {date}.")
        return
    if options.valuation:
        asked = _asked(options, False)
        if date is not None:
            _cut_back(segment, asked, options)
        date = asked
    if options.valuation or options.year_start or first.short:
        for triangle in segment.triangles.values():
            triangle.valuation = date


def _later(segment: Segment, short: Triangle) -> Later:
    if short.valuation is None or not short.origin_months:
        raise ReservingError(
            f"{segment.name}: its last diagonal is short of a period, but it has no date; pass "
            "--valuation with that date."
        )
    places, now = np.arange(len(short.values)), interim.span(short)
    return Later(
        short.valuation,
        [short.origin_label(i) for i in places.tolist()],
        ((now / short.step - places) * short.origin_months).round(6),
        {name: latest(triangle.values) for name, triangle in segment.triangles.items()},
        dict(segment.triangles),
    )


def part_short_diagonal(segment: Segment) -> None:
    """Leave the triangles of the last whole period, and put the later figures beside them."""
    claims = [triangle for name, triangle in segment.triangles.items() if name != "premium"]
    first = claims[0]
    segment.valuation = first.valuation
    if any(triangle.short != first.short for triangle in claims):
        raise ReservingError(
            f"{segment.name}: only some of its measures have a value at the last valuation; add "
            "the others, or pass --valuation with the last whole period's end."
        )
    if first.short is None:
        return
    segment.later = later = _later(segment, first)
    months = round(first.short * (first.origin_months or 12) / first.step)
    segment.valuation = month_end(month_index(later.valuation) - months)
    height, width = int((later.ages > months).sum()), 1
    for name, triangle in later.triangles.items():
        whole = regrain.first_rows(interim.whole(triangle), height)
        width = max(row_ends(~np.isnan(whole.values)).max(initial=0) + 1, width)
        ages = whole.ages and whole.ages[:width]
        segment.triangles[name] = replace(
            whole, values=whole.values[:, :width], ages=ages, valuation=segment.valuation
        )
    if not height:
        raise ReservingError(
            f"{segment.name}: has no whole period before {later.valuation} to give a factor; "
            "give its earlier valuations."
        )
