"""Files as rows of cells."""

import datetime as dt
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

from tests.support.tables import read_table
from xl_chainladder import ReservingError
from xl_chainladder.inputs.formats import limits
from xl_chainladder.inputs.formats.sheet_xml import UNCALCULATED

ROWS = [["Année", "12", "24"], ["2020", "1,5", "2,5"], ["2021", "3,5", ""]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data"


def book(path, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, cells in sheets.items():
        sheet = workbook.create_sheet(title)
        for place, value in cells.items():
            sheet[place] = value
    workbook.save(path)
    return path


def edited(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(("delimiter", "newline"), [(";", "\r\n"), ("\t", "\n"), ("|", "\r")])
def test_encodings_delimiters_and_line_ends(path, encoding, delimiter, newline):
    path.write_bytes(newline.join(map(delimiter.join, ROWS)).encode(encoding))
    assert read_table(path) == ROWS


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ('a,"b;c"\n1, "2;3" \n', [["a", "b;c"], ["1", "2;3"]]),
        ("a,b\n1,x;y\n2,x;y\n", [["a", "b"], ["1", "x;y"], ["2", "x;y"]]),
        ("Paid, net\n\n1,5;2\n3,5;4\n", [["Paid, net", ""], ["", ""], ["1,5", "2"], ["3,5", "4"]]),
        ("sep=:\na:b,c\n\x1a", [["", ""], ["a", "b,c"]]),
    ],
)
def test_the_delimiter_is_found(path, content, rows):
    path.write_text(content)
    assert read_table(path) == rows


def test_options_for_text(path):
    path.write_bytes("x x x\nx Łódź 1\nx Brno 2\n".encode("cp1250"))
    assert read_table(path, None, "$b$2:C9", "cp1250", "space") == [["Łódź", "1"], ["Brno", "2"]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", {}, "is empty"),
        (b"a,b\n", {"cell_range": "D4:E5"}, "nothing in D4:E5"),
        (b"a,b\n", {"cell_range": "C3:A1"}, "not a range"),
        (b"a,b\n", {"sheet": "Paid"}, "no sheets"),
        (b"a,b\n", {"encoding": "klingon"}, "--encoding: 'klingon' is unknown"),
        (b"a,b\n", {"delimiter": ";;"}, "--delimiter"),
        (b"\xe9,b\n", {"encoding": "utf-8"}, "not utf-8 text"),
        (b'a,b\n1,"2\n3,4\n', {}, "row 2 .* quotation marks"),
        (b"%PDF\0\0\x01\x02 stream", {}, "not readable text"),
        (b"PK\x03\x04 cut short", {}, "damaged workbook"),
        (b"\xd0\xcf\x11\xe0 encrypted", {}, "password"),
        (b"1\n" * 1_050_001, {}, "past the limit"),
        (b"," * 30_000 + b"1\n" * 1000, {}, "past the limit"),
    ],
    ids=range(13),
)
def test_refusals(path, content, options, message):
    path.write_bytes(content)
    with pytest.raises(ReservingError, match=message):
        read_table(path, **options)


def test_missing_file_folder_and_huge_file(path):
    with pytest.raises(ReservingError, match="does not exist"):
        read_table(path)
    with pytest.raises(ReservingError, match="is a folder"):
        read_table(path.parent)
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(ReservingError, match="limit of 200 MB"):
        read_table(path)


def test_a_sheet_keeps_its_positions_and_types(path):
    book(path, Paid={"B2": dt.date(2020, 3, 1), "C2": 1.5, "B3": "x", "C3": True})
    expected = [["", "", ""], ["", dt.date(2020, 3, 1), 1.5], ["", "x", True]]
    assert read_table(path) == expected
    assert read_table(path, cell_range="C:C") == [[""], [1.5], [True]]


def test_choice_of_sheet(path):
    assert read_table(book(path, Empty={}, Paid={"A1": 1})) == [[1]]
    assert read_table(book(path, Notes={"A1": "x"}, Paid={"A1": 1, "B1": 2})) == [[1, 2]]
    book(path, Paid={"A1": 1}, Incurred={"A1": 2})
    assert read_table(path, "INCURRED") == [[2]]
    for sheet in (None, "Premium"):
        with pytest.raises(ReservingError, match="`--sheet Paid` or `--sheet Incurred`"):
            read_table(path, sheet)


def test_errors_and_unsaved_formulas_are_not_blank(path):
    book(path, Paid={"A1": "#REF!", "B1": "=1+1", "C1": "#N/A"})
    assert read_table(path) == [["#REF!", UNCALCULATED, "#N/A"]]
    edited(path, SHEET, lambda xml: xml.replace(b"#REF!", b"#SPILL!"))
    edited(path, SHEET, lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml))
    edited(path, SHEET, lambda xml: xml.replace(b"xmlns=", b"xmlns:x="))
    assert read_table(path) == [["#SPILL!", UNCALCULATED, "#N/A"]]


@pytest.mark.parametrize(
    ("saved", "read"), [([0, 0], [UNCALCULATED] * 2), ([0, 2], [0, 2]), (["#DIV/0!", "a"],) * 2]
)
def test_saved_values_are_used_unless_all_are_placeholders(path, saved, read):
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for column, value in enumerate(saved):
            sheet.write_formula(0, column, "=1+1", None, value)
    assert read_table(path) == [read]


def test_a_formula_that_gave_empty_text_is_blank(path):
    book(path, Paid={"A1": '=""', "B1": 1})
    edited(path, SHEET, lambda xml: xml.replace(b'r="A1"', b'r="A1" t="str"'))
    assert read_table(path) == [["", 1]]


def test_a_far_away_cell_is_refused_unless_the_range_leaves_it_out(path):
    book(path, Paid={"A1": 1, "XFD1048576": "x"})
    with pytest.raises(ReservingError, match=r"row 1,048,576 and column 16,384.*--range"):
        read_table(path)
    assert read_table(path, cell_range="A1:C3") == [[1]]


def test_far_away_formatting_is_harmless(path):
    book(path, Paid={"A1": 1})
    far = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert read_table(edited(path, SHEET, lambda xml: xml.replace(b"</sheetData>", far))) == [[1]]


def test_cells_with_no_address_are_measured(path):
    book(path, Paid={"A1": 1})
    far = b'<row r="1000000">' + b"<c/>" * 99 + b"<c><v>1</v></c></row></sheetData>"
    with pytest.raises(ReservingError, match="past the limit"):
        read_table(edited(path, SHEET, lambda xml: xml.replace(b"</sheetData>", far)))


def test_a_small_workbook_that_unpacks_to_a_huge_one(path):
    edited(book(path, Paid={"A1": 1}), SHEET, lambda xml: xml + b" " * 25_000_000)
    with pytest.raises(ReservingError, match="unpacks to 25 MB"):
        read_table(path)
    content = bytearray(path.read_bytes())
    size_field = content.rindex(SHEET.encode()) - 22
    content[size_field : size_field + 4] = (1000).to_bytes(4, "little")
    path.write_bytes(content)
    with pytest.raises(ReservingError, match="damaged"):
        read_table(path)


def test_one_long_text_in_many_cells(path):
    with xlsxwriter.Workbook(path) as workbook:
        workbook.add_worksheet().write_column(0, 0, ["x" * 30_000] * 1000)
    with pytest.raises(ReservingError, match="unpacks to 30 MB"):
        read_table(path)
