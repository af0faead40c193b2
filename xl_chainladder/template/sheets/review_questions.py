"""The findings of a review that fail the close until they are cured or answered."""

from xl_chainladder.template import methods
from xl_chainladder.template.controls import Question
from xl_chainladder.template.formulas import (
    BASES,
    available,
    far_apart,
    money,
    positive,
    quoted,
    tolerated,
    when,
)
from xl_chainladder.template.sheets.select import CURVES, SHEETS
from xl_chainladder.template.sheets.workings import Workings

_UNPAID = "IF(Elapsed*PaidCdf>1,1-1/(Elapsed*PaidCdf),0)"


def _weight(wanted: list[bool]) -> str:
    """Each origin's weight on some of the methods."""
    return f"MMULT(WeightsUsed,{{{';'.join(str(int(one)) for one in wanted)}}})"


def _adds(basis: str, tail: str) -> str:
    """About what a tail would add to the ultimates."""
    return f"SUM({positive(f'ReviewSign*({basis}Share*({tail}-1)-Raised)')})"


def _signs_of_a_tail(work: Workings, basis: str) -> None:
    use = when(available(basis), "Ready", "FALSE")
    weight = _weight([method.basis == basis for method in methods.METHODS])
    share = when(use, f"Weighted*{weight}", "0")
    work.column(f"{basis}Share", "The part of each ultimate on this pattern", share, "amount")
    last_year = f"PRODUCT(TAKE({basis}Factors,,-MAX(ROUND(12/AgeMonths,0),1)))"
    if basis == "Paid":
        oldest = "(ReviewAges>=MAX(Ages))*(PaidToDate<>0)"
        last_year = (
            f"IF(UseIncurred,IFERROR(SUM({oldest}*IncurredToDate)/SUM({oldest}*PaidToDate),1)"
            f"*IF(IncurredTail=1,IncurredHint,IncurredTail),{last_year})"
        )
    meaning = "The last year's development again; for paid, the way to the oldest incurred"
    work.value(f"{basis}Hint", meaning, when(use, f"MAX({last_year},1)", "1"), "factor")
    curve = f"{basis}TailCurve"
    untailed = f'AND({basis}TailOverride="",OR({curve}="",{curve}="None",{basis}Stopped))'
    missing = when(use, when(untailed, _adds(basis, f"{basis}Hint"), "0"), "0")
    work.value(f"{basis}Untailed", "What that tail would add, if none is chosen", missing, "amount")
    offers = []
    for name in CURVES[1:]:
        fitted = tolerated(f'CL_TAIL({basis}Factors,"{name}",{basis}TailFrom)')
        own = f"{basis}{name.title().replace('_', '')}"
        work.value(own, "A fitted tail", when(f"{basis}Untailed>0", fitted), "factor")
        offer = f'"{name} "&FIXED({own},3)&" adds "&{money(_adds(basis, own))}'
        work.value(f"{own}Offer", "In words", when(f"ISNUMBER({own})", offer))
        offers.append(f"{own}Offer")
    start = f'"On {SHEETS[basis]}, a tail of "&FIXED({basis}Hint,3)&" adds "&'
    joined = f'TEXTJOIN(", ",TRUE,{start}{money(f"{basis}Untailed")},{",".join(offers)})&". "'
    work.value(f"{basis}Offers", "Each tail, in words", when(f"{basis}Untailed>Tolerance", joined))


def _tail(work: Workings) -> Question:
    for basis in BASES:
        _signs_of_a_tail(work, basis)
    return Question(
        "no-tail",
        "The pattern has ended, or has a tail",
        "PaidUntailed+IncurredUntailed",
        "The oldest ages are still developing or hold case reserves, and with no tail about "
        "{amount} is missing. {PaidOffers}{IncurredOffers}Choose a curve, type a tail, or say why "
        "not in PaidTailComment.",
        tuple(f"{basis}TailComment" for basis in BASES),
    )


def _newest(work: Workings) -> Question:
    """The methods can leave the newest origin with no reserve, and Close earns at its rate."""
    paid, reserve = "INDEX(PaidToDate,OriginCount)", "INDEX(Reserve,OriginCount)"
    work.value(
        "LongestWait",
        "The most months for which an origin with claims had nothing paid",
        "AgeMonths*MAX(BYROW(IFERROR(--DROP(Paid,1,1),0)<>0,"
        "LAMBDA(line,IFERROR(XMATCH(TRUE,line)-1,0))))",
    )
    work.value(
        "NewestIsExposed",
        "Whether it has premium; with none given, whether claims reach to within a year of that",
        "IF(UsePremium,INDEX(Premium,OriginCount)>0,"
        "OR((PaidToDate<>0)*(ReviewAges<=MIN(ReviewAges)+12+LongestWait)))",
    )
    unpaid = f"AND(NewestIsExposed,{paid}=0,ABS({reserve})<=Tolerance)"
    scaled = f"AND(MIN(Elapsed)<1,{reserve}*SIGN({paid})<-Tolerance)"
    cause = when(
        unpaid,
        quoted("has nothing paid, so it gets no reserve"),
        when(scaled, quoted("is part-way through, and is scaled to less than its paid")),
    )
    work.value("NewestProblem", "Why the newest origin has no reserve", when("Ready", cause))
    usual = "ABS(SUM(Ultimate))/MAX(SUM(Elapsed*(Ultimate<>0)),1)*INDEX(Elapsed,OriginCount)"
    return Question(
        "newest-unreserved",
        "The newest origin has a reserve",
        f'(SEQUENCE(CloseCount)=OriginCount)*IF(NewestProblem="",0,'
        f"IF({paid}=0,{usual},-{reserve}))",
        "Ultimates: {origin} {NewestProblem}, and may lack {amount}; weight a prior or a typed "
        "ultimate, or say why in its row.",
        ("OriginComments", "CloseComments"),
        # A segment with no ratio at all has a check of its own.
        "AND(Ready,COUNT(PaidRatios)>0)",
        by_origin=True,
    )


def _priors() -> list[Question]:
    on_premium = _weight(["UsePremium" in method.needs for method in methods.METHODS])
    misfit = far_apart("SUM(Premium*PriorLossRatios/Elapsed/PaidCdf)", "SUM(PaidToDate)")
    return [
        Question(
            "no-premium",
            "Each origin with claims has premium",
            f"SUM((Premium=0)*{on_premium}*PaidChainLadder*{_UNPAID})",
            "An origin has claims but no premium, so BF and Cape Cod add nothing to them, and "
            "about {amount} is missing; correct PremiumInput on Data, or say why on Answers.",
            applies="AND(Ready,UsePremium)",
        ),
        Question(
            "prior-misfit",
            "The prior loss ratios fit the claims",
            f"IF({misfit},SUM({on_premium}*Premium*(PriorLossRatios-ImpliedLossRatio)*{_UNPAID}),0)",
            "Paid is over twice or under half what the prior loss ratios imply, which moves the "
            "reserve by {amount}; check them and the units of premium, or say why in PriorComment.",
            ("PriorComment",),
            "AND(Ready,UsePremium,SUM(PaidToDate)>0)",
        ),
        Question(
            "unweighted-ultimate",
            "Each typed ultimate has weight",
            "SUM(IF(ISNUMBER(TypedUltimate)*(TypedWeights=0),ABS(TypedUltimate-Ultimate),0))",
            "A typed ultimate has no weight, so {amount} of it is not booked; give its origin "
            "OwnWeights on Ultimates, clear it, or say why on Answers.",
        ),
    ]


def add(work: Workings) -> None:
    work.book.questions += [_tail(work), _newest(work), *_priors()]
