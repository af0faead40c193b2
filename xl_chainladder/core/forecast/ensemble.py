"""A forecast as a weighted average of `candidates`, with a mean and a range about it.

The weights are a softmax of scores that are linear in the signals. The log error of the average,
over a scale that the triangles give, has much the same distribution for every book, so its past
quantiles bound a new one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, divide
from xl_chainladder.core.development.estimators import median_of
from xl_chainladder.core.forecast.candidates import KINDS, METHODS, Candidates, log_scale

TRAITS = (*KINDS, "to date", "Case", "Paid")
HAS_TRAIT = np.array([[trait in method for trait in TRAITS] for method in METHODS], dtype=float)
"""A method's score is the sum of its traits' scores."""

LEVELS = (0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99)
SIZES = (3, 4, 5, 7, 10)

# Added to each relative size, so that a triangle with no noise still has weights and a range.
_LEAST = 0.002
_LEAST_MISFIT = 0.05
# Between the errors of any two origins.
_CORRELATION = 0.3
# Errors do not keep pace with a scale beyond the first, nor their mean beyond the second.
_MOST_SCALE = 1.0
_MOST_SKEW = 0.4
# No bound is further from the forecast than a hundredfold.
_FURTHEST = np.log(100.0)


class Model(NamedTuple):
    """The fitted constants for one basis."""

    scores: Floats
    """Shaped ``(traits, signals)``."""
    distance: float
    """The score for each unit of log distance from the median of the methods."""
    exponents: Floats
    """Of each of `doubts`, in an origin's scale."""
    uplift: float
    """The mean exceeds the forecast by this multiple of `skew`."""
    origin_bounds: Floats
    """Shaped ``(2, levels)``: the lower and upper log errors, in scales, at each of `LEVELS`."""
    total_bounds: Floats
    widening: Floats
    """How much wider the ranges are with each of `SIZES` origins."""


class Forecast(NamedTuple):
    """By origin, and then in total. The mean and the bounds are of the reserve."""

    latest: Floats
    ultimate: Floats
    reserve: Floats
    mean: Floats
    lower: Floats
    upper: Floats
    total_reserve: Floats
    total_mean: Floats
    total_lower: Floats
    total_upper: Floats


def distances(found: Candidates) -> tuple[Floats, Floats]:
    """Each method's log distance from their median, and the score that it has before any fit.

    That score halves the weight of a method as far out as the two triangles' noise, and leaves
    one that is many times the median no say, whatever the constants.
    """
    logs = log_scale(found.ultimates, found.small[..., None])
    above = logs - median_of(logs[..., None], found.usable[..., None], 0.0)
    reach = (found.paid_noise + found.incurred_noise + _LEAST)[..., None]
    score = -np.log1p((above / reach) ** 2) - 2 * np.maximum(above - 1, 0.0)
    return np.abs(above), np.where(found.usable, score, -np.inf)


def softmax(scores: Floats) -> Floats:
    """Weights in proportion to exp(score), along the last axis."""
    powers = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return powers / powers.sum(axis=-1, keepdims=True)


def weights(found: Candidates, scores: Floats, distance: float) -> Floats:
    """Shaped ``(..., origins, methods)``, and summing to 1 for each origin."""
    apart, start = distances(found)
    return softmax(start + distance * apart + found.signals @ (HAS_TRAIT @ scores).T)


def average(found: Candidates, shares: Floats) -> Floats:
    """Each origin's forecast; exactly its latest value where every method agrees on that."""
    return found.latest + np.vecdot(shares, found.ultimates - found.latest[..., None])


def doubts(found: Candidates, shares: Floats, ultimate: Floats) -> Floats:
    """The terms of an origin's log scale, shaped ``(..., origins, 6)``.

    They are a constant, the book's thinness and whether it has premium, then the logs of its
    exposure's misfit, of the share unpaid, and of incurred's noise plus the methods' spread.
    """
    logs = log_scale(found.ultimates, found.small[..., None])
    spread = np.vecdot(shares, np.abs(logs - log_scale(ultimate, found.small)[..., None]))
    unpaid = (ultimate - found.floor) / np.hypot(ultimate, found.small)
    sizes = found.misfit + _LEAST_MISFIT, unpaid + _LEAST, found.incurred_noise + spread + _LEAST
    terms: list[ArrayLike] = [1.0, np.sqrt(found.thinness), found.priced, *map(np.log, sizes)]
    return np.stack(np.broadcast_arrays(*terms), axis=-1)


def scales(found: Candidates, measured: Floats, exponents: Floats) -> Floats:
    """The expected size of each origin's log error."""
    return np.where(found.developing, np.minimum(np.exp(measured @ exponents), _MOST_SCALE), 0.0)


def skew(ultimate: Floats, scale: Floats) -> Floats:
    """What the mean's excess over the forecast is in proportion to, as for a lognormal."""
    return np.minimum(scale, _MOST_SKEW) ** 2 * np.abs(ultimate)


def open_total(found: Candidates, per_origin: Floats) -> Floats:
    """The sum over the origins that are still developing."""
    return np.where(found.developing, per_origin, 0.0).sum(axis=-1)


def total_scale(found: Candidates, ultimate: Floats, scale: Floats) -> Floats:
    """The origins' scales, combined as correlated errors in money."""
    sizes = np.hypot(ultimate, found.small)
    parts = scale * divide(sizes, open_total(found, sizes)[..., None], 0.0)
    alone, together = (parts**2).sum(axis=-1), parts.sum(axis=-1) ** 2
    return np.sqrt((1 - _CORRELATION) * alone + _CORRELATION * together)


def _bounds(
    ultimate: Floats, scale: Floats, small: Floats, floor: Floats, table: Floats, level: float
) -> list[Floats]:
    """How far the lower and the upper bound lie from `ultimate`."""
    centre = log_scale(ultimate, small)
    errors = (np.interp(level, LEVELS, side) * scale for side in table)
    lower, upper = (
        small * (np.sinh(centre + np.clip(error, -_FURTHEST, _FURTHEST)) - np.sinh(centre))
        for error in errors
    )
    return [np.maximum(lower, np.minimum(floor - ultimate, 0.0)), upper]


def predict(found: Candidates, model: Model, level: float) -> Forecast:
    """The forecast, with ranges that hold the outcome with probability `level`."""
    shares = weights(found, model.scores, model.distance)
    ultimate = average(found, shares)
    scale = scales(found, doubts(found, shares, ultimate), model.exponents)
    # A book with no claims at all has no size by which to measure an error.
    scale *= np.abs(found.ultimates).max(axis=-1).max(axis=-1, keepdims=True) > 0
    reserve = ultimate - found.latest
    mean = reserve + model.uplift * skew(ultimate, scale)
    scale *= np.interp(found.origins, SIZES, model.widening)
    least = np.where(found.falls, -np.inf, found.floor)
    each = _bounds(ultimate, scale, found.small, least, model.origin_bounds, level)
    whole = _bounds(
        open_total(found, ultimate),
        total_scale(found, ultimate, scale),
        found.small[..., 0],
        open_total(found, found.floor),
        model.total_bounds,
        level,
    )
    lone, total = found.developing.sum(axis=-1) == 1, reserve.sum(axis=-1)
    lower, upper = (
        total + np.where(lone, one.sum(axis=-1), every)
        for one, every in zip(each, whole, strict=True)
    )
    by_origin = found.latest, ultimate, reserve, mean, reserve + each[0], reserve + each[1]
    return Forecast(*by_origin, total, mean.sum(axis=-1), lower, upper)
