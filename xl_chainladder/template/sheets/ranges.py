"""Range: how far the outcome may fall from the booked reserve, and the risk adjustment."""

from xl_chainladder.template import allowed
from xl_chainladder.template.controls import Check, failure
from xl_chainladder.template.formulas import quoted, tolerated, total, unless_unsuited, when
from xl_chainladder.template.inputs import MOST_ORIGINS
from xl_chainladder.template.layout import Column, Setting, band, head, settings, table
from xl_chainladder.template.model import Book, Sheet, address, shift
from xl_chainladder.template.sheets import booked_error
from xl_chainladder.template.sheets.booked_error import known
from xl_chainladder.template.sheets.cash_flow import booked
from xl_chainladder.template.sheets.workings import MOST_ROWS, Workings

_SIMULATIONS = 2000
_HEIGHT = MOST_ORIGINS + 2
_SELECTION = "BasisTail,RuleRecent,BasisMarks"
_LEVELS = (0.75, 0.95, 0.995)


def _wanted(formula: str) -> str:
    return f'IF(RangeOff="",{formula},RangeOff)'


def _table(sheet: Sheet, at: str, title: str, call: str, name: str, styles: list[str]) -> None:
    """A formula's table of origins, with the style of each column after the first."""
    width = len(styles) + 1
    band(sheet, shift(at, -1), width, title, "subheading")
    for across, style in enumerate(("left", *styles)):
        sheet.reserve(shift(at, 0, across), (_HEIGHT, 1), style)
    sheet.calculate(at, _wanted(tolerated(call)), "heading", name, (_HEIGHT, width))
    sheet.paint(shift(at, 0, 1), (1, width - 1), "heading right")
    sheet.rule(at, (_HEIGHT, width), f'${address(at, fixed=False)}="Total"', "total")


def _settings(sheet: Sheet) -> None:
    band(sheet, "A5", 4, "Settings")
    level = allowed.between(0.5, 0.999, "The chance that reserve and risk adjustment suffice.")
    hint = "FIT extrapolates the errors of the factors. Or type the tail's standard error."
    tail = allowed.one_of(["FIT", "None"], hint) | {"show_error": False}
    model = allowed.one_of(
        ["ODP", "MACK", "AUTO"], "ODP, the over-dispersed Poisson, suits steady paid claims by VWA."
    )
    settings(
        sheet,
        "A6",
        3,
        [
            Setting("Calculate this sheet", "ShowRanges", "Yes", allowed.one_of(["Yes", "No"])),
            Setting("Confidence level", "ConfidenceLevel", 0.75, level, "percent"),
            Setting("Error of a tail above 1", "TailError", "FIT", tail),
            Setting(
                "Level of the calibrated range",
                "RangeLevel",
                0.9,
                allowed.between(0.5, 0.99),
                "percent",
            ),
            Setting(
                "Bootstrap simulations", "Simulations", _SIMULATIONS, allowed.whole(100, 1_000_000)
            ),
            Setting("Bootstrap seed", "Seed", 1, allowed.whole(1, 1_000_000)),
            Setting("Bootstrap model", "BootstrapModel", "MACK", model),
        ],
    )


def _quantile(level: str) -> str:
    """Log-normal, with the booked reserve as its mean; normal if that is not above 0."""
    return (
        f"LET(score,NORM.S.INV({level}),IF(BookedReserve>0,"
        "BookedReserve*EXP(score*LogSpread-LogSpread^2/2),BookedReserve+score*ReserveSE))"
    )


def _margin(work: Workings) -> None:
    """With enough skew a percentile falls to the mean, so the margin has a floor that cannot."""
    work.value(
        "LogSpread",
        "The standard deviation of the booked reserve's logarithm",
        known('IF(BookedReserve>0,SQRT(LN(1+(ReserveSE/BookedReserve)^2)),"")', '""'),
    )
    work.value(
        "LevelIsSound",
        "Whether it is from 50% to 99.9%",
        "AND(ISNUMBER(ConfidenceLevel),N(ConfidenceLevel)>=0.5,N(ConfidenceLevel)<=0.999)",
    )
    for name, meaning, formula in (
        (
            "LeastMargin",
            "Half the standard error at 75%, and in step with the normal at other levels",
            "ReserveSE/2*NORM.S.INV(ConfidenceLevel)/NORM.S.INV(0.75)",
        ),
        (
            "RiskMargin",
            "The risk adjustment before discounting",
            "MAX(ReserveAtLevel-BookedReserve,LeastMargin)",
        ),
    ):
        work.value(name, meaning, when("ISNUMBER(ReserveAtLevel)", formula, '"n/a"'), "amount")
    # By size, as the ratio of two totals can be anything where reserves of both signs cancel.
    share = "SUM(ABS(DiscountedByOrigin))/SUM(ABS(BookedReserves))"
    work.value(
        "PresentShare",
        "What discounting leaves of the origins' reserves",
        when("ISNUMBER(DiscountedReserve)", when("OR(BookedReserves<>0)", share, "1"), '"n/a"'),
        "percent",
    )


def _results(sheet: Sheet) -> None:
    band(sheet, "G5", 3, "At")
    sheet.calculate("J5", "ClosingDate", "date heading")
    at_level = when("AND(HasError,LevelIsSound)", _quantile("ConfidenceLevel"), '"n/a"')
    margin = when("COUNT(RiskMargin,PresentShare)=2", "RiskMargin*PresentShare", '"n/a"')
    reached = (
        "IF(AND(ISNUMBER(RiskMargin),N(LogSpread)>0),"
        "NORM.S.DIST(LN(1+RiskMargin/BookedReserve)/LogSpread+LogSpread/2,TRUE),"
        'IF(ISNUMBER(RiskMargin),ConfidenceLevel,"n/a"))'
    )
    for row, label, formula, style, name in (
        (6, "Booked reserve", "BookedReserve", "amount", ""),
        (7, "Its standard error", known("BookedError"), "amount", "ReserveSE"),
        (8, "At the confidence level", at_level, "amount", "ReserveAtLevel"),
        (9, "Discounted reserve", "DiscountedReserve", "amount", ""),
        (10, "Risk adjustment, discounted", margin, "amount total", "RiskAdjustment"),
        (11, "The confidence that it gives", reached, "percent right", "ConfidenceReached"),
    ):
        sheet.put_row(f"G{row}", [label, None, None], "total" * ("total" in style))
        sheet.calculate(f"J{row}", formula, style, name)
    sheet.put_row("L5", ["Percentile", "Reserve"], "heading right")
    for row, level in enumerate(_LEVELS, start=6):
        sheet.put(f"L{row}", level, "percent")
        sheet.calculate(f"M{row}", known(_quantile(f"L{row}")), "amount")
    sheet.put("L10", "CV, if Mack has none", "heading")
    sheet.put("M10", None, "heading")
    hint = "The standard error as a share of the reserve. 30% is the median of Schedule P's."
    sheet.put("M11", 0.3, "percent input")
    sheet.accept("M11", "FallbackCV", allowed.between(0, 10, hint))
    about = when(
        "IFERROR(LeastMargin>MAX(ReserveAtLevel-BookedReserve,0),FALSE)",
        quoted("The adjustment is at its floor: at 75%, half the standard error."),
        quoted("Log-normal about the booked reserve, with Mack's error scaled to it."),
    )
    sheet.calculate("G12", about, "note")
    sheet.calculate("A13", "RangeNote", "caution")


def _by_origin(sheet: Sheet) -> None:
    band(sheet, "A14", 5, "The booked reserve", "subheading")
    source = when("HasMack", 'IF(ErrorIsOwn,"Its own",INDEX(Origins,ErrorSources))', '"The CV"')
    source = f'IF(BookedErrors=0,"",{source})'
    spread = 'IF({0}=0,"",{1}/ABS({0}))'
    table(
        sheet,
        "A15",
        MOST_ROWS,
        [
            Column("Origin", "", "BookedOrigins", "left", '"Total"'),
            Column("Reserve", "", "BookedReserves", total=booked(total("BookedReserves"))),
            Column("SE", "", known("BookedErrors", '""'), total="ReserveSE"),
            Column(
                "CV",
                "",
                known(spread.format("BookedReserves", "BookedErrors"), '""'),
                "percent right",
                known(spread.format("BookedReserve", "ReserveSE"), '""'),
            ),
            Column("Error from", "", known(source, '""'), "right"),
        ],
    )
    sheet.heights.pop(14)


def _at_review(sheet: Sheet, work: Workings) -> None:
    work.value(
        "TailIsFitted", "Whether to extrapolate its error", 'AND(TailError="FIT",BasisTail>1)'
    )
    trial = tolerated(f'CL_MACK(Triangle,SelectedMethod,{_SELECTION},"FIT","FIT")')
    work.block(
        "TailTrial", "Whether that can be done", when("TailIsFitted", trial), "amount", _HEIGHT
    )
    work.value("TailSigma", "As CL_MACK takes it", 'IF(ROWS(TailTrial)>1,"FIT",0)')
    work.value(
        "TailSE",
        "The standard error of the tail, as typed or by the same rule",
        "IF(ISNUMBER(TailError),TailError,TailSigma)",
    )
    _table(
        sheet,
        "G15",
        "The chain ladder's bootstrap at the review, shifted to the selected ultimates",
        f"CL_BOOTSTRAP(Triangle,SelectedMethod,Simulations,Seed,,BootstrapModel,{_SELECTION},Ultimate)",
        "BootstrapTable",
        ["amount"] * 6,
    )
    sheet.put("O1", "Range: the selected chain ladder at the review", "title")
    sheet.calculate("O2", "BasisCaution", "caution")
    _table(
        sheet,
        "O15",
        "Mack's standard error",
        f"CL_MACK(Triangle,SelectedMethod,{_SELECTION},TailSE,TailSigma)",
        "MackTable",
        [*["amount"] * 6, "percent"],
    )
    one_year = f"CL_CDR(Triangle,SelectedMethod,{_SELECTION})"
    _table(sheet, "X15", "One-year error (Merz–Wüthrich)", one_year, "OneYearTable", ["amount"] * 2)
    band(sheet, "O5", 8, "For comparison: the calibrated range of the total reserve")
    calibrated = _wanted(unless_unsuited("CL_RANGE(Triangle,BasisInUse,RangeLevel)"))
    sheet.calculate("O6", calibrated, "bold", "CalibratedRange", (2, 3))
    sheet.paint("P6", (1, 2), "bold")
    sheet.paint("O7", (1, 3), "amount left")
    about = "Around plain VWGA, and as wide as real Schedule P outcomes show that it must be."
    sheet.put("O9", about, "note")
    sheet.put("O12", "The one-year error and the bootstrap take the tail as certain.", "note")


def _checks(work: Workings) -> list[Check]:
    is_rough = "IF(HasError,ReserveSE>ABS(BookedReserve)+Tolerance,FALSE)"
    work.cases(
        "RangeNote",
        "What is amiss with the risk adjustment",
        [
            (
                "AND(HasBooked,NOT(HasMack))",
                'IF(HasError,"The risk adjustment rests on FallbackCV, "&TEXT(FallbackCV,"0%"),'
                '"No risk adjustment")&", as Mack gives no error. "'
                '&IF(ROWS(MackTable)=1,INDEX(MackTable,1,1),"The ratios show no scatter.")',
            ),
            (
                "IF(HasError,AND(ReserveSE>Tolerance,N(RiskMargin)=0),FALSE)",
                quoted("The risk adjustment is nil: the mean is above the percentile chosen."),
            ),
            (
                is_rough,
                quoted(
                    "The standard error is larger than the reserve, so the risk adjustment is "
                    "rough; look at the ratios behind it."
                ),
            ),
            (
                "AND(BasisTail>1,TailSE=0)",
                quoted("The tail is taken as certain; type its standard error on Range."),
            ),
            (
                "N(ConfidenceReached)>N(ConfidenceLevel)+0.01",
                '"The range is so skewed that the risk adjustment is at its floor, which gives "'
                '&TEXT(ConfidenceReached,"0%")&" confidence."',
            ),
        ],
        "No risk adjustment: it cannot be calculated.",
    )
    return [
        failure(
            "confidence-level",
            "The confidence level can be used",
            "NOT(LevelIsSound)",
            "Range: the confidence level is not from 50% to 99.9%; correct it.",
        ),
        Check(
            "risk-adjustment",
            "The risk adjustment is whole",
            "RangeNote",
            'AND(HasBooked,ShowRanges<>"No")',
            "Note",
            amount=when(is_rough, "RiskAdjustment"),
        ),
    ]


def add(book: Book, work: Workings) -> None:
    sheet = book.sheets["Range"]
    head(
        sheet,
        "Range",
        '"The booked reserve, with the errors of the "&LOWER(BasisInUse)&" selection."',
    )
    sheet.widths |= {"A:M": 11, "O:Z": 11.5} | dict.fromkeys(("F:F", "N:N", "W:W"), 2)
    sheet.print_areas, sheet.print_titles = ["A:M"], (3, 0)
    work.value(
        "RangeOff",
        "Why there is no range",
        'IF(ShowRanges="No","Switched off.",IF(OriginCount<4,"Needs four origins.",""))',
    )
    _settings(sheet)
    _at_review(sheet, work)
    booked_error.add(work)
    _margin(work)
    _results(sheet)
    _by_origin(sheet)
    book.checks += _checks(work)
