"""Movement: the reserve's bridge, and this review beside the last.

What the last review held, and what its choices give on the new data, are stored here as values.
"""

from xl_chainladder.template import allowed, styles
from xl_chainladder.template.axes import Lifetime
from xl_chainladder.template.formulas import BASES, available, or_blank, quoted, when
from xl_chainladder.template.inputs import MOST_AGES, MOST_CLOSE_ORIGINS, MOST_ORIGINS
from xl_chainladder.template.layout import (
    Column,
    Setting,
    band,
    head,
    input_headings,
    settings,
    table,
)
from xl_chainladder.template.model import Book, Chart, Series, Sheet, shift
from xl_chainladder.template.sheets.month_end import by_start
from xl_chainladder.template.sheets.workings import Workings

LAST_COLUMNS = ("Starts", "Premium", "Paid", "Incurred", "Ultimate")
DATA_SUM = "SUM(PaidInput,IncurredInput,PremiumInput)"
"""Changes when the review's data does."""

_STEPS = {
    "Opening": "OpeningReserve",
    "Newly earned": "TotalNewlyEarned",
    "Experience": "TotalExperience",
    "Assumptions": "TotalAssumptions",
    "Paid": "TotalLessPaid",
    "Closing": "ClosingReserve",
}
_ANCHORS = 200
_HAS_LAST = "AND(Ready,ISNUMBER(LastReviewDate))"


def _bridge(sheet: Sheet, work: Workings) -> None:
    band(sheet, "A5", 3, "The booked reserve")
    for down, (label, name) in enumerate(_STEPS.items()):
        style = "total" if label in ("Opening", "Closing") else ""
        sheet.put_row(shift("A6", down), [label, None], style)
        sheet.calculate(shift("C6", down), name, f"amount {style}")
    steps, ends = sheet.reference("C6", (len(_STEPS), 1)), "{1;0;0;0;0;1}"
    above, below = "IF({0}>0,{0},0)".format, "IF({0}<0,{0},0)".format
    for name, meaning, formula in (
        ("Steps", "The steps of the bridge", f"IF(ISNUMBER({steps}),{steps},0)"),
        (
            "From",
            "The level that each starts at",
            f"(1-{ends})*(SCAN(0,BridgeSteps,LAMBDA(sofar,change,sofar+change))-BridgeSteps)",
        ),
        ("Low", "Its lower end", f"BridgeFrom+{below('BridgeSteps')}"),
        ("High", "Its upper end", f"BridgeFrom+{above('BridgeSteps')}"),
        ("Lift", "The space under it", f"{above('BridgeLow')}+{below('BridgeHigh')}"),
        ("Above", "Its part above nil", f"{above('BridgeHigh')}-{above('BridgeLow')}"),
        ("Below", "Its part below nil", f"{below('BridgeLow')}-{below('BridgeHigh')}"),
        ("Ends", "The opening and the closing", f"{ends}*BridgeAbove"),
        ("Rises", "Steps up", f"(1-{ends})*(BridgeSteps>0)*BridgeAbove"),
        ("Falls", "Steps down", f"(1-{ends})*(BridgeSteps<0)*BridgeAbove"),
    ):
        work.column(f"Bridge{name}", meaning, formula, "amount")
    series = (
        Series("Lift", "BridgeLift", ""),
        Series("Reserve", "BridgeEnds", styles.NAVY),
        Series("Rise", "BridgeRises", styles.ORANGE),
        Series("Fall", "BridgeFalls", styles.BLUE),
        Series("Below nil", "BridgeBelow", styles.GREY),
    )
    labels = sheet.reference("A6", (len(_STEPS), 1))
    title, axes = "From the opening reserve to the closing", ("", "Reserve")
    sheet.charts.append(
        Chart("E5", (450, 270), title, labels, series, axes, "stacked", legend=False)
    )


def _ultimates(sheet: Sheet) -> None:
    band(sheet, "A19", 3, "Ultimates", "subheading")
    band(sheet, "D19", 5, "From the opening to the close", "subheading")
    band(sheet, "I19", 2, "", "subheading")
    columns = [
        Column("Last review", "UltimateLast", when(_HAS_LAST, "LastUltimate")),
        Column("This review", "UltimateThis", "Ultimate"),
        Column("Opening", "MovedFrom", "UltimateOpening"),
        Column("Newly earned", "MovedByEarning", "NewlyEarned"),
        Column("Experience", "MovedByExperience", "Experience"),
        Column("Assumptions", "MovedByAssumptions", "Assumptions"),
        Column("Booked", "MovedTo", "BookedUltimate"),
        Column(
            "Earned since the last review", "EarnedSinceLast", when("ComparesLast", "CostSinceBase")
        ),
        Column(
            "Other change since then",
            "ChangeSinceLast",
            when("AND(Ready,ComparesLast)", "BookedUltimate-BaseUltimate"),
        ),
    ]
    origins = Column("Origin", "", "CloseOrigins", "left", '"Total"')
    table(sheet, "A20", MOST_CLOSE_ORIGINS, [origins, *columns])
    sheet.heights[19] = 46


def _factors(sheet: Sheet, work: Workings) -> None:
    def steps(cdfs: str) -> str:
        return f"{cdfs}/VSTACK(DROP({cdfs},1),1)"

    columns = [Column("From age", "", "TRANSPOSE(Ages)", "count left")]
    band(sheet, "L5", 1, "", "subheading")
    for k, basis in enumerate(BASES):
        last, this = f"{basis}CdfsLast", f"{basis}CdfsThis"
        known = f"AND({_HAS_LAST},COUNT(Last{basis}Cdfs)>0)"
        pattern = f"LastAges,Last{basis}Cdfs"
        call = f"CL_INTERPOLATE({pattern},TRANSPOSE(Ages),Interpolation,FALSE,OriginMonths)"
        work.column(
            last, "The last review's pattern at this one's ages", when(known, call), "factor"
        )
        use = available(basis)
        band(sheet, shift("M5", 0, 4 * k), 4, f"{basis} factors", "subheading")
        columns += [
            Column("Last review", "", when(known, steps(last)), "factor"),
            Column("This review", "", when(use, steps(this)), "factor"),
            Column("Last, to ultimate", "", last, "factor"),
            Column("This, to ultimate", this, when(use, f"TRANSPOSE({basis}Cdfs)"), "factor"),
        ]
    table(sheet, "L6", MOST_AGES, columns)
    sheet.put(
        "L7",
        "The last review's are interpolated to these ages. The last factor is the tail.",
        "note",
    )


def _stored(sheet: Sheet, work: Workings) -> None:
    band(sheet, "V5", 17, "Stored by --from at a review. Leave these as they are")
    items = [
        Setting("The last review's date", "LastReviewDate", None, allowed.date(), "date"),
        Setting(
            "Its loss ratio for new exposure", "LastLossRatio", None, allowed.amount(), "percent"
        ),
        Setting("Its cost of a period, pro rata", "LastRunRate", None, allowed.amount(), "amount"),
        Setting("Its standard error", "LastError", None, allowed.amount(), "amount"),
        Setting("The close that it was rolled to", "RolledAt", None, allowed.date(), "date"),
        Setting("The sum of the data then", "RolledSum", None, allowed.amount(), "amount"),
    ]
    settings(sheet, "V6", 3, [item._replace(lasts=Lifetime.REVIEW) for item in items])
    pattern = ("Age", *(f"{basis} to ultimate" for basis in BASES))
    for at, name, headings, looks, height in (
        ("V20", "LastReview", LAST_COLUMNS, ("date", *["amount"] * 4), MOST_ORIGINS),
        ("AB20", "LastPattern", pattern, ("count", "factor", "factor"), MOST_AGES),
        ("AF20", "RolledUltimates", ("On the old choices",), ("amount",), MOST_CLOSE_ORIGINS),
    ):
        input_headings(sheet, at, headings)
        for across, look in enumerate(looks):
            sheet.paint(shift(at, 2, across), (height, 1), f"{look} typed")
        sheet.accept(shift(at, 2), name, allowed.amount(), height, len(headings), Lifetime.REVIEW)
    input_headings(sheet, "AH20", ("Moved choice", "Origin's month", "Now from", "Made from", "To"))
    sheet.paint("AH22", (_ANCHORS, 5), "typed")
    sheet.accept("AH22", "AgeAnchors", None, _ANCHORS, 5, Lifetime.REVIEW)
    band(sheet, "AN19", 2, "Usual since the review", "subheading")
    input_headings(sheet, "AN20", ("Least", "Most"))
    sheet.reserve("AN22", (MOST_CLOSE_ORIGINS, 2), "amount typed")
    sheet.accept("AN22", "Usual", None, MOST_CLOSE_ORIGINS, 2, Lifetime.MONTH)
    for k, heading in enumerate(LAST_COLUMNS[1:], start=2):
        found = by_start(f"INDEX(LastReview,0,{k})", "INDEX(LastReview,0,1)")
        work.column(f"Last{heading}", "At the last review", when(_HAS_LAST, found), "amount")
    work.value("LastAgeCount", "Ages of the last review", "MAX(COUNT(INDEX(LastPattern,0,1)),1)")
    for k, name in enumerate(("Ages", *(f"{basis}Cdfs" for basis in BASES)), start=1):
        cells = f"LET(stored,TAKE(INDEX(LastPattern,0,{k}),LastAgeCount),{or_blank('stored')})"
        work.column(f"Last{name}", "Of the last review, by age", cells)
    work.value(
        "HasSplit",
        "Whether the ultimates on the old choices are stored for this close",
        "AND(RolledNow,COUNT(RolledUltimates)=CloseCount)",
    )


def add(book: Book, work: Workings) -> None:
    sheet = book.sheets["Movement"]
    head(sheet, "Movement", quoted("Why the reserve moved, and this review beside the last."))
    sheet.widths |= {"A:A": 8, "B:J": 9.5, "G:G": 11, "K:K": 1, "L:L": 5, "M:T": 7.3, "U:U": 2}
    sheet.widths |= {"V:AO": 11}
    sheet.print_areas = ["A:J", "L:T"]
    _bridge(sheet, work)
    _ultimates(sheet)
    _factors(sheet, work)
    _stored(sheet, work)
    absent = quoted("No earlier review is stored.")
    sheet.calculate("A13", when("NOT(ISNUMBER(LastReviewDate))", absent), "note")
