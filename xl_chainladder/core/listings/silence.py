"""Whether a listing stops short of its valuation, judged by its own past."""

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.months import Days, months_of

_YEAR = np.timedelta64(365, "D")
_LEAST_DAYS = 7


def missing(days: Days, paid: Floats, valuation: np.datetime64) -> float:
    """What the last year's pace would have paid since the last transaction, if that is long ago.

    Long is over twice the longest silence of the two years before it, in whole months or in days.

    >>> days = np.arange("2023-01", "2024-01", dtype="datetime64[M]").astype("datetime64[D]")
    >>> [missing(days, np.full(12, 365.0), np.datetime64(d)) for d in ("2023-12-31", "2024-01-31")]
    [0.0, 732.0]
    """
    if not days.size:
        return 0.0
    last = days.max()
    dates = np.unique(days[days >= last - 2 * _YEAR])
    if len(dates) < 3:
        return 0.0
    silence = int((valuation - last).astype(int))
    longest = int(np.diff(dates).max().astype(int))
    quiet_months = int(np.diff(months_of(dates)).max()) - 1
    is_long = months_of(valuation) - months_of(last) > 2 * max(quiet_months, 0)
    if not (is_long or silence > max(2 * longest, _LEAST_DAYS)):
        return 0.0
    return abs(float(paid[days > last - _YEAR].sum())) * silence / 365
