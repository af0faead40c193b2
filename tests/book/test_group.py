"""The whole book, month after month, against a calculation that goes claim by claim."""

from collections import Counter

import pandas as pd
import pytest

from tests.book.group import DEC, MONTHS, SEGMENTS, TREATIES, Group, rate
from tests.book.office import close, posted, type_in
from tests.promise.insurer import COST
from tests.promise.office import failures

FLAGS = {"by": "Line", "large": COST, "event": "Event", "treaties": TREATIES, "currency": "USD"}
FLAGS["curve"] = pd.DataFrame(
    [
        ("2024-12-31", 1, "4%", "USD"),
        ("2024-12-31", 1, "1%", "JPY"),
        ("2025-06-30", 1, "3%", "USD"),
    ],
    columns=["Date", "Term", "Rate", "Currency"],
)
TYPED = {
    "2025-02": ("Home - USD", "Storm", 19 * COST),
    "2026-01": ("Motor - USD", "Flood", 14 * COST),
}


def in_dollars(amounts, month):
    return sum(own * rate(SEGMENTS[segment][1], month) for segment, own in amounts.items())


class Year:
    """The year to date, added up month by month from each accident year's position."""

    def __init__(self):
        self.before, self.moves, self.second_ledger = None, {}, Counter()

    def check(self, found, group, month, review):
        years = range(2019, 2027)
        now = {year: group.expected(month, review, [year]) for year in years}
        for view in ("gross", "net") if self.before else ():
            moves = self.moves[view] = Counter() if month.month == 1 else self.moves[view]
            for year in years:
                was, own = self.before[year][view], now[year][view]
                opening, closing = (t["case"] + t["ibnr"] for t in (was, own))
                paid, age = own["paid"] - was["paid"], "current" if year == month.year else "prior"
                moves["opening"] += in_dollars(opening, month - 1) * (month.month == 1)
                moves["exchange"] += in_dollars(opening, month) - in_dollars(opening, month - 1)
                moves[f"paid_{age}"] += in_dollars(paid, month)
                moves[f"incurred_{age}"] += in_dollars(closing - opening + paid, month)
            own = found.year_to_date.loc[view.title(), list(moves)].to_dict()
            assert own == pytest.approx(dict(moves), abs=0.05), (month, view)
        self.before = now

    def check_second_journal(self, found):
        """Its entries keep the ledger at the discount and the risk adjustment of the summary."""
        lines = found.liability_journal
        balances = (lines["Credit"] - lines["Debit"]).groupby(lines["Account"]).sum()
        gross, ceded = (found.totals.loc[view] for view in ("Gross", "Ceded"))
        wanted = {
            "Claims discount": gross["discounted"] - gross["closing"],
            "Risk adjustment": gross["risk_adjustment"],
            "Reinsurance discount": ceded["closing"] - ceded["discounted"],
            "Reinsurance risk adjustment": -ceded["risk_adjustment"],
        }
        ledger = self.second_ledger or wanted
        self.second_ledger = {name: own + balances.get(name, 0) for name, own in ledger.items()}
        assert self.second_ledger == pytest.approx(wanted, abs=0.1)
        assert wanted["Claims discount"] < 0


def test_gross_and_net_tie_to_each_claim_for_fifteen_months(tmp_path):
    group, before, ledger, year = Group(), None, {}, Year()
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
        year.check(found, group, month, review)
        year.check_second_journal(found)
        before = expected
