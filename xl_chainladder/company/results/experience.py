"""How the gross claims are running: loss ratios, actual against expected, and single claims."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from xl_chainladder.company.closing import Closing
from xl_chainladder.company.disclosures.movements import start_of
from xl_chainladder.company.disclosures.state import Reported, Shown
from xl_chainladder.company.outcome import Outcome
from xl_chainladder.company.results.frames import frame, largest_first
from xl_chainladder.inputs.tables.activity import MOST_MOVED, is_open
from xl_chainladder.template.sheets.opening import PRIOR


def _segments(closing: Closing) -> Iterator[tuple[str, Reported, list[Outcome]]]:
    reported = closing.settings.reporting.now
    return ((label, reported[label], rows) for label, rows in closing.disclosures.gross.items())


def _by_line_and_year(closing: Closing, rows: list[list[Any]], figures: str) -> pd.DataFrame:
    """Of rows that start with a line and an origin's start. A sum with an unknown is unknown."""
    year, names = closing.disclosures.year, figures.split()
    sums: dict[str, dict[int, Any]] = {}
    for line, start, *own in rows:
        years, number = sums.setdefault(line, {}), year.holding(start)
        years[number] = years.get(number, 0) + np.array(own, dtype=float)
    each = ([line, n or PRIOR, *own[n]] for line, own in sums.items() for n in sorted(own))
    return frame(each, "line year", " ".join(names), keys=2)


def _last_review(closing: Closing, label: str, now: Reported) -> list[Any]:
    """In a review's own month, that is the one before it."""
    before = closing.settings.reporting.opening.get(label)
    own = before.review if before and before.review else now.review
    return own if own[0] < now.day else []


def last_review(closing: Closing) -> dt.date | None:
    days = (_last_review(closing, label, now)[:1] for label, now, _ in _segments(closing))
    latest = max(days, default=[])
    return dt.date.fromordinal(latest[0]) if latest else None


def loss_ratios(closing: Closing) -> pd.DataFrame:
    found: list[list[Any]] = []
    for label, now, rows in _segments(closing):
        review = _last_review(closing, label, now)
        for is_part, origin in ((row.owner, origin) for row in rows for origin in row.origins):
            figures = origin.figures["ultimate"], 0 if is_part else origin.figures["premium"]
            own = now.rate * np.array(figures, dtype=float)
            found.append([now.line, start_of(origin), *own, 0, 0])
        for start, *figures in review[1] if review else ():
            found.append([now.line, start, 0, 0, *now.rate * np.array(figures, dtype=float)])
    table = _by_line_and_year(closing, found, "ultimate premium review_ultimate review_premium")
    for start in ("", "review_"):
        premium = table[f"{start}premium"]
        table[f"{start}loss_ratio"] = table[f"{start}ultimate"] / premium.where(premium > 0)
    return table[(table["ultimate"] != 0) | (table["premium"] > 0)]


def emergence(closing: Closing) -> pd.DataFrame:
    found = []
    for _, now, (own, *_) in _segments(closing):
        for origin in own.origins:
            figures = {name: np.nan if v is None else v for name, v in origin.figures.items()}
            moved = figures["paid_to_date"] + figures["case"] - figures["opening_incurred"]
            both = figures["paid"], figures["expected_paid"], moved, figures["expected_incurred"]
            found.append([now.line, start_of(origin), *(now.rate * figure for figure in both)])
    return _by_line_and_year(closing, found, "paid expected_paid incurred expected_incurred")


def _shown(closing: Closing) -> Iterator[tuple[str, Reported, Shown]]:
    shown = closing.settings.reporting.shown
    return ((label, now, shown[label]) for label, now, _ in _segments(closing) if label in shown)


def claims_moved(closing: Closing) -> pd.DataFrame:
    year = closing.disclosures.year
    rows = (
        [label, claim, year.holding(start), *(now.rate * figure for figure in figures)]
        for label, now, shown in _shown(closing)
        for claim, start, *figures in shown.moved
    )
    table = frame(rows, "segment claim year", "moved paid incurred")
    return largest_first(table, "moved").head(MOST_MOVED)


def open_events(closing: Closing) -> pd.DataFrame:
    """Each over all its gross segments, the largest reserve first."""
    rates = {label: now.rate for label, now, _ in _segments(closing)}
    names = ["paid", "incurred", "ultimate", "ceded_ultimate"]
    rows = (
        [own["event"], own["date"], *(rates[own["segment"]] * own[name] for name in names)]
        for own in closing.valued.events
        if own["segment"] in rates
    )
    events = frame(rows, "event date", " ".join(names)).groupby("event")
    table = events.agg({"date": "min"} | dict.fromkeys(names, "sum"))
    table = table.assign(reserve=table["ultimate"] - table["paid"]).reset_index()
    return largest_first(table[is_open(table["paid"], table["ultimate"])], "reserve")


def counts(closing: Closing) -> pd.DataFrame:
    rows = [
        [now.line, round(start), reported, still_open, incurred * now.rate, case * now.rate]
        for _, now, shown in _shown(closing)
        for start, reported, still_open, incurred, case in shown.counts
    ]
    return with_averages(_by_line_and_year(closing, rows, "reported open incurred case"))


def with_averages(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        average_incurred=table["incurred"] / table["reported"].where(table["reported"] > 0),
        average_case=table["case"] / table["open"].where(table["open"] > 0),
    )
