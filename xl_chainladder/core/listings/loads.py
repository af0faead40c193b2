"""The load for the excess of large claims that is still to emerge: the additive method, by lag."""

import numpy as np

from xl_chainladder.core.arrays import Floats


def still_to_emerge(emerged: Floats, exposure: Floats, step: int, seen: int | None) -> Floats:
    """For each age of an accident month, what is yet to emerge on a unit of its exposure.

    `emerged` is the excess by lag, in steps of `step` months, and `exposure` that of each accident
    month, newest first. A loss run has `seen` only so many steps. Few months have reached the
    longest lags, so no rate is taken on less than an average year's exposure.

    >>> still_to_emerge(np.array([50.0, 12.0]), np.ones(36), 12, None)[[0, 11, 12]].tolist()
    [0.5, 0.5, 0.0]
    """
    steps = np.bincount(np.arange(len(exposure)) // step, exposure)
    reached = np.append(steps[::-1].cumsum()[::-1], 0.0)
    lags = np.arange(len(steps))
    observed = reached[lags] - reached[np.minimum(lags + (seen or len(steps)), len(steps))]
    months = int(np.count_nonzero(exposure))
    base = np.maximum(observed, exposure.sum() * min(12 / max(months, 1), 1))
    amounts = np.pad(emerged, (0, len(steps)))[: len(steps)]
    rates = np.divide(amounts, base, out=np.zeros(len(steps)), where=base > 0)
    return np.append(rates[::-1].cumsum()[::-1][1:], 0.0).repeat(step)[: len(exposure)]
