"""The sign-off, the log, and a restated month."""

import re

import pytest

from tests.promise.insurer import COST
from tests.promise.office import DEC, FEB, JAN, MAR, at, booked, failures, said
from tests.support.closes import Saved, opened
from tests.template.books import Quick
from xl_chainladder.template.model import address, shift

RESERVE = 1_150_000
pytestmark = pytest.mark.filterwarnings("ignore:Print area")
NAMES = {"PreparedBy": "Preparer", "ReviewedBy": "Reviewer"}


def log(office, month):
    """Its rows, without their times."""
    cells = Saved(office.folder(month) / "summary.xlsx").saved("Log")
    times = (at for at, text in cells.items() if re.match(r"20\d\d-\d\d-\d\d \d", str(text)))
    return [[cells.get((row, k)) for k in range(1, 7)] for row, column in times if column == 0]


@pytest.mark.parametrize("change", [{"PriorLossRatio": 0.5}, {"Method": "VWGA"}], ids=str)
def test_a_change_voids_the_sign_off_until_it_is_given_again(office, change):
    assert office.edit(DEC, **NAMES).segments["signed"].all()
    assert office.edit(DEC, "summary.xlsx", **NAMES).signed
    assert office.renew(DEC).signed
    close = office.edit(DEC, **change)
    assert (close.segments["signed"].any(), close.signed) == (False, False)
    assert "void" in said(close, "sign-off-void")
    assert not office.renew(DEC).segments["signed"].any()
    close = office.edit(DEC, SignedReserve=round(booked(close), 2))
    assert (close.segments["signed"].all(), close.signed) == (True, False)
    assert office.edit(DEC, "summary.xlsx", **NAMES).signed
    assert not office.edit(DEC, "summary.xlsx", Shares=0.5).signed


def test_a_sign_off_is_not_carried_to_the_next_month(office):
    office.edit(DEC, **NAMES)
    assert not office.close(JAN).segments["signed"].any()


def test_a_renewal_logs_each_change_and_keeps_the_journal_that_it_replaces(office):
    office.close(JAN)
    posted = (office.folder(JAN) / "journal.csv").read_bytes()
    office.renew(JAN)
    assert log(office, JAN) == []
    office.edit(JAN, Adjustments=at(2023, 5000), CloseComments=at(2023, "-1+1"))
    office.edit(JAN, Adjustments=at(2023, 3000))
    rows = log(office, JAN)
    adjusted = [row[2:5] for row in rows if row[1].startswith("Adjustments for 2023, in Close!")]
    assert sorted(adjusted, key=str) == [[5000, 3000, -2000], [None, 5000, 5000]]
    closings = {round(row[3]): round(row[4]) for row in rows if row[1] == "Net closing reserve"}
    assert closings == {RESERVE + 5000: 5000, RESERVE + 3000: -2000}
    assert "-1+1" in [row[3] for row in rows]
    kept = sorted({row[5] for row in rows})
    assert (len(kept), (office.folder(JAN) / kept[0]).read_bytes()) == (2, posted)


def test_a_restated_month_reaches_each_later_one(office):
    for month in (JAN, FEB):
        office.close(month)
    office.edit(FEB, Adjustments=at(2024, COST / 2))
    office.type(DEC, Adjustments=at(2023, 2 * COST))
    assert failures(office.close(MAR)) == {"earlier-changed": pytest.approx(2 * COST)}
    office.renew(DEC)
    for month in (JAN, FEB, MAR):
        assert "earlier-changed" in failures(office.renew(month))
        close = office.renew(month, rebase=True)
        wanted = RESERVE + 2 * COST + (month > JAN) * COST / 2
        assert (failures(close), booked(close)) == ({}, pytest.approx(wanted))
        assert close.totals.loc["Net", "assumptions"] == pytest.approx(
            (month == FEB) * COST / 2, abs=0.01
        )
    assert "Rebased on 2025-02" in [row[1] for row in log(office, MAR)]


def test_a_review_is_rebased_on_the_earlier_choices_and_keeps_its_own(office):
    office.close(MAR, review=True)
    office.edit(MAR, Method="VWGA")
    office.edit(DEC, PriorLossRatio=0.9)
    close, saved = office.renew(MAR, rebase=True), Saved(office.folder(MAR) / "A.xlsx")
    assert (saved["Method"], saved["PriorLossRatio"]) == ("VWGA", 0.9)
    assert close.totals.loc["Net", "opening"] == pytest.approx(booked(office.renew(DEC)))


def test_saving_or_signing_the_earlier_close_is_no_change(office):
    office.close(JAN)
    office.edit(DEC, **NAMES)
    office.edit(DEC, "summary.xlsx", **NAMES)
    assert failures(office.renew(JAN)) == {}


def test_a_dragged_name_fails_on_renewal_and_its_factor_stays_at_its_ages(office):
    before = booked(office.edit(DEC, PaidOverrides=(0, 1, 1.5)))
    with opened(office.folder(DEC) / "A.xlsx") as (book, _):
        name = book.defined_names["PaidOverrides"]
        name.attr_text = name.attr_text.replace("!$B$", "!$C$")
    close = office.renew(DEC)
    assert (list(failures(close)), booked(close)) == (["name-moved"], pytest.approx(before))
    assert "earlier-failure" in failures(office.close(JAN))


@pytest.mark.parametrize("name", ["PaidOverrides", "Adjustments", "PremiumInput", "MonthPaid"])
def test_and_in_the_sheet(name):
    book = Quick()
    block = book.book.inputs[name]
    step = (0, 1) if block.size[0] == 1 else (1, 0)
    edges = (address(block.at) + ":", address(shift(block.at, *step)) + ":")
    book.book.names[name] = book.book.names[name].replace(*edges)
    book.set()
    assert book.failures()[0] == "name-moved"
    assert name in book["FirstFailure"]
