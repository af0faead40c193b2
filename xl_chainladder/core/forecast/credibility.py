"""A triangle's log factors, blended with a benchmark's by how noisy each column is.

A company's true log factors are taken to lie about the benchmark's, with neighbouring columns
tending to lie the same way, and its HUBER factors to measure them with an error. The blend is the
best linear estimate under that model, as in credibility theory. Volumes count only relative to one
another, so the currency unit changes nothing.
"""

from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Mask, divide
from xl_chainladder.core.development.selection import select
from xl_chainladder.core.uncertainty.variance import MODELS, scatter

# A column's own variance is averaged with the whole triangle's as if that were two more ratios.
_BORROWED_RATIOS = 2
# Keeps a column in which every benchmark company is flat from counting as certain.
_LEAST_SPREAD = 1e-4
_SDS_BETWEEN_DECILES = 2.563


class Evidence(NamedTuple):
    """What triangles say about themselves, shaped ``(..., ages - 1)``."""

    logs: Floats
    """The logarithms of the HUBER factors."""
    sigma: Floats
    """σ in Var(log ratio) = σ² / volume; 0 for a column with fewer than two ratios."""
    pairs: Floats
    volume: Floats


class Benchmark(NamedTuple):
    """A group of companies, shaped ``(..., ages - 1)``."""

    logs: Floats
    """The mean of their log factors."""
    spread: Floats
    """The standard deviation of their log factors, judged from the outer deciles."""
    noise: Floats
    """Each column's usual share of a company's σ, summed over columns."""


class Tuning(NamedTuple):
    pull: float
    """Multiplies the variance of a triangle's own factors: the more, the nearer the benchmark."""
    correlation: float
    """Between the departures from the benchmark of neighbouring columns."""
    power: float
    """A triangle twice as noisy is expected to depart 2 ** power times as far."""


def evidence(values: Floats) -> Evidence:
    """Measure triangles already checked."""
    chosen = select(values, "VWGA")
    about = scatter(values, chosen.factors, chosen.use, MODELS["VWGA"])
    sigma = np.sqrt(np.nan_to_num(about.sigma2))
    return Evidence(np.log(select(values, "HUBER").factors), sigma, about.pairs, about.weight)


def benchmark(peers: Evidence, members: Mask) -> Benchmark:
    """The benchmark of the `members` of a stack of `peers`."""
    logs, sigma = peers.logs[members], peers.sigma[members]
    low, high = np.quantile(logs, (0.1, 0.9), axis=0)
    spread = np.maximum((high - low) / _SDS_BETWEEN_DECILES, _LEAST_SPREAD)
    noise = divide(sigma, sigma.sum(axis=-1, keepdims=True), 0.0).mean(axis=0)
    # The last column of a triangle has one ratio, and so no σ of its own.
    noise[-1] = noise[-2]
    return Benchmark(logs.mean(axis=0), spread, np.maximum(noise, _LEAST_SPREAD))


def _variances(own: Evidence, noise: Floats) -> Floats:
    """The sampling variance of each log factor; 0 for a column with no ratio."""
    freedom = np.maximum(own.pairs - 1, 0)
    level = divide((freedom * own.sigma / noise).sum(axis=-1), freedom.sum(axis=-1), 0.0)
    squares = freedom * own.sigma**2 + _BORROWED_RATIOS * (level[..., None] * noise) ** 2
    return divide(squares / (freedom + _BORROWED_RATIOS), own.volume, 0.0)


def blend(own: Evidence, prior: Benchmark, tuning: Tuning) -> Floats:
    """Age-to-age factors, each between the triangle's own and the benchmark's.

    With own log factors x of sampling variance V, and a benchmark m about which companies vary
    with covariance T, it is exp(m + T·(T + V)⁻¹·(x − m)). A column with no ratio takes m.

    >>> own = evidence(np.array([[100, 150], [100, 250], [100, np.nan]]))
    >>> prior = Benchmark(np.log([1.5]), np.array([0.1]), np.array([1.0]))
    >>> blend(own, prior, Tuning(pull=1, correlation=0, power=0)).round(3)
    array([1.552])
    """
    measured, variances = own.pairs > 0, _variances(own, prior.noise)
    spread = np.where(measured, prior.spread, 0.0)
    noisiness = (variances * own.pairs).sum(axis=-1) / (spread**2).sum(axis=-1)
    errors = divide(tuning.pull * variances, noisiness[..., None] ** tuning.power, 0.0)
    columns = np.arange(measured.shape[-1])
    apart = np.abs(columns[:, None] - columns)
    between = spread[..., :, None] * spread[..., None, :] * tuning.correlation**apart
    observed = between + np.where(measured, errors, 1.0)[..., None] * (apart == 0)
    gap = np.where(measured, own.logs - prior.logs, 0.0)
    kept = (between @ np.linalg.solve(observed, gap[..., None]))[..., 0]
    return np.exp(prior.logs + np.clip(kept, np.minimum(gap, 0), np.maximum(gap, 0)))
