"""The workings behind Close: its dates and origins, and whether its inputs are complete.

Columns run over the review's origins and then those begun since. No amount is calculated until the
inputs are complete, so that a missing figure cannot pass for a zero.
"""

from xl_chainladder.template.axes import CLOSE_ORIGINS
from xl_chainladder.template.formulas import BASES, earned_share, or_blank, quoted
from xl_chainladder.template.inputs import MOST_NEW_ORIGINS
from xl_chainladder.template.sheets.workings import Workings

OPENING_COLUMNS = ("Origin", "Starts", "Premium", "Paid", "Incurred", "Ultimate", "Reserve")
ROWS = "SEQUENCE(CloseCount)"
AGES = f"Span+MAX(MonthsSinceReview,0)-({ROWS}-1)*OriginMonths"


def ready(basis: str = "Paid") -> str:
    return "Ready" if basis == "Paid" else "AND(Ready,UseIncurred)"


def reviewed(name: str, new: str = "0") -> str:
    """A column of the review, with `new` for each origin begun since."""
    return f"EXPAND({name},CloseCount,1,{new})"


def by_start(figures: str, starts: str) -> str:
    """A stored column in the order of this month's origins, with 0 for one that it lacks."""
    return f"XLOOKUP(OriginStarts,{starts},{or_blank(figures)},0)"


def opening_column(heading: str) -> str:
    return f"INDEX(OpeningRows,0,{OPENING_COLUMNS.index(heading) + 1})"


def opening(heading: str, at_review: str) -> str:
    """A column of last month's block, or of the review if there is none."""
    found = by_start(opening_column(heading), opening_column("Starts"))
    return f"IF(HasOpening,{found},{reviewed(at_review)})"


def _months_since(start: str) -> str:
    between = f"12*(YEAR(ClosingDate)-YEAR({start}))+MONTH(ClosingDate)-MONTH({start})"
    return f"IF(COUNT({start},ClosingDate)=2,{between},0)"


def _dates(work: Workings) -> None:
    work.value(
        "ClosingDate",
        "The end of the valuation month, or else the review date",
        "IF(ISNUMBER(ValuationDate),EOMONTH(ValuationDate,0),ReviewDate)",
        "date",
    )
    work.value("HasOpening", "Whether last month's block is pasted", 'OR(Opening<>"")')
    work.value(
        "OpeningDate",
        "Its date, or else the review date",
        f"IF(HasOpening,{or_blank('INDEX(Opening,1,2)')},ReviewDate)",
        "date",
    )
    work.value(
        "NewReview",
        "Whether the review is later than the one that the opening rests on",
        "AND(HasOpening,N(ReviewDate)>"
        "IF(ISNUMBER(INDEX(Opening,1,4)),INDEX(Opening,1,4),N(OpeningDate)))",
    )
    work.value(
        "RolledNow",
        "Whether this close's review was rolled from the last, as stored on Movement",
        "AND(ISNUMBER(RolledAt),RolledAt=ClosingDate)",
    )
    work.value(
        "ComparesLast",
        "Whether expectations therefore come from the last review",
        "AND(RolledNow,ISNUMBER(LastReviewDate))",
    )
    work.value(
        "BaseDate",
        "The date of the review that expectations come from",
        "IF(ComparesLast,LastReviewDate,ReviewDate)",
        "date",
    )
    for moment in ("Review", "Opening", "Base"):
        work.value(f"MonthsSince{moment}", "To the closing date", _months_since(f"{moment}Date"))
    work.value(
        "MonthsToEarn",
        "Months since the opening, and any before it for which the segment was held",
        f"MAX(MonthsSinceOpening,{_months_since('OpeningHeldSince')})",
    )
    work.value(
        "MonthsHeld",
        "Months in which nothing is earned, as the segment is held on Record",
        f"MAX(MIN({_months_since('HeldSince')},MonthsSinceReview),0)",
    )


def _origins(work: Workings) -> None:
    work.value(
        "NewOrigins",
        "Origins begun since the review; none for a book in run-off",
        "IF(MIN(ReviewAges)>OriginMonths,0,"
        "MAX(ROUNDUP((MIN(ReviewAges)+MonthsSinceReview-MonthsHeld)/OriginMonths,0)-1,0))",
    )
    work.value(
        "CloseCount",
        "Origins at the closing date",
        f"OriginCount+IFERROR(MIN(NewOrigins,{MOST_NEW_ORIGINS}),0)",
    )
    work.column(
        "OriginStarts",
        "The first day of each origin, by which months are matched",
        "IF(ISNUMBER(ReviewDate),DATE(YEAR(ReviewDate),"
        f'MONTH(ReviewDate)+1-Span+({ROWS}-1)*OriginMonths,1),IF({ROWS},""))',
        "date",
    )
    work.column(
        "NewLabels",
        "What each origin is called if it has begun since the review",
        'IF(CloseCount=OriginCount,"",LET(newest,INDEX(Origins,OriginCount),'
        f"IF(AND(OriginMonths=12,ISNUMBER(newest)),newest+{ROWS}-OriginCount,"
        "YEAR(OriginStarts)&IF(ISNUMBER(SEARCH(PeriodLetter,newest)),"
        "PeriodLetter&ROUNDUP(MONTH(OriginStarts)/OriginMonths,0),"
        '"-"&TEXT(MONTH(OriginStarts),"00")))))',
    )
    work.value(
        "PeriodLetter",
        "The letter in a label such as 2019Q1",
        'IF(OriginMonths=3,"Q",IF(OriginMonths=6,"H","none"))',
    )
    work.column(
        "ElapsedThen",
        "The share of each origin passed at the review",
        reviewed("Elapsed"),
        "percent",
    )
    for name, meaning, ages in (
        ("ElapsedOpening", "Earned at the opening date", "CloseAges-MonthsToEarn"),
        ("ElapsedBase", "At the review that expectations come from", "CloseAges-MonthsSinceBase"),
        ("ElapsedNow", "At the closing date", "CloseAges"),
        ("EarnedNow", "The same, less any months for which it is held", "CloseAges-MonthsHeld"),
    ):
        work.column(name, meaning, earned_share(ages), "percent")


def origin_labels() -> str:
    known = reviewed("Origins", '""')
    return f"IF({ROWS}<=OriginCount,{known},NewLabels)"


def _incomplete(name: str) -> str:
    return (
        f"AND(OR(MonthsSinceReview>0,COUNT(MonthPaid,{name})>0),"
        f"COUNT(TAKE({name},CloseCount))<CloseCount)"
    )


def _contradicts(basis: str) -> str:
    # An origin older than the last age has no figure of the review's date.
    apart = f"ABS(TAKE(Month{basis},OriginCount)-{basis}ToDate)>Tolerance"
    given = f"MonthsSinceReview=0,COUNT(Month{basis})>0" + ",UseIncurred" * (basis != "Paid")
    return f"IF(AND({given}),OR((LatestAges=ReviewAges)*({apart})),FALSE)"


def _problems(entered: list[str]) -> list[tuple[str, str]]:
    headings = ",".join(map(quoted, OPENING_COLUMNS))
    within = ",".join(f"TAKE({name},CloseCount)" for name in entered)
    cases = [
        (
            "AND(NOT(ISNUMBER(ReviewDate)),OR(ISNUMBER(ValuationDate),HasOpening))",
            "Data: the origin labels do not date the triangles; type their date under Override.",
        ),
        (
            "AND(NOT(ISNUMBER(ValuationDate)),COUNT(MonthPaid)>0)",
            "Start: the valuation month is blank; enter the date of the month-end figures.",
        ),
        (
            "MonthsSinceReview<0",
            "Start: the valuation month is before the date of the triangles; correct one of them.",
        ),
        (
            f"NewOrigins>{MOST_NEW_ORIGINS}",
            f"Start: over {MOST_NEW_ORIGINS} origins have begun since the triangles' date; correct "
            "the valuation month, or review newer triangles.",
        ),
        (
            "AND(MonthsSinceReview>0,NOT(LabelsAreDates),AgeGap=1,COUNT(OriginMonthsOverride)=0)",
            "Data: the labels do not show the months in an origin period; type them under "
            "Override.",
        ),
        (
            f"AND(HasOpening,NOT(AND(ISNUMBER(OpeningDate),INDEX(Opening,2,0)={{{headings}}})))",
            "Close: Opening is not a whole block; clear it, and paste all of last month's "
            "finished NextOpening.",
        ),
        (
            "AND(HasOpening,MonthsSinceOpening<1)",
            "Close: the opening block is not from an earlier month; move the valuation month on, "
            "or clear Opening.",
        ),
        (
            f"COUNT({','.join(entered)})>COUNT({within})",
            "Close: there are figures below the last origin; clear them, or correct the valuation "
            "month.",
        ),
        (
            _incomplete("MonthPaid"),
            "Close: an origin has no month-end paid; enter it, or 0 if nothing is paid.",
        ),
        (
            f"AND(UseIncurred,{_incomplete('MonthIncurred')})",
            "Close: an origin has no month-end incurred; enter it, or 0 if nothing is reported.",
        ),
        *(
            (
                _contradicts(basis),
                f"Close: {basis.lower()} differs from the triangle of the same date; clear the "
                "figures, or move the month on.",
            )
            for basis in BASES
        ),
    ]
    earlier = [(f'{name}<>""', name) for name in ("DataProblem", "InputProblem", "WeightProblem")]
    return [*earlier, *((test, quoted(text)) for test, text in cases)]


def add(work: Workings) -> None:
    _dates(work)
    _origins(work)
    work.cases(
        "CloseProblem",
        "Why the close cannot be calculated",
        _problems(work.book.numbers_by(CLOSE_ORIGINS)),
        "Close: its dates cannot be worked out; see Data.",
    )
    work.value("Ready", "Whether it can", 'CloseProblem=""')
