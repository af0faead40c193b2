"""The tail as one more column of a fitted model, with an error of its own (Mack, 1999)."""

from typing import TypeAlias

import numpy as np

from xl_chainladder.core.arrays import Floats, Mask, as_number, in_stack
from xl_chainladder.core.development.tails import ABOVE_ONE
from xl_chainladder.core.uncertainty.variance import Fit
from xl_chainladder.errors import ReservingError

TailError: TypeAlias = float | str | None
"""A number, "FIT" to extrapolate one, or None for no error."""

# A column whose factor has a smaller standard error than this is flat but for rounding.
_ROUNDING = 1e-12


def _line(values: Floats, keep: Mask) -> tuple[float, float]:
    """The slope and intercept of ln `values` against the column, or NaN with under two points."""
    columns = np.flatnonzero(keep)
    if columns.size < 2:
        return np.nan, np.nan
    slope, intercept = np.polyfit(columns, np.log(values[columns]), 1)
    return slope, intercept


def _extrapolated(factors: Floats, errors: Floats, varies: Mask, tail: float, name: str) -> float:
    """The trend of `errors` at the column where the trend of the factors equals the tail."""
    slope, intercept = _line(factors - 1, factors > ABOVE_ONE)
    if tail < 1:
        cause = "a tail above 1"
    elif not slope < -1e-9:
        cause = "factors above 1 that fall with age"
    elif np.count_nonzero(varies) < 2:
        cause = "two columns whose ratios vary"
    else:
        place = (np.log(tail - 1) - intercept) / slope
        log_error = np.polyval(_line(errors, varies), place)
        if -1 <= place <= len(factors) or log_error <= np.log(errors.max()):
            return float(np.exp(log_error))
        cause = "a tail near the factors' trend, and here would exceed every column's error"
    raise ReservingError(f"{name}: FIT needs {cause}; give a number, or leave it blank.")


def _resolved(model: Fit, variances: Floats, tail: float, given: TailError, name: str) -> Floats:
    """The tail's error for each triangle, on the scale of the factors."""
    found = np.zeros(model.factors.shape[:-1])
    if given is None:
        return found
    if not isinstance(given, str):
        return found + as_number(given, name, 0, tail if name == "tail_se" else np.inf)
    if given.strip().upper() != "FIT":
        raise ReservingError(f"{name}: {given[:40]!r} is unknown; give a number, or FIT.")
    if abs(tail - 1) <= ABOVE_ONE - 1:
        return found
    errors = np.sqrt(variances) * (model.factors if model.model.logs else 1.0)
    varies = model.factor_variance > _ROUNDING**2
    for at in np.ndindex(found.shape):
        found[at] = _extrapolated(
            model.factors[at], errors[at], varies[at], tail, name + in_stack(at)
        )
    return found


def with_tail(model: Fit, tail: float, tail_se: TailError, tail_sigma: TailError) -> Fit:
    """`model` with a last column for the tail, which every origin has yet to pass.

    Both errors are of the tail factor itself, so a model of logarithms divides them by it.
    """
    scale = tail if model.model.logs else 1.0
    se = _resolved(model, model.factor_variance, tail, tail_se, "tail_se") / scale
    sigma = _resolved(model, model.sigma2, tail, tail_sigma, "tail_sigma") / scale

    def extended(per_column: Floats, last: Floats | float) -> Floats:
        column = np.broadcast_to(last, per_column.shape[:-1])[..., None]
        return np.concatenate([per_column, column], axis=-1)

    return model._replace(
        factors=extended(model.factors, tail),
        sigma2=extended(model.sigma2, sigma**2),
        factor_variance=extended(model.factor_variance, se**2),
        starts=extended(model.starts, np.nan_to_num(model.ultimate) / tail),
        onward=extended(model.onward, 1.0),
    )
