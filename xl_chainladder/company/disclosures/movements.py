"""The roll-forward of the reserve, its present value and its risk adjustment, by year of origin.

Each opens as the last close reported it. What earning, experience, interest, exchange and payments
do not explain is a change of assumption, so every roll-forward closes.
"""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.company.disclosures.state import Reported, Year
from xl_chainladder.company.outcome import Origin, Outcome
from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.discounting import period_middles, present_values
from xl_chainladder.core.months import month_index
from xl_chainladder.template.draft import Draft

SIGNS = {"Gross": 1, "Recoveries": -1, "Ceded": -1}
"""The sign that the summary shows each view with. Here what is deducted is positive."""
MEASURES = ("reserve", "present_value", "risk_adjustment")
YEARS = ("current", "prior")
MOVES = (
    "opening",
    "newly_earned",
    "experience",
    "assumptions",
    "unwind",
    "rate_change",
    "exchange",
    "paid",
    "closing",
)
OPENING, EARNED, EXPERIENCE, ASSUMPTIONS, UNWIND, RATE_CHANGE, EXCHANGE, PAID, CLOSING = range(9)
RESERVE, PRESENT_VALUE, RISK = range(3)


class Share(NamedTuple):
    """A view's part of one of the summary's rows."""

    row: Outcome
    weight: float
    weight_before: float
    risk: float
    """Its part of the view's risk adjustment, in the reporting currency; NaN if that is unknown."""


def shares_of(summary: Draft, rows: Sequence[Outcome]) -> dict[str, dict[str, list[Share]]]:
    """By segment and view. A view's risk adjustment is shared as the rows' own would be."""
    found: dict[str, dict[str, list[Share]]] = {}
    for view, sign in SIGNS.items():
        weights = (summary.values(f"{view}Weight{end}") for end in ("", "Before"))
        own = [(r, *w) for r, *w in zip(rows, *weights, strict=True) if r.origins and any(w)]
        sizes = [(row.risk_adjustment or 0) * row.rate * abs(weight) for row, weight, _ in own]
        whole = summary.number(f"{view}Risk")
        each = np.nan if whole is None else sign * whole / (sum(sizes) or 1)
        for (row, weight, before), size in zip(own, sizes, strict=True):
            share = Share(row, sign * weight, sign * before, each * size)
            found.setdefault(row.owner or row.member.label, {}).setdefault(view, []).append(share)
    return found


def start_of(origin: Origin) -> int | None:
    return month_index(origin.start) if origin.start else None


def _origins(share: Share) -> Iterator[tuple[Origin, Floats, Floats]]:
    """Each with what a unit of its reserve is in each measure, and its closing balances."""
    row, weight = share.row, share.weight * share.row.rate
    reserves = np.array([weight * (origin.figures["closing"] or 0) for origin in row.origins])
    known = np.nan if row.discounted is None else 1.0
    values = np.array([known * (origin.figures.get("discount") or 1) for origin in row.origins])
    sizes = np.abs(reserves * np.nan_to_num(values, nan=1))
    sizes[-1] += not sizes.any()
    risks, margin = (
        share.risk * sizes / sizes.sum(),
        share.risk / (np.abs(reserves).sum() or np.inf),
    )
    for origin, reserve, value, risk in zip(row.origins, reserves, values, risks, strict=True):
        unit = np.array([1, value, margin * np.sign(reserve)])
        yield origin, unit, np.array([reserve, reserve * value, risk])


def _add_finance(
    moves: Floats, before: Reported, now: Reported, view: str, payments: Floats
) -> None:
    """Interest on the opening at its own curve, and the new curve's effect on what is left."""
    opened, closed = (month_index(dt.date.fromordinal(own.day)) for own in (before, now))
    if view in before.payments:
        due = np.array(before.payments[view]) * now.rate / before.rate
        due = due if before.year == now.year else np.array([0 * due[0], due.sum(axis=0)])
        then = period_middles(due.shape[1], before.cash_months)
        later = np.maximum(then - (closed - opened) / 12, 0)
        growth = present_values(before.curve, later) - present_values(before.curve, then)
        moves[PRESENT_VALUE, :, UNWIND] = due @ growth
    years = period_middles(payments.shape[1], now.cash_months)
    change = present_values(now.curve, years) - present_values(before.curve, years)
    moves[PRESENT_VALUE, :, RATE_CHANGE] = payments @ change


def _month(shares: Sequence[Share], before: Reported | None, now: Reported, view: str) -> Floats:
    """A view's moves by measure and year. Its balances and future payments are noted on `now`."""
    year, moves = Year(*now.year), np.zeros((len(MEASURES), len(YEARS), len(MOVES)))
    longest = max((len(o.payments) for share in shares for o in share.row.origins), default=0)
    payments, balances = np.zeros((len(YEARS), longest)), dict[Any, Floats]()
    for share in shares:
        row, weight = share.row, share.weight * share.row.rate
        for origin, unit, closing in _origins(share):
            start, figures = start_of(origin), {n: v or 0.0 for n, v in origin.figures.items()}
            k = int(year.holding(start) < year.number)
            moves[:, k, EARNED] += weight * figures["newly_earned"] * unit
            moves[:, k, EXPERIENCE] += weight * figures["experience"] * unit
            moves[:RISK, k, PAID] += weight * figures["paid"]
            moves[:, k, CLOSING] += closing
            payments[k, : len(origin.payments)] += closing[RESERVE] * np.array(origin.payments)
            balances[start] = balances.get(start, 0) + closing
            if before is None:
                # With nothing reported before, the opening is valued as the closing is.
                opening = share.weight_before * figures["opening"] * unit
                moves[:, k, OPENING] += opening * row.rate_before
                moves[:, k, EXCHANGE] += opening * (row.rate - row.rate_before)
    if before:
        for start, *reported in before.balances.get(view, ()):
            moves[:, int(year.holding(start) < year.number), OPENING] += reported
        moves[..., EXCHANGE] = moves[..., OPENING] * (now.rate / before.rate - 1)
        _add_finance(moves, before, now, view, payments)
    moves[..., ASSUMPTIONS] = moves[..., PAID:].sum(axis=-1) - moves[..., :PAID].sum(axis=-1)
    now.balances[view] = [[start, *own.tolist()] for start, own in balances.items() if own.any()]
    now.payments[view] = payments.tolist()
    return moves


def roll(
    shares: Mapping[str, Sequence[Share]], before: Reported | None, now: Reported
) -> dict[str, Floats]:
    """The month's moves in each view that has any. They are added to the year to date."""
    earlier = before.to_date if before and before.year == now.year else {}
    used = {*shares, *earlier, *(view for view in SIGNS if before and before.balances.get(view))}
    month = {v: _month(shares.get(v, ()), before, now, v) for v in SIGNS if v in used}
    for view, moves in month.items():
        total = moves.copy()
        if before and before.year == now.year:
            so_far = np.array(earlier.get(view, 0 * np.nan_to_num(moves)))
            total[..., EARNED:CLOSING] += so_far[..., EARNED:CLOSING]
            total[..., OPENING] = so_far[..., OPENING]
        now.to_date[view] = total.tolist()
    return month
