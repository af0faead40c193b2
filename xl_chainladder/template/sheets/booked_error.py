"""The workings behind Range: Mack's errors at the review, carried to the booked reserve.

A reserve above the chain ladder's keeps its ratio of error to reserve, and one selected below it
keeps its error. After the review the error moves with the reserve. An origin with none of its own,
such as a new one or Prior, takes that ratio from the nearest that has one.
"""

from xl_chainladder.template.formulas import or_zero, when
from xl_chainladder.template.sheets.workings import Workings

_SE = 5


def known(formula: str, otherwise: str = '"n/a"') -> str:
    return when("HasError", formula, otherwise)


def add(work: Workings) -> None:
    def column(name: str, meaning: str, formula: str, style: str = "plain") -> None:
        work.column(name, meaning, when("HasMack", formula), style)

    found = f"INDEX(MackTable,SEQUENCE(OriginCount,1,2),{_SE})"
    work.column(
        "MackErrors",
        "Of whole origins at the review",
        f"IF(ROWS(MackTable)>1,LET(se,{found},{or_zero('se')}),0*SEQUENCE(OriginCount))",
        "amount",
    )
    work.column(
        "HasOwnError", "Whether it is more than rounding", "MackErrors>0.000000001*ABS(PaidToDate)"
    )
    work.value(
        "HasMack",
        "Whether Mack gives the booked reserve an error; nothing booked has none",
        "IF(HasBooked,OR(HasOwnError,AND(BookedReserves=0)),FALSE)",
    )
    work.value(
        "HasError",
        "Or else whether the coefficient of variation stands in",
        'OR(HasMack,AND(HasBooked,ShowRanges<>"No",ISNUMBER(FallbackCV),N(FallbackCV)>=0))',
    )
    work.value(
        "ReviewError",
        "Of the review's reserve, against which the next review's change is judged",
        f"IF(ROWS(MackTable)>1,N(INDEX(MackTable,OriginCount+2,{_SE})),N(FallbackCV)*ABS(SUM(Reserve)))",
        "amount",
    )
    column(
        "BookedPlaces",
        "Among the review's origins; 0 for Prior",
        "SEQUENCE(ROWS(BookedReserves))-(PriorReserve<>0)",
    )
    column(
        "ErrorSources",
        "The nearest origin with an error: itself, an older one, or else the oldest",
        "LET(places,FILTER(SEQUENCE(OriginCount),HasOwnError,1),"
        "IFERROR(XLOOKUP(BookedPlaces,places,places,,-1),MIN(places)))",
    )
    column("ErrorIsOwn", "Whether it is the origin itself", "ErrorSources=BookedPlaces")
    column(
        "LadderReserves",
        "The size of the reserve that Mack's error goes with",
        'ABS(IF(BasisInUse="Paid",PaidChainLadder,IncurredChainLadder)-PaidToDate)',
        "amount",
    )
    column(
        "ReviewErrors",
        "For the part earned; raised with a larger selected reserve, but not above it",
        "LET(own,MackErrors*Elapsed,size,ABS(Reserve),"
        "lifted,IF(own<LadderReserves,size*own/LadderReserves,size),IF(lifted>own,lifted,own))",
        "amount",
    )
    column("SourceErrors", "That of the source", "INDEX(ReviewErrors,ErrorSources)", "amount")
    column("SourceReserves", "And its reserve then", "ABS(INDEX(Reserve,ErrorSources))", "amount")
    scaled = (
        "LET(size,ABS(BookedReserves),cap,IF(SourceErrors>size,SourceErrors,size),"
        "scaled,IF(SourceReserves>Tolerance,SourceErrors*size/SourceReserves,"
        "IF(ErrorIsOwn,cap,size)),IF(scaled>cap,cap,scaled))"
    )
    work.column(
        "BookedErrors",
        "In proportion to the reserve now, but not raised above that reserve",
        when("HasMack", scaled, known("FallbackCV*ABS(BookedReserves)", '""')),
        "amount",
    )
    work.value(
        "ErrorCorrelation",
        "The one correlation between origins that gives Mack's total",
        "IF(SUM(--HasOwnError)<2,0,LET(apart,SUMSQ(MackErrors),"
        f"MEDIAN(0,1,(INDEX(MackTable,OriginCount+2,{_SE})^2-apart)/(SUM(MackErrors)^2-apart))))",
        "percent",
    )
    work.value(
        "BookedError",
        "The origins' errors added with it",
        when(
            "HasMack",
            "SQRT((1-ErrorCorrelation)*SUMSQ(BookedErrors)+ErrorCorrelation*SUM(BookedErrors)^2)",
            known("FallbackCV*ABS(BookedReserve)"),
        ),
        "amount",
    )
