"""Each segment's discount curve: its workbook's own, or else the company's."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from xl_chainladder.company.outcome import Outcome
from xl_chainladder.company.portfolio.rates import STALE_DAYS
from xl_chainladder.core.discounting import period_middles, present_values
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.curves import Curves
from xl_chainladder.template.controls import NOTE, Finding


def _company_curve(curves: Curves, currency: str, date: dt.date) -> tuple[int, list[list[float]]]:
    """The latest by the valuation, and its day. A close that names no currency takes a sole one."""
    sole = next(iter(curves.values())) if len(curves) == 1 and not currency else {}
    for dated in (curves.get(currency, {}), curves.get("", sole)):
        if day := max((day for day in dated if day <= date.toordinal()), default=0):
            return day, [list(point) for point in sorted(dated[day].items())]
    raise ReservingError(
        f"--curve: has no rate for {currency or 'all currencies'} on or before {date}; add its "
        "rows there, or on the summary's Curve sheet."
    )


def _value_origins(outcome: Outcome) -> None:
    """What a unit of each origin's reserve is worth. The workbook's own figures are not touched."""
    longest = max(len(origin.payments) for origin in outcome.origins)
    each = present_values(outcome.curve, period_middles(longest, outcome.cash_months))
    values = (1 - float(np.dot(o.payments, 1 - each[: len(o.payments)])) for o in outcome.origins)
    outcome.origins = [
        origin._replace(figures=origin.figures | {"discount": value})
        for origin, value in zip(outcome.origins, values, strict=True)
    ]


def _apply(outcome: Outcome) -> None:
    """As its workbook would: the risk adjustment is discounted as the reserves are, by size."""
    pairs = [(o.figures["closing"] or 0.0, o.figures["discount"] or 1.0) for o in outcome.origins]
    if outcome.discounted is not None:
        outcome.discounted = sum(reserve * value for reserve, value in pairs)
    if outcome.risk_adjustment and (size := sum(abs(reserve) for reserve, _ in pairs)):
        outcome.risk_adjustment *= sum(abs(reserve * value) for reserve, value in pairs) / size


def _note_undiscounted(outcomes: Sequence[Outcome]) -> None:
    """With the discount that each would have at the others' share."""
    known = [o for o in outcomes if o.curve and o.discounted is not None]
    reserve = sum(abs(o.total("closing") or 0) * o.rate for o in known)
    share = 1 - sum(abs(o.discounted or 0) * o.rate for o in known) / reserve if reserve else 0
    text = "It is not discounted, though other segments are; pass --curve, or fill in Cash flow."
    for own in (o for o in outcomes if known and not o.curve and o.total("closing")):
        amount = share * (own.total("closing") or 0)
        own.checks = [*own.checks, Finding(NOTE, "undiscounted", text, amount)]


def discount(outcomes: Sequence[Outcome], curves: Curves, date: dt.date) -> list[Finding]:
    """Give each origin its `discount`. Returns what is to be said of the company's curve."""
    booked, days, shared = [o for o in outcomes if o.origins and not o.is_released], set(), set()
    for outcome in booked:
        if takes := bool(curves) and not outcome.curve:
            day, outcome.curve = _company_curve(curves, outcome.currency, date)
            days.add(day)
            shared |= {outcome.currency} - (curves.keys() - {""})
        _value_origins(outcome)
        if takes:
            _apply(outcome)
    _note_undiscounted(booked)
    found = []
    if days and min(days) < date.toordinal() - STALE_DAYS:
        text = f"The discount curve is that of {dt.date.fromordinal(min(days))}; give this month's."
        found.append(Finding(NOTE, "old-curve", text))
    if len(shared) > 1:
        text = f"One curve discounts {' and '.join(sorted(shared))}; give each its own rows."
        found.append(Finding(NOTE, "shared-curve", text))
    used = {outcome.currency for outcome in outcomes}
    if unused := sorted(curves.keys() - used - {""}) * (len(curves) > 1):
        text = f"Curve has rows for {', '.join(unused)}, which no segment is in; is it misspelt?"
        found.append(Finding(NOTE, "unused-curve", text))
    return found
