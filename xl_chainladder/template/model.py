"""A workbook as plain data: what the sheets declare, and what is then calculated and written."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_cell_to_rowcol, xl_col_to_name, xl_rowcol_to_cell

from xl_chainladder.template.axes import Axis, Lifetime, as_axis
from xl_chainladder.template.controls import Check, Question
from xl_chainladder.udfs.registry import FORMULAS, Table

Place = tuple[int, int]
"""A row and a column, counted from 0."""

Size = tuple[int, int]

ROW = 15
"""The points in a row of one line."""

_CALL = re.compile(r"(?<![\w.])([A-Z_]+)\(")
# A block wider than this takes its format from the row, and one taller from the column, which keeps
# the file small.
_WIDE, _TALL = 12, 30


def place(at: str | Place) -> Place:
    return xl_cell_to_rowcol(at) if isinstance(at, str) else at


def shift(at: str | Place, down: int = 0, across: int = 0) -> Place:
    row, column = place(at)
    return row + down, column + across


def address(at: str | Place, size: Size = (1, 1), *, fixed: bool = True) -> str:
    corners = dict.fromkeys((place(at), shift(at, size[0] - 1, size[1] - 1)))
    return ":".join(xl_rowcol_to_cell(row, column, fixed, fixed) for row, column in corners)


def letters(first: int, beyond: int) -> str:
    """Whole columns, as in N:W."""
    return f"{xl_col_to_name(first)}:{xl_col_to_name(beyond - 1)}"


def covered(at: str | Place, size: Size) -> Iterator[Place]:
    return (shift(at, down, across) for down in range(size[0]) for across in range(size[1]))


def formula_called(text: str) -> str | None:
    """The add-in formula that a cell's formula calls, if any."""
    return next((name for name in _CALL.findall(text) if name in FORMULAS), None)


def decimals_for(largest: float) -> int:
    """Enough decimals, up to three, to show the largest amount to four figures."""
    return sum(largest < limit for limit in (1000, 100, 10))


class Formula(NamedTuple):
    text: str
    room: Size
    """The most rows and columns that its result can cover. Nothing else is put there."""
    style: str


class Input(NamedTuple):
    """A block of cells that the user may fill."""

    sheet: str
    at: Place
    rows: Axis
    columns: Axis
    lasts: Lifetime = Lifetime.CHOICE
    numeric: bool = False
    log: str = ""
    """For a month's comment, the input that it joins when the month moves on."""

    @property
    def size(self) -> Size:
        return self.rows.length * self.rows.every, self.columns.length

    @property
    def areas(self) -> list[tuple[Place, Size]]:
        """The parts of it that are typed in."""
        if (every := self.rows.every) == 1:
            return [(self.at, self.size)]
        downs = range(every - 1, self.size[0], every)
        return [(shift(self.at, down), (1, self.size[1])) for down in downs]

    def holds(self, at: Place) -> bool:
        down, across, every = at[0] - self.at[0], at[1] - self.at[1], self.rows.every
        inside = 0 <= across < self.columns.length and 0 <= down < self.rows.length * every
        return inside and down % every == every - 1

    def among(self, cells: Collection[Place]) -> list[Place]:
        """Those of `cells` that it holds."""
        if self.size[0] * self.size[1] < len(cells):
            return [at for at in covered(self.at, self.size) if at in cells and self.holds(at)]
        return list(filter(self.holds, cells))


MOVED = (
    "An input's name has left its cells, as when one is cut or dragged; undo that or, in the Name "
    "Manager, set "
)


def own_cells(name: str, block: Input) -> str:
    """The end of the failure that `MOVED` begins."""
    return f"{name} to {quote_sheetname(block.sheet)}!{address(block.at, block.size)}."


class Series(NamedTuple):
    label: str
    """Text, or ``=`` and the reference of a cell."""
    values: str
    """A defined name, or the `Sheet.reference` of a row or column."""
    colour: str
    """Blank for a series that is not seen, such as the one that lifts the steps of a bridge."""


class Chart(NamedTuple):
    at: str
    pixels: Size
    title: str
    categories: str
    """As `Series.values`. For a scatter chart, the positions across."""
    series: tuple[Series, ...]
    axes: tuple[str, str]
    kind: str = "column"
    """Or "stacked", "line" or "scatter"."""
    style: str = "amount"
    """Of the numbers up the side."""
    legend: bool = True
    omits_empty: bool = False
    """Whether a series with no figure is left out, and the chart too if none has one."""


@dataclass
class Sheet:
    name: str
    names: dict[str, str]
    """The workbook's defined names, which all its sheets share."""
    inputs: dict[str, Input]
    """The workbook's inputs, which they share too."""
    values: dict[Place, Any] = field(default_factory=dict)
    formulas: dict[Place, Formula] = field(default_factory=dict)
    styles: dict[Place, str] = field(default_factory=dict)
    row_styles: dict[int, str] = field(default_factory=dict)
    column_styles: dict[int, tuple[range, str]] = field(default_factory=dict)
    """Each with the rows that it is meant for."""
    heights: dict[int, float] = field(default_factory=dict)
    widths: dict[str, float] = field(default_factory=dict)
    folded: set[int] = field(default_factory=set)
    rules: list[tuple[str, str, str]] = field(default_factory=list)
    validations: list[tuple[str, Mapping[str, Any]]] = field(default_factory=list)
    boxes: dict[Place, Size] = field(default_factory=dict)
    """Cells that are merged, so that a text can wrap over them."""
    fits_rows: bool = False
    """Whether rows are made tall enough for the text that wraps in them as it is written."""
    links: dict[Place, str] = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)
    frozen: str = "A4"
    landscape: bool = True
    pages_across: int = 1
    print_scale: int | None = None
    """In per cent, instead of fitting `pages_across`."""
    row_breaks: list[int] = field(default_factory=list)
    column_breaks: list[int] = field(default_factory=list)
    printed: Size | tuple[str, str] | None = None
    """The rows and columns to print, if not all: numbers, or formulas that follow the data."""
    print_areas: list[str] = field(default_factory=list)
    """Or several parts, such as "A:K" or "A1:K40", each of which starts a page."""
    print_titles: Size | None = None
    """The rows and columns to repeat on each page, if not those that are frozen."""

    def reference(self, at: str | Place, size: Size = (1, 1)) -> str:
        return f"{quote_sheetname(self.name)}!{address(at, size)}"

    def column_widths(self) -> dict[int, float]:
        widths: dict[int, float] = {}
        for span, width in self.widths.items():
            first, last = (place(f"{letters}1")[1] for letters in span.split(":"))
            widths.update(dict.fromkeys(range(first, last + 1), width))
        return widths

    def define(self, name: str, meaning: str) -> None:
        if name.lower() in map(str.lower, self.names):
            raise ValueError(f"{name} is defined twice")
        self.names[name] = meaning

    def paint(self, at: str | Place, size: Size, style: str) -> None:
        self.styles.update(dict.fromkeys(covered(at, size), style))

    def reserve(self, at: str | Place, size: Size, style: str) -> None:
        """Format a block that may stay largely empty, in a style with no fill or border."""
        top, left = place(at)
        rows = range(top, top + size[0])
        if size[1] > _WIDE:
            self.row_styles.update(dict.fromkeys(rows, style))
            return
        for column in range(left, left + size[1]):
            if size[0] > _TALL and column not in self.column_styles:
                self.column_styles[column] = rows, style
            else:
                self.paint((top, column), (size[0], 1), style)

    def style_at(self, at: Place, otherwise: str) -> str:
        rows, style = self.column_styles.get(at[1], ((), ""))
        return self.styles.get(at, style if at[0] in rows else otherwise)

    def put(self, at: str | Place, value: Any, style: str = "") -> None:
        """A constant. Text is always text, whatever it starts with."""
        self.styles[place(at)] = style
        if value is not None and value != "":
            self.values[place(at)] = value

    def put_row(self, at: str | Place, values: Iterable[Any], style: str = "") -> None:
        for across, value in enumerate(values):
            self.put(shift(at, 0, across), value, style)

    def calculate(
        self, at: str | Place, text: str, style: str = "", name: str = "", room: Size = (1, 1)
    ) -> None:
        """A formula, without its ``=``. The name of one with room to spill is its whole result.

        A call of the add-in always has a second column, for the reason of a failure; the name of
        one that otherwise gives a single column leaves that out.
        """
        meaning = cell = self.reference(at)
        if room != (1, 1):
            # A result of one value has spilled nowhere, so # may find nothing.
            meaning = f"IF(ISREF({cell}#),{cell}#,{cell})"
        if room[1] == 1 and formula_called(text):
            meaning = meaning if room[0] == 1 else f"INDEX({meaning},0,1)"
            room = (room[0], 2)
            self.styles.setdefault(shift(at, 0, 1), "left")
        if place(at) in self.formulas:
            raise ValueError(f"{cell} is given two formulas")
        self.formulas[place(at)] = Formula(text, room, style)
        self.styles[place(at)] = style
        if name:
            self.define(name, meaning)

    def show(
        self, at: str | Place, text: str, style: str, name: str = "", room: Size = (1, 1)
    ) -> None:
        """`calculate`, with the format laid over all the room that the result may come to need."""
        self.reserve(at, room, style)
        self.calculate(at, text, style, name, room)

    def accept(
        self,
        at: str | Place,
        name: str,
        allowed: Mapping[str, Any] | None,
        rows: Axis | int = 1,
        columns: Axis | int = 1,
        lasts: Lifetime = Lifetime.CHOICE,
        log: str = "",
    ) -> None:
        """Declare an input. Every one goes through here."""
        numeric = allowed is not None and allowed["validate"] in ("decimal", "integer", "date")
        block = Input(self.name, place(at), as_axis(rows), as_axis(columns), lasts, numeric, log)
        self.define(name, self.reference(at, block.size))
        self.inputs[name] = block
        if allowed:
            self.validations.append((address(at, block.size, fixed=False), allowed))

    def rule(self, at: str | Place, size: Size, condition: str, style: str) -> None:
        """A conditional format. The condition is written for the block's first cell."""
        self.rules.append((address(at, size, fixed=False), condition, style))


class Book:
    def __init__(
        self, sheet_names: Iterable[str], decimals: int = 0, title: str = "Monthly reserve close"
    ) -> None:
        self.names: dict[str, str] = {}
        self.inputs: dict[str, Input] = {}
        self.checks: list[Check] = []
        self.questions: list[Question] = []
        self.sheets = {name: Sheet(name, self.names, self.inputs) for name in sheet_names}
        self.tabs: tuple[str, ...] = ()
        """The sheets that show, in their order, if not all. The others follow them, hidden."""
        self.small_print = True
        """Whether charts and footers have smaller type than the cells."""
        self.decimals = decimals
        """Of amounts of money."""
        self.title = title
        self.descriptions: dict[str, str] = {}
        """Of defined names, as the Name Manager shows them."""
        self.calculate_on_opening = False
        self.stored: dict[str, Any] = {}
        """What the file keeps for the commands, as `template.stored` lays it out."""

    def lasting(self, lifetime: Lifetime) -> list[str]:
        return [name for name, block in self.inputs.items() if block.lasts is lifetime]

    def numbers_by(self, rows: Axis) -> list[str]:
        """The inputs of numbers that have these rows."""
        return [name for name, block in self.inputs.items() if block.numeric and block.rows == rows]

    def enter(self, name: str, rows: Table) -> None:
        """Replace all that an input holds. None or "" leaves a cell empty."""
        block = self.inputs[name]
        values = self.sheets[block.sheet].values
        for at in block.among(values):
            del values[at]
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                if value is None or value == "":
                    continue
                if down >= block.size[0] or across >= block.size[1]:
                    raise ValueError(f"{name} has room for {block.size[0]} by {block.size[1]}")
                if block.holds(at := shift(block.at, down, across)):
                    values[at] = value

    def calls(self) -> Iterator[tuple[Sheet, Place, str]]:
        """Each cell that calls the add-in, with the name of the formula."""
        for sheet in self.sheets.values():
            for at, formula in sheet.formulas.items():
                if called := formula_called(formula.text):
                    yield sheet, at, called
