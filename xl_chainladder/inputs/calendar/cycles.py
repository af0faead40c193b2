"""How evenly a table's ages or valuations are spaced."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_PERIODS = (1, 3, 6, 12)


class Cycle(NamedTuple):
    """Valuations `period` months apart up to `whole`, and the last of all, less than that after."""

    period: int
    whole: int
    last: int

    @property
    def last_period_fraction(self) -> float:
        return (self.last - self.whole) / self.period


def usual_gap(points: Sequence[float], *, may_skip: bool = False) -> float | None:
    """The gap between rising points, if they are evenly spaced but for a few that are missing.

    Where a table `may_skip` the periods with no movement, any number may be missing.

    >>> usual_gap([12, 24, 48]), usual_gap([12, 24, 48], may_skip=True)
    (None, 12.0)
    """
    gaps = np.diff(points).round(6)
    if not gaps.size or (gaps % gaps.min()).any():
        return None
    gap = float(gaps.min())
    is_usual = 2 * np.count_nonzero(gaps == gap) > gaps.size
    return gap if is_usual or (may_skip and gap in _PERIODS) else None


def broken_cycle(months: Sequence[int], origin_months: int, incremental: bool) -> Cycle | None:
    """The cycle that valuations start on and keep to, if there are also some off it.

    Increments off the cycle cannot be set aside, so they may only follow its end.

    >>> broken_cycle([12, 24, 36, 45], 12, False)
    Cycle(period=12, whole=36, last=45)
    """
    if len(months) < 3 or (period := months[1] - months[0]) == 1 or origin_months % period:
        return None
    on = range(months[0], months[-1] + 1, period)
    off = sorted(set(months) - set(on))
    if not off or not set(on) <= set(months):
        return None
    if off[0] < on[-1] and (incremental or months[2] - months[1] != period):
        return None
    return Cycle(period, on[-1], months[-1])
