"""The whole book, month after month, against a calculation that goes claim by claim."""

import pytest

from tests.book.group import DEC, MONTHS, SEGMENTS, TREATIES, Group, rate
from tests.book.office import close, posted, type_in
from tests.promise.insurer import COST
from tests.promise.office import failures

FLAGS = {"by": "Line", "large": COST, "event": "Event", "treaties": TREATIES, "currency": "USD"}
TYPED = {
    "2025-02": ("Home - USD", "Storm", 19 * COST),
    "2026-01": ("Motor - USD", "Flood", 14 * COST),
}


def in_dollars(amounts, month):
    return sum(own * rate(SEGMENTS[segment][1], month) for segment, own in amounts.items())


def test_gross_and_net_tie_to_each_claim_for_fifteen_months(tmp_path):
    group, before, ledger = Group(), None, {}
    for month in MONTHS:
        folder, review = tmp_path / str(month), month - month.month % 3
        flags = {"previous": tmp_path / str(month - 1), "review": month == review}
        found = close(folder, **group.files(month), **FLAGS if month == DEC else flags)
        assert set(failures(found)) <= {"large-load"}, month
        if str(month) in TYPED:
            segment, event, group.typed[segment, event] = TYPED[str(month)]
            type_in(folder, "EventUltimates", group.typed[segment, event], segment, event)
        if failures(found) or str(month) in TYPED:
            for line in ("Home", "Motor"):
                type_in(folder, "LineComments", f"The load was seen in {month}", line)
            found = close(folder)
        assert found.check == "OK", month

        expected = group.expected(month, review)
        before = before or expected
        for view, own in expected.items():
            was, opened = before[view], max(month - 1, DEC)
            reserve, opening = own["case"] + own["ibnr"], was["case"] + was["ibnr"]
            wanted = {
                "opening": in_dollars(opening, opened),
                "paid": in_dollars(own["paid"] - was["paid"], month),
                "exchange": in_dollars(opening, month) - in_dollars(opening, opened),
                "closing": in_dollars(reserve, month),
                "case": in_dollars(own["case"], month),
                "ibnr": in_dollars(own["ibnr"], month),
            }
            totals = found.totals.loc[view.title(), list(wanted)].to_dict()
            assert totals == pytest.approx(wanted, abs=0.01), (month, view)
            for line in ("Home", "Motor"):
                part = in_dollars(reserve[reserve.index.str.startswith(line)], month)
                assert found.lines.loc[line, view] == pytest.approx(part, abs=0.01)

        listing = group.listing(month)
        for currency, rows in listing.groupby("Currency"):
            own = found.origins.loc[found.segments.index[found.segments["currency"] == currency]]
            parts = own["paid_to_date"].sum(), (own["paid_to_date"] + own["case"]).sum()
            assert parts == pytest.approx((rows["Paid"].sum(), rows["Incurred"].sum()), abs=0.001)
        for view, account, sign in (
            ("Gross", "Claims reserve", 1),
            ("Ceded", "Reinsurance recoverable", -1),
        ):
            ledger[view] = ledger.get(view, found.totals.loc[view, "opening"]) + sign * posted(
                found, account
            )
            assert ledger[view] == pytest.approx(found.totals.loc[view, "closing"], abs=0.05)
        before = expected
