"""A trend for each year, and rates of 100% and more."""

import chainladder as cl
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import xl_chainladder as xl
from tests.support.classics import RAA, cells, numbers, reason, square
from tests.support.portfolios import cut, under
from xl_chainladder.udfs import CL_ADDITIVE, CL_CAPECOD, CL_INFLATION

TRENDED = pytest.mark.parametrize("formula", [CL_CAPECOD, CL_ADDITIVE])
PREMIUM = np.linspace(2e4, 3e4, 10)[:, None].tolist()
SOARING = cells(square([[10, 30, 70, 140], [15, 55, 150], [28, 130], [75]]))
STEADY = cells(square([[10, 30, 40, 44], [11, 32, 45], [12, 37], [12]]))


def test_cape_cod_ties_to_chainladder():
    sample = cl.load_sample("ia_sample")
    loss, exposure = sample["loss"], sample["exposure"].latest_diagonal
    spans = [("2005-12-31", "2003-12-31"), ("2003-12-31", "2000-12-31")]
    trended = cl.Trend([0.1, 0.02], spans, axis="origin").fit_transform(loss)
    theirs = cl.CapeCod(decay=0.8).fit(trended, sample_weight=exposure).ultimate_.values[0, 0]
    rates = [[0.02, 0.02, 0.02, 0.1, 0.1]]
    found = CL_CAPECOD(cells(loss.values[0, 0]), cells(exposure.values[0, 0]), None, 1, 0.8, rates)
    assert_allclose(numbers(found), theirs, rtol=1e-9)


@TRENDED
@pytest.mark.parametrize("rates", [[[0.04] * 10], [[0.04]] * 9, [[None, 0.04, None]]])
def test_equal_rates_are_the_one_rate(formula, rates):
    one, each = (numbers(formula(cells(RAA), PREMIUM, trend=trend)) for trend in (0.04, rates))
    assert_allclose(each, one, rtol=1e-13)


@TRENDED
@pytest.mark.parametrize(
    ("origins", "months", "rates", "into"),
    [
        ([2020, 2021, 2022, 2023], 12, [0.5, 0.1, -0.05, 0.3], [0.1, -0.05, 0.3]),
        ([2020, 2021, 2022, 2023], 12, [0.9, 2.1, 1.2], [0.9, 2.1, 1.2]),
        (["2020Q3", "2020Q4", "2021Q1", "2021Q2"], 3, [0.1, 0.3], [0.1, 0.3, 0.3]),
        (["2020-10", "2020-11", "2020-12", "2021-01"], 1, [0.1, 0.3], [0.1, 0.1, 0.3]),
    ],
)
def test_a_known_index_gives_the_true_ultimates(formula, origins, months, rates, into):
    exposure, ages = np.array([[100], [300], [200], [400]]), [months * k for k in range(1, 5)]
    index = np.cumprod(np.add(1, [0, *into]) ** (months / 12))
    full = exposure * index[:, None] * [0.1, 0.4, 0.6, 0.7]
    known = cut(full, ages, months, 4 * months)
    found = formula(under(ages, origins, cells(known)), exposure.tolist(), trend=[rates])
    assert_allclose(numbers(found), full[:, -1:])


@pytest.mark.parametrize("function", [xl.cape_cod, xl.additive])
def test_a_frame_of_quarters_knows_its_years(function):
    quarters = pd.period_range("2020Q4", periods=10, freq="Q")
    frame, premium = pd.DataFrame(RAA, quarters, range(3, 31, 3)), np.ravel(PREMIUM)
    index = np.cumprod(np.repeat([1.5, 1.1, 1.2, 0.9], [1, 4, 4, 1]) ** 0.25)
    full = np.outer(premium * index, np.linspace(0.1, 0.7, 10))
    found = function(0 * frame + full, premium, trend=[0.5, 0.1, 0.2, -0.1])
    assert_allclose(found, full[:, -1])
    with pytest.raises(xl.ReservingError, match="has 10 rates but the origins cover 4 calendar"):
        function(frame, premium, trend=[0.1] * 10)


@pytest.mark.parametrize("wrap", [np.array, lambda values: pd.DataFrame(values, range(2016, 2026))])
@pytest.mark.parametrize("years", [range(2017, 2026), pd.period_range("2017", "2025", freq="Y")])
def test_rates_by_year_may_be_listed_newest_first(wrap, years):
    rates, premium = np.linspace(0, 0.2, 9), np.ravel(PREMIUM)
    turned, undated = pd.Series(rates, years)[::-1], pd.Series(rates[::-1])[::-1]
    for function in (
        lambda given: xl.cape_cod(wrap(RAA), premium, trend=given),
        lambda given: xl.additive(wrap(RAA), premium, given),
        lambda given: xl.inflation_adjusted(wrap(RAA), given, given),
    ):
        for given in (turned, turned.to_frame(), undated):
            assert_allclose(function(given), function(rates))


def test_cape_cod_takes_a_stack():
    rates, premium = np.linspace(0, 0.2, 9), np.ravel(PREMIUM)
    index, latest = np.cumprod(np.append(1, 1 + rates)), xl.latest(RAA)
    share = latest / xl.ultimates(RAA)
    expected = latest + (1 - share) * premium * index * (latest / index).sum() / (premium @ share)
    assert_allclose(xl.cape_cod([RAA, 2 * RAA], premium, trend=rates), [expected, 2 * expected])


@TRENDED
@pytest.mark.parametrize(
    ("trend", "text"),
    [
        ([[0.03, 0.04]], "trend: has 2 rates but the origins cover 4 calendar years"),
        ([[0.03, None, 0.04]], "is blank"),
        ([[0.03, 0.04]] * 2, "give one row or one column"),
        ([[3, 4, 5]], "value 1 is 3; give a yearly rate"),
        ([[1.03, 0.99, 1.04]], "value 1 is 1.03"),
        ([[0.9, 2.1, 1.2]], "shows no such growth"),
    ],
)
def test_bad_trends(formula, trend, text):
    assert text in reason(formula(STEADY, [[50]] * 4, trend=trend))


def test_inflation_over_100_percent():
    found = numbers(CL_INFLATION(SOARING, [[0.9], [2.1], [1.2]], 0.4))
    assert found.sum() - (140 + 150 + 130 + 75) == pytest.approx(621.429717, abs=1e-6)


@pytest.mark.parametrize(
    ("past", "future"),
    [
        ([0.5, 0.95, 2.1], [1.2, 1.2, 1.2]),
        ([1.5, 2.1, 1.2], [0.4, 0.1, 0]),
        ([0.1, 0.2, 0.2], [0.6, 1.5, 3]),
        ([3, 4, 5], [5, 5, 5, 4, 2, 0.9]),
    ],
)
def test_a_soaring_index_is_taken_out_and_put_back(past, future):
    index = np.cumprod(np.add(1, [0, *past, *future]))[np.add.outer(range(4), range(4))]
    full = (np.outer([100, 80, 90, 60], [4, 3, 2, 1]) * index).cumsum(axis=1)
    found = CL_INFLATION(cells(cut(full, [12, 24, 36, 48], 12, 48)), [past], [future])
    assert_allclose(numbers(found), full[:, -1:])


@pytest.mark.parametrize(
    ("triangle", "past", "future", "text"),
    [
        (SOARING, [[3, 4, 5]], 0.4, "If it is truly 300%, give a rate for each year, and end"),
        (SOARING, [[0.03, 0.04, 1.5]], 0.03, "past: value 3 is 1.5"),
        (SOARING, [[0.9, 21, 1.2]], 0.4, "past: value 2 is 21"),
        (SOARING, [[1.03, 0.99, 1.04]], 0.02, "past: value 1 is 1.03"),
        (SOARING, 1.03, 0.4, "past: is 1.03"),
        (SOARING, [[0.9, 2.1, 1.2]], 3, "future: is 3"),
        (SOARING, [[0.3, 0.5, 0.8]], 1.03, "future: is 1.03"),
        (STEADY, [[0.9, 2.1, 1.2]], 0.4, "past: value 2 is 2.1, but the triangle shows no such"),
        (STEADY, [[0.9, 2.1, 1.2]], 2, "shows no such growth"),
    ],
)
def test_percentages_and_factors_are_still_refused(triangle, past, future, text):
    assert text in reason(CL_INFLATION(triangle, past, future))
