"""A listing split into its events, the excess of its large claims, and the attritional rest."""

import datetime as dt
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_chainladder.core.arrays import Floats, Ints, Mask
from xl_chainladder.core.listings.layers import excess
from xl_chainladder.core.listings.loss_runs import histories
from xl_chainladder.core.months import Days, as_date, last_days, months_of
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.calendar.cycles import usual_gap
from xl_chainladder.inputs.calendar.dates import read_dates
from xl_chainladder.inputs.cells.kinds import distinct_of, error_name, text_of
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.claim_numbers import claim_codes, refuse_two_origins
from xl_chainladder.inputs.tables.columns import Column, Spelling, date_order
from xl_chainladder.inputs.tables.listing import Listing
from xl_chainladder.inputs.tables.parts import Part, names_in
from xl_chainladder.inputs.tables.records import Records
from xl_chainladder.inputs.tables.roles import Roles

_ORDINAL = dt.date(1970, 1, 1).toordinal()
_NO_EVENT = "0*|no|n|none|na|notapplicable|nan|null|false|nil|noevent|(?:non|not|no)cat|attritional"


class Split(NamedTuple):
    """What a close asks of a table, beyond its triangles."""

    by_currency: bool = False
    is_kept: bool = False
    """Whether a listing's losses are wanted, as they are for any of the following."""
    event: str | None = None
    claim_id: str | None = None
    limits: Callable[[str, dt.date], tuple[float, float]] | None = None
    """For a currency at a valuation: the cap, and the size above which a claim is listed."""
    notes_activity: bool = False
    since: dt.date | None = None
    """The date of the last close."""

    @property
    def flag(self) -> str:
        """One that asks for claims to be taken out; blank if none does."""
        return "--large" if self.limits else "--event" if self.event else ""


class Loss(NamedTuple):
    """One claim that is listed, or else the rest of an event's or of a month's accidents."""

    origin: int
    """The month in which its origin starts."""
    first: int
    last: int
    """The days between which it happened, as ordinals."""
    claim: str
    event: str
    paid: float
    incurred: float


class History(NamedTuple):
    """How the excess of a segment's large claims has emerged, as `still_to_emerge` takes it."""

    emerged: list[float]
    step: int
    seen: int | None
    claims: int
    """How many have moved after the step in which they happened."""


def _numbered(*codes: Ints) -> Ints:
    """A number from 0 for each combination of some codes."""
    joined = np.zeros(len(codes[0]), dtype=np.int64)
    for own in codes:
        joined = np.unique(joined * (np.ptp(own) + 1) + own - own.min(), return_inverse=True)[1]
    return joined


def _latest(claims: Ints, days: Days, among: Mask) -> Ints:
    """For each row, its claim's latest `among` some; itself, if the claim has none there."""
    run, rows = histories(claims, days, np.flatnonzero(among)), np.arange(len(claims))
    lasts, found = run.rows[~np.roll(run.follows, -1)], np.full(claims.max() + 1, -1)
    found[claims[lasts]] = lasts
    return np.where(found[claims] < 0, rows, found[claims])


def claim_numbers(records: Records, roles: Roles, split: Split) -> Column | None:
    headings = records.headings
    if split.claim_id:
        return records.column(headings.named(split.claim_id, "--claim-id"))
    found = [j for j in headings.matching(vocabulary.CLAIMS) if j in roles.others]
    found = found if roles.claim is None else [roles.claim]
    if split.limits and len(found) != 1:
        raise ReservingError(
            f"--large: caps each claim, so it needs one column of claim numbers in "
            f"{headings.name}; add one, or pass --claim-id with one of "
            f"{headings.listed(found or roles.others)}."
        )
    return records.column(found[0]) if len(found) == 1 else None


def _events(column: Column) -> tuple[list[str], Ints]:
    """Their names, and each row's place among them. The first is blank, for no event."""
    names, places = names_in(column.cells)
    broken = [error_name(name) not in (None, "#N/A") for name in names]
    column.refuse(np.array(broken)[places], "is an error; name its event, or clear it")
    real, codes = distinct_of(["", *("" if vocabulary.says(n, _NO_EVENT) else n for n in names)])
    return real, codes[1:][places]


def _accidents(
    records: Records, roles: Roles, listing: Listing, spelling: Spelling
) -> tuple[Days, Days, bool]:
    """The first and last day on which each row's loss can be, and whether they are accidents'."""
    found = records.headings.matching(vocabulary.ACCIDENTS)
    if listing.spans.any() or roles.origin not in found:
        for column in (records.column(j) for j in found if j != roles.origin):
            dates = read_dates(column.cells)
            if not (dates.spans.any() or dates.blank.any() or dates.unreadable().any()):
                days = dates.days(date_order(column, dates, spelling))
                return days, days, True
    days, spans, grain = listing.origins, listing.spans, listing.grain
    # The first day of each origin, and no other, stands for the period.
    if (grain.periods(days - 1) != grain.periods(days)).all():
        spans = np.where(spans > 0, spans, grain.origin)
    ends = np.where(spans > 0, last_days(months_of(days) + spans - 1), days)
    return days, ends, roles.origin in found


class Parted:
    """The rows of a listing, by claim and event. `removed` is what is not attritional."""

    def __init__(
        self,
        records: Records,
        roles: Roles,
        listing: Listing,
        movements: Mapping[str, Floats],
        parts: Sequence[Part],
        split: Split,
        spelling: Spelling,
    ) -> None:
        if "incurred" not in movements and split.flag:
            raise ReservingError(
                f"{split.flag}: books incurred, which "
                f"{records.headings.name} lacks; pass --incurred or --outstanding with its column."
            )
        self._listing, self._parts, self._days = listing, parts, listing.transactions
        self._known = known = listing.transactions <= listing.valuation
        self._movements = {m: movements.get(m, movements["paid"]) for m in ("paid", "incurred")}
        self._segments, nil = np.zeros((2, len(known)), dtype=np.int64)
        for k, part in enumerate(parts):
            self._segments[part.rows] = k
        self._periods = listing.grain.periods(listing.origins)
        self._first, self._last, self.has_accidents = _accidents(records, roles, listing, spelling)
        self._event_names, self._events = [""], nil
        if split.event:
            column = records.column(records.headings.named(split.event, "--event"))
            self._event_names, self._events = _events(column)
        self._claims, self._listed, self._names = nil, nil > 0, dict[int, bytes]()
        self._excess = {m: np.zeros(len(known)) for m in self._movements}
        if split.flag and (numbers := claim_numbers(records, roles, split)):
            self._by_claim(numbers, split)
        self.removed = {
            m: np.where(self._events > 0, own, self._excess[m])
            for m, own in self._movements.items()
        }

    def _by_claim(self, numbers: Column, split: Split) -> None:
        codes = claim_codes(numbers, self._known & (self._events == 0) & bool(split.limits))
        self._claims = claims = _numbered(self._segments, self._periods, codes)
        # An event is often coded after a claim's first rows, and a loss run may recode it.
        coded = self._known & (codes > 0) & (self._events > 0)
        latest = self._events[_latest(claims, self._days, coded)]
        keeps_own = (self._events > 0) & (self._listing.run is None)
        self._events = np.where(keeps_own, self._events, latest)
        if not split.limits:
            return
        # A claim has seldom paid more than it has incurred, but a transaction often does.
        paid, incurred = self._movements.values()
        if codes.max() == len(codes) and np.mean(paid > incurred + 0.01) > 0.1:
            raise ReservingError(
                f"{numbers.name}: differs in every row, so it numbers transactions, and --large "
                "caps claims; pass --claim-id with the column of claim numbers."
            )
        valuation, segments = as_date(self._listing.valuation), [p.segment for p in self._parts]
        limits = np.array([split.limits(segment.currency, valuation) for segment in segments])
        caps, floors = limits[self._segments].T
        lines = distinct_of([segment.line for segment in segments])[1]
        whole, counted = _numbered(lines[self._segments], codes), self._known & (codes > 0)
        passing = np.zeros(len(codes), dtype=bool)
        for measure, own in self._movements.items():
            self._excess[measure] = excess(
                claims, self._days, own * counted * (self._events == 0), caps
            )
            # A treaty adds up a claim that is paid in several currencies.
            passing |= excess(whole, self._days, own * counted / floors, 1) != 0
            passing |= self._excess[measure] != 0
        self._listed = counted & (np.bincount(whole, passing) > 0)[whole]
        rows = np.flatnonzero(self._listed)
        refuse_two_origins(numbers, histories(whole, self._days, rows), self._periods)
        source = _latest(claims, self._days, self._listed)
        self._first, self._last = self._first[source], self._last[source]
        # The file's own strings would keep all its rows in memory.
        self._names = {
            int(claims[i]): text_of(numbers.cells[i]).encode() for i in set(source[rows].tolist())
        }

    def _by_segment(self, found: list[Any]) -> dict[tuple[str, ...], Any]:
        return {part.segment.key: own for part, own in zip(self._parts, found, strict=True)}

    def losses(self, date: dt.date, cuts: Collection[int]) -> dict[tuple[str, ...], list[Loss]]:
        """Each segment's at `date`. Accidents are not added up across a month's end or a cut."""
        found: list[list[Loss]] = [[] for _ in self._parts]
        rows = np.flatnonzero(self._known & (self._days <= np.datetime64(date)))
        if not rows.size:
            return self._by_segment(found)
        first, last = (own[rows].astype(np.int64) + _ORDINAL for own in (self._first, self._last))
        bands = months_of(self._first[rows]) + np.searchsorted(sorted(cuts), first, "right")
        slots = np.where(self._listed[rows], -1 - self._claims[rows], bands)
        origins = self._segments[rows] * 100_000 + self._periods[rows]
        groups = _numbered(origins, self._events[rows], slots)
        some, firsts, lasts = np.zeros((3, groups.max() + 1), dtype=np.int64)
        some[groups], firsts[groups] = rows, first
        np.minimum.at(firsts, groups, first)
        np.maximum.at(lasts, groups, last)
        sums = (np.bincount(groups, own[rows]) for own in self._movements.values())
        grain = self._listing.grain
        for i, *days, paid, incurred in zip(
            *(c.tolist() for c in (some, firsts, lasts, *sums)), strict=True
        ):
            origin = int(self._periods[i]) * grain.origin + grain.year_start - 1
            claim = self._names[int(self._claims[i])].decode() if self._listed[i] else ""
            event = self._event_names[self._events[i]]
            found[self._segments[i]].append(
                Loss(origin, days[0], days[1], claim, event, paid, incurred)
            )
        return self._by_segment(found)

    def histories(self, policy_months: int) -> dict[tuple[str, ...], History]:
        """A loss with no date of its own is put in the middle of its period, or at its report."""
        listing, amounts = self._listing, self._excess["incurred"]
        now, months, seen = int(months_of(listing.valuation)), months_of(self._days), None
        gap = usual_gap(np.unique(months[self._known]).tolist()) or 1
        step, shown = min(round(gap), 12), amounts != 0
        if listing.evaluations is not None:
            # When a claim came to stand where the first evaluation has it is not known.
            shown &= months > listing.evaluations[0]
            seen = int(now - listing.evaluations[0]) // step
        middle = (
            months_of(self._first)
            + months_of(self._last)
            + policy_months * (not self.has_accidents)
        )
        reported = np.full(self._claims.max() + 1, now)
        np.minimum.at(reported, self._claims[self._listed], months[self._listed])
        happened = np.minimum(middle // 2, reported[self._claims])
        lags = (now - happened) // step - (now - months) // step
        found = []
        for rows in (part.rows[shown[part.rows]] for part in self._parts):
            late = len(np.unique(self._claims[rows[lags[rows] > 0]]))
            found.append(History(np.bincount(lags[rows], amounts[rows]).tolist(), step, seen, late))
        return self._by_segment(found)
