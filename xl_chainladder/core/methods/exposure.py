"""Methods that lean on a prior or on exposure: Bornhuetter–Ferguson, Benktander and Cape Cod."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import (
    Floats,
    as_count,
    as_number,
    as_triangles,
    divide,
    first,
)
from xl_chainladder.core.development.factors import to_ultimate
from xl_chainladder.core.development.projection import at_age, diagonal
from xl_chainladder.core.development.selection import Method, Selection, defined, select
from xl_chainladder.core.diagonals import lags
from xl_chainladder.core.methods.booked import as_ultimates, per_origin
from xl_chainladder.core.methods.rates import listed, trend_levels
from xl_chainladder.errors import ReservingError

_MOST_ITERATIONS = 10_000
_LEAST_TREND = -0.9


def _developed(chosen: Selection) -> tuple[Floats, Floats]:
    """Each origin's latest value, and the share of its ultimate that the pattern says it is."""
    current, age = diagonal(chosen.values)
    factor = at_age(to_ultimate(defined(chosen.factors), chosen.tail), age)
    if (factor <= 0).any():
        raise ReservingError(
            f"method: origin {first(factor <= 0)[-1] + 1} has a factor to ultimate that is not "
            "positive, so it has no percent developed; use VWGA or selected factors."
        )
    return current, 1 / factor


def bornhuetter_ferguson(
    values: ArrayLike,
    expected: ArrayLike,
    method: Method = "VWA",
    tail: float = 1.0,
    iterations: int = 1,
) -> Floats:
    """Ultimates: latest + (1 − 1/cdf) · `expected` (Bornhuetter and Ferguson, 1972).

    Each further iteration takes the last result as the prior; two give Benktander's method. Priors
    that are plainly loss ratios, not amounts, raise.

    >>> bornhuetter_ferguson([[100, 200], [0, np.nan]], [250, 300]).tolist()
    [200.0, 150.0]
    """
    current, share = _developed(select(values, method, tail))
    count = as_count(iterations, "iterations", 1, _MOST_ITERATIONS)
    if count > 1 and (share >= 2).any():
        raise ReservingError(
            f"iterations: origin {first(share >= 2)[-1] + 1} has a factor to ultimate of 0.5 or "
            "less, where iterating diverges; use 1."
        )
    ultimate = as_ultimates(expected, "expected", current)
    for _ in range(count):
        ultimate = current + (1 - share) * ultimate
    return ultimate


def cape_cod(
    values: ArrayLike,
    exposure: ArrayLike,
    method: Method = "VWA",
    tail: float = 1.0,
    decay: float = 1.0,
    trend: ArrayLike = 0.0,
    *,
    origin_years: float = 1.0,
    first_month: int = 1,
) -> Floats:
    """Ultimates by Bornhuetter–Ferguson, with the loss ratio taken from the triangle (Gluck, 1997).

    An origin's loss ratio is Σ w · trended latest / Σ w · exposure / cdf, where w is `decay` to
    the power of the distance in origins. `trend` is one yearly rate, or one for each calendar year
    of the origins, oldest first: the rise into that year. An origin period is `origin_years` long,
    and the oldest starts in `first_month`.

    >>> cape_cod([[100, 200], [160, np.nan]], [400, 400]).tolist()
    [200.0, 280.0]
    """
    current, share = _developed(select(values, method, tail))
    volume = np.where(np.isnan(current), 0.0, per_origin(exposure, "exposure", current))
    if (volume < 0).any():
        raise ReservingError(
            f"exposure: {volume[volume < 0][0]:g} is negative; give premium or another measure "
            "that is 0 or more."
        )
    origin = np.arange(current.shape[-1])
    weights = as_number(decay, "decay", 0, 1) ** np.abs(origin[:, None] - origin)
    triangles, rates = as_triangles(values), listed(trend, "trend")
    if rates.size == 1:
        as_number(rates[0], "trend", _LEAST_TREND, 0.999)
    if rates.any():
        lags(triangles)  # Refuses a triangle whose newest origin is first.
    length = as_number(origin_years, "origin_years", 0)
    level = trend_levels(triangles, volume, rates, length, first_month, _LEAST_TREND - 1e-12)
    if not volume.any(axis=-1).all():
        raise ReservingError("exposure: is zero for every origin; give premium or another measure.")
    loss_ratio = divide((np.nan_to_num(current) / level) @ weights, (volume * share) @ weights, 0)
    return current + (1 - share) * volume * loss_ratio * level
