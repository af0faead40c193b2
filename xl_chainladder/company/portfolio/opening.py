"""The book at the earlier close: as this one's opening, and set beside this month's listing."""

import datetime as dt
import statistics
from collections.abc import Collection, Sequence

from xl_chainladder.company.outcome import Member
from xl_chainladder.company.portfolio.findings import GONE, RECODED
from xl_chainladder.company.portfolio.gross import beyond, line_of
from xl_chainladder.company.portfolio.rates import known_rates
from xl_chainladder.company.portfolio.state import (
    EVENT,
    LARGE,
    Line,
    Portfolio,
    Standing,
    relabelled,
)
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.side_tables import Ledger
from xl_chainladder.inputs.tables.parts import folded_name
from xl_chainladder.inputs.tables.splitting import Loss

Pairs = Sequence[tuple[Member, Member]]
"""Each segment that is carried on, as it was named in the earlier close and as it is now."""


def _apart(losses: Sequence[Loss], cap: float | None, k: int) -> float:
    """The paid, 0, or the incurred, 1, that is not attritional."""
    return sum(beyond(loss, cap)[k] for loss in losses)


def _posted(line: Line, k: int) -> float:
    return sum(own[k] for part in (LARGE, EVENT) for own in line.posted.get(part, {}).values())


def _older(before: Line, losses: Sequence[Loss]) -> list[Loss]:
    """An extract may drop its oldest origins, which are held as they were."""
    oldest = min((loss.origin for loss in losses), default=0)
    return [loss for loss in before.losses or () if loss.origin < oldest]


def _note_gone(line: Line, before: Line) -> None:
    """No large claim or event should ever go, unless it is settled and its origin has gone too."""
    losses = line.losses or []
    older = set(_older(before, losses))
    claims, events = ({folded_name(getattr(o, n)) for o in losses} for n in ("claim", "event"))
    gone: dict[str, float] = {}
    for loss in before.losses or ():
        paid, incurred = beyond(loss, before.cap)
        name, known = (loss.claim, claims) if loss.claim else (loss.event, events)
        if amount := (folded_name(name) not in known) * (incurred - paid * (loss in older)):
            gone[name] = gone.get(name, 0.0) + abs(amount)
    if gone:
        line.doubts[GONE] = sum(gone.values()), f", such as {max(gone, key=gone.__getitem__)!r}"


def _recoded(line: Line, before: Line, then: Sequence[Loss]) -> float:
    """What was attritional at the opening, and by this month's listing was not."""
    older = _older(before, line.losses or [])
    moved = _apart([*older, *then], line.cap, 1) - _posted(before, 1)
    if before.losses is None:
        return moved
    # Rows that came late, with an earlier date, were never attritional.
    added = sum(o.incurred for o in (*older, *then)) - sum(o.incurred for o in before.losses)
    return statistics.median([0.0, moved, moved - added])


def is_cut(line: Line, cuts: Collection[int]) -> bool:
    """Whether cover now changes within a month whose accidents were added up."""
    months = (loss for loss in line.losses or () if 0 < loss.last - loss.first < 31)
    return any(loss.first < day <= loss.last for loss in months for day in cuts)


def compare(line: Line, before: Line, then: list[Loss], is_stale: bool, is_review: bool) -> None:
    """Note what has moved. `then`, this month's listing at the opening, replaces stale losses."""
    if is_review:
        before.answers = {code: own for code, own in before.answers.items() if code != RECODED}
    else:
        line.doubts[RECODED] = _recoded(line, before, then), ""
    if is_stale or before.losses is None:
        before.losses = [*_older(before, line.losses or []), *then]
    _note_gone(line, before)
    line.losses = [*_older(before, line.losses or []), *(line.losses or [])]


def attritional(ledger: Ledger, line: Line, before: Line) -> Ledger:
    """The ledger has all of a segment's payments, and its workbook only some."""
    if not ledger or line.losses is None:
        return ledger
    last = max(ledger, key=lambda month: month or 0)
    return ledger | {last: ledger[last] - _apart(line.losses, line.cap, 0) + _posted(before, 0)}


def labels_of(pairs: Pairs) -> dict[str, str]:
    """The new label of each segment, and of each line."""
    return {line_of(a): line_of(b) for a, b in pairs} | {a.label: b.label for a, b in pairs}


def opened(earlier: Standing, pairs: Pairs, date: dt.date | None) -> Standing:
    """An earlier close as an opening."""
    found = earlier.renamed(labels_of(pairs))
    found.day = date.toordinal() if date else found.day
    for _, member in pairs:
        found.lines.setdefault(member.label, Line())
    return found


def rebased(portfolio: Portfolio, earlier: Portfolio, pairs: Pairs, date: dt.date | None) -> None:
    """Take the earlier close's opening again, and each choice that this month has not changed."""
    old, own = portfolio.opening or Standing(), portfolio.choices
    portfolio.opening = opening = opened(earlier.now, pairs, date)
    portfolio.past_rates, portfolio.ceding_since = known_rates(earlier), earlier.first_ceded
    if earlier.is_used and (
        not portfolio.is_used or earlier.currency not in ("", portfolio.currency)
    ):
        raise ReservingError(
            "--rebase: the earlier close now has other large claims, events, treaties or "
            "currencies; make this close again, with --data and --force."
        )
    for label, line in opening.lines.items():
        if line.losses is None or line.cap != portfolio.now.line(label).cap:
            line.losses = old.line(label).losses
    entries, theirs = own.entries(), relabelled(earlier.choices.typed, labels_of(pairs))
    for name in ("Treaties", "Rates", "Curve"):
        if entries.get(name) == old.entries.get(name) != opening.entries.get(name):
            setattr(own, name.lower(), getattr(earlier.choices, name.lower()))
    for name in {*own.typed, *theirs}:
        mine, was = entries.get(name, {}), old.entries.get(name, {})
        changed = {key for key in mine | was if mine.get(key) != was.get(key)}
        kept = {key: v for key, v in theirs.get(name, {}).items() if key not in changed}
        own.typed[name] = kept | {key: mine[key] for key in changed if key in mine}
