"""Amounts that the user gives for each origin: exposures, priors and booked ultimates."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, as_floats, first, in_stack
from xl_chainladder.errors import ReservingError

# Figures are in another unit if the origins' values to date total this many times as much.
_DWARFED = 50.0
# Small ones are loss ratios, as 0.7 or as 70, if most origins' values are these multiples of them.
_HIGHEST_FRACTION, _OVER_FRACTIONS = 2.0, 5.0
_HIGHEST_PERCENTAGE, _OVER_PERCENTAGES = 200.0, 10.0


def per_origin(values: ArrayLike, name: str, latest: Floats) -> Floats:
    """A number for each origin that has data; the others may have NaN."""
    array = np.atleast_1d(as_floats(values, name))
    if array.shape not in (latest.shape, latest.shape[-1:]):
        raise ReservingError(
            f"{name}: has shape {array.shape}; give one value for each of the "
            f"{latest.shape[-1]} origins."
        )
    if (blank := np.isnan(array) & ~np.isnan(latest)).any():
        raise ReservingError(f"{name}: value {first(blank)[-1] + 1} is blank; give a number there.")
    return array


def as_ultimates(values: ArrayLike, name: str, latest: Floats) -> Floats:
    """`per_origin`, for amounts in the triangle's own unit."""
    array = per_origin(values, name, latest)
    if latest.ndim == 1:
        least = _HIGHEST_PERCENTAGE + sum(map(abs, latest.tolist())) / _DWARFED
        if array[array.argmax()] > least:
            return array
    sizes = np.where(np.isnan(latest), 0.0, np.abs(array))
    to_date, highest = np.where(sizes > 0, np.abs(latest), 0.0), sizes.max(axis=-1)
    multiple = np.where(highest <= _HIGHEST_FRACTION, _OVER_FRACTIONS, _OVER_PERCENTAGES)
    most = 2 * (to_date > multiple[..., None] * sizes).sum(axis=-1) > (sizes > 0).sum(axis=-1)
    small = highest <= _HIGHEST_PERCENTAGE
    if (mistaken := (small & most) | (to_date.sum(axis=-1) > _DWARFED * sizes.sum(axis=-1))).any():
        at = first(mistaken)
        raise ReservingError(
            f"{name}: values of at most {highest[at]:g} look like "
            f"{'loss ratios' if small[at] else 'amounts in a larger unit'}, as the latest values"
            f"{in_stack(at)} add up to {to_date[at].sum():,.0f}; give ultimates in the triangle's "
            "unit, such as premium times the loss ratio."
        )
    return array


def booked_reserves(ultimates: ArrayLike, latest: Floats) -> Floats:
    """Each ultimate less the latest value, or all of it for an origin with no data yet.

    >>> booked_reserves([150, 90, np.nan], np.array([100, np.nan, np.nan])).tolist()
    [50.0, 90.0, nan]
    """
    booked, started = as_ultimates(ultimates, "ultimates", latest), latest > 0
    if 2 * np.count_nonzero(started & (2 * booked < latest)) > np.count_nonzero(started):
        raise ReservingError(
            "ultimates: most are under half their origin's latest value, as reserves are; give "
            "the latest value plus the reserve."
        )
    return booked - np.nan_to_num(latest)
