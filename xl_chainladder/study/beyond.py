"""How the blend and the range fare out of sample.

Each is scored twice. "cross_validated" is refitted on the data in hand, without the company being
predicted. "shipped" is the formula as it stands, which has seen the bundled companies but is a true
test on any others.
"""

from collections.abc import Callable, Iterator
from statistics import NormalDist

import numpy as np

from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.development.selection import Method
from xl_chainladder.core.forecast import ranges
from xl_chainladder.core.scoring.scores import metrics
from xl_chainladder.core.uncertainty.mack import mack
from xl_chainladder.schedule_p import BASES, LINES, Datasets, calibrated, upper
from xl_chainladder.study import fitting
from xl_chainladder.study.comparison import Report, by_line, lines_of, t_test

LEVEL = 0.9
LEAST_COMPANIES = 20
"""With fewer, there is too little to refit on."""


def _accepted(
    data: Datasets, faults: Callable[[Floats, str], Iterator[calibrated.Fault]]
) -> Datasets:
    """The datasets for which the formula gives a result on both bases."""
    keep = np.full(len(data.codes), data.squares["paid"].shape[-1] <= calibrated.MOST_AGES)
    for basis in BASES:
        seen = upper(data.squares[basis])
        keep &= calibrated.sound(seen, faults(seen, basis))
    return data.where(keep)


def can_refit(data: Datasets) -> bool:
    return len(np.unique(data.codes)) >= LEAST_COMPANIES


def shipped_factors(seen: Floats, lines: np.ndarray, basis: str) -> Floats:
    """What `CL_CREDIBILITY` gives each triangle with its own line as the benchmark."""
    factors = np.empty((len(seen), seen.shape[-1] - 1))
    for line in np.unique(lines):
        factors[lines == line] = calibrated.credibility(seen[lines == line], line, basis, step=1)
    return factors


def _blend_scores(pool: Datasets, data: Datasets, basis: str) -> Report:
    squares = data.squares[basis]
    methods: dict[str, Method] = {"vwga": "VWGA", "huber": "HUBER"}
    if can_refit(data):
        methods["cross_validated"] = fitting.trials(pool, data, basis).held_out(data.codes)
    if set(lines_of(data)) <= set(LINES):
        methods["shipped"] = shipped_factors(upper(squares), data.lines, basis)
    scores = {
        name: metrics(squares, m, squares.shape[-1] - 1, step=1) for name, m in methods.items()
    }
    baseline = scores["vwga"].rmspe
    return {
        name: {
            "rmspe": by_line(data, found.rmspe),
            "mpe": float(found.mpe.mean()),
            "better": int((baseline - found.rmspe > 1e-12).sum()),
            "t_test": t_test(found.rmspe, baseline),
        }
        for name, found in scores.items()
    }


def blend(everything: Datasets, studied: Datasets) -> Report | None:
    """The accuracy of `CL_CREDIBILITY` beside VWGA's; None if it takes none of the datasets."""
    data = _accepted(studied, calibrated.blend_faults)
    if not data.codes.size:
        return None
    pool = fitting.peers(everything)
    return {"datasets": len(data.codes), **{b: _blend_scores(pool, data, b) for b in BASES}}


def macks_range(seen: Floats) -> ranges.Range:
    found = mack(seen, "VWA", step=1)
    reserve = found.reserve.sum(axis=-1)
    reach = NormalDist().inv_cdf((1 + LEVEL) / 2) * found.total_se
    return ranges.Range(reserve - reach, reserve, reserve + reach)


def _range_scores(bounds: ranges.Range, actual: Floats, ultimate: Floats) -> Report:
    below, above = actual < bounds.lower, actual > bounds.upper
    return {
        "coverage": float(np.mean(~below & ~above)),
        "below": float(below.mean()),
        "above": float(above.mean()),
        "interval_score": float(np.mean(ranges.interval_score(bounds, actual, LEVEL) / ultimate)),
    }


def reserve_range(studied: Datasets) -> Report | None:
    """How often `CL_RANGE` and Mack's normal interval hold the outcome; None as for `blend`."""
    data = _accepted(studied, calibrated.range_faults)
    if not data.codes.size:
        return None
    known = {b: fitting.outcomes(data.squares[b], upper(data.squares[b])) for b in BASES}
    held_out = fitting.held_out_ranges(known, data.codes, LEVEL) if can_refit(data) else None
    report: Report = {"datasets": len(data.codes), "level": LEVEL}
    for basis, (view, outcome) in known.items():
        seen, ultimate = upper(data.squares[basis]), data.squares[basis][..., -1].sum(axis=-1)
        found = {
            "mack": macks_range(seen),
            **({"cross_validated": held_out[basis]} if held_out else {}),
            "shipped": calibrated.reserve_range(seen, basis, LEVEL, step=1),
        }
        actual = outcome - view.latest
        report[basis] = {name: _range_scores(r, actual, ultimate) for name, r in found.items()}
    return report
