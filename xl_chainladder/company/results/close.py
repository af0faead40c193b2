"""A `Close`: every result of a company's close."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import pandas as pd

from xl_chainladder.company import figures, journal
from xl_chainladder.company.closing import Closing
from xl_chainladder.company.disclosures.assembly import MONTH, YEAR
from xl_chainladder.company.findings import kinds_of
from xl_chainladder.company.outcome import BY_ORIGIN
from xl_chainladder.company.portfolio import listed
from xl_chainladder.company.results import experience, finance, opinions, record
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.template.controls import Finding


@dataclass(frozen=True, eq=False, repr=False)
class Close:
    """A company's close. Paid is positive, and is subtracted; an unknown figure is NaN."""

    valuation: dt.date
    check: str
    """OK or FAIL."""
    signed: bool
    """Whether the summary and every workbook are signed off, for their figures as they are."""
    segments: pd.DataFrame
    """Each segment's roll-forward, as in its workbook."""
    origins: pd.DataFrame
    """The same by segment and origin, with paid to date, premium and the ultimate."""
    totals: pd.DataFrame
    """Gross, Recoveries, Ceded and Net, which is the first less the next two."""
    checks: pd.DataFrame
    """Every open finding, the largest amount first."""
    journal: pd.DataFrame
    lines: pd.DataFrame
    """The closing reserve of each line, in all its parts and currencies, from gross to net."""
    events: pd.DataFrame
    large_claims: pd.DataFrame
    company: str
    currency: str
    units: str
    decimals: int
    """To which the summary shows amounts."""
    opened: dt.date
    year_opened: dt.date
    """The last year end, or the first close if that was later."""
    last_review: dt.date | None
    # All amounts from here on are in the reporting currency.
    year_to_date: pd.DataFrame
    liability: pd.DataFrame
    """IFRS 17's reconciliation since the last close. Gross is after salvage and subrogation."""
    liability_to_date: pd.DataFrame
    liability_journal: pd.DataFrame
    triangles: pd.DataFrame
    """Each line's gross paid, case and best estimate, as in S.19.01."""
    movements: pd.DataFrame
    """Of the month and the year, for each view and line, with current and prior years apart."""
    causes: pd.DataFrame
    """What changed each line's net estimates in the month."""
    loss_ratios: pd.DataFrame
    emergence: pd.DataFrame
    """Actual and expected since the opening, without large claims and events."""
    open_events: pd.DataFrame
    claims_moved: pd.DataFrame
    counts: pd.DataFrame
    judgements: pd.DataFrame
    comments: pd.DataFrame
    sensitivities: pd.DataFrame
    """Each line's gross reserve, and the change in it on other assumptions."""
    second_opinion: pd.DataFrame
    findings: pd.DataFrame
    """`checks` with each kind once, the gravest first, but for the housekeeping."""
    to_do: pd.DataFrame
    sources: pd.DataFrame
    sign_off: pd.DataFrame

    def __repr__(self) -> str:
        return f"Close at {self.valuation}, check {self.check}\n{self.totals.T}"


def _origins(closing: Closing) -> pd.DataFrame:
    pairs = [(outcome.member.label, o) for outcome in closing.segments for o in outcome.origins]
    # Excel holds the year 2019 as 2019.0.
    labels = [
        int(o.label) if isinstance(o.label, float) and o.label.is_integer() else o.label
        for _, o in pairs
    ]
    levels: list[Any] = [[segment for segment, _ in pairs], pd.Index(labels, dtype=object)]
    index = pd.MultiIndex.from_arrays(levels, names=["segment", "origin"])
    return pd.DataFrame([o.figures for _, o in pairs], index, list(BY_ORIGIN), float)


def _journal(entries: list[list[Any]]) -> pd.DataFrame:
    table = pd.DataFrame(entries, columns=journal.HEADER)
    return table.astype({"Debit": float, "Credit": float})


def _segments(closing: Closing) -> pd.DataFrame:
    rows = [figures.segment_of(closing, o) | {"segment": o.member.label} for o in closing.segments]
    table = pd.DataFrame(rows).set_index("segment")
    table = table[[bool(outcome.origins) for outcome in closing.segments]]
    return table.astype({name: float for name in table if name in BY_ORIGIN})


def close_of(closing: Closing, findings: list[tuple[str, Finding]] | None = None) -> Close:
    findings = closing.findings() if findings is None else findings
    kinds, disclosed = kinds_of(findings, closing.rows), closing.disclosures
    totals = [figures.total_of(closing, view) for view in figures.VIEWS]
    return Close(
        valuation=closing.date,
        check=figures.check_of(closing),
        signed=figures.is_signed(closing),
        segments=_segments(closing),
        origins=_origins(closing),
        totals=pd.DataFrame(totals, list(figures.VIEWS), dtype=float),
        checks=record.checks(findings),
        journal=_journal(journal.entries(closing.summary, closing.rows, closing.date)),
        lines=pd.DataFrame(figures.lines_of(closing)).set_index("line"),
        events=pd.DataFrame(closing.valued.events, columns=listed.EVENTS),
        large_claims=pd.DataFrame(closing.valued.claims, columns=listed.CLAIMS),
        company=text_of(closing.summary["CompanyName"]),
        currency=closing.settings.portfolio.currency,
        units=next((own.units for own in closing.outcomes if own.units), ""),
        decimals=closing.summary.book.decimals,
        opened=disclosed.opened[MONTH],
        year_opened=disclosed.opened[YEAR],
        last_review=experience.last_review(closing),
        year_to_date=finance.year_to_date(disclosed),
        liability=finance.liability(disclosed, MONTH),
        liability_to_date=finance.liability(disclosed, YEAR),
        liability_journal=_journal(closing.liability_entries()),
        triangles=finance.triangles(disclosed),
        movements=finance.movements(disclosed),
        causes=finance.causes(closing),
        loss_ratios=experience.loss_ratios(closing),
        emergence=experience.emergence(closing),
        open_events=experience.open_events(closing),
        claims_moved=experience.claims_moved(closing),
        counts=experience.counts(closing),
        judgements=opinions.judgements(closing),
        comments=opinions.comments(closing),
        sensitivities=opinions.sensitivities(closing),
        second_opinion=opinions.second_opinion(closing),
        findings=record.kinds(kinds, housekeeping=False),
        to_do=record.kinds(kinds, housekeeping=True),
        sources=record.sources(closing),
        sign_off=record.sign_off(closing),
    )
