"""The averages that turn a column of pairs into one development factor.

Each takes starting values `a`, next values `b` and the mask `use`, all shaped
``(..., origins, ages - 1)``, and returns ``(..., ages - 1)``: 1 where no pair is in use, and NaN
where the weights cancel so that there is no average.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Mask, divide
from xl_chainladder.core.development.pairs import Needs

# Huber's constant for 95% efficiency on normal errors, and the factors that turn a median and a
# mean absolute deviation into a normal standard deviation.
_HUBER_LIMIT = 1.345
_SD_PER_MEDIAN_DEVIATION = 1.4826
_SD_PER_MEAN_DEVIATION = 1.2533


def total(values: Floats) -> Floats:
    """The sum over origins."""
    if values.ndim == 2:
        return np.add.reduce(values, axis=0)
    # Several times quicker than a reduction over the short middle axis of a stack.
    return np.einsum("...ij->...j", values)


def masked_ratios(a: Floats, b: Floats, use: Mask) -> Floats:
    """b / a for the pairs in use, and 1 elsewhere."""
    ratios = np.empty(use.shape)
    ratios.fill(1.0)  # Quicker than np.ones on a small triangle.
    return np.divide(b, a, out=ratios, where=use)


def median_of(values: Floats, use: Mask, otherwise: float) -> Floats:
    """The median over origins of the values in use."""
    ordered = np.sort(np.where(use, values, np.nan), axis=-2)
    count = np.count_nonzero(use, axis=-2, keepdims=True)
    lower = np.take_along_axis(ordered, np.maximum(count - 1, 0) // 2, axis=-2)
    upper = np.take_along_axis(ordered, count // 2, axis=-2)
    return np.where(count > 0, (lower + upper) / 2, otherwise)[..., 0, :]


def _volume_weighted(a: Floats, b: Floats, use: Mask) -> Floats:
    """Σb / Σa."""
    a = np.where(use, a, 0.0)
    bottom, top = total(a), total(np.where(use, b, 0.0))
    if not np.count_nonzero(a < 0.0):
        return divide(top, bottom, 1.0)
    volume = total(np.abs(a))
    cancelled = np.abs(bottom) < 1e-12 * volume
    return np.where(cancelled, np.nan, divide(top, bottom, 1.0))


def _mean(values: Floats, weights: Floats, otherwise: float) -> Floats:
    return divide(total(weights * values), total(weights), otherwise)


def _volume_weighted_geometric(a: Floats, b: Floats, use: Mask) -> Floats:
    """exp(Σ|a|·ln(b/a) / Σ|a|)."""
    return np.exp(_mean(np.log(masked_ratios(a, b, use)), np.where(use, np.abs(a), 0.0), 0.0))


def _simple(a: Floats, b: Floats, use: Mask) -> Floats:
    return _mean(masked_ratios(a, b, use), use.astype(np.float64), 1.0)


def _geometric(a: Floats, b: Floats, use: Mask) -> Floats:
    return np.exp(_mean(np.log(masked_ratios(a, b, use)), use.astype(np.float64), 0.0))


def _median(a: Floats, b: Floats, use: Mask) -> Floats:
    return median_of(masked_ratios(a, b, use), use, 1.0)


def _relative_volumes(a: Floats, use: Mask) -> Floats:
    """|a| as a share of the column's largest, so that its powers neither overflow nor vanish."""
    volumes = np.where(use, np.abs(a), 0.0)
    return divide(volumes, volumes.max(axis=-2, keepdims=True), 0.0)


def _regression(a: Floats, b: Floats, use: Mask) -> Floats:
    """Σab / Σa²."""
    return _mean(masked_ratios(a, b, use), _relative_volumes(a, use) ** 2, 1.0)


def robust_spread(logs: Floats, volumes: Floats, use: Mask) -> tuple[Floats, Floats]:
    """Each column's median log ratio, and an estimate of σ in Var = σ² / volume.

    σ comes from the median deviation, or from the mean deviation where most ratios are equal.
    """
    centre = median_of(logs, use, 0.0)
    deviations = np.sqrt(volumes) * np.abs(logs - centre[..., None, :])
    by_median = _SD_PER_MEDIAN_DEVIATION * median_of(deviations, use, 0.0)
    by_mean = _SD_PER_MEAN_DEVIATION * _mean(deviations, use.astype(np.float64), 0.0)
    return centre, np.where(by_median > 1e-9 * by_mean, by_median, by_mean)


def _huber(a: Floats, b: Floats, use: Mask) -> Floats:
    """VWGA with each standardised log residual's pull capped (Huber, 1964).

    Two ratios cannot show which of them is the outlier, so such a column keeps its VWGA.
    """
    logs, volumes = np.log(masked_ratios(a, b, use)), _relative_volumes(a, use)
    _, spread = robust_spread(logs, volumes, use)
    limit, root = _HUBER_LIMIT * spread[..., None, :], np.sqrt(volumes)
    # The total pull falls as the centre rises, so bisection finds its zero.
    low, high = logs.min(axis=-2), logs.max(axis=-2)
    for _ in range(56):
        centre = (low + high) / 2
        pull = total(
            root * np.minimum(np.maximum(root * (logs - centre[..., None, :]), -limit), limit)
        )
        low, high = np.where(pull >= 0, centre, low), np.where(pull <= 0, centre, high)
    robust = (np.count_nonzero(use, axis=-2) > 2) & (spread > 0)
    return np.exp(np.where(robust, (low + high) / 2, _mean(logs, volumes, 0.0)))


class Estimator(NamedTuple):
    average: Callable[[Floats, Floats, Mask], Floats]
    needs: Needs


ESTIMATORS = {
    "VWA": Estimator(_volume_weighted, Needs.NON_ZERO),
    "VWGA": Estimator(_volume_weighted_geometric, Needs.SAME_SIGN),
    "HUBER": Estimator(_huber, Needs.SAME_SIGN),
    "SIMPLE": Estimator(_simple, Needs.NON_ZERO),
    "GEOMETRIC": Estimator(_geometric, Needs.SAME_SIGN),
    "MEDIAN": Estimator(_median, Needs.NON_ZERO),
    "REGRESSION": Estimator(_regression, Needs.NON_ZERO),
    "SUMS": Estimator(_volume_weighted, Needs.OBSERVED),
}
