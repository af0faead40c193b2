"""The five formulas, cells in to cells out."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.classics import RAA, R, cells, numbers, reason, square, with_labels
from xl_chainladder.core.development.estimators import ESTIMATORS
from xl_chainladder.core.uncertainty.cdr import cdr
from xl_chainladder.udfs.uncertainty import (
    CL_BOOTSTRAP,
    CL_CDR,
    CL_DIAGNOSTICS,
    CL_MACK,
    CL_RESIDUALS,
)

RUNS = 120
CELLS = cells(RAA)
EXPECTED = R["triangles"]["raa"]


def column(table, heading):
    at = table[0].index(heading)
    return numbers([[line[at]] for line in table[1:]]).ravel()


def test_mack_table():
    table = CL_MACK(with_labels(CELLS))
    assert ",".join(table[0]) == "Origin,Latest,Ultimate,Reserve,SE,Process SE,Parameter SE,CV"
    assert [line[0] for line in table[1:]] == [*range(2001, 2011), "Total"]
    se, reserve = column(table, "SE"), column(table, "Reserve")
    assert_allclose(se, [*EXPECTED["mack_se"], EXPECTED["mack_total_se"]])
    assert_allclose(np.hypot(column(table, "Process SE"), column(table, "Parameter SE")), se)
    assert reserve[-1] == pytest.approx(sum(EXPECTED["ultimate"]) - 160_987)
    assert_allclose(column(table, "CV"), [np.nan, *(se[1:] / reserve[1:])])


def test_mack_takes_a_tail_a_window_and_marks():
    values = cells(square([[90, 500], [100, 140], [100, 900], [100, 160], [210]]))
    marks = [[None], [None], ["x"], [None], [None]]
    total = CL_MACK(values, "vwa", 2, 3, marks)[-1]
    assert total[4] == pytest.approx(2 * math.sqrt(2 * 210 + 210**2 * 2 / 200))


def test_cdr_table():
    table = CL_CDR(CELLS)
    assert table[0] == ["Origin", "Reserve", "SE"]
    assert_allclose(column(table, "SE"), [*EXPECTED["cdr_se"], EXPECTED["cdr_total_se"]])


def test_a_year_is_four_diagonals_of_a_quarterly_triangle():
    table = with_labels(CELLS, months=3)
    for i, line in enumerate(table[1:]):
        line[0] = f"{2020 + i // 4}Q{i % 4 + 1}"
    assert CL_CDR(table)[-1][2] == pytest.approx(cdr(RAA, periods=4).total_se)


def test_uneven_ages_have_no_year_and_no_diagonals():
    table = with_labels(CELLS)
    table[0][1:] = [f"{months}m" for months in (3, 6, 12, 24, 36, 48, 60, 72, 84, 96)]
    assert "unevenly spaced" in reason(CL_CDR(table))
    assert CL_DIAGNOSTICS(table)[4][4].startswith("Not tested: the periods are uneven")
    assert CL_MACK(table)[-1][4] == pytest.approx(EXPECTED["mack_total_se"])


@pytest.mark.parametrize(
    ("percentiles", "headings"),
    [(None, ["P75", "P95", "P99.5"]), ([[0.07], [0.999]], ["P7", "P99.9"]), (90, ["P90"])],
)
def test_bootstrap_headings(percentiles, headings):
    table = CL_BOOTSTRAP(CELLS, None, 200, None, percentiles)
    assert table[0] == ["Origin", "Mean", "SE", *headings]
    assert table[-1][0] == "Total"


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        ({"simulations": 1_000_001}, "simulations: 1,000,001 is out of range"),
        ({"simulations": 1}, "simulations: 1 is out of range"),
        ({"simulations": 10.5}, "simulations: 10.5 is a fraction"),
        ({"seed": -1}, "seed: -1 is out of range"),
        ({"percentiles": 1}, "percentiles: 1 cannot be used"),
        ({"percentiles": [[0.75, 95]]}, "percentiles: 95 cannot be used"),
        ({"percentiles": [[0.9, 0.9]]}, "percentiles: lists P90 twice"),
        ({"method": "HUBER"}, "method: HUBER has no variance model"),
        ({"method": "VWGA", "model": "ODP"}, "model: ODP gives VWA's error, not VWGA's"),
        ({"model": "normal"}, "model: 'normal' is unknown"),
    ],
)
def test_bootstrap_refusals(arguments, start):
    assert reason(CL_BOOTSTRAP(CELLS, **arguments)).startswith(start)


def test_diagnostics_table():
    table = CL_DIAGNOSTICS(with_labels(CELLS))
    assert table[0] == ["Item", "Value", "Origin", "Age", "Detail"]
    value = {line[0]: line[1] for line in table[1:]}
    assert (value["Calendar Z"], value["Calendar expected"]) == (14, 12.875)
    assert value["Correlation T"] == pytest.approx(EXPECTED["correlation_test"]["t"])
    assert value["Gap"] == pytest.approx(value["VWA reserve"] - value["VWGA reserve"])
    listed = [line for line in table if line[0] == "Ratio"]
    assert len(listed) == 5
    assert any(line[2:4] == [2002, 12] and "106 to 4,285" in line[4] for line in listed)


@pytest.mark.parametrize("formula", [CL_MACK, CL_CDR, CL_BOOTSTRAP])
def test_tables_keep_the_users_order_and_leave_an_empty_origin_blank(formula):
    header, *rows = with_labels(CELLS)
    rows[4][1:] = [None] * 10
    table = formula([header, *rows], "VWGA")
    assert set(table[5][1:]) == {""}
    assert formula([header, *rows[::-1]], "VWGA") == [table[0], *table[-2:0:-1], table[-1]]


def test_residuals_keep_the_users_order():
    assert CL_RESIDUALS(CELLS[::-1]) == CL_RESIDUALS(CELLS)[::-1]
    assert numbers(CL_RESIDUALS(CELLS)).shape == (10, 9)


@pytest.mark.parametrize("formula", [CL_MACK, CL_CDR, CL_BOOTSTRAP])
@pytest.mark.parametrize("method", ["VWA", "VWGA", "SIMPLE"])
@pytest.mark.parametrize("values", [RAA[:5, :5], RAA[:, :1], RAA[:1]], ids=["square", "age", "row"])
def test_nothing_left_to_develop_has_no_error(formula, method, values):
    assert not column(formula(cells(values), method), "SE").any()


def messy(rng):
    origins, ages, step = rng.integers(1, 9), rng.integers(1, 9), rng.choice([1, 1, 4])
    increments = rng.integers(rng.choice([-30, 0, 20]), 90, (origins, ages)).astype(float)
    increments[:, rng.integers(1, 9) :] = 0
    values = increments.cumsum(axis=1) * rng.choice([1, 1, -1, 1e-3, 1e9])
    for fault in (0, np.nan, -25):
        values[rng.random(values.shape) < rng.choice([0, 0, 0.15])] = fault
    due = step * np.arange(origins)[:, None] + np.arange(ages) <= step * (origins - 1)
    return with_labels(cells(np.where(due, values, np.nan)), months=12 // step)


@pytest.mark.filterwarnings("error")
def test_messy_triangles_give_finite_numbers_or_a_reason():
    rng, answered = np.random.default_rng(8), 0
    for _ in range(RUNS):
        table = messy(rng)
        selection = [rng.uniform(0.9, 2, len(table[0]) - 2).tolist()]
        method = [*ESTIMATORS, selection][rng.integers(len(ESTIMATORS) + 1)]
        for result in (
            CL_MACK(table, method),
            CL_CDR(table, method),
            CL_BOOTSTRAP(table, method, 50),
            CL_BOOTSTRAP(table, method, 50, model="MACK"),
            CL_RESIDUALS(table, method),
            CL_DIAGNOSTICS(table),
        ):
            if result[0][0] == "#VALUE!":
                assert reason(result).split(":")[0] in ("triangle", "method")
                assert len(reason(result)) <= 255
                continue
            answered += 1
            assert all(isinstance(x, str) or math.isfinite(x) for line in result for x in line)
            if "SE" in result[0]:
                blank = [line[1] == "" for line in result[1:]]
                assert np.isnan(column(result, "SE")).tolist() == blank
    assert answered > 3 * RUNS
