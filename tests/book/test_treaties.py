"""Treaties in a close. Line A pays each month's 100,000 over 24 months, and knows it in 6."""

import datetime as dt
import shutil

import pandas as pd
import pytest

import xl_chainladder as xcl
from tests.book.office import BookOffice, figures, posted, treaties, type_row
from tests.promise.insurer import COST, Line
from tests.promise.office import DEC, FEB, JAN, failures, said
from tests.support.closes import Saved, edit
from tests.support.second_engine import Recalculated
from xl_chainladder.company.jobs import Work
from xl_chainladder.company.renewing import recalculated

FLOWS = ("opening", "newly_earned", "experience", "assumptions", "paid", "closing")
FROM_OCTOBER = ("A", "Quota share", "2024-10-01", None, "30%")
LAYER = ("A", "Excess of loss", "2020-01-01", "2025-12-31", "100%", 5 * COST, 20 * COST)


def unpaid(*ages):
    return sum(COST * (24 - age) / 24 for age in ages)


@pytest.fixture(scope="module")
def ceding(tmp_path_factory):
    office = BookOffice(tmp_path_factory.mktemp("ceding"))
    return office, office.close(DEC, treaties=treaties(FROM_OCTOBER)), office.close(JAN)


@pytest.fixture
def ceded(ceding, office):
    shutil.copytree(ceding[0].root, office.root, dirs_exist_ok=True)
    return office


def test_a_quota_share_takes_only_the_accidents_that_it_covers(ceding):
    office, december, january = ceding
    case = COST * (6 / 6 - 6 / 24)
    assert figures(december.totals.loc["Ceded"], "closing", "case") == [
        0.3 * unpaid(1, 2, 3),
        0.3 * case,
    ]
    flows = [unpaid(1, 2, 3), COST, 0, 0, 4 * COST / 24, unpaid(1, 2, 3, 4)]
    assert figures(january.totals.loc["Ceded"], *FLOWS) == [0.3 * own for own in flows]
    assert posted(january, "Reinsurance received") == pytest.approx(-0.3 * flows[4], abs=0.01)
    assert january.segments.index.tolist() == ["A"]
    summary = Saved(office.folder(JAN) / "summary.xlsx")
    net = [summary.saved("Development")[36, k] for k in (8, 9, 10)]
    assert net == pytest.approx([12 * COST, (12 - 0.9) * COST, 0.7 * COST])
    assert summary.typed("NetHistory")[0][8] == pytest.approx((12 - 0.9) * COST)


def test_a_treaty_is_edited_on_the_summary_and_renewed_with_no_data(ceded):
    type_row(ceded.folder(JAN), "Treaties", 0, None, None, dt.date(2024, 12, 1), None, 0.5)
    january = ceded.renew(JAN)
    restated = 0.5 * unpaid(1) - 0.3 * unpaid(1, 2, 3)
    wanted = [0.3 * unpaid(1, 2, 3), 0.5 * COST, 0, restated, COST / 24, 0.5 * unpaid(1, 2)]
    assert figures(january.totals.loc["Ceded"], *FLOWS) == wanted
    assert "Treaties: A, Quota share, from 2024-12-01" in Saved(
        ceded.folder(JAN) / "summary.xlsx"
    ).texts("Log")
    assert ceded.close(FEB).totals.loc["Ceded", "closing"] == pytest.approx(0.5 * unpaid(1, 2, 3))


def test_a_file_replaces_the_table_in_renewing_too(ceded):
    january = ceded.renew(JAN, treaties=treaties(("A", "QS", "2025-01-01", None, 0.1)))
    assert january.totals.loc["Ceded", "closing"] == pytest.approx(0.1 * unpaid(1))


def test_a_months_new_table_is_logged(ceded):
    ceded.close(FEB, treaties=treaties((*FROM_OCTOBER[:4], 0.4)))
    log = Saved(ceded.folder(FEB) / "summary.xlsx").texts("Log")
    assert "Treaties: A, Quota share, from 2024-10-01 0.3 0.4" in log


def test_the_sheet_fails_from_an_edit_until_it_is_renewed(ceded):
    type_row(ceded.folder(JAN), "Treaties", 0, None, None, None, None, 0.301)
    path = ceded.folder(JAN) / "summary.xlsx"
    before = Saved(path).typed("BookAsRead")
    summary = recalculated(ceded.folder(JAN), Work()).summary
    assert summary["SummaryCheck"] == "OK"
    summary.enter(BookAsRead=before)
    assert [own.code for own in summary.findings if own.level == "Fail"] == ["not-renewed"]


def test_a_bad_row_on_the_summary_changes_nothing(ceded):
    journal = (ceded.folder(JAN) / "journal.csv").read_bytes()
    type_row(ceded.folder(JAN), "Treaties", 30, "A", "Quota share", dt.date(2025, 1, 1), None, 0.8)
    with pytest.raises(
        xcl.ReservingError, match="Treaties: row 36 overlaps row 6, and their shares add to 110"
    ):
        ceded.renew(JAN)
    assert (ceded.folder(JAN) / "journal.csv").read_bytes() == journal


def test_a_typed_share_of_ibnr_is_carried(ceded):
    ibnr = COST * (4 + 3 + 2) / 6
    before = ceded.renew(JAN).totals.loc["Ceded", "closing"]
    january = ceded.choose(JAN, "CededShares", 0.0, "A", "attritional", "2024")
    assert january.totals.loc["Ceded", "closing"] == pytest.approx(before - 0.3 * ibnr)
    assert ceded.close(FEB).totals.loc["Ceded", "ibnr"] == pytest.approx(0.3 * COST * (5 + 4) / 6)


def test_an_adjustment_is_ceded_by_its_origins_share(ceded):
    january = ceded.edit(JAN, Adjustments=(6, 0, COST))
    assert january.totals.loc["Ceded", "assumptions"] == pytest.approx(0.3 * COST)


def test_a_share_on_inputs_beside_a_quota_share_treaty_fails(ceded):
    assert set(failures(ceded.edit(JAN, "summary.xlsx", Shares=0.3))) == {"ceded-twice"}


def test_a_renamed_line_keeps_its_treaties(ceded):
    ceded.insurer.rename("A", "B")
    february = ceded.close(FEB, rename={"A": "B"})
    assert february.lines.loc["B", "ceded"] == pytest.approx(0.3 * unpaid(1, 2, 3, 4, 5))


def test_treaties_first_given_at_a_later_close_receive_only_that_months_payments(office):
    office.add(
        "L",
        "2022-06-15",
        ("2022-06-30", 30 * COST, 0),
        ("2023-06-30", 0, 10 * COST),
        ("2025-01-31", 0, COST),
    )
    office.close(DEC)
    january = office.close(JAN, review=True, large=COST, treaties=treaties(LAYER))
    assert figures(january.totals.loc["Ceded"], *FLOWS) == [0, 0, 0, 15 * COST, COST, 14 * COST]
    assert january.totals.loc["Gross", "paid"] == pytest.approx(2 * COST)


def test_cover_may_start_within_a_month_if_the_listing_is_read_for_it(office):
    office.add("Late", "2024-12-20", ("2024-12-31", 1000, 0))
    middle = treaties(("A", "Quota share", "2024-12-15", None, "30%"))
    assert office.close(DEC, treaties=middle).totals.loc["Ceded", "case"] == pytest.approx(300)
    office.close(DEC, treaties=treaties(FROM_OCTOBER), force=True)
    with pytest.raises(
        xcl.ReservingError, match="known only together; make the close again with data"
    ):
        office.renew(DEC, treaties=middle)


def test_triangles_take_a_quota_share_of_whole_origins_only(office):
    rows = [("A", 2023, 12, 50), ("A", 2023, 24, 100), ("A", 2024, 12, 60)]
    flags = {"data": pd.DataFrame(rows, columns=["Line", "Origin", "Age", "Paid"]), "by": "Line"}
    with pytest.raises(xcl.ReservingError, match="row 2 changes the cover on 2024-10-01"):
        office.renew(DEC, **flags, treaties=treaties(FROM_OCTOBER))
    halves = [
        ("A", "Quota share", *span, 0.5)
        for span in (("2024-01-01", "2024-06-30"), ("2024-07-01", None))
    ]
    ceded = office.renew(DEC, **flags, treaties=treaties(*halves)).totals.loc["Ceded"]
    assert ceded["closing"] == pytest.approx(30)
    assert pd.isna(ceded["case"])


def test_a_catastrophe_cover_follows_a_typed_ultimate(office):
    office.storm()
    cover = treaties(("All", "Catastrophe", "2025", "2025", "90%", 4e6, 3e6))
    assert office.close(JAN, event="Event", treaties=cover).totals.loc["Ceded", "closing"] == 9e5
    typed = office.choose(JAN, "EventUltimates", 9e6, "A", "Storm")
    assert figures(typed.totals.loc["Ceded"], "case", "ibnr", "assumptions") == [9e5, 18e5, 18e5]
    assert office.choose(JAN, "EventShares", 0.25, "A", "Storm").totals.loc["Ceded", "ibnr"] == 1e6
    office.add("T", "2025-06-05", ("2025-06-20", 1e6, 0), event="storm")
    assert "event-span" in failures(office.close(JAN + 5))


def test_an_event_with_only_its_year_is_not_given_to_either_half_of_it(office):
    office.add("S", "2024-09-05", ("2024-09-20", 5e6, 0), event="Storm")
    rows = office.insurer.listing(DEC)
    rows = rows.assign(**{"Accident year": rows["Accident date"].dt.year}).drop(
        columns="Accident date"
    )
    cover = treaties(("A", "Catastrophe", "2024-07-01", None, 1, 1e6, None))
    with pytest.raises(xcl.ReservingError, match="from a listing with accident dates"):
        office.close(DEC, data=rows, event="Event", treaties=cover)


def test_recoveries_are_shared_with_a_quota_share_and_no_layer(tmp_path):
    office = BookOffice(tmp_path, A=Line(), B=Line(paying=12))
    office.add("L", "2024-12-05", ("2024-12-20", 30 * COST, 0), line="B")
    half = ("All", "Quota share", "2019-01-01", None, 0.5)
    office.close(DEC, large=COST, treaties=treaties(half, ("All", *LAYER[1:])))
    totals = office.edit(DEC, "summary.xlsx", Kinds=(1, 0, "Recoveries")).totals["closing"]
    assert totals["Recoveries"] > 30 * COST
    assert totals["Net"] == pytest.approx((totals["Gross"] - totals["Recoveries"]) / 2)


def test_every_part_is_discounted_and_has_a_risk_adjustment(tmp_path):
    """Each as its segment is. 2021 has no attritional reserve, and pays within the tail's year."""
    office = BookOffice(tmp_path, A=Line(), B=Line())
    noise = 1 + (office.insurer.claims.index % 7 - 3) / 10
    office.insurer.claims["Paid"] *= noise
    office.add("S", "2024-12-05", ("2024-12-20", 5e6, 0), event="Storm")
    office.add("R", "2019-12-05", ("2019-12-20", 1e6, 0), event="Rain")
    half = treaties(("A", "Quota share", "2019-01-01", None, 0.5))
    office.close(DEC, event="Event", treaties=half)
    edit(office.folder(DEC) / "A.xlsx", DiscountRates=[0.04])
    totals = office.renew(DEC).totals
    a, b = (Saved(office.folder(DEC) / f"{line}.xlsx") for line in "AB")
    reserve, present = (a.saved("Cash flow")[33, k] for k in (8, 11))
    gross = a["DiscountedReserve"] + 5e6 * present / reserve + 1e6 / 1.04**0.5
    risk = a["RiskAdjustment"] * (1 + 6e6 / a["BookedReserve"])
    assert figures(totals.loc["Ceded"], "discounted", "risk_adjustment") == [gross / 2, risk / 2]
    wanted = [gross + b["BookedReserve"], risk + b["RiskAdjustment"]]
    assert figures(totals.loc["Gross"], "discounted", "risk_adjustment") == wanted
    assert Recalculated((office.folder(DEC) / "summary.xlsx").read_bytes()).differences() == []


@pytest.mark.parametrize(
    ("layer", "share"),
    [((COST, None), 1), ((5 * COST, 10 * COST), 10 / 31), ((40 * COST, None), 0)],
    ids=["all above the cap", "a layer", "above every claim"],
)
def test_the_load_is_ceded_as_the_known_claims_would_be(office, layer, share):
    """They are 2,900,000 and 200,000 above the cap, and are themselves too old to be covered."""
    office.add("L", "2022-06-15", ("2023-03-31", 30 * COST, 30 * COST))
    office.add("M", "2021-06-15", ("2022-03-31", 3 * COST, 3 * COST))
    half = ("A", "Quota share", "2024-01-01", None, 0.5)
    cover = treaties(("A", "Excess of loss", "2024-07-01", None, 1, *layer), half)
    found = office.close(DEC, large=COST, treaties=cover)
    load = found.origins.loc[("A (large claims)", 2024), "ibnr"]
    assert load > 3 * COST
    # The layer covers half of the year, and the quota share takes half of what it leaves.
    wanted = 0.5 * found.origins.loc[("A", 2024), "closing"] + load * (0.5 + share / 4)
    assert found.totals.loc["Ceded", "closing"] == pytest.approx(wanted)


def test_a_treaty_that_ends_with_no_renewal_fails_until_one_is_entered(office):
    """One that had ended before the first close was entered knowingly."""
    old, quota = (*LAYER[:3], "2022-12-31", *LAYER[4:]), (*FROM_OCTOBER[:3], "2024-12-31", 0.3)
    assert office.close(DEC, large=COST, treaties=treaties(old, quota)).check == "OK"
    january = office.close(JAN)
    assert failures(january) == pytest.approx({"cover-ended": 0.3 * COST})
    assert "Its quota share to 2024-12-31 has no renewal" in said(january, "cover-ended")
    assert failures(office.close(FEB)) == pytest.approx({"cover-ended": 0.6 * COST})
    type_row(office.folder(FEB), "Treaties", 2, "A", "Quota share", dt.date(2025, 1, 1), None, 0)
    assert office.renew(FEB).check == "OK"


def test_a_catastrophe_cover_that_has_ended_matters_once_there_is_an_event(office):
    cover = treaties(("All", "Catastrophe", "2024", "2024", "90%", 4e6, 3e6))
    office.add("S", "2025-02-05", ("2025-02-20", 5e6, 0), event="Storm")
    office.close(DEC, event="Event", treaties=cover)
    assert office.close(JAN).check == "OK"
    assert failures(office.close(FEB)) == pytest.approx({"cover-ended": 9e5})


def test_a_file_of_only_this_years_treaties_does_not_lose_the_old_recoverable_unasked(ceded):
    renewal = ("A", "Quota share", "2025-01-01", None, 0.3)
    february = ceded.close(FEB, treaties=treaties(renewal))
    assert failures(february) == pytest.approx({"cover-removed": 0.3 * unpaid(2, 3, 4)})
    assert "such as 2024," in said(february, "cover-removed")
    assert ceded.renew(FEB, treaties=treaties(FROM_OCTOBER)).check == "OK"
    assert ceded.renew(FEB, treaties=treaties(renewal)).check == "FAIL"
    assert ceded.choose(FEB, "LineComments", "2024 was commuted", "A").check == "OK"


def test_taking_no_credit_for_a_load_is_no_loss_of_cover(office):
    office.add("L", "2022-06-15", ("2023-03-31", 30 * COST, 30 * COST))
    layer = ("A", "Excess of loss", "2024-01-01", "2024-12-31", 1, COST, None)
    opening = office.close(DEC, large=COST, treaties=treaties(layer)).totals.loc["Ceded", "closing"]
    office.close(JAN, treaties=treaties((*layer[:3], "2025-12-31", *layer[4:])))
    january = office.choose(JAN, "CededShares", 0.0, "A", "large", "2024")
    assert january.totals.loc["Ceded", "assumptions"] == pytest.approx(-opening)
    assert opening > 3 * COST
    assert set(failures(january)) == {"large-load"}
