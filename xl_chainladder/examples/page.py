"""One example's sheet: blocks down the page, each with its formula written out above it."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from xl_chainladder.examples.data import Portfolio
from xl_chainladder.template.model import Sheet, address

_ROWS_TO_A_PAGE = 58
_TITLES = {
    "paid": "Paid",
    "incurred": "Incurred: paid plus case reserves",
    "reported_counts": "Claims reported",
    "closed_counts": "Claims closed",
    "open_counts": "Claims open",
}


class Result(NamedTuple):
    """A column by origin."""

    heading: str
    formula: str
    name: str = ""
    style: str = "amount"
    """Amounts have a total."""


class Page:
    """`@` in a formula stands for `prefix`, which starts each name that the page defines.

    A triangle's name covers its labels, and the same name ending in Values leaves them out.
    """

    def __init__(self, sheet: Sheet, prefix: str, data: Portfolio) -> None:
        self.sheet, self.prefix, self.data = sheet, prefix, data
        self.size, self.row = len(data.origins), 0
        self._page_tops = [0]
        sheet.widths |= {"A:A": 22, "B:K": 13}
        sheet.frozen, sheet.landscape = "A2", False

    def head(self, title: str, *notes: str) -> None:
        self._line(title, "title")
        self.sheet.heights[0] = 24
        for note in notes:
            self._line(note, "note")
        self._line(f"Data. {self.data.source}", "small")

    def finish(self) -> None:
        self.sheet.print_areas = [
            address((top, 0), (end - top, self.size + 1), fixed=False)
            for top, end in pairwise([*self._page_tops, self.row])
        ]

    def _line(self, text: str, style: str) -> None:
        self.sheet.put((self.row, 0), text, style)
        self.row += 1

    def _spelled(self, formula: str) -> str:
        return formula.replace("@", self.prefix)

    def _section(self, title: str, formula: str = "") -> None:
        self.row += 1
        # A printed page ends between blocks.
        if self.row + self.size + 3 > self._page_tops[-1] + _ROWS_TO_A_PAGE:
            self._page_tops.append(self.row)
        self._line(title, "section")
        if formula:
            self._line(f"={self._spelled(formula)}", "code")

    def _frame(self, headings: Sequence[Any]) -> int:
        """Headings across and origins down. The row of the first origin is returned."""
        self.sheet.put((self.row, 0), "Origin", "heading")
        self.sheet.put_row((self.row, 1), headings, "heading right")
        top = self.row + 1
        for down, origin in enumerate(self.data.origins):
            self.sheet.put((top + down, 0), origin, "left")
        self.row = top + self.size
        return top

    def _triangle(self, name: str) -> int:
        top, size = self._frame(range(12, 12 * self.size + 1, 12)), self.size
        whole = self.sheet.reference((top - 1, 0), (size + 1, size + 1))
        self.sheet.define(self.prefix + name, whole)
        self.sheet.define(
            f"{self.prefix}{name}Values", self.sheet.reference((top, 1), (size, size))
        )
        return top

    def given(self, *measures: str) -> None:
        """The data's triangles, each named by its first word, as Paid or Closed."""
        for measure in measures:
            self._section(_TITLES[measure])
            top = self._triangle(measure.partition("_")[0].title())
            for down, values in enumerate(self.data.triangles[measure]):
                self.sheet.put_row((top + down, 1), values, "amount input")

    def worked(self, title: str, name: str, formula: str, style: str = "amount") -> None:
        """A triangle that a formula gives."""
        self._section(title, formula)
        at = self._triangle(name), 1
        self.sheet.show(at, self._spelled(formula), style, room=(self.size, self.size))

    def difference(self, title: str, name: str, whole: str, part: str) -> None:
        self.worked(title, name, f'IF(@{whole}Values="","",@{whole}Values-@{part}Values)')

    def settings(self, title: str, *items: tuple[str, str, Any, str]) -> None:
        """Single inputs, each a label, a name, a value and a style."""
        self._section(title)
        for label, name, value, style in items:
            self.sheet.put((self.row, 1), value, f"{style} right input shrunk")
            self.sheet.accept((self.row, 1), self.prefix + name, None)
            self._line(label, "")

    def series(self, title: str, name: str, values: Mapping[int, float], style: str) -> None:
        """A row of inputs, each under its year."""
        self._section(title)
        self.sheet.put_row((self.row, 1), values, "heading right")
        self._line("Year", "heading")
        self.sheet.put_row((self.row, 1), values.values(), f"{style} input")
        self.sheet.accept((self.row, 1), self.prefix + name, None, 1, len(values))
        self._line(name, "")

    def premium(self) -> None:
        amounts = (row[0] for row in self.data.triangles["premium"])
        by_year = dict(zip(self.data.origins, amounts, strict=True))
        self.series("Net earned premium", "Premium", by_year, "amount")

    def table(self, title: str, formula: str, styles: Sequence[str]) -> None:
        """A formula that gives its own headings, origins and totals."""
        self._section(title, formula)
        sheet, top = self.sheet, self.row
        sheet.calculate((top, 0), self._spelled(formula), room=(self.size + 2, len(styles) + 1))
        for across, style in enumerate(["left", *(f"{style} right" for style in styles)]):
            sheet.paint((top, across), (1, 1), f"heading {style}")
            sheet.paint((top + 1, across), (self.size, 1), style)
            sheet.paint((top + self.size + 1, across), (1, 1), f"total {style}")
        self.row += self.size + 2

    def results(self, title: str, *columns: Result) -> None:
        """Columns side by side, with a gap after each for the reason of a failure."""
        self._section(title)
        for column in columns:
            self.sheet.put((self.row, 1), f"={self._spelled(column.formula)}", "code")
            self._line(column.heading, "note")
        top = self._frame([cell for column in columns for cell in (column.heading, None)][:-1])
        self.sheet.paint((self.row, 0), (1, 2 * len(columns)), "total")
        for k, (_, formula, name, style) in enumerate(columns):
            at, room = (top, 2 * k + 1), (self.size, 1)
            self.sheet.show(at, self._spelled(formula), style, room=room)
            if name:
                self.sheet.define(self.prefix + name, self.sheet.reference(at, room))
            if style == "amount":
                total = f"SUM({address(at, room, fixed=False)})"
                self.sheet.calculate((self.row, at[1]), total, "amount total")
        self._line("Total", "total")
