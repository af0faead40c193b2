"""Fit the forecast's constants, and predict each company from the others.

Run ``python -m xl_chainladder.study.training --force`` to refit them on the bundled squares.
"""

import json
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from xl_chainladder import schedule_p
from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.core.development.factors import ratios
from xl_chainladder.core.forecast import ensemble
from xl_chainladder.core.forecast.candidates import SIGNALS, Candidates, candidates, log_scale
from xl_chainladder.core.forecast.ensemble import HAS_TRAIT, LEVELS, SIZES, TRAITS, Model
from xl_chainladder.core.forecast.ranges import conformal
from xl_chainladder.schedule_p import BASES, LINES, Datasets, upper
from xl_chainladder.schedule_p.calibrated import sound
from xl_chainladder.schedule_p.forecasting import FILE, faults
from xl_chainladder.schedule_p.rebuild import write
from xl_chainladder.study import fitting
from xl_chainladder.study.calibrate import windows
from xl_chainladder.study.selection import select

FOLDS = 5

_WIDENING_LEVEL = 0.9
_STEPS = 15
_RIDGE = 1e-4
# Keeps a dataset that is forecast almost exactly from having all the say.
_LEAST_ERROR = 0.01


def without_bulk(data: Datasets) -> Datasets:
    """What the model may see: paid, premium, and reported in the place of incurred."""
    seen = {"paid": "paid", "incurred": "reported", "premium": "premium"}
    return data._replace(squares={k: data.squares[m] for k, m in seen.items() if m in data.squares})


def seen_pair(data: Datasets) -> Floats:
    return np.stack([upper(data.squares[basis]) for basis in BASES])


class Peers:
    """The upper triangles from which benchmarks are drawn."""

    def __init__(self, data: Datasets) -> None:
        self.pool = fitting.peers(data)
        self.logs = np.log(ratios(seen_pair(self.pool), "HUBER"))

    def benchmarks(self, lines: Any, without: Any = ()) -> Floats:
        """For each of `lines`, its companies' geometric mean factors, paid and then incurred.

        The companies whose codes are in `without` are left out. A line with no other takes all.
        """
        others = ~np.isin(self.pool.codes, without)
        members = others & (np.asarray(lines)[:, None] == self.pool.lines)
        members = np.where(members.any(axis=-1, keepdims=True), members, others)
        return np.exp(members @ self.logs / np.maximum(members.sum(axis=-1, keepdims=True), 1))


def measure(data: Datasets, benchmarks: Floats | None, basis: str) -> Candidates:
    """The methods on each upper triangle, with premium if `data` has it."""
    premium = data.squares["premium"][..., 0] if "premium" in data.squares else None
    return candidates(seen_pair(data), premium, benchmarks, paid=basis == "paid")


def bare(data: Datasets) -> Datasets:
    """Without premium."""
    return data._replace(squares={basis: data.squares[basis] for basis in BASES})


def _errors(outcome: Floats, forecast: Floats, small: Floats) -> Floats:
    return log_scale(outcome, small) - log_scale(forecast, small)


def _fit_scores(found: Candidates, outcome: Floats) -> tuple[Floats, float]:
    """Gauss-Newton steps on the mean over datasets of the root mean square log error."""
    apart, start = ensemble.distances(found)
    prior = np.append(np.zeros(len(TRAITS) * len(SIGNALS)), -1.0)
    terms, ridge = prior.copy(), _RIDGE * np.eye(prior.size)
    counts = found.developing.sum(axis=-1, keepdims=True)
    for _ in range(_STEPS):
        by_method = HAS_TRAIT @ terms[:-1].reshape(len(TRAITS), -1)
        shares = ensemble.softmax(start + terms[-1] * apart + found.signals @ by_method.T)
        forecast = ensemble.average(found, shares)
        errors = found.developing * _errors(outcome, forecast, found.small)
        pulls = shares * (found.ultimates - forecast[..., None])
        pulls /= np.hypot(forecast, found.small)[..., None]
        slopes = (pulls @ HAS_TRAIT)[..., None] * found.signals[..., None, :]
        slopes = np.column_stack([slopes.reshape(errors.size, -1), np.vecdot(pulls, apart).ravel()])
        rms = np.sqrt((errors**2).sum(axis=-1, keepdims=True) / counts + _LEAST_ERROR**2)
        weighted = slopes.T * (found.developing / (rms * counts * len(counts))).ravel()
        gradient = weighted @ errors.ravel() - ridge @ (terms - prior)
        terms += np.linalg.solve(weighted @ slopes + ridge, gradient)
    return terms[:-1].reshape(len(TRAITS), -1), float(terms[-1])


def _fit_exponents(doubts: Floats, sizes: Floats) -> Floats:
    """The log-linear scale that is likeliest if the errors' `sizes` are exponential."""
    solver, sizes = np.linalg.pinv(doubts), sizes + 1e-4
    exponents = solver @ np.log(sizes)
    for _ in range(4 * _STEPS):
        step = solver @ (sizes * np.exp(-doubts @ exponents) - 1)
        exponents += step / (1 + np.abs(doubts @ step).max())
    return exponents


def _bounds(scores: Floats) -> Floats:
    """At each level, the scores beyond which half of the misses lie on each side."""
    reach = [[conformal(side * scores, (1 + p) / 2) for p in LEVELS] for side in (-1, 1)]
    return np.clip(reach, 0.0, np.abs(scores).max()) * [[-1], [1]]


def _in_total(found: Candidates, outcome: Floats, forecast: Floats, scale: Floats) -> Floats:
    """The log error of each dataset's total, in scales."""
    actual, expected = (ensemble.open_total(found, amounts) for amounts in (outcome, forecast))
    errors = _errors(actual, expected, found.small[..., 0])
    return errors / ensemble.total_scale(found, forecast, scale)


def _views(data: Datasets, benchmarks: Floats, basis: str) -> tuple[Candidates, Floats]:
    """Each dataset twice, with its line and premium and with neither; and the outcomes."""
    views = measure(data, benchmarks, basis), measure(bare(data), None, basis)
    found = Candidates._make(map(np.concatenate, zip(*views, strict=True)))
    return found, np.concatenate([data.squares[basis][..., -1]] * len(views))


def fit(data: Datasets, studied: Mask, benchmarks: Floats, basis: str) -> Model:
    """The model of the `studied` datasets. The others help to show what makes an error large."""
    found, outcome = _views(data, benchmarks, basis)
    main = np.tile(studied, 2)
    scores, distance = _fit_scores(Candidates._make(part[main] for part in found), outcome[main])
    shares = ensemble.weights(found, scores, distance)
    forecast = ensemble.average(found, shares)
    doubts, errors = (
        ensemble.doubts(found, shares, forecast),
        _errors(outcome, forecast, found.small),
    )
    exponents = _fit_exponents(doubts[found.developing], np.abs(errors[found.developing]))
    scale = ensemble.scales(found, doubts, exponents)

    actual, expected, skew = (
        ensemble.open_total(found, amounts)[main]
        for amounts in (outcome, forecast, ensemble.skew(forecast, scale))
    )
    size = np.abs(actual) + np.abs(expected) + found.small[main, 0]
    uplift = max(float(((actual - expected) / size).sum() / (skew / size).sum()), 0.0)
    live, in_total = found.developing & main[:, None], _in_total(found, outcome, forecast, scale)
    bounds = _bounds(errors[live] / scale[live]), _bounds(in_total[main])
    return Model(scores, distance, exponents, uplift, *bounds, np.ones(len(SIZES)))


def widened(model: Model, data: Datasets, basis: str) -> Model:
    """`model`, with ranges that hold as often on every smaller square within `data`'s."""
    widths = []
    for size in SIZES:
        cut = {name: windows(squares, size, size) for name, squares in data.squares.items()}
        found = measure(data._replace(squares=cut), None, basis)
        shares = ensemble.weights(found, model.scores, model.distance)
        forecast = ensemble.average(found, shares)
        scale = ensemble.scales(found, ensemble.doubts(found, shares, forecast), model.exponents)
        scores = _in_total(found, cut[basis][..., -1], forecast, scale)
        low, high = model.total_bounds[:, LEVELS.index(_WIDENING_LEVEL)]
        widths.append(conformal(np.maximum(scores / low, scores / high), _WIDENING_LEVEL))
    return model._replace(widening=np.maximum(np.divide(widths, widths[-1]), 1.0))


def scorable(data: Datasets, studied: Datasets) -> tuple[Datasets, Mask]:
    """The complete squares with a claim so far that the formula takes, and which are `studied`."""
    pair = seen_pair(without_bulk(data))
    gaps = np.any([np.isnan(s).any(axis=(-2, -1)) for s in data.squares.values()], axis=0)
    claims = np.nan_to_num(pair).any(axis=(0, -2, -1))
    data = data.where(~gaps & claims & sound(pair[0], faults(pair, "paid")))
    keys = set(zip(studied.lines, studied.codes, strict=True))
    return data, np.array([key in keys for key in zip(data.lines, data.codes, strict=True)], bool)


def folds(codes: Ints) -> list[Ints]:
    """The companies, dealt in order of their codes."""
    companies = np.unique(codes)
    return [companies[k::FOLDS] for k in range(FOLDS)]


def held_out(peers: Peers, data: Datasets, studied: Mask, codes: Ints, basis: str) -> Model:
    """`fit`, with nothing of the companies in `codes` in it."""
    keep = ~np.isin(data.codes, codes)
    return fit(data.where(keep), studied[keep], peers.benchmarks(data.lines[keep], codes), basis)


def constants() -> dict[str, Any]:
    """What `schedule_p.forecasting` reads."""
    everything = schedule_p.load()
    data, studied = scorable(everything, select(everything).retained)
    peers, seen = Peers(without_bulk(everything)), without_bulk(data)
    models = {
        b: widened(fit(seen, studied, peers.benchmarks(seen.lines), b), seen.where(studied), b)
        for b in BASES
    }
    benchmarks = dict(zip(LINES, peers.benchmarks(LINES).swapaxes(0, 1), strict=True))

    def plain(arrays: Mapping[str, Any]) -> dict[str, Any]:
        return {name: np.round(values, 6).tolist() for name, values in arrays.items()}

    return {
        "models": {basis: plain(model._asdict()) for basis, model in models.items()},
        "benchmarks": plain(benchmarks),
    }


if __name__ == "__main__":
    sys.exit(write(lambda: f"{json.dumps(constants(), indent=1)}\n".encode(), FILE))
