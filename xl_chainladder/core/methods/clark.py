"""Clark's method: a growth curve fitted to the increments by maximum likelihood."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import (
    Floats,
    Ints,
    Mask,
    as_choice,
    as_floats,
    as_number,
    as_triangle,
    divide,
)
from xl_chainladder.core.development.projection import diagonal
from xl_chainladder.core.diagonals import step_of
from xl_chainladder.core.methods.companions import origin_length, volumes
from xl_chainladder.core.methods.growth import CURVES, Clock, Curve, Growth, clock, growth
from xl_chainladder.core.methods.newton import Point, maximise
from xl_chainladder.errors import ReservingError

# A curve that has less than this emerged at the last age rests on nothing but its own shape.
_LEAST_SEEN = 0.1
_INSTEAD = "try the other curve, or the chain ladder with a tail"


class Clark(NamedTuple):
    """The first four run over origins, with NaN for one that has no data."""

    latest: Floats
    ultimate: Floats
    reserve: Floats
    se: Floats
    total_se: float
    omega: float
    theta: float
    """In months."""
    scale: float
    """σ², the variance of an increment over its mean."""


class _Cells(NamedTuple):
    """Increments, each with its origin and the places of its two ages on the `Clock`."""

    amounts: Floats
    origin: Ints
    start: Ints
    end: Ints


def _increments(triangle: Floats, fitted: Mask) -> _Cells:
    """Those of the `fitted` origins. One that follows a hole spans it."""
    origin, column = np.nonzero(~np.isnan(triangle) & fitted[:, None])
    totals, follows = triangle[origin, column], np.diff(origin, prepend=-1) == 0
    amounts = totals - np.roll(totals, 1) * follows
    return _Cells(amounts, origin, np.roll(column + 1, 1) * follows, column + 1)


def _log_sum(weights: Floats, terms: Floats) -> Floats:
    """Σ weight · ln(term) and its derivatives, laid out like `Growth.terms`."""
    relative = terms / terms[0]
    relative[0] = np.log(terms[0])
    relative[3:] -= relative[[1, 1, 2]] * relative[[1, 2, 2]]
    return relative @ weights


def _fit(
    curve: Curve, at: Clock, cells: _Cells, exposed: Floats, claims: Floats
) -> tuple[Floats, Floats]:
    """The curve's parameters, and their covariance over σ².

    Origins that share a level form a group: each alone, or all together in Cape Cod. A group has
    `claims` in all, and a row of `exposed` with its volume at each latest age. Given the curve, its
    level is claims / Σ volume · G, which leaves a likelihood in the curve's two parameters.
    """
    moved, total = cells.amounts != 0, claims.sum()
    start, end = cells.start[moved], cells.end[moved]
    weights = np.append(cells.amounts[moved], -claims) / total

    def likelihood(parameters: Floats) -> Point:
        found = growth(curve, parameters, at)
        sums = _log_sum(weights, np.hstack([found.between(start, end), found.terms @ exposed.T]))
        value = sums[0] if parameters[1] > 0 and np.isfinite(sums).all() else np.nan
        return Point(value, sums[1:3], -sums[[[3, 4], [4, 5]]])

    with np.errstate(all="ignore"):
        parameters, best = maximise(likelihood, np.array([0.0, 1.0]))
    if best is not None:
        return parameters, np.linalg.inv(best.information) / total
    if growth(curve, parameters, at).terms[0, end.max()] < _LEAST_SEEN:
        cause = "the values show no sign of levelling off"
    elif (weights[: len(end)] < 0).any():
        cause = "the values fall where a growth curve can only rise"
    else:
        cause = "the values stop growing too abruptly"
    raise ReservingError(f"triangle: the curve's fit does not converge, as {cause}; {_INSTEAD}.")


def _scale(cells: _Cells, means: Floats, parameters: int) -> float:
    """Pearson's estimate of σ²."""
    if (np.abs(cells.amounts) * 1e-12 > means).any():
        raise ReservingError(
            f"triangle: it still moves at ages where the fitted curve has ended; {_INSTEAD}."
        )
    misses = cells.amounts - means
    return float(misses @ divide(misses, means, 0.0)) / (len(means) - parameters)


def _ages(triangle: Floats, given: ArrayLike | None, step: float, origin_months: float) -> Floats:
    count = triangle.shape[1]
    if given is None:
        given = origin_months / step * np.arange(1, count + 1)
    ages = as_floats(given, "age_months")
    if ages.shape != (count,) or not (np.diff(ages, prepend=0.0) > 0).all():
        raise ReservingError(f"age_months: give {count} ages that rise from above 0, such as 12.")
    return ages


def _horizon(max_age: float | None, last: float) -> float:
    """The age to develop to; the `last` stands in where there is no end."""
    months = last if max_age is None else as_number(max_age, "max_age")
    if months < last - 1e-6:
        raise ReservingError(
            f"max_age: {months:g} is before the triangle's last age, {last:g} months; give an age "
            "in months, such as 240, or leave it blank for no end."
        )
    return max(months, last)


def _to_come(found: Growth, place: Ints, endless: bool) -> Floats:
    """The growth from each place on the clock to its horizon, and the derivatives of that."""
    if endless:
        return np.vstack([found.rest[place], -found.terms[1:3, place]])
    return found.between(place, np.full_like(place, -1))[:3]


def _variances(
    reserve: Floats, slopes: Floats, covariance: Floats, group: Ints, claims: Floats
) -> tuple[Floats, float]:
    """Over σ², for each origin and in total: the process, the curve, and the level given the curve.

    `slopes` are the reserves' derivatives by the curve's parameters.
    """
    process, slope, pooled = np.abs(reserve), slopes.sum(axis=1), np.bincount(group, reserve)
    curve = (slopes * (covariance @ slopes)).sum(axis=0)
    return (
        process + curve + reserve * divide(reserve, claims[group], 0.0),
        process.sum() + slope @ covariance @ slope + pooled @ divide(pooled, claims, 0.0),
    )


def clark(
    values: ArrayLike,
    curve: str = "LOGLOGISTIC",
    exposure: ArrayLike | None = None,
    max_age: float | None = None,
    *,
    age_months: ArrayLike | None = None,
    step: float | None = None,
    origin_years: float | None = None,
) -> Clark:
    """Reserves and their errors from a LOGLOGISTIC or WEIBULL growth curve G (Clark, 2003).

    An increment is over-dispersed Poisson with the mean U·ΔG. Each origin has its own U or, with
    `exposure`, one loss ratio times its exposure (Cape Cod). The reserve is U·(G(`max_age`) − G),
    and its error adds the process variance σ²·reserve to the parameters', by the delta method.
    `age_months` gives the columns' ages, if they are not whole development periods.

    >>> fit = clark([[300, 600, 750], [300, 600, np.nan], [300, np.nan, np.nan]], max_age=48)
    >>> round(fit.omega, 3), round(fit.theta, 3), fit.ultimate.round().tolist()
    (1.0, 18.0, [840.0, 840.0, 840.0])
    """
    triangle, shape = as_triangle(values), CURVES[as_choice(curve, "curve", CURVES)]
    latest, age = diagonal(triangle)
    step = step_of(~np.isnan(triangle), step)
    origin_months = 12 * origin_length(triangle, step, origin_years)
    months = _ages(triangle, age_months, step, origin_months)
    # A triangle of recoveries is fitted as its mirror image.
    sign = -1.0 if np.nansum(latest) < 0 else 1.0
    amounts, place = sign * np.nan_to_num(latest), age + 1
    if exposure is None:
        volume, fitted, group = np.ones(len(age)), amounts > 0, np.arange(len(age))
    else:
        volume, group = volumes(exposure, "exposure", latest), np.zeros_like(age)
        fitted = volume > 0
    claims: Floats = np.bincount(group, amounts).astype(np.float64)
    exposed = np.zeros((len(claims), len(months) + 2))
    np.add.at(exposed, (group, place), volume)
    cells, live = _increments(sign * triangle, fitted), claims > 0
    unknowns = int(np.count_nonzero(live)) + 2
    if len(cells.amounts) <= unknowns or not live.any() or len(set(cells.end.tolist())) < 3:
        raise ReservingError(
            "triangle: has too few values other than zero to fit a curve and measure its error; "
            "give at least three origins and three ages."
        )
    last = months[cells.end.max() - 1]
    unit = np.sqrt(months[0] * last) / 2
    at = clock(np.append(months, _horizon(max_age, months[-1])), origin_months, unit)
    parameters, covariance = _fit(shape, at, cells, exposed[live], claims[live])
    found = growth(shape, parameters, at)
    if max_age is None and (seen := found.terms[0, cells.end.max()]) < _LEAST_SEEN:
        raise ReservingError(
            f"max_age: is needed, as the fitted curve has only {seen:.1%} emerged by {last:g} "
            "months; give the age at which development ends."
        )
    emerged = (found.terms[:3] @ exposed.T)[:, group]
    expected = volume * claims[group] / emerged[0]
    scale = _scale(
        cells, expected[cells.origin] * found.between(cells.start, cells.end)[0], unknowns
    )
    to_come = expected * _to_come(found, place, max_age is None)
    reserve = to_come[0]
    slopes = to_come[1:] - reserve * emerged[1:] / emerged[0]
    variance, total = _variances(reserve, slopes, covariance, group, np.abs(claims))
    blank, (a, omega) = 0.0 * np.abs(latest), parameters.tolist()
    return Clark(
        latest,
        latest + sign * reserve,
        sign * reserve + blank,
        np.sqrt(scale) * np.sqrt(variance) + blank,
        float(np.sqrt(scale) * np.sqrt(total)),
        omega,
        float(unit * np.exp(min(-a / omega, 600))),
        scale,
    )
