"""The formulas against triangles simulated from each model, one ratio at a time, and refitted."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.classics import TRIANGLES
from xl_chainladder import ratios, ultimates
from xl_chainladder.core.uncertainty.cdr import cdr
from xl_chainladder.core.uncertainty.mack import mack

RUNS = 20_000
LOGS = ("VWGA", "GEOMETRIC")
POWERS = {"VWGA": 1, "GEOMETRIC": 0, "VWA": 1, "SIMPLE": 0, "REGRESSION": 2}


def run_off(values, method, centres, sigma, rng):
    """Squares that complete `values`. `centres` are the true factors, or their logs."""
    squares = np.broadcast_to(values, (RUNS, *values.shape)).copy()
    for j in range(values.shape[1] - 1):
        rows = np.isnan(values[:, j + 1])
        a = squares[:, rows, j]
        drawn = rng.normal(centres[..., j, None], sigma[j] / abs(a) ** (POWERS[method] / 2))
        squares[:, rows, j + 1] = a * (np.exp(drawn) if method in LOGS else drawn)
    return squares


def futures(values, method):
    """Run-offs whose true factors lie about the estimates as the estimates would about them."""
    rng, sigma = np.random.default_rng(6), mack(values, method).sigma
    weight = np.where(np.isnan(values[:, 1:]), 0, values[:, :-1] ** POWERS[method]).sum(axis=0)
    factors = ratios(values, method)
    centres = np.log(factors) if method in LOGS else factors
    drawn = rng.normal(centres, sigma / np.sqrt(weight), (RUNS, len(sigma)))
    return run_off(values, method, drawn, sigma, rng)


def rms(errors):
    """For each origin, then for their total."""
    return np.sqrt((np.column_stack([errors, errors.sum(axis=1)]) ** 2).mean(axis=0))


def quarterly():
    """Five annual origins with twelve quarterly ages."""
    growth = 1 + np.random.default_rng(2).uniform(0.2, 1, (5, 12)) / np.arange(1, 13)
    due = 4 * np.arange(5)[:, None] + np.arange(12) <= 17
    return np.where(due, 1000 * growth.cumprod(axis=1), np.nan)


@pytest.mark.parametrize("method", POWERS)
@pytest.mark.parametrize(
    ("values", "step"), [(TRIANGLES["genins"], 1), (quarterly(), 4)], ids=["annual", "quarterly"]
)
def test_errors_to_ultimate_and_over_a_year(values, step, method):
    squares, found = futures(values, method), mack(values, method)
    errors = squares[..., -1] - found.ultimate
    assert_allclose(rms(errors), [*found.se, found.total_se], rtol=0.04)

    period = step * np.arange(len(values))[:, None] + np.arange(values.shape[1])
    next_year = np.where(period <= period[~np.isnan(values)].max() + step, squares, np.nan)
    year = cdr(values, method)
    changes = ultimates(next_year, method) - found.ultimate
    assert_allclose(rms(changes), [*year.se, year.total_se], rtol=0.025)


def test_vwga_is_near_the_median_and_the_mean_lies_above_it():
    found = mack(TRIANGLES["genins"], "VWGA")
    outcomes = futures(TRIANGLES["genins"], "VWGA")[..., -1]
    assert_allclose(np.median(outcomes, axis=0), found.ultimate, rtol=0.015)
    excess = outcomes.sum(axis=1).mean() - found.ultimate.sum()
    assert excess == pytest.approx((found.mean - found.ultimate).sum(), rel=0.15)


def test_vwgas_squared_error_is_right_on_average_when_everything_is_estimated():
    rng, ages = np.random.default_rng(7), np.arange(7)
    first = np.full((8, 8), np.nan)
    first[:, 0] = rng.uniform(500, 2000, 8)
    squares = run_off(first, "VWGA", 0.8 * 0.5**ages, 4 * 0.6**ages, rng)
    seen = np.where(np.add.outer(range(8), range(8)) < 8, squares, np.nan)
    found = mack(seen, "VWGA")
    actual = rms(squares[..., -1] - found.ultimate)[-1]
    assert np.sqrt((found.total_se**2).mean()) == pytest.approx(actual, rel=0.03)
