"""How wide the columns are and where the pages break, for the amounts and size that are built."""

from collections.abc import Iterable
from itertools import pairwise

from xl_chainladder.template.model import ROW, Book, Sheet, letters, place
from xl_chainladder.template.sheets import compare, data, select

_LEAST_SCALE = 0.68
"""At which 11 points print as 7.5."""
# In points, within the margins of both A4 and Letter: upright, and sideways.
_PAGE = {False: (523, 698), True: (720, 501)}
_ROOMY = 70
"""The scale of a page that, fitted to its width, would be enlarged and run on to another."""
_DIGIT, _PADDING = 5.58, 4
_NARROWEST_TEXT = 20
_FIXED = 9
"""A column that is no wider than this holds no large amount."""


def _points(sheet: Sheet, columns: range) -> float:
    widths = sheet.column_widths()
    return sum(_DIGIT * widths.get(column, _FIXED) + _PADDING for column in columns)


def _excess(sheet: Sheet, columns: range) -> float:
    """The digits by which they are too wide to be legible on one page."""
    return (_points(sheet, columns) - _PAGE[sheet.landscape][0] / _LEAST_SCALE) / _DIGIT


def _columns(area: str) -> range:
    first, last = (place(f"{letter}1")[1] for letter in area.split(":"))
    return range(first, last + 1)


def _widen(sheet: Sheet, largest: str) -> None:
    """A comma, a point or a bracket is about half as wide as a digit."""
    needed = sum(1 if character.isdigit() else 0.55 for character in largest)
    sheet.widths = {at: max(w, needed) if w > _FIXED else w for at, w in sheet.widths.items()}


def _squeeze(sheet: Sheet) -> None:
    """Where a page is too wide, its column of wrapped text gives way; failing that, it turns."""
    for columns in map(_columns, sheet.print_areas):
        widths = sheet.column_widths()
        text = max(columns, key=lambda column: widths.get(column, 0))
        if (excess := _excess(sheet, columns)) > 0 and widths[text] > _NARROWEST_TEXT:
            width = max(int(widths[text] - excess), _NARROWEST_TEXT)
            sheet.widths[letters(text, text + 1)] = width
        if not sheet.landscape and _excess(sheet, columns) > 0:
            sheet.landscape, sheet.print_scale = True, _ROOMY


def _breaks(sheet: Sheet, tables: Iterable[int], height: float) -> list[int]:
    """The rows to break before, so that no table is split that a page could hold.

    `tables` has the first row of each, and then the row after the last.
    """
    breaks, used = [], 0.0
    for first, beyond in pairwise(tables):
        size = sum(sheet.heights.get(r, ROW) for r in range(first, beyond) if r not in sheet.folded)
        if used and used + size > height:
            breaks.append(first)
            used = 0
        used += size
    return breaks


def _lay_out(sheet: Sheet, columns: int, tables: list[int], across: list[int] | None) -> None:
    """`columns` fill a page. With the breaks `across`, it is sideways and repeats its labels."""
    sheet.landscape = across is not None
    width, height = _PAGE[sheet.landscape]
    scale = min(width / _points(sheet, range(columns)), 1)
    sheet.row_breaks = _breaks(sheet, tables, height / scale - 5 * ROW)
    if across is not None:
        # Excel ignores breaks between columns when it fits a sheet to a number of pages.
        sheet.column_breaks, sheet.print_scale = across, int(100 * scale)


def _triangle(sheet: Sheet, labels: int, ages: int, tables: list[int]) -> None:
    """Upright if it is legible so, and otherwise sideways with as many ages to a page as are."""
    sheet.landscape, columns = False, labels + max(ages, 9)
    if _excess(sheet, range(columns)) <= 0:
        _lay_out(sheet, columns, tables, None)
        return
    sheet.landscape, each = True, 1
    # With a digit or two to spare, as printers differ.
    while _excess(sheet, range(labels + each + 1)) <= -2:
        each += 1
    _lay_out(sheet, labels + each, tables, list(range(labels + each, labels + ages, each)))


def fit(book: Book, amounts: list[float], ages: int) -> None:
    """`amounts` has the largest paid value of each origin."""
    for name, sheet in book.sheets.items():
        if name in ("Data", "VWA vs VWGA"):
            _widen(sheet, f"{1.5 * max(amounts):,.{book.decimals}f})")
        elif name not in select.SHEETS.values():
            _widen(sheet, f"({3 * sum(amounts):,.{book.decimals}f})")
        _squeeze(sheet)
        sheet.fits_rows = name in book.tabs
    movement = book.sheets["Movement"]
    whole = range(_columns(movement.print_areas[-1]).stop)
    if _excess(movement, whole) <= 0:
        movement.print_areas = [letters(0, whole.stop)]
    else:
        movement.print_scale = _ROOMY
    _triangle(book.sheets["Data"], 2, ages, data.tables())
    for name in select.SHEETS.values():
        _triangle(book.sheets[name], 1, ages, select.tables(len(amounts)))
    both = book.sheets["VWA vs VWGA"]
    columns, breaks = compare.pages_across(ages)
    _lay_out(both, columns, compare.tables(len(amounts)), breaks)
    both.pages_across, both.print_titles = 2, (0, 1) if both.landscape else (3, 0)
