"""Mack's errors against R, the chainladder package and hand calculations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.classics import RAA, TRIANGLES, R, square
from xl_chainladder import ReservingError, ratios, ultimates
from xl_chainladder.core.uncertainty.mack import mack
from xl_chainladder.core.uncertainty.variance import MODELS

PAIR = square([[100, 140], [100, 160], [200]])


@pytest.mark.parametrize("name", TRIANGLES)
def test_equals_r(name):
    expected, found = R["triangles"][name], mack(TRIANGLES[name])
    assert_allclose(found.ultimate, expected["ultimate"], rtol=1e-10)
    assert_allclose(found.sigma, expected["mack_sigma"], rtol=1e-10)
    assert_allclose(found.se, expected["mack_se"], rtol=1e-10)
    assert_allclose(found.total_se, expected["mack_total_se"], rtol=1e-10)


@pytest.mark.filterwarnings("ignore:::chainladder", "ignore:::numpy")
@pytest.mark.parametrize(
    ("method", "average", "last_n"),
    [
        ("VWA", "volume", None),
        ("VWA", "volume", 5),
        ("SIMPLE", "simple", None),
        ("REGRESSION", "regression", None),
    ],
)
def test_equals_the_chainladder_package(method, average, last_n):
    cl = pytest.importorskip("chainladder")
    pattern = cl.Development(average=average, n_periods=last_n or -1, sigma_interpolation="mack")
    peer = cl.MackChainladder().fit(pattern.fit_transform(cl.load_sample("raa")))
    found = mack(RAA, method, last_n=last_n)
    for ours, theirs in (
        (found.process_se, peer.process_risk_),
        (found.parameter_se, peer.parameter_risk_),
    ):
        assert_allclose(ours, np.nan_to_num(theirs.values[0, 0, :, -1]), rtol=1e-8)
    assert_allclose(found.total_se, peer.total_mack_std_err_.values[0, 0], rtol=1e-8)


def test_vwga_by_hand():
    # Two log ratios lie ln(1.6 / 1.4) / 2 either side of their mean, each with the weight 100.
    sigma2 = 200 * (np.log(1.6 / 1.4) / 2) ** 2
    ultimate, process, whole = 200 * np.sqrt(1.4 * 1.6), sigma2 / 200, sigma2 / 100
    found = mack(PAIR, "VWGA")
    for ours, s in ((found.process_se, process), (found.se, whole)):
        assert ours[2] == pytest.approx(ultimate * np.sqrt(np.exp(2 * s) - 2 * np.exp(s / 2) + 1))
    assert found.mean[2] == pytest.approx(ultimate * np.exp(whole / 2))
    assert found.total_se == pytest.approx(found.se[2])


def test_geometric_ignores_volume():
    sigma2 = np.log([1.4, 1.6]).var(ddof=1)
    found = mack(square([[100, 140], [900, 1440], [7]]), "GEOMETRIC")
    s = sigma2 * (1 + 1 / 2)
    assert found.se[2] / found.ultimate[2] == pytest.approx(
        np.sqrt(np.exp(2 * s) - 2 * np.exp(s / 2) + 1)
    )


def test_selected_factors_are_charged_for_their_distance_from_the_data():
    # About 1.7, σ² = 100 × (0.3² + 0.1²) = 10, and SE² = 10 × 200 + 200² × 10 / 200.
    assert mack(PAIR, [1.7]).total_se == pytest.approx(np.sqrt(4000))


def test_selecting_vwas_factors_gives_vwas_errors():
    expected = R["triangles"]["raa"]
    assert_allclose(mack(RAA, expected["vwa"]).se, expected["mack_se"], rtol=1e-9)
    recent = mack(RAA, ratios(RAA, last_n=4), last_n=4)
    assert_allclose(recent.se, mack(RAA, last_n=4).se)


def test_an_excluded_ratio_leaves_sigma_too():
    values = square([[100, 140], [100, 900], [100, 160], [200]])
    assert mack(values, exclude=[[0], [1], [0], [0]]).total_se == pytest.approx(np.sqrt(800))


@pytest.mark.parametrize("method", MODELS)
def test_the_tail_scales_the_errors_and_adds_none(method):
    found = mack(RAA, method, 1.05)
    assert_allclose(found.se, 1.05 * mack(RAA, method).se)
    assert_allclose(found.ultimate, ultimates(RAA, method, 1.05))
    assert found.reserve[0] == pytest.approx(0.05 * 18834)


@pytest.mark.parametrize("method", MODELS)
def test_errors_follow_the_unit_and_ignore_the_sign(method):
    stacked = mack(np.stack([RAA, -1000 * RAA]), method)
    single = mack(RAA, method)
    assert_allclose(stacked.se, [single.se, 1000 * single.se])
    assert_allclose(stacked.total_se, [single.total_se, 1000 * single.total_se])


def test_mixed_signs_by_hand():
    # f = 230 / 150. Σ|a|·(r − f)² = 14/3, its divisor is 3 − 2 + (250 / 150)², and Var f is
    # σ² × 250 / 150².
    sigma2 = (
        100 * (1.4 - 23 / 15) ** 2 + 100 * (1.6 - 23 / 15) ** 2 + 50 * (1.4 - 23 / 15) ** 2
    ) / (1 + 25 / 9)
    found = mack(square([[100, 140], [100, 160], [-50, -70], [200]]))
    assert found.total_se**2 == pytest.approx(sigma2 * (200 + 200**2 * 250 / 150**2))


def test_a_three_by_three_triangle_reuses_its_only_sigma():
    assert_allclose(mack(square([[100, 140, 150], [100, 160], [200]])).sigma, np.sqrt([2, 2]))


def test_flat_late_columns_have_no_error():
    flat = RAA.copy()
    flat[:, 7:] = np.where(np.isnan(RAA[:, 7:]), np.nan, RAA[:, 6:7])
    assert_allclose(mack(flat).se, mack(RAA[:, :7]).se)


def test_columns_past_the_data_are_like_no_columns():
    padded = np.column_stack([RAA, np.full((10, 2), np.nan)])
    assert_allclose(mack(padded).se, R["triangles"]["raa"]["mack_se"])
    assert np.isnan(mack(padded).sigma[-2:]).all()


@pytest.mark.parametrize("method", MODELS)
def test_empty_and_zero_origins_add_nothing(method):
    values = np.vstack([RAA, np.full((2, 10), np.nan)])
    values[-1, 0] = 0
    found = mack(values, method)
    assert_allclose(found.se[-2:], [np.nan, 0])
    assert found.total_se == pytest.approx(mack(RAA, method).total_se)


@pytest.mark.parametrize(
    ("rows", "method", "message"),
    [
        ([[100, 150], [120]], "VWA", "age column 1 has too few ratios"),
        ([[0, 5, 6], [0, 7, 9], [0, 4], [3]], "VWA", "age column 1 has too few ratios"),
        ([[100, 140], [0, 80], [100, 160], [9]], "SUMS", "growth from zero of origin 2"),
        ([[100, 140], [-100, 80], [9]], "VWA", "sum to zero"),
        ([[100, 140], [100, 900], [1]], "VWGA", "log of origin 3's ultimate"),
        ([[1e-200, 2e-200], [1e-200, 3e-200], [1e-200]], "VWA", "too small to square"),
        ([[100, 140], [100, 160], [9]], "HUBER", "HUBER has no variance model"),
        ([[100, 140], [100, 160], [9]], "median", "MEDIAN has no variance model"),
    ],
)
def test_an_error_that_cannot_be_measured_is_refused(rows, method, message):
    with pytest.raises(ReservingError, match=message):
        mack(square(rows), method)
