import numpy as np
import pytest

from tests.support.classics import RAA, R, cells, numbers, reason, with_labels
from xl_chainladder import ReservingError, ratios, reserves
from xl_chainladder.core.forecast import ranges
from xl_chainladder.core.forecast.credibility import Benchmark, Tuning, blend, evidence
from xl_chainladder.schedule_p import calibrated, sample, upper
from xl_chainladder.schedule_p.calibrated import credibility, reserve_range
from xl_chainladder.udfs import CL_ULTIMATES
from xl_chainladder.udfs.calibrated import CL_CREDIBILITY, CL_RANGE
from xl_chainladder.udfs.samples import CL_SAMPLE

PAID = sample("othliab", 620)
STACK = np.array([sample("othliab", code) for code in (620, 671, 683, 833, 1066, 1767)])
PATTERN = np.array([2.0, 1.5, 1.3, 1.2, 1.1, 1.05, 1.03, 1.02, 1.01])


def steady(origins=10, ages=10, step=1):
    """A triangle whose every origin grows by a tenth at each age."""
    known = np.arange(ages) < step * np.arange(origins, 0, -1)[:, None]
    return np.where(known, np.outer(500 + 37 * np.arange(origins), 1.1 ** np.arange(ages)), np.nan)


def with_value(at, value):
    values = PAID.copy()
    values[at] = value
    return cells(values)


def test_one_column_takes_the_buhlmann_weight():
    # Log ratios of 0.4 and 0.8 have a mean of 0.6 with variance 0.04, so Z = 0.01 / (0.01 + 0.04).
    own = evidence(np.array([[100, 100 * np.exp(0.4)], [100, 100 * np.exp(0.8)], [100, np.nan]]))
    prior = Benchmark(np.array([0.1]), np.array([0.1]), np.array([1.0]))
    assert np.log(blend(own, prior, Tuning(1, 0, 0))) == pytest.approx([0.1 + 0.2 * 0.5])


def test_each_factor_lies_between_huber_and_the_benchmark():
    found, own = credibility(STACK, PATTERN), ratios(STACK, "HUBER")
    assert (np.minimum(own, PATTERN) - 1e-12 <= found).all()
    assert (found <= np.maximum(own, PATTERN) + 1e-12).all()


@pytest.mark.parametrize("basis", ["paid", "incurred"])
def test_ratios_without_noise_keep_their_factors(basis):
    exact = upper(np.outer(np.arange(1, 11), 2.0 ** np.arange(10)))
    np.testing.assert_allclose(credibility(exact, "othliab", basis), 2, rtol=1e-6)


def test_a_noisier_triangle_leans_more_on_the_benchmark():
    shocks = np.random.default_rng(2).normal(size=(10, 10)).cumsum(axis=1)
    weights = []
    for size in (0.002, 0.05):
        values = steady() * np.exp(size * shocks)
        own = ratios(values, "HUBER")
        weights.append(np.log(credibility(values, PATTERN) / own)[0] / np.log(PATTERN / own)[0])
    assert 0 <= weights[0] < weights[1] < 1


def test_a_column_with_no_ratio_takes_the_benchmark():
    assert CL_CREDIBILITY(with_value((0, 9), 0.0), [PATTERN.tolist()])[0][-1] == pytest.approx(1.01)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_currency_unit_changes_nothing(unit):
    np.testing.assert_allclose(credibility(STACK * unit, "othliab"), credibility(STACK, "othliab"))
    np.testing.assert_allclose(reserve_range(STACK * unit), np.multiply(reserve_range(STACK), unit))


def test_a_stack_equals_its_triangles():
    np.testing.assert_allclose(
        credibility(STACK, "wkcomp"), [credibility(t, "wkcomp") for t in STACK]
    )
    np.testing.assert_allclose(np.transpose(reserve_range(STACK)), list(map(reserve_range, STACK)))


def test_a_stack_says_which_triangle_is_at_fault():
    with pytest.raises(ReservingError, match=r"is negative, .* in the triangle at index 1; "):
        reserve_range([PAID, -PAID])


def test_layouts_and_spellings_give_one_result():
    labelled = CL_SAMPLE("othliab", 620)
    counted = with_labels(cells(PAID), months=1)
    for triangle in (cells(PAID), counted, [labelled[0], *labelled[:0:-1]]):
        assert CL_CREDIBILITY(triangle, [[" OTHLIAB"]], "Paid") == CL_CREDIBILITY(
            labelled, "othliab"
        )
        assert CL_RANGE(triangle, None, "90%") == CL_RANGE(labelled)
    assert numbers(CL_ULTIMATES(labelled, CL_CREDIBILITY(labelled, "othliab"))).shape == (10, 1)


def test_the_range_of_raa_from_rs_standard_error():
    fitted, peer = calibrated.constants()["range"], R["triangles"]["raa"]
    latest = np.fliplr(RAA).diagonal()[1:]
    moves = np.log(ratios(RAA, "VWGA"))[::-1].cumsum()
    ultimates = latest * np.exp(moves)
    total = ultimates.sum()
    error = peer["mack_total_se"] / sum(peer["ultimate"][1:])
    *exponents, ceiling = fitted["terms"]
    scale = np.prod((np.array([error, ultimates @ moves / total]) + 0.001) ** exponents)
    assert scale < ceiling
    expected = total * np.exp(np.array([-1, 0, 1]) * fitted["widths"]["paid"][40] * scale)
    header, found = CL_RANGE(cells(RAA))
    assert header == ["Lower", "Estimate", "Upper"]
    assert found == pytest.approx(np.maximum(expected - latest.sum(), 0), rel=1e-6)


def test_a_wild_triangle_is_not_given_an_unbounded_range():
    wild = RAA.copy()
    wild[1, 0], wild[6, 0] = 1, 2
    fitted, latest = calibrated.constants()["range"], np.fliplr(RAA).diagonal()[1:].sum()
    _, estimate, top = reserve_range(wild)
    stretch = np.exp(fitted["widths"]["paid"][40] * fitted["terms"][2])
    assert (top + latest) / (estimate + latest) == pytest.approx(stretch)


def test_ranges_nest_about_the_vwga_reserve():
    lower, estimate, top = np.transpose([reserve_range(PAID, level=p) for p in (0.5, 0.755, 0.99)])
    np.testing.assert_allclose(estimate, reserves(PAID, "VWGA").sum())
    assert (np.diff([*lower[::-1], estimate[0], *top]) > 0).all()


def test_only_an_incurred_range_goes_below_zero():
    assert reserve_range(STACK).lower.min() == 0
    assert reserve_range(sample("othliab", 620, "incurred"), "incurred").lower < 0


def test_more_origins_than_ages_and_an_origin_with_no_data():
    older = np.vstack([sample("othliab", 620, full=True)[:5], PAID])
    gap = with_labels(with_value(4, np.nan))
    for triangle in (cells(older), gap):
        lower, estimate, top = CL_RANGE(triangle)[1]
        assert 0 < lower < estimate < top


def test_too_few_scores_give_no_bound():
    assert ranges.conformal(np.arange(8.0), 0.9) == np.inf


def headed(ages, values=PAID):
    return [[None, *ages], *with_labels(cells(values))[1:]]


QUARTERS = [[f"{2020 + i // 4}Q{i % 4 + 1}", *row] for i, row in enumerate(cells(PAID))]


@pytest.mark.parametrize("call", [CL_RANGE, lambda triangle: CL_CREDIBILITY(triangle, "othliab")])
@pytest.mark.parametrize(
    ("triangle", "expected"),
    [
        (QUARTERS, "its origins are 3 months apart"),
        ([[f"{j}m" for j in range(1, 11)], *cells(PAID)], "are 1 months apart"),
        (headed(range(3, 25, 3), steady(2, 8, step=4)), "its ages are 3 months apart"),
        (cells(steady(5, 10, step=2)), "not periods of one length"),
        (headed([*range(12, 109, 12), 132]), "not periods of one length"),
        (headed(range(6, 115, 12)), "its first age is 6"),
        (headed(range(2, 12)), "its first age is 2"),
        (cells(steady(11, 11)), "has 11 ages"),
        (with_value((2, 0), -5.0), "origin 3, age column 1 is negative"),
        (cells(np.diff(PAID, prepend=0).clip(1)), "give cumulative values"),
        ([["#VALUE!", "line: is blank"]], "line: is blank"),
    ],
)
def test_a_triangle_outside_the_calibration_fails(call, triangle, expected):
    assert expected in reason(call(triangle))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((cells(PAID[6:, :4]),), "fewer than 5 origins or ages"),
        ((CL_SAMPLE("othliab", 620, "paid", True),), "every origin has reached the last age"),
        ((cells(PAID[:7]),), "run-off"),
        ((with_value((9, 0), 0.0),), "origin 10 stands at zero"),
        ((headed(range(12, 121, 12), PAID[3:]),), "age column 7 has too few ratios"),
        ((cells(PAID), "premium"), "basis: 'premium' is unknown"),
        ((cells(PAID), None, 90), "level: 90 is out of range"),
        ((cells(PAID), None, 0.995), "give a number from 0.5 to 0.99"),
    ],
)
def test_range_failures(arguments, expected):
    assert expected in reason(CL_RANGE(*arguments))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((cells(PAID), "marine"), "benchmark: 'marine' is unknown"),
        ((cells(PAID), None), "benchmark: row 1, column 1 is blank"),
        ((cells(PAID), [[*PATTERN, 1.0]]), "benchmark: has 10 factors"),
        ((cells(PAID), [[0.0, *PATTERN[1:]]]), "benchmark: factor 1 is 0"),
        ((cells(PAID[8:, :2]), "othliab"), "no age has two ratios"),
        ((cells(PAID[:, :1]), "othliab"), "no age has two ratios"),
    ],
)
def test_credibility_failures(arguments, expected):
    assert expected in reason(CL_CREDIBILITY(*arguments))
