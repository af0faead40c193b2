"""The workings behind actual versus expected.

Expectations come from the frozen review or, in a review's own month, from the one before it.
"""

from xl_chainladder.template.formulas import (
    BASES,
    INSTANT,
    available,
    earned_age,
    earned_share,
    when,
)
from xl_chainladder.template.sheets.month_end import opening, ready, reviewed
from xl_chainladder.template.sheets.workings import Workings


def _figures(work: Workings, basis: str) -> None:
    then = reviewed(f"{basis}ToDate")
    for name, meaning, formula in (
        ("Opening", "At the opening date", opening(basis, f"{basis}ToDate")),
        (
            "Now",
            "At the closing date",
            f"IF(COUNT(Month{basis})=0,{then},TAKE(Month{basis},CloseCount))",
        ),
        (
            "Then",
            "At the review that expectations come from",
            f"IF(ComparesLast,Last{basis},{then})",
        ),
    ):
        work.column(basis + name, meaning, when(ready(basis), formula), "amount")


def _emergence(work: Workings, basis: str) -> None:
    def column(name: str, meaning: str, formula: str, style: str, width: int = 1) -> None:
        work.column(basis + name, meaning, when(f"Expects{basis}", formula), style, width)

    work.value(
        f"Expects{basis}",
        "Whether there is a pattern to expect from",
        f"AND({ready(basis)},OR(NOT(ComparesLast),COUNT(Last{basis}Cdfs)>0))",
    )
    work.column(
        f"Base{basis}Cdfs",
        "That pattern, by age",
        when(available(basis), f"IF(ComparesLast,Last{basis}Cdfs,TRANSPOSE({basis}Cdfs))"),
        "factor",
    )
    column(
        "Interpolated",
        "The pattern at each origin's three ages",
        f"CL_INTERPOLATE(BaseLived,Base{basis}Cdfs*BaseEarned,PatternLived,Interpolation,FALSE,"
        f"IF(PolicyMonths>0,{INSTANT},OriginMonths))",
        "factor",
        3,
    )
    column(
        "Pattern",
        "To the ultimate of what is earned now; 1E+99 before an origin began",
        f'IF({basis}Interpolated="",1E+99,{basis}Interpolated*ElapsedNow/PatternEarned)',
        "plain",
        3,
    )
    for name, meaning, k in (("DueOpening", "opening", 2), ("DueNow", "closing", 3)):
        column(
            name,
            f"Expected from that review to the {meaning} date",
            f"CL_EXPECTED(BaseUltimate,{basis}Then,INDEX({basis}Pattern,0,1),"
            f"INDEX({basis}Pattern,0,{k}))",
            "amount",
        )


def add(work: Workings) -> None:
    work.column(
        "BaseAges",
        "The ages of the pattern that expectations come from",
        "IF(ComparesLast,LastAges,TRANSPOSE(Ages))",
    )
    work.column(
        "PatternAges",
        "Ages at that review, the opening (if later) and the close",
        "LET(age,CloseAges-HSTACK(MonthsSinceBase,MIN(MonthsSinceOpening,MonthsSinceBase),0),"
        'IF(age>0,age,""))',
        width=3,
    )
    # An underwriting pattern is read as that of its earned claims, by their mean age.
    for name, width in (("Base", 1), ("Pattern", 3)):
        ages = f'IF({name}Ages="",999,{name}Ages)'
        meaning = "For underwriting periods, the share earned at those ages"
        earned = when("PolicyMonths>0", earned_share(ages), "1")
        work.column(f"{name}Earned", meaning, earned, "percent", width)
        mean = when("PolicyMonths>0", earned_age(f"{name}Ages"), f"{name}Ages")
        work.column(f"{name}Lived", "And the mean age of their claims", mean, width=width)
    for basis in BASES:
        _figures(work, basis)
        _emergence(work, basis)
