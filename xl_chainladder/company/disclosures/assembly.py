"""The disclosures worked out for a close, from its summary's rows and what the last reported."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.company.disclosures import movements as m
from xl_chainladder.company.disclosures.state import Reported, Reporting, Shown, Year
from xl_chainladder.company.disclosures.year_ends import note_year_ends, triangles_of
from xl_chainladder.company.outcome import Outcome
from xl_chainladder.company.portfolio.gross import line_of
from xl_chainladder.core.arrays import Floats
from xl_chainladder.template.draft import Draft

MONTH, YEAR = "month", "year"
VIEWS = (*m.SIGNS, "Net")
YEAR_TO_DATE = (
    "opening",
    "incurred_current",
    "incurred_prior",
    "paid_current",
    "paid_prior",
    "exchange",
    "closing",
)
LIABILITY = (*YEAR_TO_DATE[:3], "unwind", "rate_change", "exchange", "paid", "closing")
SIDES = {"Gross": {"Gross": 1, "Recoveries": -1}, "Ceded": {"Ceded": 1}}
"""Under IFRS 17, salvage and subrogation are cash flows of the contracts issued."""
_NET = {"Net": dict(m.SIGNS)} | {view: {view: 1} for view in m.SIGNS}


class Moves(NamedTuple):
    period: str
    segment: str
    line: str
    view: str
    values: Floats
    """By `MEASURES`, `YEARS` and `MOVES`."""


def added(moves: Iterable[Moves], signs: dict[str, int]) -> Floats:
    nil = np.zeros((len(m.MEASURES), len(m.YEARS), len(m.MOVES)))
    return sum((signs[own.view] * own.values for own in moves if own.view in signs), nil)


def in_view(moves: Iterable[Moves], view: str) -> Floats:
    return added(moves, _NET[view])


def disclosed(moves: Floats) -> dict[str, float]:
    """One measure's. What is newly earned is the current year's, whichever origin it is in."""
    total, changed = moves.sum(axis=0), moves[:, m.EXPERIENCE] + moves[:, m.ASSUMPTIONS]
    found = dict(zip(m.MOVES, total, strict=True)) | {
        "incurred_current": total[m.EARNED] + changed[0],
        "incurred_prior": changed[1],
        "paid_current": moves[0, m.PAID],
        "paid_prior": moves[1, m.PAID],
    }
    return {name: round(float(value), 7) + 0.0 for name, value in found.items()}


@dataclass
class Disclosures:
    year: Year
    opened: dict[str, dt.date] = field(default_factory=dict)
    """The day from which each period runs."""
    moves: list[Moves] = field(default_factory=list)
    gross: dict[str, list[Outcome]] = field(default_factory=dict)
    """Each gross segment's rows: its workbook's, and any large claims and events."""
    triangles: list[tuple[str, str, int | str, list[float]]] = field(default_factory=list)

    def of(self, period: str) -> list[Moves]:
        return [own for own in self.moves if own.period == period]

    def by(self, name: str, period: str) -> dict[str, list[Moves]]:
        """By "line" or by "segment"."""
        found: dict[str, list[Moves]] = {}
        for own in self.of(period):
            found.setdefault(getattr(own, name), []).append(own)
        return found

    def year_to_date(self) -> dict[str, dict[str, float]]:
        return {view: disclosed(in_view(self.of(YEAR), view)[m.RESERVE]) for view in VIEWS}

    def liability(self, period: str) -> dict[tuple[str, str], dict[str, float]]:
        return {
            (side, m.MEASURES[k]): disclosed(added(self.of(period), signs)[k])
            for side, signs in SIDES.items()
            for k in (m.PRESENT_VALUE, m.RISK)
        }


def _review(rows: Sequence[Outcome], before: Reported | None) -> list[Any]:
    """As it was booked in its own month. Failing that, its parts are taken as they are now."""
    if before and before.review and before.review[0] == rows[0].reviewed:
        return before.review
    each = (
        [m.start_of(o), o.figures.get("reviewed", o.figures["ultimate"]), premium]
        for row in rows
        for o in row.origins
        for premium in [0.0 if row.owner else o.figures.get("reviewed_premium")]
    )
    return [rows[0].reviewed, list(each)]


def _gone(found: Disclosures, reporting: Reporting) -> None:
    """A segment that was released keeps its year to date; one that is left out waits as it was."""
    for label, before in reporting.opening.items():
        is_this_year = before.year == list(found.year)
        is_held = any(row[1] for rows in before.balances.values() for row in rows)
        if label not in reporting.now and (is_held or is_this_year):
            reporting.now[label] = before
            for view, moves in before.to_date.items() if not is_held else ():
                found.moves.append(Moves(YEAR, label, before.line, view, np.array(moves)))


def disclose(
    summary: Draft, rows: Sequence[Outcome], date: dt.date, reporting: Reporting
) -> Disclosures:
    """What is reported is noted on `reporting`, for the next close to open with."""
    last_month = summary.number("YearEndMonth")
    year = Year.of(date, round(last_month or 0) if last_month in range(1, 13) else 12)
    found, shares, reporting.now = Disclosures(year), m.shares_of(summary, rows), {}
    lines: dict[str, list[tuple[Reported, list[Outcome]]]] = {}
    for own in (row for row in rows if row.origins and not row.owner):
        label, line = own.member.label, line_of(own.member)
        before, views = reporting.opening.get(label), shares.get(label, {})
        since = own.opened or date.toordinal()
        if before:
            since = before.since if before.year == list(year) else before.day
        curve = before.curve if before and own.is_released else own.curve
        now = Reported(line, date.toordinal(), list(year), own.rate, curve, own.cash_months, since)
        for view, moves in m.roll(views, before, now).items():
            found.moves.append(Moves(MONTH, label, line, view, moves))
            found.moves.append(Moves(YEAR, label, line, view, np.array(now.to_date[view])))
        gross = [share.row for share in views.get("Gross", ()) if share.weight]
        if gross and not own.is_released:
            found.gross[label], now.review = gross, _review(gross, before)
            note_year_ends(now, before, reporting.shown.get(label, Shown()), gross)
            lines.setdefault(line, []).append((now, gross))
        reporting.now[label] = now
    days = {
        MONTH: [own.day for own in reporting.opening.values()] or [max(r.opened for r in rows)],
        YEAR: [min((own.since for own in reporting.now.values()), default=0)],
    }
    found.opened = {p: dt.date.fromordinal(max(own) or date.toordinal()) for p, own in days.items()}
    _gone(found, reporting)
    found.triangles = [(n, *row) for n, own in lines.items() for row in triangles_of(own, year)]
    return found
