"""What a close keeps of each workbook from one renewal to the next, for the auditor.

With it a renewal says what has changed, holds each comment to the amount that it first answered,
and ties the sign-off to the figures and choices that it was first read with.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.template.axes import CLOSE_ORIGINS, ORIGINS
from xl_chainladder.template.carry.answers import as_read
from xl_chainladder.template.carry.entries import Entries, cell_of, differences, digest_of
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.model import address, place
from xl_chainladder.udfs.registry import Table

VOID = (
    "A figure or choice has changed since the sign-off, which is void. To give it again, change "
    "the reviewer's name, date or reserve on Record."
)
_REVIEWER = ("ReviewedBy", "ReviewedOn", "SignedReserve")
_MOST_CELLS = 1000
"""Of an input that is kept cell by cell. A larger one is kept as the sum of each row."""


class Change(NamedTuple):
    what: str
    before: Any
    after: Any


@dataclass
class Trail:
    entries: Entries = field(default_factory=dict)
    digest: str = ""
    reserve: float | None = None
    answers: Table = field(default_factory=list)
    signed: list[Any] | None = None
    """The reviewer's entries, with the digest and the reserve that they were first read with."""

    @property
    def holds(self) -> bool:
        """Whether a sign-off was given for the figures and choices as they are."""
        if self.signed is None or self.reserve is None:
            return False
        _, digest, reserve = self.signed
        return digest == self.digest and math.isclose(reserve, self.reserve, abs_tol=1e-6)


def _brief(cells: dict[str, Any]) -> dict[str, Any]:
    if len(cells) <= _MOST_CELLS:
        return cells
    rows: dict[str, float] = {}
    for at, value in cells.items():
        row = address((place(at)[0], 0), fixed=False)
        rows[row] = rows.get(row, 0.0) + (value if isinstance(value, float) else 0.0)
    return {row: f"a row that adds to {total:.12g}" for row, total in rows.items()}


def signed_for(before: Trail | None, reviewer: Any, digest: str, reserve: float) -> list[Any]:
    """A sign-off is given again by changing the reviewer's entries."""
    if before and before.signed and before.signed[0] == reviewer:
        return before.signed
    return [reviewer, digest, reserve]


def trail_of(draft: Draft, entries: Entries, before: Trail | None, *, is_named: bool) -> Trail:
    brief = {name: _brief(cells) for name, cells in entries.items()}
    trail = Trail(brief, digest_of(entries), draft.number("BookedReserve"))
    trail.answers = as_read(draft, before.answers if before else [])
    if is_named and trail.reserve is not None:
        reviewer = [entries.get(name) for name in _REVIEWER]
        trail.signed = signed_for(before, reviewer, trail.digest, trail.reserve)
    elif before and before.signed and entries.get(_REVIEWER[0]):
        # Whatever else is amiss for a while, the reviewer's entries stay tied to what they were.
        trail.signed = before.signed
    return trail


def changes_of(draft: Draft, before: Trail, after: Trail) -> list[Change]:
    labels, found = draft.values("CloseOrigins"), []
    for name, at, old, new in differences(before.entries, after.entries):
        what, block = name, draft.book.inputs.get(name)
        if block:
            row = place(at)[0] // block.rows.every
            if block.rows.of in (ORIGINS.of, CLOSE_ORIGINS.of) and row < len(labels):
                what += f" for {text_of(labels[row])}"
            what += f", in {cell_of(draft.book, name, at)}"
        found.append(Change(what, old, new))
    return found
