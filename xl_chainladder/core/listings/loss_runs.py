"""A loss run, which gives each claim's running total at each evaluation, as movements."""

from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.core.months import Days


class Histories(NamedTuple):
    """The rows of a loss run, claim by claim and then in order of date."""

    rows: Ints
    follows: Mask
    """Whether each is of the same claim as the one before it."""

    @property
    def pairs(self) -> tuple[Ints, Ints]:
        """Each row that has a successor in its claim, and that successor."""
        later = np.flatnonzero(self.follows)
        return self.rows[later - 1], self.rows[later]

    def movements(self, totals: Floats) -> Floats:
        """Each total less its claim's total before. A claim that drops out keeps its last.

        >>> dates = np.array(["2023-12-31", "2022-12-31", "2022-12-31"], "datetime64[D]")
        >>> run = histories(np.array([0, 0, 1]), dates, np.arange(3))
        >>> run.movements(np.array([180.0, 100.0, 40.0])).tolist()
        [80.0, 100.0, 40.0]
        """
        earlier, later = self.pairs
        moved = totals.copy()
        moved[later] -= totals[earlier]
        return moved

    def merged(self, totals: Floats, dates: Days) -> Floats:
        """With each row holding the sum of all its claim's rows of that date."""
        repeats = self.follows & (dates[self.rows] == np.roll(dates[self.rows], 1))
        groups = np.cumsum(~repeats) - 1
        merged = totals.copy()
        merged[self.rows] = np.bincount(groups, totals[self.rows])[groups]
        return merged

    def latest(self, dates: Days, valuation: np.datetime64) -> Mask:
        """Each claim's last row by `valuation`."""
        earlier, later = self.pairs
        last = dates <= valuation
        last[earlier] &= dates[later] > valuation
        return last

    def are_snapshots(self, dates: Days) -> bool:
        """Whether the claims are listed together on a few dates, and not each when it moves."""
        earlier, later = self.pairs
        evaluations = np.unique(dates[self.rows])
        if not later.size or len(evaluations) == len(self.rows):
            is_month_end = (evaluations + 1).astype("datetime64[M]") == evaluations + 1
            return len(evaluations) == 1 or bool(later.size and is_month_end.all())
        steps = evaluations.searchsorted(dates[later]) - evaluations.searchsorted(dates[earlier])
        return bool(2 * np.count_nonzero(steps <= 1) > len(steps))


def histories(claims: Ints, dates: Days, rows: Ints) -> Histories:
    """The histories of the claims in `rows`."""
    ordered = rows[np.lexsort((dates[rows], claims[rows]))]
    return Histories(ordered, np.diff(claims[ordered], prepend=-1) == 0)


def missing_diagonal(evaluations: Ints, now: int, period: int) -> int | None:
    """The latest month a whole number of periods before `now`, and after the first evaluation,
    that has no evaluation."""
    months = np.arange(now, evaluations[0] - 1, -period)
    return next(iter(months[~np.isin(months, evaluations)].tolist()), None)


def last_whole(evaluations: Ints, now: int, period: int) -> int | None:
    """The evaluation within a period of `now` that ends the longest unbroken run of diagonals."""
    recent = evaluations[(evaluations > now - period) & (evaluations < now)].tolist()
    whole = [month for month in recent if missing_diagonal(evaluations, month, period) is None]
    return max(whole, key=lambda month: ((month - evaluations[0]) // period, month), default=None)
