"""The sheets put together as one workbook."""

from xl_chainladder.template import pages
from xl_chainladder.template.inputs import Inputs
from xl_chainladder.template.model import Book, decimals_for
from xl_chainladder.template.outline import outline_of
from xl_chainladder.template.overlaps import refuse_overlaps
from xl_chainladder.template.sheets import (
    answers,
    backtest,
    cash_flow,
    checks,
    close,
    close_checks,
    close_questions,
    compare,
    data,
    functions,
    graphs,
    overrides,
    ranges,
    review_questions,
    select,
    selection,
    start,
    ultimates,
)
from xl_chainladder.template.sheets.workings import Workings

SHEETS = (
    "Start",
    "Data",
    "VWA vs VWGA",
    *select.SHEETS.values(),
    "Ultimates",
    "Overrides",
    "Charts",
    "Backtest",
    *close.SHEETS,
    "Cash flow",
    "Range",
    "Checks",
    "Answers",
    "Functions",
    "Workings",
)


def _amounts(inputs: Inputs) -> list[float]:
    """The largest paid value of each origin."""
    rows = ([abs(v) for v in row[1:] if isinstance(v, int | float)] for row in inputs.paid[1:])
    return [max(row, default=0) for row in rows]


def _fit(book: Book, inputs: Inputs) -> None:
    """Widen the columns of figures for large amounts, and print wide triangles over more pages."""
    needed = len(f"({3 * sum(_amounts(inputs)):,.{book.decimals}f})")
    for sheet in book.sheets.values():
        sheet.widths = {at: max(w, needed) if w > 9 else w for at, w in sheet.widths.items()}
    pages.fit(book, len(inputs.paid) - 1, len(inputs.paid[0]) - 1)


def assemble(inputs: Inputs) -> Book:
    book = Book(SHEETS, decimals_for(max(_amounts(inputs))))
    work = Workings(book)
    start.add(book, work, inputs)
    data.add(book, work, inputs)
    compare.add(book, work)
    select.add(book, work, inputs)
    ultimates.add(book, work, inputs)
    selection.add(work)
    overrides.add(book, work)
    graphs.add(book, work, inputs)
    backtest.add(book, work, inputs)
    close.add(book, work, inputs)
    close_checks.add(book)
    cash_flow.add(book, work)
    ranges.add(book, work)
    close_questions.add(work)
    review_questions.add(work)
    answers.add(book)
    functions.add(book)
    # Last, as it lists the other sheets' inputs and calls.
    checks.add(book, work)
    refuse_overlaps(book)
    book.stored["outline"] = outline_of(book, data.CREDIT)
    _fit(book, inputs)
    for name, rows in inputs.entries.items():
        book.enter(name, rows)
    return book
