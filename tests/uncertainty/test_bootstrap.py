"""The bootstrap against R, a plain implementation and the analytic errors."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.support.classics import RAA, TRIANGLES, R, square
from xl_chainladder import ReservingError, project, ratios, reserves
from xl_chainladder.core.development.selection import select
from xl_chainladder.core.uncertainty.bootstrap import bootstrap
from xl_chainladder.core.uncertainty.mack import mack
from xl_chainladder.core.uncertainty.odp import Odp
from xl_chainladder.core.uncertainty.tally import Tally

GENINS = TRIANGLES["genins"]


def test_within_two_percent_of_r():
    expected, found = R["genins_bootstrap"], bootstrap(GENINS, simulations=50_000)
    assert_allclose(
        [found.total_mean, found.total_se, *found.total_percentiles],
        [expected[key] for key in ("mean", "se", "p75", "p95", "p995")],
        rtol=0.02,
    )
    assert found.mean.sum() == pytest.approx(found.total_mean)


def textbook(values, runs):
    """The scale and simulated reserves, from whole pseudo-triangles and a gamma for every cell."""
    rng, seen = np.random.default_rng(3), ~np.isnan(values)
    cdf = np.append(np.cumprod(ratios(values)[::-1])[::-1], 1)
    fitted = np.diff(project(values)[:, -1:] / cdf, prepend=0)
    residuals = ((np.diff(values, prepend=0) - fitted) / np.sqrt(abs(fitted)))[seen]
    freedom = seen.sum() - sum(values.shape) + 1
    scale = (residuals**2).sum() / freedom
    drawn = rng.choice(residuals * np.sqrt(seen.sum() / freedom), (runs, *values.shape))
    pseudo = np.where(seen, (fitted + drawn * np.sqrt(abs(fitted))).cumsum(axis=-1), np.nan)
    future = np.where(seen, 0, np.diff(project(pseudo), prepend=0))
    return scale, (np.sign(future) * rng.gamma(abs(future) / scale, scale)).sum(axis=-1)


def falling():
    """Salvage in the last two ages."""
    values = GENINS.copy()
    values[:, 8:] = 2 * GENINS[:, 7:8] - GENINS[:, 8:]
    return values


@pytest.mark.parametrize("values", [GENINS[:, :6], GENINS[:6], falling(), -GENINS])
def test_the_short_cuts_change_nothing(values):
    scale, plain = textbook(values, 10_000)
    found = bootstrap(values, simulations=20_000)
    assert Odp(select(values)).scale == pytest.approx(scale)
    assert_allclose(found.se, plain.std(axis=0), rtol=0.05)
    assert found.total_se == pytest.approx(plain.sum(axis=1).std(), rel=0.03)
    assert (abs(found.mean - plain.mean(axis=0)) <= 0.06 * found.se).all()


@pytest.mark.parametrize("method", ["VWA", "SIMPLE", "REGRESSION", "VWGA", "GEOMETRIC"])
def test_macks_model_gives_the_methods_own_mean_and_error(method):
    found, expected = bootstrap(GENINS, method, 40_000, model="mack"), mack(GENINS, method)
    excess = expected.mean - expected.ultimate
    assert_allclose(found.mean, expected.reserve + excess, rtol=0.025)
    assert_allclose(np.hypot(found.se, excess), expected.se, rtol=0.03)
    assert np.hypot(found.total_se, excess.sum()) == pytest.approx(expected.total_se, rel=0.02)


def test_vwgas_median_is_its_reserve():
    found = bootstrap(RAA, "VWGA", 100_000, percentiles=0.5)
    assert_allclose(found.percentiles[:, 0], reserves(RAA, "VWGA"), rtol=0.02)
    assert found.mean[-1] > 1.2 * reserves(RAA, "VWGA")[-1]


def test_selected_factors_centre_the_simulation():
    chosen = 1 + 1.2 * (ratios(GENINS) - 1)
    expected = reserves(GENINS, chosen).sum()
    assert bootstrap(GENINS, chosen).total_mean == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize("missing", [np.nan, 0])
def test_an_increment_spans_a_missing_cell(missing):
    values = GENINS.copy()
    values[:2, :2] = values[3, 2] = missing
    found = bootstrap(values)
    assert found.total_mean == pytest.approx(reserves(values).sum(), rel=0.025)
    assert found.total_se == pytest.approx(R["genins_bootstrap"]["se"], rel=0.15)


def test_flat_late_columns_do_not_dilute_the_scale():
    flat = GENINS.copy()
    flat[:, 7:] = np.where(np.isnan(GENINS[:, 7:]), np.nan, GENINS[:, 6:7])
    assert Odp(select(flat)).scale == pytest.approx(textbook(GENINS[:, :7], 1)[0])


@pytest.mark.parametrize("method", ["VWA", "VWGA", "SIMPLE"])
def test_a_perfect_fit_has_no_spread(method):
    found = bootstrap(square([[10, 20, 30], [20, 40, 60], [30, 60], [40]]), method, 100)
    assert_allclose(found.percentiles, np.repeat([[0], [0], [30], [80]], 3, axis=1))


def test_the_seed_alone_decides_the_draws():
    assert_array_equal(bootstrap(RAA, "VWA", 500).mean, bootstrap(RAA, "VWA", 500).mean)
    assert bootstrap(RAA, "VWA", 500, 2).total_mean != bootstrap(RAA, "VWA", 500).total_mean


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[100, 150], [120]], "no more increments than the model has parameters"),
        ([[100, 150], [100, 51], [120]], "age column 2 far exceed their fitted values"),
        ([[100, 150], [100, 50], [120]], "age column 1 has a factor of 1 though it moves"),
        ([[1, 150], [60, 70], [120]], "age column 1's total could resample to zero"),
        ([[100, -150], [100, 50], [120]], "a simulation needs positive ones"),
    ],
)
def test_a_triangle_that_does_not_suit_odp_is_refused(rows, message):
    with pytest.raises(ReservingError, match=message):
        bootstrap(square(rows))


def test_macks_model_takes_increments_that_cancel():
    # σ² = 100 × (0.5² + 0.5²), and SE² = σ² × 120 + 120² × σ² / 200.
    found = bootstrap(square([[100, 150], [100, 50], [120]]), "VWA", 50_000, model="MACK")
    assert found.total_se == pytest.approx(np.sqrt(50 * 120 + 120**2 / 4), rel=0.03)


def test_a_simulation_ruled_by_its_extremes_is_refused():
    with pytest.raises(ReservingError, match="standard error is more than the total ultimate"):
        bootstrap(square([[1, 1], [1, 1], [1, 1], [1, 90], [500]]), "SIMPLE")


def test_memory_stops_growing():
    def peak(simulations):
        tracemalloc.start()
        bootstrap(np.vstack([GENINS[:2, :3]] * 30), "VWGA", simulations)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(200_000)  # The first such call also imports parts of numpy.
    assert peak(200_000) < 1.05 * peak(40_000) < 30e6


@pytest.mark.parametrize("capacity", [10**6, 1])
def test_tally_agrees_with_numpy_whether_it_keeps_or_bins(capacity):
    rng, levels = np.random.default_rng(4), np.array([0.001, 0.5, 0.75, 0.995, 0.9999])
    draws = rng.standard_normal(100_000)
    series = np.array([1e9 + draws, np.exp(1.5 * draws), rng.gamma(0.02, 1, draws.size), 0 * draws])
    tally = Tally(len(series), draws.size, capacity)
    for block in np.array_split(series, 37, axis=1):
        tally.add(block)
    mean, sd, points = tally.summary(levels)
    assert_allclose(mean, series.mean(axis=1))
    assert_allclose(sd, series.std(axis=1, ddof=1), rtol=1e-6)
    exact = np.quantile(series, levels, axis=1).T
    room = 0.01 * (abs(exact - np.median(series, axis=1)[:, None]) + sd[:, None] / 10)
    assert (abs(points - exact) <= (room if capacity == 1 else room * 1e-3)).all()
