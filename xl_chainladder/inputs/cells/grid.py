"""A block of classified cells that knows where it lies, so that a message can name any of them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xl_chainladder.core.arrays import Floats, Ints, Mask, first
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import (
    BLANK,
    ERROR,
    NOT_AVAILABLE,
    NUMBER,
    NUMERAL,
    TEXT,
    classify,
    shown,
)
from xl_chainladder.inputs.cells.numerals import Readings, is_currency, readings, settle, tidy
from xl_chainladder.inputs.cells.words import without_marks
from xl_chainladder.inputs.offers import Offer, UnclearError

Locate: TypeAlias = Callable[[int, int], tuple[int, int]]
"""From a place among some cells, counted from 0, to its row and column in a file, from 1."""
_RIGHT = {
    "AGES": "if origins run down",
    "ACROSS": "if origins run across",
    "CALENDAR": "if the columns are valuations",
    "CALENDAR ACROSS": "if the rows are valuations",
}


def column_letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


@dataclass(slots=True)
class Grid:
    """A block of cells. Slicing gives a smaller block that still knows its place in the range."""

    name: str
    cells: NDArray[np.object_]
    kinds: NDArray[np.int8]
    numbers: Floats
    """Each cell's likeliest value, for finding the layout; `settled` gives the values to use."""
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    """One for each column; or for each cell, once the rows have been slid along."""
    across: bool = False
    """Whether the block has been turned, so that its rows are the range's columns."""
    locate: Locate | None = None
    """Given for the cells of a file, whose messages name its own places and the flags."""

    def __getitem__(self, key: tuple[Any, Any]) -> "Grid":
        down, across = key
        at = key if type(down) is slice or type(across) is slice else np.ix_(down, across)
        return Grid(
            self.name,
            self.cells[at],
            self.kinds[at],
            self.numbers[at],
            self.rows[down],
            self.columns[across if self.columns.ndim == 1 else at],
            self.across,
            self.locate,
        )

    def turned(self) -> "Grid":
        """With rows for columns."""
        blocks = self.cells.T, self.kinds.T, self.numbers.T
        return Grid(self.name, *blocks, self.columns, self.rows, not self.across, self.locate)

    def gathered(self, source: Ints) -> "Grid":
        """With each cell taken from the column of its own row that `source` gives; -1 is blank."""
        at, empty = (np.arange(len(source))[:, None], source), source < 0
        cells, kinds, numbers = self.cells[at], self.kinds[at], self.numbers[at]
        cells[empty], kinds[empty], numbers[empty] = None, BLANK, np.nan
        columns = self.columns[source]
        return replace(self, cells=cells, kinds=kinds, numbers=numbers, columns=columns)

    @property
    def shape(self) -> tuple[int, int]:
        height, width = self.kinds.shape
        return height, width

    @property
    def figures(self) -> Mask:
        """The numbers other than zero, which cannot be padding."""
        return np.abs(self.numbers) > 0

    @property
    def numeric(self) -> Mask:
        return (self.kinds == NUMBER) | (self.kinds == NUMERAL)

    @property
    def wordy_rows(self) -> Mask:
        """The rows that hold nothing but text and blanks."""
        return np.logical_and.reduce((self.kinds == TEXT) | (self.kinds == BLANK), axis=1)

    def position(self, i: int, j: int) -> tuple[int, int]:
        """A cell's row and column as the user counts them."""
        row = int(self.rows[i])
        column = int(self.columns[j] if self.columns.ndim == 1 else self.columns[i, j])
        if self.across:
            row, column = column, row
        return self.locate(row, column) if self.locate else (row + 1, column + 1)

    def place(self, i: int, j: int) -> str:
        return "row {}, column {}".format(*self.position(i, j))

    def line(self, j: int) -> str:
        """The user's name for column `j`, which is a row if the block has been turned."""
        row, column = self.position(0, j)
        return f"Row {row}" if self.across else f"Column {column}"

    def extent(self) -> str:
        """Where the block lies: in a file as Excel would write it, and in a range by counting."""
        (top, left), (bottom, right) = self.position(0, 0), self.position(-1, -1)
        if self.locate:
            return f"{column_letters(left)}{top}:{column_letters(right)}{bottom}"
        return f"rows {top} to {bottom}, columns {left} to {right}"

    def in_doubt(self, cause: str, cure: str, *layouts: str) -> ReservingError:
        """A fault that the `cure` mends, and so may naming one of the `layouts`."""
        if self.locate:
            offers = [Offer({"layout": own.replace(" ", "-")}, _RIGHT[own]) for own in layouts]
            return UnclearError(cause, offers, otherwise=cure, lead=f"{cure}, or pass")
        ways = " or ".join(f"{own} ({_RIGHT[own]})" for own in layouts)
        return ReservingError(f"{cause}; {cure}, or use CL_READ with the layout {ways}.")

    def describe(self, i: int, j: int) -> str:
        """The start of an error message about one cell."""
        return f"{self.name}: {self.place(i, j)} ({shown(self.cells[i, j])})"

    def refuse(self, mask: Mask, complaint: str) -> None:
        """Raise about the first cell in `mask`, if there is one."""
        if mask.any():
            raise ReservingError(f"{self.describe(*first(mask))} {complaint}.")

    def trimmed(self) -> "Grid":
        """Without the blank rows and columns around it."""
        if self.kinds.size and self.kinds[0, -1] != BLANK != self.kinds[-1, 0]:
            return self
        filled = self.kinds != BLANK
        down, across = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
        if not down.size:
            return self[:0, :0]
        return self[down[0] : down[-1] + 1, across[0] : across[-1] + 1]

    def settled(self, decimal: str | None = None, cure: str = "store it as a number") -> Floats:
        """The numbers, with those stored as text read by one convention."""
        numerals = self.kinds == NUMERAL
        values = self.numbers.copy()
        if numerals.any():
            places = np.argwhere(numerals)
            known = {
                text: readings(without_marks(tidy(text))) for text in set(self.cells[numerals])
            }
            texts = [known[text] or Readings(math.nan, math.nan) for text in self.cells[numerals]]
            others = values[self.kinds == NUMBER]
            values[numerals] = settle(
                texts, others, lambda k: self.describe(*places[k]), decimal, cure
            )
        return values


def scan(rows: Sequence[Sequence[Any]], name: str, first_row: int = 0) -> Grid:
    """Classify every cell of `rows`. Short rows are filled out with blanks."""
    if not all(isinstance(row, list | tuple) for row in rows):
        raise ReservingError(f"{name}: is not a block of cells; give a list of rows.")
    width = max(map(len, rows), default=0)
    size = len(rows) * width
    full = (row if len(row) == width else [*row, *[None] * (width - len(row))] for row in rows)
    flat = list(chain.from_iterable(full))
    cells = np.fromiter(flat, dtype=object, count=size)
    odd = []
    if not set(map(type, flat)) <= {float, type(None)}:
        odd = [k for k, cell in enumerate(flat) if type(cell) is not float and cell is not None]
    texts: dict[str, tuple[int, float]] = {}
    odd_kinds = []
    for k in odd:
        cell = flat[k]
        if type(cell) is str:
            kind, flat[k] = texts.get(cell) or texts.setdefault(cell, classify(cell))
        else:
            kind, flat[k] = classify(cell)
        odd_kinds.append(kind)
    numbers = np.array(flat, dtype=np.float64)
    kinds = np.isfinite(numbers).astype(np.int8)
    infinite = np.isinf(numbers)
    kinds[infinite], numbers[infinite] = ERROR, np.nan
    kinds[odd] = odd_kinds
    shape = (len(rows), width)
    return Grid(
        name,
        cells.reshape(shape),
        kinds.reshape(shape),
        numbers.reshape(shape),
        np.arange(first_row, first_row + len(rows)),
        np.arange(width),
    )


@lru_cache(maxsize=4096)
def _published(cell: str, may_be_name: bool) -> tuple[int, float]:
    text = tidy(cell)
    plain = without_marks(text)
    if re.fullmatch(r"(?i)x(?: ?x){1,4}|n/a|n\.a\.?" + ("" if may_be_name else "|na"), plain):
        return NOT_AVAILABLE, math.nan
    if plain != text and (number := readings(plain)):
        return NUMERAL, number.likeliest
    return TEXT, math.nan


def _join_signs(grid: Grid, j: int) -> None:
    """Fold column `j` into the next, if it is there to hold the currency's sign for those figures.

    A heading that spans both in print lies in the first.
    """
    signs = np.array([isinstance(c, str) and is_currency(tidy(c)) for c in grid.cells[:, j]])
    own, beside = grid.kinds[:, j : j + 2].T != BLANK
    moved = own & ~signs
    if (signs & grid.figures[:, j + 1]).any() and not (moved & beside).any():
        blocks: tuple[Any, ...] = grid.cells, grid.numbers, grid.kinds
        for block, blank in zip(blocks, (None, np.nan, BLANK), strict=True):
            block[moved, j + 1], block[:, j] = block[moved, j], blank


def as_published(grid: Grid) -> Grid:
    """`grid`, changed so that XXX or n/a is not available and a figure may bear a footnote mark."""
    rows, columns = (grid.kinds == TEXT).nonzero()
    signed = set()
    for i, j in zip(rows.tolist(), columns.tolist(), strict=True):
        grid.kinds[i, j], grid.numbers[i, j] = _published(cell := grid.cells[i, j], j == 0)
        if j and len(cell) < 5 and is_currency(cell.strip()):
            signed.add(j)
    for j in signed - {grid.shape[1] - 1}:
        _join_signs(grid, j)
    return grid
