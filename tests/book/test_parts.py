"""Events and large claims in a close. Line A's ordinary claims have a reserve of 1,150,000."""

import shutil

import pandas as pd
import pytest

import xl_chainladder as xcl
from tests.book.office import BookOffice, figures, type_in
from tests.promise.insurer import COST, Line
from tests.promise.office import APR, DEC, FEB, JAN, MAR, booked, failures, said
from tests.support.closes import Saved, run
from xl_chainladder.template.carry.earlier import read_earlier

ORDINARY = 1_150_000
EVENTS, LARGE = "A (events)", "A (large claims)"
FLOWS = ("opening", "newly_earned", "experience", "assumptions", "paid", "closing")


@pytest.fixture(scope="module")
def stormed(tmp_path_factory):
    office = BookOffice(tmp_path_factory.mktemp("storm"))
    office.storm()
    office.close(DEC, event="Event", large=COST)
    return office, office.close(JAN)


@pytest.fixture
def storm(stormed, office):
    """Closed in December and January."""
    office.storm()
    shutil.copytree(stormed[0].root, office.root, dirs_exist_ok=True)
    return office


def test_an_event_is_booked_when_it_is_reported_and_needs_no_workbook(stormed):
    office, january = stormed
    assert figures(january.segments.loc[EVENTS], *FLOWS) == [0, 0, 5e6, 0, 0, 5e6]
    assert (january.check, booked(january)) == ("OK", pytest.approx(ORDINARY + 5e6))
    assert january.segments["part"].tolist() == ["attritional", "large", "event"]
    assert {path.name for path in office.folder(JAN).glob("*.xlsx")} == {"A.xlsx", "summary.xlsx"}


def test_an_open_event_with_no_typed_ultimate_is_the_first_thing_to_read(stormed):
    first = stormed[1].findings.iloc[0]
    assert (first["level"], first["code"], first["amount"]) == ("Note", "event-at-incurred", 5e6)
    assert first["message"].startswith("'Storm': only the claims reported so far")


def test_a_typed_ultimate_holds_until_incurred_passes_it(storm):
    january = storm.choose(JAN, "EventUltimates", 6.5e6, "A", "Storm")
    assert not said(january, "event-at-incurred")
    assert figures(january.segments.loc[EVENTS], "experience", "assumptions", "ibnr") == [
        5e6,
        1.5e6,
        1.5e6,
    ]
    february = storm.close(FEB)
    assert figures(february.segments.loc[EVENTS], *FLOWS, "ibnr") == [
        6.5e6,
        0,
        0,
        0,
        2e6,
        4.5e6,
        5e5,
    ]
    storm.add("S", "2025-01-05", ("2025-03-20", 7e5, 0), event="Storm")
    march = storm.close(MAR, review=True)
    assert failures(march) == {"event-short": pytest.approx(2e5)}
    assert march.segments.loc["A", "closing"] == pytest.approx(ORDINARY)


def test_a_typed_choice_is_logged_and_voids_the_sign_off(storm):
    for file in ("A.xlsx", "summary.xlsx"):
        storm.type(JAN, file, PreparedBy="One", ReviewedBy="Another")
    assert storm.renew(JAN).segments["signed"].all()
    assert storm.choose(JAN, "EventComments", "Wind only", "A", "Storm").signed
    typed = storm.choose(JAN, "LargeLoads", 3e5, "A", "large", "2024")
    assert not typed.signed
    assert "LargeLoads: A, large, 2024" in Saved(storm.folder(JAN) / "summary.xlsx").texts("Log")
    assert not list(storm.folder(JAN).glob("summary as edited*"))
    assert figures(storm.close(FEB).segments.loc[LARGE], *FLOWS) == [3e5, 0, 0, 0, 0, 3e5]


def test_a_restated_event_reaches_the_next_month_by_a_rebase(storm):
    storm.close(FEB)
    storm.choose(FEB, "LargeLoads", 1e5, "A", "large", "2024")
    storm.choose(JAN, "EventUltimates", 8e6, "A", "Storm")
    assert "earlier-changed" in failures(storm.renew(FEB))
    february = storm.renew(FEB, rebase=True)
    assert figures(february.segments.loc[EVENTS], *FLOWS) == [8e6, 0, 0, 0, 2e6, 6e6]
    assert (february.check, booked(february)) == ("OK", pytest.approx(ORDINARY + 6.1e6))


def test_an_edit_that_was_never_posted_fails_the_next_month(storm):
    type_in(storm.folder(JAN), "EventUltimates", 8e6, "A", "Storm")
    february = storm.close(FEB)
    assert set(failures(february)) == {"earlier-unposted"}
    assert figures(february.segments.loc[EVENTS], "opening", "closing") == [5e6, 6e6]


def test_the_ledger_has_every_parts_payments(storm):
    ledger = pd.DataFrame({"Line": ["A"], "Paid": [COST + 2e6]})
    assert storm.close(FEB, ledger=ledger).check == "OK"
    short = storm.close(FEB, ledger=ledger.assign(Paid=COST), force=True)
    assert failures(short) == {"ledger": pytest.approx(2e6)}


def test_an_event_that_leaves_the_data_fails_until_it_is_answered(storm):
    storm.choose(JAN, "LineComments", "An earlier remark", "A")
    storm.choose(JAN, "EventUltimates", 6e6, "A", "Storm")
    storm.insurer.claims = storm.insurer.claims.query("Claim != 'S'")
    assert failures(storm.close(FEB)) == {"claims-gone": 5e6, "unused-choice": 6e6}
    storm.choose(FEB, "EventUltimates", None, "A", "Storm")
    assert failures(storm.close(MAR)) == {"claims-gone": 5e6}
    assert storm.choose(MAR, "LineComments", "It was another company's", "A").check == "OK"
    assert storm.close(APR).check == "OK"


def test_claims_that_are_given_an_event_between_reviews_may_be_counted_twice(storm):
    claims = storm.insurer.claims
    later = (claims["Claim"] == "A 2024-11") & (claims["Transaction date"] >= "2025-02-01")
    claims.loc[later, "Event"] = "Hail"
    february = storm.close(FEB)
    assert february.events.set_index("event").loc["Hail", "incurred"] == pytest.approx(COST * 4 / 6)
    assert "recoded" not in failures(february), "50,000 is not material beside the storm"
    claims.loc[claims["Accident date"].dt.year == 2024, "Event"] = "Hail"
    assert failures(storm.close(FEB, force=True))["recoded"] == pytest.approx(COST * (8 + 14 / 6))


def test_a_line_is_renamed_with_its_events(storm):
    storm.choose(JAN, "EventUltimates", 8e6, "A", "Storm")
    storm.insurer.rename("A", "B")
    february = storm.close(FEB, rename={"A": "B"})
    assert figures(february.segments.loc["B (events)"], *FLOWS) == [8e6, 0, 0, 0, 2e6, 6e6]
    assert february.check == "OK"


def test_a_line_that_leaves_the_data_is_held_and_then_released_with_its_events(tmp_path):
    office = BookOffice(tmp_path, A=Line(), B=Line())
    office.storm()
    office.close(JAN, event="Event")
    office.insurer.claims = office.insurer.claims.query("Line == 'B'")
    assert figures(office.close(FEB).segments.loc[EVENTS], *FLOWS) == [5e6, 0, 0, 0, 0, 5e6]
    (office.folder(FEB) / "A.xlsx").unlink()
    february = office.edit(FEB, "summary.xlsx", Kinds=(1, 0, "Removed"))
    assert figures(february.totals.loc["Net"], "assumptions", "closing") == [
        -5e6 - ORDINARY,
        ORDINARY,
    ]
    assert figures(office.close(MAR).totals.loc["Net"], "opening", "closing") == [ORDINARY] * 2


def test_a_lost_summary_does_not_leave_the_attritional_part_as_the_whole(storm):
    for name in ("summary.xlsx", "journal.csv"):
        (storm.folder(JAN) / name).unlink()
    assert set(failures(storm.renew(JAN))) == {"parts-lost"}


def test_a_parts_workbook_is_not_carried_on_alone(storm, tmp_path):
    storm.insurer.listing(FEB).to_csv(tmp_path / "claims.csv", index=False)
    flags = ("--data", tmp_path / "claims.csv", "--from", storm.folder(JAN) / "A.xlsx")
    assert "with the close command" in run("workbook", tmp_path / "next.xlsx", *flags).err


def test_a_name_for_ordinary_claims_does_not_leave_them_with_no_ibnr(office):
    office.insurer.claims["Event"] = office.insurer.claims["Claim"].map(
        lambda claim: "Routine" if claim >= "A 2023-01" else "Not applicable"
    )
    found = office.close(DEC, event="Event")
    assert failures(found)["event-span"] == pytest.approx((24 - 2.5) * COST)
    assert "'Routine' are months apart" in said(found, "event-span")
    assert not said(office.choose(DEC, "EventUltimates", 24 * COST, "A", "Routine"), "event-span")


def test_a_large_claim_moves_no_factor_beyond_its_cap_and_is_loaded_for(office, tmp_path_factory):
    """The excess of 2,900,000 came after nine months, an age that 63 accident months reached."""
    small = BookOffice(tmp_path_factory.mktemp("small"))
    for own, size in ((office, 30 * COST), (small, COST)):
        own.add("L", "2022-06-15", ("2023-03-31", size, 0), ("2025-02-28", 0, size))
    december, _ = office.close(DEC, large=COST), small.close(DEC)
    for name in ("PaidFactors", "IncurredFactors"):
        own, other = (
            read_earlier(o.folder(DEC) / "A.xlsx").draft.values(name) for o in (office, small)
        )
        assert own == pytest.approx(other)
    load = december.segments.loc[LARGE, "ibnr"]
    assert load == pytest.approx(9 * 29 * COST / 63, rel=0.02), "but for 2022's own exposure"
    assert failures(december)["large-load"] == pytest.approx(load)
    assert "only 1 claim;" in said(december, "large-load")
    office.add("M", "2020-06-15", ("2025-01-31", 11 * COST, 0))
    january = office.close(JAN).segments.loc[LARGE]
    assert january["ibnr"] == pytest.approx(load, rel=0.02), (
        "a month end keeps the review's pattern"
    )
    assert january["experience"] - january["ibnr"] + load == pytest.approx(10 * COST)


def test_a_loss_run_closes_as_a_listing_does_though_its_event_is_coded_late(office):
    office.add("L", "2024-06-15", ("2024-06-30", 9 * COST, 0), ("2024-11-30", 0, 4 * COST))
    office.add("S", "2023-12-05", ("2023-12-20", 5e6, 0), ("2024-02-20", 0, 2e6), event="Storm")
    claims, ends = (
        office.insurer.claims.fillna(""),
        pd.date_range("2019-12-31", "2024-12-31", freq="YE"),
    )
    runs = pd.concat(
        claims[claims["Transaction date"] <= end].assign(Valuation=end) for end in ends
    )
    names = ["Line", "Claim", "Event", "Accident date", "Valuation"]
    runs = runs.groupby(names, as_index=False)[["Paid", "Incurred"]].sum()
    runs.loc[runs["Valuation"] < "2024-01-01", "Event"] = ""
    listing = office.close(DEC, large=COST, event="Event").segments
    loss_run = office.close(DEC, large=COST, event="Event", data=runs, force=True).segments
    assert loss_run["closing"].tolist() == pytest.approx(listing["closing"].tolist())
    assert loss_run["closing"].tolist()[1:] == [5 * COST, 3e6]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda rows: rows.assign(Claim=range(1, len(rows) + 1)), "so it numbers transactions"),
        (lambda rows: rows.drop(columns="Claim"), "needs one column of claim numbers .* claim_id"),
        (lambda rows: rows.drop(columns="Incurred"), "books incurred"),
        (
            lambda rows: rows.assign(Claim=rows["Claim"].mask(rows.index == 1, "")),
            "row 3 has no claim",
        ),
        (lambda rows: rows.assign(Claim="Bulk"), "two origin periods"),
    ],
)
def test_large_says_what_it_needs(office, change, reason):
    with pytest.raises(xcl.ReservingError, match=reason):
        office.close(DEC, large=COST, data=change(office.insurer.listing(DEC)))
    assert not office.folder(DEC).exists()


def test_triangles_cannot_be_split(office):
    table = pd.DataFrame(
        [(2023, 12, 5), (2023, 24, 8), (2024, 12, 6)], columns=["Origin", "Age", "Paid"]
    )
    with pytest.raises(xcl.ReservingError, match="needs a listing or a loss run"):
        office.renew(DEC, data=table, large=3)


def test_names_in_the_data_stay_text_on_the_summary(office):
    office.add("=1+1", "2024-12-05", ("2024-12-20", 5e6, 0), event="=HYPERLINK(1)")
    office.close(DEC, event="Event", large=COST)
    summary = Saved(office.folder(DEC) / "summary.xlsx")
    for sheet, text in (("Events", "=HYPERLINK(1)"), ("Large claims", "=1+1")):
        assert text in summary.page(sheet).constants.values()


def test_an_entry_that_is_no_number_names_its_cell(storm):
    with pytest.raises(xcl.ReservingError, match=r"Events!F6 has 'about 6m'\. Enter a number"):
        storm.choose(JAN, "EventUltimates", "about 6m", "A", "Storm")
