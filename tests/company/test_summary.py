"""The summary and the journal, against figures worked by hand."""

import datetime as dt
import math

import pytest

from tests.company.books import flags
from tests.support.closes import Saved, balance, close, journal, opened
from tests.support.second_engine import Recalculated
from xl_chainladder.company.outcome import Member, Origin, Outcome
from xl_chainladder.company.summary.assembly import assemble
from xl_chainladder.company.summary.settings import Settings

DATE = dt.date(2023, 12, 31)


def segment(label, scale, risk, years=(2022, 2023)):
    figures = dict(opening=100, newly_earned=30, experience=10, assumptions=-5, paid=35)  # noqa: C408
    figures |= {"closing": 100, "case": 60, "ibnr": 40, "ultimate": 400, "opening_ultimate": 365}
    origins = [
        Origin(year, dt.date(year, 1, 1), {name: scale * v for name, v in figures.items()})
        for year in years
    ]
    total = 100 * scale * len(years)
    return Outcome(
        Member(label, {"Line": label}, f"{label}.xlsx"),
        origins=origins,
        date=DATE,
        expected_paid=0.3 * total,
        discounted=0.9 * total,
        risk_adjustment=risk,
        confidence=0.75,
    )


def company(**entries):
    """Reserves of 2,000 and 3,000 gross, 200 of salvage shown as negative, and 400 ceded."""
    outcomes = [
        segment("Home", 10, 300),
        segment("Motor", 10, 400, (2010, 2022, 2023)),
        segment("Salvage", -1, 20),
        segment("Excess", 2, 100),
    ]
    summary = assemble(outcomes, DATE, Settings(), [])
    summary.enter(Kinds=["Gross", None, "Recoveries", "Ceded"], Shares=[0.5], HandlingRate=0.04)
    summary.enter(**entries)
    return summary


def test_gross_ceded_and_net():
    summary = company()
    views = ("Gross", "Recoveries", "Ceded", "Net", "Handling")
    assert [summary[f"{view}Closing"] for view in views] == [5000, -200, -1400, 3400, 200]
    assert [summary[f"Net{n}"] for n in ("Paid", "Case", "IBNR", "Expected")] == pytest.approx(
        [1190, 2040, 1360, 1020]
    )
    assert summary.values("Origins!H6:H9") == [1000, 2000, 2000, 5000]
    assert summary.values("Origins!H12:H15") == [1000, 1200, 1200, 3400]
    assert summary["SummaryCheck"] == "OK"


@pytest.mark.parametrize(
    ("correlation", "risk"), [(0, 500), (1, 700), (0.5, math.sqrt(300**2 + 400**2 + 300 * 400))]
)
def test_the_risk_adjustment_and_the_liability(correlation, risk):
    summary = company(Correlation=correlation)
    assert (summary["GrossDiscounted"], summary["GrossRisk"]) == pytest.approx((4500, risk))
    assert summary["GrossIncurredLiability"] == pytest.approx(4500 + 200 + risk)
    assert summary.values("GrossTable")[9] == summary.values("GrossTable")[18] == 8000
    assert summary.values("GrossPayments")[-3:] == [0, -6000, -6000]


def test_ceded_risk_is_deducted():
    assert company()["NetRisk"] == pytest.approx(150 + 400 - 20 - 100)


def test_a_missing_figure_is_never_a_zero_in_a_total():
    outcomes = [segment("Home", 10, 300), segment("Motor", 10, None)]
    summary = assemble(outcomes, DATE, Settings(), [])
    assert summary["NetRisk"] == summary["NetIncurredLiability"] == "n/a"


@pytest.mark.parametrize("entries", [{"Kinds": ["Net"]}, {"Shares": [40]}, {"Correlation": -1}])
def test_an_input_out_of_range_fails(entries):
    assert company(**entries)["SummaryCheck"] == "FAIL"


@pytest.mark.parametrize("count", [1, 4])
def test_a_second_engine_gives_the_same_summary(count):
    summary = company() if count > 1 else assemble([segment("Home", 1, 3)], DATE, Settings(), [])
    assert Recalculated(summary.content()).differences() == []


def test_inputs_carry_forward_and_the_journal_follows_them(december, tmp_path):
    with opened(december / "summary.xlsx") as (_, cell):
        cell("Shares", 1).value, cell("HandlingRate").value = 0.5, 0.1
        cell("Accounts").value, cell("GrossHistory", 0, 8).value = "2100", 480
    assert close(december).report["total"]["closing"] == pytest.approx(1400)
    assert len(list(december.glob("*.*"))) == 6
    january = tmp_path / "2024-01"
    lines = {"Fleet": 1, "Home": 1, "Motor": 2}
    close(january, *flags(tmp_path, "2024-01-31", lines), "--from", december)
    history = Saved(january / "summary.xlsx").typed("GrossHistory")
    assert (history[0][7], history[0][8], history[1][7]) == pytest.approx((480, 3000, 1500))
    with opened(january / "summary.xlsx") as (book, cell):
        assert cell("Shares", 2).value == 0.5
        cell("Shares", 2).value = 0.25
        book["Summary"]["N20"] = "My own note"
    ran, posted = close(january), journal(january)
    motor = ran.segments["Motor"]["closing"]
    gross = sum(segment["closing"] for segment in ran.report["segments"])
    assert balance(posted, "2100") == pytest.approx(gross - 2100, abs=0.01)
    assert balance(posted, "Reinsurance recoverable") == pytest.approx(700 - motor / 4, abs=0.01)
    assert balance(posted, "Claims handling reserve") == pytest.approx(gross / 10 - 210, abs=0.01)
    assert "My own note" in Saved(january / "summary as edited.xlsx").texts("Summary")


def test_a_segment_removed_without_renewing_opens_as_the_kind_last_posted():
    own = {"Kinds": "Removed", "Shares": None, "PostedTerms": "Ceded, 0, 0", "closing": 400}
    carried = Settings(by_segment={("excess",): own}).carried()
    assert carried.by_segment["excess",]["OpeningKinds"] == "Ceded"


def test_what_is_deducted_has_the_risk_that_deducting_it_removes():
    summary = company()
    views = ("Gross", "Recoveries", "Ceded", "Net")
    risks = [summary[f"{view}Risk"] for view in views]
    assert risks == pytest.approx([700, -20, -150 - 100, 430])
    assert [summary[f"{v}Discounted"] for v in views] == pytest.approx([4500, -180, -1260, 3060])
