"""Every layout of a triangle gives the clean one's result, or a failure that says why not."""

import datetime as dt
import itertools
from decimal import Decimal

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.support.classics import RAA, R, cells, numbers, reason, square, with_labels
from xl_chainladder import udfs
from xl_chainladder.inputs.grid.reader import read_triangle

N = None
ULTIMATES = np.array(R["triangles"]["raa"]["ultimate"])
SMALL = [[100, 150, 165], [110, 165, N], [120, N, N]]
TEN = range(10)

HEADERS = {
    "none": None,
    "months": [12.0 * (j + 1) for j in TEN],
    "lags": [j + 1.0 for j in TEN],
    "from zero": [float(j) for j in TEN],
    "trailing": [5.0 + 12 * j for j in TEN],
    "12m": [f"{12 * (j + 1)}m" for j in TEN],
    "numerals": [f"{12 * (j + 1)}" for j in TEN],
    "Dev 1": [f"Dev {j + 1}" for j in TEN],
    "Year 1": [f"Year {j + 1}" for j in TEN],
    "words": [f"col {letter}" for letter in "abcdefghij"],
}
SIDES = {
    "none": None,
    "years": [1981.0 + i for i in TEN],
    "numerals": [f"{1981 + i}" for i in TEN],
    "AY": [f"AY {1981 + i}" for i in TEN],
    "fiscal": [f"{2003 + i}/{4 + i:02}" for i in TEN],
    "counts": [i + 1.0 for i in TEN],
    "dates": [dt.datetime(1981 + i, 1, 1) for i in TEN],
    "serials": [float((dt.date(1981 + i, 12, 31) - dt.date(1899, 12, 30)).days) for i in TEN],
    "text dates": [f"31/12/{1981 + i}" for i in TEN],
    "names": [f"Cohort {letter}" for letter in "ABCDEFGHIJ"],
}


def dressed(header, side, future=N, corner=N, backwards=False):
    rows = cells(RAA, future)
    if side:
        rows = [[label, *row] for label, row in zip(side, rows, strict=True)]
    rows = rows[::-1] if backwards else rows
    return [[corner] * bool(side) + header, *rows] if header else rows


def ultimates(rows):
    return numbers(udfs.CL_ULTIMATES(rows)).ravel()


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("header", HEADERS)
def test_labels_with_any_padding_either_way_up(header, side):
    for future, backwards in itertools.product([N, "", "#N/A", 0.0, "-"], [False, True]):
        corner = "Origin" if backwards else N
        found = ultimates(dressed(HEADERS[header], SIDES[side], future, corner, backwards))
        assert_allclose(found, ULTIMATES[::-1] if backwards else ULTIMATES, rtol=1e-12)


@pytest.mark.parametrize("header", ["none", "months", "12m"])
@pytest.mark.parametrize("side", ["none", "years", "dates"])
@pytest.mark.parametrize("future", [N, 0.0])
def test_titles_totals_notes_and_blank_borders(header, side, future):
    rows = dressed(HEADERS[header], SIDES[side], future)
    total = ["Total"] * (side != "none") + np.nansum(RAA, axis=0).tolist()
    rows = [["Paid losses"], ["in thousands", "USD"], [], *rows, total, [], ["Source: ledger"]]
    bordered = [[], [N, ""], *([N, N, *row] for row in rows), [N] * 20]
    assert_allclose(ultimates(bordered), ULTIMATES, rtol=1e-12)


@pytest.mark.parametrize(
    "written",
    [
        ["2019Q3", "2019Q4", "2020Q1"],
        ["Q3 2019", "Q4 2019", "Q1 2020"],
        ["3Q19", "4Q19", "1Q20"],
        ["2019-07", "2019-10", "2020-01"],
        ["Jul-19", "Oct-19", "Jan-20"],
        ["07/01/2019", "10/01/2019", "01/01/2020"],
        ["01.07.2019", "01.10.2019", "01.01.2020"],
        ["2019-09-30 00:00:00", "2019-12-31 00:00:00", "2020-03-31 00:00:00"],
        [201907, 201910, 202001],
        [20193, 20194, 20201],
        [2019.5, 2019.75, 2020],
        [43647.0, 43739.0, 43831.0],
    ],
)
def test_quarters_in_any_spelling_and_order(written):
    rows = [[label, *row] for label, row in zip(written, SMALL, strict=True)]
    for order in itertools.permutations(range(3)):
        shuffled = [rows[i] for i in order]
        assert read_triangle(shuffled).origin_months == 3
        assert_allclose(ultimates(shuffled), np.array([165, 181.5, 198])[list(order)])


@pytest.mark.parametrize(
    "spell",
    [
        lambda x: f"{x:,.0f}",
        lambda x: f"${x:,.2f}",
        lambda x: f"\u00a0{x:,.0f}\u00a0".replace(",", "\u00a0"),
        lambda x: f"{x:,.1f} €".translate(str.maketrans(",.", ".,")),
        lambda x: f"{x:,.0f}".replace(",", "'"),
        lambda x: f"{x:.4E}",
        Decimal,
    ],
)
def test_numbers_stored_as_text(spell):
    rows = [[N if x is None else spell(x) for x in row] for row in cells(RAA)]
    assert_allclose(ultimates(rows), ULTIMATES, rtol=1e-12)
    assert_allclose(ultimates(with_labels(rows)), ULTIMATES, rtol=1e-12)


@pytest.mark.parametrize(
    ("row", "values"),
    [
        (["(56)", "-56", "56-", "($56)", "\u221256"], [-56] * 5),
        (["1.234,5", "2.345", "17"], [1234.5, 2345, 17]),
        (["１２３", "（５６）"], [123, -56]),
        (["12,5", "12,345"], [12.5, 12.345]),
        (["1.234", 1.5], [1.234, 1.5]),
        (["1,234", "$1,234", "1,23,456"], [1234, 1234, 123456]),
        (["1,234", "1.234,5", "(56)", "$1,234"], [1234, 1234.5, -56, 1234]),
    ],
)
def test_the_decimal_mark_is_taken_from_the_range(row, values):
    assert read_triangle([row]).values.tolist() == [values]


def test_mixed_padding():
    fills = itertools.cycle([0, N, "-", "#N/A", "", -2146826246, 0.0])
    rows = [[next(fills) if x is None else x for x in row] for row in cells(RAA)]
    assert_allclose(ultimates(rows), ULTIMATES, rtol=1e-12)
    assert_allclose(ultimates(rows[::-1]), ULTIMATES[::-1], rtol=1e-12)


SHAPES = {
    "more origins": [[100, 150], [110, 160], [120, 170], [130]],
    "more ages": [[100, 150, 160, 170], [110, 160, 170]],
    "run-off": [[100, 150, 160, 170], [90, 160, 170, 180], [95, 150, 175], [80, 140]],
    "quarterly ages": [list(range(100, 1100, 100)), list(range(130, 730, 100)), [170, 250]],
    "square": [[100, 150, 160], [110, 160, 170], [120, 170, 185]],
    "square with a nil origin": [[100, 150, 160], [110, 160, 170], [120, 0, 0]],
    "missing history": [[N, N, 160, 170], [N, 160, 175], [120, 180], [130]],
    "hole": [[100, N, 160, 170], [110, 160, 175], [120, 180], [130]],
    "zero on the diagonal": [[100, 150, 160, 170], [110, 160, 0], [120, 180], [0]],
    "nil origins": [[100, 150, 160, 170], [0, 0, 0], [0, 0], [0]],
    "one origin": [[100, 150, 160]],
    "one age": [[100], [130], [120]],
    "one cell": [[100]],
}


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("future", [N, 0, "#N/A"])
@pytest.mark.parametrize("labelled", [False, True])
def test_other_shapes(name, future, labelled):
    shape = SHAPES[name]
    rows = [[*row, *[future] * (len(shape[0]) - len(row))] for row in shape]
    if name == "square with a nil origin":
        rows, shape = [*rows[:2], *rows[1:]], [*shape[:2], *shape[1:]]
    months = 3 if name == "quarterly ages" else 12
    read = read_triangle(with_labels(rows, months=months) if labelled else rows)
    assert_array_equal(read.values, square(shape))
    assert read.step == 12 / months


def test_an_origin_with_no_data_is_blank_in_its_own_row():
    rows = [[100, 150, 165, 170], [N] * 4, [120, 180, N, N], [100, N, N, N]]
    for layout in (rows, with_labels(rows)):
        assert_allclose(ultimates(layout), [170, np.nan, 204, 170])
    assert_allclose(ultimates(with_labels([*SMALL, [N] * 3])), [165, 181.5, 198, np.nan])


def test_spacer_rows_and_skipped_years_do_not_bend_the_diagonal():
    header, *rows = with_labels(cells(RAA))
    expected = udfs.CL_RATIOS(cells(RAA), N, 3)
    for spaced in ([header, *rows[:8], [], *rows[8:]], [*cells(RAA)[:8], [], *cells(RAA)[8:]]):
        assert udfs.CL_RATIOS(spaced, N, 3) == expected
        assert_allclose(ultimates(spaced), np.insert(ULTIMATES, 8, np.nan))
    skipped = [header, *rows[:7], *rows[8:]]
    assert len(udfs.CL_LATEST(skipped)) == 9
    assert_allclose(udfs.CL_RATIOS(skipped, N, 2)[0][0], 5395 / 3133)


@pytest.mark.parametrize(
    "rows",
    [
        [["Valued at", 45291.0], ["AY", 12, 24, 36], *with_labels(SMALL)[1:]],
        [[N, "Age in months"], *with_labels(SMALL)],
        [[0, 12, 24, 36], *with_labels(SMALL)[1:]],
        [[12, 24, 36], *with_labels(SMALL)[1:]],
        [[N, N, 12, 24, 36], [], *([2001 + i, N, *row] for i, row in enumerate(SMALL))],
        [["AY", 12, 24, 36, "Total"], *([2001 + i, *row, 999] for i, row in enumerate(SMALL))],
        [[N, 6, 12, 24], *with_labels(SMALL)[1:]],
        [[N, 3, 12, 24], *with_labels(SMALL)[1:]],
        [[N, 365, 730, 1095], *with_labels(SMALL)[1:]],
        [*with_labels(SMALL), [N, 330, 315, 165]],
        [*with_labels(SMALL), ["Figures are net"]],
        [*([N, *row] for row in SMALL), ["Grand Total", 330, 315, 165]],
        [[*row, 0, 0] for row in SMALL] + [[0] * 5],
    ],
)
def test_other_surroundings(rows):
    assert_allclose(ultimates(rows)[:3], [165, 181.5, 198])


def test_one_origin_or_one_age_with_a_header_alone():
    assert udfs.CL_LATEST([["12m", "24m"], [35166, 67506]]) == [[67506]]
    assert udfs.CL_RATIOS([["12m", "24m"], [30000, 60000]]) == [[2]]
    assert udfs.CL_LATEST([[12], [100], [130]]) == [[100], [130]]
    assert udfs.CL_LATEST([[12], [10], [13]]) == [[12], [10], [13]]
    assert udfs.CL_LATEST([["AY", 12], [1, 80]]) == [[80]]
    assert udfs.CL_LATEST([["", 5], [2020, 5]]) == [[5]]
    assert udfs.CL_LATEST([["Origin", 2], [2020, 0]]) == [[0]]


@pytest.mark.parametrize(
    ("origins", "ages", "step"), [(5, 8, 4), (7, 12, 4), (12, 12, 4), (5, 24, 12)]
)
@pytest.mark.parametrize("future", [0, "-"])
def test_padded_quarters_or_months_with_many_origins(origins, ages, step, future):
    values = np.outer(np.arange(origins) * 7 + 500, np.arange(1, ages + 1) ** 0.5)
    values[np.add.outer(step * np.arange(origins), np.arange(ages)) >= step * origins] = np.nan
    for rows in (cells(values, future), with_labels(cells(values, future), months=1)):
        assert_array_equal(read_triangle(rows).values, values)
    values[1] = 0
    assert_array_equal(read_triangle(cells(values, future)[::-1]).values, values)


def test_padded_quarterly_increments_that_have_gone_quiet():
    moves = [100, 50, 20, 10, 5, 4, 3, 2, 1, 1, 1, 0]
    rows = [moves, moves[:8] + [0] * 4, moves[:4] + [0] * 8]
    assert_allclose(udfs.CL_RESERVES(udfs.CL_CUMULATIVE(rows)), [[0], [3], [17]])
    rows[1][5:8], rows[2][2:4] = [0] * 3, [0] * 2
    assert "length of a period is unclear" in reason(udfs.CL_CUMULATIVE(rows))


@pytest.mark.parametrize("future", [N, 0])
@pytest.mark.parametrize("written", [["AY98", "AY99", "AY00"], [2019.3, 2019.4, 2020.1]])
def test_labels_that_wrap_round(written, future):
    rows = [[label, *row] for label, row in zip(written, cells(square(SMALL), future), strict=True)]
    assert_array_equal(read_triangle(rows).values, square(SMALL))


def test_the_shortest_step_that_fits_is_taken():
    assert read_triangle([[N, 1, 2, 3, 4], ["2020Q2", 50, 60, 70, 80], ["2020Q3", 55]]).step == 3


def test_values_that_only_look_like_labels():
    assert_allclose(ultimates([[12, 24, 36], [10, 20, N], [11, N, N]]), [36, 30, 33])
    assert_allclose(ultimates([[1, 2, 3], [2, 4, N], [3, N, N]]), [3, 6, 9])
    assert_allclose(ultimates([[2000, 3000], [2010, N]]), [3000, 3015])
    assert_allclose(ultimates([[100, 200, 300], [101, 202, 303], [102, 204, N]]), [300, 303, 306])


def changed(i, j, cell, future=N):
    rows = cells(RAA, future)
    rows[i][j] = cell
    return rows


@pytest.mark.parametrize(
    "cell", ["n/a", "12abc", True, "#N/A", "#DIV/0!", -2146826243, float("inf")]
)
@pytest.mark.parametrize(("i", "j"), [(0, 0), (0, 9), (9, 0), (3, 2), (4, 5), (5, 0)])
def test_a_bad_observed_cell_is_named(cell, i, j):
    rows = changed(i, j, cell)
    assert f"triangle: row {i + 1}, column {j + 1} " in reason(udfs.CL_ULTIMATES(rows))
    labelled = with_labels(rows)
    assert f"triangle: row {i + 2}, column {j + 2} " in reason(udfs.CL_ULTIMATES(labelled))


LABELLED = with_labels(cells(RAA))
BY_YEAR = [[N] * i + row[: 10 - i] for i, row in enumerate(cells(RAA))]
FAILURES = {
    "nothing": (None, "is empty"),
    "blanks": ([[N, ""], [N, N]], "is empty"),
    "words": ("paid", "is not a number"),
    "an error": ("#REF!", "#REF!"),
    "labels alone": ([[N, 12, 24], [2001, N, N], [2002, N, N]], "no values"),
    "by calendar year": (BY_YEAR, "alone in the last column"),
    "mirrored": ([row[::-1] for row in cells(RAA)], "alone in the last column"),
    "ages falling": ([[N, 36, 24, 12], *with_labels(SMALL)[1:]], "no rising row of ages"),
    "unnamed extra column": ([[*row, 9e4] for row in cells(RAA)], "stands apart"),
    "two triangles": ([[*row, N, *row] for row in cells(RAA)], "empty column"),
    "two stacked": ([*LABELLED, *LABELLED[1:]], "repeats an origin"),
    "unnamed row of averages": ([*cells(RAA), [1.5] * 10], "beyond the diagonal"),
    "missing label": ([*LABELLED[:3], [N, *LABELLED[3][1:]], *LABELLED[4:]], "row 4, column 1"),
    "stray in blanks": (changed(8, 7, 1.0), "row 9, column 8 (1) lies beyond"),
    "stray in zeros": (changed(8, 2, 1.0, 0), "row 9, column 3 (1) lies beyond"),
    "far stray in zeros": (changed(8, 7, 1.0, 0), "row 9, column 8 (1) lies beyond"),
    "labels against shape": (with_labels(cells(RAA)[::-1]), "newer origins have more"),
    "dash or nil": (changed(4, 5, "-"), "nil or unknown"),
    "ages or values": ([[12, 24, 36], [100, 150, N], [110, N, N]], "labels or values"),
    "small ages or values": ([[1, 2, 3], [2, 3, 4], [1, 2, N], [2, N, N]], "labels or values"),
    "years or values": ([[2000, 3000, 3300], [2001, 3100, N], [2002, N, N]], "labels or values"),
    "thousands or decimals": ([["950", "1.234"], ["800", N]], "could mean 1.234 or 1234"),
    "two conventions": ([["1,234.5", "1.234,5"], ["1,234", "2"]], "could mean 1234 or 1.234"),
    "settled or padded": ([[133, 166, 0], [95, 0, 0], *[[0] * 3] * 5], "nil or padding"),
    "no origins under a corner": ([[N, 12, 24], [100, 150, 160], [120, 170, N]], "no run of"),
    "one origin that ends in 0": ([["Origin", 1, 2], [2020, 100, 0]], "nil or padding"),
    "odd ages alone": ([[3, 12, 24], *SMALL], "labels or values"),
    "days alone": ([[90, 180, 270], *SMALL], "labels or values"),
    "weeks alone": ([[45000 + 7 * i, *row] for i, row in enumerate(SMALL)], "labels or values"),
    "quarters as months": (
        [[label, *row] for label, row in zip(["2023-3", "2023-4", "2024-1"], SMALL, strict=True)],
        "('2024-1') skips a period",
    ),
    "a table of results": (udfs.CL_MACK(LABELLED), "('Latest') heads a column"),
    "quarters or nil": ([[*range(500, 512)]] * 5 + [[90] * 8 + [0] * 4, [0] * 12], "is unclear"),
    "too tall": ([[1e6 + 7 * i * i] for i in range(1201)], "limit of 1,200"),
    "too wide": ([[1e6] * 1201], "limit of 1,200"),
    "a listing": ([[1.0, 2.0, 3.0]] * 500_000, "limit of 1,200"),
}


@pytest.mark.parametrize("name", FAILURES)
def test_layouts_that_fail(name):
    rows, words = FAILURES[name]
    text = reason(udfs.CL_ULTIMATES(rows))
    assert text.startswith("triangle: ")
    assert words in text


def test_a_diagonal_of_zeros_waiting_for_figures_fails():
    waiting = np.vstack([RAA, np.full(10, np.nan)])
    waiting[np.arange(1, 11), np.arange(9, -1, -1)] = 0
    assert "whole diagonal of zeros" in reason(udfs.CL_ULTIMATES(cells(waiting)))


def test_a_partly_entered_diagonal_is_read_and_its_gaps_listed():
    rows = changed(9, 1, 4000.0)
    assert udfs.CL_LATEST(rows)[-2:] == [[5395], [4000]]
    assert sum(row[0] == "Hole" for row in udfs.CL_CHECK(rows)) == 8


def test_whole_columns_of_blanks_around_a_triangle():
    assert_allclose(ultimates([[N] * 11] * 5000 + LABELLED + [[N] * 11] * 100_000), ULTIMATES)


def test_the_largest_triangle():
    ages = np.arange(1200)
    values = np.where(np.add.outer(ages, ages) < 1200, 1000 * 1.001**ages, np.nan)
    header, *rows = with_labels(cells(values), 1, months=1)
    assert_allclose(ultimates([header, *rows]), 1000 * 1.001**1199)
