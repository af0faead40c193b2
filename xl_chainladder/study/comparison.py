"""Methods compared on the selected squares: the paper's tables, and the stability of ultimates."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.scoring.scores import backtest, metrics
from xl_chainladder.core.scoring.significance import paired_test
from xl_chainladder.errors import ReservingError
from xl_chainladder.schedule_p import BASES, LINES, Datasets

Report: TypeAlias = dict[str, Any]
"""Plain values, ready for JSON. A figure that has no value is None."""

Scores: TypeAlias = dict[str, dict[str, dict[str, Floats]]]
"""By basis, metric and method: one score per dataset."""

POOLED = "all"
METRICS = {
    "rmspe": "RMSPE",
    "maave": "MAAvE",
    "mapave": "MAPAvE",
    "mpe": "MPE",
    "abs_mpe": "|MPE|",
    "cdr_rms": "CDR, root mean square",
    "cdr_first": "|CDR|, first year",
}
ACCURACY = ("rmspe", "mapave", "abs_mpe")
STABILITY = ("cdr_rms", "cdr_first")
BAND_EDGES = (0.0, 0.1, 0.2, 0.4, math.inf)


def _measure(squares: Floats, method: str) -> dict[str, Floats]:
    """The claims development results are shares of the actual ultimate, which no method sways."""
    depth = squares.shape[-1] - 1
    cdr = backtest(squares, method, depth, step=1).cdr / squares[..., -1].sum(-1, keepdims=True)
    return metrics(squares, method, depth, step=1)._asdict() | {
        "cdr_rms": np.sqrt(np.mean(cdr**2, axis=-1)),
        "cdr_first": np.abs(cdr[..., 0]),
    }


def score(data: Datasets, methods: Iterable[str]) -> Scores:
    scores: Scores = {basis: {metric: {} for metric in METRICS} for basis in BASES}
    for method in methods:
        for basis in BASES:
            for metric, values in _measure(data.squares[basis], method).items():
                scores[basis][metric][method] = values
    return scores


def lines_of(data: Datasets) -> list[str]:
    """The lines present: Schedule P's in the paper's order, then any others."""
    present = set(data.lines.tolist())
    return [line for line in LINES if line in present] + sorted(present.difference(LINES))


def by_line(data: Datasets, values: Floats) -> dict[str, float]:
    """The mean over each line's datasets, and over all of them."""
    means = {line: float(values[data.lines == line].mean()) for line in lines_of(data)}
    return means | {POOLED: float(values.mean())}


def t_test(candidate: Floats, baseline: Floats) -> Report:
    """The paired test; without t where there is one dataset or the methods never differ."""
    try:
        return paired_test(candidate, baseline)._asdict()
    except ReservingError:
        difference = float(np.mean(candidate - baseline))
        return {"n": candidate.size, "mean_difference": difference} | dict.fromkeys(
            ("se", "t", "p")
        )


def _mean(values: Floats) -> float | None:
    return float(values.mean()) if values.size else None


def _bands(rmspe: dict[str, Floats], candidate: str, baseline: str) -> list[Report]:
    """Datasets grouped by the baseline's RMSPE, with each group's share of the whole gain."""
    old, new = rmspe[baseline], rmspe[candidate]
    gain = old - new
    whole = float(gain.sum())
    bands = []
    for lower, upper in pairwise(BAND_EDGES):
        within = (lower <= old) & (old < upper)
        bands.append(
            {
                "lower": lower,
                "datasets": int(within.sum()),
                baseline: _mean(old[within]),
                candidate: _mean(new[within]),
                "reduction": _mean(gain[within]),
                "share": float(gain[within].sum()) / whole if abs(whole) > 1e-12 else None,
                f"{candidate}_better": int((gain[within] > 1e-12).sum()),
            }
        )
    return bands


def _stability(scores: dict[str, Floats], candidate: str, baseline: str) -> Report:
    old, new = scores[baseline], scores[candidate]
    return {
        baseline: _mean(old),
        candidate: _mean(new),
        f"{candidate}_better": int((old - new > 1e-12).sum()),
        **t_test(new, old),
    }


def compare(scores: Scores, candidate: str, baseline: str) -> Report:
    """One method against the baseline, on each basis."""
    return {
        "t_tests": {
            basis: {m: t_test(found[m][candidate], found[m][baseline]) for m in ACCURACY}
            for basis, found in scores.items()
        },
        "bands": {b: _bands(found["rmspe"], candidate, baseline) for b, found in scores.items()},
        "stability": {
            basis: {m: _stability(found[m], candidate, baseline) for m in STABILITY}
            for basis, found in scores.items()
        },
    }
