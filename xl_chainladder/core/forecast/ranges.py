"""A range for the total reserve, as wide as past outcomes show that it must be.

The error is the logarithm of the actual over the VWGA ultimate, for the origins still developing.
Divided by a scale that the triangle gives, its size has much the same distribution for every
company, so a quantile of past sizes bounds a new one: split conformal prediction.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, divide
from xl_chainladder.core.development.factors import ratios
from xl_chainladder.core.development.projection import ultimates
from xl_chainladder.core.uncertainty.mack import mack

# Added to each relative size before its logarithm, so that a flat triangle still has a range.
_LEAST = 1e-3
# The scale stops growing at this quantile of those fitted: errors do not keep pace beyond it.
_CEILING = 0.99


class Outlook(NamedTuple):
    """Totals over the origins that have not reached the last age, one per triangle."""

    latest: Floats
    ultimate: Floats
    """By VWGA."""
    signals: Floats
    """Shaped ``(..., 2)``: the logarithms of Mack's error and of the development to come, up or
    down, each relative to the ultimate."""


class Range(NamedTuple):
    lower: Floats
    estimate: Floats
    upper: Floats


def open_total(per_origin: Floats, values: Floats) -> Floats:
    """The sum over the origins of `values` that have not reached the last age."""
    return np.nansum(np.where(np.isnan(values[..., -1]), per_origin, 0.0), axis=-1)


def outlook(values: Floats) -> Outlook:
    """Measure annual triangles already checked."""
    errors, projected = mack(values, "VWA", step=1), ultimates(values, "VWGA")
    to_come = np.logical_and.accumulate(np.isnan(values[..., :0:-1]), axis=-1)[..., ::-1]
    moves = (to_come * np.abs(np.log(ratios(values, "VWGA")))[..., None, :]).sum(axis=-1)
    ultimate = open_total(projected, values)
    sizes = (
        divide(errors.total_se, open_total(errors.ultimate, values)),
        divide(open_total(projected * moves, values), ultimate),
    )
    signals = np.log(np.stack(sizes, axis=-1) + _LEAST)
    return Outlook(open_total(errors.latest, values), ultimate, signals)


def misses(view: Outlook, outcome: Floats) -> Floats:
    """The size of each log error, given the actual ultimate of the origins that were open."""
    with np.errstate(divide="ignore"):
        return np.abs(np.log(outcome / view.ultimate))


def scale(view: Outlook, terms: ArrayLike) -> Floats:
    """The product of the two relative sizes, each raised to its exponent, up to a ceiling.

    `terms` is shaped ``(..., 3)``: the two exponents, then the ceiling.
    """
    terms = np.asarray(terms)
    return np.minimum(np.exp(np.vecdot(view.signals, terms[..., :2])), terms[..., 2])


def fit_terms(signals: Floats, sizes: Floats) -> Floats:
    """Least squares of log `sizes`, shaped ``(groups, datasets)``, with a constant per group."""
    logs = np.log(np.minimum(sizes, 1 / _LEAST) + _LEAST)
    x, y = (part - part.mean(axis=1, keepdims=True) for part in (signals, logs))
    exponents = np.linalg.lstsq(x.reshape(y.size, -1), y.ravel())[0]
    return np.append(exponents, np.exp(np.quantile(signals @ exponents, _CEILING)))


def conformal(scores: Floats, level: float) -> float:
    """The least of `scores` that a new one stays within with probability `level` or more.

    >>> conformal(np.arange(1.0, 20.0), 0.9)
    18.0
    """
    rank = math.ceil(round((scores.size + 1) * level, 9))
    return float(np.sort(scores, axis=None)[rank - 1]) if rank <= scores.size else math.inf


def interval(view: Outlook, terms: ArrayLike, width: ArrayLike, *, paid: bool) -> Range:
    """The reserves at which the log error is `width` scales either side of 0.

    Total payments seldom fall, so a `paid` range stops at 0 unless the estimate is below it.
    """
    stretch = np.exp(np.multiply(width, scale(view, terms)))
    estimate, lower = view.ultimate - view.latest, view.ultimate / stretch - view.latest
    if paid:
        lower = np.where(estimate >= 0, np.maximum(lower, 0.0), lower)
    return Range(lower, estimate, view.ultimate * stretch - view.latest)


def interval_score(bounds: Range, actual: Floats, level: float) -> Floats:
    """Winkler's score: the width, plus 2 / (1 − level) times the distance of a miss.

    >>> float(interval_score(Range(10.0, 15.0, 20.0), 22.0, 0.5))
    18.0
    """
    outside = np.maximum(bounds.lower - actual, 0) + np.maximum(actual - bounds.upper, 0)
    return bounds.upper - bounds.lower + 2 / (1 - level) * outside
