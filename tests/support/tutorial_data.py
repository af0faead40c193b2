"""The tutorial's made-up insurer: ``python -m tests.support.tutorial_data`` writes its files."""

import datetime as dt
import random
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parents[2] / "docs" / "tutorial"
START = dt.date(2019, 1, 1)
CLOSES = (dt.date(2025, 12, 31), dt.date(2026, 1, 31), dt.date(2026, 2, 28), dt.date(2026, 3, 31))
GROWTH, LOSS_RATIO = 1.05, 0.7


class Line(NamedTuple):
    name: str
    claims_a_year: int
    cost: int
    days_to_report: int
    days_to_settle: int


class Movement(NamedTuple):
    date: dt.date
    line: str
    claim: str
    accident: dt.date
    paid: int
    incurred: int


LINES = (Line("Home", 48, 9_000, 30, 300), Line("Motor", 72, 14_000, 90, 1_500))

# The two events of the story: a ratio to exclude, and a payment to explain.
LARGE_CLAIMS = (
    Movement(dt.date(2023, 5, 9), "Motor", "M900", dt.date(2021, 11, 20), 450_000, 450_000),
    Movement(dt.date(2026, 1, 15), "Motor", "M901", dt.date(2023, 8, 4), 200_000, 200_000),
)


def _claim(line, number, accident, draw):
    """A case reserve when it is reported, a part payment, and a settlement that clears it."""
    cost = round(line.cost * GROWTH ** (accident.year - START.year) * (0.6 + 0.8 * draw()))
    estimate, part = 100 * round(cost * (0.6 + 0.4 * draw()) / 100), round(cost * 0.4)
    reported = accident + dt.timedelta(int(line.days_to_report * 2 * draw() ** 2))
    wait = int(line.days_to_settle * (0.05 + draw() ** 2))
    name = f"{line.name[0]}{number:03}"
    for days, paid, incurred in (
        (0, 0, estimate),
        (wait // 3, part, 0),
        (wait, cost - part, cost - estimate),
    ):
        yield Movement(reported + dt.timedelta(days), line.name, name, accident, paid, incurred)


def movements():
    # Only random() is promised to repeat from one version of Python to the next.
    draw = random.Random(5).random
    found = list(LARGE_CLAIMS)
    # Accidents to January are drawn first, so that a longer story leaves its start as it is.
    for first, last in pairwise((START, CLOSES[1], CLOSES[-1])):
        for line in LINES:
            gap = 365.25 / line.claims_a_year
            for k in range(*(int((day - START).days / gap) for day in (first, last))):
                found += _claim(line, k + 1, START + dt.timedelta(int(gap * (k + draw()))), draw)
    return sorted(movement for movement in found if movement.date <= CLOSES[-1])


def _premium():
    for close in CLOSES:
        for line in LINES:
            for year in range(START.year, close.year + 1):
                cost = line.claims_a_year * line.cost * GROWTH ** (year - START.year)
                earned = 1 if year < close.year else close.month / 12
                yield close, line.name, year, int(round(earned * cost / LOSS_RATIO, -3))


def _ledger(listing):
    for opening, close in pairwise(CLOSES):
        for line in LINES:
            own = (m.paid for m in listing if m.line == line.name and opening < m.date <= close)
            yield close, line.name, sum(own)


def files():
    listing = movements()
    tables = {
        "claims.csv": [
            ("Line", "Claim", "Accident date", "Transaction date", "Paid", "Incurred"),
            *((m.line, m.claim, m.accident, m.date, m.paid, m.incurred) for m in listing),
        ],
        "premium.csv": [("Valuation", "Line", "Origin", "Premium"), *_premium()],
        "ledger.csv": [("Valuation", "Line", "Paid"), *_ledger(listing)],
    }
    return {
        name: "".join(",".join(map(str, row)) + "\n" for row in rows)
        for name, rows in tables.items()
    }


if __name__ == "__main__":
    for name, text in files().items():
        (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")
