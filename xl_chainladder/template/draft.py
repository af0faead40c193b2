"""A workbook being filled in: enter inputs, read results, and finish it as a file."""

import datetime as dt
from typing import Any

from xl_chainladder.core.months import EXCEL_EPOCH, month_index
from xl_chainladder.errors import ReservingError
from xl_chainladder.template.controls import FAIL, NOTE, Finding
from xl_chainladder.template.engine import Calculation
from xl_chainladder.template.model import Book
from xl_chainladder.template.writer import write
from xl_chainladder.udfs.registry import Table


def date_of(serial: Any) -> dt.date | None:
    return EXCEL_EPOCH + dt.timedelta(serial) if isinstance(serial, int | float) else None


class Draft:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._calculation: Calculation | None = None

    @property
    def calculation(self) -> Calculation:
        self._calculation = self._calculation or Calculation(self.book)
        return self._calculation

    def enter(self, **entries: Any) -> None:
        """Replace inputs, each with a value, a list for a column, or a list of rows."""
        for name, given in entries.items():
            rows = given if isinstance(given, list) else [given]
            try:
                self.book.enter(name, [row if isinstance(row, list) else [row] for row in rows])
            except ValueError as error:
                raise ReservingError(f"{error}; clear what lies beyond that.") from None
        self._calculation = None

    def rows(self, name: str) -> Table:
        """The result of a name or a formula, with "" for a blank."""
        return self.calculation.value_of(name)

    def values(self, name: str) -> list[Any]:
        return [value for row in self.rows(name) for value in row]

    def __getitem__(self, name: str) -> Any:
        return self.rows(name)[0][0]

    def number(self, name: str) -> float | None:
        return value + 0.0 if isinstance(value := self[name], float) else None

    def date(self, name: str) -> dt.date | None:
        return date_of(self[name])

    @property
    def starts(self) -> list[int]:
        """The `month_index` in which each origin starts; empty if the triangles have no date."""
        dates = map(date_of, self.values("OriginStarts"))
        return [month_index(date) for date in dates if date]

    @property
    def findings(self) -> list[Finding]:
        """The open checks, which end the list on Checks."""
        checks = self.book.checks
        rows = self.rows("HSTACK(CheckResults,CheckMessages)")[-len(checks) :]
        return [
            Finding(
                NOTE if result == NOTE else FAIL,
                check.code,
                str(text),
                self.number(check.amount) if check.amount else None,
            )
            for check, (result, text) in zip(checks, rows, strict=True)
            if result not in ("Pass", "n/a")
        ]

    def alerts_among(self, findings: list[Finding]) -> list[str]:
        """The open notes that usually mean a wrong reserve."""
        loud = {check.code for check in self.book.checks if check.loud}
        return [f.message for f in findings if f.level == NOTE and f.code in loud]

    def content(self, *, standalone: bool = False) -> bytes:
        """The .xlsx file. The same inputs give the same bytes."""
        if not standalone:
            return write(self.book, self.calculation)
        from xl_chainladder.template.standalone import content

        return content(self.book, self.calculation)
