"""The distribution of the reserve, by simulation under each method's own model."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import Floats, as_choice, as_count, as_floats, as_triangle
from xl_chainladder.core.development.projection import diagonal
from xl_chainladder.core.development.selection import Method, Selection, select
from xl_chainladder.core.methods.booked import booked_reserves
from xl_chainladder.core.uncertainty.odp import Odp, falls
from xl_chainladder.core.uncertainty.ratio_draws import Sampler, ratio_sampler
from xl_chainladder.core.uncertainty.tally import Tally
from xl_chainladder.core.uncertainty.variance import model_of
from xl_chainladder.errors import ReservingError

SIMULATIONS = 10_000
MOST_SIMULATIONS = 1_000_000
SEED = 1
PERCENTILES = (0.75, 0.95, 0.995)
MODELS = ("ODP", "MACK", "AUTO")
_MOST_PERCENTILES = 1000

# Simulations run in blocks of about this many values, which stay in the processor's cache.
_BLOCK = 2**15

# AUTO gives up ODP where it takes this share of an origin's ultimates below zero without cause.
_MOST_NEGATIVE = 0.05
# That is judged on a run of its own, so that the user's seed and simulations cannot sway it.
_TRIAL_SIMULATIONS, _TRIAL_SEED = 4000, 0


class Bootstrap(NamedTuple):
    """Of the reserve. The first three run over origins, NaN for one with no data."""

    mean: Floats
    se: Floats
    percentiles: Floats
    """Shaped ``(origins, levels)``."""
    total_mean: float
    total_se: float
    total_percentiles: tuple[float, ...]
    levels: tuple[float, ...]
    """The percentiles' probabilities, as fractions."""


# The model is named by the class, so that a result unpacks into the same seven fields.
class OdpBootstrap(Bootstrap):
    __slots__ = ()
    model = "ODP"


class MackBootstrap(Bootstrap):
    __slots__ = ()
    model = "MACK"


def as_simulations(simulations: float) -> int:
    """A number of simulations within the limits."""
    return as_count(simulations, "simulations", 2, MOST_SIMULATIONS)


def _levels(percentiles: ArrayLike) -> Floats:
    levels = as_floats(percentiles, "percentiles").ravel()
    if not 0 < levels.size <= _MOST_PERCENTILES:
        raise ReservingError(
            f"percentiles: has {levels.size:,} values; give from 1 to {_MOST_PERCENTILES:,}."
        )
    fractions = levels / 100 if (levels > 1).all() else levels
    if (bad := ~((fractions > 0) & (fractions < 1))).any():
        raise ReservingError(
            f"percentiles: {levels[bad][0]:g} cannot be used here; give them all between 0 and 1, "
            "as 0.95 or 95%, or all between 1 and 100."
        )
    return fractions


def _overshoots(draw: Odp, chosen: Selection) -> bool:
    """Whether an origin's ultimate often crosses zero, in a triangle that only ever moves away."""
    if falls(chosen):
        return False
    latest, levels = diagonal(chosen.values)[0], np.array([_MOST_NEGATIVE, 1 - _MOST_NEGATIVE])
    points = _summary(draw, chosen.values.shape, _TRIAL_SIMULATIONS, _TRIAL_SEED, levels)[2]
    return bool((np.sign(latest) * (latest + points[:-1].T) < 0).any())


def _sampler(chosen: Selection, model: str | None) -> Sampler:
    own = model_of(chosen.estimator)
    name = None if model is None else as_choice(model, "model", MODELS)
    if own.power == 1 and not own.logs and name != "MACK":
        try:
            draw = Odp(chosen)
            if name != "AUTO" or not _overshoots(draw, chosen):
                return draw
        except ReservingError:
            if name != "AUTO":
                raise
    elif name == "ODP":
        raise ReservingError(
            f"model: ODP gives VWA's error, not {chosen.estimator}'s; leave model blank."
        )
    return ratio_sampler(chosen)


def _summary(
    draw: Sampler, shape: tuple[int, ...], count: int, seed: int, levels: Floats
) -> tuple[Floats, Floats, Floats]:
    """The mean, standard deviation and percentiles of each origin's draws, then of their total."""
    rng, tally = np.random.Generator(np.random.SFC64(seed)), Tally(shape[0] + 1, count)
    block = max(_BLOCK // sum(shape), 64)
    for done in range(0, count, block):
        reserves = draw(rng, min(block, count - done))
        tally.add(np.vstack([reserves, reserves.sum(axis=0)]))
    return tally.summary(levels)


def _with_total(per_origin: Floats) -> Floats:
    amounts = np.nan_to_num(per_origin)
    return np.append(amounts, amounts.sum())


def bootstrap(
    values: ArrayLike,
    method: Method = "VWA",
    simulations: float = SIMULATIONS,
    seed: float = SEED,
    percentiles: ArrayLike = PERCENTILES,
    model: str | None = None,
    tail: float = 1.0,
    last_n: ArrayLike | None = None,
    exclude: ArrayLike | None = None,
    ultimates: ArrayLike | None = None,
    *,
    step: float | None = None,
) -> OdpBootstrap | MackBootstrap:
    """The mean, standard deviation and percentiles of one triangle's reserve.

    The `model` ODP resamples the Pearson residuals (x − m) / √|m| of the increments and adds gamma
    process error (England and Verrall, 2002); it is the default for VWA, SUMS and selected factors.
    MACK draws factors and future ratios from the method's own model in `mack`, and is the only one
    for the other estimators. AUTO is ODP, unless that fails, or makes over 5% of an origin's
    ultimates negative though the data never falls; the result's `model` says which. Memory stops
    growing with `simulations` at `tally.CAPACITY` values.

    The tail is certain, and scales each simulated ultimate. `ultimates` then shifts each origin's
    simulations so that their mean is its booked reserve, which changes no standard error.

    >>> result = bootstrap([[100, 140], [100, 160], [200, np.nan]], "VWGA")
    >>> round(result.total_mean), round(result.total_se)
    (101, 28)
    """
    count, start = as_simulations(simulations), as_count(seed, "seed", 0, 2**53)
    levels, triangle = _levels(percentiles), as_triangle(values)
    chosen = select(triangle, method, tail, last_n, exclude, step=step)
    latest = diagonal(triangle)[0]
    booked = None if ultimates is None else booked_reserves(ultimates, latest)
    draw = _sampler(chosen, model)
    mean, se, points = _summary(draw, triangle.shape, count, start, levels)
    if booked is not None or chosen.tail != 1:
        about_mean = chosen.tail * (points - mean[:, None])
        mean = chosen.tail * mean + (chosen.tail - 1) * _with_total(latest)
        mean = mean if booked is None else _with_total(booked)
        se, points = chosen.tail * se, mean[:, None] + about_mean
    totals = float(mean[-1]), float(se[-1]), tuple(points[-1].tolist())
    empty = np.isnan(latest if booked is None else booked)
    for part in (mean, se, points):
        part[:-1][empty] = np.nan
    kind = OdpBootstrap if isinstance(draw, Odp) else MackBootstrap
    return kind(mean[:-1], se[:-1], points[:-1], *totals, tuple(levels.tolist()))
