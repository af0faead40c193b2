"""CL_READ, its Python form, and a last diagonal that is short of a period."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.inputs.test_published import CALENDAR, PAID, PLAIN, turned
from tests.support.classics import cells, numbers, reason
from xl_chainladder import udfs
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.any_range import from_range
from xl_chainladder.udfs.checking import CL_READ

N = None
CLEAN = [["Origin", 12, 24, 36, 48], *([2020 + i, *row] for i, row in enumerate(cells(PAID, "")))]


def test_labels_show_the_layout():
    for rows in (PLAIN, turned(PLAIN), CALENDAR, turned(CALENDAR)):
        assert CL_READ([["Paid"], *rows]) == CLEAN


def test_the_layout_says_what_labels_do_not():
    by_year = [row[1:] for row in CALENDAR[1:]]
    for rows, layout in (
        (cells(PAID), "ages"),
        (turned(cells(PAID)), " Across "),
        (by_year, "CALENDAR"),
        (turned(by_year), "CALENDAR ACROSS"),
    ):
        header, *found = CL_READ(rows, layout)
        assert header == ["Origin", 1, 2, 3, 4]
        assert [row[1:] for row in found] == cells(PAID, "")


def test_increments_are_added_up_in_any_layout():
    moves = [[N, 2021, 2022, 2023], [2021, 100, 50, 0], [2022, "XXX", 110, 55], [2023, N, N, 120]]
    expected = [[2021, 100, 150, 150], [2022, 110, 165, ""], [2023, 120, "", ""]]
    assert CL_READ(moves, N, True)[1:] == CL_READ(turned(moves), N, True)[1:] == expected


@pytest.mark.parametrize("date", [2022, "2022-12-31", dt.datetime(2023, 12, 30), 44926.0])
def test_a_valuation_cuts_back_to_the_last_diagonal_by_then(date):
    assert CL_READ(PLAIN, N, N, N, date) == [
        ["Origin", 12, 24, 36],
        [2020, 100, 150, 165],
        [2021, 110, 165, ""],
        [2022, 120, "", ""],
    ]


@pytest.mark.parametrize("valuation", ["2023-12-31", "2023-09-30", "2023-03-31"])
@pytest.mark.parametrize(("fine", "coarse"), [("M", "Q"), ("M", "Y"), ("Q", "YQ"), ("YQ", "Y")])
def test_coarsening_agrees_with_building_from_the_listing(fine, coarse, valuation):
    rng = np.random.default_rng(3)
    origins = rng.integers(43966, 45291, 600)
    listing = [c[:, None].tolist() for c in (origins, origins + rng.integers(0, 900, 600))]
    listing.append(rng.integers(1, 99, (600, 1)).tolist())
    built = udfs.CL_TRIANGLE(*listing, fine, "2023-12-31")
    expected = udfs.CL_TRIANGLE(*listing, coarse, valuation)
    assert CL_READ(built, N, N, coarse, valuation)[1:] == expected[1:]
    assert CL_READ(built, N, N, coarse, valuation)[0][1:] == expected[0][1:]


def test_an_origin_past_the_last_age_keeps_its_value_when_coarsened():
    halves = ["2022H1", "2022H2", "2023H1", "2023H2"]
    rows = [
        [half, *row] for half, row in zip(halves, [[1, 2], [10, 20], [3, 6], [30]], strict=True)
    ]
    assert CL_READ([[N, 6, 12], *rows], N, N, "Y") == [
        ["Origin", 12, 24],
        [2022, 12, 22],
        [2023, 36, ""],
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((PLAIN, "SIDEWAYS"), "layout: "),
        ((PLAIN, "ACROSS"), "range: row 2, column 1 (2020) starts no rising row of ages"),
        ((cells(PAID), "CALENDAR"), "in which column each origin starts"),
        ((PLAIN, N, N, "Q"), "cannot be split"),
        ((cells(PAID), N, N, "Y"), "how long a period is"),
        ((cells(PAID), N, N, N, 2022), "do not date its diagonals"),
        ((PLAIN, N, N, N, 2019), "before the first diagonal"),
        ((PLAIN, N, N, N, 2024), "after the latest diagonal, 2023-12-31"),
    ],
)
def test_failures(arguments, words):
    assert words in reason(CL_READ(*arguments))


def test_the_python_form_gives_arrays_oldest_first_and_raises():
    frame = pd.DataFrame(PAID, index=range(2020, 2024), columns=[12, 24, 36, 48])
    for given in (frame, frame.T, frame[::-1], turned(CALENDAR)):
        read = from_range(given)
        assert_array_equal(read.values, PAID)
        assert (read.origins, read.ages) == ([2020, 2021, 2022, 2023], [12, 24, 36, 48])
        assert (read.valuation, read.warnings) == (dt.date(2023, 12, 31), [])
    with pytest.raises(ReservingError, match="is empty"):
        from_range([[N]])


SEPTEMBER = [[N, 2020, 2021, 2022, "2023-09-30"], *CALENDAR[1:]]
STAGGERED = [
    ["Origin", 9, 12, 21, 24, 33, 36, 45],
    [2020, "", 100, "", 150, "", 165, 170],
    [2021, "", 110, "", 165, 180, "", ""],
    [2022, "", 120, 180, "", "", "", ""],
    [2023, 130, "", "", "", "", "", ""],
]


@pytest.mark.parametrize("rows", [SEPTEMBER, turned(SEPTEMBER), STAGGERED])
def test_a_short_diagonal_is_developed_on_the_interpolated_pattern(rows):
    assert_allclose(udfs.VWA_RATIOS(rows), [[1.5, 1.1, 1]])
    at_12, at_24 = 1 / 1.65, 1 / 1.1
    at_9 = 0.75 * (1 - (1 - at_12) ** 0.75)
    developed = [1, at_24 + 0.75 * (1 - at_24), at_12 + 0.75 * (at_24 - at_12), at_9]
    assert_allclose(
        numbers(udfs.CL_ULTIMATES(rows)).ravel(), [170, 180, 180, 130] / np.array(developed)
    )
    assert CL_READ(rows) == STAGGERED
    assert CL_READ(rows, N, N, N, "2023-06-30") == CL_READ(PLAIN, N, N, N, 2022)


@pytest.mark.parametrize("formula", ["CL_MACK", "CL_PROJECT", "CL_CASHFLOWS", "CL_BOOTSTRAP"])
def test_a_short_diagonal_is_never_taken_for_a_whole_one(formula):
    assert "covers only 75% of a period" in reason(getattr(udfs, formula)(SEPTEMBER))


def test_a_half_year_diagonal_under_even_ages_is_short():
    june = [["Origin", 6, 12, 18, 24, 30, 36, 42], *STAGGERED[1:]]
    assert "covers only 50%" in reason(udfs.CL_MACK(june))
    with pytest.raises(ReservingError, match="covers only 50%"):
        from_range(june)


def test_an_origin_that_misses_a_short_diagonal_is_not_developed_on_it():
    rows = [*SEPTEMBER[:3], [*SEPTEMBER[3][:-1], N], SEPTEMBER[4]]
    assert "origin 2022 has no value on the short" in reason(udfs.CL_ULTIMATES(rows))
