"""The part of each claim's running total that lies in a layer, as movements."""

import math
from typing import Any

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, without_residue
from xl_chainladder.core.listings.loss_runs import histories
from xl_chainladder.core.months import Days


def excess(claims: Ints, dates: Days, movements: Floats, retention: Any) -> Floats:
    """Each row's change in what its claim stands at above `retention`, one figure or one a row.

    >>> dates = np.array(["2024-01", "2024-02", "2024-03"], "datetime64[D]")
    >>> excess(np.zeros(3, int), dates, np.array([80.0, 50.0, -40.0]), 100).tolist()
    [0.0, 30.0, -30.0]
    """
    retention = np.broadcast_to(retention, movements.shape)
    # Most claims never come near it, and are left exactly as they are.
    may_pass = np.bincount(claims, np.maximum(movements, 0))[claims] > retention
    run = histories(claims, dates, np.flatnonzero(may_pass))
    own = movements[run.rows]
    firsts = np.maximum.accumulate(np.where(run.follows, 0, np.arange(len(own))))
    # Taking each claim off again keeps the sum, and so its rounding, as small as one claim.
    steps, starts = own.copy(), np.flatnonzero(~run.follows)
    steps[starts[1:]] -= np.bincount(firsts, own)[starts[:-1]]
    sums = steps.cumsum()
    totals, above = sums - (sums - own)[firsts], np.zeros(len(movements))
    above[run.rows] = without_residue(np.maximum(totals - retention[run.rows], 0), np.abs(totals))
    return run.movements(above)


def in_layer(
    claims: Ints, dates: Days, movements: Floats, retention: float, limit: float
) -> Floats:
    """`limit` excess of `retention`. The lowest layer keeps any total below nil, so all add up.

    >>> dates = np.array(["2024-01", "2024-02", "2024-03"], "datetime64[D]")
    >>> in_layer(np.zeros(3, int), dates, np.array([80.0, 50.0, -40.0]), 0, 100).tolist()
    [80.0, 20.0, -10.0]
    """
    above = excess(claims, dates, movements, retention) if retention else movements
    if math.isinf(limit):
        return above
    return above - excess(claims, dates, movements, retention + limit)
