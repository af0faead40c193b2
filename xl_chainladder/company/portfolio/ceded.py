"""What the treaties take of every segment, at each stage of the roll-forward.

Each stage is ceded on today's treaties. So a change to one restates the opening, which posts as an
assumption, and is never mistaken for money received.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from xl_chainladder.company.portfolio import treaties
from xl_chainladder.company.portfolio.gross import (
    CLOSING,
    EARNED,
    NIL,
    OPENING,
    PRIOR_START,
    Gross,
    added,
    beyond,
    event_ibnr,
    events_in,
    line_of,
)
from xl_chainladder.company.portfolio.state import (
    ATTRITIONAL,
    CEDED,
    EVENT,
    LARGE,
    Portfolio,
    Positions,
    typed_for,
)
from xl_chainladder.core.arrays import Floats
from xl_chainladder.core.earning import earned_share
from xl_chainladder.core.listings.ceding import EXCESS, QUOTA, Treaty, ceded, share_of_excess
from xl_chainladder.core.months import month_end, month_index
from xl_chainladder.inputs.cells.kinds import distinct_of
from xl_chainladder.inputs.files.treaties import TreatyRow
from xl_chainladder.inputs.tables.splitting import Loss

Cover: TypeAlias = tuple[TreatyRow, float]
"""A treaty, and the worth of a unit of the segment's money in its own."""


def _first_day(month: int) -> int:
    return month_end(month - 1).toordinal() + 1


def _months(day: int) -> float:
    """The start of a day, in months."""
    date = dt.date.fromordinal(day)
    return month_index(date) + (date.day - 1) / month_end(month_index(date)).day


@dataclass
class Cession:
    """Of one segment."""

    gross: Gross
    covers: list[Cover]
    stages: list[Positions] = field(default_factory=list)
    taken: Floats = field(default_factory=lambda: np.zeros((3, 0)))
    """Of each loss's paid, case and IBNR at the close, before any typed share."""
    shares: dict[tuple[str, int], float] = field(default_factory=dict)
    """Of each part's IBNR in each origin, likewise."""
    doubts: dict[str, tuple[float, str]] = field(default_factory=dict)
    """As a `Line` has them, of its cover."""

    @property
    def rows(self) -> list[TreatyRow]:
        return [row for row, _ in self.covers]

    @property
    def posted(self) -> Positions:
        """The opening in the ledger."""
        if (before := self.gross.before) is None:
            return self.stages[OPENING]
        return added((self.place(s), own) for s, own in before.posted.get(CEDED, {}).items())

    def place(self, start: int) -> int:
        """What is older than the workbook's origins is in its Prior row."""
        is_older = start < min(own for own in self.gross.origins if own != PRIOR_START)
        return PRIOR_START if is_older and PRIOR_START in self.gross.origins else start

    def _in_force(self, kind: str, day: int) -> list[tuple[Treaty, float]]:
        own = ((row.treaty, worth) for row, worth in self.covers)
        return [(t, worth) for t, worth in own if t.kind == kind and t.first <= day <= t.last]

    def _quota(self, day: int) -> float:
        return sum(treaty.share for treaty, _ in self._in_force(QUOTA, day))

    def _of_load(self, sizes: Floats, day: int) -> float:
        """Excess still to emerge is taken to reach the layers as that of the known claims would."""
        layers = share_of_excess(sizes, self.gross.line.cap or 0, self._in_force(EXCESS, day))
        return layers + (1 - layers) * self._quota(day)

    def _span(self, start: int, today: int) -> tuple[int, int]:
        """The days of an origin's accidents so far. Prior has the day before the oldest origin."""
        if start == PRIOR_START:
            day = _first_day(min(self.gross.origins.keys() - {start})) - 1
            return day, day
        first, outcome = _first_day(start), self.gross.outcome
        end = _first_day(start + outcome.origin_months + outcome.policy_months)
        return first, max(min(end - 1, today), first)

    def _over(
        self, share_on: Callable[[int], float], start: int, today: int
    ) -> tuple[float, float, float]:
        """A day's share over an origin's earned exposure: on average, at least and at most."""
        first, last = self._span(start, today)
        days = [first, *sorted(d for d in treaties.cuts(self.rows) if first < d <= last), last + 1]
        shares = [share_on(day) for day in days[:-1]]
        if len(set(shares)) == 1:
            return shares[0], shares[0], shares[0]
        outcome, ages = self.gross.outcome, np.array([_months(day) - start for day in days])
        earned = earned_share(ages, outcome.origin_months, outcome.policy_months)
        return float(np.diff(earned) @ shares / earned[-1]), min(shares), max(shares)

    def quotas(self, start: int, today: int) -> tuple[float, float, float]:
        return self._over(self._quota, start, today)

    def refuse_straddles(self) -> None:
        gross, today = self.gross, self.gross.date.toordinal()
        losses = gross.losses(CLOSING)
        if gross.line.losses is None:
            own = gross.stages[ATTRITIONAL][CLOSING].items()
            losses = [Loss(s, *self._span(s, today), "", "", *known[:2]) for s, known in own]
        elif not gross.line.has_accidents:
            term = gross.outcome.policy_months * 365 // 12
            losses = [loss._replace(last=loss.last + term) for loss in losses]
        losses = [loss._replace(last=min(loss.last, today)) for loss in losses]
        treaties.refuse_straddles(self.rows, gross.label, gross.line, losses)

    def _with_typed_events(self, stage: int, taken: Floats) -> Floats:
        gross, losses = self.gross, self.gross.losses(stage)
        ibnr, own = np.array(event_ibnr(gross.label, losses, gross.choices(stage))), taken[2].copy()
        for event, places in events_in(losses).items():
            if (share := typed_for(gross.typed, "EventShares", gross.label, event)) is not None:
                own[places] = share * ibnr[places]
        return own

    def add_stage(self, stage: int, today: int, taken: Floats) -> None:
        gross, losses = self.gross, self.gross.losses(stage)
        places = [self.place(loss.origin) for loss in losses]
        parts = {
            part: added((self.place(s), own) for s, own in stages[stage].items())
            for part, stages in gross.stages.items()
        }
        starts = {*places, *(start for own in parts.values() for start in own)}
        quotas = {start: self.quotas(start, today) for start in starts}
        exact = np.vstack([taken[:2], self._with_typed_events(stage, taken)]).cumsum(axis=0)
        listed = added(zip(places, ((o.paid, o.incurred, o.incurred) for o in losses), strict=True))
        found = added(zip(places, exact.T.tolist(), strict=True))
        # By how much the attritional claims so far lean to the months that are ceded.
        leaning = dict.fromkeys(starts, 0.0)
        for start, loss in zip(places, losses, strict=True):
            mean, least, most = quotas[start]
            if least < most:
                own = loss.incurred - beyond(loss, gross.line.cap)[1]
                leaning[start] += own * (self._quota(loss.first) - mean)
        sizes = np.array([loss.incurred for loss in losses if loss.claim and not loss.event])
        self.taken, self.shares, positions = taken, {}, {}
        for start, (mean, least, most) in quotas.items():
            held = {part: own.get(start, NIL) for part, own in parts.items()}
            ibnr = {part: own[2] - own[1] for part, own in held.items() if part != EVENT}
            share = (
                mean - leaning[start] / ibnr[ATTRITIONAL] if round(ibnr[ATTRITIONAL], 2) else mean
            )
            self.shares |= {
                (ATTRITIONAL, start): min(max(share, least), most),
                (LARGE, start): self._over(partial(self._of_load, sizes), start, today)[0],
            }
            # What no listing dates, as with triangles, is ceded at the origin's share.
            rest = mean * (np.sum([*held.values()], axis=0) - listed.get(start, NIL))
            paid, incurred, ultimate = found.get(start, NIL) + rest[[0, 1, 1]]
            for part in (ATTRITIONAL, LARGE):
                typed = gross.typed_at("CededShares", part, start)
                ultimate += ibnr[part] * (self.shares[part, start] if typed is None else typed)
            positions[start] = (float(paid), float(incurred), float(ultimate))
        self.stages.append(positions)


def taken_of(cessions: Sequence[Cession], stage: int) -> list[Floats]:
    """All at once, as a claim may be in two currencies, and an event in several lines."""
    amounts, days, claims, events = [], [], [], []
    for gross in (cession.gross for cession in cessions):
        losses, line = gross.losses(stage), line_of(gross.outcome.member)
        for loss, ibnr in zip(
            losses, event_ibnr(gross.label, losses, gross.choices(stage)), strict=True
        ):
            amounts.append((loss.paid, loss.incurred - loss.paid, ibnr))
            days.append(loss.first)
            claims.append(loss.claim and (line, loss.claim.casefold()))
            events.append(loss.event.casefold())
    counts = [len(cession.gross.losses(stage)) for cession in cessions]
    worths: dict[tuple[str, Treaty], Floats] = defaultdict(lambda: np.zeros(len(cessions)))
    for k, cession in enumerate(cessions):
        for row, worth in cession.covers:
            worths[row.where, row.treaty][k] = worth
    covers = [(treaty, own.repeat(counts)) for (_, treaty), own in worths.items()]
    of_claims, of_events = (distinct_of(["", *names])[1][1:] - 1 for names in (claims, events))
    found = ceded(
        np.reshape(amounts, (-1, 3)).T, np.array(days, np.int64), of_claims, of_events, covers
    )
    return [found[:, a:b] for a, b in pairwise(np.cumsum([0, *counts]))]


def cede(portfolio: Portfolio, cessions: Sequence[Cession], date: dt.date) -> None:
    """Give each its stages."""
    for cession in cessions:
        cession.refuse_straddles()
    opened = portfolio.opening.day if portfolio.opening else date.toordinal()
    for stage in range(CLOSING + 1):
        if stage != EARNED:
            taken = taken_of(cessions, stage)
        for cession, own in zip(cessions, taken, strict=True):
            cession.add_stage(stage, opened if stage == OPENING else date.toordinal(), own)
