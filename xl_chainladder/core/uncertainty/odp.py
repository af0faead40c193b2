"""The over-dispersed Poisson bootstrap of England and Verrall (2002)."""

import numpy as np

from xl_chainladder.core.arrays import Floats, Mask, divide, first
from xl_chainladder.core.development.estimators import total
from xl_chainladder.core.development.factors import to_ultimate
from xl_chainladder.core.development.projection import still_needed
from xl_chainladder.core.development.selection import Selection
from xl_chainladder.core.diagonals import row_ends
from xl_chainladder.core.uncertainty.ratio_draws import positive
from xl_chainladder.core.uncertainty.variance import (
    latest_values,
    projected_starts,
    require_pairs,
)
from xl_chainladder.errors import ReservingError

# A resampled column total near zero would give an unbounded factor, and a few such simulations
# would decide the result. So a total counts as at least this share of its fitted value,
_LEAST_VOLUME = 0.25
# and one whose standard deviation is over this share of it is refused.
_MOST_NOISE = 0.5
# The scale may be this many times what it would be if no increments cancelled,
_MOST_INFLATION = 4.0
# and this share of the movement to come may lie in columns fitted as flat.
_MOST_UNSEEN = 0.5
# A fitted increment below this share of its cumulative value is rounding in a factor of 1.
_FLAT = 1e-12


def _unsuited(cause: str) -> ReservingError:
    return ReservingError(
        f'triangle: {cause}, so the ODP bootstrap has no sound result; set model to "MACK".'
    )


def _steps(cumulative: Floats, known: Mask) -> Floats:
    """The change since each origin's previous `known` cell; 0 at the other cells."""
    so_far = np.where(known, cumulative, 0.0)
    source = np.maximum.accumulate(known * np.arange(known.shape[1]), axis=1)
    return np.diff(np.take_along_axis(so_far, source, axis=1), axis=1, prepend=0.0)


def falls(chosen: Selection) -> bool:
    """Whether some increments are above zero and some below, those of excluded ratios apart."""
    steps = _steps(chosen.values, ~np.isnan(chosen.values))
    steps[:, 1:][chosen.usable & ~chosen.use] = 0.0
    return bool(steps.min() < 0 < steps.max())


def _check_cancellation(actual: Floats, root: Floats, residuals: Floats) -> None:
    """Refuse a scale that is large only because rises and falls leave fitted increments near 0."""
    squares = total(residuals**2)
    surviving = np.minimum(divide(total(root**2), total(np.abs(actual)), 1.0), 1.0)
    if squares.sum() > _MOST_INFLATION * (squares @ surviving):
        column = (squares * (1 - surviving)).argmax()
        raise _unsuited(f"the increments in age column {column + 1} far exceed their fitted values")


def _runs(chosen: Selection) -> tuple[Floats, Mask]:
    """The triangle and its pairs in use, with each origin cut in two at every excluded ratio.

    An origin's latest run keeps its row. Earlier runs that have a pair in use follow as further
    rows, so that an excluded ratio reaches neither a fitted value nor a residual.
    """
    values, use = chosen.values, chosen.use
    cuts = chosen.usable & ~use
    if not cuts.any():
        return values, use
    later_cuts = np.zeros(values.shape, dtype=np.int64)
    later_cuts[:, :-1] = cuts[:, ::-1].cumsum(axis=1)[:, ::-1]
    earlier = use & (later_cuts[:, :-1] > 0)
    found = np.unique(np.c_[earlier.nonzero()[0], later_cuts[:, :-1][earlier]], axis=0)
    rows = np.r_[np.arange(len(values)), found[:, 0]]
    within = later_cuts[rows] == np.r_[np.zeros(len(values)), found[:, 1]][:, None]
    return np.where(within, values[rows], np.nan), use[rows] & within[:, :-1]


class Odp:
    """Draws reserves by resampling Pearson residuals, refitting, and adding gamma process error.

    The fitted values run back from each origin's latest. An increment spans a hole, and a zero
    that the method leaves out. One fitted as zero has no variance, so it has no residual either.
    """

    def __init__(self, chosen: Selection) -> None:
        values, use = _runs(chosen)
        self._factors = factors = positive(chosen.factors)
        self._origins = real = slice(len(chosen.values))
        latest, self._age = latest_values(values)
        self._latest = np.nan_to_num(latest)
        paired = np.logical_or.reduce(use, axis=0)
        ahead = still_needed(latest[real], self._age[real], len(factors))
        require_pairs(ahead & ~paired, paired)
        moving = paired & (np.abs(factors - 1) > _FLAT)
        self._needed = ahead & moving

        cdf = to_ultimate(factors, 1.0)
        fitted = (self._latest * cdf[self._age])[:, None] / cdf
        keeps_zeros = chosen.estimator == "SUMS"
        known = ~np.isnan(values) & (keeps_zeros | (values != 0))
        actual, expected = _steps(values, known), _steps(fitted, known)
        live = np.abs(expected) > _FLAT * np.abs(fitted)
        root = np.sqrt(np.where(live, np.abs(expected), 0.0))
        residuals = divide(actual - expected, root, 0.0)
        parameters = np.count_nonzero(live.any(axis=1)) + np.count_nonzero(moving)
        self._pool, self.scale = self._adjusted(residuals[live], int(parameters))
        self._root, self._use = root.T.copy(), use.T.astype(np.float64)
        self._rows = (row_ends(known.T) + 1).tolist()
        self._volume = total(np.where(use, fitted[:, :-1], 0.0))
        if ahead.any():
            self._check_flat_columns(values, use, moving)
        if self._needed.any():
            _check_cancellation(actual, root, residuals)
            self._check_volumes(total(np.where(use, (root**2).cumsum(axis=1)[:, :-1], 0.0)))

    def _adjusted(self, residuals: Floats, parameters: int) -> tuple[Floats, float]:
        """The residuals, centred and scaled up for the parameters fitted, and the scale φ."""
        freedom = residuals.size - parameters
        if freedom <= 0:
            if self._needed.any():
                raise ReservingError(
                    "triangle: has no more increments than the model has parameters, so nothing "
                    "shows how they vary; give more origins, or fewer exclusions."
                )
            return np.zeros(1), 0.0
        pool = (residuals - residuals.mean()) * np.sqrt(residuals.size / freedom)
        return pool, float(residuals @ residuals) / freedom

    def _check_flat_columns(self, values: Floats, use: Mask, moving: Mask) -> None:
        """Refuse if much of the movement to come lies under factors of 1, which have no noise."""
        past, volume = (
            total(np.where(use, np.abs(part), 0.0)) for part in (np.diff(values), values[:, :-1])
        )
        starts = projected_starts(self._latest, self._age, self._factors)
        starts = total(np.abs(starts[self._origins]))
        movement = starts * divide(past, volume, 0.0)
        unseen = np.where(moving, 0.0, movement)
        if unseen.sum() > max(_MOST_UNSEEN * movement.sum(), _FLAT * starts.sum()):
            raise _unsuited(f"age column {unseen.argmax() + 1} has a factor of 1 though it moves")

    def _check_volumes(self, gross: Floats) -> None:
        noisy = self._needed & (np.sqrt(self.scale * gross) >= _MOST_NOISE * np.abs(self._volume))
        if noisy.any():
            raise _unsuited(f"age column {first(noisy)[0] + 1}'s total could resample to zero")

    def _refit(self, rng: np.random.Generator, size: int) -> tuple[Floats, Floats]:
        """The factors and latest values of `size` pseudo-triangles, built one age at a time."""
        noise = np.zeros((len(self._latest), size))
        factors = np.repeat(self._factors[:, None], size, axis=1)
        kind = np.uint16 if self._pool.size <= 2**16 else np.uint32
        for j, rows in enumerate(self._rows):
            picks = rng.integers(self._pool.size, size=(rows, size), dtype=kind)
            new = self._pool.take(picks, mode="wrap")
            new *= self._root[j, :rows, None]
            if j and self._needed[j - 1]:
                shares = self._use[j - 1, :rows] / self._volume[j - 1]
                volume = np.maximum(1 + shares @ noise[:rows], _LEAST_VOLUME)
                factors[j - 1] = 1 + (self._factors[j - 1] - 1 + shares @ new) / volume
            noise[:rows] += new
        return factors, (noise + self._latest[:, None])[self._origins]

    def __call__(self, rng: np.random.Generator, size: int) -> Floats:
        """Simulated reserves, shaped ``(origins, size)``."""
        factors, latest = self._refit(rng, size)
        net, gross = np.zeros((2, len(factors) + 1, size))
        for j in range(len(factors) - 1, -1, -1):
            net[j] = factors[j] - 1 + factors[j] * net[j + 1]
            gross[j] = np.abs(factors[j] - 1) + np.abs(factors[j]) * gross[j + 1]
        age = self._age[self._origins]
        net, gross = latest * net[age], np.abs(latest) * gross[age]
        if not self.scale:
            return net
        # Gammas of one scale add up to a gamma: one draw for all the rises, one for all the falls.
        rises, falls = (gross + net) / (2 * self.scale), (gross - net) / (2 * self.scale)
        reserves = rng.standard_gamma(rises)
        falling = falls > 0
        reserves[falling] -= rng.standard_gamma(falls[falling])
        return reserves * self.scale
