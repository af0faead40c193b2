"""Development: the claims development table of IFRS 17, gross and net.

The latest diagonal is the booked ultimate. The earlier ones are what was booked at each year end,
which a close stores as it passes one, and which can be typed for the years before the first close.
"""

import datetime as dt

from xl_chainladder.company.summary.parts import head
from xl_chainladder.company.summary.settings import HISTORIES, YEARS, Settings
from xl_chainladder.template import allowed
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.model import Book, Place, Sheet, address, shift

_VIEWS = ("Gross", "Net")
_LATER = "One Two Three Four Five Six Seven Eight Nine".split()  # noqa: SIM905
_AGES = [
    "At end of accident year",
    *(f"{word} year{'s' * (word != 'One')} later" for word in _LATER),
]
_ROW = (1, YEARS)
_PAGE = 23


def _frame(sheet: Sheet, top: Place, name: str) -> None:
    sheet.put(top, name, "heading")
    sheet.show(shift(top, 0, 1), "TableYears", "heading right", room=_ROW)
    for down, age in enumerate(_AGES, start=1):
        sheet.put(shift(top, down), age)


def _by_year(view: str, figure: str, weight: str = "") -> str:
    each = f"SUM((RowYear=chosen)*{figure}*Row{view}Weight{weight}*RowRate{weight})"
    return f"MAP(TableYears,LAMBDA(chosen,{each}))"


def _table(sheet: Sheet, top: Place, view: str) -> None:
    _frame(sheet, top, f"{view}: estimate of ultimate claims")
    sheet.put(shift(top, 0, YEARS + 1), "Total", "heading right")
    booked = f'IF({view}History="","",{view}History)'
    latest = f'IF(COUNTIF(RowYear,TableYears)>0,{view}Estimates,"")'
    cells = (
        f"LET(ahead,TableYears+SEQUENCE({YEARS},1,0)-CurrentYear,"
        f'IF(ahead=0,{latest},IF(ahead<0,{booked},"")))'
    )
    sheet.show(shift(top, 1, 1), cells, "amount", f"{view}Table", (YEARS, YEARS))
    lines = (
        ("Current estimate", "Estimates", _by_year(view, "RowUltimate"), "total"),
        ("Cumulative paid", "Payments", _by_year(view, "(RowClosing-RowUltimate)"), ""),
        ("Reserve", "Remaining", f"{view}Estimates+{view}Payments", "bold"),
    )
    for down, (label, name, formula, style) in enumerate(lines, start=YEARS + 1):
        at = shift(top, down)
        sheet.put(at, label, style)
        sheet.show(shift(at, 0, 1), formula, f"amount {style}", view + name, _ROW)
        sheet.calculate(shift(at, 0, YEARS + 1), f"SUM({view}{name})", f"amount {style}")
    earlier = f"SUM((RowYear<=CurrentYear-{YEARS})*RowClosing*Row{view}Weight*RowRate)"
    above = address(shift(top, YEARS + 3, YEARS + 1), (5, 1), fixed=False)
    for down, (label, formula, style) in enumerate(
        (
            ("Reserve of earlier years, and Prior", earlier, ""),
            ("Claims handling", "HandlingClosing", ""),
            ("Effect of discounting", f"{view}Discount", ""),
            ("Risk adjustment", f"{view}Risk", ""),
            ("Liability for incurred claims", f'IF(COUNT({above})=5,SUM({above}),"n/a")', "total"),
        ),
        start=YEARS + 4,
    ):
        sheet.put_row(shift(top, down), [label, *[None] * YEARS], style)
        name = f"{view}IncurredLiability" if style else ""
        sheet.calculate(shift(top, down, YEARS + 1), formula, f"amount {style}", name)


def add(book: Book) -> None:
    sheet, inputs = book.sheets["Development"], book.sheets["Year ends"]
    head(sheet, "Claims development", "Undiscounted, by accident year. Year ends has the past.")
    head(
        inputs,
        "Year ends",
        "Ultimates booked at past year ends. Type those before the first close.",
    )
    for page in (sheet, inputs):
        page.widths |= {"A:A": 33, "B:L": 11}
    sheet.print_areas = [f"A1:L{_PAGE + 1}", f"A{_PAGE + 2}:L{2 * _PAGE}"]
    sheet.define("CurrentYear", "YEAR(SummaryDate)+(MONTH(SummaryDate)>YearEndMonth)")
    sheet.define("TableYears", f"CurrentYear-{YEARS}+SEQUENCE(1,{YEARS})")
    for k, (view, name) in enumerate(zip(_VIEWS, HISTORIES, strict=True)):
        _table(sheet, (4 + k * (_PAGE - 2), 0), view)
        top = (4 + k * (YEARS + 3), 0)
        _frame(inputs, top, view)
        for down in range(1, YEARS):
            inputs.paint(shift(top, down, 1), (1, YEARS - down), "amount input")
        inputs.accept(shift(top, 1, 1), name, allowed.amount(), YEARS - 1, YEARS - 1)


def _years_on(draft: Draft, opened: dt.date) -> int:
    """From the year of `opened` to that of the close."""
    year_end, year = draft.number("YearEndMonth"), draft.number("CurrentYear")
    return round(year) - opened.year - (opened.month > year_end) if year and year_end else 0


def passed_year_end(draft: Draft, opened: dt.date) -> bool:
    """Whether a year has ended between the opening and the close, so that no close stored it."""
    return _years_on(draft, opened) > (opened.month == draft["YearEndMonth"])


def carry_history(draft: Draft, settings: Settings, opened: dt.date) -> None:
    """Move the years on, and store the opening's ultimates if it was a year end."""
    year_end, moved = draft["YearEndMonth"], _years_on(draft, opened)
    for view, name in zip(_VIEWS, HISTORIES, strict=True):
        rows = settings.entries.get(name, ())
        cells = {(i, j - moved): v for i, row in enumerate(rows) for j, v in enumerate(row)}
        if opened.month == year_end and moved:
            figures = draft.values(_by_year(view, "RowOpeningUltimate", "Before"))
            cells |= {(YEARS - 1 - moved - j, j): v for j, v in enumerate(figures) if v}
        span = range(YEARS - 1)
        draft.enter(**{name: [[cells.get((i, j)) for j in span] for i in span]})
