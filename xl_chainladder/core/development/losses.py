"""The loss functions that VWA and VWGA minimise (Grove and Marais, 2026)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, as_choice, as_floats, as_triangles, first
from xl_chainladder.core.development.estimators import masked_ratios, total
from xl_chainladder.core.development.factors import ratios
from xl_chainladder.core.development.pairs import Needs, usable
from xl_chainladder.core.development.selection import Method
from xl_chainladder.errors import ReservingError


class LogLoss(NamedTuple):
    value: float
    gradient: Floats
    """The derivative with respect to each prediction, shaped like `predicted`."""


def _log_errors(a: Floats, b: Floats, predicted: Floats) -> tuple[Floats, Floats]:
    """The weight |a| and the error ln(predicted / b) of each pair; both 0 for one not in use."""
    use = usable(np.stack([a, b], axis=-1), Needs.SAME_SIGN)[..., 0]
    quotient = masked_ratios(b, predicted, use)
    if not (quotient > 0).all():
        raise ReservingError(
            f"predicted: the value at index {first(~(quotient > 0))} is missing, zero or opposite "
            "in sign to the actual one, so it has no log error; predict on the log scale."
        )
    return np.where(use, np.abs(a), 0.0), np.log(quotient)


def log_loss(previous: ArrayLike, actual: ArrayLike, predicted: ArrayLike) -> LogLoss:
    """The volume-weighted log loss of any model's one-step predictions, and its gradient.

    The loss is Σ |previous| · ln²(predicted / actual), over arrays of cumulative values of one
    shape. Pairs that VWGA leaves out (missing, zero, or changing sign) add nothing. For a model
    that predicts ln(predicted), multiply the gradient by `predicted`.

    >>> value, gradient = log_loss([100, 100], [200, 800], [400, 400])
    >>> round(value, 3), gradient.round(3).tolist()
    (96.091, [0.347, -0.347])
    """
    a, b = as_floats(previous, "previous"), as_floats(actual, "actual")
    guess = as_floats(predicted, "predicted")
    if not a.shape == b.shape == guess.shape:
        raise ReservingError(
            f"predicted: the shapes {a.shape}, {b.shape} and {guess.shape} differ; give previous, "
            "actual and predicted values for the same cells."
        )
    weight, error = _log_errors(a, b, guess)
    gradient = 2 * weight * error / np.where(weight > 0, guess, 1.0)
    return LogLoss(float((weight * error**2).sum()), gradient)


def loss(values: ArrayLike, method: Method = "VWA", loss: str = "LOG") -> Floats:
    """Each column's loss at the method's factor f, shaped ``(..., ages - 1)``.

    ``"LOG"`` is Σ|a|·(ln(b/a) − ln f)² and ``"SQUARED"`` is Σ|a|·(b/a − f)².

    >>> loss([[100, 200], [100, 800]], "VWA", "SQUARED").tolist()
    [1800.0]
    """
    triangles = as_triangles(values)
    kind = as_choice(loss, "loss", ("LOG", "SQUARED"))
    factors = ratios(triangles, method)[..., None, :]
    a, b = triangles[..., :-1], triangles[..., 1:]
    if kind == "SQUARED":
        use = usable(triangles, Needs.NON_ZERO)
        weight, error = np.where(use, np.abs(a), 0.0), masked_ratios(a, b, use) - factors
    elif (factors > 0).all():
        weight, error = _log_errors(a, b, a * factors)
    else:
        raise ReservingError(
            f"method: factor {first(factors <= 0)[-1] + 1} is not positive, so it has no log loss; "
            'use the "SQUARED" loss.'
        )
    return total(weight * error**2)
