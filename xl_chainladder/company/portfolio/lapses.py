"""Cover that is missing from the table of treaties, perhaps by oversight."""

import datetime as dt
from collections.abc import Iterator, Sequence

from xl_chainladder.company.portfolio.ceded import Cession, Cover, taken_of
from xl_chainladder.company.portfolio.gross import CLOSING, NIL, OPENING
from xl_chainladder.company.portfolio.state import ATTRITIONAL, LARGE, Portfolio
from xl_chainladder.core.listings.ceding import KINDS
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.inputs.files.treaties import OPEN_ENDED

ENDED, REMOVED = "cover-ended", "cover-removed"


def _lapsed(cession: Cession, since: int, today: int) -> Iterator[Cover]:
    """The latest treaties of each kind, if they ended from `since` on."""
    for kind in KINDS:
        own = [row.treaty for row in cession.rows if row.treaty.kind == kind]
        last = max((treaty.last for treaty in own if treaty.first <= today), default=today)
        for row, worth in cession.covers if since <= last < today else ():
            if row.treaty.kind == kind and row.treaty.last == last and row.treaty.share:
                yield row, worth


def _renewed(cession: Cession, lapsed: Sequence[Cover]) -> Cession:
    renewals = (
        (
            row._replace(treaty=row.treaty._replace(first=row.treaty.last + 1, last=OPEN_ENDED)),
            worth,
        )
        for row, worth in lapsed
    )
    return Cession(cession.gross, [*cession.covers, *renewals])


def _ultimate(cession: Cession) -> float:
    return sum(ultimate for *_, ultimate in cession.stages[-1].values())


def _note_ended(cessions: Sequence[Cession], since: int, today: int) -> None:
    """With what the same treaties would take, had they been renewed."""
    lapsed = [list(_lapsed(cession, since, today)) for cession in cessions]
    if not any(lapsed):
        return
    renewed = list(map(_renewed, cessions, lapsed))
    each = zip(cessions, lapsed, renewed, taken_of(renewed, CLOSING), strict=True)
    for cession, rows, other, taken in (own for own in each if own[1]):
        other.add_stage(CLOSING, today, taken)
        ends = {f"{r.treaty.kind.lower()} to {dt.date.fromordinal(r.treaty.last)}" for r, _ in rows}
        cession.doubts[ENDED] = _ultimate(other) - _ultimate(cession), " and ".join(sorted(ends))


def _note_removed(cession: Cession) -> None:
    """Origins that had a recoverable at the opening, and on today's table had nothing ceded."""
    gross, restated = cession.gross, cession.stages[OPENING]
    gone = {
        start: ultimate - paid
        for start, (paid, _, ultimate) in cession.posted.items()
        if not any(round(figure, 2) for figure in restated.get(start, NIL))
        and all(gross.typed_at("CededShares", own, start) is None for own in (ATTRITIONAL, LARGE))
    }
    if any(gone.values()):
        largest = gross.origin_label(max(gone, key=lambda start: abs(gone[start])))
        cession.doubts[REMOVED] = sum(gone.values()), f", such as {text_of(largest)}"


def note_lapses(portfolio: Portfolio, cessions: Sequence[Cession]) -> None:
    """A treaty that ended before the first close that had any was entered knowingly."""
    now, opening = portfolio.now, portfolio.opening or portfolio.now
    _note_ended(cessions, portfolio.ceding_since or OPEN_ENDED, now.day)
    if now.entries.get("Treaties") != opening.entries.get("Treaties"):
        for cession in cessions:
            _note_removed(cession)
