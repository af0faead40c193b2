"""Each judgement in a segment's workbook, with its comment and what it is worth.

A choice is worth the booked reserve less the reserve with that one choice undone, so the worths of
several need not add up.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from xl_chainladder.inputs.cells.kinds import text_of
from xl_chainladder.template import methods
from xl_chainladder.template.carry.answers import answered
from xl_chainladder.template.draft import Draft
from xl_chainladder.template.formulas import BASES
from xl_chainladder.template.model import Place
from xl_chainladder.template.sheets.opening import PRIOR
from xl_chainladder.template.sheets.weights import usual_weights
from xl_chainladder.template.supposing import change_in_reserve, entries_in

ANSWER = "Finding answered"
_MOST_APART = 6
"""More choices of one kind than this are valued together, as each takes a calculation."""
_FIRST = (0, 0)


class Judgement(NamedTuple):
    kind: str
    choice: str
    comment: str
    worth: float | None


class _Choice(NamedTuple):
    text: str
    comment: str
    undone: dict[str, dict[Place, Any]]


def _said(draft: Draft, name: str, at: Place = _FIRST) -> str:
    return text_of(entries_in(draft, name).get(at, ""))


def _shown(value: Any, style: str) -> str:
    return format(value, style) if isinstance(value, int | float) else text_of(value)


def _weights(own: Sequence[Any]) -> str:
    pairs = zip(methods.METHODS, own, strict=True)
    return ", ".join(f"{method.label} {_shown(share, '.0%')}" for method, share in pairs if share)


def _factors(draft: Draft, basis: str) -> Iterator[_Choice]:
    picks, typed = (entries_in(draft, basis + name) for name in ("Picks", "Overrides"))
    for k, step in enumerate(draft.values("AgeSteps")):
        if (at := (0, k)) in picks or at in typed:
            text = f"{step}: {_shown(typed.get(at) or picks.get(at), '.4f')}"
            undone = {basis + name: {at: None} for name in ("Picks", "Overrides")}
            yield _Choice(text, _said(draft, f"{basis}FactorComments", at), undone)


def _exclusions(draft: Draft, basis: str) -> Iterator[_Choice]:
    marks = entries_in(draft, f"{basis}Exclusions")
    both = (draft.values(name) for name in ("Origins", f"{basis}Excluded")) if marks else ((), ())
    for k, (origin, steps) in enumerate(zip(*both, strict=True)):
        if steps:
            row = 2 * k + 1
            undone = {f"{basis}Exclusions": {at: None for at in marks if at[0] == row}}
            comment = _said(draft, f"{basis}ExclusionComments", (row, 0))
            yield _Choice(f"{text_of(origin)}: {steps}", comment, undone)


def _tail(draft: Draft, basis: str) -> Iterator[_Choice]:
    typed, curve = f"{basis}TailOverride", f"{basis}TailCurve"
    if draft[typed] != "" or draft[curve] not in ("", "None"):
        source = "typed" if draft[typed] != "" else str(draft[curve]).lower().replace("_", " ")
        undone: dict[str, dict[Place, Any]] = {typed: {_FIRST: None}, curve: {_FIRST: None}}
        text = f"{_shown(draft[f'{basis}Tail'], '.4f')}, {source}"
        yield _Choice(text, _said(draft, f"{basis}TailComment"), undone)


def _of_origins(draft: Draft) -> Iterator[_Choice]:
    own = {n: entries_in(draft, n) for n in ("OwnWeights", "OwnLossRatios", "TypedUltimates")}
    for k, origin in enumerate(draft.values("Origins")):
        undone = {name: {at: None for at in cells if at[0] == k} for name, cells in own.items()}
        if any(undone.values()):
            shares = [own["OwnWeights"].get((k, j)) for j in range(len(methods.METHODS))]
            prior, typed = (own[n].get((k, 0)) for n in ("OwnLossRatios", "TypedUltimates"))
            words = (
                _weights(shares),
                f"prior {_shown(prior, '.1%')}" if prior is not None else "",
                f"ultimate {_shown(typed, ',.10g')}" if typed is not None else "",
            )
            text = f"{text_of(origin)}: {'; '.join(filter(None, words))}"
            yield _Choice(text, _said(draft, "OriginComments", (k, 0)), undone)


def _by_maturity(draft: Draft) -> Iterator[_Choice]:
    given = {need: draft[need] for need in ("UseIncurred", "UsePremium")}
    for maturity in ("Mature", "Young"):
        own, usual = draft.values(f"{maturity}Weights"), usual_weights(maturity, given)
        if [share or None for share in own] != usual:
            undone = {f"{maturity}Weights": {(0, j): share for j, share in enumerate(usual)}}
            yield _Choice(f"{maturity}: {_weights(own)}", _said(draft, "WeightsComment"), undone)


def _setting(draft: Draft, name: str, usual: Any, style: str = "", why: str = "") -> list[_Choice]:
    if draft[name] in ("", usual):
        return []
    comment = _said(draft, why) if why else ""
    return [_Choice(_shown(draft[name], style), comment, {name: {_FIRST: usual}})]


def _choices(draft: Draft) -> Iterator[tuple[str, list[_Choice]]]:
    yield "Average", _setting(draft, "Method", "VWA")
    for basis in BASES[: 1 + (draft["UseIncurred"] is True)]:
        yield f"{basis} factor", list(_factors(draft, basis))
        yield f"{basis} exclusion", list(_exclusions(draft, basis))
        yield f"{basis} tail", list(_tail(draft, basis))
    yield "Prior loss ratio", _setting(draft, "PriorLossRatio", None, ".1%", "PriorComment")
    yield "Cape Cod decay", _setting(draft, "Decay", 1, ".0%", "PriorComment")
    yield "Cape Cod trend", _setting(draft, "LossTrend", 0, ".1%", "PriorComment")
    yield "Weights", list(_by_maturity(draft))
    yield "Young below", _setting(draft, "YoungBelow", 0.5, ".0%", "WeightsComment")
    yield "An origin's own", list(_of_origins(draft))
    yield "Raise to incurred", _setting(draft, "RaiseToIncurred", "Yes")
    yield "Loss ratio for new premium", _setting(draft, "NewLossRatio", None, ".1%")
    # These leave the undiscounted reserve as it is, but a committee should know of them.
    yield "Material above", _setting(draft, "IBNRLimit", 0.02, ".1%")
    yield "Confidence level", _setting(draft, "ConfidenceLevel", 0.75, ".1%")
    yield "CV where Mack has none", _setting(draft, "FallbackCV", 0.3, ".1%")
    yield "Years over which a tail is paid", _setting(draft, "TailYears", 1, "g")


def _together(choices: Sequence[_Choice]) -> _Choice:
    undone: dict[str, dict[Place, Any]] = {}
    for name, cells in (pair for choice in choices for pair in choice.undone.items()):
        undone[name] = undone.get(name, {}) | cells
    comments = dict.fromkeys(choice.comment for choice in choices if choice.comment)
    return _Choice("; ".join(choice.text for choice in choices), " ".join(comments), undone)


def _adjustments(draft: Draft) -> Iterator[Judgement]:
    if amount := draft.number("PriorAdjustment"):
        yield Judgement("Adjustment", PRIOR, _said(draft, "PriorShortfallAnswer"), amount)
    columns = map(draft.values, ("CloseOrigins", "AdjustedBy"))
    for k, (origin, amount) in enumerate(zip(*columns, strict=True)):
        if amount:
            said = (_said(draft, name, (k, 0)) for name in ("CloseComments", "EarlierComments"))
            yield Judgement("Adjustment", text_of(origin), " ".join(filter(None, said)), amount)


def judgements_of(draft: Draft) -> Iterator[Judgement]:
    for kind, choices in _choices(draft):
        for own in [_together(choices)] if len(choices) > _MOST_APART else choices:
            undone = change_in_reserve(draft, own.undone)
            yield Judgement(kind, own.text, own.comment, undone and -undone)
    if raised := draft.number("SUM(Raised)*(ABS(SUM(Raised))>Tolerance)"):
        yield Judgement("Raise to incurred", "Yes", "", raised)
    yield from _adjustments(draft)
    for question, comment, amount in answered(draft):
        yield Judgement(ANSWER, question.code, comment, amount)


def comments_of(draft: Draft) -> Iterator[tuple[str, str]]:
    """What was said of this month's figures, and of which origin."""
    labels = draft.values("CloseOrigins")
    yield from (("", said) for n in ("ReviewComment", "FallComment") if (said := _said(draft, n)))
    for (k, _), said in sorted(entries_in(draft, "CloseComments").items()):
        if k < len(labels):
            yield text_of(labels[k]), text_of(said)
