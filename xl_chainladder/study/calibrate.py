"""Rebuild every constant of the blend and the range from the bundled squares.

Run ``python -m xl_chainladder.study.calibrate --force``.
"""

import json
import sys
from typing import Any

import numpy as np

from xl_chainladder import schedule_p
from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.forecast import credibility, ranges
from xl_chainladder.schedule_p import BASES, LINES, Datasets, upper
from xl_chainladder.schedule_p.calibrated import (
    EVERY_LINE,
    FILE,
    LEAST_SIZE,
    LEVELS,
    MOST_AGES,
    range_faults,
    sound,
)
from xl_chainladder.schedule_p.rebuild import write
from xl_chainladder.study import fitting
from xl_chainladder.study.selection import select

_WIDENING_LEVEL = 0.9


def _rounded(values: Any) -> list[float]:
    return np.round(values, 8).tolist()


def _blend(pool: Datasets, studied: Datasets, basis: str) -> dict[str, Any]:
    measured = credibility.evidence(pool.squares[basis])
    groups = {line: pool.lines == line for line in LINES}
    groups[EVERY_LINE] = np.ones(len(pool.codes), dtype=bool)
    benchmarks = {name: credibility.benchmark(measured, keep) for name, keep in groups.items()}
    return {
        "tuning": fitting.trials(pool, studied, basis).best()._asdict(),
        "benchmarks": {
            name: dict(zip(found._fields, map(_rounded, found), strict=True))
            for name, found in benchmarks.items()
        },
    }


def windows(squares: Floats, origins: int, ages: int) -> Floats:
    """Every run of `origins` accident years, to `ages` ages, as one stack."""
    starts = range(squares.shape[-2] - origins + 1)
    return np.concatenate([squares[:, i : i + origins, :ages] for i in starts])


def _widening(squares: Floats, basis: str, terms: Floats) -> list[float]:
    """How much wider the range of each smaller triangle must be than that of the largest."""
    widths = []
    for size in range(LEAST_SIZE, MOST_AGES + 1):
        cut = windows(squares, size, size)
        cut = cut[sound(cut, range_faults(upper(cut), basis))]
        scores = fitting.outcomes(cut, upper(cut)).scores(terms)
        widths.append(ranges.conformal(scores, _WIDENING_LEVEL))
    return _rounded(np.maximum(np.divide(widths, widths[-1]), 1.0))


def _range(studied: Datasets) -> dict[str, Any]:
    squares = studied.squares
    known = {b: fitting.outcomes(squares[b], upper(squares[b])) for b in BASES}
    terms = fitting.terms(known)
    scores = {basis: known[basis].scores(terms) for basis in BASES}
    return {
        "terms": _rounded(terms),
        "widths": {b: _rounded([ranges.conformal(scores[b], p) for p in LEVELS]) for b in BASES},
        "widening": {basis: _widening(squares[basis], basis, terms) for basis in BASES},
    }


def fit() -> dict[str, Any]:
    """The constants that `schedule_p.calibrated` reads."""
    data = schedule_p.load()
    pool, studied = fitting.peers(data), select(data).retained
    return {
        "credibility": {basis: _blend(pool, studied, basis) for basis in BASES},
        "range": _range(studied),
    }


if __name__ == "__main__":
    sys.exit(write(lambda: f"{json.dumps(fit(), indent=1)}\n".encode(), FILE))
