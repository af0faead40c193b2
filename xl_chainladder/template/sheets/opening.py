"""The closing position that opens the next month, and the Prior row that it may give rise to.

The block's first row holds its date, then the review's date and two sums of its ultimates, by which
a later change to them shows, and then the Prior row's adjustment.
"""

from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.formulas import when
from xl_chainladder.template.inputs import MOST_CLOSE_ORIGINS, Inputs
from xl_chainladder.template.layout import band, fill
from xl_chainladder.template.model import Place, Sheet, shift
from xl_chainladder.template.sheets.month_end import OPENING_COLUMNS, ROWS, opening_column
from xl_chainladder.template.sheets.workings import Workings

PRIOR = "Prior"
REVIEW_SUMS = ("SUM(Ultimate)", "SUM(Ultimate*SEQUENCE(OriginCount))")
_BODY = (MOST_CLOSE_ORIGINS + 1, len(OPENING_COLUMNS))
_BLOCK = (_BODY[0] + 2, _BODY[1])
_STEPS = (
    "xl-chainladder does this with --from. By hand:",
    "1. Type NextOpening in the Name Box, and copy.",
    "2. Type Opening in the Name Box, and paste values.",
    "3. Move the valuation month on, enter its figures, and clear the comments.",
    "With Opening empty, the roll-forward starts from the review.",
)


def add_prior(work: Workings) -> None:
    """Origins of the opening that are older than the triangles, taken together."""

    def amount(name: str, meaning: str, formula: str) -> None:
        work.value(f"Prior{name}", meaning, when("Ready", formula, "0"), "amount")

    starts, older = opening_column("Starts"), '"<"&MIN(OriginStarts)'
    work.value(
        "PriorRows",
        "Rows of the opening that are older than the triangles",
        when("AND(Ready,HasOpening)", f"COUNTIF({starts},{older})", "0"),
    )
    work.value(
        "HasPrior",
        "Whether there is a Prior row",
        "PriorRows+COUNT(PriorPaid,PriorIncurred,PriorAdjustment)>0",
    )
    for heading in OPENING_COLUMNS[2:]:
        summed = f"IF(PriorRows>0,SUMIF({starts},{older},{opening_column(heading)}),0)"
        amount(f"{heading}Opening", "Their total at the opening", summed)
    amount("PaidNow", "As typed, or else unchanged", 'IF(PriorPaid="",PriorPaidOpening,PriorPaid)')
    amount(
        "IncurredNow",
        "As typed, or else unchanged, or paid if it was never known",
        'IF(PriorIncurred<>"",PriorIncurred,'
        "IF(PriorIncurredOpening=0,PriorPaidNow,PriorIncurredOpening))",
    )
    amount(
        "Change",
        "The change in its adjustment since the opening",
        "N(PriorAdjustment)-IF(PriorRows>0,N(INDEX(Opening,1,7)),0)",
    )
    amount("Ultimate", "At the closing date", "PriorUltimateOpening+PriorChange")
    amount("Reserve", "Ultimate less paid", "PriorUltimate-PriorPaidNow")
    amount("Case", "Incurred less paid", "IF(UseIncurred,PriorIncurredNow-PriorPaidNow,0)")
    amount("IBNR", "Ultimate less incurred", "IF(UseIncurred,PriorReserve-PriorCase,0)")
    work.value(
        "PriorStart",
        "The first day of its oldest origin",
        when("AND(Ready,HasPrior)", f"MIN({starts},PriorFrom,MIN(OriginStarts)-1)"),
        "date",
    )


def _frame(sheet: Sheet, top: Place, title: str, ink: str) -> Place:
    """What the closing and opening blocks share. Returns the first cell of figures."""
    band(sheet, shift(top, -1), _BLOCK[1], title, "subheading")
    for across, style in enumerate(("", "date", "right", "date", *["amount"] * 3)):
        sheet.put(shift(top, 0, across), None, f"{style} bold {ink}")
    sheet.paint(shift(top, 1), (1, _BLOCK[1]), "total right")
    sheet.paint(shift(top, 1), (1, 1), "total")
    for across, style in enumerate(("left", "date", *["amount"] * 5)):
        sheet.paint(shift(top, 2, across), (_BODY[0], 1), f"{style} {ink}")
    return shift(top, 2)


def _closing(sheet: Sheet, top: Place) -> None:
    body = _frame(sheet, top, "NextOpening: copy from here", "")
    sheet.define("NextOpening", sheet.reference(top, _BLOCK))
    fill(sheet, top, [["As at", None, "Review"], OPENING_COLUMNS])
    figures = ("ClosingDate", "ReviewDate", *REVIEW_SUMS, "N(PriorAdjustment)")
    for across, formula in zip((1, 3, 4, 5, 6), figures, strict=True):
        at = shift(top, 0, across)
        sheet.calculate(at, when("Ready", formula), sheet.styles[at])
    origins = (
        "HSTACK(CloseOrigins,OriginStarts,PremiumNow,PaidNow,"
        f'IF(UseIncurred,IncurredNow,IF({ROWS},"")),BookedUltimate,ReserveClosing)'
    )
    prior = (
        f'HSTACK("{PRIOR}",PriorStart,PriorPremiumOpening,PriorPaidNow,'
        'IF(UseIncurred,PriorIncurredNow,""),PriorUltimate,PriorReserve)'
    )
    rows = f"TAKE(VSTACK({origins},{prior}),CloseCount+HasPrior)"
    sheet.calculate(body, when("Ready", rows), "left", "ClosingRows", _BODY)


def add_blocks(sheet: Sheet, top: Place, inputs: Inputs) -> None:
    sheet.put((4, top[1]), "To open next month", "section")
    for down, step in enumerate(_STEPS):
        sheet.put((5 + down, top[1]), step, "note")
    _closing(sheet, top)
    top = shift(top, 0, _BLOCK[1] + 1)
    body = _frame(sheet, top, "Opening: paste values here", "typed")
    sheet.accept(top, "Opening", None, *_BLOCK, Lifetime.MONTH)
    sheet.define("OpeningRows", sheet.reference(body, _BODY))
    sheet.rule(top, _BLOCK, f"ROW()-{top[0] + 2}<=CloseCount+HasPrior", "entry")
    fill(sheet, top, inputs.opening)
