"""The triangles of a user's file as a new review."""

import datetime as dt
from dataclasses import replace
from typing import Any

import numpy as np

from xl_chainladder.core.development.projection import latest
from xl_chainladder.core.months import period_label
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.triangles.triangle import Triangle
from xl_chainladder.template.assembly import assemble
from xl_chainladder.template.claims import Claims
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.inputs import MOST_AGES, MOST_ORIGINS, Inputs
from xl_chainladder.udfs import results
from xl_chainladder.udfs.registry import Table


def _origins(triangle: Triangle) -> list[Any]:
    """A label for every row, the periods that the file skipped included."""
    labels = [triangle.origin_label(i) for i in range(len(triangle.values))]
    given = [(i, label) for i, label in enumerate(labels) if label is not None]
    if None not in labels:
        return labels
    if all(isinstance(label, int) and label == labels[0] + i for i, label in given):
        return [labels[0] + i for i in range(len(labels))]
    starts, length = triangle.calendar.starts, round(triangle.origin_months or 0)
    if not starts or not length:
        return list(range(1, len(labels) + 1))
    return [period_label(start, length, fiscal=True) for start in starts]


def _ages(triangle: Triangle) -> list[float]:
    header = triangle.calendar.header
    return header.values if header else list(range(1, triangle.values.shape[1] + 1))


def _laid_out(triangle: Triangle) -> Table:
    rows = zip(_origins(triangle), results.block(triangle.values), strict=True)
    return [["", *_ages(triangle)], *([origin, *values] for origin, values in rows)]


def padded(triangle: Triangle) -> Triangle:
    """A single origin with a nil one before it, as a workbook needs two."""
    if len(triangle.values) > 1 or not triangle.step >= 1 or not triangle.calendar.starts:
        return triangle
    calendar, step, label = triangle.calendar, round(triangle.step), triangle.origin_label(0)
    (start,), months = calendar.starts, round(calendar.origin_months)
    ages = [*calendar.ages, *(calendar.ages[-1] + (j + 1) * months / step for j in range(step))]
    own = np.pad(triangle.values[0], (0, step), constant_values=np.nan)
    labels = [period_label(start + k * months, months) for k in (-1, 0)]
    if isinstance(label, int) and months == 12:
        labels = [label - 1, label]
    values = np.array([np.zeros(len(own)), own])
    return Triangle(values, step, labels, ages, months, valuation=calendar.valuation)


def _check_size(name: str, paid: Triangle) -> None:
    origins, ages = paid.values.shape
    size = f"{name}: has {origins} origins by {ages} ages"
    if origins > MOST_ORIGINS or ages > MOST_AGES:
        raise ReservingError(
            f"{size}, and the workbook takes {MOST_ORIGINS} by {MOST_AGES}; use longer periods, or "
            "leave out the oldest origins."
        )
    if min(origins, ages) < 2:
        raise ReservingError(f"{size}, so it has no link ratio; give two or more of each.")
    if 0 < paid.step < 1:
        raise ReservingError(
            f"{name}: its ages are further apart than its origins, which the workbook cannot date; "
            "give a column for every origin period, or use longer origins."
        )


def _premium(claims: Claims, draft: Draft, paid: Triangle) -> list[float]:
    """Each origin's premium at the review. One with no claims may have none."""
    if not claims.priced:
        return []
    # The workbook leaves out an empty origin that has not begun.
    labels = _origins(paid)[: round(draft["OriginCount"])]
    months = round(draft.number("OriginMonths") or 12)
    earned = claims.earned(labels, draft.starts, months, at_review=True)
    for label, value, current in zip(labels, earned, latest(paid.values), strict=False):
        if (value or 0) < 0 or (value is None and abs(current) > 0):
            raise ReservingError(claims.premium_fault(label))
    return [value or 0.0 for value in earned] if any(earned) else []


def _date(draft: Draft, paid: Triangle, valuation: dt.date | None) -> None:
    """Override what the workbook reads from the labels only where the file shows otherwise."""
    if paid.origin_months and paid.origin_months != draft["OriginMonthsRead"]:
        draft.enter(OriginMonthsOverride=round(paid.origin_months))
    shown = draft.date("ReviewDateRead")
    date = valuation or paid.calendar.valuation or shown
    draft.enter(ReviewDateOverride=None if date == shown else date, ValuationDate=date)


def new_review(claims: Claims) -> Draft:
    """A workbook at the date of its triangles: paid, and any incurred and premium."""
    name, triangles, paid = claims.segment.name, claims.segment.triangles, claims.paid
    _check_size(name, paid)
    # The default weights depend on whether there is premium, and premium on the origins' dates.
    inputs = Inputs(claims.name[:255], _laid_out(paid), premium=[1.0] * claims.priced)
    if "incurred" in triangles:
        incurred = _laid_out(triangles["incurred"])
        if incurred[0] != inputs.paid[0] or _origins(triangles["incurred"]) != _origins(paid):
            raise ReservingError(
                f"{name}: incurred has other origins or ages than paid; give both the same."
            )
        inputs = replace(inputs, incurred=incurred)
    draft = Draft(assemble(inputs))
    _date(draft, paid, claims.segment.valuation)
    premium = _premium(claims, draft, paid)
    if claims.priced and not premium:
        draft = Draft(assemble(replace(inputs, premium=())))
        _date(draft, paid, claims.segment.valuation)
    draft.enter(PremiumInput=premium, PolicyTerm=claims.policy_months)
    return draft
