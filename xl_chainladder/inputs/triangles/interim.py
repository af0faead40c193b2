"""Triangles whose last diagonal is short of a period."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.development.emergence import interpolate
from xl_chainladder.core.development.factors import Method, cdf, ratios
from xl_chainladder.core.development.projection import diagonal
from xl_chainladder.core.diagonals import earlier, lags, strides
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.triangles.triangle import Triangle


def whole(triangle: Triangle) -> Triangle:
    """The triangle without a short last diagonal, in the same rows and columns."""
    if triangle.last_period_fraction is None:
        return triangle
    values = earlier(triangle.values, strides(triangle.step)[1], triangle.step)
    return replace(
        triangle, values=values, last_period_fraction=None, valuation=None, perfect=False
    )


def pattern(
    triangle: Triangle,
    method: Method = "VWA",
    tail: float = 1.0,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
) -> tuple[Floats, float]:
    """The factors and the tail that develop the latest values, short of a period or not.

    Factors come from the whole diagonals. For a short one they are then moved to its ages, as
    `interpolate` does between reviews.
    """
    factors = ratios(whole(triangle).values, method, last_n, exclude, step=triangle.step)
    if triangle.last_period_fraction is None:
        return factors, tail
    ages = np.array(triangle.calendar.ages) / triangle.calendar.period_months
    # An origin that starts within the short period is younger than the column suggests.
    reached = np.maximum(ages - 1 + triangle.last_period_fraction, 1e-9)
    cdfs = interpolate(ages, cdf(factors, tail), reached, origin_length=triangle.step)
    current, column = diagonal(triangle.values)
    behind = (lags(triangle.values, triangle.step)[np.arange(len(column)), column] > 0) & (
        np.abs(current * (cdfs - cdf(factors, tail))[column]) > 0
    )
    if behind.any():
        raise ReservingError(
            f"triangle: origin {triangle.origin_label(int(behind.argmax()))} has no value on the "
            "short last diagonal; give it one, or cut the triangle back to the last whole period."
        )
    return cdfs[:-1] / cdfs[1:], float(cdfs[-1])
