"""What holds for every formula: its signature, the form of its results, and never raising."""

import datetime as dt
import inspect
import math
import random
import subprocess
import sys

import pytest

from tests.support.classics import RAA, cells, reason, with_labels
from xl_chainladder import udfs
from xl_chainladder.udfs.catalogue import entries

# Workbooks depend on these. A later release may only add optional arguments at the end.
RELEASED = """
CL_RATIOS(triangle, [method], [last_n], [exclude], [drop_high], [drop_low])
VWGA_RATIOS(triangle, [last_n], [exclude], [drop_high], [drop_low])
VWA_RATIOS(triangle, [last_n], [exclude], [drop_high], [drop_low])
CL_LINK_RATIOS(triangle)
CL_CDF(factors, [tail])
CL_ULTIMATES(triangle, [method], [tail])
CL_RESERVES(triangle, [method], [tail])
CL_LATEST(triangle)
CL_PROJECT(triangle, [method])
CL_CUMULATIVE(incremental, [labels])
CL_INCREMENTAL(triangle)
CL_LOSS(triangle, [method], [loss])
RESERVE_METRICS(actual, [method], [metric], [holdout])
CL_BACKTEST(triangle, [method], [periods])
CL_PAIRED_TEST(candidate, baseline)
CL_CHECK(triangle)
CL_SAMPLE(line, company, [measure], [full])
CL_TRIANGLE(origin_dates, transaction_dates, amounts, [grain], [valuation])
CL_TAIL(factors, [curve], [from_period], [periods])
CL_BF(triangle, expected, [method], [tail], [iterations])
CL_CAPECOD(triangle, exposure, [method], [tail], [decay], [trend])
CL_INTERPOLATE(ages, cdfs, at, [curve], [earned], [origin_length])
CL_EXPECTED(ultimate, latest, cdf_then, cdf_now)
CL_CASHFLOWS(triangle, [method], [tail], [rates])
CL_MACK(triangle, [method], [tail], [last_n], [exclude])
CL_CDR(triangle, [method])
CL_BOOTSTRAP(triangle, [method], [simulations], [seed], [percentiles], [model])
CL_RESIDUALS(triangle, [method])
CL_DIAGNOSTICS(triangle)
CL_CREDIBILITY(triangle, benchmark, [basis])
CL_RANGE(triangle, [basis], [level])
"""
ADDED = """
CL_TRIANGLE(origin_dates, transaction_dates, amounts, [grain], [valuation], [year_start], \
[claims], [retention], [limit], [claim_ids])
CL_MACK(triangle, [method], [tail], [last_n], [exclude], [tail_se], [tail_sigma])
CL_CDR(triangle, [method], [tail], [last_n], [exclude])
CL_BOOTSTRAP(triangle, [method], [simulations], [seed], [percentiles], [model], [tail], [last_n], \
[exclude], [ultimates])
CL_CASHFLOWS(triangle, [method], [tail], [rates], [ultimates], [tail_years])
RESERVE_METRICS(actual, [method], [metric], [holdout], [last_n], [exclude])
CL_BACKTEST(triangle, [method], [periods], [last_n], [exclude])
CL_FORECAST(paid, incurred, [premium], [line], [basis], [level])
CL_FORECAST_WEIGHTS(paid, incurred, [premium], [line], [basis])
CL_READ(range, [layout], [incremental], [grain], [valuation])
CL_DIVIDE(numerator, denominator)
CL_MUNICH(paid, incurred)
CL_CLARK(triangle, [curve], [exposure], [max_age])
CL_BS_CASE(paid, incurred, open_counts, trend)
CL_BS_PAID(paid, closed_counts, ultimate_counts)
CL_ADDITIVE(triangle, exposure, [trend])
CL_CASE(paid, incurred)
CL_INFLATION(triangle, past, future, [method])
CL_MUNICH(paid, incurred, [tail], [last_n], [exclude])
CL_ADDITIVE(triangle, exposure, [trend], [tail], [last_n], [exclude])
CL_CASE(paid, incurred, [tail], [last_n], [exclude])
CL_INFLATION(triangle, past, future, [method], [tail], [last_n], [exclude])
"""
TRIANGLE, TEN = with_labels(cells(RAA)), [[2e4]] * 10
GOOD = {
    **dict.fromkeys(["triangle", "actual", "incremental"], TRIANGLE),
    **dict.fromkeys(["expected", "exposure", "ultimate", "latest", "cdf_then", "cdf_now"], TEN),
    **dict.fromkeys(["factors", "cdfs", "candidate"], ((2.0, 1.3, 1.1),)),
    **dict.fromkeys(["ages", "at", "baseline", "amounts"], ((12.0, 24.0, 36.0),)),
    **dict.fromkeys(["origin_dates", "transaction_dates"], ((43831.0, 44200.0, 44600.0),)),
    **dict.fromkeys(["line", "benchmark"], "othliab"),
    **dict.fromkeys(["paid", "numerator", "denominator", "open_counts", "closed_counts"], TRIANGLE),
    **dict.fromkeys(["trend", "past", "future"], 0.03),
    "range": TRIANGLE,
    "incurred": with_labels(cells(RAA * 1.25)),
    "premium": TEN,
    "ultimate_counts": [[1e5]] * 10,
    "company": 620.0,
    "simulations": 50.0,
}
ODD_CELLS = [
    *[None, "", " ", "-", "x", "Total", "#N/A", "#VALUE!", -2146826243, True, False],
    *[0.0, 0.0, 1.0, 2.0, 3.0, 12.0, 24.0, -5.0, 0.5, 2019.0, 2020.0, 43831.0, 150.0, 7],
    *[1e308, -1e308, 1e-320, 1e150, 10**400, math.nan, math.inf, "1e999", "1,234", "1.234,5"],
    *["VWGA", "huber", "SUMS", "2019Q1", "12m", "²", "=A1", dt.datetime(2020, 1, 31), dt.time(1)],
]


def parameters(name):
    return inspect.signature(getattr(udfs, name)).parameters


def good_arguments(name):
    good = GOOD | {"incremental": None} if name == "CL_READ" else GOOD
    return {key: good.get(key) for key in parameters(name)}


def assert_well_formed(result, call):
    assert type(result) is list, call
    assert {type(row) for row in result} == {list}, call
    assert len({len(row) for row in result}) == 1, call
    for cell in (cell for row in result for cell in row):
        assert type(cell) in (str, int, bool) or (type(cell) is float and math.isfinite(cell)), call
    if result[0][0] == "#VALUE!":
        assert "internal error" not in result[0][1], (result, call)
        assert ": " in reason(result), call


def test_released_signatures_only_grow():
    current = {entry.name: entry.syntax for entry in entries()}
    assert sorted(current) == sorted(udfs.__all__)
    promised = [(line.partition("(")[0], line) for line in (RELEASED + ADDED).split("\n") if line]
    assert current.keys() == dict(promised).keys()
    for name, syntax in promised:
        assert current[name] == syntax or current[name].startswith(syntax[:-1] + ", [")


@pytest.mark.parametrize("name", udfs.__all__)
def test_the_same_arguments_give_the_same_plain_result(name):
    result = getattr(udfs, name)(**good_arguments(name))
    assert result[0][0] != "#VALUE!", result
    assert_well_formed(result, name)
    blanks = {key: "" if value is None else value for key, value in good_arguments(name).items()}
    assert getattr(udfs, name)(**blanks) == result


@pytest.mark.parametrize("name", udfs.__all__)
def test_a_failure_passed_as_any_argument_keeps_its_reason(name):
    failure = udfs.CL_RATIOS(TRIANGLE, "nonsense")
    for key in parameters(name):
        assert getattr(udfs, name)(**good_arguments(name) | {key: failure}) == failure, key


@pytest.mark.parametrize("name", udfs.__all__)
def test_an_error_as_any_argument_is_a_failure_that_names_it(name):
    for key in parameters(name):
        for error in ("#REF!", "#N/A", [[-2146826243]]):
            assert key in reason(getattr(udfs, name)(**good_arguments(name) | {key: error}))


def odd_range(rng, good):
    kind = rng.random()
    if kind < 0.2:
        return rng.choice(ODD_CELLS)
    if kind < 0.6 or not isinstance(good, list | tuple):
        choices, width = rng.sample(ODD_CELLS, rng.randint(1, 6)), rng.randint(1, 5)
        return [rng.choices(choices, k=width) for _ in range(rng.randint(1, 5))]
    height, width = rng.choice([99, 2, 3, 5]), rng.choice([99, 2, 3, 5])
    rows = [list(row[:width]) for row in good[:height]]
    for _ in range(rng.randint(0, 4)):
        rng.choice(rows)[rng.randrange(len(rows[0]))] = rng.choice(ODD_CELLS)
    return rows


@pytest.mark.parametrize("name", udfs.__all__)
def test_no_range_of_cells_makes_a_formula_raise(name):
    rng = random.Random(name)
    for _ in range(120):
        arguments = good_arguments(name)
        for key in rng.choices(list(arguments), k=2):
            arguments[key] = odd_range(rng, GOOD.get(key))
        if name == "CL_BOOTSTRAP" and arguments["simulations"] in (None, "", " ", 43831.0):
            arguments["simulations"] = 50
        assert_well_formed(getattr(udfs, name)(**arguments), arguments)


def test_the_formulas_import_nothing_heavy_of_their_own():
    script = (
        "import sys, xlwings; before = set(sys.modules); import xl_chainladder.udfs; "
        "print(*{name.partition('.')[0] for name in set(sys.modules) - before})"
    )
    added = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert set(added.stdout.split()) - sys.stdlib_module_names <= {"xl_chainladder", "numpy"}
