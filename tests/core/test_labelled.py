"""Listings and triangles that were read go straight into the functions."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import xl_chainladder as xcl
from tests.support.classics import RAA, cells, numbers, with_labels
from xl_chainladder import udfs
from xl_chainladder.frames import labelled
from xl_chainladder.inputs.files.python import read
from xl_chainladder.inputs.grid.reader import read_triangle

YEARS = list(range(2001, 2011))
ANNUAL = read_triangle(with_labels(cells(RAA)))
FRAME = pd.DataFrame(RAA, YEARS, range(12, 121, 12))


def listing():
    """A payment in every month for claims of every month of 2021 to 2024."""
    rng = np.random.default_rng(1)
    months = [dt.date(2021 + k // 12, k % 12 + 1, 15) for k in range(48)]
    rows = [
        (months[i], months[j], rng.gamma(4) * 1000 * 0.9 ** (j - i))
        for i in range(48)
        for j in range(i, 48)
    ]
    return [list(column) for column in zip(*rows, strict=True)]


def as_cells(built):
    rows = zip(built.origins, cells(built.values), strict=True)
    return [[None, *built.ages], *([origin, *row] for origin, row in rows)]


@pytest.mark.parametrize("grain", ["Y", "Q", "M", "YQ", "QM"])
@pytest.mark.parametrize(
    "form",
    [
        lambda built: built,
        lambda built: read_triangle(as_cells(built)),
        lambda built: xcl.from_range(as_cells(built)),
    ],
)
def test_functions_count_periods_as_the_formulas_do(grain, form):
    built = xcl.from_listing(*listing(), grain)
    given, sheet, premium = form(built), as_cells(built), np.full(len(built.origins), 1e5)
    assert xcl.cdr(given).total_se == pytest.approx(udfs.CL_CDR(sheet)[-1][2])
    assert_allclose(
        np.transpose(xcl.cashflows(given, rates=0.04)),
        numbers(udfs.CL_CASHFLOWS(sheet, rates=0.04)[1:])[:, 1:],
    )
    assert_allclose(
        xcl.cape_cod(given, premium, trend=0.05),
        numbers(udfs.CL_CAPECOD(sheet, [premium.tolist()], trend=0.05)).ravel(),
    )
    assert list(xcl.mack(given).se.index) == built.origins
    assert list(xcl.ratios(given).index) == built.ages[:-1]


def test_a_file_goes_straight_in(tmp_path):
    built = xcl.from_listing(*listing(), "Q")
    pd.DataFrame(built.values, built.origins, built.ages)[::-1].to_csv(tmp_path / "paid.csv")
    found = xcl.cdr(read(tmp_path / "paid.csv"))
    assert found.total_se == pytest.approx(udfs.CL_CDR(as_cells(built))[-1][2])
    assert list(found.se.index) == built.origins


def test_a_year_is_four_quarters_unless_the_caller_says_otherwise():
    origins, dates, amounts = listing()
    built = xcl.from_listing(origins, dates, pd.Series(amounts), "Q")
    bare = built.values.to_numpy()
    quarter, year = (xcl.cdr(bare, periods=n).total_se for n in (1, 4))
    assert xcl.cdr(built).total_se == year > quarter
    assert xcl.cdr(built, periods=1).total_se == xcl.cdr(bare).total_se == quarter
    assert xcl.cdr(built.values).total_se == quarter
    with pytest.raises(xcl.ReservingError, match="3 months apart"):
        xcl.reserve_range(built)


@pytest.mark.parametrize(
    "name",
    [
        *["ratios", "link_ratios", "loss", "check", "latest", "ultimates", "reserves", "project"],
        *["cumulative", "incremental", "mack", "cdr", "bootstrap", "residuals", "gap", "metrics"],
        *["backtest", "cashflows", "calendar_test", "correlation_test"],
    ],
)
def test_a_triangle_gives_what_its_dataframe_gives(name):
    found, expected = (getattr(xcl, name)(given) for given in (ANNUAL, FRAME))
    assert repr(found) == repr(expected)


def test_origins_that_are_reversed_or_skipped_keep_their_labels():
    header, *rows = with_labels(cells(RAA))
    given = read_triangle([header, *(row for row in rows[::-1] if row[0] != 2005)])
    priors = pd.Series({year: year * 10.0 for year in YEARS[::-1] if year != 2005})
    found = xcl.bornhuetter_ferguson(given, priors, np.full(9, 1.25))
    assert found[2009] == pytest.approx(5395 + (1 - 0.8**8) * 20090)
    assert xcl.bootstrap(given, ultimates=found).mean[2009] == pytest.approx(found[2009] - 5395)


def test_a_series_indexed_by_periods_matches_a_listings_labels():
    built = xcl.from_listing(*listing(), "Q")
    booked = pd.Series(np.arange(16) * 1e4 + 2e5, pd.period_range("2021Q1", periods=16, freq="Q"))
    found = xcl.bootstrap(built, simulations=2, ultimates=booked[::-1])
    assert_allclose(found.mean, booked.to_numpy() - xcl.latest(built.values))


def test_a_series_of_other_periods_is_not_matched():
    built = xcl.from_listing(*listing(), "Q")
    monthly = pd.Series(2e5, pd.period_range("2021-01", periods=48, freq="M"))
    with pytest.raises(xcl.ReservingError, match="expected: its index"):
        xcl.bornhuetter_ferguson(built, monthly)


def test_totals_are_not_labelled_as_origins():
    assert type(xcl.bootstrap(FRAME.iloc[-3:, :3], "VWGA").total_percentiles) is tuple


@pytest.mark.parametrize("name", ["cdr", "metrics", "backtest"])
def test_diagonals_need_every_origin(name):
    with pytest.raises(xcl.ReservingError, match="do not follow one another"):
        getattr(xcl, name)(FRAME.drop(2005))


def test_a_short_diagonal_is_developed_from_its_own_ages_or_refused():
    values = np.array([[50, 100, 100], [50, 75, np.nan], [20, np.nan, np.nan]])
    given = replace(
        read_triangle(with_labels(cells(values))), last_period_fraction=0.5, perfect=False
    )
    assert xcl.ratios(given).tolist() == [2, 1]
    # Half is developed at 12 months and all at 24, so three quarters at 18.
    assert xcl.ultimates(given)[2002] == pytest.approx(100)
    with pytest.raises(xcl.ReservingError, match="only part of a period"):
        xcl.mack(given)


case_reserves = labelled(lambda paid, incurred: np.subtract(incurred, paid), "cells")


@pytest.mark.parametrize("paid", [ANNUAL, FRAME, RAA])
def test_a_further_triangle_is_lined_up_with_the_first(paid):
    assert_allclose(case_reserves(paid, replace(ANNUAL, values=2 * RAA)), RAA)
    assert_allclose(case_reserves(ANNUAL, incurred=2 * FRAME[::-1]), RAA)


@pytest.mark.parametrize("paid", [ANNUAL, FRAME])
@pytest.mark.parametrize(
    ("incurred", "words"),
    [
        (FRAME.set_axis(range(2002, 2012)), "incurred: its index"),
        (FRAME.set_axis(range(3, 33, 3), axis=1), "has the age 3 where paid has 12"),
        (FRAME.iloc[:, :-1], "10 origins by 9 ages"),
        (FRAME.ffill(axis=1, limit=1), "ends at age 120, but at 108 in paid"),
        (read_triangle(with_labels(cells(RAA), 2002)), "has the origin 2002 where paid has 2001"),
    ],
)
def test_a_further_triangle_that_differs_raises(paid, incurred, words):
    with pytest.raises(xcl.ReservingError, match=words):
        case_reserves(paid, incurred)
