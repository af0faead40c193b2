"""Each LAMBDA gives Python's result in both engines, or a failure: never another number."""

import numpy as np
import pytest

from tests.support import awkward
from tests.support.lambda_cases import by_lambdas, by_python, call, failed, mismatch, mismatches
from tests.template.books import PAID, labelled, noisy
from xl_chainladder import schedule_p
from xl_chainladder.template import lambdas

BARE = [row[1:] for row in PAID[1:]]
BY_YEAR = labelled(noisy(5, 5), 2019)


def test_awkward_triangles_and_patterns():
    calls = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        calls += awkward.calls(rng, *awkward.triangle(rng, square=seed == 0))
        calls += awkward.pattern_calls(rng)
    answered = {lambdas.name_of(one.name) for one in calls if not failed(by_python(one))}
    assert answered == {name for name in lambdas.library() if name.startswith("CL.")}
    assert mismatches(calls) == []


def test_schedule_p():
    rng, squares, calls = np.random.default_rng(1), schedule_p.load().squares, []
    whole = np.flatnonzero((squares["paid"][..., -1] > 0).all(axis=1))
    for k, dataset in enumerate(rng.choice(whole, 6)):
        square = squares["incurred" if k % 2 else "paid"][dataset]
        values = schedule_p.upper(square)
        calls += awkward.calls(rng, labelled(values) if k < 4 else awkward.rows(values), values)
        calls += [call("RESERVE_METRICS", labelled(square))]
    calls += [call("RESERVE_METRICS", labelled(square), labelled(1.1 * square))]
    # As in one of the paper's squares, the newest origin's payment is reversed.
    reversed_ = square.copy()
    reversed_[-1, 1:] = 0
    calls += [call("RESERVE_METRICS", awkward.rows(reversed_))]
    assert mismatches(calls) == []


def test_ten_years_of_monthly_origins():
    values = noisy(120, 120)
    origins = (f"{2015 + k // 12}-{k % 12 + 1:02}" for k in range(120))
    rows = ([origin, *row] for origin, row in zip(origins, awkward.rows(values), strict=True))
    cells = [["", *range(1, 121)], *rows]
    calls = [
        call("CL_MACK", cells, "VWGA", 1.01, 24),
        call("CL_CASHFLOWS", cells, None, 1.01, 0.03),
    ]
    assert not any(failed(by_python(one)) for one in calls)
    assert mismatches(calls) == []


def relabelled(origins):
    return [BY_YEAR[0], *([o, *row[1:]] for o, row in zip(origins, BY_YEAR[1:], strict=True))]


@pytest.mark.parametrize("profile", ["win-365-en_US", "mac-365-de_DE"])
def test_labels_give_the_length_of_a_period_in_any_region(profile):
    spellings = (
        ["Q4 2019", "Q1 2020", "Q2 2020", "Q3 2020", "Q4 2020"],
        ["Nov-19", "Dec-19", "Jan-20", "Feb-20", "Mar-20"],
        [201911, 201912, 202001, 202002, 202003],
        ["2019-03-31", "2019-06-30", "2019-09-30", "2019-12-31", "2020-03-31"],
        ["2008-09", "2009-10", "2010-11", "2011-12", "2012-13"],
        ["2008-08", "2008-09", "2008-10", "2008-11", "2008-12"],
        ["FY2019", "FY2020", "FY2021", "FY2022", "FY2023"],
        list("ABCDE"),
        ["November 2019", "December 2019", "January 2020", "February 2020", "March 2020"],
        ["01/01/2020", "01/04/2020", "01/07/2020", "01/10/2020", "01/01/2021"],
        ["1/1/2020", "2/1/2020", "3/1/2020", "4/1/2020", "5/1/2020"],
    )
    triangles = [[["", 1, 2, 3, 4, 5], *relabelled(origins)[1:]] for origins in spellings]
    calls = [call("CL_CASHFLOWS", cells, "vwga", 1.05, 0.04) for cells in triangles]
    years = [24 * by_python(one)[1][3] for one in calls]
    assert years == pytest.approx([3, 1, 1, 3, 12, 1, 12, 12, 1, 3, 1])
    assert mismatches(calls, profile=profile) == []


def test_other_layouts_give_pythons_result_or_fail():
    calls = []
    for seed in range(200):
        rng = np.random.default_rng(seed)
        cells = awkward.rearranged(rng, awkward.triangle(rng, square=seed % 5 == 0)[0])
        calls.append(call("CL_CASHFLOWS", cells, "VWGA", 1.1))
    found = by_lambdas(calls, second=False)["pyOpenVBA"]
    answered = [(one, rows) for one, rows in zip(calls, found, strict=True) if not failed(rows)]
    assert 30 < len(answered) < 120
    assert [one for one, rows in answered if mismatch(one, by_python(one), rows)] == []


def latest(cells):
    return call("CL_LATEST", cells)


LABELS, DIAGONAL = "could be labels", "do not end on one diagonal"
REFUSALS = [
    (latest([[None, None], [None, None]]), "triangle: needs values"),
    (latest([[100, "200"], [150, None]]), "triangle: row 1, column 2 is not a number"),
    (latest([*PAID[:2], [2022, 200, True, ""], PAID[3]]), "row 3, column 3 is not a number"),
    (latest([row[1:] for row in PAID]), LABELS),
    (latest([[2019 + k, *row] for k, row in enumerate(BARE)]), LABELS),
    (latest([[40544, 5, 9, 10], [40634, 3, 10, 11], [40725, 5, 9, None]]), LABELS),
    (latest([[0, *PAID[0][1:]], *PAID[1:]]), LABELS),
    (latest([list(column) for column in zip(*BY_YEAR, strict=True)]), LABELS),
    (latest(relabelled([2018, 2020, 2021, 2022, 2023])), "none skipped"),
    (latest(relabelled(["Prior", 2020, 2021, 2022, 2023])), "labels are not understood"),
    (latest(BARE[::-1]), DIAGONAL),
    (latest([*BARE, [700, 600, 250]]), DIAGONAL),
    (latest([[100, 200, 250], [None, 200, 400], [None, None, 400]]), DIAGONAL),
    (latest([[value or 0 for value in row] for row in BARE]), "could be values or padding"),
    (call("CL_RATIOS", PAID, "Huber"), "method: HUBER needs the add-in"),
    (call("CL_RATIOS", PAID, "VWAX"), "method: 'VWAX' is unknown"),
    (call("CL_RATIOS", PAID, [[2, 1.2]], 2), "method: exclusions cannot change"),
    (call("CL_RATIOS", PAID, None, 1.5), "last_n: cannot be used"),
    (call("CL_RATIOS", PAID, None, None, [["x"]]), "exclude: does not fit the 3 by 2"),
    (call("CL_RATIOS", PAID, None, None, [[0.5, 0], [0, 0]]), "exclude: row 1, column 1"),
    (call("CL_RATIOS", [[100, 150], [-100, 90], [80, None]]), "age column 1 sum to zero"),
    (call("CL_ULTIMATES", PAID, [[2, 1.2, 1.1]]), "method: has 3 factors"),
    (call("CL_ULTIMATES", PAID, [[2, 0]]), "method: factor 2 is not positive"),
    (call("CL_ULTIMATES", PAID, None, 0.05), "tail: 0.05 cannot be used"),
    (call("CL_ULTIMATES", PAID, None, "1.05"), "tail: 1.05 cannot be used"),
    (call("CL_ULTIMATES", PAID, None, [[1.1, 1.2]]), "tail: holds an error or several"),
    (call("CL_RESERVES", [[100, 200, 250], [230, 400, 400], [410, 410, 410]]), "only repeat"),
    (call("CL_CDF", [[1e200, 1e200]]), "result: is too large"),
    (call("CL_BF", PAID, [[0.7], [0.7], [0.7]]), "expected: look like loss ratios"),
    (call("CL_BF", PAID, [[500], [None], [900]]), "expected: value 2 is blank"),
    (call("CL_BF", PAID, [[500], [900]]), "expected: has 2 values"),
    (call("CL_CAPECOD", PAID, [[500], [-1], [900]]), "exposure: is negative"),
    (call("CL_TAIL", [[1.1, 1.2, 1.3]]), "does not decay"),
    (call("CL_TAIL", [[1.4, 1.0, 1.0]]), "has stopped developing"),
    (call("CL_CASHFLOWS", PAID, None, None, 4), "rates: one is out of range"),
    (call("CL_CASHFLOWS", PAID, None, 1.1, [[0.03, 0.04]]), "payments run for 3 years"),
    (call("CL_CASHFLOWS", PAID, None, None, None, [[0], [100], [600]]), "as reserves are"),
    (call("CL_CASHFLOWS", [["", 12, 24, 48], *PAID[1:]]), "unevenly spaced"),
    (call("CL_INTERPOLATE", [[12, 24]], [[2, 1]], 0), "at: an age of 0"),
    (call("CL_INTERPOLATE", [[3, 6]], [[2, 1]], 4, None, True), "origin_length: "),
    (call("CL_EXPECTED", [[9], [9]], [[5], [None]], [[2], [2]], [[1], [1]]), "origin 2 has"),
    (call("CL_MACK", BY_YEAR, "MEDIAN"), "MEDIAN has no variance model"),
    (call("CL_MACK", BY_YEAR, None, 0.9, None, None, "FIT"), "FIT needs a tail above 1"),
    (call("CL_BACKTEST", BY_YEAR, None, 9), "periods: this triangle can be tested on 3"),
    (call("RESERVE_METRICS", PAID, None, None, 2), "holdout: no factor"),
]


def test_a_failure_is_a_true_error_with_its_reason():
    for engine, results in by_lambdas([one for one, _ in REFUSALS]).items():
        for (one, words), rows in zip(REFUSALS, results, strict=True):
            assert failed(rows), (engine, one, rows)
            assert words in rows[0][1], (engine, one)


def test_weights_are_told_from_exclusions_as_in_python():
    rng, values, calls = np.random.default_rng(3), labelled(noisy(6, 6)), []
    back = 4 - np.add.outer(range(6), range(5))
    grids = [back < 9, back > 0, back > 1, (back > 0) | (np.arange(5) > 2), back != 1, back < 2]
    for k, grid in enumerate([*grids, *(rng.random((14, 6, 5)) < 0.75)]):
        mark = (1, True, "yes", "x", 2)[k % 5 * (k >= len(grids))]
        marks = [[mark if cell else 0 for cell in row] for row in grid]
        calls.append(call("CL_RATIOS", values, None, None, marks))
        if k < len(grids):
            calls += [
                call("VWGA_RATIOS", values, 2, marks, 1),
                call("CL_MACK", values, None, None, None, marks),
                call("CL_BACKTEST", values, "VWA", 1, None, marks),
                call("RESERVE_METRICS", values, None, None, None, None, marks),
            ]
    assert mismatches(calls) == []
    inverted = [one for one in calls if "1 minus that grid" in str(by_python(one))]
    assert 15 < len(inverted) < len(calls) - 15
    for results in by_lambdas(inverted).values():
        assert all("1 minus that grid" in rows[0][1] for rows in results)


def test_cape_cod_takes_a_trend_for_each_year():
    def trended(trend, cells=BY_YEAR):
        return call("CL_CAPECOD", cells, [[5e3, 6e3, 4e3, 7e3, 8e3]], None, None, 0.8, trend)

    rates = [0.3, 0.02, -0.05, 0.1, 0.07]
    good = [trended([rates]), trended([[rate] for rate in rates[1:]]), trended([[0.04, None]])]
    bad = [trended([rates[2:]]), trended([[3, 4, 5, 6]]), trended([[0.1, None, 0.1, 0.1]])]
    assert [failed(by_python(one)) for one in good + bad] == [False] * 3 + [True] * 3
    assert mismatches(good + bad) == []
    quarters = [["", 3, 6, 9, 12, 15], *relabelled([*(f"2020Q{q}" for q in "1234"), "2021Q1"])[1:]]
    for (rows,) in by_lambdas([trended([rates[:2]], quarters)]).values():
        assert "needs the add-in" in rows[0][1]
