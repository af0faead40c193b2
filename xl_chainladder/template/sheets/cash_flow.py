"""Cash flow: the booked reserve paid out on the selected pattern, and its present value."""

from xl_chainladder.template import allowed, styles
from xl_chainladder.template.controls import Check, failure, note, tie
from xl_chainladder.template.formulas import INSTANT, earned_age, earned_share, quoted, total, when
from xl_chainladder.template.inputs import MOST_AGES
from xl_chainladder.template.layout import (
    Column,
    Setting,
    band,
    entry_block,
    head,
    input_headings,
    settings,
    table,
)
from xl_chainladder.template.model import Book, Chart, Series, Sheet
from xl_chainladder.template.sheets.opening import PRIOR
from xl_chainladder.template.sheets.workings import MOST_ROWS, Workings

_RATES = (60, 1)
_OLD = 9999


def booked(formula: str, otherwise: str = '""') -> str:
    return when("HasBooked", formula, otherwise)


def _reserves(work: Workings) -> None:
    work.value("HasBooked", "Whether there is a booked reserve", "ISNUMBER(BookedReserve)")
    for name, meaning, prior, rest, style in (
        (
            "BookedOrigins",
            "With Prior first, if it has a reserve",
            quoted(PRIOR),
            "CloseOrigins",
            "plain",
        ),
        ("BookedReserves", "At the closing date", "PriorReserve", "ReserveClosing", "amount"),
        ("BookedAges", "Prior is beyond any pattern", _OLD, "CloseAges", "plain"),
    ):
        formula = f"IF(PriorReserve=0,{rest},VSTACK({prior},{rest}))"
        work.column(name, meaning, booked(formula), style)


def _timing(work: Workings) -> None:
    work.value("TailMonths", "Over which a tail is paid", "12*MAX(N(TailYears),1)")
    work.value(
        "CashHorizon",
        "Months until the last payment at the latest",
        booked("MAX(MAX(Ages)-MIN(BookedAges),0)+TailMonths"),
    )
    work.value(
        "CashMonths",
        "Months in a period: those between ages, or more if that gives too many periods",
        booked(
            "LET(known,{1,3,6,12,24},"
            f"MAX(AgeMonths,XLOOKUP(CashHorizon/{MOST_AGES - 1},known,known,,1)))"
        ),
    )
    work.row(
        "CashEnds",
        "Months from the closing date to the end of each period, after 0",
        booked("CashMonths*SEQUENCE(1,ROUNDUP(CashHorizon/CashMonths,0)+1,0)"),
    )
    meaning = "For underwriting periods, the mean age of each origin's earned claims"
    work.column("ClaimAges", meaning, booked(when("PolicyMonths>0", earned_age("BookedAges"))))
    for name, meaning, formula in (
        ("TailedAges", "The ages, and the end of the tail", "HSTACK(Ages,MAX(Ages)+TailMonths)"),
        (
            "PayingAges",
            "The pattern's ages; for underwriting periods, the mean age of their earned claims",
            when("PolicyMonths>0", earned_age("TailedAges"), "TailedAges"),
        ),
        (
            "PayingCdfs",
            "Its factors; for underwriting periods, of what is earned",
            f"HSTACK(PaidCdfs*{when('PolicyMonths>0', earned_share('Ages'), '1')},1)",
        ),
    ):
        work.row(name, meaning, booked(formula))
    for name, meaning, formula, style in (
        (
            "CashAges",
            "The age then of an origin whose earned claims are, on average, as old",
            "IF(PolicyMonths>0,ClaimAges+CashEnds,"
            "LET(since,BookedAges-IF(BookedAges<OriginMonths,BookedAges,OriginMonths)/2+CashEnds,"
            "IF(since<OriginMonths/2,2*since,since+OriginMonths/2)))",
            "plain",
        ),
        (
            "CashCdfs",
            "The selected paid pattern at those ages",
            "CL_INTERPOLATE(PayingAges,PayingCdfs,CashAges,Interpolation,TRUE,"
            f"IF(PolicyMonths>0,{INSTANT},OriginMonths))",
            "factor",
        ),
        (
            "PatternUnpaid",
            "The share of today's reserve that it leaves unpaid; 9 if it has none to pay",
            "LET(today,1-1/TAKE(CashCdfs,,1),IF(ABS(today)<0.000000001,9+0*CashEnds,(1-1/CashCdfs)/today))",
            "percent",
        ),
        (
            "CashUnpaid",
            "Those shares, or an even run-off over the tail's years",
            "IF(OnPattern,PatternUnpaid,IF(CashEnds<TailMonths,1-CashEnds/TailMonths,0))",
            "percent",
        ),
        (
            "CashByOrigin",
            "Each origin's payments in each period",
            "BookedReserves*(DROP(CashUnpaid,,-1)-DROP(CashUnpaid,,1))",
            "amount",
        ),
    ):
        work.block(name, meaning, booked(formula), style, MOST_ROWS)
    work.column(
        "OnPattern",
        "Whether those shares stay from −100% to 200%",
        booked("BYROW(PatternUnpaid,LAMBDA(line,AND(line>=-1,line<=2)))"),
    )
    work.column(
        "CashTotals",
        "Of each period",
        booked("MMULT(TRANSPOSE(CashByOrigin),SEQUENCE(ROWS(BookedReserves),1,1,0))"),
        "amount",
    )
    work.value(
        "CashCount",
        "Periods to the last payment",
        booked("MAX(IF(CashTotals<>0,SEQUENCE(ROWS(CashTotals)),1))"),
    )


def _curve(sheet: Sheet, work: Workings) -> None:
    band(sheet, "N26", 3, "Discount curve", "subheading")
    years = "MAX(IF(ISNUMBER(DiscountRates),SEQUENCE(ROWS(DiscountRates)),1),RatesNeeded)"
    used = (
        "SCAN(0,TAKE(DiscountRates,ROWS(RateYears)),LAMBDA(above,own,IF(ISNUMBER(own),own,above)))"
    )
    table(sheet, "N27", _RATES[0], [Column("Year", "RateYears", f"SEQUENCE({years})", "left")])
    input_headings(sheet, "O27", ["Spot rate"])
    table(sheet, "P27", _RATES[0], [Column("In use", "RatesUsed", used, "rate")])
    entry_block(sheet, "O29", _RATES, "ROWS(RateYears)", "rate")
    hint = "The yearly rate for a payment in that year. A blank takes the rate above."
    sheet.accept("O29", "DiscountRates", allowed.between(-0.1, 0.5, hint), *_RATES)
    needed = f"MIN(ROUNDUP(CashCount*CashMonths/12,0),{_RATES[0]})"
    work.value("RatesNeeded", "Years with a payment", booked(needed, "1"))
    work.value(
        "RatesAreSound",
        "Whether each lies from −10% to 50%, and the first is given",
        "OR(COUNT(DiscountRates)=0,AND(ISNUMBER(INDEX(DiscountRates,1)),"
        "MIN(DiscountRates)>=-0.1,MAX(DiscountRates)<=0.5))",
    )


def _tables(sheet: Sheet) -> None:
    ends = "EOMONTH(ClosingDate,CashPeriods*CashMonths)"
    by_period = [
        Column("Period", "CashPeriods", "SEQUENCE(CashCount)", "left", '"Total"'),
        Column("Ending", "", when("ISNUMBER(ClosingDate)", ends), "date"),
        Column("Payment", "Payments", "TAKE(CashTotals,CashCount)"),
        Column("Years to its middle", "CashYears", "(CashPeriods-0.5)*CashMonths/12", "years"),
        Column("Rate", "CashRates", "XLOOKUP(INT(CashYears)+1,RateYears,RatesUsed,,-1)", "rate"),
        Column("Discounted", "DiscountedPayments", "Payments/(1+CashRates)^CashYears"),
    ]
    present = "MMULT(TAKE(CashByOrigin,,CashCount),1/(1+CashRates)^CashYears)"
    by_origin = [
        Column("Origin", "", "BookedOrigins", "left", '"Total"'),
        Column("Booked reserve", "", "BookedReserves", total=total("BookedReserves")),
        Column("Paid on", "", 'IF(BookedReserves=0,"",IF(OnPattern,"Pattern","Tail"))', "right"),
        Column("Discount", "Discounts", "BookedReserves-DiscountedByOrigin"),
        Column("Discounted", "DiscountedByOrigin", present),
    ]
    for at, title, columns in (("A", "By period", by_period), ("H", "By origin", by_origin)):
        band(sheet, f"{at}26", len(columns), title, "subheading")
        gated = [column._replace(formula=booked(column.formula)) for column in columns]
        table(sheet, f"{at}27", MOST_ROWS, gated)


def _checks() -> list[Check]:
    cure = "The payments do not add to the booked reserve; restore the formulas of Cash flow."
    return [
        tie(
            "payments",
            "The payments add to the booked reserve",
            "SUM(Payments)",
            "BookedReserve",
            "HasBooked",
            cure,
        ),
        failure(
            "discount-curve",
            "The discount curve can be used",
            "NOT(RatesAreSound)",
            "Cash flow: give a rate for year 1, and each from −10% to 50%, such as 0.04 for 4%.",
        ),
        note(
            "payment-timing",
            "The pattern times the reserve",
            "SUM(ABS(BookedReserves)*NOT(OnPattern))>0.1*SUM(ABS(BookedReserves))",
            "Over a tenth of the reserve is beyond the paid pattern; set the tail's years on Cash "
            "flow.",
            "AND(HasBooked,COUNT(DiscountRates)>0)",
        ),
    ]


def add(book: Book, work: Workings) -> None:
    sheet = book.sheets["Cash flow"]
    head(sheet, "Cash flow", quoted("The booked reserve, paid out on the selected paid pattern."))
    sheet.widths |= {"A:A": 6.5, "B:L": 10.5, "E:E": 7, "H:H": 7.5, "J:J": 7.5}
    sheet.widths |= {"G:G": 1, "M:M": 1, "N:N": 4.5, "O:P": 7}
    sheet.landscape, sheet.print_areas = False, ["A:P"]
    band(sheet, "A5", 3, "At")
    sheet.calculate("D5", "ClosingDate", "date heading")
    discounted = when("AND(HasBooked,RatesAreSound)", "SUM(DiscountedPayments)", '"n/a"')
    for row, label, formula, style, name in (
        (6, "Booked reserve", "BookedReserve", "", ""),
        (7, "Less discount", 'IFERROR(DiscountedReserve-BookedReserve,"n/a")', "", ""),
        (8, "Discounted reserve", discounted, "total", "DiscountedReserve"),
    ):
        sheet.put_row(f"A{row}", [label, None, None], style)
        sheet.calculate(f"D{row}", formula, f"amount {style}", name)
    band(sheet, "H5", 5, "Timing")
    years = allowed.whole(1, 30, "Also for Prior, and any reserve that the pattern does not pay.")
    settings(sheet, "H6", 4, [Setting("Years over which a tail is paid", "TailYears", 1, years)])
    sheet.put("H7", "Months in a period")
    sheet.calculate("L7", "CashMonths", "count")
    flat = quoted(
        "With no rate below, nothing is discounted on this sheet, and the summary uses the "
        "company's curve, if it has one."
    )
    sheet.calculate("A9", when("COUNT(DiscountRates)=0", flat), "caution")
    _reserves(work)
    _timing(work)
    _curve(sheet, work)
    _tables(sheet)
    series = (
        Series("Payment", "Payments", styles.BLUE),
        Series("Discounted", "DiscountedPayments", styles.ORANGE),
    )
    axes = ("Period", "Amount")
    sheet.charts.append(Chart("A10", (880, 300), "Payments", "CashPeriods", series, axes))
    book.checks += _checks()
