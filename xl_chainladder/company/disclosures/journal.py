"""The entries that take the ledger from journal.csv's reserves to IFRS 17's liability."""

import datetime as dt
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from xl_chainladder.company.disclosures import movements as m
from xl_chainladder.company.disclosures.assembly import MONTH, SIDES, Disclosures, added, disclosed
from xl_chainladder.company.summary.sources import VIEWS
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.template.draft import Draft

_ENTRIES = {
    "incurred_current": "current year",
    "incurred_prior": "prior years",
    "unwind": "unwind",
    "rate_change": "change in rates",
    "exchange": "exchange",
}


def _rises(figures: dict[str, float], places: int) -> dict[str, Decimal]:
    """Rounded so that they add up to the change in the rounded balance."""
    rounded = {name: Decimal(f"{value:.{places}f}") for name, value in figures.items()}
    rises = {name: rounded[name] for name in _ENTRIES}
    rest = max(rises, key=lambda name: abs(rises[name]))
    rises[rest] += rounded["closing"] - rounded["opening"] - sum(rises.values())
    return rises


def _lines(summary: Draft, disclosures: Disclosures, places: int) -> Iterator[list[Any]]:
    changes = dict(zip(VIEWS, (text_of(row[1]) for row in summary.rows("Accounts")), strict=True))
    accounts = dict(zip(SIDES, summary.rows("LiabilityAccounts"), strict=True))
    exchange, nil = text_of(summary["ExchangeAccount"]), f"{0:.{places}f}"
    for label, own in disclosures.by("segment", MONTH).items():
        for side, signs in SIDES.items():
            moves, (discount, risk, finance) = added(own, signs), map(text_of, accounts[side])
            others = {"unwind": finance, "rate_change": finance, "exchange": exchange}
            for name, account, figures in (
                ("discount", discount, disclosed(moves[m.PRESENT_VALUE] - moves[m.RESERVE])),
                ("risk adjustment", risk, disclosed(moves[m.RISK])),
            ):
                if any(map(math.isnan, figures.values())):
                    yield [label, f"INCOMPLETE: the {side.lower()} {name} is unknown", "", nil, nil]
                    continue
                for move, rise in _rises(figures, places).items():
                    other, is_owed = (
                        others.get(move, changes[side]),
                        (rise > 0) == (side == "Gross"),
                    )
                    debit, credit = (other, account) if is_owed else (account, other)
                    if rise:
                        entry = f"{side} {name}: {_ENTRIES[move]}"
                        yield [label, entry, debit, f"{abs(rise):f}", nil]
                        yield [label, entry, credit, nil, f"{abs(rise):f}"]


def entries(summary: Draft, disclosures: Disclosures, date: dt.date) -> list[list[Any]]:
    return [[date, *line] for line in _lines(summary, disclosures, 2 + summary.book.decimals)]
