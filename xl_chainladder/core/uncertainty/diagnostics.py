"""Whether a triangle behaves as the chain ladder assumes, and why VWA and VWGA differ on it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, Mask, as_triangle, divide
from xl_chainladder.core.development.estimators import masked_ratios, median_of, total
from xl_chainladder.core.development.factors import to_ultimate
from xl_chainladder.core.development.pairs import Needs, usable
from xl_chainladder.core.development.projection import diagonal, needed_factors
from xl_chainladder.core.development.selection import Method, select
from xl_chainladder.core.diagonals import lags
from xl_chainladder.core.uncertainty.variance import (
    MODELS,
    model_of,
    projected_starts,
    scatter,
)

# The robust averages have no variance model, but they do have a scale and weights.
_SCALES = {"HUBER": MODELS["VWGA"], "MEDIAN": MODELS["SIMPLE"]}
# Ratios that agree to this many decimals differ only by rounding.
_DECIMALS = 12


class Statistic(NamedTuple):
    """A test's statistic and its moments if the assumption holds. All NaN with too little data."""

    value: float
    expected: float
    variance: float
    p: float
    """Two-sided, by the normal approximation."""


class Gap(NamedTuple):
    vwa_reserve: float
    vwga_reserve: float
    parts: Floats
    """What each ratio adds to the first reserve less the second; NaN for a ratio neither uses."""


def residuals(values: ArrayLike, method: Method = "VWA") -> Floats:
    """Standardised residuals, shaped like `link_ratios`: √|w|·(ratio − factor) / σ (Mack, 1994).

    The weight w is the method's own, and geometric averages take logs of the ratio and the factor.
    A pair not in use, or alone in its column, is NaN. A column with no scatter is all 0.

    >>> residuals([[100, 140], [100, 160], [200, np.nan]]).round(3).tolist()
    [[-0.707], [0.707], [nan]]
    """
    chosen = select(values, method)
    model = _SCALES.get(chosen.estimator or "") or model_of(chosen.estimator)
    triangles, factors = chosen.values, chosen.factors
    use = chosen.use & (triangles[..., :-1] != 0)
    found = scatter(triangles, factors, use, model)
    sigma = np.sqrt(found.sigma2)
    rounding = 10.0**-_DECIMALS * np.sqrt(np.abs(found.weight)) * np.abs(factors)
    scaled = divide(found.deviations, np.where(sigma <= rounding, 0.0, sigma)[..., None, :], 0.0)
    return np.where(use, scaled, np.nan)


def _statistic(value: float, expected: float, variance: float) -> Statistic:
    if not variance > 0:
        return Statistic(math.nan, math.nan, math.nan, math.nan)
    p = math.erfc(abs(value - expected) / math.sqrt(2 * variance))
    return Statistic(float(value), float(expected), float(variance), p)


def _comparable_ratios(values: Floats) -> tuple[Floats, Mask]:
    use = usable(values, Needs.NON_ZERO)
    return masked_ratios(values[:, :-1], values[:, 1:], use).round(_DECIMALS), use


def calendar_test(values: ArrayLike, *, step: float | None = None) -> Statistic:
    """Mack's (1994) test of whether some diagonals run high and others low.

    On each diagonal, S ratios lie below their column's median and L above it, and Z = Σ min(S, L).
    With n = S + L and c = C(n − 1, ⌊(n − 1)/2⌋)·n / 2ⁿ, a diagonal's term has the mean E = n/2 − c
    and the variance n(n − 1)/4 − c(n − 1) + E − E².

    >>> nan = np.nan
    >>> calendar_test([[10, 20, 22], [10, 30, 39], [10, 40, nan], [10, nan, nan]])[:3]
    (0.0, 0.5, 0.25)
    """
    triangle = as_triangle(values)
    ratios, use = _comparable_ratios(triangle)
    lag, middle = lags(triangle, step)[:, 1:], median_of(ratios, use, 1.0)
    below, above = (
        np.bincount(lag[use & side], minlength=lag.max(initial=0) + 1)
        for side in (ratios < middle, ratios > middle)
    )
    expected = variance = 0.0
    for n in (below + above).tolist():
        if n > 1:
            central = math.comb(n - 1, (n - 1) // 2) * n / 2**n
            mean = n / 2 - central
            expected += mean
            variance += n * (n - 1) / 4 - central * (n - 1) + mean - mean**2
    return _statistic(np.minimum(below, above).sum(), expected, variance)


def _centred_ranks(values: Floats) -> Floats:
    """Ranks about their mean; ties share theirs."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values) + ordered.searchsorted(values, "right") - len(values)) / 2


def correlation_test(values: ArrayLike) -> Statistic:
    """Mack's (1994) test of whether an origin's ratio says anything about its next one.

    T averages Spearman's correlation of neighbouring columns, each with the weight n − 1 for its n
    common origins, and has the variance 1 / Σ(n − 1). A column of equal ratios is passed over.

    >>> correlation_test([[10, 20, 22], [10, 30, 39], [10, 40, 60]])[:3]
    (1.0, 0.0, 0.5)
    """
    ratios, use = _comparable_ratios(as_triangle(values))
    weighted, weight = 0.0, 0
    for j in range(1, use.shape[1]):
        both = use[:, j - 1] & use[:, j]
        x, y = _centred_ranks(ratios[both, j - 1]), _centred_ranks(ratios[both, j])
        if spread := math.sqrt((x @ x) * (y @ y)):
            weighted += (len(x) - 1) * float(x @ y) / spread
            weight += len(x) - 1
    return _statistic(weighted / max(weight, 1), 0.0, 1 / weight if weight else 0.0)


def gap(values: ArrayLike) -> Gap:
    """The total reserves by VWA and by VWGA, and their difference split exactly among the ratios.

    With g for a column's VWGA and x = ln(ratio / g), its VWA is higher by Σ(a/Σa)·g·(eˣ − 1 − x),
    one term for each ratio. A factor's effect on the reserve is the mean of two: with the earlier
    factors by VWA and the later by VWGA, and the reverse.

    >>> gap([[100, 200], [100, 800], [100, np.nan]]).parts.round(1).tolist()
    [[38.6], [61.4], [nan]]
    """
    triangle = as_triangle(values)
    latest, age = diagonal(triangle)
    arithmetic, geometric = select(triangle, "VWA"), select(triangle, "VWGA")
    vwa, vwga = needed_factors(arithmetic.factors, latest, age), geometric.factors
    in_vwa, in_vwga = arithmetic.use, geometric.use
    a, b = triangle[:, :-1], triangle[:, 1:]
    volumes, sizes = np.where(in_vwa, a, 0.0), np.where(in_vwga, np.abs(a), 0.0)
    straight = divide(volumes, total(volumes), 0.0) * (masked_ratios(a, b, in_vwa) - vwga)
    curved = divide(sizes, total(sizes), 0.0) * vwga * np.log(masked_ratios(a, b, in_vwga) / vwga)
    starts = [total(projected_starts(latest, age, factors)) for factors in (vwa, vwga)]
    cdfs = [to_ultimate(factors, 1.0) for factors in (vwa, vwga)]
    effect = (starts[0] * cdfs[1][1:] + starts[1] * cdfs[0][1:]) / 2
    first, second = (float(np.nansum(latest * cdf[age] - latest)) for cdf in cdfs)
    return Gap(first, second, np.where(in_vwa, (straight - curved) * effect, np.nan))
