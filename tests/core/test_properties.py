"""What must hold on any triangle, tried on seeded random ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xl_chainladder as xcl
from xl_chainladder.core.development.estimators import ESTIMATORS

pytestmark = pytest.mark.parametrize("seed", range(12))


def stack(seed, messy=False):
    """Twenty triangles of one random shape; if messy, with zeros, negatives and holes."""
    rng = np.random.default_rng(seed)
    origins, ages = rng.integers(4, 12, 2)
    shape = (20, origins, ages)
    values = rng.lognormal(0.3, 0.5, shape).cumprod(axis=-1) * rng.lognormal(7, 1, (*shape[:2], 1))
    if messy:
        values *= rng.choice([1, 0, -1, np.nan], shape, p=[0.88, 0.04, 0.04, 0.04])
    return np.where(np.add.outer(range(origins), range(ages)) < max(origins, ages), values, np.nan)


def test_vwga_is_at_most_vwa_on_positive_data(seed):
    values = stack(seed)
    vwa, vwga = xcl.ratios(values, "VWA"), xcl.ratios(values, "VWGA")
    several = np.isfinite(values[..., 1:]).sum(axis=-2) > 1
    assert (vwga < vwa)[several].all()
    assert (vwga <= vwa * (1 + 1e-14)).all()


def test_every_method_finds_ratios_that_are_all_equal(seed):
    values = stack(seed)
    pattern = values[:, :1] / values[:, :1, :1]
    alike = np.where(np.isnan(values), np.nan, values[..., :1] * pattern)
    for method in ESTIMATORS:
        assert_allclose(
            xcl.ratios(alike, method), pattern[:, 0, 1:] / pattern[:, 0, :-1], rtol=1e-12
        )


@pytest.mark.parametrize(("method", "loss"), [("VWA", "SQUARED"), ("VWGA", "LOG")])
def test_each_method_minimises_its_own_loss(seed, method, loss):
    values = stack(seed)
    least = xcl.loss(values, method, loss)
    for nudge in (0.9, 0.999, 1.001, 1.1):
        assert (xcl.loss(values, xcl.ratios(values, method) * nudge, loss) > least).all()


@pytest.mark.parametrize("unit", [1e-6, 1.37, 1e9])
def test_the_currency_unit_changes_no_factor(seed, unit):
    values = stack(seed, messy=True)
    for method in ESTIMATORS:
        assert_allclose(xcl.ratios(values * unit, method), xcl.ratios(values, method), rtol=1e-9)


def test_a_stack_equals_its_triangles_one_by_one(seed):
    values = stack(seed, messy=True)[:6]
    calculations = [
        *(lambda v, m=method: xcl.ratios(v, m, 3, None, 1) for method in ESTIMATORS),
        *(lambda v, m=method: xcl.ultimates(v, m, 1.1) for method in ESTIMATORS),
        lambda v: xcl.project(v, "VWGA"),
        lambda v: xcl.loss(v, "VWGA"),
        lambda v: np.stack(xcl.metrics(v, "VWGA", 1), axis=-1),
        lambda v: np.stack(xcl.backtest(v, "VWGA", 1), axis=-1),
    ]
    for calculate in calculations:
        one_by_one = np.array([calculate(triangle) for triangle in values])
        stacked = calculate(values.reshape(2, 3, *values.shape[1:]))
        assert_allclose(stacked.reshape(one_by_one.shape), one_by_one, rtol=1e-10, atol=1e-7)


def test_the_log_loss_gradient_is_its_slope_and_vanishes_at_vwga(seed):
    values = stack(seed, messy=True)[0]
    previous, actual = values[:, :-1], values[:, 1:]
    predicted = previous * xcl.ratios(values, "VWGA")
    value, gradient = xcl.log_loss(previous, actual, predicted)
    used = previous * actual > 0
    assert value == pytest.approx(
        (abs(previous[used]) * np.log(predicted[used] / actual[used]) ** 2).sum()
    )
    assert_allclose(np.nansum(gradient * predicted, axis=0) / value, 0, atol=1e-12)
    move = predicted * np.random.default_rng(seed).normal(0, 1e-6, predicted.shape)
    up, down = (xcl.log_loss(previous, actual, predicted + m).value for m in (move, -move))
    assert (up - down) / 2 == pytest.approx(np.nansum(gradient * move), rel=1e-5)
