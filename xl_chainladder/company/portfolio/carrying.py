"""The book of a new close: from its flags, its listing and the close before it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from xl_chainladder.company.folder import label_of
from xl_chainladder.company.jobs import Job
from xl_chainladder.company.outcome import Member, Outcome
from xl_chainladder.company.portfolio import treaties
from xl_chainladder.company.portfolio.opening import (
    Pairs,
    attritional,
    compare,
    is_cut,
    labels_of,
    opened,
)
from xl_chainladder.company.portfolio.rates import closing_rate, known_rates
from xl_chainladder.company.portfolio.state import (
    Line,
    Portfolio,
    described,
    relabelled,
)
from xl_chainladder.company.renaming import Renamed
from xl_chainladder.company.request import Request
from xl_chainladder.core.earning import USUAL_POLICY_MONTHS
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files.curves import read_curves
from xl_chainladder.inputs.files.rates import read_rates
from xl_chainladder.inputs.files.treaties import read_treaties
from xl_chainladder.inputs.formats.table import open_lone_table
from xl_chainladder.inputs.tables.options import Options
from xl_chainladder.inputs.tables.parts import folded, folded_name
from xl_chainladder.inputs.tables.segments import Loaded
from xl_chainladder.inputs.tables.splitting import Split
from xl_chainladder.inputs.tables.vocabulary import CURRENCY, says
from xl_chainladder.template.claims import Claims


def take_tables(portfolio: Portfolio, request: Request) -> list[str]:
    """Replace those that the request gives. Returns any warnings."""
    options = Options(by=portfolio.by, decimal=request.decimal, date_order=request.date_order)
    choices, warnings = portfolio.choices, list[str]()
    if request.rates:
        if not portfolio.currency:
            raise ReservingError("--rates: needs the reporting currency; pass --currency, as USD.")
        choices.rates = read_rates(open_lone_table(request.rates), options, portfolio.currency)
    if request.curve:
        choices.curve = read_curves(open_lone_table(request.curve), options)
    if request.treaties:
        portfolio.is_used = True
        choices.treaties, warnings = read_treaties(open_lone_table(request.treaties), options)
    return warnings


class Incoming:
    """`request` has the flags that it inherited. `earlier` is None for a first close."""

    def __init__(self, request: Request, earlier: Portfolio | None) -> None:
        self._request, self._earlier = request, earlier or Portfolio()
        old, currency = self._earlier, request.currency or ""
        if old.currency and currency != old.currency:
            raise ReservingError(
                f"--currency: the earlier close is in {old.currency}; keep to that, or start "
                "afresh."
            )
        is_asked = request.large or request.event or currency
        self.portfolio = Portfolio(
            bool(old.is_used or is_asked),
            list(request.by),
            currency,
            request.large,
            bool(request.event),
            dict(old.cap_rates if old.currency else {}),
            known_rates(old),
            old.first_ceded,
            opening=earlier.now if earlier else None,
            choices=replace(old.choices),
        )
        self.warnings = take_tables(self.portfolio, request)
        self.loaded = Loaded("")

    def split(self, since: dt.date | None) -> Split:
        request = self._request
        limits = self._limits if request.large else None
        asked = bool(request.currency), self.portfolio.is_used, request.event, request.claim_id
        return Split(*asked, limits, notes_activity=True, since=since)

    def _limits(self, currency: str, date: dt.date) -> tuple[float, float]:
        portfolio = self.portfolio
        rate = portfolio.cap_rates.setdefault(currency, closing_rate(portfolio, currency, date))
        return treaties.limits(portfolio, currency, (portfolio.large or 0) / rate)

    def with_currencies(self, before: Sequence[Member], claims: Sequence[Claims]) -> list[Renamed]:
        """When segments are first parted by currency, each goes on in the one that it had."""
        found = []
        for member in (m for m in before if not any(says(h, CURRENCY) for h in m.key)):
            own = [
                c
                for c in claims
                if len(c.segment.key) > len(member.key)
                and folded(c.segment.line) == folded(list(member.key.values()))
            ]
            had = self._earlier.now.line(member.label).currency or self.portfolio.currency
            for one in (c for c in own if len(own) == 1 or c.segment.currency == had):
                found.append(Renamed(member.label, label_of(one.segment.key), dict(one.key)))
        return found

    def _carry(self, jobs: Sequence[Job], pairs: Pairs, date: dt.date | None) -> None:
        """The opening and the choices, under this month's names."""
        portfolio, choices = self.portfolio, self.portfolio.choices
        if portfolio.opening:
            portfolio.opening = opened(portfolio.opening, pairs, date)
        choices.typed = relabelled(choices.typed, labels_of(pairs))
        if self._request.treaties:
            return
        held = {(h, folded_name(entry)) for job in jobs for h, entry in job.member.key.items()}
        names = {
            (h, folded_name(v)): new.key.get(h, v) for old, new in pairs for h, v in old.key.items()
        }
        names = {pair: name for pair, name in names.items() if pair not in held}
        choices.treaties = [
            row._replace(lines={h: names.get((h, folded_name(v)), v) for h, v in row.lines.items()})
            for row in choices.treaties
        ]

    def _drop_idle_treaties(self, members: Sequence[Member]) -> None:
        """Those that were carried for a segment which has been removed, or is not asked for."""
        choices = self.portfolio.choices
        used = {row.where for m in members for row in treaties.of_segment(self.portfolio, m)}
        idle = (described(row) for row in choices.treaties if row.where not in used)
        self.warnings += (f"A treaty is not kept, as it has no segment: {own}." for own in idle)
        choices.treaties = [row for row in choices.treaties if row.where in used]

    def place(self, jobs: Sequence[Job], pairs: Pairs, since: dt.date | None) -> list[str]:
        """Give each job's segment its line, and return any warnings."""
        portfolio, parted, date = self.portfolio, self.loaded.parted, self.loaded.valuation
        assert date is not None
        # The listing is let go here, as each worker would otherwise start with a copy of it.
        self.loaded.parted = None
        self._carry(jobs, pairs, since)
        opening, cuts = portfolio.opening, treaties.cuts(portfolio.choices.treaties)
        losses = parted.losses(date, cuts) if parted else {}
        then = parted.losses(since, cuts) if parted and since else {}
        term = self._request.policy_months
        term = USUAL_POLICY_MONTHS * self.loaded.underwritten if term is None else term
        histories = parted.histories(term) if parted and portfolio.large else {}
        for job in jobs:
            before = opening.lines.get(job.member.label) if opening else None
            segment = job.claims.segment if job.claims else None
            if not job.claims or not segment or segment.failure or (segment.empty and before):
                line = _held(before or Line(segment.currency if segment else ""))
            else:
                line = Line(segment.currency or portfolio.currency, losses.get(segment.key))
                line.has_accidents = not parted or parted.has_accidents
                if portfolio.large:
                    line.cap, line.floor = self._limits(line.currency, date)
                    if job.review or not before or before.cap != line.cap:
                        line.history = histories.get(segment.key)
                if before and line.losses is not None:
                    own = then.get(segment.key, [])
                    is_resplit = (before.cap, self._earlier.has_events) != (
                        line.cap,
                        portfolio.has_events,
                    )
                    compare(line, before, own, is_resplit or is_cut(before, cuts), job.review)
                job.claims.ledger = attritional(job.claims.ledger, line, before or Line())
            portfolio.now.lines[job.member.label] = line
            closing_rate(portfolio, line.currency, date)
        members = [job.member for job in jobs]
        if self._request.segment or not self._request.treaties:
            self._drop_idle_treaties(members)
        treaties.refuse_faults(portfolio, members)
        return self.warnings

    def hold(self, outcomes: Sequence[Outcome]) -> None:
        """A segment whose workbook could not take this month's figures keeps its claims too."""
        opening, lines = self.portfolio.opening, self.portfolio.now.lines
        for label in (outcome.member.label for outcome in outcomes if outcome.problem):
            if opening and label in opening.lines:
                lines[label] = _held(opening.lines[label])


def _held(before: Line) -> Line:
    return replace(before, history=None, doubts={}, answers={})
