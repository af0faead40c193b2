"""Overrides: each of the review's judgements beside its comment, gathered for the reviewer."""

from xl_chainladder.template.controls import note
from xl_chainladder.template.formulas import BASES, available, quoted, when
from xl_chainladder.template.inputs import MOST_AGES, MOST_ORIGINS
from xl_chainladder.template.layout import head
from xl_chainladder.template.model import Book
from xl_chainladder.template.sheets.workings import Workings

_NONE = '{"","","",""}'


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


def add(book: Book, work: Workings) -> None:
    sheet = book.sheets["Overrides"]
    head(sheet, "Overrides", quoted("Gathered from Select and Ultimates. Type comments there."))
    sheet.widths |= {"A:A": 21, "B:B": 10, "C:C": 36, "D:D": 70}
    sheet.frozen = "A6"
    lists = {name: text for basis in BASES for name, text in _of_basis(work, basis).items()}
    lists |= _of_origins(work)
    for name, formula in lists.items():
        work.column(name, "For Overrides", formula, width=4)
    sheet.put_row("A5", ["Override", "Where", "Value", "Why"], "heading")
    gathered = f'LET(every,VSTACK({",".join(lists)}),FILTER(every,TAKE(every,,1)<>"","None."))'
    room = (5 * MOST_ORIGINS + 2 * MOST_AGES, 4)
    sheet.show("A6", f'IF(DataProblem="",{gathered},"")', "wrap left", "OverrideList", room)
    sheet.rule("D6", (room[0], 1), 'AND($B6<>"",D6="")', "watch")
    for kind, style in (("Typed ultimate", "amount"), ("Own prior loss ratio", "percent")):
        sheet.rule("C6", (room[0], 1), f'$A6="{kind}"', f"{style} ruled")
    sheet.rule("A6", room, '$B6<>""', "ruled")
    book.checks.append(
        note(
            "unexplained-override",
            "Each override has a comment",
            'OR(INDEX(OverrideList,0,4)="")',
            "An override has no comment; see Overrides, and say why beside it.",
            "COLUMNS(OverrideList)>1",
        )
    )
