"""Development between reviews: factors at month-end ages, and the emergence that they imply."""

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, as_choice, as_factors, as_floats, as_number, first
from xl_chainladder.core.earning import earned_share
from xl_chainladder.errors import ReservingError

_YEAR = 12.0


def _monotone_cubic(x: Floats, y: Floats, at: Floats) -> Floats:
    """The piecewise cubic that rises or falls as its points do (Fritsch and Butland, 1984)."""
    width, secant = np.diff(x), np.diff(y) / np.diff(x)
    before, after = secant[:-1], secant[1:]
    left, right = 2 * width[1:] + width[:-1], width[1:] + 2 * width[:-1]
    steady = before * after > 0
    slope = np.zeros(len(x))
    slope[1:-1][steady] = ((left + right) * before * after)[steady] / (
        left * after + right * before
    )[steady]
    for end, inner in ((0, 1), (-1, -2)):
        near, far = width[end], width[inner]
        guess = ((2 * near + far) * secant[end] - near * secant[inner]) / (near + far)
        slope[end] = np.median([0.0, guess, 3 * secant[end]])
    k = np.clip(np.searchsorted(x, at, side="right") - 1, 0, len(x) - 2)
    t = np.clip((at - x[k]) / width[k], 0, 1)
    bend = (1 - t) * (slope[k] - secant[k]) - t * (slope[k + 1] - secant[k])
    return y[k] + width[k] * t * (secant[k] + (1 - t) * bend)


def _before_first(age: float, share: float, at: Floats, length: float) -> Floats:
    """The percent developed: the part of the origin elapsed, times that part's own development."""
    of_elapsed = share / earned_share(age, length)
    if of_elapsed < 1:
        return earned_share(at, length) * -np.expm1(at / age * np.log1p(-of_elapsed))
    return earned_share(at, length) * of_elapsed


def _pattern(ages: ArrayLike, cdfs: ArrayLike) -> tuple[Floats, Floats]:
    known, factors = as_floats(ages, "ages").ravel(), as_factors(cdfs, "cdfs").ravel()
    if known.size != factors.size or not known.size:
        raise ReservingError(
            f"cdfs: has {factors.size} factors for {known.size} ages; give one for each age, as "
            "CL_CDF does."
        )
    rising = np.diff(known, prepend=0.0) > 0
    if not rising.all():
        raise ReservingError(
            f"ages: value {first(~rising)[0] + 1} is not above the one before; give ages above 0 "
            "in rising order."
        )
    return known, factors


def interpolate(
    ages: ArrayLike,
    cdfs: ArrayLike,
    at: ArrayLike,
    curve: str = "LINEAR",
    earned: bool = False,
    origin_length: float | None = None,
) -> Floats:
    """Factors to ultimate at the ages `at`, from those at `ages`; NaN where `at` is.

    Both curves, LINEAR and the smooth MONOTONE, run through the percent developed, 1 / cdf. Beyond
    the last age the last factor holds. Below the first, the origin elapses evenly and the
    undeveloped share of what has elapsed decays exponentially. With `earned`, a factor develops
    only the part of the origin that has elapsed. `origin_length` is in the unit of the ages, and
    is 12 where they are 12 or more apart.

    >>> interpolate([12, 24], [2.0, 1.0], [18, 30]).round(4).tolist()
    [1.3333, 1.0]
    """
    known, factors = _pattern(ages, cdfs)
    smooth = as_choice(curve, "curve", ("LINEAR", "MONOTONE", "SMOOTH", "PCHIP")) != "LINEAR"
    wanted = as_floats(at, "at")
    if (wanted <= 0).any():
        raise ReservingError(
            f"at: {wanted[wanted <= 0][0]:g} has no factor, as nothing has emerged; give ages "
            "above 0."
        )
    if origin_length is not None:
        length = as_number(origin_length, "origin_length", 1e-6)
    elif (np.diff(known) if known.size > 1 else known).min() >= _YEAR:
        length = _YEAR
    elif earned:
        raise ReservingError(
            "origin_length: these ages do not show how long an origin period is; give it in their "
            "unit, such as 12 for accident years with ages in months."
        )
    else:
        length = known[0]
    age = np.where(np.isnan(wanted), known[-1], np.minimum(wanted, known[-1]))
    if smooth and known.size > 2:
        share = _monotone_cubic(known, 1 / factors, age)
    else:
        share = np.interp(age, known, 1 / factors)
    share = np.where(age < known[0], _before_first(known[0], 1 / factors[0], age, length), share)
    nearest = np.searchsorted(known, age)
    result = np.where(known[nearest] == age, factors[nearest], 1 / share)
    elapsed = earned_share(wanted, length) if earned else 1.0
    return np.where(np.isnan(wanted), np.nan, result * elapsed)


def expected_emergence(
    ultimate: ArrayLike, latest: ArrayLike, cdf_then: ArrayLike, cdf_now: ArrayLike
) -> Floats:
    """(ultimate − latest) · (p₁ − p₀) / (1 − p₀), with p = 1 / cdf; 0 where p₀ is 1.

    An origin with neither an ultimate nor a latest value gives NaN.

    >>> expected_emergence([2798], [2463], [1 / 0.880], [1 / 0.999]).round().tolist()
    [332.0]
    """
    given = {"ultimate": ultimate, "latest": latest, "cdf_then": cdf_then, "cdf_now": cdf_now}
    arrays = {name: np.atleast_1d(as_floats(values, name)) for name, values in given.items()}
    total, current, then, now = arrays.values()
    for name, array in arrays.items():
        if array.shape != total.shape:
            raise ReservingError(
                f"{name}: has {array.size} values but ultimate has {total.size}; give one for "
                "each origin."
            )
    present = ~(np.isnan(total) & np.isnan(current))
    for name, array in arrays.items():
        if (blank := present & np.isnan(array)).any():
            raise ReservingError(
                f"{name}: value {first(blank)[-1] + 1} is blank; give a number there."
            )
    start = 1 / as_factors(np.where(present, then, 1.0), "cdf_then")
    end = 1 / as_factors(np.where(present, now, 1.0), "cdf_now")
    developing = np.abs(1 - start) > 1e-12
    share = np.divide(end - start, 1 - start, out=np.zeros(start.shape), where=developing)
    return (total - current) * share + 0.0
