"""The findings of a month that fail the close until they are cured or answered."""

from xl_chainladder.template.controls import Question
from xl_chainladder.template.formulas import or_zero, positive, when
from xl_chainladder.template.sheets.month_end import reviewed
from xl_chainladder.template.sheets.opening import REVIEW_SUMS
from xl_chainladder.template.sheets.workings import Workings

_ADJUSTED = "TAKE(Adjustments,CloseCount)"
_ADDED = f"IF(ISNUMBER({_ADJUSTED}),{_ADJUSTED},0)"


def _known(part: str) -> str:
    """Of incurred, or of paid where there is none."""
    return f"IF(UseIncurred,Incurred{part},Paid{part})"


def _unless_reversed(change: str) -> str:
    """What was left open, unless this month's `change` has taken it all back."""
    return f"IF(({change})*SIGN({{brought}})<=MaterialAmount-ABS({{brought}}),0,{{brought}})"


def _materiality(work: Workings) -> None:
    work.value(
        "MaterialAmount",
        "A share of the booked reserve; never so little that rounding counts",
        when("Ready", "MAX(N(IBNRLimit)*ABS(ClosingReserve),ABS(SUM(PaidNow))/100000,Tolerance)"),
        "amount",
    )
    side = when("Ready", "IF(SUM(PaidNow)<0,-1,1)")
    work.value("BookSign", "−1 for a book of recoveries, shown as negative", side)
    work.column("AdjustedBy", "The adjustments, with 0 for none", when("Ready", _ADDED), "amount")
    work.value("IsAsRead", "Whether the month is that of Record's figures", "ReadAt=ClosingDate")


def _emergence(work: Workings) -> list[Question]:
    def column(name: str, meaning: str, formula: str) -> None:
        work.column(name, meaning, when("Ready", formula), "amount")

    usual = "LET(least,TAKE(Usual,CloseCount,1),most,TAKE(Usual,CloseCount,-1),{})".format
    given = "IF(IsAsRead*ISNUMBER(least),{},0)".format
    moved = f"BookSign*({_known('Now')}-{_known('Then')})"
    column("KnownMoved", "Incurred since the review, or else paid", moved)
    column(
        "Unusual",
        "How far that lies outside what earlier origins did",
        usual(given("IF(KnownMoved>most,KnownMoved-most,IF(KnownMoved<least,KnownMoved-least,0))")),
    )
    to_ladder = f"BookSign*({_known('ToDate')}-{_known('ChainLadder')})"
    column("LadderFall", "By how much its chain ladder has it fall", reviewed(positive(to_ladder)))
    overshoot = f"BookSign*({_known('Then')}-FrozenUltimate)+least"
    column(
        "UsualFall",
        "By how much earlier origins all passed their ultimates at this age",
        when("MonthsSinceReview>0", usual(given(overshoot)), "0"),
    )
    column(
        "BelowKnown",
        "How far the booked ultimate is below it, beyond either fall",
        f"BookSign*({_known('Now')}-BookedUltimate)-IF(UsualFall>LadderFall,UsualFall,LadderFall)",
    )
    raised, lowered = positive("BookSign*AdjustedBy"), positive("-BookSign*AdjustedBy")
    column(
        "Uncovered",
        "The larger of that and what is unusual, less the adjustment",
        f"LET(high,NOT(ComparesLast)*Unusual-{raised},IF(high>BelowKnown,high,BelowKnown))",
    )
    # An adjustment that was made ahead of any claims may be for something else.
    unspent = positive(
        "LET(more,BookSign*Reestimated,IF(more<-Uncovered-{brought},more,-Uncovered-{brought}))"
    )
    ahead = f"LET(up,{raised},IF({{0}}<up,{{0}},up))".format
    return [
        Question(
            "shortfall",
            "Each ultimate covers the claims that are known",
            positive("Uncovered+" + ahead("{brought}")),
            "The ultimate of {origin} is short by {amount}, as its claims have passed it or far "
            "outrun earlier origins'; add that under Adjustments on Close, or comment beside it, "
            "as where an earlier adjustment was for them.",
            ("CloseComments", "OriginComments"),
            by_origin=True,
            brings=ahead(f"IF(NewReview,up,{{brought}}+{unspent})"),
        ),
        Question(
            "unusually-low",
            "No origin lags far behind earlier ones",
            positive(f"-Unusual-{lowered}"),
            "The claims of {origin} are {amount} behind any earlier origin's; see that the data is "
            "whole, and then lower it under Adjustments on Close, or comment beside it.",
            ("CloseComments",),
            "AND(Ready,NOT(ComparesLast))",
            by_origin=True,
        ),
        Question(
            "prior-shortfall",
            "The Prior row covers the claims that are known",
            "MAX(-BookSign*IF(UseIncurred,PriorIBNR,PriorReserve),0)",
            "The Prior row's ultimate is short by {amount}; add that in PriorAdjustment on Close, "
            "or say why on Answers.",
            applies="AND(Ready,HasPrior)",
        ),
    ]


def _claims(work: Workings) -> list[Question]:
    unmoved = f"AND(MonthsSinceOpening>0,PaidNow=PaidOpening,{_known('Now')}={_known('Opening')})"
    work.value(
        "HasStopped",
        "Whether it is held, or nothing has moved and no listing shows that to be usual",
        when(
            "Ready",
            f"OR(ISNUMBER(HeldSince),AND({unmoved},NOT(AND(IsAsRead,ISNUMBER(MonthSilence)))))",
        ),
    )
    due = "MAX(ABS(SUM(PaidSurprise)),ABS(N(ExpectedPaid)),ABS(RunRate)*SUM(ElapsedNow-EarnedNow))"
    silence = "MIN(MAX(IsAsRead*N(MonthSilence),N(ReviewSilence)),ABS(ClosingReserve))"
    work.value(
        "PaidFall",
        "The fall in the origins whose paid has fallen by more than recoveries would explain",
        when(
            "Ready",
            "LET(fall,BookSign*(PaidOpening-PaidNow),"
            "SUM(fall*(fall>N(IBNRLimit)*MonthsSinceOpening*ABS(PaidOpening))))",
        ),
        "amount",
    )
    return [
        Question(
            "claims-short",
            "The claims run to the valuation",
            f"MAX({silence},IF(HasStopped,LET(due,{due},due*(due>MaterialAmount)),0))",
            "The claims stop short of the valuation or the review, where about {amount} more was "
            "expected; make that close again with a full --data, or say why on Answers.",
            least="MaterialAmount/10",
        ),
        Question(
            "paid-fell",
            "Cumulative paid has not fallen",
            f"PaidFall*(PaidFall>MaterialAmount)+{_unless_reversed('-BookSign*TotalPaid')}",
            "Cumulative paid has fallen by {amount}, in this month or an unanswered one; give "
            "totals to date, not movements, or say why in FallComment on Close.",
            ("FallComment",),
        ),
        Question(
            "ledger",
            "Paid since the opening ties to the ledger",
            "{brought}+IF(ISNUMBER(LedgerPaid),TotalPaid-LedgerPaid,0)",
            "Paid differs from the ledger by {amount}, counting any unanswered month; correct "
            "LedgerPaid or the figures on Close, or say why on Answers.",
            least="Tolerance",
        ),
        Question(
            "renamed",
            "No new segment has this one's history",
            'IF(Successor="",0,ClosingReserve)',
            "This segment has gone from the data and {Successor} has its history, so {amount} is "
            "booked twice. Make the close again with --rename OLD=NEW, or delete this file and "
            "mark it Removed in the summary.",
            least="Tolerance",
        ),
    ]


def _premium(work: Workings) -> list[Question]:
    """An origin with no opening premium, as at a first review, is measured from its start."""

    def column(name: str, meaning: str, formula: str) -> None:
        work.column(name, meaning, when("AND(Ready,UsePremium)", formula, "0"), "amount")

    known = "ISNUMBER(PremiumOpening)"
    since = f"IF({known}*((MonthsSinceOpening>0)+(ElapsedOpening=1)),{{}},0)".format
    whole = f"IFERROR(INDEX(PremiumOpening,XMATCH(1,{known}*ElapsedOpening,0,-1)),0)"
    column(
        "PremiumPace",
        "A period's premium, at the origin's pace so far or else the last whole one's",
        f"IF({since('ElapsedOpening')}>0,PremiumOpening/ElapsedOpening,{whole})",
    )
    column(
        "PremiumDue",
        "What that pace would have earned since the opening",
        f"ISNUMBER(PremiumNow)*PremiumPace*(EarnedNow-{since('ElapsedOpening')})",
    )
    column(
        "PremiumGap",
        "Premium earned, less that",
        f"IF(PremiumDue>0,PremiumNow-{since('PremiumOpening')}-PremiumDue,0)",
    )
    ratio = "IF(ISNUMBER(BaseLossRatio),BaseLossRatio,N(LossRatioForNew))"
    work.value(
        "PremiumGapCost",
        "At the loss ratio for it",
        when("Ready", f"SUM(PremiumGap)*{ratio}"),
        "amount",
    )
    month = "MAX(PremiumPace*(PremiumDue>0))/OriginMonths"
    has_own_pace = f"SUM((PremiumDue>0)*{since('ElapsedOpening')})>0"
    is_off = (
        "LET(gap,SUM(PremiumGap),due,SUM(PremiumDue),"
        f"ABS(gap)>IF(OR(gap<0,PolicyMonths>0,{has_own_pace}),MAX(0.3*due,0.75*{month}),due))"
    )
    meaning = "Whether it is out by a month and 30%; a new origin's may be up to double"
    work.value("PremiumIsOff", meaning, when("Ready", is_off))
    pace = (
        f"IF({known}*ElapsedOpening>0,PremiumOpening/ElapsedOpening,"
        "N(INDEX(Premium,OriginCount))/INDEX(Elapsed,OriginCount))"
    )
    lacks = "(EarnedNow>ElapsedThen)*NOT(ISNUMBER(PremiumNow))"
    at_pace = f"({pace}*EarnedNow-{or_zero('PremiumThen')})*N(LossRatioForNew)"
    column(
        "UnpricedCost",
        "The cost of exposure with no premium; with no table at all, beyond its pace's",
        f'IF({lacks},CostSinceThen-IF(COUNTIF(INDEX(Sources,0,1),"Premium")>0,0,{at_pace}),0)',
    )
    # A month without premium forgets the pace, so the amount stands until premium is given.
    unpriced = when(f"OR({lacks})", "MAX(ABS(SUM(UnpricedCost)),{brought})", "0")
    return [
        Question(
            "premium-pace",
            "Premium is earned at about its usual pace",
            f"LET(stands,{_unless_reversed('PremiumGapCost')},"
            "IF(AND(stands=0,{brought}<>0),0,stands+PremiumIsOff*PremiumGapCost))",
            "Earned premium is far from its usual pace, which moves the reserve by {amount}; give "
            "this month's --premium-data, earned to date, or say why in FallComment on Close.",
            ("FallComment",),
            "AND(Ready,UsePremium)",
        ),
        Question(
            "premium-short",
            "Premium runs to the valuation",
            unpriced,
            "An origin that is earning has no premium, so {amount} of the reserve is a guess; give "
            "its row in --premium-data, even of 0, or type it under MonthPremium on Close.",
            applies="AND(Ready,UsePremium)",
            brings=unpriced,
        ),
    ]


def _reviews(work: Workings) -> list[Question]:
    first, second = (f"{own}-INDEX(Opening,1,{k})" for k, own in enumerate(REVIEW_SUMS, start=5))
    work.value(
        "ReviewChange",
        "In its ultimates since the opening, even if only from one origin to another",
        when(
            "AND(Ready,ISNUMBER(INDEX(Opening,1,5)),NOT(NewReview))",
            f"IF(ABS({first})>Tolerance,{first},{second})",
            "0",
        ),
        "amount",
    )
    passed = positive(f"BookSign*({_known('Now')}-BaseUltimate)")
    work.column(
        "ReviewMoves",
        "A new review's change in each ultimate, less what unusual claims account for",
        when(
            "Ready",
            f"LET(passed,{passed},"
            "BookSign*(FrozenUltimate-BaseUltimate)-IF(Unusual>passed,Unusual,passed))",
        ),
        "amount",
    )
    # An origin that was not yet whole was partly a guess, which Mack's error does not measure.
    guessed = f"(ElapsedBase<1)*ABS(BaseUltimate-{_known('Then')})"
    beyond = positive(f"ABS(ReviewMoves)-{guessed}/4")
    work.value(
        "ReviewSurprise",
        "Their total, less a quarter of what was unknown of each origin not yet whole",
        when("Ready", f"ABS(SUM(SIGN(ReviewMoves)*{beyond}))"),
        "amount",
    )
    work.value(
        "ReviewMoved",
        "The change that is experience, if the last review's error cannot explain it",
        when(
            "AND(Ready,ComparesLast,ISNUMBER(LastError))",
            "IF(OR(SUM(ABS(Unusual))>MaterialAmount,"
            "ReviewSurprise>MIN(3*LastError,ABS(OpeningReserve)/4)+MaterialAmount),"
            "MEDIAN(0,SUM(ReviewMoves),BookSign*TotalExperience),0)",
            "0",
        ),
        "amount",
    )
    uncovered = positive("(Unusual>0)*(Unusual-BookSign*(BookedUltimate-BaseUltimate))")
    work.column(
        "ReviewGaps",
        "Unusual claims that a new review has not added to the ultimate",
        when("AND(Ready,ComparesLast)", uncovered, "0"),
        "amount",
    )
    largest = "XLOOKUP(MAX(ReviewGaps),ReviewGaps,CloseOrigins)"
    work.value("ReviewGapOrigin", "The largest", when("MAX(ReviewGaps)>0", largest, '"an origin"'))
    left = "IF(ABS(AdjustedBy)<ABS({brought}),AdjustedBy,{brought})"
    return [
        Question(
            "review-changed",
            "The review's ultimates stand between reviews",
            "{brought}+ReviewChange",
            "The review's ultimates have changed between reviews, by {amount}; undo it, or say "
            "why in ReviewComment on Close.",
            ("ReviewComment",),
            least="Tolerance",
        ),
        Question(
            "review-moved",
            "A review moves the ultimates within their error",
            "{brought}+ReviewMoved",
            "A review has moved the ultimates by {amount}, more than its history explains; look "
            "for a large claim or missing data behind the factors, and exclude it on Select, or "
            "say why in ReviewComment on Close.",
            ("ReviewComment",),
        ),
        Question(
            "review-short",
            "A review covers the claims that outran the last one",
            f"SUM(ReviewGaps)+{positive('{brought}-MAX(BookSign*TotalAssumptions,0)')}",
            "The claims of {ReviewGapOrigin} far outran earlier origins', and a review left "
            "{amount} to come out of its IBNR; add it under Adjustments on Close, or say why on "
            "Answers.",
        ),
        Question(
            "adjustment-reviewed",
            "No adjustment has outlived its review",
            when("NewReview*NOT(RolledNow)", "AdjustedBy", left),
            "{amount} of Adjustments, for {origin}, is from before this review, whose data may now "
            "hold its cause; clear it on Close, or comment beside it to keep it.",
            ("CloseComments",),
            by_origin=True,
        ),
        Question(
            "earlier-failure",
            "Each failure of an earlier close was dealt with",
            "{brought}",
            "An earlier close failed over {amount}, and was carried on as it stood. Mend it and "
            "pass --rebase, or say why on Answers.",
            least="0",
        ),
    ]


def add(work: Workings) -> None:
    _materiality(work)
    for part in (_claims, _premium, _emergence, _reviews):
        work.book.questions += part(work)
