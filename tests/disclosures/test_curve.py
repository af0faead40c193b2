"""The company's discount curve, and what the disclosures do when the book changes.

Everything is paid within a year of December's review, so it is discounted for half a year.
"""

import shutil

import pandas as pd
import pytest

import xl_chainladder as xcl
from tests.book.office import close, posted, type_row
from tests.promise.insurer import COST, Line, end_of
from tests.promise.office import DEC, FEB, JAN, Office, at, failures, said
from tests.support.closes import Saved, opened, write_csv
from xl_chainladder import ReservingError
from xl_chainladder.inputs.files.curves import read_curves
from xl_chainladder.inputs.formats.table import open_table
from xl_chainladder.inputs.tables.options import Options

RESERVE = 5.5 * COST
LINES = {"A": Line(paying=12), "B": Line(paying=12)}


def curve(*rows):
    return pd.DataFrame(rows, columns=["Date", "Term", "Rate", "Currency"][: len(rows[0])])


def discounted(found):
    return found.totals.loc["Gross", "discounted"]


def present(found):
    return found.liability.loc["Gross", "present_value"]


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    own = Office(tmp_path_factory.mktemp("curve"), **LINES)
    own.close(DEC)
    return own.root


@pytest.fixture
def office(first, tmp_path):
    return Office(shutil.copytree(first, tmp_path / "copy"), **LINES)


def test_it_discounts_each_segment_that_has_no_curve_as_a_workbook_would(office):
    flat = office.renew(DEC).totals.loc["Gross", "risk_adjustment"]
    found = office.edit(DEC, DiscountRates=0.08)
    assert found.checks.set_index("code").loc["undiscounted", ["segment", "amount"]].tolist() == [
        "B",
        pytest.approx(RESERVE * (1 - 1.08**-0.5)),
    ]
    found = office.renew(DEC, curve=curve(("2024-12-31", 0, "2%"), ("2024-12-31", 1, "6%")))
    share = (1.08**-0.5 + 1.04**-0.5) / 2
    assert discounted(found) == pytest.approx(2 * RESERVE * share)
    assert found.totals.loc["Gross", "risk_adjustment"] == pytest.approx(flat * share)
    assert not said(found, "undiscounted")
    assert discounted(office.renew(DEC)) == pytest.approx(discounted(found))


def test_a_workbooks_own_curve_holds_for_whole_years_and_for_its_prior_row(office):
    office.type(DEC, DiscountRates=0.02, PriorAdjustment=3000, TailYears=3)
    found = office.edit(DEC, DiscountRates=(1, 0, 0.05))
    prior = 1000 * (1.02**-0.5 + 1.05**-1.5 + 1.05**-2.5)
    expected = RESERVE * (1 + 1.02**-0.5) + prior
    assert [present(found)["closing"], discounted(found)] == pytest.approx([expected] * 2)


def test_a_summary_that_has_lost_its_year_to_date_says_so_at_every_renewal(office):
    office.close(JAN)
    with opened(office.folder(JAN) / "summary.xlsx") as (book, _):
        (row,) = (row for row in book["xl-chainladder"] if row[0].value == "reporting")
        row[1].value = None
    for _ in range(2):
        assert said(office.renew(JAN), "warning").count("the year to date starts again") == 1


def test_a_misspelt_currency_is_noticed(office):
    found = office.renew(
        DEC, curve=curve(("2024-12-31", 0, 0.02, None), ("2024-12-31", 1, 0.06, "AL"))
    )
    assert "has rows for AL," in said(found, "unused-curve")


def test_it_is_kept_on_the_summary_where_it_can_be_edited(office):
    office.renew(DEC, curve=curve(("2024-12-31", 1, 0.04)))
    january = office.close(JAN)
    assert "2024-12-31" in said(january, "old-curve")
    assert present(january)["unwind"] == pytest.approx(
        2 * RESERVE * (1.04 ** (-5 / 12) - 1.04**-0.5)
    )
    journal = (office.folder(JAN) / "journal.csv").read_bytes()
    type_row(office.folder(JAN), "Curve", 1, end_of(JAN), 1, 0.06)
    with pytest.warns(UserWarning, match="liability_journal.csv is not"):
        xcl.read_close(office.folder(JAN))
    found = office.renew(JAN)
    assert present(found)["rate_change"] == pytest.approx(discounted(found) - discounted(january))
    assert present(found)["rate_change"] < 0
    assert not said(found, "old-curve")
    assert (office.folder(JAN) / "journal.csv").read_bytes() == journal
    assert len(list(office.folder(JAN).glob("history/liability_journal 1*"))) == 1
    assert "Curve: All at 2025-01-31" in Saved(office.folder(JAN) / "summary.xlsx").texts("Log")


def test_a_restated_curve_or_estimate_fails_the_next_close_until_it_is_rebased(office):
    office.close(JAN)
    office.type(DEC, Adjustments=at(2024, 5000))
    december = office.renew(DEC, curve=curve(("2024-12-31", 1, 0.04)))
    assert "earlier-changed" in failures(office.renew(JAN))
    found = office.renew(JAN, rebase=True)
    assert found.check == "OK"
    assert present(found)["opening"] == pytest.approx((2 * RESERVE + 5000) * 1.04**-0.5)
    assert found.liability["opening"].tolist() == pytest.approx(
        december.liability["closing"].tolist()
    )
    assert found.year_to_date.loc["Net", ["opening", "incurred_prior"]].tolist() == pytest.approx(
        [2 * RESERVE + 5000, 0]
    )


def test_a_discount_that_was_posted_only_after_it_was_carried_on_fails_too(office):
    office.type(DEC, DiscountRates=0.04)
    office.close(JAN)
    office.renew(DEC)
    assert "earlier-changed" in failures(office.renew(JAN))


def test_the_year_to_date_follows_a_segment_that_is_renamed_or_released(office):
    office.close(JAN)
    office.insurer.rename("A", "C")
    office.insurer.claims = office.insurer.claims.query("Line == 'C'")
    del office.insurer.lines["B"]
    office.close(FEB, rename={"A": "C"})
    (office.folder(FEB) / "B.xlsx").unlink()
    with opened(office.folder(FEB) / "summary.xlsx") as (_, cell):
        cell("Kinds", 1).value = "Removed"
    february = office.renew(FEB)
    assert february.liability["closing"].iloc[0] == pytest.approx(RESERVE)
    # B had earned January's cost, and paid a twelfth of it and of each of 2024's last eleven.
    expected = {
        "opening": 2 * RESERVE,
        "incurred_current": 3 * COST + COST / 12,
        "incurred_prior": 11 * COST / 12 - RESERVE,
        "paid_current": (6 + 1) * COST / 12,
        "paid_prior": (30 + 11) * COST / 12,
        "exchange": 0,
        "closing": RESERVE,
    }
    assert office.close(FEB + 1).year_to_date.loc["Net"].to_dict() == pytest.approx(expected)


def test_recoveries_are_within_the_gross_liability_and_a_new_share_is_no_payment(office):
    office.close(JAN)
    with opened(office.folder(JAN) / "summary.xlsx") as (_, cell):
        cell("Shares").value = 0.4
        cell("LiabilityAccounts", 1, 1).value = 2150
    found = office.renew(JAN)
    ceded = found.year_to_date.loc["Ceded"]
    assert ceded[["opening", "closing"]].tolist() == pytest.approx([0, 0.4 * RESERVE])
    assert ceded["paid_current"] + ceded["paid_prior"] == pytest.approx(0.4 * COST)
    assert ceded["incurred_prior"] == pytest.approx(0.4 * RESERVE)

    class Second:
        journal = found.liability_journal

    risk = found.totals.loc["Ceded", "risk_adjustment"]
    assert posted(Second, "2150") == pytest.approx(-risk, abs=0.01)
    found = office.edit(JAN, "summary.xlsx", Kinds=(1, 0, "Recoveries"))
    assert present(found)["closing"] == pytest.approx(0, abs=0.01)


def test_a_financial_year_has_its_own_current_year_and_year_end(tmp_path):
    office, june = Office(tmp_path, A=Line(paying=12)), DEC - 6
    for month in (june, june + 1):
        found = office.close(month, year_start=7, premium_data=None)
    assert found.year_opened == end_of(june).date()
    year = found.year_to_date.loc["Net"]
    assert year[["paid_current", "paid_prior"]].tolist() == pytest.approx(
        [COST / 12, 11 * COST / 12]
    )
    assert found.triangles.loc[("A", "paid", 2024), [0, 1]].tolist() == pytest.approx(
        [6.5 * COST, 11 * COST / 12]
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("2025-01-31", 1, 0.04)], "has no rate for all currencies on or before 2024-12-31"),
        ([("2024-12-31", 1, 0.04, "EUR"), ("2024-12-31", 1, 0.04, "GBP")], "has no rate for"),
        ([("2024-12-31", 1, 4)], "write four per cent as 4% or 0.04"),
    ],
)
def test_a_curve_that_cannot_be_used_changes_nothing(office, rows, message):
    before = {path: path.read_bytes() for path in office.folder(DEC).iterdir()}
    with pytest.raises(ReservingError, match=message):
        close(office.folder(DEC), curve=curve(*rows))
    assert {path: path.read_bytes() for path in office.folder(DEC).iterdir()} == before


@pytest.mark.parametrize(
    ("headings", "row", "message"),
    [
        ("Date,Term,Rate", "2024-12-31,1,5%", "is a second rate for term 1 at 2024-12-31"),
        ("Date,Term,Rate", "2024-12-31,-1,5%", "is not a term"),
        ("Date,Term,Rate", "2024-12-31,,5%", "is not a term"),
        ("Date,Term,Rate", "2024-12-31,2,", "is not a yearly rate"),
        ("Date,Term,Rate", ",2,5%", "is blank"),
        ("Date,Term (months),Rate", "2024-12-31,6,5%", "Term"),
        ("Date,Term,Rate (%)", "2024-12-31,2,0.3", "write four per cent as 4%"),
        ("Date,Rate,Other", "2024-12-31,2,5%", "needs one column headed 'Term'"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, headings, row, message):
    rows = [line.split(",") for line in (headings, "2024-12-31,1,4%", row)]
    with pytest.raises(ReservingError, match=message):
        read_curves(open_table(write_csv(tmp_path / "curve.csv", rows)), Options())
