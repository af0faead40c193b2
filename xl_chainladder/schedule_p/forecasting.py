"""The forecast with its Schedule P constants, and the triangles that it takes."""

import functools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import (
    Floats,
    Mask,
    as_choice,
    as_floats,
    as_number,
    as_triangles,
    first,
    in_stack,
)
from xl_chainladder.core.diagonals import row_ends, step_of
from xl_chainladder.core.forecast import ensemble
from xl_chainladder.core.forecast.candidates import METHODS, Candidates, candidates
from xl_chainladder.core.forecast.ensemble import LEVELS, Forecast, Model
from xl_chainladder.core.methods.mistakes import mistakes
from xl_chainladder.errors import ReservingError
from xl_chainladder.schedule_p.calibrated import Fault
from xl_chainladder.schedule_p.datasets import BASES, LINES

FILE = Path(__file__).with_name("forecast.json")

# A longer triangle is likelier to be quarterly or monthly, unless something says that it is not.
_MOST_AGES_TAKEN_AS_YEARS = 20


class Weights(NamedTuple):
    """Each origin's forecast is the sum over `methods` of its ultimates times its weights."""

    methods: tuple[str, ...]
    ultimates: Floats
    """Shaped ``(..., origins, methods)``."""
    weights: Floats


class _Measured(NamedTuple):
    found: Candidates
    model: Model
    methods: dict[int, str]
    """The place and the name of each method that the arguments bring in."""
    empty: Mask
    """The origins with no data."""


@functools.cache
def _constants() -> dict[str, Any]:
    return json.loads(FILE.read_text(encoding="utf-8"))


@functools.cache
def shipped_model(basis: str) -> Model:
    """What `xl_chainladder.study.training` fitted."""
    return Model._make(np.array(_constants()["models"][basis][name]) for name in Model._fields)


def shipped_benchmark(line: str) -> Floats:
    """The line's paid and reported factors, shaped ``(2, 9)``."""
    return np.array(_constants()["benchmarks"][line])


def faults(pair: Floats, basis: str) -> Iterator[Fault]:
    """What leaves paid and incurred without a forecast. A complaint numbers an origin at most."""
    ends = row_ends(~np.isnan(pair))
    yield Fault(
        ends[0] != ends[1],
        "incurred: origin {1}{0} does not end at the same age as in paid; give both triangles at "
        "the same date.",
    )
    yield Fault((ends[0] < 0).all(axis=-1), "paid: has no value{0}; give a triangle of amounts.")
    cells = np.where(np.isnan(pair).any(axis=0), 0.0, pair)
    paid, incurred = cells.sum(axis=(-2, -1))
    for name, amount in (("paid", paid), ("incurred", incurred)):
        yield Fault(
            amount < 0,
            f"{name}: the values{{0}} are negative on the whole; give claims, or recoveries by "
            "themselves, as positive amounts.",
        )
    yield from map(Fault._make, mistakes(pair))
    if basis == "paid":
        yield Fault(
            (paid == 0) & (incurred > 0),
            "paid: no origin{0} has a payment, so there is no pattern of payments to follow; use "
            'the basis "incurred".',
        )


def _pair(paid: ArrayLike, incurred: ArrayLike, basis: str) -> Floats:
    one, other = as_triangles(paid, "paid"), as_triangles(incurred, "incurred")
    if one.shape != other.shape:
        raise ReservingError(
            f"incurred: has shape {other.shape} but paid has {one.shape}; give the same origins "
            "and ages."
        )
    pair, depth = np.stack([one, other]), one.ndim - 2
    for found, complaint in faults(pair, basis):
        if found.any():
            at = first(found)
            raise ReservingError(
                complaint.format(in_stack(at[:depth]), *(i + 1 for i in at[depth:]))
            )
    return pair


def _step(paid: Floats, step: float | None) -> float:
    if step is not None:
        return step
    shapes = {one.tobytes(): one for one in ~np.isnan(paid).reshape(-1, *paid.shape[-2:])}
    steps = {step_of(observed) for observed in shapes.values()}
    if len(steps) > 1:
        raise ReservingError("paid: the stack mixes grains; give each grain in a call of its own.")
    return steps.pop() if steps else 1


def _whole_periods(premium: Floats, elapsed: Floats) -> Floats:
    """Premium for the whole of each origin period, of which the share `elapsed` has gone by.

    A part-way origin's may be only what it has earned so far. It is grossed up if that brings it
    nearer, as a ratio, to the premium of the origin before.
    """
    previous = np.concatenate([premium[..., :1], premium[..., :-1]], axis=-1)
    return np.where(premium < previous * np.sqrt(elapsed), premium / elapsed, premium)


def _premium(premium: ArrayLike, paid: Floats, elapsed: Floats) -> Floats:
    """`elapsed` is each column's age in origin periods."""
    values, ends = as_floats(premium, "premium"), row_ends(~np.isnan(paid))
    if values.shape not in (ends.shape, ends.shape[-1:]):
        raise ReservingError(
            f"premium: has shape {values.shape}; give one value for each origin, {ends.shape}."
        )
    if (missing := np.isnan(values) & (ends >= 0)).any():
        *stack, origin = first(missing)
        raise ReservingError(
            f"premium: origin {origin + 1}{in_stack(tuple(stack))} has none; give a number, 0 for "
            "no business."
        )
    values = np.where(ends >= 0, values, 0.0)
    if (credits := np.asarray((values < 0).all(axis=-1, where=ends >= 0))).any():
        raise ReservingError(
            f"premium: is negative for every origin{in_stack(first(credits))}; give it as positive "
            "amounts."
        )
    return _whole_periods(values, np.minimum(elapsed[ends], 1.0))


def _calendar(
    paid: Floats, step: float | None, origin_years: float | None, age_months: ArrayLike | None
) -> tuple[float, Floats]:
    """An origin period and each column's age, in years. Unless told, the longer period is one."""
    step, ages = _step(paid, step), paid.shape[-1]
    usual = step if step < 1 else 1.0
    years = as_number(usual if origin_years is None else origin_years, "origin_years", 1e-3)
    if age_months is None:
        return years, np.arange(1, ages + 1) * years / (step if step > 0 else 1)
    months = as_floats(age_months, "age_months")
    if months.shape != (ages,) or not (months > 0).all():
        raise ReservingError(f"age_months: give a positive age for each of the {ages} columns.")
    return years, months / 12


def _benchmark(line: str, pair: Floats, years: float, ages: Floats, *, doubtful: bool) -> Floats:
    factors, cause = shipped_benchmark(as_choice(line, "line", LINES)), None
    if years != 1:
        cause = f"these origins are {12 * years:g} months long"
    elif (odd := ages != np.arange(1, len(ages) + 1)).any():
        cause = f"age column {odd.argmax() + 1} is at {12 * ages[odd][0]:g} months"
    elif doubtful:
        cause = f"no label shows that these {len(ages)} ages are years"
    if cause:
        raise ReservingError(
            f"line: needs annual origins and ages from 12 months, but {cause}; leave line out."
        )
    return factors.reshape(2, *[1] * (pair.ndim - 3), -1)


def _measure(
    paid: ArrayLike,
    incurred: ArrayLike,
    premium: ArrayLike | None,
    line: str | None,
    basis: str,
    step: float | None,
    origin_years: float | None,
    age_months: ArrayLike | None,
) -> _Measured:
    basis = as_choice(basis, "basis", BASES)
    pair = _pair(paid, incurred, basis)
    years, ages = _calendar(pair[0], step, origin_years, age_months)
    doubtful = origin_years is None and age_months is None and len(ages) > _MOST_AGES_TAKEN_AS_YEARS
    exposure = None if premium is None else _premium(premium, pair[0], ages / years)
    benchmark = None if line is None else _benchmark(line, pair, years, ages, doubtful=doubtful)
    fine = doubtful or bool((np.diff(ages) < 0.99).any())
    found = candidates(pair, exposure, benchmark, years, paid=basis == "paid", fine=fine)
    names = [name.replace("median", "VWA") for name in METHODS] if fine else METHODS
    if premium is not None and not found.priced.all():
        note = ", premium set aside" + " in some books" * bool(found.priced.any())
        names = [name + note * name.endswith("Cape Cod") for name in names]
    methods = {k: n for k, n in enumerate(names) if line is not None or "benchmark" not in n}
    return _Measured(found, shipped_model(basis), methods, np.isnan(pair[0]).all(axis=-1))


def forecast(
    paid: ArrayLike,
    incurred: ArrayLike,
    premium: ArrayLike | None = None,
    line: str | None = None,
    basis: str = "paid",
    level: float = 0.9,
    *,
    step: float | None = None,
    origin_years: float | None = None,
    age_months: ArrayLike | None = None,
) -> Forecast:
    """Each origin's paid, or incurred, at the last age: a weighted average of standard methods.

    `incurred` is paid plus case reserves, without bulk reserves. `premium` has a value for each
    origin. `line`, a Schedule P line, adds its benchmark pattern and needs annual triangles.
    `level` runs from 0.5 to 0.99. `origin_years` is the length of an origin period, and
    `age_months` has each column's age. An origin with no data has NaN.

    >>> paid = [[40, 80, 100], [80, 160, np.nan], [60, np.nan, np.nan]]
    >>> incurred = [[70, 90, 100], [140, 180, np.nan], [105, np.nan, np.nan]]
    >>> forecast(paid, incurred, premium=[200, 400, 300]).ultimate.round().tolist()
    [100.0, 200.0, 150.0]
    """
    level = as_number(level, "level", LEVELS[0], LEVELS[-1])
    found, model, _, empty = _measure(
        paid, incurred, premium, line, basis, step, origin_years, age_months
    )
    return Forecast._make(
        np.where(empty, np.nan, part) if np.ndim(part) == empty.ndim else part
        for part in ensemble.predict(found, model, level)
    )


def forecast_weights(
    paid: ArrayLike,
    incurred: ArrayLike,
    premium: ArrayLike | None = None,
    line: str | None = None,
    basis: str = "paid",
    *,
    step: float | None = None,
    origin_years: float | None = None,
    age_months: ArrayLike | None = None,
) -> Weights:
    """The methods behind `forecast`, and their weights, which sum to 1 for each origin.

    Where `premium` fits the claims so badly that it is set aside, the Cape Cods' names say so.
    """
    found, model, methods, empty = _measure(
        paid, incurred, premium, line, basis, step, origin_years, age_months
    )
    ultimates, weights = (
        np.where(empty[..., None], np.nan, part[..., list(methods)])
        for part in (found.ultimates, ensemble.weights(found, model.scores, model.distance))
    )
    return Weights(tuple(methods.values()), ultimates, weights)
