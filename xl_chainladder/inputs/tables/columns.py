"""A column of a listing or a long table, which knows its rows' numbers for messages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.dates import FIRST_YEAR, LAST_YEAR, Dates, read_dates
from xl_chainladder.inputs.cells.amounts import read_amounts
from xl_chainladder.inputs.cells.kinds import BLANK, classify, shown


class Spelling(NamedTuple):
    """How dates and numbers in text are written, if that is known, and how to say so if not."""

    date_order: str | None = None
    decimal: str | None = None
    date_cure: str = "store it as a date, or write it as 2024-05-31"
    number_cure: str = "store it as a number"
    year_start_cure: str = "give year_start"


class RowError(ReservingError):
    """A fault in some rows. It reads as the first, and can tell each segment of its own."""

    def __init__(self, mask: Mask, message: Callable[[int], str]) -> None:
        super().__init__(message(int(mask.argmax())))
        self.mask, self.message = mask, message

    def __reduce__(self) -> tuple[type[ReservingError], tuple[Any, ...]]:
        return ReservingError, self.args


def refuse_rows(mask: Mask, message: Callable[[int], str]) -> None:
    if mask.any():
        raise RowError(mask, message)


@dataclass(frozen=True)
class Column:
    name: str
    cells: Sequence[Any]
    rows: Sequence[int] | Ints
    """The number by which the user knows each cell's row."""
    heading: str = ""

    def describe(self, i: int) -> str:
        """The start of an error message about one cell."""
        cell = self.cells[i]
        found = "" if classify(cell)[0] == BLANK else f" ({shown(cell)})"
        return f"{self.name}: row {self.rows[i]}{found}"

    def refuse(self, mask: Mask, complaint: str) -> None:
        """Raise about the first cell in `mask`, if there is one."""
        refuse_rows(mask, lambda i: f"{self.describe(i)} {complaint}.")

    def numbers(self, spelling: Spelling) -> Floats:
        return read_amounts(self.cells, self.describe, spelling.decimal, spelling.number_cure)


def date_order(column: Column, dates: Dates, spelling: Spelling, hint: str | None = None) -> str:
    """The order in which every cell is a date. `hint` is that of the column beside it."""
    column.refuse(
        dates.unreadable(spelling.date_order),
        f"is not a date from {FIRST_YEAR} to {LAST_YEAR}"
        + (f" in the order {spelling.date_order}" if spelling.date_order else "")
        + "; correct it, or write it as 2024-05-31",
    )
    own = spelling.date_order or dates.shown_order
    if dates.half_converted:
        column.refuse(
            dates.unreadable("DMY") | dates.unreadable("MDY"),
            "is text among dates that all fall by the 12th, as when Excel has swapped their days "
            "and months; import the column again in the right date order",
        )
    if own:
        column.refuse(
            dates.unreadable(own),
            "has its day and month in the other order from the rest; write all the dates one way",
        )
    elif not hint:
        column.refuse(dates.two_way, f"could have its day or its month first; {spelling.date_cure}")
    return own or hint or "DMY"


def read_valuation(
    cell: Any, name: str, spelling: Spelling, hint: str | None = None, year_start: int = 1
) -> np.datetime64:
    """One date. A year, a quarter or a month stands for its last day."""
    dates = read_dates([cell])
    order = dates.shown_order or spelling.date_order or hint
    if dates.unreadable(order)[0] or dates.blank[0]:
        raise ReservingError(f"{name}: {shown(cell)} is not a date; give one such as 2024-05-31.")
    if order is None and dates.two_way[0]:
        raise ReservingError(
            f"{name}: {shown(cell)} could have its day or its month first; write it as 2024-05-31."
        )
    if year_start != 1 and dates.spans[0] > 1:
        raise ReservingError(
            f"{name}: {shown(cell)} could be a fiscal or a calendar period; give its last day."
        )
    return dates.days(order or "DMY", ends=True)[0]
