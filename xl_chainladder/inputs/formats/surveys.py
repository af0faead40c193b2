"""The size and the error cells of each sheet in an .xls, .xlsb or .ods workbook.

calamine gives an error cell as a blank, which a triangle would take for a hole, and allocates the
whole rectangle around a sheet's cells. So both are found first, from the file's own records.
"""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
_OTHER_ERROR = "#UNKNOWN!"


@dataclass
class Survey:
    height: int = 0
    width: int = 0
    errors: list[tuple[range, range, str]] = field(default_factory=list)
    """The rows and columns that hold each error, counted from 0, and its name."""

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)

    def add_error(self, row: int, column: int, code: int) -> None:
        self.reach(row, column)
        name = _ERRORS.get(code, _OTHER_ERROR)
        self.errors.append((range(row, row + 1), range(column, column + 1), name))


# Record numbers of [MS-XLS] 2.3.
_FORMULA, _EOF, _FILE_PASS, _SHEET, _BOOL_ERR, _BOF = 0x06, 0x0A, 0x2F, 0x85, 0x205, 0x809
_XLS_CELLS = (_FORMULA, _BOOL_ERR, 0xBD, 0xFD, 0x203, 0x204, 0x27E)


def _substream(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The records from one BOF to its EOF, without those of any chart within."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, start)
        start += 4 + size
        depth += (kind == _BOF) - (kind == _EOF)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[start - size : start]


def _of_xls_sheet(stream: bytes, start: int) -> Survey:
    survey = Survey()
    for kind, data in _substream(stream, start):
        if kind in _XLS_CELLS:
            row, column = struct.unpack_from("<HH", data)
            survey.reach(row, column)
            if kind == _BOOL_ERR and data[7]:
                survey.add_error(row, column, data[6])
            elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
                survey.add_error(row, column, data[8])
    return survey


def of_xls(stream: bytes) -> list[Survey] | None:
    """From the Workbook stream, in the order of its sheets; None if it has a password."""
    starts = []
    for kind, data in _substream(stream, 0):
        if kind == _FILE_PASS:
            return None
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", data)[0])
    return [_of_xls_sheet(stream, start) for start in starts]


# Record numbers of [MS-XLSB] 2.3.
_ROW, _CELL_ERROR, _FORMULA_ERROR, _BUNDLE_SHEET = 0, 3, 11, 156
_XLSB_CELLS = frozenset((*range(2, 12), 62))


def _variable(part: bytes, place: int) -> tuple[int, int]:
    """A number of seven bits to the byte, and the place after it."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte, place = part[place], place + 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, place


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    place = 0
    while place < len(part):
        kind, place = _variable(part, place)
        size, place = _variable(part, place)
        yield kind, part[place : place + size]
        place += size


def xlsb_links(book: bytes) -> dict[str, str]:
    """Each sheet's name, and the relationship that leads to its part."""
    links = {}
    for kind, data in _records(book):
        if kind == _BUNDLE_SHEET and (length := struct.unpack_from("<i", data, 8)[0]) > 0:
            end = 12 + 2 * length
            links[data[end + 4 :].decode("utf-16-le")] = data[12:end].decode("utf-16-le")
    return links


def of_xlsb_sheet(part: bytes) -> Survey:
    survey, row = Survey(), 0
    for kind, data in _records(part):
        if kind == _ROW:
            row = struct.unpack_from("<I", data)[0]
        elif kind in _XLSB_CELLS:
            column = struct.unpack_from("<I", data)[0]
            survey.reach(row, column)
            if kind in (_CELL_ERROR, _FORMULA_ERROR):
                survey.add_error(row, column, data[8])
    return survey


_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def _survey_row(survey: Survey, rows: range, cells: ElementTree.Element) -> None:
    columns = range(0)
    for cell in cells:
        count = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        columns = range(columns.stop, columns.stop + count)
        kinds = {value for key, value in cell.items() if key.endswith("}value-type")}
        if kinds or cell.get(f"{_TABLE}formula"):
            survey.reach(rows[-1], columns[-1])
            text = "".join(cell.itertext()).strip()
            if "error" in kinds or text in _ERRORS.values():
                survey.errors.append((rows, columns, text or _OTHER_ERROR))


def of_ods(content: bytes) -> dict[str, Survey]:
    """From content.xml, by the sheet's name."""
    surveys, survey, rows = {}, Survey(), range(0)
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if element.tag == f"{_TABLE}table-row":
            count = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            rows = range(rows.stop, rows.stop + count)
            _survey_row(survey, rows, element)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            surveys[element.get(f"{_TABLE}name", "")] = survey
            survey, rows = Survey(), range(0)
    return surveys
