"""Close: month-end figures, actual versus expected, comments, and the roll-forward."""

from collections.abc import Mapping, Sequence

from xl_chainladder.template import allowed
from xl_chainladder.template.axes import CLOSE_ORIGINS, Lifetime
from xl_chainladder.template.formulas import BASES, first_of, quoted, when
from xl_chainladder.template.inputs import MOST_CLOSE_ORIGINS, Inputs
from xl_chainladder.template.layout import (
    Column,
    Setting,
    band,
    comment,
    entry_block,
    fill,
    head,
    settings,
)
from xl_chainladder.template.model import Book, Place, Sheet, address, shift
from xl_chainladder.template.sheets import earning, expected, month_end, movement, opening, record
from xl_chainladder.template.sheets.month_end import ready
from xl_chainladder.template.sheets.workings import Workings

SHEETS = ("Close", "Movement", "Record")
_COLUMN = (MOST_CLOSE_ORIGINS, 1)
_TOP = 15
_TOTAL, _PRIOR, _BODY = 1, 2, 3


def _at(column: str, down: int = 0) -> Place:
    """A cell of the row of headings, or `down` from it."""
    return shift(f"{column}{_TOP}", down)


def _heading(sheet: Sheet, top: Place, text: str, style: str) -> None:
    sheet.put(top, text, "heading column" + " left" * ("left" in style))
    sheet.put(shift(top, _TOTAL), None, "total")


def _table(
    sheet: Sheet,
    column: str,
    columns: Sequence[Column],
    use: str = "",
    prior: Mapping[str, tuple[str, str]] | None = None,
) -> None:
    """Headings, totals, the Prior row and spills. `prior` gives a Prior figure and total's name."""
    for across, (heading, name, formula, style, summed) in enumerate(columns):
        top = shift(_at(column), 0, across)
        _heading(sheet, top, heading, style)
        figure, total_name = (prior or {}).get(name, ("0", ""))
        if total_name:
            sheet.calculate(shift(top, _PRIOR), when(f"AND({use},HasPrior)", figure), style)
        if style == "amount":
            summed = when(use, summed or f"SUM({name})" + f"+{figure}" * (figure != "0"), '"n/a"')
        if summed:
            sheet.calculate(shift(top, _TOTAL), summed, f"{style} total", total_name)
        sheet.show(shift(top, _BODY), when(use, formula), style, name, _COLUMN)


def _origins(sheet: Sheet, column: str, name: str = "", labels: str = "CloseOrigins") -> None:
    _table(sheet, column, [Column("Origin", name, labels, "left", '"Total"')])
    sheet.put(_at(column, _PRIOR), opening.PRIOR, "note")


def _settings(sheet: Sheet, inputs: Inputs) -> None:
    band(sheet, "A5", 6, "This month")
    given = inputs.month_end
    status = "Illustrative" if given.illustrative else "Actual"
    kinds = allowed.one_of(["Actual", "Illustrative"])
    ledger = allowed.amount("Claims paid since the opening date, from the general ledger.")
    new = allowed.between(0, 10, "Blank: the newest origin's prior on Ultimates.")
    share = allowed.between(0, 10, "A difference is flagged when it passes both limits.")
    material = allowed.between(
        0, 10, "Of the booked reserve. A finding above it fails until it is answered."
    )
    curve = allowed.one_of(["LINEAR", "MONOTONE"])
    items = [
        Setting("The month-end figures are", "FiguresAre", status, kinds, "right", Lifetime.MONTH),
        Setting(
            "Ledger: paid since the opening",
            "LedgerPaid",
            given.ledger,
            ledger,
            "amount",
            Lifetime.MONTH,
        ),
        Setting("Loss ratio for newly earned premium", "NewLossRatio", None, new, "percent"),
        Setting("Pattern between ages", "Interpolation", "LINEAR", curve, "right"),
        Setting(
            "Flag a difference above this share of expected", "FlagShare", 0.25, share, "percent"
        ),
        Setting(
            "and above this share of the review's reserve", "FlagFloor", 0.005, share, "percent"
        ),
        Setting(
            "A finding is material above this share of the reserve",
            "IBNRLimit",
            0.02,
            material,
            "percent",
        ),
    ]
    settings(sheet, "A6", 5, items)
    sheet.calculate(
        "A13",
        'IF(FiguresAre="Illustrative","Illustrative figures: Schedule P has no month ends.","")',
        "caution",
    )


def _entries(sheet: Sheet, inputs: Inputs) -> None:
    given = inputs.month_end
    band(sheet, _at("A", -1), 6, "Cumulative at the month end", "subheading")
    _origins(sheet, "A", "CloseOrigins", month_end.origin_labels())
    _table(sheet, "B", [Column("Age in months", "CloseAges", month_end.AGES, "count")])
    row = f"ROW()-{_TOP + _PRIOR}"
    growing = f"INDEX(EarnedNow,{row})>INDEX(ElapsedThen,{row})"
    earning_hint = "Only for origins that have earned more since the review."
    adjusting_hint = "Added to the frozen ultimate for as long as it stays here."
    for column, heading, name, prior, values, needed, hint in (
        ("C", "Paid", "MonthPaid", "PriorPaid", given.paid, "TRUE", ""),
        ("D", "Incurred", "MonthIncurred", "PriorIncurred", given.incurred, "UseIncurred", ""),
        ("E", "Earned premium", "MonthPremium", "", given.premium, growing, earning_hint),
        ("F", "Adjust ultimate", "Adjustments", "PriorAdjustment", (), "TRUE", adjusting_hint),
    ):
        _heading(sheet, _at(column), heading, "amount")
        entry_block(sheet, _at(column, _BODY), _COLUMN, "CloseCount", "amount", needed)
        fill(sheet, _at(column, _BODY), [[value] for value in values])
        lasts = Lifetime.CHOICE if name == "Adjustments" else Lifetime.MONTH
        sheet.accept(_at(column, _BODY), name, allowed.amount(hint), CLOSE_ORIGINS, lasts=lasts)
        sheet.calculate(
            _at(column, _TOTAL), f"SUM({name}{',' * bool(prior)}{prior})", "amount total"
        )
        if prior:
            older = "For all origins older than the triangles. Blank: as at the opening."
            entry_block(sheet, _at(column, _PRIOR), (1, 1), "1", "amount", "HasPrior")
            sheet.accept(_at(column, _PRIOR), prior, allowed.amount(hint or older), lasts=lasts)


def _emergence(sheet: Sheet, basis: str, column: str) -> None:
    gap = f"{basis}Surprise"
    limits = (f"N(FlagShare)*ABS({basis}Expected)", "N(FlagFloor)*ABS(SUM(Reserve))")
    limit = "*".join(f"(ABS({gap})>{own})" for own in limits)
    flag = f'IF({limit}*(ABS({gap})>Tolerance),IF({gap}>0,"High","Low"),"")'
    band(sheet, _at(column, -1), 4, "", "subheading")
    title = f'"{basis} since the "&IF(ComparesLast,"last ","")&"review"'
    sheet.calculate(_at(column, -1), title, "subheading")
    columns = [
        Column("Actual", f"{basis}Actual", f"{basis}Now-{basis}Then"),
        Column("Expected", f"{basis}Expected", f"{basis}DueNow"),
        Column("Actual less expected", gap, f"{basis}Actual-{basis}Expected"),
        Column("Flag", f"{basis}Flags", flag, "right"),
    ]
    _table(sheet, column, columns, f"Expects{basis}")
    flags = shift(_at(column, _BODY), 0, 3)
    sheet.rule(flags, _COLUMN, f'{address(flags, fixed=False)}<>""', "watch")


def _since_opening(sheet: Sheet) -> None:
    band(sheet, "H5", 3, "Dates")
    dates = ("ReviewDate", "BaseDate", "OpeningDate", "ClosingDate")
    for down, label in enumerate(("Review", "Expected since", "Opening", "Closing")):
        sheet.put(shift("H6", down), label)
        sheet.calculate(shift("J6", down), dates[down], "date")
    band(sheet, "L5", 5, "Since the opening")
    for down, label in enumerate(("Actual", "Expected", "Actual less expected")):
        sheet.put(shift("L6", down), label)
    for column, basis in zip("NP", BASES, strict=True):
        sheet.put(f"{column}5", basis, "heading right")
        actual, due = f"Actual{basis}", f"Expected{basis}"
        moved = f'IF(AND({basis}Opening<>""),SUM({basis}Now-{basis}Opening),"n/a")'
        # An expectation for months before the review would be hindsight.
        known = f"AND(Expects{basis},MonthsSinceOpening<=MonthsSinceBase)"
        for row, name, condition, formula in (
            (6, actual, ready(basis), moved),
            (7, due, known, f"SUM({basis}DueNow)-SUM({basis}DueOpening)"),
            (8, "", f'AND({actual}<>"n/a",{due}<>"n/a")', f"{actual}-{due}"),
        ):
            sheet.calculate(f"{column}{row}", when(condition, formula, '"n/a"'), "amount", name)
    band(sheet, "H10", 10, "Why paid has fallen, or premium is off its pace, if so", "subheading")
    comment(sheet, "H11", (2, 10), "FallComment", Lifetime.MONTH)
    guide = "Month-end figures leave the review as it is. To book a view, adjust an ultimate."
    sheet.put("H13", guide, "note")


def _comments(sheet: Sheet) -> None:
    reasons = first_of(
        [
            ("ShortfallOpen>MaterialAmount", '"Short"'),
            ("UnusuallyLowOpen>MaterialAmount", '"Far behind"'),
            ("AdjustmentReviewedOpen>0", '"Keep or clear"'),
            ('PaidFlags&IncurredFlags<>""', '"Flagged"'),
            ("AdjustedBy<>0", '"Adjusted"'),
        ]
    )
    band(sheet, _at("P", -1), 2, "Comments", "subheading")
    band(sheet, _at("AC", -1), 1, "Comments", "subheading")
    _table(sheet, "P", [Column("To explain", "ToExplain", reasons, "left")], "Ready")
    first = address(_at("P", _BODY), fixed=False)
    sheet.rule(
        _at("P", _BODY),
        _COLUMN,
        f'AND({first}<>"",{first}<>"Flagged",{first}<>"Adjusted")',
        "watch",
    )
    for column, heading, name, lasts, log in (
        ("Q", "This month", "CloseComments", Lifetime.MONTH, "EarlierComments"),
        ("AC", "Earlier months", "EarlierComments", Lifetime.CHOICE, ""),
    ):
        _heading(sheet, _at(column), heading, "left")
        sheet.styles[_at(column)] += " indented"
        entry_block(sheet, _at(column, _BODY), _COLUMN, "CloseCount", "indented wrap low")
        sheet.accept(_at(column, _BODY), name, None, CLOSE_ORIGINS, lasts=lasts, log=log)
    band(sheet, "AB5", 2, "Why the review's ultimates have changed since the opening, if so")
    for row, label, name, lasts, log in (
        (6, "This month", "ReviewComment", Lifetime.MONTH, "EarlierReviewComments"),
        (7, "Earlier", "EarlierReviewComments", Lifetime.CHOICE, ""),
    ):
        sheet.put(f"AB{row}", label)
        sheet.put(f"AC{row}", None, "indented wrap input")
        sheet.accept(f"AC{row}", name, None, lasts=lasts, log=log)


def _roll_forward(sheet: Sheet, work: Workings) -> None:
    work.column(
        "Reestimated",
        "The change in estimates since the opening",
        when("Ready", "ROUND(BookedUltimate-UltimateOpening-NewlyEarned,6)"),
        "amount",
    )
    sheet.put("S1", "Close: the roll-forward", "title")
    _origins(sheet, "S")
    band(sheet, _at("S", -1), 7, "Roll-forward", "subheading")
    band(sheet, _at("Z", -1), 3, "At the close", "subheading")
    # The total is that of the whole block, so an origin that has gone missing breaks the tie.
    whole_block = f"IF(HasOpening,SUM({month_end.opening_column('Reserve')}),SUM(Reserve))"
    experience = (
        "IF(HasSplit,ROUND(TAKE(RolledUltimates,CloseCount)-UltimateOpening-NewlyEarned,6),"
        "NewReview*Reestimated)"
    )
    opened = month_end.opening("Reserve", "Reserve")
    columns = [
        Column("Opening reserve", "ReserveOpening", opened, total=whole_block),
        Column("Newly earned", "NewlyEarned", "CostSinceOpening"),
        Column("Experience", "Experience", experience),
        Column("Assumptions", "Assumptions", "Reestimated-Experience"),
        Column("Less paid", "LessPaid", "PaidOpening-PaidNow"),
        Column("Closing reserve", "ReserveClosing", "BookedUltimate-PaidNow"),
        Column("Ultimate", "BookedUltimate", "FrozenUltimate+AdjustedBy"),
    ]
    prior = {
        "ReserveOpening": ("PriorReserveOpening", "OpeningReserve"),
        "NewlyEarned": ("0", "TotalNewlyEarned"),
        "Experience": ("0", "TotalExperience"),
        "Assumptions": ("PriorChange", "TotalAssumptions"),
        "LessPaid": ("PriorPaidOpening-PriorPaidNow", "TotalLessPaid"),
        "ReserveClosing": ("PriorReserve", "ClosingReserve"),
        "BookedUltimate": ("PriorUltimate", "TotalUltimate"),
        "CaseClosing": ("PriorCase", "TotalCase"),
        "IBNRClosing": ("PriorIBNR", "TotalIBNR"),
    }
    _table(sheet, "T", columns, "Ready", prior)
    split = [
        Column("Case reserves", "CaseClosing", "IncurredNow-PaidNow"),
        Column("IBNR", "IBNRClosing", "BookedUltimate-IncurredNow"),
    ]
    _table(sheet, "AA", split, ready("Incurred"), prior)
    work.value("TotalPaid", "Since the opening", when("Ready", "-TotalLessPaid", '"n/a"'), "amount")
    band(sheet, "S5", 8, "The change in estimates")
    for row, text in (
        (6, "Experience is what a review's new data does on the old choices."),
        (7, "Assumptions are changed choices and adjustments. Movement has the detail."),
    ):
        sheet.put(f"S{row}", text, "note")


def add(book: Book, work: Workings, inputs: Inputs) -> None:
    sheet = book.sheets["Close"]
    head(sheet, "Close", quoted("The month end, on the frozen review."))
    sheet.widths |= {"A:A": 8, "B:B": 7, "C:N": 9.5, "J:J": 10.5, "P:P": 12, "Q:Q": 50}
    sheet.widths |= {"S:S": 8, "T:AB": 11, "AC:AC": 64, "AE:AS": 11, "K:K": 5, "O:O": 5}
    sheet.widths |= dict.fromkeys(("G:G", "R:R", "AD:AD", "AL:AL"), 1)
    sheet.heights[_TOP - 1] = 31
    sheet.print_areas = ["A:Q", "S:AC"]
    _settings(sheet, inputs)
    _entries(sheet, inputs)
    _since_opening(sheet)
    for basis, column in zip(BASES, "HL", strict=True):
        _emergence(sheet, basis, column)
    opening.add_blocks(sheet, _at("AE"), inputs)
    month_end.add(work)
    earning.add(work)
    expected.add(work)
    opening.add_prior(work)
    _roll_forward(sheet, work)
    _comments(sheet)
    movement.add(book, work)
    record.add(book)
