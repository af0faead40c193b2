"""The checks and notes of the month end."""

from xl_chainladder.template import methods
from xl_chainladder.template.controls import (
    UNSIGNED,
    Check,
    failure,
    note,
    parts_tie,
    tie,
)
from xl_chainladder.template.formulas import far_apart, when
from xl_chainladder.template.model import Book
from xl_chainladder.template.sheets.movement import DATA_SUM

_WITH_INCURRED = "AND(Ready,UseIncurred)"
_SIGNED_ANOTHER = "IF(ISNUMBER(SignedReserve),ABS(SignedReserve-N(BookedReserve))>Tolerance,FALSE)"


def _failures() -> list[Check]:
    on_paid = ",".join(str(int(method.basis == "Paid")) for method in methods.METHODS)
    return [
        Check("close-inputs", "The inputs of the close are complete", "CloseProblem"),
        Check(
            "data-unread",
            "This month's data was read",
            when('SourceProblem<>""', '"The figures are last month\'s. "&SourceProblem'),
        ),
        failure(
            "no-pattern",
            "The reserve rests on a pattern",
            "AND(COUNT(PaidRatios,PaidOverrides,PaidTailOverride)=0,"
            f"SUM(WeightsUsed*{{{on_paid}}}*(ABS(PaidToDate)+IFERROR(ABS(IncurredToDate),0)))>0)",
            "Paid has no link ratio yet, so it is not developed; type factors on Select, or weight "
            "another method.",
            "Ready",
        ),
        parts_tie(
            "close",
            "PaidNow",
            "CaseClosing",
            "IBNRClosing",
            "BookedUltimate",
            _WITH_INCURRED,
        ),
        tie(
            "roll-forward",
            "The roll-forward closes",
            "OpeningReserve+TotalNewlyEarned+TotalExperience+TotalAssumptions-TotalPaid",
            "BookedReserve",
            "Ready",
            "The roll-forward does not close; paste last month's block again, and look for an "
            "origin in it that the triangles lack.",
        ),
        failure(
            "prior-overlap",
            "No origin is both in Prior and in the triangles",
            "MIN(OriginStarts)<INDEX(OpeningRows,1,2)",
            "Part of the opening's Prior row is back in the triangles; leave those origins out, "
            "or bring them all back.",
            "PriorRows>0",
        ),
    ]


def _notes() -> list[Check]:
    later = "AND(Ready,MonthsSinceOpening>0)"
    earning = "(EarnedNow>ElapsedOpening)"
    return [
        note(
            "illustrative",
            "The month-end figures are real",
            'FiguresAre="Illustrative"',
            "The month-end figures on Close are illustrative.",
        ),
        note(
            "old-review",
            "The review is at most a year old",
            "MonthsSinceReview>12",
            "The triangles are over a year old; review them.",
        ),
        note(
            "no-ledger",
            "A ledger figure is given",
            "NOT(ISNUMBER(LedgerPaid))",
            "Paid is not tied to the ledger; enter its figure on Close.",
            later,
        ),
        note(
            "months-skipped",
            "Last month's block is the opening",
            "MonthsSinceOpening>1",
            "The roll-forward covers more than one month; if that is not meant, open from last "
            "month's close.",
            later,
        ),
        note(
            "origins-shifted",
            "The oldest origin is that of the opening",
            "INDEX(OpeningRows,1,2)<>INDEX(OriginStarts,1)",
            "The origins have shifted since the opening. Unless --from made this workbook, check "
            "the date on Data, and move marks, own weights and figures to match.",
            "AND(Ready,HasOpening)",
        ),
        note(
            "paid-unmoved",
            "Paid has risen since the opening",
            "BookSign*TotalPaid<Tolerance",
            "Total paid has not risen; see that Close has this month's cumulative figures.",
            later,
        ),
        note(
            "incurred-unmoved",
            "Incurred has moved since the opening",
            "AND(IncurredNow=IncurredOpening)",
            "No origin's incurred has moved; see that Close has this month's figures.",
            "AND(Ready,UseIncurred,MonthsSinceOpening>0)",
        ),
        note(
            "unpriced-exposure",
            "New exposure has its premium",
            "SUM((EarnedNow>ElapsedThen)*(PricedSinceThen=0))>0",
            "Without earned premium and a loss ratio, new exposure is costed at the newest "
            "reviewed ultimate, pro rata.",
            later,
        ),
        note(
            "premium-unmoved",
            "Earned premium has grown",
            f"SUM({earning}*(BookSign*NewlyEarned<=0)*(RunRate+SUM(PaidNow)<>0))>0",
            "An origin that is still earning has earned nothing more; update its premium on Close, "
            "or its ultimate.",
            later,
            loud=True,
        ),
        note(
            "exposure-cost",
            "New exposure costs about what the last did",
            far_apart("ABS(SUM(CostSinceThen))", "ABS(RunRate)*SUM(EarnedNow-ElapsedThen)"),
            "New exposure costs over twice or under half the newest reviewed origin, pro rata; see "
            "that premium is earned to date.",
            "AND(Ready,MonthsSinceReview>0)",
            loud=True,
        ),
        note(
            "reestimated",
            "Earlier estimates are unchanged",
            "MAX(ABS(Reestimated))>Tolerance",
            "Ultimates have moved since the opening, by a new review, selection or adjustment; "
            "explain the change.",
            "Ready",
            amount="SUM(Reestimated)",
        ),
        note(
            "adjusted",
            "The booked ultimates are the frozen ones",
            "SUMSQ(Adjustments)>0",
            "Adjustments on Close are in the booked reserve; clear them once a review takes over.",
            amount="SUM(Adjustments)",
        ),
        note(
            "emergence",
            "Emergence is as expected",
            'SUM(--(PaidFlags<>""),--(IncurredFlags<>""))>0',
            "Actual differs from expected for the origins flagged on Close.",
            "Ready",
            amount='SUM(IF(PaidFlags<>"",PaidSurprise,IF(IncurredFlags<>"",IncurredSurprise,0)))',
        ),
        note(
            "negative-origin",
            "No reserve is negative",
            "MIN(BookSign*ReserveClosing,BookSign*PriorReserve)<-Tolerance",
            "An origin has paid more than its ultimate; adjust it, unless recoveries are due.",
            "Ready",
            amount="MIN(BookSign*ReserveClosing,BookSign*PriorReserve)",
        ),
        note(
            "negative-reserve",
            "The booked reserve is not negative",
            "BookSign*BookedReserve<-Tolerance",
            "The booked reserve is negative; review the segment, unless recoveries are due.",
            "Ready",
            loud=True,
            amount="BookedReserve",
        ),
        note(
            "negative-case",
            "Incurred is at least paid",
            "BookSign*TotalCase<-Tolerance",
            "Total case reserves are negative; see that incurred includes paid, and that the two "
            "are not swapped.",
            _WITH_INCURRED,
            amount="TotalCase",
        ),
        note(
            "negative-ibnr",
            "Reserves cover the case reserves",
            "BookSign*TotalIBNR<-Tolerance",
            "Total IBNR is negative; see that case reserves are expected to fall.",
            _WITH_INCURRED,
            amount="TotalIBNR",
        ),
    ]


def _trail() -> list[Check]:
    """Notes on what a reviewer will ask to see."""
    unexplained = (
        'SUM((ToExplain<>"")*(TRIM(TAKE(CloseComments,CloseCount))="")'
        '*((ToExplain<>"Adjusted")+(TAKE(EarlierComments,CloseCount)="")))>0'
    )
    return [
        note(
            "unexplained-flag",
            "Each flag and adjustment has a comment",
            unexplained,
            "A flag or adjustment on Close has no comment beside it.",
            "Ready",
        ),
        note(
            "premium-ahead",
            "Premium is not earned ahead of time",
            "LET(whole,XMATCH(1,ElapsedNow,0,-1),yearly,IFERROR(N(INDEX(PremiumNow,whole)),0),"
            "AND(yearly>0,SUM((ElapsedNow<1)*ISNUMBER(PremiumNow)*(PremiumNow>1.3*yearly*ElapsedNow))>0))",
            "An origin has earned premium ahead of time: over 30% faster than the last whole one. "
            "See that it is earned to date.",
            "Ready",
            loud=True,
        ),
        note(
            "unsplit-review",
            "The review's change is split",
            "NOT(HasSplit)",
            "The ultimates on the old choices are not stored, so the whole of the review's change "
            "is shown as experience.",
            "AND(Ready,NewReview)",
        ),
        note(
            "data-changed",
            "The data is that on which the change was split",
            f"ABS({DATA_SUM}-RolledSum)>Tolerance",
            "Data has changed since the review was rolled, and the effect is shown as assumptions.",
            "AND(Ready,HasSplit)",
        ),
        note(
            "prior-figures",
            "The Prior row has this month's figures",
            'AND(PriorPaid="",ABS(PriorReserve)>Tolerance)',
            "Origins older than the triangles keep their reserve in the Prior row of Close; enter "
            "their figures there.",
            "AND(Ready,HasPrior)",
            amount="PriorReserve",
        ),
        note(
            "held",
            "The segment has this month's data",
            "ISNUMBER(HeldSince)",
            "The segment is held at earlier figures, and earns nothing; see Record.",
            amount="BookedReserve",
        ),
        note(
            "control-total",
            "The figures tie to the source",
            "MAX(ABS(N(PaidOffSource)),ABS(N(IncurredOffSource)))>Tolerance",
            "Paid or incurred differs from the source file's control total; see Record.",
            "ISNUMBER(SourcePaid)",
            amount="MAX(ABS(N(PaidOffSource)),ABS(N(IncurredOffSource)))",
        ),
        note(
            "record-warnings",
            "Nothing was left out in reading or carrying",
            'OR(RecordNotes<>"")',
            "Record lists warnings about the data, or choices that were not carried as they were.",
        ),
        note(
            "unsigned",
            "The close is signed off",
            f"OR({UNSIGNED},{_SIGNED_ANOTHER})",
            "Record does not yet name a preparer and a different reviewer for this reserve.",
        ),
    ]


def add(book: Book) -> None:
    book.checks += [*_failures(), *_notes(), *_trail()]
