"""The weights of the methods on Ultimates: by maturity, or an origin's own."""

from collections.abc import Mapping
from typing import Any

from xl_chainladder.template import allowed, methods
from xl_chainladder.template.axes import ORIGINS
from xl_chainladder.template.controls import Check, note
from xl_chainladder.template.formulas import or_zero, quoted
from xl_chainladder.template.inputs import MOST_ORIGINS, Inputs
from xl_chainladder.template.layout import (
    Setting,
    band,
    comment,
    entry_block,
    fill,
    input_headings,
    settings,
)
from xl_chainladder.template.model import Book, Place, Sheet, shift
from xl_chainladder.template.sheets.workings import Workings

RULE = (
    'IF(BYROW(TAKE(OwnWeights,OriginCount),LAMBDA(own,COUNT(own)))>0,"Own",'
    'IF(1/PaidCdf<N(YoungBelow),"Young","Mature"))'
)
_WEIGHT = allowed.between(0, 1)


def ones() -> str:
    return f"SEQUENCE({len(methods.METHODS)},1,1,0)"


def _labels() -> list[str]:
    return [method.label for method in methods.METHODS]


def usual_weights(maturity: str, given: Mapping[str, Any]) -> list[float | None]:
    """Equal weights on the default methods that have data; failing any, the mature origins'."""
    used = [
        method.default_for == maturity and all(given.get(need) for need in method.needs)
        for method in methods.METHODS
    ]
    return (
        [1 / sum(used) if u else None for u in used]
        if any(used)
        else usual_weights("Mature", given)
    )


def by_maturity(sheet: Sheet, at: Place, inputs: Inputs) -> None:
    """A column of labels at `at`, and then one for each method."""
    size = (1, len(methods.METHODS))
    sheet.put(at, "Weights", "heading")
    sheet.put_row(shift(at, 0, 1), _labels(), "heading column")
    sheet.define("MethodNames", sheet.reference(shift(at, 0, 1), size))
    sheet.heights[at[0]] = 31
    given = {"UseIncurred": inputs.incurred, "UsePremium": inputs.premium}
    for down, maturity in enumerate(("Mature", "Young"), start=1):
        first = shift(at, down, 1)
        sheet.put(shift(at, down), maturity)
        sheet.paint(first, size, "share input")
        fill(sheet, first, [usual_weights(maturity, given)])
        sheet.accept(first, f"{maturity}Weights", _WEIGHT, 1, methods.axis())
    young_below = Setting("Young: paid below", "YoungBelow", 0.5, _WEIGHT, "share")
    settings(sheet, shift(at, 3), 2, [young_below])
    guide = "of ultimate. An origin's own weights come first."
    sheet.put(shift(at, 3, 3), guide, "note indented")
    sheet.put(shift(at, 4), "Why")
    comment(sheet, shift(at, 4, 1), (1, len(methods.METHODS)), "WeightsComment")


def by_origin(sheet: Sheet, at: Place) -> None:
    """With their headings at `at`."""
    band(sheet, shift(at, -1), len(methods.METHODS), "An origin's own weights", "subheading")
    input_headings(sheet, at, _labels())
    size = (MOST_ORIGINS, len(methods.METHODS))
    entry_block(sheet, shift(at, 2), size, "OriginCount", "share")
    sheet.accept(shift(at, 2), "OwnWeights", _WEIGHT, ORIGINS, methods.axis())


def _asked_of(key: str) -> str:
    return f"INDEX(WeightsAsked,0,{methods.keys().index(key) + 1})"


def _problems() -> list[tuple[str, str]]:
    def without(method: methods.Method) -> tuple[str, str]:
        asked = "*".join([f"({_asked_of(method.key)}>0)", *method.needs])
        lacking = f"{asked}*NOT(ISNUMBER({method.key}))"
        start = quoted(f"Ultimates: {method.label} has weight but no figure for ")
        cure = f"{start}&XLOOKUP(1,{lacking},Origins)&{method.cure}"
        return f"IFERROR(OR({lacking}),FALSE)", cure

    return [
        (
            "IFERROR(OR(WeightsWrong),FALSE)",
            '"Ultimates: the weights of "&XLOOKUP(TRUE,WeightsWrong,Origins)'
            '&" are negative or do not add to 100%; correct them."',
        ),
        *(without(method) for method in methods.METHODS if method.cure),
    ]


def add(work: Workings) -> None:
    usable = ",".join("*".join(method.needs) or "1" for method in methods.METHODS)
    work.column(
        "WeightsAsked",
        "The weights that each origin's rule gives",
        'LET(asked,IF(WeightRule="Own",TAKE(OwnWeights,OriginCount),'
        f'IF(WeightRule="Young",YoungWeights,MatureWeights)),{or_zero("asked")})',
        "share",
        len(methods.METHODS),
    )
    work.column(
        "WeightsUsed",
        "Rescaled where incurred or premium is missing; failing all, paid chain ladder",
        f"LET(kept,WeightsAsked*HSTACK({usable}),whole,MMULT(kept,{ones()}),"
        f"IF(whole>0,kept/whole,--(SEQUENCE(1,{len(methods.METHODS)})=1)))",
        "share",
        len(methods.METHODS),
    )
    work.column("TypedWeights", "On a typed ultimate", _asked_of("TypedUltimate"), "share")
    work.column(
        "WeightsWrong",
        "Whether any is negative, or they do not add to 100%",
        f"(ABS(MMULT(WeightsAsked,{ones()})-1)>0.000001)+MMULT(--(WeightsAsked<0),{ones()})>0",
    )
    unknown = "Ultimates: the weights cannot be read; correct them."
    work.cases("WeightProblem", "Why the weights cannot be used", _problems(), unknown)


def checks(book: Book) -> list[Check]:
    own = book.numbers_by(ORIGINS)
    within = ",".join(f"TAKE({name},OriginCount)" for name in own)
    return [
        note(
            "weight-moved",
            "Each weight is on a method with data",
            "MAX(ABS(WeightsUsed-WeightsAsked))>0.000001",
            "Weights on methods that lack data went to the others, or to the paid chain ladder.",
        ),
        note(
            "stray-choice",
            "Each origin's own choices lie on the triangle",
            f"COUNT({','.join(own)})>COUNT({within})",
            "Ultimates: a weight, prior or typed ultimate lies outside the triangle; clear it.",
        ),
    ]
