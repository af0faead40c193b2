"""Record: who prepared and reviewed the close, what it was made from, and what was not carried."""

from xl_chainladder.template import allowed
from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.formulas import BASES, quoted, when
from xl_chainladder.template.layout import Setting, band, head, settings
from xl_chainladder.template.model import Book, Sheet, shift
from xl_chainladder.template.sheets.month_end import ready

MOST_KEYS, MOST_SOURCES, MOST_NOTES = 6, 5, 200
_MONTH = Lifetime.MONTH


def _sign_off(sheet: Sheet) -> None:
    band(sheet, "A5", 3, "Sign-off")
    sheet.put_row("B5", ["Name", "Date"], "heading")
    for row, role in ((6, "Prepared"), (7, "Reviewed")):
        settings(
            sheet,
            f"A{row}",
            1,
            [Setting(f"{role} by", f"{role}By", None, allowed.text(), "left", _MONTH)],
        )
        sheet.put(f"C{row}", None, "date left input")
        sheet.accept(f"C{row}", f"{role}On", allowed.date(), lasts=_MONTH)
    hint = "Optional. With it, this sheet shows at once when the reserve is no longer that."
    sheet.put("D5", "The reserve that was reviewed", "heading right")
    sheet.put("D7", None, "amount input")
    sheet.accept("D7", "SignedReserve", allowed.amount(hint), lasts=_MONTH)
    sheet.put(
        "A8", "A record, not a cryptographic signature. Renewing ties it to the inputs.", "note"
    )


def _source(sheet: Sheet) -> None:
    band(sheet, "A9", 4, "Made from")
    sheet.put_row("B9", ["File", "SHA-256"], "heading")
    sheet.paint("A10", (MOST_SOURCES, 2), "typed left shrunk")
    sheet.paint("C10", (MOST_SOURCES, 1), "typed")
    sheet.accept("A10", "Sources", None, MOST_SOURCES, 3, _MONTH)

    band(sheet, "A16", 1, "Control totals")
    sheet.put_row("B16", ["In the source", "In this workbook", "Difference"], "heading right")
    settings(
        sheet,
        "A17",
        1,
        [Setting("Rows read", "SourceRows", None, allowed.amount(), "count", _MONTH)],
    )
    for down, basis in enumerate(BASES):
        at, source = shift("A18", down), f"Source{basis}"
        settings(
            sheet,
            at,
            1,
            [Setting(f"{basis} to date", source, None, allowed.amount(), "amount", _MONTH)],
        )
        held = when(ready(basis), f"SUM({basis}Now,Prior{basis})")
        sheet.calculate(shift(at, 0, 2), held, "amount", f"{basis}Held")
        apart = when(f"COUNT({source},{basis}Held)=2", f"ROUND({basis}Held-{source},6)")
        sheet.calculate(shift(at, 0, 3), apart, "amount", f"{basis}OffSource")


def _state(sheet: Sheet) -> None:
    band(sheet, "A21", 4, "The segment")
    held = allowed.date("Nothing is earned after this date. Clear it once you enter new figures.")
    unread = allowed.text("The close fails until this is cleared.")
    prior = allowed.date("The first day of the oldest origin in the Prior row of Close.")
    items = [
        Setting("Held since", "HeldSince", None, held, "date left"),
        Setting(
            "Its opening was held since", "OpeningHeldSince", None, allowed.date(), "date left"
        ),
        Setting("Its data was not read, as", "SourceProblem", None, unread, "left wrap"),
        Setting("Its Prior row starts", "PriorFrom", None, prior, "date left"),
    ]
    settings(sheet, "A22", 1, [item._replace(lasts=_MONTH) for item in items])
    sheet.paint("A26", (MOST_KEYS, 2), "typed left")
    sheet.accept("A26", "SegmentKey", None, MOST_KEYS, 2)
    band(sheet, "A33", 4, "What the data showed")
    silence = allowed.amount("What is usually paid in the time since the last transaction.")
    successor = allowed.text("The close fails until this segment is renamed, removed or answered.")
    items = [
        Setting("For the close at", "ReadAt", None, allowed.date(), "date left", _MONTH),
        Setting("Claims that seem missing", "MonthSilence", None, silence, "amount", _MONTH),
        Setting(
            "The same, at the review", "ReviewSilence", None, silence, "amount", Lifetime.REVIEW
        ),
        Setting("Its history is now in", "Successor", None, successor, "left wrap", _MONTH),
    ]
    settings(sheet, "A34", 1, items)
    sheet.boxes |= {shift(at): (1, 3) for at in ("B24", "B37")}


def add(book: Book) -> None:
    sheet = book.sheets["Record"]
    head(sheet, "Record", quoted("The audit trail of this close."))
    sheet.widths |= {"A:A": 26, "B:B": 36, "C:D": 33}
    sheet.landscape, sheet.print_areas = False, ["A:D"]
    _sign_off(sheet)
    _source(sheet)
    _state(sheet)
    band(sheet, "A39", 4, "Warnings from reading the data, and what was not carried as it was")
    sheet.accept("A40", "RecordNotes", None, MOST_NOTES, lasts=_MONTH)
    sheet.paint("A40", (MOST_NOTES, 1), "typed wrap")
    sheet.boxes |= {shift("A40", down): (1, 4) for down in range(MOST_NOTES)}
