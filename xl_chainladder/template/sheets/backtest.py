"""Backtest: how each average would have done, on the user's triangle and on a known outcome."""

from xl_chainladder.schedule_p import LINES
from xl_chainladder.template import allowed, styles
from xl_chainladder.template.formulas import or_zero, quoted, tolerated, when
from xl_chainladder.template.inputs import MOST_AGES, MOST_ORIGINS, Inputs
from xl_chainladder.template.layout import Column, Setting, band, head, settings, table
from xl_chainladder.template.model import Book, Chart, Series, Sheet, shift
from xl_chainladder.template.sample import COMPANY, LINE
from xl_chainladder.template.sheets import selection
from xl_chainladder.template.sheets.workings import Workings

_MEANINGS = (
    "Root mean square relative error",
    "Mean size of actual less expected",
    "The same, relative to the ultimate",
    "Bias: negative if over-predicted",
    "The size of that bias",
)
_PIXELS = (590, 280)
_ROOM = (2 * (MOST_ORIGINS + MOST_AGES), 6)
_COLOURS = {"Actual": styles.GREY, "VWA": styles.BLUE, "VWGA": styles.ORANGE}


def _wanted(call: str) -> str:
    return f'IF(BacktestOff="",{tolerated(call)},BacktestOff)'


def _metrics(sheet: Sheet, at: str, formula: str, name: str, width: int = 3) -> None:
    """`width` columns of names and scores, and then what each means."""
    sheet.calculate(at, formula, "", name, (6, 3))
    sheet.paint(at, (1, width + 4), "subheading")
    sheet.paint(shift(at, 0, 1), (1, width - 1), "subheading right")
    for down, meaning in enumerate(_MEANINGS, start=1):
        style = "amount" if down == 2 else "percent right"
        sheet.paint(shift(at, down, 1), (1, width - 1), style)
        sheet.put(shift(at, down, width), meaning, "note indented")


def _scores(sheet: Sheet, work: Workings) -> None:
    selection.add_refit(work)
    sheet.put("A9", "The paper's metrics on the latest diagonal", "bold")
    _metrics(sheet, "A10", _wanted("RESERVE_METRICS(Triangle,,,1)"), "OwnMetrics", 5)
    for at, heading, name, factors in (
        ("D10", "Your rule", "RuleMetrics", "RuleFactors"),
        ("E10", "Your factors", "FactorMetrics", "BasisFactors"),
    ):
        call = _wanted(f"RESERVE_METRICS(Triangle,{factors},,1)")
        work.block(name, f"The scores of {heading.lower()}", call, height=6)
        shown = f'VSTACK("{heading}",IF(ROWS({name})>1,DROP({name},1,1),IF(SEQUENCE(5),"n/a")))'
        sheet.calculate(at, when("ROWS(OwnMetrics)>1", shown), "subheading right", room=(6, 1))
    sheet.calculate(
        "A16",
        '"Your rule is each pick of Select, with its exclusions, refitted."&IF(RuleStandIns=0,"",'
        '" "&RuleMethod&" stands in for "&RuleStandIns&" of the factors, typed or blended.")',
        "note",
    )
    flattered = (
        "Your factors were chosen with the latest diagonal in view, so their score flatters them. "
        "Judge the selection by its rule."
    )
    sheet.put("A17", flattered, "caution")


def _diagonals(sheet: Sheet, work: Workings) -> None:
    sheet.put("A34", "Diagonal 1 is the latest. A positive CDR is a release of reserves.", "note")
    for at, title, name, arguments in (
        ("A36", "", "RuleBacktest", "RuleMethod,BacktestDiagonals,RuleRecent,BasisMarks"),
        ("H36", "Both averages, on every ratio", "OwnBacktest", ",BacktestDiagonals"),
    ):
        band(sheet, shift(at, -1), 6, title, "subheading")
        sheet.reserve(at, (_ROOM[0], 2), "left")
        sheet.reserve(shift(at, 0, 2), (_ROOM[0], 4), "amount")
        sheet.calculate(at, _wanted(f"CL_BACKTEST(Triangle,{arguments})"), "", name, _ROOM)
        sheet.paint(at, (1, 2), "heading")
        sheet.paint(shift(at, 0, 2), (1, 4), "heading right")
    # CL_BACKTEST refits one average, so the heading says when that is not the whole rule.
    title = 'IF(AND(RuleSources=RuleMethod),"Your rule","Your exclusions, on "&RuleMethod&" alone")'
    sheet.calculate("A35", title, "subheading")
    for name, source, method, column in (
        ("Diagonals", "OwnBacktest", '"VWA"', 1),
        ("Actual", "OwnBacktest", '"VWA"', 3),
        ("VWA", "OwnBacktest", '"VWA"', 4),
        ("VWGA", "OwnBacktest", '"VWGA"', 4),
        ("Rule", "RuleBacktest", "RuleMethod", 4),
    ):
        found = f"FILTER(INDEX({source},0,{column}),INDEX({source},0,2)={method})"
        formula = f'IF(COLUMNS({source})<6,"",TAKE({found},-{MOST_ORIGINS}))'
        work.column(f"Tested{name}", "For the chart", formula, "amount")
    series = (
        *(Series(label, f"Tested{label}", colour) for label, colour in _COLOURS.items()),
        Series("=" + sheet.reference("A35"), "TestedRule", styles.NAVY),
    )
    axes = ("Diagonal (1 is the latest)", "Movement")
    sheet.charts.append(
        Chart("A19", _PIXELS, "Actual and expected", "TestedDiagonals", series, axes)
    )


def _own(sheet: Sheet, work: Workings) -> None:
    band(sheet, "A5", 9, "Your triangle, refitted without its latest diagonals")
    count = allowed.whole(1, 24, "Blank: three, if the triangle allows.")
    settings(
        sheet,
        "A6",
        2,
        [
            Setting("Test this triangle", "ShowBacktest", "Yes", allowed.one_of(["Yes", "No"])),
            Setting("Diagonals to test", "BacktestDiagonals", None, count),
        ],
    )
    work.value(
        "BacktestOff",
        "Why there is no backtest",
        'IF(ShowBacktest="No","Switched off.",IF(OriginCount<3,"Needs three origins.",""))',
    )
    _scores(sheet, work)
    _diagonals(sheet, work)


def _sample(sheet: Sheet, work: Workings) -> None:
    sheet.put("O1", "Backtest: the sample's outcome", "title")
    band(sheet, "O5", 7, "A Schedule P company's paid, fitted at 2007, against its real outcome")
    settings(
        sheet,
        "O6",
        2,
        [
            Setting("Line", "SampleLine", LINE, allowed.one_of(LINES)),
            Setting("NAIC company code", "SampleCompany", COMPANY, allowed.whole(1, 99999)),
        ],
    )
    sheet.put("R6", "From the CAS Loss Reserving Database, in $000.", "note indented")
    sheet.put("R7", "One company cannot show which method is better.", "note indented")
    sample = 'CL_SAMPLE(SampleLine,SampleCompany,"paid"{})'
    work.block("SampleSquare", "What happened", sample.format(",TRUE"), height=11)
    work.block("SampleTriangle", "What was known at 2007", sample.format(""), height=11)
    work.column("SampleLatest", "At 2007", "CL_LATEST(SampleTriangle)", "amount")
    sheet.put("O9", "The paper's metrics on the nine later diagonals", "bold")
    _metrics(sheet, "O10", "RESERVE_METRICS(SampleSquare)", "SampleMetrics")
    outcome = "DROP(TAKE(SampleSquare,,-1),1)"
    columns = [
        Column("Origin", "SampleOrigins", "DROP(TAKE(SampleSquare,,1),1)", "left", '"Total"'),
        Column("Actual", "SampleActual", f"{or_zero(outcome)}-{or_zero('SampleLatest')}"),
    ]
    errors = []
    for method in ("VWA", "VWGA"):
        found = f"Sample{method}Found"
        work.column(found, "Reserves at 2007", f'CL_RESERVES(SampleTriangle,"{method}")', "amount")
        columns.append(Column(method, f"Sample{method}", or_zero(found)))
        errors.append(
            Column(f"Actual less {method}", f"Sample{method}Error", f"SampleActual-Sample{method}")
        )
    sheet.put("O34", "Development from 2007 to ten years.", "note")
    table(sheet, "O35", 10, [*columns, *errors])
    series = tuple(Series(label, f"Sample{label}", colour) for label, colour in _COLOURS.items())
    axes = ("Accident year", "Development after 2007")
    sheet.charts.append(
        Chart("O19", _PIXELS, "Outcome and reserves", "SampleOrigins", series, axes)
    )


def add(book: Book, work: Workings, inputs: Inputs) -> None:
    sheet = book.sheets["Backtest"]
    head(
        sheet,
        "Backtest",
        "BasisInUse&" + quoted(" chain ladder, scored on data that it did not see."),
    )
    sheet.widths |= {"A:F": 10.5, "G:G": 1, "H:M": 10.5, "N:N": 3, "O:U": 11.4}
    sheet.landscape, sheet.print_titles = False, (3, 0)
    _own(sheet, work)
    if inputs.sample:
        sheet.pages_across, sheet.column_breaks = 2, [14]
        _sample(sheet, work)
