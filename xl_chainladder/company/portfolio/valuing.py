"""The book worked out for a close, from its workbooks' outcomes and what the summary keeps."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from xl_chainladder.company.disclosures.discounting import discount
from xl_chainladder.company.outcome import Outcome
from xl_chainladder.company.portfolio import listed, treaties
from xl_chainladder.company.portfolio.ceded import Cession, cede
from xl_chainladder.company.portfolio.findings import findings_of
from xl_chainladder.company.portfolio.gross import CLOSING, Gross
from xl_chainladder.company.portfolio.lapses import note_lapses
from xl_chainladder.company.portfolio.rates import closing_rate
from xl_chainladder.company.portfolio.rows import ceded_row, part_row, released_rows
from xl_chainladder.company.portfolio.state import (
    ATTRITIONAL,
    CEDED,
    LARGE,
    Line,
    Portfolio,
    key_of,
)
from xl_chainladder.core.listings.ceding import QUOTA
from xl_chainladder.inputs.tables.parts import folded_name
from xl_chainladder.inputs.tables.vocabulary import CURRENCY, says
from xl_chainladder.template.controls import FAIL, Finding

_UNSPLIT = (
    "{} holds only part of its line, or is in another currency, and the summary that had the rest "
    "is lost; put that back, or make the close again with --data."
)


@dataclass
class Valued:
    parts: list[Outcome] = field(default_factory=list)
    """The large claims, the events and then the cession of each segment that has any."""
    events: list[listed.Row] = field(default_factory=list)
    claims: list[listed.Row] = field(default_factory=list)
    ibnr: list[listed.Row] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def _risk(outcomes: Sequence[Outcome]) -> float | None:
    """The risk adjustment on a unit of their reserves, if they have both."""
    known = [o for o in outcomes if o.origins and o.risk_adjustment is not None]
    reserve = sum(abs(o.total("closing") or 0) * o.rate for o in known)
    risk = sum((o.risk_adjustment or 0) * o.rate for o in known)
    return min(risk / reserve, 1.0) if reserve > 0.005 else None


def _add_segment(
    valued: Valued, gross: Gross, cession: Cession | None, usual_risk: float | None
) -> None:
    line, risk = gross.line, _risk([gross.outcome])
    risk = usual_risk if risk is None else risk
    line.posted, line.pattern = {}, gross.loads[CLOSING][1]
    line.late_claims = line.history.claims if line.history else (gross.before or line).late_claims
    parts = {
        part: part_row(gross, part, stages[0], stages, risk)
        for part, stages in gross.stages.items()
        if part != ATTRITIONAL and (stages[CLOSING] or any(map(any, stages[0].values())))
    }
    for part, finding in findings_of(gross, cession):
        if part in parts:
            parts[part].checks.append(finding)
        else:
            valued.findings.append(finding._replace(segment=gross.label))
    valued.parts += [*parts.values(), *([ceded_row(cession, risk)] if cession else [])]
    valued.events += listed.events(gross, cession)
    valued.claims += listed.claims(gross, cession)
    valued.ibnr += listed.ibnr(gross, cession)


def _unused(portfolio: Portfolio, valued: Valued, outcomes: Sequence[Outcome]) -> list[Finding]:
    """A figure that was typed for an event or an origin that is no longer there."""
    events = [key_of(row["segment"], row["event"]) for row in valued.events]
    origins = {key_of(r["segment"], r["part"], r["origin"]): r["part"] for r in valued.ibnr}
    ceding = {part.owner for part in valued.parts if part.part == CEDED}
    rows = {
        "EventUltimates": ("Events", events),
        "EventShares": ("Events", [key for key in events if key.split("\n")[0] in ceding]),
        "LargeLoads": ("IBNR", [key for key, part in origins.items() if part == LARGE]),
        "CededShares": ("IBNR", [key for key in origins if key.split("\n")[0] in ceding]),
    }
    left_out, found = {o.member.label for o in outcomes if not o.origins}, []
    for name, (sheet, keys) in rows.items():
        used = set(map(folded_name, keys))
        for key, value in portfolio.choices.typed.get(name, {}).items():
            if folded_name(key) not in used and key.split("\n")[0] not in left_out:
                what = ", ".join(key.split("\n"))
                text = (
                    f"{sheet}: {name} has {value:,.10g} for {what}, to which it does not "
                    "apply; move or clear it."
                )
                amount = value if "Shares" not in name else None
                found.append(Finding(FAIL, "unused-choice", text, amount, key.split("\n")[0]))
    return found


def _described(portfolio: Portfolio, outcome: Outcome, date: dt.date) -> Line:
    """Give a workbook's outcome its part, its currency and its rates."""
    member = outcome.member
    named = [entry.upper() for heading, entry in member.key.items() if says(heading, CURRENCY)]
    line = portfolio.now.lines.setdefault(member.label, Line(next(iter(named), portfolio.currency)))
    before = portfolio.opening.lines.get(member.label) if portfolio.opening else None
    is_booked = outcome.origins and not outcome.is_released
    line.rate = closing_rate(portfolio, line.currency, date) if is_booked else (before or line).rate
    outcome.currency, outcome.rate = line.currency, line.rate
    outcome.rate_before = (before or line).rate
    outcome.part = ATTRITIONAL if portfolio.is_split else outcome.part
    if not is_booked:
        line.posted = before.posted if before and not outcome.origins else {}
    return line


def _general(portfolio: Portfolio, outcomes: Sequence[Outcome]) -> list[Finding]:
    found = [
        Finding(FAIL, "parts-lost", _UNSPLIT.format(o.member.file))
        for o in outcomes
        if o.is_part and not portfolio.is_used
    ]
    codes = sorted({o.currency for o in outcomes if o.origins} - {""})
    if len(codes) > 1 and not portfolio.currency:
        text = (
            f"{' and '.join(codes)} are added together; make the close with --rates and --currency."
        )
        found.append(Finding(FAIL, "currencies", text))
    return found


def value(
    portfolio: Portfolio,
    outcomes: Sequence[Outcome],
    date: dt.date,
    terms: Mapping[str, Sequence[object]],
) -> Valued:
    """`terms` has each segment's kind and share on Inputs. What is posted is noted on its line."""
    lines = [_described(portfolio, outcome, date) for outcome in outcomes]
    portfolio.now.lines = {o.member.label: line for o, line in zip(outcomes, lines, strict=True)}
    portfolio.now.day, portfolio.now.entries = date.toordinal(), portfolio.choices.entries()
    valued, opening = Valued(findings=_general(portfolio, outcomes)), portfolio.opening
    valued.findings += discount(outcomes, portfolio.choices.curve, date)
    if not portfolio.is_used:
        return valued
    treaties.refuse_faults(portfolio, [outcome.member for outcome in outcomes])
    booked, cessions = [], {}
    for outcome, line in zip(outcomes, lines, strict=True):
        label = outcome.member.label
        before = opening.line(label) if opening else None
        if outcome.is_released:
            valued.parts += released_rows(outcome, before or line, date)
        elif outcome.origins:
            typed = portfolio.choices.typed, opening.entries if opening else {}
            booked.append(gross := Gross(outcome, line, before, date, *typed))
            kind, share = terms[label]
            rows = treaties.of_segment(portfolio, outcome.member, kind)
            if rows or (before and any(map(any, before.posted.get(CEDED, {}).values()))):
                covers = [(row, treaties.worth(portfolio, row, line.currency)) for row in rows]
                cessions[label] = Cession(gross, covers)
            if share and any(row.treaty.kind == QUOTA for row in rows):
                text = "It has a quota share on Inputs and another on Treaties; keep one."
                valued.findings.append(Finding(FAIL, "ceded-twice", text, segment=label))
    cede(portfolio, list(cessions.values()), date)
    note_lapses(portfolio, list(cessions.values()))
    usual_risk = _risk(outcomes)
    for gross in booked:
        _add_segment(valued, gross, cessions.get(gross.label), usual_risk)
    valued.findings += _unused(portfolio, valued, outcomes)
    return valued
