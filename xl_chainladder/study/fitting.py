"""Fitting the blend and the range, and predicting each company from the others."""

import itertools
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints
from xl_chainladder.core.forecast import credibility, ranges
from xl_chainladder.core.forecast.credibility import Benchmark, Tuning
from xl_chainladder.core.scoring.scores import metrics
from xl_chainladder.schedule_p import BASES, Datasets, upper

# A power of 1 or more would draw even a triangle with no noise towards the benchmark.
CANDIDATES = tuple(itertools.starmap(Tuning, itertools.product((1, 2, 4), (0.6, 0.8), (0.5, 0.75))))
# A line with fewer other companies than this is benchmarked on every line.
_LEAST_PEERS = 3


def peers(data: Datasets) -> Datasets:
    """The upper triangles fit for a benchmark, judged without a look at any later value."""
    seen = data._replace(squares={basis: upper(data.squares[basis]) for basis in BASES})
    keep = np.ones(len(data.codes), dtype=bool)
    for values in seen.squares.values():
        due = ~np.isnan(upper(np.zeros(values.shape[-2:])))
        keep &= (values[:, due] >= 0).all(axis=-1) & (values > 0).any(axis=-1).all(axis=-1)
    return seen.where(keep)


def benchmarks_without_own(pool: Datasets, data: Datasets, basis: str) -> Benchmark:
    """For each dataset, the benchmark of the other companies in its line."""
    others = data.codes[:, None] != pool.codes
    in_line = others & (data.lines[:, None] == pool.lines)
    members = np.where(in_line.sum(axis=-1, keepdims=True) >= _LEAST_PEERS, in_line, others)
    measured = credibility.evidence(pool.squares[basis])
    each = (credibility.benchmark(measured, chosen) for chosen in members)
    return Benchmark(*map(np.array, zip(*each, strict=True)))


class Trials(NamedTuple):
    """Every candidate tuning tried on every dataset, each left out of its own benchmark."""

    factors: Floats
    """Shaped ``(candidates, datasets, ages - 1)``."""
    rmspe: Floats

    def best(self) -> Tuning:
        return CANDIDATES[int(self.rmspe.sum(axis=-1).argmin())]

    def held_out(self, codes: Ints) -> Floats:
        """Each dataset's factors under the tuning that is best for the other companies."""
        companies, company = np.unique(codes, return_inverse=True)
        choice = (self.rmspe @ (codes[:, None] != companies)).argmin(axis=0)
        return self.factors[choice[company], np.arange(len(codes))]


def trials(pool: Datasets, data: Datasets, basis: str) -> Trials:
    squares = data.squares[basis]
    own, prior = credibility.evidence(upper(squares)), benchmarks_without_own(pool, data, basis)
    factors = np.array([credibility.blend(own, prior, tuning) for tuning in CANDIDATES])
    depth = squares.shape[-1] - 1
    return Trials(factors, np.array([metrics(squares, f, depth, step=1).rmspe for f in factors]))


class Outcomes(NamedTuple):
    """What triangles foretold, and the actual ultimate of their open origins."""

    view: ranges.Outlook
    actual: Floats

    def scores(self, terms: Floats) -> Floats:
        """The size of each log error, in scales."""
        return ranges.misses(self.view, self.actual) / ranges.scale(self.view, terms)


def outcomes(squares: Floats, seen: Floats) -> Outcomes:
    return Outcomes(ranges.outlook(seen), ranges.open_total(squares[..., -1], seen))


def terms(by_basis: dict[str, Outcomes], keep: np.ndarray | slice = slice(None)) -> Floats:
    """One set of the scale's terms for both bases."""
    signals = np.array([known.view.signals[keep] for known in by_basis.values()])
    sizes = np.array([ranges.misses(*known)[keep] for known in by_basis.values()])
    return ranges.fit_terms(signals, sizes)


def held_out_ranges(
    by_basis: dict[str, Outcomes], codes: Ints, level: float
) -> dict[str, ranges.Range]:
    """Each dataset's range, with the scale and the width fitted on the other companies."""
    fitted = np.empty((len(codes), 3))
    widths = {basis: np.empty(len(codes)) for basis in by_basis}
    for code in np.unique(codes):
        own = codes == code
        fitted[own] = found = terms(by_basis, ~own)
        for basis, known in by_basis.items():
            widths[basis][own] = ranges.conformal(known.scores(found)[~own], level)
    return {
        basis: ranges.interval(known.view, fitted, widths[basis], paid=basis == "paid")
        for basis, known in by_basis.items()
    }
