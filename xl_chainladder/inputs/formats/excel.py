"""One sheet of a workbook: .xlsx, .xlsm, .xlsb, .xls or .ods."""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from functools import cache
from xml.etree import ElementTree

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.formats import limits, sheet_xml, surveys
from xl_chainladder.inputs.formats.areas import Area, Rows
from xl_chainladder.inputs.formats.package import DAMAGE, Package, choose_sheet
from xl_chainladder.inputs.formats.surveys import Survey

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_BOOK = "xl/workbook.xml"
_BINARY_BOOK = "xl/workbook.bin"
_LINKS = "xl/_rels/workbook.xml.rels"
_STRINGS = "xl/sharedStrings.xml"
_COMMON_PARTS = ("[Content_Types].xml", "_rels/.rels", _BOOK, _LINKS, _STRINGS, "xl/styles.xml")
_ON_LOAD = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def _choose(package: Package, name: str, wanted: str | None) -> tuple[str, str]:
    """A sheet's name and its part."""
    targets = package.worksheets(_LINKS)
    parts, hidden = {}, set()
    for sheet in ElementTree.fromstring(package[_BOOK]).iterfind(".//{*}sheet"):
        for key, link in sheet.items():
            if key.endswith("}id") and link in targets:
                parts[sheet.attrib["name"]] = targets[link]
        if sheet.get("state", "visible") != "visible":
            hidden.add(sheet.attrib["name"])
    title = choose_sheet(
        name,
        wanted,
        list(parts),
        lambda title: title not in hidden and sheet_xml.has_cells(package[parts[title]]),
        lambda title: sheet_xml.is_notes(package[parts[title]]),
    )
    return title, parts[title]


def _read_xlsx(package: Package, name: str, sheet: str | None, area: Area) -> Rows:
    """calamine is handed a workbook of the chosen sheet alone, measured and marked."""
    from python_calamine import CalamineWorkbook

    title, part = _choose(package, name, sheet)
    parts = {common: package[common] for common in _COMMON_PARTS if common in package}
    xml = sheet_xml.without_prefix(package[part])
    shape = sheet_xml.extent(xml)
    if not limits.fits(*shape) and area != Area():
        xml = sheet_xml.within(xml, area)
        shape = sheet_xml.extent(xml)
    limits.check_shape(name, *shape, "clear the cells far from the data, or pass --range")
    limits.check_unpacked(name, package.size, sheet_xml.shared_bytes(xml, parts.get(_STRINGS, b"")))
    parts[part] = sheet_xml.with_faults_as_text(xml, bool(_ON_LOAD.search(parts[_BOOK])))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, data in parts.items():
            archive.writestr(path, data)
    del parts, xml
    packed.seek(0)
    with CalamineWorkbook.from_filelike(packed) as book:
        return book.get_sheet_by_name(title).to_python(skip_empty_area=False)


def _xls_surveys(content: bytes, name: str) -> list[Survey]:
    from pyopenvba.cfb import CFB
    from pyopenvba.exceptions import CFBError

    try:
        compound = CFB.from_bytes(content)
        streams = {"Workbook", "Book"} & set(map(str.title, compound.list_streams()))
        found = surveys.of_xls(compound.get_stream(max(streams))) if streams else None
    except (CFBError, *DAMAGE):
        found = None
    if found is None:
        raise ReservingError(
            f"{name}: has a password, or is damaged or no workbook; save it as .xlsx with no "
            "password."
        )
    return found


def _zipped_surveys(package: Package, name: str) -> dict[str, Survey]:
    if _BINARY_BOOK in package:
        parts = package.worksheets("xl/_rels/workbook.bin.rels")
        links = surveys.xlsb_links(package[_BINARY_BOOK])
        return {
            title: surveys.of_xlsb_sheet(package[parts[link]])
            for title, link in links.items()
            if link in parts
        }
    if "content.xml" in package and b"spreadsheet" in package["mimetype"]:
        return surveys.of_ods(package["content.xml"])
    raise ReservingError(f"{name}: is an archive, but no workbook; save it as .xlsx or CSV.")


def _with_errors(rows: Rows, survey: Survey) -> Rows:
    if survey.errors:
        width = max(survey.width, len(rows[0]) if rows else 0)
        rows += ([] for _ in range(survey.height - len(rows)))
        for row in rows:
            row += [""] * (width - len(row))
        for down, across, error in survey.errors:
            for i in down:
                rows[i][across.start : across.stop] = [error] * len(across)
    return rows


def _read_surveyed(
    content: bytes, name: str, sheet: str | None, found: Mapping[str, Survey] | Sequence[Survey]
) -> Rows:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    # calamine may read every sheet on opening.
    for survey in found.values() if isinstance(found, Mapping) else found:
        limits.check_shape(name, survey.height, survey.width, "clear the cells far from the data")
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        named = (
            found if isinstance(found, Mapping) else dict(zip(book.sheet_names, found, strict=True))
        )
        sheets = {
            s.name: s.visible for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet
        }

        @cache
        def rows_of(title: str) -> Rows:
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            return _with_errors(rows, named[title])

        def is_notes(title: str) -> bool:
            return len({j for row in rows_of(title) for j, c in enumerate(row) if c != ""}) == 1

        def shows_data(title: str) -> bool:
            return sheets[title] == SheetVisibleEnum.Visible and named[title].height > 0

        return rows_of(choose_sheet(name, sheet, list(sheets), shows_data, is_notes))


def read_sheet(content: bytes, name: str, sheet: str | None, area: Area) -> Rows:
    """A sheet's cells from A1 on. Those outside `area` may be left out."""
    from python_calamine import CalamineError

    try:
        if content.startswith(_COMPOUND):
            return _read_surveyed(content, name, sheet, _xls_surveys(content, name))
        package = Package(content, name)
        if _BOOK in package:
            return _read_xlsx(package, name, sheet, area)
        return _read_surveyed(content, name, sheet, _zipped_surveys(package, name))
    except ReservingError:
        raise
    except (CalamineError, *DAMAGE) as error:
        raise ReservingError(
            f"{name}: is a damaged workbook ({str(error)[:80]}); save it again from Excel."
        ) from None
