"""What the reserve rests on: the judgements, other assumptions, and a second opinion."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from xl_chainladder.company.audit import THE_SUMMARY
from xl_chainladder.company.closing import Closing
from xl_chainladder.company.judgements import ANSWER
from xl_chainladder.company.portfolio.gross import line_of
from xl_chainladder.company.portfolio.state import typed_for
from xl_chainladder.company.results.frames import frame, largest_first
from xl_chainladder.core.discounting import period_middles

INFLATION_STEP = 0.01
_RECALCULATED = ("vwa", "vwga", "tail", "prior")


def _of_the_book(closing: Closing) -> Iterator[list[Any]]:
    """A typed share is worth what it takes from the net reserve."""
    portfolio = closing.settings.portfolio
    typed = portfolio.choices.typed
    for row in (*closing.valued.events, *closing.valued.ibnr):
        if "event" in row:
            keys, why = [row["segment"], row["event"]], "EventComments"
            ibnr, usual = row["ultimate"] - row["incurred"], row["ibnr_share"]
            amount, share = ("Event ultimate", "EventUltimates", row["incurred"]), "EventShares"
        else:
            keys, why = [row["segment"], row["part"], row["origin"]], "IBNRComments"
            ibnr, usual = row["ibnr"], row["share"]
            amount, share = ("Large-claim load", "LargeLoads", row["load"]), "CededShares"
        place, comment = " ".join(keys[1:]), typed_for(typed, why, *keys) or ""
        if (own := typed_for(typed, amount[1], *keys)) is not None and amount[2] is not None:
            yield [keys[0], amount[0], f"{place}: {own:,.10g}", comment, own - amount[2]]
        if (own := typed_for(typed, share, *keys)) is not None:
            worth = ((usual or 0) - own) * ibnr
            yield [keys[0], "Share of IBNR ceded", f"{place}: {own:.1%}", comment, worth]
    for label, line in portfolio.now.lines.items():
        for code, (comment, answered, _) in line.answers.items():
            if comment and answered:
                yield [label, ANSWER, code, comment, answered]


def judgements(closing: Closing) -> pd.DataFrame:
    rates, summary = {o.member.label: o.rate for o in closing.outcomes}, closing.summary
    own = (
        [o.member.label, *row]
        for o in closing.outcomes
        for row in o.account.get("judgements", ())
        if o.origins
    )
    rows = [[*r[:-1], r[-1] and r[-1] * rates[r[0]]] for r in (*own, *_of_the_book(closing))]
    if rate := summary.number("HandlingRate"):
        rows.append([THE_SUMMARY, "Claims handling", f"{rate:.1%}", "", summary["HandlingClosing"]])
    if (rho := summary.number("Correlation+0")) != 1:
        worth = summary.number("NetDiversification")
        rows.append([THE_SUMMARY, "Correlation of risks", f"{rho or 0:.0%}", "", worth])
    return largest_first(frame(rows, "segment kind choice comment", "worth"), "worth")


def comments(closing: Closing) -> pd.DataFrame:
    rows = [
        [line_of(o.member), o.member.label, *own]
        for o in closing.outcomes
        for own in o.account.get("comments", ())
    ]
    portfolio = closing.settings.portfolio
    lines = {o.member.label: line_of(o.member) for o in closing.outcomes}
    # Those on the summary last, so only a new one is this month's.
    for name in ("LineComments", "EventComments", "IBNRComments"):
        before = portfolio.opening.entries.get(name, {}) if portfolio.opening else {}
        for key, said in portfolio.now.entries.get(name, {}).items():
            label, *rest = key.split("\n")
            rows += [[lines.get(label, label), label, " ".join(rest), said]] * (
                said != before.get(key)
            )
    return frame(rows, "line segment origin comment")


def sensitivities(closing: Closing) -> pd.DataFrame:
    found: dict[str, Any] = {}
    for label, rows in closing.disclosures.gross.items():
        now, own = closing.settings.reporting.now[label], rows[0].account["sensitivities"]
        payments = np.sum(now.payments["Gross"], axis=0)
        growth = (1 + INFLATION_STEP) ** period_middles(len(payments), now.cash_months) - 1
        changes = now.rate * np.array([own[name] for name in _RECALCULATED], dtype=float)
        reserve = now.rate * sum(row.total("closing") or 0 for row in rows)
        found[now.line] = found.get(now.line, 0) + np.array([reserve, *changes, payments @ growth])
    figures = " ".join(("reserve", *_RECALCULATED, "inflation"))
    return frame(([line, *own] for line, own in found.items()), "line", figures, keys=1)


def second_opinion(closing: Closing) -> pd.DataFrame:
    rows = []
    for label, (own, *_) in closing.disclosures.gross.items():
        found = {"booked": own.total("closing"), **own.account["second_opinion"]}
        figures = (found.get(name, np.nan) for name in ("booked", "forecast", "lower", "upper"))
        rows.append([label, found.get("reason", ""), *(own.rate * figure for figure in figures)])
    return frame(rows, "segment reason", "booked forecast lower upper", keys=1)
