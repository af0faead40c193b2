"""Overrides: each of the review's judgements beside its comment, gathered for the reviewer."""

from xl_chainladder.template.controls import note
from xl_chainladder.template.formulas import BASES, available, quoted, when
from xl_chainladder.template.inputs import MOST_AGES, MOST_ORIGINS
from xl_chainladder.template.model import Book, Place, Sheet, address, shift
from xl_chainladder.template.sheets.workings import Workings

_NONE = '{"","","",""}'
_MOST = 5 * MOST_ORIGINS + 2 * MOST_AGES


def _listed(kind: str, where: str, value: str, why: str) -> str:
    """A row of what, where, value and why for each value that is not blank."""
    return (
        f'LET(own,{value},IF(OR(own<>""),'
        f'FILTER(HSTACK(IF(own="","",{quoted(kind)}),{where},own,{why}&""),own<>""),{_NONE}))'
    )


def _of_basis(work: Workings, basis: str) -> dict[str, str]:
    work.column(
        f"{basis}Excluded",
        "The ratios that each origin leaves out",
        f'BYROW({basis}Marks,LAMBDA(line,TEXTJOIN(", ",TRUE,IF(line="","",AgeSteps))))',
    )
    kinds = {
        "Factor": (
            "TRANSPOSE(AgeSteps)",
            f"TRANSPOSE(TAKE({basis}Overrides,,AgeCount-1))",
            f"TRANSPOSE(TAKE({basis}FactorComments,,AgeCount-1))",
        ),
        "Tail": ('MAX(Ages)&"–ult"', f"{basis}TailOverride", f"{basis}TailComment"),
        "Exclusion": (
            "Origins",
            f"{basis}Excluded",
            f"CHOOSEROWS({basis}ExclusionComments,SEQUENCE(OriginCount,1,2,2))",
        ),
    }
    return {
        f"{basis}{kind}List": when(
            available(basis), _listed(f"{basis} {kind.lower()}", *parts), _NONE
        )
        for kind, parts in kinds.items()
    }


def _of_origins(work: Workings) -> dict[str, str]:
    work.column(
        "OwnWeightsShown",
        "An origin's own weights, in words",
        "BYROW(TAKE(OwnWeights,OriginCount),LAMBDA(line,"
        'TEXTJOIN(", ",TRUE,IF(ISNUMBER(line)*(line<>0),MethodNames&" "&TEXT(line,"0%"),""))))',
    )
    return {
        name: _listed(kind, "Origins", value, "TAKE(OriginComments,OriginCount)")
        for name, kind, value in (
            ("OwnWeightList", "Own weights", "OwnWeightsShown"),
            ("OwnPriorList", "Own prior loss ratio", "TAKE(OwnLossRatios,OriginCount)"),
            ("TypedUltimateList", "Typed ultimate", "TAKE(TypedUltimates,OriginCount)"),
        )
    }


def show(sheet: Sheet, top: Place) -> None:
    """The list, in five columns. A value in words joins the first, to wrap."""
    sheet.put(top, "Overrides", "section")
    sheet.put(shift(top, 1), "Gathered from Select and Ultimates. Type comments there.", "note")
    sheet.put_row(shift(top, 2), ["Override", "Where", "Value", None, "Why"], "heading")
    first, room = shift(top, 3), (_MOST, 5)
    shown = (
        "IF(COLUMNS(OverrideList)=1,OverrideList,LET(own,INDEX(OverrideList,0,3),"
        'HSTACK(INDEX(OverrideList,0,1)&IF(ISTEXT(own),": "&own,""),INDEX(OverrideList,0,2),'
        'IF(ISTEXT(own),"",own),LEFT(own,0),INDEX(OverrideList,0,4))))'
    )
    sheet.show(first, shown, "wrap left", room=room)
    kind, where, why = (f"${address(shift(first, 0, k), fixed=False)}" for k in (0, 1, 4))
    sheet.rule(shift(first, 0, 4), (_MOST, 1), f'AND({where}<>"",{why}="")', "watch")
    for label, style in (("Typed ultimate", "amount"), ("Own prior loss ratio", "percent")):
        sheet.rule(shift(first, 0, 2), (_MOST, 1), f'{kind}="{label}"', f"{style} ruled")
    sheet.rule(first, room, f'{where}<>""', "ruled")


def add(book: Book, work: Workings) -> None:
    lists = {name: text for basis in BASES for name, text in _of_basis(work, basis).items()}
    lists |= _of_origins(work)
    for name, formula in lists.items():
        work.column(name, "For Overrides", formula, width=4)
    gathered = f'LET(every,VSTACK({",".join(lists)}),FILTER(every,TAKE(every,,1)<>"","None."))'
    listed = f'IF(DataProblem="",{gathered},"")'
    work.listing("OverrideList", "What, where, value and why", listed, (_MOST, 4))
    book.checks.append(
        note(
            "unexplained-override",
            "Each override has a comment",
            'OR(INDEX(OverrideList,0,4)="")',
            "An override has no comment; see Overrides on Answers, and say why beside it.",
            "COLUMNS(OverrideList)>1",
        )
    )
