"""What the summary takes from one segment's workbook."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xl_chainladder.company.summary.parts import FLOWS
from xl_chainladder.company.trail import Change, Trail
from xl_chainladder.template.controls import FAIL, NOTE, Finding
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
# These are for Python alone, and are blank where they are not known.
FURTHER = {
    "expected_paid": ('IF(ISNUMBER(ExpectedPaid),PaidDueNow-PaidDueOpening,IF(CloseAges,""))', "0"),
    "paid_to_date": ("PaidNow", "PriorPaidNow"),
    "premium": ("PremiumNow", 'IF(UsePremium,PriorPremiumOpening,"")'),
}
BY_ORIGIN = (*FLOWS, *FURTHER, "ultimate")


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
    figures: dict[str, float | None] = dict.fromkeys((*FIGURES, *FURTHER), 0.0)
    figures |= {"opening": reserve, "assumptions": -reserve}
    note = "It is removed, so its reserve is released."
    outcome = Outcome(member, notes=[note], origins=[Origin(PRIOR, None, figures)], date=date)
    outcome.checks, outcome.signed = [Finding(NOTE, "removed", note, reserve)], True
    outcome.expected_paid = outcome.discounted = outcome.risk_adjustment = 0.0
    outcome.is_released = True
    return outcome
