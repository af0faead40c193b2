"""Checks on what a method takes beside its triangle: a second triangle, volumes and periods."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Ints, Mask, as_number, as_triangle, first
from xl_chainladder.core.development.projection import still_needed
from xl_chainladder.core.diagonals import row_ends, step_of
from xl_chainladder.core.methods.booked import per_origin
from xl_chainladder.core.methods.mistakes import mistakes
from xl_chainladder.errors import ReservingError


def same_shape(values: ArrayLike, name: str, like: Floats, like_name: str) -> Floats:
    """A second triangle, with as many origins and ages as `like`."""
    other = as_triangle(values, name)
    if other.shape != like.shape:
        raise ReservingError(
            "{}: has {} origins by {} ages, but {} has {} by {}; give the same ones.".format(
                name, *other.shape, like_name, *like.shape
            )
        )
    return other


def beside(values: ArrayLike, name: str, like: Floats, like_name: str) -> Floats:
    """A second triangle, each of whose origins has reached the same age as in `like`."""
    other = same_shape(values, name, like, like_name)
    ours, theirs = row_ends(~np.isnan(other)), row_ends(~np.isnan(like))
    if np.count_nonzero(ours != theirs):
        (i,) = first(ours != theirs)
        raise ReservingError(
            f"{name}: origin {i + 1} runs to age column {ours[i] + 1}, but to {theirs[i] + 1} in "
            f"{like_name}; give both at the same valuation, with 0 for a nil value."
        )
    return other


def paid_and_incurred(
    paid: ArrayLike, incurred: ArrayLike, *, units: bool = True
) -> tuple[Floats, Floats]:
    """Both triangles, unless they look mistaken. Single cells of paid may exceed incurred."""
    payments = as_triangle(paid, "paid")
    reported = beside(incurred, "incurred", payments, "paid")
    pair = np.array([payments, reported])
    # Triangles of recoveries are judged as their mirror images.
    for found, complaint in mistakes(-pair if np.nansum(pair) < 0 else pair, units=units):
        if found:
            raise ReservingError(complaint.format(""))
    return payments, reported


def volumes(values: ArrayLike, name: str, latest: Floats) -> Floats:
    """A size for each origin: positive if its `latest` value is not nil, and 0 if it has none."""
    sizes = np.where(np.isnan(latest), 0.0, per_origin(values, name, latest))
    if (bad := (sizes < 0) | ((sizes == 0) & (np.abs(latest) > 0))).any():
        (i,) = first(bad)
        raise ReservingError(
            f"{name}: is {sizes[i]:g} for origin {i + 1}; give a positive number, or 0 for an "
            "origin with no claims."
        )
    if not sizes.any():
        raise ReservingError(f"{name}: is zero for every origin; give positive numbers.")
    return sizes


def require_increments(known: Mask, carried: Floats, age: Ints, name: str) -> None:
    """Refuse a step between ages that holes hide, if an origin that carries anything needs it."""
    columns = known.shape[1]
    passed = np.arange(columns) < age.max(where=~np.isnan(carried), initial=0)
    needed = still_needed(np.nan_to_num(carried), age, columns)
    if (hidden := passed & needed & ~known.any(axis=0)).any():
        j = first(hidden)[0] + 1
        raise ReservingError(
            f"{name}: no origin has values in both age columns {j} and {j + 1}, so the change "
            "between them is unknown; fill in the missing value, or leave that age out."
        )


def origin_length(values: Floats, step: float | None, origin_years: float | None) -> float:
    """An origin period in years. By default the longer of it and a development period is a year."""
    step = step_of(~np.isnan(values), step)
    if origin_years is None:
        return min(step, 1.0) if step > 0 else 1.0
    return as_number(origin_years, "origin_years", 1e-3, 100)
