"""The methods that Ultimates weights, each declared once.

Its column, its weights, its line on Charts, its checks and the carrying of its weights all follow
from its entry in `METHODS`.
"""

from collections.abc import Callable
from typing import NamedTuple

from xl_chainladder.template.axes import Axis
from xl_chainladder.template.formulas import (
    BASES,
    all_of,
    available,
    or_blank,
    or_zero,
    quoted,
    tolerated,
    when,
)
from xl_chainladder.template.inputs import MOST_ORIGINS
from xl_chainladder.template.sheets.workings import Workings


class Method(NamedTuple):
    key: str
    """The defined name of its ultimates. Saved weights are matched by it, so it never changes."""
    label: str
    formula: str
    """Its ultimate of each origin, for the exposure earned by the review."""
    needs: tuple[str, ...] = ()
    """Conditions, such as UsePremium. Where one fails, its weight goes to the other methods."""
    cure: str = quoted("; move its weight.")
    """A formula that ends the failure of a weight with no figure; blank if it always has one."""
    basis: str = ""
    """The triangle whose selected pattern it develops, if any."""
    heading: str = ""
    """Over its ultimates, if not the label."""
    workings: Callable[[Workings], object] = lambda work: None
    """Adds the steps that the formula names."""
    totalled: bool = True
    default_for: str = ""
    """Mature or Young, if a new workbook weights it for those origins."""


def _on_pattern(basis: str) -> list[Method]:
    """The add-in projects whole origins. These keep what had been earned at the review."""
    latest, cdf, pattern = f"{basis}ToDate", f"{basis}Cdf", f"{basis}Factors,{basis}Tail"
    # With no pattern, nothing is added for the part of an origin that is still to come.
    part = f"{latest}+(whole-{latest})*(Elapsed*{cdf}-1)/({cdf}-1)"
    of_prior = f"IF((Elapsed<1)*({cdf}<>1),{part},whole)"

    def method(
        name: str, label: str, heading: str, call: str, earned: str, need: str, default_for: str
    ) -> Method:
        key, needs = basis + name, tuple(filter(None, (available(basis), need)))

        def workings(work: Workings) -> None:
            if name == "ChainLadder":
                found = f"XLOOKUP(ReviewAges,Ages,{basis}Cdfs,INDEX({basis}Cdfs,1,1),-1)"
                meaning = "The factor to ultimate at each origin's age"
                work.column(cdf, meaning, when(available(basis), found), "factor")
            meaning = "The ultimate of the whole origin"
            work.column(f"{key}Whole", meaning, when(all_of(needs), call), "amount")

        formula = f"LET(whole,{or_zero(key + 'Whole')},{earned})"
        label = f"{basis} {label}"
        return Method(key, label, formula, needs, "", basis, heading, workings, True, default_for)

    return [
        method(
            "ChainLadder",
            "CL",
            "Chain ladder",
            f"CL_ULTIMATES({basis},{pattern})",
            f"whole*IF((COUNT({basis}Ratios)=0)*({cdf}=1),1,Elapsed)",
            need="",
            default_for="Mature",
        ),
        method(
            "BF",
            "BF",
            "BF",
            f"CL_BF({basis},Premium/Elapsed*PriorLossRatios,{pattern})",
            of_prior,
            need="UsePremium",
            default_for="Young",
        ),
        method(
            "CapeCod",
            "Cape Cod",
            "Cape Cod",
            f"CL_CAPECOD({basis},Premium/Elapsed,{pattern},Decay,LossTrend)",
            of_prior,
            need="UsePremium",
            default_for="",
        ),
    ]


def _forecast(work: Workings) -> None:
    call = tolerated("CL_FORECAST(Paid,Incurred,Premium,ForecastLine,ForecastBasis)")
    formula = when("UseIncurred", call, quoted("Not available. It needs incurred."))
    work.block("ForecastTable", "To the last age", formula, "amount", MOST_ORIGINS + 2)
    found = "INDEX(ForecastTable,SEQUENCE(OriginCount,1,2),{})".format
    whole = f'IF(ForecastFigure="Ultimate",{found(3)},IFERROR({found(2)}+{found(5)},""))'
    work.column("ForecastWhole", "Of the whole origin", when('ForecastNote=""', whole), "amount")


METHODS = [
    *(method for basis in BASES for method in _on_pattern(basis)),
    Method(
        "ExpectedLoss",
        "Expected loss",
        when("UsePremium", "Premium*PriorLossRatios", "NoValues"),
        cure=quoted("; give premium on Data."),
    ),
    Method(
        "ForecastUltimate",
        "Forecast",
        when(
            'ForecastNote=""',
            'IF(ForecastWhole="","",ForecastWhole*Elapsed*'
            'IF(ForecastBasis="Incurred",IncurredTail,PaidTail))',
            "NoValues",
        ),
        cure='"; move its weight. "&ForecastNote',
        workings=_forecast,
    ),
    Method(
        "TypedUltimate",
        "Typed",
        f"LET(own,TAKE(TypedUltimates,OriginCount),{or_blank('own')})",
        cure=quoted("; type one."),
        totalled=False,
    ),
]
"""In the order of their columns. The first takes the weight where no other has data."""


def keys() -> list[str]:
    return [method.key for method in METHODS]


def axis() -> Axis:
    return Axis("method", len(METHODS), keys=tuple(keys()))
