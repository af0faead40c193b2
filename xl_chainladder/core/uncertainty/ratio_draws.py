"""Reserves simulated from the model of the ratios that `mack` assumes.

Factors are drawn about their estimates and future ratios about those factors: a parametric
bootstrap, as a column of a few ratios has too few residuals to resample.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from xl_chainladder.core.arrays import Floats, first
from xl_chainladder.core.development.selection import Selection, defined
from xl_chainladder.core.uncertainty import lognormal
from xl_chainladder.core.uncertainty.mack import errors_of
from xl_chainladder.core.uncertainty.variance import Fit, fit, from_each_age
from xl_chainladder.errors import ReservingError

Sampler: TypeAlias = Callable[[np.random.Generator, int], Floats]
"""Draws that many reserves to the last age for each origin, shaped ``(origins, size)``."""


def positive(factors: Floats) -> Floats:
    """`factors`, if a simulation can be centred on each."""
    if (bad := defined(factors) <= 0).any():
        raise ReservingError(
            f"triangle: the factor of age column {first(bad)[0] + 1} is {factors[bad][0]:.3g}, and "
            "a simulation needs positive ones; use CL_MACK, or select the factors."
        )
    return factors


def _lognormal(model: Fit, own: Floats, rng: np.random.Generator, size: int) -> Floats:
    """Normal errors in each log factor, which origins share, and in each origin's own ratios."""
    ultimate, latest = np.nan_to_num([model.ultimate, model.latest])[..., None]
    spread = np.sqrt(model.factor_variance)
    shared = from_each_age(rng.standard_normal((size, len(spread))) * spread)
    errors = shared.T[model.age] + np.sqrt(own)[:, None] * rng.standard_normal((len(own), size))
    return ultimate * np.exp(np.where(ultimate != 0, errors, 0.0)) - latest


def _unit_gamma(rng: np.random.Generator, precision: Floats, variance: float) -> Floats:
    """Gamma draws with the mean 1 and the variance `variance` / `precision`."""
    if not variance:
        return np.ones(precision.shape)
    shape = np.maximum(precision / variance, 1e-100)
    return rng.standard_gamma(shape) / shape


def _gamma(model: Fit, rng: np.random.Generator, size: int) -> Floats:
    """Gamma factors, then gamma ratios age by age, each with the variance that its start gives."""
    latest = np.nan_to_num(model.latest)[:, None]
    sizes = np.repeat(np.abs(latest), size, axis=1)
    for j, factor in enumerate(model.factors):
        rows = np.flatnonzero(model.starts[:, j])
        drawn = factor * _unit_gamma(rng, np.full(size, factor**2), model.factor_variance[j])
        precision = drawn**2 * model.model.weights(sizes[rows])
        sizes[rows] *= drawn * _unit_gamma(rng, precision, model.sigma2[j])
    return np.sign(latest) * sizes - latest


def ratio_sampler(chosen: Selection) -> Sampler:
    """Log-normal ratios for a geometric average, and gamma ratios for the rest."""
    model = fit(replace(chosen, tail=1.0))
    errors = errors_of(model)
    if model.model.logs:
        return partial(_lognormal, model, lognormal.process_variance(model, model.starts))
    positive(model.factors)
    if errors.total_se > np.nansum(np.abs(model.ultimate)):
        raise ReservingError(
            "triangle: the standard error is more than the total ultimate, so a few extreme "
            "simulations would decide the result; use CL_MACK."
        )
    return partial(_gamma, model)
