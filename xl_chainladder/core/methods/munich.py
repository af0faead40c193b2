"""The Munich chain ladder: paid and incurred, each corrected by the ratio between them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Mask, as_floats, as_tail, divide, first
from xl_chainladder.core.development.selection import Selection, select
from xl_chainladder.core.methods.companions import paid_and_incurred
from xl_chainladder.core.uncertainty.variance import Fit, fit
from xl_chainladder.errors import ReservingError

# Ratios that differ by less than this are equal but for rounding.
_ROUNDING = 1e-10
# How far outside both chain ladders an ultimate may lie, as a share of the larger.
_ASTRAY = 0.5


class Munich(NamedTuple):
    """Each runs over origins, with NaN for one that has no data."""

    paid: Floats
    incurred: Floats
    ratio: Floats
    """Paid over incurred, at ultimate."""


class _Side(NamedTuple):
    """How one triangle develops from each age."""

    ladder: Fit
    """Its own chain ladder."""
    usual: Floats
    """The other triangle over this one."""
    slope: Floats
    """What a unit of the other triangle, beyond the usual, adds to this one's next value."""


def _deviations(start: Floats, end: Floats, use: Mask, slope: Floats) -> Floats:
    """Each ratio's distance from `slope`, times the root of its weight; 0 if it is not in use."""
    distance = end / np.where(use, start, 1.0) - slope
    real = use & (np.abs(distance) > _ROUNDING * np.abs(slope))
    return np.where(real, distance * np.sqrt(np.abs(start)), 0.0)


def _tails(tail: ArrayLike) -> Floats:
    """The paid tail over the incurred one."""
    given = as_floats(tail, "tail").ravel()
    if given.size not in (1, 2):
        raise ReservingError(
            f"tail: has {given.size} values; give one for both, or the paid then the incurred."
        )
    return np.array([[as_tail(factor)] for factor in given[[0, -1]]])


def _side(chosen: Selection, other: Floats, name: str) -> _Side:
    try:
        model = fit(chosen)
    except ReservingError as error:
        raise ReservingError(f"{name}: {str(error).partition(': ')[2]}") from None
    factors, sigma = model.factors, np.sqrt(model.sigma2)
    start, end, across = chosen.values[:, :-1], chosen.values[:, 1:], other[:, :-1]
    linked, compared = chosen.use, (np.abs(start) > 0) & (np.abs(across) > 0)
    usual = divide(across.sum(axis=0, where=compared), start.sum(axis=0, where=compared), 0.0)
    gaps = _deviations(start, across, compared, usual)
    rho = np.sqrt((gaps * gaps).sum(axis=0) / np.maximum(compared.sum(axis=0) - 1, 1))
    links = _deviations(start, end, linked, factors)
    # A column of one link ratio, or of equal ones, says nothing of the correlation.
    x = np.where(linked & links.any(axis=0), divide(gaps, rho, 0.0), 0.0)
    correlation = divide(np.vdot(x, divide(links, sigma, 0.0)), np.vdot(x, x), 0.0)
    return _Side(model, usual, correlation * divide(sigma, rho, 0.0))


def munich(
    paid: ArrayLike,
    incurred: ArrayLike,
    tail: ArrayLike = 1.0,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    *,
    step: float | None = None,
) -> Munich:
    """Ultimates by the Munich chain ladder (Quarg and Mack, 2004).

    Paid develops by f + λ·(σ/ρ)·(I/P − its average), and incurred likewise with P/I. σ is Mack's,
    ρ is the same measure of I/P, and λ is the slope between their residuals. At an age where I/P
    does not vary there is no correction.

    `last_n` and `exclude` take link ratios out of f, σ and λ, in both triangles. The average of I/P
    and ρ are not made of link ratios, and keep every cell. `tail` is one factor for both, or the
    paid and the incurred one, and takes no correction.

    >>> paid = [[50, 80, 100], [40, 80, np.nan], [30, np.nan, np.nan]]
    >>> munich(paid, np.multiply(paid, 2)).ratio.tolist()
    [0.5, 0.5, 0.5]
    """
    payments, reported = paid_and_incurred(paid, incurred)
    tails = _tails(tail)
    sides = [
        _side(select(values, "VWA", 1.0, last_n, exclude, step=step), other, name)
        for values, other, name in ((payments, reported, "paid"), (reported, payments, "incurred"))
    ]
    age, both = sides[0].ladder.age, np.array([side.ladder.latest for side in sides])
    slope = np.array([side.slope for side in sides])
    own = np.array([side.ladder.factors - side.slope * side.usual for side in sides])
    for j in range(age.min(), own.shape[1]):
        both = np.where(age <= j, own[:, j, None] * both + slope[:, j, None] * both[::-1], both)
    _require_stable(both, np.array([side.ladder.ultimate for side in sides]))
    both = both * tails
    return Munich(both[0], both[1], divide(both[0], both[1]))


def _require_stable(corrected: Floats, plain: Floats) -> None:
    """Refuse ultimates that lie far outside the two chain ladders that they should reconcile."""
    low, high = plain.min(axis=0), plain.max(axis=0)
    astray = np.maximum(low - corrected, corrected - high) > _ASTRAY * np.abs(plain).max(axis=0)
    astray |= ((corrected < 0) & (low >= 0)) | ((corrected > 0) & (high <= 0))
    if astray.any():
        side, i = first(astray)
        raise ReservingError(
            f"incurred: the correction is unstable, and takes origin {i + 1} to "
            f"{corrected[side, i]:,.6g} where the chain ladders give {plain[0, i]:,.6g} and "
            f"{plain[1, i]:,.6g}; use those, as paid over incurred is no guide here."
        )
