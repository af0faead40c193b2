"""The error of the claims development result: how far next year's refit moves the ultimates."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Ints, as_count, divide, first, in_stack
from xl_chainladder.core.development.estimators import total
from xl_chainladder.core.development.selection import Method, select
from xl_chainladder.core.diagonals import lags, step_of, strides
from xl_chainladder.core.uncertainty import lognormal
from xl_chainladder.core.uncertainty.mack import errors_of
from xl_chainladder.core.uncertainty.variance import Fit, across, fit
from xl_chainladder.errors import ReservingError


class Cdr(NamedTuple):
    reserve: Floats
    se: Floats
    total_se: Floats


class _Year(NamedTuple):
    """What the coming diagonals add."""

    reach: Ints
    """Each origin's last column after them."""
    starts: Floats
    """The starting values of the new ratios, and 0 elsewhere."""
    shares: Floats
    """Each new ratio's share of the weight in its refitted factor."""
    noise: Floats
    """Each new ratio's variance about the true factor."""
    shift_variance: Floats
    """Of the change in each factor."""


def diagonals_in_a_year(step: float, origin_years: float) -> int:
    """How far `cdr` must look ahead for a one-year view."""
    count = strides(step)[0] / origin_years
    if round(count) < 1 or abs(count - round(count)) > 1e-9:
        raise ReservingError(
            f"triangle: its diagonals are {12 / count:.3g} months apart, so none falls a year "
            "ahead; use annual, quarterly or monthly periods."
        )
    return round(count)


def _reach(values: Floats, periods: int | None, step: float | None) -> Ints:
    if periods is not None:
        ahead = np.array(as_count(periods, "periods", 1, 10**6))
    elif step is not None:
        ahead = np.array(max(strides(step)))
    else:
        each = ~np.isnan(values).reshape(-1, *values.shape[-2:])
        ahead = np.reshape([max(strides(step_of(o))) for o in each], (*values.shape[:-2], 1, 1))
    return np.count_nonzero(lags(values, step)[..., 1:] >= -ahead, axis=-1)


def _year(model: Fit, reach: Ints) -> _Year:
    starts = np.where(np.arange(model.factors.shape[-1]) < reach[..., None], model.starts, 0.0)
    weights = model.model.weights(starts)
    refitted = model.weight + total(weights)
    if (cancelled := np.abs(refitted) < 1e-12 * np.abs(model.weight)).any():
        *stack, column = first(cancelled)
        raise ReservingError(
            f"triangle: next year's values in age column {column + 1}{in_stack(tuple(stack))} sum "
            "to zero, so they have no weighted average; use VWGA."
        )
    shares = divide(weights, refitted[..., None, :], 0.0)
    noise = divide(model.sigma2[..., None, :], np.abs(weights), 0.0)
    shift_variance = total(shares**2 * noise) + total(shares) ** 2 * model.factor_variance
    return _Year(reach, starts, shares, noise, shift_variance)


def _additive(model: Fit, year: _Year) -> tuple[Floats, Floats]:
    onward = model.onward[..., None, :]
    direct, later = year.starts * onward, (model.starts - year.starts) * onward
    own = (direct**2 * (year.noise + model.factor_variance[..., None, :])).sum(axis=-1)
    # A new ratio moves its own origin, and through the refitted factor every younger one.
    effect = direct + year.shares * total(later)[..., None, :]
    by_column = total(effect**2 * year.noise) + total(effect) ** 2 * model.factor_variance
    return own + across(later**2, year.shift_variance), by_column.sum(axis=-1)


def _multiplicative(model: Fit, year: _Year) -> tuple[Floats, Floats]:
    # Of a factor's error, only the part that the refit corrects reaches origins yet to pass it.
    deferred = np.maximum(model.factor_variance - year.shift_variance, 0.0)
    shared = lognormal.shared_variance(model.factor_variance, model.age)
    shared -= lognormal.shared_variance(deferred, np.maximum(year.reach, model.age))
    return lognormal.squared_errors(model.ultimate, year.noise.sum(axis=-1), np.maximum(shared, 0))


def cdr(
    values: ArrayLike,
    method: Method = "VWA",
    periods: int | None = None,
    tail: float = 1.0,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    *,
    step: float | None = None,
) -> Cdr:
    """The root mean squared change in the ultimates when refitted `periods` diagonals later.

    The default is a year for the result of `read`, `from_listing` or `from_range`. For an array or
    a DataFrame it is the longer of the origin and development periods, so quarterly origins need
    `periods=4` for a year.

    For VWA and one diagonal, an origin's squared error is U²·((σ²/f²)(1/C + 1/S) + Σα·(σ²/f²)/S):
    Mack's term for its next column, and for each later one the share α of that column's volume that
    is new (Merz and Wüthrich, 2008). For VWGA the same sum, with σ² for σ²/f², is the variance of
    the change in ln U. Selected factors are taken to move towards new ratios as VWA's do. The
    ratios in use stay in use, so the window of `last_n` grows by the new ones. The tail is certain.
    No error is above `mack`'s, even where VWA mixes signs.

    >>> cdr([[100, 140], [100, 160], [200, np.nan]]).se.round(2).tolist()
    [0.0, 0.0, 28.28]
    """
    chosen = select(values, method, tail, last_n, exclude, step=step)
    model = fit(chosen)
    year = _year(model, _reach(chosen.values, periods, step))
    each, together = (_multiplicative if model.model.logs else _additive)(model, year)
    reserve = model.ultimate - model.latest
    se, total_se = np.where(np.isnan(reserve), np.nan, np.sqrt(each)), np.sqrt(together)
    if model.model.signed and (chosen.values < 0).any():
        # Weights of both signs can make a refit noisier than the outcome that it estimates.
        whole = errors_of(model)
        se, total_se = np.minimum(se, whole.se), np.minimum(total_se, whole.total_se)
    return Cdr(reserve, se, total_se)
