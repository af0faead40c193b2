"""A close on an earlier one that has since changed: its opening and choices are taken again."""

from typing import Any

from xl_chainladder.errors import ReservingError
from xl_chainladder.inputs.cells.kinds import shown
from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.carry import rolling
from xl_chainladder.template.carry.earlier import Earlier
from xl_chainladder.template.carry.entries import cell_of, differences, entries_of, made_of, put
from xl_chainladder.template.draft import Draft

_FROM_THE_EARLIER = ("Opening", "OpeningHeldSince", "Carried")
_ADDED_UP = ("Adjustments", "PriorAdjustment")


def _month_end(own: Earlier, earlier: Earlier, made: dict[str, Any]) -> tuple[Draft, list[str]]:
    ours = own.draft
    draft, notes = rolling.next_month(earlier, ours.date("ClosingDate"), own.name)
    if (draft.starts[0], draft["ReviewDate"]) != (ours.starts[0], ours["ReviewDate"]):
        raise ReservingError(
            f"{own.name}: the earlier close now rests on another review, which this month's "
            "figures may not fit; make this close again, with --data and --force."
        )
    now = made_of(ours.book)["review"]
    kept = [name for name in draft.book.lasting(Lifetime.MONTH) if name not in _FROM_THE_EARLIER]
    draft.book.stored["made"] = made_of(draft.book)
    if was := made["review"]:
        kept += (name for name in now | was if now.get(name) != was.get(name))
    draft.enter(**{name: own.entries.get(name, []) for name in kept})
    return draft, notes


def _review(own: Earlier, earlier: Earlier) -> tuple[Draft, list[str]]:
    draft = own.draft
    notes = rolling.carry_review(earlier, draft, draft.date("ClosingDate"), own.name)
    notes += rolling.split_review(earlier, draft)
    draft.book.stored["made"] = made_of(draft.book)
    return draft, notes


def rebased(own: Earlier, earlier: Earlier) -> tuple[Draft, list[str]]:
    """`own` as if it had been made from `earlier` as that is now, and then edited as it has been.

    Where both changed a cell, this month's entry stands, but adjustments add up. A workbook that
    did not store what it was made with takes its opening again, and keeps every choice of its own.
    """
    ours, lost = own.draft, own.warnings()
    made = ours.book.stored.get("made") or {"choices": {}, "review": {}}
    changes = differences(made["choices"], made_of(ours.book)["choices"])
    is_review = ours["ComparesLast"] is True
    draft, notes = _review(own, earlier) if is_review else _month_end(own, earlier, made)
    theirs = entries_of(draft.book, {name for name, *_ in changes})
    for name, at, carried, typed in changes:
        now = theirs.get(name, {}).get(at)
        figures = [value or 0.0 for value in (now, typed, carried)]
        if name in _ADDED_UP and made["choices"] and all(isinstance(f, float) for f in figures):
            typed = figures[0] + figures[1] - figures[2] or None
        elif now not in (carried, typed):
            cell = cell_of(draft.book, name, at)
            notes.append(
                f"This month's {name} in {cell} stands; the earlier close has {shown(now)}."
            )
        put(draft.book, name, at, typed)
    sources = [row for row in own.entries.get("Sources", ()) if row[0] != earlier.source[0]]
    draft.enter(Sources=[*sources, earlier.source])
    before = [row[0] for row in own.entries.get("RecordNotes", ()) if row[0]]
    rolling.record(
        draft, [*(line for line in before if not line.startswith(rolling.FAILED)), *lost, *notes]
    )
    return draft, [*lost, *notes]
