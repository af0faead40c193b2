"""A month's figures, entered on Close origin by origin."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from xl_chainladder.core.months import month_index, period_label
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import shown
from xl_chainladder.inputs.files.side_tables import Ledger
from xl_chainladder.template.claims import Claims
from xl_chainladder.template.draft import Draft, date_of
from xl_chainladder.template.formulas import BASES
from xl_chainladder.template.sheets.month_end import OPENING_COLUMNS


def opening_figures(draft: Draft, heading: str) -> dict[int, Any]:
    """A column of the opening block, by the month in which each row starts."""
    k = OPENING_COLUMNS.index(heading)
    dated = ((date_of(row[1]), row[k]) for row in draft.rows("OpeningRows"))
    return {month_index(date): figure for date, figure in dated if date}


def enter_ledger(draft: Draft, ledger: Ledger) -> None:
    """The months since the opening's figures, which are older than it if they were held."""
    opened = date_of(draft.number("OpeningHeldSince") or draft["OpeningDate"])
    after = month_index(opened) if opened else -1
    months = [paid for month, paid in ledger.items() if month is None or month > after]
    draft.enter(LedgerPaid=sum(months) if months and draft["MonthsSinceOpening"] > 0 else None)


def refuse_other_periods(claims: Claims, draft: Draft) -> None:
    """The data's origins must be periods of the workbook's."""
    segment, calendar, months = claims.segment, claims.paid.calendar, round(draft["OriginMonths"])
    if round(calendar.origin_months) != months:
        raise ReservingError(
            f"{segment.name}: its origins are {calendar.origin_months:.0f} months long, but "
            f"{months} in the earlier close; pass the same --grain, or start afresh without --from."
        )
    if (calendar.starts[0] - draft.starts[0]) % months:
        raise ReservingError(
            f"{segment.name}: its origins start in other months than the earlier close's; pass the "
            "same --year-start, and check --valuation."
        )


def _enter_prior(draft: Draft, basis: str, older: dict[int, float]) -> list[str]:
    """Origins older than the review's go to the Prior row, if they are all that it holds."""
    first = draft.starts[0]
    held = [start for start in opening_figures(draft, basis) if start < first]
    if not any(older.values()):
        return []
    if held and min(older) > min(held):
        return [f"Enter Prior{basis}: the data has only some of the origins in the Prior row."]
    year, month = divmod(min(older), 12)
    draft.enter(PriorFrom=dt.date(year, month + 1, 1), **{f"Prior{basis}": sum(older.values())})
    return [f"{basis} on origins older than the review's is in the Prior row."]


def _enter_basis(draft: Draft, claims: Claims, basis: str) -> list[str]:
    name, starts = claims.segment.name, draft.starts
    if basis.lower() not in claims.segment.triangles:
        raise ReservingError(
            f"{name}: has no {basis.lower()} amounts, which the review uses; pass "
            f"--{basis.lower()} with their column, or --review."
        )
    found = claims.to_date(basis.lower())
    if newer := [start for start, figure in found.items() if start > starts[-1] and figure]:
        label = period_label(newer[0], round(draft["OriginMonths"]))
        raise ReservingError(
            f"{name}: has an origin {label} that the review cannot take; pass --review."
        )
    before, labels = opening_figures(draft, basis), draft.values("CloseOrigins")
    notes = [
        f"{basis} for {shown(label)} is held at its opening figure, as the data lacks that origin."
        for start, label in zip(starts, labels, strict=True)
        if start not in found and before.get(start)
    ]
    figures = [found.get(start, before.get(start) or 0.0) for start in starts]
    draft.enter(**{f"Month{basis}": figures})
    older = {start: figure for start, figure in found.items() if start < starts[0]}
    return notes + _enter_prior(draft, basis, older)


def _enter_premium(draft: Draft, claims: Claims) -> list[str]:
    labels, months = draft.values("CloseOrigins"), round(draft["OriginMonths"])
    earned = claims.earned(labels, draft.starts, months, at_review=False)
    earning: Sequence[bool] = draft.values("EarnedNow>ElapsedThen")
    reviewed = draft.values("PremiumThen")
    priced, tolerance = draft["UsePremium"], draft["Tolerance"]
    draft.enter(MonthPremium=[v if live else None for v, live in zip(earned, earning, strict=True)])
    unpriced = [
        f"No premium was given for {shown(label)}, so what it has earned since the review is "
        "costed pro rata."
        for label, now, live in zip(labels, earned, earning, strict=True)
        if live and now is None and priced
    ]
    return unpriced + [
        f"The premium of {shown(label)} is now {now:,.0f}, against {then:,.0f}; the next review "
        "will take that in."
        for label, now, then, live in zip(labels, earned, reviewed, earning, strict=True)
        if not live and now is not None and then != "" and abs(now - then) > tolerance
    ]


def enter_figures(draft: Draft, claims: Claims) -> list[str]:
    """Enter paid, incurred and premium at the valuation month, and say what was not as usual."""
    if problem := draft["DataProblem"]:
        raise ReservingError(f"{claims.segment.name}: the review cannot be used. {problem}")
    if draft["NewOrigins"] > draft["CloseCount-OriginCount"]:
        raise ReservingError(
            f"{claims.segment.name}: too many origins have begun since the review; pass --review."
        )
    bases = BASES if draft["UseIncurred"] else BASES[:1]
    notes = [note for basis in bases for note in _enter_basis(draft, claims, basis)]
    return notes + _enter_premium(draft, claims)


def enter_missing(draft: Draft, claims: Claims) -> None:
    """What an origin that has left the data should have paid since the review is missing too."""
    found, before = claims.to_date("paid"), opening_figures(draft, "Paid")
    held = [k for k, start in enumerate(draft.starts) if start not in found and before.get(start)]
    if not held or draft["Ready"] is not True:
        return
    due = draft.values("IFERROR(BookSign*(PaidDueNow-PaidNow+PaidThen),0)")
    if (missing := sum(max(due[k], 0) for k in held)) > draft["MaterialAmount"]:
        draft.enter(MonthSilence=missing + (claims.segment.silence or 0))


def hold_figures(draft: Draft) -> None:
    """Repeat the opening's figures, for a month with no data."""
    for heading in (*BASES, "Premium"):
        before = opening_figures(draft, heading)
        draft.enter(**{f"Month{heading}": [before.get(start, 0.0) for start in draft.starts]})
