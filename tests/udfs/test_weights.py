"""A grid in which 1 means use, given as `exclude`, against selections that mark nearly as much."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xl_chainladder as xl
from tests.support.classics import RAA, cells, numbers, reason
from tests.support.portfolios import changed
from tests.udfs.test_contract import good_arguments, parameters
from xl_chainladder import udfs

TAKERS = [name for name in udfs.__all__ if "exclude" in parameters(name)]
ORIGIN, COLUMN = np.indices((10, 9))
BACK = 8 - ORIGIN - COLUMN
"""How many diagonals each of RAA's ratios lies before the latest."""
ONES = np.ones((10, 9))
WEIGHTS = {
    "two outliers": changed(ONES, ([1, 3], [0, 1]), 0),
    "the newest outliers": changed(ONES, ([8, 7, 6], [0, 1, 2]), 0),
    "an origin": 1.0 * (ORIGIN != 1),
    "a past calendar year": 1.0 * (BACK != 2),
    "all but five years": 1.0 * (BACK < 5),
}
KEPT = {
    "all but the last": COLUMN < 8,
    "one diagonal": BACK == 0,
    "two diagonals": BACK < 2,
    "the diagonals before the latest": (BACK == 1) | (BACK == 2),
    "one diagonal but the last": (BACK == 0) & (COLUMN < 8),
    "two diagonals less an outlier": (BACK < 2) & (COLUMN < 8) & (ORIGIN != 8),
    "the first columns": COLUMN < 2,
    "recent years of the first columns": (BACK < 3) & (COLUMN < 4),
    "the oldest origin": ORIGIN == 0,
}


def by_hand(kept):
    a, b = (np.sum(part, axis=0, where=kept & (BACK >= 0)) for part in (RAA[:, :-1], RAA[:, 1:]))
    return [top / bottom if bottom else 1 for top, bottom in zip(b, a, strict=True)]


@pytest.mark.parametrize("name", TAKERS)
@pytest.mark.parametrize(
    "grid", [ONES, np.where(BACK < 0, np.nan, 1), ONES > 0, RAA * 0 + 1, WEIGHTS["two outliers"]]
)
def test_every_formula_says_how_to_invert_weights(name, grid):
    found = reason(getattr(udfs, name)(**good_arguments(name) | {"exclude": cells(grid)}))
    assert found.startswith("exclude: ")
    assert "give 1 minus that grid" in found


@pytest.mark.parametrize("name", WEIGHTS)
def test_the_cure_gives_what_the_weights_meant(name):
    weights = WEIGHTS[name]
    with pytest.raises(xl.ReservingError, match=r"exclude: marks \d+ of the 45 ratios"):
        xl.ratios(RAA, exclude=weights)
    assert_allclose(xl.ratios(RAA, exclude=1 - weights), by_hand(weights == 1))


@pytest.mark.parametrize("name", WEIGHTS)
def test_a_mark_that_is_no_weight_is_taken_at_its_word(name):
    weights = WEIGHTS[name]
    found = udfs.VWA_RATIOS(cells(RAA), None, np.where(weights, "x", None).tolist())
    assert_allclose(numbers(found)[0], by_hand(weights == 0))
    assert_allclose(xl.ratios(RAA, exclude=2 * weights), by_hand(weights == 0))


@pytest.mark.parametrize("name", KEPT)
def test_a_deliberate_selection_keeps_its_factors(name):
    found = udfs.VWA_RATIOS(cells(RAA), None, cells(1.0 - KEPT[name]))
    assert_allclose(numbers(found)[0], by_hand(KEPT[name]))


@pytest.mark.parametrize(
    ("values", "passed"),
    [
        (RAA[4:, :6], [[(2, 2), (3, 1), (4, 0)]]),
        (
            RAA[3:, :4],
            [[(4, 1), (5, 0)], *([at, (4, 1), (5, 0)] for at in [(3, 1), (3, 2), (4, 0)])],
        ),
    ],
)
def test_up_to_three_zeros_pass_only_as_a_window_on_most_columns(values, passed):
    places, found = list(map(tuple, np.argwhere(values[:, 1:] > 0).tolist())), []
    for zeros in (chosen for count in (1, 2, 3) for chosen in combinations(places, count)):
        weights = changed(np.ones(values[:, 1:].shape), tuple(np.transpose(zeros)), 0)
        if udfs.VWA_RATIOS(cells(values), None, cells(weights))[0][0] != "#VALUE!":
            found.append(list(zeros))
    assert found == [sorted(zeros) for zeros in passed]


def test_nothing_may_be_left_whatever_the_mark_or_window():
    assert "none is left" in reason(udfs.VWA_RATIOS(cells(RAA), None, [["x"] * 9] * 10))
    assert "none is left" in reason(udfs.VWA_RATIOS(cells(RAA), 1, cells(1.0 * (BACK == 0))))
    assert udfs.VWA_RATIOS([[0, 0], [5, None]], None, [["x"], ["x"]]) == [[1]]


def test_a_stack_names_the_triangle():
    with pytest.raises(xl.ReservingError, match="43 of the 45 ratios of the triangle at index 1"):
        xl.ratios([RAA, RAA], exclude=[0 * ONES, WEIGHTS["two outliers"]])


def test_a_backtest_goes_back_only_as_far_as_ratios_are_left():
    marks = cells(1.0 * (BACK > 1))
    assert "set periods to 1" in reason(udfs.CL_BACKTEST(cells(RAA), "VWA", None, None, marks))
    found = xl.backtest(RAA, periods=1, exclude=BACK > 1)
    earlier = RAA[1:9, :8][BACK[1:9, :8] == 0][::-1]
    assert_allclose(found.expected, [earlier @ (np.array(by_hand(BACK == 1)[:8]) - 1)])
