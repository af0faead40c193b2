"""Where the diagonals of a triangle run.

`step` is the length of an origin period in development periods: 1 for annual origins with annual
ages, 4 for annual origins with quarterly ages, 0.25 for the reverse. A diagonal is one period of
the shorter of the two. Where `step` is None it is read from the triangle's shape.
"""

from collections import Counter

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.errors import ReservingError

_USUAL_STEPS = (1, 2, 3, 4, 6, 12, 1 / 4, 1 / 12, 1 / 2, 1 / 3)


def strides(step: float) -> tuple[int, int]:
    """How many diagonals lie between neighbouring origins, and between neighbouring ages."""
    if not step > 0:
        raise ReservingError(
            "triangle: its ages or origins are unevenly spaced, so it has no diagonals; "
            "give a column for every development period."
        )
    return (round(step), 1) if step >= 1 else (1, round(1 / step))


def row_ends(observed: Mask) -> Ints:
    """The last true column of each row, or -1."""
    return (observed * np.arange(1, observed.shape[-1] + 1)).max(axis=-1) - 1


def staircase(ends: Ints, ages: int, step: float) -> Ints:
    """Each row's last column on the latest diagonal that `ends` reaches; below 0 for none."""
    down, across = strides(step)
    offsets = down * np.arange(len(ends))
    latest = (offsets + across * ends)[ends >= 0].max(initial=-1)
    return np.minimum((latest - offsets) // across, ages - 1)


def fit_step(ends: Ints, ages: int) -> float:
    """The step whose latest diagonal passes through the most row ends; 1 unless another wins."""
    present = ends >= 0
    if (staircase(ends, ages, 1) == ends)[present].all():
        return 1
    drops = Counter(d for d in (-np.diff(ends[present])).tolist() if d > 1)
    steps = (*_USUAL_STEPS, *(drop for drop, _ in drops.most_common(1)))
    hits = [np.count_nonzero((staircase(ends, ages, s) == ends) & present) for s in steps]
    best = int(np.argmax(hits))
    # A few ragged rows can suit an odd step by chance; it must fit nearly all of them.
    return steps[best] if hits[best] >= 0.75 * np.count_nonzero(present) else 1


def runs_backwards(ends: Ints) -> bool:
    """Whether rows mostly grow longer downwards, as when the newest origin is first."""
    return bool(np.sign(np.diff(ends[ends >= 0])).sum() > 0)


def step_of(observed: Mask, step: float | None = None) -> float:
    """`step`, or the one that the shape of one triangle shows."""
    if step is not None:
        return step
    ends = row_ends(observed)
    if runs_backwards(ends):
        raise ReservingError("triangle: the newest origin comes first; put the oldest first.")
    return fit_step(ends, observed.shape[-1])


def _lags(observed: Mask, step: float | None) -> Ints:
    down, across = strides(step_of(observed, step))
    origins, ages = observed.shape
    period = down * np.arange(origins)[:, None] + across * np.arange(ages)
    return period.max(where=observed, initial=0) - period


def lags(values: Floats, step: float | None = None) -> Ints:
    """How many diagonals each cell lies before the latest: 0 on it, negative in the future.

    >>> lags(np.array([[1, 2, 3], [1, 2, np.nan], [1, np.nan, np.nan]])).tolist()
    [[2, 1, 0], [1, 0, -1], [0, -1, -2]]
    """
    observed = ~np.isnan(values)
    if values.ndim == 2:
        return _lags(observed, step)
    known: dict[bytes, Ints] = {}
    result = np.empty(values.shape, dtype=np.int64)
    for index in np.ndindex(values.shape[:-2]):
        key = observed[index].tobytes()
        if key not in known:
            known[key] = _lags(observed[index], step)
        result[index] = known[key]
    return result


def earlier(values: Floats, periods: int, step: float | None = None) -> Floats:
    """The triangle as it stood `periods` diagonals ago."""
    return np.where(lags(values, step) >= periods, values, np.nan)


def lower_diagonals(square: Floats, step: float | None = None) -> int:
    """How many diagonals of a complete square lie below its upper triangle.

    The upper triangle is the least that has a full period of the newest origin and every age of
    the oldest.
    """
    down, across = strides(step or 1)
    origins, ages = square.shape[-2:]
    last = down * (origins - 1) + across * (ages - 1)
    return max(last - max(down * origins - 1, across * (ages - 1)), 0)
