"""Lines: each line's closing reserve, gross and net, with its parts and currencies together."""

from collections.abc import Sequence

from xl_chainladder.company.outcome import Outcome
from xl_chainladder.company.portfolio.gross import line_of
from xl_chainladder.company.portfolio.state import EVENT, LARGE, Typed
from xl_chainladder.company.summary import tables
from xl_chainladder.company.summary.columns import LINES, TOP
from xl_chainladder.company.summary.parts import head, headings
from xl_chainladder.company.summary.reserves import weighted
from xl_chainladder.template.model import Book, address

_PARTS = {
    "Attritional": f'(SegmentParts<>"{LARGE}")*(SegmentParts<>"{EVENT}")',
    "Large claims": f'(SegmentParts="{LARGE}")',
    "Events": f'(SegmentParts="{EVENT}")',
}
_VIEWS = ("Gross", "Recoveries", "Ceded", "Net")


def names_of(outcomes: Sequence[Outcome]) -> list[str]:
    return list(dict.fromkeys(line_of(outcome.member) for outcome in outcomes))


def by_line(figure: str, view: str, only: str = "1") -> str:
    return f"MMULT(LineRows,{weighted(figure, view, 'Segment')}*{only})"


def add(book: Book, outcomes: Sequence[Outcome], typed: Typed) -> None:
    names, sheet = names_of(outcomes), book.sheets.get("Lines")
    book.sheets["Summary"].define("LineRows", f"--(SEQUENCE({len(names)})=TRANSPOSE(SegmentLines))")
    if sheet is None:
        return
    head(sheet, "Lines", "The closing reserve of each line, in all its currencies.")
    columns = {heading: by_line("closing", "Gross", only) for heading, only in _PARTS.items()}
    columns |= {view: by_line("closing", view) for view in _VIEWS}
    columns |= {"Net opening": by_line("opening", "Net"), "Net paid": by_line("paid", "Net")}
    tables.add_keyed(book, LINES, [{"line": name} for name in names], typed, len(columns))
    headings(sheet, (TOP - 1, 1), list(columns), words=0)
    sheet.widths["B:J"], size = 12.5, (len(names), 1)
    below = TOP + book.inputs["LineComments"].size[0]
    sheet.put((below, 0), "Total", "total")
    for across, (heading, formula) in enumerate(columns.items(), start=1):
        style = "amount bold" if heading in ("Gross", "Net") else "amount"
        sheet.show((TOP, across), formula, style, f"Line{heading}" * (heading in _VIEWS), size)
        column = address((TOP, across), size, fixed=False)
        sheet.calculate((below, across), f"SUM({column})", "amount total")
