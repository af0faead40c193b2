"""Tables as insurers publish them give the plain triangle's results, the usual way up."""

import csv
import datetime as dt
import json
import random
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.inputs import forms
from tests.support.classics import RAA, cells, numbers, reason, square, with_labels
from xl_chainladder import udfs
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.grid.blocks import Block, blocks
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.udfs.checking import CL_READ

N = None
CASES = Path(__file__).parents[1] / "cases"
PAID = square([[100, 150, 165, 170], [110, 165, 180], [120, 180], [130]])
PLAIN = with_labels(cells(PAID), 2020)


def table(text):
    """Rows from lines of cells between bars."""
    return [[cell.strip() for cell in line.split("|")] for line in text.strip("\n").splitlines()]


def turned(rows):
    width = max(map(len, rows))
    return [[row[j] if j < len(row) else N for row in rows] for j in range(width)]


def case(name):
    with (CASES / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize(
    "name",
    [
        "calendar_columns_schedule_p",
        "column_numbers_row",
        "premium_column",
        "prior_row",
        "solvency_and_plus",
        "transposed_dev_labels",
        "transposed_later_labels",
        "transposed_years_across",
        "ultimate_as_age_999",
        "workbook_empty_newest_origin",
        "workbook_one_odd_age",
        "zero_start_pairs_dropped",
    ],
)
def test_a_wide_file_gives_its_reserve_in_a_formula(name):
    expected = json.loads((CASES / "expected.json").read_text())[f"{name}.csv"]["reserve"]
    for rows in (case(name), CL_READ(case(name))):
        assert np.nansum(numbers(udfs.CL_RESERVES(rows))) == pytest.approx(expected)


IFRS = """
Note 17: claims development
Accident year                      | 2020 £m | 2021 £m | 2022 £m | 2023 £m | Total £m
Estimate of ultimate claims:
At end of accident year            | 100  | 110   | 120  | 130
- one year later                   | 150  | 165¹  | 180
- two years later                  | 165  | 180
- three years later                | 170
Current estimate of cumulative claims | 170 | 180 | 180  | 130  | 660
Cumulative payments to date        | (160) | (150) | (90) | (40) | (440)
Effect of discounting              |      |       |      |      | (12)
Total liability                    | 10   | 30    | 90   | 90   | 208

¹ Restated.
"""
SCHEDULE_P = """
SCHEDULE P - PART 3
           | 1    | 2    | 3    | 4    | 5    | 6
Years      | 2020 | 2021 | 2022 | 2023 | Number of claims closed | One Year
1. Prior   | 000  | 40   | 55   | 60   | 9    | 5
2. 2020    | 100  | 150  | 165  | 170  | 12   | 5
3. 2021    | XXX  | 110  | 165  | 180  | 14   | 15
4. 2022    | XXX  | XXX  | 120  | 180  | 11   | 60
5. 2023    | XXX  | XXX  | XXX  | 130  | 7    | XXX
"""
ASC_944 = """
For the years ended December 31,
              |        |        |        |      | Total IBNR
Accident year | 2020*  | 2021*  | 2022*  | 2023 |
              | Unaudited
2020          | $100   | $150   | $165   | $170 | $4
2021          | —      | 110    | 165    | 180  | 9
2022          | —      | —      | 120    | 180  | 30
2023          | —      | —      | —      | 130  | 75
Total         |        |        |        | $660
"""
SOLVENCY = """
Year  |       | 0     | 1     | 2     | 3     | 4 & + | In current year | Sum of years
      |       | C0010 | C0020 | C0030 | C0040 | C0050 | C0170 | C0180
Prior | R0100 |       |       |       |       | 35    | 35    | 35
N-3   | R0220 | 100   | 150   | 165   | 170   |       | 5     | 170
N-2   | R0230 | 110   | 165   | 180   |       |       | 15    | 180
N-1   | R0240 | 120   | 180   |       |       |       | 60    | 180
N     | R0250 | 130   |       |       |       |       | 130   | 130
"""
FRENCH = """
Exercice de survenance | 2020 | 2021 | 2022 | 2023
À la fin de l'exercice | 100  | 110  | 120  | 130
Un an plus tard        | 150  | 165  | 180
Deux ans plus tard     | 165  | 180
Trois ans plus tard    | 170
"""
GERMAN = """
Anfalljahr   | 12 Monate | 24 Monate | 36 Monate | 48 Monate | Verdiente Prämie
31. Dez 2020 | 100,0 | 150,0 | 165,0 | 170,0 | 1.000
31. Dez 2021 | 110,0 | 165,0 | 180,0 |       | 1.100
31. Dez 2022 | 120,0 | 180,0 |       |       | 1.200
31. Dez 2023 | 130,0 |       |       |       | 1.300
Gesamt       | 460,0 | 495,0 | 345,0 | 170,0 | 4.600
"""
SPANISH = """
Año de ocurrencia | dic-20 | dic-21 | dic-22 | dic-23
2020              | 100    | 150    | 165    | 170
2021              |        | 110    | 165    | 180
2022              |        |        | 120    | 180
2023              |        |        |        | 130
"""
WORKING = """
Line  | AY   | Written premium | Earned premium | 12 | 24 | 36 | 48 |  | Ult | Loss ratio | Mine
Motor | 2020 | 1050 | 1000 | 100 | 150 | 165 | 170 |  | 170 | 17% | 1
Motor | 2021 | 1150 | 1100 | 110 | 165 | 180 | n/a |  | 185 | 17% | 2
Motor | 2022 | 1250 | 1200 | 120 | 180 | n/a | n/a |  | 203 | 17% | 3
Motor | 2023 | 1350 | 1300 | 130 | n/a | n/a | n/a |  | 220 | 17% | 4

      | Vol. wtd |  |      | 1.5 | 1.1 | 1.03
      | Selected |  |      | 1.5 | 1.1 | 1.03 | 1.0
"""
PUBLISHED = {
    "IFRS 17": (IFRS, "ACROSS"),
    "Schedule P": (SCHEDULE_P, "CALENDAR"),
    "ASC 944": (ASC_944, "CALENDAR"),
    "Solvency II": (SOLVENCY, "AGES"),
    "French": (FRENCH, "ACROSS"),
    "German": (GERMAN, "AGES"),
    "Spanish": (SPANISH, "CALENDAR"),
    "a working sheet": (WORKING, "AGES"),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_tables(name):
    text, layout = PUBLISHED[name]
    for given in (N, layout.lower()):
        read = read_triangle(table(text), layout=given)
        assert_array_equal(read.values, PAID)
        assert (read.layout, read.step, read.guessed) == (layout, 1, False)


@pytest.mark.parametrize("text", [GERMAN, WORKING])
def test_the_earned_premium_is_kept_in_the_order_of_the_values(text):
    header, *rows = table(text)
    for order in (rows, [*rows[3::-1], *rows[4:]]):
        assert read_triangle([header, *order]).premium.tolist() == [1000, 1100, 1200, 1300]


def test_what_was_set_aside_is_named_by_the_users_own_row_or_column():
    found = [sentence.split(" is ")[0] for sentence in read_triangle(table(IFRS)).aside]
    assert found == [
        "Row 8 ('Current estimate of cumulative claims')",
        "Row 9 ('Cumulative payments to date')",
    ]
    found = [sentence.split(" is ")[0] for sentence in read_triangle(table(SCHEDULE_P)).aside]
    assert found == [
        "Row 4 ('1. Prior')",
        "Column 6 ('Number of claims closed')",
        "Column 7 ('One Year')",
    ]


CALENDAR = table(SPANISH)
EVERY_WAY = {"across": turned(PLAIN), "calendar": CALENDAR, "both": turned(CALENDAR)}


@pytest.mark.parametrize("name", EVERY_WAY)
def test_formulas_give_their_results_the_usual_way_up(name):
    rows, premium = EVERY_WAY[name], [[200, 220, 240, 260]]
    exclude = [[N, "x", N], [N] * 3, [N] * 3, [N] * 3]
    for call in (
        udfs.CL_PROJECT,
        udfs.CL_MACK,
        udfs.CL_CASHFLOWS,
        lambda triangle: udfs.CL_BF(triangle, premium),
        lambda triangle: udfs.VWA_RATIOS(triangle, N, exclude),
    ):
        assert call(rows)[0][0] != "#VALUE!"
        assert call(rows) == call(PLAIN)


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("newest_first", [False, True])
def test_prior_keeps_its_place_with_a_blank_result(across, newest_first):
    way = -1 if newest_first else 1
    rows = [PLAIN[0], *[["2019 & prior", 900, 950, 990, 999], *PLAIN[1:]][::way]]
    rows = turned(rows) if across else rows
    assert udfs.CL_LATEST(rows) == [[""], [170], [180], [180], [130]][::way]
    expected = [[5000, 200, 220, 240, 260][::way]]
    assert udfs.CL_BF(rows, expected) == [[""], *udfs.CL_BF(PLAIN, [[200, 220, 240, 260]])][::way]
    assert [row[0] for row in udfs.CL_MACK(rows)[1:-1]][::way][:2] == ["2019 & prior", 2020]


@pytest.mark.parametrize(
    ("origins", "valuations", "year_start", "first_age", "date"),
    [
        ("{}", "{}-01-01", N, 12, "2023-12-31"),
        ("{}-01-01", "{}-12-31", N, 12, "2023-12-31"),
        ("31/12/{}", "12/31/{}", N, 12, "2023-12-31"),
        ("{}", "{}-05-31", N, 5, "2023-05-31"),
        ("{}", "{}Q3", N, 9, "2023-09-30"),
        ("{}", "1 Jan {1}", N, 12, "2023-12-31"),
        ("{}-07", "30 June {1}", N, 12, "2024-06-30"),
        ("FY{}", "{}-06-30", 7, 12, "2023-06-30"),
        ("{}", "{1}-06-30", 7, 12, "2024-06-30"),
        ("{0}/{1}", "{1}-06-30", 7, 12, "2024-06-30"),
        ("FY{}", "FY{}", 4, 12, "2023-03-31"),
    ],
)
def test_valuations_give_the_ages_and_the_date(origins, valuations, year_start, first_age, date):
    valuations = valuations.replace("{}", "{0}")
    top = [valuations.format(year, year + 1) for year in range(2020, 2024)]
    rows = [[origins.format(2020 + i, 2021 + i), *row[1:]] for i, row in enumerate(CALENDAR[1:])]
    for laid in ([[N, *top], *rows], turned([[N, *top], *rows])):
        read = read_triangle(laid, year_start=year_start)
        assert_array_equal(read.values, PAID)
        assert read.ages == [first_age + 12 * j for j in range(4)]
        assert read.valuation == dt.date.fromisoformat(date)


@pytest.mark.parametrize("codes", ["2021-01 2021-02 2022-01 2022-02", "S1-21 S2-21 S1-22 S2-22"])
def test_half_years(codes):
    halves = codes.split()
    rows = [
        [N, *halves],
        *([half, *row[1:]] for half, row in zip(halves, CALENDAR[1:], strict=True)),
    ]
    read = read_triangle(rows)
    assert_array_equal(read.values, PAID)
    assert (read.ages, read.origin_months) == ([6, 12, 18, 24], 6)


def test_calendar_columns_that_start_late_or_run_on():
    late = read_triangle([[row[0], *row[2:]] for row in CALENDAR]).values
    assert_array_equal(late, square([[N, 150, 165, 170], *cells(PAID)[1:]]))
    for future, guessed in ((N, False), (0, True)):
        read = read_triangle([[*CALENDAR[0], "dic-24"], *([*row, future] for row in CALENDAR[1:])])
        assert_array_equal(read.values, PAID)
        assert read.guessed is guessed
    nil = [CALENDAR[0], [*CALENDAR[1][:-1], 0], *CALENDAR[2:]]
    assert udfs.CL_LATEST(nil) == [[0], [180], [180], [130]]


ACROSS = turned(cells(PAID))


def beside(labels, rows):
    return [[label, *row] for label, row in zip(labels, rows, strict=True)]


LATER = ["1 year later", "2 years later", "3 years later"]
SURROUNDINGS = {
    "a first age in free words": [CALENDAR[0], *beside(["Initial provision", *LATER], ACROSS)],
    "numbered origins across": [[N, 1, 2, 3, 4], *beside([12, 24, 36, 48], ACROSS)],
    "R's names across": [["X2020", "X2021", "X2022", "X2023"], *beside([12, 24, 36, 48], ACROSS)],
    "two rows of ages": [["AY", 1, 2, 3, 4], *PLAIN],
    "column numbers as Excel stores them": [PLAIN[0], [-1, -2, -3, -4, -5], *PLAIN[1:]],
    "plain column numbers": [PLAIN[0], [1, 2, 3, 4, 5], *PLAIN[1:]],
    "a band of years": [PLAIN[0], ["2015-2019", 5, 6, 7, 8], *PLAIN[1:]],
    "ultimate as a far age": [[*PLAIN[0], 120], *([*row, 500] for row in PLAIN[1:])],
    "headed factors": [*PLAIN, [], [N, "12-24", "24-36"], ["3 yr avg", 1.5, 1.1], ["Mine", 1.4]],
    "factors under bare values": [*beside([N] * 4, cells(PAID)), ["Average", 1.5, 1.1, 1.03]],
    "a rule of dashes": [CALENDAR[0], ["-"] * 5, *CALENDAR[1:]],
    "premium first": beside(["Premium", 1800, 1950, 2050, 2200], PLAIN),
}


@pytest.mark.parametrize("name", SURROUNDINGS)
def test_other_surroundings(name):
    assert_array_equal(read_triangle(SURROUNDINGS[name]).values, PAID)


def test_ultimate_as_999_is_set_aside_though_an_origin_has_paid_nothing():
    rows = [[N, 12, 24, 36, 999], [2021, 5, 8, 9, 9], [2022, 6, 9, N, 10], [2023, 0, N, N, 11]]
    assert udfs.CL_LATEST(rows) == [[9], [9], [0]]


def test_a_layout_lets_ages_be_named_in_any_words():
    rows = [CALENDAR[0], *beside(["Fine anno", "Secondo", "Terzo", "Quarto"], ACROSS)]
    assert "ACROSS (if origins run across) or CALENDAR" in reason(udfs.CL_LATEST(rows))
    assert_array_equal(read_triangle(rows, layout="ACROSS").values, PAID)


def edited(rows, i, j, cell):
    rows = [list(row) for row in rows]
    rows[i][j] = cell
    return rows


FAILURES = {
    "a misspelt last age": (
        edited(PLAIN, 0, 4, "48 mnoths"),
        "column 5 ('48 mnoths') is not an age",
    ),
    "a misspelt first age": (edited(PLAIN, 0, 1, "Initial"), "column 2 ('Initial') is not an age"),
    "a misspelt last origin": (edited(PLAIN, 4, 0, "2O23"), "('2O23') is not an origin"),
    "a misspelt first origin": (edited(PLAIN, 1, 0, "2O20"), "('2O20') is not an origin"),
    "a misspelt valuation": (edited(CALENDAR, 0, 4, "dci-23"), "('dci-23') is not a valuation"),
    "a misspelt phrase": (edited(table(FRENCH), 3, 0, "Duex ans plus tard"), "row 4, column 1"),
    "text in a turned range": (edited(turned(PLAIN), 1, 3, "?"), "row 2, column 4 ('?') is not"),
    "an error in a slid row": (edited(CALENDAR, 3, 4, "#N/A"), "row 4, column 5 (#N/A) is an"),
    "years over ages": ([CALENDAR[0], *PLAIN[1:]], "row 3, column 2 (110) is valued before"),
    "years alone on top": (
        [row[1:] for row in CALENDAR],
        "ACROSS (if origins run across) or CALENDAR",
    ),
    "a valuation off the cycle": (edited(CALENDAR, 0, 2, "sep-21"), "off the cycle"),
    "a fiscal year": (
        [[N, "2020-06-30", "2021-06-30"], ["FY2020", 5, 8], ["FY2021", N, 6]],
        "('FY2020') is a fiscal year",
    ),
    "a fiscal heading": (
        [["Fiscal year", "2020-06-30", "2021-06-30"], [2020, 5, 8], [2021, N, 6]],
        "(2020) is a fiscal year",
    ),
    "short years on both sides": (
        [[N, 20, 21, 22, 23], *beside([20, 21, 22, 23], [row[1:] for row in CALENDAR[1:]])],
        "layout CALENDAR",
    ),
    "years and nothing else": ([["AY", 2020, 2021, 2022]], "labels but no values"),
    "a subtotal": ([*PLAIN[:3], ["Subtotal", 210, 315], *PLAIN[3:]], "row 5, column 1 (2022) lies"),
}


@pytest.mark.parametrize("name", FAILURES)
def test_failures_name_the_users_own_cell(name):
    rows, words = FAILURES[name]
    assert words in reason(udfs.CL_ULTIMATES(rows))


BARE = cells(PAID)
TWO = {
    "a gap": ([*BARE, [], *BARE], "A1:D4 and in A6:D9"),
    "no gap": ([*BARE, *BARE], "A1:D4 and in A5:D8"),
    "zeros": ([*cells(PAID, 0), [], *cells(PAID, 0)], "A1:D4 and in A6:D9"),
    "titles": ([["Paid"], *PLAIN, [], ["Incurred"], *PLAIN], "A2:E6 and in A9:E13"),
    "side by side": ([[*row, N, *row] for row in PLAIN], "A1:E5 and in G1:K5"),
    "one column of origins": ([[*row, *row[1:]] for row in PLAIN], "B2:E5 and in F2:I5"),
    "one header": ([*PLAIN, *PLAIN[1:]], "B2:E5 and in B6:E9"),
}


@pytest.mark.parametrize("name", TWO)
def test_two_triangles_are_a_failure_that_gives_both_ranges(name):
    rows, ranges = TWO[name]
    assert "holds two triangles, in rows" in reason(udfs.CL_ULTIMATES(rows))
    offers = "`--range {}` or `--range {}`".format(*ranges.split(" and in "))
    with pytest.raises(ReservingError, match=f"two triangles, as .*; pass {offers}"):
        read_triangle(rows, locate=lambda i, j: (i + 1, j + 1))


def test_the_blocks_of_a_sheet():
    premium = [["Year", "Premium"], *([2020 + i, 200 + i] for i in range(4))]
    upper = [["Paid", *[N] * 5, "Incurred"], *([*row, N, *row] for row in PLAIN)]
    spaced = [["Counts"], [], PLAIN[0], [], *PLAIN[1:3], [], *PLAIN[3:]]
    assert blocks([[], *upper, [], *premium, [], *spaced]) == [
        Block(2, 0, 7, 5, "Paid"),
        Block(2, 6, 7, 11, "Incurred"),
        Block(8, 0, 13, 2, "Year"),
        Block(16, 0, 23, 5, "Counts"),
    ]


def test_one_odd_age_keeps_the_diagonals():
    rows = edited(with_labels(cells(RAA, 0)), 0, 4, 50)
    assert udfs.CL_RATIOS(rows, N, 3) == udfs.CL_RATIOS(cells(RAA), N, 3)


def test_any_combination_of_forms_gives_the_same_reserve_or_a_named_refusal():
    rng, trials, read = random.Random(11), 1500, 0
    for _ in range(trials):
        length, gap = rng.choice(forms.GRAINS)
        values = forms.random_triangle(rng, length // gap)
        laid = forms.lay_out(rng, values, length, gap)
        result = udfs.CL_RESERVES(CL_READ(laid.rows, laid.layout) if laid.layout else laid.rows)
        if result[0][0] == "#VALUE!":
            assert "; " in reason(result), laid
        else:
            assert_allclose(np.nansum(numbers(result)), forms.reserve(values), err_msg=str(laid))
            read += 1
    assert read > 0.99 * trials
