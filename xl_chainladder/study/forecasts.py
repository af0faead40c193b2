"""How the forecast fares, beside the chain ladder and the insurers' own ultimates.

As in `beyond`, "cross_validated" is refitted on the data in hand and "shipped" is the formula as it
stands. "bare" is the first without a line or premium.
"""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from xl_chainladder.core.arrays import Floats, Mask, divide
from xl_chainladder.core.development.projection import latest, ultimates
from xl_chainladder.core.development.selection import select
from xl_chainladder.core.forecast import ensemble, ranges
from xl_chainladder.core.forecast.candidates import Candidates
from xl_chainladder.core.forecast.ensemble import Forecast, Model
from xl_chainladder.errors import ReservingError
from xl_chainladder.schedule_p import LINES, Datasets, forecasting, upper
from xl_chainladder.study import training
from xl_chainladder.study.beyond import LEVEL, can_refit, macks_range
from xl_chainladder.study.comparison import POOLED, Report, lines_of

LEVELS = (0.5, 0.75, 0.9, 0.99)
TARGETS = {"paid": "paid", "reported": "incurred"}
"""Each measure that is forecast, and the basis that forecasts it."""

ByLevel: TypeAlias = dict[float, Forecast]


def _merged(parts: list[tuple[Mask, ByLevel]]) -> ByLevel:
    """Forecasts of disjoint sets of the datasets, back in the datasets' order."""
    order = np.concatenate([np.flatnonzero(which) for which, _ in parts]).argsort()
    return {
        level: Forecast._make(
            np.concatenate(field)[order]
            for field in zip(*(p[level] for _, p in parts), strict=True)
        )
        for level in LEVELS
    }


def _at_levels(found: Candidates, model: Model) -> ByLevel:
    return {level: ensemble.predict(found, model, level) for level in LEVELS}


def cross_validated(
    everything: Datasets, data: Datasets, studied: Mask, basis: str
) -> dict[str, ByLevel]:
    """Forecasts of `data`, each from a fit that leaves out its company's fold."""
    peers = training.Peers(everything)
    parts: dict[str, list[tuple[Mask, ByLevel]]] = {"cross_validated": [], "bare": []}
    for codes in training.folds(everything.codes):
        own = np.isin(data.codes, codes)
        model = training.held_out(peers, data, studied, codes, basis)
        fold = data.where(own)
        views = (fold, peers.benchmarks(fold.lines, codes)), (training.bare(fold), None)
        for found, view in zip(parts.values(), views, strict=True):
            found.append((own, _at_levels(training.measure(*view, basis), model)))
    return {name: _merged(found) for name, found in parts.items()}


def shipped(data: Datasets, basis: str) -> ByLevel:
    """What `CL_FORECAST` gives, with the line wherever it is one of Schedule P's."""
    parts = []
    for line in lines_of(data):
        own = data.lines == line
        benchmark = forecasting.shipped_benchmark(line)[:, None] if line in LINES else None
        found = training.measure(data.where(own), benchmark, basis)
        parts.append((own, _at_levels(found, forecasting.shipped_model(basis))))
    return _merged(parts)


def _mean(values: Floats | Mask) -> float | None:
    """Of the values that there are."""
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else None


def _by_line(data: Datasets, values: Floats) -> dict[str, float | None]:
    means = {line: _mean(values[data.lines == line]) for line in lines_of(data)}
    return means | {POOLED: _mean(values)}


def _rms(errors: Floats) -> Floats:
    return np.sqrt(divide(np.nansum(errors**2, axis=-1), (~np.isnan(errors)).sum(axis=-1)))


def accuracy(data: Datasets, squares: Floats, forecast: Floats) -> Report:
    """The errors of the developing origins, and that of the total ultimate of all origins.

    A percentage error needs an outcome other than 0, and a log error two positive amounts.
    """
    outcome, developing = squares[..., -1], np.isnan(upper(squares)[..., -1])
    ratio = np.where(developing, divide(forecast, outcome), np.nan)
    rmspe = _rms(1 - ratio)
    logs = np.log(np.where((ratio > 0) & (outcome > 0), ratio, np.nan))
    total = divide(np.where(developing, forecast, outcome).sum(axis=-1), outcome.sum(axis=-1)) - 1
    scored = rmspe[~np.isnan(rmspe)]
    return {
        "rmspe": _by_line(data, rmspe),
        "log_error": _by_line(data, _rms(logs)),
        "median_rmspe": float(np.median(scored)) if scored.size else None,
        "total_error": _by_line(data, np.abs(total)),
        "total_bias": _mean(total),
    }


def _shares(actual: Floats, lower: Floats, upper: Floats) -> Report:
    below, above = actual < lower, actual > upper
    return {"coverage": _mean(1.0 - below - above), "below": _mean(below), "above": _mean(above)}


def calibration(data: Datasets, squares: Floats, found: ByLevel) -> Report:
    """Mean against the outcome, and how often the ranges held it."""
    usual, developing = found[LEVEL], np.isnan(upper(squares)[..., -1])
    each, ultimate = squares[..., -1] - usual.latest, squares[..., -1].sum(axis=-1)
    actual = each.sum(axis=-1)
    bounds = ranges.Range(usual.total_lower, usual.total_reserve, usual.total_upper)
    levels = {}
    for level, at in found.items():
        held = (at.total_lower <= actual) & (actual <= at.total_upper)
        levels[f"{level:g}"] = {
            "total": _shares(actual, at.total_lower, at.total_upper),
            "origins": _shares(each[developing], at.lower[developing], at.upper[developing]),
            "lines": _by_line(data, 1.0 * held),
        }
    return {
        "mean_bias": _mean(divide(usual.total_mean - actual, ultimate)),
        "pooled_reserve_bias": _mean(divide(usual.total_mean.sum(), actual.sum())[None] - 1),
        "interval_score": _mean(divide(ranges.interval_score(bounds, actual, LEVEL), ultimate)),
        "levels": levels,
    }


def _chain_ladder(seen: Floats, method: str) -> Floats:
    """With no development where a column's weights cancel or its factor is not positive."""
    factors = select(seen, method).factors
    return ultimates(seen, np.where(factors > 0, factors, 1.0))


def _scores(data: Datasets, measure: str, fits: Mapping[str, ByLevel], keep: Mask) -> Report:
    data = data.where(keep)
    squares = data.squares[measure]
    report = {
        "booked": accuracy(data, squares, latest(upper(data.squares["incurred"]))),
        **{m: accuracy(data, squares, _chain_ladder(upper(squares), m)) for m in ("vwa", "vwga")},
    }
    for name, fit in fits.items():
        found = {level: Forecast._make(part[keep] for part in at) for level, at in fit.items()}
        report[name] = accuracy(data, squares, found[LEVEL].ultimate)
        report[name] |= calibration(data, squares, found)
    return report


def _macks_score(squares: Floats) -> float | None:
    seen, ultimate = upper(squares), squares[..., -1].sum(axis=-1)
    actual = ultimate - latest(seen).sum(axis=-1)
    try:
        return _mean(divide(ranges.interval_score(macks_range(seen), actual, LEVEL), ultimate))
    except ReservingError:
        return None


def forecast(everything: Datasets, studied: Datasets) -> Report | None:
    """`CL_FORECAST` on the studied datasets and on the other complete ones.

    None without bulk reserves to take out of incurred, or if the formula takes none of `studied`.
    """
    if "reported" not in everything.squares:
        return None
    data, chosen = training.scorable(everything, studied)
    if not chosen.any():
        return None
    seen, fitted = training.without_bulk(data), data.where(chosen)
    groups = {"studied": chosen, "others": ~chosen}
    report: Report = {name: {"datasets": int(keep.sum())} for name, keep in groups.items()}
    for measure, basis in TARGETS.items():
        fits = {"shipped": shipped(seen, basis)}
        if can_refit(fitted):
            pool = training.without_bulk(everything)
            fits = cross_validated(pool, seen, chosen, basis) | fits
        for name, keep in groups.items():
            report[name][measure] = _scores(data, measure, fits, keep) if keep.any() else None
    complete = ~np.isnan(everything.squares["paid"]).any(axis=(-2, -1))
    report["unscored"] = int(complete.sum()) - len(data.codes)
    report["macks_score"] = {m: _macks_score(fitted.squares[m]) for m in TARGETS}
    return report
