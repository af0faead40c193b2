"""Files in the layouts that insurers publish, against results that were calculated apart."""

import json
from pathlib import Path

import numpy as np
import pytest

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))


def total(run, method="VWA"):
    return sum(segment["total"]["reserves"][method] for segment in run.segments)


@pytest.mark.parametrize("name", EXPECTED)
def test_case(reserve, name):
    case = EXPECTED[name]
    run = reserve(CASES / name, *case.get("flags", ()))
    assert run.status == int(case.get("refused", False)), run.err
    assert case.get("warns", "") in run.err
    if "reserve" in case:
        assert total(run) == pytest.approx(case["reserve"], rel=1e-12)


def test_every_file_has_a_case():
    assert {path.name for path in CASES.iterdir()} == {*EXPECTED, "README.md", "expected.json"}


def test_a_prior_row_is_set_aside_with_a_warning(reserve):
    assert "2018 & prior" in reserve(CASES / "prior_row.csv").err


def test_valuations_named_by_their_first_day(reserve):
    run = reserve(CASES / "period_start_valuations_annual.csv")
    assert (run.only["ages"], run.err) == ([12, 24, 36, 48, 60], "")
    assert json.loads(run.out)["valuation"] == "2023-12-31"


def test_half_years_numbered_with_a_dash(reserve):
    run = reserve(CASES / "half_years_dash.csv")
    assert (run.only["origins"][:2], run.only["ages"][:2]) == (["2021H1", "2021H2"], [6, 12])
    assert json.loads(run.out)["valuation"] == "2023-06-30"


def test_a_fiscal_year_needs_its_first_month(reserve):
    path = CASES / "fiscal_year_named_by_end.csv"
    assert "is a fiscal year" in (line := reserve(path).refusal)
    assert "--year-start" in line
    run = reserve(path, "--year-start", "7")
    assert (run.only["ages"], run.err) == ([12, 24, 36, 48, 60], "")


def test_a_blank_increment_is_named(reserve):
    run = reserve(CASES / "incremental_blank_amount.csv", "--value", "Paid", "--incremental")
    assert "row 4 is blank in column 'Paid', read as no movement" in run.err


def test_the_other_readings_of_doubtful_files(reserve):
    run = reserve(CASES / "slow_increments_not_flagged.csv", "--incremental")
    assert (round(total(run), 4), run.err) == (2531.3108, "")
    run = reserve(CASES / "zero_start_pairs_dropped.csv", "--method", "sums")
    assert round(total(run, "SUMS"), 4) == 3668.8522
    assert "1,802 by VWA but 3,669 by SUMS" in run.err


def test_two_triangles_are_named_by_their_ranges(reserve):
    line = reserve(CASES / "two_bare_triangles_stacked.csv").refusal
    assert "two triangles; pass `--value A1:E5` or `--value A7:E11`" in line


def test_a_short_diagonal_is_developed_on_the_year_ends(reserve):
    factors = [(790 + 905 + 940) / (410 + 455 + 500), (1010 + 1130) / (790 + 905), 1120 / 1010]
    share = 1 / np.cumprod([1, *factors[::-1]])[::-1]
    # At 9 months, three quarters of the year have passed, and that part has developed for 9.
    at_september = [1, *np.interp([45, 33, 21], [12, 24, 36, 48], share)]
    at_september.append(0.75 * (1 - (1 - share[0]) ** 0.75))
    ultimates = np.array([1165, 1262, 1215, 1065, 585]) / at_september
    run = reserve(CASES / "last_diagonal_short.csv")
    assert run.only["factors"]["VWA"] == pytest.approx(factors)
    assert run.only["ultimates"]["VWA"] == pytest.approx(ultimates)
    assert "75% of a period" in run.err
    assert "have not happened" in run.err
    run = reserve(CASES / "last_diagonal_short.csv", "--earned")
    assert run.only["ultimates"]["VWA"] == pytest.approx(ultimates * [1, 1, 1, 1, 0.75])
    assert "have not happened" not in run.err
