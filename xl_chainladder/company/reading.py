"""Reading a calculated workbook into its `Outcome`."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from xl_chainladder.company.challenge import second_opinion_of, sensitivities_of
from xl_chainladder.company.judgements import comments_of, judgements_of
from xl_chainladder.company.outcome import FIGURES, FURTHER, Member, Origin, Outcome
from xl_chainladder.company.trail import VOID, Trail, changes_of, trail_of
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.template.carry.entries import Entries
from xl_chainladder.template.controls import NOTE, Finding
from xl_chainladder.template.draft import Draft, date_of
from xl_chainladder.template.sheets.opening import PRIOR

# For the segment's large claims, events and treaties, and for the report.
_FOR_OTHERS = {
    "opening_incurred": (
        'IF(UseIncurred,IncurredOpening,IF(CloseAges,""))',
        "PriorIncurredOpening",
    ),
    "expected_incurred": (
        'IF(ISNUMBER(ExpectedIncurred),IncurredDueNow-IncurredDueOpening,IF(CloseAges,""))',
        "0",
    ),
    "reviewed": ("IF(MonthsSinceReview=0,BookedUltimate,EXPAND(Ultimate,CloseCount,1,0))", "0"),
    "reviewed_premium": ("PremiumThen", "0"),
}
_SPLIT = ("case", "ibnr")
_STEP = 1e-9


def _origins(draft: Draft) -> list[Origin]:
    known = {
        k: names[1:] for k, names in FIGURES.items() if k not in _SPLIT or draft["UseIncurred"]
    }
    known |= FURTHER | _FOR_OTHERS

    def figures(values: Iterable[Any]) -> dict[str, float | None]:
        numbers = (None if value == "" else value + 0.0 for value in values)
        return dict.fromkeys(_SPLIT) | dict(zip(known, numbers, strict=True))

    columns = (draft.values(column) for column, _ in known.values())
    rows = zip(draft.values("CloseOrigins"), draft.values("OriginStarts"), *columns, strict=True)
    origins = [Origin(label, date_of(start), figures(row)) for label, start, *row in rows]
    if draft["HasPrior"]:
        origins.insert(0, Origin(PRIOR, None, figures(draft[name] for _, name in known.values())))
    # Cash flow has no row for a Prior with no reserve, which then takes the oldest origin's.
    shares = [_payments(unpaid) for unpaid in draft.rows("CashUnpaid")]
    shares = [shares[0], *shares][-len(origins) :]
    return [origin._replace(payments=own) for origin, own in zip(origins, shares, strict=True)]


def _payments(unpaid: Sequence[Any]) -> list[float]:
    if not all(isinstance(share, float) for share in unpaid):
        return []
    shares = [before - after for before, after in pairwise(unpaid)]
    return shares[: max((k + 1 for k, share in enumerate(shares) if share), default=0)]


def _own_curve(draft: Draft) -> list[list[float]]:
    """Each of its rates holds for a whole year."""
    if not draft["COUNT(DiscountRates)"]:
        return []
    rates = enumerate(rate for rate in draft.values("RatesUsed") if isinstance(rate, float))
    return [[term, rate] for year, rate in rates for term in (year, year + 1 - _STEP)]


def account_of(draft: Draft) -> dict[str, Any]:
    return {
        "judgements": list(judgements_of(draft)),
        "comments": list(comments_of(draft)),
        "sensitivities": sensitivities_of(draft),
        "second_opinion": second_opinion_of(draft),
    }


def _record(draft: Draft) -> dict[str, Any]:
    return {
        "sources": [[*map(text_of, row)] for row in draft.rows("Sources") if row[0]],
        "signatures": [
            text
            for role in ("Prepared", "Reviewed")
            for text in (text_of(draft[f"{role}By"]), str(draft.date(f"{role}On") or ""))
        ],
    }


def _follow(outcome: Outcome, draft: Draft, entries: Entries, before: Trail | None) -> None:
    is_named = all(finding.code != "unsigned" for finding in outcome.checks)
    outcome.trail = trail = trail_of(draft, entries, before, is_named=is_named)
    outcome.signed = is_named and trail.holds
    outcome.changes = changes_of(draft, before, trail) if before else []
    if is_named and not trail.holds and trail.signed and trail.reserve is not None:
        outcome.checks.append(Finding(NOTE, "sign-off-void", VOID, trail.reserve - trail.signed[2]))
        outcome.alerts.append(VOID)


def is_part(flags: Mapping[str, Any] | None) -> bool:
    return any((flags or {}).get(name) for name in ("large", "event", "currency"))


def outcome_of(
    member: Member, draft: Draft, sha256: str, entries: Entries, before: Trail | None
) -> Outcome:
    outcome = Outcome(member, checks=draft.findings, sha256=sha256, date=draft.date("ClosingDate"))
    outcome.alerts = draft.alerts_among(outcome.checks)
    outcome.is_part = is_part(draft.book.stored.get("flags"))
    _follow(outcome, draft, entries, before)
    outcome.account = _record(draft)
    if draft.number("BookedReserve") is None or draft.number("TotalAssumptions") is None:
        outcome.problem = f"It has no booked reserve. {draft['FirstFailure']}"
    elif outcome.date is None:
        outcome.problem = "Its labels do not date it; pass --valuation, or type the date on Data."
    else:
        outcome.problem, outcome.origins = str(draft["SourceProblem"]), _origins(draft)
        outcome.origin_months, outcome.units = round(draft["OriginMonths"]), str(draft["Units"])
        outcome.policy_months = round(draft["PolicyMonths"])
        outcome.material_share = draft.number("IBNRLimit") or 0.0
        # Nothing was expected of a segment that opens at nil.
        is_new = not any(origin.figures["opening_ultimate"] for origin in outcome.origins)
        outcome.expected_paid = draft.number("ExpectedPaid")
        if outcome.expected_paid is None and is_new:
            outcome.expected_paid = 0.0
            for origin in outcome.origins:
                origin.figures["expected_paid"] = 0.0
        days = (draft.date(name) or outcome.date for name in ("OpeningDate", "ReviewDate"))
        outcome.opened, outcome.reviewed = (day.toordinal() for day in days)
        outcome.cash_months = round(draft.number("CashMonths") or 12)
        outcome.curve = _own_curve(draft)
        outcome.account |= account_of(draft)
        outcome.discounted = draft.number("DiscountedReserve")
        outcome.risk_adjustment = draft.number("RiskAdjustment")
        outcome.confidence = draft.number("ConfidenceLevel")
        outcome.confidence_reached = draft.number("ConfidenceReached")
    return outcome
