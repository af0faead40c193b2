"""A finished draft as the file of either edition."""

from xl_chainladder.core.months import period_label
from xl_chainladder.errors import ReservingError
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.formulas import BASES
from xl_chainladder.template.sheets.record import MOST_NOTES


def _relabel(draft: Draft) -> str:
    """Give the origins labels that the LAMBDAs read, leaving their dates as they are."""
    months, count = round(draft["OriginMonths"]), round(draft["OriginCount"])
    labels = [period_label(start, months) for start in draft.starts[:count]]
    labels = labels or list(range(1, count + 1))
    note = f"The origins are relabelled {labels[0]} to {labels[-1]}, as the LAMBDAs need."
    triangles = {}
    for basis in BASES if draft["UseIncurred"] else BASES[:1]:
        ages, *rows = draft.rows(basis)
        body = ([label, *row[1:]] for label, row in zip(labels, rows, strict=False))
        triangles[f"{basis}Input"] = [ages, *body]
    notes = [*filter(None, draft.values("RecordNotes"))][: MOST_NOTES - 1]
    draft.enter(
        **triangles,
        ReviewDateOverride=draft.number("ReviewDate"),
        OriginMonthsOverride=draft.number("OriginMonths") if draft.starts else None,
        RecordNotes=[*notes, note],
    )
    return note


def edition(draft: Draft, *, standalone: bool) -> tuple[bytes, list[str]]:
    """The .xlsx file, and anything that was changed for it."""
    try:
        return draft.content(standalone=standalone), []
    except ReservingError:
        reserve, note = draft.number("BookedReserve"), _relabel(draft)
        if draft.number("BookedReserve") != reserve:
            raise
    return draft.content(standalone=standalone), [note]
