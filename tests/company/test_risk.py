"""The company's risk adjustment, against figures worked by hand."""

import math

import pytest

from tests.company.books import flags
from tests.company.test_summary import DATE, segment
from tests.support.closes import Saved, close, edit
from xl_chainladder.company.summary.assembly import assemble
from xl_chainladder.company.summary.settings import Settings


def summary_of(risks, **entries):
    outcomes = [segment(label, 1, risk) for label, risk in risks.items()]
    summary = assemble(outcomes, DATE, Settings(), [])
    summary.enter(**entries)
    return summary


@pytest.mark.parametrize("correlation", [0, 0.25, 1])
def test_half_ceded_is_half_the_risk_by_share_or_by_segment(correlation):
    gross = math.sqrt(300**2 + 400**2 + 2 * correlation * 300 * 400)
    by_share = summary_of({"Home": 300, "Motor": 400}, Shares=[0.5, 0.5], Correlation=correlation)
    risks = {"Home": 300, "Motor": 400, "Treaty": 350}
    by_segment = summary_of(risks, Kinds=[None, None, "Ceded"], Correlation=correlation)
    for summary in (by_share, by_segment):
        assert [summary["GrossRisk"], summary["NetRisk"]] == pytest.approx([gross, gross / 2])


@pytest.mark.parametrize(
    ("label", "protects", "risk", "net"),
    [
        ("Treaty", "Home", 300, 400),
        ("Treaty", "Home", 900, 400),
        ("Motor ceded", None, 400, 300),
        ("Motor ceded", "Home", 300, 400),
        ("Treaty", None, 900, 0),
    ],
)
def test_a_ceded_segment_is_netted_against_what_it_protects(label, protects, risk, net):
    risks = {"Home": 300, "Motor": 400, label: risk}
    entries = {"Kinds": [None, None, "Ceded"], "Protects": [None, None, protects]}
    summary = summary_of(risks, Correlation=0, **entries)
    assert (summary["NetRisk"], summary["SummaryCheck"]) == (pytest.approx(net), "OK")


def test_it_can_protect_only_a_gross_segment():
    summary = summary_of({"Home": 3, "Re": 1}, Kinds=[None, "Ceded"], Protects=[None, "Hoem"])
    assert summary["SummaryCheck"] == "FAIL"


@pytest.mark.parametrize(
    ("entries", "check"),
    [({}, "FAIL"), ({"Kinds": [None, "Ceded"]}, "OK"), ({"KindComments": [None, "Inward"]}, "OK")],
)
def test_a_segment_named_as_ceded_and_left_as_gross_is_a_finding(entries, check):
    assert summary_of({"Home": 3, "Home ceded": 1}, **entries)["SummaryCheck"] == check


def test_a_segment_too_young_for_mack_takes_a_default_or_a_typed_coefficient(tmp_path):
    def margin(variation):
        """The 75th percentile of a lognormal whose mean is 700, less that mean."""
        spread = math.sqrt(math.log(1 + variation**2))
        return pytest.approx(700 * math.expm1(0.6744898 * spread - spread**2 / 2))

    close(folder := tmp_path / "a", *flags(tmp_path, "2023-12-31", {"Home": 1}))
    assert Saved(folder / "summary.xlsx")["NetRisk"] == margin(0.3)
    assert "rests on FallbackCV, 30%" in Saved(folder / "summary.xlsx").texts("Checks")
    edit(folder / "Home.xlsx", FallbackCV=0.1)
    assert close(folder).report["total"]["risk_adjustment"] == margin(0.1)
