"""journal.csv: the entries that take the ledger from the opening reserves to the closing ones."""

import csv
import datetime as dt
import io
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from xl_chainladder.company.outcome import Outcome
from xl_chainladder.company.summary.parts import EXCHANGE, MOVES, ROLL_FORWARD
from xl_chainladder.company.summary.reserves import weighted
from xl_chainladder.company.summary.sources import VIEWS
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.printing import escape_csv_formula
from xl_chainladder.template.draft import Draft

HEADER = ("Date", "Segment", "Entry", "Account", "Debit", "Credit")


def _moves(figures: dict[str, float], places: int) -> dict[str, Decimal]:
    """Rises in a reserve, rounded so that they add up to the change in its rounded balance."""
    rounded = {name: Decimal(f"{value:.{places}f}") for name, value in figures.items()}
    moves = {name: rounded[name] * (-1 if name == "paid" else 1) for name in (*MOVES, EXCHANGE)}
    # Rounding goes where it is least missed: an assumption is often a round figure.
    rest = next((name for name in ("experience", "newly_earned") if moves[name]), "assumptions")
    moves[rest] += rounded["closing"] - rounded["opening"] - sum(moves.values())
    return moves


def _lines(summary: Draft, outcomes: Sequence[Outcome], places: int) -> Iterator[list[Any]]:
    columns = {
        view: {
            name: summary.values(weighted(name, view, "Segment"))
            for name in (*ROLL_FORWARD, EXCHANGE)
        }
        for view in VIEWS
    }
    # An account's code is a number to Excel, and must not be posted as 2100.0.
    typed = ([*map(text_of, row)] for row in summary.rows("Accounts"))
    accounts = dict(zip(VIEWS, typed, strict=True))
    kinds, nil = summary.values("Kind"), f"{0:.{places}f}"
    exchange = text_of(summary["ExchangeAccount"])
    for k, outcome in enumerate(outcomes):
        for view in VIEWS if outcome.origins else ():
            reserve, changes, payments = accounts[view]
            others = {"paid": payments, EXCHANGE: exchange}
            figures = {name: column[k] for name, column in columns[view].items()}
            for name, rise in _moves(figures, places).items():
                if rise or (view == kinds[k] and name in MOVES and not outcome.owner):
                    other = others.get(name, changes)
                    debit, credit = (other, reserve) if rise >= 0 else (reserve, other)
                    entry, amount = f"{view}: {name.replace('_', ' ')}", f"{abs(rise):f}"
                    yield [outcome.member.label, entry, debit, amount, nil]
                    yield [outcome.member.label, entry, credit, nil, amount]
        if outcome.problem:
            yield [outcome.member.label, "INCOMPLETE: this month is not posted", "", nil, nil]


def entries(summary: Draft, outcomes: Sequence[Outcome], date: dt.date) -> list[list[Any]]:
    return [[date, *line] for line in _lines(summary, outcomes, 2 + summary.book.decimals)]


def as_csv(rows: Sequence[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([HEADER, *(map(escape_csv_formula, row) for row in rows)])
    # Excel reads UTF-8 only after a byte-order mark, which other programs may not expect.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")
