"""A segment's reserve on other assumptions, and by another model."""

from typing import Any

from xl_chainladder.template.draft import Draft
from xl_chainladder.template.formulas import BASES
from xl_chainladder.template.supposing import Changes, change_in_reserve, entries_in

TAIL_STEP, PRIOR_STEP = 0.01, 0.1
_FIRST = (0, 0)


def _averaged(draft: Draft, average: str, other: str) -> Changes:
    """Every factor that is the other average becomes this one."""
    picks = {
        f"{basis}Picks": {
            at: str(pick).upper().replace(other, average).replace("RECENT", "recent")
            for at, pick in entries_in(draft, f"{basis}Picks").items()
            if str(pick).upper().split()[:1] == [other]
        }
        for basis in BASES
    }
    return {"Method": {_FIRST: average}} | picks


def _longer_tails(draft: Draft) -> Changes:
    bases = BASES[: 1 + (draft["UseIncurred"] is True)]
    tails = {f"{basis}TailOverride": draft.number(f"{basis}Tail") for basis in bases}
    return {name: {_FIRST: tail + TAIL_STEP} for name, tail in tails.items() if tail}


def _higher_priors(draft: Draft) -> Changes:
    ratios = enumerate(draft.values("PriorLossRatios"))
    own = {(k, 0): ratio * (1 + PRIOR_STEP) for k, ratio in ratios if isinstance(ratio, float)}
    new = draft.number("NewLossRatio")
    return {"OwnLossRatios": own, "NewLossRatio": {_FIRST: new and new * (1 + PRIOR_STEP)}}


def sensitivities_of(draft: Draft) -> dict[str, float | None]:
    """The change in the booked reserve."""
    return {
        "vwa": change_in_reserve(draft, _averaged(draft, "VWA", "VWGA")),
        "vwga": change_in_reserve(draft, _averaged(draft, "VWGA", "VWA")),
        "tail": change_in_reserve(draft, _longer_tails(draft)),
        "prior": change_in_reserve(draft, _higher_priors(draft)),
    }


def second_opinion_of(draft: Draft) -> dict[str, Any]:
    """`CL_FORECAST`'s mean and range at the review, with the selected tail, moved to the close."""
    if draft["UseIncurred"] is not True:
        return {"reason": "It needs incurred."}
    if draft["OriginMonths"] != 12 or draft["PolicyMonths"]:
        return {"reason": "It is fitted on accident years."}
    if len(table := draft.rows("ForecastTable")) < 2:
        return {"reason": str(table[0][0]).removeprefix("Not available. ")}
    rows, (*_, mean, lower, upper) = table[1:-1], table[-1]
    if not all(isinstance(figure, float) for row in table[1:] for figure in row[1:]):
        return {"reason": "An origin has no forecast."}
    earned = draft.values("Elapsed")
    tail = draft.number('IF(ForecastBasis="Incurred",IncurredTail,PaidTail)')
    if tail is None:
        return {"reason": "Its basis has no tail."}
    ultimate = sum((row[1] + row[4]) * share for row, share in zip(rows, earned, strict=True))
    widths = [row[6] - row[5] for row in rows]
    kept = sum(w * share for w, share in zip(widths, earned, strict=True)) / (sum(widths) or 1)
    centre = tail * ultimate + draft["BookedReserve-SUM(AdjustedBy)-SUM(Ultimate)"]
    return {
        "forecast": centre,
        "lower": centre + tail * kept * (lower - mean),
        "upper": centre + tail * kept * (upper - mean),
    }
