"""Parts that the sheets have in common: the page head, settings, and tables by origin."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from xl_chainladder.template import allowed
from xl_chainladder.template.allowed import Rule
from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.formulas import total
from xl_chainladder.template.model import Place, Sheet, Size, address, place, shift


def head(sheet: Sheet, title: str, purpose: str) -> None:
    """A title, a line on what the sheet is for, and the first failed check if there is one."""
    sheet.put("A1", title, "title")
    sheet.heights[0] = 24
    sheet.calculate("A2", f"BookLabel&{purpose}", "note")
    sheet.calculate("A3", 'IF(FirstFailure="","","Check failed. "&FirstFailure)', "alarm")


def band(sheet: Sheet, at: str | Place, width: int, text: str, style: str = "heading") -> None:
    """A heading over several columns."""
    sheet.paint(at, (1, width), style)
    sheet.put(at, text, style)


class Setting(NamedTuple):
    label: str
    name: str
    value: Any
    allowed: Rule
    style: str = "right"
    lasts: Lifetime = Lifetime.CHOICE


def settings(sheet: Sheet, at: str | Place, across: int, items: Sequence[Setting]) -> None:
    """Labels down from `at`, each with its input cell `across` columns to the right."""
    for down, item in enumerate(items):
        sheet.put(shift(at, down), item.label)
        sheet.put(shift(at, down, across), item.value, f"{item.style} input")
        sheet.accept(shift(at, down, across), item.name, item.allowed, lasts=item.lasts)


def comment(
    sheet: Sheet, at: str | Place, size: Size, name: str, lasts: Lifetime = Lifetime.CHOICE
) -> None:
    """An input for text, which wraps in a box of cells."""
    sheet.paint(at, size, "remark wrap")
    sheet.boxes[place(at)] = size
    sheet.accept(at, name, allowed.text("Why, for the reviewer."), lasts=lasts)


def fill(sheet: Sheet, at: str | Place, rows: Sequence[Sequence[Any]]) -> None:
    """Values into cells that are already formatted."""
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            if value is not None and value != "":
                sheet.values[shift(at, down, across)] = value


def entry_block(
    sheet: Sheet, at: str | Place, size: Size, count: str, style: str, also: str = "TRUE"
) -> None:
    """Input cells of which the first `count` rows, a formula, are shaded where `also` holds."""
    sheet.reserve(at, size, f"{style} typed")
    row, corner = place(at)[0], address(at, fixed=False)
    sheet.rule(at, size, f"AND(ROW()-{row}<={count},{also})", "entry")
    sheet.rule(at, size, f'{corner}<>""', "entry")


def while_filled(sheet: Sheet, at: str | Place, size: Size, style: str) -> None:
    """A style for as much of a block as has something in it."""
    sheet.rule(at, size, f'{address(at, fixed=False)}<>""', style)


class Column(NamedTuple):
    heading: str
    name: str
    formula: str
    style: str = "amount"
    total: str | None = None
    """The formula of its total. An amount is summed unless this says otherwise."""


def table(sheet: Sheet, at: str | Place, height: int, columns: Sequence[Column]) -> None:
    """Headings, then totals, then a spill to each column: on top, the totals never move."""
    sheet.heights[place(at)[0]] = 31
    for across, column in enumerate(columns):
        top = shift(at, 0, across)
        sheet.put(top, column.heading, "heading column" + " left" * ("left" in column.style))
        summed = column.total or (total(column.name) if column.style == "amount" else "")
        sheet.put(shift(top, 1), None, "total")
        if summed:
            sheet.calculate(shift(top, 1), summed, f"{column.style} total")
        sheet.show(shift(top, 2), column.formula, column.style, column.name, (height, 1))


def input_headings(sheet: Sheet, at: str | Place, headings: Sequence[str]) -> None:
    """The top of input columns that stand beside a `table`."""
    sheet.put_row(at, headings, "heading column")
    sheet.paint(shift(at, 1), (1, len(headings)), "total")
