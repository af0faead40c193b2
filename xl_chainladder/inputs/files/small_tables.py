"""A table of a few rows of terms, read by the names of its columns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.months import Days
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.tables.columns import Column, date_order
from xl_chainladder.inputs.tables.headings import candidates
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.records import (
    MISSING,
    Records,
    refuse_doubtful_marks,
)
from xl_chainladder.inputs.tables.vocabulary import SURE_TOTAL, says

_MISSING = MISSING - {"#N/A"}
"""A lookup that has failed is no blank, which could mean unlimited."""


class SmallTable:
    """`known` has each column's pattern, or "" for one that is headed by its very name."""

    def __init__(
        self, table: Table, known: Mapping[str, str], needed: Sequence[str], options: Options
    ) -> None:
        rows = list(candidates(table))
        headings = max(rows, key=lambda row: sum(bool(row.matching(known[n])) for n in needed))
        self.table, self.options, self.headings = table, options, headings
        self.found: dict[str, int] = {}
        for name, pattern in known.items():
            columns = headings.matching(pattern) if pattern else headings.spelled(name)
            columns = [j for j in columns if j not in self.found.values()]
            columns = [j for j in columns if j in headings.spelled(name)] or columns
            if len(columns) > 1 or (not columns and name in needed):
                raise ReservingError(
                    f"{table.name}: needs one column headed {name!r}, and has "
                    f"{headings.listed(columns)}; head its columns {', '.join(needed)}."
                )
            self.found |= dict.fromkeys([name] * len(columns), *columns)
        top = headings.row + 1
        body = {i: row for i, row in enumerate(table.rows[top:], top) if self._is_entry(row)}
        numbers = np.array(list(body), dtype=np.int64) + table.area.top + 1
        self.records = Records(headings, list(body.values()), numbers, table.area.left)
        for number, row in zip(numbers, body.values(), strict=True):
            headings.refuse_longer(number, list(map(text_of, row)))

    def _is_entry(self, row: Sequence[Any]) -> bool:
        """It is not blank, units, the headings again, a total, or a line of words."""
        texts = list(map(text_of, row))
        filled, used = [*filter(None, texts)], [j for j in self.found.values() if texts[j]]
        is_note = len(filled) == 1 or not any(says(texts[j], r"\w{2,}|\d") for j in used)
        is_total = bool(filled) and says(filled[0], SURE_TOTAL)
        return bool(used) and not (is_note or is_total or texts == list(self.headings.texts))

    def column(self, name: str, blanks: str = "(?!)") -> Column:
        """All blank, if there is no such column."""
        own = self.records.column(self.found.get(name, 0))
        is_blank = (name not in self.found or c in _MISSING or says(c, blanks) for c in own.cells)
        cells = ["" if blank else c for c, blank in zip(own.cells, is_blank, strict=True)]
        return replace(own, cells=cells, name=own.name if name in self.found else self.table.name)

    def texts(self, name: str, complaint: str = "") -> list[str]:
        column = self.records.column(self.found[name]) if complaint else self.column(name)
        texts = list(map(text_of, column.cells))
        if complaint:
            column.refuse(np.array([not text for text in texts], dtype=bool), complaint)
        return texts

    def numbers(self, *columns: Column) -> list[Floats]:
        texts = [c for column in columns for c in column.cells if isinstance(c, str)]
        refuse_doubtful_marks(self.table, texts, self.options)
        spelling = self.options.spelling
        if not spelling.decimal and not any("," in text for text in texts):
            spelling = spelling._replace(decimal=".")
        return [column.numbers(spelling) for column in columns]

    def days(self, *columns: tuple[Column, bool]) -> list[Days]:
        """Of a period, its first day or its last. One column shows the order for another."""
        read = [read_dates(column.cells) for column, _ in columns]
        hint = next(filter(None, (dates.shown_order for dates in read)), None)
        return [
            dates.days(date_order(column, dates, self.options.spelling, hint), ends=ends)
            for (column, ends), dates in zip(columns, read, strict=True)
        ]
