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
"""As the figures flow, which is the order in which Checks looks for the cause of a failure."""

TABS = (
    "Start",
    "Close",
    "Movement",
    "Ultimates",
    *select.SHEETS.values(),
    "Checks",
    "Answers",
    "Record",
    "Charts",
    "Cash flow",
    "Range",
    "Data",
)
"""As a reviewer reads them. Excel prints every sheet that shows, so a close hides the rest."""
_COMPARISONS = ("VWA vs VWGA", "Backtest")
"""These show too in a workbook that stands alone, as it has no report."""


def _amounts(inputs: Inputs) -> list[float]:
    """The largest paid value of each origin."""
    rows = ([abs(v) for v in row[1:] if isinstance(v, int | float)] for row in inputs.paid[1:])
    return [max(row, default=0) for row in rows]


def assemble(inputs: Inputs) -> Book:
    book = Book(SHEETS, decimals_for(max(_amounts(inputs))))
    book.tabs, book.small_print = (*TABS, *_COMPARISONS), False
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
    pages.fit(book, _amounts(inputs), len(inputs.paid[0]) - 1)
    for name, rows in inputs.entries.items():
        book.enter(name, rows)
    return book
