"""VWA vs VWGA: the two averages side by side, from link ratios to reserves."""

from xl_chainladder.template import styles
from xl_chainladder.template.formulas import BASES, available, or_zero, relative, when
from xl_chainladder.template.inputs import MOST_AGES, MOST_ORIGINS
from xl_chainladder.template.layout import band, head, while_filled
from xl_chainladder.template.model import Book, Chart, Series, Sheet, place, shift
from xl_chainladder.template.sheets.workings import Workings

_METHODS = ("VWA", "VWGA")
_REPORT = "A21"
_TOP = place(_REPORT)[0] + 1
# The columns to the left of the link ratios, which line up with the factors above them.
_LEFT = 12
_TABLE = 10
# The columns of a sideways page, which a triangle too wide for _LEFT takes.
_PAGE = 18
_ROOM = (3 * MOST_ORIGINS + 12, 2 * MOST_AGES + 3)


def _workings(work: Workings) -> None:
    for basis in BASES:
        use, found = available(basis), f"{basis}Findings"
        work.block(f"{basis}Ratios", "Link ratios", when(use, f"CL_LINK_RATIOS({basis})"), "ratio")
        items, origins, ages = (f"INDEX({found},0,{k})" for k in (1, 2, 3))
        listed = f'FILTER({origins}&"|"&{ages},{items}="Outlier","")'
        work.block(
            f"{basis}Outliers",
            "1 where CL_CHECK calls the ratio an outlier",
            when(use, f'--ISNUMBER(XMATCH(OriginLabels&"|"&DROP(AgeLabels,,-1),{listed}))'),
        )
    for part in ("Ratios", "Outliers", "Ends", "Latest"):
        declare = work.block if part in ("Ratios", "Outliers") else work.column
        declare(
            f"Basis{part}",
            "Of the basis in use",
            f'IF(BasisInUse="Paid",Paid{part},Incurred{part})',
        )
    for method in _METHODS:
        work.block(f"{method}Square", "Projected", f'CL_PROJECT(Triangle,"{method}")', "amount")
        work.column(
            f"{method}Ultimates", "With no tail", f'CL_ULTIMATES(Triangle,"{method}")', "amount"
        )
        work.column(
            f"{method}Reserves",
            "Ultimate less latest",
            f"{or_zero(method + 'Ultimates')}-{or_zero('BasisLatest')}",
            "amount",
        )
    work.value(
        "ComparedSplit",
        "The columns before the VWGA square, which starts a page",
        f"IF(AgeCount+2>{_LEFT},MAX(AgeCount+2,{_PAGE}),{_LEFT})",
    )
    work.block(
        "ComparedAmounts",
        "Latest, ultimates and reserves, with their totals",
        "LET(parts,HSTACK(BasisLatest,VWAUltimates,VWGAUltimates,VWAReserves,VWGAReserves),"
        f"VSTACK({or_zero('parts')},BYCOL(parts,LAMBDA(part,SUM(part)))))",
        "amount",
    )
    work.block(
        "ByOrigin",
        "The table of ultimates and reserves",
        "LET(body,ComparedAmounts,gap,CHOOSECOLS(body,5)-CHOOSECOLS(body,4),"
        'HSTACK(VSTACK(Origins&"","Total"),CHOOSECOLS(body,1,2,3),'
        f"{relative('gap', 'CHOOSECOLS(body,2)')},CHOOSECOLS(body,4,5),gap,"
        f"{relative('gap', 'CHOOSECOLS(body,4)')}))",
    )


def _factors(sheet: Sheet) -> None:
    band(sheet, "M5", 2, "In total")
    sheet.put_row("O5", [*_METHODS, "Difference", "Relative"], "heading right")
    for row, label, part in ((6, "Ultimate", "Ultimates"), (7, "Reserve", "Reserves")):
        sheet.put(f"M{row}", label, "bold")
        sheet.calculate(f"O{row}", f"SUM(VWA{part})", "amount")
        sheet.calculate(f"P{row}", f"SUM(VWGA{part})", "amount")
        sheet.calculate(f"Q{row}", f"P{row}-O{row}", "amount")
        sheet.calculate(f"R{row}", relative(f"Q{row}", f"O{row}"), "percent")
    sheet.calculate(
        "M8",
        'IF(BasisInUse="Paid","","On incurred, the reserve is IBNR alone. ")'
        '&IF(MIN(Elapsed)<1,"The newest origin is projected whole, unearned part included.","")',
        "caution",
        "BasisCaution",
    )
    sheet.put("M9", "Age-to-age factors", "section")
    wide = (1, MOST_AGES)
    sheet.put("M10", "Months", "heading")
    sheet.show("N10", "AgeSteps", "right", room=wide)
    while_filled(sheet, "N10", wide, "heading")
    for row, label, formula, name in (
        (11, "VWA", "VWA_RATIOS(Triangle)", "VWAFactors"),
        (12, "VWGA", "VWGA_RATIOS(Triangle)", "VWGAFactors"),
        (13, "Difference", "VWGAFactors-VWAFactors", ""),
    ):
        sheet.put(f"M{row}", label, "bold")
        sheet.show(f"N{row}", formula, "factor", name, wide)
    for row, note in enumerate(
        (
            "VWA averages the link ratios and VWGA their logarithms, both weighted by volume.",
            "A few high ratios pull VWGA up less. On positive data it is never the higher.",
            "Differences are VWGA less VWA. Exclusions and tails come later, on Select.",
        ),
        start=15,
    ):
        sheet.put(f"M{row}", note, "note")


def _report(sheet: Sheet) -> None:
    """Blocks that all grow with the triangle, in one spill so that none runs into the next."""
    headings = '{"Origin","Latest","VWA","VWGA","Relative","VWA","VWGA","Difference","Relative"}'
    sheet.put(shift(_REPORT, -2), "Ultimates and reserves", "section")
    band(sheet, shift(_REPORT, -1, 2), 3, "Ultimate", "subheading")
    band(sheet, shift(_REPORT, -1, 5), 4, "Reserve", "subheading")
    sheet.put(shift(_REPORT, -2, _LEFT), "Link ratios", "section")
    sheet.put(shift(_REPORT, -1, _LEFT), "Shaded: far from the other ratios of the column.", "note")

    def square(title: str, values: str) -> str:
        return f'VSTACK(HSTACK("{title}",Ages&""),HSTACK(Origins&"",{values}))'

    links = 'VSTACK(HSTACK("Months",AgeSteps),HSTACK(Origins&"",BasisRatios))'
    left, right = (square(method, f"{method}Square") for method in _METHODS)
    # Named formulas, not blocks of Workings: they only arrange what is calculated there.
    sheet.define(
        "ComparedResults",
        f'HSTACK(EXPAND(VSTACK({headings},ByOrigin),,{_LEFT},""),EXPAND({links},OriginCount+2,,""))',
    )
    sheet.define("ComparedSquares", f'HSTACK(EXPAND({left},,ComparedSplit,""),{right})')
    sheet.define("ComparedGaps", square("Difference", 'IF(VWASquare="","",VWGASquare-VWASquare)'))
    blocks = ("ComparedResults", '{"";"Projected"}', "ComparedSquares", '{""}', "ComparedGaps")
    widened = ",".join(f'EXPAND({block},,width,"")' for block in blocks)
    report = f"LET(width,ComparedSplit+AgeCount+1,VSTACK({widened}))"
    sheet.show(_REPORT, report, "amount", room=_ROOM)


def _formats(sheet: Sheet) -> None:
    """Rows and columns of the report move with the triangle, so its formats are conditional."""
    line = f"(ROW()-{_TOP})"
    squares, gaps = f"({line}-OriginCount-4)", f"({line}-2*OriginCount-6)"
    ratios = f"{line}<=OriginCount,COLUMN()>{_LEFT + 1}"
    age = "MOD(COLUMN()-1,ComparedSplit)"
    filled = f'{_REPORT}<>""'
    outlier = f"INDEX(BasisOutliers,{line},COLUMN()-{_LEFT + 1})=1"
    totals, shares = f"{line}=OriginCount+1", "OR(COLUMN()=5,COLUMN()=9)"
    for condition, style in (
        (f"AND({filled},OR({line}=0,{squares}=0,{gaps}=0))", "heading"),
        (f"{squares}=-1", "code bold"),
        (f"AND({totals},{shares})", "total percent"),
        (f"AND({totals},COLUMN()<{_TABLE})", "total"),
        (f"AND({line}<=OriginCount,{shares})", "percent"),
        (f"IF(AND({line}>0,{ratios}),{outlier})", "outlier ratio"),
        (f"AND({ratios})", "ratio"),
        (f"IF(AND({squares}>0,{filled}),{age}>INDEX(BasisEnds,{squares}))", "projected"),
    ):
        sheet.rule(_REPORT, _ROOM, condition, style)


def tables(origins: int) -> list[int]:
    """The first rows of the results, the squares and their difference, and the row after them."""
    return [0, _TOP + origins + 2, _TOP + 2 * origins + 5, _TOP + 3 * origins + 6]


def pages_across(ages: int) -> tuple[int, list[int] | None]:
    """The columns to a page and, if two pages are too few, the columns that start the others."""
    if ages + 2 <= _LEFT:
        return _LEFT, None
    within = range(_PAGE, ages + 1, _PAGE - 1)
    split = max(ages + 2, _PAGE)
    return _PAGE + 1, [*within, split, *(split + column for column in within)]


def add(book: Book, work: Workings) -> None:
    sheet = book.sheets["VWA vs VWGA"]
    head(sheet, "VWA vs VWGA", 'BasisInUse&" chain ladder by both volume-weighted averages."')
    sheet.widths |= {"A:II": 9.1}
    _workings(work)
    _factors(sheet)
    _report(sheet)
    _formats(sheet)
    series = (
        Series("VWA", "VWAReserves", styles.BLUE),
        Series("VWGA", "VWGAReserves", styles.ORANGE),
    )
    sheet.charts.append(
        Chart("B5", (700, 265), "Reserve by origin", "Origins", series, ("Origin", "Reserve"))
    )
