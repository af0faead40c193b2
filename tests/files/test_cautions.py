"""Complete squares, figures from the future, and when --incremental could be right."""

import datetime as dt

import pytest

from tests.files.test_as_printed import AGES, PAID, RESERVES, YEARS, down
from xl_chainladder import from_range
from xl_chainladder.udfs import CL_CHECK

SQUARE = [[*row, *(row[-1] + 7 * k for k in range(1, 5 - len(row)))] for row in PAID]
MOVES = [[100, 50, 15, 5], [110, 55, 15], [120, 60], [130]]
QUARTERS = ["2019Q3", "2019Q4", "2020Q1", "2020Q2"]


def long(heading, values, time=lambda year, j: AGES[j], name="Age"):
    lines = zip(YEARS, values, strict=True)
    cells = ([year, time(year, j), v] for year, row in lines for j, v in enumerate(row))
    return [["Origin", name, heading], *cells]


SQUARES = {
    "wide": ([["", *AGES], *down(SQUARE)], [], "2023-12-31"),
    "newest first": ([["", *AGES], *down(SQUARE)[::-1]], [], "2023-12-31"),
    "at September": ([["", 9, 21, 33, 45], *down(SQUARE)], [], "2023-09-30"),
    "quarters": ([["", 3, 6, 9, 12], *down(SQUARE, QUARTERS)], [], "2020-06-30"),
    "fiscal": ([["", *AGES], *down(SQUARE)], ["--year-start", "7"], "2023-06-30"),
    "long": (long("Paid", SQUARE), [], "2023-12-31"),
    "dated": (long("Paid", SQUARE, lambda y, j: f"{y + j}-12-31", "Valuation"), [], "2023-12-31"),
}


@pytest.mark.parametrize("name", SQUARES)
def test_a_square_names_the_valuation_of_its_triangle(reserve, name):
    rows, flags, date = SQUARES[name]
    run = reserve(rows, *flags)
    assert (run.total, "nothing to reserve" in run.err) == (0, True)
    assert run.offers == [["--valuation", date]]
    run = reserve(rows, *flags, *run.offers[0])
    assert (run.total, "nothing to reserve" in run.err) == (pytest.approx(sum(RESERVES)), False)


def test_segments_share_one_valuation_and_an_offer_carries_it(reserve):
    header, *rows = long("Paid", SQUARE)
    rows = [[*r, r[2], "Open"] for r in rows] + [[*r, r[2], "Shut"] for r in rows if r[0] < 2022]
    rows = [[*header, "Incurred", "Line"], *rows]
    flags = ["--value", "Paid", "--by", "Line"]
    assert reserve(rows, *flags).offers == [["--valuation", "2023-12-31"]] * 2
    assert reserve(rows).offers[0] == [*flags, "--valuation", "2023-12-31"]


def test_a_square_with_no_dates_is_offered_no_valuation(reserve):
    run = reserve([["", *AGES], *down(SQUARE, [1, 2, 3, 4])])
    assert (run.offers, "nothing to reserve" in run.err) == ([], True)


def test_a_formula_and_python_are_told_too():
    rows = SQUARES["wide"][0]
    (detail,) = (line[3] for line in CL_CHECK(rows) if line[0] == "Complete")
    assert "CL_READ the valuation 2023-12-31" in detail
    assert 'pass valuation="2023-12-31"' in from_range(rows).warnings[0]
    assert "Complete" not in [line[0] for line in CL_CHECK([["", *AGES], *down()])]


def test_figures_dated_after_this_month_are_a_warning(reserve):
    def ending(months):
        today = dt.date.today()
        ends = (today.year * 12 + today.month - 1 + months - back for back in (3, 2, 1, 0))
        origins = [f"{month // 12}-{month % 12 + 1:02}" for month in ends]
        return [["", "1m", "2m", "3m", "4m"], *down(origins=origins)]

    assert reserve(ending(0)).err == ""
    assert "in the future" in reserve(ending(1)).err


def shapes(heading):
    return [
        [[heading, *AGES], *down(MOVES)],
        [[heading], ["AY", *AGES], *down(MOVES)],
        long(heading, MOVES),
    ]


@pytest.mark.parametrize("heading", ["Case reserves", "Outstanding", "Sinistres à payer"])
def test_case_reserves_are_never_to_be_added_up(reserve, heading):
    for rows in shapes(heading):
        assert "case reserves are balances" in (said := reserve(rows).err)
        assert "--incremental" not in said
        assert "cannot be added up" in reserve(rows, "--incremental").err


@pytest.mark.parametrize("heading", ["Cumulative paid", "Paid to date", "Running totals"])
def test_nor_are_running_totals(reserve, heading):
    for rows in shapes(heading):
        assert "headed as cumulative, so check them" in (said := reserve(rows).err)
        assert "--incremental" not in said
        assert "leave out --incremental" in reserve(rows, "--incremental").err


@pytest.mark.parametrize("heading", ["Paid", "Paid and outstanding", "Change in case reserves"])
def test_anything_else_may_be_movements(reserve, heading):
    for rows in shapes(heading):
        assert "pass --incremental" in reserve(rows).err
        run = reserve(rows, "--incremental")
        assert (run.total, run.err) == (pytest.approx(sum(RESERVES)), "")


def test_movements_cannot_be_added_up_without_the_first(reserve):
    said = reserve([["", *AGES], *down([["", 50, 15, 5], *MOVES[1:]])]).err
    assert ("look incremental" in said, "--incremental" in said) == (True, False)
