"""What a listing shows beyond its triangles: its month ends, counts and claims that moved."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.core.months import month_index, months_of
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.inputs.tables.claim_numbers import claim_codes
from xl_chainladder.inputs.tables.columns import Column
from xl_chainladder.inputs.tables.listing import Listing
from xl_chainladder.inputs.tables.parts import Part
from xl_chainladder.inputs.tables.segments import Activity

MOST_MOVED = 10
_MONTHS = 16 * 12
_NIL = 0.005
_BOTH = ("paid", "incurred")


def is_open(paid: Any, incurred: Any) -> Any:
    """Whether a claim has a case reserve, and not just the cents that rounding its rows leaves.

    >>> is_open(np.array([899.98, 899, 0.01, 5]), np.array([900, 900, 0.03, 5])).tolist()
    [False, True, True, False]
    """
    return np.abs(incurred - paid) > np.clip(np.abs(incurred) / 1000, _NIL, 0.5)


def _month_ends(listing: Listing, origins: Ints, months: Ints, amounts: Floats) -> Floats:
    now = int(months_of(listing.valuation))
    cells = origins * _MONTHS + np.maximum(months - now + _MONTHS - 1, 0)
    moves = np.bincount(cells, amounts, (origins.max() + 1) * _MONTHS)
    totals = moves.reshape(-1, _MONTHS).cumsum(axis=1, dtype=float)
    if listing.evaluations is not None:
        totals[:, ~np.isin(np.arange(now - _MONTHS, now) + 1, listing.evaluations)] = np.nan
    return totals


def _add_claims(
    found: Activity, numbers: Column, rows: Ints, keys: Ints, amounts: Floats, is_new: Mask
) -> None:
    """A key is a row's claim and origin. `amounts` are its paid and incurred, or paid twice."""
    each, some, claims = np.unique(keys, return_index=True, return_inverse=True)
    origins, has_case = each % len(found.starts), "incurred" in found.totals
    paid, incurred, paid_since, since = (
        np.bincount(claims, own) for own in (*amounts, *amounts * is_new)
    )
    sums = [
        np.bincount(origins, own, len(found.starts))
        for own in (None, is_open(paid, incurred), incurred, incurred - paid)
    ]
    unknown = [1, 1, 1, 1] if has_case else [1, np.nan, np.nan, np.nan]
    found.counts = np.column_stack([found.starts, np.transpose(sums) * unknown]).tolist()
    for k in np.argsort(-np.abs(since), kind="stable")[:MOST_MOVED]:
        if abs(since[k]) > _NIL:
            # The file's own string would keep all its rows in memory.
            name = text_of(numbers.cells[rows[some[k]]]).encode(errors="replace").decode()
            figures = since[k], paid_since[k], incurred[k] if has_case else np.nan
            found.moved.append([name, found.starts[origins[k]], *map(float, figures)])


def note_activity(
    listing: Listing,
    movements: Mapping[str, Floats],
    numbers: Column | None,
    parts: Sequence[Part],
    since: dt.date | None,
) -> None:
    """Give each segment its own. With no `since`, claims have moved in the listing's last step."""
    grain, known = listing.grain, listing.transactions <= listing.valuation
    starts = grain.periods(listing.origins) * grain.origin + grain.year_start - 1
    months, now = months_of(listing.transactions), int(months_of(listing.valuation))
    opened = month_index(since) if since else now - 1
    if listing.evaluations is not None:
        # With no evaluation by then, what a claim stood at is not known.
        opened = max((month for month in listing.evaluations if month <= opened), default=now)
    codes = claim_codes(numbers, np.zeros_like(known)) if numbers else np.zeros_like(months)
    for segment, rows in ((p.segment, p.rows[known[p.rows]]) for p in parts if p.segment.triangles):
        own, origins = np.unique(starts[rows], return_inverse=True)
        totals = {
            measure: _month_ends(listing, origins, months[rows], movements[measure][rows])
            for measure in _BOTH
            if measure in movements
        }
        segment.activity = Activity(own.tolist(), now, totals)
        if numbers and "paid" in totals and (numbered := codes[rows] > 0).any():
            rows, origins = rows[numbered], origins[numbered]
            amounts = np.array([movements.get(m, movements["paid"])[rows] for m in _BOTH])
            keys, is_new = codes[rows] * len(own) + origins, months[rows] > opened
            _add_claims(segment.activity, numbers, rows, keys, amounts, is_new)
