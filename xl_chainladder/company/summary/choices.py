"""Reading the book's tables back from a saved summary."""

from typing import Any

from xl_chainladder.company.portfolio.state import Choices, Portfolio, Typed, key_of
from xl_chainladder.company.summary.columns import (
    KEYED,
    TOP,
    Column,
    Keyed,
)
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import shown, text_of
from xl_chainladder.inputs.files.curves import read_curves
from xl_chainladder.inputs.files.rates import read_rates
from xl_chainladder.inputs.files.treaties import read_treaties
from xl_chainladder.inputs.formats.areas import Area
from xl_chainladder.inputs.formats.table import Table
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.template.axes import Axis
from xl_chainladder.template.carry.cells import SavedFile
from xl_chainladder.template.model import MOVED, Input, address


def _entry(file: SavedFile, block: Input, down: int, column: Column, value: Any) -> Any:
    rule = column.rule or {}
    if rule["validate"] != "decimal":
        return text_of(value)
    if type(value) not in (int, float) or not rule["minimum"] <= value <= rule["maximum"]:
        cell = address((block.at[0] + down, block.at[1]), fixed=False)
        raise ReservingError(
            f"{file.name}: {block.sheet}!{cell} has {shown(value)}. {rule['error_message']}"
        )
    return float(value)


def _read_keyed(file: SavedFile, table: Keyed) -> Typed:
    names, found = file.block(table.keys), dict[str, dict[str, Any]]()
    keys = [
        key_of(*(text_of(cell) for cell in row if cell is not None)) for row in file.rows(names)
    ]
    for column in table.inputs:
        block = file.block(column.name)
        if (block.sheet, block.at[0], block.size) != (names.sheet, names.at[0], (names.size[0], 1)):
            raise ReservingError(f"{file.name}: {MOVED}{column.name} back to its yellow cells.")
        for down, (value,) in enumerate(file.rows(block)):
            if value is not None and text_of(value):
                key = keys[down] if down < len(keys) else ""
                found.setdefault(column.name, {})[key] = _entry(file, block, down, column, value)
    return found


def _read_open(file: SavedFile, name: str) -> Table:
    """The whole sheet from its headings down, so that a row beyond its name is not missed."""
    sheet, page = file.block(name).sheet, file.page(file.block(name).sheet)
    size = [max(axis) + 1 for axis in zip((TOP, 0), *page.constants, *page.formulas, strict=True)]
    rows = file.rows(Input(sheet, (TOP - 1, 0), Axis("", size[0]), Axis("", size[1])))
    cells = [["" if cell is None else cell for cell in row] for row in rows]
    if not cells:
        raise ReservingError(f"{file.name}: {sheet} has lost its headings; undo that.")
    return Table(f"{file.name}, {sheet}", cells, Area(TOP - 1))


def read_choices(file: SavedFile, portfolio: Portfolio) -> Choices:
    options, found = Options(by=portfolio.by), Choices()
    if "Curve" in file.names or "Curve" in portfolio.now.entries:
        found.curve = read_curves(_read_open(file, "Curve"), options)
    if not portfolio.is_used:
        if "Treaties" in file.names:
            raise ReservingError(
                f"{file.name}: has lost its hidden sheet, which held the large claims and events; "
                "put back a copy that has it, or make the close again with --data and --force."
            )
        return found
    for table in KEYED:
        # A name that has been deleted must not lose what was posted.
        if table.keys in file.names or any(c.name in portfolio.now.entries for c in table.inputs):
            found.typed |= _read_keyed(file, table)
    found.treaties = read_treaties(_read_open(file, "Treaties"), options)[0]
    if portfolio.currency:
        found.rates = read_rates(_read_open(file, "Rates"), options, portfolio.currency)
    return found
