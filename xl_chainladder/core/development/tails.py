"""Tail factors, from a curve fitted to the age-to-age factors."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, as_choice, as_count, as_factors
from xl_chainladder.errors import ReservingError

_DEFAULT_PERIODS = 100
_MOST_PERIODS = 100_000
# How many earlier periods to try fitting from, in search of a cure for a refusal.
_MOST_TRIALS = 12
# A factor within rounding error of 1 is 1.
ABOVE_ONE = 1 + 1e-12


class _Curve(NamedTuple):
    """A curve that is a straight line, falling as the factors decay, once both axes are bent."""

    bend_period: Callable[[Floats], Floats]
    bend_excess: Callable[[Floats], Floats]
    unbend_excess: Callable[[Floats], Floats]
    steepest_divergent: float
    """At this slope or above, the product of all later factors has no limit."""


def _weibull_excess(bent: Floats) -> Floats:
    hazard = np.exp(np.minimum(-bent, 7.0))
    return np.exp(-hazard) / -np.expm1(-hazard)


_CURVES = {
    "EXPONENTIAL": _Curve(lambda k: k, np.log, np.exp, 0.0),
    "INVERSE_POWER": _Curve(np.log, np.log, np.exp, -1.0),
    "WEIBULL": _Curve(np.log, lambda excess: -np.log(np.log1p(1 / excess)), _weibull_excess, 0.0),
}


class _NoFitError(Exception):
    """Why a curve gives no tail."""


def _no_decay(name: str) -> _NoFitError:
    return _NoFitError(f"the {name} curve fitted to them does not decay fast enough to give a tail")


def _points(factors: Floats, start: int) -> tuple[Floats, Floats]:
    """The periods and factors that a curve is fitted to."""
    period = np.arange(1.0, len(factors) + 1)
    fitted = (factors > ABOVE_ONE) & (period >= start)
    if np.count_nonzero(fitted) < 2:
        raise _NoFitError(
            f"fewer than two from period {start} on are above 1, so no curve can be fitted"
        )
    return period[fitted], factors[fitted]


def _log_curve_tail(name: str, factors: Floats, start: int, periods: int | None) -> float:
    curve = _CURVES[name]
    period, fitted = _points(factors, start)
    slope, intercept = np.polyfit(curve.bend_period(period), curve.bend_excess(fitted - 1), 1)
    if slope > -1e-9 or (periods is None and slope >= curve.steepest_divergent):
        raise _no_decay(name)
    later = len(factors) + np.arange(1.0, (periods or _DEFAULT_PERIODS) + 1)
    excess = curve.unbend_excess(intercept + slope * curve.bend_period(later))
    if periods is None and excess[-1] > excess[0] / 2:
        raise _no_decay(name)
    return float(np.log1p(excess).sum())


def _bondy_exponent(offsets: Floats, logs: Floats) -> float:
    """The b of the least-squares fit of `logs` to c · b ** `offsets`, by ever finer grids."""
    low, high = 1e-6, 1.0
    for _ in range(6):
        trials = np.linspace(low, high, 101)
        powers = trials[:, None] ** offsets
        scales = powers @ logs / (powers**2).sum(axis=1)
        best = int(((scales[:, None] * powers - logs) ** 2).sum(axis=1).argmin())
        low, high = trials[max(best - 1, 0)], trials[min(best + 1, 100)]
    return float(trials[best])


def _log_bondy_tail(factors: Floats, start: int | None, periods: int | None) -> float:
    if start is None or start == len(factors):
        exponent, following = 0.5, math.log(factors[-1]) / 2
    else:
        period, fitted = _points(factors, start)
        exponent = _bondy_exponent(period - period[0], np.log(fitted))
        if exponent**_DEFAULT_PERIODS > 0.5:
            raise _no_decay("BONDY")
        following = math.log(fitted[0]) * exponent ** (len(factors) + 1 - period[0])
    return following * (1 - exponent ** (periods or math.inf)) / (1 - exponent)


def _fitted(name: str, factors: Floats, start: int | None, periods: int | None) -> float:
    if name == "BONDY":
        log_tail = _log_bondy_tail(factors, start, periods)
    else:
        log_tail = _log_curve_tail(name, factors, start or 1, periods)
    if log_tail > max(math.log(2), float(np.log(factors[factors > 1]).sum())):
        raise _no_decay(name)
    return math.exp(log_tail)


def has_stopped(factors: Floats) -> bool:
    """Whether the last factor is at or below 1, and at most one of the last three is above.

    >>> has_stopped(np.array([1.4, 1.0, 1.01, 1.0])), has_stopped(np.array([1.4, 1.1, 1.0]))
    (True, False)
    """
    rising = factors[-3:] > ABOVE_ONE
    return bool(not rising[-1] and np.count_nonzero(rising) <= 1)


def _alternatives(name: str, start: int, last: int) -> Iterator[tuple[str, int, str]]:
    """Other curves and periods to fit from, the least change first, each with its advice."""
    earlier = np.linspace(start, 1, min(start, _MOST_TRIALS)).round().astype(int).tolist()[1:]
    for period in earlier:
        yield name, period, f"lower from_period to {period}"
    others = [(curve, period) for period in (start, *earlier) for curve in _CURVES if curve != name]
    for curve, period in (*others, ("BONDY", last)):
        yield curve, period, f"use the curve {curve} with from_period {period}"


def _cure(name: str, factors: Floats, start: int, periods: int | None) -> str:
    """Advice for a refused fit, which has been tried and gives a tail."""
    if has_stopped(factors):
        return "the pattern has stopped developing upwards, so select a tail of 1"
    for curve, period, advice in _alternatives(name, start, len(factors)):
        try:
            found = _fitted(curve, factors, period, periods)
        except _NoFitError:
            continue
        return f"{advice}, which gives {found:.4f}, or select a tail"
    return "select a tail"


def tail(
    factors: ArrayLike,
    curve: str = "EXPONENTIAL",
    from_period: int | None = None,
    periods: int | None = None,
) -> float:
    """The product of the factors that a fitted curve gives for `periods` more periods.

    For the k-th factor f, EXPONENTIAL fits ln(f − 1) against k, INVERSE_POWER fits it against ln k
    (Sherman, 1984), and WEIBULL fits ln(−ln(1 − 1/f)) against ln k. BONDY repeats the last factor;
    with `from_period`, each factor is the one before to a fitted power. Factors at or below 1 are
    left out of a fit. A curve that does not decay raises, as does one whose tail is above 2 and
    above all the development that it was fitted to. The error names a cure that works.

    >>> round(tail([1.4, 1.2, 1.1], periods=2), 6)
    1.07625
    """
    given = as_factors(factors)
    if given.ndim != 1 or not given.size:
        raise ReservingError(f"factors: has shape {given.shape}; give one row of factors.")
    name = as_choice(curve, "curve", (*_CURVES, "BONDY"))
    start = None if from_period is None else as_count(from_period, "from_period", 1, len(given))
    count = None if periods is None else as_count(periods, "periods", 1, _MOST_PERIODS)
    try:
        return _fitted(name, given, start, count)
    except _NoFitError as cause:
        raise ReservingError(
            f"factors: {cause}; {_cure(name, given, start or 1, count)}."
        ) from None
