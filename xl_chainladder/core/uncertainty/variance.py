"""The variance model behind each estimator, fitted to a triangle.

Given its starting value a, a ratio (or, for a geometric average, its logarithm) has the variance
σ² / |a|^power. Each estimator is the weighted least squares fit of its own model: Mack (1999) for
the arithmetic averages, Grove and Marais (2026) for the geometric.
"""

from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask, divide, first, in_stack
from xl_chainladder.core.development.estimators import masked_ratios, total
from xl_chainladder.core.development.factors import to_ultimate
from xl_chainladder.core.development.projection import (
    at_age,
    diagonal,
    needed_factors,
    still_needed,
)
from xl_chainladder.core.development.selection import Selection
from xl_chainladder.errors import ReservingError

_SMALLEST = 1e-140


class Model(NamedTuple):
    power: int
    logs: bool = False
    signed: bool = False
    """Whether a negative starting value has a negative weight in the average."""

    def weights(self, a: Floats) -> Floats:
        """The weight of each starting value in its column's average; none for a zero."""
        if self.power == 1:
            return a if self.signed else np.abs(a)
        return a * a if self.power else (a != 0).astype(np.float64)


SELECTED = Model(1)
MODELS = {
    "VWA": Model(1, signed=True),
    "SUMS": Model(1, signed=True),
    "SIMPLE": Model(0),
    "REGRESSION": Model(2),
    "VWGA": Model(1, logs=True),
    "GEOMETRIC": Model(0, logs=True),
}


class Scatter(NamedTuple):
    """How the ratios lie about their factors."""

    deviations: Floats
    """Each ratio's distance from its factor, times the root of its weight; 0 if not in use."""
    pairs: Floats
    weight: Floats
    sigma2: Floats
    """NaN for a column with fewer than two pairs."""
    leverage: Floats
    """The variance of each factor's estimate, over σ²."""


class Fit(NamedTuple):
    """A model's parameters, one per factor, and the projection that they apply to."""

    model: Model
    factors: Floats
    sigma2: Floats
    factor_variance: Floats
    """Of the estimated factor, or of its logarithm."""
    weight: Floats
    measured: Mask
    """Where σ is known. Elsewhere it and `factor_variance` are 0, and no origin relies on them."""
    latest: Floats
    ultimate: Floats
    age: Ints
    starts: Floats
    """The projected starting value of each ratio still to come, and 0 for those in the past."""
    onward: Floats
    """The factor to ultimate from the end of each column."""


def model_of(name: str | None) -> Model:
    """The variance model of an estimator, or with None of selected factors."""
    if name is None:
        return SELECTED
    if name not in MODELS:
        raise ReservingError(
            f"method: {name} has no variance model, so its error is unknown; use "
            f"{', '.join(MODELS)}, or give its factors as your own selection."
        )
    return MODELS[name]


def scatter(values: Floats, factors: Floats, use: Mask, model: Model) -> Scatter:
    """σ² = Σ|w|·(ratio − factor)² / (n − 1), on the model's scale.

    Where weights of both signs meet, the factor's variance is σ²·Σ|w| / (Σw)², and the divisor
    that keeps σ² unbiased is n − 2 + (Σ|w| / Σw)².
    """
    a = values[..., :-1]
    ratios, centre = masked_ratios(a, values[..., 1:], use), factors[..., None, :]
    weights = model.weights(np.where(use, a, 0.0))
    sizes = np.abs(weights)
    deviations = np.sqrt(sizes) * (np.log(ratios / centre) if model.logs else ratios - centre)
    count, weight = total(np.sign(sizes)), total(weights)
    inverse = divide(1.0, weight, 0.0)
    spread = total(sizes) * inverse
    freedom = np.where(count > 1, count - 2 + spread * spread, np.nan)
    return Scatter(deviations, count, weight, total(deviations**2) / freedom, spread * inverse)


def _extend(sigma2: Floats, single: Mask) -> None:
    """Fill in each column of one pair by Mack's rule: min(σ₁⁴ / σ₂², σ₁², σ₂²).

    σ₁ is the column before and σ₂ the one before that. If only one is known, it is used.
    """
    if sigma2.ndim > 1:
        for index in np.ndindex(sigma2.shape[:-1]):
            _extend(sigma2[index], single[index])
        return
    known = [np.nan, np.nan, *sigma2.tolist()]
    for j in single.nonzero()[0].tolist():
        far, near = known[j : j + 2]
        sigma2[j] = known[j + 2] = near * (near / far) if near < far else far if far >= 0 else near


def latest_values(values: Floats) -> tuple[Floats, Ints]:
    """`diagonal`, provided that no value is so small that its squared error would vanish."""
    latest, age = diagonal(values)
    if np.count_nonzero(latest[np.abs(latest) < _SMALLEST]):
        raise ReservingError("triangle: the numbers are too small to square; rescale them.")
    return latest, age


def require_pairs(lacking: Mask, paired: Mask) -> None:
    """Refuse a `lacking` column, unless it lies past the last `paired` one, where the data ends."""
    within = np.logical_or.accumulate(paired[..., ::-1], axis=-1)[..., ::-1]
    within |= ~paired.any(axis=-1, keepdims=True)
    if (lacking := lacking & within).any():
        *stack, column = first(lacking)
        raise ReservingError(
            f"triangle: age column {column + 1}{in_stack(tuple(stack))} has too few ratios in use "
            "to show how they vary; give two or more, with more origins or fewer exclusions."
        )


def _without_zero_starts(values: Floats, use: Mask) -> Mask:
    """The pairs of SUMS that have a ratio. Growth from zero is impossible in Mack's model."""
    from_zero = use & (values[..., :-1] == 0)
    if (grown := from_zero & (values[..., 1:] != 0)).any():
        *stack, origin, column = first(grown)
        raise ReservingError(
            f"method: SUMS counts the growth from zero of origin {origin + 1} in age column "
            f"{column + 1}{in_stack(tuple(stack))}, which has no variance in Mack's model; use VWA."
        )
    return use & ~from_zero


def projected_starts(latest: Floats, age: Ints, factors: Floats) -> Floats:
    """The value that each future ratio starts from, shaped like the ratios; 0 in the past."""
    future = np.arange(factors.shape[-1]) >= age[..., None]
    steps = np.empty((*age.shape, factors.shape[-1] + 1))
    steps[..., 0] = latest
    steps[..., 1:] = np.where(future, factors[..., None, :], 1.0)
    return np.where(future, np.multiply.accumulate(steps, axis=-1)[..., :-1], 0.0)


def fit(chosen: Selection) -> Fit:
    """Fit the model of a selection's method to the pairs that it uses."""
    model, values, factors, use = (
        model_of(chosen.estimator),
        chosen.values,
        chosen.factors,
        chosen.use,
    )
    if model is MODELS["SUMS"]:
        use = _without_zero_starts(values, use)
    latest, age = latest_values(values)
    columns = factors.shape[-1]
    if np.count_nonzero(cancelled := np.isnan(factors)):
        factors, use = needed_factors(factors, latest, age), use & ~cancelled[..., None, :]
    _, count, weight, sigma2, leverage = scatter(values, factors, use, model)
    _extend(sigma2, count == 1)
    measured = sigma2 >= 0
    if np.count_nonzero(measured) < measured.size:
        require_pairs(~measured & still_needed(latest, age, columns), count > 0)
        sigma2 = np.where(measured, sigma2, 0.0)
    cdf = to_ultimate(factors, chosen.tail)
    return Fit(
        model,
        factors,
        sigma2,
        sigma2 * leverage,
        weight,
        measured,
        latest,
        latest * at_age(cdf, age),
        age,
        projected_starts(latest, age, factors),
        cdf[..., 1:],
    )


def across(terms: Floats, per_column: Floats) -> Floats:
    """For each origin, the sum over columns of `terms` times `per_column`."""
    return terms @ per_column if terms.ndim == 2 else (terms @ per_column[..., None])[..., 0]


def from_each_age(per_column: Floats) -> Floats:
    """The sum over the columns from each age on, shaped ``(..., ages)``."""
    sums = np.zeros((*per_column.shape[:-1], per_column.shape[-1] + 1))
    sums[..., :-1] = per_column[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return sums
