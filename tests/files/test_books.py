"""Paid, incurred and premium for each segment, as the workbook and a close take them."""

import argparse
import datetime as dt

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.files.test_long_tables import SEPTEMBER
from tests.files.test_loss_runs import HEADER, RUN
from tests.files.test_reserve import CELLS, LISTING, LONG, MOVES, VALUED, WIDE, two_lines
from xl_chainladder import ReservingError, latest
from xl_chainladder.cli.book_flags import add_flags
from xl_chainladder.cli.flags import options_of
from xl_chainladder.company.books import load_books, only_book, sources
from xl_chainladder.company.request import Request

PAID = np.array([[1000, 2000, 2500], [1000, 8000, np.nan], [500, np.nan, np.nan]])


@pytest.fixture
def books(write):
    def books(rows, *flags):
        parser = argparse.ArgumentParser()
        add_flags(parser, "OLD")
        args = parser.parse_args(["--data", str(write(rows)), *flags])
        return load_books(options_of(args, Request))

    return books


@pytest.mark.parametrize(
    ("rows", "count"), [(WIDE, 3), (LONG, 6), (VALUED, 6), (LISTING, 6), ([HEADER, *RUN], 9)]
)
def test_each_layout_gives_its_date_its_rows_and_a_control_total(books, rows, count):
    book = only_book(books(rows))
    assert_array_equal(book.triangles["paid"].values, PAID)
    assert (book.valuation, book.later) == (dt.date(2023, 12, 31), {})
    assert (book.rows_read, book.control_totals) == (count, {"paid": 11_000})
    book = only_book(books(rows, "--valuation", "2022-12-31"))
    assert (book.valuation, book.control_totals) == (dt.date(2022, 12, 31), {"paid": 3000})


def test_empty_bad_and_total_segments(books):
    rows = two_lines(LISTING)
    rows += [
        ["New", *LISTING[-1]],
        ["Bad", 1, "2021-05-01", "2021-04-01", 5],
        ["Total", *LISTING[1]],
    ]
    loaded = books(rows, "--by", "Line", "--valuation", "2022-12-31")
    bad, home, motor, new = loaded.segments
    assert "Line 'Bad'" in bad.failure
    assert "row 15 is dated 2021-04-01" in bad.failure
    assert (new.empty, new.failure, new.triangles) == (True, "", {})
    assert (home.control_totals, motor.control_totals) == ({"paid": 30_000}, {"paid": 3000})
    assert "'Total': was left out" in loaded.file_warnings[0]


def test_a_short_diagonal_is_a_review_and_a_month_end(books):
    rows = [*VALUED, *SEPTEMBER, [2024, "2024-09-30", 70]]
    book = only_book(books([[*row, 9000 if k else "Premium"] for k, row in enumerate(rows)]))
    assert_array_equal(book.triangles["paid"].values, PAID)
    assert (book.valuation, book.as_at) == (dt.date(2023, 12, 31), dt.date(2024, 9, 30))
    assert (book.later["paid"].origins, list(book.later["paid"].calendar.origin_ages)) == (
        [2021, 2022, 2023, 2024],
        [45, 33, 21, 9],
    )
    assert latest(book.later["paid"].values).tolist() == [2600, 9000, 2000, 70]
    assert latest(book.later["premium"].values).tolist() == [9000] * 4
    assert book.control_totals["paid"] == 13_670


@pytest.mark.parametrize(
    ("rows", "flags"),
    [
        ([[*LONG[0][:2], "Paid", "Outstanding"], *([*row, 100] for row in CELLS)], ""),
        ([[*LONG[0][:2], "Paid", "Case reserves"], *([*r, 100] for r in MOVES)], "--incremental"),
        ([[*LONG[0][:2], "Paid", "Held"], *([*row, 100] for row in CELLS)], "--outstanding Held"),
        (
            [[*LISTING[0], "Reserve movement"]]
            + [[*row, 100 * (row[1].year == row[2].year)] for row in LISTING[1:]],
            "",
        ),
        ([[*HEADER, "Reserve"], *([*row, 100 * (row[0] in "ACE")] for row in RUN)], ""),
        (
            [["Paid"], *WIDE, [], ["Outstanding"], WIDE[0]]
            + [[r[0]] + [100] * len(r[1:]) for r in WIDE[1:]],
            "",
        ),
    ],
)
def test_incurred_is_paid_and_outstanding(books, rows, flags):
    loaded = books(rows, *flags.split())
    book = only_book(loaded)
    assert_array_equal(book.triangles["incurred"].values, PAID + 100)
    assert book.control_totals == {"paid": 11_000, "incurred": 11_300}
    assert "incurred from 'Paid + " in sources(loaded, book)


def test_balances_in_a_listing_are_never_added_up(books):
    rows = [[*LISTING[0], "Outstanding"], *([*row, 100] for row in LISTING[1:])]
    assert list(only_book(books(rows)).triangles) == ["paid"]
    with pytest.raises(ReservingError, match="holds balances"):
        books(rows, "--outstanding", "Outstanding")


def doubled(rows):
    return [rows[0], *([row[0], *(2 * value for value in row[1:])] for row in rows[1:])]


def beside(*tables):
    height, widths = max(map(len, tables)), [max(map(len, table)) + 1 for table in tables]
    lines = ([[*table, *[[]] * height][i] for table in tables] for i in range(height))
    return [
        [c for row, n in zip(line, widths, strict=True) for c in [*row, *[""] * n][:n]]
        for line in lines
    ]


INCURRED = [["Incurred claims"], *doubled(WIDE)]
PREMIUM = [["Earned premium"], ["AY", "Premium"], [2023, 3000], [2022, 9000], [2021, 4000]]
ACROSS = [["Earned premium"], ["AY", 2021, 2022, 2023], ["Premium", 4000, 9000, 3000]]
RATIOS = [["Paid link ratios"], ["AY", 12, 24], [2021, 2, 1.25], [2022, 8]]


@pytest.mark.parametrize(
    "rows",
    [
        [*INCURRED, [], ["Paid claims"], *WIDE, [], *PREMIUM],
        [["Paid claims"], *WIDE, [], *RATIOS, [], *INCURRED, [], *ACROSS],
        [*WIDE, [], *INCURRED, [], [], *PREMIUM[1:]],
        beside(PREMIUM, [["Paid claims"], *WIDE], INCURRED),
    ],
)
def test_three_measures_on_one_sheet(books, rows):
    triangles = only_book(books(rows)).triangles
    assert_array_equal(triangles["paid"].values, PAID)
    assert_array_equal(triangles["incurred"].values, 2 * PAID)
    assert latest(triangles["premium"].values).tolist() == [4000, 9000, 3000]
    triangles = only_book(books(rows, "--valuation", "2022-12-31")).triangles
    assert latest(triangles["incurred"].values).tolist() == [4000, 2000]
    assert latest(triangles["premium"].values).tolist() == [4000, 9000]


def test_several_triangles_are_named_and_chosen(books, reserve):
    rows = [["Motor paid"], *WIDE, [], ["Home paid"], *doubled(WIDE)]
    offers = '`--value "Motor paid"` (A2:D5) or `--value "Home paid"` (A8:D11)'
    assert f"two triangles; pass {offers}" in reserve(rows).refusal
    with pytest.raises(ReservingError, match='pass `--paid "Motor paid"`'):
        books(rows)
    for name in ("home", "A8:D11"):
        assert reserve(rows, "--value", name).only["latest"] == [5000, 16_000, 1000]
        assert only_book(books(rows, "--paid", name)).control_totals == {"paid": 22_000}
    rows[-1][1] = "lost"
    assert "row 11, column 2" in reserve(rows, "--value", "home").refusal


def test_a_premium_column_beside_a_triangle(books):
    rows = [[row[0], p, *row[1:]] for row, p in zip(WIDE, ["Premium", 4, 9, 3], strict=True)]
    assert latest(only_book(books(rows)).triangles["premium"].values).tolist() == [4, 9, 3]


def test_incurred_of_another_date_is_a_failure(books, tmp_path):
    other = tmp_path / "incurred.csv"
    other.write_text("AY,12,24\n2021,1,2\n2022,1\n")
    with pytest.raises(ReservingError, match=r"valued at 2023-12-31, but incurred\.csv at 2022"):
        only_book(books(WIDE, "--incurred-data", str(other)))


def test_a_heading_that_is_the_measure_itself_wins(books):
    loaded = books(
        [["Origin", "Age", "TotalPayment", "Paid"], *([o, a, 1, v] for o, a, v in CELLS)]
    )
    assert only_book(loaded).control_totals == {"paid": 11_000}
    assert "paid amounts are from 'Paid', not 'TotalPayment'" in loaded.file_warnings[0]


def test_expenses_and_averages_give_way(books):
    header = ["Origin", "Age", "Paid ALAE", "Paid Claims", "Reported Severity", "Reported Claims"]
    loaded = books([header, *([o, a, 1, v, 1, 2 * v] for o, a, v in CELLS)])
    assert only_book(loaded).control_totals == {"paid": 11_000, "incurred": 22_000}
    assert "not 'Reported Severity'" in loaded.file_warnings[1]


def test_a_segment_that_only_sounds_like_a_total_is_kept(books):
    keys = [("Home", "North"), ("Home", "All"), ("Motor", "All"), ("Total loss", "North")]
    rows = [[*key, o, a, v * (1 + ("loss" in key[0]))] for key in keys for o, a, v in CELLS]
    loaded = books([["Line", "Region", *LONG[0]], *rows], "--by", "Line", "--by", "Region")
    assert [book.key for book in loaded.segments] == [keys[0], *keys[2:]]


def test_a_summary_under_a_lone_triangle_is_set_aside(reserve):
    summary = [
        ["Summary"],
        ["AY", "Latest", "CDF", "IBNR"],
        *([y, 5, 2, 5] for y in (2021, 2022, 2023)),
    ]
    run = reserve([*WIDE, [], *summary])
    assert run.only["reserves"]["VWA"] == [0, 2000, 2625]
    assert "set aside" in run.err


@pytest.mark.parametrize("title", ["Closed claim counts", "Link ratios", "Case reserves"])
def test_what_is_left_beside_incurred_need_not_be_paid(books, title):
    with pytest.raises(ReservingError, match="has no paid triangle"):
        books([[title], *WIDE, [], *INCURRED])


def test_a_column_named_as_paid_is_not_also_found_as_incurred(books):
    loaded = books([["Origin", "Age", "Case Incurred"], *CELLS], "--paid", "Case Incurred")
    assert only_book(loaded).control_totals == {"paid": 11_000}
