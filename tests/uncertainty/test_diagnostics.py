"""Mack's two tests, the residuals, and the split of the gap between VWA and VWGA."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.classics import RAA, TRIANGLES, R, square
from xl_chainladder import link_ratios, reserves
from xl_chainladder.core.development.estimators import ESTIMATORS
from xl_chainladder.core.uncertainty.diagnostics import (
    calendar_test,
    correlation_test,
    gap,
    residuals,
)


@pytest.mark.parametrize("name", TRIANGLES)
def test_both_tests_equal_r(name):
    expected = R["triangles"][name]
    calendar, correlation = calendar_test(TRIANGLES[name]), correlation_test(TRIANGLES[name])
    assert_allclose(
        calendar[:3], [expected["calendar_test"][k] for k in ("z", "expected", "variance")]
    )
    assert correlation.value == pytest.approx(expected["correlation_test"]["t"])
    assert correlation.variance == pytest.approx(expected["correlation_test"]["variance"])


@pytest.mark.parametrize("step", [1, 4])
def test_a_calendar_effect_is_found_along_the_true_diagonals(step):
    rng = np.random.default_rng(5)
    period = step * np.arange(12)[:, None] + np.arange(12 * step)
    growth = 1.2 + 0.1 * rng.random(period.max() + 1)[period] + 0.001 * rng.random(period.shape)
    found = calendar_test(np.where(period < 12 * step, growth.cumprod(axis=1), np.nan))
    assert found.value < found.expected
    assert found.p < 0.001


def test_tied_ratios_share_their_rank():
    stats = pytest.importorskip("scipy.stats")
    first, second = np.array([2, 2, 3, 4, 5]), np.array([1.5, 1.25, 1.25, 2, 1.25])
    found = correlation_test(np.column_stack([np.ones(5), first, first * second]))
    assert found.value == pytest.approx(stats.spearmanr(first, second).statistic)
    assert found.p == pytest.approx(2 * stats.norm.sf(abs(found.value) * 2))


def test_rounding_is_not_taken_for_scatter():
    exact = np.outer([3, 7, 11, 13, 17], [1.1, 1.7, 2.3, 2.9])
    assert np.isnan([*calendar_test(exact), *correlation_test(exact)]).all()
    for method in ESTIMATORS:
        assert not residuals(exact, method).any()


def test_vwa_residuals_follow_from_rs_factors_and_sigmas():
    expected = R["triangles"]["raa"]
    scaled = np.sqrt(RAA[:, :-1]) * (link_ratios(RAA) - expected["vwa"]) / expected["mack_sigma"]
    scaled[0, -1] = np.nan
    assert_allclose(residuals(RAA), scaled, atol=1e-10)


def test_vwga_residuals_are_on_the_log_scale():
    # Ratios of 2, 4 and 8 are evenly spaced only as logarithms.
    values = square([[100, 200], [100, 400], [100, 800], [0, 50], [100]])
    assert_allclose(residuals(values, "VWGA").ravel(), [-1, 0, 1, np.nan, np.nan], atol=1e-12)


def test_the_gap_is_split_exactly():
    values = RAA.copy()
    values[2, 0], values[4, 2], values[5, 1] = -40, 0, np.nan
    for triangle in (RAA, values):
        found = gap(triangle)
        expected = reserves(triangle).sum(), reserves(triangle, "VWGA").sum()
        assert_allclose(found[:2], expected)
        assert np.nansum(found.parts) == pytest.approx(expected[0] - expected[1])
    assert np.nanmin(gap(RAA).parts) > -1e-9


def test_an_outlier_takes_most_of_the_gap():
    values = TRIANGLES["genins"].copy()
    values[4, 0] /= 30
    parts = gap(values).parts
    assert parts[4, 0] > 0.5 * np.nansum(parts)
