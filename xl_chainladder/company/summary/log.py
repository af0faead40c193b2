"""Log: what each renewal changed. It is written afresh from what the summary stores."""

from collections.abc import Sequence
from typing import Any

from xl_chainladder.company.audit import HEADINGS
from xl_chainladder.company.summary.parts import head
from xl_chainladder.template.model import Book


def add(book: Book, rows: Sequence[Sequence[Any]]) -> None:
    sheet = book.sheets["Log"]
    head(
        sheet,
        "Log",
        "What each renewal changed. A sign-off is a record, not a cryptographic signature.",
    )
    sheet.widths |= {"A:A": 24, "B:B": 20, "C:C": 46, "D:E": 22, "F:F": 14, "G:G": 38}
    sheet.frozen = "A6"
    sheet.put_row("A5", HEADINGS, "heading")
    sheet.put_row("D5", HEADINGS[3:6], "heading right")
    sheet.put("G5", HEADINGS[6], "heading indented")
    if not rows:
        sheet.put("A6", "Nothing has changed since this close was made.", "note")
    for down, row in enumerate(rows, start=5):
        is_reserve = row[2].endswith("losing reserve")
        figure = "amount bold" if is_reserve else "plain right shrunk"
        styles = (
            "left",
            "left shrunk",
            "bold" if is_reserve else "left shrunk",
            *[figure] * 3,
            "indented",
        )
        for across, (value, style) in enumerate(zip(row, styles, strict=True)):
            sheet.put((down, across), value, f"{style} ruled")
