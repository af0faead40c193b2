"""What the report's tables hold, by hand or by editing a workbook and renewing."""

import shutil

import pandas as pd
import pytest

import xl_chainladder as xcl
from tests.book.office import close
from tests.company.books import flags
from tests.promise.insurer import COST, Line, end_of
from tests.promise.office import DEC, FEB, JAN, MAR, Office, at, booked
from tests.support.closes import Saved, run
from xl_chainladder import schedule_p
from xl_chainladder.company.challenge import second_opinion_of, sensitivities_of
from xl_chainladder.company.judgements import judgements_of
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.sample import sample_inputs

EXCLUDED = [[None], [None, None, "x"]]
CHOICES = {
    "Average": {"Method": "VWGA"},
    "Paid factor": {"PaidOverrides": [[None, 1.9]]},
    "Incurred factor": {"IncurredPicks": [["Median"]]},
    "Paid exclusion": {"PaidExclusions": EXCLUDED},
    "Paid tail": {"PaidTailCurve": "EXPONENTIAL"},
    "Incurred tail": {"IncurredTailOverride": 1.05},
    "Prior loss ratio": {"PriorLossRatio": 0.9},
    "Weights": {"YoungWeights": [[0.25] * 4]},
    "Young below": {"YoungBelow": 0.9},
    "Cape Cod decay": {"Decay": 0.6},
    "An origin's own": {"OwnWeights": [[None] * 8 + [1]], "TypedUltimates": [9000]},
    "Raise to incurred": {"RaiseToIncurred": "No"},
    "Loss ratio for new premium": {"NewLossRatio": 1.2},
    "Adjustment": {"Adjustments": [None, 75]},
}


def sample(*choices):
    """A month end, with no judgement but these."""
    draft = Draft(assemble(sample_inputs(2)))
    draft.enter(PriorLossRatio=None)
    for own in choices:
        draft.enter(**own)
    return draft


def reserve(*choices):
    return sample(*choices)["BookedReserve"]


@pytest.fixture(scope="module")
def judged():
    draft = sample(*CHOICES.values(), {"PaidFactorComments": [[None, "Slower now"]]})
    return draft, {own.kind: own for own in judgements_of(draft)}


@pytest.mark.parametrize("kind", CHOICES)
def test_a_judgement_is_worth_what_the_whole_workbook_loses_without_it(judged, kind):
    draft, found = judged
    without = reserve(*(own for name, own in CHOICES.items() if name != kind))
    assert found[kind].worth == pytest.approx(draft["BookedReserve"] - without, abs=1e-5)
    assert found[kind].worth


def test_a_judgement_has_its_comment(judged):
    assert judged[1]["Paid factor"][1:3] == ("24–36: 1.9000", "Slower now")


def test_many_choices_of_a_kind_are_valued_together():
    picks = {"PaidPicks": [["Simple"] * 8]}
    (found,) = (own for own in judgements_of(sample(picks)) if own.kind == "Paid factor")
    assert found.worth == pytest.approx(reserve(picks) - reserve())


def test_sensitivities_are_those_of_the_whole_workbook():
    base = {"PaidPicks": [["VWA recent", "VWGA"]], "PriorLossRatio": 0.7, "PaidTailOverride": 1.02}
    others = {
        "vwa": {"PaidPicks": [["VWA recent", "VWA"]]},
        "vwga": {"Method": "VWGA", "PaidPicks": [["VWGA recent", "VWGA"]]},
        "tail": {"PaidTailOverride": 1.03, "IncurredTailOverride": 1.01},
        "prior": {"PriorLossRatio": 0.77},
    }
    expected = {name: reserve(base, own) - reserve(base) for name, own in others.items()}
    assert sensitivities_of(sample(base)) == pytest.approx(expected)
    assert all(expected.values())


def test_the_second_opinion_is_the_forecast_with_the_tail_and_the_months_since():
    data = [schedule_p.sample("othliab", 41467, own) for own in ("paid", "reported", "premium")]
    premium = data[2] if data[2].ndim == 1 else data[2][:, 0]
    forecast = xcl.forecast(data[0], data[1], premium, line="othliab")
    draft = sample({"PaidTailOverride": 1.1, "Adjustments": 500})
    since = draft["SUM(CostSinceThen)-SUM(PaidNow)"]
    ends = (forecast.total_mean, forecast.total_lower, forecast.total_upper)
    expected = [1.1 * (forecast.latest.sum() + own) + since for own in ends]
    assert list(second_opinion_of(draft).values()) == pytest.approx(expected)
    assert second_opinion_of(sample({"IncurredInput": []})) == {"reason": "It needs incurred."}


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    own = Office(tmp_path_factory.mktemp("office"), A=Line(paying=12), B=Line(paying=12, growth=1))
    own.close(DEC)
    own.close(JAN)
    own.january = own.edit(JAN, Adjustments=at(2023, 30_000), CloseComments=at(2023, "Reopened"))
    return own


def test_loss_ratios_are_set_against_the_last_review(office):
    ratios = office.january.loss_ratios.loc["A"]
    assert office.january.last_review == end_of(DEC).date()
    assert ratios.loc[2023, ["review_loss_ratio", "loss_ratio"]].tolist() == pytest.approx(
        [0.8, 0.8 + 30_000 / 1_500_000]
    )
    assert ratios.loc[2025, "loss_ratio"] == pytest.approx(0.8)
    assert pd.isna(ratios.loc[2025, "review_loss_ratio"])


def test_counts_and_the_claims_that_moved(office):
    # Each of 2024's claims from February on is open until its twelfth payment.
    found = office.january.counts.loc["A"]
    assert found["reported"].tolist() == [12] * 6 + [1]
    assert found["open"].tolist() == [0] * 5 + [10, 1]
    assert found.loc[2025, ["average_incurred", "average_case"]].tolist() == pytest.approx(
        [COST / 6, COST / 6 - COST / 12]
    )
    first = office.january.claims_moved.iloc[0].tolist()
    assert first == [
        "B",
        "B 2025-01",
        2025,
        *map(pytest.approx, (64 * COST / n for n in (6, 12, 6))),
    ]


def test_the_cents_that_rounding_leaves_are_no_open_claim_and_no_judgement(tmp_path):
    """Twelve payments of 8,333.33 fall short of six gains of 16,666.67 by six cents."""
    own = Office(tmp_path, A=Line(paying=12))
    own.insurer.claims = own.insurer.claims.round({"Paid": 2, "Incurred": 2})
    found = own.close(JAN)
    assert found.counts.loc["A", "open"].tolist() == [0] * 5 + [10, 1]
    assert (found.judgements["worth"].abs() > 0.5).all()


def test_a_point_of_inflation_is_added_until_each_payment(office):
    """Everything is paid within a year of the review, so at its middle."""

    found = xcl.read_close(office.folder(DEC)).sensitivities.loc["A"]
    assert found["inflation"] == pytest.approx(5.5 * COST * (1.01**0.5 - 1))


def test_each_kind_of_finding_stands_once_and_housekeeping_apart(office):
    found = office.january
    assert found.findings["code"].is_unique
    assert {"unsigned", "no-ledger"} <= set(found.to_do["code"]) - set(found.findings["code"])
    assert {*found.findings["code"], *found.to_do["code"]} == set(found.checks["code"])
    for _, own in found.findings.groupby("level"):
        assert own["amount"].fillna(0).is_monotonic_decreasing
    assert list(found.findings.set_index("code")["segments"]["implied-prior"]) == ["A", "B"]
    saved = Saved(office.folder(JAN) / "summary.xlsx")
    cells = saved.saved("Checks")
    results = [cells[at] for at in sorted(cells) if at[1] == 1 and at[0] > 4]
    assert results[: len(found.findings)] == list(found.findings["level"])
    assert set(results[len(found.findings) :]) == {"Pass"}
    assert "a different reviewer" in saved.texts("To do")
    assert "a different reviewer" not in saved.texts("Checks")


def test_a_kind_of_failure_is_printed_once_with_the_largest_first(tmp_path):
    ran = run("close", tmp_path / "close", *flags(tmp_path, "2023-12-31"))
    (line,) = (line for line in ran.err.splitlines() if "with no tail" in line)
    assert "warning: Motor; Home: the check fails. In Motor: The oldest ages" in line


def test_the_sample_leaves_under_ten_lines_to_read(tmp_path):
    ran = run("close", tmp_path / "example", "--sample", "--standalone")
    found = xcl.read_close(tmp_path / "example")
    assert 0 < len(found.findings) + len(found.to_do) < 10
    assert f"lists {len(found.findings)} findings and {len(found.to_do)} tasks." in ran.out


def test_renewing_writes_the_report_again_and_keeps_one_that_was_edited(office, tmp_path):
    root = shutil.copytree(office.root, tmp_path / "copy")
    report = root / str(JAN) / "report.html"
    written = report.read_bytes()
    assert f"{booked(office.january):,.0f}".encode() in written
    close(report.parent)
    assert report.read_bytes() == written
    assert not list(report.parent.glob("history/*.html"))
    report.write_bytes(edited := written.replace(b"What moved", b"Chair's note"))
    with pytest.warns(UserWarning, match="kept as history/report as edited 1.html"):
        xcl.close(report.parent)
    assert (report.parent / "history/report as edited 1.html").read_bytes() == edited


def test_a_review_is_set_against_the_one_before_it(office, tmp_path):
    own = Office(shutil.copytree(office.root, tmp_path / "copy"), **office.insurer.lines)
    assert own.close(FEB, review=True).last_review == end_of(DEC).date()
    found = own.close(MAR)
    assert found.last_review == end_of(FEB).date()
    # As it was booked then, with the adjustment.
    assert found.loss_ratios.loc[("A", 2023), "review_loss_ratio"] == pytest.approx(0.82)
