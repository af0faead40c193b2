"""What the summary stores for the auditor: the log, each trail, and the closes that it rests on."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from xl_chainladder.company.folder import identity
from xl_chainladder.company.outcome import Member, Outcome
from xl_chainladder.company.trail import Change, Trail
from xl_chainladder.template.carry.entries import Entries, differences

HEADINGS = ("When", "Segment", "What", "From", "To", "Change", "The journal before it")
THE_SUMMARY = "The summary"
_MOST_CHANGES = 60
"""Listed for one segment at one renewal."""


def _key(member: Member) -> str:
    return "\n".join(identity(member))


@dataclass
class Audit:
    trails: dict[str, Trail] = field(default_factory=dict)
    own: Trail | None = None
    """The summary's. Its digest covers the workbooks' too, and its reserve is the net."""
    made: Entries | None = None
    """The summary's choices as they were carried."""
    earlier: list[dict[str, Any]] = field(default_factory=list)
    """The links of `chain`, the oldest first."""
    log: list[list[Any]] = field(default_factory=list)
    journal: str = ""
    """The SHA-256 of the journal that was written with the summary."""

    @classmethod
    def of(cls, stored: Any) -> "Audit":
        """Empty for a summary that stored none."""
        try:
            trails = {key: Trail(**own) for key, own in stored["trails"].items()}
            return cls(**stored | {"trails": trails, "own": Trail(**stored["own"])})
        except (TypeError, LookupError):
            return cls()

    def stored(self) -> dict[str, Any]:
        trails = {key: vars(own) for key, own in self.trails.items()}
        return vars(self) | {"trails": trails, "own": self.own and vars(self.own)}

    def trail(self, member: Member) -> Trail | None:
        return self.trails.get(_key(member))

    def follow(self, outcomes: Sequence[Outcome]) -> None:
        """A segment that is left out keeps the trail that it had."""
        self.trails |= {_key(o.member): o.trail for o in outcomes if o.trail}


def _sign_off(before: Trail | None, after: Trail | None) -> Iterator[Change]:
    def state(trail: Trail | None) -> str:
        return "Not given" if not trail or not trail.signed else "Given" if trail.holds else "Void"

    if after and (state(before) != state(after) or (before and before.signed != after.signed)):
        yield Change("Sign-off", state(before), state(after))


def _moved(what: str, before: float | None, after: float | None) -> list[Change]:
    is_same = before == after or (
        before is not None and after is not None and abs(after - before) < 1e-6
    )
    return [] if is_same else [Change(what, before, after)]


def of_segment(outcome: Outcome, before: Trail | None, booked: Any) -> list[Change]:
    """`booked` is its reserve in the summary that is being replaced."""
    found = outcome.changes[:_MOST_CHANGES]
    if more := outcome.changes[_MOST_CHANGES:]:
        found.append(Change(f"And {len(more):,} more cells", None, None))
    was = booked if isinstance(booked, int | float) else None
    found += _moved("Closing reserve", was, outcome.total("closing") if outcome.origins else None)
    return [*found, *_sign_off(before, outcome.trail)]


def of_summary(before: Trail | None, after: Trail) -> list[Change]:
    if before is None:
        return []
    found = [
        Change(
            name if at == "A1" and len(after.entries.get(name, ())) < 2 else f"{name}: {at}", *both
        )
        for name, at, *both in differences(before.entries, after.entries)
    ]
    return [
        *found,
        *_moved("Net closing reserve", before.reserve, after.reserve),
        *_sign_off(before, after),
    ]


def rows_of(changes: Sequence[tuple[str, Change]], when: dt.datetime, kept: str) -> list[list[Any]]:
    def apart(before: Any, after: Any) -> float | None:
        figures = [0.0 if value is None else value for value in (before, after)]
        known = (before, after) != (None, None) and all(isinstance(f, int | float) for f in figures)
        return figures[1] - figures[0] if known else None

    stamp = when.isoformat(" ", "seconds")
    return [[stamp, place, *own, apart(own.before, own.after), kept] for place, own in changes]
