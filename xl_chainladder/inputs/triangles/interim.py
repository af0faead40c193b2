"""Triangles valued part-way through a period: a short last diagonal, or a part-earned origin."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.development.emergence import interpolate
from xl_chainladder.core.development.factors import Method, cdf, ratios
from xl_chainladder.core.development.projection import diagonal
from xl_chainladder.core.diagonals import earlier, lags, row_ends, strides
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.ages import ages_of
from xl_chainladder.inputs.triangles.triangle import Triangle


def ages_in_periods(triangle: Triangle) -> Floats:
    """Each column's age in development periods. Ages that count from 0 start at one period."""
    width = triangle.values.shape[1]
    ages = ages_of(triangle.ages, known_to_be_ages=True) if triangle.ages else None
    first = 1.0
    if ages and ages.values[0] > 0:
        gap = float(np.median(np.diff(ages.values))) if width > 1 else triangle.origin_months
        first = ages.values[0] / gap if gap and (width > 1 or ages.values[0] > 1) else 1.0
    return first + np.arange(width, dtype=np.float64)


def span(triangle: Triangle) -> float:
    """Development periods from the start of the oldest origin to the latest diagonal."""
    ends = row_ends(~np.isnan(triangle.values))
    reached = triangle.step * np.arange(len(ends)) + ages_in_periods(triangle)[ends]
    return float(reached[ends >= 0].max()) - 1 + (triangle.short or 1)


def elapsed(triangle: Triangle) -> Floats:
    """The share of each origin period that had passed at the latest diagonal; 1 if unknown."""
    if not triangle.step > 0 or np.isnan(triangle.values).all():
        return np.ones(len(triangle.values))
    starts = triangle.step * np.arange(len(triangle.values))
    return np.clip((span(triangle) - starts) / triangle.step, 0, 1).round(9)


def whole(triangle: Triangle) -> Triangle:
    """The triangle without a short last diagonal, in the same rows and columns."""
    if triangle.short is None:
        return triangle
    values = earlier(triangle.values, strides(triangle.step)[1], triangle.step)
    return replace(triangle, values=values, short=None, valuation=None, perfect=False)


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
    if triangle.short is None:
        return factors, tail
    ages = ages_in_periods(triangle)
    # An origin that starts within the short period is younger than the column suggests.
    reached = np.maximum(ages - 1 + triangle.short, 1e-9)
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
