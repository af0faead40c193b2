"""Each finding has an amount, an answer covers that amount, and a month forgives nothing."""

import pandas as pd
import pytest

from tests.promise import mishaps
from tests.promise.insurer import COST, Line, end_of
from tests.promise.office import APR, DEC, FEB, JAN, MAR, Office, at, booked, failures, said
from tests.support.closes import Saved

RESERVE = 1_150_000
OLD, LATER = pd.Period("2021-06"), pd.Period("2027-06")


def near(amount):
    return pytest.approx(amount, rel=1e-6)


@pytest.mark.parametrize(
    "line",
    [Line(), Line(36, 12, growth=0.3), Line(12, 1, growth=-0.25), Line(last=pd.Period("2023-12"))],
    ids=["level", "growing", "shrinking", "in run-off"],
)
def test_a_clean_book_passes_every_month(line, tmp_path):
    office = Office(tmp_path, A=line)
    for month in (DEC, JAN, MAR, APR):
        close = office.close(month, review=month == MAR)
        assert (failures(close), booked(close)) == ({}, near(office.truth(month)))


def test_an_open_claim_on_a_mature_year_is_booked_in_a_step_that_can_be_turned_off(tmp_path):
    office = Office(tmp_path)
    office.insurer.add_claim("A", OLD, DEC - 1, LATER, 4 * COST)
    office.close(DEC)
    close = office.edit(DEC, IncurredExclusions=(5, 2, "x"), PriorLossRatio=0.8)
    assert (failures(close), booked(close)) == ({}, near(RESERVE + 4 * COST))
    # Half the weight is on paid, which has not seen the claim.
    close = office.edit(DEC, RaiseToIncurred="No")
    assert (failures(close), booked(close)) == ({"shortfall": near(2 * COST)}, near(1_350_000))


@pytest.mark.parametrize("cure", [{"PaidTailComment": "Commuted."}, {"PaidTailOverride": 2.2}])
def test_a_long_book_fails_until_it_has_a_tail_or_a_comment(cure, tmp_path):
    office = Office(tmp_path, A=Line(120, 36, first=pd.Period("2020-01")))
    close = office.close(DEC)
    assert "no-tail" in failures(close)
    assert all(
        words in said(close, "no-tail") for words in ("BONDY 1.", " adds ", "PaidTailComment")
    )
    assert "no-tail" in failures(office.close(JAN))
    assert "no-tail" not in failures(office.edit(JAN, **cure))
    assert "no-tail" not in failures(office.close(FEB))


def test_a_comment_answers_its_amount_and_no_more(office):
    office.insurer.add_claim("A", JAN, JAN, LATER, 1.5 * COST)
    office.insurer.add_claim("A", MAR, MAR, LATER, 50 * COST)
    assert failures(office.close(JAN)) == {"shortfall": near(1.5 * COST)}
    assert failures(office.edit(JAN, CloseComments=at(2025, "One fire"))) == {}
    assert failures(office.close(FEB)) == {}
    close = office.close(MAR)
    assert failures(close) == {"shortfall": near(50 * COST)}
    assert "beyond the 150,000 answered before" in said(close, "shortfall")


def test_a_comment_does_not_grow_with_a_later_edit_in_its_month(office):
    office.close(JAN)
    assert failures(office.edit(JAN, LedgerPaid=COST + 50, LedgerAnswer="A late cheque")) == {}
    assert failures(office.edit(JAN, LedgerPaid=2 * COST)) == {"ledger": near(COST - 50)}


def test_an_adjustment_made_ahead_of_any_claims_hides_none(office):
    office.edit(DEC, Adjustments=at(2023, 5 * COST), CloseComments=at(2023, "A court case"))
    office.insurer.add_claim("A", DEC - 14, FEB, LATER, 2 * COST)
    assert failures(office.close(JAN)) == {}
    assert failures(office.close(FEB)) == {"shortfall": near(2 * COST)}
    assert failures(office.edit(FEB, Adjustments=at(2023, 7 * COST))) == {}
    close = office.close(MAR)
    assert (failures(close), booked(close)) == ({}, near(RESERVE + 7 * COST))


def test_a_failure_of_one_month_is_still_one_in_the_next_and_at_a_review(office):
    ledger = pd.DataFrame({"Line": ["A"], "Paid": [COST + 70]})
    assert failures(office.close(JAN, ledger=ledger)) == {"ledger": near(70)}
    assert failures(office.close(FEB)) == {"ledger": near(70)}
    assert failures(office.close(MAR, review=True)) == {"ledger": near(70)}
    assert failures(office.edit(MAR, LedgerAnswer="A cheque that was stopped")) == {}
    assert failures(office.close(APR)) == {}


@pytest.mark.parametrize(
    ("answer", "kept"),
    [({"Adjustments": at(2023, None)}, 0), ({"CloseComments": at(2023, "Kept")}, 2)],
)
def test_an_adjustment_that_reaches_a_review_fails_until_it_is_kept_or_released(
    office, answer, kept
):
    office.edit(DEC, Adjustments=at(2023, 2 * COST), CloseComments=at(2023, "A court case"))
    assert failures(office.close(MAR, review=True)) == {"adjustment-reviewed": near(2 * COST)}
    assert failures(office.close(APR)) == {"adjustment-reviewed": near(2 * COST)}
    close = office.edit(APR, **answer)
    assert (failures(close), booked(close)) == ({}, near(RESERVE + kept * COST))


def test_a_review_does_not_let_a_large_claim_eat_the_ibnr(office):
    office.edit(DEC, PriorLossRatio=0.8)
    office.insurer.add_claim("A", MAR, MAR, LATER, 2 * COST)
    office.close(MAR, review=True)
    # Half the weight is on paid, which has not seen the claim. A comment there is no answer.
    close = office.edit(MAR, CloseComments=at(2025, "High"))
    assert failures(close) == {"review-short": near(COST)}
    assert "The claims of 2025" in said(close, "review-short")
    assert failures(office.close(APR)) == {"review-short": near(COST)}
    close = office.edit(APR, Adjustments=at(2025, COST))
    assert (failures(close), booked(close)) == ({}, near(office.truth(APR)))


def test_a_large_claim_that_moves_every_factor_fails_its_review(office):
    office.insurer.add_claim("A", OLD, JAN, JAN, 5 * COST)
    close = office.close(MAR, review=True)
    assert list(failures(close)) == ["review-moved"]
    assert failures(close)["review-moved"] == pytest.approx(booked(close) - RESERVE, rel=0.01)


def test_a_typed_factor_is_restated_and_not_lost_as_experience(office):
    typed = {f"{basis}Overrides": (0, 3, 1.1) for basis in ("Paid", "Incurred")}
    office.edit(DEC, PriorLossRatio=0.8, **typed)
    close = office.close(MAR, review=True)
    # Of its months, 48 to 60, a quarter are in the step from 39 to 51.
    (factors,) = Saved(office.folder(MAR) / "A.xlsx").typed("PaidOverrides")
    assert factors[3:] == [near(1.1**0.25), near(1.1**0.75)]
    assert abs(close.totals.loc["Net", "experience"]) < 0.02 * booked(close)


@pytest.fixture(scope="module")
def two_lines(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("two"), A=Line(), B=Line(12))
    office.close(DEC)
    office.close(JAN)
    return office


@pytest.mark.parametrize("review", [False, True], ids=["month end", "review"])
@pytest.mark.parametrize("mishap", mishaps.MISHAPS[:-1], ids=lambda mishap: mishap.__name__)
def test_wrong_data_never_reads_ok_with_a_wrong_reserve(two_lines, mishap, review):
    wrong = mishap(two_lines.insurer, FEB, "A")
    close = two_lines.close(FEB, force=True, review=review, **wrong)
    assert close.check == "FAIL" or booked(close) == pytest.approx(two_lines.truth(FEB), rel=0.02)


def test_a_stale_line_says_how_much_is_missing_and_leaves_the_other_alone(two_lines):
    close = two_lines.close(
        FEB, force=True, **mishaps.one_line_is_stale(two_lines.insurer, FEB, "B")
    )
    assert close.segments["check"].to_dict() == {"A": "OK", "B": "FAIL"}
    assert failures(close)["claims-short"] == pytest.approx(COST, rel=0.1)


def test_a_renamed_segment_fails_until_it_is_carried_on_under_its_new_name(tmp_path):
    office = Office(tmp_path, A=Line(), B=Line(12))
    office.close(DEC)
    office.edit(DEC, Adjustments=at(2024, 5000))
    office.edit(DEC, "summary.xlsx", Shares=0.5)
    office.insurer.rename("A", "Auto")
    close = office.close(JAN)
    assert failures(close)["renamed"] == near(RESERVE + 5000)
    assert "Auto has its history" in said(close, "renamed")
    assert "renamed" in failures(office.close(FEB))
    close = office.close(JAN, rename={"A": "Auto"}, force=True)
    assert (failures(close), list(close.segments["file"])) == ({}, ["Auto.xlsx", "B.xlsx"])
    assert close.segments.loc["Auto", ["opening", "paid"]].tolist() == near([RESERVE + 5000, COST])
    assert close.totals.loc["Ceded", "closing"] == near((RESERVE + 5000) / 2)


def test_a_month_of_wrong_data_does_not_part_an_adjustment_from_its_claim(office):
    office.insurer.add_claim("A", JAN, JAN, LATER, 2 * COST)
    office.close(JAN)
    office.edit(JAN, Adjustments=at(2025, 2 * COST))
    assert failures(office.close(FEB, **mishaps.only_this_months_claims(office.insurer, FEB, "A")))
    assert "shortfall" not in failures(office.close(MAR))


def test_a_close_in_which_no_segment_is_ready_is_written_and_says_so(two_lines):
    close = two_lines.close(FEB, force=True, review=True, premium_data=None)
    assert (close.check, len(close.segments)) == ("FAIL", 0)
    assert "Premium: needs one number" in " ".join(close.checks["message"])


def test_an_origin_that_has_left_a_triangle_fails_if_it_was_still_paying(office):
    def to_date(month):
        claims = office.insurer.listing(month)
        origins = claims.groupby(["Line", claims["Accident date"].dt.year.rename("Origin")])
        return origins[["Paid", "Incurred"]].sum().reset_index().assign(Valuation=end_of(month))

    table = pd.concat(map(to_date, [*(DEC - 12 * k for k in range(6)), JAN]), ignore_index=True)
    assert failures(office.close(JAN, data=table[table["Origin"] > 2019])) == {}
    close = office.close(JAN, data=table[table["Origin"] != 2024], force=True)
    # The pattern is interpolated: a twelfth of the 600,000 that its second year pays.
    assert failures(close) == {"claims-short": near(COST / 2)}
