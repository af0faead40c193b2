"""What holds for any selection: an estimator or own factors, exclusions, a window and a tail."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import xl_chainladder as xcl
from tests.support.classics import RAA, TRIANGLES, cells, numbers, reason
from xl_chainladder import udfs
from xl_chainladder.core.uncertainty.variance import MODELS
from xl_chainladder.schedule_p import load
from xl_chainladder.schedule_p.datasets import upper
from xl_chainladder.study.selection import select as the_papers

GENINS = TRIANGLES["genins"]
SHAPES = [(10, 10, 1), (12, 6, 1), (7, 9, 1), (6, 20, 4), (20, 5, 0.25)]


def random_selection(seed):
    """A triangle of origins by ages with its step, a method, and the rest of a selection."""
    rng = np.random.default_rng(seed)
    origins, ages, step = SHAPES[seed % len(SHAPES)]
    growth = rng.uniform(-0.1, 1.5) * 0.6 ** np.arange(ages - 1)
    noise = rng.normal(0, 0.08, (origins, ages - 1)) * 0.8 ** np.arange(ages - 1)
    values = np.c_[rng.uniform(500, 2000, origins), (1 + growth) * np.exp(noise)].cumprod(axis=1)
    period = step * np.arange(origins)[:, None] + np.arange(ages)
    values[period > max(step * origins - min(step, 1), ages - 1)] = np.nan
    pairs = ~np.isnan(values[:, 1:])
    exclude = pairs & (rng.random(pairs.shape) < 0.15)
    last_n = rng.choice([None, 4, 6])
    # The latest two ratios of each column stay, so that its scatter can be measured.
    exclude &= pairs[::-1].cumsum(axis=0)[::-1] > 2
    method = [*MODELS, "own"][seed % (len(MODELS) + 1)]
    if method == "own":
        method = xcl.ratios(values) * rng.uniform(0.98, 1.03, ages - 1)
    tail = rng.choice([1.0, 0.97, 1.2])
    return values, method, {"tail": tail, "last_n": last_n, "exclude": exclude, "step": step}


@pytest.mark.parametrize("seed", range(140))
def test_the_one_year_error_is_at_most_the_ultimate_one(seed):
    values, method, rest = random_selection(seed)
    year, whole = xcl.cdr(values, method, **rest), xcl.mack(values, method, **rest)
    assert_allclose(year.reserve, whole.reserve)
    assert (year.se <= whole.se * (1 + 1e-9)).all()
    assert 0 < year.total_se <= whole.total_se * (1 + 1e-9)
    assert xcl.cdr(values, method, 99, **rest).total_se == pytest.approx(whole.total_se)


@pytest.mark.parametrize(
    "rest", [{}, {"tail": 1.05}, {"last_n": 7}, {"exclude": np.eye(10, 9, -3)}]
)
@pytest.mark.parametrize("method", ["VWA", "SUMS", "REGRESSION", np.linspace(1.5, 1, 9)])
def test_so_it_is_where_values_are_negative(method, rest):
    triangles, fits = upper(load().squares["paid"]), 0
    for values in triangles[(triangles < 0).any(axis=(1, 2))]:
        try:
            year, whole = xcl.cdr(values, method, **rest), xcl.mack(values, method, **rest)
        except xcl.ReservingError:
            continue
        fits += 1
        assert not (year.se > whole.se * (1 + 1e-9)).any()
        assert year.total_se <= whole.total_se * (1 + 1e-9)
    assert fits >= 10


def test_the_mack_bootstrap_has_the_terms_that_the_formula_drops():
    # Ratios of 1 and 3, then of 1 and 3 again, each with σ² = 200 about the factor 2.
    values = [[100, 100, 100], [100, 300, np.nan], [np.nan, 100, 300], [400, np.nan, np.nan]]
    mean, square = 400, 400**2
    for _ in range(2):
        mean, square = 2 * mean, (2**2 + 200 / 200) * square + 200 * mean
    found = xcl.bootstrap(values, "VWA", 200_000, model="MACK").se[-1]
    assert found == pytest.approx(np.sqrt(square - mean**2), rel=0.015)
    assert found > 1.05 * xcl.mack(values).se[-1]


@pytest.mark.parametrize("seed", range(35))
def test_the_mack_bootstrap_agrees_with_the_formula(seed):
    values, method, rest = random_selection(seed)
    found = xcl.bootstrap(values, method, 8000, model="MACK", **rest)
    expected = xcl.mack(values, method, **rest)
    assert_allclose(found.se, expected.se, rtol=0.05, atol=1e-6)
    assert found.total_se == pytest.approx(expected.total_se, rel=0.04)
    mean = (expected.mean - expected.latest).sum()
    assert found.total_mean == pytest.approx(mean, abs=0.05 * expected.total_se)


@pytest.mark.parametrize("seed", range(35))
def test_booked_ultimates_move_the_mean_and_keep_the_spread(seed):
    values, method, rest = random_selection(seed)
    reserves = np.random.default_rng(seed).choice([0.0, -80.0, 900.0], len(values))
    plain, booked = (
        xcl.bootstrap(values, method, 200, model="AUTO", ultimates=ultimates, **rest)
        for ultimates in (None, xcl.latest(values) + reserves)
    )
    assert_allclose([*booked.mean, booked.total_mean], [*reserves, reserves.sum()], atol=1e-8)
    assert_allclose([*booked.se, booked.total_se], [*plain.se, plain.total_se])
    shift = reserves - plain.mean
    assert_allclose(booked.percentiles, plain.percentiles + shift[:, None], atol=1e-6)
    assert_allclose(booked.total_percentiles, np.add(plain.total_percentiles, shift.sum()))


@pytest.mark.parametrize("seed", range(140))
def test_cash_flows_add_up_to_the_reserve(seed):
    values, method, rest = random_selection(seed)
    rng, tail, step = np.random.default_rng(seed), rest.pop("tail"), rest["step"]
    factors = xcl.ratios(values, method, **rest) if isinstance(method, str) else method
    factors[rng.integers(2 * len(factors)) :] = 1
    values[-1] *= rng.integers(2)
    years, own = rng.choice([None, 1, 7]), xcl.ultimates(values, factors, tail)
    booked = xcl.latest(values) + rng.choice([0.0, -80.0, 900.0], len(values))
    plain, same, other = (
        xcl.cashflows(values, factors, tail, 0, ultimates, years, step=step).payment
        for ultimates in (None, own, booked)
    )
    assert plain.sum() == pytest.approx((own - xcl.latest(values)).sum(), abs=1e-7)
    assert other.sum() == pytest.approx((booked - xcl.latest(values)).sum(), abs=1e-7)
    assert_allclose(same, plain, atol=1e-7)


@pytest.mark.parametrize("seed", range(35))
def test_a_backtest_refits_the_rule_on_the_earlier_triangle(seed):
    values, method, rest = random_selection(seed)
    method, step = method if isinstance(method, str) else "MEDIAN", rest["step"]
    del rest["tail"]
    period = step * np.arange(len(values))[:, None] + np.arange(values.shape[1])
    earlier = np.where(period < period[~np.isnan(values)].max(), values, np.nan)
    then = xcl.ratios(earlier, method, **rest)
    assert_allclose(xcl.metrics(values, method, 1, **rest), xcl.metrics(values, then, 1, step=step))
    assert_allclose(
        xcl.backtest(values, method, 1, **rest).expected,
        xcl.backtest(values, then, 1, step=step).expected,
    )


def test_the_formulas_take_one_selection():
    triangle, marks = udfs.CL_SAMPLE("othliab", 41467), [[None] * 9 for _ in range(10)]
    marks[4][0] = marks[5][3] = "x"
    whole = udfs.CL_MACK(triangle, None, None, None, marks)[-1]
    assert whole[4] == pytest.approx(1279, abs=0.5)
    assert udfs.CL_CDR(triangle, None, None, None, marks)[-1][2] < whole[4]
    selection = {"method": "VWGA", "tail": 1.1, "last_n": 6, "exclude": marks}
    whole, year = (formula(triangle, **selection)[-1] for formula in (udfs.CL_MACK, udfs.CL_CDR))
    assert year[1] == pytest.approx(whole[3])
    simulated = udfs.CL_BOOTSTRAP(triangle, **selection)[-1]
    assert simulated[2] == pytest.approx(whole[4], rel=0.1)


def test_the_scoring_formulas_take_the_rule():
    # Without the last diagonal the first ratios are 2, 3 and 4; on it, 100 became 500.
    triangle = [[100, 200], [100, 300], [100, 400], [100, 500], [100, None]]
    marks = [[None], [None], ["x"], ["x"], [None]]
    for rule, expected in [((), 200), ((2,), 250), ((None, marks), 150), ((2, marks), 200)]:
        assert udfs.CL_BACKTEST(triangle, "VWA", 1, *rule)[1][3] == pytest.approx(expected)
        found = udfs.RESERVE_METRICS(triangle, "VWA", "MAAvE", 1, *rule)
        assert_allclose(numbers(found), [[400 - expected]])
    assert "cannot change selected" in reason(udfs.CL_BACKTEST(triangle, 3, 1, 2))
    assert "cannot change selected" in reason(udfs.RESERVE_METRICS(triangle, 3, exclude=marks))


@pytest.mark.parametrize("model", ["ODP", "MACK"])
def test_the_size_of_an_excluded_ratio_changes_no_simulation(model):
    exclude, wild = np.zeros((10, 9)), GENINS.copy()
    exclude[3, 0] = 1
    wild[3, 0] /= 1000
    found, expected = (
        xcl.bootstrap(v, "VWA", 50, model=model, exclude=exclude) for v in (wild, GENINS)
    )
    assert_allclose(found.percentiles, expected.percentiles)


@pytest.mark.parametrize("last_n", [None, 4])
def test_odp_with_exclusions_gives_the_error_of_poisson_triangles(last_n):
    rng, scale = np.random.default_rng(0), 10.0
    means = np.tile(4000 * 0.6 ** np.arange(7), (12, 1))
    squares = (scale * rng.poisson(means / scale, (3000, 12, 7))).cumsum(axis=-1)
    triangles, exclude = upper(squares), rng.random((12, 6)) < 0.25
    factors = xcl.ratios(triangles, "VWA", last_n, exclude)
    misses = (xcl.ultimates(triangles, factors) - squares[..., -1]).sum(axis=-1)
    errors = [
        xcl.bootstrap(one, "VWA", 300, seed, last_n=last_n, exclude=exclude).total_se
        for seed, one in enumerate(triangles[:80])
    ]
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(misses.std(), rel=0.08)


def test_a_tail_scales_the_simulated_ultimates():
    plain, longer = (xcl.bootstrap(RAA, simulations=100, tail=tail) for tail in (1, 1.1))
    latest = xcl.latest(RAA)[:, None]
    assert_allclose(longer.percentiles + latest, 1.1 * (plain.percentiles + latest))


def test_an_origin_with_no_data_keeps_its_booked_reserve():
    values, booked = np.vstack([RAA, np.full(10, np.nan)]), [*xcl.latest(RAA), 5000]
    found = xcl.bootstrap(values, simulations=20, ultimates=booked)
    assert (found.mean[-1], found.se[-1], found.total_mean) == (5000, 0, 5000)


@pytest.mark.parametrize("basis", ["paid", "incurred"])
def test_auto_answers_all_the_papers_datasets(basis):
    triangles = upper(the_papers(load()).retained.squares[basis])
    models = [xcl.bootstrap(one, simulations=2, model="AUTO").model for one in triangles]
    assert (len(models), models.count("MACK")) == (362, {"paid": 55, "incurred": 253}[basis])


@pytest.mark.parametrize(("method", "model"), [("VWA", "ODP"), ("VWGA", "MACK")])
def test_only_auto_adds_the_column_of_the_model(method, model):
    named, auto = (udfs.CL_BOOTSTRAP(cells(GENINS), method, 50, model=m) for m in (model, " auto"))
    assert auto == [[*named[0], "Model"], *([*row, model] for row in named[1:])]
