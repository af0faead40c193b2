"""What treaties take of a listing's losses."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints

EXCESS, CATASTROPHE, QUOTA = KINDS = ("Excess of loss", "Catastrophe", "Quota share")
"""In the order in which they apply, each to what the ones before it leave."""


class Treaty(NamedTuple):
    kind: str
    first: int
    last: int
    """The days of the first and last accident that it covers, as ordinals."""
    share: float
    retention: float = 0.0
    limit: float = math.inf


def _first_days(groups: Ints, days: Ints) -> Ints:
    firsts = np.full(groups.max(initial=0) + 2, np.iinfo(np.int64).max)
    np.minimum.at(firsts, groups, days)
    return firsts[groups]


def _taken(amounts: Floats, groups: Ints, worth: Floats, treaty: Treaty) -> Floats:
    """Each tranche adds what it lifts its group's layer by, shared among the rows that hold it."""
    tranches = np.array([np.bincount(groups, own * worth) for own in amounts])
    layered = np.clip(tranches.cumsum(axis=0) - treaty.retention, 0, treaty.limit)
    added = np.diff(layered, axis=0, prepend=0.0)
    parts = np.divide(added, tranches, out=np.zeros(added.shape), where=tranches != 0)
    return amounts * parts[:, groups]


def ceded(
    amounts: Floats, days: Ints, claims: Ints, events: Ints, covers: Sequence[tuple[Treaty, Floats]]
) -> Floats:
    """The ceded part of `amounts`, whose three rows are each loss's paid, case and IBNR.

    `claims` and `events` number each loss's, with -1 for none; a claim or an event is dated by its
    first accident. Each treaty comes with the worth of each loss's money in its own, or 0 for a
    loss of another line. IBNR is no claim's, so excess of loss takes none.

    >>> ones, none = np.ones(1), np.array([-1])
    >>> covers = [(Treaty(QUOTA, 1, 9, 0.5), ones), (Treaty(EXCESS, 1, 9, 1, 100, 150), ones)]
    >>> ceded(np.array([[120.0], [180], [40]]), np.array([5]), np.array([0]), none, covers).ravel()
    array([ 70., 155.,  20.])
    """
    left = amounts.copy()
    for kind, groups in zip(KINDS, (claims, events, np.arange(len(days))), strict=True):
        subject, dates = left.copy(), _first_days(groups, days)
        subject[2] *= kind != EXCESS
        for treaty, worth in (cover for cover in covers if cover[0].kind == kind):
            is_in = (worth != 0) & (groups >= 0) & (treaty.first <= dates) & (dates <= treaty.last)
            own = subject[:, is_in]
            if kind != QUOTA and own.size:
                own = _taken(own, groups[is_in], worth[is_in], treaty)
            left[:, is_in] -= treaty.share * own
    return amounts - left


def share_of_excess(sizes: Floats, cap: float, covers: Sequence[tuple[Treaty, float]]) -> float:
    """What some layers would take of all that claims of these sizes have above `cap`.

    Each comes with the worth of the claims' money in its own.

    >>> share_of_excess(np.array([80.0, 200, 1000]), 100, [(Treaty(EXCESS, 1, 9, 1, 300, 500), 1)])
    0.5
    """
    above, taken = np.maximum(sizes - cap, 0), 0.0
    for treaty, worth in covers:
        bottom, top = np.array([treaty.retention, treaty.retention + treaty.limit]) / worth - cap
        taken += (
            treaty.share
            * (np.clip(above, 0, max(top, 0)) - np.clip(above, 0, max(bottom, 0))).sum()
        )
    return float(taken / (above.sum() or 1))
