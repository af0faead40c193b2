"""A tail, a window and exclusions in the Munich, additive, case and inflation methods."""

import chainladder as cl
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import xl_chainladder as xl
from tests.methods.test_inflation import FUTURE, PAST, REAL, nominal
from tests.support.classics import RAA, cells, numbers, reason, with_labels
from tests.support.portfolios import FIRE, REFERENCE, changed, cut, under
from tests.udfs.test_contract import good_arguments
from xl_chainladder import udfs

NAMES = ["CL_MUNICH", "CL_ADDITIVE", "CL_CASE", "CL_INFLATION"]
PAID, INCURRED = FIRE["paid"], FIRE["incurred"]
nan = np.nan


def marked(values, *places):
    return [
        ["x" if (i, j) in places else None for j in range(values.shape[1] - 1)]
        for i in range(len(values))
    ]


def munich(*selection):
    table = udfs.CL_MUNICH(cells(PAID), cells(INCURRED), *selection)
    return numbers([row[1:3] for row in table[1:-1]]).T


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "fault",
    [
        {"tail": 0.05},
        {"tail": "long"},
        {"last_n": 0},
        {"last_n": 2.5},
        {"last_n": [[2, 3]]},
        {"exclude": [["x"]]},
        {"exclude": [[0.5] * 9] * 10},
    ],
)
def test_a_bad_selection_fails_as_it_does_in_mack(name, fault):
    expected = reason(udfs.CL_MACK(**good_arguments("CL_MACK") | fault))
    assert reason(getattr(udfs, name)(**good_arguments(name) | fault)) == expected


@pytest.mark.parametrize(
    ("function", "others"),
    [
        (udfs.CL_MUNICH, lambda lay: [lay(with_labels(cells(INCURRED)))]),
        (udfs.CL_CASE, lambda lay: [lay(with_labels(cells(INCURRED)))]),
        (udfs.CL_ADDITIVE, lambda lay: [[[9e3]] * 7, [[0.1, 0, 0.2, 0.05, 0, 0.3]]]),
        (udfs.CL_INFLATION, lambda lay: [0.05, 0.1]),
    ],
)
def test_marks_follow_the_users_order_and_a_window_is_marks(function, others):
    def run(lay, **selection):
        rows = function(lay(with_labels(cells(PAID))), *others(lay), **selection)
        return numbers([row[1:] for row in rows[1:-1]] if rows[0][0] == "Origin" else rows)

    marks = marked(PAID, (0, 0), (1, 0), (0, 1))
    expected = run(list, last_n=[[4, 4, None, None, None, None]])
    assert not np.allclose(expected, run(list))
    assert_allclose(run(list, exclude=marks), expected)
    assert_allclose(run(lambda rows: rows[:1] + rows[:0:-1], exclude=marks[::-1]), expected[::-1])


@pytest.mark.parametrize(("last_n", "places"), [(3, []), (None, [(1, 0), (2, 1)]), (4, [(2, 1)])])
def test_munich_ties_to_chainladder(last_n, places):
    drop = [(str(2001 + i), 12 * (j + 1)) for i, j in places] or None
    pattern = cl.Development(last_n or -1, sigma_interpolation="mack", drop=drop)
    fitted = cl.MunichAdjustment(("paid", "incurred")).fit(
        pattern.fit_transform(cl.load_sample("mcl"))
    )
    theirs = fitted.munich_full_triangle_[:, 0, 0, :, -1]
    assert_allclose(munich(None, last_n, marked(PAID, *places)), theirs, rtol=1e-9)


def test_munich_takes_one_tail_or_one_for_each_side():
    plain = np.array([REFERENCE["r"][f"munich_{side}"] for side in ("paid", "incurred")])
    assert_allclose(munich(1.05), 1.05 * plain)
    assert_allclose(munich([[1.8, 1.02]]), [[1.8], [1.02]] * plain)
    assert "tail: has 3 values" in reason(udfs.CL_MUNICH(cells(PAID), cells(INCURRED), [[1] * 3]))


def test_munich_needs_scatter():
    assert "too few ratios" in reason(udfs.CL_MUNICH(cells(PAID), cells(INCURRED), None, 1))


@pytest.mark.parametrize("function", [xl.munich, xl.case_development])
def test_a_frame_needs_its_years_in_a_row_only_for_a_window(function):
    years, ages = [2000, *range(2002, 2008)], range(12, 85, 12)
    frames = [pd.DataFrame(values, years, ages) for values in (PAID, INCURRED)]
    assert_allclose(function(*frames), function(PAID, INCURRED))
    with pytest.raises(xl.ReservingError, match="do not follow one another"):
        function(*frames, last_n=3)


@pytest.mark.parametrize(("last_n", "places"), [(2, []), (None, [(1, 0), (2, 1)])])
def test_additive_ties_to_chainladder(last_n, places):
    sample = cl.load_sample("ia_sample")
    loss, exposure = sample["loss"], sample["exposure"].latest_diagonal
    # The peer names an increment by the age at which it ends.
    drop = [(str(2000 + i), 12 * (j + 2)) for i, j in places] or None
    fitted = cl.IncrementalAdditive(0.05, last_n or -1, drop=drop).fit(loss, sample_weight=exposure)
    values, sizes = loss.values[0, 0], exposure.values[0, 0].tolist()
    found = udfs.CL_ADDITIVE(cells(values), sizes, 0.05, None, last_n, marked(values, *places))
    assert_allclose(numbers(found)[:, 0], fitted.incremental_.values[0, 0].sum(axis=1), rtol=1e-9)


def test_additive_by_hand():
    values = np.array([[10, 30, 40], [0, 60, nan], [5, nan, nan]])
    exposure = [[100, 200, 50]]
    found = udfs.CL_ADDITIVE(cells(values), exposure, None, 1.1, None, marked(values, (1, 0)))
    assert_allclose(numbers(found)[:, 0], [44, 1.1 * (60 + 20), 1.1 * (5 + 10 + 5)])
    found = udfs.CL_ADDITIVE(cells(values), exposure, None, None, 1, marked(values, (0, 1)))
    assert_allclose(numbers(found)[:, 0], [40, 60, 5 + 15])


def test_case_development_by_hand():
    paid = np.array([[10, 70, 100], [0, 50, nan], [30, nan, nan]])
    pair = cells(paid), cells(paid + np.array([[100, 40, 8], [200, 100, nan], [50, nan, nan]]))
    # Of its first reserve, the oldest origin paid 0.6 and kept 0.4, and the next 0.25 and 0.5.
    for selection, expected in (
        ((None, 1), [108, 145, 30 + 50 * (0.25 + 0.5 * 0.95)]),
        ((1.5, None, marked(paid, (1, 0))), [162, 217.5, 1.5 * (30 + 50 * (0.6 + 0.4 * 0.95))]),
        ((None, 1, marked(paid, (0, 1))), [108, 150, 30 + 50 * 0.75]),
    ):
        assert_allclose(numbers(udfs.CL_CASE(*pair, *selection))[:, 0], expected)


@pytest.mark.parametrize("method", ["VWA", "VWGA", "MEDIAN"])
def test_no_inflation_is_the_selected_chain_ladder(method):
    marks = changed(np.zeros((10, 9)), (6, 1), 1)
    expected = xl.ultimates(RAA, xl.ratios(RAA, method, 4, marks), 1.07)
    assert_allclose(xl.inflation_adjusted(RAA, 0, 0, method, 1.07, 4, marks), expected)


def test_an_exclusion_removes_a_ratio_of_real_amounts():
    values, expected = nominal()
    values[2, 1] *= 3
    found = udfs.CL_INFLATION(cells(values), [PAST], [FUTURE], exclude=marked(values, (2, 0)))
    assert_allclose(numbers(found)[[0, 1, 3], 0], expected[[0, 1, 3]])


def test_the_tail_is_inflated_to_the_period_after_the_last_age():
    values, expected = nominal()
    prices = np.cumprod(np.add(1, [*PAST, *FUTURE, 0.15]))[4:]
    found = udfs.CL_INFLATION(cells(values), [PAST], [[*FUTURE, 0.15]], None, 1.1)
    assert_allclose(numbers(found)[:, 0], expected + 0.1 * REAL.sum(axis=1) * prices)
    assert "run for 4 calendar" in reason(udfs.CL_INFLATION(cells(values), 0, [FUTURE], None, 1.1))


def test_an_overdue_tail_is_paid_next_and_an_empty_origin_has_none():
    values = [[50, 100], [nan, nan], [100, 200], [30, nan]]
    expected = [100 + 50 * 1.2, nan, 200 + 100 * 1.2, 30 + 30 * 1.2 + 30 * 1.44]
    assert_allclose(xl.inflation_adjusted(values, 0, 0.2, tail=1.5), expected)


def test_a_quarterly_tail_waits_a_quarter():
    ages = range(3, 25, 3)
    triangle = under(ages, [2020, 2021], cells(cut([np.arange(1.0, 9)] * 2, ages, 12, 24)))
    found = numbers(udfs.CL_INFLATION(triangle, 0, 1.1**4 - 1, None, 1.25))[:, 0]
    assert_allclose(found, [8 + 2 * 1.1, 4 + 1.1 + 1.1**2 + 1.1**3 + 1.1**4 + 2 * 1.1**5])


def test_own_factors_for_ages_not_yet_reached_are_inflated_in_full():
    found = xl.inflation_adjusted([[50, 100, nan], [50, nan, nan]], 0, 0.1, [2, 1.5])
    assert_allclose(found, [100 + 50 * 1.1, 50 + 50 * 1.1 + 50 * 1.21])


def test_own_factors_take_no_exclusions():
    found = udfs.CL_INFLATION(cells(RAA), 0, 0, [[1.1] * 9], None, 3)
    assert found == udfs.CL_RATIOS(cells(RAA), [[1.1] * 9], 3)
    assert "exclusions cannot change" in reason(found)
