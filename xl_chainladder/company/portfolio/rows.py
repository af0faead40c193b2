"""A part or a cession as a row of the summary, shaped like a workbook's outcome."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

from xl_chainladder.company.folder import SUMMARY
from xl_chainladder.company.outcome import Origin, Outcome, released
from xl_chainladder.company.portfolio.ceded import Cession
from xl_chainladder.company.portfolio.gross import CLOSING, NIL, PRIOR_START, Gross
from xl_chainladder.company.portfolio.state import (
    CEDED,
    EVENT,
    LARGE,
    Line,
    Positions,
)
from xl_chainladder.core.months import month_end

_LABELS = {LARGE: "large claims", EVENT: "events", CEDED: "treaties"}


def _origin(gross: Gross, start: int, posted: Positions, stages: Sequence[Positions]) -> Origin:
    """`posted` is the opening in the ledger, and the first stage that on today's terms."""
    was = posted.get(start, NIL)
    opening, earned, experienced, (paid, incurred, ultimate) = (s.get(start, NIL) for s in stages)
    restated = (opening[2] - opening[0]) - (was[2] - was[0])
    is_known = gross.outcome.total("case") is not None
    nearest = gross.origins[min(gross.origins, key=lambda own: abs(own - start))]
    figures = {
        "opening": was[2] - was[0],
        "newly_earned": earned[2] - opening[2],
        "experience": experienced[2] - earned[2],
        "assumptions": ultimate - experienced[2] + restated,
        "paid": paid - opening[0],
        "closing": ultimate - paid,
        "case": incurred - paid if is_known else None,
        "ibnr": ultimate - incurred if is_known else None,
        "ultimate": ultimate,
        "opening_ultimate": was[2],
        "paid_to_date": paid,
        "expected_paid": 0.0,
        "premium": None,
    }
    figures = {name: own and round(own, 7) + 0.0 for name, own in figures.items()}
    figures["discount"] = nearest.figures["discount"]
    first = None if start == PRIOR_START else month_end(start).replace(day=1)
    return Origin(gross.origin_label(start), first, figures, nearest.payments)


def _as_part(owner: Outcome, part: str, own: Outcome) -> Outcome:
    member = replace(owner.member, label=f"{owner.member.label} ({_LABELS[part]})", file=SUMMARY)
    same = {name: getattr(owner, name) for name in ("currency", "rate", "rate_before", "date")}
    return replace(own, member=member, part=part, owner=owner.member.label, **same)


def part_row(
    gross: Gross, part: str, posted: Positions, stages: Sequence[Positions], risk: float | None
) -> Outcome:
    """It is discounted as its segment's origins are, and has `risk` on each unit of its reserve."""
    starts = {start for own in (posted, *stages) for start, figures in own.items() if any(figures)}
    origins = [_origin(gross, s, posted, stages) for s in sorted(starts or {max(gross.origins)})]
    own = Outcome(gross.outcome.member, origins=origins, origin_months=gross.outcome.origin_months)
    own.expected_paid, gross.line.posted[part] = 0.0, stages[CLOSING]
    if gross.outcome.discounted is not None:
        own.discounted = sum(
            (o.figures["closing"] or 0) * (o.figures["discount"] or 1) for o in origins
        )
    own.risk_adjustment = None if risk is None else risk * abs(own.total("closing") or 0)
    return _as_part(gross.outcome, part, own)


def ceded_row(cession: Cession, risk: float | None) -> Outcome:
    gross = cession.gross
    own = part_row(gross, CEDED, cession.posted, cession.stages, risk)
    due = (
        cession.quotas(s, gross.date.toordinal())[0] * (o.figures["expected_paid"] or 0)
        for s, o in gross.origins.items()
    )
    own.expected_paid = sum(due)
    return own


def released_rows(owner: Outcome, before: Line, date: dt.date) -> Iterator[Outcome]:
    for part, own in before.posted.items():
        reserve = sum(ultimate - paid for paid, _, ultimate in own.values())
        yield _as_part(owner, part, replace(released(owner.member, reserve, date), notes=[]))
