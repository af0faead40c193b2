"""What reading a file gives: for each segment, its triangles or the reason that it has none."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from xl_chainladder.core.arrays import Floats
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.offers import UnclearError
from xl_chainladder.inputs.triangles.triangle import Triangle

if TYPE_CHECKING:
    from xl_chainladder.inputs.tables.splitting import Parted

Key: TypeAlias = tuple[str, ...]
"""A segment's entry in each --by column."""


@dataclass
class Activity:
    """Of a segment's whole listing, with its large claims and events."""

    starts: list[int]
    """The month in which each origin starts."""
    month: int
    totals: dict[str, Floats]
    """Paid and incurred of each origin at each month end, up to `month`; NaN if unknown."""
    counts: list[list[float]] = field(default_factory=list)
    """Each origin's start, reported and open claims, and their incurred and case."""
    moved: list[list[Any]] = field(default_factory=list)
    """Each claim's number, its origin's start, its move in incurred and paid, and its incurred."""


@dataclass(eq=False)
class Segment:
    key: Key
    name: str
    """The file and the segment, for the start of a message."""
    triangles: dict[str, Triangle] = field(default_factory=dict)
    """Cumulative values of each measure, on whole periods. Premium may have a single column."""
    valuation: dt.date | None = None
    """The date of the triangles' latest diagonal, if it is known."""
    later: dict[str, Triangle] = field(default_factory=dict)
    """The same with a last valuation that is less than a period on, if there is one."""
    warnings: list[str] = field(default_factory=list)
    """One line each, about how this segment was read and what in it is doubtful."""
    of_factors: set[str] = field(default_factory=set)
    """Those of the warnings that matter only if factors are taken from the triangles."""
    failure: str = ""
    """Why it has no triangles, if it cannot be read."""
    unclear: UnclearError | None = None
    """That failure, if it is a question."""
    cautions: list[str] = field(default_factory=list)
    """The gravest of its warnings in a few words each, to stand beside an offer to read it."""
    empty: bool = False
    """It has no triangles because it has no row by the valuation."""
    rows_read: int = 0
    """Its rows in the file, up to the valuation."""
    control_totals: dict[str, float] = field(default_factory=dict)
    """Each measure summed straight from those rows; it should equal the latest figures' sum."""
    silence: float | None = None
    """For a listing, what is usually paid in the time by which it stops short of the valuation."""
    is_total: bool = False
    """It is the sum of other segments, and so no part of a grand total."""
    currencies: list[str] = field(default_factory=list)
    """Those that its rows name."""
    activity: Activity | None = None

    @property
    def currency(self) -> str:
        return "".join(self.currencies[:1])

    @property
    def line(self) -> Key:
        """Its key without its currency."""
        return tuple(entry for entry in self.key if entry.upper() != self.currency)

    @property
    def as_at(self) -> dt.date | None:
        """The date of the latest figures."""
        return next(iter(self.later.values())).valuation if self.later else self.valuation

    @property
    def current(self) -> dict[str, Triangle]:
        """The triangles that end in the latest figures, whole or not."""
        return self.later or self.triangles

    def warn(self, text: str) -> None:
        if (line := f"{self.name}: {text}") not in self.warnings:
            self.warnings.append(line)

    def warn_of_blanks(self, heading: str, row: int, count: int, meaning: str) -> None:
        self.warn(f"row {row} is blank in column {heading}, read as {meaning} ({count} in all).")

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Make a refusal this segment's failure, so that the other segments are still read."""
        try:
            yield
        except ReservingError as error:
            self.failure = str(error)
            self.unclear = error if isinstance(error, UnclearError) else None
            self.triangles, self.later = {}, {}


@dataclass
class Loaded:
    layout: str
    """One of "wide", "long", "loss run" and "listing"."""
    segments: list[Segment] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    """Where the origin, the development or transaction date, and each measure came from."""
    file_warnings: list[str] = field(default_factory=list)
    """One line each, about the file as a whole."""
    underwritten: bool = False
    """Whether the origins are headed as underwriting periods."""
    by: Sequence[str] = ()
    """The headings of the segments' keys."""
    parted: "Parted | None" = None
    """A listing's losses, if they were asked for."""

    def with_any(self) -> "Loaded":
        """Itself, unless no segment could be read; the first one's failure is then raised."""
        failed = next((segment for segment in self.segments if segment.failure), None)
        if failed and not any(segment.triangles for segment in self.segments):
            raise failed.unclear or ReservingError(failed.failure)
        return self

    @property
    def valuation(self) -> dt.date | None:
        """The date of the latest figures in any segment."""
        return max(filter(None, (segment.as_at for segment in self.segments)), default=None)

    @property
    def warnings(self) -> list[str]:
        return [
            *dict.fromkeys(self.file_warnings),
            *(line for s in self.segments for line in s.warnings),
        ]
