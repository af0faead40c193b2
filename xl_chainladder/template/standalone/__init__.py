"""The standalone edition: the same `Book`, with named LAMBDAs where it calls the add-in."""

import math
from dataclasses import replace

from xl_chainladder.errors import ReservingError
from xl_chainladder.template import lambdas
from xl_chainladder.template.calls import rewritten
from xl_chainladder.template.engine import Calculation
from xl_chainladder.template.model import Book, Sheet
from xl_chainladder.template.outline import outline_of
from xl_chainladder.template.sheets.data import CREDIT
from xl_chainladder.template.standalone import examples, saved
from xl_chainladder.template.writer import write

SHEETS = (saved.SHEET, examples.SHEET)
"""The sheets that only this edition has. They take the place of the list of the add-in's."""

_REPLACED = "Functions"


def _copy(book: Book) -> Book:
    """A book whose names and formulas can change without touching `book`'s."""
    order = [new for name in book.sheets for new in (SHEETS if name == _REPLACED else [name])]
    copy = Book(order, book.decimals, book.title)
    copy.tabs, copy.small_print = book.tabs, book.small_print
    copy.names |= book.names
    copy.inputs |= book.inputs
    copy.descriptions |= book.descriptions
    for name in copy.sheets.keys() & book.sheets.keys():
        sheet: Sheet = book.sheets[name]
        copy.sheets[name] = replace(
            sheet,
            names=copy.names,
            inputs=copy.inputs,
            values=dict(sheet.values),
            formulas=dict(sheet.formulas),
        )
    return copy


def convert(book: Book, calculation: Calculation | None = None) -> Book:
    """A close workbook, with all its inputs entered, as one that needs no add-in.

    `calculation` is that of `book`, if there is one already. Whatever the inputs, the sheets other
    than `SHEETS` get the same formulas.
    """
    edition, library = _copy(book), lambdas.library()
    kept = saved.SavedValues(edition, calculation or Calculation(book))
    for sheet, at, _ in list(edition.calls()):

        def plain(function: str, arguments: list[str], sheet: Sheet = sheet) -> str:
            name = lambdas.name_of(function)
            if name in library and '"HUBER"' not in map(str.upper, arguments):
                return f"{name}({','.join(arguments)})"
            return kept.name_for(function, arguments, sheet.name)

        formula = sheet.formulas[at]
        sheet.formulas[at] = formula._replace(text=rewritten(formula.text, plain))
    edition.names |= {name: one.formula for name, one in library.items()}
    edition.descriptions |= {name: one.description for name, one in library.items()}
    edition.names |= {
        "Standalone": "TRUE",
        "StaleNote": kept.add_sheet(),
        "LambdaProblem": examples.add_sheet(edition),
    }
    edition.stored = book.stored | {"outline": outline_of(edition, CREDIT, SHEETS)}
    edition.calculate_on_opening = True
    return edition


def content(book: Book, calculation: Calculation) -> bytes:
    """The .xlsx file of the standalone edition, provided that it books what `book` does."""
    edition = convert(book, calculation)
    own = Calculation(edition)
    expected, found = (one.value_of("BookedReserve")[0][0] for one in (calculation, own))
    if isinstance(expected, float) and not (
        isinstance(found, float) and math.isclose(found, expected, rel_tol=1e-6, abs_tol=1e-6)
    ):
        reason = own.value_of("FirstFailure")[0][0] or f"It gives {found}, not {expected}."
        raise ReservingError(
            f"--standalone: plain Excel cannot work out this reserve. {reason} Or leave the flag "
            "out, and use the add-in."
        )
    return write(edition, own)
