"""The triangle's origins in order, oldest first, and a column for each age."""

import datetime as dt
import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import LIMIT, Ints
from xl_chainladder.core.diagonals import row_ends, runs_backwards
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import Ages, age_in_words, age_of, ages_of, odd_ages
from xl_chainladder.inputs.calendar.periods import Origins, step_between
from xl_chainladder.inputs.cells.grid import Grid
from xl_chainladder.inputs.cells.kinds import BLANK, TEXT
from xl_chainladder.inputs.cells.numerals import tidy
from xl_chainladder.inputs.grid import shape, valuations
from xl_chainladder.inputs.grid.extras import AGE_CURE, Separated
from xl_chainladder.inputs.grid.margins import too_large


@dataclass
class Timeline:
    body: Grid
    """A row for every origin period, oldest first, and a column for every age."""
    places: Ints
    """For each of the user's rows, its row in `body` or -1 for a spacer."""
    source: Ints
    """For each row of `body`, the user's row or -1 for a period that was skipped."""
    step: float | None = None
    """None where the labels do not give it, and NaN for ages that are unevenly spaced."""
    ages: list[Any] | None = None
    age_months: float | None = None
    last: Ints | None = None
    """Each origin's column on the latest diagonal, where the labels give it."""
    guessed: bool = False
    valuation: dt.date | None = None
    last_period_fraction: float | None = None


def _plain(number: float) -> float:
    return int(number) if number % 1 == 0 else number


def _label(cell: Any, number: float) -> Any:
    # A year may have been formatted as an amount: 2,019.
    spelt = isinstance(cell, str) and not re.fullmatch(r"\d+|[12][,' ]\d{3}", tidy(cell))
    if not math.isnan(number) and not spelt:
        return _plain(number)
    if isinstance(cell, dt.date):
        return f"{cell:%Y-%m-%d}"
    return tidy(cell) if isinstance(cell, str) else None


def labels_of(line: Grid) -> list[Any]:
    """A row of labels as plain values."""
    return list(map(_label, line.cells[0], line.numbers[0].tolist()))


def _places(parts: Separated, calendar: bool) -> Ints:
    """Each row's position from the oldest origin: by its date, or failing that by the shape."""
    body, side, origins = parts.body, parts.side, parts.origins
    # Calendar rows grow shorter from the left, so they show their order in a mirror.
    numbers = body.numbers[:, ::-1] if calendar else body.numbers
    given = side.kinds[0] != BLANK if side else (body.kinds != BLANK).any(axis=1)
    if side is None and not given.all():
        # A blank row is an origin with no data, unless the diagonal runs better without it.
        with_blanks, without = (
            max(shape.regularity(n), shape.regularity(n[::-1])) for n in (numbers, numbers[given])
        )
        given |= with_blanks >= without
    order = np.array(origins.places) if origins else np.arange(np.count_nonzero(given))
    if not (origins and origins.dated) and shape.newest_first(numbers[given][order.argsort()]):
        order = order.max() - order
    places = np.full(len(given), -1)
    places[given] = order
    return places


def _in_order(parts: Separated, calendar: bool) -> Timeline:
    """The rows oldest first, with a blank one for each period skipped."""
    places = _places(parts, calendar)
    if max(places.max() + 1, parts.body.shape[1]) > LIMIT:
        raise too_large(parts.body.name)
    if places.tolist() == list(range(len(places))):
        return Timeline(parts.body, places, places)
    source = np.full(places.max() + 1, -1)
    source[places[places >= 0]] = np.flatnonzero(places >= 0)
    body = parts.body[source, :]
    body.kinds[source < 0], body.numbers[source < 0] = BLANK, np.nan
    return Timeline(body, places, source)


def _check_order(parts: Separated, line: Timeline) -> None:
    """Labels and shape must not contradict one another."""
    numbers, given = line.body.numbers, line.source >= 0
    skips = parts.side is not None and not given.all()
    if parts.side and skips and shape.regularity(numbers[given]) > shape.regularity(numbers):
        after = line.source[np.flatnonzero(given[1:] & ~given[:-1])[0] + 1]
        raise ReservingError(
            f"{parts.side.describe(0, after)} skips a period, but its values do not; label the "
            "origins evenly, as 2023, 2023Q4 or the first day of each period."
        )
    dated = parts.origins is not None and parts.origins.dated
    if dated and runs_backwards(row_ends(~np.isnan(numbers))) and shape.newest_first(numbers):
        raise ReservingError(
            f"{line.body.name}: the newer origins have more values than the older; check the "
            "labels."
        )


def _ages(top: Grid) -> tuple[Ages, list[Any]]:
    """What a header says, and its labels. Phrases such as "One year later" become months."""
    cells = top.cells[0].tolist()
    ages = ages_of(cells, known_to_be_ages=True)
    if ages is None:
        top.refuse(np.array([[age_of(c) is None for c in cells]]), f"is not an age; {AGE_CURE}")
        raise ReservingError(f"{top.describe(0, 0)} starts no rising row of ages; {AGE_CURE}.")
    if top.kinds[0, 0] == TEXT and age_in_words(cells[0]):
        start = (ages.months or 12) if ages.values[0] == 0 else 0
        return ages, [_plain(age + start) for age in ages.values]
    return ages, labels_of(top)


def _evened(ages: Ages) -> Ages:
    """With one age that is a little off the run of the others put back on it."""
    if ages.even or len(ages.values) < 4 or len(odd := odd_ages(ages.values)) != 1:
        return ages
    others = [(j, age) for j, age in enumerate(ages.values) if j != odd[0]]
    (first, start), (last, end) = others[0], others[-1]
    gap = (end - start) / (last - first)
    even = [start + (j - first) * gap for j in range(len(ages.values))]
    near = abs(even[odd[0]] - ages.values[odd[0]]) <= gap / 4
    return (ages_of(even, known_to_be_ages=True) if near else None) or ages


def _unstaggered(line: Timeline, ages: Ages, origins: Origins | None) -> tuple[Timeline, Ages]:
    """Ages such as 9, 12, 21, 24, where every other column holds one origin's latest value.

    That is a short last diagonal, which goes under the ages that it has yet to reach.
    """
    figures, width = line.body.figures, len(ages.values)
    early, whole = figures[:, ::2], figures[:, 1::2]
    if (
        width < 3
        or np.count_nonzero(early) > width
        or early.sum(axis=0).max() > 1
        or early.sum() < 2
    ):
        return line, ages
    rows, columns = np.nonzero(early)
    gap = ages.values[2] - ages.values[0]
    regular = np.allclose(np.subtract(ages.values[2:], ages.values[:-2]), gap)
    latest = (row_ends(figures)[rows] == 2 * columns).all()
    # Even ages may be just what they say, with little paid early on.
    two_to_a_period = origins is not None and origins.months == gap
    gaps_are_blank = np.isnan(line.body.numbers[0, 0])
    shown = not ages.even or (
        whole[:, 0].sum() > 1 and ages.months and (two_to_a_period or gaps_are_blank)
    )
    if not (regular and latest and shown and gap <= ((origins and origins.months) or gap)):
        return line, ages
    values = [_plain(ages.values[1] + k * gap) for k in range(early.shape[1])]
    source = np.tile(np.arange(1, 2 * len(values), 2), (len(figures), 1))
    source[source >= width] = -1
    source[rows, columns] = 2 * columns
    # An origin with nothing yet has only a zero to show where its latest value stands.
    ends = row_ends(line.body.numeric)
    nil = np.flatnonzero(~figures.any(axis=1) & (ends % 2 == 0))
    source[nil, ends[nil] // 2] = ends[nil]
    short = 1 - (ages.values[1] - ages.values[0]) / gap
    line = replace(line, body=line.body.gathered(source), ages=values, last_period_fraction=short)
    return line, ages_of(values, known_to_be_ages=True) or ages


def timeline_by_age(parts: Separated, ages: Ages, labels: list[Any]) -> Timeline:
    """`timeline_of` columns whose ages are known."""
    line = replace(_in_order(parts, calendar=False), ages=labels)
    line, ages = _unstaggered(line, ages, parts.origins)
    ages = _evened(ages)
    line.step, line.age_months = step_between(parts.origins, ages), ages.months
    _check_order(parts, line)
    return line


def timeline_of(parts: Separated, calendar: bool, year_start: int | None) -> Timeline:
    """Put the origins in order, and line their values up by age."""
    if calendar:
        line = _in_order(parts, calendar)
        return replace(line, **valuations.by_age(line.body, parts, year_start)._asdict())
    if parts.top:
        return timeline_by_age(parts, *_ages(parts.top))
    parts.body.refuse(
        (parts.body.kinds == BLANK).all(axis=0, keepdims=True),
        "heads an empty column inside the range; select one triangle, or add a header of ages",
    )
    line = _in_order(parts, calendar)
    _check_order(parts, line)
    return line
