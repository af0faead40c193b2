"""What the summary takes from one segment's workbook."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from xl_chainladder.company.challenge import second_opinion_of, sensitivities_of
from xl_chainladder.company.judgements import comments_of, judgements_of
from xl_chainladder.company.summary.parts import FLOWS
from xl_chainladder.company.trail import VOID, Change, Trail, changes_of, trail_of
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.template.carry.entries import Entries
from xl_chainladder.template.controls import FAIL, NOTE, Finding
from xl_chainladder.template.draft import Draft, date_of
from xl_chainladder.template.sheets.opening import PRIOR

FIGURES = {
    "opening": ("Opening reserve", "ReserveOpening", "PriorReserveOpening"),
    "newly_earned": ("Newly earned", "NewlyEarned", "0"),
    "experience": ("Experience", "Experience", "0"),
    "assumptions": ("Assumptions", "Assumptions", "PriorChange"),
    "paid": ("Paid", "-LessPaid", "PriorPaidNow-PriorPaidOpening"),
    "closing": ("Closing reserve", "ReserveClosing", "PriorReserve"),
    "case": ("Case reserves", "CaseClosing", "PriorCase"),
    "ibnr": ("IBNR", "IBNRClosing", "PriorIBNR"),
    "ultimate": ("Ultimate", "BookedUltimate", "PriorUltimate"),
    "opening_ultimate": ("Opening ultimate", "UltimateOpening", "PriorUltimateOpening"),
}
"""Each figure of an origin: its heading, its column in the workbook, and that of the Prior row."""
_SPLIT = ("case", "ibnr")
# These are for Python alone, and are blank where they are not known.
_FURTHER = {
    "expected_paid": ('IF(ISNUMBER(ExpectedPaid),PaidDueNow-PaidDueOpening,IF(CloseAges,""))', "0"),
    "paid_to_date": ("PaidNow", "PriorPaidNow"),
    "premium": ("PremiumNow", 'IF(UsePremium,PriorPremiumOpening,"")'),
}
# And these for the segment's large claims, events and treaties, and for the report.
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
_STEP = 1e-9
BY_ORIGIN = (*FLOWS, *_FURTHER, "ultimate")


class Origin(NamedTuple):
    label: Any
    start: dt.date | None
    """None for the Prior row."""
    figures: dict[str, float | None]
    payments: Sequence[float] = ()
    """The share of its reserve that is paid in each period of Cash flow."""


@dataclass
class Member:
    """A segment of a close, and its file in the folder."""

    label: str
    key: dict[str, str]
    """Its entry in each --by column."""
    file: str = ""
    """Blank if it has never had one."""


@dataclass
class Outcome:
    member: Member
    problem: str = ""
    """Why it is left out, or only held at last month's figures."""
    content: bytes | None = None
    notes: list[str] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    """Empty if it is left out."""
    checks: list[Finding] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)
    """What is printed whenever the workbook is read, as `notes` are when it is made."""
    sha256: str = ""
    """Of the workbook that gives these results."""
    signed: bool = False
    trail: Trail | None = None
    changes: list[Change] = field(default_factory=list)
    """In its inputs, since the last renewal."""
    carried: list[Any] | None = None
    """The SHA-256, the digest and the reserve of the workbook that it was carried from."""
    date: dt.date | None = None
    origin_months: int = 12
    expected_paid: float | None = None
    discounted: float | None = None
    risk_adjustment: float | None = None
    confidence: float | None = None
    confidence_reached: float | None = None
    units: str = ""
    policy_months: int = 0
    material_share: float = 0.0
    opened: int = 0
    reviewed: int = 0
    """The days of its opening and its review, as ordinals."""
    cash_months: int = 12
    curve: list[list[float]] = field(default_factory=list)
    """Terms and spot rates: its workbook's or, once it is discounted, the company's."""
    account: dict[str, Any] = field(default_factory=dict)
    """What the report says of its choices, its sources and its sign-off."""
    is_released: bool = False
    is_part: bool = False
    """Whether its workbook was made with --large, --event or --currency."""
    # The rest is the summary's to say.
    part: str = "all"
    owner: str = ""
    """For large claims, events or a cession, the label of the segment that they are of."""
    currency: str = ""
    rate: float = 1.0
    rate_before: float = 1.0

    @property
    def failure(self) -> str:
        return next((check.message for check in self.checks if check.level == FAIL), self.problem)

    @property
    def state(self) -> str:
        if self.problem:
            return "Held" if self.origins else "Left out"
        return "FAIL" if self.failure else "OK"

    def total(self, figure: str) -> float | None:
        values = [origin.figures[figure] for origin in self.origins]
        return None if None in values else sum(filter(None, values), 0.0)


def released(member: Member, reserve: float, date: dt.date | None) -> Outcome:
    """A segment that has been removed, whose last reserve is still in the ledger."""
    figures: dict[str, float | None] = dict.fromkeys((*FIGURES, *_FURTHER), 0.0)
    figures |= {"opening": reserve, "assumptions": -reserve}
    note = "It is removed, so its reserve is released."
    outcome = Outcome(member, notes=[note], origins=[Origin(PRIOR, None, figures)], date=date)
    outcome.checks, outcome.signed = [Finding(NOTE, "removed", note, reserve)], True
    outcome.expected_paid = outcome.discounted = outcome.risk_adjustment = 0.0
    outcome.is_released = True
    return outcome


def _origins(draft: Draft) -> list[Origin]:
    known = {
        k: names[1:] for k, names in FIGURES.items() if k not in _SPLIT or draft["UseIncurred"]
    }
    known |= _FURTHER | _FOR_OTHERS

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
