"""The workings that cost the exposure earned since a review, or since the opening."""

from xl_chainladder.template.formulas import or_blank, or_zero, when
from xl_chainladder.template.sheets.month_end import opening, reviewed
from xl_chainladder.template.sheets.workings import Workings


def _cost(work: Workings, moment: str, meaning: str, ratio: str, rate: str) -> None:
    work.column(
        f"PricedSince{moment}",
        f"Whether the premium earned since {meaning} is known",
        when(
            "Ready",
            f"ISNUMBER(PremiumNow)*ISNUMBER(Premium{moment})*(ISNUMBER({ratio})+(PremiumNow=0)>0)",
        ),
    )
    cost = (
        f"IF(EarnedNow>Elapsed{moment},IF(PricedSince{moment},"
        f"(PremiumNow-Premium{moment})*{or_zero(ratio)},{rate}*(EarnedNow-Elapsed{moment})),0)"
    )
    work.column(
        f"CostSince{moment}",
        f"The cost of the exposure earned since {meaning}",
        when("Ready", cost),
        "amount",
    )


def _rates(work: Workings) -> None:
    work.value(
        "LossRatioForNew",
        "Applied to premium earned since the review",
        'IF(NewLossRatio<>"",NewLossRatio,IF(UsePremium,INDEX(PriorLossRatios,OriginCount),""))',
        "percent",
    )
    work.value(
        "RunRate",
        "The newest reviewed ultimate for a whole period, used without premium",
        "INDEX(Ultimate,OriginCount)/INDEX(Elapsed,OriginCount)",
        "amount",
    )
    work.value(
        "BaseLossRatio",
        "In a review's own month, exposure is costed as it was before that review",
        f"IF(ComparesLast,{or_blank('LastLossRatio')},LossRatioForNew)",
        "percent",
    )


def add(work: Workings) -> None:
    def amounts(name: str, meaning: str, formula: str) -> None:
        work.column(name, meaning, when("Ready", formula), "amount")

    _rates(work)
    work.column("PremiumThen", "Earned at the review", reviewed("Premium"), "amount")
    work.column(
        "PremiumNow",
        "Earned at the closing date; blank if unknown",
        "LET(typed,TAKE(MonthPremium,CloseCount),"
        'IF(EarnedNow>ElapsedThen,IF(ISNUMBER(typed),typed,""),PremiumThen))',
        "amount",
    )
    for name in ("Premium", "Ultimate"):
        amounts(f"{name}Opening", "At the opening date", opening(name, name))
    amounts(
        "PremiumBase",
        "At the review that expectations come from",
        "IF(ComparesLast,LastPremium,PremiumThen)",
    )
    own = "IF(PolicyMonths*{1}>0,{0}/{1},{2})".format
    amounts(
        "RunRates",
        "That run rate or, as several underwriting periods earn at once, the origin's own",
        own(reviewed("Ultimate"), "ElapsedThen", "RunRate"),
    )
    last = own("LastUltimate", "ElapsedBase", "N(LastRunRate)")
    amounts(
        "BaseRunRates", "In a review's month, the last's", when("ComparesLast", last, "RunRates")
    )
    _cost(work, "Then", "the review", "LossRatioForNew", "RunRates")
    _cost(work, "Opening", "the opening", "BaseLossRatio", "BaseRunRates")
    _cost(work, "Base", "the review that expectations come from", "BaseLossRatio", "BaseRunRates")
    amounts(
        "FrozenUltimate",
        "The review's ultimate, and the cost of exposure earned since",
        f"{reviewed('Ultimate')}+CostSinceThen",
    )
    amounts(
        "BaseUltimate",
        "The same, of the review that expectations come from",
        "IF(ComparesLast,LastUltimate+CostSinceBase,FrozenUltimate)",
    )
