"""The reserve as cash flows by future calendar period, and their present values."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_chainladder.core.arrays import (
    Floats,
    Ints,
    as_count,
    as_floats,
    as_number,
    as_triangle,
    divide,
    first,
)
from xl_chainladder.core.development.projection import completed, diagonal
from xl_chainladder.core.development.selection import Method, Selection, select
from xl_chainladder.core.diagonals import lags, step_of, strides
from xl_chainladder.core.methods.booked import booked_reserves
from xl_chainladder.errors import ReservingError

_MOST_TAIL_YEARS = 100
# A pattern that moves by less than this share of the latest value has stopped, but for rounding.
_FLAT = 1e-12


class Cashflows(NamedTuple):
    """One entry per future diagonal, the next one first."""

    payment: Floats
    discounted: Floats
    years: Floats
    """From the valuation date to the middle of the period."""


def _spot_rates(rates: ArrayLike, years: Floats) -> Floats:
    """The rate for each time: a flat one, or that of the year in which it falls."""
    curve = as_floats(rates, "rates").ravel()
    bad = ~((curve > -0.5) & (curve < 1))
    if bad.any():
        raise ReservingError(
            f"rates: value {first(bad)[0] + 1} is {curve[bad][0]:g}; give a yearly rate such as "
            "0.04 for 4%."
        )
    year = np.floor(years).astype(np.int64)
    if curve.size == 1:
        return curve
    if curve.size <= year[-1]:
        raise ReservingError(
            f"rates: has {curve.size} rates but payments run for {year[-1] + 1} years; give a spot "
            "rate for each year, or one flat rate."
        )
    return curve[year]


def _chain_ladder(chosen: Selection, age: Ints) -> Floats:
    """What each origin pays on the way to each age and then in the tail; 0 in the past."""
    square = completed(chosen)
    amounts = np.zeros((len(square), square.shape[1] + 1))
    amounts[:, 1:-1] = square[:, 1:] - square[:, :-1]
    amounts[:, -1] = square[:, -1] * chosen.tail - square[:, -1]
    amounts[(np.arange(amounts.shape[1]) <= age[:, None]) | np.isnan(amounts)] = 0.0
    return amounts


def _shares(chosen: Selection, age: Ints) -> Floats:
    """Each step's share of the movement, up or down, that the pattern has after `age`.

    An origin with no movement to come has shares of 0.
    """
    growth = np.r_[1.0, chosen.factors, chosen.tail]
    future = np.arange(len(growth)) > age[:, None]
    levels = np.where(future, growth, 1.0).cumprod(axis=1)
    moves = np.abs(np.diff(levels, axis=1, prepend=np.where(age < 0, 0.0, 1.0)[:, None]))
    moves[moves <= _FLAT] = 0.0
    return divide(moves, moves.sum(axis=1, keepdims=True), 0.0)


def _rebooked(amounts: Floats, shares: Floats, reserves: Floats) -> tuple[Floats, Floats]:
    """The chain ladder's `amounts` moved to the booked `reserves`, and what they cannot carry.

    Scaling up amounts that nearly cancel would invent large payments and recoveries, so they are
    only ever scaled down, and the rest of a reserve follows `shares`.
    """
    own = amounts.sum(axis=1)
    kept = np.clip(divide(reserves, own, 1.0), 0.0, 1.0)
    rest = reserves - kept * own
    return kept[:, None] * amounts + rest[:, None] * shares, np.where(shares.any(axis=1), 0.0, rest)


def _by_period(amounts: Floats, ends: Ints, across: int) -> Floats:
    """Amounts summed by period, each spread over the `across` periods up to its end, from 0."""
    payment = np.bincount(np.maximum(ends, 0), amounts / across, 1).astype(np.float64)
    for early in range(1, across):
        payment += np.bincount(np.maximum(ends - early, 0), amounts / across, len(payment))
    return payment


def _with_run_off(payment: Floats, amounts: Floats, starts: Ints, periods: float) -> Floats:
    """`payment` and further amounts, each paid evenly over `periods` from its start or from now."""
    if not amounts.any():
        return payment
    parts = np.diff(np.minimum(np.arange(np.ceil(periods) + 1), periods)) / periods
    opening = np.bincount(np.maximum(starts[amounts != 0], 0), amounts[amounts != 0])
    run_off = np.convolve(opening, parts)
    total = np.zeros(max(len(payment), len(run_off)))
    total[: len(payment)] = payment
    total[: len(run_off)] += run_off
    return total


def cashflows(
    values: ArrayLike,
    method: Method = "VWA",
    tail: float = 1.0,
    rates: ArrayLike = 0.0,
    ultimates: ArrayLike | None = None,
    tail_years: int | None = None,
    *,
    step: float | None = None,
    origin_years: float | None = None,
) -> Cashflows:
    """Projected payments by diagonal, discounted from the middle of each period.

    With `ultimates`, their reserves are paid on the pattern. An origin's tail is paid in the
    development period after its last age, or evenly over `tail_years` from then, and anything
    overdue in the first period. A booked reserve with no pattern left is paid as a tail that starts
    now. `rates` is one effective yearly rate, or a spot rate for each future year. `origin_years`
    is the length of an origin period; by default the longer of the origin and the development
    period is a year.

    >>> flows = cashflows([[100, 200], [100, np.nan]], tail=1.5, rates=0.21)
    >>> flows.payment.tolist(), flows.discounted.round(2).tolist()
    ([200.0, 100.0], [181.82, 75.13])
    """
    chosen = select(as_triangle(values), method, tail)
    step = step_of(~np.isnan(chosen.values), step)
    down, across = strides(step)
    length = min(step, 1) if origin_years is None else as_number(origin_years, "origin_years", 0)
    (latest, age), lag = diagonal(chosen.values), lags(chosen.values, step)
    amounts, stranded = _chain_ladder(chosen, age), None
    if ultimates is not None:
        reserves = np.nan_to_num(booked_reserves(ultimates, latest))
        age = np.where(np.isnan(latest) & (reserves != 0), (lag >= 0).sum(axis=1) - 1, age)
        amounts, stranded = _rebooked(amounts, _shares(chosen, age), reserves)
    # Without `tail_years`, the tail is one more step of the pattern.
    ends = -1 - np.concatenate([lag, lag[:, -1:] - across], axis=1)
    steps = np.arange(ends.shape[1]) > age[:, None]
    steps[:, -1] = (amounts[:, -1] != 0) & (tail_years is None)
    payment, span = _by_period(amounts[steps], ends[steps], across), float(across)
    if tail_years is not None:
        years = as_count(tail_years, "tail_years", 1, _MOST_TAIL_YEARS)
        span = round(years * down / as_number(length, "origin_years", 0.01), 9)
        payment = _with_run_off(payment, amounts[:, -1], -lag[:, -1], span)
    if stranded is not None:
        payment = _with_run_off(payment, stranded, np.zeros_like(age), span)
    times = (np.arange(len(payment)) + 0.5) * length / down
    return Cashflows(payment, payment * (1 + _spot_rates(rates, times)) ** -times, times)
