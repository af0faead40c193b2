"""What a summary keeps for its disclosures: what it reported, and what the close before it did."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xl_chainladder.core.months import month_end, month_index
from xl_chainladder.template.carry.entries import digest_of


class Year(NamedTuple):
    """A financial year, named for the one in which it ends."""

    number: int
    last_month: int

    @classmethod
    def of(cls, date: dt.date, last_month: int) -> "Year":
        return cls(cls(0, last_month).holding(month_index(date)), last_month)

    def holding(self, month: int | None) -> int:
        """The number of the year that a month is in; 0 for none, as for the Prior row."""
        return 0 if month is None else (month + 12 - self.last_month) // 12

    def end(self, number: int) -> int:
        """The last month of a year."""
        return 12 * number + self.last_month - 1

    @property
    def opened(self) -> dt.date:
        return month_end(self.end(self.number - 1))


def usual_year_end(starts: Iterable[int]) -> int:
    """The month of the year before that in which most of some yearly origins start."""
    months = Counter(start % 12 for start in starts).most_common(1)
    return (months[0][0] or 12) if months else 12


@dataclass
class Reported:
    """One segment, with its large claims, events and treaties, at one close."""

    line: str
    day: int
    year: list[int]
    rate: float
    curve: list[list[float]]
    cash_months: int
    since: int
    """The day from which its year to date runs."""
    balances: dict[str, list[list[Any]]] = field(default_factory=dict)
    """For each view, in the reporting currency: each origin's start, and then its `MEASURES`."""
    payments: dict[str, list[list[float]]] = field(default_factory=dict)
    """For each view, those of the current year's origins and of the rest, in each future period."""
    to_date: dict[str, list[Any]] = field(default_factory=dict)
    """For each view, the year's `MOVES`, by measure, and then by current and prior years."""
    year_ends: list[list[Any]] = field(default_factory=list)
    """In its own money: the year, the origins' year, and their paid, case and booked reserve."""
    review: list[Any] = field(default_factory=list)
    """The latest one's day, and each origin's start, ultimate and premium, in its own money."""


@dataclass
class Shown:
    """What this month's data showed of one segment, in its own money."""

    last_month: int = 0
    year_ends: list[list[Any]] = field(default_factory=list)
    """As `Reported` has them, for years that end in `last_month`."""
    counts: list[list[float]] = field(default_factory=list)
    moved: list[list[Any]] = field(default_factory=list)
    """Both as `Activity` has them."""


@dataclass
class Reporting:
    """Each by the segment's label."""

    now: dict[str, Reported] = field(default_factory=dict)
    opening: dict[str, Reported] = field(default_factory=dict)
    shown: dict[str, Shown] = field(default_factory=dict)

    @classmethod
    def of(cls, stored: Any) -> "Reporting | None":
        """None for a summary that stored none, or whose record is damaged."""
        kinds = {"now": Reported, "opening": Reported, "shown": Shown}
        try:
            return cls(*({k: kind(**v) for k, v in stored[n].items()} for n, kind in kinds.items()))
        except (TypeError, LookupError, AttributeError):
            return None

    def stored(self) -> dict[str, Any]:
        return {name: {k: vars(v) for k, v in own.items()} for name, own in vars(self).items()}

    def digest(self) -> str:
        """Of the balances that the next close opens with; blank if there are none."""
        totals = {
            f"{label} {view}": [f"{sum(row[k] for row in rows):z.2f}" for k in (1, 2, 3)]
            for label, own in self.now.items()
            for view, rows in own.balances.items()
        }
        return digest_of({"Balances": sorted(totals.items())}) if totals else ""

    def open_with(self, earlier: "Reporting", labels: Mapping[str, str]) -> None:
        """`labels` has the new name of each segment that is carried on."""
        gone = {label: own for label, own in earlier.now.items() if label not in labels}
        self.opening = gone | {labels[k]: own for k, own in earlier.now.items() if k in labels}
