"""Aligned text, R's output, and workbooks other than .xlsx."""

import datetime as dt
import struct
import zipfile
from pathlib import Path

import pytest

from tests.files.test_reserve import WIDE, assert_clean
from tests.files.test_table import edited
from tests.support.tables import read_table
from xl_chainladder import ReservingError

# Saved by LibreOffice: WIDE from B2 of the sheet Paid, and a hidden sheet Faults.
WORKBOOKS = Path(__file__).parent / "workbooks"

TEXTS = {
    "write.table": '"12" "24" "36"\n"2021" 1000 2000 2500\n"2022" 1000 8000 NA\n"2023" 500 NA NA\n',
    "write.table with commas": (
        '"12","24","36"\n"2021",1000,2000,2500\n"2022",1000,8000,NA\n"2023",500,NA,NA\n'
    ),
    "printed by R": """\
      dev
origin   12   24   36
  2021 1000 2000 2500
  2022 1000 8000   NA
  2023  500   NA   NA
""",
    "printed by pandas": """\
          12      24      36
2021  1000.0  2000.0  2500.0
2022  1000.0  8000.0     NaN
2023   500.0     NaN     NaN
""",
    "a report": """\
Paid claims, net

Accident year      12       24       36
2021            1,000    2,000    2,500
2022            1,000    8,000
2023              500
""",
    "spaced thousands": (
        "AY      12     24     36\n2021  1 000  2 000  2 500\n2022  1 000  8 000\n2023    500\n"
    ),
    "calendar columns": """\
AY    2021  2022  2023
2021  1000  2000  2500
2022        1000  8000
2023               500
""",
    "origins across": """\
Accident year           2021 2022 2023
At end of accident year 1000 1000  500
One year later          2000 8000
Two years later         2500
""",
    "single spaces": "AY 12 24 36\n2021 1000 2000 2500\n2022 1000 8000\n2023 500\n",
    "two spaces": "AY  12  24  36\n2021  1000  2000  2500\n2022  1000  8000\n2023  500\n",
    "a long table": """\
Accident Year  Age     Paid
2021           12      1000
2021           24      2000
2021           36      2500
2022           12      1000
2022           24      8000
2023           12       500
""",
    "runs of tabs": (
        "Accident year\t12\t\t24\t\t36\n2021\t\t1000.0000\t2000.0000\t2500\n"
        "2022\t\t1000.0000\t8000\n2023\t\t500\n"
    ),
    "runs of tabs, calendar": (
        "Accident year\t2021\t2022\t2023\n2021\t\t1000\t2000\t2500\n"
        "2022\t\t\t1000\t8000\n2023\t\t\t\t500\n"
    ),
    "runs of tabs, long": (
        "Origin\tAge\t\tPaid\n2021\t\t12\t1000\n2021\t24\t\t\t2000\n2021\t36\t2500\n"
        "2022\t12\t1000\n2022\t24\t8000\n2023\t12\t500\n"
    ),
}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_aligned_text(reserve, text):
    assert_clean(reserve(text).only)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("AY\t12\t24\t36\n2021\t\t2\t3\n2022\t1\t2\n", ["2021", "", "2", "3"]),
        (
            "AY    12  24  36\n2021       2   3\n2022   1   2\n2020   1   2   3\n",
            ["2021", "", "2", "3"],
        ),
        (
            "Dev 1,410,455,500\nDev 2,790,905,940\nDev 3,100,200,300\n",
            ["Dev 2", "790", "905", "940"],
        ),
        ("AY,12,24\n2021,1 000,2 000\n2022,1 500,\n", ["2021", "1 000", "2 000"]),
        ("AY,  12,  24\n2021,  10,  20\n2022,  15\n", ["2021", "10", "20"]),
    ],
)
def test_blanks_stay_blank_and_commas_still_part_cells(write, text, row):
    assert read_table(write(text))[1] == row


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_older_and_open_workbooks(reserve, kind):
    path = WORKBOOKS / f"small.{kind}"
    assert_clean(reserve(path).only)
    assert read_table(path, "faults") == [
        [dt.date(2020, 3, 1), "#DIV/0!", 1.5],
        ["#N/A", "", "#N/A"],
    ]
    assert "no sheet 'Home'; pass `--sheet Paid`." in reserve(path, "--sheet", "Home").refusal


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_a_workbook_cut_short(reserve, tmp_path, kind):
    (path := tmp_path / "book").write_bytes((WORKBOOKS / f"small.{kind}").read_bytes()[:3000])
    assert "damaged" in reserve(path).refusal


def test_an_open_workbook_that_repeats_a_cell_without_end(tmp_path):
    (path := tmp_path / "book").write_bytes((WORKBOOKS / "small.ods").read_bytes())
    filled = b'repeated="16384" office:value-type="float" office:value="1"/></table:table-row>'
    edited(
        path,
        "content.xml",
        lambda xml: xml.replace(b'repeated="16384"/></table:table-row>', filled),
    )
    with pytest.raises(ReservingError, match="past the limit"):
        read_table(path)


def record(kind, data=b""):
    start = bytes([kind]) if kind < 0x80 else bytes([kind & 0x7F | 0x80, kind >> 7])
    return start + bytes([len(data)]) + data


def wide_string(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def binary_workbook(path, rows):
    """The least .xlsb that holds `rows`, in which ... is #REF!."""
    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 3)) + record(145)
    for i, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", i) + bytes(13))
        for j, cell in enumerate(row):
            start = struct.pack("<2I", j, 0)
            if cell is ...:
                sheet += record(3, start + b"\x17")
            elif isinstance(cell, str):
                sheet += record(6, start + wide_string(cell))
            else:
                sheet += record(5, start + struct.pack("<d", cell))
    bundle = record(156, struct.pack("<2I", 0, 1) + wide_string("rId1") + wide_string("Paid"))
    link = (
        '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin" Type="http://'
        'schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>'
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.bin", record(143) + bundle + record(144) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", link)
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return path


def test_a_binary_workbook(reserve, tmp_path):
    assert_clean(reserve(binary_workbook(tmp_path / "book", WIDE)).only)
    broken = binary_workbook(tmp_path / "book", [*WIDE[:2], [2022, 1000, ...], WIDE[3]])
    assert "row 3, column 3 (#REF!)" in reserve(broken).refusal
