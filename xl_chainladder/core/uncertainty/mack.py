"""The prediction error of chain ladder ultimates."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.development.estimators import total
from xl_chainladder.core.development.selection import Method, select
from xl_chainladder.core.uncertainty import lognormal
from xl_chainladder.core.uncertainty.tail_error import TailError, with_tail
from xl_chainladder.core.uncertainty.variance import Fit, across, fit


class Mack(NamedTuple):
    """The first six and `mean` run over origins, NaN for one with no data."""

    latest: Floats
    ultimate: Floats
    reserve: Floats
    se: Floats
    process_se: Floats
    parameter_se: Floats
    total_se: Floats
    total_process_se: Floats
    total_parameter_se: Floats
    sigma: Floats
    """One per factor, on the method's own scale; NaN where the data gives none."""
    mean: Floats
    """The mean ultimate: above `ultimate` for a geometric average, otherwise equal to it."""


_Parts = tuple[Floats, Floats, Floats, Floats, Floats]
"""Squared process and parameter errors by origin, the same in total, and the mean ultimates."""


def _additive(model: Fit) -> _Parts:
    starts, power, carried = model.starts, model.model.power, model.onward**2
    squares, estimation = starts * starts, model.factor_variance * carried
    sizes = np.abs(starts) if power == 1 else squares if power == 0 else np.sign(squares)
    process = across(sizes, model.sigma2 * carried)
    return (
        process,
        across(squares, estimation),
        np.add.reduce(process, axis=-1),
        np.vecdot(total(starts) ** 2, estimation),
        model.ultimate.copy(),
    )


def _multiplicative(model: Fit) -> _Parts:
    own = lognormal.process_variance(model, model.starts)
    shared = lognormal.shared_variance(model.factor_variance, model.age)
    whole, total_whole = lognormal.squared_errors(model.ultimate, own, shared)
    process, total_process = lognormal.squared_errors(model.ultimate, own, np.zeros_like(shared))
    variance = lognormal.checked(own + shared.diagonal(axis1=-2, axis2=-1), model.ultimate)
    return (
        process,
        np.maximum(whole - process, 0.0),
        total_process,
        np.maximum(total_whole - total_process, 0.0),
        model.ultimate * np.exp(variance / 2),
    )


def errors_of(model: Fit) -> Mack:
    """`mack` of a fitted model."""
    parts = _multiplicative(model) if model.model.logs else _additive(model)
    process, parameter, total_process, total_parameter, mean = parts
    if np.count_nonzero(empty := np.isnan(model.latest)):
        process[empty] = parameter[empty] = np.nan
    return Mack(
        model.latest,
        model.ultimate,
        model.ultimate - model.latest,
        np.sqrt(process + parameter),
        np.sqrt(process),
        np.sqrt(parameter),
        np.sqrt(total_process + total_parameter),
        np.sqrt(total_process),
        np.sqrt(total_parameter),
        np.where(model.measured, np.sqrt(model.sigma2[..., : model.measured.shape[-1]]), np.nan),
        mean,
    )


def mack(
    values: ArrayLike,
    method: Method = "VWA",
    tail: float = 1.0,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    tail_se: TailError = None,
    tail_sigma: TailError = None,
    *,
    step: float | None = None,
) -> Mack:
    """The root mean squared error of each ultimate and of their total, under the method's model.

    For VWA, with projected values C and column volumes S, it is U·√Σ(σ²/f²)(1/C + 1/S) over the
    columns to come (Mack, 1993); SIMPLE and REGRESSION change the weights (Mack, 1999). For VWGA,
    ln U has the error variance s = Σσ²(1/C + 1/S), with σ from the log ratios, and the result is
    U·√(exp(2s) − 2·exp(s/2) + 1). Selected factors take VWA's model, with σ measured about them.

    The tail scales every error. It adds its own only with `tail_se`, the standard error of the tail
    factor, or `tail_sigma`, its σ. Each is a number, or "FIT" to extrapolate it from the columns.

    >>> result = mack([[100, 140], [100, 160], [200, np.nan]])
    >>> result.reserve.tolist(), result.se.round(2).tolist()
    ([0.0, 0.0, 100.0], [0.0, 0.0, 28.28])
    """
    chosen = select(values, method, tail, last_n, exclude, step=step)
    model = fit(chosen)
    if tail_se is None and tail_sigma is None:
        return errors_of(model)
    return errors_of(with_tail(model, chosen.tail, tail_se, tail_sigma))
