"""The additive method: development as a share of exposure, whatever has emerged so far."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, as_tail, as_triangle, divide
from xl_chainladder.core.development.pairs import Needs, in_use
from xl_chainladder.core.development.projection import diagonal, incremental
from xl_chainladder.core.methods.companions import origin_length, require_increments, volumes
from xl_chainladder.core.methods.rates import trend_levels


def additive(
    values: ArrayLike,
    exposure: ArrayLike,
    trend: ArrayLike = 0.0,
    tail: float = 1.0,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    *,
    step: float | None = None,
    origin_years: float | None = None,
    first_month: int = 1,
) -> Floats:
    """Ultimates: latest + exposure · the incremental loss ratios still to come (Schmidt, 2006).

    An age's loss ratio is Σ trended increments / Σ exposure, over the origins that have one.
    `trend` is the yearly growth of losses per unit of exposure from origin to origin: one rate, or
    one for each calendar year of the origins, oldest first, the oldest starting in `first_month`.

    `last_n` and `exclude` pick among the link ratios, each of which stands for the increment
    between its two ages. `tail` multiplies the value projected to the last age.

    >>> additive([[100, 160], [0, np.nan]], [200, 300]).tolist()
    [160.0, 90.0]
    """
    triangle = as_triangle(values)
    latest, age = diagonal(triangle)
    sizes = volumes(exposure, "exposure", latest)
    length = origin_length(triangle, step, origin_years)
    level = trend_levels(triangle, sizes, trend, length, first_month)
    increments = incremental(triangle)[:, 1:] / level[:, None]
    known = ~np.isnan(increments) & (sizes > 0)[:, None]
    use = known & in_use(triangle, Needs.OBSERVED, last_n, exclude, step=step)
    loss_ratios = divide(increments.sum(axis=0, where=use), sizes @ use, 0.0)
    require_increments(known, np.where(sizes > 0, sizes, np.nan), age, "triangle")
    to_come = np.arange(len(loss_ratios)) >= age[:, None]
    return (latest + sizes * level * (to_come @ loss_ratios)) * as_tail(tail)
