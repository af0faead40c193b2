"""Underwriting years of annual policies, written evenly. Each month's accidents cost 100,000."""

import numpy as np
import pandas as pd
import pytest

import xl_chainladder as xcl
from tests.promise.insurer import COST, end_of
from tests.promise.office import DEC, FEB, JAN, MAR, booked, failures, said
from tests.support.closes import Saved, edit, run
from tests.support.second_engine import Recalculated
from xl_chainladder.core.earning import earned_share

RESERVE = 1_150_000


def files(office, month, heading="Underwriting year", premium=None):
    """A month's accidents are on this year's policies for as much of the year as has gone."""
    claims = office.insurer.listing(month)
    day = claims["Accident date"].dt
    share = (day.month - 0.5) / 12
    rows = pd.concat(
        claims.assign(
            **{heading: year}, Paid=claims["Paid"] * own, Incurred=claims["Incurred"] * own
        )
        for year, own in ((day.year, share), (day.year - 1, 1 - share))
    )
    rows = rows[rows[heading] >= 2019].drop(columns=["Accident date", "Claim"])
    ages = {year: 12 * (month.year - year) + month.month for year in range(2019, month.year + 1)}
    written = {year: min(age, 12) / 12 for year, age in ages.items()}
    earned = {y: a**2 / 288 if a <= 12 else 1 - max(24 - a, 0) ** 2 / 288 for y, a in ages.items()}
    table = None
    if premium:
        name, is_earned = premium
        amounts = (earned if is_earned else written).items()
        table = pd.DataFrame(
            [("A", y, 15 * COST * v) for y, v in amounts], columns=["Line", "Origin", name]
        )
    return {"data": rows, "premium_data": table}


@pytest.mark.parametrize(("origin", "policy"), [(12, 12), (12, 6), (3, 12), (12, 24)])
def test_the_curve_is_that_of_policies_written_evenly(origin, policy):
    written, ages = (np.arange(2000) + 0.5) / 2000 * origin, np.arange(-1, 40)
    each = np.clip((ages[:, None] - written) / policy, 0, 1).mean(axis=1)
    assert earned_share(ages, origin, policy) == pytest.approx(each, abs=1e-6)


@pytest.mark.parametrize(
    "premium", [None, ("Premium", True), ("Earned premium", True), ("Written premium", False)]
)
def test_only_the_earned_part_is_reserved(office, premium):
    for month, flags in ((DEC, {}), (JAN, {}), (FEB, {}), (MAR, {"review": True})):
        found = office.close(month, **files(office, month, premium=premium), **flags)
        assert (found.check, booked(found)) == ("OK", pytest.approx(RESERVE))
        if month != DEC:
            net = found.totals.loc["Net"]
            assert (net["newly_earned"], net["paid"]) == pytest.approx((COST, COST))
    notes = " ".join(row[0] for row in Saved(office.folder(MAR) / "A.xlsx").typed("RecordNotes"))
    assert not premium or f"taken as {'earned' if premium[1] else 'written'} to date" in notes


def test_premium_that_looks_written_must_be_headed_so(office):
    with pytest.raises(xcl.ReservingError, match="looks written, not earned; head its column"):
        office.close(DEC, **files(office, DEC, premium=("Premium", False)))


@pytest.mark.parametrize("heading", ["Year of account", "YoA", "Zeichnungsjahr"])
def test_premium_may_head_its_origins_as_the_claims_do(office, heading):
    given = files(office, DEC, heading, ("Written premium", False))
    given["premium_data"] = given["premium_data"].rename(columns={"Origin": heading})
    assert booked(office.close(DEC, **given)) == pytest.approx(RESERVE)


def test_premium_on_the_other_basis_is_refused(office):
    by_accident = office.insurer.premium(DEC).set_axis(["Line", "AY", "Earned premium"], axis=1)
    with pytest.raises(xcl.ReservingError, match="is by 'AY', and the claims by underwriting"):
        office.close(DEC, **files(office, DEC) | {"premium_data": by_accident})
    written = files(office, DEC, premium=("GWP", False))["premium_data"]
    with pytest.raises(xcl.ReservingError, match="has 'GWP', and accident periods need earned"):
        office.close(DEC, premium_data=written)


def test_a_term_typed_over_written_premium_fails(office):
    office.close(DEC, **files(office, DEC, "Origin", ("Premium", False)))
    assert "premium-pace" in failures(office.edit(DEC, PolicyTerm=12))


def test_0_means_accident_periods_and_is_inherited(office):
    december = office.close(DEC, **files(office, DEC), policy_months=0)
    assert booked(december) == pytest.approx(RESERVE + 6 * COST)
    office.close(JAN, **files(office, JAN))
    assert Saved(office.folder(JAN) / "A.xlsx")["PolicyMonths"] == 0


def test_a_term_that_changes_between_reviews_fails_with_its_amount(office):
    office.close(DEC, **files(office, DEC, "Origin"))
    january = office.close(JAN, **files(office, JAN, "Origin"), policy_months=12)
    assert failures(january)["review-changed"] == pytest.approx(6 * COST)
    assert booked(january) == pytest.approx(RESERVE)
    assert "review's ultimates" in said(january, "review-changed")


def test_the_earned_claims_are_paid_as_those_of_accident_years_are(office):
    """The claims to come are 23, 22, ... 1 twenty-fourths of 100,000, a month apart."""
    office.close(DEC, **files(office, DEC), grain="YQ", standalone=True)
    january = office.close(JAN, **files(office, JAN))
    # A straight line between quarters lags a pattern that is still bending.
    assert january.totals.loc["Net", "expected_paid"] == pytest.approx(COST, rel=0.05)
    # With no noise, a reserve of 1e-10 has a caption in one engine and none in the other.
    apart = Recalculated((office.folder(JAN) / "A.xlsx").read_bytes()).differences()
    assert [cell for cell, *values in apart if "" not in values] == []
    edit(path := office.folder(DEC) / "A.xlsx", DiscountRates=[0.05])
    present = sum(COST * (24 - k) / 24 / 1.05 ** ((k - 0.5) / 12) for k in range(1, 24))
    assert RESERVE - Saved(path)["DiscountedReserve"] == pytest.approx(RESERVE - present, rel=0.1)


@pytest.mark.parametrize(
    ("corner", "reserve"),
    [("Year of account", "75.0"), ("Policy year", "75.0"), ("Accident year", "275.0")],
)
def test_the_corner_of_a_triangle_says_what_its_origins_are(tmp_path, corner, reserve):
    rows = [f"{corner},12,24,36", "2022,125,400,400", "2023,125,400,", "2024,125,,"]
    (tmp_path / "paid.csv").write_text("\n".join(rows))
    assert (
        f"reserve is {reserve}"
        in run("workbook", tmp_path / "a.xlsx", "--data", tmp_path / "paid.csv").out
    )


def test_reserve_says_that_it_earns_only_accident_periods(tmp_path):
    (tmp_path / "paid.csv").write_text("Policy year,12,24\n2023,125,400\n2024,125,")
    assert "headed as underwriting" in run("reserve", tmp_path / "paid.csv", "--earned").err


def test_a_treaty_by_accident_date_needs_the_accident_dates(office):
    cover = pd.DataFrame(
        [("A", "QS", "2024-01-01", None, 0.5)], columns=["Line", "Type", "From", "To", "Share"]
    )
    with pytest.raises(xcl.ReservingError, match="from a listing with accident dates"):
        office.close(DEC, **files(office, DEC), treaties=cover)
    given = files(office, DEC)
    given["data"]["Accident date"] = office.insurer.listing(DEC)["Accident date"]
    found = office.close(DEC, **given, origin="Underwriting year", treaties=cover)
    claims = office.insurer.claims
    due = claims[
        (claims["Accident date"].dt.year == 2024) & (claims["Transaction date"] > end_of(DEC))
    ]
    assert found.totals.loc["Ceded", "closing"] == pytest.approx(due["Paid"].sum() / 2)
