"""The workings behind Data: the size of what was pasted, and whether it can be used."""

from xl_chainladder.template.formulas import BASES, available, or_blank, quoted, when
from xl_chainladder.template.inputs import MOST_AGES, MOST_ORIGINS
from xl_chainladder.template.sheets import dating
from xl_chainladder.template.sheets.workings import Workings

_LAYOUT = "paste ages in the shaded top row and origins in the shaded first column, oldest first."


def _last(cells: str, positions: str, least: int = 2) -> str:
    return f'MAX(IF(IFERROR({cells}<>"",TRUE),{positions},{least}))'


def _holds(area: str) -> str:
    """Whether it has anything but cells that are empty or show nothing."""
    return f"COUNTBLANK({area})<ROWS({area})*COLUMNS({area})"


def _extent(work: Workings, basis: str) -> None:
    """The whole input area is searched only if something lies beyond the labels."""
    area = f"{basis}Input"
    work.value(
        f"{basis}Unlabelled",
        "Whether anything lies beyond the last labels",
        f"COUNTA({area})>COUNTA(TAKE({area},{basis}LastRow,{basis}LastColumn))",
    )
    for name, line, labels, positions, label in (
        ("Listed", "Row", "0,1", f"SEQUENCE(ROWS({area}))", "last,1"),
        ("Width", "Column", "1,0", f"SEQUENCE(1,COLUMNS({area}))", "1,last"),
    ):
        labelled = f"{basis}Last{line}"
        work.value(labelled, "With a label", _last(f"INDEX({area},{labels})", positions))
        work.value(
            basis + name,
            f"{line}s pasted, less the labels and a total",
            f"LET(last,IF({basis}Unlabelled,{_last(area, positions)},{labelled}),"
            f'MAX(last-1-ISNUMBER(SEARCH("total",INDEX({area},{label}))),1))',
        )
    work.value(
        f"{basis}Filled",
        "The last origin with anything beside its label",
        f"LET(body,DROP(TAKE({area},{basis}Listed+1,{basis}Width+1),1,1),"
        f"{_last('body', f'SEQUENCE({basis}Listed)', 0)})",
    )
    work.value(f"{basis}Height", "Origins to use", f"MAX({basis}Listed-NotBegun,{basis}Filled,1)")


def _not_begun(work: Workings) -> None:
    end = (
        "MAX(IF(IFERROR(--DROP(INDEX(PaidInput,{},0),,1),0)<>0,SEQUENCE(1,COLUMNS(PaidInput)-1),0))"
    )
    work.value("NewestEnd", "The last column of paid's newest figures", end.format("PaidFilled+1"))
    work.value("EarlierEnd", "And of the origin before", end.format("MAX(PaidFilled,1)"))
    work.value(
        "NotBegun",
        "Empty origins that start after the latest diagonal, and are left out",
        "IF(AND(PaidFilled>1,NewestEnd>0,EarlierEnd>NewestEnd),"
        "MAX(PaidListed-PaidFilled+1-ROUNDUP(NewestEnd/(EarlierEnd-NewestEnd),0),0),0)",
    )


def _triangle(work: Workings, basis: str) -> None:
    area, use = f"{basis}Input", available(basis)
    _extent(work, basis)
    work.block(
        basis,
        "The triangle, cut from its input area",
        f"IF(OR({basis}Height>{MOST_ORIGINS},{basis}Width>{MOST_AGES}),NA(),"
        f"LET(cut,TAKE({area},{basis}Height+1,{basis}Width+1),"
        f"{or_blank('cut')}))",
    )
    work.block(f"{basis}Moves", "Its increments", when(use, f"CL_INCREMENTAL({basis})"), "amount")
    seen = f"ISNUMBER({basis}Moves)+(IFERROR(--DROP({basis},1,1),0)<>0)"
    work.column(
        f"{basis}Ends",
        "The column of each origin's latest value",
        when(use, f"BYROW(IF({seen},SEQUENCE(1,AgeCount),0),LAMBDA(line,MAX(line)))"),
    )
    work.column(
        f"{basis}Latest",
        "Blank for an origin with no data",
        when(use, f"CL_LATEST({basis})"),
        "amount",
    )


def _problems() -> list[tuple[str, str]]:
    first = [
        (f"NOT({_holds('PaidInput')})", "Paid: is empty; paste a cumulative triangle on Data."),
        (
            f"OR(MAX(PaidHeight,IncurredHeight)>{MOST_ORIGINS},"
            f"MAX(PaidWidth,IncurredWidth)>{MOST_AGES})",
            f"Data: a triangle is over {MOST_ORIGINS} origins by {MOST_AGES} ages; undo the paste, "
            "and use longer periods.",
        ),
        ("MIN(OriginCount,AgeCount)<2", f"Paid: needs two origins and two ages; {_LAYOUT}"),
    ]
    later = [
        (
            "OR(ROWS(PaidMoves)<>OriginCount,COLUMNS(PaidMoves)<>AgeCount,"
            "COUNT(AgeNumbers)<AgeCount)",
            f"Paid: its labels are not where expected; {_LAYOUT}",
        ),
        (
            "OR(MIN(LabelGaps)<0,AND(MIN(LabelGaps)>0,MAX(LabelGaps)>MIN(LabelGaps),"
            "COUNT(LabelMonths)=OriginCount))",
            "Paid: the origins do not follow one another; put the oldest first, skip none, and "
            "clear what is left of an earlier triangle.",
        ),
        (
            "OR(OffDiagonal,MIN(ReviewAges)<=0)",
            "Paid: the origins do not end on one diagonal; fill in each latest value, put the "
            "oldest first, and check the months in an origin period.",
        ),
        (
            "AND(HasIncurred,NOT(UseIncurred))",
            "Incurred: its origins or ages differ from paid's; paste a triangle that matches, or "
            "clear it.",
        ),
        (
            "IF(UseIncurred,OR(IncurredEnds<>PaidEnds),FALSE)",
            "Incurred: does not end on the same diagonal as paid; paste both as at the same date.",
        ),
        (
            'AND(IFERROR(OR((PremiumInput<>0)*(PremiumInput<>"")),TRUE),NOT(UsePremium))',
            "Premium: needs one number, 0 or more, beside each origin and nothing below; correct "
            "it, or clear it.",
        ),
        (
            "IF(UsePremium,OR((PaidEnds=0)*(TAKE(PremiumInput,OriginCount)>0)),FALSE)",
            "Paid: an origin has premium but no figures, so it would get no reserve; enter 0 at "
            "each age that it has reached.",
        ),
    ]
    unread = [
        (f"ISERROR(INDEX({basis}Moves,1,1))", f'"{basis} "&INDEX({basis}Moves,1,2)')
        for basis in BASES
    ]
    uneven = (
        'IF(UnevenAge="",FALSE,IFERROR(OffDiagonal,TRUE))',
        '"Paid: age "&UnevenAge&" is uneven, so the origins do not end at one date; correct its '
        'heading, or leave its column out."',
    )
    early, late = ([(test, quoted(text)) for test, text in part] for part in (first, later))
    return [*early, *unread, uneven, *late]


def add(work: Workings) -> None:
    work.value("OriginCount", "Origins in use", f"MIN(PaidHeight,{MOST_ORIGINS})")
    work.value("AgeCount", "Ages in use", f"MIN(PaidWidth,{MOST_AGES})")
    for basis in BASES:
        _triangle(work, basis)
    _not_begun(work)
    work.value("HasIncurred", "Whether anything is pasted as incurred", _holds("IncurredInput"))
    work.value(
        "UseIncurred",
        "Whether it has the origins and ages of paid",
        "IFERROR(AND(HasIncurred,IncurredHeight=PaidHeight,IncurredWidth=PaidWidth,"
        'DROP(TAKE(Incurred,,1),1)&""=OriginLabels&"",DROP(TAKE(Incurred,1),,1)&""=AgeLabels&""),'
        "FALSE)",
    )
    work.value(
        "UsePremium",
        "Whether each origin has a premium",
        "IFERROR(AND(COUNT(TAKE(PremiumInput,OriginCount))=OriginCount,"
        'LET(below,DROP(PremiumInput,OriginCount),(below=0)+(below="")),'
        "MIN(PremiumInput)>=0,SUM(PremiumInput)>0),FALSE)",
    )
    work.value(
        "BasisInUse",
        "The basis chosen on Start, or paid if there is no incurred",
        'IF(AND(Basis="Incurred",UseIncurred),"Incurred","Paid")',
    )
    work.block("Triangle", "The triangle of that basis", 'IF(BasisInUse="Paid",Paid,Incurred)')
    work.column("NoValues", "A blank for each origin", 'IF(SEQUENCE(OriginCount),"")')
    dating.add(work)
    work.value(
        "OffDiagonal",
        "Whether an origin stops short of the latest diagonal",
        "SUM((PaidEnds>0)*(PaidEnds<AgeCount)*(LatestAges<>ReviewAges))>0",
    )
    unknown = "Data: cannot be read; see Checks."
    work.cases("DataProblem", "Why the data cannot be used", _problems(), unknown)
