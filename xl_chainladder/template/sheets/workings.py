"""Workings: the steps between the inputs and the other sheets, each in a named cell."""

from collections.abc import Sequence

from xl_chainladder.template.formulas import quoted, when
from xl_chainladder.template.inputs import MOST_AGES, MOST_CLOSE_ORIGINS, MOST_ORIGINS
from xl_chainladder.template.layout import band, head
from xl_chainladder.template.model import Book, Place, Size, address, shift

_TOP = 5
MOST_ROWS = MOST_CLOSE_ORIGINS + 1
"""Of results by origin, the Prior row included."""
_BLOCKS = _TOP + MOST_ROWS + 40
_LISTINGS = 280
_NO_REASON = quoted("no result; see that its cells are clear, and any add-in installed.")


class Workings:
    """Finds each result a place: single values, then columns beside them, and blocks below."""

    def __init__(self, book: Book) -> None:
        self.book, self.sheet = book, book.sheets["Workings"]
        self._value, self._column, self._block = _TOP, 5, _BLOCKS
        self._listing = _LISTINGS
        head(
            self.sheet, "Workings", quoted("The steps behind the other sheets. Type nothing here.")
        )
        guide = f"Results by origin are to the right, and triangles start at row {_BLOCKS + 1}."
        self.sheet.put("A4", guide, "note")
        band(self.sheet, "A5", 3, "Name")
        self.sheet.put_row("B5", ["Meaning", "Value"], "heading")
        self.sheet.widths |= {"A:A": 24, "B:B": 66, "C:C": 40, "D:LZ": 19}
        self.sheet.heights[_TOP] = 54
        self.sheet.frozen = "B4"
        self.sheet.landscape = False
        self._value += 1

    def _label(self, row: int, name: str, meaning: str) -> Place:
        self.sheet.put((row, 0), name, "code")
        self.sheet.put((row, 1), meaning, "note")
        return row, 2

    def value(self, name: str, meaning: str, formula: str, style: str = "plain") -> None:
        if self._value >= _BLOCKS - 1:
            raise ValueError(f"Workings has no room for {name}")
        at = self._label(self._value, name, meaning)
        self.sheet.calculate(at, formula, f"{style} left", name)
        # As formulas, since LibreOffice prints even a hidden sheet if it has a fixed area.
        self.sheet.printed = str(at[0] + 1), "3"
        self._value += 1

    def column(
        self, name: str, meaning: str, formula: str, style: str = "plain", width: int = 1
    ) -> Place:
        """A result for each origin."""
        at = (_TOP + 1, self._column)
        self.sheet.put(shift(at, -2), name, "heading right")
        self.sheet.put(shift(at, -1), meaning, "small wrap right")
        self.sheet.show(at, formula, f"{style} right", name, (MOST_ROWS, width))
        if self._column > _LISTINGS - 10:
            raise ValueError(f"Workings has no room for {name}")
        self._column += self.sheet.formulas[at].room[1]
        return at

    def row(self, name: str, meaning: str, formula: str, style: str = "plain") -> None:
        self.block(name, meaning, formula, style, 1)

    def block(
        self,
        name: str,
        meaning: str,
        formula: str,
        style: str = "plain",
        height: int = MOST_ORIGINS + 1,
    ) -> None:
        at = self._label(self._block, name, meaning)
        self.sheet.show(at, formula, f"{style} right", name, (height, MOST_AGES + 1))
        self._block += height + 1

    def listing(self, name: str, meaning: str, formula: str, room: Size) -> None:
        """A result too long for a column. It goes to the right of all else."""
        at = (_TOP + 1, self._listing)
        self.sheet.put(shift(at, -2), name, "heading")
        self.sheet.put(shift(at, -1), meaning, "small wrap")
        self.sheet.calculate(at, formula, "left", name, room)
        self._listing += room[1] + 1

    def cases(
        self, name: str, meaning: str, cases: Sequence[tuple[str, str]], unknown: str
    ) -> None:
        """Name the message of the first true condition, or "", with a row for each case.

        Conditions and messages are formulas. `unknown` is the text for a condition that fails.
        """
        top = self._label(self._block, name, f"{meaning}: the first of these cases")
        for down, (condition, message) in enumerate(cases, start=1):
            case = when(condition, message)
            above = address(shift(top, 1), (down - 1, 1), fixed=False)
            self.sheet.put(shift(top, down, -1), f"Case {down}", "note right")
            self.sheet.calculate(shift(top, down), when(f'AND({above}="")' * (down > 1), case))
        listed = address(shift(top, 1), (len(cases), 1), fixed=False)
        found = f'XLOOKUP(TRUE,IFERROR({listed}<>"",TRUE),{listed},"")'
        self.sheet.calculate(top, f"IFERROR({found},{quoted(unknown)})", "bold", name)
        self._block += len(cases) + 2

    def list_calls(self) -> int:
        """Name `CallPlaces` and `CallFailures`, a row to each call, and return how many."""
        calls = [call for call in self.book.calls() if call[0].name != "Checks"]
        top = self._label(self._block, "CallFailures", "The reason of each failed call")
        for down, (sheet, at, called) in enumerate(calls, start=1):
            result, reason = sheet.reference(at), sheet.reference(shift(at, 0, 1))
            where = f"{called} in {sheet.name}!{address(at, fixed=False)}"
            self.sheet.put(shift(top, down, -1), where)
            self.sheet.calculate(
                shift(top, down),
                f'IF(ISERROR({result}),IF(ISTEXT({reason}),{reason},{_NO_REASON}),"")',
            )
        size = (len(calls), 1)
        self.sheet.define("CallPlaces", self.sheet.reference(shift(top, 1, -1), size))
        self.sheet.define("CallFailures", self.sheet.reference(shift(top, 1), size))
        return len(calls)
