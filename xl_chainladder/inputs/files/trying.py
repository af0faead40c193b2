"""Each offer of a message is read before it is made, with whatever further flags it needs."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from xl_chainladder.core.development.factors import ratios
from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.files import cautions
from xl_chainladder.inputs.offers import Flags, Offer, UnclearError, flag_of
from xl_chainladder.inputs.tables import vocabulary
from xl_chainladder.inputs.tables.segments import Loaded, Segment

_MOST_OFFERS = 8
_MOST_FLAGS = 6
_MOST_CELLS = 10_000_000
"""All the trials for one message read no more than about this."""
_LEAST_CELLS = 50_000
"""What a trial counts for, however small the file."""


class _Reading(NamedTuple):
    offer: Offer
    doubts: int
    is_square: bool


def _refuse_factorless(segment: Segment) -> None:
    values = next(iter(segment.triangles.values())).values
    if np.isnan(np.diff(values)).all():
        raise ReservingError(f"{segment.name}: no origin has values at two ages in a row.")
    try:
        ratios(values, "VWA")
    except ReservingError as error:
        raise ReservingError(f"{segment.name}: {str(error).removeprefix('triangle: ')}") from None


def _joined(offer: Offer, further: Offer) -> Offer:
    flags = {**offer.flags, **further.flags}
    if "by" in offer.flags and "by" in further.flags:
        flags["by"] = [*offer.flags["by"], *further.flags["by"]]
    return Offer(flags, "; ".join(filter(None, [offer.note, further.note])))


def _in_turn(groups: list[list[_Reading]]) -> Iterator[_Reading]:
    """The first of each group, then the second, so that a long group crowds out no other."""
    return filter(None, chain.from_iterable(zip_longest(*groups)))


@dataclass
class _Trials:
    load: Callable[[Flags], Loaded]
    cells: Callable[[], int]
    """Of the table that was last opened."""
    spent: int = 0
    faults: list[tuple[Offer, str]] = field(default_factory=list)
    """The offers that were no guess and could not be read, and why."""
    is_cut_short: bool = False

    def _read(self, offer: Offer) -> list[_Reading]:
        loaded = self.load(offer.flags)
        segments = [segment for segment in loaded.segments if segment.triangles]
        for segment in segments:
            with segment.reading():
                _refuse_factorless(segment)
        failures = [segment for segment in loaded.segments if segment.failure]
        if 2 * len(failures) > len(loaded.segments) or not any(s.triangles for s in segments):
            raise failures[0].unclear or ReservingError(failures[0].failure)
        counts = Counter(words for segment in segments for words in set(segment.cautions))
        notes = sorted(words for words, count in counts.items() if 2 * count > len(segments))
        is_square, date = cautions.NOTHING_TO_RESERVE in notes, cautions.triangle_date(loaded)
        if is_square and date and "valuation" not in offer.flags:
            whole = _joined(offer, Offer({"valuation": str(date)}, "a square, cut back"))
            return [own._replace(is_square=True) for own in self._read(whole)]
        notes += [f"leaves out {len(failures)} of the segments"] * bool(failures)
        offer = _joined(offer, Offer({}, "; ".join(notes)))
        return [_Reading(offer, len(loaded.warnings) + len(failures), is_square)]

    def _following(self, offer: Offer, is_guess: bool) -> list[_Reading]:
        if self.spent > _MOST_CELLS or len(offer.flags) > _MOST_FLAGS:
            self.is_cut_short = True
            return []
        self.spent += max(self.cells(), _LEAST_CELLS)
        try:
            return self._read(offer)
        except ReservingError as error:
            if isinstance(error, UnclearError) and (found := self.of(error, offer, is_guess)):
                return found
            if not is_guess:
                reason = error.offering([]) if isinstance(error, UnclearError) else str(error)
                self.faults.append((offer, reason))
            return []

    def of(self, error: UnclearError, given: Offer, is_guess: bool = False) -> list[_Reading]:
        """The readings that follow from each offer. Of guesses, only the least doubtful."""
        offers = (_joined(given, offer) for offer in error.offers)
        groups = [
            found
            for offer in offers
            if offer.flags != given.flags
            if (found := self._following(offer, is_guess or error.guessed))
        ]
        if error.guessed and groups:
            doubts = [min(own.doubts for own in group) for group in groups]
            groups = [group for group, n in zip(groups, doubts, strict=True) if n == min(doubts)]
        return sorted(_in_turn(groups), key=lambda own: own.is_square)


def _last_choice(offer: Offer) -> str:
    """The title, range, column or sheet that it ends by naming."""
    flags = reversed([*offer.flags.items()])
    names = (name for key, name in flags if key not in ("valuation", "layout"))
    return next((name for name in names if isinstance(name, str)), "")


def _is_missed(fault: Offer, error: UnclearError, offers: list[Offer]) -> bool:
    """Whether it may be the very thing that the user wants: the first, or paid or incurred."""
    is_offered = any(_last_choice(fault) in offer.flags.values() for offer in offers)
    if is_offered or [*fault.flags] == ["layout"]:
        return False
    measures = (vocabulary.MEASURES[measure][0] for measure in ("paid", "incurred"))
    is_claims = any(vocabulary.says(f"{_last_choice(fault)} {fault.note}", m) for m in measures)
    return is_claims or not offers or (fault == error.offers[0] and "sheet" not in fault.flags)


def tried(
    error: UnclearError, load: Callable[[Flags], Loaded], cells: Callable[[], int]
) -> ReservingError:
    """The `error` with only the offers that `load` can read, and the fault of one it misses."""
    trials = _Trials(load, cells)
    offers = [own.offer for own in trials.of(error, Offer({}))]
    for caution in (cautions.LIKE_FACTORS, cautions.NOTHING_TO_RESERVE):
        offers = [own for own in offers if caution not in own.note] or offers
    missed = [own for own in trials.faults if _is_missed(own[0], error, offers)]
    message = f"{error.cause}." if missed and not offers else error.offering(offers[:_MOST_OFFERS])
    if len(offers) > _MOST_OFFERS or (offers and trials.is_cut_short):
        flag = flag_of(next(iter(error.offers[-1].flags)))
        message += f" Others are not listed; name yours with {flag}."
    for fault, reason in missed[:1]:
        name = repr(_last_choice(fault)) if _last_choice(fault) else "Even so, it"
        if (sheet := fault.flags.get("sheet")) not in (None, _last_choice(fault)):
            name += f" on {sheet!r}"
        note = f" ({fault.note})" * bool(fault.note)
        message += f" {name}{note} cannot be read: {reason.partition(': ')[2]}"
    return ReservingError(message)
