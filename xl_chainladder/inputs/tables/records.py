"""The rows under a heading row, as columns."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.cells.kinds import BLANK, DASH, TEXT, classify, shown, text_of
from xl_chainladder.inputs.cells.numerals import readings, tidy
from xl_chainladder.inputs.cells.words import is_band, is_prior, is_total
from xl_chainladder.inputs.formats.areas import Area, Rows
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.tables.columns import Column
from xl_chainladder.inputs.tables.headings import Headings
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.roles import Roles

MISSING = frozenset({"NA", "N/A", "#N/A", "NaN", "nan", "NULL", "null"})
"""What R, pandas and databases write for a cell with no value."""

_PLAIN_NUMBER = re.compile(r"-?\d{1,30}(?:\.\d+)?")
_SUBTOTAL = re.compile(r".* (?:(?:sub-?)?total|ergebnis|summe)", re.I)
_NO_PERIOD = re.compile(r"\D*|.*(?:total|ergebnis|summe).*", re.I | re.S)


@dataclass(frozen=True)
class Records:
    headings: Headings
    rows: Rows
    numbers: Ints
    """Each row's number in the file."""
    left: int
    """The file's columns before the first."""

    def column(self, j: int) -> Column:
        heading = self.headings.texts[j]
        name = f"{self.headings.name}, column {shown(heading)}"
        return Column(name, list(map(itemgetter(j), self.rows)), self.numbers, heading)

    def take(self, rows: Ints) -> "Records":
        return replace(self, rows=[self.rows[i] for i in rows.tolist()], numbers=self.numbers[rows])

    def amounts(self, j: int, options: Options, blanks: Collection[str] = ()) -> Floats:
        """A column's numbers, with NaN for a blank or one of `blanks`."""
        column = self.column(j)
        if blanks:
            column = replace(column, cells=["" if c in blanks else c for c in column.cells])
        try:
            return column.numbers(options.spelling)
        except ReservingError:
            # Every such row is wanted, so that each segment is told of its own.
            faults = [
                not _PLAIN_NUMBER.fullmatch(str(cell)) and classify(cell)[0] > DASH
                for cell in column.cells
            ]
            column.refuse(np.array(faults), "is not a number; correct it, or enter 0")
            raise


def names_a_total(cell: Any) -> bool:
    """Whether a cell is "Total" or the like, or a subtotal's label such as "Motor Total"."""
    return is_total(cell) or (isinstance(cell, str) and bool(_SUBTOTAL.fullmatch(tidy(cell))))


def _is_aside(row: Sequence[Any], roles: Roles) -> bool:
    """Whether a row is blank, a total, or the headings again."""
    origin, time = row[roles.origin], row[roles.time]
    if names_a_total(origin) or names_a_total(time):
        return True
    if not text_of(origin) and not text_of(time):
        return any(map(names_a_total, row)) or not any(
            text_of(row[j]) for j in roles.values.values()
        )
    return all(text_of(row[j]) == roles.headings.texts[j] for j in (roles.origin, roles.time))


def _is_note(row: Sequence[Any], roles: Roles) -> bool:
    """Whether a row has words for its origin, and no date or amount."""
    origin = row[roles.origin]
    rest = (classify(row[j])[0] for j in (roles.time, *roles.values.values()))
    is_wordy = classify(origin)[0] == TEXT and bool(read_dates([origin]).unreadable()[0])
    return is_wordy and all(kind == BLANK for kind in rest)


def _is_units(row: Sequence[Any], roles: Roles) -> bool:
    """Whether a row under the headings only adds to them, as in "year, months, EUR 000"."""
    is_dated = re.search(r"\d", f"{row[roles.origin]}{row[roles.time]}")
    amounts = (classify(row[j])[1] for j in roles.values.values())
    return not is_dated and not any(abs(amount) > 0 for amount in amounts)


def _without_asides(records: Records, roles: Roles) -> Records:
    aside = np.zeros(len(records.rows), dtype=bool)
    aside[0] = len(aside) > 1 and _is_units(records.rows[0], roles)
    for j in (roles.origin, roles.time):
        cells = records.column(j).cells
        texts = (c for c in set(cells) if isinstance(c, str) and not c[-1:].isdigit())
        if odd := set(filter(_NO_PERIOD.fullmatch, texts)):
            rows = [i for i, cell in enumerate(cells) if cell in odd]
            aside[[i for i in rows if _is_aside(records.rows[i], roles)]] = True
    return records.take(np.flatnonzero(~aside)) if aside.any() else records


def without_prior(records: Records, origin: int) -> tuple[Records, list[str]]:
    """The rows but those that lump the earlier origins together, and a warning of any."""
    column = records.column(origin)
    labels = {cell for cell in set(column.cells) if is_prior(cell) and not is_band(cell)}
    kept = np.flatnonzero([cell not in labels for cell in column.cells]) if labels else None
    if kept is None or not kept.size:
        return records, []
    return records.take(kept), [
        f"{column.name}: {shown(label)} is no part of the triangle, and was set aside."
        for label in sorted(labels)
    ]


def _refuse_long_lines(table: Table, records: Records) -> None:
    """A delimiter in a cell with no quotation marks, as in 1,234, shifts the cells after it."""
    top = records.headings.row
    if not table.lengths or table.area[1::2] != Area()[1::2]:
        return
    lengths = np.array(table.lengths[table.area.top + top :][: len(records.rows) + 1])
    long = lengths[1:] > max(lengths[0], np.median(lengths[1:]))
    end = max(j for j, text in enumerate(records.headings.texts) if text) + 1
    for j in range(end, len(records.headings.texts)):
        long |= [bool(row[j].strip()) for row in records.rows]
    for i in np.flatnonzero(long).tolist():
        if any(records.rows[i]):
            raise ReservingError(
                f"{table.name}: row {records.numbers[i]} has more cells than there are headings; "
                f"put quotation marks around any cell that holds {table.delimiter!r}, or pass "
                "--range with the columns to read."
            )


def records_of(table: Table, roles: Roles) -> Records:
    """The rows under the headings, without blanks, totals or notes."""
    top, end = roles.headings.row + 1, len(table.rows)
    while end > top and (_is_aside(row := table.rows[end - 1], roles) or _is_note(row, roles)):
        end -= 1
    if end == top:
        raise ReservingError(f"{table.name}: has headings but no rows; add the data under them.")
    numbers = np.arange(top, end) + table.area.top + 1
    records = Records(roles.headings, table.rows[top:end], numbers, table.area.left)
    _refuse_long_lines(table, records)
    return _without_asides(records, roles)


def refuse_doubtful_marks(table: Table, cells: Iterable[Any], options: Options) -> None:
    """Unless commas part the cells, 1.234 may well be over a thousand, so the mark needs proof."""
    if table.delimiter in (None, ",") or options.decimal:
        return
    doubtful = None
    for cell in cells:
        if ("." in cell or "," in cell) and (number := readings(tidy(cell))):
            if np.isnan(number).any():
                return
            doubtful = doubtful or (cell, number)
    if doubtful and (table.delimiter == ";" or "." in doubtful[0]):
        cell, (point, comma) = doubtful
        raise ReservingError(
            f"{table.name}: {shown(cell)} could mean {point:g} or {comma:g}; "
            f"{options.spelling.number_cure}."
        )
