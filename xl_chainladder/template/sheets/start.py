"""Start: the settings of a close, its result, and its five steps."""

from xlsxwriter.utility import quote_sheetname

from xl_chainladder.template import allowed
from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.formulas import BASES, when
from xl_chainladder.template.inputs import FORMAT_VERSION, Inputs
from xl_chainladder.template.layout import Setting, band, settings
from xl_chainladder.template.model import Book, Sheet, shift
from xl_chainladder.template.sheets.workings import Workings

_STEPS = (
    ("1. Data", "Data", "At a review, paste the paid and incurred triangles and earned premium."),
    (
        "2. Select",
        "Select",
        "At a review, compare the averages, exclude ratios, and select factors and a tail.",
    ),
    (
        "3. Ultimates",
        "Ultimates",
        "At a review, weight the methods. Then leave steps 1 to 3 alone until the next.",
    ),
    (
        "4. Close",
        "Close",
        "Each month, set the valuation month above, enter its figures, and explain the flags.",
    ),
    (
        "5. Checks",
        "Checks",
        "Clear every Fail, read the notes, sign on Record, and book.",
    ),
)
_HIDDEN = (
    ('"VWA vs VWGA"', '"The two averages side by side, from link ratios to reserves."'),
    ('"Backtest"', '"How each average, and your selection, would have done."'),
    ('IF(Standalone,"LAMBDAs","Functions")', '"Each formula, with an example."'),
    ('"Workings"', '"The steps behind the other sheets."'),
    ('IF(Standalone,"Saved values","")', 'IF(Standalone,"The results that need Python.","")'),
)


def _settings(sheet: Sheet, inputs: Inputs) -> None:
    band(sheet, "A5", 2, "This close")
    month = allowed.date("Any day of the month to close. Blank: the date of the triangles.")
    basis = allowed.one_of(BASES, "The triangle of VWA vs VWGA, Backtest, and the errors on Range.")
    method = allowed.one_of(
        ["VWA", "VWGA", "SUMS"], "The average wherever Select has no other pick."
    )
    settings(
        sheet,
        "A6",
        1,
        [
            Setting("Name", "BookName", inputs.name, allowed.text(), "left shrunk"),
            Setting(
                "Valuation month",
                "ValuationDate",
                inputs.valuation_date,
                month,
                "month",
                Lifetime.MONTH,
            ),
            Setting("Basis", "Basis", "Paid", basis, "left"),
            Setting("Method", "Method", "VWA", method, "left"),
            Setting("Amounts in", "Units", inputs.units, allowed.text(), "left"),
        ],
    )


def _results(sheet: Sheet) -> None:
    def figure(formula: str) -> str:
        return when("Ready", formula, '"n/a"')

    band(sheet, "A13", 2, "Result")
    sheet.put("A14", "Booked reserve", "section")
    booked = when("Ready", "ClosingReserve", '"Not ready"')
    sheet.calculate("B14", booked, "amount section", "BookedReserve")
    sheet.put("A20", "Overall check", "section")
    sound = 'SUM(COUNTIF(CheckResults,{"Pass","Note","n/a"}))=ROWS(CheckResults)'
    sheet.calculate("B20", f'IF({sound},"OK","FAIL")', "bold centre", "OverallCheck")
    sheet.rule("B20", (1, 1), 'IFERROR(B20="OK",FALSE)', "good")
    sheet.rule("B20", (1, 1), 'IFERROR(B20<>"OK",TRUE)', "bad")
    notes = 'COUNTIF(CheckResults,"Note")'
    to_read = f'{notes}&IF({notes}=1," note"," notes")&" to read on Checks"'
    sheet.calculate("D20", when(f"{notes}>0", to_read), "caution")
    lines = (
        ("Movement", figure("BookedReserve-OpeningReserve"), "ReserveMovement"),
        ("Case reserves", "TotalCase", ""),
        ("IBNR", "TotalIBNR", ""),
        ("Discounted reserve", "DiscountedReserve", ""),
        ("Risk adjustment", "RiskAdjustment", ""),
    )
    for down, (label, formula, name) in enumerate(lines):
        sheet.put(shift("A15", down), label)
        sheet.calculate(shift("B15", down), formula, "amount", name)


def _roll_forward(sheet: Sheet) -> None:
    band(sheet, "D5", 3, "Roll-forward")
    for down, (label, formula, style) in enumerate(
        (
            ("Opening reserve", "OpeningReserve", "bold"),
            ("Newly earned", "TotalNewlyEarned", ""),
            ("Experience", "TotalExperience", ""),
            ("Assumptions", "TotalAssumptions", ""),
            ("Less paid", "TotalLessPaid", ""),
            ("Closing reserve", "ClosingReserve", "total"),
        )
    ):
        sheet.put_row(shift("D6", down), [label, None], style)
        sheet.calculate(shift("F6", down), formula, f"amount {style}")
    sheet.calculate("E6", "OpeningDate", "date note")
    sheet.calculate("E11", "ClosingDate", "date total")

    band(sheet, "D13", 3, "Reserve at the review")
    sheet.calculate("E13", "ReviewDate", "date heading")
    for down, (label, name) in enumerate(
        (
            ('"Selected on Ultimates"', "Reserve"),
            ('BasisInUse&" VWA"&IF(BasisInUse="Paid",""," (IBNR)")', "VWAReserves"),
            ('BasisInUse&" VWGA"&IF(BasisInUse="Paid",""," (IBNR)")', "VWGAReserves"),
        )
    ):
        sheet.calculate(shift("D14", down), label)
        sheet.calculate(
            shift("F14", down), when('DataProblem=""', f"SUM({name})", '"n/a"'), "amount"
        )
    unearned = '"VWA and VWGA include unearned exposure."'
    sheet.calculate("D17", when('DataProblem=""', when("MIN(Elapsed)<1", unearned)), "caution")


def add(book: Book, work: Workings, inputs: Inputs) -> None:
    sheet = book.sheets["Start"]
    sheet.widths |= {"A:A": 21, "B:B": 36, "C:C": 3, "D:D": 24, "E:F": 14}
    sheet.landscape, sheet.print_areas = False, ["A:F"]
    sheet.heights[0] = 24
    sheet.put("A1", "Monthly reserve close", "title")
    work.value(
        "BookLabel",
        "The start of each sheet's second line",
        'IF(BookName="","",BookName&IF(Units="",""," ("&Units&")")&". ")',
    )
    sheet.calculate("A2", "BookLabel&WhatIsMissing", "note")
    illustrative = '"The month-end figures on Close, and so the booked reserve, are illustrative."'
    sheet.calculate("A3", when('FiguresAre="Illustrative"', illustrative), "caution")
    _settings(sheet, inputs)
    _results(sheet)
    _roll_forward(sheet)
    sheet.calculate("A22", "FirstFailure", "alarm")
    band(sheet, "A24", 6, "The five steps")
    for down, (label, target, text) in enumerate(_STEPS):
        sheet.put(shift("A25", down), label, "link")
        sheet.links[shift("A25", down)] = f"{quote_sheetname(target)}!A1"
        sheet.put(shift("B25", down), text)
    sheet.put("A31", "Input", "input")
    sheet.put(
        "B31",
        "Type or paste values only in cells like this one. The rest is formulas.",
        "note indented",
    )
    sheet.put("A32", "Workbook format", "note")
    sheet.put("B32", FORMAT_VERSION, "note left")
    sheet.define("FormatVersion", sheet.reference("B32"))
    band(sheet, "A34", 6, "More sheets. If one is hidden, right-click a tab and choose Unhide")
    for down, (label, text) in enumerate(_HIDDEN):
        sheet.calculate(shift("A35", down), label)
        sheet.calculate(shift("B35", down), text)
