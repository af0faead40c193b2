"""Errors on the log scale, turned into errors in money.

Under a geometric average's model an outcome is U·exp(Z), where U is the estimate and Z is normal
with mean 0. So U is the outcome's median, and its mean is U·exp(Var Z / 2).
"""

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, divide, first, in_stack
from xl_chainladder.core.development.projection import at_age
from xl_chainladder.core.uncertainty.variance import Fit, across, from_each_age
from xl_chainladder.errors import ReservingError

# Past this standard deviation of Z, outcomes rarer than 1 in 700 make up most of the squared error.
WIDEST = 1.5


def process_variance(model: Fit, starts: Floats) -> Floats:
    """Σ σ² / weight over the future ratios that begin at `starts`, for each origin."""
    return across(divide(1.0, model.model.weights(starts), 0.0), model.sigma2)


def shared_variance(per_column: Floats, age: Ints) -> Floats:
    """For each pair of origins, the sum of `per_column` from the later of their `age`s on."""
    own = at_age(from_each_age(per_column), age)
    return np.minimum(own[..., :, None], own[..., None, :])


def checked(variance: Floats, ultimate: Floats) -> Floats:
    """Each origin's Var Z, or 0 if it has no amount, provided that none is too wide to use."""
    variance = np.where(np.abs(ultimate) > 0, variance, 0.0)
    if np.count_nonzero(wide := variance > WIDEST**2):
        *stack, origin = at = first(wide)
        raise ReservingError(
            f"triangle: the log of origin {origin + 1}'s ultimate{in_stack(tuple(stack))} has a "
            f"standard error of {variance[at] ** 0.5:.3g}, over {WIDEST}, so an error in money "
            "would rest on extreme outcomes; use VWA."
        )
    return variance


def squared_errors(ultimate: Floats, own: Floats, shared: Floats) -> tuple[Floats, Floats]:
    """E(outcome − U)² for each origin and in total, where Cov Z is `shared` plus diagonal `own`.

    With m = exp(Var Z / 2), origins i and k add Uᵢ·Uₖ·((mᵢ − 1)(mₖ − 1) + mᵢ·mₖ·(exp(Covᵢₖ) − 1)).
    """
    common = shared.diagonal(axis1=-2, axis2=-1)
    variance = checked(own + common, ultimate)
    amount = np.where(np.isnan(ultimate), 0.0, ultimate)
    excess = amount * np.expm1(variance / 2)
    mean = amount + excess
    # The cap touches only origins with no amount, whose terms are 0 whatever their variance.
    linked = np.expm1(np.minimum(shared, WIDEST**2))
    apart = mean**2 * (np.expm1(variance) - linked.diagonal(axis1=-2, axis2=-1))
    together = excess.sum(axis=-1) ** 2 + (apart + mean * across(linked, mean)).sum(axis=-1)
    return excess**2 + mean**2 * np.expm1(variance), np.maximum(together, 0.0)
