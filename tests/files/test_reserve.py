"""The reserve command, and the layouts that it reads."""

import csv
import datetime as dt
import io
import random
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.support.classics import RAA, cells, with_labels
from xl_chainladder.inputs.files.loading import load_triangles
from xl_chainladder.inputs.tables.options import Options

# Both ratios from 12 months start at 1,000, so VWA is (2 + 8) / 2 and VWGA is sqrt(2 * 8).
WIDE = [["AY", 12, 24, 36], [2021, 1000, 2000, 2500], [2022, 1000, 8000], [2023, 500]]
CELLS = [
    (row[0], age, value)
    for row in WIDE[1:]
    for age, value in zip(WIDE[0][1:], row[1:], strict=False)
]
LONG = [["Origin", "Age", "Value"], *map(list, CELLS)]
MOVES = [(2021, 12, 1000), (2021, 24, 1000), (2021, 36, 500), (2022, 12, 1000), (2022, 24, 7000)]
MOVES.append((2023, 12, 500))


def year_end(origin, age):
    return dt.date(origin + age // 12 - 1, 12, 31)


VALUED = [
    ["Accident Year", "Valuation Date", "Paid"],
    *([o, year_end(o, a), v] for o, a, v in CELLS),
]
LISTING = [
    ["Claim ID", "Date of loss", "Payment date", "Paid"],
    *([k, dt.date(o, 3, 20), year_end(o, a), v] for k, (o, a, v) in enumerate(MOVES)),
]
LAYOUTS = pytest.mark.parametrize("rows", [WIDE, LONG, VALUED, LISTING], ids="wlvt")


def assert_clean(result):
    assert result["origins"] == [2021, 2022, 2023]
    assert result["latest"] == [2500, 8000, 500]
    assert result["factors"] == {"VWA": [5, 1.25], "VWGA": pytest.approx([4, 1.25])}
    assert result["ultimates"]["VWGA"] == pytest.approx([2500, 10_000, 2500])
    assert result["reserves"]["VWA"] == [0, 2000, 2625]
    assert result["total"]["reserves"] == pytest.approx({"VWA": 4625, "VWGA": 4000})


def respelled(rows, amount=str, date=str):
    def spelled(cell):
        if isinstance(cell, dt.date):
            return date(cell)
        return amount(cell) if isinstance(cell, int) and cell % 500 == 0 and cell else cell

    return [list(map(spelled, row)) for row in rows]


def two_lines(rows):
    """The rows as Motor, and again as Home with ten times the values."""
    tens = respelled(rows[1:], lambda value: value * 10)
    return [["Line", *rows[0]], *(["Motor", *r] for r in rows[1:]), *(["Home", *r] for r in tens)]


@LAYOUTS
def test_plain_headings_need_no_flags(reserve, rows):
    run = reserve(rows)
    assert_clean(run.only)
    assert (run.only["ages"], run.err) == ([12, 24, 36], "")


def test_raa_gives_macks_reserve(reserve):
    for rows in (cells(RAA), with_labels(cells(RAA))):
        assert round(reserve(rows).only["total"]["reserves"]["VWA"]) == 52_135


@LAYOUTS
@pytest.mark.parametrize(
    ("delimiter", "encoding", "amount", "date"),
    [
        (",", "utf-8-sig", "${:,.2f}".format, "{:%m/%d/%Y}".format),
        (";", "cp1252", lambda x: f"{x:,}".replace(",", ".") + ",00 €", "{:%d.%m.%Y}".format),
        ("\t", "utf-16", "{:,}".format, "{:%d-%b-%y}".format),
        (";", "cp1252", lambda x: f"{x:,}".replace(",", "\xa0"), "{:%Y-%m-%d} 00:00:00".format),
    ],
)
def test_as_people_save_it(reserve, write, rows, delimiter, encoding, amount, date):
    header, *body = respelled(rows, amount, date)
    header = [f" {cell} ".upper() for cell in header]
    messy = [
        ["Sinistres payés, net"],
        [],
        header,
        *body[:2],
        [""] * 3,
        *body[2:],
        [],
        ["Source: GL"],
    ]
    assert_clean(reserve(write(messy, delimiter, encoding)).only)


@LAYOUTS
def test_a_sheet_and_range_of_a_workbook(reserve, tmp_path, rows):
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    sheet = book.create_sheet("Paid")
    for row in [[7, 7], [], *([7, None, *row] for row in rows)]:
        sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    assert "--sheet" in reserve(path).refusal
    assert_clean(reserve(path, "--sheet", "paid", "--range", "C3:F20").only)
    for fault in ("#REF!", "=1+1"):
        sheet.cell(5, 2 + len(rows[0]) - (rows is WIDE), fault)
        book.save(path)
        assert "row 5" in reserve(path, "--sheet", "paid", "--range", "C3:F20").refusal


@pytest.mark.parametrize("rows", [LONG, VALUED, LISTING], ids="lvt")
def test_order_of_rows_and_columns_and_a_total(reserve, rows):
    header, *body = (row[::-1] for row in rows)
    random.Random(1).shuffle(body)
    assert_clean(reserve([header, *body, [11_000, None, "Total"]]).only)


@pytest.mark.parametrize(
    "spell",
    [
        lambda o, a: (f"{o}.0", f"{a}.0"),
        lambda o, a: (f"{o}.0", year_end(o, a).year),
        lambda o, a: (o, a // 12 - 1),
        lambda o, a: (o, f"{a} months"),
        lambda o, a: (o, f"{year_end(o, a).year}Q4"),
        lambda o, a: (o, year_end(o, a).year * 100 + 12),
    ],
)
def test_spellings_of_ages_and_valuations(reserve, spell):
    assert_clean(reserve([["AY", "Dev", "Loss"], *([*spell(o, a), v] for o, a, v in CELLS)]).only)


def test_origins_labelled_by_their_last_day(reserve):
    result = reserve([VALUED[0], *([f"31/12/{o}", d, v] for o, d, v in VALUED[1:])]).only
    assert (result["origins"][0], result["ages"]) == ("2021-12-31", [12, 24, 36])


def test_future_cells_written_by_r(reserve):
    assert_clean(reserve([[*row, "NA", "NA"][:4] for row in WIDE]).only)
    assert_clean(reserve([*LONG, [2023, 24, "NA"], [2023, 36, ""], [2022, 36, "NULL"]]).only)


def test_other_headings_take_flags(reserve):
    rows = [["Jahr", "Alter", "Betrag"], *LONG[1:]]
    assert "--origin" in reserve(rows).refusal
    assert_clean(reserve(rows, "--origin", "jahr", "--development", "ALTER").only)
    rows = [["ID", "Loss date", "Date", "Paid"], *LISTING[1:]]
    assert "pass `--transaction-date Date` (a listing of movements)." in reserve(rows).refusal
    assert_clean(reserve(rows, "--transaction-date", "Date").only)


def test_paid_beside_incurred_is_never_guessed(reserve):
    rows = [["Origin", "Age", "Paid", "Incurred"], *([*row, 9000] for row in CELLS)]
    assert "`--value Paid` or `--value Incurred`" in reserve(rows).refusal
    assert_clean(reserve(rows, "--value", "paid").only)
    rows[0][3] = "Recoveries"
    assert "values are from 'Paid', not 'Recoveries'" in reserve(rows).err


def test_incremental(reserve):
    wide = [WIDE[0], [2021, 1000, 1000, 500], [2022, 1000, 7000], [2023, 500]]
    assert_clean(reserve(wide, "--incremental").only)
    assert_clean(reserve([LONG[0], *MOVES], "--incremental").only)
    assert_clean(reserve([["Origin", "Age", "Incremental paid"], *MOVES]).only)
    increments = cells(np.diff(RAA, prepend=0))
    assert "look incremental; if they are, pass --incremental" in reserve(increments).err
    assert reserve(increments, "--incremental").err == ""


@pytest.mark.parametrize("unit", [1, 3])
def test_a_missing_row_of_increments_is_a_quiet_period(write, unit):
    moves = [(2022, 1, 5), (2022, 2, 5), (2022, 3, 1), (2022, 6, 2), (2023, 1, 7)]
    path = write([LONG[0], *((o, lag * unit, v) for o, lag, v in moves)])
    loaded = load_triangles(path, Options(incremental=True))
    expected = [[5, 10, 11, 11, 11, 13], [7, 7, *[np.nan] * 4]]
    assert_array_equal(loaded.segments[0].triangles["value"].values, expected)
    assert "read as no movement (3 in all)" in loaded.warnings[0]


def test_a_missing_row_of_totals_is_a_hole(reserve):
    assert "origin 2022 has no value at age 24" in reserve([*LONG[:5], LONG[6]]).err


@LAYOUTS
def test_segments(reserve, rows):
    rows = two_lines(rows)
    rows[2][0] = "MOTOR."
    home, motor = reserve(rows, "--by", "line").segments
    assert (home["segment"], motor["segment"]) == ({"line": "Home"}, {"line": "Motor"})
    assert home["total"]["reserves"]["VWA"] == 46_250
    assert_clean(motor)


def test_duplicates(reserve):
    rows = two_lines(LONG)
    line = reserve(rows).refusal
    assert "rows 2 and 8 are duplicates" in line
    assert "`--by Line` or `--sum-duplicates`" in line
    assert reserve(rows, "--sum-duplicates").only["latest"] == [27_500, 88_000, 5500]
    assert "fewer rows than the age before" in reserve(rows[:3] + rows[4:], "--sum-duplicates").err
    assert "count twice" in reserve([*rows, ["Total", 2023, 12, 5500]], "--sum-duplicates").refusal


def test_numbered_calendar_periods_are_not_taken_for_ages(reserve):
    rows = [[origin, year, 100] for origin in range(1, 5) for year in range(origin, 5)]
    line = reserve([["Origin", "Calendar Year", "Paid"], *rows], "--incremental").refusal
    assert "numbers calendar periods" in line


def test_a_segment_with_no_factor_is_left_out_and_fails_the_run(reserve):
    rows = two_lines(LONG)
    rows[-3][-1] = -10_000
    run = reserve(rows, "--by", "Line")
    assert run.status == 1
    assert "left out data.csv, Line 'Home': the values in age column 1 sum to zero" in run.err
    assert_clean(run._replace(status=0).only)


@pytest.mark.parametrize("rows", [VALUED, LISTING], ids="vt")
def test_an_earlier_valuation(reserve, rows):
    result = reserve(rows, "--valuation", "2022-12-31").only
    assert (result["latest"], result["reserves"]["VWA"]) == ([2000, 1000], [0, 1000])


def test_segments_of_a_listing_share_its_valuation(reserve):
    rows = [["Line", *LISTING[0]], ["A", *LISTING[1]], ["B", *LISTING[-1]]]
    first, second = reserve(rows, "--by", "Line", "--grain", "yq").segments
    assert (first["latest"], first["ages"][-1], second["ages"]) == ([1000, 0, 0], 36, [3, 6, 9, 12])
    assert "'B': has no transaction by" in reserve(rows, "--by", "Line", "--valuation", "2022").err


def test_a_late_transaction_that_sets_the_valuation_is_reported(reserve):
    assert "2032-12-31, long after" in reserve([*LISTING, [9, "2023-01-05", "2032-12-01", 5]]).err


def test_day_and_month(reserve):
    text = "Loss date,Paid date,Amount\n01/02/2023,03/04/2023,5\n"
    assert "row 2 ('03/04/2023')" in reserve(text.replace("01/02", "01/01")).refusal
    assert "--date-order" in reserve(text).refusal
    for order, origin in (("DMY", "2023-02"), ("mdy", "2023-01")):
        assert reserve(text, "--date-order", order, "--grain", "M").only["origins"][0] == origin


@pytest.mark.parametrize("delimiter", ";\t")
def test_points_that_may_part_thousands(reserve, delimiter):
    text = "AY;12;24\n2022;1.000;2.000\n2023;1.500\n".replace(";", delimiter)
    assert "'1.000' could mean 1 or 1000; pass --decimal" in reserve(text).refusal
    assert reserve(text, "--decimal", "comma").only["latest"] == [2000, 1500]
    assert reserve(text, "--decimal", ".").only["latest"] == [2, 1.5]


@pytest.mark.parametrize(
    ("rows", "flags", "text"),
    [
        (LONG[:1], "", "headings but no rows"),
        (LONG[1:], "", "no row of ages"),
        ([*LONG, [2023, 24, 1, 234]], "", "row 8 has more cells than there are headings"),
        ([[*row, ""] for row in (*LONG, [2023, 24, 1, 234])], "", "row 8 has more cells"),
        ([*LONG, [2023, 24, "about 5"]], "", "row 8 ('about 5') is not a number"),
        ([*LONG, [2023, "late", 5]], "", "row 8 ('late') is not an age"),
        ([*LONG, ["Other", 12, 5]], "", "row 8 ('Other') is not an origin"),
        ([*LONG, [None, 12, 5]], "", "row 8 is blank"),
        ([LONG[0], [2021, 12, "#N/A"], *LONG[2:]], "", "row 2 has no value"),
        ([*VALUED, [2023, "2022-12-31", 5]], "", "row 8 ('2022-12-31') is before its origin"),
        ([*VALUED, [2023, "2024-03-31", 5]], "", "unevenly spaced"),
        ([*VALUED, ["2023Q2", "2023-12-31", 5]], "", "12 months apart but the origins 3"),
        ([*VALUED, ["2023-01-09", "2023-12-31", 5]], "", "same month as another origin"),
        ([*LISTING, [9, "2023-02-01", "2023-01-31", 5]], "", "row 8 is dated 2023-01-31, before"),
        ([[*LISTING[0][:3], "Paid to date"], *LISTING[1:]], "", "running total"),
        ([["Line", *LONG[0]], ["", *LONG[1]]], "--by Line", "name the segment"),
        (LONG, "--by Region", "has no column 'Region'"),
        (LONG, "--value Age", "two jobs"),
        (LONG, "--valuation 2022", "needs dates"),
        (LONG, "--development Age --transaction-date Age", "pass one"),
        (WIDE, "--grain Q", "--grain: does not apply"),
        (LISTING, "--valuation 2001", "before every row"),
        ([[1e300, 1e308], [1e308]], "", "too large"),
    ],
)
def test_refusals(reserve, rows, flags, text):
    assert text in reserve(rows, *flags.split()).refusal


def test_table(reserve):
    assert reserve(WIDE, output=()).out.splitlines() == [
        "Age       VWA factor  VWGA factor",
        "12 to 24      5.0000       4.0000",
        "24 to 36      1.2500       1.2500",
        "",
        "Origin  Latest  VWA ultimate  VWGA ultimate  VWA reserve  VWGA reserve  VWGA - VWA",
        "2021     2,500         2,500          2,500            0             0           0",
        "2022     8,000        10,000         10,000        2,000         2,000           0",
        "2023       500         3,125          2,500        2,625         2,000        -625",
        "Total   11,000        15,625         15,000        4,625         4,000        -625",
    ]


def test_csv_keeps_names_as_text(reserve):
    rows = [["Line", *LONG[0]], *(["=1+1", *row] for row in CELLS)]
    header, *lines = csv.reader(io.StringIO(reserve(rows, "--by", "Line", output=["--csv"]).out))
    assert header == ["Line", "item", "origin", "age", "VWA", "VWGA"]
    assert [line[:4] for line in (lines[0], lines[2], lines[-1])] == [
        ["'=1+1", "factor", "", "12"],
        ["'=1+1", "latest", "2021", ""],
        ["'=1+1", "total_reserve", "", ""],
    ]
    assert_allclose(np.array([lines[0][4:], lines[-1][4:]], float), [[5, 4], [4625, 4000]])


def test_a_guessed_code_page_is_reported_and_csv_is_utf_8(write, monkeypatch):
    path = write([["Line", *LONG[0]], *(["Grêle", *row] for row in CELLS)], encoding="cp1252")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    command = [sys.executable, "-m", "xl_chainladder", "reserve", path, "--by", "Line", "--csv"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert "Grêle".encode() in done.stdout
    assert b"read as cp1252" in done.stderr


def test_several_measures(write):
    header = ["Origin", "Age", "CumPaidLoss", "IncurLoss", "Earned premium"]
    path = write([header, *([*row, 2 * row[2], 9000] for row in MOVES)])
    wanted = dict.fromkeys(["paid", "incurred", "premium"])
    (segment,) = load_triangles(path, Options(incremental=True), wanted).segments
    oldest = {name: triangle.values[0].tolist() for name, triangle in segment.triangles.items()}
    assert oldest == {
        "paid": [1000, 2000, 2500],
        "incurred": [2000, 4000, 5000],
        "premium": [9000] * 3,
    }
    for rows in (WIDE, LONG, LISTING):
        assert list(load_triangles(write(rows), None, wanted).segments[0].triangles) == ["paid"]
