"""The doubts that CL_CHECK, the commands and the workbook share."""

import numpy as np
import pytest

from tests.inputs.test_published import PAID, PLAIN, case, edited
from tests.support.classics import cells, square, with_labels
from xl_chainladder import udfs
from xl_chainladder.inputs.cells.words import full_year, month_number
from xl_chainladder.inputs.grid.reader import read_triangle
from xl_chainladder.inputs.triangles.findings import DESCRIPTIONS, FAILURE, findings, warnings

N = None


def doubts(rows):
    return {row[0]: row[1:] for row in udfs.CL_CHECK(rows)[1:] if row[0] not in DESCRIPTIONS}


def test_a_sound_triangle_has_no_doubts_even_among_zeros_or_below_zero():
    assert doubts(PLAIN) == doubts(cells(PAID, 0)) == {}
    assert set(doubts(cells(-PAID))) == {"Negative"}


MOSTLY_FALLS = [[100, 400, 399, 398, 397], [100, 400, 399, 398], [100, 400, 399], [100, 400], [99]]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (case("slow_increments_not_flagged"), "reserve is -168"),
        (cells(square(MOSTLY_FALLS)), "Most ratios are below 1"),
    ],
)
def test_paid_that_falls_fails_but_incurred_may(rows, words):
    assert words in doubts(rows)["Looks incremental"][2]
    read = read_triangle(rows)
    assert [found.item for found in findings(read) if found.level == FAILURE] == [
        "Looks incremental"
    ]
    (line, *_) = warnings(findings(read), {"Looks incremental": "pass a flag"})
    assert line.endswith("look incremental; pass a flag.")
    assert warnings(findings(read, paid=False)) == []


def test_both_totals_are_given_when_sums_differs():
    detail = doubts(case("zero_start_pairs_dropped"))["SUMS differs"][2]
    assert "1,802 by VWA but 3,669 by SUMS" in detail
    slight = [[1000, 1500, 1650], [0, 1, N], [1200, N, N]]
    assert set(doubts(slight)) == {"Pair left out"}


def test_a_part_earned_origin_gives_both_reserves():
    rows = [[N, 6, 18], [2022, 100, 400], [2023, 150, N]]
    origin, _, detail = doubts(rows)["Part period"]
    assert origin == 2023
    assert "50% through" in detail
    assert "reserve of 450 includes claims that have not happened" in detail
    assert detail.endswith("earned part it is 150.")
    quarters = cells(square([[10, 20, 30, 40, 50, 60, 70], [10, 20, 30]]))
    assert "75% through" in doubts(with_labels(quarters, months=3))["Part period"][2]
    for ages in ([0, 1], [0, 12], [1, 2], [15, 27]):
        assert doubts([[N, *ages], *rows[1:]]) == {}


def test_a_stand_in_for_zero_is_an_outlier_in_any_column():
    rows = edited(PLAIN, 2, 1, 1e-7)
    assert doubts(rows)["Outlier"][:2] == [2021, 12]
    assert "stands in for zero" in warnings(findings(read_triangle(rows)))[0]


def test_a_diagonal_that_zeros_hide_is_a_guess():
    quiet = np.zeros((6, 6))
    quiet[0, :2], quiet[1, :3] = [5, 9], [4, 8, 9]
    assert "Guessed diagonal" in doubts(cells(quiet))
    quiet[np.add.outer(range(6), range(6)) > 5] = np.nan
    assert "Guessed diagonal" not in doubts(cells(quiet))


def test_an_odd_age_and_a_prior_row_are_named():
    assert doubts(case("workbook_one_odd_age"))["Uneven age"][1] == 65
    assert warnings(findings(read_triangle(case("prior_row")))) == [
        "row 2 ('2018 & prior') is no part of the triangle, and was set aside."
    ]


def test_one_rule_for_two_digit_years_and_four_languages_for_months():
    assert [full_year(year) for year in (0, 49, 50, 99, 2050)] == [2000, 2049, 1950, 1999, 2050]
    names = ("Jänner", "juil.", "août", "Okt", "diciembre", "jui", "ma", "decade")
    assert [month_number(name) for name in names] == [1, 7, 8, 10, 12, 0, 0, 0]
    assert read_triangle([["Dec-69", 5, 8], ["Dec-70", 6, N]]).origin_months == 12
