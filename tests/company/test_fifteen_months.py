"""Fifteen months of the chainladder package's claim listing, against plain arithmetic."""

import calendar
import importlib.util
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support.closes import Saved, balance, close, edit, journal

FIRST_YEAR = 2008
MONTHS = [divmod(month, 12) for month in range(12 * 2015 + 2, 12 * 2016 + 5)]


@pytest.fixture(scope="module")
def listing():
    package = Path(importlib.util.find_spec("chainladder").origin).parent
    columns = ["Line", "AccidentDate", "PaymentDate", "Paid"]
    return pd.read_csv(package / "utils/data/prism.csv", usecols=columns)


@dataclass
class Actuary:
    """One line, in accident years by quarter. Ages and dates are counts of months."""

    claims: pd.DataFrame
    excluded: set = field(default_factory=set)
    typed: dict = field(default_factory=dict)
    tail: float = 1.0
    adjustments: dict = field(default_factory=dict)

    def paid(self, year, month):
        own = self.claims
        return own.Paid[(own.origin == year) & (own.month <= month)].sum()

    def review(self, now):
        years, last = range(FIRST_YEAR, (now - 1) // 12 + 1), now - 12 * FIRST_YEAR
        self.cdfs = {last: self.tail}
        for age in range(last - 3, 0, -3):
            seen = (y for y in years if 12 * y + age + 3 <= now and (y, age) not in self.excluded)
            pairs = [(self.paid(y, 12 * y + age), self.paid(y, 12 * y + age + 3)) for y in seen]
            pairs = [(a, b) for a, b in pairs if a and b]
            factor = sum(b for _, b in pairs) / sum(a for a, _ in pairs) if pairs else 1
            self.cdfs[age] = self.typed.get(age, factor) * self.cdfs[age + 3]
        self.at = now
        whole = {y: self.paid(y, now) * self.cdfs[now - 12 * y] for y in years}
        self.ultimates = {y: whole[y] * elapsed(y, now) for y in years}
        self.rate = whole[years[-1]]

    def frozen(self, year, now):
        earned = self.rate * (elapsed(year, now) - elapsed(year, self.at))
        return self.ultimates.get(year, 0) + earned

    def reserve(self, now):
        years = range(FIRST_YEAR, (now - 1) // 12 + 1)
        total = sum(self.frozen(y, now) - self.paid(y, now) for y in years)
        return total + sum(self.adjustments.values())

    def developed(self, age):
        ages = sorted(self.cdfs)
        if age >= 3:
            return np.interp(age, ages, [1 / self.cdfs[a] for a in ages])
        return max(age, 0) / 12 * (1 - (1 - 4 / self.cdfs[3]) ** (age / 3))

    def expected(self, now):
        total = 0
        for year in range(FIRST_YEAR, (now - 1) // 12 + 1):
            shares = (self.developed(m - 12 * year) for m in (self.at, now - 1, now))
            then, before, after = (share / elapsed(year, now) for share in shares)
            if abs(1 - then) > 1e-12:
                unpaid = self.frozen(year, now) - self.paid(year, self.at)
                total += unpaid * (after - before) / (1 - then)
        return total


def elapsed(year, month):
    return min(max(month - 12 * year, 0) / 12, 1)


def change(folder, auto, home):
    """What the team edits in this month's workbooks, done to them and to the arithmetic."""
    if folder.name == "2015-03":
        auto.excluded, auto.tail = {(2012, 12)}, 1.02
        marks = [[None] * 4 for _ in range(10)]
        marks[9][3] = "x"
        edit(folder / "Auto.xlsx", PaidExclusions=marks, PaidTailOverride=1.02)
    elif folder.name == "2015-05":
        home.adjustments = {2013: 500_000}
        comments = [None] * 5 + ["A large fire."]
        edit(folder / "Home.xlsx", Adjustments=[None] * 5 + [500_000], CloseComments=comments)
    elif folder.name == "2015-12":
        home.adjustments, home.typed = {}, {24: 1.5}
        edit(folder / "Home.xlsx", Adjustments=[], PaidOverrides=[[None] * 7 + [1.5]])
    elif folder.name == "2016-02":
        auto.tail = 1.01
        edit(folder / "Auto.xlsx", PaidTailOverride=1.01, ReviewComment="The tail was too long.")
    else:
        return False
    for line in (auto, home):
        line.review(line.at)
    return True


def test_every_month_equals_the_arithmetic(listing, tmp_path):
    data = tmp_path / "claims.csv"
    listing.to_csv(data, index=False)
    origin, paid_on = (pd.to_datetime(listing[name]) for name in ("AccidentDate", "PaymentDate"))
    listing = listing.assign(origin=origin.dt.year, month=12 * paid_on.dt.year + paid_on.dt.month)
    monthly = listing.groupby(["Line", "origin", "month"], as_index=False).Paid.sum()
    lines = {name: Actuary(own) for name, own in monthly.groupby("Line")}
    earlier, reserves, ledger, year_end = None, {}, None, 0
    for year, month in MONTHS:
        now, folder = 12 * year + month + 1, tmp_path / f"{year}-{month + 1:02}"
        flags = ["--data", data, "--by", "Line", "--grain", "YQ", "--valuation"]
        flags += [f"{folder.name}-{calendar.monthrange(year, month + 1)[1]}"]
        flags += ["--from", earlier] + ["--review"] * (now % 3 == 0) if earlier else []
        ran, wanted = close(folder, *flags), {}
        for name, line in lines.items():
            wanted[name] = figures = dict.fromkeys(["newly_earned", "paid", "expected_paid"], 0)
            if earlier:
                figures["newly_earned"], figures["expected_paid"] = (
                    line.rate / 12,
                    line.expected(now),
                )
                figures["paid"] = line.claims.Paid[line.claims.month == now].sum()
            before = earlier and line.reserve(now)
            if now % 3 == 0:
                if earlier:
                    # A typed tail loses what the oldest year has since developed.
                    line.tail *= line.paid(FIRST_YEAR, line.at) / line.paid(FIRST_YEAR, now)
                    line.tail = max(line.tail, 1)
                line.review(now)
            figures["experience"] = line.reserve(now) - before if earlier else 0
            figures["rolled"] = line.reserve(now)
        if change(folder, *lines.values()):
            ran = close(folder)
        for name, line in lines.items():
            figures, closing = wanted[name], line.reserve(now)
            figures["assumptions"] = (closing - figures.pop("rolled")) * bool(earlier)
            figures |= {"opening": reserves.get(name, closing), "closing": closing}
            if (folder.name, name) == ("2016-02", "Auto"):
                # A review changed between reviews also changes what the month was expected to be.
                figures["assumptions"] += figures["newly_earned"] - line.rate / 12
                figures |= {"newly_earned": line.rate / 12, "expected_paid": line.expected(now)}
            found = ran.segments[name]
            assert {k: found[k] for k in figures} == pytest.approx(figures, abs=0.01), folder.name
            reserves[name] = closing
        # Home pays nothing in an accident year itself, so the chain ladder misses its newest.
        assert [ran.segments[name]["check"] for name in ("Auto", "Home")] == ["OK", "FAIL"], ran.err
        assert "has nothing paid, so it gets no reserve" in ran.err
        posted = journal(folder)
        assert sum(Decimal(x["Debit"]) - Decimal(x["Credit"]) for x in posted) == 0
        ledger = ledger + balance(posted, "Claims reserve") if earlier else sum(reserves.values())
        assert ledger == pytest.approx(ran.report["total"]["closing"], abs=0.02)
        if folder.name == "2015-12":
            year_end = sum(line.ultimates[2015] for line in lines.values())
        earlier = folder
    assert Saved(earlier / "summary.xlsx").typed("GrossHistory")[0][8] == pytest.approx(year_end)
    assert Saved(earlier / "Home.xlsx").typed("EarlierComments")[5] == ["2015-05: A large fire."]
