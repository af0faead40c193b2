"""A calculated `Book` as an .xlsx file."""

import datetime as dt
import functools
import io
import re
import textwrap
from html import escape
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname

from xl_chainladder.package import unzipped, zipped
from xl_chainladder.template import stored, styles
from xl_chainladder.template.charts import Drawing
from xl_chainladder.template.engine import Calculation, CellError
from xl_chainladder.template.model import ROW, Book, Place, Sheet, covered, shift
from xl_chainladder.template.openvba import in_file

PROBE = "PRODUCT(CL_CDF(1))"
"""The one formula that is calculated on opening, to learn whether the add-in answers."""

# Excel recalculates a file on opening if an older engine saved it, which without the add-in would
# turn every saved value into #NAME?.
_CURRENT_ENGINE = 191029
# The date is fixed, so that the same inputs give the same bytes.
_PROPERTIES = {
    "author": "xl-chainladder",
    "created": dt.datetime(2026, 1, 1),
}
_TALLEST = 409
_LETTERS_TO_A_DIGIT = 1.12
_in_file = functools.cache(in_file)


def _print_area(sheet: Sheet) -> str:
    own = quote_sheetname(sheet.name)
    match sheet.printed:
        case (int(rows), int(columns)):
            return sheet.reference("A1", (rows, columns))
        case (rows_formula, columns_formula):
            return f"{own}!$A$1:INDEX({own}!$A:$XFD,{rows_formula},{columns_formula})"
    areas = (re.sub(r"([A-Z]+|\d+)", r"$\1", area) for area in sheet.print_areas)
    return ",".join(f"{own}!{area}" for area in areas)


def _heights(sheet: Sheet, wrapped: dict[Place, str]) -> dict[int, float]:
    """Excel fits no row to merged cells. Their last row takes the lines that the others cannot."""
    heights, widths = dict(sheet.heights), sheet.column_widths()
    for (top, left), text in wrapped.items():
        rows, columns = sheet.boxes.get((top, left), (1, 1))
        room = int(_LETTERS_TO_A_DIGIT * sum(widths.get(left + k, 8) for k in range(columns)))
        lines = sum(len(textwrap.wrap(line, room)) or 1 for line in text.split("\n"))
        last, needed = top + rows - 1, min(ROW * (lines - rows + 1), _TALLEST)
        if needed > heights.get(last, ROW):
            heights[last] = needed
    return heights


class _Writer:
    def __init__(self, file: Any, book: Book, calculation: Calculation) -> None:
        self.file, self.book, self.calculation = file, book, calculation
        self._formats: dict[tuple[str, bool], Any] = {}
        self._wrapped: dict[Place, str] = {}
        self._drawing = Drawing(file, book, calculation)

    def format(self, style: str, *, conditional: bool = False) -> Any:
        if (style, conditional) not in self._formats:
            found = styles.properties(style, self.book.decimals)
            self._formats[style, conditional] = self.file.add_format(found)
        return self._formats[style, conditional]

    def constant(self, page: Any, at: Place, value: Any, style: str) -> None:
        look = self.format(style)
        if isinstance(value, CellError):
            page.write_formula(*at, value.code, look, value.code)
        elif isinstance(value, str):
            if "wrap" in style:
                self._wrapped[at] = value
            # XlsxWriter copies text of the form <r>...</r> into the file as XML.
            page.write_string(*at, value + " " * value.endswith("</r>"), look)
        elif isinstance(value, dt.date) and "num_format" not in styles.properties(style, 0):
            page.write(*at, value, self.format(f"{style} date"))
        else:
            page.write(*at, value, look)

    def cells(self, page: Any, sheet: Sheet) -> None:
        for at, style in sheet.styles.items():
            self.constant(page, at, sheet.values.get(at), style)
        for at, value in sheet.values.items():
            if at not in sheet.styles:
                self.constant(page, at, value, sheet.style_at(at, sheet.row_styles.get(at[0], "")))
        for at, target in sheet.links.items():
            link = f"internal:{target}"
            page.write_url(*at, link, self.format(sheet.styles[at]), sheet.values[at])
        for at, formula in sheet.formulas.items():
            rows = self.calculation.result(sheet.name, at)
            size = len(rows), len(rows[0])
            first, *rest = (value for row in rows for value in row)
            page.write_dynamic_array_formula(
                *at,
                *shift(at, size[0] - 1, size[1] - 1),
                _in_file(formula.text),
                self.format(sheet.styles[at]),
                first.code if isinstance(first, CellError) else first,
            )
            for spilled, value in zip(list(covered(at, size))[1:], rest, strict=True):
                self.constant(page, spilled, value, sheet.style_at(spilled, formula.style))

    def columns(self, page: Any, sheet: Sheet) -> None:
        widths = sheet.column_widths()
        for column in sorted({*widths, *sheet.column_styles}):
            found = sheet.column_styles.get(column)
            page.set_column(column, column, widths.get(column), found and self.format(found[1]))

    def rows(self, page: Any, sheet: Sheet) -> None:
        heights = _heights(sheet, self._wrapped if sheet.fits_rows else {})
        for row in sorted({*sheet.row_styles, *heights, *sheet.folded}):
            style = sheet.row_styles.get(row)
            fold = {"level": 1, "hidden": True} if row in sheet.folded else {}
            page.set_row(row, heights.get(row), style and self.format(style), fold)
        for row in sheet.folded:
            if row + 1 not in sheet.folded:
                page.set_row(row + 1, None, None, {"collapsed": True})

    def sheet(self, page: Any, sheet: Sheet) -> None:
        page.hide_gridlines(2)
        self.columns(page, sheet)
        for at, (rows, columns) in sheet.boxes.items():
            # One with nothing to see might still be printed, as blank pages.
            if at in sheet.values or "bg_color" in styles.properties(sheet.styles[at], 0):
                page.merge_range(*at, *shift(at, rows - 1, columns - 1), "")
        self._wrapped.clear()
        self.cells(page, sheet)
        self.rows(page, sheet)
        for area, condition, style in sheet.rules:
            look = self.format(style, conditional=True)
            rule = {"type": "formula", "criteria": f"={condition}", "format": look}
            page.conditional_format(area, rule)
        for area, allowed in sheet.validations:
            page.data_validation(area, dict(allowed))
        for chart in sheet.charts:
            self._drawing.insert(page, sheet, chart)
        page.freeze_panes(sheet.frozen)
        self.printing(page, sheet)

    def printing(self, page: Any, sheet: Sheet) -> None:
        if sheet.landscape:
            page.set_landscape()
        if area := _print_area(sheet):
            self.file.define_name(f"{quote_sheetname(sheet.name)}!_xlnm.Print_Area", "=" + area)
        if sheet.print_scale:
            page.set_print_scale(sheet.print_scale)
        else:
            page.fit_to_pages(sheet.pages_across, 0)
        page.set_h_pagebreaks(sheet.row_breaks)
        page.set_v_pagebreaks(sheet.column_breaks)
        rows, columns = sheet.print_titles or shift(sheet.frozen)
        if rows:
            page.repeat_rows(0, rows - 1)
        if columns and (
            sheet.column_breaks or sheet.pages_across > 1 or len(sheet.print_areas) > 1
        ):
            page.repeat_columns(0, columns - 1)
        page.set_margins(0.5, 0.5, 0.6, 0.7)
        size = 8 if self.book.small_print else 11
        page.set_footer(f"&L&{size}&F: &A&R&{size}Page &P of &N")


def _finished(xml: bytes) -> bytes:
    """What XlsxWriter has no option for: the types of saved values, and the probe's flag."""
    xml = re.sub(rb'( cm="1"><f [^>]*>[^<]*</f><v></v>)', rb' t="str"\1', xml)
    xml = re.sub(rb'(t="e">)<f>#[^<]*</f>', rb"\1", xml)
    return xml.replace(f'">{PROBE}</f>'.encode(), f'" aca="1" ca="1">{PROBE}</f>'.encode())


def _described(xml: bytes, descriptions: dict[str, str]) -> bytes:
    for name, text in descriptions.items():
        tag = f'<definedName name="{name}"'
        xml = xml.replace(tag.encode(), f'{tag} comment="{escape(text)}"'.encode())
    return xml


def write(book: Book, calculation: Calculation) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as file:
        file.set_properties(_PROPERTIES | {"title": book.title})
        file.set_calc_mode("auto", _CURRENT_ENGINE)
        file.calc_on_load = book.calculate_on_opening
        file.set_size(2400, 1400)
        file.set_tab_ratio(85)
        writer = _Writer(file, book, calculation)
        order = dict.fromkeys((*book.tabs, *book.sheets))
        pages = [(file.add_worksheet(name), book.sheets[name]) for name in order]
        for name, meaning in book.names.items():
            file.define_name(name, "=" + _in_file(meaning))
        for page, sheet in pages:
            writer.sheet(page, sheet)
            if book.tabs and sheet.name not in book.tabs:
                page.hide()
        if book.stored:
            hidden = file.add_worksheet(stored.SHEET)
            hidden.very_hidden()
            for at, text in stored.as_cells(book.stored):
                hidden.write_string(*at, text)
    parts = unzipped(content.getvalue())
    parts["xl/workbook.xml"] = _described(parts["xl/workbook.xml"], book.descriptions)
    return zipped({n: _finished(p) if "worksheets/sheet" in n else p for n, p in parts.items()})
