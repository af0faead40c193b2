"""A segment's large claims and events, by origin: as they opened, and on old and new choices."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xl_chainladder.company.folder import label_of
from xl_chainladder.company.outcome import Member, Origin, Outcome
from xl_chainladder.company.portfolio.state import (
    ATTRITIONAL,
    EVENT,
    LARGE,
    Line,
    Position,
    Positions,
    Typed,
    typed_for,
)
from xl_chainladder.core.earning import earned_share
from xl_chainladder.core.listings.loads import still_to_emerge
from xl_chainladder.core.months import month_index, period_label
from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.inputs.tables.splitting import Loss
from xl_chainladder.inputs.tables.vocabulary import CURRENCY, says
from xl_chainladder.template.sheets.opening import PRIOR

PRIOR_START = -1
NIL: Position = (0.0, 0.0, 0.0)
OPENING, EARNED, EXPERIENCED, CLOSING = range(4)
"""The stages of a roll-forward."""


def line_of(member: Member) -> str:
    """Its label without its currency."""
    names = [entry for heading, entry in member.key.items() if not says(heading, CURRENCY)]
    return label_of(names, "All" if member.key else member.label)


def added(rows: Iterable[tuple[int, Sequence[float]]]) -> Positions:
    found: dict[int, Position] = defaultdict(lambda: NIL)
    for start, (paid, incurred, ultimate) in rows:
        was = found[start]
        found[start] = (was[0] + paid, was[1] + incurred, was[2] + ultimate)
    return dict(found)


def beyond(loss: Loss, cap: float | None) -> tuple[float, float]:
    """The paid and incurred of a loss that are not attritional."""
    if loss.event:
        return loss.paid, loss.incurred
    if loss.claim and cap:
        return max(loss.paid - cap, 0.0), max(loss.incurred - cap, 0.0)
    return 0.0, 0.0


def events_in(losses: Sequence[Loss]) -> dict[str, list[int]]:
    """The places of each event's losses."""
    found = defaultdict(list)
    for k, loss in enumerate(losses):
        if loss.event:
            found[loss.event].append(k)
    return found


def event_ibnr(label: str, losses: Sequence[Loss], typed: Typed) -> list[float]:
    """Each loss's part, by its incurred, of what a typed ultimate adds to its event's."""
    found = [0.0] * len(losses)
    for event, places in events_in(losses).items():
        if (ultimate := typed_for(typed, "EventUltimates", label, event)) is not None:
            ibnr = ultimate - sum(losses[k].incurred for k in places)
            sizes = [abs(losses[k].incurred) for k in places]
            for k, size in zip(places, sizes, strict=True):
                found[k] = ibnr * (size / sum(sizes) if any(sizes) else 1 / len(sizes))
    return found


def start_of(origin: Origin) -> int:
    return month_index(origin.start) if origin.start else PRIOR_START


@dataclass
class Gross:
    """One segment that is booked. `before` is None in a first close, which is its own opening."""

    outcome: Outcome
    line: Line
    before: Line | None
    date: dt.date
    typed: Typed
    typed_before: Typed

    @property
    def label(self) -> str:
        return self.outcome.member.label

    @cached_property
    def origins(self) -> dict[int, Origin]:
        return {start_of(origin): origin for origin in self.outcome.origins}

    def origin_label(self, start: int) -> object:
        if start in self.origins:
            return self.origins[start].label
        return PRIOR if start == PRIOR_START else period_label(start, self.outcome.origin_months)

    def typed_at(self, name: str, part: str, start: int, stage: int = CLOSING) -> float | None:
        """An entry in an origin's row of IBNR."""
        origin = text_of(self.origin_label(start))
        typed: float | None = typed_for(self.choices(stage), name, self.label, part, origin)
        return typed

    def losses(self, stage: int) -> list[Loss]:
        return (self.before if self.before and stage < EXPERIENCED else self.line).losses or []

    def choices(self, stage: int) -> Typed:
        return self.typed if stage == CLOSING else self.typed_before

    def _attritional(self, stage: int) -> Positions:
        """With no incurred, paid stands for it."""
        found = {}
        for start, origin in self.origins.items():
            own = {name: value or 0.0 for name, value in origin.figures.items()}
            paid, case = own["paid_to_date"], own["case"]
            if stage < EXPERIENCED:
                paid -= own["paid"]
                case = 0.0 if origin.figures["case"] is None else own["opening_incurred"] - paid
            ultimate = own["opening_ultimate"] + own["newly_earned"] * (stage > OPENING)
            if stage >= EXPERIENCED:
                ultimate = own["ultimate"] - own["assumptions"] * (stage < CLOSING)
            found[start] = (paid, paid + case, ultimate)
        return found

    def _loads(self, stage: int) -> tuple[dict[int, float], list[float]]:
        """Each origin's from history, and the pattern. The attritional ultimate is the exposure."""
        history, now = self.line.history, month_index(self.date)
        pattern = self.before.pattern if self.before else []
        ultimates = {s: own[2] for s, own in self._attritional(stage).items() if 0 <= s <= now}
        if not (self.line.cap and ultimates):
            return {}, []
        starts = np.array(list(ultimates))[:, None]
        ages = now + 1 - starts - np.arange(now + 2 - starts.min())
        earned = earned_share(ages, self.outcome.origin_months, self.outcome.policy_months)
        exposure = -np.diff(earned) * np.abs([*ultimates.values()])[:, None] / earned[:, :1]
        if history:
            emerged = np.array(history.emerged)
            pattern = still_to_emerge(emerged, exposure.sum(axis=0), *history[1:3]).tolist()
        months = exposure.shape[1]
        found = np.maximum(exposure @ np.pad(pattern, (0, months))[:months], 0)
        return dict(zip(ultimates, found.tolist(), strict=True)), pattern

    @cached_property
    def loads(self) -> dict[int, tuple[dict[int, float], list[float]]]:
        """At each stage that has this month's claims."""
        return {stage: self._loads(stage) for stage in (EXPERIENCED, CLOSING)}

    def _large(self, stage: int) -> Positions:
        if not self.line.cap:
            return {}
        own = (loss for loss in self.losses(stage) if loss.claim and not loss.event)
        excess = ((loss.origin, beyond(loss, self.line.cap)) for loss in own)
        found = added((start, (paid, incurred, incurred)) for start, (paid, incurred) in excess)
        loads = self.loads[stage][0]
        for start in found.keys() | loads.keys():
            typed = self.typed_at("LargeLoads", LARGE, start, stage)
            paid, incurred, _ = found.get(start, NIL)
            found[start] = (
                paid,
                incurred,
                incurred + (loads.get(start, 0.0) if typed is None else typed),
            )
        return found

    def _events(self, stage: int) -> Positions:
        losses = self.losses(stage)
        pairs = zip(losses, event_ibnr(self.label, losses, self.choices(stage)), strict=True)
        return added(
            (o.origin, (o.paid, o.incurred, o.incurred + ibnr)) for o, ibnr in pairs if o.event
        )

    @cached_property
    def stages(self) -> dict[str, list[Positions]]:
        """Of each part. Only the attritional earns."""
        found = {ATTRITIONAL: [self._attritional(stage) for stage in range(CLOSING + 1)]}
        for part, worked in ((LARGE, self._large), (EVENT, self._events)):
            experienced = worked(EXPERIENCED)
            opening = self.before.posted.get(part, {}) if self.before else experienced
            found[part] = [opening, opening, experienced, worked(CLOSING)]
        return found
