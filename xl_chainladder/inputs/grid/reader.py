"""The one reader that turns cells into a triangle, for formulas and files alike.

Its stages run once, in order, and each gives a plain value to the next:

    cells     what each cell holds                                      Grid
    margins   titles, totals and notes taken off                        Trimmed
    frame     which lines are headings                                  Frame
    layout    origins turned to run down                                Frame
    extras    Prior, premium, ultimates and factors set aside           Separated
    timeline  origins put in order, and values lined up by age          Timeline
    values    the latest diagonal found, and padding cleared            Values

Labels decide, shape is the last resort, and an explicit layout ends any doubt.
"""

from typing import Any

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.grid import Grid, Locate
from xl_chainladder.inputs.cells.kinds import BLANK, as_rows
from xl_chainladder.inputs.grid import blocks, margins
from xl_chainladder.inputs.grid.clean import padding_note, read_clean
from xl_chainladder.inputs.grid.extras import Separated, separated
from xl_chainladder.inputs.grid.layout import as_layout, upright
from xl_chainladder.inputs.grid.timeline import Timeline, timeline_of
from xl_chainladder.inputs.grid.values import Values, triangle_of, values_of
from xl_chainladder.inputs.triangles.triangle import Triangle

_LAYOUT_NOTES = {
    "CALENDAR": "The columns are valuations; results run by age.",
    "ACROSS": "The origins run across; results have them down.",
    "CALENDAR ACROSS": "The origins run across and the valuations down; results run by age.",
}


def _classified(cells: Any, name: str, locate: Locate | None) -> Grid:
    grid = margins.occupied(as_rows(cells), name, locate)
    if not grid.numeric.any():
        grid.refuse(grid.kinds != BLANK, "is not a number, nor is any other; select a triangle")
        raise ReservingError(f"{name}: is empty; select a range that holds a triangle.")
    blocks.refuse_several(grid)
    return grid


def _triangle(
    table: margins.Trimmed, layout: str, parts: Separated, line: Timeline, found: Values
) -> Triangle:
    """The triangle, with how the range around it was read."""
    read, notes = triangle_of(parts, line, found), [*table.notes, *parts.notes]
    if layout in _LAYOUT_NOTES:
        notes.append(_LAYOUT_NOTES[layout])
    if found.padding:
        notes.append(padding_note(found.padding))
    if read.order != sorted(read.order):
        notes.append("The oldest origin is not first; results keep your order.")
    row, column = parts.body.position(0, 0)
    read.corner, read.notes, read.layout = (row - 1, column - 1), notes, layout
    read.title, read.aside = table.title, [*parts.aside, *table.aside]
    return read


def read_triangle(
    cells: Any,
    name: str = "triangle",
    *,
    incremental: bool = False,
    decimal: str | None = None,
    cure: str = "store it as a number",
    layout: str | None = None,
    year_start: int | None = None,
    locate: Locate | None = None,
    allow_partial_period: bool = False,
    blank_increments_are_zero: bool = False,
) -> Triangle:
    """Read a range of cells, with or without labels, titles, extras and padding.

    `name` starts every error message. `incremental` says that the values are increments, which
    changes what a zero or a blank can mean; they are returned as they are. `decimal` is the decimal
    mark of numbers stored as text, if it is known, and `cure` says how to settle it if it is not.

    `layout` is one of `LAYOUTS`, and `year_start` a fiscal year's first month. `locate` places the
    cells in a file, for messages. A last diagonal that is short of a period is refused, unless
    the caller can `allow_partial_period`.
    """
    if layout is None and locate is None and (clean := read_clean(cells)):
        return clean
    layout = None if layout is None else as_layout(layout, "--layout" if locate else "layout")
    table = margins.table_in(_classified(cells, name, locate), "ACROSS" in (layout or ""))
    frame, layout = upright(table.grid, layout)
    calendar = "CALENDAR" in layout
    parts = separated(frame, calendar, decimal, cure)
    line = timeline_of(parts, calendar, year_start)
    found = values_of(line, incremental, blank_increments_are_zero)
    read = _triangle(table, layout, parts, line, found)
    if read.last_period_fraction is not None and not allow_partial_period:
        raise ReservingError(
            f"{name}: its last diagonal covers only {read.last_period_fraction:.0%} of a period, "
            "which this cannot allow for; cut it back to the last whole period with the valuation "
            "of CL_READ."
        )
    return read
