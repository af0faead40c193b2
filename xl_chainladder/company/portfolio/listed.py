"""The rows that the summary lists: events, large claims, and each origin's IBNR."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

import numpy as np

from xl_chainladder.company.portfolio.ceded import Cession
from xl_chainladder.company.portfolio.findings import loads_of
from xl_chainladder.company.portfolio.gross import CLOSING, Gross, beyond, event_ibnr, events_in
from xl_chainladder.company.portfolio.state import ATTRITIONAL, LARGE, typed_for
from xl_chainladder.core.arrays import Floats
from xl_chainladder.inputs.cells.kinds import text_of

Row = dict[str, Any]
_CEDED = ("ceded_paid", "ceded_incurred")
EVENTS = ("segment", "event", "date", "paid", "incurred", "ultimate", *_CEDED, "ceded_ultimate")
CLAIMS = ("segment", "claim", "event", "date", "paid", "incurred", "excess", *_CEDED)
"""The figures that Python has of each."""


def _taken(gross: Gross, cession: Cession | None) -> Floats:
    return cession.taken if cession else np.zeros((3, len(gross.losses(CLOSING))))


def events(gross: Gross, cession: Cession | None) -> Iterator[Row]:
    losses, taken = gross.losses(CLOSING), _taken(gross, cession)
    ibnrs = event_ibnr(gross.label, losses, gross.typed)
    for event, places in sorted(events_in(losses).items(), key=lambda own: losses[own[1][0]].first):
        incurred, ibnr = sum(losses[k].incurred for k in places), sum(ibnrs[k] for k in places)
        paid, case, of_ibnr = taken[:, places].sum(axis=1).tolist()
        typed = typed_for(gross.typed, "EventShares", gross.label, event) if cession else None
        yield {
            "segment": gross.label,
            "event": event,
            "date": dt.date.fromordinal(min(losses[k].first for k in places)),
            "paid": sum(losses[k].paid for k in places),
            "incurred": incurred,
            "ultimate": incurred + ibnr,
            "ceded_paid": paid,
            "ceded_incurred": paid + case,
            "ceded_ultimate": paid + case + (of_ibnr if typed is None else typed * ibnr),
            "ibnr_share": of_ibnr / ibnr if ibnr else None,
        }


def claims(gross: Gross, cession: Cession | None) -> Iterator[Row]:
    """Those that are now above the cap, or above a retention."""
    taken, floor = _taken(gross, cession).T.tolist(), gross.line.floor or 0
    for loss, (paid, case, _) in zip(gross.losses(CLOSING), taken, strict=True):
        if loss.claim and max(loss.paid, loss.incurred) > floor:
            yield {
                "segment": gross.label,
                "claim": loss.claim,
                "event": loss.event,
                "date": dt.date.fromordinal(loss.first),
                "paid": loss.paid,
                "incurred": loss.incurred,
                "excess": 0.0 if loss.event else beyond(loss, gross.line.cap)[1],
                "ceded_paid": paid,
                "ceded_incurred": paid + case,
            }


def ibnr(gross: Gross, cession: Cession | None) -> Iterator[Row]:
    """The attritional part has a row only if there is a share to cede."""
    loads = {start: load for start, load, _ in loads_of(gross)}
    for part in (ATTRITIONAL, LARGE)[not cession :]:
        for start, (_, incurred, ultimate) in sorted(gross.stages[part][CLOSING].items()):
            yield {
                "segment": gross.label,
                "part": part,
                "origin": text_of(gross.origin_label(start)),
                "incurred": incurred,
                "load": loads[start] if part == LARGE else None,
                "ibnr": round(ultimate - incurred, 7) + 0.0,
                "share": cession.shares[part, cession.place(start)] if cession else None,
            }
