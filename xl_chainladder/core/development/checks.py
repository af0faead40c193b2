"""What in a triangle deserves a second look before its factors are trusted."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Mask, as_triangles
from xl_chainladder.core.development.estimators import masked_ratios, robust_spread
from xl_chainladder.core.development.pairs import Needs, usable
from xl_chainladder.core.development.projection import diagonal
from xl_chainladder.core.diagonals import lags

# In robust standard deviations.
OUTLIER_LIMIT = 3.5
_LEAST_COLUMN = 4
# A ratio within this of the column's median is too close to matter, however flat the column.
_LEAST_DISTANCE = 0.01
# A ratio beyond this, or its inverse, comes from a stand-in for zero, whatever its column holds.
_ABSURD_RATIO = 1000


class Findings(NamedTuple):
    """Masks: the first three over the ratios, the next two over the cells."""

    zero_pairs: Mask
    """Pairs with a zero cell, which only SUMS uses."""
    sign_changes: Mask
    """Pairs that VWGA, HUBER and GEOMETRIC leave out."""
    outliers: Mask
    holes: Mask
    """Cells missing on or above the latest diagonal, in origins that have data."""
    negatives: Mask
    looks_incremental: Mask
    """One flag per triangle: developed origins end far below their peak."""


def _far(points: Floats, volumes: Floats, use: Mask) -> Mask:
    centre, spread = robust_spread(points, volumes, use)
    distance = np.abs(points - centre[..., None, :])
    far = np.sqrt(volumes) * distance > OUTLIER_LIMIT * spread[..., None, :]
    return far & (distance > _LEAST_DISTANCE)


def _outliers(values: Floats, use: Mask) -> Mask:
    """Ratios far from their column's median, as they stand or as logs given their volume."""
    a = values[..., :-1]
    ratios, volumes = masked_ratios(a, values[..., 1:], use), np.where(use, np.abs(a), 0.0)
    far = _far(ratios, use.astype(np.float64), use) | _far(np.log(ratios), volumes, use)
    return far & (np.count_nonzero(use, axis=-2, keepdims=True) >= _LEAST_COLUMN)


def _looks_incremental(values: Floats) -> Mask:
    """Whether developed origins end far below their peak, as increments do and totals do not."""
    size = np.nan_to_num(np.abs(values))
    last, age = diagonal(values)
    developed = (age > 0) & ~np.isnan(last)
    peaks = np.where(developed, size.max(axis=-1), 0.0).sum(axis=-1)
    return np.where(developed, np.abs(last), 0.0).sum(axis=-1) < 0.6 * peaks


def mostly_falls(values: Floats) -> Mask:
    """One flag per triangle: more than half of the ratios are below 1."""
    size, use = np.abs(values), usable(values, Needs.NON_ZERO)
    falls = use & (size[..., 1:] < size[..., :-1])
    return np.asarray(2 * falls.sum(axis=(-2, -1)) > use.sum(axis=(-2, -1)))


def absurd(values: Floats) -> Mask:
    """The ratios that a stand-in for zero would explain."""
    a, b = np.abs(values[..., :-1]), np.abs(values[..., 1:])
    return usable(values, Needs.NON_ZERO) & (np.maximum(a, b) / _ABSURD_RATIO > np.minimum(a, b))


def check(values: ArrayLike, *, step: float | None = None) -> Findings:
    """Pairs left out, holes, outliers, and whether the values look incremental.

    >>> check([[100, 150], [0, 80], [-20, 80]]).sign_changes.ravel().tolist()
    [False, False, True]
    """
    triangles = as_triangles(values)
    observed, non_zero, same_sign = (usable(triangles, needs) for needs in Needs)
    missing = np.isnan(triangles)
    if step is not None and np.isnan(step):
        due = np.arange(triangles.shape[-1]) <= diagonal(triangles)[1][..., None]
    else:
        due = lags(triangles, step) >= 0
    return Findings(
        zero_pairs=observed & ~non_zero,
        sign_changes=non_zero & ~same_sign,
        outliers=_outliers(triangles, same_sign) | absurd(triangles),
        holes=missing & due & ~missing.all(axis=-1, keepdims=True),
        negatives=triangles < 0,
        looks_incremental=_looks_incremental(triangles),
    )
