"""A close that has been worked out from its segments' outcomes, with its summary and its log."""

import datetime as dt
import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from xl_chainladder.company import audit
from xl_chainladder.company.audit import THE_SUMMARY
from xl_chainladder.company.disclosures import journal as liability
from xl_chainladder.company.disclosures.assembly import Disclosures, disclose
from xl_chainladder.company.findings import kinds_of, listed
from xl_chainladder.company.folder import (
    HISTORY,
    JOURNAL,
    LIABILITY_JOURNAL,
    SUMMARY,
    identity,
    members_in,
)
from xl_chainladder.company.journal import as_csv, entries
from xl_chainladder.company.outcome import Member, Outcome, released
from xl_chainladder.company.portfolio.state import CEDED, Portfolio
from xl_chainladder.company.portfolio.valuing import Valued, value
from xl_chainladder.company.remembered import remember
from xl_chainladder.company.summary.assembly import assemble, finish
from xl_chainladder.company.summary.development import passed_year_end
from xl_chainladder.company.summary.settings import REMOVED, Settings, choices_in
from xl_chainladder.company.trail import Change, Trail, signed_for
from xl_chainladder.errors import ReservingError
from xl_chainladder.template.carry.entries import differences, digest_of
from xl_chainladder.template.controls import FAIL, NOTE, UNSIGNED, Finding
from xl_chainladder.template.draft import Draft

_VOID = f"A figure or choice has changed since {SUMMARY} was signed off, so its names are cleared."


@dataclass
class Closing:
    """Whether or not it has been written."""

    date: dt.date
    outcomes: list[Outcome]
    """Of the workbooks."""
    valued: Valued
    summary: Draft
    settings: Settings
    warnings: list[str]
    general: list[Finding]
    """Of the close as a whole, beside its `warnings`."""
    disclosures: Disclosures
    kept: dict[str, bytes] = field(default_factory=dict)
    """The journals that it replaces, under their names in the folder, if they differ."""

    @property
    def rows(self) -> list[Outcome]:
        """As the summary has them."""
        return [*self.outcomes, *self.valued.parts]

    @property
    def segments(self) -> list[Outcome]:
        """The parts of the data, which add up to it."""
        return [row for row in self.rows if row.part != CEDED]

    def journal(self) -> bytes:
        return as_csv(entries(self.summary, self.rows, self.date))

    def liability_entries(self) -> list[list[Any]]:
        return liability.entries(self.summary, self.disclosures, self.date)

    def journals(self) -> dict[str, bytes]:
        return {JOURNAL: self.journal(), LIABILITY_JOURNAL: as_csv(self.liability_entries())}

    def files(self) -> dict[str, bytes]:
        """All but the report, which is made from the results."""
        books = {o.member.file: o.content for o in self.outcomes if o.content}
        return books | {SUMMARY: self.summary.content()} | self.journals()

    def findings(self) -> list[tuple[str, Finding]]:
        """Every open one with its place, failures first."""
        own = [(THE_SUMMARY, finding) for finding in self.summary.findings]
        found = [*listed(self.rows, [*self.general, *_noted(self.warnings)]), *own]
        return sorted(found, key=lambda pair: pair[1].level == NOTE)

    def said(self) -> Iterator[str]:
        """The warnings to print, each once."""
        yield from self.warnings
        places: dict[str, list[str]] = {}
        general = [f for f in (*self.general, *self.summary.findings) if f.level == FAIL]
        failures = [(finding.segment, finding) for finding in general if finding.segment]
        for outcome in self.rows:
            failed = [f for f in outcome.checks if f.level == FAIL and not outcome.problem]
            # One broken formula fails many checks, but each failure with an amount needs a cure.
            failures += ((outcome.member.label, f) for f in failed if f.amount or f is failed[0])
            for line in dict.fromkeys((*outcome.notes, *outcome.alerts)):
                places.setdefault(line, []).append(outcome.member.label)
        yield from (f"{'; '.join(labels)}: {line}" for line, labels in places.items())
        for kind in kinds_of(failures, self.rows):
            labels = "; ".join(label for label, _ in kind.places)
            yield f"{labels}: the check fails. {kind.message}"
        for finding in (f for f in general if not f.segment):
            yield f"{SUMMARY}: the check fails. {finding.message}"

    def lacking(self) -> Iterator[str]:
        """A line for each segment that lacks this month's figures."""
        for o in (outcome for outcome in self.outcomes if outcome.problem):
            yield f"incomplete: {o.member.label} is {o.state.lower()}. {o.problem}"


def _noted(warnings: Sequence[str]) -> list[Finding]:
    return [Finding(NOTE, "warning", warning) for warning in warnings]


def members_of(
    folder: Path, settings: Settings, adopt: Sequence[str] = ()
) -> tuple[list[Member], list[str]]:
    if not folder.is_dir():
        raise ReservingError(
            f"{folder}: is not the folder of a close; check the name, or pass --data."
        )
    members, warnings = members_in(folder, settings.roster, adopt)
    members = [
        member
        for member in members
        if settings.of(member, "Kinds") != REMOVED or (folder / member.file).is_file()
    ]
    if not members:
        raise ReservingError(f"{folder}: holds no close workbook; check the name, or pass --data.")
    return members, warnings


def _dated(outcomes: list[Outcome], date: dt.date | None, settings: Settings) -> dt.date:
    """The close's date. A segment that has another is left out."""
    dates = Counter(outcome.date for outcome in outcomes if outcome.date)
    date = date or max(dates, key=lambda day: (dates[day], day == settings.date), default=None)
    for outcome in outcomes:
        if outcome.origins and outcome.date != date:
            outcome.problem = f"It is valued at {outcome.date}, and the close at {date}."
            outcome.origins = []
    if date is None or not any(o.content or o.origins for o in outcomes):
        raise ReservingError(f"{outcomes[0].member.label}: {outcomes[0].problem}")
    return date


def _own_trail(close: Closing) -> Trail:
    """The summary's. It is written afresh, so a sign-off that no longer holds is cleared."""
    summary, labels = close.summary, [outcome.member.label for outcome in close.outcomes]
    choices = choices_in(summary.rows, labels) | close.settings.portfolio.entries()
    books = [(o.member.label, o.trail and o.trail.digest) for o in close.outcomes]
    trail = Trail(choices, digest_of(choices | {"Workbooks": books}), summary.number("NetClosing"))
    if summary[UNSIGNED] is False:
        before, names = close.settings.audit.own, [summary["PreparedBy"], summary["ReviewedBy"]]
        trail.signed = signed_for(before, names[1], trail.digest, trail.reserve or 0.0)
        if trail.holds:
            trail.entries |= {"PreparedBy": {"A1": names[0]}, "ReviewedBy": {"A1": names[1]}}
        else:
            summary.enter(PreparedBy=None, ReviewedBy=None)
            close.warnings.append(_VOID)
            trail.signed = None
    return trail


def _log(close: Closing, trail: Trail, folder: Path, why: str) -> None:
    """What differs from the close that `folder` holds, whose journal is kept if that does."""
    settings, now = close.settings, dt.datetime.now().astimezone()
    changes = [(THE_SUMMARY, Change(why, None, None))] * bool(why)
    for o in close.outcomes:
        before, booked = settings.audit.trail(o.member), settings.of(o.member, "closing")
        changes += ((o.member.label, own) for own in audit.of_segment(o, before, booked))
    changes += ((THE_SUMMARY, own) for own in audit.of_summary(settings.audit.own, trail))
    for posted, content in ((folder / name, own) for name, own in close.journals().items()):
        if posted.is_file() and (before_it := posted.read_bytes()) != content:
            taken = len(list((folder / HISTORY).glob(f"{posted.stem} *.csv")))
            name = f"{HISTORY}/{posted.stem} {taken + 1}, until {now:%Y-%m-%d %H%M%S}.csv"
            close.kept[name] = before_it
    if close.kept and not changes:
        changes = [(THE_SUMMARY, Change("The journal was not the summary's", None, None))]
    settings.audit.log += audit.rows_of(changes, now, next(iter(close.kept), ""))


def _new_treaties(portfolio: Portfolio) -> list[list[Any]]:
    """The log of a new close: how a file has changed the treaties that were carried."""
    both = (
        {"": own.entries.get("Treaties", {})}
        for own in (portfolio.opening or portfolio.now, portfolio.now)
    )
    changes = [(THE_SUMMARY, Change(f"Treaties: {at}", *own)) for _, at, *own in differences(*both)]
    return audit.rows_of(changes, dt.datetime.now().astimezone(), "")


def finished(
    outcomes: list[Outcome],
    date: dt.date | None,
    settings: Settings,
    warnings: Sequence[str] = (),
    general: Sequence[Finding] = (),
    replacing: Path | None = None,
    why: str = "",
) -> Closing:
    """If it is `replacing` the close in a folder, the log says what differs, and `why`."""
    stored = {"results": remember(outcomes), "flags": settings.flags}
    date = _dated(outcomes, date, settings)
    warnings = [*str(settings.value("CloseWarnings") or "").splitlines(), *warnings]
    portfolio = settings.portfolio
    present = {identity(outcome.member) for outcome in outcomes}
    for member in settings.roster or ():
        reserve = settings.of(member, "LastClosings")
        has_parts = portfolio.opening and portfolio.opening.line(member.label).posted
        if (
            identity(member) not in present
            and isinstance(reserve, int | float)
            and (reserve or has_parts)
        ):
            outcomes.append(released(member, reserve, date))
    booked = [outcome for outcome in outcomes if outcome.origins]
    if any(o.expected_paid for o in booked) and not any(o.total("paid") for o in booked):
        warnings.append("No segment has paid anything since the opening; see that the data is new.")
    terms = {
        o.member.label: [settings.of(o.member, n) for n in ("Kinds", "Shares")] for o in outcomes
    }
    valued = value(portfolio, outcomes, date, terms)
    general = [*general, *valued.findings]
    summary = assemble(outcomes, date, settings, [*general, *_noted(warnings)], valued)
    if summary.number("NetAssumptions+HandlingClosing") is None:
        raise ReservingError(f"{SUMMARY}: a share or rate on Inputs is not a number; correct it.")
    if settings.date and passed_year_end(summary, settings.date):
        warnings.append("A year end was passed with no close; type its ultimates on Year ends.")
    disclosures = disclose(summary, [*outcomes, *valued.parts], date, settings.reporting)
    close = Closing(date, outcomes, valued, summary, settings, warnings, general, disclosures)
    kept = settings.audit
    trail = _own_trail(close)
    if replacing:
        _log(close, trail, replacing, why)
    else:
        kept.log, of_the_book = kept.log or _new_treaties(portfolio), portfolio.entries()
        kept.made = kept.made or {n: v for n, v in trail.entries.items() if n not in of_the_book}
    kept.follow(outcomes)
    kept.own, kept.journal = trail, hashlib.sha256(close.journal()).hexdigest()
    stored |= {"audit": kept.stored(), "portfolio": portfolio.stored()}
    summary.book.stored |= stored | {"reporting": settings.reporting.stored()}
    finish(summary, kept.log, disclosures, portfolio.currency)
    return close
