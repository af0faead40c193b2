"""The methods, tails and totals of the reserve command, and the same reading from Python."""

import csv
import io
import json

import pytest

import xl_chainladder
from tests.files.test_cases import CASES
from tests.files.test_reserve import CELLS, LISTING, LONG, WIDE, two_lines
from xl_chainladder import ReservingError
from xl_chainladder.inputs.files.python import read


def lines(run):
    return list(csv.reader(io.StringIO(run.out)))


def test_a_method_is_added_on_the_right(reserve):
    rows = [*WIDE[:2], [2022, 3000, 12_000], WIDE[3]]
    assert reserve(rows, "--method", "simple").only["factors"]["SIMPLE"] == [3, 1.25]
    more, usual = (
        lines(reserve(rows, *flags, output=["--csv"])) for flags in (["--method", "SIMPLE"], [])
    )
    assert (more[0][-1], [line[:-1] for line in more]) == ("SIMPLE", usual)


def test_a_method_that_was_not_asked_for_may_have_no_result(reserve):
    rows = [*WIDE[:2], [2022, -1000, 8000], WIDE[3]]
    assert "--method VWGA" in reserve(rows).refusal
    run = reserve(rows, "--method", "VWGA")
    assert run.only["total"]["reserves"] == {"VWA": None, "VWGA": pytest.approx(2750)}
    assert "has no VWA result" in run.err


def test_tails(reserve):
    result = reserve(WIDE, "--tail", "1.1").only
    assert result["ultimates"]["VWA"] == pytest.approx([2750, 11_000, 3437.5])
    assert reserve(WIDE, "--tail", "bondy").only["tail"] == pytest.approx(
        {"VWA": 1.25, "VWGA": 1.25}
    )
    assert ["tail", "", "36", "1.1", "1.1"] in lines(
        reserve(WIDE, "--tail", "1.1", output=["--csv"])
    )
    assert "--tail: 0.05 is too small" in reserve(WIDE, "--tail", "0.05").refusal
    assert "--tail: 'long' is unknown" in reserve(WIDE, "--tail", "long").refusal
    flat = [WIDE[0], [2021, 1, 2, 2], [2022, 1, 2], [2023, 1]]
    assert "pass --tail with a factor" in reserve(flat, "--tail", "exponential").refusal


def test_the_earned_part_of_the_newest_origin(reserve):
    rows = [["AY", 6, 18], [2022, 250, 1000], [2023, 300]]
    assert "900 includes claims that have not happened" in reserve(rows).err
    run = reserve(rows, "--earned")
    assert (run.only["reserves"]["VWA"], run.err) == ([0, 300], "")


def test_a_grand_total_counts_no_segment_twice(reserve):
    rows = two_lines(LONG) + [["All lines", o, a, 11 * v] for o, a, v in CELLS]
    last = reserve(rows, "--by", "Line", output=()).out.splitlines()[-1]
    assert " ".join(last.split()) == "Grand total 121,000 171,875 165,000 50,875 44,000 -6,875"
    assert list(json.loads(reserve(rows, "--by", "Line").out)) == ["valuation", "segments"]
    total = json.loads(reserve(rows, "--by", "Line", "--total").out)["total"]
    assert total["reserves"] == pytest.approx({"VWA": 50_875, "VWGA": 44_000})
    more, usual = (
        lines(reserve(rows, "--by", "Line", *f, output=["--csv"])) for f in (["--total"], [])
    )
    assert (more[:-3], more[-1][:5]) == (usual, ["", "grand_total_reserve", "", "", "50875.0"])


def test_a_total_with_a_segment_left_out_says_so(reserve):
    rows = [*two_lines(LONG), ["Fire", 2021, 12, "?"]]
    assert json.loads(reserve(rows, "--by", "Line", "--total").out)["total"] is None
    assert "Total, 1 left out" in reserve(rows, "--by", "Line", output=()).out


def test_one_segment(reserve):
    rows = two_lines(LISTING)
    assert reserve(rows, "--by", "Line", "--segment", "Home").only["latest"][0] == 25_000
    assert "one of 'Home', 'Motor'" in reserve(rows, "--by", "Line", "--segment", "Fire").refusal


def test_outstanding_makes_the_values_incurred(reserve):
    rows = [["Origin", "Age", "Paid", "OS"], *([*row, 100] for row in CELLS)]
    assert reserve(rows, "--outstanding", "OS").only["latest"] == [2600, 8100, 600]


def test_read_goes_into_any_function_with_its_labels(write):
    triangle = read(write(two_lines(LISTING)), "Paid", by="Line", segment="Motor")
    assert xl_chainladder.reserves(triangle).to_dict() == {2021: 0, 2022: 2000, 2023: 2625}
    triangle = read(CASES / "half_years_dash.csv")
    assert (triangle.origin_months, str(triangle.valuation)) == (6, "2023-06-30")


def test_read_agrees_with_the_command_on_a_short_diagonal(reserve):
    with pytest.warns(UserWarning, match="75%|age 48|have not happened"):
        triangle = read(path := CASES / "last_diagonal_short.csv")
    expected = reserve(path).only["ultimates"]["VWA"]
    assert xl_chainladder.ultimates(triangle).tolist() == pytest.approx(expected)


def test_read_speaks_of_keywords(write):
    with pytest.warns(UserWarning, match="pass incremental"):
        read(CASES / "slow_increments_not_flagged.csv")
    with pytest.raises(ReservingError, match="pass year_start"):
        read(CASES / "fiscal_year_named_by_end.csv")
    with pytest.raises(ReservingError, match="segment: the file has several"):
        read(write(two_lines(LONG)), by="Line")
    with pytest.raises(TypeError, match="no keyword 'grains'"):
        read(write(LONG), grains="Y")
    assert (
        read(write("AY;12;24\n2022;1.000;2.000\n2023;1.500\n"), decimal="comma").values[0, 0]
        == 1000
    )
