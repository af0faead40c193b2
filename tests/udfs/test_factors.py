"""Factors and projections against R, the paper's rules and hand calculations."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize_scalar
from scipy.special import huber

from tests.support.classics import RAA, TRIANGLES, R, cells, numbers, reason, with_labels
from xl_chainladder import udfs

N = None
SMALL = [[100, 150, 165], [110, 165, N], [120, N, N]]
# One column of ratios 2, 3, 4, 5 and 9, each on a volume of 100.
COLUMN = [[100, 300], [100, 900], [100, 200], [100, 500], [100, 400], [100, N]]


def factor(rows, *args, **kwargs):
    return numbers(udfs.CL_RATIOS(rows, *args, **kwargs))[0, 0]


def marks(*rows):
    return [["x" if i in rows else N] for i in range(len(COLUMN))]


@pytest.mark.parametrize("name", TRIANGLES)
def test_factors_and_ultimates_equal_r(name):
    rows, expected = cells(TRIANGLES[name]), R["triangles"][name]
    for method in ("vwa", "simple", "regression"):
        assert_allclose(udfs.CL_RATIOS(rows, method), [expected[method]], rtol=1e-9)
    assert_allclose(udfs.VWA_RATIOS(rows), [expected["vwa"]], rtol=1e-9)
    ultimates = np.array(expected["ultimate"])[:, None]
    latest = np.fliplr(TRIANGLES[name]).diagonal()[:, None]
    assert_allclose(udfs.CL_ULTIMATES(rows), ultimates, rtol=1e-9)
    assert_allclose(udfs.CL_ULTIMATES(rows, [expected["vwa"]], 1.05), 1.05 * ultimates, rtol=1e-9)
    assert_allclose(udfs.CL_RESERVES(rows), ultimates - latest, rtol=1e-9)
    assert_allclose(numbers(udfs.CL_PROJECT(rows))[:, -1:], ultimates, rtol=1e-9)
    assert_array_equal(udfs.CL_LATEST(rows), latest)


def test_vwga_is_the_papers_product_formula():
    (found,) = udfs.VWGA_RATIOS(cells(RAA))
    assert round(found[0], 5) == 2.48009
    for j, value in enumerate(found):
        a, b = RAA[: 9 - j, j], RAA[: 9 - j, j + 1]
        assert value == pytest.approx(math.prod((b / a) ** (a / a.sum())), rel=1e-12)


@pytest.mark.parametrize(
    ("middle", "expected"),
    [
        ([0, 80], {"VWA": 1.5, "SUMS": 1.9, "VWGA": 1.5, "SIMPLE": 1.5, "MEDIAN": 1.5}),
        ([50, 0], {"VWA": 1.5, "SUMS": 1.2, "GEOMETRIC": 1.5, "REGRESSION": 1.5}),
        ([-20, 80], {"VWA": 380 / 180, "SIMPLE": -1 / 3, "VWGA": 1.5, "GEOMETRIC": 1.5}),
        ([-20, 80], {"REGRESSION": 28400 / 20400, "MEDIAN": 1.5, "HUBER": 1.5}),
        ([200, 1200], {"VWGA": 3, "GEOMETRIC": 13.5 ** (1 / 3), "SIMPLE": 3, "VWA": 3.75}),
    ],
)
def test_zero_and_negative_pairs(middle, expected):
    rows = [[100, 150], middle, [100, 150], [100, N]]
    assert {name: factor(rows, name) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    "method", ["VWA", "VWGA", "HUBER", "SIMPLE", "GEOMETRIC", "MEDIAN", "REGRESSION", "SUMS"]
)
def test_recoveries_develop_as_claims_do_and_no_pairs_give_one(method):
    assert_allclose(udfs.CL_RATIOS(cells(-RAA), method), udfs.CL_RATIOS(cells(RAA), method))
    assert factor([[0, 80], [0, N]], method) == 1


def test_huber_minimises_hubers_loss():
    a, logs = RAA[:8, 1], np.log(RAA[:8, 2] / RAA[:8, 1])
    scale = 1.4826 * np.median(np.sqrt(a) * np.abs(logs - np.median(logs)))
    best = minimize_scalar(lambda m: huber(1.345, np.sqrt(a) * (logs - m) / scale).sum(), tol=1e-12)
    assert udfs.CL_RATIOS(cells(RAA), "huber")[0][1] == pytest.approx(math.exp(best.x), rel=1e-7)


def test_huber_resists_an_outlier():
    rows = [[100, 150], [100, 152], [100, 148], [100, 151], [100, 5000], [100, N]]
    assert factor(rows, "HUBER") < 1.53 < 3 < factor(rows, "VWGA")


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"last_n": 3}, [2, 5, 4]),
        ({"last_n": 99}, [3, 9, 2, 5, 4]),
        ({"exclude": marks(1)}, [3, 2, 5, 4]),
        ({"exclude": [[1], [True], [False], [0], [" "]]}, [2, 5, 4]),
        ({"last_n": 3, "exclude": marks(4)}, [2, 5]),
        ({"drop_high": True}, [3, 2, 5, 4]),
        ({"drop_high": 2, "drop_low": 1}, [3, 4]),
        ({"last_n": 4, "exclude": marks(1), "drop_high": 1}, [2, 4]),
        ({"last_n": 2, "drop_high": 1, "drop_low": 1}, [5, 4]),
        ({"exclude": marks(0, 1, 2, 4)}, [5]),
    ],
)
def test_exclusions_apply_in_order_for_every_estimator(options, kept):
    mean, geometric = np.mean(kept), np.exp(np.log(kept).mean())
    for method in ("VWA", "SUMS", "SIMPLE", "REGRESSION"):
        assert factor(COLUMN, method, **options) == pytest.approx(mean)
    assert factor(COLUMN, "MEDIAN", **options) == pytest.approx(np.median(kept))
    assert factor(COLUMN, "GEOMETRIC", **options) == pytest.approx(geometric)
    assert_allclose(udfs.VWGA_RATIOS(with_labels(COLUMN), **options), [[geometric]])


@pytest.mark.parametrize("unusable", [[0, 400], [100, N], [N, N]])
def test_the_window_never_refills(unusable):
    assert factor(with_labels([*COLUMN[:4], unusable, COLUMN[5]]), N, 2) == 5


def test_a_window_for_each_column():
    rows = [[100, 200, 400], [100, 300, 300], [100, 400, N], [100, N, N]]
    assert udfs.VWA_RATIOS(rows, [[1], [2]]) == [[4, 1.4]]
    assert udfs.VWA_RATIOS(rows, [[N, 1]]) == [[3, 1]]


def test_the_window_follows_quarterly_diagonals():
    rows = [[10, 20, 30, 40, 50, 100], [10, 30, N, N, N, N]]
    assert_allclose(udfs.VWA_RATIOS(rows, 1), [[3, 1.5, 4 / 3, 1.25, 2]])


def test_exclusions_follow_the_users_order_and_may_be_a_larger_range():
    larger = [[*row, N, N] for row in marks(1)[::-1]] + [[N] * 3] * 4
    assert factor(COLUMN[::-1], N, N, larger) == 3.5


def test_shapes_of_results():
    assert udfs.CL_LINK_RATIOS(SMALL) == [[1.5, 1.1], [1.5, ""], ["", ""]]
    assert_allclose(udfs.CL_CDF([[2], [1.5]], "1.1"), [[3.3, 1.65, 1.1]])
    assert udfs.CL_CDF([["1,500", 2, N, N]]) == [[3, 2, 1]]
    assert_allclose(udfs.CL_PROJECT(SMALL), [SMALL[0], [110, 165, 181.5], [120, 180, 198]])
    assert udfs.CL_RATIOS([[100], [130]]) == [[""]]
    assert udfs.CL_ULTIMATES(100, "  vwga ", 1.5) == [[150]]
    assert udfs.CL_ULTIMATES([[100, 150], [120, N]], 2) == [[150], [240]]
    assert udfs.CL_ULTIMATES(SMALL, [[N, ""]], "") == udfs.CL_ULTIMATES(SMALL, "VWA", 1)


def test_a_hole_is_not_filled_in():
    rows = [[100, 150, 165], [110, N, 170], [120, 180, N], [130, N, N]]
    assert udfs.CL_PROJECT(rows)[1] == [110, "", 170]
    assert udfs.CL_INCREMENTAL(rows)[1] == [110, "", ""]


@pytest.mark.parametrize("future", [N, 0, "-"])
def test_cumulative_and_incremental(future):
    moves = [[100, 0, 50], [110, "-", future], [0, future, future]]
    totals = [[100, 100, 150], [110, 110, ""], [0, "", ""]]
    assert udfs.CL_CUMULATIVE(with_labels(moves)) == totals
    assert udfs.CL_INCREMENTAL(totals) == [[100, 0, 50], [110, 0, ""], [0, "", ""]]


def test_quiet_increments_padded_with_zeros_keep_the_usual_diagonal():
    moves = np.zeros((8, 8))
    moves[1, :4], moves[2, :3], moves[3, :2] = 10, 20, 30
    totals = numbers(udfs.CL_CUMULATIVE(cells(moves)))
    assert_array_equal(np.fliplr(totals).diagonal(), [0, 40, 60, 60, 0, 0, 0, 0])


def test_labels_carry_the_period_through_to_the_next_formula():
    moves = [[N, 3, 6], ["2023Q4", 100, 100], ["2024Q1", 50, N]]
    totals = udfs.CL_CUMULATIVE(moves, True)
    assert totals == [["Origin", 3, 6], ["2023Q4", 100, 200], ["2024Q1", 50, ""]]
    assert udfs.CL_CASHFLOWS(totals)[1:] == [[1, 50, 50, 0.125]]


def test_increments_that_cancel_leave_an_exact_zero():
    assert udfs.CL_CUMULATIVE([[0.1, 0.2, -0.3, 7]])[0][2] == 0


def test_weights_that_cancel_fail_unless_nothing_needs_the_factor():
    rows = [[45, 50], [-45, 48], [10, N]]
    assert "column 1 sum to zero" in reason(udfs.CL_ULTIMATES(rows))
    assert "column 1 sum to zero" in reason(udfs.VWA_RATIOS([*rows[:2], [0, N]]))
    assert udfs.CL_ULTIMATES([*rows[:2], [0, N]]) == [[50], [48], [0]]


@pytest.mark.parametrize(
    ("name", "args", "words"),
    [
        ("CL_ULTIMATES", (SMALL, "VGWA"), "method: 'VGWA' is unknown; use VWA, VWGA"),
        ("CL_ULTIMATES", (SMALL, "VWA,VWGA"), "method: names 2 methods"),
        ("CL_ULTIMATES", (SMALL, [[1.65, 1.1, 1]]), "not cumulative factors"),
        ("CL_ULTIMATES", (SMALL, 1.5), "method: has 1 factors"),
        ("CL_ULTIMATES", (SMALL, [[1.5, N]]), "method: row 1, column 2 is blank"),
        ("CL_ULTIMATES", (SMALL, [[1.5, 0]]), "method: factor 2 is 0"),
        ("CL_ULTIMATES", (SMALL, "#N/A"), "method: row 1, column 1 (#N/A)"),
        ("CL_ULTIMATES", (SMALL, True), "method: row 1, column 1 (TRUE)"),
        ("CL_ULTIMATES", (SMALL, N, 0.05), "give 1.05 for 5%"),
        ("CL_ULTIMATES", (SMALL, N, "1,050"), "tail: '1,050' can be read two ways"),
        ("CL_ULTIMATES", (SMALL, N, -2146826238), "tail: is #CALC!"),
        ("CL_ULTIMATES", (SMALL, N, [[1, 2]]), "tail: holds several values"),
        ("CL_ULTIMATES", ([[1e-200, 1e200], [1e200, N]],), "too large"),
        ("CL_RATIOS", (SMALL, [[1.5, 1.1]], 3), "exclusions cannot change selected factors"),
        ("VWA_RATIOS", (SMALL, 0), "last_n: 0 cannot be used"),
        ("VWA_RATIOS", (SMALL, 1.5), "last_n: 1.5 cannot be used"),
        ("VWA_RATIOS", (SMALL, [[1, 2, 3]]), "last_n: has 3 values"),
        ("VWA_RATIOS", (SMALL, N, "x"), "exclude: is 1 rows by 1 columns"),
        ("VWA_RATIOS", (SMALL, N, [[N, N, "x"], [N] * 3, [N] * 3]), "mark outside"),
        ("VWA_RATIOS", (SMALL, N, [["#REF!", N], [N, N]]), "exclude: row 1, column 1 (#REF!)"),
        ("VWA_RATIOS", (with_labels(SMALL), N, [[N] * 4, [N, 1, N, N], *[[N] * 4] * 2]), "labels"),
        ("VWA_RATIOS", (with_labels(SMALL)[1:], N, [[N, 1, N, N], *[[N] * 4] * 2]), "labels"),
        ("VWA_RATIOS", (SMALL, N, udfs.CL_LINK_RATIOS(SMALL)), "is a fraction, not a mark"),
        ("VWA_RATIOS", (SMALL, N, N, -1), "drop_high: -1 cannot be used"),
        ("VWA_RATIOS", ([[N, 6, 12, 24], *with_labels(SMALL)[1:]], 2), "unevenly spaced"),
        ("CL_CDF", (N,), "factors: is blank"),
        ("CL_CUMULATIVE", ([[100, N, 5], [110, 9, N], [7, N, N]],), "incremental: row 1, column 2"),
    ],
)
def test_failures_name_their_cause(name, args, words):
    assert words in reason(getattr(udfs, name)(*args))
