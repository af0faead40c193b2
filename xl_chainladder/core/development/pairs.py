"""The one mask that says which development pairs an estimator uses.

A pair is an origin's values at two neighbouring ages. Masks are shaped like the triangle of
ratios, ``(..., origins, ages - 1)``.
"""

from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Mask, as_floats, divide, first, in_stack
from xl_chainladder.core.diagonals import lags
from xl_chainladder.errors import ReservingError

# Fewer ratios than this could be a few outliers, however few columns there are.
_SEVERAL = 4
INVERT = "if 1 means use, as in R's weights, give 1 minus that grid"


class Needs(Enum):
    """What an estimator asks of a pair before it can use it."""

    OBSERVED = "both cells observed"
    NON_ZERO = "neither cell zero"
    SAME_SIGN = "neither cell zero, and no change of sign"


def usable(values: Floats, needs: Needs) -> Mask:
    """The pairs that meet `needs`."""
    if needs is Needs.SAME_SIGN:
        sign = np.sign(values)
        return sign[..., :-1] * sign[..., 1:] > 0.0
    good = np.abs(values) > 0.0 if needs is Needs.NON_ZERO else ~np.isnan(values)
    return good[..., :-1] & good[..., 1:]


def _per_column(counts: ArrayLike, name: str, columns: int, least: int) -> Floats:
    """One count or one per column, with NaN where a column has none."""
    array = as_floats(counts, name).ravel()
    if array.size not in (1, columns):
        raise ReservingError(
            f"{name}: has {array.size} values; give one, or one for each of the {columns} factors."
        )
    bad = (array < least) | (array > np.floor(array))
    if bad.any():
        raise ReservingError(
            f"{name}: {array[bad][0]:g} cannot be used; give a whole number, {least} or more."
        )
    return array


def _window(values: Floats, last_n: ArrayLike, step: float | None) -> Mask:
    """The latest `last_n` places of each column, whether or not they hold a usable ratio."""
    size = _per_column(last_n, "last_n", values.shape[-1] - 1, least=1)
    reached = np.count_nonzero(lags(values, step)[..., 1:] >= 0, axis=-2, keepdims=True)
    from_latest = reached - np.arange(values.shape[-2])[:, None]
    return ~(from_latest > size)


def _like_outliers(pairs: Mask, left: Mask) -> Mask:
    """For each triangle, whether the pairs `left` look like those that were meant to go.

    A selection that keeps a third or less shows two of three signs: it keeps something in most
    columns, it keeps as many ratios as there are columns, and it keeps a window of the latest
    ratios in each column from the first until it stops.
    """
    had, has = pairs.any(axis=-2), left.any(axis=-2)
    columns, count = had.sum(axis=-1), left.sum(axis=(-2, -1))
    skips = (pairs & ~left & np.logical_or.accumulate(left, axis=-2)).any(axis=-2)
    unbroken = np.logical_and.accumulate((has & ~skips) | ~had, axis=-1)
    signs = (
        2 * has.sum(axis=-1) > columns,
        count >= np.maximum(columns, _SEVERAL),
        (unbroken | ~has).all(axis=-1),
    )
    return (count > 0) & (3 * count <= pairs.sum(axis=(-2, -1))) & (np.sum(signs, axis=0) < 2)


def _unmarked(values: Floats, use: Mask, exclude: ArrayLike) -> Mask:
    """`use` without the marked pairs, unless none is left or the marks look like weights."""
    marks, shape = np.nan_to_num(as_floats(exclude, "exclude")), use.shape
    if marks.shape not in (shape, shape[-2:]):
        raise ReservingError(f"exclude: has shape {marks.shape}; give that of the ratios, {shape}.")
    clear, grid = marks == 0, (-2, -1)
    if (emptied := use.any(axis=grid) & ~(use & clear).any(axis=grid)).any():
        raise ReservingError(
            f"exclude: marks every ratio in use{in_stack(first(emptied))}, so none is left to "
            f"average; mark only those to leave out or, {INVERT}."
        )
    pairs = usable(values, Needs.OBSERVED)
    # No weight is above 1, so any other mark says that the grid is meant as it stands.
    if (inverted := (marks <= 1).all(axis=grid) & _like_outliers(pairs, pairs & clear)).any():
        at = first(inverted)
        raise ReservingError(
            f"exclude: marks {(pairs & ~clear)[at].sum()} of the {pairs[at].sum()} "
            f"ratios{in_stack(at)}; {INVERT}, and if these are to go, mark them x (2 in Python)."
        )
    return use & clear


def _extremes(values: Floats, use: Mask, drop_high: ArrayLike, drop_low: ArrayLike) -> Mask:
    """The highest and lowest ratios in use. Of equal ratios, the older counts as the lower."""
    high = np.nan_to_num(_per_column(drop_high, "drop_high", use.shape[-1], least=0))
    low = np.nan_to_num(_per_column(drop_low, "drop_low", use.shape[-1], least=0))
    ratios = np.where(use, divide(values[..., 1:], values[..., :-1]), np.nan)
    ranked = ~np.isnan(ratios)
    rank = ratios.argsort(axis=-2, kind="stable").argsort(axis=-2, kind="stable")
    count = np.count_nonzero(ranked, axis=-2, keepdims=True)
    return ranked & (count > high + low) & ((rank < low) | (rank >= count - high))


def in_use(
    values: Floats,
    needs: Needs,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    drop_high: ArrayLike | None = None,
    drop_low: ArrayLike | None = None,
    *,
    step: float | None = None,
) -> Mask:
    """The usable pairs that are left after each exclusion, in the order of the arguments."""
    use = usable(values, needs)
    if last_n is not None:
        use &= _window(values, last_n, step)
    if exclude is not None:
        use = _unmarked(values, use, exclude)
    if drop_high is not None or drop_low is not None:
        high, low = (0 if count is None else count for count in (drop_high, drop_low))
        use &= ~_extremes(values, use, high, low)
    return use
