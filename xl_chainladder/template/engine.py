"""The result of each formula in a `Book`, so that the file is saved with its values.

pyOpenVBA's formula engine works out Excel's own functions and named LAMBDAs, and calls of the
add-in go straight to the Python formulas. A cell is calculated when it is first asked for.
"""

import copy
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from xl_chainladder.template.evaluation import Call, Evaluation, Memory, parsed, scalar
from xl_chainladder.template.model import Book, Place, Sheet, address, covered, shift
from xl_chainladder.template.openvba import CellError, PendingCellsError, values
from xl_chainladder.udfs.registry import Table

__all__ = ["Calculation", "Call", "CellError"]

_Key = tuple[str, Place]


class _Page:
    """One sheet's values so far, and the formulas that have yet to give theirs."""

    def __init__(self, sheet: Sheet) -> None:
        self.rows: dict[int, dict[int, Any]] = defaultdict(dict)
        for (row, column), value in sheet.values.items():
            self.rows[row][column] = scalar(value)
        self.formulas, self.waiting = sheet.formulas, dict(sheet.formulas)
        self.rooms = {
            (row, column): (row + formula.room[0], column + formula.room[1])
            for (row, column), formula in sheet.formulas.items()
        }
        """For each waiting formula, the row and column just beyond the room for its result."""
        corners = [*self.rooms.values(), *((row + 1, column + 1) for row, column in sheet.values)]
        self.extent = tuple(map(max, zip((0, 0), *corners, strict=True)))

    def copied(self) -> "_Page":
        own = copy.copy(self)
        own.rows = defaultdict(dict, {row: line.copy() for row, line in self.rows.items()})
        own.waiting, own.rooms = self.waiting.copy(), self.rooms.copy()
        return own

    def forget(self, at: Place, result: Table) -> None:
        """Make a formula wait again."""
        self.waiting[at] = formula = self.formulas[at]
        self.rooms[at] = shift(at, *formula.room)
        for row, column in covered(at, (len(result), len(result[0]))):
            del self.rows[row][column]


class _Cells:
    """A `Book` as the engine reads it, with rows and columns counted from 1."""

    epoch_1904 = False

    def __init__(self, book: Book) -> None:
        self.names = {name.upper(): meaning for name, meaning in book.names.items()}
        self.pages = {name: _Page(sheet) for name, sheet in book.sheets.items()}
        self.results: dict[_Key, Table] = {}
        self._filled: dict[Any, list[tuple[int, int, Any]]] = {}
        self._arrays: dict[Any, Any] = {}

    def sheet_key(self, name: str) -> str:
        if name not in self.pages:
            raise KeyError(name)
        return name

    def defined_name(self, name: str, sheet: str | None) -> Any:
        return parsed(self.names[name.upper()])

    def used(self, sheet: str) -> tuple[int, ...]:
        """A bound on the last row and column."""
        return self.pages[sheet].extent

    def _require(self, area: Any) -> None:
        page, first = self.pages[area.sheet], (area.top - 1, area.left - 1)
        if area.is_cell and first in page.waiting:
            raise PendingCellsError([(area.sheet, first)])
        top, left, bottom, right = area.top, area.left, area.bottom, area.right
        pending = [
            (area.sheet, at)
            for at, beyond in page.rooms.items()
            if at[0] < bottom and top <= beyond[0] and at[1] < right and left <= beyond[1]
        ]
        if pending:
            raise PendingCellsError(pending)

    def cell(self, sheet: str, row: int, column: int) -> Any:
        line = self.pages[sheet].rows[row - 1]
        if column - 1 not in line:
            self._require(values.Area(sheet, row, column, row, column))
        return line.get(column - 1, values.EMPTY)

    def cells(self, area: Any) -> Iterator[tuple[int, int, Any]]:
        if area not in self._filled:
            self._require(area)
            rows = self.pages[area.sheet].rows
            self._filled[area] = [
                (row + 1, column + 1, rows[row][column])
                for row in range(area.top - 1, min(area.bottom, self.used(area.sheet)[0]))
                if row in rows
                for column in sorted(rows[row])
                if area.left <= column + 1 <= area.right
            ]
        return iter(self._filled[area])

    def array(self, area: Any) -> Any:
        """An area's values. Its empty rows are all one list."""
        if area not in self._arrays:
            empty = [values.EMPTY] * area.width
            rows = [empty] * area.height
            for row, column, value in self.cells(area):
                if rows[row - area.top] is empty:
                    rows[row - area.top] = empty.copy()
                rows[row - area.top][column - area.left] = value
            self._arrays[area] = values.Array(rows)
        return self._arrays[area]

    def spill(self, sheet: str, row: int, column: int) -> Any:
        self.cell(sheet, row, column)
        rows = self.results.get((sheet, (row - 1, column - 1)))
        if rows is None:
            return None
        return values.Area(sheet, row, column, row + len(rows) - 1, column + len(rows[0]) - 1)

    def supposing(self, entries: Mapping[_Key, Any], stale: Iterable[_Key]) -> "_Cells":
        own = copy.copy(self)
        own.pages = {name: page.copied() for name, page in self.pages.items()}
        own.results, own._filled, own._arrays = self.results.copy(), {}, {}
        for (sheet, (row, column)), value in entries.items():
            page = own.pages[sheet]
            page.rows[row].pop(column, None)
            if value is not None:
                page.rows[row][column] = scalar(value)
                page.extent = tuple(map(max, page.extent, (row + 1, column + 1)))
        for sheet, at in (key for key in stale if key in self.results):
            own.pages[sheet].forget(at, own.results.pop((sheet, at)))
        return own

    def store(self, key: _Key, rows: Table) -> None:
        sheet, (top, left) = key
        page = self.pages[sheet]
        room = page.waiting[top, left].room
        if len(rows) > room[0] or len(rows[0]) > room[1]:
            raise ValueError(f"{sheet}!{address((top, left))} spills beyond its room")
        del page.waiting[top, left], page.rooms[top, left]
        rows = [[0.0 if isinstance(v, values.Empty) else v for v in row] for row in rows]
        self.results[key] = rows
        for down, row in enumerate(rows):
            page.rows[top + down].update(enumerate(row, left))


class Calculation:
    def __init__(self, book: Book) -> None:
        self._cells, self._memory = _Cells(book), Memory()
        self.calls: list[Call] = []
        """The calls of the add-in made so far."""

    def supposing(self, entries: Mapping[_Key, Any], stale: Iterable[_Key]) -> "Calculation":
        """Another, with these entries. Of the results so far, only the `stale` are redone."""
        own = copy.copy(self)
        own._cells, own._memory, own.calls = self._cells.supposing(entries, stale), Memory(), []
        return own

    def _attempt(self, text: str, key: _Key) -> Table:
        sheet, (row, column) = key
        evaluation = Evaluation(self._cells, self._memory, sheet, row + 1, column + 1)
        rows: Table = evaluation.array_of(evaluation.formula(parsed(text))).rows
        self.calls += evaluation.calls
        return rows

    def _calculate(self, keys: list[_Key]) -> None:
        """Each of these cells, after those that it turns out to need."""
        stack, begun = keys[::-1], set()
        while stack:
            sheet, at = key = stack[-1]
            try:
                if formula := self._cells.pages[sheet].waiting.get(at):
                    begun.add(key)
                    self._cells.store(key, self._attempt(formula.text, key))
            except PendingCellsError as pending:
                if not begun.isdisjoint(pending.cells):
                    raise ValueError(f"{sheet}!{address(at)} depends on itself") from None
                stack += pending.cells[::-1]
            else:
                begun.discard(stack.pop())

    def result(self, sheet: str, at: Place) -> Table:
        """The rows that the formula in a cell gives."""
        self._calculate([(sheet, at)])
        return self._cells.results[sheet, at]

    def value_of(self, text: str) -> Table:
        """The rows that a defined name or another formula gives, with "" for a blank."""
        while True:
            try:
                rows = self._attempt(text, (next(iter(self._cells.pages)), (0, 0)))
            except PendingCellsError as pending:
                self._calculate(pending.cells)
            else:
                return [["" if isinstance(v, values.Empty) else v for v in row] for row in rows]

    def complete(self) -> None:
        pages = self._cells.pages.items()
        self._calculate([(sheet, at) for sheet, page in pages for at in page.waiting])
