"""Age-to-age factors, and factors to ultimate."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, as_factors, as_tail, as_triangles, divide
from xl_chainladder.core.development.selection import (
    Method,
    defined,
    method_name,
    require_estimator,
    select,
    selected,
)

__all__ = [
    "Method",
    "cdf",
    "defined",
    "link_ratios",
    "method_name",
    "ratios",
    "selected",
    "to_ultimate",
]


def ratios(
    values: ArrayLike,
    method: Method = "VWA",
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    drop_high: ArrayLike | None = None,
    drop_low: ArrayLike | None = None,
    *,
    step: float | None = None,
) -> Floats:
    """Age-to-age factors, shaped ``(..., ages - 1)``.

    With starting values a and next values b, VWA is Σb / Σa and VWGA is exp(Σa·ln(b/a) / Σa)
    (Grove and Marais, 2026). Exclusions apply in the order of the arguments; `exclude` is a mask
    shaped like `link_ratios`.

    >>> triangle = [[100, 200], [100, 800], [100, np.nan]]
    >>> ratios(triangle, "VWA"), ratios(triangle, "VWGA")
    (array([5.]), array([4.]))
    """
    require_estimator(method, last_n, exclude, drop_high, drop_low)
    chosen = select(values, method, 1.0, last_n, exclude, drop_high, drop_low, step=step)
    return defined(chosen.factors)


def link_ratios(values: ArrayLike) -> Floats:
    """Each value over the one before it; NaN where either is missing or the earlier is 0.

    >>> link_ratios([[100, 150], [0, 80]]).tolist()
    [[1.5], [nan]]
    """
    triangles = as_triangles(values)
    return divide(triangles[..., 1:], triangles[..., :-1])


def to_ultimate(factors: Floats, tail: float) -> Floats:
    """`cdf` of factors that need no checking."""
    result = np.empty((*factors.shape[:-1], factors.shape[-1] + 1))
    result[..., :-1] = factors
    result[..., -1] = tail
    backwards = result[..., ::-1]
    np.multiply.accumulate(backwards, axis=-1, out=backwards)
    return result


def cdf(factors: ArrayLike, tail: float = 1.0) -> Floats:
    """Factors to ultimate, one per age: the product of the later factors and the tail.

    >>> cdf([2.0, 1.5], tail=1.25).tolist()
    [3.75, 1.875, 1.25]
    """
    return to_ultimate(as_factors(factors), as_tail(tail))
