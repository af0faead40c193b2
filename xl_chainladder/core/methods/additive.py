"""The additive method: development as a share of exposure, whatever has emerged so far."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, as_triangle, divide
from xl_chainladder.core.development.projection import diagonal, incremental
from xl_chainladder.core.methods.companions import price_levels, require_increments, volumes


def additive(
    values: ArrayLike,
    exposure: ArrayLike,
    trend: float = 0.0,
    *,
    step: float | None = None,
    origin_years: float | None = None,
) -> Floats:
    """Ultimates: latest + exposure · the incremental loss ratios still to come (Schmidt, 2006).

    An age's loss ratio is Σ trended increments / Σ exposure, over the origins that have one.
    `trend` is the yearly growth of losses per unit of exposure, in the past and in the future.

    >>> additive([[100, 160], [0, np.nan]], [200, 300]).tolist()
    [160.0, 90.0]
    """
    triangle = as_triangle(values)
    latest, age = diagonal(triangle)
    sizes = volumes(exposure, "exposure", latest)
    level = price_levels(triangle, trend, step, origin_years)
    increments = incremental(triangle)[:, 1:] / level[:, None]
    known = ~np.isnan(increments) & (sizes > 0)[:, None]
    loss_ratios = divide(increments.sum(axis=0, where=known), sizes @ known, 0.0)
    require_increments(known, np.where(sizes > 0, sizes, np.nan), age, "triangle")
    to_come = np.arange(len(loss_ratios)) >= age[:, None]
    return latest + sizes * level * (to_come @ loss_ratios)
