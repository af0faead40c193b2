"""The rows of a long table as the cells of a block, and which of those cells are past."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import LIMIT, Floats, Ints, Mask
from xl_chainladder.core.diagonals import row_ends, staircase
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.cycles import usual_gap
from xl_chainladder.inputs.tables.axes import Axes


class Past(NamedTuple):
    ages: Floats
    """Every age of the table, the quiet ones included."""
    ends: Ints
    """Each origin's last on the latest diagonal."""


def check_size(name: str, origins: int, ages: float) -> None:
    if max(origins, ages) > LIMIT:
        raise ReservingError(
            f"{name}: has more than the limit of {LIMIT:,} origins or ages; use longer periods, or "
            "pass --transaction-date if it is a listing."
        )


def _likeliest_diagonal(given: Ints, width: int, steps: Sequence[float]) -> Ints:
    """For lags with no unit: the one that the rows end on, or that leaves the fewest gaps."""

    def misfit(ends: Ints) -> tuple[bool, int]:
        fits = (ends.clip(max=width - 1) == given)[given >= 0].all()
        return not (fits and np.count_nonzero((given >= 0) & (given < width - 1)) > 1), ends.sum()

    return min((staircase(given, 12 * LIMIT, step) for step in steps), key=misfit)


def past_of(axes: Axes, known: Mask, name: str) -> Past | None:
    """None if the ages are uneven."""
    if not known.any():
        return None
    ages = np.unique(axes.ages[axes.kept & (axes.ages <= axes.ages[known].max())])
    gap = usual_gap(ages.tolist(), may_skip=True)
    if gap is None:
        return None
    check_size(name, max(axes.labels) + 1, (ages[-1] - ages[0]) / gap + 1)
    ages = np.arange(ages[0], ages[-1] + gap / 2, gap).round(6)
    seen = np.zeros((max(axes.labels) + 1, len(ages)), dtype=bool)
    seen[axes.places[known], ages.searchsorted(axes.ages[known].round(6))] = True
    length = axes.origin_months or 12
    if axes.origin_months and (axes.in_months or gap > 1):
        steps = [length / gap]
    else:
        steps = [length / months for months in (12, 6, 3, 1) if length % months == 0]
    ends = _likeliest_diagonal(row_ends(seen), len(ages), steps)
    if axes.cycle:
        # The oldest origin too must reach a short diagonal, or it would be developed again.
        ages = (ages[0] + gap * np.arange(max(len(ages), ends.max() + 1))).round(6)
    return Past(ages, ends.clip(max=len(ages) - 1))


class Cells(NamedTuple):
    """One segment's rows as the cells of a block."""

    rows: Ints
    places: Ints
    ages: Floats
    cells: Ints
    """Each row's place in the flat block."""

    def sums(self, weights: Any = None) -> Floats:
        size = len(self.places) * len(self.ages)
        own = None if weights is None else weights[self.rows]
        return np.bincount(self.cells, own, size).reshape(len(self.places), -1).astype(float)

    def row_near(self, i: int, j: int) -> int:
        """The row of a cell, or of the nearest cell to have one."""
        return int(self.rows[np.abs(self.cells - (i * len(self.ages) + j)).argmin()])
