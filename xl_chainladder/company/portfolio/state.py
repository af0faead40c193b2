"""What a summary keeps of the book, so that it can be renewed and carried on with no data file."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from xl_chainladder.core.listings.ceding import QUOTA
from xl_chainladder.inputs.files.curves import Curves
from xl_chainladder.inputs.files.rates import Rates
from xl_chainladder.inputs.files.treaties import ALL, OPEN_ENDED, TreatyRow
from xl_chainladder.inputs.tables.parts import folded_name
from xl_chainladder.inputs.tables.splitting import History, Loss
from xl_chainladder.template.carry.entries import Entries, as_saved, digest_of

WHOLE, ATTRITIONAL, LARGE, EVENT, CEDED = "all", "attritional", "large", "event", "ceded"
Typed: TypeAlias = dict[str, dict[str, Any]]
"""For each column of inputs, its entries under their rows' `key_of`."""
Position: TypeAlias = tuple[float, float, float]
"""Paid, incurred and the ultimate."""
Positions: TypeAlias = dict[int, Position]
"""By the month in which each origin starts."""


def key_of(*names: str) -> str:
    """A row of inputs is known by its segment's label, and then what else it is for."""
    return "\n".join(names)


def typed_for(typed: Typed, name: str, *names: str) -> Any:
    own, key = typed.get(name, {}), key_of(*names)
    if key in own or not own:
        return own.get(key)
    return next((v for k, v in own.items() if folded_name(k) == folded_name(key)), None)


def relabelled(typed: Typed, labels: Mapping[str, str]) -> Typed:
    def moved(key: str) -> str:
        first, *rest = key.split("\n")
        return key_of(labels.get(first, first), *rest)

    return {name: {moved(key): v for key, v in own.items()} for name, own in typed.items()}


def described(row: TreatyRow) -> str:
    kind, first, last, _, retention, limit = row.treaty
    days = [dt.date.fromordinal(day) for day in (first, last)]
    width = "unlimited" if math.isinf(limit) else f"{limit:,.10g}"
    layer = f" {width} xs {retention:,.10g}" * (kind != QUOTA)
    span = f"from {days[0]}" + f" to {days[1]}" * (last != OPEN_ENDED)
    return f"{' '.join(row.lines.values()) or ALL}, {kind}{layer}, {span}"


@dataclass
class Choices:
    """As the summary's sheets have them."""

    treaties: list[TreatyRow] = field(default_factory=list)
    rates: Rates = field(default_factory=dict)
    typed: Typed = field(default_factory=dict)
    curve: Curves = field(default_factory=dict)

    def entries(self) -> Entries:
        """By what each is for, and not by its cell, so that sorting a table changes nothing."""
        shares: dict[str, float] = {}
        for row in self.treaties:
            shares[described(row)] = shares.get(described(row), 0.0) + row.treaty.share
        rates = {
            f"{code} at {dt.date.fromordinal(day)}": rate
            for code, own in self.rates.items()
            for day, rate in own.items()
        }
        curves = {
            f"{code or ALL} at {dt.date.fromordinal(day)}": ", ".join(
                f"{100 * rate:.10g}% at {term:.10g}" for term, rate in sorted(points.items())
            )
            for code, own in self.curve.items()
            for day, points in own.items()
        }
        every: Typed = {"Treaties": shares, "Rates": rates, "Curve": curves, **self.typed}
        return {
            name: {k: as_saved(own[k]) for k in sorted(own)} for name, own in every.items() if own
        }


@dataclass
class Line:
    """A segment, in its own money."""

    currency: str = ""
    losses: list[Loss] | None = None
    """None if its data is no listing."""
    has_accidents: bool = True
    """Whether the losses' days are those of accidents, and not of policies."""
    cap: float | None = None
    floor: float | None = None
    """Every claim that has been above this is listed."""
    history: History | None = None
    """Only at a review. Between reviews the opening's `pattern` stands."""
    doubts: dict[str, tuple[float, str]] = field(default_factory=dict)
    """What this month's listing showed, by code: an amount, and what it is of."""
    # The rest is worked out at each renewal, for the next close to open with.
    rate: float = 1.0
    pattern: list[float] = field(default_factory=list)
    late_claims: int = 0
    posted: dict[str, Positions] = field(default_factory=dict)
    answers: dict[str, list[Any]] = field(default_factory=dict)
    """By code: the comment last read, the amount that it answers, and what is left open."""

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Line":
        line, posted = cls(**stored), stored["posted"].items()
        line.losses = line.losses and [Loss(*loss) for loss in line.losses]
        line.history = line.history and History(*line.history)
        line.posted = {part: {int(k): v for k, v in own.items()} for part, own in posted}
        return line


@dataclass
class Standing:
    """The book at one close."""

    day: int = 0
    lines: dict[str, Line] = field(default_factory=dict)
    """By each segment's label."""
    entries: Entries = field(default_factory=dict)
    """The choices that its journal was posted on."""

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Standing":
        lines = {label: Line.of(own) for label, own in stored["lines"].items()}
        return cls(stored["day"], lines, stored["entries"])

    def stored(self) -> dict[str, Any]:
        return vars(self) | {"lines": {label: vars(own) for label, own in self.lines.items()}}

    def line(self, label: str) -> Line:
        return self.lines.get(label) or Line()

    def renamed(self, labels: Mapping[str, str]) -> "Standing":
        lines = {labels.get(label, label): replace(own) for label, own in self.lines.items()}
        return Standing(self.day, lines, relabelled(self.entries, labels))


@dataclass
class Portfolio:
    is_used: bool = False
    """Whether any of this has been asked for. If not, the summary has no sheets for it."""
    by: list[str] = field(default_factory=list)
    currency: str = ""
    large: float | None = None
    has_events: bool = False
    cap_rates: dict[str, float] = field(default_factory=dict)
    """Each currency's at its first close, so that its cap never moves with the rate."""
    past_rates: Rates = field(default_factory=dict)
    """Those of earlier closes, which this month's table may have dropped."""
    ceding_since: int = 0
    """The day of the first earlier close that had treaties."""
    now: Standing = field(default_factory=Standing)
    opening: Standing | None = None
    """None for a first close, which is its own."""
    choices: Choices = field(default_factory=Choices)

    @classmethod
    def of(cls, stored: Any) -> "Portfolio":
        """Unused, for a summary that stored none."""
        try:
            found = cls(**stored | {"now": Standing.of(stored["now"])})
            found.opening = stored["opening"] and Standing.of(stored["opening"])
            rates = stored["past_rates"].items()
            found.past_rates = {code: {int(k): v for k, v in own.items()} for code, own in rates}
        except (TypeError, LookupError, ValueError):
            return cls()
        return found

    def stored(self) -> dict[str, Any]:
        both = {"now": self.now.stored(), "opening": self.opening and self.opening.stored()}
        return {name: own for name, own in (vars(self) | both).items() if name != "choices"}

    def entries(self) -> Entries:
        """The choices, as the log names them."""
        found = self.choices.entries().items()
        return {name: {k.replace("\n", ", "): v for k, v in own.items()} for name, own in found}

    def data(self) -> list[Any]:
        """What the next close takes from this one's listing."""
        return [(label, own.losses) for label, own in self.now.lines.items()]

    @property
    def is_unposted(self) -> bool:
        """Whether a choice has been edited since the journal was written."""
        return digest_of(self.choices.entries()) != digest_of(self.now.entries)

    @property
    def first_ceded(self) -> int:
        """The next close's `ceding_since`."""
        return self.ceding_since or self.now.day * bool(self.choices.treaties)

    @property
    def is_split(self) -> bool:
        return bool(self.large or self.has_events)
