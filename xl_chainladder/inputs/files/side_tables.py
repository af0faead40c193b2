"""The small tables that go with a close: earned premium by origin, and the ledger's paid.

Each has a column for every --by heading. One with a column of valuation dates may hold many months.
"""

import datetime as dt
import math
import statistics
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xl_chainladder.core.months import month_index, months_of
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.calendar.periods import split_years
from xl_chainladder.inputs.cells.amounts import read_amounts
from xl_chainladder.inputs.cells.kinds import shown, text_of
from xl_chainladder.inputs.cells.words import fold, is_total
from xl_chainladder.inputs.formats.table import Source, Table, open_lone_table
from xl_chainladder.inputs.tables.headings import Headings, candidates
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.parts import folded
from xl_chainladder.inputs.tables.records import refuse_doubtful_marks
from xl_chainladder.inputs.tables.segments import Key
from xl_chainladder.inputs.tables.vocabulary import ACCIDENTS, ORIGINS, WRITTEN, says

_ORIGIN = (
    r"origin\w*|(?:accident|acc|loss|occurrence|underwriting|uw|policy|report)\w*|[apu][yq]|uwy",
    "year|quarter|month|period|date",
)
_VALUATION = r"(?:valuation|evaluation|eval|asof|asat|close|closing)(?:date|month|period)?"

Ledger: TypeAlias = dict[int | None, float]
"""Claims paid in each month to the valuation, counted from year 0; None for an undated one."""


def _periods(labels: Sequence[Any], order: str | None) -> tuple[list[int | None], list[int]]:
    """The month that each label starts in, counted from year 0, and its length; 0 for a day."""
    dates = read_dates(labels)
    order = order or dates.shown_order
    if order is None and dates.two_way.any():
        # Periods are named by their first or last day, so the reading that keeps them apart holds.
        order = max(("DMY", "MDY"), key=lambda o: len(set(months_of(dates.days(o)).tolist())))
    days = dates.days(order or "DMY")
    months = zip(months_of(days).tolist(), np.isnat(days).tolist(), strict=True)
    return [None if unread else m for m, unread in months], dates.spans.tolist()


class PremiumRow(NamedTuple):
    label: str
    start: int | None
    """A month of its period, counted from year 0, if the label is a date."""
    months: int
    """The length of its period; 0 if unknown."""
    amount: float
    where: str = ""
    """Its file and row, if it is from a table of its own."""
    heading: str = ""

    def first(self, origin: range) -> int:
        """The first month of its period, if periods line up with `origin`; -1 if unknown."""
        if self.start is None:
            return -1
        return self.start - (self.start - origin.start) % (self.months or len(origin))

    @classmethod
    def each(
        cls, labels: Sequence[Any], amounts: Sequence[float], order: str | None = None
    ) -> list["PremiumRow"]:
        starts, spans = _periods(labels, order) if labels else ([], [])
        if years := split_years(labels):
            # Whichever month 2019/20 starts in, it has the December of 2019.
            starts, spans = [12 * year + 11 for year in years], [12] * len(years)
        known = sorted({start for start in starts if start is not None})
        gap = statistics.mode([later - start for start, later in pairwise(known)] or [0])
        return [
            cls(text_of(label), start, span if span > 1 else min(gap, 12) or span, amount)
            for label, start, span, amount in zip(labels, starts, spans, amounts, strict=True)
        ]


class _Line(NamedTuple):
    number: int
    key: Key
    label: Any
    amount: float
    month: int | None
    heading: str
    origin_heading: str


def _headings(table: Table, by: Sequence[str], amount: Sequence[str], what: str) -> Headings:
    rows = [r for r in candidates(table) if r.matching(*amount) and all(map(r.spelled, by))]
    if rows:
        # A title such as "Earned premium" stands alone in its row.
        return next((row for row in rows if sum(map(bool, row.texts)) > 1), rows[0])
    needed = ", ".join([*map(repr, by), what])
    raise ReservingError(f"{table.name}: has no row of headings with {needed}; add one.")


def _months(name: str, cells: list[Any], numbers: list[int], order: str | None) -> list[int]:
    """The month in which each valuation ends."""
    starts, spans = _periods(cells, order)
    if None in starts:
        k = starts.index(None)
        raise ReservingError(f"{name}: row {numbers[k]} ({shown(cells[k])}) is not a date.")
    return [(start or 0) + max(span, 1) - 1 for start, span in zip(starts, spans, strict=True)]


def _lines(
    path: Source,
    options: Options,
    date: dt.date | None,
    known: Collection[Key],
    amount: Sequence[str],
    by_origin: bool,
) -> list[_Line]:
    table = open_lone_table(path)
    what = "'Origin' and 'Premium'" if by_origin else "'Paid'"
    headings = _headings(table, options.by, amount, what)
    by = [headings.spelled(heading)[0] for heading in options.by]

    def column(patterns: Sequence[str], taken: list[int], role: str = "") -> list[int]:
        tiers = ([j for j in headings.matching(p) if j not in taken] for p in patterns)
        found = next(filter(None, tiers), [])
        if len(found) > 1 or (role and not found):
            raise ReservingError(
                f"{table.name}: needs one column of {role or 'valuation dates'}, and has "
                f"{headings.listed(found)}; head its columns {what}."
            )
        return found

    when = column([_VALUATION] if by_origin else [_VALUATION, _ORIGIN[1], r"\w*date"], by)
    (value,) = column(amount, by + when, "amounts")
    origin = column((*_ORIGIN, *ORIGINS), [*by, *when, value], "origins") if by_origin else []

    def is_sum(row: Sequence[Any]) -> bool:
        """A segment of the claims is none, though it be called Total loss."""
        is_segment = by and folded([row[j] for j in by]) in known
        return any(map(is_total, [row[j] for j in (*origin, *when)] if is_segment else row))

    numbered = [
        (number, row)
        for number, row in enumerate(table.rows[headings.row + 1 :], headings.row + 2)
        if any(cell != "" for cell in row) and not is_sum(row)
    ]
    months: dict[int, int] = {}
    if when and numbered:
        cells, numbers = [row[when[0]] for _, row in numbered], [n for n, _ in numbered]
        months = dict(
            zip(numbers, _months(table.name, cells, numbers, options.date_order), strict=True)
        )
        last = month_index(date) if date else max(months.values())
        if last not in months.values():
            raise ReservingError(
                f"{table.name}: has no row for the month to {date}; add that month's."
            )
        # Premium is to date, so one month's will do. The ledger's payments are each month's own.
        first = last if by_origin else 0
        numbered = [(n, row) for n, row in numbered if first <= months[n] <= last]
    cells = [row[value] for _, row in numbered]
    refuse_doubtful_marks(table, cells, options)
    amounts = read_amounts(
        cells,
        lambda k: f"{table.name}: row {numbered[k][0]}, column {value + 1} ({shown(cells[k])})",
        options.decimal,
        options.spelling.number_cure,
    )
    lines, headed = [], (headings.texts[value], headings.texts[origin[0]] if origin else "")
    for (number, row), figure in zip(numbered, amounts.tolist(), strict=True):
        headings.refuse_longer(number, row)
        if not math.isnan(figure):
            label = row[origin[0]] if origin else ""
            key = folded([row[j] for j in by])
            lines.append(_Line(number, key, label, figure, months.get(number), *headed))
    _refuse_repeats(table.name, lines)
    return lines


def _refuse_repeats(name: str, lines: list[_Line]) -> None:
    seen: dict[tuple[Key, str, int | None], int] = {}
    for line in lines:
        first = seen.setdefault((line.key, fold(text_of(line.label)), line.month), line.number)
        if first != line.number:
            raise ReservingError(
                f"{name}: row {line.number} repeats row {first}; give one figure for each, or add "
                "a column headed Valuation to tell the months apart."
            )


def _premium_rows(name: str, lines: list[_Line], options: Options) -> list[PremiumRow]:
    rows = PremiumRow.each([n.label for n in lines], [n.amount for n in lines], options.date_order)
    return [
        row._replace(where=f"{name}: row {n.number}", heading=n.heading)
        for row, n in zip(rows, lines, strict=True)
    ]


def read_premium(
    path: Source,
    options: Options,
    date: dt.date | None,
    known: Collection[Key] = (),
    *,
    underwritten: bool = False,
) -> dict[Key, list[PremiumRow]]:
    """Each segment's premium to `date`, under its `folded` key."""
    amount = [r"\w*(?<!un)earned\w*", r"(?!\w*(?:written|unearned))\w*prem\w*", "amount|value|ep"]
    lines = _lines(path, options, date, known, [*amount, WRITTEN], by_origin=True)
    if lines and underwritten and says(lines[0].origin_heading, ACCIDENTS):
        raise ReservingError(
            f"{path.name}: is by {lines[0].origin_heading!r}, and the claims by underwriting "
            "period; give the premium of each of those, or pass --policy-months 0."
        )
    if lines and not underwritten and not says(lines[0].heading, "|".join(amount)):
        raise ReservingError(
            f"{path.name}: has {lines[0].heading!r}, and accident periods need earned premium; "
            "give that or, for underwriting periods, pass --policy-months."
        )
    segments: dict[Key, list[_Line]] = {}
    for line in lines:
        segments.setdefault(line.key, []).append(line)
    return {key: _premium_rows(path.name, own, options) for key, own in segments.items()}


def read_ledger(
    path: Source, options: Options, date: dt.date | None, known: Collection[Key] = ()
) -> dict[Key, Ledger]:
    """Each segment's claims paid, under its `folded` key."""
    amount = (r"(?!\w*(?:unpaid|date))\w*(?:paid|payments?)\w*", r"ledger\w*|amount|value")
    segments: dict[Key, Ledger] = {}
    for line in _lines(path, options, date, known, amount, by_origin=False):
        segments.setdefault(line.key, {})[line.month] = line.amount
    return segments
