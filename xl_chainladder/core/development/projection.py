"""The chain ladder: each origin's latest value, developed to ultimate."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import (
    Floats,
    Ints,
    Mask,
    as_tail,
    as_triangles,
    first,
    in_stack,
    without_residue,
)
from xl_chainladder.core.development.estimators import ESTIMATORS
from xl_chainladder.core.development.factors import to_ultimate
from xl_chainladder.core.development.selection import (
    Method,
    Selection,
    defined,
    method_name,
    select,
)
from xl_chainladder.errors import ReservingError


def at_age(per_age: Floats, age: Ints) -> Floats:
    """For each origin, the entry of `per_age`, shaped ``(..., ages)``, at that origin's `age`."""
    return per_age[age] if per_age.ndim == 1 else np.take_along_axis(per_age, age, axis=-1)


def diagonal(values: Floats) -> tuple[Floats, Ints]:
    """Each origin's last observed value and its column; NaN and the last column for no data."""
    age = values.shape[-1] - 1 - np.isnan(values[..., ::-1]).argmin(axis=-1)
    if values.ndim == 2:
        return values[np.arange(len(values)), age], age
    return np.take_along_axis(values, age[..., None], axis=-1)[..., 0], age


def latest(values: ArrayLike) -> Floats:
    """Each origin's last observed value, shaped ``(..., origins)``; NaN for an origin with none.

    >>> latest([[100, 150], [120, np.nan]]).tolist()
    [150.0, 120.0]
    """
    return diagonal(as_triangles(values))[0]


def still_needed(latest: Floats, age: Ints, columns: int) -> Mask:
    """The columns that some origin with a value other than zero has yet to pass."""
    return ((age[..., None] <= np.arange(columns)) & (latest != 0)[..., None]).any(axis=-2)


def needed_factors(factors: Floats, latest: Floats, age: Ints) -> Floats:
    """`factors`, with 1 for any whose weights cancel but that has nothing to multiply."""
    idle = ~still_needed(latest, age, factors.shape[-1])
    return defined(np.where(np.isnan(factors) & idle, 1.0, factors))


def developed(chosen: Selection) -> tuple[Floats, Floats]:
    """Each origin's latest value and its ultimate."""
    factors, (current, age) = chosen.factors, diagonal(chosen.values)
    if np.count_nonzero(np.isnan(factors)):
        factors = needed_factors(factors, current, age)
    return current, current * at_age(to_ultimate(factors, chosen.tail), age)


def ultimates(values: ArrayLike, method: Method = "VWA", tail: float = 1.0) -> Floats:
    """Latest value times the factor to ultimate, shaped ``(..., origins)``.

    >>> ultimates([[100, 150], [120, np.nan]]).tolist()
    [150.0, 180.0]
    """
    return developed(select(values, method, tail))[1]


@lru_cache(maxsize=8)
def _perfect_outline(origins: int, ages: int) -> tuple[Mask, Ints, Ints]:
    """A perfect triangle's pairs, its origins' latest ages, and their places in the flat array."""
    age = np.minimum(np.arange(origins)[::-1], ages - 1)
    return np.arange(ages - 1) < age[:, None], age, np.arange(origins) * ages + age


def perfect_ratios(values: Floats, method: str) -> Floats:
    """`ratios` of one triangle known to be positive and without gaps, which is quicker."""
    use = _perfect_outline(*values.shape)[0]
    return ESTIMATORS[method_name(method)].average(values[:, :-1], values[:, 1:], use)


def perfect_developed(values: Floats, method: str, tail: float) -> tuple[Floats, Floats]:
    """`developed`, of such a triangle."""
    use, age, places = _perfect_outline(*values.shape)
    factors = ESTIMATORS[method_name(method)].average(values[:, :-1], values[:, 1:], use)
    current = values.take(places)
    return current, current * to_ultimate(factors, as_tail(tail))[age]


def reserves(values: ArrayLike, method: Method = "VWA", tail: float = 1.0) -> Floats:
    """Ultimate less latest, shaped ``(..., origins)``.

    >>> reserves([[100, 150], [120, np.nan]]).tolist()
    [0.0, 60.0]
    """
    current, ultimate = developed(select(values, method, tail))
    return ultimate - current


def complete(values: Floats, factors: Floats) -> Floats:
    """`project` with factors that need no checking."""
    current, age = diagonal(values)
    future = np.arange(values.shape[-1]) > age[..., None]
    growth = np.empty(values.shape)
    growth[..., 0] = 1.0
    growth[..., 1:] = np.where(future[..., 1:], factors[..., None, :], 1.0)
    return np.where(future, current[..., None] * np.multiply.accumulate(growth, axis=-1), values)


def completed(chosen: Selection) -> Floats:
    """The selection's triangle, projected to its last age."""
    return complete(chosen.values, defined(chosen.factors))


def project(values: ArrayLike, method: Method = "VWA") -> Floats:
    """The triangle with every cell after an origin's latest value filled in. Holes stay NaN.

    >>> project([[100, 150], [120, np.nan]]).tolist()
    [[100.0, 150.0], [120.0, 180.0]]
    """
    return completed(select(values, method))


def incremental(values: ArrayLike) -> Floats:
    """Each value less the one before it; NaN where either is missing.

    >>> incremental([[100, 150], [120, np.nan]]).tolist()
    [[100.0, 50.0], [120.0, nan]]
    """
    return np.diff(as_triangles(values), axis=-1, prepend=0.0)


def cumulative(increments: ArrayLike) -> Floats:
    """Running totals along each origin. A missing increment before an observed one raises.

    >>> cumulative([[100, 50], [120, np.nan]]).tolist()
    [[100.0, 150.0], [120.0, nan]]
    """
    triangles = as_triangles(increments, "incremental")
    totals = without_residue(triangles.cumsum(axis=-1), np.abs(triangles).cumsum(axis=-1))
    lost = np.isnan(totals) & ~np.isnan(triangles)
    if lost.any():
        *stack, origin, age = first(lost)
        raise ReservingError(
            f"incremental: origin {origin + 1}{in_stack(tuple(stack))} has no value before age "
            f"column {age + 1}, so its total is unknown; enter 0 for a period with no movement."
        )
    return totals
